"""The intervals that use a guess."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayespt.arrays import Array, Values, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.exact.trial import ExactTrial

INTERVALS = ("equal_tail", "pretest", "pratt")


@dataclass(frozen=True)
class Interval:
    """One of `INTERVALS`, with all that is fixed before the data are seen.

    Each starts from the bounds total/high and total/low on θ. "pretest" puts `substitute` in
    place of the total when the test accepts. "pratt" takes each bound at the full level on its
    own side, and stretches it to the guess.
    """

    kind: str
    low: Array
    high: Array
    substitute: Values
    """The total that would have made the base equal the guess. Only "pretest" uses it."""

    @classmethod
    def of(cls, kind: str, trial: ExactTrial, tails: Tails) -> Self:
        """The interval for a design, from the tails that it is to leave out of the target."""
        statistic, (below, above) = trial.statistic, tails.of_theta(trial.quantity)
        if kind == "pratt":
            below = above = below + above
        low, high = statistic.upper_pivot.ppf(above), statistic.lower_pivot.isf(below)
        return cls(kind, low, high, trial.total_at_guess if kind == "pretest" else 1.0)

    @with_limits
    def for_theta(self, trial: ExactTrial) -> tuple[Array, Array]:
        """The least and the greatest θ."""
        total = trial.statistic.total
        if self.kind == "pretest":
            # With no failures, no total would have made the base equal the guess.
            centre = trial.statistic.pivot.centre
            total = where(trial.accepted & (centre > 0) & (centre < np.inf), self.substitute, total)
        least, most = total / self.high, total / self.low
        if self.kind == "pratt":
            return np.minimum(least, trial.guessed_theta), np.maximum(most, trial.guessed_theta)
        return least, most

    def for_target(self, trial: ExactTrial) -> tuple[Array, Array]:
        """The lower and the upper bound on the target."""
        first, second = (trial.quantity.value(theta) for theta in self.for_theta(trial))
        return np.minimum(first, second), np.maximum(first, second)

    def breaks(self, trial: ExactTrial) -> list[Array]:
        """The totals at which a bound jumps or bends."""
        if self.kind == "pratt":
            return [trial.guessed_theta * self.low, trial.guessed_theta * self.high]
        return list(trial.acceptance) if self.kind == "pretest" else []
