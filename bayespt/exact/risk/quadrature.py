"""Adaptive quadrature over a pivot, for many cells at once.

The variable is y = log(pivot/centre), whose density is smooth and log-concave. Each cell starts
with a few panels over the bulk, cut at the breaks. Stretches of the tails are added where probes
show that they matter, and any panel that a polynomial does not fit is halved.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import Pivot
from bayespt.exact.risk.cells import distinct, flattened, shape_of, taken

TOLERANCE = 1e-8
_ORDER = 32
_DEPTHS = np.array([30.0, 44, 70, 130, 250, 420, 600])
"""How far the log density has fallen at the end of the bulk, and of each stretch of a tail."""
_REACH = 200.0
_CELLS = 4096
_PANELS = 1536
_ROUNDS = 48
_MOST_PANELS = 128
_CAUTION = 30
"""The least factor by which a smooth panel's last terms overstate the error of its integral."""


def _lobatto() -> tuple[Array, Array]:
    """Nodes on [0, 1], and the rows that give the integral and the last two Legendre terms.

    Unlike Gauss nodes these reach the ends of a panel, so that no jump can hide there.
    """
    x = np.concatenate([[-1], special.roots_jacobi(_ORDER - 2, 1, 1)[0], [1]])
    terms = np.linalg.inv(legendre.legvander(x, _ORDER - 1))
    return np.clip((x + 1) / 2, 1e-11, 1 - 1e-11)[:, None], terms[[0, -2, -1]]


_NODES, _TERMS = _lobatto()


class Integrand(Protocol):
    """A dataclass that gives two functions of the pivot: one to average, and one to square."""

    @property
    def pivot(self) -> Pivot: ...

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        """The values at pivot/centre, whose last axis runs over the cells."""


class Moments(NamedTuple):
    """A mean and a mean square. They are inf if they diverge, and NaN if they do not exist."""

    first: Array
    second: Array
    error: Array
    """An estimate of the relative error, which for `first` is relative to the root of `second`."""


@with_limits
def expectation(
    integrand: Integrand,
    breaks: list[Array],
    *,
    height: Values = 0.0,
    smooth: bool = True,
    tolerance: float = TOLERANCE,
    cost: float = 1,
) -> Moments:
    """The moments of an integrand, in every cell that its arrays broadcast to.

    Args:
        integrand: Between its breaks it has to be monotone in the tails, or below `height`.
        breaks: Values of pivot/centre at which it jumps or bends. NaN stands for none.
        height: A size that it may reach between two probes of a tail.
        smooth: Whether the breaks are all that there are.
        tolerance: The relative error to aim below.
        cost: How many numbers it takes in memory to work out one value.
    """
    shape = shape_of((integrand, breaks, floats(height)))
    pivots, count, which = distinct(integrand.pivot)
    edges = _edges(pivots, count)
    log_peak = np.broadcast_to(pivots.log_peak, count)
    which = np.broadcast_to(which, shape).ravel()
    whole = flattened((integrand, [np.log(at) for at in breaks], floats(height)), shape)
    limit = tolerance * (3 if smooth else 0.01)
    panels = int(np.clip(2**20 / (_ORDER * cost), 1, _PANELS))
    results = np.empty((3, which.size))
    for start in range(0, which.size, _CELLS):
        part = slice(start, start + _CELLS)
        function, cuts, heights = taken(whole, part)
        size = which[part].size
        cut = np.array([np.broadcast_to(at, size) for at in cuts]).reshape(-1, size)
        block = _Block(function, cut, np.exp(log_peak[which[part]]), limit, panels)
        results[:, part] = block.integrate(edges[..., which[part]], heights, tolerance)
    first, second, error = results.reshape(3, *shape)
    return Moments(first, second, error if not smooth else error / _CAUTION)


@with_limits
def one_panel(integrand: Integrand, least: Array, most: Array) -> tuple[Array, Array]:
    """The integrals of the first function to the powers 0, 1 and 2, and their absolute errors.

    They run between two values of pivot/centre, over which the function has to be smooth.
    """
    shape = shape_of((integrand, least, most))
    whole = flattened((integrand, np.log(least), np.log(most / least)), shape)
    terms = np.empty((3, 3, int(np.prod(shape))))
    for at in range(0, terms.shape[-1], _PANELS):
        part = slice(at, at + _PANELS)
        function, start, width = taken(whole, part)
        y = _NODES * width + start + np.zeros(terms[0, 0, part].size)
        relative = np.exp(y)
        weighted, value = np.exp(function.pivot.log_shape(y, relative)), function(relative)[0]
        for power in range(3):
            terms[power, :, part] = _TERMS @ weighted
            weighted *= value
    terms = terms.reshape(3, 3, *shape) * (np.log(most / least) * np.exp(integrand.pivot.log_peak))
    return terms[:, 0], np.abs(terms[:, 1:]).sum(axis=1) / _CAUTION


