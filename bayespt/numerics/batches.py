"""Work on a long batch, a block at a time, so that memory stays bounded."""

from collections.abc import Callable

import numpy as np

from bayespt.arrays import Array, Values, floats

BLOCK = 2**18
"""How many values to hold at once: enough to hide Python's overhead, and few enough to cache."""


def blocks(size: int, width: int = 1, most: int = BLOCK) -> list[slice]:
    """Slices that cover `size` items of `width` values each, with at most `most` values in each."""
    step = max(most // max(width, 1), 1)
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def in_blocks(function: Callable[[Array], Array], points: Array, width: int) -> Array:
    """A function of the points along a first axis, each of which takes `width` values of memory."""
    parts = [function(points[block]) for block in blocks(len(points), width)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def take(values: Values, index: Values) -> Values:
    """Some of a batch along the last axis, of values that may be common to all of it."""
    if not getattr(values, "ndim", 0):
        return values
    shape = values.shape if isinstance(values, np.ndarray) else values.type.shape
    return values if shape[-1] == 1 else values[..., index]


def labelled(values: Array) -> tuple[Array, int]:
    """The rank of each of a flat array among its distinct values, and how many those are.

    Small whole numbers are counted, which takes a tenth of the time of a sort.
    """
    if np.abs(values).max() < 4 * values.size and not np.any(values - np.floor(floats(values))):
        whole = values.astype(int) - int(values.min())
        ranks = np.cumsum(np.bincount(whole) > 0)
        return ranks[whole] - 1, int(ranks[-1])
    distinct, which = np.unique(values, return_inverse=True)
    return which, distinct.size
