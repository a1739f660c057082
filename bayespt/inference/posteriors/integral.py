"""The posterior as a low-dimensional integral over θ and the free parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import LifeFamily
from bayespt.inference.posteriors.conditional import (
    THETA_NODES,
    Conjugate,
    ThetaPosterior,
    rough_log_mass,
    theta_given,
)
from bayespt.likelihood import Likelihood
from bayespt.notes import sentence
from bayespt.numerics.axis import Axis, Tabulated
from bayespt.priors import Prior
from bayespt.priors.shapes import latest_threshold
from bayespt.samples import Data

MOST_DIMENSIONS = 2
MOST_NODES = 1025
_REACH = 25.0
_FARTHEST = 600.0
_WEIGHTLESS = 1e-25
_RESOLUTION = 1e-10  # the relative distance from an end of its range at which a value loses digits


@dataclass(frozen=True)
class Coordinate:
    """A free parameter with its prior, mapped from (low, high) onto the whole line."""

    name: str
    prior: Any
    low: float
    high: float

    @staticmethod
    @lru_cache(maxsize=16)
    def of(name: str, prior: Any, ceiling: float = np.inf) -> "Coordinate":
        """One analysis integrates the same prior several times, and so shares its quantiles."""
        low, high = prior.support()
        if max(low, 0) >= ceiling:
            raise DataError(
                f"The prior puts the {name} at {low:g} or later, but a unit had failed by "
                f"{ceiling:g}. Widen the prior."
            )
        return Coordinate(name, prior, max(float(low), 0.0), min(float(high), ceiling))

    def value(self, z: Array) -> Array:
        if np.isinf(self.high):
            return floats(self.low + np.exp(z))
        return floats(self.low + (self.high - self.low) * special.expit(z))

    @property
    def middle(self) -> float:
        """A z to start a search from: the prior's median, or the middle of a bounded range."""
        if np.isfinite(self.high):
            return 0.0
        return float(np.log(self.prior.isf(self.prior.sf(self.low) / 2) - self.low))

    @cached_property
    def _log_kept(self) -> float:
        """The log of the prior's mass on positive values."""
        return float(self.prior.logsf(0)) if self.prior.support()[0] < 0 else 0.0

    def _log_density(self, z: Array) -> Array:
        slope = (
            z if np.isinf(self.high) else np.log(self.high - self.low) + z - 2 * NUMPY.softplus(z)
        )
        return floats(self.prior.logpdf(self.value(z)) + slope - self._log_kept)

    @cached_property
    @with_limits
    def _resolved(self) -> tuple[float, float]:
        """The stretch of z in which a value can be told from the ends of its range."""
        if np.isinf(self.high):
            return np.log(_RESOLUTION * self.low), np.inf
        ends = np.log(_RESOLUTION * floats([self.low, self.high]) / (self.high - self.low))
        return min(ends[0], -10.0), max(-ends[1], 10.0)

    @with_limits
    def log_density(self, z: Array) -> Array:
        """The log prior density of z.

        A prior with a pole at an end of its range has mass closer to it than a double resolves.
        It is a power law there, and so a straight line in z.
        """
        inside = np.clip(z, *self._resolved)
        density = self._log_density(inside)
        if np.any(beyond := z - inside):
            fall = density - self._log_density(inside - 2 * np.sign(beyond))
            density = density + np.where(beyond == 0, 0.0, np.abs(beyond) * fall / 2)
        return np.where(density < np.inf, density, -np.inf)

    @cached_property
    @with_limits
    def landmarks(self) -> Array:
        """The z of the prior's deciles, at which a search finds even a narrow second peak."""
        age = self.prior.isf(np.exp(self._log_kept) * np.linspace(0.1, 0.9, 9)) - self.low
        z = np.log(age) if np.isinf(self.high) else special.logit(age / (self.high - self.low))
        return floats(z[np.isfinite(z)])

    @cached_property
    @with_limits
    def span(self) -> tuple[float, float]:
        """All that the prior allows, and as far again as data could plausibly pull."""
        if np.isfinite(self.high):
            ends = floats([-30, 30])
            decay = np.nan_to_num(self.log_density(ends * 0.9) - self.log_density(ends), nan=3) / 3
            low, high = ends / np.clip(1.05 * decay, 30 / _FARTHEST, 1)
            return low, high
        kept = np.exp(self._log_kept) * np.array([1 - 1e-12, 0.5, 1e-12])
        least, middle, most = np.log(np.maximum(self.prior.isf(kept) - self.low, 1e-250))
        return min(least, middle - _REACH), min(max(most, middle + _REACH), _FARTHEST)


def coordinates_of(
    data: Data, family: LifeFamily, priors: Mapping[str, Any], suffix: str = ""
) -> list[Coordinate]:
    """The parameters that have these priors. A threshold ends at the first failure."""
    return [
        Coordinate.of(
            p.name + suffix, priors[p.name], latest_threshold(data) if p.threshold else np.inf
        )
        for p in family.parameters
        if p.name in priors
    ]


