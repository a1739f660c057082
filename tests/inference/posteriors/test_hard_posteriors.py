"""Awkward priors, far tails and extreme data, against independent sums and closed forms."""

import numpy as np
import pytest
import xarray as xr
from scipy import integrate, stats

import bayespt as bp

DATA = bp.Complete([40, 90, 130, 170])
PRIOR = bp.InvertedGamma(mu=2, nu=2, at=100)


def bayes(data, family, target=None, prior=PRIOR, **options):
    return bp.estimate(data, family, target, prior=prior, estimators="bayes", **options)


def says(result, words):
    return any(words in note for note in result.attrs["notes"])


def mean_reliability(t, shape_prior):
    """The Weibull posterior mean, over equally likely values of the shape."""
    shape = shape_prior.ppf((np.arange(20_000) + 0.5) / 20_000)
    scaled = DATA.times / 100
    total = 2 + np.sum(scaled ** shape[:, None], axis=1)
    weights = shape**4 * scaled.prod() ** shape / total**6
    return np.average((1 + (t / 100) ** shape / total) ** -6, weights=weights)


@pytest.mark.parametrize("prior", [stats.gamma(0.05, loc=1), stats.beta(0.3, 0.3, 1, 2)])
def test_a_shape_prior_with_a_pole_keeps_all_its_mass(prior):
    result = bayes(DATA, "weibull", bp.Reliability(50), shape_priors={"shape": prior})
    assert result.estimate.item() == pytest.approx(mean_reliability(50, prior), abs=1e-5)
    assert not says(result, "does not resolve")


def test_both_narrow_peaks_of_a_prior_are_found_and_the_roughness_is_reported():
    edges = [0.5, 0.8, 0.85, 2.9, 3.0, 6]
    prior = stats.rv_histogram(([0, 1, 0, 1, 0], edges), density=False)()
    result = bayes(DATA, "weibull", bp.Reliability(50), shape_priors={"shape": prior})
    assert result.estimate.item() == pytest.approx(mean_reliability(50, prior), abs=0.01)
    assert says(result, "does not resolve")


def test_a_reliability_has_a_posterior_mean_however_far_out():
    prior = stats.lognorm(1, scale=1.5)
    result = bayes(DATA, "weibull", bp.Reliability(1e4))
    assert result.estimate.item() == pytest.approx(mean_reliability(1e4, prior), rel=1e-3)
    assert not says(result, "shows the posterior median")


def test_rounding_near_one_is_not_called_skew():
    data = bp.Complete(100 * stats.weibull_min.ppf((np.arange(100) + 0.5) / 100, 3))
    result = bayes(data, "weibull", bp.Reliability(1e-9))
    assert result.estimate <= 1
    assert not says(result, "skewed")


def test_a_falling_hazard_has_its_posterior_mean():
    times, prior = np.array([0.6, 1.1, 2.3]), stats.gamma(6, scale=0.25)
    shape, sigma = np.linspace(0.02, 8, 300), np.linspace(0.01, 15, 300)[:, None]
    law = stats.invweibull(shape, scale=sigma ** (1 / shape))
    weights = np.prod([law.pdf(t) for t in times], axis=0) * prior.pdf(shape)
    weights *= stats.gamma.pdf(sigma, 3, scale=1 / 2)
    expected = np.average(law.pdf(1) / law.sf(1), weights=weights)
    own = {"prior": bp.InvertedGamma(mu=2, nu=3), "shape_priors": {"shape": prior}}
    result = bayes(bp.Complete(times), "inverse_weibull", bp.Hazard(1), **own)
    assert result.estimate.item() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("mu", [20, 160])
def test_without_failures_the_conflict_is_twice_the_chance_of_none(mu):
    data, family = bp.Censored([0.1], [False], counts=[10]), bp.family("inverse_weibull", shape=1)
    rate, prior = stats.gamma(8, scale=1 / mu), bp.InvertedGamma(mu=mu, nu=8)
    none = integrate.quad(lambda s: (1 - np.exp(-10 * s)) ** 10 * rate.pdf(s), 0, rate.isf(1e-16))
    result = bayes(data, family, prior=prior)
    assert result.prior_p_value == pytest.approx(min(2 * none[0], 1), rel=1e-5)
    assert says(result, "conflict: if the prior were right") == (mu == 160)


