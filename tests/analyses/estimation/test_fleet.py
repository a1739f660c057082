import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import special, stats

import bayespt as bp
from bayespt.report.plots.fleets import shrinkage
from tests.cases import WITH_G as FAMILIES
from tests.inference.fleets import plain

COLUMNS = ["estimate", "lower", "upper"]
PRIOR = bp.InvertedGamma(mu=2, nu=3)
COMPLETE = bp.Fleet({name: bp.Complete(times) for name, times in plain.LIVES.items()})
ZEROS = bp.Fleet.from_counts([0, 1, 4, 0, 9], [1, 2, 3, 8, 2], names=["$a$", *"bcde"])


def noted(result, words):
    return any(words in note for note in result.attrs["notes"])


def test_rows_that_do_not_borrow_are_those_of_each_unit_alone():
    options = {"target": bp.Reliability([0.5, 1]), "guess": [0.7, 0.5], "prior": PRIOR}
    names = ["mle", "umvue", "bayes", "pretest_umvue", "pvalue_bayes", "guarded_mle"]
    result = bp.estimate(COMPLETE, estimators=names, **options)
    for name in "ad":
        alone = bp.estimate(COMPLETE[name], estimators=names, **options)
        for column in [*COLUMNS, "p_value", "events", "total"]:
            np.testing.assert_allclose(result[column].sel(unit=name), alone[column])


def test_pretest_eb_tests_each_unit_on_its_own_data():
    result = bp.estimate(bp.datasets.pumps(), target=bp.Power(-1), guess=0.5)
    events, expected = result.events, 0.5 * result.total
    tail = np.minimum(stats.poisson.cdf(events, expected), stats.poisson.sf(events - 1, expected))
    assert 0 < np.sum(tail < 0.025) < 10
    rows = result.estimate
    np.testing.assert_allclose(
        rows.sel(estimator="pretest_eb"), np.where(tail < 0.025, rows.sel(estimator="eb"), 0.5)
    )
    assert result.interval.sel(estimator="pretest_eb") == "hierarchical"
    assert noted(result, "eb rows show the hierarchical interval")


def test_the_plug_in_interval_is_labelled():
    result = bp.estimate(bp.datasets.pumps(), estimators="eb", interval="plugin")
    posterior = stats.invgamma(result.events + 0.822269, scale=result.total + 1.258954)
    np.testing.assert_allclose([result.lower[0], result.upper[0]], posterior.interval(0.95), 1e-5)
    assert result.interval.item() == "plug-in" and noted(result, "treats the fitted prior as known")


@pytest.mark.parametrize("interval", ["equal_tail", "plugin"])
@pytest.mark.parametrize(
    ("events", "total"),
    [([1, 0, 0], [2, 2, 2]), ([3] * 4, [5] * 4), ([10**6] * 3, [1] * 3), ([2], [3])],
)
def test_the_boundary_is_stated_and_no_interval_collapses(events, total, interval):
    result = bp.estimate(bp.Fleet.from_counts(events, total), interval=interval)
    assert result.at_boundary and result.nu == np.inf
    np.testing.assert_allclose(result.estimate.sel(estimator="eb"), sum(total) / sum(events))
    borrowed = result.sel(estimator=["eb", "hierarchical"])
    assert np.all((borrowed.lower < borrowed.estimate) & (borrowed.estimate < borrowed.upper))


def test_a_fleet_without_failures_keeps_its_bounds_and_its_posterior():
    result = bp.estimate(bp.Fleet.from_counts([0, 0], [1e4, 2e4]), prior=PRIOR, side="lower")
    assert list(result.estimator) == ["mle", "bayes"]
    assert result.lower[0, 0] == pytest.approx(3338.08, abs=0.01)
    assert noted(result, "nothing has failed in any unit")


def test_units_without_failures_get_medians_and_cost_no_row():
    result = bp.estimate(ZEROS, prior=bp.InvertedGamma(mu=1, nu=0.5), guess=2)
    assert {"mle", "bayes", "eb", "hierarchical", "pretest_eb"} <= set(result.estimator.values)
    assert result.nu < 1
    for base, mu, nu in (("bayes", 1, 0.5), ("eb", float(result.mu), float(result.nu))):
        posterior = stats.invgamma(result.events + nu, scale=result.total + mu)
        expected = np.where(result.events == 0, posterior.median(), posterior.mean())
        np.testing.assert_allclose(result.estimate.sel(estimator=base), expected)
        assert noted(result, f"{base} row shows the posterior median for units '$a$', 'd'")


@pytest.mark.parametrize("name", ["weibull", "gompertz", "pareto", "exponentiated_weibull"])
def test_every_target_is_a_function_of_the_same_theta(name):
    family, options = FAMILIES[name], {"estimators": "hierarchical"}
    theta = bp.estimate(COMPLETE, family, **options)[["lower", "upper"]].to_dataarray().to_numpy()
    law = bp.families.Law(family, np.log(theta))
    for target in bp.Reliability(1), bp.Hazard(1), bp.Quantile(0.1):
        result = bp.estimate(COMPLETE, family, target)
        bounds = result.sel(estimator=["eb"])[["lower", "upper"]].to_dataarray()
        np.testing.assert_allclose(bounds, np.sort(target.value(law), axis=0), rtol=1e-6)
        assert {"mle", "eb", "hierarchical"} <= set(result.estimator.values)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_shared_shape_follows_the_time_unit(unit):
    def table(unit):
        prior = bp.InvertedGamma(mu=1, nu=2, at=unit)
        return bp.estimate(plain.lifetimes(unit), "weibull", bp.Mean(), prior=prior, guess=2 * unit)

    given, rescaled = table(1.0), table(unit)
    assert {"mle", "bayes", "eb", "hierarchical", "pretest_eb"} <= set(given.estimator.values)
    np.testing.assert_allclose(
        rescaled[COLUMNS].to_dataarray() / unit, given[COLUMNS].to_dataarray(), 1e-3
    )
    np.testing.assert_allclose(rescaled.p_value, given.p_value, atol=1e-4)


