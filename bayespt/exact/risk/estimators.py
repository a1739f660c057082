"""The exact bias and MSE of any rule on any base."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact import bases
from bayespt.exact.moments import power_law
from bayespt.exact.pivots import GammaPivot, Pivot
from bayespt.exact.quantities import Monotone, Tail
from bayespt.exact.risk.cells import collapsed, flattened, shape_of, taken
from bayespt.exact.risk.designs import (
    INNER_NODES,
    REMOTEST,
    bare,
    cost_of,
    remoteness,
    two_dimensional,
    without_guess,
)
from bayespt.exact.risk.powers import power_risk
from bayespt.exact.risk.quadrature import TOLERANCE, Moments, expectation
from bayespt.exact.risk.stretches import WORTHWHILE, mixture_risk, stretch_risk, window_risk
from bayespt.exact.risk.tables import TINY, Tables, tables_pay
from bayespt.exact.rules import NO_RULE, RULES, Rule
from bayespt.exact.statistic import PairTotals
from bayespt.exact.trial import ExactTrial
from bayespt.notes import sentence


@dataclass(frozen=True)
class _Error:
    """The estimate less the truth, as a function of the pivot."""

    trial: ExactTrial
    rule: Rule
    typical_total: Array
    truth: Array
    pooled: Values | None
    """For a pair, θ2·(S1/θ1 + S2/θ2), which is independent of the pivot."""

    @property
    def pivot(self) -> Pivot:
        return self.trial.statistic.pivot

    def __call__(self, relative: Array) -> tuple[Array, Array]:
        statistic = self.trial.statistic
        if self.pooled is not None and isinstance(statistic, PairTotals):
            stress = self.pooled / (1 + relative * self.pivot.centre)
            statistic = replace(statistic, stress=statistic.stress.with_total(stress))
        trial = self.trial.with_outcome(statistic.with_total(self.typical_total * relative))
        error = self.rule.apply(trial) - self.truth
        error = error if error.shape == relative.shape else error + 0 * relative
        return error, error


@with_limits
def risk(
    trial: ExactTrial,
    rule: Rule,
    theta: Values,
    *,
    stress_theta: Values = 1.0,
    tolerance: float = TOLERANCE,
    shortcuts: bool = True,
) -> Moments:
    """The bias and the MSE when the truth is θ. Only the design of the trial is read.

    For a pair θ is θ1/θ2, and `stress_theta` matters only to a base with a prior.
    """
    trial, sign, theta = (without_guess if rule is NO_RULE else bare)(trial), 1.0, floats(theta)
    if rule.built_in:
        quantity, sign = trial.quantity.near_zero(theta)
        guess = np.nan if rule is NO_RULE else quantity.value(trial.guessed_theta)
        trial = replace(trial, quantity=quantity, guess=guess)
    if two_dimensional(trial):
        bias, mse, error = _over_both_totals(trial, rule, theta, floats(stress_theta), tolerance)
    elif shortcuts and (closed := _shortcut(trial, rule, theta)) is not None:
        bias, mse, error = _mended(closed, trial, rule, theta, tolerance)
    else:
        bias, mse, error = _integrated(trial, rule, theta, tolerance)
    truth = np.abs(trial.quantity.value(theta))
    rounding = 2e-16 * (truth / np.sqrt(mse) + trial.statistic.events)
    error = where(mse > TINY, error + rounding, where(truth > 1e-90, error, np.inf))
    overflows = np.isinf(truth) | ((truth > 1e60) & ~np.isfinite(mse))
    # `shrink` looks at the risk at other θ, and so needs room to either side.
    remote = remoteness(trial.quantity, theta) > REMOTEST ** (0.5 if rule is RULES["shrink"] else 1)
    bias, mse = where(remote, 0.0, bias * sign), where(remote, 0.0, mse)
    return Moments(bias, mse, where(overflows | remote, np.inf, error))


def _shortcut(trial: ExactTrial, rule: Rule, theta: Array) -> Moments | None:
    """The risk by a quicker way than a quadrature for each cell, where the rule allows one."""
    if (weights := rule.weights(trial)) is None:
        return _by_share(trial, rule, theta)
    if (law := power_law(trial)) is not None:
        return power_risk(trial, law, theta, list(rule.breaks(trial)), weights)
    if cost_of(trial) >= INNER_NODES or isinstance(trial.quantity, Monotone):
        return None
    shape, plain = shape_of((trial, theta)), without_guess(trial)
    shared = np.prod(shape) >= WORTHWHILE * np.prod(shape_of((plain, theta)))
    if not (shared or tables_pay(plain, theta)):
        return None
    theta = theta.reshape((1,) * (len(shape) - theta.ndim) + theta.shape)
    if shared:
        base = _integrated(plain, NO_RULE, theta, TOLERANCE / 100)
    else:
        base = Tables(partial(_checked_risk, tolerance=TOLERANCE / 1000))(plain, theta)
        if rule is NO_RULE:
            return base
    typical, truth = floats(theta * trial.statistic.pivot.centre), trial.quantity.value(theta)
    bends = trial.quantity.unbiased_breaks if trial.base is bases.umvue else ()
    return (stretch_risk if shared else window_risk)(
        _Error(plain, NO_RULE, typical, truth, None),
        base,
        [total / typical for total in bends],
        [total / typical for total in rule.breaks(trial)],
        # The weights add up to 1, so they apply to the errors as they do to the estimates.
        [(a * (trial.guess - truth) if np.any(a) else 0.0, b) for a, b in weights],
    )


def _by_share(trial: ExactTrial, rule: Rule, theta: Array) -> Moments | None:
    """The risk of a rule with a smooth weight, on a grid where many cells have the same one."""
    weigh, shape, plain = rule.share, shape_of((trial, theta)), without_guess(trial)
    bends = trial.base is bases.umvue and trial.quantity.unbiased_breaks
    if weigh is None or bends or cost_of(trial) > 1 or isinstance(trial.quantity, Monotone):
        return None
    centre, ratio = trial.statistic.pivot.centre, collapsed(floats(trial.guessed_theta / theta))
    parts = (plain, theta), (trial.statistic, ratio)
    if np.prod(shape) < WORTHWHILE * max(np.prod(shape_of(part)) for part in parts):
        return None
    theta = theta.reshape((1,) * (len(shape) - theta.ndim) + theta.shape)
    tested, truth = replace(trial, guessed_theta=ratio), trial.quantity.value(theta)
    return mixture_risk(
        _Error(plain, NO_RULE, floats(theta * centre), truth, None),
        _integrated(plain, NO_RULE, theta, TOLERANCE / 100),
        lambda relative: weigh(tested.with_total(centre * relative)),
        rule.breaks(tested)[0] / centre,
        trial.guess - truth,
    )


def _mended(
    closed: Moments, trial: ExactTrial, rule: Rule, theta: Array, tolerance: float
) -> Moments:
    """The answer of a shortcut, with quadrature in the cells where it has lost too many digits."""
    if not np.any(poor := ~(closed.error < tolerance / 10)):
        return closed
    shape = shape_of((trial, theta, tuple(closed)))
    index = np.flatnonzero(np.broadcast_to(poor, shape))
    some, thetas = taken(flattened((trial, theta), shape), index)
    results = np.array([np.broadcast_to(values, shape).ravel() for values in closed])
    results[:, index] = np.reshape(_integrated(some, rule, thetas, tolerance), (3, -1))
    return Moments(*results.reshape(3, *shape))


def _integrated(
    trial: ExactTrial, rule: Rule, theta: Array, tolerance: float, pooled: Values | None = None
) -> Moments:
    typical, truth = floats(theta * trial.statistic.pivot.centre), trial.quantity.value(theta)
    # The bends of `shrink` are slow to find, and too slight to matter at a loose tolerance.
    rough = rule is RULES["shrink"] and tolerance > 1e-6
    breaks = [] if rough else list(rule.breaks(trial))
    if trial.base is bases.umvue:
        breaks += trial.quantity.unbiased_breaks
    error = _Error(trial, rule, typical, truth, pooled)
    moments = expectation(
        error,
        [total / typical for total in breaks],
        height=0.0 if rule is NO_RULE else np.abs(trial.guess - truth),
        smooth=rule.smooth or rough,
        tolerance=tolerance,
        cost=cost_of(trial),
    )
    if isinstance(trial.quantity, Monotone) and np.any(pole := has_pole(trial.quantity)):
        beyond = error(
            where(trial.quantity.increasing, 1e30, 1e-30) + np.zeros_like(moments.error)
        )[0]
        infinite = pole & ~np.isfinite(beyond)
        first, second = (where(infinite, beyond, moment) for moment in moments[:2])
        return Moments(first, second, where(infinite, 0.0, moments.error))
    return moments


@with_limits
def has_pole(quantity: Monotone) -> Array:
    """Whether the target is infinite beyond some θ, as the mean of a heavy tail is.

    An estimate is then infinite with a probability that may be too small for a quadrature to see.
    """
    beyond = where(quantity.increasing, 1.001, 0.999)
    if not np.any(np.isinf(quantity.value(beyond**60_000))):
        return np.zeros((), dtype=bool)
    return np.asarray(np.isinf(quantity.value(quantity.theta(1e100) * beyond)))


def _over_both_totals(
    trial: ExactTrial, rule: Rule, theta: Array, stress_theta: Array, tolerance: float
) -> Moments:
    """The trapezoid rule in the log of the pooled gamma, around the integral over the pivot."""
    if rule is RULES["shrink"]:
        raise NoEstimateError(sentence("risk_unknown"))
    shape = shape_of((trial, theta, stress_theta))
    cells = flattened((trial, theta, stress_theta), shape)
    results = np.empty((3, int(np.prod(shape))))
    for index in range(results.shape[1]):
        one, ratio, scale = taken(cells, np.array([index]))
        assert isinstance(one.statistic, PairTotals)
        pooled = GammaPivot(one.statistic.events + one.statistic.stress.events)
        y = np.arange(-200, 40) * 0.45 / np.sqrt(pooled.events + 10)
        weights = np.exp(pooled.log_shape(y, np.exp(y)))
        y, weights = y[weights > 1e-15], weights[weights > 1e-15]
        inner = np.array(
            _integrated(one, rule, ratio, tolerance, scale * pooled.events * np.exp(y))
        )
        fine, coarse = (np.average(inner[:2, ::n], 1, weights[::n]) for n in (1, 2))
        step_error = np.max(np.abs(fine - coarse) / [np.sqrt(fine[1]), fine[1]]) ** 1.5
        results[:, index] = (
            *fine,
            step_error + np.average(inner[2] * inner[1], 0, weights) / fine[1],
        )
    return Moments(*results.reshape(3, *shape))


class BaseRisk:
    """The bias and MSE of a trial's base at the θ that its data point to, for `shrink`."""

    def __init__(self) -> None:
        self._tables = Tables(_checked_risk)

    @with_limits
    def __call__(self, trial: ExactTrial, theta: Array) -> tuple[Array, Array]:
        design, statistic = without_guess(trial), trial.statistic
        if isinstance(statistic, PairTotals) and two_dimensional(trial):
            stress_theta = statistic.stress.total / floats(statistic.stress.events)
            return risk(design, NO_RULE, theta, stress_theta=stress_theta)[:2]
        # At the very ends of its range a probability is estimated without error.
        at_end = remoteness(design.quantity, theta) > REMOTEST
        usable = np.isfinite(theta) & (theta > 0) & ~at_end
        middling = design.quantity.level if isinstance(design.quantity, Tail) else 1.0
        bias, mse, _ = self._tables(design, where(usable, theta, middling))
        otherwise = where(at_end, 0.0, np.nan)
        return where(usable, bias, otherwise), where(usable, mse, otherwise)


def _checked_risk(design: ExactTrial, theta: Array, tolerance: float = TOLERANCE) -> Moments:
    bias, mse, error = risk(design, NO_RULE, theta, tolerance=tolerance, shortcuts=False)
    return Moments(bias, where((error < 1e-6) | (mse < 1e-150), mse, np.nan), error)
