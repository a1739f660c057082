import numpy as np
import pytest
from scipy import optimize, stats

import bayespt as bp
from bayespt.inference.fleets.marginal import fit_prior
from tests.inference.fleets import plain


def pooled_log_likelihood(events, total):
    return np.sum(events) * (np.log(np.sum(events) / np.sum(total)) - 1)


def test_pumps():
    fit = bp.empirical_bayes(bp.datasets.pumps())
    assert (fit.nu, fit.mu) == pytest.approx((0.822269, 1.258954), abs=1e-6)
    table = bp.datasets.table("pumps")
    events, total, mu, nu = table.failures, table.exposure, float(fit.mu), float(fit.nu)
    assert fit.log_marginal == pytest.approx(plain.log_marginal(events, total, mu, nu))
    np.testing.assert_allclose(fit.shrinkage, mu / (mu + total))
    assert fit.theta == pytest.approx(mu / nu)
    assert fit.p_value <= 0.001
    assert not fit.at_boundary


@pytest.mark.parametrize(
    ("events", "total", "nu", "gain"),
    [([2, 10], [1, 100], 0.8, 0.63), ([3, 100], [0.1, 100], 0.6, 2.38)],
)
def test_two_peaked_fleets(events, total, nu, gain):
    fit = bp.empirical_bayes(bp.Fleet.from_counts(events, total))
    assert fit.nu == pytest.approx(nu, abs=0.05)
    assert fit.log_marginal - pooled_log_likelihood(events, total) == pytest.approx(gain, abs=0.005)


def test_no_point_of_a_grid_beats_the_maximum_in_a_batch_of_uneven_fleets():
    rng = np.random.default_rng(1)
    total = rng.lognormal(0, 2, (150, 3))
    events = rng.poisson(np.minimum(total * rng.gamma(2, 1, total.shape), 20))
    peak = fit_prior(events, total)
    np.testing.assert_array_equal(np.isnan(peak.nu), ~events.any(axis=1))
    assert 30 < peak.at_boundary.sum() < 140
    nu = np.geomspace(0.01, 1e4, 120)[:, None]
    for i in np.flatnonzero(events.any(axis=1)):
        k, s = events[i], total[i]
        grid = plain.log_marginal(k, s, nu / np.geomspace(1e-3, 1e3, 150), nu)
        assert grid.max() <= peak.log_marginal[i] + 1e-9
        attained = pooled_log_likelihood(k, s)
        if not peak.at_boundary[i]:
            attained = plain.log_marginal(k, s, np.exp(peak.log_mu[i]), peak.nu[i])
        assert peak.log_marginal[i] == pytest.approx(attained, abs=1e-8)


def test_a_large_fleet_has_the_negative_binomial_maximum():
    events, total = plain.counts(3000, 2.0)

    def loss(z):
        mu, nu = np.exp(z)
        return -stats.nbinom.logpmf(events, nu, mu / (mu + total)).sum()

    best = optimize.minimize(loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-7})
    fit = bp.empirical_bayes(bp.Fleet.from_counts(events, total))
    np.testing.assert_allclose([fit.mu, fit.nu], np.exp(best.x), rtol=1e-5)


def test_one_sample_is_on_the_boundary_unless_nu_is_fixed():
    records, family = bp.datasets.insulating_fluid_records(), bp.family("weibull", shape=0.7708)
    fit = bp.empirical_bayes(records, family)
    assert fit.at_boundary and fit.mu == fit.nu == np.inf and fit.shrinkage == 1
    assert fit.theta == pytest.approx(3.896246, abs=1e-6)
    assert "equals the MLE" in fit.attrs["notes"][0]
    fixed = bp.empirical_bayes(records, family, nu=4)
    assert fixed.mu == pytest.approx(4 * 27.273725 / 7) and not fixed.at_boundary
    free = bp.empirical_bayes(records, "weibull")
    assert (free["shape"], free.theta) == pytest.approx((0.599003, 1.86486), abs=1e-5)


def test_a_shared_shape_is_fitted_with_the_prior():
    def loss(z):
        shape, mu, nu = np.exp(z)
        events, total, jacobian = plain.weibull_totals(shape)
        return -plain.log_marginal(events, total, mu, nu) - jacobian

    best = optimize.minimize(loss, [0, 0, 0], method="Nelder-Mead", options={"xatol": 1e-8})
    fit = bp.empirical_bayes(plain.lifetimes(), "weibull")
    np.testing.assert_allclose([fit["shape"], fit.mu, fit.nu], np.exp(best.x), rtol=1e-5)
    assert fit.log_marginal == pytest.approx(-best.fun)

    prior = bp.fitted_prior(fit)
    assert prior.mu * prior.at ** float(fit["shape"]) == pytest.approx(float(fit.mu))
    rescaled = bp.empirical_bayes(plain.lifetimes(1e12), "weibull")
    other = bp.fitted_prior(rescaled)
    assert (other.mu, other.nu, other.at) == pytest.approx(
        (prior.mu, prior.nu, 1e12 * prior.at), 1e-4
    )
    assert rescaled.p_value == fit.p_value


