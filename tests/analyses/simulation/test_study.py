"""A study's figures against closed forms, and what it says when they cannot be trusted."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from scipy import integrate, stats

import bayespt as bp
from bayespt import Design
from bayespt.analyses.simulation.summary import ratio_and_error, tail_shape


def agrees(result, name, expected):
    return bool(np.all(np.abs(result[name] - expected) < 4 * result[f"{name}_se"]))


def noted(result, words):
    return any(words in note for note in result.attrs["notes"])


def test_figures_match_the_gamma_law():
    k, theta, size = 5, 3, 600
    result = bp.study(Design.type2(k, n=20), theta=theta, ratio=[1, 2], replications=size)
    mle, total = result.sel(estimator="mle"), stats.gamma(k)
    assert agrees(mle, "bias", 0) and agrees(mle, "mse", theta**2 / k)
    assert agrees(mle, "coverage", 0.95)
    assert mle["bias_se"].values == pytest.approx(theta / np.sqrt(k * size), rel=0.15)
    for ratio in (1, 2):
        low, high = ratio * total.ppf([0.025, 0.975])
        accepted = total.cdf(high) - total.cdf(low)
        inside = total.expect(lambda s: (s / k - 1) ** 2, lb=low, ub=high)
        mse = 1 / k - inside + accepted * (ratio - 1) ** 2
        pretest = result.sel(estimator="pretest_mle", ratio=ratio)
        assert agrees(pretest, "rejection_rate", 1 - accepted)
        assert agrees(pretest, "mse", theta**2 * mse)
        assert agrees(pretest, "efficiency", 1 / k / mse)


def test_it_is_estimate_on_the_samples_of_simulate():
    design, target = Design.records(5), bp.Quantile(0.1)
    result = bp.study(
        design, "weibull", target, parameters={"shape": 2}, guess=0.1, replications=30, seed=4
    )
    samples = bp.simulate(design, bp.family("weibull", shape=2), size=30, seed=4)
    tables = xr.concat([bp.estimate(s, "weibull", target, guess=0.1) for s in samples], "sample")
    truth = stats.weibull_min(2).ppf(0.1)
    tables = tables.sel(estimator=result["estimator"])
    np.testing.assert_allclose(result["bias"], (tables["estimate"] - truth).mean("sample"))
    covered = (tables["lower"] <= truth) & (truth <= tables["upper"])
    np.testing.assert_allclose(result["coverage"], covered.mean("sample"))
    assert result["rejection_rate"] == (tables["p_value"] < 0.05).mean()


def test_sequences_become_dimensions_and_cells_stand_alone():
    shared = {"family": "weibull", "fitted": "exponential", "replications": 3}
    result = bp.study(
        Design.records,
        events=[3, 4],
        target=bp.Reliability([1, 2]),
        parameters={"shape": [1, 2]},
        prior=bp.InvertedGamma(mu=[1, 2], nu=3),
        alpha=[0.05, 0.5],
        **shared,
    )
    assert result["mse"].dims == ("estimator", "events", "shape", "alpha", "mu", "t")
    alone = bp.study(
        Design.records(4),
        target=bp.Reliability(1),
        parameters={"shape": 2},
        prior=bp.InvertedGamma(mu=1, nu=3),
        alpha=0.5,
        **shared,
    )
    xr.testing.assert_equal(result.sel(events=4, t=1, shape=2, mu=1, alpha=0.5, drop=True), alone)


def test_designs_by_label_and_dataarrays_by_name():
    shapes = xr.DataArray([1.0, 3.0], dims="case")
    result = bp.study(
        {"mine": bp.Complete([1, 2, 3]), "records": Design.records(3)},
        "weibull",
        bp.Quantile(0.5),
        theta=100**shapes,
        parameters={"shape": shapes},
        replications=2,
    )
    assert dict(result["truth"].sizes) == {"design": 2, "case": 2}
    medians = stats.weibull_min([1, 3], scale=100).median()
    np.testing.assert_allclose(result["truth"].sel(design="records"), medians)


def test_a_wrong_family_shows_as_bias():
    true = bp.family("weibull", shape=2)
    result = bp.study(
        Design.complete(400), true, bp.Reliability(0.3), fitted="exponential", replications=20
    ).sel(estimator="mle")
    life = stats.weibull_min(2)
    assert agrees(result, "bias", np.exp(-0.3 / life.mean()) - life.sf(0.3))
    assert result["coverage"] == 0 < result["coverage_se"]
    assert noted(bp.study(events=3, family=true, fitted="exponential", replications=2), "θ means")
    assert not noted(bp.study(events=3, family=true, fitted="weibull", replications=2), "θ means")


def test_the_bayes_risk_when_theta_is_drawn_from_the_prior():
    prior = bp.InvertedGamma(mu=9, nu=10)
    result = bp.study(events=2, theta=prior, prior=prior, estimators="bayes", replications=400)
    assert agrees(result, "coverage", 0.95)
    assert agrees(result, "mse", stats.invgamma(10, scale=9).moment(2) / (10 + 2 - 1))


def test_a_pair():
    design = Design.pair(strength=Design.complete(4), stress=Design.records(3))
    result = bp.study(design, theta=3, estimators="umvue", ratio=[1, 4], replications=200)
    assert result["truth"].values == pytest.approx(0.75) and agrees(result, "bias", 0)
    law = stats.f(8, 6)
    power = 1 - np.diff(law.cdf(4 * law.ppf([0.025, 0.975])))[0]
    assert agrees(result, "rejection_rate", np.array([0.05, power]))

    shapes = {"shape": 3, "stress_shape": 1}
    result = bp.study(design, "weibull", parameters=shapes, fitted="rayleigh", replications=2)
    truth = integrate.quad(lambda y: np.exp(-(y**3) - y), 0, np.inf)[0]
    assert result["truth"] == pytest.approx(truth)


def test_a_fleet_reports_its_share_on_the_boundary():
    design = Design.fleet(Design.exposure(time=5), units=6)
    theta = bp.InvertedGamma(mu=8, nu=8)
    result = bp.study(design, target=bp.Power(-1), theta=theta, baseline="mle", replications=60)
    fleets = bp.simulate(design, theta=theta, size=60, seed=0)
    # With equal exposures, the marginal likelihood has no finite peak unless counts overdisperse.
    pooled = [fleet.terms.exact.var() <= fleet.terms.exact.mean() for fleet in fleets]
    assert result["boundary_share"] == pytest.approx(np.mean(pooled))
    assert agrees(result.sel(estimator="mle"), "mse", 1 / 5)
    assert result["efficiency"].sel(estimator="eb") > 1


def test_infinite_estimates_and_failed_fits_are_counted():
    design = Design.type1(4, time=0.25)
    result = bp.study(design, estimators=["mle", "eb", "umvue"], replications=100)
    none = sum(s.n_failed == 0 for s in bp.simulate(design, size=100, seed=0))
    mle = result.sel(estimator="mle")
    assert mle["bias"] == mle["mse"] == np.inf and np.isnan(mle["mse_se"])
    assert mle["infinite_share"] == none / 100 and np.isfinite(mle["median_error"])
    assert result["failed_fits"].values.tolist() == [0, none, 100]
    assert result["failed_fits_by_reason"].values.tolist() == [[0, 0, 100], [0, none, 0]]
    assert "without failures" in result["reason"].values[1]
    assert np.isnan(result["mse"].sel(estimator="umvue"))
    assert noted(result, "fits failed for eb, umvue") and noted(result, "mle were infinite")


def test_an_infinite_moment_that_no_sample_shows_is_noted():
    rare = {"design": Design.type1(30, time=1), "estimators": "mle", "replications": 5}
    assert noted(bp.study(**rare), "true bias and MSE are infinite")
    assert not noted(bp.study(**rare, target=bp.Power(-1)), "infinite")
    # E(1/S²) diverges with one failure.
    heavy = bp.study(events=1, target=bp.Power(-1), estimators="mle", replications=300)
    assert noted(heavy, "far larger or infinite")


@pytest.mark.parametrize("shape", [0.0, 0.5, 1.5])
def test_tail_shape(shape):
    values = stats.genpareto(shape).rvs(100_000, random_state=1)
    assert tail_shape(values) == pytest.approx(shape, abs=4 * (1 + shape) / np.sqrt(948))


def test_the_error_of_a_ratio_is_its_spread():
    below, extra = np.random.default_rng(1).exponential(size=(2, 1000, 200))
    ratios, errors = np.transpose(list(map(ratio_and_error, below + extra, below)))
    assert errors.mean() == pytest.approx(ratios.std(), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"events": None}, "Give a design"),
        ({"design": Design.records(3)}, "function of the number"),
        ({"events": None, "design": [Design.records(3)] * 2}, "different labels"),
        ({"events": None, "design": [Design.records(3), bp.datasets.pumps()]}, "mixture"),
        ({"family": "weibull"}, "true shape"),
        ({"parameters": {"shape": 2}}, "does not leave free"),
        ({"family": "weibull", "parameters": {"shape": 0}}, "shape must be a positive"),
        ({"estimators": "mel"}, "Did you mean 'mle'"),
        ({"estimators": "bayes"}, "needs a prior"),
        ({"sid": "lower"}, "Did you mean 'side'"),
        ({"ratio": 1, "guess": 1}, "not both"),
        ({"alpha": [0.05, 1]}, "alpha must be"),
        ({"nu": [1, 2], "prior": bp.InvertedGamma(mu=1, nu=[1, 2])}, "both be the dimension"),
        ({"replications": 1}, "at least 2"),
        ({"client": 4}, "dask.distributed.Client"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(bp.DataError, match=message):
        bp.study(**{"events": 3, "replications": 3} | arguments)


def test_an_infinite_truth_is_refused():
    with pytest.raises(bp.NoEstimateError, match="true mean life is infinite"):
        bp.study(events=3, family=bp.family("lomax", scale=1), target=bp.Mean(), theta=2)


def test_in_process_it_loads_no_dask_and_shows_a_bar_only_on_a_terminal(monkeypatch, capsys):
    code = (
        "import sys, bayespt as bp; bp.study(events=3, replications=2);"
        "assert 'distributed' not in sys.modules"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert not (run.stdout + run.stderr).strip()
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    bp.study(events=3, replications=2, progress=False)
    assert not capsys.readouterr().err
    bp.study(events=3, replications=2)
    assert "Simulating" in capsys.readouterr().err
