"""The estimates that need no family, and the plot that shows them."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import bayespt as bp
from bayespt.families import Law
from bayespt.inference.checks.nonparametric import positions
from bayespt.inference.checks.turnbull import turnbull
from bayespt.report.plots.checks import probability
from tests.cases import FAMILIES, SAMPLES

LAW = Law(bp.family("exponential"), np.log(10))


def reliability(sample):
    (points,) = positions(sample, LAW)
    return np.exp(-np.exp(points.log_hazards))


def halfway(steps):
    return (np.append(1, steps[:-1]) + steps) / 2


def plotted(data, family):
    return probability(data, family, Figure().subplots(), band=False)


def test_kaplan_meier_with_counts_and_ties_matches_scipy():
    rng = np.random.default_rng(1)
    times, failed, counts = rng.integers(0, 15, 40), rng.random(40) < 0.6, rng.integers(1, 4, 40)
    data = stats.CensoredData.right_censored(np.repeat(times, counts), np.repeat(~failed, counts))
    expected = halfway(stats.ecdf(data).sf.evaluate(np.unique(times[failed])))
    np.testing.assert_allclose(reliability(bp.Censored(times, failed, counts=counts)), expected)


def test_late_entry():
    # At risk: 2 at the age 3, then 3 at 5, then 1 at 8. Nobody was watched before the age 1.
    sample = bp.Censored([3, 5, 6, 8], [1, 1, 0, 1], entry=[1, 2, 3, 4])
    expected = np.exp(-1 / 10) * halfway(np.array([1 / 2, 1 / 3, 0]))
    np.testing.assert_allclose(reliability(sample), expected)
    # The only unit at risk fails, and nobody is watched from then until the age 4.
    sample = bp.Censored([1, 5, 6], [1, 1, 0], entry=[0, 4, 4])
    np.testing.assert_allclose(-np.log(reliability(sample)), [0.5, 1 + 0.3 + 0.25])


def test_records_step_up_by_one():
    np.testing.assert_allclose(-np.log(reliability(bp.Records([2, 5, 9]))), [0.5, 1.5, 2.5])
    lower = reliability(bp.Records([9, 5, 2], kind="lower"))
    np.testing.assert_allclose(-np.log1p(-lower), [2.5, 1.5, 0.5])


def test_unseen_failures_come_before_the_first_one_seen():
    failed = 1 - reliability(bp.TypeII([4, 7], n=10, skipped=3))
    np.testing.assert_allclose(failed, [0.3, 0.35, 0.45], atol=1e-6)


def test_turnbull_on_one_look_each_is_isotonic_regression():
    rng = np.random.default_rng(1)
    looks = np.sort(rng.uniform(0, 3, 300))
    failed = rng.exponential(size=300) < looks
    _, ends, mass = turnbull(np.where(failed, 0, looks), np.where(failed, looks, np.inf), looks**0)
    cdf = [mass[ends <= look].sum() for look in looks]
    np.testing.assert_allclose(cdf, optimize.isotonic_regression(failed).x, atol=1e-5)


def test_turnbull_reaches_the_maximum_on_mixed_intervals():
    rng = np.random.default_rng(2)
    lower, counts = rng.integers(0, 10, 60).astype(float), rng.integers(1, 5, 60)
    upper = lower + rng.choice([0, 1, 2, 5, np.inf], 60)
    _, ends, mass = turnbull(lower, upper, counts)

    def holds(x):
        return (lower[:, None] < x) & (x <= upper[:, None]) | (upper[:, None] == x)

    # At the maximum, moving probability to any other age gains nothing.
    gains = (counts / (holds(ends) @ mass)) @ holds(np.arange(0, 20, 0.5)) / counts.sum()
    assert mass.sum() == pytest.approx(1) and gains.max() < 1 + 1e-6


def test_turnbull_on_many_different_intervals_stays_near_the_truth():
    rng = np.random.default_rng(3)
    lives, phase = rng.weibull(2, 40_000), rng.uniform(0, 0.2, 40_000)
    upper = phase + 0.2 * np.ceil((lives - phase) / 0.2)
    _, ends, mass = turnbull(np.maximum(upper - 0.2, 0), upper, lives**0)
    assert np.abs(np.cumsum(mass) - stats.weibull_min(2).cdf(ends)).max() < 0.02


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_is_a_straight_line_through_its_own_sample(name):
    sample = bp.simulate(bp.Design.complete(2000), FAMILIES[name], theta=0.35, seed=1)
    ax = plotted(sample, FAMILIES[name])
    points, line = (ax.transData.transform(drawn.get_xydata()) for drawn in ax.lines)
    straight = np.polynomial.Polynomial.fit(*line.T, 1)
    assert np.abs(straight(line[:, 0]) - line[:, 1]).max() < 0.01
    assert np.median(np.abs(straight(points[:, 0]) - points[:, 1])) < 0.03 * ax.bbox.height
    assert len(ax.get_xticks()) >= 3


@pytest.mark.parametrize(
    ("family", "law"), [("weibull", stats.weibull_min), ("inverse_weibull", stats.invweibull)]
)
def test_the_labels_read_as_times_and_percent_failed(family, law):
    sample = bp.datasets.insulating_fluid()
    ax, best = plotted(sample, family), law(*law.fit(sample.times, floc=0))
    percents = np.array([float(label.get_text()) for label in ax.get_yticklabels()])
    times, heights = ax.lines[-1].get_xydata().T
    inside = (heights[0] < ax.get_yticks()) & (ax.get_yticks() < heights[-1])
    read = np.exp(np.interp(ax.get_yticks()[inside], heights, np.log(times)))
    np.testing.assert_allclose(100 * best.cdf(read), percents[inside], rtol=1e-3)
    assert [float(label.get_text()) for label in ax.get_xticklabels()] == list(ax.get_xticks())


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_gets_the_estimate_that_suits_it(name):
    ax = plotted(SAMPLES[name], "weibull")
    method = "Kaplan-Meier"
    if "records" in name or name == "pooled":
        method = "hazard plot"
    elif name in ("intervals", "left_type2", "double_type2"):
        method = "Turnbull"
    assert ax.lines[0].get_label() == method
    on_axes = ax.transAxes.inverted().transform(ax.transData.transform(ax.lines[0].get_xydata()))
    assert on_axes.size and np.all((on_axes > 0) & (on_axes < 1))


def test_pairs_mixed_pools_and_a_failure_off_the_scale():
    def labels(*given):
        return [line.get_label() for line in plotted(*given).lines]

    assert labels(bp.datasets.carbon_fibres(), "weibull")[2] == "stress: Kaplan-Meier"
    mixed = bp.Pooled([SAMPLES["lower_records"], SAMPLES["late_entry"]])
    assert labels(mixed, "weibull")[:2] == ["part 1: hazard plot", "part 2: Kaplan-Meier"]
    assert "at 0, off the scale" in labels(bp.Complete([0, 2, 3, 7]), "exponential")


@pytest.mark.parametrize("data", [bp.datasets.pumps(), bp.Exposure(3, 9), bp.Complete([1])])
def test_nothing_to_plot(data):
    with pytest.raises(bp.NoEstimateError):
        plotted(data, "exponential")


def drawn(ax):
    return {artist.get_label(): artist for artist in [*ax.lines, *ax.collections, *ax.patches]}


def test_the_band_is_the_noncentral_t_on_lognormal_paper():
    times = np.array([12, 19, 27, 44, 71.0])
    ax = probability(bp.Complete(times), "lognormal", Figure().subplots())
    ages, heights = drawn(ax)["95% band"].get_paths()[0].vertices.T
    line = ax.lines[-1].get_xydata()
    logs = np.log(times)
    fitted = np.polynomial.Polynomial.fit(
        line[:, 1], (np.log(line[:, 0]) - logs.mean()) / logs.std(), 1
    )
    observed = (np.log(ages) - logs.mean()) / logs.std(ddof=1) * np.sqrt(5)
    tails = stats.nct.cdf(observed, 4, fitted(heights) * np.sqrt(5))
    np.testing.assert_allclose(np.minimum(tails, 1 - tails), 0.025, atol=2e-4)


def test_both_plots_reach_the_target_and_set_apart_what_lies_beyond_the_data():
    fans = bp.Censored([450, 1150, 2070, 2500, 3000], [1, 1, 1, 0, 0], counts=[1, 2, 1, 6, 20])
    target = bp.Reliability(8000)
    answer = target, bp.estimate(fans, "auto", target, cautions=False)
    curve = bp.estimate(fans, "auto", bp.Reliability([100, 3000, 9000]), cautions=False)
    for ax in (
        probability(fans, "auto", Figure().subplots(), answer=answer),
        bp.plots.reliability(curve, Figure().subplots(), data=fans, answer=answer),
    ):
        artists = drawn(ax)
        assert {"weibull", "lognormal", "loglogistic"} <= set(artists)
        assert artists["still working"].get_offsets()[:, 0].tolist() == [2500, 3000]
        assert artists["R(8000)"].get_offsets()[0, 0] == 8000 < ax.get_xlim()[1]
        assert artists["beyond the data"].get_x() == 3000