@dataclass(frozen=True)
class _Level:
    """What is left once some parameters are fixed at nodes: the inner axes, and θ on each side."""

    log_mass: Array
    family: LifeFamily
    thetas: list[ThetaPosterior]
    tables: list[Tabulated] = field(default_factory=list)


class Integral:
    """The joint posterior of θ and up to two parameters, on nested grids.

    Several samples, each with its own θ and prior, may share the parameters. A batch of priors,
    or of values of a target's arguments, lies along a first axis; the nodes take the others.
    """

    @with_limits
    def __init__(
        self,
        sides: Sequence[tuple[Likelihood, Prior]],
        family: LifeFamily,
        coordinates: Sequence[Coordinate],
        nodes: int,
        theta_nodes: int = THETA_NODES,
    ) -> None:
        self._sides, self._family, self._coordinates = sides, family, coordinates
        self.nodes, self._theta_nodes = nodes, theta_nodes
        cells = max(prior.size for _, prior in sides)
        level = self._level({}, coordinates, (cells,))
        self.log_evidence = level.log_mass
        self.family, self.thetas, self._tables = level.family, level.thetas, level.tables
        self.weights = np.ones(cells)
        self.roughness = np.zeros(cells)
        """About how far a probability may be off, because the nodes miss detail of the density."""
        spill = np.zeros(cells)
        for table in self._tables:
            self.roughness += (self.weights * table.roughness).reshape(cells, -1).sum(axis=1)
            spill += (self.weights * table.spill).reshape(cells, -1).sum(axis=1)
            self.weights = self.weights[..., None] * table.weights
        spill += self.total(self.weights * sum(theta.spill for theta in self.thetas))
        if not np.all(np.isfinite(self.log_evidence) & (spill < 1e-6)):
            raise NoEstimateError(sentence("posterior_unbounded"))

    def _level(
        self,
        fixed: Mapping[str, Array],
        rest: Sequence[Coordinate],
        shape: tuple[int, ...],
        rough: bool = False,
    ) -> _Level:
        if not rest:
            family = self._family.given(**fixed)
            if rough:
                masses = (rough_log_mass(data, family, prior, shape) for data, prior in self._sides)
                return _Level(floats(sum(masses)), family, [])
            thetas = [theta_given(d, family, p, shape, self._theta_nodes) for d, p in self._sides]
            return _Level(floats(sum(theta.log_mass for theta in thetas)), family, thetas)
        own = rest[0]

        def inner(z: Array, rough: bool) -> tuple[Array, _Level]:
            values = {name: value[..., None] for name, value in fixed.items()}
            level = self._level(values | {own.name: own.value(z)}, rest[1:], z.shape, rough)
            return level.log_mass + own.log_density(z), level

        low, high = (np.full(shape, end) for end in own.span)
        axis = Axis.around(lambda z: inner(z, True)[0], low, high, self.nodes, 45, own.landmarks)
        log_density, level = inner(axis.nodes, rough)
        table = Tabulated.of(axis, log_density)
        return _Level(table.log_mass, level.family, level.thetas, [table, *level.tables])

    @cached_property
    def finer(self) -> "Integral":
        """The same on four times the nodes, if it has one free parameter and few nodes."""
        if len(self._coordinates) != 1 or self.nodes >= MOST_NODES:
            return self
        return Integral(
            self._sides, self._family, self._coordinates, 4 * self.nodes - 3, self._theta_nodes
        )

    def total(self, terms: Array) -> Array:
        """The sum over the nodes."""
        return floats(terms.sum(axis=tuple(range(-len(self._tables), 0))))

    @with_limits
    def parameter_cdf(self, value: Array) -> Array:
        """The distribution function of the first free parameter, if it is bounded below alone."""
        return self._tables[0].cdf(np.log(value - self._coordinates[0].low))

    def along(self, values: Values) -> Array:
        """Values with the batch along their last axis, shaped to broadcast against the nodes."""
        return np.atleast_1d(values)[(..., *[None] * len(self._tables))]

    @with_limits
    def average(self, values: Array) -> Array:
        """The posterior mean of values at the nodes. Those beyond the grid's depth may overflow."""
        return self.total(np.where(self.weights > _WEIGHTLESS, self.weights * values, 0.0))

    @with_limits
    def draw(self, size: int, rng: np.random.Generator) -> tuple[dict[str, Array], list[Array]]:
        """Independent draws of the parameters, and of each side's log θ, for a batch of one."""
        values, row = {}, np.zeros(size)
        for coordinate, table in zip(self._coordinates, self._tables, strict=True):
            z, row = table.invert(rng.random(size), row)
            values[coordinate.name] = coordinate.value(z)
        log_thetas = []
        for (likelihood, prior), theta in zip(self._sides, self.thetas, strict=True):
            if values and isinstance(theta, Conjugate):
                theta = theta_given(likelihood, self._family.given(**values), prior, (size,))
            if isinstance(theta, Conjugate):
                log_thetas.append(theta.draw(size, rng))
            else:
                log_thetas.append(theta.table.invert(rng.random(size), row)[0])
        return values, log_thetas
