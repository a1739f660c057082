"""A checked call of `estimate`, laid out on its grid."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array, Seed
from bayespt.exact.bases import Settings
from bayespt.exact.confidence import Tails
from bayespt.families import LifeFamily
from bayespt.inference.problem import Problem
from bayespt.samples import Data
from bayespt.targets import Target


@dataclass(frozen=True)
class Request:
    """What to estimate, and how."""

    problem: Problem
    target: Target
    """With its arguments shaped to broadcast against `shape`."""
    shape: tuple[int, ...]
    """The shape of one row of the table. For a fleet, the units come first."""
    guess: Array | None
    settings: Settings
    tails: Tails
    interval: str
    test: str
    seed: Seed
    prices: bool = True
    """Whether the rows that use the guess are to show what it gains and costs."""
    cautions: bool = True
    """Whether to look for reasons to doubt the family."""
    dims: tuple[str, ...] = ()
    """The names of the axes of `shape`."""

    @property
    def family(self) -> LifeFamily:
        """The family of a sample or a fleet, or that of the strengths."""
        return self.problem.family

    @property
    def data(self) -> Data:
        return self.problem.data

    def by_unit(self, values: Array) -> Array:
        """One value for each unit of a fleet, shaped to broadcast against a row."""
        return np.reshape(values, (-1,) + (1,) * (len(self.shape) - 1))
