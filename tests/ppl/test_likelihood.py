"""The PyMC likelihood against the NumPy one, and against SciPy."""

import mpmath
import numpy as np
import pymc as pm
import pytensor
import pytest
from scipy import stats

import bayespt as bp
from bayespt.families import Law
from bayespt.likelihood import log_likelihood
from tests.cases import FAMILIES, SAMPLES, TIMES
from tests.ppl.graphs import INTERPRETED, evaluate

pytestmark = pytest.mark.usefixtures("interpreted")
EDGES = {
    "censored_early": bp.Censored([0, 0.05, *TIMES], [False, False, True, True, False, True]),
    "entered_early": bp.Censored(TIMES, [True, False, True, True], entry=[0.05, 0, 0.5, 0.3]),
    "inspected_early": bp.Intervals([0.05, 0.4, 0.7, 1.1], [0.4, 0.7, 0.7, np.inf]),
}


def freed(family):
    other = family.given()
    other._values = {}
    return other


def observed(samples, family, point):
    with pm.Model() as model:
        unknowns = {name: pm.Flat(name) for name in point}
        for name, sample in samples.items():
            bp.observe(name, sample, freed(family), **unknowns)
    return model


def expected(sample, family, point):
    values = dict(point)
    log_theta = values.pop("log_theta")
    return float(log_likelihood(sample, Law(family.given(**values), log_theta)))


@pytest.mark.parametrize("name", FAMILIES)
def test_log_likelihood_equals_numpy_for_every_sample(name):
    family, samples = FAMILIES[name], SAMPLES | EDGES
    point = {"log_theta": 0.3, **family.values}
    model = observed(samples, family, point)
    found = evaluate(model, model.logp(model.observed_RVs, sum=False), point)
    for (design, sample), values in zip(samples.items(), found, strict=True):
        assert values.sum() == pytest.approx(expected(sample, family, point), rel=1e-11), design


@pytest.mark.parametrize("name", FAMILIES)
def test_gradient_equals_finite_differences_at_the_edges_of_the_support(name):
    family, sample = FAMILIES[name], bp.Pooled([SAMPLES["double_type2"], *EDGES.values()])
    point = {"log_theta": 0.3, **family.values}
    model = observed({"all": sample}, family, point)
    found = evaluate(model, pytensor.grad(model.logp(), model.value_vars), point)
    for (unknown, value), slope in zip(point.items(), found, strict=True):
        up, down = (expected(sample, family, point | {unknown: value + h}) for h in (1e-6, -1e-6))
        assert slope == pytest.approx((up - down) / 2e-6, rel=1e-6, abs=1e-6), unknown


@pytest.mark.parametrize(
    ("time", "family", "value", "slopes"),
    [
        (800, bp.family("exponential"), -800, [800]),
        (30, bp.family("weibull", shape=2), -900, [900, -900 * np.log(30)]),
    ],
)
def test_far_tail(time, family, value, slopes):
    point = {"log_theta": 0.0, **family.values}
    model = observed({"far": bp.Censored([time], [False])}, family, point)
    logp = model.logp()
    found = evaluate(model, [logp, *pytensor.grad(logp, model.value_vars)], point)
    np.testing.assert_allclose(found, [value, *slopes], rtol=1e-12)


def _gamma_tail(x, shape):
    return mpmath.gammainc(shape, x, regularized=True)


# The log density of log(x/θ), and its log reliability, as functions of that and the parameter.
_STANDARD = {
    "lognormal": (
        lambda y, s: mpmath.log(mpmath.npdf(y, 0, s)),
        lambda y, s: mpmath.log(mpmath.ncdf(-y / s)),
    ),
    "loglogistic": (
        lambda y, b: mpmath.log(b) + b * y - 2 * mpmath.log1p(mpmath.exp(b * y)),
        lambda y, b: -mpmath.log1p(mpmath.exp(b * y)),
    ),
    "gamma": (
        lambda y, a: a * y - mpmath.exp(y) - mpmath.loggamma(a),
        lambda y, a: mpmath.log(_gamma_tail(mpmath.exp(y), a)),
    ),
}


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("lognormal", [(0, 1), (-60, 1), (60, 1), (-4.5, 0.5), (-1, np.exp(-25)), (1, 1e-9)]),
        ("loglogistic", [(0, 1), (-60, 20), (60, 20), (-1, np.exp(25))]),
        ("gamma", [(0, 1), (-9, 2), (-30, 0.3), (400, 3), (-7, 1000), (1, np.exp(-25))]),
    ],
)
@pytest.mark.parametrize("failed", [True, False])
def test_scale_families_keep_their_digits_and_gradients_in_the_far_tails(name, points, failed):
    (parameter,) = FAMILIES[name].values
    model = observed({"x": bp.Censored([1], [failed])}, FAMILIES[name], ["log_theta", parameter])
    outputs = [model.logp(), *pytensor.grad(model.logp(), model.value_vars)]
    function = pytensor.function(model.value_vars, outputs, mode=INTERPRETED)

    def wanted(log_theta, log_value):
        return _STANDARD[name][not failed](-log_theta, mpmath.exp(log_value))

    for log_theta, value in points:
        with np.errstate(all="ignore"), mpmath.workdps(60):
            found, by_theta, by_value = function(np.float64(log_theta), np.float64(value))
            at = log_theta, mpmath.log(value)
            exact = [float(mpmath.diff(wanted, at, n, h=1e-25)) for n in ((0, 0), (1, 0), (0, 1))]
        assert found == pytest.approx(exact[0], rel=1e-10), at
        # The gamma's gradient is a difference of two values, and so carries their rounding.
        error = 1e-6 + 1e-8 * abs(exact[0]) * (name == "gamma")
        assert [by_theta, by_value * value] == pytest.approx(exact[1:], rel=1e-5, abs=error), at


