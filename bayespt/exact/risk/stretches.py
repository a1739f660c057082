"""The risk of a rule with constant weights, from running integrals of its base's error.

The base does not depend on the guess or on alpha. So on a grid with many of those, its error is
integrated once along a fine mesh, and each cell adds only the slivers that end at its breaks.
Where the base's whole risk is cheap instead, each cell integrates only between its breaks.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.exact.risk.quadrature import Integrand, Moments, one_panel, span
from bayespt.exact.rules import Weights

WORTHWHILE = 16
"""The number of cells that have to share a base for the mesh to pay."""
_STEPS = 128
_NODES, _WEIGHTS = legendre.leggauss(5)


def _sliver(error: Integrand, start: Array, width: Array) -> Array:
    """The integrals of the error to the powers 0, 1 and 2, by one short Gauss rule."""
    sums = np.zeros((3, *np.broadcast_shapes(start.shape, width.shape)))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        y = start + (node + 1) / 2 * width
        relative = np.exp(y)
        term, value = np.exp(error.pivot.log_shape(y, relative)), error(relative)[0]
        term *= weight
        for power in range(3):
            sums[power] += term
            term *= value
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


def _combined(stretches: list[Array], weights: Weights, doubt: Array, base: Moments) -> Moments:
    """From the integrals of the base's error to the powers 0, 1 and 2 over each stretch."""
    bias = mse = slack = floats(0)
    for (mass, first, second), (a, b) in zip(stretches, weights, strict=True):
        bias = bias + a * mass + b * first
        mse = mse + a * a * mass + 2 * a * b * first + b * b * second
        slack = slack + a * a * doubt[0] + b * b * doubt[2]
    trusted = (mse > 0) & (base.error < 1e-8) & np.isfinite(base.second)
    return Moments(bias, mse, where(trusted, slack / mse, np.inf))
