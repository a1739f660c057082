"""The reference prior, for when nothing is known: dm·ds/s, with a factor for the clock."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayespt.arrays import NUMPY, Namespace, Values, with_limits
from bayespt.families import Law, LifeFamily, PowerFamily, ScaleFamily, has_scale
from bayespt.priors.base import Prior, log_local_shape
from bayespt.samples import Sample

_STEP = 1e-4


@dataclass(frozen=True)
class Reference(Prior):
    """With log X = m + s·Z, the prior dm·ds/s·(b·√E)^f. In any other family it is 1/θ.

    Without the factor, a test that the clock stopped gets lower bounds that are too high beyond
    its data. b is d log H/d log t at `time`, and E is the sum of H over all units.
    """

    stretches: bool = False
    """Whether the family's one free parameter is the s, or answers to it."""
    level_shape: bool = False
    """Whether the data settle s without a proper prior on it."""
    working: float = 0.0
    """f: the share of units still working, if the clock stopped the test."""
    time: float = 1.0
    """The failures' geometric mean time."""

    @classmethod
    def of(cls, data: Sample, family: LifeFamily) -> Self:
        """The prior that suits this design."""
        power = isinstance(family, PowerFamily) and family.free == ("shape",)
        if not (power or (has_scale(family) and len(family.free) == 1)):
            return cls()
        terms = data.terms
        failed = terms[terms.failed]
        located = failed[(failed.exact > 0) | (failed.between > 0)]
        distinct = located.time.size > 0 and bool(np.ptp(located.time) or np.ptp(located.ends))
        if data.stopped == "failure" or not (family.rising and data.n_failed):
            return cls(True, distinct)
        counts = failed.exact + failed.between + np.maximum(failed.below, 0)
        log_time = np.average(np.log(failed.time * failed.ends) / 2, weights=counts)
        share = data.n_censored / (data.n_censored + data.n_failed)
        return cls(True, distinct, share, float(np.exp(log_time)))

    @property
    def exposure_power(self) -> float:
        return self.working / 2

    @with_limits
    def log_density(self, law: Law) -> Values:
        """All but the power of E, and the prior of the free parameter's own log."""
        density, family, xp = 0.0 * law.log_theta, law.family, law.xp
        if self.stretches:
            density = density + log_location_slope(family, xp)
        if self.level_shape and isinstance(family, ScaleFamily) and not family.spread_power:
            # The width stands for s, so the prior is level in its log and not in the parameter's.
            name = family.parameters[0].name
            wider = family.given(**{name: family[name] * (1 + _STEP)}).width / family.width
            density = density + xp.log(abs(xp.log(wider)) / _STEP)
        if self.working:
            density = density + self.working * log_local_shape(law, self.time)
        return density

    def __str__(self) -> str:
        return "reference"


def log_location_slope(family: LifeFamily, xp: Namespace = NUMPY) -> Values:
    """log(dm/d log θ), where m is the location of the log life."""
    return -xp.log(family["shape"]) if isinstance(family, PowerFamily) else 0.0
