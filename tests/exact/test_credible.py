"""Credible intervals from a sufficient statistic, their coverage, and the price of a prior."""

import numpy as np
import pytest
from scipy import optimize, stats

import bayespt as bp
from bayespt.exact.confidence import Tails
from bayespt.exact.conjugate import Doubted
from bayespt.exact.credible import Posterior
from bayespt.exact.quantities import PowerLaw, Share
from bayespt.exact.risk.priors import prior_price
from bayespt.exact.statistic import PairTotals, Totals
from bayespt.notes import coded

THETA = bp.Power(1)


def covered(k, mu, nu, theta, tails=(0.025, 0.975)):
    """From SciPy: the totals whose inverted-gamma interval holds θ."""
    least, most = stats.gamma.ppf(tails, k + nu) - mu / theta
    return stats.gamma.cdf(most, k) - stats.gamma.cdf(least, k)


@pytest.mark.parametrize(
    ("mu", "expected"),
    [
        (9000, (0.715125, 1142.948, 565.772, 2619.818)),
        (90_000, (0.030540, 1617.599, 495.248, 6255.120)),
    ],
)
def test_the_robust_posterior_has_its_check_values(mu, expected):
    posterior = Posterior.of(Totals(4, 4320.0), Doubted(10, mu, doubt=0.25))
    ends = posterior.interval(PowerLaw(1), Tails.of(0.95))
    found = posterior.parts[0][0], posterior.mean(PowerLaw(1)), *ends
    np.testing.assert_allclose(found, expected, rtol=2e-6, atol=1e-6)


def test_coverage_and_length_over_a_grid_of_truths_and_priors():
    prior, theta = bp.InvertedGamma(mu=[4, 30], nu=[2, 10, 40]), [0.3, 1, 3, 10]
    result = bp.coverage(THETA, ["credible", "equal_tail"], events=5, theta=theta, prior=prior)
    for index in np.ndindex(4, 2, 3):
        cell = result.isel(dict(zip(("theta", "mu", "nu"), index, strict=True)))
        theta, mu, nu = (cell[name].item() for name in ("theta", "mu", "nu"))
        np.testing.assert_allclose(cell.coverage, [covered(5, mu, nu, theta), 0.95], atol=1e-12)
        width = np.ptp(stats.invgamma.interval(0.95, 5 + nu))
        assert cell.length[0] == pytest.approx((mu + 5 * theta) * width)


def test_simulated_credible_intervals_agree():
    prior = bp.InvertedGamma(mu=12, nu=6, at=0.5)
    lives = np.random.default_rng(3).exponential(2, (4000, 4))
    fleet = bp.Fleet({str(unit): bp.Complete(row) for unit, row in enumerate(lives)})
    target, truth = bp.Reliability(1), np.exp(-1 / 2)
    row = bp.estimate(fleet, target=target, prior=prior, estimators="bayes", level=0.8)
    exact = bp.coverage(target, "credible", events=4, theta=2, prior=prior, level=0.8)
    found = {"coverage": (row.lower < truth) & (truth < row.upper), "length": row.upper - row.lower}
    for name, values in found.items():
        assert abs(values.mean() - exact[name]) < 4 * values.std() / np.sqrt(values.size)


def test_the_price_of_a_prior_is_where_its_coverage_falls_to_90_percent():
    low, high = (
        optimize.brentq(lambda theta: covered(5, 10, 10, theta) - 0.9, 1, end) for end in (50, 0.1)
    )
    price = prior_price(Totals(5, 1.0), Totals(10, 9000.0), Tails.of(0.95))
    np.testing.assert_allclose(price, [low, 1 / high, 0], rtol=1e-5, atol=1e-12)
    options = {"data": bp.Complete(range(1, 6)), "prior": bp.InvertedGamma(mu=40, nu=10)}
    (said,) = coded(bp.estimate(**options).notes, "prior_price")
    assert f"hopeful by a factor of up to {1 / high:.3g}," in said and f"{low:.3g}." in said
    assert not coded(bp.estimate(**options, prices=False).notes, "prior_price")
    timed = bp.Censored([1, 2, 3], [True, True, False])
    assert not coded(bp.estimate(timed, prior=options["prior"]).notes, "prior_price")


@pytest.mark.parametrize("family", ["exponential", bp.family("inverse_weibull", shape=2)], ids=str)
def test_only_hope_can_spoil_a_lower_bound_on_reliability(family):
    data, prior = bp.Complete(range(1, 6)), bp.InvertedGamma(mu=40, nu=10)
    result = bp.estimate(data, family, bp.Reliability([1, 2]), prior=prior, side="lower")
    (said,) = coded(result.notes, "prior_price")
    assert "hopeful by a factor" in said and "cautious by any factor" in said


