"""What a prior on θ is: its log density, and its conjugate form where the family has a G."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

import numpy as np

from bayespt.arrays import Values
from bayespt.families import Family, Law


class Kernel(NamedTuple):
    """The density exp(log_constant)·θ^-nu·exp(-mu/θ) of log θ, which a (k, S) updates by adding."""

    nu: Values
    log_mu: Values
    log_constant: Values


class Prior(ABC):
    """A density of log θ, given the family's other parameters."""

    proper: ClassVar[bool] = False

    @abstractmethod
    def log_density(self, law: Law) -> Values:
        """The log density at the law's log θ, in the law's namespace."""

    def kernel(self, family: Family) -> Kernel:
        """The conjugate form. This default suits a density that is level in log θ."""
        return Kernel(0.0, -np.inf, self.log_density(Law(family, 0.0)))

    @property
    def size(self) -> int:
        """How many priors this is, as a batch."""
        return 1

    def along(self, ndim: int) -> Self:
        """The batch along the first of `ndim` axes."""
        return self


class Flat(Prior):
    """The prior 1/θ."""

    def log_density(self, law: Law) -> Values:
        return 0.0 * law.log_theta


FLAT = Flat()
