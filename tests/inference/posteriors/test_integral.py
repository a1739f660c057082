"""The posterior with free parameters or without a (k, S), against direct integration."""

import numpy as np
import pytest
from scipy import integrate, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.posteriors.joint import exact_posterior
from bayespt.inference.posteriors.summaries import summarise
from bayespt.inference.problem import Problem

PRIOR = bp.InvertedGamma(mu=2, nu=4)
SHAPE = {"shape": stats.gamma(2, scale=0.5)}


def posterior_of(data, family, prior=PRIOR, shape_priors=None):
    return exact_posterior(Problem.of(data, family, prior, shape_priors))


def test_fluid_records_give_the_published_posterior_means():
    posterior = posterior_of(bp.datasets.insulating_fluid_records(), "weibull", PRIOR, SHAPE)
    (integral,) = posterior.blocks[0].integrals
    assert integral.average(integral.family["shape"]).item() == pytest.approx(0.44130, abs=5e-6)
    assert summarise(posterior, bp.Power()).mean().item() == pytest.approx(0.95157, abs=5e-6)


def brute_force(log_likelihood, other, other_prior):
    """The posterior weights on a fine plain grid of θ and one more parameter."""
    theta = np.exp(np.linspace(-5, 7, 1500))[:, None]
    weights = np.exp(log_likelihood(theta, other)) * theta * stats.invgamma.pdf(theta, 4, scale=2)
    weights = weights * other_prior.pdf(other) * np.gradient(other) * 12 / 1499
    return theta, weights / weights.sum(), weights.sum()


def weibull(theta, shape):
    return stats.weibull_min(shape, scale=theta ** (1 / shape))


