"""The numerical check of a family that a user has written."""

from collections.abc import Iterator

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.families.base import LifeFamily
from bayespt.families.scale import ScaleFamily

_BODY = np.linspace(-6.0, 2.0, 17)
_TAILS = np.array([-100.0, -30.0, 4.0, 6.0])
"""Log cumulative hazards. A posterior goes this far, though data do not."""
_STEP = 1e-6
_TRIALS = ((1.3, 0.0), (0.7, 0.9))
"""Values of the parameters and of log θ that are in no way special."""


@with_limits
def faults(family: LifeFamily) -> list[str]:
    """What is wrong with a family's formulas, in terms of the methods that its author wrote."""
    return list(_faults(family))


def _faults(family: LifeFamily) -> Iterator[str]:
    cumulative, hazard, inverse = "log_transform", "log_slope", "inverse"
    if isinstance(family, ScaleFamily):
        cumulative, hazard = "standard_log_cumulative_hazard", "standard_log_hazard"
        inverse = "standard_inverse"
    for value, log_theta in _TRIALS:
        trial = family.given(**dict.fromkeys(family.free, value))
        where = "".join(f"With {name}={value}, " for name in family.free[:1])

        def log_h(x: Array, trial: LifeFamily = trial, at: float = log_theta) -> Array:
            return floats(trial.log_cumulative_hazard(x, at))

        x = floats(trial.time_at(_BODY, log_theta))
        if x.shape != _BODY.shape or not np.isfinite(x).all():
            yield f"{where}{inverse} does not give one finite time for each value of an array."
            return
        if not np.all(np.diff(log_h(np.unique(x))) * (1 if family.rising else -1) > 0):
            way = "rise with time" if family.rising else "fall with time, in a falling family"
            yield f"{where}{cumulative} is not monotone. It must {way}."
            return
        if (miss := np.abs(log_h(x) - _BODY).max()) > 1e-6:
            yield f"{where}{inverse} does not undo {cumulative}: a round trip is off by {miss:.2g}."
        step = _STEP * np.abs(np.gradient(x))
        slope = np.log(np.abs(log_h(x + step) - log_h(x - step)) / (2 * step)) + log_h(x)
        if not (miss := np.abs(trial.log_hazard(x, log_theta) - slope).max()) < 1e-3:
            yield f"{where}{hazard} does not match the slope of {cumulative}, by {miss:.2g}."
        if isinstance(trial, ScaleFamily) and np.any(np.diff(slope + np.log(x)) < -1e-3):
            yield f"{where}the hazard of Z falls, so the failure rate is not monotone in the scale."
        far = floats(trial.time_at(_TAILS, log_theta))
        # A time can be too near a threshold, or too large, for a double to hold it.
        held = np.isnan(far) | (far > trial.start * (1 + 1e-9)) & (far < 1e300)
        held |= (far == 0) & (_TAILS < 0) & (np.ptp(np.log(np.abs(x[:2]))) < 1)
        held |= np.isinf(far) & (np.ptp(np.log(np.abs(x[-2:]))) < 0.1)
        values = log_h(far) + trial.log_hazard(far, log_theta)
        if (lost := held & ~np.isfinite(values)).any():
            yield (
                f"{where}the formulas are not finite in the far tail, at a log cumulative hazard "
                f"of {_TAILS[lost][0]:g}. Work in logs, with xp.log1p, xp.log1mexp and xp.softplus."
            )
