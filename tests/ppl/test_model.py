"""bp.model: its priors, its derived variables and its predictive draws."""

import numpy as np
import pymc as pm
import pytensor
import pytest
from scipy import integrate, stats

import bayespt as bp
from bayespt.arrays import NUMPY
from bayespt.families import Law
from bayespt.ppl import compat
from bayespt.ppl.derived import derived_variables
from bayespt.ppl.observations import Observations
from bayespt.ppl.specification import Specification
from tests.cases import FAMILIES, SAMPLES, TIMES
from tests.ppl.graphs import INTERPRETED, evaluate, natural_log_density

pytestmark = pytest.mark.usefixtures("interpreted")
PRIOR = bp.InvertedGamma(mu=4, nu=3)


@pytest.mark.parametrize(
    "prior",
    [
        stats.beta(2, 3, 0.5, 4),
        stats.expon(0.2, 2),
        stats.gamma(a=2, scale=0.5),
        stats.halfcauchy(scale=2),
        stats.halfnorm(0.1, 2),
        stats.invgamma(3, scale=2),
        stats.lognorm(0.5, 0.1, 2),
        stats.norm(1, 2),
        stats.uniform(0.5, 3),
        stats.weibull_min(2, scale=3),
        stats.fisk(3, scale=2),
        stats.triang(0.5, 0.5, 3),
    ],
    ids=lambda prior: prior.dist.name,
)
def test_any_scipy_prior_keeps_its_density_and_has_a_gradient(prior):
    model = bp.model(SAMPLES["complete"], "weibull", shape_priors={"shape": prior})
    x = pytensor.tensor.dscalar()
    logp = pm.logp(model["shape"], x)
    value, slope = pytensor.function([x], [logp, pytensor.grad(logp, x)], mode=INTERPRETED)(1.3)
    # PyMC's HalfCauchy holds its constant log 2 in single precision.
    error = 1e-8 if prior.dist.name == "halfcauchy" else 1e-12
    assert value == pytest.approx(prior.logpdf(1.3) - prior.logsf(0), rel=error)
    assert slope == pytest.approx(np.diff(prior.logpdf([1.3 - 1e-6, 1.3 + 1e-6]))[0] / 2e-6, 1e-5)


@pytest.mark.parametrize("nu", [0.05, 3, 4000])
def test_the_change_of_variable_keeps_the_posterior(nu):
    model = bp.model(bp.Exposure(0, 6), prior=bp.InvertedGamma(mu=4, nu=nu))
    density = model.compile_logp()
    mass = integrate.quad(
        lambda z: np.exp(density({"log_theta_pivoted__": z}) - nu * np.log(0.4)), -40, 40
    )
    assert mass[0] == pytest.approx(1, rel=1e-6)


def test_prior_in_conflict_has_a_finite_log_density():
    data = bp.Censored([100, 200, 300], [True, True, False])
    model = bp.model(data, prior=bp.InvertedGamma(mu=9, nu=10))
    wanted = stats.invgamma.logpdf(1, 10, scale=9) - 600
    assert natural_log_density(model, log_theta=0) == pytest.approx(wanted)


@pytest.mark.parametrize(
    "family", ["weibull", "gompertz", "pareto", "inverse_weibull", "lognormal"]
)
def test_the_sampler_sees_the_same_model_in_any_time_unit(family):
    def seen(unit):
        data = bp.Censored(np.arange(1, 7) * unit, [True] * 5 + [False], counts=[1] * 5 + [2])
        model = bp.model(data, family)
        slopes = pytensor.grad(model.logp(), model.value_vars)
        return evaluate(model, slopes, model.initial_point())

    wanted = seen(1)
    assert np.all(np.abs(wanted) < 10)
    for unit in (1e-9, 1e12):
        np.testing.assert_allclose(seen(unit), wanted, atol=1e-7)


@pytest.mark.parametrize(
    ("data", "family", "targets"),
    [
        (SAMPLES["censored"], "gompertz", [bp.Mean(), bp.Reliability([1, 2]), bp.Quantile(0.1)]),
        (bp.Fleet(SAMPLES), "weibull", [bp.Hazard([1, 2]), bp.Power(-1)]),
        (bp.Pair(*list(SAMPLES.values())[:2]), ("weibull", "lomax"), bp.StressStrength()),
    ],
)
def test_prior_draws_hold_the_targets_that_numpy_gives(data, family, targets):
    model = bp.model(data, family, prior=PRIOR, targets=targets)
    drawn = pm.sample_prior_predictive(2, model=model, random_seed=1).prior
    unknowns = {each.name: drawn[each.name].values[0, 1] for each in model.free_RVs}
    unknowns = {name: np.asarray(value) for name, value in unknowns.items()}
    for each in derived_variables(data, targets):
        wanted = each.value(Specification.of(data, family, PRIOR, None), unknowns, NUMPY)
        np.testing.assert_allclose(drawn[each.name].values[0, 1], wanted, rtol=1e-9)


