import numpy as np
import pytest
from scipy import special, stats

import bayespt as bp
from bayespt.inference.fleets import mixture
from bayespt.inference.fleets.hierarchy import Hierarchy
from tests.inference.fleets import plain

RATE = bp.Power(-1)


def row(fleet, family="exponential", target=RATE, base="hierarchical", **options):
    """The estimate and the two bounds, along a first axis."""
    table = bp.estimate(fleet, family, target, estimators=base, **options).squeeze("estimator")
    return table[["estimate", "lower", "upper"]].to_dataarray().to_numpy()


def test_the_pump_table():
    pumps = bp.datasets.pumps()
    published = [
        [0.061854, 0.802304, 1.919942],
        [0.022144, 0.079886, 1.191072],
        [0.121302, 2.452717, 2.826424],
    ]
    np.testing.assert_allclose(row(pumps)[:, [0, 6, 9]], published, atol=1e-6)
    published[0] = [0.060916, 0.789903, 1.944148]
    np.testing.assert_allclose(row(pumps, base="eb")[:, [0, 6, 9]], published, atol=1e-6)


def test_a_sparse_fleet_needs_no_guard():
    fleet = bp.Fleet.from_counts([3] + [0] * 39, [100] * 40)
    published = [[0.0124470, 0.000450078], [0.0404251, 0.00396100]]
    np.testing.assert_allclose(row(fleet)[::2, :2], published, rtol=5e-6)
    said = " ".join(bp.estimate(fleet).attrs["notes"])
    assert "average over the units" in said and "Do not rely" not in said


@pytest.mark.parametrize(
    ("data", "log_rates", "log_nus"),
    [
        (([3, 3, 3, 3], [2, 2, 2, 2]), plain.far(1000), (-6, 18, 81)),
        (([2, 10], [1, 100]), plain.far(800), (-9, 18, 81)),
        (([0, 1, 4, 0, 9], [1, 2, 3, 8, 2]), plain.far(600), (-7, 16, 81)),
        (([0, 1, 0, 0, 0], [1, 2, 3, 8, 2]), np.sinh(np.linspace(-3.8, 7.2, 800)), (-5, 16, 81)),
        (plain.counts(600, 2.0), np.linspace(-0.4, 0.4, 31), (-0.5, 2.5, 41)),
        (plain.counts(600, np.inf), np.linspace(-0.2, 0.2, 101), (1, 20, 61)),
    ],
    ids=["identical", "two peaks", "zeros", "sparse", "large", "large on the boundary"],
)
def test_the_quadrature_agrees_with_a_plain_grid(data, log_rates, log_nus):
    events, total = data
    mu, nu, log_weights = plain.hyperposterior(*data, log_rates, np.linspace(*log_nus))
    weights, found = special.softmax(log_weights), row(bp.Fleet.from_counts(*data))
    for unit in {0, int(np.argmax(events))}:
        k, s = events[unit], total[unit]
        bounds = [plain.rate_quantile(k, s, mu, nu, weights, q) for q in (0.025, 0.975)]
        mean = np.sum(weights * (k + nu) / (s + mu))
        np.testing.assert_allclose(found[:, unit], [mean, *bounds], rtol=5e-5)


@pytest.mark.parametrize("events", [1, 3, 5000])
def test_one_unit_has_the_reference_posterior(events):
    # Whatever nu is, a flat prior on the log mean rate is flat on the unit's own log rate.
    exact = stats.gamma(events, scale=1 / 7)
    found = row(bp.Fleet.from_counts([events], [7]))[:, 0]
    np.testing.assert_allclose(found, [exact.mean(), *exact.interval(0.95)], rtol=2e-5)


def test_an_infinite_mean_gives_way_to_the_median():
    events, total = [0, 1, 4, 2, 9], [1, 2, 3, 8, 2]
    fleet = bp.Fleet.from_counts(events, total, names="abcde")
    grid = plain.hyperposterior(events, total, np.linspace(-6, 60, 900), np.linspace(-8, 16, 81))
    mu, nu, weights = *grid[:2], special.softmax(grid[2])
    result = bp.estimate(fleet, estimators="hierarchical")
    median = 1 / plain.rate_quantile(0, 1, mu, nu, weights, 0.5)
    mean = np.sum(weights * (2 + mu) / nu)  # finite, as the density of nu vanishes at 0
    np.testing.assert_allclose(result.estimate[0, :2], [median, mean], rtol=1e-4)
    assert any("median for unit 'a':" in note for note in result.attrs["notes"])

    lone = bp.estimate(bp.Fleet.from_counts([1, 0], [1, 2]), estimators="hierarchical")
    assert any("median for every unit" in note for note in lone.attrs["notes"])


@pytest.mark.parametrize("target", [RATE, bp.Power(1), bp.Reliability(1)], ids=str)
@pytest.mark.parametrize(("nu", "mean"), [(1.0, 5.0), (np.inf, 2.0), (1.0, 0.02)])
def test_thinning_the_nodes_of_a_large_fleet_changes_nothing(target, nu, mean):
    fleet = bp.Fleet.from_counts(*plain.counts(1000, nu, mean))
    hierarchy = Hierarchy(fleet, bp.family("exponential"))
    whole = mixture.Mixture(hierarchy.nodes, hierarchy.units)
    chosen = np.arange(0, 1000, 25)
    few = mixture.Mixture(hierarchy.nodes, hierarchy.units.take(chosen))
    np.testing.assert_allclose(few.cdf(target, whole.quantile(target, 0.1)[chosen]), 0.1, atol=5e-6)
    has_mean = whole.has_mean(target)
    expected = few.mean(target, has_mean[chosen])
    np.testing.assert_allclose(whole.mean(target, has_mean)[chosen], expected, rtol=1e-5)


