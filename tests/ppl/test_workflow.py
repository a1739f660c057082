"""What a PyMC user does with a model and a posterior: set_data, observe, do, and ArviZ's checks."""

import numpy as np
import pymc as pm
import pytensor
import pytest
import xarray as xr
from scipy import stats

import bayespt as bp
from bayespt.ppl import compat, nuts
from tests.cases import SAMPLES, TIMES
from tests.ppl.graphs import evaluate

pytestmark = pytest.mark.usefixtures("interpreted")
PRIOR = bp.InvertedGamma(mu=4, nu=3)
CENSORED = bp.Censored(TIMES, [True, False, True, True])
SLOPES = xr.Dataset({"slope": (("chain", "draw"), np.ones((1, 200)))}, {"chain": [0]})


def predicted(model, trace, name, **options):
    drawn = pm.sample_posterior_predictive(
        trace, model, var_names=[name], random_seed=1, progressbar=False, **options
    )
    return compat.to_groups(drawn)["predictions" if options else "posterior_predictive"][name]


def regression(data, dims):
    with pm.Model(coords={"row": range(4)}) as model:
        load = pm.Data("load", np.arange(4.0), dims=dims)
        bp.observe("life", data, log_theta=pm.Normal("slope") * load, dims=dims)
    return model


def assert_exponential(lives, log_means):
    assert lives.shape == (1, 200, len(log_means))
    assert stats.kstest(np.ravel(lives / np.exp(log_means)), "expon").pvalue > 1e-3


@pytest.mark.parametrize(("rows", "dims"), [(1, None), (3, "row"), (7, None)])
def test_new_covariates_are_predicted_for_or_refused(rows, dims):
    load, trace = np.linspace(5, -5, rows), SLOPES.assign_coords(draw=range(200))
    complete, censored = regression(bp.Complete(TIMES), dims), regression(CENSORED, dims)
    for model in (complete, censored):
        pm.set_data({"load": load}, model, coords={"row": range(rows)} if dims else None)
    lives = predicted(complete, trace, "life", predictions=True)
    assert_exponential(lives, load)
    assert dims in (None, lives.dims[-1])
    with pytest.raises(bp.DataError, match="no longer has one value for each of the 4 rows"):
        predicted(censored, trace, "life", predictions=True)
    with pytest.raises(bp.DataError, match="no longer has"):
        evaluate(censored, censored.logp(), {"slope": 1})
    with censored:
        bp.observe("new", None, log_theta=censored["slope"] * censored["load"], dims=dims)
    assert_exponential(predicted(censored, trace, "new", predictions=True), load)


@pytest.mark.parametrize("design", ["complete", "censored", "type2"])
def test_dims_name_the_values(design):
    with pm.Model() as model:
        bp.observe("life", SAMPLES[design], theta=1, dims=("item",))
    drawn = pm.sample_prior_predictive(2, model=model)
    assert drawn.prior_predictive["life"].dims == ("chain", "draw", "item")
    assert drawn.observed_data["life"].dims == ("item",)
    for dims, message in (("few", "has the length 2"), (("a", "b"), "one dimension")):
        with pm.Model(coords={"few": [1, 2]}), pytest.raises(bp.DataError, match=message):
            bp.observe("life", SAMPLES[design], theta=1, dims=dims)


def data_log_density(model, **point):
    point = dict.fromkeys((each.name for each in model.value_vars), 0.0) | point
    return float(evaluate(model, model.logp(model.observed_RVs), point))


@pytest.mark.parametrize(
    ("data", "new", "events", "total"),
    [
        (bp.Complete([1, 2, 3]), [9, 4, 5], 3, 18),
        (bp.TypeII([1, 2, 3], n=5), [4, 5, 9], 3, 36),
        (bp.Records([1, 2, 3]), [4, 5, 9], 3, 9),
        (bp.Exposure(2, 30), [7], 7, 30),
    ],
)
def test_other_values_can_be_observed_where_they_say_all(data, new, events, total):
    model = pm.do(bp.model(data), {"log_theta": np.log(6)})
    model = pm.observe(model, {"observed": np.array(new, dtype=float)})
    assert data_log_density(model) == pytest.approx(-events * np.log(6) - total / 6)


@pytest.mark.parametrize(
    ("data", "family", "new", "message"),
    [
        (bp.Censored([100, 200, 500], [1, 1, 0]), "exponential", [500] * 3, "which units failed"),
        (bp.Intervals([0, 1], [1, 2]), "exponential", [1, 1], "which units failed"),
        (bp.TypeII([1, 2, 3], n=5), "exponential", [9, 4, 5], "keep the order"),
        (bp.TypeII([1, 3, 3], n=5), "exponential", [4, 5, 9], "and the ties"),
        (bp.Complete([1, 2, 3]), "pareto", [4, 5, 9], "threshold"),
    ],
)
@pytest.mark.parametrize("holder", [np.asarray, pytensor.shared])
def test_other_values_are_refused_where_they_do_not(data, family, new, message, holder):
    model = bp.model(data, family)
    new = pytensor.tensor.specify_shape(holder(np.array(new, dtype=float)), len(new))
    with pytest.raises(bp.DataError, match=message):
        data_log_density(pm.observe(model, {"observed": new}))


