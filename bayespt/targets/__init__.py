"""The quantities wanted."""

from bayespt.targets.base import LifeTarget, Target, as_target
from bayespt.targets.catalogue import Hazard, Mean, Power, Quantile, Reliability
from bayespt.targets.demands import FailureProbability
from bayespt.targets.mtbf import MTBF
from bayespt.targets.stress_strength import StressStrength

__all__ = [
    "MTBF",
    "FailureProbability",
    "Hazard",
    "LifeTarget",
    "Mean",
    "Power",
    "Quantile",
    "Reliability",
    "StressStrength",
    "Target",
    "as_target",
]
