"""The posterior of everything that the units share, as a quadrature rule or as exact draws."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import interpolate, stats

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import LifeFamily
from bayespt.inference.fleets.fitting import height, walk
from bayespt.inference.fleets.hyperposterior import Hyperposterior, Nodes, refined
from bayespt.inference.fleets.units import Units, shared_coordinate
from bayespt.inference.posteriors.integral import Coordinate
from bayespt.notes import sentence
from bayespt.numerics.axis import Axis, Tabulated
from bayespt.numerics.batches import in_blocks
from bayespt.priors import InvertedGamma, shapes
from bayespt.samples import Fleet

_SHAPES = 33
_FINER = 16
_SHAPE_DEPTH = 18.0
_POINTS = 4096


class Hierarchy:
    """The hierarchical posterior of a fleet, or a refusal that follows "There is no ...: "."""

    def __init__(
        self, fleet: Fleet, family: LifeFamily, shape_priors: Any = None, nu: float | None = None
    ) -> None:
        self.units, self.nu = Units.of(fleet, family), nu
        self.units.require_evidence()
        self._coordinate = shared_coordinate(fleet, self.units.family, shape_priors)
        self.notes = shapes.notes(shapes.resolve(fleet, family, shape_priors), shape_priors)

    @cached_property
    def _known(self) -> Hyperposterior:
        """The posterior of (μ, ν) when G has no free parameter."""
        return Hyperposterior.of(self.units.marginal(), self.nu)

    @cached_property
    def _over_shape(self) -> tuple[Tabulated, Array, list[Hyperposterior]]:
        """The free parameter's own posterior, some values of it, and that of (μ, ν) at each."""
        units, coordinate = self.units, self._coordinate
        assert coordinate is not None
        axis = _shape_axis(coordinate, lambda value: height(units, value, self.nu, True))
        values = coordinate.value(axis.nodes)
        given = [Hyperposterior.of(units.marginal(value), self.nu) for value in values]
        log_density = [
            each.log_evidence + units.log_jacobian(value)
            for each, value in zip(given, values, strict=True)
        ]
        table = refined(axis, log_density + coordinate.log_density(axis.nodes), _FINER)
        return _bounded(table, coordinate), values, given

    @with_limits
    def _at(self, uniform: Array) -> Nodes:
        """The points at these quantiles: of the free parameter, of ν given it, and of the rate."""
        size = len(uniform)
        if self._coordinate is None:
            log_nu, rate = self._known.closely_at(uniform[:, 1], uniform[:, 2])
            rate, value = rate + self._known.log_pooled_rate, floats(np.nan)
        else:
            table, values, given = self._over_shape
            z, index = table.invert(uniform[:, 0], np.zeros(size))
            value, index = self._coordinate.value(z), index / _FINER
            log_nu, rate = blended = np.zeros((2, size))
            for position, each in enumerate(given):
                share = 1 - np.abs(index - position)
                if (near := share > 0).any():
                    blended[:, near] += share[near] * floats(each.at(*uniform[near, 1:].T))
            # The pooled rate swings with the time unit, but slowly against one unit's total.
            unit = self.units.take(np.argmax(self.units.events, keepdims=True))
            slow = [each.log_pooled_rate for each in given] + _log_total(unit, values)
            rate = rate + interpolate.CubicSpline(range(_SHAPES), slow)(index)
            rate = rate - _log_total(unit, value)
        return Nodes(np.full(size, 1 / size), np.exp(log_nu), log_nu - rate, value)

    @cached_property
    def nodes(self) -> Nodes:
        """A quadrature rule: a grid if G is known, and otherwise evenly spread Sobol points."""
        if self._coordinate is None:
            return self._known.nodes()
        return self._at(even_points(3))

    def chance_below(self, nu: float) -> float:
        """The posterior probability of a ν below this one, to the spacing of the grid."""
        if self._coordinate is None:
            return float(self._known.row_weights @ (self._known.log_nu < np.log(nu)))
        return float(self.nodes.weights @ (self.nodes.nu < nu))

    @with_limits
    def draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        """Independent draws of `log_mu`, `nu`, any free parameter, and `log_theta` by unit."""
        nodes = self._at(rng.random((size, 3)))
        log_thetas = [block.posterior(nodes).draw(rng) for block in self.units.blocks(size)]
        return {
            "log_mu": nodes.log_mu,
            "nu": nodes.nu,
            "log_theta": np.concatenate(log_thetas, axis=-1),
            **dict.fromkeys(self.units.family.free, nodes.value),
        }


def even_points(dimensions: int) -> Array:
    """The centres of the cells of a Sobol net, which are the same at every call."""
    return floats(stats.qmc.Sobol(dimensions, scramble=False).random(_POINTS) + 0.5 / _POINTS)


def _log_total(unit: Units, values: Array) -> Array:
    return in_blocks(unit.log_totals, values, unit.terms.time.size)[:, 0]


@with_limits
def under_prior(fleet: Fleet, units: Units, prior: InvertedGamma, shape_priors: Any) -> Nodes:
    """The posterior of the free parameter when every unit has the user's own prior."""
    coordinate = shared_coordinate(fleet, units.family, shape_priors)
    assert coordinate is not None

    def log_evidence(value: float) -> float:
        log_mu = prior.log_scale(units.family_at(value))
        log_scale = np.logaddexp(units.log_totals(value), log_mu)
        terms = prior.nu * log_mu - (units.events + prior.nu) * log_scale
        found = float(terms.sum() + units.log_jacobian(value))
        return found if np.isfinite(found) else -np.inf

    axis = _shape_axis(coordinate, log_evidence)
    log_density = [log_evidence(value) for value in coordinate.value(axis.nodes)]
    table = refined(axis, log_density + coordinate.log_density(axis.nodes), _FINER)
    weights, values = _bounded(table, coordinate).weights, coordinate.value(table.axis.nodes)
    log_mu = prior.log_scale(units.family_at(values)) + np.zeros(values.shape)
    return Nodes(weights, np.full(values.shape, prior.nu), log_mu, values)


@with_limits
def _shape_axis(coordinate: Coordinate, log_likelihood: Callable[[float], float]) -> Axis:
    def log_density(z: float) -> float:
        at = floats(z)
        return log_likelihood(float(coordinate.value(at))) + float(coordinate.log_density(at))

    points, values = walk(log_density, coordinate)
    live = np.flatnonzero(values >= values.max() - _SHAPE_DEPTH)
    low, high = points[max(live[0] - 1, 0)], points[min(live[-1] + 1, points.size - 1)]
    return Axis.around(np.vectorize(log_density), floats(low), floats(high), _SHAPES, _SHAPE_DEPTH)


def _bounded(table: Tabulated, coordinate: Coordinate) -> Tabulated:
    if not (np.isfinite(table.log_mass) and table.spill < 1e-5):
        raise NoEstimateError(sentence("hierarchy_unbounded", name=coordinate.name))
    return table
