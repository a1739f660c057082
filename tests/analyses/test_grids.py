"""The grid functions: their layout, their check values and their refusals."""

import numpy as np
import pytest
import xarray as xr
from scipy import integrate, special, stats

import bayespt as bp
from bayespt.analyses.grids import setting

THETA = bp.Power(1)


def pretest_mse(ratio, alpha, k=7):
    """Of pretest_mle for θ = 1, from χ² probabilities."""
    ends = ratio * stats.gamma.ppf(alpha / 2, k), ratio * stats.gamma.isf(alpha / 2, k)
    m0, m1, m2 = (
        special.gammainc(k + j, ends[1]) - special.gammainc(k + j, ends[0]) for j in range(3)
    )
    return 1 / k + (ratio - 1) ** 2 * m0 - ((k + 1) / k * m2 - 2 * m1 + m0)


def test_each_sequence_is_a_dimension_and_each_cell_its_own_call():
    names, prior = ["pretest_bayes", "pvalue_eb"], bp.InvertedGamma(mu=[2, 5], nu=[3, 4])
    axes = {"events": [2, 9], "ratio": [0.5, 2], "alpha": [0.01, 0.2], "theta": [1, 3]}
    result = bp.risk(bp.Reliability([0.1, 2]), names, prior=prior, nu=[1, 6], **axes)
    assert result.mse.dims == ("estimator", *axes, "t", "mu", "nu", "eb_nu")
    assert result.events.dtype.kind == "i" and result.attrs["kind"] == "risk"
    for index in np.random.default_rng(0).integers(2, size=(6, 8)):
        cell = result.isel(dict(zip(result.mse.dims[1:], index, strict=True)))
        at = {name: cell[name].item() for name in result.mse.dims[1:]}
        prior = bp.InvertedGamma(mu=at.pop("mu"), nu=at.pop("nu"))
        alone = bp.risk(bp.Reliability(at.pop("t")), names, prior=prior, nu=at.pop("eb_nu"), **at)
        np.testing.assert_allclose(cell.to_dataarray(), alone.to_dataarray(), rtol=1e-8)


def test_blocks_report_progress_and_fill_every_cell(monkeypatch):
    monkeypatch.setattr(setting, "BLOCK", 20)
    calls, ratio, events = [], np.geomspace(0.2, 5, 31), np.array([3, 7, 8])
    result = bp.risk(
        THETA,
        "pretest_mle",
        events=events,
        ratio=ratio,
        on_progress=lambda *call: calls.append(call),
    )
    np.testing.assert_allclose(result.mse[0], pretest_mse(ratio, 0.05, events[:, None]), rtol=1e-10)
    assert len(calls) > 4 and calls == sorted(calls) and calls[-1] == (93, 93)


def test_chunked_arguments_stay_lazy():
    dask = pytest.importorskip("dask")

    def refuse(*args, **kwargs):
        raise AssertionError("The grid was computed.")

    ratio = np.geomspace(0.2, 5, 12)
    ratio = xr.DataArray(ratio, coords={"ratio": ratio})
    times = xr.DataArray([0.5, 1, 2], dims="t")
    target, names = bp.Reliability(times.chunk(2)), ["umvue", "pretest_mle"]
    huge = xr.DataArray(dask.array.ones(10**9, chunks=10**7), dims="case")
    with dask.config.set(scheduler=refuse):
        lazy = bp.risk(target, names, events=[3, 7], ratio=ratio.chunk(5))
        assert bp.risk(THETA, names, events=3, ratio=huge).mse.shape == (2, 10**9)
        bad = bp.risk(THETA, names, events=3, ratio=-ratio.chunk(5))
    assert lazy.mse.chunks is not None
    eager = bp.risk(bp.Reliability(times), names, events=[3, 7], ratio=ratio)
    xr.testing.assert_allclose(lazy.compute(), eager, rtol=1e-8, atol=1e-10)
    with pytest.raises(bp.DataError, match="ratio must be"):
        bad.compute()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alpha": 1}, "alpha must be"),
        ({"events": 0}, "events must be"),
        ({"events": 2.5}, "events must be"),
        ({"events": None}, "events must be"),
        ({"ratio": [1, -1]}, "ratio must be"),
        ({"theta": np.nan}, "theta must be"),
        ({"min_efficiency": 1.2}, "min_efficiency must be"),
        ({"estimators": "pretset_mle"}, "Did you mean 'pretest'"),
        ({"estimators": []}, "estimators is empty"),
        ({"estimators": "bayes"}, "needs a prior"),
        ({"stress_events": 3}, "stress_events goes with"),
        ({"target": bp.StressStrength()}, "needs stress_events"),
        ({"target": bp.Reliability(1), "family": "weibull"}, "needs the shape"),
        ({"events": range(1, 10**6), "ratio": range(1, 10**9)}, "limit is 50,000,000"),
    ],
)
def test_an_impossible_argument_is_refused_by_name(options, words):
    with pytest.raises(bp.DataError, match=words):
        bp.risk(**{"target": THETA, "estimators": "pretest_mle", "events": 5, **options})


