"""What every family must satisfy, on its own and with every design of sample."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import bayespt as bp
from bayespt.exact.quantities import quantity_of
from bayespt.exact.sufficient import totals
from bayespt.families import FAMILIES as REGISTERED
from bayespt.families import Law
from bayespt.families.checking import faults
from bayespt.likelihood import Likelihood, log_likelihood
from tests.cases import FAMILIES, PLAIN_G, SAMPLES, TIMES, WITH_G, scipy_law

THETA = 0.35
X = np.array(TIMES)
every_family = pytest.mark.parametrize("name", FAMILIES)
every_transform = pytest.mark.parametrize("name", WITH_G)
every_sample = pytest.mark.parametrize("design", SAMPLES)


def law_of(name):
    return Law(FAMILIES[name], np.log(THETA))


def plain_law(name):
    """f, R and F from SciPy."""
    law = scipy_law(name, THETA)
    return law.pdf, law.sf, law.cdf


def test_every_built_in_family_is_in_the_suite():
    built_in = {name for name, cls in REGISTERED.items() if cls.__module__.startswith("bayespt.")}
    assert built_in <= set(FAMILIES)


@every_transform
def test_transform_matches_its_definition(name):
    np.testing.assert_allclose(FAMILIES[name].transform(X), PLAIN_G[name](X), rtol=1e-12)


@every_family
def test_the_check_of_a_new_family_passes_those_built_in(name):
    assert faults(FAMILIES[name]) == []


@every_family
def test_density_integrates_to_one(name):
    law = law_of(name)
    edges = [law.family.start, 0.5, 3, np.inf]
    pieces = [
        integrate.quad(lambda x: np.exp(law.log_density(np.float64(x))), a, b)[0]
        for a, b in pairwise(edges)
    ]
    assert sum(pieces) == pytest.approx(1, abs=1e-7)


@every_family
def test_inverse_round_trips_far_into_both_tails(name):
    family = FAMILIES[name]
    near = -12 if family.start else -200  # a time cannot resolve more than that beside a threshold
    log_u = np.array([near, -10, -1, 0, 1, 3, 6.0])
    times = family.time_at(log_u, 0.0)
    np.testing.assert_allclose(family.log_cumulative_hazard(times, 0.0), log_u, atol=1e-9)
    np.testing.assert_allclose(family.log_theta_at(times, log_u), 0.0, atol=1e-9)


@every_family
def test_the_inverse_reaches_both_ends_of_the_support(name):
    law = law_of(name)
    assert law.time_at(np.array([-np.inf, np.inf])).tolist() == [law.family.start, np.inf]


@every_family
def test_mean_is_the_area_under_the_reliability(name):
    start = FAMILIES[name].start
    with np.errstate(all="ignore"):
        area = start + integrate.quad(plain_law(name)[1], start, np.inf)[0]
    assert law_of(name).mean() == pytest.approx(area, rel=1e-6)


@every_family
@pytest.mark.parametrize(
    "target", [bp.Power(-0.5), bp.Reliability(0.9), bp.Hazard(0.9), bp.Mean(), bp.Quantile(0.1)]
)
def test_closed_forms_of_a_target_match_its_general_route(name, target):
    family, value = FAMILIES[name], target.value(law_of(name))
    assert target.log_theta(value, family) == pytest.approx(np.log(THETA), rel=1e-9)
    assert target.increasing(family) == (target.value(Law(family, np.log(0.36))) > value)
    if name in WITH_G:
        quantity = quantity_of(target, family)
        assert quantity.value(THETA) == pytest.approx(value, rel=1e-12)
        assert quantity.theta(value) == pytest.approx(THETA, rel=1e-9)
        assert quantity.increasing == target.increasing(family)


@every_family
def test_hazard_and_quantile_match_the_definition(name):
    density, reliability, cdf = plain_law(name)
    law = law_of(name)
    assert bp.Hazard(0.9).value(law) == pytest.approx(density(0.9) / reliability(0.9), rel=1e-7)
    assert cdf(bp.Quantile(0.1).value(law)) == pytest.approx(0.1, rel=1e-9)


@every_family
@every_sample
def test_likelihood_matches_the_textbook_product(name, design):
    f, r, cdf = plain_law(name)
    records = f(X).prod() / r(X[:-1]).prod()
    expected = {
        "complete": f(X).prod(),
        "type2": f(X).prod() * r(1.9) ** 3,
        "left_type2": f(X).prod() * cdf(0.4) ** 2,
        "double_type2": f(X).prod() * cdf(0.4) * r(1.9) ** 3,
        "progressive": (f(X) * r(X) ** [1, 0, 2, 1]).prod(),
        "upper_records": records,
        "lower_records": f(X).prod() / cdf(X[1:]).prod(),
        "censored": f(0.4) * r(0.7) ** 2 * f(1.1) ** 2 * r(1.9) ** 3,
        "late_entry": f(0.4) * r(0.7) * f(1.1) * f(1.9) / (r(0.3) ** 2 * r(0.5)),
        "intervals": cdf(0.4) * (r(0.4) - r(1.1)) ** 2 * (r(1.1) - r(1.9)) * r(1.9) ** 3,
        "pooled": records * f(X[:2]).prod() * r(0.7) ** 2,
    }[design]
    assert log_likelihood(SAMPLES[design], law_of(name)) == pytest.approx(
        np.log(expected), abs=1e-6
    )


@every_family
@every_sample
def test_simulated_samples_follow_the_likelihood(name, design):
    """S/θ is gamma where theory says so, and everywhere the score has mean zero."""
    law, sample = law_of(name), SAMPLES[design]
    terms = sample.replicate(law, np.random.default_rng(1), 2000)
    reduced = Likelihood(terms, law.family.rising).reduce(law.family)
    score = np.subtract(*(reduced.log_likelihood(law.log_theta + step) for step in (1e-5, -1e-5)))
    assert abs(score.mean()) < 4 * stats.sem(score)
    exact = name in WITH_G and ("above" if law.family.rising else "below") in sample.pivot_sides
    assert exact == (totals(sample, law.family) is not None and sample.stopped == "failure")
    if exact:
        pivot = np.exp(reduced.log_total) / THETA
        assert stats.kstest(pivot, stats.gamma(reduced.events[0]).cdf).pvalue > 1e-3


@every_sample
def test_a_drawn_sample_keeps_its_design(design):
    sample = SAMPLES[design]
    drawn = sample.draw(law_of("weibull"), np.random.default_rng(2))
    assert type(drawn) is type(sample)
    assert drawn != sample
    assert drawn.n_failed + drawn.n_censored == sample.n_failed + sample.n_censored


@pytest.mark.parametrize(
    "sample",
    [
        bp.Intervals([0, 0, 0.5, 1], [0.7, 1.2, np.inf, np.inf], counts=[2, 1, 3, 4]),
        bp.Intervals([0, 0.5, 0.7, 1], [0.5, 1, np.inf, np.inf], counts=[2, 1, 3, 4]),
        bp.Censored([0.2, 0.6, 0.5], [True, True, False], counts=[1, 1, 8]),
    ],
    ids=["one look each", "withdrawn between looks", "failure after the last survivor"],
)
def test_irregular_designs_are_redrawn_within_their_own_span(sample):
    law = law_of("weibull")
    terms = sample.replicate(law, np.random.default_rng(3), 4000)
    score = Likelihood(terms, True).reduce(law.family).score(law.log_theta)
    assert abs(score.mean()) < 4 * stats.sem(score)
    assert terms.time.max() <= sample.terms.time.max()
