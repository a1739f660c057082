"""Two-stage tests: the decision, the estimates, their interval and their exact risk."""

import numpy as np
import pytest
from scipy import integrate, stats

import bayespt as bp
from bayespt.notes import coded

BOTH = ["two_stage_mle", "two_stage_rates"]
THETA, DESIGN = bp.Power(1), {"events": 4, "second_events": 6}


def stages(*totals):
    parts = zip((4, 6), totals, strict=False)
    return bp.TwoStage(*(bp.Exposure(k, total, stopped="failure") for k, total in parts))


def simulated(theta, guess, size, k2=6):
    """The totals, whether the test stops, and the θ of both estimators, from their definitions."""
    s1, s2 = np.random.default_rng(2).gamma([[4], [k2]], theta, (2, size))
    stop = np.abs(stats.gamma.cdf(s1 / guess, 4) - 0.5) < 0.475
    mle = np.where(stop, (guess + s1 / 4) / 2, (s1 + s2) / (4 + k2))
    rates = np.where(stop, (1 / guess + 4 / s1) / 2, (16 / s1 + k2**2 / s2) / (4 + k2))
    return s1, s2, stop, np.stack([mle, 1 / rates])


def test_the_check_values():
    result = bp.risk(THETA, ["two_stage_mle", "mle"], ratio=[1, 2], **DESIGN)
    expected = {
        "mse": [[0.0585501, 0.326086], [0.25, 0.25]],
        "expected_events": [[4.3, 5.06022], [4, 4]],
        "efficiency": [[3.97195, 0.606037], [1, 1]],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(result[name], values, rtol=2e-6)


@pytest.mark.parametrize(
    ("target", "value"),
    [(bp.Power(-1), lambda x: 1 / x), (bp.Reliability(1.5), lambda x: np.exp(-1.5 / x))],
)
def test_the_exact_risk_agrees_with_a_simulation(target, value):
    errors = value(simulated(2, 5, 200_000)[3]) - value(2)
    exact = bp.risk(target, BOTH, theta=2, ratio=2.5, **DESIGN)
    for name, values in (("bias", errors), ("mse", errors**2)):
        margin = 4 * values.std(axis=1) / np.sqrt(values.shape[1])
        assert np.all(np.abs(values.mean(axis=1) - exact[name].values) < margin)


def test_averaged_rates_have_the_moments_of_their_stages():
    least, most = 2 * stats.gamma.ppf([0.025, 0.975], 4)

    def squared(s):
        if least < s < most:
            return (0.3 / 2 + 0.7 * 4 / s - 1) ** 2 * stats.gamma.pdf(s, 4)
        mean, variance = stats.invgamma.stats(6, scale=3.6)
        return ((1.6 / s + mean - 1) ** 2 + variance) * stats.gamma.pdf(s, 4)

    parts = (0, least), (least, most), (most, 80)
    mse = sum(integrate.quad(squared, *ends, epsrel=1e-11)[0] for ends in parts)
    exact = bp.risk(bp.Power(-1), BOTH[1], events=4, second_events=[6, 2], ratio=2, weight=0.3)
    np.testing.assert_allclose(exact.mse[0], [mse, np.inf], rtol=1e-8)


def test_the_first_stage_says_whether_to_stop():
    stop = bp.estimate(stages(3000), guess=1000, estimators=BOTH, weight=0.25)
    np.testing.assert_allclose(stop.estimate, [250 + 0.75 * 750, 1 / (0.25e-3 + 0.75 / 750)])
    assert stop.stop and coded(stop.notes, "stages_stop")
    go_on = bp.estimate(stages(800), guess=1000)
    assert not go_on.stop and coded(go_on.notes, "stages_go_on")
    assert go_on.estimator.values.tolist() == ["mle"]
    assert go_on.p_value == pytest.approx(2 * stats.gamma.cdf(0.8, 4))
    done = bp.estimate(stages(800, 2400), guess=1000, estimators=BOTH)
    np.testing.assert_allclose(done.estimate, [320, 10 / (16 / 800 + 36 / 2400)])
    assert done.events == 10 and "3.97 if the guess is right" in " ".join(done.notes)
    unused = bp.estimate(stages(3000, 10), guess=1000)
    assert unused.events == 4 and coded(unused.notes, "stages_second_unused")


@pytest.mark.parametrize("prior", [bp.robust(bp.InvertedGamma(mu=9000, nu=10)), "reference"])
def test_a_posterior_rests_on_the_stages_that_count(prior):
    options = {"prior": prior, "estimators": "bayes"}
    for data, counted in ((stages(3000, 10), 1), (stages(800, 2400), 2)):
        found = bp.estimate(data, guess=1000, **options)
        same = bp.estimate(bp.Pooled(data.parts[:counted]), **options)
        assert all(found[name].equals(same[name]) for name in ("estimate", "lower", "upper"))


@pytest.mark.parametrize("totals", [(0.8, 2.4), (1.0, 9.0), (3.0, 1.0), (8.5, 1.0), (12.0, 9.0)])
def test_each_end_of_the_interval_leaves_out_its_tail(totals):
    table = bp.estimate(stages(*totals), guess=1, level=0.8, prices=False).sel(estimator="mle")
    for end, share in ((table.lower, 0.9), (table.upper, 0.1)):
        s1, s2, stop, _ = simulated(end.item(), 1, 100_000)
        final = np.where(stop, s1 / 4, (s1 + s2) / 10)
        assert np.mean(final <= table.estimate.item()) == pytest.approx(share, abs=0.004)


@pytest.mark.parametrize("total", [1.2, 4, 8.6])
def test_after_a_stop_the_interval_holds_for_any_second_stage(total):
    options = {"guess": 1, "estimators": "mle"}
    unknown = bp.estimate(stages(total), **options)
    for events in (1, 3, 6, 11, 40, 500):
        data = bp.TwoStage(stages(total).first, bp.Exposure(events, 1, stopped="failure"))
        known = bp.estimate(data, **options)
        assert unknown.lower <= known.lower * 1.001 and known.upper <= unknown.upper * 1.001


def test_a_study_runs_stages_that_the_clock_ends():
    design = bp.Design.two_stage(bp.Design.exposure(time=4), bp.Design.exposure(time=6))
    result = bp.study(design, target=bp.Power(-1), estimators=BOTH, ratio=2, replications=300)
    first, second = np.meshgrid(np.arange(40.0), np.arange(50.0))
    chance = stats.poisson.pmf(first, 4) * stats.poisson.pmf(second, 6)
    stop = np.minimum(stats.poisson.cdf(first, 2), stats.poisson.sf(first - 1, 2)) >= 0.025
    averaged = (first**2 / 4 + second**2 / 6) / np.maximum(first + second, 1)
    rates = np.where(stop, (0.5 + first / 4) / 2, averaged)
    row = result.sel(estimator="two_stage_rates")
    assert abs(row.mse - np.sum(chance * (rates - 1) ** 2)) < 4 * row.mse_se
    events = np.sum(chance * (first + second * ~stop))
    assert abs(result.expected_events - events) < 4 * result.expected_events_se
    assert (result.coverage > 0.95).all() and not result.failed_fits.any()


TIMES = bp.TwoStage(bp.Complete([1, 2, 4]))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bp.estimate(TIMES), "needs the guess"),
        (lambda: bp.estimate(TIMES, "weibull", guess=2), "no free parameter"),
        (lambda: bp.estimate(TIMES, guess=200, estimators=BOTH), "must go on"),
        (lambda: bp.estimate(TIMES, guess=2, estimators="pretest_mle"), "stopping rule"),
        (lambda: bp.estimate(TIMES, target=bp.Reliability([1, 2]), guess=0.5), "one decision"),
        (lambda: bp.estimate(TIMES.first, guess=2, estimators=BOTH), "bp.TwoStage"),
        (lambda: bp.TwoStage([1, 2]), "first stage must be a sample"),
        (lambda: bp.risk(THETA, BOTH, events=4), "second_events="),
        (lambda: bp.risk(THETA, "mle", **DESIGN), "goes with"),
        (lambda: bp.risk(bp.StressStrength(), BOTH, stress_events=2, **DESIGN), "not for P"),
        (lambda: bp.superiority(THETA, BOTH[0], events=4), "bp.risk alone"),
    ],
)
def test_refusals(call, words):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=words):
        call()
