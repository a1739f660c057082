"""From the outcomes of replications to means with Monte Carlo standard errors."""

import re
from collections.abc import Sequence

import numpy as np
from scipy import special

from bayespt.analyses.simulation.replication import Outcomes
from bayespt.arrays import Array, floats, with_limits

HEAVY_TAIL = 0.7
"""The Pareto shape above which a mean settles too slowly to trust (Vehtari and others, 2024)."""
_LEAST_FOR_A_TAIL = 100
_NUMBER = re.compile(r"\d[\d.,]*(e[-+]?\d+)?")


@with_limits
def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean of the replications that gave a value, and its standard error."""
    values = values[~np.isnan(values)]
    mean = values.sum() / np.float64(values.size)
    variance = np.sum((values - mean) ** 2) / np.float64(max(values.size - 1, 0))
    return float(mean), float(np.sqrt(variance / values.size))


def share_and_error(values: Array) -> tuple[float, float]:
    """The same for a share. One that never varied gets the error of a single exception."""
    share, error = mean_and_error(values)
    return share, error or 1 / int(np.count_nonzero(~np.isnan(values)))


@with_limits
def ratio_and_error(above: Array, below: Array) -> tuple[float, float]:
    """The ratio of two means over the replications that gave both, by the delta method."""
    both = ~np.isnan(above) & ~np.isnan(below)
    above, below = above[both], below[both]
    ratio = above.sum() / below.sum()
    if not (np.isfinite(above).all() and np.isfinite(below).all()):
        return float(ratio), np.nan
    return float(ratio), mean_and_error((above - ratio * below) / mean_and_error(below)[0])[1]


@with_limits
def tail_shape(values: Array) -> float:
    """The shape of a generalised Pareto law fitted to the largest values, or NaN for too few.

    From 1 up the mean is infinite, and from 1/2 up the variance. The fit is the posterior mean of
    Zhang and Stephens (2009).
    """
    values = np.sort(values[np.isfinite(values)])
    if values.size < _LEAST_FOR_A_TAIL:
        return np.nan
    size = int(min(values.size / 5, 3 * np.sqrt(values.size)))
    # A pretest's errors are mostly one value, so fewer than that may stand out.
    excess = values[values > values[-size - 1]] - values[-size - 1]
    if (size := excess.size) < _LEAST_FOR_A_TAIL / 10:
        return np.nan
    quartile = excess[size // 4]
    rates = 1 / excess[-1] + (1 - np.sqrt(50 / (np.arange(50) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    weights = special.softmax(size * (np.log(-rates / shapes) - shapes - 1))
    return float(np.log1p(-(weights @ rates) * excess).mean())


def per_estimator(outcomes: Outcomes, column: int, baseline: int) -> dict[str, float]:
    """The figures of the estimator in one column, whose efficiency is against another."""
    error, squared, absolute, infinite, covered = (
        outcomes.values[name][:, column]
        for name in ("error", "squared", "absolute", "infinite", "covered")
    )
    fitted = ~np.isnan(error)
    efficiency = ratio_and_error(outcomes.values["squared"][:, baseline], squared)
    return _with_errors(
        bias=mean_and_error(error),
        mse=mean_and_error(squared),
        efficiency=(1.0, 0.0) if column == baseline and fitted.any() else efficiency,
        coverage=share_and_error(covered),
    ) | {
        "median_error": float(np.median(absolute[fitted])) if fitted.any() else np.nan,
        "infinite_share": mean_and_error(infinite)[0],
        "tail_shape": tail_shape(squared),
        "failed_fits": int(np.count_nonzero(~fitted)),
    }


def per_sample(outcomes: Outcomes) -> dict[str, float]:
    """The figures that belong to no one estimator."""
    return {"truth": mean_and_error(outcomes.values["truth"])[0]} | _with_errors(
        rejection_rate=share_and_error(outcomes.values["rejected"]),
        boundary_share=share_and_error(outcomes.values["at_boundary"]),
        expected_events=mean_and_error(outcomes.values["events"]),
    )


def _with_errors(**figures: tuple[float, float]) -> dict[str, float]:
    return {
        name + suffix: value
        for name, pair in figures.items()
        for suffix, value in zip(("", "_se"), pair, strict=True)
    }


def failures_by_reason(cells: Sequence[Outcomes], names: Sequence[str]) -> dict[str, Array]:
    """Counts over estimator and cell. Messages that differ only in their numbers are one reason."""
    examples: dict[str, str] = {}
    counts: dict[str, Array] = {}
    for index, outcomes in enumerate(cells):
        for name, message in outcomes.reasons:
            if name in names:
                reason = examples.setdefault(_NUMBER.sub("", message), message)
                if reason not in counts:
                    counts[reason] = np.zeros((len(names), len(cells)), dtype=int)
                counts[reason][names.index(name), index] += 1
    return dict(sorted(counts.items(), key=lambda item: -floats(item[1]).sum()))
