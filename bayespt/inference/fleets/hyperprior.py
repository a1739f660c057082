"""The prior on how much the units of a fleet differ."""

import numpy as np

from bayespt.arrays import NUMPY, Namespace, Values

_SPARSE = 0.15
"""Below one failure a unit, the data cannot refute that nearly every unit is perfect, which a tiny
ν claims. This discounts that claim enough for one-sided bounds to keep their level."""


def log_hyperprior(log_nu: Values, mean_events: float, xp: Namespace = NUMPY) -> Values:
    """The log density of log ν, up to a constant, for a fleet with k̄ = `mean_events` a unit.

    It is ν·k̄/(ν + k̄)², the uniform shrinkage prior, times exp(-0.15·max(0, 1 - k̄)/ν).
    """
    odds = log_nu - np.log(mean_events)
    uniform = odds - 2 * xp.softplus(odds)
    if mean_events >= 1:
        return uniform
    return uniform - np.float64(_SPARSE * (1 - mean_events)) * xp.exp(-log_nu)