def test_a_baseline_replaces_each_estimators_own_base():
    result = bp.risk(THETA, ["scaled", "pretest_umvue"], events=7, scale=7 / 8, baseline="mle")
    np.testing.assert_allclose(result.efficiency, [8 / 7, 1 / 7 / pretest_mse(1, 0.05)])
    assert "alpha" in result.coords and "weight" not in result.coords


def test_superiority():
    result = bp.superiority(THETA, "pretest_umvue", events=[7, 30])
    seven = result.sel(events=7)
    np.testing.assert_allclose([seven.lower, seven.upper], [0.72157, 1.34790], atol=1e-5)
    ratio = np.geomspace(0.5, 4, 20_001)
    for k in (7, 30):
        efficiency, row = 1 / k / pretest_mse(ratio, 0.05, k), result.sel(events=k)
        np.testing.assert_allclose(
            [row.worst, row.best], [efficiency.min(), efficiency.max()], 1e-6
        )
        assert row.worst_at == pytest.approx(ratio[efficiency.argmin()], rel=2e-4)
    near_one = bp.superiority(bp.Reliability(0.01), "pretest_mle", events=4, alpha=0.05)
    check = bp.risk(bp.Reliability(0.01), "pretest_mle", events=4, ratio=near_one.lower.item())
    assert check.efficiency.item() == pytest.approx(1, abs=1e-7)


def test_choose_alpha_keeps_its_floor():
    alpha = bp.choose_alpha(THETA, "pretest_umvue", events=7, min_efficiency=0.8)
    assert type(alpha) is float and alpha == pytest.approx(0.58303, abs=1e-5)
    result = bp.superiority(THETA, "pretest_umvue", events=7, alpha=alpha)
    assert 0.8 <= result.worst < 0.80001 and result.at_guess == pytest.approx(1.0454, abs=1e-4)
    with pytest.raises(bp.DataError, match="does not depend on alpha"):
        bp.choose_alpha(THETA, "pvalue_mle", events=7)


def test_choose_alpha_by_minimax_regret():
    alphas = np.concatenate([[1e-12], np.linspace(0.002, 1, 500)])
    mse = pretest_mse(np.geomspace(0.05, 20, 400)[:, None], alphas)
    regret = (mse - mse.min(axis=1, keepdims=True)).max(axis=0)
    alpha = bp.choose_alpha(THETA, "pretest_mle", events=7)
    assert alpha == pytest.approx(alphas[regret.argmin()], abs=0.002)


def test_coverage_and_length():
    plain = bp.coverage(THETA, "equal_tail", events=7, ratio=[0.3, 1])
    np.testing.assert_allclose([plain.coverage, plain.length], [[0.95] * 2, [1.951232] * 2], 1e-6)
    assert bp.coverage(THETA, "pratt", events=7).length == pytest.approx(1.555536, abs=1e-6)
    assert bp.coverage(THETA, "pretest", events=7, ratio=1.8658).coverage == pytest.approx(
        0.2504, abs=1e-4
    )
    both = bp.coverage(THETA, ["equal_tail", "pratt"], events=7).length
    assert both.dims == ("interval",)
    np.testing.assert_allclose(both, [1.951232, 1.555536], atol=1e-6)
    assert np.isposinf(bp.coverage(bp.Power(-1), "equal_tail", events=1).length)
    pair = bp.coverage(bp.StressStrength(), "equal_tail", events=3, stress_events=5, theta=2)
    low, high = stats.f.ppf([0.025, 0.975], 6, 10)
    length = stats.f(6, 10).expect(lambda f: 2 * f / (low + 2 * f) - 2 * f / (high + 2 * f))
    np.testing.assert_allclose([pair.coverage, pair.length], [0.95, length], rtol=1e-7)


