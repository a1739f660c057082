"""`fit`, against published figures, SciPy and a plain search of the likelihood."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.fits.maximum import Status, fit_batch
from bayespt.likelihood import log_likelihood
from tests.cases import FAMILIES, SAMPLES

FIVE = [1, 2, 3, 4, 5]


def censored(failures, working):
    return bp.Censored([*failures, *working], [True] * len(failures) + [False] * len(working))


def all_free(family):
    return bp.family(lambda x: x + x**3) if family.name == "moore_bilikam" else type(family)()


@pytest.mark.parametrize(
    ("data", "scale", "shape"),
    [
        (censored([10] * 3, [20] * 2), 19.1652, 1.98816),
        (censored(FIVE, [6] * 100), 71.8322, 1.21554),
        (bp.Censored([*FIVE, 6], [1] * 5 + [0], counts=[1] * 5 + [100]), 71.8322, 1.21554),
        *[
            (censored(np.multiply(FIVE, m), [6 * m] * 2), 5.071995 * m, 1.634823)
            for m in (1e-9, 1, 1e12)
        ],
        (bp.Records([2, 5, 9, 14]), 4.283155, 1.170493),
        (bp.datasets.insulating_fluid(), 12.22222, 0.770821),
        (bp.datasets.insulating_fluid_progressive(), 9.22542, 0.974323),
        (bp.datasets.insulating_fluid_records(), 1.86486 ** (1 / 0.599003), 0.599003),
    ],
)
def test_weibull_check_values(data, scale, shape):
    found = bp.fit(data, "weibull")
    assert [found["scale"], found["shape"]] == pytest.approx([scale, shape], rel=5e-6)
    assert found["theta"] == pytest.approx(float(found["scale"] ** found["shape"]))


def test_lower_records_of_a_rising_family():
    found = bp.fit(bp.Records([14, 9, 5, 2], kind="lower"))
    assert found["rate"] == pytest.approx(0.057366, abs=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("inspected", [False, True])
@pytest.mark.parametrize(
    ("name", "law", "convert"),
    [
        ("weibull", stats.weibull_min(1.6), lambda f: [f["shape"], f["scale"]]),
        ("inverse_weibull", stats.invweibull(2.0), lambda f: [f["shape"], f["scale"]]),
        ("lomax", stats.lomax(0.7), lambda f: [1 / f["theta"], f["scale"]]),
        ("gompertz", stats.gompertz(0.3), lambda f: [1 / (f["theta"] * f["rate"]), 1 / f["rate"]]),
    ],
)
def test_agrees_with_scipy_on_censored_data(name, law, convert, inspected, seed):
    rng = np.random.default_rng(seed)
    lives, limits = law.rvs(150, rng), 0.1 + 2 * law.rvs(150, rng)
    lower = np.minimum(lives, limits)
    upper = np.where(lives <= limits, lives, np.inf)
    if inspected:
        coarse = (rng.random(150) < 0.5) & np.isfinite(upper)
        lower[coarse] = np.floor(2 * lives[coarse]) / 2
        upper[coarse] = lower[coarse] + 0.5
    found = bp.fit(bp.Intervals(lower, upper), name)
    data = stats.CensoredData.interval_censored(np.where(lower > 0, lower, -np.inf), upper)
    shape, _, scale = law.dist.fit(data, *law.args, floc=0, scale=1)
    assert np.array(convert(found)) == pytest.approx([shape, scale], rel=1e-3)
    best = -law.dist._penalized_nnlf((shape, 0, scale), data)
    assert best - 1e-9 <= found["log_likelihood"] <= best + 1e-5


@pytest.mark.parametrize("design", ["double_type2", "late_entry"])
@pytest.mark.parametrize("name", [n for n, f in FAMILIES.items() if f.values and n != "ljubo"])
def test_a_plain_search_finds_nothing_higher(name, design):
    truth, rng = FAMILIES[name], np.random.default_rng(5)
    law = Law(truth, 0.0)
    if design == "double_type2":
        data = bp.TypeII(np.ones(385), n=400, skipped=5).draw(law, rng)
    else:
        entry, limit = law.quantile(rng.choice([0.0, 0.2], 400) + 1e-300), law.quantile(0.98)
        entry = np.where(entry > law.quantile(0.1), entry, 0.0)
        data = bp.Censored(np.full(400, limit), np.zeros(400), entry=entry).draw(law, rng)
    found = bp.fit(data, all_free(truth))

    def loss(logs):
        family = truth.given(**dict(zip(truth.values, np.exp(logs[1:]), strict=True)))
        return -np.nan_to_num(log_likelihood(data, Law(family, logs[0])), nan=-1e9, neginf=-1e9)

    ours = [found["log_theta"], *(np.log(found[p]) for p in truth.values)]
    assert -loss(np.array(ours) - 1e-15) == pytest.approx(float(found["log_likelihood"]), abs=1e-7)
    start = np.log([1.0, *truth.values.values()])
    other = optimize.minimize(loss, start, method="Nelder-Mead", options={"maxfev": 150})
    assert found["log_likelihood"] >= -other.fun - 1e-7


@pytest.mark.parametrize(
    "name",
    [
        *("weibull", "inverse_weibull", "lomax", "scaled_burr", "gompertz", "pareto"),
        *("modified_weibull", "linear_exponential", "exponentiated_weibull"),
    ],
)
@settings(max_examples=4, derandomize=True, deadline=None)
@given(power=st.floats(-9, 12))
def test_the_time_unit_changes_nothing_else(name, power):
    law, unit = Law(FAMILIES[name], 0.0), 10.0**power
    times = np.sort(law.quantile((np.arange(60) + 0.5) / 60))[:57]
    one, other = (bp.fit(bp.TypeII(times * m, n=60), name) for m in (1, unit))
    assert other["log_likelihood"] + 57 * np.log(unit) == pytest.approx(one["log_likelihood"])
    for parameter in law.family.parameters:
        dimension = parameter.time_power * one.get(parameter.raised_to, 1)
        ratio = np.log(other[parameter.name] / one[parameter.name])
        assert ratio == pytest.approx(float(dimension * np.log(unit)), abs=2e-4)
    assert other.attrs["notes"] == one.attrs["notes"]


@pytest.mark.parametrize("name", ["burr12", "chen", "power_weibull"])
def test_a_family_without_a_scale_says_so(name):
    times = Law(FAMILIES[name], 0.0).quantile((np.arange(50) + 0.5) / 50)
    assert "time unit is part of the model" in bp.fit(bp.Complete(times), name).attrs["notes"][0]


def test_theta_may_overflow_while_the_scale_does_not():
    times = np.array([0.99, 1.0, 1.01, 1.015])
    small, large = (bp.fit(bp.Complete(times * m), "weibull") for m in (1, 1e12))
    assert np.isinf(large["theta"]) and "log_theta" in large.attrs["notes"][0]
    assert large["scale"] == pytest.approx(1e12 * float(small["scale"]))


def test_the_shape_with_theta_known():
    records = np.array([2, 5, 9, 14])

    def score(shape):
        return 4 / shape - 14**shape * np.log(14) / 3 + np.log(records).sum()

    found = bp.fit(bp.Records(records), "weibull", theta=3)
    assert found["shape"] == pytest.approx(optimize.brentq(score, 0.1, 5), rel=1e-7)
    assert found["theta"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("data", "family", "words"),
    [
        (
            censored([13760], [13467, 12011, 7798, 7928]),
            "weibull",
            "unbounded.*Fix the shape.*prior",
        ),
        (bp.Complete([10] * 3), "weibull", "unbounded"),
        (bp.Complete([10] * 3), "gompertz", "unbounded"),
        (bp.Complete([10] * 3), "shifted_exponential", "unbounded"),
        (bp.Complete([1, 2, 3, 4]), "lomax", "boundary.*scale grows.*exponential"),
        (bp.Complete([1, 2, 30, 400]), "gompertz", "boundary.*rate goes to 0.*exponential"),
        (bp.Complete([9, 10, 11]), "linear_exponential", "boundary.*rayleigh"),
        (bp.Intervals([0, 5], [5, np.inf], counts=[3, 4]), "weibull", "cannot identify the shape"),
        (bp.Intervals([1, 1], [2, 2]), "weibull", "shape"),
        (bp.Intervals([0, 0], [5, 8]), "exponential", "by its first inspection"),
        (censored([], [1000] * 10), "exponential", "Nothing has failed.*bound"),
        (censored([], [1000] * 10), "weibull", "Nothing has failed.*Fix the shape"),
        (bp.Pair(bp.Complete(FIVE), bp.Complete([2, 2])), ("weibull",) * 2, "stress.*unbounded"),
    ],
)
def test_a_fit_that_does_not_exist_is_explained(data, family, words):
    with pytest.raises(bp.NoEstimateError, match=words):
        bp.fit(data, family)


def test_a_failure_at_zero():
    assert bp.fit(bp.Complete([0, 2, 3, 7]))["theta"] == pytest.approx(3)
    with pytest.raises(bp.DataError, match="Row 1"):
        bp.fit(bp.Complete([0, 2, 3, 7]), "weibull")


def test_rounding_on_a_plateau_is_not_taken_for_a_peak():
    # Burr XII records have an MLE just when the first is below 1. Otherwise each hazard is below
    # shape/x and G is above shape·log x, so the profile stays under its Pareto limit.
    rng = np.random.default_rng(0)
    for first in [*rng.uniform(1.001, 1.1, 30), *rng.uniform(0.9, 0.999, 10)]:
        records = bp.Records(first * np.exp(np.r_[0, rng.exponential(0.25, 29).cumsum()]))
        if first < 1:
            assert np.isfinite(bp.fit(records, "burr12")["shape"])
        else:
            with pytest.raises(bp.NoEstimateError, match=r"boundary.*shape grows"):
                bp.fit(records, "burr12")


def test_a_boundary_inside_the_family_is_a_fit_with_a_note():
    flat = bp.fit(bp.Complete([1, 2, 30, 400]), "linear_exponential")
    assert [flat["slope"], flat["theta"]] == pytest.approx([0, 108.25], abs=1e-9)
    assert flat["slope"] == 0 and "boundary" in flat.attrs["notes"][0]
    shifted = bp.fit(bp.Complete([2, 3, 5, 9]), "shifted_exponential")
    assert [shifted["location"], shifted["theta"]] == pytest.approx([2, 2.75])
    assert "first failure" in shifted.attrs["notes"][0]


def test_a_threshold_lies_before_failures_that_went_unseen():
    found = bp.fit(bp.TypeII([1003, 1005, 1009], n=6, skipped=2), "shifted_exponential")
    theta = (2 + 6 + 6) / 3
    assert found["theta"] == pytest.approx(theta, rel=1e-6)
    assert found["location"] == pytest.approx(1003 + theta * np.log(1 - 2 / 6), abs=1e-5)


def test_a_pair_with_common_or_separate_shapes():
    pair = bp.datasets.carbon_fibres()
    common = bp.fit(pair, "weibull")
    assert common["shape"] == pytest.approx(5.261922, rel=1e-6) and "stress_shape" not in common
    separate = bp.fit(pair, ("weibull", "weibull"))
    for name, sample in (("shape", pair.strength), ("stress_shape", pair.stress)):
        assert separate[name] == pytest.approx(stats.weibull_min.fit(sample.times, floc=0)[0], 1e-4)
    with pytest.raises(bp.DataError, match="two values of θ"):
        bp.fit(pair, "weibull", theta=1)


def test_a_fleet_marks_the_units_without_a_fit():
    fleet = bp.Fleet({"a": bp.Records([2, 5, 9, 14]), "b": bp.Complete([3, 3])})
    found = bp.fit(fleet, "weibull")
    assert found["converged"].values.tolist() == [True, False]
    assert found["shape"].values == pytest.approx([1.170493, np.nan], nan_ok=True)
    assert "unit 'b'" in found.attrs["notes"][0]
    with pytest.raises(bp.NoEstimateError, match="unit 'b'"):
        bp.fit(bp.Fleet({"b": fleet["b"]}), "weibull")


@pytest.mark.parametrize("design", ["type2", "censored", "intervals", "lower_records"])
@pytest.mark.parametrize("name", ["weibull", "gompertz", "pareto", "exponentiated_exponential"])
def test_a_batch_equals_its_members_one_by_one(name, design):
    truth = FAMILIES[name]
    terms = SAMPLES[design].replicate(Law(truth, 1.0), np.random.default_rng(1), 6)
    batch = fit_batch(terms, bp.family(name), start=truth)
    for i in range(6):
        one = fit_batch(terms[i], bp.family(name))
        assert one.status == batch.status[i] != Status.FAILED
        if one.converged:
            assert batch.log_likelihood[i] == pytest.approx(one.log_likelihood, abs=1e-7)


def test_results_do_not_share_their_data():
    first = bp.fit(bp.Complete(FIVE))
    first["theta"].attrs["units"] = "h"
    second = bp.fit(bp.Complete([10.0]))
    assert [first["theta"], second["theta"]] == pytest.approx([3, 10])
    assert not second["theta"].attrs
