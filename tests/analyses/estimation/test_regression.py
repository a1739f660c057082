"""Fits, intervals and posteriors with covariates, against closed forms and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import bayespt as bp

B10, QUICK = bp.Quantile(0.1), {"test": "likelihood_ratio", "cautions": False}
X = np.repeat([1.0, 2.0, 3.0], 4)
LOGS = 6 - X + 0.5 * np.random.default_rng(1).normal(size=X.size)
COMPLETE = bp.Regression(bp.Complete(np.exp(LOGS)), {"x": X}, "x")
TIMES = np.minimum(np.exp(LOGS), 90)
TIMED = bp.Regression(bp.Censored(TIMES, TIMES < 90), {"x": X}, "x")
LAWS = {
    "weibull": lambda a, scale: stats.weibull_min(a, scale=scale),
    "lognormal": lambda a, scale: stats.lognorm(a, scale=scale),
    "loglogistic": lambda a, scale: stats.fisk(a, scale=scale),
    "gamma": lambda a, scale: stats.gamma(a, scale=scale),
}


def ends(result, row=0):
    return [result[end].values[row] for end in ("lower", "upper")]


def least_squares(at):
    """The fitted log life at a point, its standard error over s, and s."""
    matrix = np.column_stack([np.ones(X.size), X])
    beta, squares = np.linalg.lstsq(matrix, LOGS)[:2]
    return beta @ at, np.sqrt(at @ np.linalg.solve(matrix.T @ matrix, at)), np.sqrt(squares[0] / 10)


def timed_height(law):
    return np.where(TIMES < 90, law.logpdf(TIMES), law.logsf(TIMES)).sum()


@pytest.mark.parametrize("inspected", [False, True])
@pytest.mark.parametrize("family", LAWS)
def test_the_fit_is_the_peak_of_scipys_likelihood(family, inspected):
    lower, upper = 10 * (TIMES // 10), np.where(TIMES < 90, 10 * (TIMES // 10) + 10, np.inf)
    data = bp.Regression(bp.Intervals(lower, upper), {"x": X}, "x") if inspected else TIMED
    found = bp.fit(data, family)

    def height(point):
        law = LAWS[family](point[2], np.exp(point[0] + point[1] * X))
        return np.log(law.sf(lower) - law.sf(upper)).sum() if inspected else timed_height(law)

    point = np.append(found.coefficient, found.get("shape", found.get("sigma")))
    assert height(point) == pytest.approx(float(found.log_likelihood), abs=1e-7)
    slopes = [(height(point + step) - height(point - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    np.testing.assert_allclose(slopes, 0, atol=1e-4)


def test_complete_lognormal_lives_get_the_t_intervals():
    centre, error, s = least_squares(np.array([1, -1.0]))
    shift = stats.nct.ppf([0.025, 0.975], 10, special.ndtri(0.1) / error)
    expected = np.exp(centre + s * error * shift)
    result = bp.estimate(COMPLETE, "lognormal", B10, at={"x": -1}, prior="reference")
    np.testing.assert_allclose(ends(result), expected, rtol=1e-6)
    # Importance sampling: a tail's standard error of 0.0007 moves an end by 0.8%.
    np.testing.assert_allclose(ends(result, 1), expected, rtol=0.016)
    assert result.extrapolation == 1 and "outside the tested range, 1 to 3" in str(result.notes)

    slope, error, s = least_squares(np.array([0, 1.0]))
    interval = stats.t.interval(0.95, 10, slope, s * error)
    found = bp.fit(COMPLETE, "lognormal", level=0.95)
    np.testing.assert_allclose([found.coefficient_lower[1], found.coefficient_upper[1]], interval)
    spread = s * np.sqrt(10 / stats.chi2.ppf([0.975, 0.025], 10))
    np.testing.assert_allclose([found.sigma_lower, found.sigma_upper], spread, rtol=0.008)
    bartlett = stats.bartlett(*LOGS.reshape(3, 4)).pvalue
    assert float(found.common_shape_p_value) == pytest.approx(bartlett, abs=1e-5)

    guessed = bp.estimate(COMPLETE, "lognormal", bp.Coefficient("x"), guess=-1.2)
    assert guessed.p_value == pytest.approx(2 * stats.t.sf(abs(slope + 1.2) / (s * error), 10))
    ratios = bp.estimate(COMPLETE, "lognormal", bp.LifeRatio({"x": 3}), at={"x": [1, 3]})
    np.testing.assert_allclose(np.log(ends(ratios)).T, [-2 * np.flip(interval), [0, 0]], atol=1e-6)


def test_the_calibrated_root_finds_the_exact_interval():
    exact, found = (
        bp.estimate(COMPLETE, "weibull", B10, at={"x": 0}, test=test, cautions=False)
        for test in ("auto", "bootstrap")
    )
    plain = bp.estimate(COMPLETE, "weibull", B10, at={"x": 0}, **QUICK)
    missed, uncalibrated = (
        np.abs(np.log(ends(each)) - np.log(ends(exact))) for each in (found, plain)
    )
    assert missed.sum() < uncalibrated.sum() / 2


@pytest.mark.parametrize("family", ["weibull", "gamma"])
def test_the_profile_of_the_mean_drops_by_chi_square_at_its_end(family):
    lower = bp.estimate(TIMED, family, bp.Mean(), at={"x": 0}, **QUICK).lower.item()

    def depth(point):
        shape = np.exp(point[1])
        scale = lower / LAWS[family](shape, 1).mean() * np.exp(point[0] * X)
        return -timed_height(LAWS[family](shape, scale))

    drop = float(bp.fit(TIMED, family).log_likelihood) + optimize.minimize(depth, [-1, 1]).fun
    assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


def test_exponential_groups_stopped_by_failures_get_the_f_interval():
    pool = bp.Pooled([bp.TypeII([3, 8, 20], n=6), bp.TypeII([9, 30, 44, 70], n=5)])
    data = bp.Regression(pool, {"design": ["old", "new"]}, "design")
    result = bp.estimate(data, "exponential", bp.LifeRatio({"design": "old"}), at={"design": "new"})
    ratio = (223 / 4) / (91 / 3)
    assert result.estimate.item() == pytest.approx(ratio)
    np.testing.assert_allclose(ends(result), ratio / stats.f.ppf([0.975, 0.025], 8, 6), rtol=0.016)


def test_a_prior_on_the_slope_rescues_a_test_at_one_level():
    data = bp.Regression(bp.Complete(np.exp(LOGS[:4])), {"x": X[:4]}, "x")
    family = bp.family("lognormal", sigma=0.5)
    with pytest.raises(bp.NoEstimateError, match="every failure is at x = 1"):
        bp.estimate(data, family, B10, at={"x": -1})
    known = {"x": stats.norm(-1, 0.2)}
    result = bp.estimate(data, family, bp.Quantile(0.5), at={"x": -1}, coefficient_priors=known)
    expected = stats.norm.interval(0.95, LOGS[:4].mean() + 2, np.hypot(0.25, 0.4))
    np.testing.assert_allclose(np.log(ends(result)), expected, atol=0.012)


def test_a_prior_that_the_data_contradict_is_pointed_out():
    def notes(low, high):
        given = {"coefficient_priors": {"x": (low, high)}, **QUICK}
        return str(bp.estimate(TIMED, "weibull", B10, at={"x": 2}, **given).notes)

    assert "conflict" in notes(0.8, 1.2) and "conflict" not in notes(-1.3, -0.7)


def test_with_no_terms_the_average_is_that_of_the_published_check():
    sample = bp.TypeII([61, 140, 305, 420, 511], n=12)
    result = bp.estimate(bp.Regression(sample, {}, "1"), "auto", B10)
    np.testing.assert_allclose(result["weight"], [0.34031, 0.32589, 0.33380], atol=0.003)
    found = [result[name].item() for name in ("lower", "estimate", "upper")]
    np.testing.assert_allclose(found, [6.1219, 120.47, 344.96], rtol=0.02)


def test_an_anchored_prior_gives_the_conjugate_posterior():
    prior = bp.InvertedGamma(mu=20, nu=3, at=50)
    data = bp.Regression(bp.TypeII([10, 20], n=5), {}, "1")
    result = bp.estimate(data, "exponential", bp.Mean(), prior=prior, estimators="bayes")
    np.testing.assert_allclose(
        ends(result), stats.invgamma(5, scale=1090).interval(0.95), rtol=0.01
    )


def test_a_supplier_without_failures_gets_the_bound_of_no_failures():
    lives = bp.Censored([10, 30, 100, 20, 50, 100], [1, 1, 0, 1, 1, 0], counts=[1, 1, 2, 1, 1, 6])
    data = bp.Regression(lives, {"maker": [*"AAABBC"]}, "maker")
    assert bp.fit(data, "weibull").coefficient[2] == np.inf
    row = bp.estimate(data, "exponential", bp.Mean(), at={"maker": "C"})
    assert row.estimate == row.upper == np.inf
    assert row.lower.item() == pytest.approx(600 / -np.log(0.025), rel=1e-5)


def test_conditions_and_times_become_dimensions_and_survive_a_save(tmp_path):
    data = bp.Regression(TIMED.sample, {"t": X, "lot": [*"ab"] * 6}, "t + lot")
    grid = bp.estimate(data, "weibull", bp.Reliability([20, 50]), at={"t": [0, 2]}, **QUICK)
    assert grid.estimate.dims == ("estimator", "at_t", "lot", "t")
    table = pd.DataFrame({"t": [2, 0], "lot": ["a", "b"]})
    rows = bp.estimate(data, "weibull", bp.Reliability(50), at=table, **QUICK)
    assert rows.lower[0, 1] == pytest.approx(grid.lower.sel(at_t=0, lot="b", t=50).item())
    for result in (grid, rows, bp.fit(data, "weibull")):
        bp.save(result, tmp_path / "result.nc")
        assert bp.load(tmp_path / "result.nc").identical(result)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (TIMED, {"at": {"y": 1}}, "'y' is not a covariate.*: x"),
        (TIMED, {"at": {"x": np.nan}}, "x must be a finite number"),
        (TIMED, {"coefficient_priors": {"y": (0, 1)}}, "does not name one term"),
        (TIMED, {"coefficient_priors": {"x": (1, 0)}}, "must be a range"),
        (TIMED, {"family": "gompertz"}, "family with a scale"),
        (TIMED, {"prior": bp.InvertedGamma(mu=1, nu=1)}, "holds at one condition"),
        (TIMED.sample, {"at": {"x": 1}}, "needs data with covariates"),
        (TIMED.sample, {"target": bp.Coefficient()}, "needs data with covariates"),
        (bp.Regression(bp.Complete([5, 9]), {"x": [1, 2]}, "x"), {}, "2 failures cannot settle"),
        (bp.Regression(bp.Complete([2, 4, 8]), {"x": [1, 2, 3]}, "x"), {}, "no peak in the shape"),
        (bp.Regression(bp.Censored([5, 9], [0, 0]), {"x": [1, 2]}, "x"), {}, "nothing has failed"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=cause):
        bp.estimate(data, **{"family": "weibull", "target": B10} | options)


def test_a_simulated_test_keeps_each_levels_stopping_time_and_follows_the_law():
    lives = bp.Censored([50, 100, 10, 20], [1, 0, 1, 0], counts=[1, 3999, 1, 3999])
    plan = bp.Regression(lives, {"x": [1, 1, 2, 2]}, "x")
    drawn = bp.simulate(plan, bp.family("weibull", shape=2), coefficients=[6, -1], seed=1)
    for x, limit in ((1, 100), (2, 20)):
        rows = drawn.terms[drawn.frame.x.to_numpy() == x]
        share = stats.weibull_min(2, scale=np.exp(6 - x)).cdf(limit)
        assert rows.time.max() == limit and (rows.exact + rows.above).sum() == 4000
        assert abs(rows.exact.sum() - 4000 * share) < 3.5 * np.sqrt(4000 * share * (1 - share))
