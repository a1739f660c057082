"""The rules and intervals on data, and their prices."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import bayespt as bp

RECORDS = bp.Records([0.96, 4.15, 8.01, 31.75, 33.91, 36.71, 72.89])
WEIBULL = bp.family("weibull", shape=0.7708)
PAIR = bp.Pair(strength=bp.Complete([1, 2, 3, 4, 7]), stress=bp.Complete([1, 2, 0.4]))
PRIOR = bp.InvertedGamma(mu=6, nu=3)
RULES = ["pretest", "blend", "reversed", "pvalue", "shrink", "guarded"]


def test_the_worked_example():
    table = bp.estimate(RECORDS, WEIBULL, guess=3.5)
    assert table.estimator.values.tolist() == [
        *("mle", "umvue", "eb", "pretest_mle", "pretest_umvue", "pretest_eb"),
        *("pvalue_mle", "shrink_mle", "guarded_mle"),
    ]
    np.testing.assert_allclose(table.estimate[3:], [3.5] * 3 + [3.627298, 3.526751, 3.5], atol=1e-6)
    assert set(table.interval.values) == {"exact"}
    guarded, pretest = (table.sel(estimator=name) for name in ("guarded_mle", "pretest_umvue"))
    assert guarded.efficiency_at_guess == pytest.approx(2.982774, abs=1e-6)
    assert guarded.worst_efficiency == pytest.approx(0.8, abs=1e-5)
    assert pretest.worst_efficiency == pytest.approx(0.127, abs=5e-4)
    assert (table.worst_efficiency[:3] == 1).all()


def test_the_intervals_of_the_worked_example():
    pretest, pratt = (
        bp.estimate(RECORDS, WEIBULL, guess=3.5, interval=kind, estimators=["mle", "pretest_mle"])
        for kind in ("pretest", "pratt")
    )
    np.testing.assert_allclose([pretest.lower[1], pretest.upper[1]], [1.876, 8.7053], atol=5e-5)
    np.testing.assert_allclose([pratt.lower[1], pratt.upper[1]], [2.303058, 8.301706], atol=1e-6)
    assert pretest.worst_coverage[1] == pytest.approx(0.2503, abs=2e-4)
    assert pretest.interval.values.tolist() == ["exact", "pretest"]
    assert any("does not keep its level" in note for note in pretest.notes)


def test_guarded_clips_to_the_published_multiples():
    for guess, multiple in ((1e-3, 0.658494), (1e3, 1.091506)):
        table = bp.estimate(RECORDS, WEIBULL, guess=guess, estimators=["mle", "guarded_mle"])
        assert table.estimate[1] / table.estimate[0] == pytest.approx(multiple, abs=1e-6)


def test_the_pretest_interval_of_a_umvue_is_that_of_the_data_that_give_the_guess():
    target, options = bp.Reliability(2), {"interval": "pretest", "estimators": "pretest_umvue"}
    row = bp.estimate(bp.Complete([1, 2, 3, 6]), target=target, guess=0.6, **options)
    total = 2 / (1 - 0.6 ** (1 / 3))
    expected = np.exp(-2 * stats.gamma.ppf([0.975, 0.025], 4) / total)
    np.testing.assert_allclose([row.lower.item(), row.upper.item()], expected, rtol=1e-10)


def test_shrink_for_p_takes_its_moments_at_the_mles():
    odds, guess = (17 / 5) / (3.4 / 3), 0.6
    first, second = (
        integrate.quad(
            lambda f, n=n: (odds * f / (1 + odds * f) - guess) ** n * stats.f.pdf(f, 10, 6),
            0,
            np.inf,
        )[0]
        for n in (1, 2)
    )
    expected = guess + (0.75 - guess) ** 2 * first / second
    assert bp.estimate(PAIR, guess=guess, estimators="shrink_mle").estimate == pytest.approx(
        expected
    )


def simulated(law, events, size, rng):
    """Complete samples, as the units of a fleet so that one call estimates them all."""
    lives = law.rvs((size, events), random_state=rng)
    return bp.Fleet({str(unit): bp.Complete(row) for unit, row in enumerate(lives)})


def assert_agrees(estimates, truth, exact):
    for name in exact.estimator.values:
        error = estimates[name] - truth
        for moment, values in (("bias", error), ("mse", error**2)):
            margin = 4 * values.std() / np.sqrt(values.size)
            assert abs(values.mean() - exact[moment].sel(estimator=name)) < margin, (name, moment)


@pytest.mark.parametrize(
    ("target", "family", "law", "wrong", "value"),
    [
        (
            bp.Power(1),
            "exponential",
            stats.expon(scale=2),
            stats.expon(scale=3),
            lambda law: law.mean(),
        ),
        (
            bp.Quantile(0.1),
            bp.family("weibull", shape=2),
            stats.weibull_min(2, scale=2**0.5),
            stats.weibull_min(2, scale=3**0.5),
            lambda law: law.ppf(0.1),
        ),
        (
            bp.Reliability(0.8),
            bp.family("inverse_weibull", shape=2),
            stats.invweibull(2, scale=2**-0.5),
            stats.invweibull(2, scale=3**-0.5),
            lambda law: law.sf(0.8),
        ),
        (
            bp.Hazard(0.8),
            bp.family("inverse_weibull", shape=2),
            stats.invweibull(2, scale=2**-0.5),
            stats.invweibull(2, scale=3**-0.5),
            lambda law: law.pdf(0.8) / law.sf(0.8),
        ),
    ],
    ids=["theta", "quantile", "falling reliability", "falling hazard"],
)
def test_simulated_data_agree_with_the_exact_risk(target, family, law, wrong, value):
    names = [f"{rule}_mle" for rule in RULES] + ["pretest_scaled", "blend_median"]
    if not isinstance(target, bp.Hazard):
        names += ["shrink_umvue", "guarded_umvue", "shrink_bayes"]
    fleet = simulated(law, 5, 3000, np.random.default_rng(5))
    table = bp.estimate(fleet, family, target, guess=value(wrong), prior=PRIOR, estimators=names)
    exact = bp.risk(target, names, events=5, theta=2, ratio=1.5, family=family, prior=PRIOR)
    assert_agrees(dict(zip(names, table.estimate.values, strict=True)), value(law), exact)


def test_simulated_pairs_agree_with_the_exact_risk():
    rng, names = np.random.default_rng(6), [f"{rule}_mle" for rule in RULES] + ["pvalue_umvue"]
    pairs = (
        bp.Pair(
            strength=bp.Complete(rng.exponential(2, 4)), stress=bp.Complete(rng.exponential(1, 3))
        )
        for _ in range(300)
    )
    rows = np.array(
        [bp.estimate(pair, guess=0.8, estimators=names, prices=False).estimate for pair in pairs]
    )
    exact = bp.risk(bp.StressStrength(), names, events=4, stress_events=3, theta=2, ratio=2)
    assert_agrees(dict(zip(names, rows.T, strict=True)), 2 / 3, exact)


@pytest.mark.parametrize("kind", ["pretest", "pratt"])
def test_simulated_intervals_agree_with_the_exact_coverage_and_length(kind):
    fleet = simulated(stats.expon(scale=2), 4, 3000, np.random.default_rng(7))
    target, truth = bp.Reliability(1), np.exp(-1 / 2)
    table = bp.estimate(
        fleet, target=target, guess=np.exp(-1 / 6), interval=kind, estimators="pretest_umvue"
    )
    exact = bp.coverage(target, kind, events=4, theta=2, ratio=3, base="umvue")
    lower, upper = table.lower.values, table.upper.values
    for name, values in (
        ("coverage", (lower <= truth) & (truth <= upper)),
        ("length", upper - lower),
    ):
        assert abs(values.mean() - exact[name]) < 4 * values.std() / np.sqrt(values.size)


designs = {
    "events": st.integers(1, 20) | st.integers(1, 10_000),
    "power": st.floats(-2, -0.05) | st.floats(0.05, 3),
}
RATIOS = np.concatenate([np.geomspace(1e-3, 1e3, 61), np.geomspace(0.8, 1.25, 40)])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(floor=st.floats(0.3, 0.99), **designs)
def test_guarded_never_falls_below_its_floor(events, power, floor):
    events = max(events, int(-2 * power) + 2 if power < 0 else 1)
    names = ["guarded_mle", "guarded_umvue"]
    result = bp.risk(bp.Power(power), names, events=events, ratio=RATIOS, min_efficiency=floor)
    assert (result.efficiency >= floor * (1 - 1e-8)).all()


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    events=st.integers(1, 100),
    stress_events=st.none() | st.integers(1, 100),
    base=st.sampled_from(["mle", "umvue"]),
    floor=st.sampled_from([0.5, 0.8, 0.95]),
    logit=st.floats(-8, 20),
)
def test_a_guarded_probability_keeps_its_floor(events, stress_events, base, floor, logit):
    guessed = np.exp(logit) if stress_events else 1 / np.log1p(np.exp(-logit))
    near = guessed * np.exp(np.linspace(-5, 5, 41) / events**0.5)
    theta = xr.DataArray(np.append(near, np.geomspace(0.01, 1e12, 100)), dims="truth")
    result = bp.risk(
        bp.StressStrength() if stress_events else bp.Reliability(1),
        f"guarded_{base}",
        events=events,
        stress_events=stress_events,
        theta=theta,
        ratio=guessed / theta,
        min_efficiency=floor,
    )
    assert result.efficiency.min() >= floor and result.efficiency.count() > 120


@pytest.mark.parametrize(("guess", "least"), [(0.5, 1.35), (0.9, 3.5), (0.99, 9.9)])
def test_a_guarded_reliability_gains_from_a_right_guess(guess, least):
    row = bp.estimate(RECORDS, target=bp.Reliability(1), guess=guess, estimators="guarded_mle")
    assert row.efficiency_at_guess > least and 0.8 <= row.worst_efficiency < 0.83


def test_a_guarded_p_gains_from_a_right_guess_and_mirrors_its_complement():
    lives = bp.Complete(range(1, 8)), bp.Complete(np.arange(1, 8) / 3)
    row, mirror = (
        bp.estimate(bp.Pair(strength=a, stress=b), guess=guess, estimators="guarded_mle")
        for (a, b), guess in ((lives, 0.9), (lives[::-1], 0.1))
    )
    assert row.efficiency_at_guess > 2.45 and 0.8 <= row.worst_efficiency < 0.83
    assert 0.75 < row.estimate < 0.9 and (row.estimate + mirror.estimate).item() == pytest.approx(1)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(level=st.floats(0.5, 0.999), **designs)
def test_pratt_never_falls_below_its_level(events, power, level):
    result = bp.coverage(bp.Power(power), "pratt", events=events, ratio=RATIOS, level=level)
    assert (result.coverage >= level - 1e-10).all()


def test_the_price_is_the_exact_risk_with_the_guess_held():
    times, theta0 = [1.0, 6.0], 4.0
    guess = np.exp(-np.array(times) / theta0)
    table = bp.estimate(bp.Complete([1, 2, 3, 4, 9]), target=bp.Reliability(times), guess=guess)
    ratio = xr.DataArray(np.geomspace(1 / 16, 16, 401), dims="case")
    names = ["pretest_mle", "pvalue_mle"]
    exact = bp.risk(bp.Reliability(times), names, events=5, ratio=ratio, theta=theta0 / ratio)
    rows = table.sel(estimator=names)
    np.testing.assert_allclose(rows.efficiency_at_guess, exact.efficiency.isel(case=200), rtol=1e-5)
    counted = np.exp(-exact.t * (ratio - 1) / theta0) > 1e-9
    worst = exact.efficiency.where(counted).min("case")
    np.testing.assert_allclose(rows.worst_efficiency[:, 0], worst[:, 0], rtol=1e-3)
    # At the later time efficiency is still falling where the search stops, between two ratios.
    beyond = exact.efficiency.where(~counted).max("case")
    assert beyond[1, 1] < rows.worst_efficiency[1, 1] < worst[1, 1]


def test_no_price_where_the_risk_is_not_exact():
    timed = bp.estimate(bp.Censored([1, 2, 3], [True, True, False]), guess=2)
    free = bp.estimate(bp.Complete([1, 2, 3, 5]), "weibull", bp.Reliability(2), guess=0.6)
    for table in (timed, free):
        assert "worst_efficiency" not in table
        assert any("price of the guess is not shown" in note for note in table.notes)
    assert any("not guaranteed" in note for note in timed.notes)


def test_a_unit_without_failures_costs_a_fleet_no_row():
    fleet = bp.Fleet({"a": bp.Complete([1, 2, 3]), "b": bp.Exposure(0, 4)})
    names = ["mle", "guarded_mle", "pretest_mle"]
    table = bp.estimate(fleet, guess=9, estimators=names, interval="pretest")
    alone = bp.estimate(bp.Complete([1, 2, 3]), guess=9, estimators=names, interval="pretest")
    for name in ("estimate", "lower", "worst_efficiency", "worst_coverage"):
        np.testing.assert_allclose(table[name].sel(unit="a"), alone[name])
    empty = table.sel(unit="b")
    assert empty.estimate.values.tolist() == [np.inf, np.inf, 9]
    np.testing.assert_allclose(empty.lower, 4 / stats.expon.isf(0.025))
    assert np.isnan(empty.worst_efficiency[1:]).all()
    assert any("leaves the mle estimate as it is" in note for note in table.notes)


def test_a_price_that_would_take_long_is_nan_with_a_note():
    times = np.linspace(0.1, 3, 5000)
    table = bp.estimate(RECORDS, target=bp.Reliability(times), guess=np.exp(-times / 9))
    assert np.isnan(table.worst_efficiency[3:]).all() and np.isfinite(table.estimate).all()
    assert any("would take long" in note for note in table.notes)


@pytest.mark.parametrize(
    ("data", "options", "error", "words"),
    [
        (RECORDS, {"family": "weibull", "estimators": "shrink_mle"}, bp.NoEstimateError, "free"),
        (PAIR, {"estimators": "guarded_median", "prior": PRIOR}, bp.NoEstimateError, "no limits"),
        (PAIR, {"estimators": "scaled"}, bp.NoEstimateError, "scale="),
        (bp.Exposure(0, 5), {"estimators": "guarded_mle"}, bp.NoEstimateError, "too few"),
        (RECORDS, {"interval": "pratt", "side": "lower"}, bp.DataError, "two sides"),
        (RECORDS, {"interval": "pratt", "guess": None}, bp.DataError, "needs a guess"),
        (RECORDS, {"interval": "plugin"}, bp.DataError, "Fleet"),
        (RECORDS, {"target": bp.Reliability(1), "guess": 1.5}, bp.DataError, "guess must be"),
    ],
)
def test_refusals(data, options, error, words):
    with pytest.raises(error, match=words):
        bp.estimate(data, **{"guess": 0.5, **options})


def test_a_users_rule_gets_its_exact_risk_without_declaring_its_jumps():
    @bp.register_rule("if_close")
    def if_close(trial):
        close = np.abs(np.log(trial.estimate / trial.guess)) < 0.3
        return np.where(close, np.sqrt(trial.estimate * trial.guess), trial.estimate)

    truth, guess = np.exp(-0.005), np.exp(-0.005 / 3)

    def squared_error(x):
        mle = np.exp(-0.01 / x)
        return (if_close(SimpleNamespace(estimate=mle, guess=guess)) - truth) ** 2 * x * np.exp(-x)

    jump = 0.01 / (0.3 - np.log(guess))
    mse = sum(
        integrate.quad(squared_error, *ends, epsabs=0, epsrel=1e-11)[0]
        for ends in ((1e-4, jump), (jump, 60))
    )
    mse += truth**2 * stats.gamma.cdf(1e-4, 2)
    result = bp.risk(bp.Reliability(0.005), "if_close_mle", events=2, ratio=3)
    assert result.mse.item() == pytest.approx(mse, rel=1e-8)
    row = bp.estimate(bp.Complete([4, 4]), guess=3.61, estimators="if_close_mle")
    assert row.estimate.item() == pytest.approx(3.8) and row.worst_efficiency < 1


def test_a_users_rule_that_needs_the_statistic_is_refused_without_one():
    bp.register_rule("counted")(lambda trial: trial.estimate * (trial.statistic.events > 0))
    with pytest.raises(bp.NoEstimateError, match="sufficient statistic"):
        bp.estimate(RECORDS, "weibull", guess=3, estimators="counted_mle")
    with pytest.raises(bp.DataError, match="built in"):
        bp.register_rule("pretest")
