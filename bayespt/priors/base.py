"""What a prior on θ is: its log density, and its conjugate form where the family has a G."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from bayespt.arrays import Values, with_limits
from bayespt.families import Family, Law


class Kernel(NamedTuple):
    """The density exp(log_constant)·θ^-nu·exp(-mu/θ) of log θ, which a (k, S) updates by adding."""

    nu: Values
    log_mu: Values
    log_constant: Values


class Prior(ABC):
    """A density of log θ, given the family's other parameters."""

    proper: ClassVar[bool] = False

    @property
    def exposure_power(self) -> float:
        """The density has one more factor: this power of the sum of all cumulative hazards."""
        return 0.0

    @abstractmethod
    def log_density(self, law: Law) -> Values:
        """The log density at the law's log θ, in the law's namespace."""

    def kernel(self, family: Family) -> Kernel:
        """The conjugate form. This default suits a density that is level in log θ."""
        return Kernel(0.0, -np.inf, self.log_density(Law(family, 0.0)))

    @property
    def parts(self) -> tuple[tuple[float, "Prior"], ...]:
        """The priors that this is the sum of, each with the log of its weight."""
        return ((0.0, self),)

    @property
    def size(self) -> int:
        """How many priors this is, as a batch."""
        return 1

    def along(self, ndim: int) -> Self:
        """The batch along the first of `ndim` axes."""
        return self


@dataclass(frozen=True)
class Flat(Prior):
    """The prior 1/θ, or with `at` the one that is level in the log cumulative hazard at that time.

    They are the same in a family with a G.
    """

    at: float | None = None

    @with_limits
    def log_density(self, law: Law) -> Values:
        if self.at is None or isinstance(law.family, Family):
            return 0.0 * law.log_theta
        return log_local_shape(law, self.at)


def log_local_shape(law: Law, time: float) -> Values:
    """log(d log H/d log t), which for a Weibull is the log of its shape."""
    return np.log(time) + law.family.log_relative_hazard(np.float64(time), law.log_theta, law.xp)


FLAT = Flat()
