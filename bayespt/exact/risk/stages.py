"""The exact risk of a two-stage estimator."""

from dataclasses import dataclass, replace

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.pivots import GammaPivot, Pivot, RatioPivot, at_logit
from bayespt.exact.quantities import Monotone, Quantity
from bayespt.exact.risk.designs import INNER_NODES, REMOTEST, cost_of, design_of, remoteness
from bayespt.exact.risk.estimators import has_pole, risk
from bayespt.exact.risk.quadrature import Moments, expectation
from bayespt.exact.risk.tables import TINY
from bayespt.exact.rules import NO_RULE
from bayespt.exact.stages import STAGED, pooled_mle
from bayespt.exact.statistic import Totals
from bayespt.exact.trial import ExactTrial
from bayespt.numerics.quadrature import average_over_probability


@dataclass(frozen=True)
class _Stages:
    """A design in units of the true θ. A subclass is one part of the error, along some pivot."""

    name: str
    quantity: Quantity
    theta: Array
    events: Values
    second_events: Values
    ratio: Array
    weight: Values
    least: Array
    most: Array

    @property
    def pivot(self) -> Pivot:
        return GammaPivot(self.events)

    def error(self, relative: Array) -> Array:
        return floats(self.quantity.value(self.theta * relative) - self.quantity.value(self.theta))

    def accepted(self, total: Array) -> Array:
        return np.asarray((self.least <= total) & (total <= self.most))


class _Stopped(_Stages):
    """Along the first total, where it ends the test."""

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        error = self.error(STAGED[self.name].stopped(relative, self.ratio, self.weight))
        error = where(self.accepted(self.events * relative), error, 0.0)
        return error, error


class _Continued(_Stages):
    """Along the first total, where the test goes on, and averaged over the second."""

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        first, pivot = Totals(self.events, self.events * relative), GammaPivot(self.second_events)

        def errors(logit: Array) -> Array:
            second = Totals(self.second_events, at_logit(pivot, logit[:, 0]))
            error = self.error(STAGED[self.name].continued(first, second))
            return np.stack([error, error**2], axis=1)

        means = average_over_probability(errors, relative.ndim + 1)
        mean, square = where(self.accepted(first.total), 0.0, means)
        return mean, np.sqrt(square)


class _Pooled(_Stages):
    """The same in one dimension, for an estimate that rests on the sum of the totals alone."""

    @property
    def pivot(self) -> Pivot:
        return GammaPivot(self.events + self.second_events)

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        split, total = RatioPivot(self.events, self.second_events), self.pivot.centre * relative
        least, most = (end / np.maximum(total - end, 0) for end in (self.least, self.most))
        goes_on, error = split.cdf(least) + split.sf(most), self.error(relative)
        return error * goes_on, error * np.sqrt(goes_on)


@with_limits
def staged_risk(trial: ExactTrial, name: str, second_events: Values, theta: Values) -> Moments:
    """The bias and the MSE when the truth is θ. The trial is the design of the first stage."""
    theta = floats(theta)
    quantity, sign = trial.quantity.near_zero(theta)
    events, window = trial.statistic.events, [total / theta for total in trial.acceptance]
    ratio, weight = trial.guessed_theta / theta, trial.settings.weight
    given = name, quantity, theta, events, second_events, ratio, weight, window[0], window[1]
    simple = STAGED[name].continued is pooled_mle
    stopped, continued = _Stopped(*given), (_Pooled if simple else _Continued)(*given)
    at_ends = (STAGED[name].stopped(end / events, ratio, weight) for end in window)
    parts = [
        expectation(part, [end / part.pivot.centre for end in window], height=height, cost=cost)
        for part, height, cost in (
            (stopped, np.maximum(*(np.abs(stopped.error(at)) for at in at_ends)), cost_of(trial)),
            (continued, 0.0, cost_of(trial) * (1 if simple else 2 * INNER_NODES)),
        )
    ]
    bias, mse = parts[0].first + parts[1].first, parts[0].second + parts[1].second
    error = sum(np.fmin(part.error, 1) * np.nan_to_num(part.second / mse) for part in parts)
    if isinstance(quantity, Monotone):
        bias, mse = (where(has_pole(quantity), np.inf, moment) for moment in (bias, mse))
    truth = np.abs(quantity.value(theta))
    error = error + 2e-16 * (truth / np.sqrt(mse) + events + second_events)
    lost = (remoteness(quantity, theta) > REMOTEST) | (truth > 1e60) | (mse < TINY)
    return Moments(bias * sign, mse, where(lost, np.inf, error))


def expected_events(trial: ExactTrial, second_events: Values, theta: Values) -> Array:
    """The mean number of failures that the test takes."""
    (least, most), pivot = trial.acceptance, trial.statistic.pivot
    goes_on = pivot.cdf(least / theta) + pivot.sf(most / theta)
    return floats(trial.statistic.events + second_events * goes_on)


def single_stage_risk(trial: ExactTrial, second_events: Values, theta: Values) -> Moments:
    """The risk of the base in one test that has as many failures as the two stages expect."""
    design = design_of(expected_events(trial, second_events, theta))
    return risk(replace(trial, statistic=design), NO_RULE, theta)
