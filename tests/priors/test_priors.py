"""Priors from a range, what they are worth, and their conflict with data."""

import numpy as np
import pytest
from scipy import special, stats

import bayespt as bp
from bayespt.families import Law


def notes_of(result):
    return " ".join(result.attrs["notes"])


def test_inverted_gamma_names_its_arguments():
    assert bp.InvertedGamma(mu=4, nu=3).mean == 2
    assert bp.InvertedGamma(mu=4, nu=1).mean == np.inf
    with pytest.raises(TypeError):
        bp.InvertedGamma(4, 3)
    with pytest.raises(bp.DataError, match="nu must be a positive"):
        bp.InvertedGamma(mu=4, nu=0)


def test_a_range_for_reliability_holds_at_any_shape():
    prior = bp.elicit(bp.Reliability(1000), 0.9, 0.99)
    assert prior.at == 1000
    scaled = stats.invgamma(prior.nu, scale=prior.mu)
    np.testing.assert_allclose(np.exp(-1 / scaled.ppf([0.05, 0.95])), [0.9, 0.99], rtol=1e-10)
    free = bp.elicit(bp.Reliability(1000), 0.9, 0.99, family="weibull")
    assert (free.mu, free.nu) == pytest.approx((prior.mu, prior.nu))


@pytest.mark.parametrize(
    "target", [bp.Mean(), bp.Quantile(0.1), bp.Hazard(2), bp.Power(-1), bp.Reliability(2)]
)
@pytest.mark.parametrize(
    "family",
    [bp.family("weibull", shape=2.5), bp.family("exponentiated_exponential", scale=1.5)],
    ids=str,
)
def test_a_range_gives_the_quantiles_of_the_target(target, family):
    prior = bp.elicit(target, 0.2, 0.6, mass=0.8, family=family)
    theta = stats.invgamma(prior.nu, scale=prior.scale(family)).ppf([0.1, 0.9])
    assert sorted(target.value(Law(family, np.log(theta)))) == pytest.approx([0.2, 0.6], rel=1e-8)


@pytest.mark.parametrize("target", [bp.Mean(), bp.Quantile(0.1)])
def test_a_range_for_a_life_averages_over_a_free_shape(target):
    prior = bp.elicit(target, 500, 4000, family="weibull")
    rng = np.random.default_rng(0)
    shape = 1.5 * rng.lognormal(size=200_000)
    scale = prior.at * (prior.mu / rng.gamma(prior.nu, size=shape.size)) ** (1 / shape)
    unit = special.gamma(1 + 1 / shape) if target == bp.Mean() else (-np.log(0.9)) ** (1 / shape)
    outside = [np.mean(scale * unit < 500), np.mean(scale * unit > 4000)]
    assert outside == pytest.approx([0.05, 0.05], abs=4 * np.sqrt(0.05 * 0.95 / shape.size))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bp.elicit(bp.Mean(), 9, 3), bp.DataError, "less than upper"),
        (lambda: bp.elicit(bp.Reliability(5), 90, 99), bp.DataError, "between 0 and 1"),
        (lambda: bp.elicit(bp.Mean(), 1, 3, mass=90), bp.DataError, "mass"),
        (lambda: bp.elicit(bp.StressStrength(), 0.1, 0.3), bp.DataError, "each side"),
        (lambda: bp.elicit(bp.Mean(), 99, 101, family="weibull"), bp.NoEstimateError, "firmer"),
    ],
)
def test_impossible_ranges_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("family", ["exponential", "weibull"])
def test_a_prior_far_from_the_data_is_called_a_conflict(family):
    data = bp.Censored([100, 200, 300], [True, True, False])
    at_odds = bp.estimate(
        data, family, bp.Reliability(100), prior=bp.InvertedGamma(mu=0.02, nu=3, at=100)
    )
    assert "conflict" in notes_of(at_odds)
    assert np.isfinite(at_odds.estimate.sel(estimator="bayes"))
    in_tune = bp.estimate(
        data, family, bp.Reliability(100), prior=bp.InvertedGamma(mu=6, nu=3, at=100)
    )
    assert "conflict" not in notes_of(in_tune)
    assert "worth 3 failures, beside 2" in notes_of(in_tune)
    assert in_tune.prior_failures == 3


def test_the_conflict_p_value_is_the_prior_predictive_tail():
    prior = bp.InvertedGamma(mu=4, nu=3)
    records = bp.estimate(bp.Records([2, 5, 9, 14]), prior=prior)
    assert records.prior_p_value == pytest.approx(2 * stats.betaprime.sf(14 / 4, 4, 3))
    counts = bp.estimate(bp.Exposure(1, 20), prior=prior)
    assert counts.prior_p_value == pytest.approx(2 * stats.nbinom.cdf(1, 3, 4 / 24))
