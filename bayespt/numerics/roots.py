"""The root finder. SciPy's needs a bracket, and cannot start from a guess or stop on the value."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits

Function: TypeAlias = Callable[[Array, Array], Array]
"""Takes points, and the `index` of the problems that they belong to: those still open."""

_ITERATIONS = 240
_STALLED = 0.7
"""A secant step that leaves this share of the value has not served."""
_FARTHEST = 1e12


@with_limits
def crossing(
    function: Function,
    start: Array,
    step: Values,
    span: tuple[float, float] = (-_FARTHEST, _FARTHEST),
    tolerance: float = 0.0,
) -> Array:
    """Where each of a flat array of increasing functions is within `tolerance` of zero.

    The answer is -inf or inf where the crossing lies beyond that end of `span`, and NaN where the
    function is. It takes secant steps, and halves the bracket when they do not serve.
    """
    root = np.full(start.size, np.nan)
    index = np.arange(start.size)
    x = np.clip(start, *span)
    low, high = np.full(x.size, -np.inf), np.full(x.size, np.inf)
    before = f_before = root.copy()
    reach = np.broadcast_to(floats(step), x.shape)
    for _ in range(_ITERATIONS):
        f = function(x, index)
        low, high = np.where(f < 0, x, low), np.where(f > 0, x, high)
        secant = x - f * (x - before) / (f - f_before)
        inside, onward = (low < secant) & (secant < high), np.abs(secant - x)
        rounding = 1e-13 * (1 + np.abs(x))
        found = (np.abs(f) <= tolerance) | (high - low <= rounding)
        found |= (
            (onward <= rounding) & (np.abs(x - before) <= 1e6 * rounding) & (abs(f_before) < np.inf)
        )
        halving = ~inside | (np.abs(f) > _STALLED * np.abs(f_before))
        within = np.where(halving, (low + high) / 2, secant)
        onward = np.where(inside, np.minimum(onward, reach), reach)
        after = np.where(np.isfinite(high - low), within, x - np.copysign(onward, f))
        done = found | (high <= span[0]) | (low >= span[1]) | np.isnan(f)
        before, f_before, x, reach = x, f, np.clip(after, *span), 4 * reach
        if done.any():
            best = np.where(inside, secant, before)
            root[index[done]] = np.where(found, best, -f * np.inf)[done]
            if done.all():
                break
            index, x, low, high, before, f_before, reach = (
                column[~done] for column in (index, x, low, high, before, f_before, reach)
            )
    return root


@with_limits
def solve_increasing(
    function: Callable[[Array], Array],
    start: Values = 0.0,
    step: Values = 1.0,
    tolerance: float = 0.0,
    *,
    limits: bool = False,
    span: tuple[float, float] = (-_FARTHEST, _FARTHEST),
) -> Array:
    """`crossing` for a function of whole arrays. It is NaN for no root, or ±inf with `limits`."""
    start = floats(np.clip(start, *span))
    known = [floats(function(start))]
    shape = known[0].shape
    points = np.broadcast_to(start, shape).flatten()

    def some(x: Array, index: Array) -> Array:
        points[index] = x
        return np.ravel(known.pop() if known else function(points.reshape(shape)))[index]

    root = crossing(some, points.copy(), np.broadcast_to(step, shape).ravel(), span, tolerance)
    return np.where(limits | np.isfinite(root), root, np.nan).reshape(shape)
