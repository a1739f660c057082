"""The probability that a strength exceeds an independent stress, for any two laws."""

from typing import NamedTuple

import numpy as np

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.families import Family, Law
from bayespt.numerics.roots import crossing


class Panels(NamedTuple):
    """Gauss-Legendre panels, which end where log(G/θ) of either law is at a level."""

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


@with_limits
def stress_strength(strength: Law, stress: Law) -> Array:
    """P(strength > stress). The parameters and log θ of both laws broadcast against each other.

    >>> import bayespt as bp
    >>> law = bp.family("exponential")
    >>> round(float(stress_strength(Law(law, np.log(3)), Law(law, 0.0))), 10)
    0.75
    """
    holds, fails = both_chances(strength, stress)
    return floats(holds / (holds + fails))


@with_limits
def both_chances(strength: Law, stress: Law, rule: Panels = FINE) -> tuple[Array, Array]:
    """P and 1 - P, each to its own relative accuracy.

    The integral runs over log(G/θ) of the stress. The panels follow both laws,
    so neither is missed when it is far narrower than the other, or far out in its tail.
    """
    laws = (strength, stress)
    shape = np.broadcast(*(v for law in laws for v in (law.log_theta, *law.family.values.values())))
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
    """log(G/θ) of one law, at the time when that of another is z."""
    time = source.family.inverse(z + source.log_theta)
    return floats(target.family.log_transform(time) - target.log_theta)


@with_limits
def log_theta_for(log_odds: Array, family: Family, other: Law, rule: Panels = FINE) -> Array:
    """The log θ at which a member of `family` outlasts `other` with these odds, or NaN for none."""
    parameters = (*family.values.values(), *other.family.values.values())
    shape = np.broadcast(log_odds, other.log_theta, *parameters).shape
    sign = 1.0 if family.rising else -1.0

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, shape).ravel()

    def part(whole: Family, index: Array) -> Family:
        return whole.given(**{name: flat(values)[index] for name, values in whole.values.items()})

    def excess(shift: Array, index: Array) -> Array:
        opponent = Law(part(other.family, index), flat(other.log_theta)[index])
        holds, fails = both_chances(Law(part(family, index), start[index] + shift), opponent, rule)
        return floats(sign * (np.log(holds / fails) - flat(log_odds)[index]))

    # This would be the answer if the other law had no spread.
    start = flat(
        family.log_transform(other.quantile(0.5)) - np.log(NUMPY.softplus(-sign * log_odds))
    )
    start = np.where(np.isfinite(start), start, 0.0)
    shift = crossing(excess, np.zeros(start.size), 0.5, (-1e4, 1e4), 1e-7)
    return np.where(np.isfinite(shift), start + shift, np.nan).reshape(shape)