def test_the_fitted_prior_gives_the_eb_estimate_and_is_refused_on_the_boundary():
    pumps = bp.datasets.pumps()
    prior = bp.fitted_prior(bp.empirical_bayes(pumps))
    row = bp.estimate(pumps[1], target=bp.Power(-1), prior=prior, estimators="bayes")
    assert row.estimate.item() == pytest.approx(0.060916, abs=1e-6)
    with pytest.raises(bp.NoEstimateError, match="predict_unit"):
        bp.fitted_prior(bp.empirical_bayes(bp.Fleet.from_counts([3, 3], [1, 1])))
    with pytest.raises(bp.DataError, match="empirical_bayes"):
        bp.fitted_prior(row)


def alike(design, rng):
    if design == "counts":
        return bp.Fleet.from_counts(rng.multinomial(7, [0.1, 0.2, 0.7]), [1, 2, 7])
    if design == "failures":
        return bp.Fleet({i: bp.Complete(rng.exponential(size=2)) for i in range(3)})
    lives = rng.exponential(size=(3, 3))
    return bp.Fleet({i: bp.Censored(np.minimum(x, 1), x < 1) for i, x in enumerate(lives)})


@pytest.mark.parametrize("design", ["counts", "failures", "censored"])
def test_the_test_of_a_difference_keeps_its_level_with_few_failures(design, monkeypatch):
    # A rank among simulated fleets keeps its level however many there are.
    monkeypatch.setattr("bayespt.inference.fleets.homogeneity.DRAWS", 99)
    rng, size = np.random.default_rng(2), 120
    fleets = [fleet for _ in range(size) if (fleet := alike(design, rng)).n_failed]
    p_values = np.array([bp.empirical_bayes(fleet, seed=rng).p_value for fleet in fleets])
    for alpha in (0.05, 0.25):
        assert np.sum(p_values <= alpha) <= stats.binom.isf(0.001, size, alpha)
    assert np.sum(p_values <= 0.25) >= stats.binom.ppf(0.001, size, 0.2)


def test_two_equal_designs_get_the_f_test_and_the_binomial_test():
    timed = bp.Fleet(
        {"a": bp.Exposure(3, 1, stopped="failure"), "b": bp.Exposure(3, 4, stopped="failure")}
    )
    for fleet, exact in [
        (timed, 2 * stats.f.sf(4, 6, 6)),
        (bp.Fleet.from_counts([2, 8], [1, 1]), stats.binomtest(2, 10).pvalue),
    ]:
        error = np.sqrt(exact * (1 - exact) / 999)
        assert bp.empirical_bayes(fleet).p_value == pytest.approx(exact, abs=3.5 * error)


@pytest.mark.parametrize(("mean", "test"), [(2.0, "large-sample"), (0.3, "exact")])
def test_a_large_fleet_that_differs_is_found_to(mean, test):
    differing, same = (
        bp.empirical_bayes(bp.Fleet.from_counts(*plain.counts(400, nu, mean)))
        for nu in (0.4, np.inf)
    )
    assert differing.attrs["test"] == test
    assert differing.p_value <= 0.01 < same.p_value


@pytest.mark.parametrize(
    ("data", "family", "message"),
    [
        (bp.Fleet.from_counts([0, 0], [1, 2]), "exponential", "nothing has failed"),
        (bp.Fleet({"x": bp.Intervals([0, 1], [1, 2])}), "exponential", "Unit 'x'.*bp.posterior"),
        (plain.lifetimes(), "modified_weibull", "Give all but one"),
        (bp.Fleet({"a": bp.Complete([3, 3]), "b": bp.Complete([3])}), "weibull", "do not settle"),
    ],
)
def test_refusals_say_why(data, family, message):
    with pytest.raises(bp.NoEstimateError, match=message):
        bp.empirical_bayes(data, family)


def test_bad_arguments():
    with pytest.raises(bp.DataError, match="nu must be"):
        bp.empirical_bayes(bp.datasets.pumps(), nu=0)
    with pytest.raises(bp.DataError, match="not a fleet"):
        bp.empirical_bayes(bp.datasets.carbon_fibres())


def test_the_prior_in_the_forms_of_risk_analysis():
    fit, gamma = bp.empirical_bayes(bp.datasets.pumps()), stats.gamma(0.822269, scale=1 / 1.258954)
    names = ["gamma_shape", "gamma_rate", "mean_rate", "error_factor"]
    expected = [0.822269, 1.258954, gamma.mean(), gamma.ppf(0.95) / gamma.median()]
    np.testing.assert_allclose(fit[names].to_dataarray(), expected, rtol=2e-6)
    pooled = bp.empirical_bayes(bp.Fleet.from_counts([3, 3], [2, 2]))
    np.testing.assert_allclose(pooled[names].to_dataarray(), [np.inf, np.inf, 1.5, 1])