def test_prior_and_posterior_predictive_records():
    data = bp.Records([2, 5, 9, 14])
    model = bp.model(data, prior=PRIOR)
    before = pm.sample_prior_predictive(1000, model=model, random_seed=2).prior_predictive
    result = bp.posterior(data, prior=PRIOR, chains=1)
    after = pm.sample_posterior_predictive(result, model=model, random_seed=3, progressbar=False)
    for group, nu, mu in ((before, 3, 4), (after.posterior_predictive, 7, 18)):
        records = group["observed"].values[0]
        assert np.all(np.diff(records) > 0)
        assert stats.kstest(records[:, -1], stats.betaprime(4, nu, scale=mu).cdf).pvalue > 1e-3


def test_no_prior_means_no_prior_draws():
    with pytest.raises(bp.NoEstimateError, match="improper"):
        pm.sample_prior_predictive(2, model=bp.model(SAMPLES["complete"]))


def replicated(data, law, size=1500):
    rng, observations = np.random.default_rng(4), Observations.of(data)
    return np.array([observations.draw(law, rng) for _ in range(size)])


def assert_share(happened, chance):
    error = np.sqrt(chance * (1 - chance) / len(happened))
    assert np.all(np.abs(happened.mean(axis=0) - chance) <= 4.5 * error)


def test_predictive_draws_repeat_a_type_1_test_with_late_entry_and_a_theta_a_row():
    data = bp.Censored([1, 1.5, 2], [True, True, False], counts=[1, 1, 2], entry=[0, 1, 0.5])
    theta, entry = np.array([1, 2, 4, 4]), np.array([0, 1, 0.5, 0.5])
    ages = replicated(data, Law(FAMILIES["rayleigh"], np.log(theta)))
    assert np.all((ages > entry) & (ages <= 2))
    assert_share(ages == 2, np.exp(-(4 - entry**2) / theta))


def test_predictive_draws_repeat_inspections():
    law = Law(FAMILIES["exponential"], 0.0)
    ages = replicated(SAMPLES["intervals"], law).ravel()
    ends = np.array([0, 0.4, 1.1, 1.9])
    assert_share(ages[:, None] == ends, -np.diff(np.exp(-ends), append=0))
    looks = replicated(bp.Intervals([0, 2], [1, np.inf]), law)
    assert_share(looks == [1, 2], np.exp([-1, -2]))


def test_predictive_draws_repeat_each_part_of_a_pooled_sample():
    parts = [bp.Exposure(2, 3), bp.TypeII(TIMES[::-1], n=9), bp.Exposure(2, 1, stopped="failure")]
    drawn = replicated(bp.Pooled([*parts, bp.Complete([1])]), Law(FAMILIES["exponential"], 0.0))
    assert_share(drawn[:, 0] <= 2, stats.poisson.cdf(2, 3))
    assert_share(drawn[:, 4] > 0.1, np.exp(-0.9))
    assert_share(drawn[:, 5:] > 1, stats.gamma.sf(1, [2, 1]))


def test_loo_in_a_model_of_your_own():
    def fitted(data):
        result = bp.posterior(data, prior=PRIOR, draws=200)
        own = compat.from_groups(
            {"posterior": compat.to_groups(result)["posterior"][["theta"]].drop_attrs()}
        )
        with pm.Model():
            bp.observe("life", data, theta=pm.InverseGamma("theta", 3, 4))
            with pytest.raises(bp.NoEstimateError, match="compute_log_likelihood"):
                bp.loo(own)
            pm.compute_log_likelihood(own, progressbar=False)
        return result, own

    result, own = fitted(SAMPLES["censored"])
    np.testing.assert_allclose(own.log_likelihood["life"], result.log_likelihood["observed"])
    assert bp.loo(own).n_data_points == 8
    with pytest.raises(bp.NoEstimateError, match="depend on each other"):
        bp.loo(fitted(SAMPLES["upper_records"])[1])
