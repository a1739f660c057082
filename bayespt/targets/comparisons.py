"""Targets that compare conditions in a regression."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import DataError
from bayespt.families import Law, LifeFamily
from bayespt.families.stretching import location_of, log_theta_of
from bayespt.notes import sentence
from bayespt.samples.regression import described
from bayespt.targets.base import Target


class Comparison(Target):
    """A function of the coefficients alone, which no single law has."""

    @property
    def arguments(self) -> dict[str, Values]:
        return {}

    def value(self, law: Law) -> Values:
        raise DataError(sentence("needs_regression", what=f"The {self.label}"))


@dataclass(frozen=True)
class LifeRatio(Comparison):
    """The life at the stated conditions over the life at another: the acceleration factor.

    It is the same for every quantile. A covariate that `against` leaves out is equal in both.

    >>> LifeRatio({"celsius": 80}).label
    'life ratio against celsius = 80'
    """

    against: Mapping[str, Any]

    def __post_init__(self) -> None:
        given = self.against
        if not isinstance(given, Mapping) or not given or any(map(np.ndim, given.values())):
            raise DataError(sentence("against_needed"))

    @property
    def label(self) -> str:
        return f"life ratio against {described(self.against)}"


@dataclass(frozen=True)
class Coefficient(Comparison):
    """The coefficient of a term in the log life. Several, or by default all, lie along `term`.

    A covariate's name stands for its term if it has only one.
    """

    term: str | Sequence[str] | None = None

    @property
    def label(self) -> str:
        return f"coefficient of {self.term}" if isinstance(self.term, str) else "coefficient"

    def check(self, name: str, value: Any) -> Array:
        return arguments.finite(name, value)


@dataclass(frozen=True)
class Stretch(Target):
    """exp(m), which at a difference between two conditions is the ratio of their lives."""

    label = "stretch"

    @with_limits
    def value(self, law: Law) -> Values:
        return law.xp.exp(location_of(law))

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return floats(log_theta_of(family, np.log(value)))
