"""Pass/fail data, against SciPy's binomial, beta and beta-binomial laws."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import bayespt as bp

PRIOR = bp.Beta(a=1.5, b=30)
FAILURES, DEMANDS = np.array([[0, 1, 7, 2, 12], [30, 45, 50, 20, 60]])
FLEET = bp.Fleet.from_demands(FAILURES, DEMANDS)


def row(data, base, target=None, **options):
    table = bp.estimate(data, target=target, estimators=base, **options).squeeze("estimator")
    return table[["estimate", "lower", "upper"]].to_dataarray().to_numpy()


def noted(result, words):
    return any(words in note for note in result.attrs["notes"])


@pytest.mark.parametrize(("k", "n"), [(0, 1), (0, 59), (1, 20), (7, 9), (9, 9), (3, 10**9)])
def test_the_bounds_are_clopper_and_pearsons(k, n):
    lower = stats.beta.ppf(0.025, k, n - k + 1) if k else 0
    upper = stats.beta.isf(0.025, k + 1, n - k) if k < n else 1
    np.testing.assert_allclose(row(bp.Demands(k, n), "mle"), [k / n, lower, upper], rtol=1e-7)
    passing = row(bp.Demands(k, n), "mle", bp.Reliability(3))
    np.testing.assert_allclose(passing, (1 - np.array([k / n, upper, lower])) ** 3, rtol=1e-7)


def test_one_failure_in_twenty():
    found = row(bp.Demands(1, 20), "mle", side="upper", level=0.9)
    np.testing.assert_allclose(found, [0.05, 0, 0.180961], atol=5e-7)
    pooled = bp.Pooled([bp.Demands(1, 5), bp.Demands(0, 15)])
    np.testing.assert_allclose(row(pooled, "mle", side="upper", level=0.9), found)


def test_a_beta_prior():
    data, posterior = bp.Demands(2, 25), stats.beta(3.5, 53)
    expected = [posterior.mean(), *posterior.interval(0.95)]
    np.testing.assert_allclose(row(data, "bayes", prior=PRIOR), expected)
    assert row(data, "median", prior=PRIOR)[0] == pytest.approx(posterior.median())
    mission = row(data, "bayes", bp.Reliability(10), prior=PRIOR)[0]
    assert mission == pytest.approx(posterior.expect(lambda p: (1 - p) ** 10))
    assert row(data, "bayes", prior="reference")[0] == pytest.approx(2.5 / 26)


@pytest.mark.parametrize(("k", "n"), [(0, 2000), (2, 25), (9, 25), (4, 4), (400, 10_000)])
def test_the_check_of_the_prior_is_the_beta_binomial_tail(k, n):
    result, law = bp.estimate(bp.Demands(k, n), prior=PRIOR), stats.betabinom(n, 1.5, 30)
    expected = min(2 * min(law.cdf(k), law.pmf(np.arange(k, n + 1)).sum()), 1)
    assert result.prior_p_value == pytest.approx(expected, rel=1e-6)
    assert noted(result, "conflict") == (expected < 0.05)


@pytest.mark.parametrize("ends", [(1e-4, 1e-2), (0.2, 0.9), (0.99, 0.9999)])
def test_a_prior_from_a_range(ends):
    prior = bp.elicit(bp.FailureProbability(), *ends, mass=0.8)
    np.testing.assert_allclose(stats.beta.cdf(ends, prior.a, prior.b), [0.1, 0.9])


def test_a_pretest_and_its_price():
    kept, refuted = (bp.estimate(bp.Demands(k, 40), guess=0.05) for k in (3, 8))
    assert kept.p_value == pytest.approx(2 * stats.binom.sf(2, 40, 0.05))
    assert kept.estimate.sel(estimator="pretest_mle") == 0.05
    assert refuted.estimate.sel(estimator="pretest_mle") == pytest.approx(0.2)

    k = np.arange(41)
    accepted = 2 * np.minimum(stats.binom.cdf(k, 40, 0.05), stats.binom.sf(k - 1, 40, 0.05)) >= 0.05

    def efficiency(p):
        errors = np.where(accepted, 0.05, k / 40) - p
        return p * (1 - p) / 40 / (stats.binom.pmf(k, 40, p) @ errors**2)

    price = kept.sel(estimator="pretest_mle")
    assert price.efficiency_at_guess == pytest.approx(efficiency(0.05))
    assert price.worst_efficiency == pytest.approx(efficiency(1 / (1 + 19_000)))


def log_marginal(a, b, failures=FAILURES, demands=DEMANDS):
    units = zip(failures, demands, strict=True)
    return sum(special.betaln(a + k, b + n - k) - special.betaln(a, b) for k, n in units)


@pytest.mark.parametrize("size", [5, 600])
def test_the_fitted_beta_is_scipys(size):
    rng = np.random.default_rng(size)
    demands = rng.integers(20, 2000, size)
    failures = rng.binomial(demands, rng.beta(2, 30, size))
    best = optimize.minimize(
        lambda z: -stats.betabinom.logpmf(failures, demands, *np.exp(z)).sum(),
        [0, 3],
        method="Nelder-Mead",
        options={"xatol": 1e-7},
    )
    a, b = np.exp(best.x)
    fit = bp.empirical_bayes(fleet := bp.Fleet.from_demands(failures, demands))
    np.testing.assert_allclose([fit.a, fit.b, bp.fitted_prior(fit).b], [a, b, b], rtol=1e-5)
    assert fit.log_marginal == pytest.approx(log_marginal(a, b, failures, demands))
    assert fit.error_factor == pytest.approx(np.divide(*stats.beta.ppf([0.95, 0.5], a, b)), 1e-5)
    plugged = stats.beta(a + failures, b + demands - failures)
    expected = [plugged.mean(), *plugged.interval(0.95)]
    np.testing.assert_allclose(row(fleet, "eb", interval="plugin"), expected, rtol=1e-4)


def test_the_test_of_the_units_is_fishers():
    found = bp.empirical_bayes(bp.Fleet.from_demands([1, 6], [20, 22])).p_value
    exact = stats.fisher_exact([[1, 19], [6, 16]]).pvalue
    assert found == pytest.approx(exact, abs=4 * np.sqrt(exact / 999))


@pytest.mark.parametrize("failures", [FAILURES, [0, 0, 2, 0, 0]], ids=["dense", "sparse"])
def test_the_hierarchy_agrees_with_a_plain_grid(failures):
    nu, odds = np.exp(np.linspace(-7, 15, 89))[:, None], np.exp(np.linspace(-16, 10, 1041))
    a, b, mean = nu * (1 + odds), nu * (1 + 1 / odds), np.mean(failures)
    log_prior = np.log(nu / (nu + mean) ** 2) - 0.15 * max(0, 1 - mean) / nu
    weights = special.softmax(log_marginal(a, b, failures) + log_prior)
    fleet = bp.Fleet.from_demands(failures, DEMANDS)
    new = bp.predict_unit(fleet).to_dataarray().to_numpy()
    for k, n, found in (failures[2], 50, row(fleet, "hierarchical")[:, 2]), (0, 0, new):
        assert found[0] == pytest.approx(np.sum(weights * (a + k) / (a + b + n)), rel=1e-4)
        below = [np.sum(weights * special.betainc(a + k, b + n - k, end)) for end in found[1:]]
        np.testing.assert_allclose(below, [0.025, 0.975], atol=2e-5)


def test_passes_and_failures_can_change_places():
    mirrored = row(bp.Fleet.from_demands(DEMANDS - FAILURES, DEMANDS), "hierarchical")
    np.testing.assert_allclose(1 - mirrored[[0, 2, 1]], row(FLEET, "hierarchical"), atol=1e-6)


def test_rare_failures_in_many_demands_are_a_fleet_of_exposures():
    many = row(bp.Fleet.from_demands(FAILURES, 1e7 * DEMANDS), ["eb"])
    exposed = row(bp.Fleet.from_counts(FAILURES, 1e7 * DEMANDS), ["eb"], bp.Power(-1))
    np.testing.assert_allclose(many, exposed, rtol=1e-3)


def test_fleets_without_a_fitted_prior_keep_the_rows_that_exist():
    alike = bp.estimate(bp.Fleet.from_demands([2, 2, 4], [20, 20, 40]))
    assert alike.at_boundary and np.allclose(alike.estimate.sel(estimator="eb"), 0.1)
    clean = bp.estimate(bp.Fleet.from_demands([0, 0], [5, 9]))
    assert list(clean.estimator) == ["mle"] and noted(clean, "every demand passed")
    split = bp.estimate(bp.Fleet.from_demands([0, 4, 0], [5, 4, 3]))
    assert list(split.estimator) == ["mle", "hierarchical"] and noted(split, "always failed")


def test_sensitivity():
    result = bp.sensitivity(
        bp.Demands(2, 25), prior_mean=[0.01, 0.05], prior_strength=[0.5, 20], threshold=0.1
    )
    cell, posterior = result.sel(prior_mean=0.05, prior_strength=20), stats.beta(22, 403)
    found = cell[["estimate", "lower", "upper", "probability"]].to_dataarray()
    expected = [posterior.mean(), *posterior.interval(0.95), posterior.cdf(0.1)]
    np.testing.assert_allclose(found, expected)
    assert cell.prior_p_value == pytest.approx(2 * stats.betabinom.sf(1, 25, 20, 380))
    assert result.flips
    fleet = bp.sensitivity(FLEET)
    best = log_marginal(float(fleet.eb_a), float(fleet.eb_b))
    assert 0 <= best - fleet.log_marginal.max() < 0.1 and fleet.least.dims == ("unit",)


def test_simulated_demands_are_binomial():
    drawn = bp.simulate(bp.Design.demands(30), theta=0.2, size=400, seed=1)
    assert np.mean([each.failures for each in drawn]) == pytest.approx(6, abs=4 * 0.11)
    design = bp.Fleet.from_demands(np.zeros(4000), np.full(4000, 30))
    counts = bp.simulate(design, theta=bp.Beta(a=2, b=8), seed=1).terms.below
    assert counts.var() == pytest.approx(stats.betabinom.var(30, 2, 8), rel=0.12)


@pytest.mark.parametrize(
    "family",
    [
        "exponential",
        "weibull",
        bp.family("inverse_weibull", shape=2),
        bp.family("lognormal", sigma=1),
    ],
    ids=str,
)
def test_one_inspection_gets_the_exact_bound(family):
    looked = bp.Intervals([0, 100], [100, np.inf], counts=[1, 19])
    asked = {"side": "lower", "level": 0.9, "guess": 0.7}
    found = bp.estimate(looked, family, bp.Reliability(100), **asked).sel(estimator="mle")
    np.testing.assert_allclose([found.estimate, found.lower], [0.95, 1 - 0.180961], atol=1e-6)
    assert found.p_value == pytest.approx(2 * stats.binom.cdf(1, 20, 0.3))


def test_one_inspection_gets_it_across_families_too():
    looked = bp.Intervals([0, 100], [100, np.inf], counts=[1, 19])
    found = bp.estimate(looked, "auto", bp.Reliability(100), side="lower", level=0.9)
    np.testing.assert_allclose([*found.lower, *found.family_lower], 1 - 0.180961, atol=1e-6)


def test_one_inspection_bounds_a_life_where_the_shape_is_known():
    looked = bp.Intervals([0, 100], [100, np.inf], counts=[3, 17])
    found = bp.estimate(looked, bp.family("weibull", shape=2), bp.Quantile(0.1)).sel(
        estimator="mle"
    )
    chances = stats.beta.ppf([0.975, 0.025], [4, 3], [17, 18])
    expected = 100 * np.sqrt(np.log(0.9) / np.log1p(-chances))
    np.testing.assert_allclose([found.lower, found.upper], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: bp.estimate(d, "weibull"), "no ages"),
        (lambda d: bp.estimate(d, "auto"), "no ages"),
        (lambda d: bp.estimate(d, target=bp.Mean()), "no mean life"),
        (lambda d: bp.estimate(d, prior=bp.InvertedGamma(mu=1, nu=1)), "is a beta"),
        (lambda d: bp.estimate(d, guess=2), "between 0 and 1"),
        (lambda d: bp.estimate(d, estimators="bayes"), "bp.Beta"),
        (lambda d: bp.sensitivity(d, mu=[1], nu=[2]), "prior_mean"),
        (lambda d: bp.simulate(d), "chance that a demand fails"),
        (lambda d: bp.estimate(bp.Exposure(1, 9), prior=PRIOR), "pass/fail"),
        (lambda d: bp.estimate(bp.Exposure(1, 9), target=bp.FailureProbability()), "are times"),
        (lambda d: bp.risk(bp.FailureProbability(), "pretest_mle", events=4), "for lifetimes"),
        (lambda d: bp.robust(PRIOR), "no robust form"),
        (lambda d: bp.Beta(a=0, b=1), "a must be a positive"),
    ],
)
def test_what_does_not_apply_is_refused(call, cause):
    with pytest.raises(bp.DataError, match=cause):
        call(bp.Demands(1, 20))


def test_the_report_speaks_of_demands(tmp_path):
    for data, words in (bp.Demands(2, 25), "neighbouring priors"), (FLEET, "an untried unit"):
        bp.write_report(tmp_path / "report.html", data, prior=PRIOR)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert words in page and "failing on demand" in page and "θ" not in page


@pytest.mark.parametrize("shape", [1, 2.5])
def test_one_look_after_a_common_late_entry_gets_the_exact_bound(shape):
    looked = bp.Intervals([50, 100], [100, np.inf], counts=[1, 19], entry=[50, 50])
    family = bp.family("weibull", shape=shape)
    found = bp.estimate(looked, family, bp.Reliability(100), side="lower", level=0.9)
    assert found.lower.item() == pytest.approx(stats.beta.ppf(0.1, 19, 2) ** (1 / (1 - 0.5**shape)))


def test_demands_have_no_family_to_check():
    with pytest.raises(bp.NoEstimateError, match="Demands have no ages"):
        bp.goodness_of_fit(bp.Demands(3, 20), "exponential")
