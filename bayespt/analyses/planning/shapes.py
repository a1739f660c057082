"""A shape that is known only within a range, and its worst case."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bayespt import arguments
from bayespt.analyses.planning.demonstration import Demonstration
from bayespt.arrays import Array, where
from bayespt.errors import DataError
from bayespt.families import LifeFamily
from bayespt.notes import sentence
from bayespt.numerics.peaks import scan

_FIRST = np.array([-0.5, -0.499, -0.3, -0.1, 0.1, 0.3, 0.499, 0.5])
"""Offsets from the middle of the range. Those beside its ends tell whether an end is the worst."""
_ZOOMS = [np.linspace(-0.2, 0.2, 9) / 4**zoom for zoom in range(4)]
_SPREAD = np.linspace(0, 1, 17)[:, None]


@dataclass(frozen=True)
class Shapes:
    """The range of a family's one free parameter. It has no name if all are known."""

    name: str | None = None
    low: float = 1.0
    high: float = 1.0

    @classmethod
    def of(cls, family: LifeFamily, given: Any) -> Self:
        if given is None and family.free:
            raise DataError(sentence("plan_needs_shape", name=family.free[0], family=family.name))
        if given is None:
            return cls()
        if len(family.free) != 1:
            raise DataError(sentence("plan_one_range", family=family, count=len(family.free)))
        ends = arguments.positive("shape_range", given)
        if ends.shape != (2,) or ends[0] > ends[1]:
            raise DataError(sentence("plan_range_order"))
        return cls(family.free[0], *ends.tolist())

    def value(self, place: Array) -> Array:
        """The parameter at a place from 0 to 1 in the range, on a log scale."""
        return np.asarray(self.low * (self.high / self.low) ** np.clip(place, 0, 1))

    def at(self, test: Demonstration, place: Array) -> Demonstration:
        if self.name is None:
            return test
        return replace(test, family=test.family.given(**{self.name: self.value(place)}))

    def across(self, test: Demonstration, worst: Array) -> Demonstration:
        """The test all over the range, and at the worst place for each plan."""
        return self.at(test, np.vstack([_SPREAD + 0 * worst, worst]))

    def largest(
        self, test: Demonstration, size: Callable[[Demonstration], Array]
    ) -> tuple[Array, Array]:
        """For each plan, the greatest size that any shape needs, and the place of that shape."""

        def finite(places: Array) -> Array:
            sizes = size(self.at(test, places))
            return where(np.isinf(sizes), np.finfo(float).max, sizes)

        worst = np.full(test.allowed.size, 0.5)
        if self.name is not None:
            worst = scan(finite, worst, [_FIRST])
            if np.any((worst > 0) & (worst < 1)):
                worst = np.clip(scan(finite, worst, _ZOOMS), 0, 1)
        return size(self.at(test, worst[None]))[0], worst
