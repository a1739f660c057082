"""The rule `guarded`: the guess, clipped to the limits that keep `min_efficiency`."""

from dataclasses import replace

import numpy as np

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.allowances import allowances
from bayespt.exact.moments import multiple, power_law, relative_moments, total_at
from bayespt.exact.quantities import PowerLaw, Share, Tail
from bayespt.exact.trial import ExactTrial, Trial, exact_trial
from bayespt.notes import sentence


def has_floor(trial: ExactTrial) -> bool:
    """Whether the target itself is clipped. For any other, the guarded θ is plugged in."""
    return isinstance(trial.quantity, PowerLaw | Tail | Share)


def _clipped_law(trial: ExactTrial) -> PowerLaw | None:
    """The target if it is a power of θ, None if it is a probability, and otherwise θ."""
    if trial.base in bases.WITH_PRIOR:
        raise NoEstimateError(sentence("rule_needs_risk"))
    return power_law(trial) if has_floor(trial) else PowerLaw(1.0)


@with_limits
def _multiples(trial: ExactTrial, law: PowerLaw) -> tuple[Array, Array]:
    """The two multiples of the base whose efficiency is `min_efficiency`, the lower at least 0."""
    mean, variance = relative_moments(trial, law)
    square = variance + mean**2
    allowed = (variance + (mean - 1) ** 2) / trial.settings.min_efficiency
    reach = np.sqrt(square * allowed - variance)
    return np.maximum((mean - reach) / square, 0), (mean + reach) / square


@with_limits
def guarded(trial: Trial) -> Array:
    """The point nearest to the guess that the base may move to."""
    trial = exact_trial(trial)
    if (law := _clipped_law(trial)) is None:
        (up, down), value = allowances(trial), trial.estimate
        return floats(np.clip(trial.guess, value - down.move(value), value + up.move(value)))
    least, most = _multiples(trial, law)
    if law is trial.quantity:
        size = trial.estimate - law.offset
        return floats(np.clip(trial.guess, law.offset + least * size, law.offset + most * size))
    theta = multiple(trial, law) * confidence.maximum_likelihood(trial.statistic)
    return trial.quantity.value(np.clip(trial.guessed_theta, least * theta, most * theta))


@with_limits
def breaks(trial: ExactTrial) -> list[Array]:
    """The totals at which the guess meets each limit, and at which a limit has its corner."""
    if (law := _clipped_law(trial)) is not None:
        return [total_at(trial, law, 1 / limit) for limit in _multiples(trial, law)]
    (up, down), guess = allowances(trial), trial.guess
    values = [
        np.maximum(guess / (1 + up.own), (guess - up.rest) / (1 - up.rest)),
        np.minimum(guess / (1 - down.own), (guess + down.rest) / (1 + down.rest)),
        *(side.rest / (side.own + side.rest) for side in (up, down)),
    ]
    return [
        replace(trial, guess=value, guessed_theta=trial.quantity.theta(value)).total_at_guess
        for value in values
    ]


def weights(trial: ExactTrial) -> list[tuple[Values, Values]] | None:
    """For a power of θ, the weights on the guess and the base between the breaks."""
    if (law := power_law(trial)) is None:
        return None
    (least, most), rises = _multiples(trial, law), trial.quantity.increasing
    return [(0, where(rises, most, least)), (1, 0), (0, where(rises, least, most))]
