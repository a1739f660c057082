"""The price of a prior: how often its credible interval holds the truth, when it is wrong."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, Values, with_limits
from bayespt.exact.confidence import Tails
from bayespt.exact.credible import covering_totals
from bayespt.exact.pivots import between
from bayespt.exact.risk.search import ratio_scan
from bayespt.exact.statistic import Totals
from bayespt.numerics.peaks import trough

_SCAN, _ZOOM = 80, 17


@with_limits
def credible_coverage(design: Totals, prior: Totals, theta: Values, tails: Tails) -> Array:
    """The probability that the credible interval with these tails of θ holds the true θ."""
    least, most = covering_totals(design, prior, theta, tails)
    return between(design.pivot, least / theta, most / theta)


class PriorPrice(NamedTuple):
    """How wrong a prior may be. Its θ is mu/nu, and it is tried out to a factor of 1000."""

    too_low: float
    """The greatest true θ over the prior's at which coverage is still enough, or inf for any."""
    too_high: float
    """The same for the prior's θ over the true θ."""
    worst: float
    """The least coverage."""


def prior_price(design: Totals, prior: Totals, tails: Tails, enough: float = 0.9) -> PriorPrice:
    """How far off a prior may be, either way, before its interval covers less than `enough`.

    The design is a test stopped at its last failure, and the tails are those of θ.

    >>> price = prior_price(Totals(5, 1.0), Totals(10, 9000.0), Tails.of(0.95))
    >>> [round(value, 2) for value in price]
    [1.68, 1.55, 0.0]
    """
    prior = replace(prior, total=prior.events)

    def at(log_ratio: Array) -> Array:
        return credible_coverage(design, prior, np.exp(-log_ratio), tails)

    points = ratio_scan(design.pivot, (), _SCAN)
    values = at(points)
    worst = trough(at, points, rounds=1, values=values, polish=False)[0]
    too_low, too_high = (_first_drop(at, points[:, i], values[:, i], enough) for i in (0, 1))
    return PriorPrice(too_low, too_high, float(worst))


def _first_drop(at: Callable[[Array], Array], points: Array, values: Array, enough: float) -> float:
    """The factor at which coverage first falls short, from a scan outwards along one side."""
    if not (short := values < enough).any():
        return np.inf
    if (first := int(np.argmax(short))) == 0:
        return 1.0
    points = np.linspace(points[first], points[first - 1], _ZOOM)
    return float(np.exp(abs(np.interp(enough, at(points), points))))