def test_a_prior_is_checked_when_all_failed_before_the_first_inspection():
    prior = bp.InvertedGamma(mu=300, nu=3)
    result = bayes(bp.Intervals([0], [10], counts=[2]), "exponential", prior=prior)
    both = 1 - 2 * (1 + 10 / 300) ** -3 + (1 + 20 / 300) ** -3
    assert result.prior_p_value == pytest.approx(2 * both, rel=1e-6)


@pytest.mark.parametrize("family", ["exponential", "weibull", "gompertz"])
def test_a_prior_mean_life_near_one_conflicts_with_hundreds(family):
    data = bp.Censored([100, 200, 300], [True, True, False])
    assert says(
        bayes(data, family, prior=bp.elicit(bp.Mean(), 0.5, 2)), "conflict: if the prior were right"
    )


def test_shape_priors_for_a_known_family_are_refused():
    with pytest.raises(bp.DataError, match="not free"):
        bayes(DATA, "exponential", shape_priors={"shape": stats.gamma(2)})


@pytest.mark.parametrize("labels", [None, [7, 8, 9]])
def test_the_flip_follows_the_values_of_a_data_array_and_not_its_labels(labels):
    mu = [400.0, 50.0, 2000.0]
    labelled = xr.DataArray(mu, dims="mu", coords=labels and {"mu": labels})
    flips = [bp.sensitivity(DATA, mu=m, nu=2, threshold=100).flip_at for m in (labelled, mu)]
    exact = 100 * stats.gamma.ppf(0.95, 6) - 430
    assert flips[0] == flips[1]
    assert 400 < min(exact, flips[0]) < max(exact, flips[0]) < 2000


def test_a_fleet_is_told_when_its_best_prior_is_off_the_grid():
    pumps = bp.datasets.pumps()
    assert says(bp.sensitivity(pumps, prior_strength=[2, 5]), "weaker than any")
    assert not says(bp.sensitivity(pumps), "weaker than any")
    assert not says(bp.sensitivity(pumps, mu=[1, 2], nu=[0.5, 1]), "weaker than any")


def test_a_grid_of_integrals_has_the_lower_limit_even_with_g_known():
    axis = np.arange(1.0, 200)
    with pytest.raises(bp.DataError, match="limit is 20,000"):
        bp.sensitivity(bp.Intervals([0, 1], [1, np.inf]), mu=axis, nu=axis)


def test_predictions_that_would_be_wrong_are_refused_or_qualified():
    mixed = bp.Pooled([bp.Exposure(0, 1000), bp.Intervals([0, 5], [5, 9])])
    with pytest.raises(bp.NoEstimateError, match="as an Exposure too"):
        bp.predict_failures(mixed, period=100)
    with pytest.raises(bp.DataError, match="no time is lower"):
        bp.predict_record(bp.Records([3, 1, 0], "lower"))
    with pytest.raises(bp.DataError, match=r"fleet\[name\]"):
        bp.predict_failures(bp.datasets.pumps(), period=1)
    assert says(bp.predict_failures(DATA, period=1, units=5, level=1 - 1e-9), "too few simulations")


def test_a_heavy_tailed_mean_has_a_one_sided_upper_bound():
    family = bp.family("lomax", scale=1000)
    result = bp.estimate(DATA, family, bp.Mean(), side="upper", estimators="mle")
    theta = np.log1p(DATA.times / 1000).sum() / stats.gamma.ppf(0.05, 4)
    assert result.lower == 0
    assert result.upper.item() == pytest.approx(stats.lomax.mean(1 / theta, scale=1000))


def test_a_normal_baseline_has_a_finite_mean_at_any_theta_and_a_note():
    result = bp.estimate(DATA, bp.exponentiated(stats.norm(100, 50)), bp.Mean(), estimators="mle")
    sigma = stats.gamma.ppf(0.025, 4) / result.total.item()

    def density(z):
        return sigma * np.exp((sigma - 1) * stats.norm.logcdf(z) + stats.norm.logpdf(z))

    expected = 100 + 50 * integrate.quad(lambda z: z * density(z), -40, 10)[0]
    assert result.lower.item() == pytest.approx(expected, rel=1e-7)
    assert says(result, "negative times")
