"""Each design gives the samples that its words say, by SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

import bayespt as bp
from bayespt import Design
from tests.cases import FAMILIES, SAMPLES

WEIBULL = bp.family("weibull", shape=2)
LIFE = stats.weibull_min(2, scale=500)


def drawn(design, size=600):
    return bp.simulate(design, WEIBULL, theta=500**2, size=size, seed=1)


def follows(values, law):
    return stats.kstest(values, law.cdf).pvalue > 1e-3


def averages(values, expected):
    return np.all(np.abs(np.mean(values, axis=0) - expected) < 4 * stats.sem(values))


def test_complete():
    assert follows(np.concatenate([s.times for s in drawn(Design.complete(3))]), LIFE)


@pytest.mark.parametrize("skipped", [0, 3])
def test_type2_stops_at_an_order_statistic(skipped):
    samples = drawn(Design.type2(4, n=20, skipped=skipped))
    rank = 4 + skipped
    assert follows([LIFE.cdf(s.times.max()) for s in samples], stats.beta(rank, 21 - rank))
    assert {(s.n_failed, s.n_censored) for s in samples} == {(rank, 20 - rank)}


@pytest.mark.parametrize(("kind", "tail"), [("upper", LIFE.logsf), ("lower", LIFE.logcdf)])
def test_the_last_record_is_gamma(kind, tail):
    assert follows([-tail(s.values[-1]) for s in drawn(Design.records(7, kind))], stats.gamma(7))


def test_progressive_matches_a_test_run_unit_by_unit():
    rng, last = np.random.default_rng(2), []
    for lives in LIFE.rvs((600, 10), random_state=rng):
        for removed in (4, 0, 3):
            first, *rest = np.sort(lives)
            lives = rng.permutation(rest)[removed:]
        last.append(first)
    ours = [s.times[-1] for s in drawn(Design.progressive([4, 0, 3]))]
    assert stats.ks_2samp(ours, last).pvalue > 1e-3


def test_type1_with_groups_and_late_entry():
    samples = drawn(Design.type1([20, 5], time=[300, 700], entry=[0, 400]))
    counts = [[np.sum(s.failed & (s.entry == age)) for age in (0, 400)] for s in samples]
    assert averages(counts, [20 * LIFE.cdf(300), 5 * (1 - LIFE.sf(700) / LIFE.sf(400))])
    late = np.concatenate([s.times[s.failed & (s.entry > 0)] for s in samples])
    assert follows(late, stats.truncweibull_min(2, 0.8, 1.4, scale=500))
    assert {t for s in samples for t in s.times[~s.failed]} == {300, 700}


def test_inspections_are_multinomial():
    samples = drawn(Design.inspections(30, times=[200, 400, 700]))
    counts = [[s.counts[s.upper == end].sum() for end in (200, 400, 700, np.inf)] for s in samples]
    assert averages(counts, 30 * np.diff(LIFE.cdf([0, 200, 400, 700, np.inf])))


def test_exposure_to_a_time_or_a_failure():
    timed = bp.simulate(Design.exposure(time=30), theta=10, size=600, seed=1)
    assert averages([s.failures for s in timed], 3)
    counted = bp.simulate(Design.exposure(events=3), theta=10, size=600, seed=1)
    assert follows([s.time for s in counted], stats.gamma(3, scale=10))


def test_a_fleet_draws_a_theta_for_each_unit():
    prior = bp.InvertedGamma(mu=4, nu=3)
    fleet = bp.simulate(Design.fleet(Design.complete(1), units=800), theta=prior, seed=1)
    assert follows(fleet.terms.time, stats.lomax(3, scale=4))
    fleet = bp.simulate(Design.fleet(Design.exposure(time=2), units=4000), theta=prior, seed=1)
    expected = stats.nbinom.pmf([0, 1, 2], 3, 4 / 6)
    assert averages(fleet.terms.exact[:, None] == [0, 1, 2], expected)


def test_a_fleet_with_a_design_and_a_theta_by_name():
    design = Design.fleet({"old": Design.complete(200), "new": Design.records(3)})
    fleet = bp.simulate(design, theta={"new": 1, "old": 50}, seed=1)
    assert follows(fleet["old"].times, stats.expon(scale=50))
    assert fleet["new"].describe() == "3 upper records"


def test_a_pair_has_a_law_for_each_side():
    design = Design.pair(strength=Design.complete(300), stress=Design.complete(200))
    pair = bp.simulate(design, (WEIBULL, "exponential"), theta=500**2, stress_theta=7, seed=1)
    assert follows(pair.strength.times, LIFE)
    assert follows(pair.stress.times, stats.expon(scale=7))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_of_ones_own_is_a_design(name):
    sample = SAMPLES[name]
    new = bp.simulate(sample, FAMILIES["inverse_weibull"], seed=3)
    assert type(new) is type(sample)
    assert new.n_failed + new.n_censored == sample.n_failed + sample.n_censored
    assert new == bp.simulate(Design.like(sample), FAMILIES["inverse_weibull"], seed=3) != sample


def test_seeds():
    design = Design.pooled([Design.records(2)] * 2)
    assert drawn(design, 60)[:30] == drawn(design, 30)
    assert len({s.terms.time[0] for s in drawn(design, 60)}) == 60
    assert bp.simulate(design) != bp.simulate(design)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Design.type2(5, n=4), "n is 4"),
        (lambda: Design.records(2.5), "events must be a whole number"),
        (lambda: Design.type1(5, time=3, entry=3), "entry must come before"),
        (lambda: Design.type1([5, 6], time=[1, 2, 3]), "one per group"),
        (lambda: Design.exposure(), "time= or events="),
        (lambda: Design.fleet(Design.complete(2)), "units="),
        (lambda: Design.pooled([bp.datasets.pumps()]), "not a fleet"),
        (lambda: bp.simulate(7), "bp.Design.records"),
        (lambda: bp.simulate(Design.complete(2), "weibull"), "true shape"),
        (lambda: bp.simulate(Design.exposure(time=1), WEIBULL), "only from the exponential"),
        (lambda: bp.simulate(Design.complete(2), theta=[1, 2]), "single number"),
        (lambda: bp.simulate(Design.complete(2), stress_theta=1), "belongs to a pair"),
        (lambda: bp.simulate(bp.datasets.pumps(), theta={1: 2}), "name each unit"),
        (lambda: bp.simulate(Design.complete(2), seed=-1), "seed must be"),
        (lambda: bp.simulate(Design.records(9), FAMILIES["pareto"], theta=1e4), "beyond the range"),
        (lambda: bp.simulate(Design.exposure(time=1), theta=1e-30), "beyond the range"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(bp.DataError, match=message):
        call()
