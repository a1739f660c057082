"""Newton's method where the log-likelihood is concave: exact and right-censored lives of m + s·Z.

In γ = (1/s, m/s) each row's standardised log life is linear, so a whole batch settles at once.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Concave
from bayespt.likelihood.general import Likelihood, kept_rows

_ITERATIONS = 60
_SETTLED = 1e-9
"""The gain that a last step may promise. It is taken, which leaves about the square of this."""


class Rows(NamedTuple):
    """Failures or survivors, with z = γ·design. Replications lie along any leading axes."""

    failed: bool
    weights: Array
    design: Array
    """(..., coefficient, row). The first coefficient is 1/s, and its row is the log time."""


def expansion(family: Concave, parts: Sequence[Rows], point: Array, events: Array) -> list[Array]:
    """The log-likelihood of the log times, its gradient and its information."""
    first = point[..., 0]
    value = events * np.log(first)
    gradient, information = np.zeros(point.shape), np.zeros((*point.shape, point.shape[-1]))
    gradient[..., 0], information[..., 0, 0] = events / first, events / first**2
    for failed, weights, design in parts:
        height, slope, curvature = family.standard_terms(
            (point[..., None, :] @ design)[..., 0, :], failed
        )
        value = value + np.vecdot(weights, height)
        gradient += np.vecdot(design, (weights * slope)[..., None, :])
        information += (design * (weights * curvature)[..., None, :]) @ design.swapaxes(-1, -2)
    return [value, gradient, information]


@with_limits
def newton(
    expand: Callable[[Array], list[Array]],
    start: Array,
    wanted: Values = True,
    tolerance: float = _SETTLED,
) -> tuple[Array, Array, Array]:
    """The best γ, the log-likelihood of the log times there, and whether the search settled.

    `expand` is an `expansion`. It does not wait for the replications that are not `wanted`.
    """
    point, ridge = start, 1e-300 * np.eye(start.shape[-1])
    value, gradient, information = expand(point)
    share: Values = np.ones(np.shape(value))
    for _ in range(_ITERATIONS):
        step = np.linalg.solve(
            information * (1 + 1e-13 * (ridge > 0)) + ridge, gradient[..., None]
        )[..., 0]
        gain = np.vecdot(step, gradient) / 2
        going = (gain > tolerance + 1e-14 * np.abs(value)) & wanted
        if not going.any():
            break
        trial = point + (share * going)[..., None] * step
        found = expand(trial)
        if (better := (found[0] > value) | ~going).all():
            point, (value, gradient, information), share = trial, found, np.minimum(4 * share, 1.0)
            continue
        point, value, gradient, information = (
            np.where(better.reshape(better.shape + (1,) * (new.ndim - better.ndim)), new, old)
            for new, old in zip((trial, *found), (point, value, gradient, information), strict=True)
        )
        share = np.where(better, np.minimum(4 * share, 1.0), share / 4)
    return point + step, floats(value + gain), ~going & (np.abs(gain) < 1e-3)


@with_limits
def best_fit(family: Concave, likelihood: Likelihood) -> tuple[Array, Array, Array, Array]:
    """m, s, the log-likelihood and whether they are a peak, for a `right_censored` likelihood."""
    terms, events = likelihood.terms, likelihood.events
    counts, times = likelihood.failures
    failures = np.where(counts > 0, np.log(times), 0.0)
    centre = np.vecdot(counts, failures) / events
    working, ages = kept_rows(terms.above * (terms.time > 0), terms.time)
    columns = [(True, counts, failures), (False, working, np.log(ages))]
    parts = []
    for failed, weights, logs in columns[: 1 + bool(working.size)]:
        design = np.full((*logs.shape[:-1], 2, logs.shape[-1]), -1.0)
        design[..., 0, :] = np.where(weights != 0, logs - centre[..., None], 0.0)
        parts.append(Rows(failed, weights, design))
    # Start from the spread of all that lies beyond the failures' centre, and of the failures.
    squares = np.vecdot(counts, parts[0].design[..., 0, :] ** 2) / events
    oldest = parts[-1].design[..., 0, :].max(axis=-1, initial=0.0)
    spread = np.sqrt(
        squares + np.minimum(oldest**2, 16 * squares + oldest**2 * (squares < 1e-20)) / 8
    )
    odds = np.maximum(terms.above.sum(axis=-1), 0.0) / events
    start = np.stack([1 / spread, np.sqrt(np.log1p(odds))], axis=-1)
    has_peak = spread > 1e-10
    point, value, settled = newton(
        lambda point: expansion(family, parts, point, events),
        np.nan_to_num(start, nan=1, posinf=1),
        has_peak,
    )
    s = np.where(has_peak, 1 / point[..., 0], np.nan)
    return centre + s * point[..., 1], s, value - events * centre, settled & has_peak