def test_regression_gives_each_counted_unit_its_own_row_of_theta_and_shape():
    data = bp.Censored(TIMES, [True, False, True, False], counts=[2, 0, 1, 3], entry=[0, 0, 0.5, 0])
    load, shapes = np.array([0.0, 1.0, 2.0, 3.0]), np.array([1.0, 1.5, 2.0, 2.5])
    with pm.Model() as model:
        theta = pm.math.exp(pm.Flat("slope") * pm.Data("load", load))
        life = bp.observe("life", data, "weibull", theta=theta, shape=shapes)
    (found,) = evaluate(model, model.logp(life, sum=False), {"slope": 0.4})
    law = stats.weibull_min(shapes, scale=np.exp(0.4 * load / shapes))
    rows = np.where(data.failed, law.logpdf(TIMES), law.logsf(TIMES)) - law.logsf(data.entry)
    np.testing.assert_allclose(found, np.repeat(rows, [2, 0, 1, 3]), rtol=1e-12)


def test_fleet_takes_one_theta_a_unit():
    units = {"a": SAMPLES["upper_records"], "b": bp.Exposure(0, 3), "c": SAMPLES["censored"]}
    units["d"] = bp.Exposure(3, 5, stopped="failure")
    with pm.Model() as model:
        bp.observe("fleet", bp.Fleet(units), log_theta=pm.Flat("x", shape=4))
    x = [0.1, -0.4, 0.9, 0.5]
    parts = [
        expected(sample, FAMILIES["exponential"], {"log_theta": value})
        for sample, value in zip(units.values(), x, strict=True)
    ]
    assert evaluate(model, model.logp(), {"x": x}) == pytest.approx(sum(parts), rel=1e-12)


@pytest.mark.parametrize("name", ["own_g", "lomax"])
def test_density_follows_the_value_that_it_is_given(name):
    with pm.Model():
        life = bp.observe("life", bp.Records(TIMES), FAMILIES[name], theta=2)
    other = [0.5, 0.6, 2.0, 2.5]
    value = pytensor.tensor.vector(shape=(4,))
    wanted = expected(bp.Records(other), FAMILIES[name], {"log_theta": np.log(2)})
    assert pm.logp(life, value).eval({value: other}) == pytest.approx(wanted, rel=1e-11)


def test_millions_of_counted_units_stay_in_their_rows():
    data = bp.Censored([5, 9], [True, False], counts=[3, 5_000_000])
    model = observed({"field": data}, FAMILIES["exponential"], {"log_theta": 16})
    assert model["field"].type.shape == (2,)
    wanted = -3 * 16 - (15 + 45e6) / np.exp(16)
    assert evaluate(model, model.logp(), {"log_theta": 16}) == pytest.approx(wanted)


def test_a_parameter_out_of_range_has_no_density():
    point = {"log_theta": 0, "scale": -5}
    model = observed({"x": SAMPLES["complete"]}, FAMILIES["lomax"], point)
    assert evaluate(model, model.logp(), point) == -np.inf


@pytest.mark.parametrize(
    ("data", "family", "given", "message"),
    [
        (SAMPLES["complete"], "exponential", {}, "either theta or log_theta"),
        (SAMPLES["complete"], "exponential", {"theta": 1, "log_theta": 0}, "either theta"),
        (SAMPLES["complete"], "exponential", {"theta": -1}, "positive"),
        (SAMPLES["complete"], "exponential", {"theta": [1, 2]}, "each of the 4 rows"),
        (SAMPLES["type2"], "exponential", {"theta": [1, 2, 3, 4]}, "depend on each other"),
        (SAMPLES["complete"], "weibull", {"theta": 1}, "needs its shape"),
        (SAMPLES["complete"], "weibull", {"theta": 1, "scale": 2}, "no 'scale'"),
        (SAMPLES["complete"], "pareto", {"theta": 1, "location": 0.5}, "Row 1"),
        (bp.Exposure(1, 5), "rayleigh", {"theta": 1}, "ages at failure"),
        (bp.datasets.carbon_fibres(), "exponential", {"theta": 1}, "separately"),
        (TIMES, "exponential", {"theta": 1}, "bp.Complete"),
    ],
)
def test_refusals(data, family, given, message):
    with pm.Model(), pytest.raises(bp.DataError, match=message):
        bp.observe("x", data, family, **given)


def test_observe_needs_a_model():
    with pytest.raises(bp.DataError, match=r"with pm\.Model"):
        bp.observe("x", SAMPLES["complete"], theta=1)