@pytest.mark.parametrize(("k", "nu", "theta"), [(15, 40, 1.606), (5, 10, 2.5)])
def test_the_worst_coverage_of_a_robust_interval_agrees_with_a_simulation(k, nu, theta):
    total = np.random.default_rng(0).gamma(k, theta, 100_000)
    marginal = stats.betaprime.pdf(total, k, nu, scale=nu) * total
    weight = marginal / (marginal + 0.25)
    below = weight * stats.invgamma.cdf(theta, k + nu, scale=total + nu)
    below += (1 - weight) * stats.invgamma.cdf(theta, k, scale=total)
    price = prior_price(Totals(k, 1.0), Doubted(nu, 1.0, doubt=0.25), Tails.of(0.95))
    assert price.worst == pytest.approx(np.mean(np.abs(below - 0.5) < 0.475), abs=0.0045)


def robust_rows(total, k, mu, nu):
    """The mean, the median and the 95% interval for θ at each total, from SciPy on a mesh."""
    marginal = stats.betaprime.pdf(total, k, nu, scale=mu) * total
    weight, theta = marginal / (marginal + 0.25), np.geomspace(1e-4, 1e4, 1500)[:, None]
    below = weight * stats.invgamma.cdf(theta, k + nu, scale=total + mu)
    below += (1 - weight) * stats.invgamma.cdf(theta, k, scale=total)
    ends = [np.interp([0.5, 0.025, 0.975], column, np.log(theta[:, 0])) for column in below.T]
    mean = weight * (total + mu) / (k + nu - 1) + (1 - weight) * total / (k - 1)
    return mean, *np.exp(ends).T


def test_the_grid_functions_take_a_robust_prior():
    prior, total = bp.robust(bp.InvertedGamma(mu=30, nu=10)), np.linspace(0.05, 30, 300)
    chance = stats.gamma.pdf(total, 5) / stats.gamma.pdf(total, 5).sum()
    mean, median, lower, upper = robust_rows(total, 5, 30, 10)
    risk = bp.risk(THETA, ["bayes", "median"], events=5, prior=prior)
    np.testing.assert_allclose(risk.mse, (np.array([mean, median]) - 1) ** 2 @ chance, rtol=5e-4)
    found = bp.coverage(THETA, "credible", events=5, prior=prior)
    assert found.length == pytest.approx((upper - lower) @ chance, rel=5e-4)
    least, most = (np.interp(1, end, total) for end in (upper, lower))
    assert found.coverage == pytest.approx(np.ptp(stats.gamma.cdf([least, most], 5)), abs=1e-3)


def test_doubt_costs_little_on_average_when_the_prior_is_right():
    rng, plain = np.random.default_rng(4), bp.InvertedGamma(mu=30, nu=10)
    theta = 30 / rng.gamma(10, size=200_000)
    total = rng.gamma(5, theta)
    marginal = stats.betaprime.pdf(total, 5, 10, scale=30) * total
    mean = (marginal * (total + 30) / 14 + 0.25 * total / 4) / (marginal + 0.25)
    squared = (mean - theta) ** 2
    exact = bp.bayes_risk(THETA, "bayes", events=5, prior=bp.robust(plain))
    assert abs(exact.mse - squared.mean()) < 4 * squared.std() / np.sqrt(squared.size)


def test_a_robust_pair_has_the_estimate_that_its_posterior_gives():
    priors = bp.robust(bp.InvertedGamma(mu=30, nu=10)), bp.InvertedGamma(mu=3, nu=2)
    pair = bp.Pair(strength=bp.Complete([1, 2, 3]), stress=bp.Complete([1, 0.5]))
    row = bp.estimate(pair, prior=priors, estimators="bayes")
    posterior = Posterior.of(
        PairTotals(Totals(3, 6.0), Totals(2, 1.5)),
        PairTotals(Doubted(10, 30, doubt=0.25), Totals(2, 3)),
    )
    found = posterior.mean(Share()), *posterior.interval(Share(), Tails.of(0.95))
    np.testing.assert_allclose(found, [row[n].item() for n in ("estimate", "lower", "upper")], 1e-4)


def test_a_robust_prior_shows_its_price_too():
    prior = bp.robust(bp.InvertedGamma(mu=40, nu=10))
    (said,) = coded(bp.estimate(bp.Complete(range(1, 6)), prior=prior).notes, "prior_price")
    assert "hopeful by any factor" in said and "covers 89%" in said


def test_refusals():
    with pytest.raises(bp.DataError, match="needs a prior"):
        bp.coverage(THETA, "credible", events=3)
    prior = bp.InvertedGamma(mu=1, nu=1)
    with pytest.raises(bp.NoEstimateError, match="simulate"):
        bp.coverage(bp.StressStrength(), "credible", events=3, stress_events=2, prior=prior)
