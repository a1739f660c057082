"""Whether a family could have produced a sample at all."""

import numpy as np

from bayespt.arrays import with_limits
from bayespt.errors import DataError
from bayespt.families import LifeFamily, has_scale
from bayespt.notes import sentence
from bayespt.samples import Fleet, Sample, unit_of_row
from bayespt.samples.columns import ImpossibleFailureError


@with_limits
def check_support(data: Sample | Fleet, family: LifeFamily) -> None:
    """Refuse a sample that the family could not have produced, whatever its free parameters."""
    if data.exponential_only and family.name != "exponential":
        raise DataError(
            f"Failures and exposure do not give the ages at failure, which the {family.name} "
            "family needs. Use the exponential family, or give the lifetimes."
        )
    terms = data.terms
    # A power of time, or a family with a scale, has a density at every age after its start.
    if (has_scale(family) or _is_power(family)) and terms.time.min() > family.start:
        return
    ends, failed = terms.ends, terms.failed
    if not failed.any():
        return
    first, last = ends[failed].min(), ends[failed].max()
    # Any values that are not special will do, as the support depends on the threshold alone.
    trial = family.given(
        **{
            p.name: first / 2 if p.threshold else 0.5 * (last or 1.0) ** p.time_power
            for p in family.free_parameters
        }
    )
    early = np.where(terms.exact > 0, ends < trial.start, ends <= trial.start)
    edge = (terms.exact > 0) & ((ends == first) | (ends == last))
    early[edge] |= ~np.isfinite(trial.log_hazard(ends[edge], 0.0))
    if (bad := failed & early).any():
        row = int(np.argmax(bad))
        remedy = (
            sentence("failure_at_zero")
            if ends[row] == 0
            else "Check the time, the time unit and the family's parameters."
        )
        problem = sentence("bad_failure", time=ends[row], family=family, remedy=remedy)
        owners = unit_of_row(data)
        unit = repr(data.names[owners[row]]) if isinstance(data, Fleet) else ""
        first_row = int(np.searchsorted(owners, owners[row]))
        within = int(np.sum(~terms.windows[first_row:row]))
        raise ImpossibleFailureError(within, problem, float(ends[row]), unit)


def _is_power(family: LifeFamily) -> bool:
    if any(p.threshold and p.name in family.free for p in family.parameters):
        return False
    return family.given(**dict.fromkeys(family.free, 1.0)).exponent is not None
