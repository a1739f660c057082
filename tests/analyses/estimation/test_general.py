"""Tests and intervals with free parameters, or without a (k, S)."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.fits.maximum import Status
from bayespt.inference.procedures import bootstrap

RECORDS = bp.datasets.insulating_fluid_records()
TYPE_I = bp.Censored([1, 2, 3, 4, 5, 6], [1] * 5 + [0], counts=[1] * 5 + [12])
INSPECTED = bp.Intervals([0, 1, 2, 4], [1, 2, 4, np.inf], counts=[2, 3, 4, 9])
PRIOR = {
    "prior": bp.InvertedGamma(mu=2, nu=4),
    "shape_priors": {"shape": stats.gamma(2, scale=0.5)},
}


def mle(*arguments, **options):
    return bp.estimate(*arguments, **options).sel(estimator="mle")


def ends(row):
    return np.array([row["lower"], row["upper"]])


def said(result):
    return " ".join(result.attrs["notes"])


def test_the_exact_intervals_of_the_methods_page():
    assert ends(mle(RECORDS, "weibull", bp.Reliability(10))) == pytest.approx(
        [0.0016873, 0.5055473], abs=6e-8
    )
    progressive = mle(bp.datasets.insulating_fluid_progressive(), "weibull", bp.Reliability(2))
    assert ends(progressive) == pytest.approx([0.6042299, 0.9157452], abs=6e-8)
    result = bp.estimate(RECORDS, "weibull", guess=3.5)
    assert result["p_value"] == pytest.approx(0.331672, abs=6e-7)
    assert result.attrs["test"] == "exact" and set(result["interval"].values) == {"exact"}
    assert [result["events"], result["total"]] == pytest.approx([7, 7 * 1.86486], rel=1e-5)


@pytest.mark.parametrize(
    ("times", "unit", "t"),
    [([2, 5], 1, 1e-3), ([2, 5, 9, 14], 1e12, 1), ([9, 10, 10.5, 11], 1e6, 1), ([2, 5, 9], 1, 40)],
)
def test_the_conditional_integral_far_from_the_data(times, unit, t):
    k, logs = len(times), np.log(times) + np.log(unit)
    # For records, the shape times the sum of log(last/x) is Gamma(k - 1).
    shapes = stats.gamma(k - 1, scale=1 / np.sum(logs[-1] - logs))
    data, slope = bp.Records(np.exp(logs)), logs[-1] - np.log(t)
    target = bp.Power(1) if t == 1 else bp.Reliability(t)
    end = float(mle(data, "weibull", target)["lower" if t <= 1 else "upper"])
    log_hazard = -np.log(end) if t == 1 else np.log(-np.log(end))

    def below(g):
        turn = shapes.cdf((np.log(g) - log_hazard) / slope)
        return stats.gamma.pdf(g, k) * (turn if slope > 0 else 1 - turn)

    tail = 1 - integrate.quad(below, 0, 60, points=[min(np.exp(log_hazard), 59)])[0]
    assert tail == pytest.approx(0.975 if t <= 1 else 0.025, abs=1e-7)


def test_the_exact_interval_with_many_failures_meets_the_likelihood_ratio():
    data = bp.Complete(1e6 * np.random.default_rng(0).weibull(3, 4000))
    exact, ratio = (mle(data, "weibull", test=test) for test in ("auto", "likelihood_ratio"))
    low, high = np.log(ends(exact))
    assert np.log(ends(ratio)) == pytest.approx([low, high], abs=0.02 * (high - low))


def test_a_power_of_another_g_is_the_weibull_of_g():
    times = np.array([0.4, 0.7, 1.1, 1.9])
    weibull = ends(mle(bp.Complete(1 / times), "weibull", bp.Reliability(2)))
    inverse = mle(bp.Complete(times), "inverse_weibull", bp.Reliability(0.5))
    assert ends(inverse) == pytest.approx(1 - weibull[::-1]) and inverse["interval"] == "exact"
    own = mle(bp.Complete(np.expm1(1 / times)), bp.family(np.log1p), bp.Reliability(np.expm1(2)))
    assert ends(own) == pytest.approx(weibull)


CASES = [
    (RECORDS, "weibull", bp.Quantile(0.1), "auto", "exact"),
    (RECORDS, "weibull", bp.Power(-2), "auto", "exact"),
    (RECORDS, "weibull", bp.Mean(), "auto", "conditional"),
    (RECORDS, "weibull", bp.Hazard(3), "auto", "conditional"),
    (RECORDS, "weibull", bp.Reliability(10), "plugin", "plugin"),
    (TYPE_I, "weibull", bp.Reliability(3), "auto", "bootstrap"),
    (TYPE_I, "weibull", bp.Mean(), "likelihood_ratio", "likelihood_ratio"),
    (TYPE_I, "weibull", bp.Reliability(5), "wald", "wald"),
    (TYPE_I, "weibull", bp.Power(-1), "plugin", "plugin"),
    (TYPE_I, "gompertz", bp.Quantile(0.2), "auto", "bootstrap"),
    (INSPECTED, "exponential", bp.Mean(), "auto", "bootstrap"),
    (bp.Records([14, 9, 5, 2], "lower"), "exponential", bp.Power(-1), "auto", "exact"),
    (bp.Complete([12, 13, 15, 19]), "pareto", bp.Quantile(0.1), "auto", "exact"),
    (bp.Pair(RECORDS, bp.Complete([1, 2, 4])), "weibull", None, "auto", "exact"),
]


@pytest.mark.parametrize(("data", "family", "target", "test", "name"), CASES)
def test_the_guess_is_accepted_exactly_inside_the_interval(data, family, target, test, name):
    row = mle(data, family, target, test=test, level=0.9)
    assert row["interval"] == name
    for end, inward in zip(ends(row), (1, -1), strict=True):
        for shift in (1e-4, -1e-4):
            guess = end * (1 + inward * shift)
            result = bp.estimate(data, family, target, test=test, alpha=0.1, guess=guess)
            assert result["p_value"] == pytest.approx(0.1, abs=1e-3)
            taken = result["estimate"].sel(estimator="pretest_mle") == guess
            assert bool(taken) == (shift > 0)


@pytest.mark.parametrize("data", [RECORDS, TYPE_I])
def test_one_sided_bounds(data):
    both = mle(data, "weibull", bp.Reliability(4), level=0.9)
    lower, upper = (mle(data, "weibull", bp.Reliability(4), side=s) for s in ("lower", "upper"))
    assert ends(lower) == pytest.approx([ends(both)[0], 1])
    assert ends(upper) == pytest.approx([0, ends(both)[1]])


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.parametrize("family", ["weibull", "gompertz"])
def test_intervals_follow_the_time_unit(family, unit):
    def found(m):
        data = bp.Censored(np.arange(1, 7) * m, [1] * 5 + [0], counts=[1] * 5 + [2])
        return ends(mle(data, family, bp.Quantile(0.1))) / m

    assert found(unit) == pytest.approx(found(1), rel=2e-3)


def test_a_curve_is_its_points():
    curve = mle(TYPE_I, "weibull", bp.Reliability([0.5, 3, 9]), guess=[0.9, 0.8, 0.1])
    point = mle(TYPE_I, "weibull", bp.Reliability(3), guess=0.8)
    assert ends(curve.sel(t=3)) == pytest.approx(ends(point), rel=1e-6)
    assert curve["p_value"].sel(t=3) == pytest.approx(float(point["p_value"]), rel=1e-5)


def test_the_bootstrap_finds_the_exact_tails_where_they_are_known():
    target = bp.Reliability(10)
    for end in ends(mle(RECORDS, "weibull", target, test="bootstrap")):
        tail = float(bp.estimate(RECORDS, "weibull", target, guess=end)["p_value"]) / 2
        assert tail == pytest.approx(0.025, abs=3 * np.sqrt(0.025 * 0.975 / 1999))


def test_the_bootstrap_is_seeded_and_accounts_for_its_samples():
    data = bp.Censored([2, 5, 6], [1, 1, 0], counts=[1, 1, 500])
    first, again, other = (
        bp.estimate(data, "weibull", bp.Reliability(6), seed=s) for s in (None, None, 7)
    )
    assert first.identical(again) and not first["lower"].equals(other["lower"])
    assert "3,998 simulated samples" in said(first) and "with no failures" in said(first)
    assert "3.5 to 6.5%" in said(first)
    assert "3.5 to 6.5%" not in said(bp.estimate(TYPE_I, "weibull"))


def test_a_long_list_of_working_units_is_thinned_to_the_same_exposure():
    rng, law = np.random.default_rng(4), Law(bp.family("weibull", shape=2), np.log(2e4))
    ages = rng.lognormal(0, 1, 20_000)
    data = bp.Censored(ages, np.zeros(ages.size), entry=ages * rng.random(ages.size) / 4).draw(
        law, rng
    )
    thin = bootstrap.thinned(data, law)
    assert thin.times.size <= 100 + data.n_failed and thin.n_failed == data.n_failed
    for shape in (0.5, 1, 2):
        exposures = [d.counts @ (d.times**shape - d.entry**shape) for d in (data, thin)]
        assert exposures[1] == pytest.approx(exposures[0], rel=0.05)


def test_an_interval_without_width_is_explained():
    row = mle(bp.Complete([100, 101, 102, 103]), "shifted_exponential", bp.Reliability(5))
    assert ends(row).tolist() == [1, 1] and "no certainty" in said(row)


def test_records_of_a_family_with_a_boundary_warn_however_many():
    data = bp.Records(np.log1p(np.arange(1, 36) * 10.0))
    result = bp.estimate(data, "gompertz")
    assert result["interval"].item() == "likelihood_ratio" and "3.5 to 6.5%" in said(result)


def test_failed_searches_widen_the_critical_values():
    roots = stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    status = np.where(np.arange(1000) % 100 == 50, Status.FAILED, Status.CONVERGED)
    plain, wary = (bootstrap._cautious_quantiles(roots, s) for s in (0 * status, status))
    assert wary[2] < plain[2] - 0.1 and wary[-3] > plain[-3] + 0.1


def test_many_failures_take_the_chi_squared_law():
    times = np.random.default_rng(1).weibull(2, 80)
    data = bp.Censored(np.minimum(times, 1), times < 1)
    result = bp.estimate(data, "weibull", bp.Reliability(0.5), guess=0.7)

    def loss(shape):
        law = stats.weibull_min(shape, scale=0.5 / (-np.log(0.7)) ** (1 / shape))
        return -law.logpdf(times[times < 1]).sum() - np.sum(times >= 1) * law.logsf(1)

    null = optimize.minimize_scalar(loss, bounds=(0.5, 5)).fun
    assert result.attrs["test"] == "likelihood_ratio"
    assert result["p_value"] == pytest.approx(
        stats.chi2.sf(2 * (result["log_likelihood"] + null), 1)
    )


def test_irregular_inspections_say_that_there_is_no_bootstrap():
    data = bp.Intervals([0, 1, 2, 1.5, 4], [3, 2.5, 5, 6, np.inf])
    result = bp.estimate(data, "exponential")
    assert result["interval"].item() == "likelihood_ratio" and "no bootstrap" in said(result)
    with pytest.raises(bp.NoEstimateError, match="one schedule"):
        bp.estimate(data, "exponential", test="bootstrap")


def test_the_first_failures_of_a_falling_family():
    family = bp.family("exponentiated_exponential", scale=1)
    data = bp.TypeII(np.ones(55), n=100).draw(Law(family, -np.log(1.5)), np.random.default_rng(3))
    row = mle(data, family, bp.Power(-1))
    weights = np.append(np.ones(54), 46)
    totals = [-weights @ np.log1p(-((1 - np.exp(-data.times)) ** sigma)) for sigma in ends(row)]
    assert totals == pytest.approx(stats.gamma.ppf([0.975, 0.025], 55))
    assert row["interval"] == "exact" and row["lower"] < 1.5 < row["upper"]


def test_a_free_location_costs_one_failure():
    row = mle(bp.TypeII([2, 3, 5, 9], n=6), "shifted_exponential")
    assert ends(row) == pytest.approx(25 / stats.gamma.ppf([0.975, 0.025], 3))


@pytest.mark.parametrize("t", [1.0, 2.5, 30.0])
def test_reliability_with_a_free_location(t):
    lower = float(
        mle(bp.TypeII([2, 3, 5, 9], n=6), "shifted_exponential", bp.Reliability(t))["lower"]
    )
    beyond = stats.gamma(3).expect(
        lambda g: stats.expon.sf(6 * (-np.log(lower) - g * (t - 2) / 25))
    )
    assert beyond == pytest.approx(0.025, rel=1e-5)


@pytest.mark.parametrize("level", [0.95, 0.5, 0.3])
def test_no_failures_still_give_a_bound(level):
    data = bp.Censored([1000], [False], counts=[10])
    bound, options = (1 - level) ** (1 / 10), {"side": "lower", "level": level}
    known = mle(data, bp.family("inverse_weibull", shape=2), bp.Reliability(1000), **options)
    assert ends(known) == pytest.approx([bound, 1]) and "no finite MLE" in said(known)
    free = mle(data, "weibull", bp.Reliability([500, 2000]), **options)
    assert free["lower"].values == pytest.approx([bound, 0], abs=1e-5)
    with pytest.raises(bp.NoEstimateError, match="Nothing has failed"):
        bp.estimate(data, "weibull", bp.Mean())


def test_no_survivors_give_the_opposite_bound():
    row = mle(bp.Intervals([0], [5], counts=[4]), side="upper")
    assert ends(row) == pytest.approx([0, -5 / np.log1p(-(0.05**0.25))])


def record_information(shape, theta, lasts, k):
    """The observed information in (θ, shape) of pooled Weibull records, from its formulas."""
    total, first, second = (np.sum(lasts**shape * np.log(lasts) ** j) for j in range(3))
    cross = -first / theta**2
    return np.array(
        [[2 * total / theta**3 - k / theta**2, cross], [cross, k / shape**2 + second / theta]]
    )


def test_wald_tests_on_pooled_records():
    rng, law = np.random.default_rng(2), Law(bp.family("weibull", shape=1.5), 1.0)
    data = bp.Pooled([bp.Records([1, 2, 3, 4]).draw(law, rng) for _ in range(6)])
    found, lasts = bp.fit(data, "weibull"), np.array([part.times[-1] for part in data.parts])
    theta, shape = float(found["theta"]), float(found["shape"])
    information = record_information(shape, theta, lasts, 24)
    spread = np.linalg.inv(information)

    for p in (1, 2):
        result = bp.estimate(data, "weibull", bp.Power(p), guess=2.0**p, test="wald")
        assert result["p_value"] == pytest.approx(
            stats.chi2.sf((theta - 2) ** 2 / spread[0, 0], 1), 1e-5
        )
    assert "only with many failures" in said(result)

    hazard = 2**shape / theta
    slope = hazard * np.exp(-hazard) * np.array([1 / theta, -np.log(2)])
    expected = stats.norm.interval(0.95, np.exp(-hazard), np.sqrt(slope @ spread @ slope))
    assert ends(mle(data, "weibull", bp.Reliability(2), test="wald")) == pytest.approx(
        expected, 1e-5
    )

    miss = np.array([theta - 2.5, shape - 1.4])
    joint = bp.wald_test(data, "weibull", {"theta": 2.5, "shape": 1.4})
    assert joint["statistic"] == pytest.approx(miss @ information @ miss, rel=1e-5)
    assert joint["p_value"] == pytest.approx(np.exp(-float(joint["statistic"]) / 2))
    assert joint["accepted"] and joint["pretest"].values.tolist() == [2.5, 1.4]

    alone = bp.wald_test(data, "weibull", {"shape": 3}, theta=2.5)
    shape = alone["estimate"].item()
    expected = (shape - 3) ** 2 * record_information(shape, 2.5, lasts, 24)[1, 1]
    assert alone["statistic"] == pytest.approx(expected, rel=1e-5)
    assert not alone["accepted"] and alone["pretest"].item() == shape


@pytest.mark.parametrize(
    ("family", "guess", "error"),
    [
        ("weibull", 3.5, "by name"),
        ("weibull", {"scale": 1}, "Unknown free parameter"),
        ("weibull", {"shape": -1}, "positive"),
        ("pareto", {"location": 0.5}, "boundary"),
    ],
)
def test_wald_test_refusals(family, guess, error):
    with pytest.raises(ValueError, match=error):
        bp.wald_test(RECORDS, family, guess)


@pytest.mark.parametrize("data", [RECORDS, TYPE_I, bp.datasets.carbon_fibres()])
def test_the_plugin_test_is_the_known_shape_test(data):
    plugin = bp.estimate(data, "weibull", guess=0.8, test="plugin")
    known = bp.estimate(data, bp.family("weibull", shape=float(plugin["shape"])), guess=0.8)
    assert plugin["p_value"] == pytest.approx(float(known["p_value"]), abs=1e-12)
    assert ends(plugin.sel(estimator="mle")) == pytest.approx(ends(known.sel(estimator="mle")))
    assert "far too short" in said(plugin)


def test_the_rules():
    names = ["mle", "pretest_mle", "blend_mle", "pvalue_mle"]
    found = bp.estimate(RECORDS, "weibull", guess=3.5, estimators=names)["estimate"].values
    theta, z = 1.86486, 0.331672
    assert found == pytest.approx([theta, 3.5, (theta + 3.5) / 2, z * 3.5 + (1 - z) * theta], 1e-5)


def test_a_prior_gives_a_row_where_the_mle_does_not_exist():
    data = bp.Complete([1.5] * 3)
    with pytest.raises(bp.NoEstimateError, match="unbounded"):
        bp.estimate(data, "weibull")
    result = bp.estimate(data, "weibull", bp.Reliability(1), guess=0.5, **PRIOR)
    assert result["estimator"].values.tolist() == ["bayes"]
    assert "There is no mle estimate" in said(result) and "no p-value" in said(result)


@pytest.mark.parametrize("name", ["umvue", "eb"])
def test_estimators_that_need_g_known(name):
    assert name in said(bp.estimate(RECORDS, "weibull"))
    with pytest.raises(bp.NoEstimateError, match="G known"):
        bp.estimate(RECORDS, "weibull", estimators=name)


def test_refusals():
    with pytest.raises(bp.DataError, match="Did you mean 'wald'"):
        bp.estimate(RECORDS, "weibull", test="Wald")
    with pytest.raises(bp.DataError, match="does not depend on the data"):
        bp.estimate(INSPECTED, bp.family("pareto", location=0.5), bp.Reliability(0.2))


def test_an_infinite_mean():
    row = mle(bp.Complete([1, 2, 5, 40]), "inverse_weibull", bp.Mean())
    assert np.isinf(row["estimate"]) and 1 < row["lower"] < np.inf and "too heavy" in said(row)


@pytest.mark.parametrize("failures", [1, 2, 5])
@pytest.mark.parametrize("level", [0.9, 0.95])
def test_a_bound_at_the_end_of_a_timed_test_is_near_the_mid_p_binomial(failures, level):
    times = np.linspace(0, 1000, failures + 2)[1:]
    data = bp.Censored(times, times < 1000, counts=[1] * failures + [20 - failures])
    result = bp.estimate(data, "weibull", bp.Reliability(1000), level=level, side="lower")
    mid_p = stats.binom.cdf([failures - 1, failures], 20, 1 - result.lower.item()).mean()
    assert 0.7 < mid_p / (1 - level) < 1.4
