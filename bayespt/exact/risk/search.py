"""Searches along the ratio of the guess to the truth."""

import numpy as np

from bayespt.arrays import Array, Values, floats
from bayespt.exact.pivots import Pivot

WIDEST_RATIO = 1000.0
"""A worst case is sought over guesses that are out by up to this factor, either way."""
_WIDEST = np.log(WIDEST_RATIO)


def ratio_scan(
    pivot: Pivot, shape: tuple[int, ...], points: int = 20, last: Values = _WIDEST
) -> Array:
    """Log ratios as (point, side, *shape): from 0 outwards, closest where the test is in doubt."""
    unit = 2 * np.broadcast_to(pivot.spread, shape)
    steps = np.linspace(0, 1, points)[:, None] * np.array([-1, 1])
    steps = steps.reshape(steps.shape + (1,) * len(shape))
    return floats(unit * np.sinh(steps * np.arcsinh(last / unit)))
