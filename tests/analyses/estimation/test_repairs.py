"""The MTBF and the trend of repair histories."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import bayespt as bp
from bayespt.notes import as_note

AGES = np.array([5.0, 40, 43, 175, 389, 712, 747, 795, 1299, 1478])
SYSTEM = bp.Repairs(AGES, end=1500)
DEPTH = np.log(1500 / AGES).sum()


def answer(data, *arguments, **options):
    row = bp.estimate(data, *arguments, estimators="mle", level=0.9, **options).isel(estimator=0)
    return [float(row[name]) for name in ("estimate", "lower", "upper")], row


def codes(result):
    return {as_note(each).code for each in result.attrs["notes"]}


def test_the_clock_gives_crows_bessel_interval():
    (estimate, lower, upper), row = answer(SYSTEM, "weibull")
    assert estimate == pytest.approx(1500 * DEPTH / 100)

    def at_most(count, mtbf):
        x, j = 20 * np.sqrt(estimate / mtbf), np.arange(1, count + 1)
        terms = (x / 2) ** (2 * j - 1) / (special.factorial(j) * special.factorial(j - 1))
        return terms.sum() / special.i1(x)

    assert [at_most(10, lower), at_most(9, upper)] == pytest.approx([0.05, 0.95], rel=1e-5)
    assert row["interval"] == "exact"


def test_a_last_repair_gives_crows_product_of_gammas():
    (estimate, *ends), row = answer(bp.Repairs(AGES), "weibull")

    def below(x):
        return integrate.quad(lambda g: stats.gamma.pdf(g, 10) * special.gammainc(9, x / g), 0, 80)

    assert [below(100 * estimate / end)[0] for end in ends] == pytest.approx([0.95, 0.05], rel=1e-5)
    assert row["interval"] == "exact"


def test_systems_stopped_together_are_one_process():
    pool = bp.Pooled([bp.Repairs(AGES[::2], 1500), bp.Repairs(AGES[1::2], 1500)])
    assert answer(pool, "weibull")[0] == pytest.approx(2 * np.array(answer(SYSTEM, "weibull")[0]))


@pytest.mark.parametrize(("end", "freedom", "lost"), [(1500, 20, 1), (None, 18, 2)])
def test_the_trend_and_the_shape_follow_chi_squared(end, freedom, lost):
    found = bp.fit(bp.Repairs(AGES, end), "weibull", level=0.9)
    twice = 2 * np.log((end or AGES[-1]) / AGES).sum()
    law = stats.chi2(freedom)
    assert found["trend_p_value"] == pytest.approx(2 * law.sf(twice))
    assert found["unbiased_shape"] == pytest.approx(found["shape"] * (10 - lost) / 10)
    ends = [found["shape_lower"], found["shape_upper"]]
    assert ends == pytest.approx(law.ppf([0.05, 0.95]) / twice, rel=1e-4)


def test_a_constant_rate_has_poisson_bounds_and_a_caution_if_there_is_a_trend():
    found, row = answer(SYSTEM)
    assert found == pytest.approx([150, *3000 / stats.chi2.ppf([0.95, 0.05], [22, 20])])
    assert "trend_ignored" in codes(row)
    assert "trend_ignored" not in codes(bp.estimate(bp.Repairs([400, 700, 1100], 1500)))


def test_the_mtbf_is_the_reciprocal_of_the_rate_at_any_age():
    mtbf, row = answer(SYSTEM, "weibull", bp.MTBF(3000))
    rate = np.array(answer(SYSTEM, "weibull", bp.Hazard(3000))[0])
    assert mtbf == pytest.approx(1 / rate[[0, 2, 1]], rel=0.03)
    assert codes(row) & {"beyond_history", "beyond_data"} == {"beyond_history"}


def test_a_fleet_at_a_constant_rate_is_its_counts():
    ages = {"A": AGES, "B": [700], "C": []}
    fleet = bp.Fleet({name: bp.Repairs(times, 1500) for name, times in ages.items()})
    counts = bp.Fleet.from_counts([10, 1, 0], [1500] * 3, list(ages))
    found, expected = (bp.estimate(data, estimators="eb") for data in (fleet, counts))
    for name in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-6)


def test_no_word_is_of_lives():
    results = [
        bp.estimate(SYSTEM, "weibull", prior="reference"),
        bp.estimate(SYSTEM, target=bp.Hazard(2000), guess=0.01, prices=False),
        bp.fit(SYSTEM, "weibull"),
        bp.goodness_of_fit(SYSTEM, "weibull", replications=99),
    ]
    for result in results:
        words = str(result.attrs)
        assert not any(word in words for word in ("life", "lives", "still working")), words


@pytest.mark.parametrize(
    ("data", "family", "target", "message"),
    [
        (SYSTEM, "weibull", bp.Mean(), "bp.MTBF"),
        (SYSTEM, "auto", None, "power law"),
        (bp.Complete(AGES), "weibull", bp.MTBF(), "needs a history of repairs"),
    ],
)
def test_what_does_not_apply_is_refused(data, family, target, message):
    with pytest.raises(bp.DataError, match=message):
        bp.estimate(data, family, target)
