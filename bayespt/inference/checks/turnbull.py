"""Turnbull's estimate of a distribution from lifetimes known only to lie in intervals.

SciPy's `ecdf` takes right-censored data only, and neither counts nor late entry.
"""

import numpy as np
from scipy import optimize, special

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError

_MOST_ENDS = 2000
_GRID = 300
_ITERATIONS = 2000
_TOLERANCE = 1e-7


def turnbull(lower: Array, upper: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The cells (start, end] that hold probability, and the probability in each.

    Equal ends are an exact time. Beyond 2,000 different ends, they are first rounded to 300 of
    their quantiles, which is finer than a plot can show.
    """
    ends = np.unique(np.concatenate([lower, upper]))
    if ends.size > _MOST_ENDS:
        reach = np.log(ends.size)
        ranks = special.expit(np.linspace(-reach, reach, _GRID)) * ends.size
        ends = np.unique(ends[np.r_[0, 1, ranks.astype(int).clip(0, ends.size - 1), -2, -1]])
        halfway = (ends[:-1] + ends[1:]) / 2
        lower, upper = (ends[np.searchsorted(halfway, end)] for end in (lower, upper))
    # Place 2i is the end i itself, and place 2i + 1 the gap after it.
    last = 2 * np.searchsorted(ends, upper)
    first = np.minimum(2 * np.searchsorted(ends, lower, side="right") - 1, last)
    codes, index = np.unique(first * 2 * ends.size + last, return_inverse=True)
    first, last = np.divmod(codes, 2 * ends.size)

    # Probability can lie only where a start is followed by an end with nothing between them.
    starts, stops = np.unique(first), np.unique(last)
    stops = np.unique(stops[np.searchsorted(stops, starts)])
    starts = starts[np.searchsorted(starts, stops, side="right") - 1]
    shares = np.bincount(index, counts) / counts.sum()
    spans = np.searchsorted(starts, first), np.searchsorted(stops, last, side="right")
    mass = np.diff(_most_likely_cdf(*spans, shares, stops.size))
    held = mass > _TOLERANCE * shares.min()
    return ends[starts // 2][held], ends[stops // 2][held], mass[held]


@with_limits
def _most_likely_cdf(first: Array, last: Array, shares: Array, cells: int) -> Array:
    """The F that maximises Σ shares·log(F[last] - F[first]), rising from 0 to 1.

    Steps of EM alternate with those of the iterative convex minorant (Wellner and Zhan, 1997).
    """

    def at_ends(values: Array, sign: float) -> Array:
        return np.bincount(last, values, cells + 1) + sign * np.bincount(first, values, cells + 1)

    def height(cdf: Array) -> float:
        return float(shares @ np.log(cdf[last] - cdf[first]))

    cdf = np.linspace(0, 1, cells + 1)
    for _ in range(_ITERATIONS):
        gain = -np.cumsum(at_ends(shares / (cdf[last] - cdf[first]), -1))[:-1]
        # The mean of the gains is 1, and at the maximum no cell has more.
        if gain.max() < 1 + _TOLERANCE:
            return cdf
        cdf = np.append(0.0, np.cumsum(np.diff(cdf) * gain))
        cdf = floats(cdf / cdf[-1])
        chance = cdf[last] - cdf[first]
        slope, curvature = at_ends(shares / chance, -1)[1:-1], at_ends(shares / chance**2, 1)[1:-1]
        inner = optimize.isotonic_regression(cdf[1:-1] + slope / curvature, weights=curvature).x
        step, here = np.r_[0.0, inner.clip(0, 1), 1.0] - cdf, height(cdf)
        trials = (cdf + step / 2**halvings for halvings in range(10))
        cdf = next((trial for trial in trials if height(trial) > here), cdf)
    raise NoEstimateError(
        "Turnbull's estimate did not settle on these intervals. Round their ends to fewer values."
    )
