"""A long sample as a short one with the same likelihood, for a family that has a scale."""

import numpy as np

from bayespt.arrays import Array, with_limits
from bayespt.samples import Terms

_FEWEST_ROWS = 200
_MOST_RANGES = 2000


@with_limits
def condensed(terms: Terms) -> Terms:
    """The terms with equal rows merged and, if they are many, those of nearly equal age too.

    The ages in a narrow bin of log time give way to the two that keep their count, mean, variance
    and skewness. That errs by the fourth power of the bin's width, which shrinks with the number
    of rows so that the whole log-likelihood stays within about 1e-3.
    """
    # The rows of records and of truncated units have to cancel.
    if any((weights < 0).any() for weights in (terms.above, terms.below, terms.between)):
        return terms
    logs = np.log(terms.ends[terms.failed])
    width = float(np.std(logs)) * terms.time.size**-0.25 if logs.size else 0.0
    parts = []
    for name, sign, weights, times in (
        ("exact", 1, terms.exact, terms.time),
        ("above", 1, terms.above, terms.time),
        ("below", 1, terms.below, terms.time),
        ("above", -1, terms.entering, terms.entry),
    ):
        if (rows := (weights > 0) & (times > 0)).any():
            times, weights = _binned(times[rows], weights[rows], width)
            parts.append(Terms.of(times, **{name: sign * weights}))
    if (rows := terms.between > 0).any():
        parts.append(_ranges(terms[rows], width))
    return Terms.join(parts) if parts else terms


def _binned(times: Array, weights: Array, width: float) -> tuple[Array, Array]:
    times, index = np.unique(times, return_inverse=True)
    weights = np.bincount(index, weights)
    if times.size <= _FEWEST_ROWS or not width > 0:
        return times, weights
    logs = np.log(times)
    bins = np.append(0, np.cumsum(np.diff(logs // width) > 0))
    count = np.bincount(bins, weights)
    mean = np.bincount(bins, weights * logs) / count
    second, third = (np.bincount(bins, weights * (logs - mean[bins]) ** n) / count for n in (2, 3))
    spread = second > (1e-7 * width) ** 2
    lean = np.where(spread, third / (2 * second), 0.0)
    half = np.where(spread, np.sqrt(lean**2 + second), 0.0)
    upper = np.where(spread, (1 - lean / half) / 2, 0.0)
    nodes = np.concatenate([mean + lean - half, (mean + lean + half)[spread]])
    return np.exp(nodes), np.concatenate([count * (1 - upper), (count * upper)[spread]])


def _ranges(terms: Terms, width: float) -> Terms:
    """Failures between inspections. Very many different ranges move to the mean of their bin."""
    logs = np.log([terms.time, terms.upper])
    keys, index = np.unique(logs[0] + 1j * logs[1], return_inverse=True)
    if keys.size > _MOST_RANGES and width > 0:
        lower, upper = logs // (width / 2)
        index = np.unique(lower + 1j * upper, return_inverse=True)[1]
    count = np.bincount(index, terms.between)
    lower, upper = (np.exp(np.bincount(index, terms.between * end) / count) for end in logs)
    return Terms.of(lower, between=count, upper=upper)
