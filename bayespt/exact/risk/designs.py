"""A trial as a design: what is fixed before the data, and how much work its risk takes."""

from dataclasses import replace

import numpy as np

from bayespt.arrays import Array, Values, floats
from bayespt.exact import bases
from bayespt.exact.conjugate import Doubted
from bayespt.exact.quantities import Monotone, Quantity, Share, Tail
from bayespt.exact.statistic import PairTotals, Statistic, Totals, by_group
from bayespt.exact.trial import ExactTrial
from bayespt.targets import Mean

INNER_NODES = 385
"""The nodes of a posterior mean, or of a mean life, that has no closed form."""
_ROOT_STEPS = 10
REMOTEST = 1e60
"""The greatest `remoteness` at which the quadrature still sees all of the error."""


def design_of(events: Values, stress_events: Values | None = None) -> Statistic:
    """A statistic that stands for a test stopped at these failures, whatever its outcome."""
    strength = Totals(events, 1.0)
    return strength if stress_events is None else PairTotals(strength, Totals(stress_events, 1.0))


def bare(trial: ExactTrial) -> ExactTrial:
    """The trial without its outcome, and without the settings that its base does not read."""
    statistic, settings = trial.statistic, trial.settings
    stress_events = statistic.stress.events if isinstance(statistic, PairTotals) else None
    settings = replace(
        settings,
        prior=settings.prior if trial.base in bases.WITH_PRIOR else None,
        nu=settings.nu if trial.base is bases.eb else None,
        scale=bases.scale_factor(statistic, settings) if trial.base is bases.scaled else None,
    )
    design = design_of(statistic.events, stress_events)
    return replace(trial, statistic=design, settings=settings)


def without_guess(trial: ExactTrial) -> ExactTrial:
    """The bare trial without all that only a rule reads, and so on a smaller grid."""
    trial = bare(trial)
    settings = replace(trial.settings, alpha=0.05, weight=0.5, min_efficiency=0.8)
    return replace(trial, settings=settings, guessed_theta=1.0, guess=np.nan, base_risk=None)


def two_dimensional(trial: ExactTrial) -> bool:
    """Whether the estimate depends on both totals of a pair, and not on their ratio alone."""
    return isinstance(trial.statistic, PairTotals) and trial.base in bases.WITH_PRIOR


def cost_of(trial: ExactTrial) -> float:
    """Roughly how many numbers it takes to work out one estimate."""
    quantity, cost = trial.quantity, 1.0
    averages = trial.base is bases.bayes or (
        trial.base is bases.eb and trial.settings.nu is not None
    )
    if averages and isinstance(quantity, Share | Monotone):
        cost *= INNER_NODES
    if isinstance(quantity, Monotone) and isinstance(quantity.target, Mean):
        cost *= INNER_NODES if quantity.family.mean(floats(0)) is None else 1
    if trial.base in bases.WITH_PRIOR and trial.settings.prior is not None:
        doubted = sum(isinstance(side, Doubted) for side in by_group(trial.settings.prior))
        cost *= 2**doubted * (_ROOT_STEPS if doubted and trial.base is bases.median else 1)
    if trial.base is bases.umvue and isinstance(trial.statistic, PairTotals):
        events = max(np.max(trial.statistic.events), np.max(trial.statistic.stress.events))
        cost *= min(events, 2000)
    return float(cost)


def remoteness(quantity: Quantity, theta: Array) -> Array:
    """For a probability, the factor between θ and the θ that makes it middling. Otherwise 1."""
    if not isinstance(quantity, Tail | Share):
        return floats(1)
    ratio = theta / quantity.level if isinstance(quantity, Tail) else theta
    return floats(np.maximum(ratio, 1 / ratio))
