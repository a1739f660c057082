"""Exact risk against 30-digit quadrature and the check values of the methods."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bayespt as bp
from bayespt.exact import bases
from bayespt.exact.pivots import GammaPivot
from bayespt.exact.quantities import PowerLaw, Share, Tail
from bayespt.exact.risk.designs import design_of, without_guess
from bayespt.exact.risk.estimators import risk
from bayespt.exact.risk.tables import tables_pay
from bayespt.exact.rules import NO_RULE, RULES
from bayespt.exact.statistic import PairTotals, Totals
from bayespt.exact.trial import ExactTrial
from tests.exact.oracle import Case, errors, random_case

REFERENCE = pd.read_csv(Path(__file__).parent / "risk.csv")


def test_every_reference_value_is_met_to_eight_digits():
    assert len(REFERENCE) == 149
    for row in REFERENCE.itertuples():
        if row.target == "stress_strength":
            target, more = bp.StressStrength(), {"stress_events": row.stress_events}
        else:
            target, more = bp.Power(row.p) if row.target == "power" else bp.Reliability(row.t), {}
        if not np.isnan(row.mu):
            more["prior"] = bp.InvertedGamma(mu=row.mu, nu=row.nu)
        settings = {name: getattr(row, name) for name in ("events", "alpha", "ratio", "theta")}
        result = bp.risk(target, row.estimator, **settings, **more)
        assert result.mse.item() == pytest.approx(row.mse, rel=1e-8, abs=0), row
        assert result.bias.item() == pytest.approx(row.bias, abs=1e-8 * row.mse**0.5), row
        assert result.notes == [], row


@pytest.mark.parametrize("seed", range(24))
def test_random_cases_match_mpmath(seed):
    case = random_case(np.random.default_rng(seed))
    assert errors(case).max() < 1e-8, case


@pytest.mark.parametrize(
    "case",
    [
        Case("reliability", 1e-13, "pretest", "mle", 10_000, 1.01),
        Case("reliability", 200, "pvalue", "umvue", 5, 1e-3),
        Case("reliability", 150, "pretest", "mle", 3000, 1.02),
        Case("reliability", 1e-9, "blend", "mle", 1, 1e3),
        Case("reliability", 60, "guarded", "mle", 2, 0.5, falling=True),
        Case("reliability", 0.7, "shrink", "mle", 2, 1.4),
        Case("reliability", 4, "shrink", "mle", 12, 0.7, falling=True),
        Case("power", 0.05, "pretest", "umvue", 10_000, 1.001),
        Case("power", 2, "shrink", "mle", 1000, 1.02),
        Case("share", 1, "pretest", "mle", 1, 1e-3, theta=1e8),
    ],
    ids=lambda case: f"{case.target}-{case.rule}-{case.k}",
)
def test_hard_corners_match_mpmath(case):
    assert errors(case).max() < 1e-8


@pytest.mark.parametrize("rule", ["pretest", "blend", "reversed", "guarded"])
@pytest.mark.parametrize("base", [bases.mle, bases.umvue])
def test_shortcuts_agree_with_the_general_quadrature(rule, base):
    events, ratio = np.array([5.0, 12, 90])[:, None, None], np.geomspace(0.01, 100, 21)
    arguments = np.array([[-2.0], [0.5], [3.0]])
    for quantity in (PowerLaw(arguments, 1.5, 4.0), Tail(arguments**2)):
        guess = quantity.value(2 * ratio)
        trial = ExactTrial(design_of(events), quantity, base, 2 * ratio, guess, bases.Settings())
        quick, general = (risk(trial, RULES[rule], 2.0, shortcuts=use) for use in (True, False))
        np.testing.assert_allclose(quick.second, general.second, rtol=1e-9)
        assert np.all(np.abs(quick.first - general.first) < 1e-9 * general.second**0.5)


@pytest.mark.parametrize(
    ("quantity", "stress_events"), [(Tail(1.0), None), (Share(), 3), (PowerLaw(-1.0), None)]
)
def test_pvalue_on_a_shared_mesh_agrees_with_the_general_quadrature(quantity, stress_events):
    design = design_of(np.array([1.0, 4, 300])[:, None, None], stress_events)
    theta = np.geomspace(0.02, 1e6, 16)
    guessed = np.append(np.geomspace(1e-3, 1e3, 12), [0.9, 0.97, 1, 1.1])[:, None] * theta
    guess = quantity.value(guessed)
    trial = ExactTrial(design, quantity, bases.mle, guessed, guess, bases.Settings())
    quick, general = (risk(trial, RULES["pvalue"], theta, shortcuts=use) for use in (True, False))
    np.testing.assert_allclose(quick.second, general.second, rtol=3e-9)
    finite = np.isfinite(general.second)
    assert np.all(
        np.abs(quick.first[finite] - general.first[finite]) < 3e-9 * general.second[finite] ** 0.5
    )
    assert np.mean(quick.error != general.error) > 0.3


@pytest.mark.parametrize(
    ("quantity", "design", "rule", "base"),
    [
        (Tail(0.7), design_of(np.array([[1.0], [7.0]])), "pretest", bases.umvue),
        (Tail(1e-4), design_of(3000.0), "blend", bases.mle),
        (Share(), design_of(3.0, 5.0), "reversed", bases.umvue),
    ],
)
def test_scattered_cells_share_tables_and_keep_their_digits(quantity, design, rule, base):
    theta, ratio = np.exp(np.random.default_rng(0).uniform(-1, 1, (2, 1000)))
    guessed = theta * ratio ** (3 * design.pivot.spread)
    trial = ExactTrial(design, quantity, base, guessed, quantity.value(guessed), bases.Settings())
    assert tables_pay(without_guess(trial), theta)
    quick, general = (risk(trial, RULES[rule], theta, shortcuts=use) for use in (True, False))
    np.testing.assert_allclose(quick.second, general.second, rtol=1e-9)
    assert np.all(np.abs(quick.first - general.first) < 1e-9 * general.second**0.5)
    assert np.mean(quick.second != general.second) > 0.5, "the tables were not used"


@pytest.mark.parametrize("events", [1, 2, 2.5, 30, 128, 129])
def test_the_smaller_tail_keeps_its_digits_far_out(events):
    x, law = np.append(np.geomspace(1e-9, 2000, 400), [0, np.inf]), stats.gamma(events)
    expected = np.minimum(law.cdf(x), law.sf(x))
    np.testing.assert_allclose(GammaPivot(events).smaller_tail(x), expected, rtol=1e-11)
    assert GammaPivot(events).smaller_tail(x[350]) == pytest.approx(expected[350], rel=1e-11)


def test_a_heavy_tail_that_only_just_converges():
    k, p = 1, -0.49
    mse = special.gamma(k + 2 * p) - 2 * special.gamma(k + p) + 1
    trial = ExactTrial(design_of(1.0), PowerLaw(p), bases.mle, 1.0, 1.0, bases.Settings())
    assert risk(trial, NO_RULE, 1.0, shortcuts=False).second == pytest.approx(mse, rel=1e-9)


def test_infinite_moments_are_inf_and_missing_estimators_nan():
    names = ["mle", "pretest_mle", "pvalue_mle", "reversed_mle", "umvue", "guarded_mle"]
    result = bp.risk(bp.Power(-1), names, events=[1, 2, 3])
    for name in names[:3]:
        row = result.sel(estimator=name)
        assert np.isposinf(row.bias).values.tolist() == [True, False, False]
        assert np.isposinf(row.mse).values.tolist() == [True, True, False]
    assert result.bias.sel(estimator="mle", events=2) == pytest.approx(1, rel=1e-9)
    assert np.isfinite(result.mse.sel(estimator="reversed_mle")).all()
    np.testing.assert_allclose(result.mse.sel(estimator="umvue"), [np.nan, np.inf, 1])
    assert np.isnan(result.mse.sel(estimator="guarded_mle", events=[1, 2])).all()
    assert any("umvue does not exist" in note and "1 of 3" in note for note in result.notes)
    assert any("infinite MSE" in note for note in result.notes)


def test_a_pareto_quantile_has_the_moments_of_the_gamma_generating_function():
    # The estimate is exp(c·X/k) with X ~ Gamma(k), so its square has a mean only if 2c < k.
    k, theta = 6, np.array([0.5, 2.5, 5, 9])
    c, family = theta * np.log(2), bp.family("pareto", location=1)
    result = bp.risk(bp.Quantile(0.5), "mle", events=k, theta=theta, family=family).squeeze()
    first, second = (np.where(n * c < k, (1 - n * c / k) ** -k, np.inf) for n in (1, 2))
    np.testing.assert_allclose(result.bias, first - np.exp(c), rtol=1e-8)
    np.testing.assert_allclose(
        result.mse[:2],
        (second - 2 * np.minimum(first, 1e9) * np.exp(c) + np.exp(2 * c))[:2],
        rtol=1e-8,
    )
    assert np.isposinf(result.mse[2:]).all()


def test_a_mean_that_can_be_estimated_as_infinite_has_infinite_risk():
    family = bp.family("lomax", scale=1)
    result = bp.risk(bp.Mean(), ["mle", "pretest_mle"], events=[3, 500], theta=0.01, family=family)
    assert np.isposinf(result.mse).all()
    assert np.isposinf(
        bp.coverage(bp.Mean(), "pratt", events=500, theta=0.01, family=family).length
    )


def test_what_double_precision_cannot_hold_is_nan_with_a_note():
    result = bp.risk(bp.Reliability([1, 700]), "umvue", events=50)
    assert np.isnan(result.mse).values.tolist() == [[False, True]]
    assert "six digits" in result.notes[0]
    # With one event the UMVUE is 0 or 1, and its MSE is R·(1 - R).
    times = np.array([1e-50, 1e-80, 1e-95])
    result = bp.risk(bp.Reliability(times), "umvue", events=1)
    np.testing.assert_allclose(result.mse[0], [1e-50, np.nan, np.nan], rtol=1e-8)


@pytest.mark.parametrize("events", [(4, 4), (504, 5), (5, 34)])
def test_the_posterior_mean_of_p_survives_the_far_tails_of_the_beta_inverse(events):
    a, b = events
    expected = stats.betaprime(a, b).expect(lambda v: 1 / (1 + v / 2), epsabs=0, epsrel=1e-11)
    assert Share().mean(PairTotals(Totals(a, 2.0), Totals(b, 1.0))) == pytest.approx(expected)


def test_bayes_for_p_matches_a_product_rule_over_both_totals():
    (k1, k2), (theta1, theta2) = (3, 4), (3.0, 2.0)
    priors = bp.InvertedGamma(mu=5, nu=2), bp.InvertedGamma(mu=3, nu=3)
    y = np.linspace(-12, 4, 90)
    w1, w2 = (stats.loggamma.pdf(y, k) * (y[1] - y[0]) for k in (k1, k2))
    odds = (theta1 * np.exp(y)[:, None] + 5) / (theta2 * np.exp(y) + 3)
    b, weights = special.roots_sh_jacobi(120, k1 + 2 + k2 + 3 - 1, k1 + 2)
    mean = (1 / (1 + b / (1 - b) / odds[..., None])) @ weights / weights.sum()
    result = bp.risk(
        bp.StressStrength(),
        "bayes",
        events=k1,
        stress_events=k2,
        theta=1.5,
        stress_theta=2,
        prior=priors,
    )
    assert result.bias.item() == pytest.approx(w1 @ (mean - 0.6) @ w2, abs=1e-9)
    assert result.mse.item() == pytest.approx(w1 @ (mean - 0.6) ** 2 @ w2, rel=1e-8)