@pytest.mark.parametrize("given", [{"theta": 6.0}, {"log_theta": np.log(6)}])
def test_do_reaches_the_data_and_the_targets(given):
    model = pm.do(bp.model(CENSORED, prior=PRIOR, targets=bp.Reliability(3)), given)
    assert data_log_density(model) == pytest.approx(-3 * np.log(6) - sum(TIMES) / 6)
    trace = bp.posterior(CENSORED, targets=bp.Reliability(3), draws=3, chains=1)
    np.testing.assert_allclose(predicted(model, trace, "reliability"), np.exp(-0.5))


def test_do_on_the_mu_of_a_fleet_reaches_its_units():
    model = pm.do(bp.model(bp.datasets.pumps()), {"mu": 3.0, "nu": 2.0, "log_mu": 9.0})
    theta = pm.draw(model["theta"], 100, random_seed=1)
    assert stats.kstest(theta.ravel(), stats.invgamma(2, scale=3).cdf).pvalue > 1e-3


def test_a_theta_that_overflows_still_has_a_gradient_and_predictions():
    data = bp.Complete(1e9 * np.linspace(0.99, 1.01, 9))
    model = bp.model(data, "weibull")
    slopes = pytensor.grad(model.logp(), model.value_vars)
    assert np.all(np.abs(evaluate(model, slopes, model.initial_point())) < 10)
    trace = bp.posterior(data, "weibull", draws=5, chains=1, seed=1)
    assert np.isinf(trace.posterior["theta"]).all()
    np.testing.assert_allclose(predicted(model, trace, "observed"), 1e9, rtol=0.2)


@pytest.mark.parametrize("pair", [False, True])
def test_arviz_checks_a_posterior_against_the_draws_of_the_model(pair, tmp_path):
    az, lives = compat.arviz(), bp.Complete(-np.log(np.linspace(0.05, 0.95, 12)))
    data = bp.Pair(bp.Complete(TIMES), lives) if pair else lives
    result = bp.posterior(data, prior=PRIOR, draws=300, chains=2, seed=1)
    assert result.observed_data["observed"].values[-12:].tolist() == lives.times.tolist()
    bp.save(result, tmp_path / "result.nc")
    result = bp.load(tmp_path / "result.nc")
    pm.sample_posterior_predictive(
        result, bp.model(data), extend_inferencedata=True, random_seed=2, progressbar=False
    )
    assert az.loo(result).n_data_points == 12 + 4 * pair
    name = "observed_stress" if pair else "observed"
    if hasattr(az, "plot_ppc"):
        assert np.size(az.plot_ppc(result, num_pp_samples=2)) == 1 + pair
        found = az.loo_pit(result, y=name)
    else:
        found = az.loo_pit(result)[name]
    wanted = stats.lomax.cdf(lives.times, 3 + 11, scale=4 + lives.times.sum() - lives.times)
    np.testing.assert_allclose(found, wanted, atol=4 * np.sqrt(0.25 / 600))


@pytest.mark.parametrize("notes", [0, 1, 2])
@pytest.mark.parametrize("save", [bp.save, lambda result, path: result.to_netcdf(path)])
def test_notes_come_back_from_a_file_that_arviz_reads(notes, save, tmp_path):
    result = bp.posterior(CENSORED, "weibull", prior=PRIOR, draws=10)
    wanted = result.posterior.attrs["notes"] = result.posterior.attrs["notes"][:notes]
    assert len(wanted) == notes
    save(result, path := str(tmp_path / "result.nc"))
    assert bp.summary(compat.arviz().from_netcdf(path)).attrs["notes"] == wanted


@pytest.mark.parametrize("at", [5, 30, 110])
def test_ctrl_c_stops_nuts_at_once(at, monkeypatch):
    """Three chains of 20 steps of tuning and 20 draws, interrupted at the step `at`."""
    step, calls = pm.NUTS.astep, []

    def interrupted(self, *point):
        calls.append(None)
        if len(calls) == at:
            raise KeyboardInterrupt
        return step(self, *point)

    monkeypatch.setattr(pm.NUTS, "astep", interrupted)
    monkeypatch.setattr(nuts, "_TUNING", 20)
    monkeypatch.setattr(nuts, "find_spec", lambda name: None)
    with pytest.raises(KeyboardInterrupt):
        bp.posterior(bp.Exposure(3, 10), method="nuts", draws=20, chains=3)
    assert len(calls) <= at + 2


@pytest.mark.filterwarnings("ignore::bayespt.ReliabilityWarning")
def test_a_nutpie_that_pymc_refuses_gives_way_to_its_own_sampler(monkeypatch):
    sample = pm.sample

    def refusing(*arguments, nuts_sampler, **options):
        if nuts_sampler == "nutpie":
            raise ImportError("pymc requires nutpie>=9.")
        return sample(*arguments, nuts_sampler=nuts_sampler, **options)

    monkeypatch.setattr(pm, "sample", refusing)
    monkeypatch.setattr(nuts, "_TUNING", 20)
    monkeypatch.setattr(nuts, "find_spec", lambda name: True)
    attrs = bp.posterior(bp.Exposure(3, 10), method="nuts", draws=20, chains=1).posterior.attrs
    assert attrs["sampler"] == "pymc"
    assert any(note.endswith("failed: pymc requires nutpie>=9.") for note in attrs["notes"])
