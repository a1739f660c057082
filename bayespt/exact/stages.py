"""Two-stage tests: stop if the first stage accepts the guess, and otherwise run a second."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.confidence import Tails, maximum_likelihood
from bayespt.exact.pivots import GammaPivot, between
from bayespt.exact.statistic import Statistic, Totals
from bayespt.numerics.roots import solve_increasing


class Staged(NamedTuple):
    """The θ of a two-stage estimator."""

    stopped: Callable[[Array, Values, Values], Array]
    """From the first stage's MLE, the guessed θ and its weight."""
    continued: Callable[[Statistic, Statistic], Array]
    """From both stages."""


def _blended(theta: Array, guessed: Values, weight: Values) -> Array:
    return floats(weight * guessed + where(weight < 1, (1 - weight) * theta, 0.0))


def _blended_rates(theta: Array, guessed: Values, weight: Values) -> Array:
    return floats(1 / _blended(1 / theta, 1 / guessed, weight))


def pooled(first: Statistic, second: Statistic) -> Totals:
    """Both stages as one sample."""
    timed = np.logical_or(first.by_time, second.by_time)
    return Totals(first.events + second.events, first.total + second.total, timed)


def pooled_mle(first: Statistic, second: Statistic) -> Array:
    """(S1 + S2)/(k1 + k2)."""
    return maximum_likelihood(pooled(first, second))


def _averaged_rates(first: Statistic, second: Statistic) -> Array:
    events = floats(first.events + second.events)
    rates = first.events**2 / first.total + second.events**2 / second.total
    return where(events > 0, events / rates, np.inf)


STAGED = {
    "two_stage_mle": Staged(_blended, pooled_mle),
    "two_stage_rates": Staged(_blended_rates, _averaged_rates),
}


@dataclass(frozen=True)
class Stopping:
    """Stages that end at these failures. The first is the last if its total lies in a window."""

    events: int
    second_events: int
    least: Array
    most: Array

    def cdf(self, estimate: Array, theta: Array) -> Array:
        """The probability that the MLE from the stages that are run is at most `estimate`.

        It falls as θ grows, under any stopping rule: the score has the sign of MLE - θ.
        """
        least, most = self.least / theta, self.most / theta
        first, both = (k * estimate / theta for k in (self.events, self._all_events))
        stopped = between(GammaPivot(self.events), least, np.clip(first, least, most))
        inside = self._joint(most, both) - self._joint(least, both)
        return floats(stopped + GammaPivot(self._all_events).cdf(both) - inside)

    @property
    def _all_events(self) -> int:
        return self.events + self.second_events

    def _joint(self, first: Array, both: Array) -> Array:
        """P(S1/θ ≤ first, (S1 + S2)/θ ≤ both), by the failures that come before `first`."""
        first = np.minimum(first, both)
        early = np.arange(self.events, self._all_events).reshape((-1,) + (1,) * first.ndim)
        chance = np.exp(special.xlogy(early, first) - first - special.gammaln(early + 1))
        rest = special.gammainc(self._all_events - early, both - first)
        return floats(np.sum(chance * rest, axis=0) + special.gammainc(self._all_events, first))

    @with_limits
    def interval(self, estimate: Array, tails: Tails) -> tuple[Array, Array]:
        """The exact interval for θ, from ordering all outcomes by their MLE."""

        def end(chance: Values) -> Array:
            def excess(x: Array) -> Array:
                below = np.clip(self.cdf(estimate, estimate * np.exp(x)), 0, 1)
                return floats(special.ndtri(chance) - special.ndtri(below))

            return floats(estimate * np.exp(solve_increasing(excess, 0.0, self.events**-0.5)))

        least, most = end(1 - tails.below), end(tails.above)
        return where(tails.below > 0, least, 0.0), where(tails.above > 0, most, np.inf)


def possible_second_events(events: int) -> list[int]:
    """Second stages that between them give the widest interval after a stop. Longer ones do not."""
    return sorted({0, *np.geomspace(1, 4 * events + 4, 12).round().astype(int).tolist()})
