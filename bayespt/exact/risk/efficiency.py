"""The efficiency of a rule as the guess and the truth move apart."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.quantities import Tail
from bayespt.exact.risk.cells import shape_of
from bayespt.exact.risk.designs import bare
from bayespt.exact.risk.estimators import risk
from bayespt.exact.risk.quadrature import TOLERANCE
from bayespt.exact.risk.search import ratio_scan
from bayespt.exact.rules import NO_RULE, Rule
from bayespt.exact.trial import ExactTrial
from bayespt.numerics.peaks import trough

RAREST = 1e-9
"""With the guess held, truths under which R(t) or 1 - R(t) has fallen exponentially to this
share of its guessed value are left out of the worst case."""
_BISECTIONS = 32


@dataclass(frozen=True)
class Curve:
    """Efficiency against log ratio, holding the true θ, or the guess if `theta` is None."""

    trial: ExactTrial
    rule: Rule
    theta: Values | None
    stress_theta: Values = 1.0
    tolerance: float = TOLERANCE

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of((bare(self.trial), self.theta, self.stress_theta))

    def scan(self, points: int) -> Array:
        """Log ratios to either side of 0, as `ratio_scan` lays them out."""
        scan, trial = ratio_scan(self.trial.statistic.pivot, self.shape, points), self.trial
        if self.theta is None and isinstance(trial.quantity, Tail):
            last = np.log1p(-np.log(RAREST) * trial.guessed_theta / trial.quantity.level)
            shorter = ratio_scan(trial.statistic.pivot, self.shape, points, last)
            scan[:, 1] = np.minimum(scan[:, 1], shorter[:, 1])
        return scan

    @with_limits
    def __call__(self, log_ratio: Array) -> Array:
        """NaN where an MSE does not exist, cannot be computed, or is infinite on both sides."""
        trial, theta = self.trial, self.theta
        if theta is None:
            theta = trial.guessed_theta * np.exp(-log_ratio)
        else:
            guessed = theta * np.exp(log_ratio)
            trial = replace(trial, guessed_theta=guessed, guess=trial.quantity.value(guessed))
        base, own = (
            risk(trial, rule, theta, stress_theta=self.stress_theta, tolerance=self.tolerance)
            for rule in (NO_RULE, self.rule)
        )
        sure = np.maximum(base.error, own.error) < 100 * self.tolerance
        efficiency = where(sure, base.second / own.second, np.nan)
        return np.broadcast_to(efficiency, np.broadcast_shapes(efficiency.shape, log_ratio.shape))


class Superiority(NamedTuple):
    """Where a rule beats its base, and its best and worst efficiency. Places are ratios."""

    lower: Array
    upper: Array
    at_guess: Array
    best: Array
    best_at: Array
    worst: Array
    worst_at: Array


def worst_case(curve: Curve, points: int = 20, rounds: int = 1) -> tuple[Array, Array]:
    """The efficiency when the guess is right, and the least."""
    scan = curve.scan(points)
    values = curve(scan)
    worst = trough(curve, scan, rounds=rounds, values=values)[0]
    return values[0, 0], where(np.isnan(values[0, 0]), np.nan, worst)


@with_limits
def superiority(curve: Curve) -> Superiority:
    """The interval is NaN if a right guess gains nothing, and open if the gain never ends."""
    scan = curve.scan(60)
    values = curve(scan)
    worst, worst_at = trough(curve, scan, rounds=3, values=values)
    least, best_at = trough(lambda at: 1 / curve(at), scan, rounds=3, values=1 / values)
    loses = ~(values > 1)
    first = np.argmax(loses, axis=0)[None]
    inside, outside = (np.take_along_axis(scan, np.maximum(i, 0), 0)[0] for i in (first - 1, first))
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        wins = curve(middle) > 1
        inside, outside = where(wins, middle, inside), where(wins, outside, middle)
    ends = where(loses.any(axis=0), (inside + outside) / 2, scan[-1] * np.inf)
    known = ~loses[0] & ~np.isnan(np.take_along_axis(values, first, 0)[0])
    lower, upper = np.exp(where(known, ends, np.nan))
    worst_at, best_at = (where(np.isnan(worst), np.nan, np.exp(at)) for at in (worst_at, best_at))
    return Superiority(lower, upper, values[0, 0], floats(1 / least), best_at, worst, worst_at)
