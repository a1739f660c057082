"""The target of pass/fail data."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law, LifeFamily
from bayespt.samples.demands import ONE_DEMAND
from bayespt.targets.base import LifeTarget


@dataclass(frozen=True)
class FailureProbability(LifeTarget):
    """The chance that one demand fails, which is the default target of `Demands`."""

    label = "failure probability"
    ceiling = 1.0

    def value(self, law: Law) -> Values:
        return law.xp.exp(law.log_cdf(ONE_DEMAND))

    def increasing(self, family: LifeFamily) -> Values:
        return False

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return floats(-np.log(-np.log1p(-floats(value))))
