"""Sufficient statistics: all that a sample says about θ when G is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import GammaPivot, RatioPivot


@dataclass(frozen=True)
class Totals:
    """The k and S of the likelihood θ^-k·exp(-S/θ). The fields broadcast against each other.

    An inverted gamma has the same form, θ = total/Gamma(events), so a posterior is a `Totals` too.
    """

    events: Values
    total: Values
    by_time: Values = False
    """Whether the clock stopped the test, so that the next failure might have been imminent."""

    @property
    def pivot(self) -> GammaPivot:
        """The law of total/θ."""
        return GammaPivot(self.events)

    @property
    def lower_pivot(self) -> GammaPivot:
        """The law that gives the lower confidence bound on θ."""
        return GammaPivot(self.events + self.by_time)

    @property
    def upper_pivot(self) -> GammaPivot:
        """The law that gives the upper confidence bound on θ."""
        return self.pivot

    def with_total(self, total: Values) -> Self:
        """The same design with another outcome."""
        return replace(self, total=total)


@dataclass(frozen=True)
class PairTotals:
    """Strength and stress under one G, where "θ" is θ1/θ2 and the "total" is S1/S2."""

    strength: Totals
    stress: Totals

    @property
    def events(self) -> Values:
        return self.strength.events

    @property
    @with_limits
    def total(self) -> Array:
        return floats(floats(self.strength.total) / self.stress.total)

    @property
    def by_time(self) -> Values:
        return np.logical_or(self.strength.by_time, self.stress.by_time)

    @property
    def pivot(self) -> RatioPivot:
        return RatioPivot(self.events, self.stress.events)

    @property
    def lower_pivot(self) -> RatioPivot:
        return RatioPivot(self.strength.lower_pivot.events, self.stress.events)

    @property
    def upper_pivot(self) -> RatioPivot:
        return RatioPivot(self.events, self.stress.lower_pivot.events)

    def with_total(self, total: Values) -> Self:
        """The same design and stresses, with the strengths that would give this ratio."""
        return replace(self, strength=self.strength.with_total(total * self.stress.total))


Statistic: TypeAlias = Totals | PairTotals


def joined(groups: Sequence[Totals]) -> Statistic:
    """The statistic of one group, or of strength and stress."""
    return groups[0] if len(groups) == 1 else PairTotals(*groups)


def by_group(statistic: Statistic) -> tuple[Totals, ...]:
    """The inverse of `joined`."""
    return (statistic,) if isinstance(statistic, Totals) else (statistic.strength, statistic.stress)