@pytest.fixture(scope="module")
def weibull_grid():
    """The shape, k, S, mu, nu and weight on a plain grid, under a gamma prior on the shape."""
    shapes, parts = np.linspace(0.3, 6, 40), []
    for shape in shapes:
        events, total, jacobian = plain.weibull_totals(shape)
        mu, nu, log_weights = plain.hyperposterior(
            events, total, np.linspace(-9, 21, 150), np.linspace(-5, 9, 29)
        )
        parts.append((total, mu, log_weights + jacobian + stats.gamma.logpdf(shape, 4, scale=0.5)))
    total, mu, log_weights = map(np.array, zip(*parts, strict=True))
    return (
        shapes[:, None, None],
        events,
        total.T[..., None, None],
        mu,
        nu,
        special.softmax(log_weights),
    )


SHAPE_PRIOR = {"shape": stats.gamma(4, scale=0.5)}


def test_intervals_carry_the_uncertainty_of_a_shared_shape(weibull_grid):
    shape, events, total, mu, nu, weights = weibull_grid
    life = row(plain.lifetimes(), "weibull", bp.Quantile(0.1), shape_priors=SHAPE_PRIOR)
    survival = row(plain.lifetimes(), "weibull", bp.Reliability(2), shape_priors=SHAPE_PRIOR)
    for unit, (k, s) in enumerate(zip(events, total, strict=True)):
        rates = -np.log(0.9) / life[:, unit, None, None, None] ** shape
        below = np.sum(weights * special.gammaincc(k + nu, rates * (s + mu)), axis=(1, 2, 3))
        np.testing.assert_allclose(below, [0.5, 0.025, 0.975], atol=1e-3)
        mean = np.sum(weights * (1 + 2**shape / (s + mu)) ** -(k + nu))
        assert survival[0, unit] == pytest.approx(mean, abs=1e-3)


def test_draws_of_a_shared_shape(weibull_grid):
    shape, events, total, mu, nu, weights = weibull_grid
    hierarchy = Hierarchy(plain.lifetimes(), bp.family("weibull"), SHAPE_PRIOR)
    draws = hierarchy.draw(20_000, np.random.default_rng(0))
    for drawn, exact in [
        (draws["shape"], shape),
        (np.log(draws["nu"]), np.log(nu)),
        (draws["log_theta"][:, 2], np.log(total[2] + mu) - special.digamma(events[2] + nu)),
    ]:
        assert drawn.mean() == pytest.approx(np.sum(weights * exact), abs=4 * stats.sem(drawn))


def test_draws_fall_outside_the_published_intervals_as_often_as_they_should():
    size = 40_000
    draws = Hierarchy(bp.datasets.pumps(), bp.family("exponential")).draw(
        size, np.random.default_rng(0)
    )
    rates = np.exp(-draws["log_theta"][:, [0, 6, 9]])
    outside = [rates < [0.022144, 0.079886, 1.191072], rates > [0.121302, 2.452717, 2.826424]]
    np.testing.assert_allclose(np.mean(outside, axis=1), 0.025, atol=4 * np.sqrt(0.025 / size))


def test_a_fixed_nu_leaves_one_integral():
    events, total = [0, 1, 4], [1, 2, 3]
    mu, nu, log_weights = plain.hyperposterior(events, total, np.linspace(-8, 8, 400), np.log([2]))
    weights = special.softmax(log_weights)
    bounds = [plain.rate_quantile(0, 1, mu, nu, weights, q) for q in (0.025, 0.975)]
    found = row(bp.Fleet.from_counts(events, total), nu=2)[:, 0]
    np.testing.assert_allclose(found, [np.sum(weights * 2 / (1 + mu)), *bounds], rtol=1e-6)


def test_a_new_unit():
    table = bp.datasets.table("pumps")
    grid = plain.hyperposterior(
        table.failures, table.exposure, np.linspace(-4, 8, 200), np.linspace(-4, 4, 81)
    )
    mu, nu, weights = *grid[:2], special.softmax(grid[2])
    new = bp.predict_unit(bp.datasets.pumps(), target=RATE, level=0.9)
    expected = [plain.rate_quantile(0, 0, mu, nu, weights, q) for q in (0.5, 0.05, 0.95)]
    np.testing.assert_allclose(new.to_dataarray(), expected, rtol=1e-5)
    survival = bp.predict_unit(bp.datasets.pumps(), target=bp.Reliability([1, 2]), side="lower")
    assert survival.estimate.sel(t=2) == pytest.approx(np.sum(weights * (1 + 2 / mu) ** -nu))
    assert survival.lower.sel(t=2) == pytest.approx(np.exp(-2 * expected[2]), rel=1e-4)
    assert np.all(survival.upper == 1)
    with pytest.raises(bp.NoEstimateError, match="nothing has failed"):
        bp.predict_unit(bp.Fleet.from_counts([0, 0], [1, 1]))
    with pytest.raises(bp.DataError, match="Fleet of similar units"):
        bp.predict_unit(bp.Complete([1, 2]))


def test_a_new_unit_with_a_shared_shape(weibull_grid):
    shape, _, _, mu, nu, weights = weibull_grid
    new = bp.predict_unit(plain.lifetimes(), "weibull", bp.Quantile(0.1), shape_priors=SHAPE_PRIOR)
    rates = -np.log(0.9) / new.to_dataarray().to_numpy()[:, None, None, None] ** shape
    below = np.sum(weights * special.gammaincc(nu, rates * mu), axis=(1, 2, 3))
    np.testing.assert_allclose(below, [0.5, 0.025, 0.975], atol=1e-3)
