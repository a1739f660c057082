"""What a rule sees: a base estimate, a guess, and the test of that guess."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.bases import Base, Settings
from bayespt.exact.quantities import Quantity
from bayespt.exact.statistic import Statistic
from bayespt.numerics.roots import solve_increasing


class Trial(Protocol):
    """The part that any data can supply. All values broadcast against each other."""

    @property
    def estimate(self) -> Array:
        """The base estimate."""

    @property
    def guess(self) -> Values:
        """The guessed value of the target."""

    @property
    def p_value(self) -> Array:
        """The two-sided p-value of the guess."""

    @property
    def accepted(self) -> Array:
        """Whether the test accepts the guess at the level `settings.alpha`."""

    @property
    def settings(self) -> Settings:
        """The user's choices."""


@dataclass(frozen=True)
class TestedTrial:
    """A trial whose estimate and p-value come from elsewhere, as they do with a free shape."""

    __test__ = False  # pytest would collect it by its name

    estimate: Array
    guess: Values
    p_value: Array
    settings: Settings

    @property
    def accepted(self) -> Array:
        accepted: Array = self.p_value >= self.settings.alpha
        return accepted


@dataclass(frozen=True)
class ExactTrial:
    """A trial on a sufficient statistic. Each part is computed only if the rule asks for it."""

    statistic: Statistic
    quantity: Quantity
    base: Base
    guessed_theta: Values
    guess: Values
    settings: Settings
    base_risk: "Callable[[ExactTrial, Array], tuple[Array, Array]] | None" = None
    """Gives the bias and the MSE of this trial's base at any θ, for the rules that need them."""

    def with_outcome(self, statistic: Statistic) -> Self:
        """The same design with other data. What depends on the design alone is not redone."""
        other = replace(self, statistic=statistic)
        if "acceptance" in vars(self):
            vars(other)["acceptance"] = self.acceptance
        return other

    def with_total(self, total: Values) -> Self:
        """The same design with another total."""
        return self.with_outcome(self.statistic.with_total(total))

    @with_limits
    def total_where(self, value: "Callable[[ExactTrial], Array]") -> Array:
        """The total at which `value`, which moves as the estimate does, equals the guess.

        It is NaN where there is none.
        """
        sign = np.where(self.quantity.increasing, 1.0, -1.0)
        start, spread = (
            self.guessed_theta * self.statistic.pivot.centre,
            self.statistic.pivot.spread,
        )

        def excess(y: Array) -> Array:
            total = start * np.exp(np.clip(y, -200, 200))
            return floats(sign * (value(self.with_total(total)) - self.guess))

        return floats(start * np.exp(solve_increasing(excess, 0.0, spread)))

    @property
    @with_limits
    def total_at_guess(self) -> Array:
        """The total that would have made the base equal the guess, or NaN for none."""
        if self.base is bases.mle:
            return floats(self.guessed_theta * self.statistic.pivot.centre)
        there = self.with_total(self.total_where(lambda trial: trial.estimate))
        # From one event the UMVUE of a probability is 0 or 1, and so jumps over the guess.
        jumps = np.abs(there.estimate - self.guess) > 1e-6 * np.maximum(np.abs(self.guess), 1)
        return where(jumps, np.nan, there.statistic.total)

    @cached_property
    def estimate(self) -> Array:
        return self.base(self.statistic, self.quantity, self.settings)

    @cached_property
    def p_value(self) -> Array:
        if np.any(self.statistic.by_time):
            return confidence.p_value(self.statistic, self.guessed_theta)
        tail = self.statistic.pivot.smaller_tail(self.statistic.total / self.guessed_theta)
        return floats(2 * tail)

    @cached_property
    def acceptance(self) -> tuple[Array, Array]:
        """The least and the greatest total at which the test accepts the guess."""
        return confidence.acceptance(self.statistic, self.guessed_theta, self.settings.alpha)

    @cached_property
    def accepted(self) -> Array:
        least, most = self.acceptance
        accepted: Array = (least <= self.statistic.total) & (self.statistic.total <= most)
        return accepted


def exact_trial(trial: Trial) -> ExactTrial:
    """The trial, for a rule or an interval that cannot do without a sufficient statistic."""
    if not isinstance(trial, ExactTrial):
        raise NoEstimateError(
            "it rests on the exact sampling law of the estimate, which is known only for one "
            "sample or pair with a sufficient statistic and no free parameter. Give the family's "
            "parameters, or use the pretest or pvalue rule with the equal-tail interval."
        )
    return trial
