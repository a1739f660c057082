"""Late entry for inspections, and right truncation."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.checks.nonparametric import positions
from bayespt.likelihood import Likelihood, log_likelihood
from bayespt.likelihood.condensed import condensed
from bayespt.ppl.pointwise import log_likelihood_rows

INF = np.inf
SEEN = [2, 4, 5, 6, 7, 9, 11]
LAWS = {
    "weibull": (Law(bp.family("weibull", shape=2), np.log(25)), stats.weibull_min(2, scale=5)),
    "lognormal": (Law(bp.family("lognormal", sigma=0.7), np.log(4)), stats.lognorm(0.7, scale=4)),
    "falling": (
        Law(bp.family("inverse_weibull", shape=2), -np.log(9)),
        stats.invweibull(2, scale=3),
    ),
}
MIXED = {
    "lower": [0, 0, 3, 2, 4, 5, 6, 0, 3],
    "upper": [2, 3, 3, 4, 6, INF, 6, 4, 5],
    "counts": [1, 2, 1, 3, 1, 4, 2, 1, 2],
    "entry": [0, 1, 1, 1, 0, 2, 0, 0, 2],
    "seen_by": [INF, INF, 8, 7, 9, INF, 7, 5, INF],
}


@pytest.mark.parametrize("name", LAWS)
def test_the_likelihood_is_that_of_the_truncated_law(name):
    law, truth = LAWS[name]
    lower, upper, counts, entry, seen_by = map(np.array, MIXED.values())
    between = truth.cdf(upper) - truth.cdf(np.maximum(lower, entry))
    own = np.where(lower == upper, truth.pdf(lower), between)
    expected = counts @ np.log(own / (truth.cdf(seen_by) - truth.cdf(entry)))
    data = bp.Intervals(**MIXED)
    assert log_likelihood(data, law) == pytest.approx(expected, rel=1e-10)
    assert log_likelihood_rows(data.terms, law).sum() == pytest.approx(expected, rel=1e-10)
    assert (data.n_failed, data.n_censored) == (13, 4)


def test_condensing_keeps_the_entry_of_a_failure_between_inspections():
    data, law = bp.Intervals(**MIXED | {"seen_by": None}), LAWS["lognormal"][0]
    short = Likelihood(condensed(data.terms), True).reduce(law.family)
    assert short.log_likelihood(law.log_theta) == pytest.approx(log_likelihood(data, law))


@pytest.mark.parametrize(
    ("data", "scale", "shape"),
    [
        (bp.Intervals([0, 3, 4, 0, 6, 7], [2, 3, 4, 5, 6, 7], entry=[1] * 6), 4.473461, 2.087159),
        (bp.Censored(SEEN, [True] * 7, seen_by=12), 7.888005, 2.112024),
        (bp.Intervals(SEEN, SEEN, seen_by=12), 7.888005, 2.112024),
    ],
)
def test_fits_agree_with_an_independent_search(data, scale, shape):
    found = bp.fit(data, "weibull")
    assert [found["scale"], found["shape"]] == pytest.approx([scale, shape], rel=2e-6)


DESIGNS = {
    "truncated": bp.Censored([2, 3, 4], [1, 1, 1], entry=[0, 1, 0], seen_by=[4, 6, 5]),
    "partly": bp.Censored([2, 3, 6], [1, 1, 0], counts=[3, 1, 4], seen_by=[4, INF, INF]),
    "late": bp.Intervals(
        [0, 0, 3, 6, 6], [3, 3, 6, INF, INF], counts=[1, 2, 2, 3, 3], entry=[0, 2, 1, 2, 4]
    ),
    "inspected": bp.Intervals([0, 2, 4], [2, 4, 6], counts=[2, 3, 1], entry=[0, 1, 0], seen_by=6),
    "one look": bp.Intervals([0, 0, 5, 4], [3, 6, INF, INF], entry=[1, 2, 3, 0]),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_new_samples_follow_the_likelihood(name):
    """The score has mean 0 only if what is drawn is what the terms describe."""
    design, law, rng = DESIGNS[name], LAWS["weibull"][0], np.random.default_rng(1)
    terms = design.replicate(law, rng, 4000)
    score = Likelihood(terms, True).reduce(law.family).score(law.log_theta)
    assert abs(score.mean()) < 4 * score.std() / np.sqrt(score.size)
    drawn = design.draw(law, rng)
    assert drawn.counts.sum() == design.counts.sum()
    assert set(drawn.seen_by) == set(design.seen_by)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bp.Censored([1, 2], [1, 0], seen_by=5), "Row 2: the unit is still working"),
        (lambda: bp.Censored([1, 7], [1, 1], seen_by=5), "Row 2: .* cannot have seen_by 5"),
        (lambda: bp.Censored([1, 2], [1, 1], seen_by=[5]), "seen_by has 1 rows"),
        (lambda: bp.Intervals([2], [4], entry=[3]), "the entry at 3.0 comes after"),
        (lambda: bp.Intervals([0], [4], entry=[4]), "cannot have entered at that age"),
        (lambda: bp.fit(bp.Censored([1, 0], [1, 1], seen_by=5), "weibull"), "Row 2: "),
    ],
)
def test_impossible_windows_are_refused(make, message):
    with pytest.raises(bp.DataError, match=message):
        make()


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal"])
def test_failures_that_never_thin_out_have_no_fit(family):
    crowded = bp.Censored([5, 8, 9, 10, 11, 11.5, 11.9], [True] * 7, seen_by=12)
    with pytest.raises(bp.NoEstimateError, match="do not thin out"):
        bp.fit(crowded, family)


def test_the_posterior_needs_a_proper_prior_and_then_is_the_integral():
    data, family = bp.Censored(SEEN, [True] * 7, seen_by=12), bp.family("weibull", shape=2)
    with pytest.raises(bp.NoEstimateError, match="only a proper prior"):
        bp.estimate(data, "auto", bp.Quantile(0.1))
    theta = np.geomspace(1, 1e6, 4001)[:, None]
    law = stats.weibull_min(2, scale=np.sqrt(theta))
    weights = np.prod(law.pdf(SEEN) / law.cdf(12), 1, keepdims=True)
    weights *= stats.invgamma.pdf(theta, 4, scale=200) * theta
    found = bp.estimate(data, family, prior=bp.InvertedGamma(mu=200, nu=4), estimators="bayes")
    assert found["estimate"].item() == pytest.approx(np.average(theta, weights=weights), rel=1e-4)
    assert any("came in time" in each for each in found.attrs["notes"])


@pytest.mark.parametrize(
    "design",
    [
        bp.Censored([1, 1], [1, 1], counts=[1500, 1500], seen_by=[4, 6]),
        bp.Censored([3, 3], [1, 1], counts=[400, 400], entry=[0, 2], seen_by=[5, 7]),
        bp.Intervals([0, 2, 4, 6], [2, 4, 6, INF], counts=[0, 999, 999, 999], entry=[0, 0, 2, 2]),
    ],
)
def test_plotting_positions_recover_the_whole_law(design):
    law, truth = LAWS["weibull"]
    (points,) = positions(design.draw(law, np.random.default_rng(0)), law)
    found = -np.expm1(-np.exp(points.log_hazards))
    assert points.times.size >= 3
    assert np.abs(found - truth.cdf(points.times)).max() < 0.05


def test_the_fit_test_tells_a_truncated_law_from_a_whole_one():
    times = LAWS["weibull"][1].ppf(np.linspace(0.005, 0.995, 150) * LAWS["weibull"][1].cdf(4))
    cut, whole = (bp.Censored(times, [True] * 150, seen_by=age) for age in (4, None))
    family = LAWS["weibull"][0].family
    p_values = [bp.goodness_of_fit(d, family, replications=99)["p_value"] for d in (cut, whole)]
    assert p_values[0] > 0.5 > 0.02 > p_values[1]
