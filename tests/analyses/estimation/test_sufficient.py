"""Estimates from a (k, S): published figures, hard cases, and unbiasedness."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import bayespt as bp
from bayespt.exact.quantities import Share, quantity_of
from bayespt.exact.statistic import PairTotals, Totals
from bayespt.families import Law
from tests.cases import WITH_G as FAMILIES

FLUID = bp.datasets.insulating_fluid_records(), bp.family("weibull", shape=0.7708)
PRIOR = bp.InvertedGamma(mu=2, nu=4)


def row(result, name="mle"):
    return [float(result[column].sel(estimator=name)) for column in ("estimate", "lower", "upper")]


def notes_of(result):
    return " ".join(result.attrs["notes"])


def test_the_worked_example():
    result = bp.estimate(*FLUID, guess=3.5, prior=PRIOR)
    assert (result.events, result.total) == (7, pytest.approx(27.273725, abs=1e-6))
    assert result.p_value == pytest.approx(0.678740, abs=1e-6)
    for base in ("mle", "umvue", "eb"):
        assert row(result, base)[0] == pytest.approx(3.896246, abs=1e-6)
        assert row(result, base)[1:] == pytest.approx([2.0884, 9.6909], abs=1e-4)
        assert row(result, f"pretest_{base}") == [3.5, *row(result, base)[1:]]
    assert row(result, "bayes") == pytest.approx([2.927372, 1.591798, 5.331064], abs=1e-6)
    assert row(result, "pretest_bayes")[0] == 3.5
    assert "empirical Bayes equals the MLE" in notes_of(result)
    assert row(bp.estimate(*FLUID, nu=4), "eb")[0] == pytest.approx(4.285871, abs=1e-6)


def test_the_worked_example_of_reliability_at_several_times():
    result = bp.estimate(*FLUID, bp.Reliability([1, 10]), prior=PRIOR)
    found = result.estimate.sel(t=10, estimator=["mle", "umvue", "bayes"])
    np.testing.assert_allclose(found, [0.220007, 0.231686, 0.132725], atol=1e-6)


def test_a_refuted_guess_leaves_the_base():
    result = bp.estimate(*FLUID, guess=9.7)
    assert result.p_value < 0.05
    assert row(result, "pretest_mle") == row(result)


@pytest.mark.parametrize(
    ("k1", "k2", "expected"),
    [(100, 5, 0.043009243081602), (200, 5, 0.021857726510447), (75, 55, 0.447967883338814)],
)
def test_the_umvue_of_p_keeps_its_digits(k1, k2, expected):
    pair = bp.Pair(bp.Exposure(k1, 1, stopped="failure"), bp.Exposure(k2, 0.9, stopped="failure"))
    assert row(bp.estimate(pair), "umvue")[0] == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(("k1", "k2"), [(1, 1), (1, 4), (6, 1), (3, 900), (2000, 1500)])
@pytest.mark.parametrize("v", [0.01, 0.8, 1.3, 50])
def test_the_umvue_of_p_is_the_hypergeometric(k1, k2, v):
    with mpmath.workdps(900):
        z = mpmath.mpf(v)
        exact = (
            mpmath.hyp2f1(1, 1 - k1, k2, 1 / z) if v >= 1 else 1 - mpmath.hyp2f1(1, 1 - k2, k1, z)
        )
    found = Share().unbiased(PairTotals(Totals(k1, v), Totals(k2, 1.0)))
    assert found == pytest.approx(float(exact), rel=1e-10)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("events", [2, 5])
def test_every_umvue_is_unbiased(name, events):
    family, theta = FAMILIES[name], 0.35
    checked = 0
    for target in (
        bp.Power(2.5),
        bp.Power(-1),
        bp.Reliability(0.9),
        bp.Hazard(0.9),
        bp.Mean(),
        bp.Quantile(0.1),
    ):
        quantity = quantity_of(target, family)
        if np.isnan(quantity.unbiased(Totals(events, 1.0))):
            continue

        def weighted(s, quantity=quantity):
            density = s ** (events - 1) * np.exp(-s) / np.prod(range(1, events))
            return quantity.unbiased(Totals(events, s * theta)) * density

        bend = family.transform(np.float64(0.9)) / theta
        mean = integrate.quad(weighted, 0, bend)[0] + integrate.quad(weighted, bend, np.inf)[0]
        assert mean == pytest.approx(target.value(Law(family, np.log(theta))), rel=1e-7)
        checked += 1
    assert checked >= 3


@pytest.mark.parametrize("family", ["exponential", bp.family("inverse_weibull", shape=2)], ids=str)
def test_a_pair_matches_the_f_distribution_and_direct_integration(family):
    x, y = np.array([3.0, 5.0, 9.0]), np.array([1.0, 2.0, 2.5, 6.0])
    s1, s2 = (x.sum(), y.sum()) if family == "exponential" else ((x**-2).sum(), (y**-2).sum())

    def p(odds):
        return odds / (1 + odds) if family == "exponential" else 1 / (1 + odds)

    result = bp.estimate(bp.Pair(bp.Complete(x), bp.Complete(y)), family, prior=PRIOR, guess=0.5)
    odds = (s1 / 3) / (s2 / 4)
    assert row(result) == pytest.approx(
        [p(odds), *sorted(p(odds / stats.f.ppf([0.025, 0.975], 6, 8)))]
    )
    assert result.p_value == pytest.approx(2 * min(stats.f.cdf(odds, 6, 8), stats.f.sf(odds, 6, 8)))
    mean = stats.betaprime(7, 8).expect(lambda r: p((s1 + 2) / (s2 + 2) / r))
    assert row(result, "bayes")[0] == pytest.approx(mean, rel=1e-8)
    assert 0.5 < row(result)[0] < 1


def test_no_failures_give_a_bound_and_a_posterior():
    data = bp.Censored([1000] * 10, [False] * 10)
    result = bp.estimate(
        data, target=bp.Mean(), side="lower", prior=bp.InvertedGamma(mu=4000, nu=3)
    )
    assert row(result) == [np.inf, pytest.approx(3338.08, abs=0.01), np.inf]
    assert row(result, "bayes")[0] == pytest.approx(7000)
    assert "no finite MLE" in notes_of(result)
    assert list(result.estimator) == ["mle", "bayes"]
    rate = bp.estimate(data, target=bp.Power(-1), side="upper")
    assert row(rate) == [0, 0, pytest.approx(1 / 3338.08, rel=1e-5)]
    with pytest.raises(bp.NoEstimateError, match="no umvue estimate"):
        bp.estimate(data, estimators="umvue")


def test_type2_hard_case():
    data = bp.TypeII([10, 20], n=5)
    assert row(bp.estimate(data)) == pytest.approx([45, 16.153, 371.58], rel=3e-5)
    assert row(bp.estimate(data, target=bp.Reliability(100)))[1:] == pytest.approx(
        [0.00205, 0.7641], abs=5e-5
    )


def test_exposure_has_the_exact_poisson_interval():
    result = bp.estimate(bp.Exposure(3, 100), target=bp.Power(-1))
    _, lower, upper = row(result)
    assert stats.poisson.sf(2, 100 * lower) == pytest.approx(0.025)
    assert stats.poisson.cdf(3, 100 * upper) == pytest.approx(0.025)
    assert result.interval.sel(estimator="mle") == "exact"


def test_a_failure_at_zero_suits_the_exponential_alone():
    data = bp.Complete([0, 2, 3, 7])
    assert row(bp.estimate(data))[0] == 3
    for family in ("weibull", bp.family("weibull", shape=0.5)):
        with pytest.raises(bp.DataError, match="Row 1: a failure at 0"):
            bp.estimate(data, family)


def test_the_counts_are_echoed_under_either_reading_of_a_flag():
    flags = np.array([1, 1, 1, 1, 0])
    one, other = (bp.estimate(bp.Censored([10, 20, 30, 40, 50], f)) for f in (flags, 1 - flags))
    assert (row(one)[0], one.attrs["data"]) == (37.5, "4 failed, 1 still working")
    assert (row(other)[0], other.attrs["data"]) == (150, "1 failed, 4 still working")


def test_records_hard_cases():
    result = bp.estimate(bp.Records([2, 5, 9, 14]), prior=bp.InvertedGamma(mu=4, nu=3))
    assert row(result)[0] == 3.5
    assert row(result, "bayes") == pytest.approx([3, 1.3783, 6.3958], abs=1e-4)


def test_an_infinite_posterior_mean_gives_way_to_the_median():
    family = bp.family("pareto", location=1)
    result = bp.estimate(bp.Complete([2, 3]), family, bp.Quantile(0.5), prior=PRIOR)
    assert "bayes" not in result.estimator
    theta = stats.invgamma.median(6, scale=2 + np.log(6))
    assert row(result, "median")[0] == pytest.approx(2**theta)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data": [1, 2]}, "bp.Complete"),
        ({"level": 95}, "level must be"),
        ({"alpha": 0}, "alpha must be"),
        ({"side": "left"}, "side"),
        ({"guess": -1}, "guess must be"),
        ({"guess": [1, 2]}, "single number"),
        ({"target": bp.Reliability(3), "guess": 90}, "guess must be"),
        ({"target": bp.StressStrength()}, "two samples"),
        ({"target": "mean"}, "target must be"),
        ({"estimators": "pretest_mle"}, "needs a guess"),
        ({"estimators": "bayes"}, "needs a prior"),
        ({"estimators": "mel"}, "Did you mean 'mle'"),
        ({"prior": (2, 4)}, "InvertedGamma"),
        ({"family": bp.family("pareto", location=3)}, "Row 1: a failure at 2"),
        ({"family": bp.family("gompertz", rate=100)}, "overflows"),
        ({"data": bp.Exposure(1, 5), "family": "weibull"}, "ages at failure"),
    ],
)
def test_bad_arguments_are_refused_by_name(options, message):
    with pytest.raises(bp.DataError, match=message):
        bp.estimate(**{"data": bp.Records([2, 5, 9, 14])} | options)
