"""The posterior of (μ, ν) when G is known, on a grid that follows it however narrow it is.

The hyperprior is flat in log(ν/μ), with `log_hyperprior` on log ν. The posterior is proper once
anything has failed.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from scipy import interpolate

from bayespt.arrays import Array, floats, with_limits
from bayespt.inference.fleets.hyperprior import log_hyperprior
from bayespt.inference.fleets.marginal import Marginal
from bayespt.numerics.axis import Axis, Tabulated
from bayespt.numerics.roots import solve_increasing

DEPTH = 36.0
"""The grid ends where the log density has fallen by this much."""
_ROWS = 65
_RATES = 49
_FINER, _BETWEEN = 8, 4  # how many times finer the rates and the rows are tabulated for draws
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0)))  # from powers of x to the weights of four rows
_ROW_ERROR = 3e-8  # what one row of the grid may add to the error of a tail probability


@dataclass(frozen=True)
class Nodes:
    """A mixture of priors, each with its own value of any free parameter.

    ν/μ is the mean rate of an inverted gamma, or the odds a/b of a beta.
    """

    weights: Array
    nu: Array
    log_mu: Array
    value: Array
    """A single NaN if G is known."""

    def __len__(self) -> int:
        return self.weights.size

    def keep(self, chosen: Array) -> Self:
        """Some of the nodes, with their weights as they are."""
        fields = self.weights, self.nu, self.log_mu, self.value
        return type(self)(*(field[chosen] if field.ndim else field for field in fields))


@with_limits
def refined(axis: Axis, log_density: Array, factor: int) -> Tabulated:
    """A density on `factor` times as many nodes, by a spline through its log."""
    fine = replace(axis, step=axis.step / factor, size=(axis.size - 1) * factor + 1)
    floor = log_density.max(axis=-1, keepdims=True) - 4 * DEPTH
    return Tabulated.of(fine, np.maximum(log_density, floor) @ _spline(axis.size, factor))


@cache
def _spline(size: int, factor: int) -> Array:
    """The matrix that takes values at the nodes to their cubic spline, which is linear in them."""
    finer = np.arange((size - 1) * factor + 1) / factor
    return floats(interpolate.CubicSpline(np.arange(size), np.eye(size), axis=-1)(finer))


@dataclass(frozen=True)
class Hyperposterior:
    """Rows of log ν, each with its own nodes for the log of the mean rate over the pooled rate."""

    log_pooled_rate: float
    rows: Tabulated | None
    """None if ν is fixed."""
    log_nu: Array
    rates: Tabulated
    log_density: Array
    log_evidence: float

    @classmethod
    @with_limits
    def of(cls, marginal: Marginal, nu: float | None = None) -> Self:
        """The posterior, which has a single row if ν is fixed."""

        def log_prior(log_nu: Array) -> Array:
            return floats(log_hyperprior(log_nu, (marginal.failures / marginal.size).item()))

        def rough(log_nu: Array) -> Array:
            # Over the rate, the likelihood is a bell, or an exponential where ν is small.
            rate, curvature = marginal.best_rate(log_nu)
            return floats(
                marginal.gain(rate, log_nu)
                + np.log(curvature**-0.5 + 1 / curvature)
                + log_prior(log_nu)
            )

        axis = None
        if nu is None:
            low, high = marginal.scan[0] - DEPTH - 4, marginal.scan[-1] + DEPTH - 6
            axis = Axis.around(rough, floats(low), floats(high), _ROWS, DEPTH)
        log_nu = np.log(floats([nu])) if axis is None else axis.nodes
        inner = _rate_axis(marginal, log_nu)
        log_density = marginal.gain(inner.nodes, log_nu[:, None])
        rates = Tabulated.of(inner, log_density)
        rows = None if axis is None else Tabulated.of(axis, rates.log_mass + log_prior(log_nu))
        log_evidence = ((rows or rates).log_mass + marginal.pooled).item()
        return cls(marginal.log_pooled_rate.item(), rows, log_nu, rates, log_density, log_evidence)

    @property
    def row_weights(self) -> Array:
        return np.ones(1) if self.rows is None else self.rows.weights

    def nodes(self) -> Nodes:
        """The quadrature rule, for functions that may jump within a row.

        Where ν is large, a unit's θ is nearly the fleet's, and its distribution function is a
        step in the rate. Such rows get finer nodes, as far as their weight calls for.
        """
        axis, weights = self.rates.axis, self.row_weights
        needed = (axis.width * axis.step)[:, 0] * np.exp(self.log_nu / 2)
        worth = 0.01 * weights / _ROW_ERROR
        factors = 2 ** np.ceil(np.log2(np.clip(np.minimum(needed, worth), 1, 256)))
        parts = []
        for factor in np.unique(factors):
            chosen = factors == factor
            fields = (field[chosen] for field in (axis.centre, axis.width, axis.first, axis.step))
            centre, width, first, step = fields
            rows = Axis(centre, width, first, step, axis.size)
            table = refined(rows, self.log_density[chosen], int(factor))
            log_nu, rate = np.broadcast_arrays(self.log_nu[chosen, None], table.axis.nodes)
            parts.append([weights[chosen, None] * table.weights, log_nu, rate])
        weights, log_nu, rate = (np.concatenate(x, axis=None) for x in zip(*parts, strict=True))
        return Nodes(weights, np.exp(log_nu), log_nu - rate - self.log_pooled_rate, floats(np.nan))

    def at(self, first: Array, second: Array) -> tuple[Array, Array]:
        """The log ν, and the rate given it, at these quantiles."""
        row = np.zeros(first.shape)
        log_nu = row + self.log_nu[0]
        if self.rows is not None:
            log_nu, row = self.rows.invert(first, row)
        return log_nu, refined(self.rates.axis, self.log_density, _FINER).invert(second, row)[0]

    def closely_at(self, first: Array, second: Array) -> tuple[Array, Array]:
        """The same by cubics between the rows, as close as four times the rows would come."""
        if self.rows is None:
            return self.at(first, second)
        axis = self.rows.axis
        log_rows = np.log(np.maximum(self.rows.weights / axis.spacing, 1e-300))
        log_nu, index = refined(axis, log_rows, _BETWEEN).invert(first, np.zeros(first.shape))
        start = np.clip(index // _BETWEEN - 1, 0, axis.size - 4)
        rows = (start + np.arange(4)[:, None]).astype(int)
        rates = (
            refined(self.rates.axis, self.log_density, _FINER)
            .invert(np.tile(second, 4), floats(rows).ravel())[0]
            .reshape(4, -1)
        )
        # Where ν is small the rates grow as 1/ν, which a cubic follows only in their logs.
        cubic = np.vander(index / _BETWEEN - start, 4) @ _CUBIC
        return log_nu, np.sinh(np.vecdot(cubic, np.arcsinh(rates).T))


def _rate_axis(marginal: Marginal, log_nu: Array) -> Axis:
    """Nodes about the one peak of each row, out to where it has fallen by the full depth."""
    centre, curvature = marginal.best_rate(log_nu)
    top, width = marginal.gain(centre, log_nu), np.minimum(2 / np.sqrt(curvature), 2.0)
    sides = np.array([[-1.0], [1.0]])

    def excess(reach: Array) -> Array:
        fall = top - marginal.gain(centre + sides * width * np.exp(reach), log_nu)
        ratio = np.log(np.maximum(fall, 1e-300) / DEPTH)
        return np.where(np.abs(ratio) < 0.02, 0.0, ratio)

    first, last = sides * np.arcsinh(np.exp(solve_increasing(excess, 2.0)))
    columns = centre, width, first, (last - first) / (_RATES - 1)
    centre, width, first, step = (column[:, None] for column in columns)
    return Axis(centre, width, first, step, _RATES)
