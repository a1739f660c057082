"""The Bayes answer over a grid of priors."""

import numpy as np
import pytest
from scipy import optimize, stats

import bayespt as bp

RECORDS = bp.Records([2, 5, 9, 14])
MU, NU = np.geomspace(0.5, 300, 60), np.array([2.0, 3.0, 10.0])


@pytest.fixture(scope="module")
def result():
    return bp.sensitivity(RECORDS, "exponential", bp.Mean(), mu=MU, nu=NU, threshold=2)


def test_each_cell_is_the_inverted_gamma_posterior(result):
    posterior = stats.invgamma(NU + 4, scale=MU[:, None] + 14)
    np.testing.assert_allclose(result.estimate, posterior.mean())
    np.testing.assert_allclose(result.lower, posterior.ppf(0.025))
    np.testing.assert_allclose(result.upper, posterior.ppf(0.975))
    np.testing.assert_allclose(result.probability, posterior.sf(2), atol=1e-14)
    # The density of S is the marginal likelihood times the volume S³/3! of the earlier records.
    density = stats.betaprime(4, NU, scale=MU[:, None]).logpdf(14)
    np.testing.assert_allclose(result.log_marginal, density - np.log(14**3 / 6))


def test_the_range_leaves_out_rejected_priors(result):
    tail = stats.betaprime(4, NU, scale=MU[:, None]).cdf(14)
    kept = ((MU[:, None] + 14) / (NU + 3))[(tail >= 0.025) & (tail <= 0.975)]
    assert kept.size < MU.size * NU.size
    assert [result.least, result.greatest] == pytest.approx([kept.min(), kept.max()])


def test_the_flip_is_where_the_probability_reaches_the_level(result):
    assert result.flips
    root = optimize.brentq(lambda mu: stats.invgamma.sf(2, 7, scale=mu + 14) - 0.95, 1, 100)
    assert result.flip_at.sel(nu=3) == pytest.approx(root, rel=0.01)
    assert "depends on the prior" in result.attrs["notes"][1]
    assert (result.eb_nu, result.eb_ratio) == (np.inf, pytest.approx(3.5))


def test_a_failure_rate_has_to_stay_below_its_threshold():
    result = bp.sensitivity(
        RECORDS, target=bp.Power(-1), prior_mean=[2, 4], prior_strength=3, threshold=2
    )
    assert result.probability.sel(prior_mean=2) == pytest.approx(
        stats.gamma.cdf(2, 7, scale=1 / 18)
    )
    assert not result.flips
    assert "Under every plausible prior" in result.attrs["notes"][1]


def test_a_free_shape_agrees_with_estimate():
    target = bp.Reliability([3, 10])
    result = bp.sensitivity(RECORDS, "weibull", target, mu=[1, 2], nu=[2, 4], at=5, threshold=0.1)
    row = bp.estimate(
        RECORDS, "weibull", target, prior=bp.InvertedGamma(mu=2, nu=4, at=5), estimators="bayes"
    )
    for name in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(result[name].sel(mu=2, nu=4), row[name][0], rtol=1e-4)
    assert result.prior_p_value.sel(mu=2, nu=4) == pytest.approx(float(row.prior_p_value))


def test_a_fleet_peaks_at_its_empirical_bayes_point():
    result = bp.sensitivity(
        bp.datasets.pumps(), target=bp.Power(-1), mu=[0.01, 1.258954, 2], nu=[0.822269, 1.5]
    )
    assert [result.eb_mu, result.eb_nu] == pytest.approx([1.258954, 0.822269], abs=1e-6)
    assert result.estimate[0, 1, 0] == pytest.approx(0.060916, abs=1e-6)
    assert result.prior_p_value[1, 0] == pytest.approx(1)
    assert not result.plausible[0, 1]


@pytest.mark.parametrize("unit", [1e-4, 1, 3600])
def test_a_fleet_judges_priors_by_the_likelihood_ratio_in_any_time_unit(unit):
    lives = [[310, 520, 680], [95, 180], [400, 700, 900, 1500], [60, 75]]
    events, total = np.array([(len(times), np.square(times).sum()) for times in lives]).T

    def loss(log_mu, log_nu):
        return -stats.nbinom.logpmf(events, np.exp(log_nu), 1 / (1 + total / np.exp(log_mu))).sum()

    best = optimize.minimize(lambda z: loss(*z), [9, 0], method="Nelder-Mead", tol=1e-10).fun
    mu, nu = np.array([1e3, 1e4, 1e5]), [0.5, 1]
    expected = [[stats.chi2.sf(2 * (loss(*np.log([m, n])) - best), 2) for n in nu] for m in mu]
    fleet = bp.Fleet({i: bp.Complete(unit * np.array(times)) for i, times in enumerate(lives)})
    result = bp.sensitivity(fleet, bp.family("weibull", shape=2), mu=mu * unit**2, nu=nu)
    np.testing.assert_allclose(result.prior_p_value, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("data", "family"),
    [
        (bp.Censored([1000], [False], counts=[10]), "exponential"),
        (bp.Censored([1000], [False], counts=[10]), "weibull"),
        (bp.Pair(RECORDS, bp.Complete([1, 2, 4])), "exponential"),
        (bp.Intervals([0, 2, 5], [2, 5, np.inf], counts=[1, 2, 4]), "exponential"),
    ],
)
def test_the_default_grid_has_plausible_and_rejected_priors(data, family):
    result = bp.sensitivity(
        data, family, None if isinstance(data, bp.Pair) else bp.Reliability(500)
    )
    assert result.plausible.any()
    assert not result.plausible.all()
    assert np.isfinite(result.estimate).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mu": [1, 2]}, "together"),
        ({"mu": [1, -2], "nu": 2}, "mu must be a positive"),
        ({"prior_mean": [1, 2], "prior_strength": [0.5]}, "above 1"),
        ({"mu": np.ones(5000), "nu": np.ones(5000)}, "limit"),
        ({"target": bp.Reliability(3), "threshold": 90}, "threshold must be"),
    ],
)
def test_bad_grids_are_refused(options, message):
    with pytest.raises(bp.DataError, match=message):
        bp.sensitivity(RECORDS, **options)
