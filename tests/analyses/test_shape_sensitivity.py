"""The grid of priors on the shape."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import bayespt as bp
from bayespt.notes import coded

TIMES = np.array([61, 140, 305, 420, 511.0])
TEST, B10 = bp.TypeII(TIMES, n=12), bp.Quantile(0.1)


def test_a_known_shape_gives_the_gamma_posterior_and_the_marginal_likelihood():
    shapes, times = np.array([0.2, 1, 2, 6]), np.array([100, 300.0])
    options = {"prior_median": shapes, "prior_factor": 1, "threshold": 0.9}
    result = bp.shape_sensitivity(TEST, "weibull", bp.Reliability(times), **options)
    totals = (TIMES ** shapes[:, None]).sum(axis=1) + 7 * 511**shapes
    hazard = stats.gamma(5, scale=times ** shapes[:, None] / totals[:, None])
    np.testing.assert_allclose(result.estimate, np.exp(-hazard.median()), rtol=1e-5)
    np.testing.assert_allclose(result.probability, hazard.cdf(-np.log(0.9)), rtol=1e-6)
    logs = 5 * np.log(shapes / totals) + (shapes - 1) * np.log(TIMES).sum() + special.gammaln(5)
    np.testing.assert_allclose(result.log_marginal, logs)
    assert result.plausible.values.tolist() == [False, True, True, False]
    assert result.flips.values.tolist() == [True, False]
    np.testing.assert_array_equal(result.least, result.estimate[1])


def test_a_cell_is_the_posterior_under_that_lognormal_prior():
    data = bp.Censored([950, 1610, 1800], [True, True, False], counts=[1, 1, 14])
    grid = {"prior_median": 2.5, "prior_factor": np.exp(0.33 * stats.norm.ppf(0.95))}
    result = bp.shape_sensitivity(data, "weibull", bp.Reliability(2500), **grid)
    found = [result.lower, result.estimate, result.upper]
    np.testing.assert_allclose(found, [0.360400, 0.768488, 0.964296], atol=2e-6)


def test_a_range_spans_the_grid_and_the_result_saves(tmp_path):
    result = bp.shape_sensitivity(TEST, "weibull", B10, shape_range=(1, 4), threshold=100)
    assert result.prior_factor.values.tolist() == [1, 2, 4]
    assert result.prior_median.values[::4].tolist() == [1, 2, 4]
    assert coded(result.attrs["notes"], "grid_flips")
    bp.save(result, tmp_path / "study.nc")
    assert bp.load(tmp_path / "study.nc").identical(result)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_a_narrow_prior_tends_to_the_known_shape_under_a_robust_prior(family):
    prior = bp.robust(bp.elicit(bp.Reliability(100), 0.8, 0.99))
    grid = {"prior_median": 1.3, "prior_factor": [1, 1.001]}
    result = bp.shape_sensitivity(TEST, family, B10, prior=prior, **grid)
    for name in ("estimate", "lower", "log_marginal"):
        np.testing.assert_allclose(result[name][0], result[name][1], rtol=1e-3)


def test_a_grid_far_from_the_data_is_rejected_whole():
    result = bp.shape_sensitivity(TEST, "weibull", B10, prior_median=[8, 9], prior_factor=1.1)
    assert coded(result.attrs["notes"], "grid_all_rejected")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"family": "auto"}, "needs one family"),
        ({"family": "exponential"}, "exponential has 0"),
        ({"family": "lomax"}, "no default range"),
        ({"target": bp.Power(1)}, "meaning of θ"),
        ({"shape_range": (3, 2)}, "the lower first"),
        ({"prior_factor": 0.5}, "at least 1"),
        ({"data": bp.Censored([10], [False])}, "only a bound"),
    ],
)
def test_refusals(given, message):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=message):
        bp.shape_sensitivity(**{"data": TEST, "family": "weibull", "target": B10} | given)


def test_the_plot_marks_where_the_decision_flips():
    lives = np.array([900.0, 1500, 2400])
    grid = {"prior_median": np.geomspace(1, 4, 81), "prior_factor": 1, "threshold": 0.9}
    result = bp.shape_sensitivity(bp.Complete(lives), "weibull", bp.Reliability(500), **grid)
    # With the shape known, -log R(500) is gamma, with the rate Σ (life/500)^shape.
    rate = stats.gamma.ppf(0.95, 3) / -np.log(0.9)
    shape = optimize.brentq(lambda power: ((lives / 500) ** power).sum() - rate, 1, 4)
    lines = bp.plots.shape_sensitivity(result).lines
    marks = [point for line in lines if line.get_marker() == "D" for point in line.get_xydata()]
    np.testing.assert_allclose(marks, [[shape, 0.9]], rtol=1e-3)
