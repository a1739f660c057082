"""Each unit's estimate under the fitted prior, as if that prior were known."""

import numpy as np

from bayespt.arrays import Array, where, with_limits
from bayespt.exact.quantities import Quantity
from bayespt.exact.statistic import Totals
from bayespt.inference.fleets.marginal import BestPrior


@with_limits
def posterior(peak: BestPrior, statistic: Totals) -> Totals:
    """Each unit's posterior. The peak's batch of fleets lies along the first axes of the totals.

    On the boundary a unit's own data stand in, for the caller to replace.
    """
    nu, log_mu = (_along(x, statistic) for x in (peak.nu, peak.log_mu))
    inside = ~np.isinf(nu)
    return Totals(
        statistic.events + where(inside, nu, 1.0),
        statistic.total + where(inside, np.exp(log_mu), 0.0),
    )


@with_limits
def plug_in(peak: BestPrior, statistic: Totals, quantity: Quantity) -> tuple[Array, Array]:
    """The posterior mean, and where it is infinite and the median is given in its place."""
    updated = posterior(peak, statistic)
    pooled = _along(peak.at_boundary, statistic)
    value = quantity.mean(updated)
    median = np.isinf(value) & ~pooled
    if median.any():
        value = where(median, quantity.value(updated.total / updated.pivot.ppf(0.5)), value)
    return where(pooled, quantity.value(np.exp(-_along(peak.log_rate, statistic))), value), median


def _along(values: Array, statistic: Totals) -> Array:
    return values.reshape(values.shape + (1,) * (np.ndim(statistic.total) - values.ndim))
