"""A family as log X = m + s·Z, in the coordinates in which a regression is fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayespt.arrays import Array, Values, floats
from bayespt.errors import DataError
from bayespt.families.base import LifeFamily
from bayespt.families.law import Law
from bayespt.families.scale import Concave, ScaleFamily
from bayespt.notes import sentence


class _ExtremeValue(Concave):
    """The log of a Weibull life. The Weibull itself has a quicker fit without covariates."""

    @staticmethod
    def standard_terms(z: Array, failed: bool) -> tuple[Array, Array, Values]:
        spent = np.exp(z)
        return (z - spent, 1 - spent, spent) if failed else (-spent, -spent, spent)


def log_theta_of(family: LifeFamily, location: Values) -> Values:
    """The log θ of a family with a scale, at this location m of the log life."""
    return location if isinstance(family, ScaleFamily) else family.exponent * location


def location_of(law: Law) -> Values:
    """The inverse of `log_theta_of`."""
    return law.log_theta / log_theta_of(law.family, 1.0)


@dataclass(frozen=True)
class Stretching:
    """A family with a scale and at most one free parameter, which one coordinate stands for.

    That `first` coordinate is 1/s. Where s is always 1, as in the gamma family, it is the log of
    the parameter.
    """

    family: LifeFamily

    def __post_init__(self) -> None:
        family = self.family
        trial = family.given(**dict.fromkeys(family.free, 1.0))
        scaled = isinstance(family, ScaleFamily) or trial.exponent is not None
        if not scaled or trial.start != 0 or len(family.free) > 1:
            raise DataError(sentence("regression_family", family=family))

    @cached_property
    def power(self) -> int:
        """The power of the parameter that is s, or 0 if there is no such s."""
        return self.family.spread_power if isinstance(self.family, ScaleFamily) else -1

    @property
    def concave(self) -> Concave | None:
        """The derivatives of the law of Z, if they are known."""
        if isinstance(self.family, ScaleFamily):
            return self.family if isinstance(self.family, Concave) and self.power else None
        return _ExtremeValue() if self.family.rising else None

    def at(self, first: Values) -> LifeFamily:
        """The family at this coordinate."""
        if not self.family.free:
            return self.family
        value = first**-self.power if self.power else np.exp(first)
        return self.family.given(**{self.family.free[0]: value})

    def first_at(self, parameter: Values) -> Array:
        """The inverse of `at`."""
        return floats(parameter**-self.power if self.power else np.log(parameter))

    def first_near(self, width: float) -> float:
        """The coordinate if it is known, or else one at which the log life is about this wide."""
        family = self.family
        if not self.power:
            return float(np.log(1 / width + 1 / width**2)) if family.free else 0.0
        if family.free:
            return 1 / width
        return float(
            1 / family.spread if isinstance(family, ScaleFamily) else abs(family.exponent or 1)
        )

    def spread(self, first: Values) -> Values:
        """s."""
        return 1 / first if self.power else np.ones_like(first)

    def width(self, first: Values) -> Values:
        """Roughly the standard deviation of the log life."""
        family = self.at(first)
        return family.width if isinstance(family, ScaleFamily) else 1 / first

    def unit(self, first: Values) -> Values:
        """The change in the coordinate that answers to a change of 1 in the parameter's log."""
        return first if self.power else np.ones_like(first)

    def law(self, first: Values, location: Values) -> Law:
        """The law at this coordinate and this m."""
        family = self.at(first)
        return Law(family, log_theta_of(family, location))
