"""Plans of a definite size, and their chances."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from bayespt.analyses.planning.demonstration import Demonstration
from bayespt.analyses.planning.shapes import Shapes
from bayespt.arrays import Array, floats, where, with_limits
from bayespt.families import Law
from bayespt.targets import Reliability

_ROUNDING = 1e-11
"""A plan that misses its level by less than this share, as one exactly at it may, still counts."""
_CURVE = 61
_CURVE_ENDS = np.array([0.01, 0.99])[:, None, None]
"""The chances of passing that a curve is to span."""


@dataclass(frozen=True)
class Plans:
    """A flat array of plans, each the smallest that serves for every shape."""

    test: Demonstration
    shapes: Shapes
    units: Array
    duration: Array
    worst: Array
    """The place in the range of the shape that needs the most."""

    @classmethod
    def lasting(cls, duration: Array, test: Demonstration, shapes: Shapes) -> Self:
        units, worst = shapes.largest(test, lambda each: each.units(duration))
        whole = np.maximum(np.ceil(units * (1 - _ROUNDING)), test.spare + 1)
        return cls(test, shapes, where(units > 0, whole, 0.0), duration, worst)

    @classmethod
    def numbering(cls, units: Array, test: Demonstration, shapes: Shapes) -> Self:
        duration, worst = shapes.largest(test, lambda each: each.duration(units))
        return cls(test, shapes, units, duration * (1 + _ROUNDING), worst)

    @cached_property
    def _across(self) -> Demonstration:
        return self.shapes.across(self.test, self.worst)

    @property
    def needed(self) -> Array:
        """Whether there is anything to test. There is not if the prior alone is convincing."""
        return np.asarray(self.units * self.duration > 0)

    @with_limits
    def passing(self, value: Array) -> tuple[Array, Array]:
        """The least and the greatest chance of a pass, by plan and by true value of the target."""
        test = self._across
        laws = test.law_with(value[:, None, None])
        chances = np.exp(test.log_passing(laws, self.units, self.duration))
        chances = where(self.needed, np.minimum(chances, 1), 1.0)
        return chances.min(axis=1).T, chances.max(axis=1).T

    @cached_property
    def consumer_risk(self) -> Array:
        return self.passing(floats([self.test.requirement]))[1][:, 0]

    @cached_property
    def assurance(self) -> Array:
        """The chance of a pass, if the prior is taken at its word."""
        assert self.test.prior is not None
        believing = replace(self._across, prior=self.test.prior.parts[0][1])
        return where(self.needed, believing.assurance(self.units, self.duration).min(axis=0), 1.0)

    @property
    def prior_chance(self) -> float:
        return float(self._across.prior_chance.min())

    @with_limits
    def telling_values(self) -> Array:
        """The true values of the target at which these plans are all but sure to pass or fail."""
        test = self._across
        hazard = special.gammaincinv(test.allowed + 1, _CURVE_ENDS) / self.units
        log_theta = Reliability(1).given(t=self.duration).log_theta(np.exp(-hazard), test.family)
        return np.ravel(where(self.needed, test.target.value(Law(test.family, log_theta)), np.nan))


@with_limits
def curve_of(test: Demonstration, *plans: Plans) -> Array:
    """True values of the target over which to draw the chance of passing."""
    target = test.target
    ends = target.link(np.concatenate([[test.requirement], *(p.telling_values() for p in plans)]))
    ends = ends[np.isfinite(ends)]
    values = target.unlink(np.linspace(ends.min(), ends.max(), _CURVE))
    return np.union1d(values[(values > 0) & (values < target.ceiling)], test.requirement)
