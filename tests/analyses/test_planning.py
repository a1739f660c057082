"""Demonstration tests: their sizes, and their stated risks against simulated lives."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import bayespt as bp
from bayespt.notes import coded

R = bp.Reliability(1000)
WEAR = bp.family("weibull", shape=2)
PRIOR = bp.InvertedGamma(mu=25, nu=2, at=1000)
RUNS = 40_000


def passes(law, plan, seed=0):
    """Whether each of many simulated tests passes. `law` may have a row for each."""
    lives = law.rvs((RUNS, int(plan.units)), random_state=np.random.default_rng(seed))
    return np.sum(lives <= float(plan.duration), axis=1) <= int(plan.allowed)


def assert_share(events, chance):
    assert abs(events.mean() - chance) < 4 * np.sqrt(chance * (1 - chance) / events.size)


def test_the_check_values():
    options = {"family": WEAR, "duration": 1500, "allowed": [0, 1]}
    plain = bp.plan_test(R, 0.9, true_value=0.98, **options)
    assert plain.units.values.tolist() == [10, 17]
    np.testing.assert_allclose(plain.pass_chance, [0.634727, 0.826785], atol=1e-6)
    informed = bp.plan_test(R, 0.9, prior=PRIOR, **options)
    assert informed.units.values.tolist() == [6, 10]
    assert informed.classical_units.values.tolist() == [10, 17]
    np.testing.assert_allclose(informed.assurance, [0.421656, 0.559335], atol=1e-6)
    assert informed.consumer_risk[0] == pytest.approx(0.9 ** (2.25 * 6))
    assert coded(informed.notes, "plan_price")


@pytest.mark.parametrize(("share", "units"), [(0.9, 22), (0.95, 59), (0.99, 459)])
def test_the_familiar_success_runs(share, units):
    for plan in (
        bp.plan_test(R, share, level=share),
        bp.plan_test(R, share, level=share, family="lognormal"),
        bp.plan_test(bp.Quantile(1 - share), 70, level=share, family=WEAR),
        bp.plan_test(bp.FailureProbability(), 1 - share, level=share),
    ):
        assert plan.units == units and plan.consumer_risk == pytest.approx(share**units)


def test_a_plan_exactly_at_its_level_counts_and_large_ones_keep_their_digits():
    assert bp.plan_test(R, 0.5, level=0.875).units == 3
    tiny = bp.plan_test(bp.FailureProbability(), 1e-9, allowed=[0, 3])
    np.testing.assert_allclose(tiny.units, stats.gamma.ppf(0.9, [1, 4]) * 1e9, atol=5)


def test_replaced_units_take_the_chi_squared_total_time():
    plan = bp.plan_test(bp.Power(-1), 1e-3, units=2, allowed=[0, 2, 5], replaced=True)
    np.testing.assert_allclose(2 * plan.duration, 500 * stats.chi2.ppf(0.9, [2, 6, 12]))
    total = plan.trade_duration * plan.trade_units
    np.testing.assert_allclose(total / (2 * plan.duration), 1)


CASES = {
    "weibull": (WEAR, bp.Quantile(0.1), stats.weibull_min, 2, lambda law: law.ppf(0.1)),
    "lognormal": (
        bp.family("lognormal", sigma=0.7),
        bp.Mean(),
        stats.lognorm,
        0.7,
        lambda law: law.mean(),
    ),
    "loglogistic": (bp.family("loglogistic", shape=3), R, stats.fisk, 3, lambda law: law.sf(1000)),
    "gamma": (
        bp.family("gamma", shape=2.5),
        bp.Hazard(500),
        stats.gamma,
        2.5,
        lambda law: law.pdf(500) / law.sf(500),
    ),
    "falling": (
        bp.family("inverse_weibull", shape=2),
        R,
        stats.invweibull,
        2,
        lambda law: law.sf(1000),
    ),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_simulated_lives_pass_as_often_as_stated(case):
    family, target, kind, shape, value = case
    marginal, good = kind(shape, scale=1500), kind(shape, scale=2200)
    options = {"family": family, "allowed": 1, "true_value": value(good)}
    plan = bp.plan_test(target, value(marginal), units=9, **options)
    assert plan.consumer_risk == pytest.approx(0.1) and plan.consumer_risk <= 0.1
    assert_share(passes(marginal, plan), 0.1)
    assert_share(passes(good, plan), plan.pass_chance.item())
    durations = plan.duration.item() * np.array([1, 0.999])
    back = bp.plan_test(target, value(marginal), duration=durations, **options)
    assert back.units.values.tolist() == [9, 10]
    traded = stats.binom.cdf(1, plan.trade_units, marginal.cdf(plan.trade_duration))
    np.testing.assert_allclose(traded, 0.1)


@pytest.mark.parametrize("name", ["weibull", "lognormal"])
def test_simulated_products_confirm_a_plan_with_a_prior(name):
    family, _, kind, shape, _ = CASES[name]
    reliability = np.exp(-np.random.default_rng(1).gamma(2, 1 / 25, (RUNS, 1)))
    products = kind(shape, scale=1000 / kind(shape).isf(reliability))
    plan = bp.plan_test(R, 0.9, family=family, units=7, allowed=1, prior=PRIOR)
    passed = passes(products, plan)
    assert_share(passed, plan.assurance.item())
    assert_share(reliability[passed] >= 0.9, 0.9)
    marginal = kind(shape, scale=1000 / kind(shape).isf(0.9))
    assert_share(passes(marginal, plan), plan.consumer_risk.item())
    assert plan.duration < plan.classical_duration


@pytest.mark.parametrize(("nu", "mu"), [(0.05, 0.01), (2, 5), (300, 2000), (1e5, 9.5e5)])
def test_any_strength_of_prior_gives_the_conjugate_plan(nu, mu):
    plan = bp.plan_test(bp.Power(-1), 0.1, units=1, prior=bp.InvertedGamma(mu=mu, nu=nu))
    duration = stats.gamma.ppf(0.9, nu) / 0.1 - mu
    assert plan.duration == pytest.approx(duration, rel=1e-5)
    assert plan.assurance == pytest.approx((mu / (mu + duration)) ** nu, rel=1e-5)


def test_a_beta_prior_gives_the_beta_binomial_plan():
    plan = bp.plan_test(bp.FailureProbability(), 0.02, allowed=1, prior=bp.Beta(a=1.5, b=100))

    def given_a_pass(demands):
        failures = np.arange(2)
        chances = stats.betabinom.pmf(failures, demands, 1.5, 100)
        good = stats.beta.cdf(0.02, 1.5 + failures, 100 + demands - failures)
        return chances.sum(), chances @ good / chances.sum()

    assurance, confidence = given_a_pass(int(plan.units))
    assert given_a_pass(int(plan.units) - 1)[1] < 0.9 <= confidence
    assert plan.assurance == pytest.approx(assurance, rel=1e-6)


def test_a_robust_plan_lets_every_pass_demonstrate_the_requirement():
    prior, rate = bp.robust(bp.InvertedGamma(mu=30, nu=2)), bp.Power(-1)
    plan = bp.plan_test(rate, 0.1, units=1, allowed=[0, 3], replaced=True, prior=prior)
    assert plan.duration[0] == pytest.approx(plan.classical_duration[0])
    assert plan.duration[1] < plan.classical_duration[1]
    assert coded(plan.notes, "plan_robust_no_failures")
    after = bp.Exposure(3, plan.duration[1].item())
    bound = bp.estimate(
        after, target=rate, prior=prior, level=0.9, side="upper", estimators="bayes"
    )
    assert bound.upper == pytest.approx(0.1, rel=1e-5)


@pytest.mark.parametrize(("nu", "mu"), [(40, 4000), (5000, 2e5), (500, 1000)])
def test_a_robust_plan_allows_for_a_sharp_prior_far_from_the_requirement(nu, mu):
    prior, rate = bp.robust(bp.InvertedGamma(mu=mu, nu=nu)), bp.Power(-1)
    plan = bp.plan_test(rate, 0.1, units=1, allowed=3, replaced=True, prior=prior)
    time = plan.duration.item()
    assert plan.assurance == pytest.approx(stats.nbinom.cdf(3, nu, mu / (mu + time)), rel=1e-6)
    odds = stats.nbinom.pmf(3, nu, mu / (mu + time)) / (0.25 / 3)
    chances = stats.gamma.cdf(0.1, [nu + 3, 3], scale=[1 / (mu + time), 1 / time])
    assert np.average(chances, weights=[odds, 1]) == pytest.approx(0.9, rel=1e-6)


def test_a_range_of_shapes_is_planned_for_its_worst():
    options = {"family": "weibull", "shape_range": (1.5, 3)}
    plan = bp.plan_test(R, 0.9, duration=[600, 1500], true_value=0.98, **options)
    assert plan.worst_shape.values.tolist() == [3, 1.5]
    wear = np.array([0.6, 1.5])[:, None] ** [[3, 1.5], [1.5, 3]]
    np.testing.assert_array_equal(plan.units, np.ceil(np.log(0.1) / np.log(0.9) / wear[:, 0]))
    np.testing.assert_allclose(plan.pass_chance, 0.98 ** (plan.units * wear[:, 1]))

    # For a mean life the worst shape can lie inside the range.
    def duration(shape):
        return 1000 / special.gamma(1 + 1 / shape) * (np.log(10) / 3) ** (1 / shape)

    worst = optimize.minimize_scalar(lambda shape: -duration(shape), bounds=(1, 12))
    plan = bp.plan_test(bp.Mean(), 1000, units=3, family="weibull", shape_range=(1, 12))
    assert 2 < worst.x < 11 and plan.duration == pytest.approx(-worst.fun, rel=1e-6)


def test_what_a_prior_does_to_the_plan_is_said_plainly():
    def planned(mu, nu):
        return bp.plan_test(R, 0.9, prior=bp.InvertedGamma(mu=mu, nu=nu, at=1000))

    sure = planned(100, 2)
    assert (sure.units, sure.assurance, sure.consumer_risk) == (0, 1, 1)
    (said,) = coded(sure.notes, "plan_prior_alone")
    assert f"{stats.gamma.cdf(-100 * np.log(0.9), 2):.4g}" in said
    gloomy = planned(50, 20)
    assert gloomy.units > 22 and len(coded(gloomy.notes, "plan_prior_costs", "plan_hopeless")) == 2


def test_a_plan_is_saved_and_loaded(tmp_path):
    options = {"family": "weibull", "shape_range": (1.5, 3), "prior": PRIOR}
    for plan in (
        bp.plan_test(R, 0.9),
        bp.plan_test(R, 0.9, units=[5, 9], allowed=[0, 1], **options),
    ):
        bp.save(plan, tmp_path / "plan.nc")
        assert bp.load(tmp_path / "plan.nc").identical(plan)


SHIFTED = bp.family("shifted_exponential", location=500)


@pytest.mark.parametrize(
    ("target", "requirement", "options", "words"),
    [
        (R, 0.9, {"family": SHIFTED, "duration": 400}, "No test demonstrates"),
        (R, 0.9, {"family": WEAR, "duration": 1e-6}, "No test demonstrates"),
        (bp.Mean(), 300, {"family": SHIFTED, "units": 5}, "No product"),
        (R, 0.9, {"units": 2, "allowed": 2}, "all its units"),
        (R, 1, {}, "between 0 and 1"),
        (R, 0.9, {"units": 5, "duration": 5}, "either"),
        (bp.Mean(), 5, {}, "either"),
        (bp.MTBF(), 5, {"units": 1}, r"bp\.Mean"),
        (R, 0.9, {"family": "weibull", "duration": 5}, "needs the shape"),
        (R, 0.9, {"shape_range": (1, 2)}, "one free parameter"),
        (R, 0.9, {"family": "weibull", "shape_range": (2, 1)}, "lower first"),
        (
            R,
            0.9,
            {"family": "weibull", "shape_range": (1, 2), "prior": bp.InvertedGamma(mu=1, nu=1)},
            "Anchor",
        ),
        (R, 0.9, {"prior": bp.Beta(a=1, b=9)}, "cannot use"),
        (R, 0.9, {"family": WEAR, "replaced": True}, "exponential"),
        (bp.Reliability([1, 2]), 0.9, {}, "one requirement"),
        (bp.FailureProbability(), 0.1, {"units": 5}, "number of demands"),
    ],
)
def test_refusals(target, requirement, options, words):
    with pytest.raises((bp.DataError, bp.NoEstimateError), match=words):
        bp.plan_test(target, requirement, **options)
