"""The parameters of a family as targets, so that they get intervals as any other does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law, LifeFamily
from bayespt.targets.base import LifeTarget, Target
from bayespt.targets.catalogue import Power


@dataclass(frozen=True)
class ParameterValue(Target):
    """A parameter other than θ. A value of it fixes that parameter, and leaves every θ free."""

    name: str

    @property
    def label(self) -> str:
        return self.name

    @property
    def arguments(self) -> dict[str, Values]:
        return {}

    def value(self, law: Law) -> Values:
        return law.family[self.name]

    def has_formula(self, families: Sequence[LifeFamily]) -> bool:
        return True


@dataclass(frozen=True)
class Scale(LifeTarget):
    """The time after the start at which G equals θ, such as the Weibull's characteristic life."""

    label = "scale"

    def value(self, law: Law) -> Values:
        return law.family.time_at(0.0, law.log_theta, law.xp) - law.family.start

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return floats(family.log_theta_at(floats(family.start + value), 0.0))


def parameter_targets(family: LifeFamily) -> dict[str, Target]:
    """θ, the free parameters, and each conventional form of θ that is θ, 1/θ or a scale."""
    named: dict[str, Target] = {"theta": Power(1)}
    named |= {name: ParameterValue(name) for name in family.free}
    trial = family.given(**dict.fromkeys(family.free, 2.0))
    for name, value in trial.conventional(1.0).items():
        for target in (Power(1), Power(-1), Scale()):
            if np.isclose(target.value(Law(trial, 1.0)), value):
                named.setdefault(name, target)
    return named
