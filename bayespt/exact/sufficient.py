"""The (k, S) of a sample, where the pairing has one."""

import numpy as np

from bayespt.arrays import with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.statistic import Totals
from bayespt.families import Family, LifeFamily
from bayespt.likelihood.general import Likelihood
from bayespt.samples import Fleet, Sample


@with_limits
def totals(data: Sample | Fleet, family: LifeFamily) -> Totals | None:
    """The (k, S) of a sample or of each unit of a fleet, or None where the pairing has none."""
    terms = data.terms
    if not isinstance(family, Family) or family.free:
        return None
    if not Likelihood(terms, family.rising).conjugate:
        return None
    weights, times = terms.exposure(family.rising)
    rows = np.where(weights != 0, weights * family.transform(times), 0.0)
    rows = rows.reshape(terms.time.size, -1).sum(axis=1)
    if isinstance(data, Fleet):
        events, total = (np.bincount(data.unit_of_row, column) for column in (terms.exact, rows))
        found = Totals(events, total, data.by_time)
    else:
        found = Totals(terms.exact.sum(), rows.sum(), data.stopped == "time")
    if not np.all(np.isfinite(found.total)):
        raise DataError(
            f"G overflows at these times in the {family} family. Give the times in a larger "
            "unit, or check the family's parameters."
        )
    if np.any(found.total <= 0):
        whose = "The sample"
        if isinstance(data, Fleet):
            whose = f"Unit {data.names[int(np.argmin(found.total))]!r}"
        raise NoEstimateError(
            f"{whose} has no time at risk in the {family} family (its total is 0), so it says "
            "nothing about θ. Check the times, their unit and the family's parameters."
        )
    return found
