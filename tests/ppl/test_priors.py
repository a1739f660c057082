"""The reference, anchored and robust priors in any family, and draws from an average."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import bayespt as bp
from bayespt.ppl import compat
from tests.cases import SAMPLES, TIMES
from tests.ppl.graphs import evaluate, natural_log_density

pytestmark = pytest.mark.usefixtures("interpreted")
TEST = bp.TypeII([61, 140, 305, 420, 511], n=12)
BY_CLOCK = bp.Censored(TIMES, [True, True, True, False], counts=[1, 1, 1, 5])
ANCHORED = bp.InvertedGamma(mu=4, nu=3, at=1.5)
LAWS = {  # the parameter, and SciPy's law at its value and log θ
    "weibull": ("shape", lambda b, x: stats.weibull_min(b, scale=np.exp(x / b))),
    "lognormal": ("sigma", lambda s, x: stats.lognorm(s, scale=np.exp(x))),
    "loglogistic": ("shape", lambda b, x: stats.fisk(b, scale=np.exp(x))),
    "gamma": ("shape", lambda a, x: stats.gamma(a, scale=np.exp(x))),
}


def by_clock(law):
    return law.logpdf(TIMES[:3]).sum() + 5 * law.logsf(TIMES[3])


def local_shape(law, time):
    return time * law.pdf(time) / law.sf(time) / -law.logsf(time)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
def test_the_reference_prior_has_its_clock_factor_and_a_flat_log_shape(family):
    name, law_at = LAWS[family]

    def log_prior(value, log_theta):
        """The density of the two, with dm = d log θ/shape in the Weibull."""
        law = law_at(value, log_theta)
        exposure = -np.dot([1, 1, 1, 5], law.logsf(TIMES))
        factor = local_shape(law, stats.gmean(TIMES[:3])) * np.sqrt(exposure)
        return 5 / 8 * np.log(factor) - np.log(value) * (1 + (family == "weibull"))

    model = bp.model(BY_CLOCK, family, prior="reference")
    found = natural_log_density(model, log_theta=0.6, **{name: 1.3})
    assert found == pytest.approx(log_prior(1.3, 0.6) + by_clock(law_at(1.3, 0.6)))
    result = bp.posterior(BY_CLOCK, family, prior="reference", draws=1, chains=1)
    drawn = [result.posterior[each].item() for each in (name, "log_theta")]
    stored = sum(result.log_prior[each].item() for each in (name, "log_theta"))
    assert stored == pytest.approx(log_prior(*drawn))


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("doubt", [0, 0.25])
def test_an_anchored_prior_is_a_gamma_on_the_cumulative_hazard(family, doubt):
    name, law_at = LAWS[family]
    prior, shape = bp.robust(ANCHORED) if doubt else ANCHORED, stats.gamma(2)
    model = bp.model(BY_CLOCK, family, prior=prior, shape_priors={name: shape})
    up, hazard, down = (-law_at(1.3, 0.6 + h).logsf(1.5) for h in (-1e-6, 0, 1e-6))
    own = stats.gamma.pdf(hazard, 3, scale=1 / 4) * hazard
    wanted = np.log((own + doubt) * np.log(up / down) / 2e-6) + shape.logpdf(1.3)
    found = natural_log_density(model, log_theta=0.6, **{name: 1.3})
    assert found == pytest.approx(wanted + by_clock(law_at(1.3, 0.6)))


def test_prior_draws_of_a_scale_family_follow_the_anchor():
    model = bp.model(BY_CLOCK, "lognormal", prior=ANCHORED, targets=bp.Reliability(1.5))
    hazards = -np.log(pm.draw(model["reliability"], 300, random_seed=1))
    assert stats.kstest(hazards, stats.gamma(3, scale=1 / 4).cdf).pvalue > 1e-3
    for prior in ("reference", bp.robust(ANCHORED)):
        with pytest.raises(bp.NoEstimateError, match="improper"):
            pm.draw(bp.model(BY_CLOCK, "lognormal", prior=prior)["theta"])


@pytest.mark.parametrize("design", ["intervals", "lower_records"])
def test_a_pair_starts_near_its_posterior(design):
    model = bp.model(bp.Pair(SAMPLES[design], TEST), ("loglogistic", "weibull"), prior="reference")
    assert np.all(np.abs(evaluate(model, model.dlogp(), model.initial_point())) < 3)


def test_one_failure_leaves_the_reference_prior_a_default_shape():
    data = bp.TypeII([5], n=4)
    (first, *_) = bp.posterior(data, "lognormal", prior="reference", draws=5).posterior.notes[1:]
    assert "cannot settle" in first
    found = pm.logp(bp.model(data, "lognormal", prior="reference")["sigma"], 0.9).eval()
    assert found == pytest.approx(stats.lognorm.logpdf(0.9, 1, scale=1 / 1.5))


def test_a_robust_posterior_says_what_weight_the_prior_kept():
    data = bp.Exposure(4, 4320, stopped="failure")
    prior = bp.robust(bp.InvertedGamma(mu=9000, nu=10))
    table = bp.summary(bp.posterior(data, prior=prior, seed=1))
    for name, wanted in (("prior_weight", 0.715125), ("theta", 1142.948)):
        assert abs(table.loc[name, "mean"] - wanted) < 4 * table.loc[name, "mcse_mean"]
    assert any("weight of 0.715" in note for note in table.attrs["notes"])
    own = 900 * stats.invgamma.pdf(900, 10, scale=9000)
    found = pm.do(bp.model(data, prior=prior), {"log_theta": np.log(900)})["prior_weight"].eval()
    assert found == pytest.approx(own / (own + 0.25))
    with pytest.raises(bp.NoEstimateError, match="cannot contradict"):
        bp.model(bp.Exposure(0, 10), prior=prior)


def test_draws_from_an_average_of_families(tmp_path):
    result = bp.posterior(TEST, "auto", targets=[bp.Quantile(0.1), bp.Reliability([100])], seed=1)
    bp.save(result, tmp_path / "average.nc")
    groups = compat.to_groups(bp.load(tmp_path / "average.nc"))
    draws, weights = groups["posterior"], groups["constant_data"]["weight"]
    assert list(draws) == ["life_quantile", "reliability"]
    assert weights.family.values.tolist() == ["weibull", "lognormal", "loglogistic"]
    np.testing.assert_allclose(weights, [0.34031, 0.32589, 0.33380], atol=1e-5)

    def assert_shares(happened, chances):
        error = np.sqrt(np.multiply(chances, np.subtract(1, chances)) / len(happened))
        assert np.all(np.abs(happened.mean(axis=0) - chances) < 4 * error)

    family, lives = (draws[name].values.reshape(-1, 1) for name in ("family", "life_quantile"))
    assert_shares(family == weights.family.values, weights.values)
    assert_shares(lives < [6.1219, 120.47, 344.96], [0.025, 0.5, 0.975])
    assert_shares(lives[family[:, 0] == "lognormal"] < [7.9334, 330.26], [0.025, 0.975])
    assert np.array_equal(draws.life_quantile > 100, draws.reliability[..., 0] > 0.9)
    assert bp.summary(result)["r_hat"].max() < 1.01
    assert len(compat.arviz().summary(result)) == 2


def test_each_side_of_a_pair_weighs_its_own_families():
    pair, families = bp.Pair(BY_CLOCK, bp.Complete(TIMES)), bp.averaged(["weibull", "lognormal"])
    result = bp.posterior(pair, (families, "exponential"), draws=50, chains=2, seed=1)
    assert set(result.posterior["family_strength"].values.flat) == {"weibull", "lognormal"}
    assert list(result.posterior.data_vars) == ["stress_strength"]
    assert list(result.constant_data.data_vars) == ["weight_strength"]
    assert np.isfinite(result.log_likelihood["observed"]).all()


def test_what_an_average_and_a_fleet_cannot_do_is_refused():
    with pytest.raises(bp.NoEstimateError, match=r"bp\.posterior.*name one family"):
        bp.model(TEST, "auto")
    with pytest.raises(bp.NoEstimateError, match="NUTS cannot move"):
        bp.posterior(TEST, "auto", targets=bp.Mean(), method="nuts")
    with pytest.raises(bp.DataError, match="cannot be averaged"):
        bp.posterior(TEST, "auto")
    with pytest.raises(bp.NoEstimateError, match="lognormal family"):
        bp.model(bp.Fleet({"a": TEST, "b": BY_CLOCK}), "lognormal")
