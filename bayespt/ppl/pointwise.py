"""The log-likelihood row by row, in any namespace, with a θ and parameters that may vary by row."""

import math
from collections.abc import Callable

import numpy as np

from bayespt.arrays import Array, Values, with_limits
from bayespt.families import Law
from bayespt.samples import Terms


def inside(function: Callable[[Values], Values], times: Values, law: Law, outside: float) -> Values:
    """`function` of the times after the start of the support, and `outside` for the others.

    It never sees the others, where its gradient would be NaN even though unused.
    """
    start, xp = law.family.start, law.xp
    after = times > start
    if isinstance(after, np.ndarray) and after.all():
        return function(times)
    harmless = 2 * xp.maximum(start, 1e-100)
    return xp.where(after, function(xp.where(after, times, harmless)), outside)


def _log_reliability(law: Law, times: Values) -> Values:
    return inside(law.log_reliability, times, law, 0.0)


def _log_cdf(law: Law, times: Values) -> Values:
    return inside(law.log_cdf, times, law, -math.inf)


def _log_rate(law: Law, times: Values) -> Values:
    return law.log_hazard(times, reverse=not law.family.rising)


def log_density(law: Law, times: Values) -> Values:
    """log f(times), with a gradient wherever it is finite."""
    return (_log_reliability if law.family.rising else _log_cdf)(law, times) + _log_rate(law, times)


def _log_between(law: Law, lower: Values, upper: Values) -> Values:
    """log(F(upper) - F(lower)), from the tail that the family gives without rounding."""
    if law.family.rising:
        near, far = _log_reliability(law, lower), _log_reliability(law, upper)
    else:
        near, far = _log_cdf(law, upper), _log_cdf(law, lower)
    return near + law.xp.log1mexp(far - near)


@with_limits
def contributions(
    terms: Terms, law: Law, times: Values, failures: Values
) -> list[tuple[Array, Values]]:
    """The parts of the log-likelihood, each as the rows that it concerns and its values there.

    `times` and `failures` stand in for `terms.time` and `terms.exact`, and may be tensors.
    A density is split into a rate and a tail, so that the tails of records cancel exactly.
    """
    rising = law.family.rising
    parts = []
    for weights, function, columns in (
        (terms.above + terms.exact * rising, _log_reliability, (times,)),
        (terms.below + terms.exact * (not rising), _log_cdf, (times,)),
        (terms.between, _log_between, (times, terms.upper)),
        (-terms.entering, _log_reliability, (terms.entry,)),
    ):
        if (rows := np.flatnonzero(weights)).size:
            values = function(law.take(rows), *(column[rows] for column in columns))
            parts.append((rows, weights[rows] * values))
    counted = isinstance(failures, np.ndarray)
    if (rows := np.flatnonzero(failures) if counted else np.arange(terms.time.size)).size:
        parts.append((rows, failures[rows] * _log_rate(law.take(rows), times[rows])))
    return parts


def log_likelihood_rows(terms: Terms, law: Law) -> Array:
    """Each row's log-likelihood, along a last axis that the law's arrays broadcast against."""
    shape = np.broadcast_shapes(
        *map(np.shape, (terms.time, law.log_theta, *law.family.values.values()))
    )
    total = np.zeros(shape)
    for rows, values in contributions(terms, law, terms.time, terms.exact):
        total[..., rows if rows.size < shape[-1] else slice(None)] += values
    return total
