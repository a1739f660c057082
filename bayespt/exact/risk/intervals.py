"""The exact coverage and expected length of an interval."""

from dataclasses import dataclass, replace

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact import bases
from bayespt.exact.confidence import Tails
from bayespt.exact.intervals import Interval
from bayespt.exact.pivots import Pivot, between
from bayespt.exact.quantities import Monotone
from bayespt.exact.risk.cells import shape_of
from bayespt.exact.risk.designs import REMOTEST, bare, cost_of, remoteness
from bayespt.exact.risk.estimators import has_pole
from bayespt.exact.risk.quadrature import Moments, expectation
from bayespt.exact.risk.search import ratio_scan
from bayespt.exact.trial import ExactTrial
from bayespt.numerics.peaks import trough


@with_limits
def coverage(trial: ExactTrial, interval: Interval, theta: Values) -> Array:
    """The probability that the interval holds the truth.

    Whether it does can change only at a break, or at a total that puts a bound on θ.
    """
    totals = [*interval.breaks(trial), theta * interval.low, theta * interval.high]
    cuts = np.sort(np.broadcast_arrays(*(total / theta for total in totals)), axis=0)
    covered = floats(0 * interval.substitute)
    for least, most in zip([0 * cuts[0], *cuts], [*cuts, cuts[0] + np.inf], strict=True):
        inside = where(np.isinf(most), 2 * least + 1, (least + most) / 2)
        lower, upper = interval.for_theta(trial.with_total(theta * inside))
        mass = between(trial.statistic.pivot, least, most)
        covered = covered + where((lower <= theta) & (theta <= upper) & (least < most), mass, 0.0)
    return floats(np.minimum(covered, 1.0))


@with_limits
def worst_coverage(trial: ExactTrial, interval: Interval) -> Array:
    """The lowest coverage of a pretest interval over every true θ.

    It drops abruptly where θ leaves the interval that is shown on acceptance.
    """
    trial = bare(trial)
    shape = shape_of((trial, interval))

    def at(log_ratio: Array) -> Array:
        return coverage(trial, interval, trial.guessed_theta * np.exp(-log_ratio))

    worst = trough(at, ratio_scan(trial.statistic.pivot, shape), rounds=1, polish=False)[0]
    for critical, outside in ((interval.high, 1 - 1e-12), (interval.low, 1 + 1e-12)):
        edge = interval.substitute / critical * outside
        usable = np.isfinite(edge) & (edge > 0)
        worst = np.fmin(worst, where(usable, coverage(trial, interval, edge), np.nan))
    return worst


@dataclass(frozen=True)
class _Length:
    trial: ExactTrial
    interval: Interval | Tails
    typical_total: Array

    @property
    def pivot(self) -> Pivot:
        return self.trial.statistic.pivot

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        trial = self.trial.with_total(self.typical_total * relative)
        if isinstance(self.interval, Interval):
            lower, upper = self.interval.for_target(trial)
        else:
            posterior = bases.posterior(trial.statistic, trial.settings)
            lower, upper = posterior.interval(trial.quantity, self.interval)
        return where(np.isinf(upper), np.inf, upper - lower), np.zeros_like(relative)


@with_limits
def length(trial: ExactTrial, interval: Interval | Tails, theta: Values) -> Moments:
    """The expected length of the interval for the target, as the first of the moments.

    Tails alone stand for the credible interval, and have to be equal.
    """
    quantity = trial.quantity.near_zero(theta)[0]
    trial = replace(trial, quantity=quantity, base=bases.mle)
    typical = floats(theta * trial.statistic.pivot.centre)
    breaks, height = [], floats(0)
    if isinstance(interval, Interval):
        breaks = [total / typical for total in interval.breaks(trial)]
        ends = [quantity.value(interval.substitute / at) for at in (interval.low, interval.high)]
        height = np.abs(ends[0] - ends[1]) if interval.kind == "pretest" else height
    moments = expectation(
        _Length(trial, interval, typical), breaks, height=height, cost=cost_of(trial)
    )
    if isinstance(quantity, Monotone):
        pole = has_pole(quantity)
        return Moments(where(pole, np.inf, moments.first), moments.second, moments.error * ~pole)
    remote = remoteness(quantity, floats(theta)) > REMOTEST
    return moments._replace(error=where(remote, np.inf, moments.error))
