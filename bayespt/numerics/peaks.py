"""Peaks of many small problems at once: Newton's method, and a scan for want of derivatives.

SciPy's optimisers take one problem at a time, which is too slow inside a bootstrap.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.numerics.roots import Function

_STEP = 2e-4
_LINE_STEP = 1e-3
_WIDE_STEP = 0.1
_ITERATIONS = 120

_ZOOM = 9

PLATEAU = 1e-4
"""A log-likelihood that curves less than this leaves a log parameter open to ±100."""


class Peak(NamedTuple):
    """Where each search ended, along a first axis."""

    point: Array
    value: Array
    gradient: Array
    information: Array
    """Minus the matrix of second derivatives."""
    settled: Array
    """Whether there was nothing more to gain within the bounds."""


@cache
def stencil(size: int) -> Array:
    """The offsets at which `derivatives` needs a function of `size` variables."""
    units = np.eye(size)
    diagonals = [units[i] + units[j] for i, j in combinations(range(size), 2)]
    ahead = np.array([*units, *diagonals])
    return floats(_STEP * np.concatenate([np.zeros((1, size)), ahead, -ahead]))


def derivatives(values: Array, size: int) -> tuple[Array, Array]:
    """The gradient and the information, from the values on the stencil along a first axis."""
    ahead, behind = values[1 : 1 + len(values) // 2], values[1 + len(values) // 2 :]
    curvatures = (2 * values[0] - ahead - behind) / _STEP**2
    information = np.empty((*values.shape[1:], size, size))
    for i in range(size):
        information[..., i, i] = curvatures[i]
    for row, (i, j) in enumerate(combinations(range(size), 2), size):
        information[..., i, j] = information[..., j, i] = (
            curvatures[row] - curvatures[i] - curvatures[j]
        ) / 2
    return np.moveaxis(ahead[:size] - behind[:size], 0, -1) / (2 * _STEP), information


def _newton_step(gradient: Array, information: Array, held: Array) -> tuple[Array, Array]:
    """An uphill step that leaves the `held` coordinates alone, and the gain that it promises."""
    if held.any():
        gradient = np.where(held, 0.0, gradient)
        information = np.where(held[:, None] | held[..., None], np.eye(held.shape[1]), information)
    if gradient.shape[1] == 1:
        curvatures, axes = information[:, 0], np.ones_like(information)
    else:
        curvatures, axes = np.linalg.eigh(information)
    slopes = np.einsum("nij,ni->nj", axes, gradient)
    lengths = np.minimum(np.abs(slopes) / np.maximum(np.abs(curvatures), 1e-9), 1e3)
    # At the bottom of a valley there is no slope, but either way is up.
    lengths = np.where(curvatures < -10 * PLATEAU, np.maximum(lengths, 0.5), lengths)
    step = np.einsum("nij,nj->ni", axes, np.copysign(lengths, slopes))
    return step, np.sum(lengths * (np.abs(slopes) - curvatures * lengths / 2), axis=1)


@with_limits
def maximise(function: Function, starts: Array, bounds: Array, tolerance: float = 1e-10) -> Peak:
    """Newton's method in a trust region, from the best of the `starts`, within ±`bounds`.

    Points are laid out as (candidate, problem, coordinate), and NaN marks one that is impossible.
    A search ends when it expects to gain less than `tolerance`.
    """
    count, size = starts.shape[1:]
    index = np.arange(count)
    trial = starts[0]
    if len(starts) > 1:
        values = function(starts, index)
        trial = starts[np.argmax(np.where(np.isfinite(values), values, -np.inf), axis=0), index]
    point, value = trial.copy(), np.full(count, -np.inf)
    gradient, information = np.zeros((count, size)), np.zeros((count, size, size))
    settled = np.zeros(count, dtype=bool)
    radius, boost = np.full(count, 2.0), np.ones(count)
    promised, moved = np.full(count, np.inf), np.ones(count)

    for _ in range(_ITERATIONS):
        values = function(trial + stencil(size)[:, None], index)
        slopes, curvatures = derivatives(values, size)
        gained = values[0] - value[index]
        better = (gained > 0) & np.isfinite(curvatures).all(axis=(1, 2))
        kept = index[better]
        point[kept], value[kept] = trial[better], values[0, better]
        gradient[kept], information[kept] = slopes[better], curvatures[better]
        radius = np.where(better, np.minimum(np.maximum(radius, 2 * moved), 8.0), moved / 4)
        # On an exponential slope Newton's steps all have one length, and gain more than promised.
        boost = np.where(better & (gained > 1.15 * promised), 2 * boost, 1.0)

        here, height = point[index], value[index]
        held = (np.abs(here) >= bounds) & (here * gradient[index] > 0)
        step, promised = _newton_step(gradient[index], information[index], held)
        length = np.abs(step).max(axis=1)
        noise = 1e-14 * np.abs(height)
        close = (promised < tolerance + noise) & (length < 0.02)
        point[index[close]] += step[close]
        value[index[close]] += promised[close]
        done = close | (promised < 1e-9 + noise) & (length >= 0.02)
        stuck = radius < 1e-7
        settled[index] = np.isfinite(height) & (done | stuck & (promised < 1e-2))
        going = ~(done | stuck)
        if not going.any():
            break
        moved = np.minimum(boost * length, radius)
        trial = np.clip(here + step * (moved / length)[:, None], -bounds, bounds)
        index, trial, radius, boost, promised, moved = (
            column[going] for column in (index, trial, radius, boost, promised, moved)
        )
    return Peak(point, value, gradient, information, settled)


@with_limits
def least_curvature(function: Function, peak: Peak) -> Array:
    """How much the function curves down in its flattest direction at each peak.

    The stencil is so narrow that it can take rounding on a plateau for curvature, so each principal
    direction is measured again with a wide step, and the least of all stands.
    """
    curvatures, axes = np.linalg.eigh(peak.information)
    steps = _WIDE_STEP * np.moveaxis(axes, -1, 0)
    offsets = np.concatenate([np.zeros_like(steps[:1]), steps, -steps])
    values = function(peak.point + offsets, np.arange(len(peak.point)))
    ahead, behind = np.split(values[1:], 2)
    wide = (2 * values[0] - ahead - behind) / _WIDE_STEP**2
    return floats(
        np.minimum(curvatures[:, 0], np.where(np.isfinite(wide), wide, np.inf).min(axis=0))
    )


@with_limits
def concave_peak(
    function: Callable[[Array], Array], start: Array, unit: Values, tolerance: float, steps: int
) -> tuple[Array, Array, Array]:
    """`maximise` along one line, for a function of whole arrays: the point, value and curvature.

    It is far cheaper for each step, as it is called inside other searches. Distances and the
    curvature are measured in `unit`s. The stencil comes along a new first axis.
    """
    offsets = _LINE_STEP * floats([0, 1, -1]).reshape((3,) + (1,) * start.ndim)
    point, value = start, np.full(start.shape, -np.inf)
    step = slope = curvature = np.zeros(start.shape)
    reach = np.full(start.shape, 4.0)
    for _ in range(steps):
        trial = point + step * unit
        here, ahead, behind = function(trial + offsets * unit)
        better = (here > value) & np.isfinite(ahead + behind)
        point, value = np.where(better, trial, point), np.where(better, here, value)
        slope = np.where(better, (ahead - behind) / (2 * _LINE_STEP), slope)
        curvature = np.where(better, (2 * here - ahead - behind) / _LINE_STEP**2, curvature)
        reach = np.where(better, np.maximum(reach, 4 * np.abs(step)), np.abs(step) / 3)
        step = np.clip(slope / np.maximum(curvature, 1e-12), -reach, reach)
        if not (slope * step > tolerance + 1e-14 * np.abs(value)).any():
            break
    return floats(point + np.where(slope * step < 1e-6, step, 0.0) * unit), value, curvature


def scan(function: Callable[[Array], Array], start: Array, rounds: Iterable[Array]) -> Array:
    """The highest point found by trying each round of offsets around the best point so far.

    The offsets lie along a new first axis. A problem stays where it is if none has a height.
    """
    for offsets in rounds:
        points = np.add.outer(offsets, start)
        heights = function(points)
        best = np.argmax(np.where(usable := np.isfinite(heights), heights, -np.inf), axis=0)
        start = np.where(usable.any(axis=0), np.take_along_axis(points, best[None], 0)[0], start)
    return start


@with_limits
def trough(
    function: Callable[[Array], Array],
    points: Array,
    *,
    rounds: int,
    values: Array | None = None,
    polish: bool = True,
) -> tuple[Array, Array]:
    """The least value of a function and where it lies, passing over NaN.

    Each side of the `points` may have its own trough, so both are followed for some rounds of
    zooming in. With `polish`, a parabola through the last three points gives the final digits.
    """
    values = function(points) if values is None else values
    steps = np.linspace(0, 1, _ZOOM).reshape((-1,) + (1,) * (points.ndim - 1))
    for left in range(rounds, -1, -1):
        best = np.argmin(where(np.isnan(values), np.inf, values), axis=0)[None]
        near = np.clip(np.concatenate([best - 1, best, best + 1]), 0, len(points) - 1)
        (a, at, b), (fa, least, fb) = (np.take_along_axis(x, near, 0) for x in (points, values))
        if left:
            points = a + steps * (b - a)
            values = function(points)
    if polish:
        shift = (fa - fb) / (2 * (fa - 2 * least + fb))
        inside = (a != at) & (b != at) & np.isfinite(shift) & (fa + fb < 2.5 * least)
        least = where(inside, least - (fa - fb) * shift / 4, least)
        at = where(inside, at + shift * (b - a) / 2, at)
    first = (least[0] <= least[1]) | np.isnan(least[1])
    return where(first, *least), where(first, *at)
