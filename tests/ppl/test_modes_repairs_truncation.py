"""Models and draws of failure modes, repairs and truncated lives, against SciPy."""

import numpy as np
import pymc as pm
import pytest
from pymc.model.transform.conditioning import remove_value_transforms
from scipy import stats

import bayespt as bp
from tests.ppl.graphs import evaluate

pytestmark = pytest.mark.usefixtures("interpreted")
PRIOR = bp.InvertedGamma(mu=4, nu=3, at=20)
SHAPE, SCALE = 1.4, 17.0
WEIBULL = {"shape": SHAPE, "log_theta": SHAPE * np.log(SCALE)}
LAWS = {
    "weibull": (stats.weibull_min(SHAPE, scale=SCALE), WEIBULL),
    "lognormal": (stats.lognorm(0.8, scale=SCALE), {"sigma": 0.8, "log_theta": np.log(SCALE)}),
    "inverse_weibull": (stats.invweibull(SHAPE, scale=SCALE), {"shape": SHAPE}),
}
LAWS["inverse_weibull"][1]["log_theta"] = -WEIBULL["log_theta"]

TIMES, ENTRY = np.array([10, 20, 35, 50, 42.0]), np.array([0, 5, 10, 10, 0.0])
COUNTS, STRUCK = np.array([1, 1, 2, 8, 1]), np.array(["seal", "wear", "wear", None, "seal"])
MODES = bp.Modes(TIMES, STRUCK, counts=COUNTS, entry=ENTRY)
SYSTEMS = {
    "A": bp.Repairs([10, 21, 21, 29], end=40),
    "B": bp.Repairs([], end=15),
    "C": bp.Repairs([5, 30, 30, 44]),
}


def at_point(model, outputs, point):
    """The total log-likelihood or, if some are named, these variables."""
    plain = remove_value_transforms(model)
    if not outputs:
        return float(evaluate(plain, plain.observedlogp, point))
    return evaluate(plain, plain.replace_rvs_by_values([plain[name] for name in outputs]), point)


def repairs_log_likelihood(law, system):
    return np.sum(law.logpdf(system.times) - law.logsf(system.times)) + law.logsf(system.end)


def test_modes_are_competing_risks_and_their_targets_are_for_all_together():
    seal, wear = LAWS["weibull"][0], LAWS["lognormal"][0]
    point = {f"{name}_seal": value for name, value in WEIBULL.items()}
    point |= {f"{name}_wear": value for name, value in LAWS["lognormal"][1].items()}
    targets = [bp.Reliability([5, 10]), bp.Quantile(0.1), bp.Hazard(7)]
    model = bp.model(MODES, {"seal": "weibull", "wear": "lognormal"}, targets=targets)
    each = sum(
        np.where(name == STRUCK, law.logpdf(TIMES), law.logsf(TIMES)) - law.logsf(ENTRY)
        for name, law in (("seal", seal), ("wear", wear))
    )
    assert at_point(model, [], point) == pytest.approx(COUNTS @ each)
    reliability, life, hazard = at_point(model, ["reliability", "life_quantile", "hazard"], point)
    np.testing.assert_allclose(reliability, seal.sf([5, 10]) * wear.sf([5, 10]))
    assert seal.sf(life) * wear.sf(life) == pytest.approx(0.9)
    assert hazard == pytest.approx(seal.pdf(7) / seal.sf(7) + wear.pdf(7) / wear.sf(7))


def test_draws_of_exponential_modes_add_their_gamma_rates():
    drawn = bp.posterior(MODES, targets=bp.Mean()).posterior
    exposure = COUNTS @ (TIMES - ENTRY)
    for name, failures in ("theta_seal", 2), ("theta_wear", 3), ("mean_life", 5):
        wanted = stats.invgamma(failures, scale=exposure)
        assert stats.kstest(drawn[name].values.ravel(), wanted.cdf).pvalue > 0.001


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("names", ["A", "B", "C", "ABC"])
def test_repairs_are_a_poisson_process(family, names):
    (law, point), systems = LAWS[family], [SYSTEMS[name] for name in names]
    data = bp.Pooled(systems) if systems[1:] else systems[0]
    model = bp.model(data, family, prior=PRIOR, targets=bp.MTBF())
    wanted = sum(repairs_log_likelihood(law, system) for system in systems)
    assert at_point(model, [], point) == pytest.approx(wanted)
    oldest = max(system.end for system in systems)
    assert at_point(model, ["mtbf"], point)[0] == pytest.approx(law.sf(oldest) / law.pdf(oldest))