@with_limits
def span(pivot: Pivot) -> tuple[Array, Array, Array]:
    """The least and the greatest y of the bulk, and a bound on the probability outside."""
    pivots, count, which = distinct(pivot)
    ends = _edges(pivots, count)[:, 1]
    outside = np.exp(pivots.log_shape(ends, np.exp(ends))).sum(axis=0)
    return ends[0, which], ends[1, which], outside[which]


def _edges(pivot: Pivot, count: int) -> Array:
    """The y at each of `_DEPTHS`, as (side, depth, cell), by Newton's method from outside."""

    def fall(y: Array) -> Array:
        return -pivot.log_shape(y, np.exp(y))

    side = np.array([-1.0, 1.0])[:, None, None] * np.ones(count)
    shares = np.linspace(0.4, 1, _DEPTHS.size)[:, None]
    depths = np.minimum(_DEPTHS[:, None], shares * fall(side * _REACH))
    y = side * pivot.spread * np.sqrt(2 * depths)
    # In logs the fall is nearly straight in every tail, so that a few steps are enough.
    for _ in range(6):
        y = side * np.minimum(np.abs(y), _REACH)
        here = np.log(fall(y))
        slope = (np.log(fall(y * 1.001)) - here) / 0.001
        y = y * np.exp((np.log(depths) - here) / slope)
    return floats(side * np.maximum.accumulate(np.minimum(np.abs(y), _REACH), axis=1))


