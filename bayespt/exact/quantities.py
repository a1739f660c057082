"""A target as a function of θ alone, with closed forms where they exist."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.errors import DataError
from bayespt.exact.pivots import GammaPivot, at_logit
from bayespt.exact.statistic import PairTotals, Statistic
from bayespt.families import Family, Law, LifeFamily, proportional
from bayespt.notes import sentence
from bayespt.numerics.quadrature import average_over_probability
from bayespt.targets import (
    MTBF,
    FailureProbability,
    Hazard,
    Mean,
    Power,
    Quantile,
    Reliability,
    StressStrength,
    Target,
)

EXACT_RISK = "An exact risk", "bp.study can simulate it."
_NEAR_ONE = 0.99
_LONGEST_RECURRENCE = 2000


class Quantity(ABC):
    """A monotone function of θ. Its fields broadcast against θ and against a statistic."""

    @property
    @abstractmethod
    def increasing(self) -> Values:
        """Whether it grows with θ."""

    @abstractmethod
    def value(self, theta: Values) -> Array:
        """The quantity at θ, with its limits at 0 and inf."""

    @abstractmethod
    def theta(self, value: Values) -> Array:
        """The θ at which the quantity has this value, or NaN for none."""

    def unbiased(self, statistic: Statistic) -> Array:
        """The UMVUE from a test stopped by a failure, or NaN where none is known."""
        return np.full(np.shape(self.value(statistic.total)), np.nan)

    @property
    def unbiased_breaks(self) -> tuple[Values, ...]:
        """The totals at which the UMVUE jumps or bends."""
        return ()

    def near_zero(self, theta: Values) -> tuple["Quantity", Values]:
        """A constant plus or minus this quantity, whose differences near θ keep their digits.

        The second value is that sign.
        """
        return self, 1.0

    @with_limits
    def mean(self, posterior: Statistic) -> Array:
        """The mean of the quantity when θ = total/pivot, or inf where it diverges."""
        return average_over_probability(
            lambda logit: self.value(posterior.total / at_logit(posterior.pivot, logit)),
            np.ndim(self.value(posterior.total / posterior.pivot.centre)),
        )


@dataclass(frozen=True)
class PowerLaw(Quantity):
    """offset + factor·θ^power."""

    power: Values
    factor: Values = 1.0
    offset: Values = 0.0

    @property
    def increasing(self) -> Values:
        return self.power > 0

    def near_zero(self, theta: Values) -> tuple[Quantity, Values]:
        return replace(self, offset=0.0), 1.0

    @with_limits
    def value(self, theta: Values) -> Array:
        return floats(self.offset + self.factor * floats(theta) ** self.power)

    @with_limits
    def theta(self, value: Values) -> Array:
        scaled = floats(value - self.offset) / self.factor
        return where(scaled >= 0, scaled ** (1 / self.power), np.nan)

    @with_limits
    def unbiased(self, statistic: Statistic) -> Array:
        moment = _gamma_moment(statistic.events, self.power)
        theta = statistic.total / floats(statistic.events)
        value = self.offset + self.factor * theta**self.power / moment
        return where(statistic.events + self.power > 0, value, np.nan)

    @with_limits
    def mean(self, posterior: Statistic) -> Array:
        moment = _gamma_moment(posterior.events, -self.power)
        theta = posterior.total / floats(posterior.events)
        value = self.offset + self.factor * theta**self.power * moment
        return where(posterior.events > self.power, value, np.inf)


def _gamma_moment(events: Values, power: Values) -> Array:
    """E (X/k)^p for X ~ Gamma(k), which stays near 1 where Γ(k + p)/Γ(k) would overflow."""
    events = floats(events)
    direct = special.poch(events, power) / events**power
    in_logs = np.exp(GammaPivot(events).log_moment(power))
    return where((events < 100) & (np.abs(power) < 50), direct, in_logs)


@dataclass(frozen=True)
class Tail(Quantity):
    """exp(-level/θ), or one minus it where `complement`: R(t), with level = G(t)."""

    level: Values
    complement: Values = False

    @property
    def increasing(self) -> Values:
        return np.logical_not(self.complement)

    @property
    def unbiased_breaks(self) -> tuple[Values, ...]:
        return (self.level,)

    def near_zero(self, theta: Values) -> tuple[Quantity, Values]:
        return _mirrored(self, theta)

    def _from_log(self, log_tail: Values) -> Array:
        if np.ndim(self.complement) == 0:
            return floats(-np.expm1(log_tail) if self.complement else np.exp(log_tail))
        return where(self.complement, -np.expm1(log_tail), np.exp(log_tail))

    @with_limits
    def value(self, theta: Values) -> Array:
        return self._from_log(-self.level / floats(theta))

    @with_limits
    def theta(self, value: Values) -> Array:
        return floats(-self.level / where(self.complement, np.log1p(-value), np.log(value)))

    @with_limits
    def unbiased(self, statistic: Statistic) -> Array:
        share = self.level / floats(statistic.total)
        return self._from_log(where(share < 1, (statistic.events - 1) * np.log1p(-share), -np.inf))

    @with_limits
    def mean(self, posterior: Statistic) -> Array:
        return self._from_log(-posterior.events * np.log1p(self.level / floats(posterior.total)))


@dataclass(frozen=True)
class Share(Quantity):
    """θ/(1 + θ), or 1/(1 + θ) where `complement`: P, with θ standing for θ1/θ2."""

    complement: Values = False

    @property
    def increasing(self) -> Values:
        return np.logical_not(self.complement)

    @property
    def unbiased_breaks(self) -> tuple[Values, ...]:
        return (1.0,)

    def near_zero(self, theta: Values) -> tuple[Quantity, Values]:
        return _mirrored(self, theta)

    @with_limits
    def value(self, theta: Values) -> Array:
        if np.ndim(self.complement) == 0:
            return floats(1 / (1 + (floats(theta) if self.complement else 1 / floats(theta))))
        return floats(1 / (1 + where(self.complement, theta, 1 / floats(theta))))

    @with_limits
    def theta(self, value: Values) -> Array:
        odds = floats(value) / (1 - floats(value))
        return where(self.complement, 1 / odds, odds)

    @with_limits
    def unbiased(self, statistic: Statistic) -> Array:
        if not isinstance(statistic, PairTotals):
            return super().unbiased(statistic)
        ratio, first, second = statistic.total, statistic.events, statistic.stress.events
        ahead = ratio >= 1
        if max(np.max(first), np.max(second)) <= _LONGEST_RECURRENCE:
            return where(
                ahead,
                _by_recurrence(first, second, np.minimum(1 / ratio, 1), self.increasing),
                _by_recurrence(second, first, np.minimum(ratio, 1), self.complement),
            )
        wins, loses = _leader_wins(
            where(ahead, first, second),
            where(ahead, second, first),
            where(ahead, 1 / ratio, ratio),
        )
        return where(ahead != self.complement, wins, loses)


def _mirrored(quantity: Tail | Share, theta: Values) -> tuple[Quantity, Values]:
    flip = quantity.value(theta) > _NEAR_ONE
    return replace(quantity, complement=flip != quantity.complement), where(flip, -1.0, 1.0)


def _by_recurrence(leader: Values, other: Values, z: Array, wins: Values) -> Array:
    """One side of `_leader_wins`, built up an event at a time from positive terms alone."""
    m, rest = floats(other) - 1, 1 - z
    start = floats(wins)
    value, lost = start + 0 * z, (1 - start) * z
    for left in range(int(np.max(leader)) - 1, 0, -1):
        n = np.maximum(leader - left, 0)
        share = where(n > 0, n / (m + n), 0.0)
        value = (value * rest + lost) * share + start * (1 - share)
    return floats(value)


def _leader_wins(leader: Array, other: Array, z: Array) -> tuple[Array, Array]:
    """2F1(1, 1 - leader; other; z), and one minus it, for z in [0, 1].

    Pfaff's transformation turns the alternating series into the mean of (m/(m + J)) over
    J ~ Binomial(leader - 1, z), with m = other - 1. Every term is then positive.
    """
    n, m, z = leader[..., None] - 1, other[..., None] - 1, z[..., None]
    reach = int(np.max(5 * np.sqrt(n) + 30))
    first = np.maximum(np.floor(n * z) - reach, 0)
    j = first + np.arange(min(int(np.max(n)), 2 * reach) + 1)
    log_mass = special.xlogy(j, z) + special.xlog1py(n - j, -z) - special.betaln(j + 1, n - j + 1)
    mass = special.softmax(where(j <= n, log_mass, -np.inf), axis=-1)
    wins, loses = where(j > 0, m / (m + j), 1.0), where(j > 0, j / (m + j), 0.0)
    return np.sum(mass * wins, axis=-1), np.sum(mass * loses, axis=-1)


@dataclass(frozen=True)
class Monotone(Quantity):
    """A target with no closed forms, known through its value at θ and the inverse."""

    target: Target
    family: Family

    @property
    def increasing(self) -> Values:
        return self.target.increasing(self.family)

    @with_limits
    def value(self, theta: Values) -> Array:
        return floats(self.target.value(Law(self.family, np.log(floats(theta)))))

    @with_limits
    def theta(self, value: Values) -> Array:
        return floats(np.exp(self.target.log_theta(floats(value), self.family)))


@with_limits
def quantity_of(target: Target, family: LifeFamily) -> Quantity:
    """The target as a function of θ, for a family whose parameters are all set."""
    family = proportional(family, *EXACT_RISK)
    match target:
        case Power(p):
            return PowerLaw(p)
        case FailureProbability():
            raise DataError(sentence("demands_risk"))
        case StressStrength():
            return Share(not family.rising)
        case Reliability(t):
            level = _inside(target, t, floats(family.transform(floats(t))), family)
            return Tail(level, not family.rising)
        case Hazard(t) if family.rising:
            return PowerLaw(
                -1.0, _inside(target, t, floats(target.value(Law(family, 0.0))), family)
            )
        case MTBF(t) if family.rising:
            return PowerLaw(1.0, _inside(target, t, floats(target.value(Law(family, 0.0))), family))
        case Hazard(t) | MTBF(t):
            _inside(target, t, floats(np.isfinite(family.log_transform(floats(t)))), family)
        case Mean() | Quantile() if family.exponent is not None:
            # A time scales as θ^(1/b) when G is a power b of time.
            origin = family.given(**{p.name: 0.0 for p in family.parameters if p.threshold})
            if np.all(np.isfinite(factor := target.value(Law(origin, 0.0)))):
                return PowerLaw(1 / family.exponent, factor, family.start)
    return Monotone(target, family)


def _inside(target: Target, time: Values, values: Array, family: Family) -> Array:
    """`values` of G or its slope, which are 0 or inf at a time when θ makes no difference."""
    if (outside := ~(np.isfinite(values) & (values > 0))).any():
        raise DataError(
            f"At t = {np.broadcast_to(time, outside.shape)[outside].flat[0]:g}, {target.label} "
            f"does not depend on the data in the {family} family. Choose a time at which units "
            "can fail."
        )
    return values