def test_bayes_risk_of_theta_has_closed_forms():
    k, mu, nu = 4, 6.0, np.array([2.2, 5, 400])
    result = bp.bayes_risk(THETA, ["mle", "bayes"], events=k, prior=bp.InvertedGamma(mu=mu, nu=nu))
    square = mu**2 / ((nu - 1) * (nu - 2))
    np.testing.assert_allclose(result.mse, [square / k, square / (k + nu - 1)], rtol=1e-8)
    np.testing.assert_allclose(result.bias, 0, atol=1e-8)
    heavy = bp.bayes_risk(THETA, "umvue", events=k, prior=bp.InvertedGamma(mu=mu, nu=[0.5, 2]))
    assert np.isposinf(heavy.mse).all()


def test_bayes_risk_holds_the_guess_and_favours_the_true_prior():
    prior, law = bp.InvertedGamma(mu=6, nu=4), stats.invgamma(4, scale=6)
    expected = integrate.quad(
        lambda theta: theta**2 * pretest_mse(2 / theta, 0.05) * law.pdf(theta), 0, np.inf
    )[0]
    result = bp.bayes_risk(THETA, "pretest_mle", events=7, prior=prior, guess=2)
    assert result.mse.item() == pytest.approx(expected, rel=1e-7)
    target, names = bp.Reliability(1), ["bayes", "mle", "umvue", "eb"]
    mse = bp.bayes_risk(target, names, events=3, prior=prior, nu=4).mse
    assumed = bp.InvertedGamma(mu=[3, 6, 12], nu=4)
    others = bp.bayes_risk(target, "bayes", events=3, prior=prior, assumed_prior=assumed).mse
    assert mse.argmin("estimator") == 0 and others.argmin("assumed_mu") == 1
    with pytest.raises(bp.DataError, match="guess must be"):
        bp.bayes_risk(target, "pretest_mle", events=3, prior=prior, guess=2)


def test_bayes_risk_under_a_vague_prior():
    # With one event the UMVUE is 0 or 1, so its MSE is R - R², whose prior mean is known.
    times, nu = np.array([1e-6, 1, 20]), 0.05
    prior = bp.InvertedGamma(mu=2, nu=nu)
    result = bp.bayes_risk(bp.Reliability(times), "umvue", events=1, prior=prior)
    first, second = (np.expm1(-nu * np.log1p(n * times / 2)) for n in (1, 2))
    np.testing.assert_allclose(result.mse[0], first - second, rtol=1e-8)


def test_asymptotic_risk():
    result = bp.asymptotic_risk([0, 1, 2, 1e9])
    np.testing.assert_allclose(result.efficiency, [3.582939, 0.795951, 0.4104, 1], atol=1e-6)
    z = np.random.default_rng(1).normal([1.5, 0], size=(400_000, 2))
    error = z * ((z**2).sum(axis=1, keepdims=True) > stats.chi2.isf(0.05, 2)) - [1.5, 0]
    joint = bp.asymptotic_risk(1.5, parameters=2)
    for name, values in (("bias", error[:, 0]), ("mse", (error**2).mean(axis=1))):
        assert abs(values.mean() - joint[name]) < 4 * values.std() / np.sqrt(values.size)


def test_guarded_says_where_it_has_no_floor():
    family = bp.family("inverse_weibull", shape=2)
    grid = bp.risk(bp.Hazard(1), "guarded_mle", events=7, family=family)
    table = bp.estimate(bp.Complete(range(1, 8)), family, bp.Hazard(4), guess=0.4, prices=False)
    for result in (grid, table):
        assert any("no floor" in note for note in result.notes)
    for target in (THETA, bp.Reliability(1)):
        assert bp.risk(target, "guarded_mle", events=7).notes == []


def test_a_base_that_jumps_over_the_guess_has_no_pretest_interval():
    result = bp.coverage(bp.Reliability(1), "pretest", base="umvue", events=[1, 2])
    assert np.isnan(result.coverage).values.tolist() == [True, False]
    assert "does not exist" in result.notes[0]