def test_each_system_of_a_fleet_has_its_own_scale():
    scales = np.array([12.0, 30.0, 17.0])
    model = bp.model(bp.Fleet(SYSTEMS), "weibull", prior=PRIOR, targets=bp.MTBF(25))
    point = {"shape": SHAPE, "log_theta": SHAPE * np.log(scales)}
    laws = [stats.weibull_min(SHAPE, scale=scale) for scale in scales]
    wanted = sum(map(repairs_log_likelihood, laws, SYSTEMS.values()))
    assert at_point(model, [], point) == pytest.approx(wanted)
    (mtbf,) = at_point(model, ["mtbf"], point)
    np.testing.assert_allclose(mtbf, [law.sf(25) / law.pdf(25) for law in laws])


def test_draws_of_the_power_law_have_its_gamma_shape():
    system = SYSTEMS["A"]
    drawn = bp.posterior(system, "weibull", shape_priors={"shape": stats.gamma(2)})
    # With θ integrated out under 1/θ, the likelihood is shape^k·exp(-shape·Σ log(end/t)).
    wanted = stats.gamma(2 + 4, scale=1 / (1 + np.log(system.end / system.times).sum()))
    assert stats.kstest(drawn.posterior["shape"].values.ravel(), wanted.cdf).pvalue > 0.001


LOWER, UPPER = np.array([0, 2, 5, 10, 12, 15.0]), np.array([6, 5, 10, 15, 12, 20.0])
LATE, NUMBERS = np.array([0, 2, 2, 4, 3, 0.0]), np.array([1, 2, 5, 4, 1, 3])


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("entry", [0 * LATE, LATE], ids=["new", "late"])
@pytest.mark.parametrize("seen_by", [np.inf, 25, [25, np.inf, 10, 30, 20, np.inf]], ids=str)
def test_truncated_lives_are_conditional_on_their_windows(family, entry, seen_by):
    law, point = LAWS[family]
    data = bp.Intervals(LOWER, UPPER, counts=NUMBERS, entry=entry, seen_by=seen_by)
    seen = np.where(LOWER == UPPER, law.pdf(LOWER), law.cdf(UPPER) - law.cdf(LOWER))
    wanted = NUMBERS @ np.log(seen / (law.cdf(seen_by) - law.cdf(entry)))
    assert at_point(bp.model(data, family, prior=PRIOR), [], point) == pytest.approx(wanted)


def test_draws_of_truncated_lives_follow_the_integral_of_their_likelihood():
    times, limit = np.array([3, 5, 8, 9, 12, 14.0]), 20
    data = bp.Censored(times, [True] * 6, seen_by=limit)
    drawn = bp.posterior(data, prior=bp.InvertedGamma(mu=40, nu=3))
    thetas = drawn.posterior["theta"].values.ravel()

    def log_likelihood(theta):
        law = stats.expon(scale=theta[:, None])
        return np.sum(law.logpdf(times) - law.logcdf(limit), axis=1)

    grid = np.geomspace(0.5, 1e4, 20_000)
    mass = np.cumsum(grid * stats.invgamma.pdf(grid, 3, scale=40) * np.exp(log_likelihood(grid)))
    assert stats.kstest(thetas, lambda x: np.interp(x, grid, mass / mass[-1])).pvalue > 0.001
    total = drawn.sample_stats["total_log_likelihood"].values.ravel()
    np.testing.assert_allclose(total, log_likelihood(thetas))


def test_late_entrants_are_drawn_from_their_entry():
    data = bp.Intervals([8, 20], [20, np.inf], counts=[100, 200], entry=[8, 8])
    model = pm.do(bp.model(data, "weibull", prior=PRIOR), WEIBULL)
    values = pm.draw(model["observed"], 10, random_seed=1)
    law = LAWS["weibull"][0]
    assert set(values.ravel()) == {8, 20}
    lasting = law.sf(20) / law.sf(8)
    assert np.mean(values == 20) == pytest.approx(lasting, abs=4 * np.sqrt(0.25 / values.size))


@pytest.mark.parametrize("data", [SYSTEMS["A"], bp.Censored([3, 5], [True] * 2, seen_by=9)])
def test_designs_with_no_fixed_list_of_observations_are_not_drawn(data):
    with pytest.raises(bp.NoEstimateError, match=r"bp\.simulate"):
        pm.draw(bp.model(data, prior=PRIOR)["observed"])


@pytest.mark.filterwarnings("error::xarray.SerializationWarning")
def test_modes_may_have_the_names_that_engineers_give_them(tmp_path):
    data = bp.Modes([10, 20, 30], ["seal/gasket", "wear out", None])
    assert {"theta_seal_gasket", "theta_wear_out"} <= set(bp.model(data).named_vars)
    bp.save(bp.posterior(data, draws=50), tmp_path / "draws.nc")
    assert list(bp.load(tmp_path / "draws.nc").log_likelihood.data_vars) == ["observed"]
    with pytest.raises(bp.DataError, match="'a b' and 'a/b'"):
        bp.posterior(bp.Modes([10, 20], ["a b", "a/b"]))


def test_modes_are_observed_one_by_one():
    with pm.Model(), pytest.raises(bp.DataError, match="each mode"):
        bp.observe("life", MODES, theta=1)
