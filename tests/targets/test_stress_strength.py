"""The general integral for P, and its intervals."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.fits.fitted import fitted
from bayespt.inference.procedures.choice import procedure_for
from bayespt.inference.procedures.procedure import Question
from bayespt.targets.stress_strength import both_chances
from tests.cases import FAMILIES, WITH_G


def stress_strength(*laws):
    """By the general integral, even where there is a formula."""
    holds, fails = both_chances(*laws)
    return holds / (holds + fails)


def weibull(shape, log_theta):
    return Law(bp.family("weibull").given(shape=shape), log_theta)


@pytest.mark.parametrize("name", WITH_G)
def test_one_family_on_both_sides_has_a_closed_form(name):
    family, log_odds = FAMILIES[name], np.array([-4.0, 0.0, 2.5])
    expected = special.expit(log_odds if family.rising else -log_odds)
    assert stress_strength(Law(family, log_odds), Law(family, 0.0)) == pytest.approx(expected, 1e-8)


def test_a_heavy_tail():
    law = Law(bp.family("burr12", shape=0.9), 0.0)
    assert stress_strength(law, law) == pytest.approx(0.5, abs=1e-12)


def test_the_published_fit_with_unequal_shapes():
    found = stress_strength(weibull(1.44, np.log(2.9517)), weibull(1.2194, np.log(4.9274)))
    assert found == pytest.approx(0.33687, abs=5e-6)


@pytest.mark.parametrize(
    ("ratio", "log_theta"), [(1, 30), (3, -80), (3, 35), (0.01, 0), (0.01, -3), (200, 5), (0.2, -4)]
)
def test_narrow_laws_and_far_tails(ratio, log_theta):
    def chance(tail):
        def integrand(z):
            return math.exp(z - math.exp(z)) * tail(math.exp(min(ratio * z - log_theta, 30)))

        turn = np.clip((log_theta + np.arange(-12, 5, 4)) / ratio, -119, 5)
        return integrate.quad(integrand, -120, 6, points=[*turn, 0], epsabs=0, limit=200)[0]

    expected = [chance(lambda h: math.exp(-h)), chance(lambda h: -math.expm1(-h))]
    strength, stress = weibull(2.0 * ratio, log_theta), weibull(2.0, 0.0)
    assert both_chances(strength, stress) == pytest.approx(expected, rel=1e-6, abs=0)
    assert both_chances(stress, strength) == pytest.approx(expected[::-1], rel=1e-6, abs=0)


def test_different_families_with_a_threshold():
    stress = stats.invweibull(2.4)
    expected = stress.cdf(0.15) + stress.expect(stats.expon(0.15, 2).sf, lb=0.15)
    strength = Law(FAMILIES["shifted_exponential"], np.log(2))
    found = stress_strength(strength, Law(FAMILIES["inverse_weibull"], 0.0))
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("name", ["gompertz", "inverse_weibull", "lognormal", "gamma"])
def test_the_theta_that_gives_the_odds(name):
    odds, other = np.array([-6.0, 0.3, 8.0]), weibull(np.array([[0.7], [9.0]]), 0.4)
    law = Law(
        FAMILIES[name],
        bp.StressStrength().tied(special.expit(odds), [Law(FAMILIES[name], 0.0), other], 0),
    )
    assert special.logit(stress_strength(law, other)) == pytest.approx(np.tile(odds, (2, 1)))


def test_a_common_shape_is_exact():
    row = bp.estimate(bp.datasets.carbon_fibres(), "weibull").sel(estimator="mle")
    assert row["estimate"] == pytest.approx(0.771507, abs=1e-6) and row["interval"] == "exact"


def test_the_exact_test_of_a_common_shape_has_uniform_p_values():
    rng, designs = np.random.default_rng(0), (bp.Records([1, 2]), bp.TypeII([1, 2], n=5))
    laws = weibull(0.8, np.log(4)), weibull(0.8, 0.0)
    family, p = bp.family("weibull"), []
    for _ in range(500):
        samples = [design.draw(law, rng) for design, law in zip(designs, laws, strict=True)]
        question = Question(*fitted(bp.Pair(*samples), (family, family)), bp.StressStrength(), 1)
        p.append(procedure_for(question, samples, "auto", None).p_value(0.8).item())
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_the_likelihood_ratio_with_different_shapes():
    fibres = bp.datasets.carbon_fibres()
    x, y = fibres.strength.times, fibres.stress.times
    result = bp.estimate(fibres, ("weibull", "weibull"), guess=0.7)
    nodes, weights = np.polynomial.legendre.leggauss(200)

    def loss(logs):
        a, b, scale = np.exp(logs)
        stresses = scale * (-np.log((nodes + 1) / 2)) ** (1 / b)
        own = optimize.brentq(lambda s: weights @ np.exp(-((stresses / s) ** a)) - 1.4, 1, 9)
        density = stats.weibull_min.logpdf
        return -density(x, a, scale=own).sum() - density(y, b, scale=scale).sum()

    null = optimize.minimize(loss, np.log([5, 5, 2.7]), method="L-BFGS-B").fun
    expected = stats.chi2.sf(2 * (result["log_likelihood"] + null), 1)
    assert result["p_value"] == pytest.approx(expected, rel=1e-3)


def test_two_known_families_with_few_failures():
    pair = bp.Pair(bp.Complete([3, 5, 9, 12]), bp.Complete([1, 2, 2.5, 6]))
    # The two are the same law under different names, so the F interval is the right answer.
    families = (bp.family("weibull", shape=1), "exponential")
    found, exact = (bp.estimate(pair, f).sel(estimator="mle") for f in (families, "exponential"))
    assert found["interval"] == "bootstrap"
    assert found["estimate"] == pytest.approx(float(exact["estimate"]))
    ends = special.logit([[row["lower"], row["upper"]] for row in (found, exact)])
    # Three standard errors of the 2.5% point of 599 draws, on a scale of 0.75.
    assert ends[0] == pytest.approx(ends[1], abs=3 * 0.11 * 0.75)


def test_strengths_that_never_failed_give_a_lower_bound():
    pair = bp.Pair(bp.Censored([400], [False], counts=[20]), bp.Complete([100, 200, 300, 350]))
    row = bp.estimate(pair, "weibull").sel(estimator="mle")
    assert row["interval"] == "conservative" and row["upper"] == 1
    shape = float(bp.fit(pair.stress, "weibull")["shape"])
    known = bp.estimate(pair, bp.family("weibull", shape=shape)).sel(estimator="mle")
    assert 0.5 < row["lower"] < known["lower"]


@pytest.mark.parametrize("log_theta", [-5.0, 0.0, 12.0])
def test_a_rising_law_against_a_falling_one(log_theta):
    # With X exponential of mean θ and 1/Y exponential of mean 1, P = 2·K1(2/√θ)/√θ.
    x, y = weibull(1.0, log_theta), Law(bp.family("inverse_weibull", shape=1), 0.0)
    root = 2 * np.exp(-log_theta / 2)
    expected = root * special.k1(root)
    assert both_chances(x, y) == pytest.approx([expected, 1 - expected], rel=1e-7, abs=0)
    assert both_chances(y, x) == pytest.approx([1 - expected, expected], rel=1e-7, abs=0)
