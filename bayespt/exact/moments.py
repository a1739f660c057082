"""The bias and MSE of a base, and the rule `shrink` that is built on them."""

from dataclasses import replace

import numpy as np

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.pivots import GammaPivot
from bayespt.exact.quantities import PowerLaw
from bayespt.exact.statistic import PairTotals, Totals
from bayespt.exact.trial import ExactTrial, Trial, exact_trial


def power_law(trial: ExactTrial) -> PowerLaw | None:
    """The trial's quantity if the base is then a multiple of a power of S, plus the offset."""
    if isinstance(trial.quantity, PowerLaw) and trial.base not in bases.WITH_PRIOR:
        return trial.quantity
    return None


def multiple(trial: ExactTrial, law: PowerLaw) -> Array:
    """The C for which the base estimates θ^p by C·(S/k)^p."""
    events = trial.statistic.events
    return trial.base(Totals(events, floats(events)), PowerLaw(law.power), trial.settings)


@with_limits
def relative_moments(trial: ExactTrial, law: PowerLaw) -> tuple[Array, Array]:
    """The mean and the variance of the base for θ^p at θ = 1, or NaN if they are not finite."""
    pivot = GammaPivot(trial.statistic.events)
    first, second = pivot.log_moment(law.power), pivot.log_moment(2 * law.power)
    mean = where(np.isfinite(second), multiple(trial, law) * np.exp(first), np.nan)
    return mean, mean**2 * np.expm1(second - 2 * first)


def _fitted_risk(trial: ExactTrial) -> tuple[Array, Array, Array]:
    """The target, and the bias and MSE of the base, at the θ that the data point to."""
    if (law := power_law(trial)) is not None:
        mean, variance = relative_moments(trial, law)
        size = trial.estimate - law.offset
        return trial.estimate, (mean - 1) * size, (variance + (mean - 1) ** 2) * size**2
    if trial.base_risk is None:
        raise NoEstimateError("it needs the exact risk of its base. Use the pvalue rule.")
    if trial.base is bases.mle or isinstance(trial.statistic, PairTotals):
        theta = confidence.maximum_likelihood(trial.statistic)
        return trial.quantity.value(theta), *trial.base_risk(trial, theta)
    return trial.estimate, *trial.base_risk(trial, trial.quantity.theta(trial.estimate))


@with_limits
def shrink(trial: Trial) -> Array:
    """The point between the guess and the base that has least MSE if the data are right."""
    trial = exact_trial(trial)
    value, bias, mse = _fitted_risk(trial)
    gap = value - trial.guess
    weight = np.clip(gap * (gap + bias) / (mse + 2 * bias * gap + gap**2), 0, 1)
    # Where the squares overflow or vanish, the weight has no digits and no longer matters.
    weight = where(np.isnan(weight), 1.0, weight)
    exists = np.isfinite(mse) | (np.isinf(gap**2 * 1e30) & ~np.isnan(mse))
    shrunk = (1 - weight) * trial.guess + weight * trial.estimate
    return where(exists & (trial.statistic.events > 0), shrunk, np.nan)


@with_limits
def shrink_breaks(trial: ExactTrial) -> list[Array]:
    """The ends of the stretch where the weight is 0, and for θ^p the total where it reaches 1."""
    if (law := power_law(trial)) is not None:
        mean, variance = relative_moments(trial, law)
        full = (mean - 1) / (variance + mean * (mean - 1))
        return [total_at(trial, law, share) for share in (floats(1), 1 / mean, full)]

    def expected(trial: ExactTrial) -> Array:
        value, bias, _ = _fitted_risk(trial)
        return floats(value + bias)

    start = replace(trial, base=bases.mle) if isinstance(trial.statistic, PairTotals) else trial
    return [start.total_at_guess, trial.total_where(expected)]


def total_at(trial: ExactTrial, law: PowerLaw, share: Array) -> Array:
    """The total at which the base is this share of the guess, both without the offset."""
    factor = (share / multiple(trial, law)) ** (1 / law.power)
    return floats(trial.guessed_theta * trial.statistic.events * factor)