@dataclass
class _Block:
    """The running sums of some cells. The first axis of a sum is the order of the moment."""

    integrand: Integrand
    cuts: Array
    peak: Array
    limit: float
    panels: int

    def __post_init__(self) -> None:
        self.size = self.peak.size
        self.sums, self.sizes, self.errors = np.zeros((3, 2, self.size))
        self.diverges = np.zeros((2, self.size), dtype=bool)

    def integrate(self, edges: Array, height: Values, tolerance: float) -> Array:
        """The two moments and their error."""
        values, log_shape = self._probe(edges)
        sizes = np.abs(values)
        self.diverges = self._diverging(sizes, edges)
        every = np.arange(self.size)
        self._add(every, np.stack([edges[0, 0], np.zeros(self.size), edges[1, 0]]))

        # The probability beyond a point is at most exp(log_shape) there.
        tallest = np.maximum(np.maximum(sizes[:, :, 1:], sizes[:, :, :-1]), height)
        bounds = tallest * np.exp(log_shape[:, :-1])
        bounds[1] *= tallest[1]
        allowed = tolerance / 10 * self._scales(self.sizes)
        side, depth, cell = np.nonzero((bounds > allowed[:, None, None]).any(axis=0))
        ends = np.stack([edges[side, depth, cell], edges[side, depth + 1, cell]])
        self._add(cell, np.sort(ends, axis=0))
        if (far := np.unique(cell[depth == _DEPTHS.size - 2])).size:
            self._extrapolate(far, *(a[..., -3:, far] for a in (values, log_shape, edges)))

        error = np.where(self.errors > 0, self.errors / self._scales(self.sizes), 0).max(axis=0)
        error[(np.isinf(self.sums) & ~self.diverges).any(axis=0)] = np.inf
        steepest = np.where(sizes[0, 0, -1] > sizes[0, 1, -1], values[0, 0, -1], values[0, 1, -1])
        infinite = np.stack([np.copysign(np.inf, steepest), np.full(self.size, np.inf)])
        moments = np.where(self.diverges, infinite, self.sums)
        moments[:, np.isnan(values).any(axis=(0, 1, 2))] = np.nan
        return np.vstack([moments, error])

    def _probe(self, edges: Array) -> tuple[Array, Array]:
        """The integrand and the log density at the edges of the tails."""
        y = edges.reshape(-1, self.size)
        relative, values = np.exp(y), np.empty((2, *y.shape))
        for start in range(0, self.size, 2 * self.panels):
            part = slice(start, start + 2 * self.panels)
            values[0, :, part], values[1, :, part] = taken(self.integrand, part)(relative[:, part])
        log_shape = self.integrand.pivot.log_shape(y, relative)
        return values.reshape(2, *edges.shape), log_shape.reshape(edges.shape)

    def _diverging(self, sizes: Array, edges: Array) -> Array:
        """Whether the integrand grows, far out, at least as fast as the density falls."""
        last, before = sizes[:, :, -1], sizes[:, :, -2]
        decay = self.integrand.pivot.decay(edges[:, -1]) - self.integrand.pivot.decay(edges[:, -2])
        growth = np.log(last / before) * np.array([1, 2])[:, None, None]
        outruns = (growth >= decay * (1 - 1e-9)) & (before > 1e-100)
        return np.asarray((outruns | np.isinf(last)).any(axis=1))

    def _scales(self, sizes: Array) -> Array:
        """What the error of each moment is measured against."""
        root = np.where(self.diverges[1], 0.0, np.sqrt(sizes[1]))
        return np.where(self.diverges, np.inf, np.stack([np.maximum(sizes[0], root), sizes[1]]))

    def _total(self, cell: Array, values: Array) -> Array:
        return np.stack([np.bincount(cell, row, self.size) for row in values])

    def _add(self, cell: Array, points: Array) -> None:
        """Integrate from the first of the points to the last, for each of these cells."""
        if not cell.size:
            return
        cuts = np.fmin(np.fmax(self.cuts[:, cell], points[0]), points[-1])
        points = np.sort(np.vstack([points, cuts]).T, axis=1)
        widths = np.diff(points, axis=1)
        used = widths > 0
        cell, start, width = cell[np.nonzero(used)[0]], points[:, :-1][used], widths[used]
        for left in range(_ROUNDS, 0, -1):
            sums, errors = self._panels(cell, start, width)
            scales = self._scales(self.sizes + self._total(cell, np.abs(sums)))
            split = (errors > self.limit * scales[:, cell]).any(axis=0) & (left > 1)
            split &= np.bincount(cell, minlength=self.size)[cell] < _MOST_PANELS
            sums[:, split] = errors[:, split] = 0
            self.sums += self._total(cell, sums)
            self.sizes += self._total(cell, np.abs(sums))
            self.errors += self._total(cell, errors)
            if not split.any():
                return
            cell, start, width = (np.repeat(a[split], 2) for a in (cell, start, width / 2))
            start[1::2] += width[1::2]

    def _panels(self, cell: Array, start: Array, width: Array) -> tuple[Array, Array]:
        """Both integrals over each panel, and how far a polynomial is from fitting there."""
        terms = np.empty((2, 3, cell.size))
        for at in range(0, cell.size, self.panels):
            part = slice(at, at + self.panels)
            integrand = taken(self.integrand, cell[part])
            y = _NODES * width[part]
            y += start[part]
            relative = np.exp(y)
            density = np.exp(integrand.pivot.log_shape(y, relative), out=y)
            first, second = integrand(relative)
            weighted = first * density
            terms[0, :, part] = _TERMS @ weighted
            weighted = weighted if second is first else second * density
            weighted *= second
            terms[1, :, part] = _TERMS @ weighted
        terms *= width * self.peak[cell]
        return terms[:, 0], np.abs(terms[:, 1]) + np.abs(terms[:, 2])

    def _extrapolate(self, cell: Array, values: Array, log_shape: Array, y: Array) -> None:
        """Add what lies beyond the last probe, where a heavy tail falls off exponentially in y."""
        logs = np.log(np.abs(values)) * np.array([1, 2])[:, None, None, None] + log_shape
        rates = -np.diff(logs, axis=2) / np.abs(np.diff(y, axis=1))
        end = np.exp(logs[:, :, -1]) * self.peak[cell]
        rest = np.where(rates[:, :, 1] > 0, end / rates[:, :, 1], 0.0)
        doubt = np.where(
            rest > 0, rest * np.fmin(np.abs(rates[:, :, 1] / rates[:, :, 0] - 1), 1), 0
        )
        doubt = np.where((rates[:, :, 1] > 0) | (end == 0), _CAUTION * doubt, 1e20 * end)
        rest[0] *= np.sign(values[0, :, -1])
        self.sums[:, cell] += rest.sum(axis=1)
        self.sizes[:, cell] += np.abs(rest).sum(axis=1)
        self.errors[:, cell] += np.where(self.diverges[:, cell], 0.0, doubt.sum(axis=1))