def test_a_pinned_shape_gives_the_known_shape_table():
    pinned = {"shape": stats.lognorm(1e-4, scale=1.7)}
    options = {"target": bp.Reliability(1), "prior": PRIOR, "guess": 0.6}
    options["estimators"] = ["mle", "bayes", "hierarchical"]
    free = bp.estimate(plain.lifetimes(), "weibull", shape_priors=pinned, **options)
    known = bp.estimate(plain.lifetimes(), FAMILIES["weibull"], **options)
    for column in "lower", "upper", "p_value":
        np.testing.assert_allclose(free[column], known[column], atol=2e-3)


def test_the_bayes_row_integrates_over_a_shared_shape():
    shapes, logs, means = np.linspace(0.05, 6, 200), [], []
    for shape in shapes:
        events, total, jacobian = plain.weibull_totals(shape)
        logs.append(
            plain.log_marginal(events, total, 2, 3) + jacobian + stats.gamma.logpdf(shape, 2)
        )
        means.append((1 + 2**shape / (total + 2)) ** -(events + 3.0))
    options = {"prior": PRIOR, "shape_priors": {"shape": stats.gamma(2)}, "estimators": "bayes"}
    result = bp.estimate(plain.lifetimes(), "weibull", bp.Reliability(2), **options)
    np.testing.assert_allclose(result.estimate[0], special.softmax(logs) @ means, rtol=1e-4)


def test_a_target_without_an_inverse_is_sampled_to_the_same_answer():
    class Uninverted(bp.Quantile):
        def inverts(self, family):
            return False

    solved, sampled = (
        bp.estimate(COMPLETE, "weibull", kind(0.1), estimators="hierarchical")[
            COLUMNS
        ].to_dataarray()
        for kind in (bp.Quantile, Uninverted)
    )
    np.testing.assert_allclose(sampled, solved, rtol=0.03)


def test_the_plot_shows_every_unit_and_keeps_infinite_values_on_its_edge():
    result = bp.estimate(ZEROS)
    ax = shrinkage(result, Figure().subplots())
    lines = {line.get_label(): line for line in ax.lines}
    pooled = np.sort(result.estimate.sel(estimator="eb"))
    np.testing.assert_allclose(lines["empirical Bayes"].get_xdata(), pooled)
    np.testing.assert_allclose(np.sort(lines["MLE, unit alone"].get_xdata()), [2 / 9, 0.75, 2])
    assert any(list(line.get_xdata()) == [ax.get_xlim()[1]] * 2 for line in ax.lines)
    assert r"\$a\$" in [label.get_text() for label in ax.get_yticklabels()]


def test_the_plot_of_a_large_fleet_says_what_it_leaves_out():
    result = bp.estimate(
        bp.Fleet.from_counts(*plain.counts(1000, 2.0)), target=bp.Reliability([1, 2])
    )
    with pytest.raises(bp.DataError, match=r"sel\(t="):
        shrinkage(result)
    ax = shrinkage(result.sel(t=2), Figure().subplots())
    assert "400 of 1,000" in ax.get_ylabel() and ax.get_xlabel() == "R(t), t = 2"
    with pytest.raises(bp.DataError, match="Fleet"):
        shrinkage(bp.estimate(bp.Complete([1, 2])))


def test_one_bad_unit_does_not_make_the_rest_better_than_they_show_together():
    fleet = bp.Fleet.from_counts([100] + [0] * 39, np.ones(40))
    asked = {"target": bp.Power(-1), "side": "upper", "level": 0.9}
    result, new = bp.estimate(fleet, estimators="eb", **asked), bp.predict_unit(fleet, **asked)
    np.testing.assert_allclose([*result.upper[0, 1:], new.upper], stats.chi2.ppf(0.9, 2) / 2 / 39)
    assert noted(result, "Do not rely") and noted(new, "Do not rely")


def test_a_shape_that_has_no_maximum_leaves_the_hierarchical_row():
    fleet = bp.Fleet({i: bp.Complete([time]) for i, time in enumerate([1, 2, 5, 3])})
    result = bp.estimate(fleet, "weibull", bp.Mean())
    assert list(result.estimator) == ["hierarchical"] and noted(result, "do not settle the shape")


def test_a_unit_without_failures_keeps_the_mle_row_where_g_is_inverted_numerically():
    result = bp.estimate(plain.lifetimes(), FAMILIES["modified_weibull"], bp.Quantile(0.1))
    assert result.estimate.sel(estimator="mle", unit="e") == np.inf


def test_the_open_side_of_a_prediction_is_never_nan():
    fleet = bp.Fleet({1: bp.Complete([1.0]), 2: bp.Censored([2.0], [False])})
    new = bp.predict_unit(fleet, bp.family("lomax", scale=1), bp.Mean(), side="upper", nu=5)
    assert new.lower == 0
