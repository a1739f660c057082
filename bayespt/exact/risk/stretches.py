"""The risk of a rule with constant weights, from running integrals of its base's error.

The base does not depend on the guess or on alpha. So on a grid with many of those, its error is
integrated once along a fine mesh, and each cell adds only the slivers that end at its breaks.
Where the base's whole risk is cheap instead, each cell integrates only between its breaks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.exact.pivots import Pivot
from bayespt.exact.risk.quadrature import Integrand, Moments, one_panel, span
from bayespt.exact.rules import Weights

WORTHWHILE = 16
"""The number of cells that have to share a base for the mesh to pay."""
_STEPS = 128
_NODES, _WEIGHTS = legendre.leggauss(5)


def _sliver(error: Integrand, start: Array, width: Array, shape: tuple[int, ...] = ()) -> Array:
    """The integrals of the error to the powers 0, 1 and 2, by one short Gauss rule."""
    sums = np.zeros((3, *np.broadcast_shapes(start.shape, width.shape, shape)))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        y = start + (node + 1) / 2 * width
        relative = np.exp(y)
        term, value = np.exp(error.pivot.log_shape(y, relative)), error(relative)[0]
        term *= weight
        for power in range(3):
            sums[power] += term
            term = term * value
    sums *= width * (np.exp(error.pivot.log_peak) / 2)
    return sums


@with_limits
def stretch_risk(
    error: Integrand, base: Moments, bends: list[Array], breaks: list[Array], weights: Weights
) -> Moments:
    """The bias and MSE of an estimator whose error is a + b·(the base's) between two breaks.

    Args:
        error: The base's error.
        base: Its moments from the adaptive quadrature, as a check on the mesh. They have as many
            axes as the answer.
        bends: The pivot/centre at which the base bends, if it does. No step may straddle it.
        breaks: In rising order, as pivot/centre.
        weights: The a and the b of each stretch.
    """
    shape = base.second.shape
    least, most, unseen = (np.broadcast_to(end, shape) for end in span(error.pivot))
    step = (most - least) / (_STEPS - 2)
    least = least - np.mod(least - np.log(bends[0] if bends else 1.0), 2 * step)
    starts = least + step * np.arange(_STEPS).reshape((-1,) + (1,) * len(shape))
    fine = _sliver(error, starts, step)
    running = np.concatenate([np.zeros((3, 1, *shape)), np.cumsum(fine, axis=1)], axis=1)
    whole = running[:, -1]
    # Halving the step divides the error of this Gauss rule by about a thousand.
    coarse = _sliver(error, starts[::2], 2 * step)
    doubt = np.abs(fine[:, ::2] + fine[:, 1::2] - coarse).sum(axis=1) / 30 + 2e-15 * np.abs(whole)
    doubt[0] += unseen
    doubt[2] += np.abs(whole[2] - base.second)

    table, cell = running.reshape(3, -1), np.arange(least.size).reshape(shape)

    def up_to(cut: Array) -> Array:
        position = np.clip((np.log(cut) - least) / step, 0, _STEPS)
        index = np.rint(np.nan_to_num(position))
        sums = _sliver(error, least + index * step, (position - index) * step)
        sums += table.take(index.astype(int) * least.size + cell, axis=1)
        return sums

    ends = [0 * whole, *map(up_to, breaks), whole]
    return _combined([after - before for before, after in pairwise(ends)], weights, doubt, base)


@with_limits
def window_risk(
    error: Integrand, base: Moments, bends: list[Array], breaks: list[Array], weights: Weights
) -> Moments:
    """As `stretch_risk`, for two breaks with the same weights beyond either.

    The base's moments are now part of the answer: what lies outside is they less the inside.
    """
    least, most = breaks
    ends = [least, *(np.clip(bend, least, most) for bend in bends), most]
    inside, doubt = np.sum([one_panel(error, *part) for part in pairwise(ends)], axis=0)
    outside = [whole - part for whole, part in zip((1, *base[:2]), inside, strict=True)]
    doubt[0] += 1e-14 + 4e-16 * error.pivot.spread**-1
    doubt[2] += (base.error + 1e-14) * base.second
    return _combined([np.stack(outside), inside], weights[:2], doubt, base)


@dataclass(frozen=True)
class _Mixed:
    """The error of share·guess + (1 - share)·base."""

    error: Integrand
    share: Callable[[Array], Array]
    offset: Array

    @property
    def pivot(self) -> Pivot:
        return self.error.pivot

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        error = self.error(relative)[0]
        error = error + self.share(relative) * (self.offset - error)
        return error, error


@with_limits
def mixture_risk(
    error: Integrand, base: Moments, share: Callable[[Array], Array], bend: Array, offset: Array
) -> Moments:
    """The bias and MSE when the guess, whose error is `offset`, has a weight that varies.

    The weight varies along some axes of a grid and the base's error along others. So each is worked
    out once on a mesh, and a cell takes dot products, but for the step in which the weight bends.
    """
    ones = np.ones((1,) * base.second.ndim)
    least, most, unseen = (ones * end for end in span(error.pivot))
    mixed, nodes = _Mixed(error, share, offset), ((_NODES + 1) / 2, _WEIGHTS / 2)

    def on_mesh(steps: int) -> tuple[Array, Array, Array]:
        width = (most - least) / steps
        within, weights = (np.multiply.outer(np.tile(a, steps), ones) for a in nodes)
        step = np.multiply.outer(np.repeat(np.arange(steps), _NODES.size), ones)
        y = least + (step + within) * width
        relative = np.exp(y)
        weights = (
            weights * width * np.exp(error.pivot.log_peak + error.pivot.log_shape(y, relative))
        )
        position = np.clip((np.log(bend) - least) / width, 0, steps)
        bent = np.minimum(np.floor(position), steps - 1)
        e, z, kept, weights = (
            np.ascontiguousarray(np.moveaxis(values, 0, -1))
            for values in (error(relative)[0], share(relative), weights * (step != bent), weights)
        )
        on_guess, on_base, square = kept * z, kept * (1 - z), e * e
        bias = np.vecdot(on_base, e) + offset * on_guess.sum(axis=-1)
        mse = np.vecdot(on_base * (1 - z), square) + 2 * offset * np.vecdot(on_base * z, e)
        mse += offset**2 * np.vecdot(on_guess, z)
        for start, end in pairwise((bent, position, bent + 1)):
            sums = _sliver(mixed, least + start * width, (end - start) * width, mse.shape)
            bias, mse = bias + sums[1], mse + sums[2]
        return bias, mse, np.vecdot(weights, square)

    (bias, mse, plain), (coarse_bias, coarse, _) = on_mesh(_STEPS), on_mesh(_STEPS // 2)
    doubt = (np.abs(mse - coarse) + np.abs(bias - coarse_bias) * np.sqrt(mse)) / 30
    doubt += 2 * (np.abs(plain - base.second) + offset**2 * unseen) + 2e-15 * mse
    trusted = (mse > 0) & (base.error < 1e-8) & np.isfinite(base.second)
    return Moments(bias, mse, where(trusted, doubt / mse, np.inf))


def _combined(stretches: list[Array], weights: Weights, doubt: Array, base: Moments) -> Moments:
    """From the integrals of the base's error to the powers 0, 1 and 2 over each stretch."""
    bias = mse = slack = floats(0)
    for (mass, first, second), (a, b) in zip(stretches, weights, strict=True):
        bias = bias + a * mass + b * first
        mse = mse + a * a * mass + 2 * a * b * first + b * b * second
        slack = slack + a * a * doubt[0] + b * b * doubt[2]
    trusted = (mse > 0) & (base.error < 1e-8) & np.isfinite(base.second)
    return Moments(bias, mse, where(trusted, slack / mse, np.inf))
