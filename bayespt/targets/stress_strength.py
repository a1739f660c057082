"""The probability that a strength exceeds an independent stress, for any two laws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.families import Family, Law, LifeFamily
from bayespt.numerics.roots import crossing
from bayespt.targets.base import Target


class Panels(NamedTuple):
    """Gauss-Legendre panels, which end where log H of either law is at a level."""

    levels: Array
    nodes: Array
    weights: Array

    @classmethod
    def of(cls, lower: list[float], hazards: list[float], order: int) -> "Panels":
        nodes, weights = np.polynomial.legendre.leggauss(order)
        return cls(np.append(lower, np.log(hazards)), (nodes + 1) / 2, weights / 2)


FINE = Panels.of(
    [-60, -45, -34, -25, -18, -12.5, -8.5, -5.5, -3.3, -1.7, -0.5],
    [1.6, 3.5, 7, 12, 19, 28, 40, 60, 100, 200, 700],
    8,
)
ROUGH = Panels.of([-16, -9, -4.5, -1.7], [1, 3.3, 9, 25], 4)
"""Good to about three digits, which serves inside a bootstrap."""


@dataclass(frozen=True)
class StressStrength(Target):
    """P, the probability that a strength exceeds an independent stress. It needs a `Pair`.

    When both sides share G it is a function of θ1/θ2 alone, which then stands for θ.

    >>> import bayespt as bp
    >>> life = bp.family("exponential")
    >>> round(float(StressStrength().of([Law(life, np.log(3)), Law(life, 0.0)])), 10)
    0.75
    """

    label = "P(strength > stress)"
    ceiling = 1.0

    def value(self, law: Law) -> Values:
        log_odds = law.log_theta if law.family.rising else -law.log_theta
        return law.xp.exp(-law.xp.softplus(-log_odds))

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return floats(special.logit(value) * (1 if family.rising else -1))

    def rises_with(self, group: int, family: LifeFamily) -> Values:
        return family.rising != group

    def has_formula(self, families: Sequence[LifeFamily]) -> bool:
        return isinstance(families[0], Family) and families[0].same_as(families[1])

    @with_limits
    def of(self, laws: Sequence[Law], rough: bool = False) -> Values:
        strength, stress = laws
        if self.has_formula([strength.family, stress.family]):
            return self.value(replace(strength, log_theta=strength.log_theta - stress.log_theta))

        def integral(*values: Array) -> Array:
            given = iter(values)
            holds, fails = both_chances(
                strength.holding(given), stress.holding(given), _rule(rough)
            )
            return floats(holds / (holds + fails))

        return strength.xp.apply(integral, *strength.unknowns, *stress.unknowns)

    def tied(self, value: Array, laws: Sequence[Law], group: int, rough: bool = False) -> Array:
        family, other, sign = laws[group].family, laws[1 - group], 1 - 2 * group
        if self.has_formula([family, other.family]):
            return floats(other.log_theta + sign * self.log_theta(value, family))
        return _log_theta_for(sign * special.logit(value), family, other, _rule(rough))


def _rule(rough: bool) -> Panels:
    return ROUGH if rough else FINE


@with_limits
def both_chances(strength: Law, stress: Law, rule: Panels = FINE) -> tuple[Array, Array]:
    """P and 1 - P, each to its own relative accuracy.

    The integral runs over log H of the stress. The panels follow both laws,
    so neither is missed when it is far narrower than the other, or far out in its tail.
    """
    shape = np.broadcast(*strength.unknowns, *stress.unknowns)
    spread = (-1,) + (1,) * shape.ndim
    levels = np.broadcast_to(rule.levels.reshape(spread), (rule.levels.size, *shape.shape))
    mapped = _carried(levels, strength, stress)
    mapped = np.clip(mapped, -700, rule.levels[-1])
    # A tiny chance comes from the stresses that lie just beyond the bulk of the strengths.
    middle = np.searchsorted(rule.levels, 0.0)
    below = np.minimum(mapped[middle], 0) + levels[:middle:2]
    edges = np.sort(np.concatenate([levels, mapped, below]), axis=0)

    widths = np.diff(edges, axis=0)
    beyond = within = np.zeros(shape.shape)
    for node, weight in zip(rule.nodes, rule.weights, strict=True):
        z = edges[:-1] + node * widths
        mass = weight * widths * np.exp(z - np.exp(z))
        hazard = np.exp(_carried(z, stress, strength))
        beyond = beyond + np.sum(mass * np.exp(-hazard), axis=0)
        within = within - np.sum(mass * np.expm1(-hazard), axis=0)
    return (beyond, within) if strength.family.rising else (within, beyond)


def _carried(z: Array, source: Law, target: Law) -> Array:
    """log H of one law, at the time when that of another is z."""
    time = source.family.time_at(z, source.log_theta)
    return floats(target.family.log_cumulative_hazard(time, target.log_theta))


@with_limits
def _log_theta_for(log_odds: Array, family: LifeFamily, other: Law, rule: Panels) -> Array:
    """The log θ at which a member of `family` outlasts `other` with these odds, or NaN for none."""
    parameters = (*family.values.values(), *other.family.values.values())
    shape = np.broadcast(log_odds, other.log_theta, *parameters).shape
    sign = 1.0 if family.rising else -1.0

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, shape).ravel()

    def part(whole: LifeFamily, index: Array) -> LifeFamily:
        return whole.given(**{name: flat(values)[index] for name, values in whole.values.items()})

    def excess(shift: Array, index: Array) -> Array:
        opponent = Law(part(other.family, index), flat(other.log_theta)[index])
        holds, fails = both_chances(Law(part(family, index), start[index] + shift), opponent, rule)
        return floats(sign * (np.log(holds / fails) - flat(log_odds)[index]))

    # This would be the answer if the other law had no spread.
    start = flat(family.log_theta_at(other.quantile(0.5), np.log(NUMPY.softplus(-sign * log_odds))))
    start = np.where(np.isfinite(start), start, 0.0)
    shift = crossing(excess, np.zeros(start.size), 0.5, (-1e4, 1e4), 1e-7)
    return np.where(np.isfinite(shift), start + shift, np.nan).reshape(shape)