CASES = {
    "censored": (
        bp.Censored([0.5, 0.9, 1.4], [True, True, False], counts=[1, 1, 3]),
        lambda d: d.logpdf(0.5) + d.logpdf(0.9) + 3 * d.logsf(1.4),
    ),
    "no failures": (bp.Censored([0.7], [False], counts=[4]), lambda d: 4 * d.logsf(0.7)),
    "intervals": (
        bp.Intervals([0, 0.5, 1], [0.5, 1, np.inf], counts=[1, 2, 3]),
        lambda d: d.logcdf(0.5) + 2 * np.log(d.sf(0.5) - d.sf(1)) + 3 * d.logsf(1),
    ),
    "lower records": (
        bp.Records([1.2, 0.6, 0.4], kind="lower"),
        lambda d: d.logpdf(1.2) + d.logpdf(0.6) + d.logpdf(0.4) - d.logcdf(1.2) - d.logcdf(0.6),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_free_shape_matches_a_plain_grid(case):
    data, terms = CASES[case]
    shape = np.linspace(0.02, 9, 700)
    prior = stats.gamma(6, scale=0.25)
    with np.errstate(all="ignore"):
        theta, weights, evidence = brute_force(lambda *a: terms(weibull(*a)), shape, prior)
    reliability = np.exp(-(0.8**shape) / theta)
    posterior = posterior_of(data, "weibull", PRIOR, {"shape": prior})
    summary = summarise(posterior, bp.Reliability(0.8))

    assert np.exp(posterior.blocks[0].integrals[0].log_evidence).item() == pytest.approx(
        evidence, rel=1e-5
    )
    assert summary.mean().item() == pytest.approx(np.sum(weights * reliability), rel=1e-5)
    assert weights[reliability <= summary.quantiles([0.05])[0]].sum() == pytest.approx(
        0.05, abs=2e-4
    )
    (law,) = posterior.laws(20_000, np.random.default_rng(0))
    for drawn, exact in ((law.family["shape"], shape), (law.log_theta, np.log(theta))):
        assert abs(drawn.mean() - np.sum(weights * exact)) < 4 * stats.sem(drawn)


def test_known_shape_without_totals_matches_quad():
    data = bp.TypeII([0.5, 0.9], n=5, skipped=1)

    def density(theta):
        d = stats.expon(scale=theta)
        return (
            d.cdf(0.5)
            * d.pdf(0.5)
            * d.pdf(0.9)
            * d.sf(0.9) ** 2
            * stats.invgamma.pdf(theta, 4, scale=2)
        )

    summary = summarise(posterior_of(data, "exponential"), bp.Mean())
    mass = integrate.quad(density, 0, np.inf)[0]
    assert integrate.quad(density, 0, summary.quantiles([0.975])[0].item())[
        0
    ] / mass == pytest.approx(0.975, abs=1e-6)
    mean = integrate.quad(lambda theta: theta * density(theta), 0, np.inf)[0] / mass
    assert summary.mean().item() == pytest.approx(mean, rel=1e-7)


def test_two_free_parameters_match_importance_sampling():
    times = np.array([0.3, 0.8, 1.1, 1.6])
    priors = {"shape": stats.gamma(4, scale=0.3), "rate": stats.expon(scale=0.3)}
    rng = np.random.default_rng(3)
    shape, rate, theta = (
        law.rvs((400_000, 1), random_state=rng)
        for law in (*priors.values(), stats.invgamma(4, scale=2))
    )
    g = times**shape * np.exp(rate * times)
    weights = np.prod(g * (shape / times + rate) / theta * np.exp(-g / theta), axis=1)
    value = np.exp(-np.exp(rate) / theta)[:, 0]
    mean = np.average(value, weights=weights)
    error = np.linalg.norm(weights * (value - mean)) / weights.sum()

    posterior = posterior_of(bp.Complete(times), "modified_weibull", PRIOR, priors)
    assert abs(summarise(posterior, bp.Reliability(1)).mean().item() - mean) < 4 * error
    drawn = bp.Reliability(1).value(posterior.laws(20_000, rng)[0])
    assert abs(drawn.mean() - mean) < 4 * np.hypot(error, stats.sem(drawn))


@pytest.mark.parametrize("design", [bp.Records([1, 2, 3]), bp.TypeII([1, 2], n=6, skipped=1)])
def test_simulation_based_calibration(design):
    """The rank of the truth among exact draws is uniform when the truth comes from the prior."""
    rng = np.random.default_rng(4)
    shape_prior = stats.lognorm(0.5, scale=1.5)
    ranks = []
    for _ in range(250 if design.pivot_sides else 100):
        shape, log_theta = shape_prior.rvs(random_state=rng), np.log(2 / rng.gamma(4))
        data = design.draw(Law(bp.family("weibull", shape=shape), log_theta), rng)
        (law,) = posterior_of(data, "weibull", PRIOR, {"shape": shape_prior}).laws(999, rng)
        ranks.append([np.mean(law.family["shape"] < shape), np.mean(law.log_theta < log_theta)])
    assert np.all(stats.kstest(ranks, "uniform").pvalue > 0.005)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.parametrize("family", ["weibull", "gompertz", "shifted_exponential"])
def test_an_anchored_posterior_follows_the_time_unit(family, unit):
    def b10(m):
        data = bp.Censored(m * np.arange(1, 7), [True] * 5 + [False], counts=[1] * 5 + [2])
        posterior = posterior_of(data, family, bp.InvertedGamma(mu=3, nu=2, at=3 * m))
        return [
            summarise(posterior, bp.Quantile(0.1)).quantiles([q])[0].item() / m
            for q in (0.025, 0.9)
        ]

    assert b10(unit) == pytest.approx(b10(1.0), rel=1e-7)


def test_an_infinite_posterior_mean_is_not_reported_as_a_number():
    posterior = posterior_of(bp.Complete([1, 3]), "weibull", bp.InvertedGamma(mu=1, nu=1, at=2))
    assert summarise(posterior, bp.Mean()).mean().item() == np.inf


def test_pair_with_a_common_shape_agrees_with_its_own_draws():
    pair = bp.Pair(bp.Complete([1.2, 2.0, 2.6]), bp.Records([0.4, 0.9, 1.3]))
    posterior = posterior_of(pair, "weibull")
    strength, stress = posterior.laws(40_000, np.random.default_rng(5))
    drawn = 1 / (1 + np.exp(stress.log_theta - strength.log_theta))
    summary = summarise(posterior, bp.StressStrength())
    assert abs(summary.mean().item() - drawn.mean()) < 4 * stats.sem(drawn)
    assert np.mean(drawn < summary.quantiles([0.1])[0]) == pytest.approx(0.1, abs=4 * 0.0015)


def test_three_free_parameters_are_left_to_the_sampler():
    assert posterior_of(bp.Complete([1, 2, 4]), "ljubo") is None


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"scale": stats.gamma(2)}, "not free"),
        ({"shape": 2.0}, "frozen continuous"),
        ({"shape": stats.poisson(2)}, "frozen continuous"),
        ({"shape": stats.uniform(-3, 1)}, "positive values"),
        (stats.gamma(2), "maps a parameter"),
    ],
)
def test_bad_shape_priors_are_refused(priors, message):
    with pytest.raises(bp.DataError, match=message):
        posterior_of(bp.Complete([1, 2]), "weibull", PRIOR, priors)


def test_no_failures_and_no_prior_has_no_posterior():
    with pytest.raises(bp.NoEstimateError, match="no failures and no prior"):
        posterior_of(bp.Censored([5], [False]), "weibull", None)
