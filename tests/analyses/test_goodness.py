"""The test of fit and the ranking of families."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt import Design
from bayespt.analyses import goodness
from bayespt.families import FAMILIES as REGISTERED
from bayespt.families import Law
from bayespt.inference.checks.discrepancy import limiting_weights, statistic
from bayespt.inference.checks.lives import units_of
from bayespt.inference.fits.fitted import fitted
from tests.cases import FAMILIES, SAMPLES

WEIBULL = bp.family("weibull", shape=2)
FLUID = bp.datasets.insulating_fluid()
DESIGNS = {
    "type2": Design.type2(6, n=20),
    "late_entry": Design.type1([10, 10], time=[0.8, 1.2], entry=[0, 0.5]),
    "records": Design.records(6),
    "lower_records": Design.records(6, "lower"),
    "inspections": Design.inspections(30, times=[0.4, 0.7, 1, 1.3]),
    "large": Design.type1(400, time=1),
}


def p_value(data, family, **options):
    return float(bp.goodness_of_fit(data, family, **options)["p_value"])


def noted(result, words):
    return any(words in note for note in result.attrs["notes"])


def test_the_statistic_is_observed_less_expected():
    times, failed = np.array([1, 2, 3, 5, 8, 9.0]), np.array([1, 1, 0, 1, 1, 0], dtype=bool)
    entry = np.array([0, 0, 1, 4, 0, 2.0])
    shares = (np.arange(20) + 0.5) / 20
    ages = np.repeat(times[failed], 5)
    seen = np.repeat([0.5, 1.5, 2.5, 3.5], 5)
    expected = [np.sum(np.minimum(times, t) ** 2 - np.minimum(entry, t) ** 2) / 30 for t in ages]
    by_hand = np.mean((seen - expected) ** 2 / (shares * (1 - shares))) / 4
    units = units_of(bp.Censored(times, failed, entry=entry).terms)
    assert statistic(units, Law(WEIBULL, np.log(30))) == pytest.approx(by_hand)


@pytest.mark.parametrize("name", ["exponential", "weibull"])
def test_the_large_sample_law_is_that_of_a_brownian_bridge(name):
    """Fitting θ ties the excess down at both ends, and a shape takes out its part along log Λ."""
    s = (np.arange(20) + 0.5) / 20
    covariance = np.minimum.outer(s, s) - np.outer(s, s)
    if name == "weibull":
        along = [
            stats.gumbel_l.expect(lambda z: z + np.euler_gamma, ub=z) for z in stats.gumbel_l.ppf(s)
        ]
        covariance -= np.outer(along, along) / (np.pi**2 / 6)
    expected = np.linalg.eigvalsh(covariance / np.sqrt(np.outer(s * (1 - s), s * (1 - s))) / 20)
    sample, family = (
        bp.Complete(stats.expon.ppf((np.arange(200_000) + 0.5) / 200_000)),
        bp.family(name),
    )
    law = fitted(sample, (family,))[1].laws[0]
    units = units_of(sample.terms)
    weights = limiting_weights(units, units, law, family.free)
    np.testing.assert_allclose(weights, expected, rtol=0.005)


@pytest.mark.parametrize("name", DESIGNS)
def test_p_values_are_uniform_when_the_family_is_right(name):
    samples = bp.simulate(DESIGNS[name], WEIBULL, size=80, seed=1)
    values = [p_value(s, "weibull", replications=49, seed=i) for i, s in enumerate(samples)]
    assert stats.kstest(values, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("name", DESIGNS)
def test_a_wrong_family_is_rejected(name):
    design = Design.pooled([DESIGNS[name]] * 20)
    assert p_value(bp.simulate(design, WEIBULL, seed=1), "exponential", replications=199) < 0.01


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("family", ["gompertz", "inverse_weibull", "own_g"])
def test_every_sample_with_given_parameters(name, family):
    result = bp.goodness_of_fit(SAMPLES[name], FAMILIES[family], replications=39)
    assert 0 < result["p_value"] <= 1 and result["method"] == "bootstrap"
    assert noted(result, "little power")


def test_neither_the_time_unit_nor_the_layout_of_rows_matters():
    assert p_value(bp.Complete(FLUID.times * 1e9), "weibull") == p_value(FLUID, "weibull")
    lower, upper, counts = [0, 1, 2, 3], [1, 2, 3, np.inf], [3, 9, 2, 6]
    rows = bp.Intervals(np.repeat(lower, counts), np.repeat(upper, counts))
    grouped = bp.Intervals(lower, upper, counts=counts)
    assert p_value(rows, "weibull") == p_value(grouped, "weibull")


def test_thinning_keeps_the_failures_expected_by_each_age():
    rng, life = np.random.default_rng(1), stats.weibull_min(2, scale=30)
    entry = rng.uniform(0, 1, 20_000)
    sample = bp.Censored(entry + rng.exponential(size=entry.size), entry > 0.999, entry=entry)
    thin = goodness._thinned(sample, Law(WEIBULL, np.log(900)))
    assert thin.times.size < 500 and thin.n_failed == sample.n_failed
    for age in (1, 3, 20):
        full, kept = (
            s.counts @ (1 - life.sf(np.minimum(s.times, age)) / life.sf(s.entry))
            for s in (sample, thin)
        )
        assert kept == pytest.approx(full, rel=0.1)


def test_inspections_without_a_schedule():
    rng = np.random.default_rng(1)
    lives, first = rng.weibull(3, 120), rng.uniform(0, 0.3, 120)
    upper = first + 0.3 * np.ceil((lives - first) / 0.3)
    sample = bp.Intervals(np.maximum(upper - 0.3, 0), upper)
    result = bp.goodness_of_fit(sample, "weibull")
    assert result["method"] == "large-sample" and noted(result, "one schedule")
    assert p_value(sample, "exponential") < 0.01 < result["p_value"]


def test_an_inspection_that_found_nothing_counts():
    # No exponential law gives one unit more than a 7% chance of failing from 5 to 6.
    assert p_value(bp.Intervals([5], [6], counts=[6]), "exponential") < 0.05


def test_a_pair_is_tested_side_by_side():
    pair = bp.datasets.carbon_fibres()
    result = bp.goodness_of_fit(pair, ("weibull", "exponential"))
    assert result["p_value"].sel(side="strength") == p_value(pair.strength, "weibull")
    assert result["events"].values.tolist() == [63, 69]


def test_notes_on_ties_and_exposures():
    assert noted(bp.goodness_of_fit(bp.Complete([1, 1, 1, 2, 2, 3])), "tied")
    pooled = bp.goodness_of_fit(bp.Pooled([FLUID, bp.Exposure(2, 9)]))
    assert noted(pooled, "left out") and pooled["p_value"] == p_value(FLUID, "exponential")


@pytest.mark.parametrize(
    ("data", "family", "message"),
    [
        (bp.datasets.pumps(), "exponential", "own θ"),
        (bp.Exposure(5, 10), "exponential", "ages at failure"),
        (bp.Censored([1, 2], [True, False]), "exponential", "Fewer than two"),
        (bp.TypeII([1, 2], n=9, skipped=3), "weibull", "nothing is left"),
        (bp.Intervals([0, 1, 2], [1, 2, np.inf], counts=[9, 9, 9]), "weibull", "inspection times"),
        (bp.Complete([10, 10, 10]), "weibull", "shape"),
        (bp.Pair(FLUID, bp.Complete([1])), "exponential", "In the stress sample"),
    ],
)
def test_nothing_to_check(data, family, message):
    with pytest.raises(bp.NoEstimateError, match=message):
        bp.goodness_of_fit(data, family)


def test_aicc_matches_scipy_and_counts_failures():
    times, limit = FLUID.times, 20
    sample = bp.Censored(np.minimum(times, limit), times < limit)
    data = stats.CensoredData.right_censored(sample.times, ~sample.failed)
    k, expected = sample.n_failed, {}
    for name, law, p in (("exponential", stats.expon, 1), ("weibull", stats.weibull_min, 2)):
        best = law(*law.fit(data, floc=0))
        value = best.logpdf(times[times < limit]).sum() + (times.size - k) * best.logsf(limit)
        expected[name] = -2 * value + 2 * p + 2 * p * (p + 1) / (k - p - 1)
    ranked = bp.rank_families(sample, ["weibull", "exponential"])
    assert ranked["family"].values.tolist() == sorted(expected, key=expected.get)
    aicc = np.sort(list(expected.values()))
    np.testing.assert_allclose(ranked["aicc"], aicc, atol=1e-5)
    np.testing.assert_allclose(ranked["weight"], np.exp(-aicc / 2) / np.exp(-aicc / 2).sum(), 1e-4)


def test_a_family_that_cannot_be_ranked_is_listed_last_with_its_reason():
    ranked = bp.rank_families(bp.Complete([0, 2, 3, 7]))
    assert len(ranked["family"]) == 19
    assert set(bp.rank_families(bp.Complete([1, 3, 4, 9]), "all")["family"].values) == set(
        REGISTERED
    )
    assert "impossible" in ranked["reason"].sel(family="weibull").item()
    assert "at least 5 failures" in ranked["reason"].sel(family="scaled_burr").item()
    missing = ranked["aicc"].isnull().values
    assert (missing == (ranked["reason"] != "")).all() and (np.sort(missing) == missing).all()
    assert ranked["weight"].sum() == pytest.approx(1)
    with pytest.raises(bp.NoEstimateError, match="at least 3 failures"):
        bp.rank_families(bp.Complete([1, 2]))


def test_the_aicc_of_a_pair_is_that_of_its_sides():
    pair = bp.datasets.carbon_fibres()
    both, *sides = (
        bp.rank_families(d, "weibull")["aicc"] for d in (pair, pair.strength, pair.stress)
    )
    assert both.item() == pytest.approx(sum(sides).item())
