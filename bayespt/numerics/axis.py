"""Quadrature along one unbounded axis, with nodes that find a density wherever it lies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits

_SCAN = np.linspace(0, 1, 49)
_ZOOMS = 14
_BODY = 4.5
"""How far the log density falls across the body of a peak: three standard deviations."""
_FIRST_STEP = 2.5
_STEPS_OUT = 11


def _span(nodes: Array, live: Array) -> tuple[Array, Array]:
    """The nodes just outside the live ones."""
    last = nodes.shape[-1] - 1
    before = np.maximum(np.argmax(live, axis=-1, keepdims=True) - 1, 0)
    after = np.minimum(last - np.argmax(live[..., ::-1], axis=-1, keepdims=True) + 1, last)
    return np.take_along_axis(nodes, before, -1), np.take_along_axis(nodes, after, -1)


@dataclass(frozen=True)
class Axis:
    """The nodes centre + width·sinh(first + i·step), for each of a batch of densities.

    They are dense at the peak and reach far into the tails, and the trapezoidal rule on them
    converges geometrically. The fields have a last axis of length 1.
    """

    centre: Array
    width: Array
    first: Array
    step: Array
    size: int

    @classmethod
    @with_limits
    def around(
        cls,
        log_density: Callable[[Array], Array],
        low: Array,
        high: Array,
        size: int,
        depth: float,
        landmarks: Values = (),
    ) -> Self:
        """Zoom in from [low, high] to where the log density is within `depth` of its peak.

        The search also looks at the `landmarks`, where a peak could hide between its even steps.
        """
        low, high = low[..., None], high[..., None]
        for _ in range(_ZOOMS):
            even = low + (high - low) * _SCAN
            nodes = np.sort(np.concatenate([even, np.clip(floats(landmarks), low, high)], axis=-1))
            values = log_density(nodes)
            peak = values.max(axis=-1, keepdims=True)
            searched = high - low
            low, high = _span(nodes, values >= peak - depth)
            if np.all(high - low > searched / 3):
                break
        near, far = _span(nodes, values >= peak - _BODY)
        centre = np.take_along_axis(nodes, np.argmax(values, axis=-1, keepdims=True), -1)
        width = (far - near) / 4
        first, last = np.arcsinh((low - centre) / width), np.arcsinh((high - centre) / width)
        return cls(centre, width, first, (last - first) / (size - 1), size)

    @classmethod
    @with_limits
    def about(
        cls,
        log_density: Callable[[Array], Array],
        centre: Array,
        spread: Array,
        size: int,
        depth: float,
    ) -> Self:
        """Step out from a known peak of about this spread, until the log has fallen by `depth`."""
        centre, distance = centre[..., None], _FIRST_STEP * spread[..., None] * floats([-1, 1])
        peak, near = log_density(centre), distance
        for _ in range(_STEPS_OUT):
            fall = peak - log_density(centre + distance)
            if not (fall < depth).any():
                break
            distance = np.where(fall < depth, 2 * distance, distance)
            near = np.where(fall < _BODY / 2, distance, near)
        width = np.diff(near) / 3
        first, last = np.split(np.arcsinh(distance / width), 2, axis=-1)
        return cls(centre, width, first, (last - first) / (size - 1), size)

    def at(self, index: Values) -> Array:
        """The position at an index, which may be fractional."""
        return floats(self.centre + self.width * np.sinh(self.first + self.step * index))

    def index(self, position: Values) -> Array:
        """The inverse of `at`, held within the axis."""
        index = (np.arcsinh((position - self.centre) / self.width) - self.first) / self.step
        return floats(np.clip(index, 0, self.size - 1))

    @cached_property
    def nodes(self) -> Array:
        return self.at(np.arange(self.size))

    @property
    def spacing(self) -> Array:
        """Each node's quadrature weight."""
        stretch = np.cosh(self.first + self.step * np.arange(self.size))
        return floats(self.step * self.width * stretch)


@dataclass(frozen=True)
class Tabulated:
    """A batch of densities, each known at the nodes of its axis."""

    axis: Axis
    log_mass: Array
    """The log of the integral."""
    weights: Array
    """The probability of each node."""

    @classmethod
    @with_limits
    def of(cls, axis: Axis, log_density: Array) -> Self:
        peak = log_density.max(axis=-1, keepdims=True)
        peak = np.where(np.isfinite(peak), peak, 0.0)
        terms = np.exp(log_density - peak) * axis.spacing
        mass = terms.sum(axis=-1, keepdims=True)
        weights = np.where((mass > 0) & (mass < np.inf), terms / mass, 0.0)
        return cls(axis, (np.log(mass) + peak)[..., 0], weights)

    @property
    def spill(self) -> Array:
        """The weight at the two ends, which is negligible unless the density has no integral."""
        return floats(self.weights[..., 0] + self.weights[..., -1])

    @property
    def roughness(self) -> Array:
        """How far the odd and the even nodes disagree, which is nothing for a smooth density."""
        return floats(np.abs(self.weights[..., ::2].sum(-1) - self.weights[..., 1::2].sum(-1)))

    @cached_property
    def _cumulative(self) -> Array:
        """The distribution function at the nodes, with the Euler-Maclaurin end correction."""
        w = self.weights
        slope = np.gradient(w, axis=-1)
        slope[..., 1:-1] -= 11 / 60 * np.diff(slope, 2)
        running = np.cumsum(w, axis=-1) - w / 2 - slope / 12
        return floats(np.maximum.accumulate(np.clip(running, 0, 1), axis=-1))

    def cdf(self, position: Array) -> Array:
        """The distribution function, by cubic Hermite interpolation between the nodes."""
        index = self.axis.index(np.nan_to_num(position, posinf=1e100, neginf=-1e100)[..., None])
        index = np.nan_to_num(index[..., 0])
        cell = np.minimum(index.astype(int), self.axis.size - 2)
        t = index - cell
        cell += self.axis.size * np.arange(self.log_mass.size).reshape(self.log_mass.shape)
        f0, f1, d0, d1 = (
            table.ravel()[shift:][cell]
            for table in (self._cumulative, self.weights)
            for shift in (0, 1)
        )
        value = f0 + (f1 - f0) * t * t * (3 - 2 * t) + t * (1 - t) * ((1 - t) * d0 - t * d1)
        return np.where(np.isnan(position), np.nan, np.clip(value, 0, 1))

    def invert(self, u: Array, row: Array) -> tuple[Array, Array]:
        """The quantiles `u` of the densities in these rows, as positions and as indices.

        A fractional row blends the quantiles of its two neighbours, which follows a conditional
        density between the nodes of the axis outside it.
        """
        size = self.axis.size
        table = self._cumulative.reshape(-1, size)
        rows = np.arange(len(table))
        keys = (table + 2 * rows[:, None]).ravel()
        below = np.minimum(row.astype(int), rows[-1])
        neighbours = [(below, 1 - (row - below)), (np.minimum(below + 1, rows[-1]), row - below)]
        order = np.argsort(u + 2 * below)  # sorted keys are found several times faster
        position, index = np.zeros(u.shape), np.zeros(u.shape)
        blended = rows[-1] and np.any(row != below)
        for at, share in neighbours if blended else [(below, np.ones(u.shape))]:
            at, share = at[order], share[order]
            key = np.clip(u[order], table[at, 0], table[at, -1]) + 2 * at
            position[order] += share * np.interp(key, keys, self.axis.nodes.ravel())
            index[order] += share * (np.interp(key, keys, np.arange(keys.size)) - at * size)
        return position, index
