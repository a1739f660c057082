"""The quantities that can be estimated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayespt import arguments
from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.families import Law, LifeFamily, ScaleFamily
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import other_tail
from bayespt.results import keep_labels
from bayespt.targets.base import LifeTarget, Target


def _store(target: Target, name: str, check: Callable[[str, Any], Array]) -> None:
    given = getattr(target, name)
    object.__setattr__(target, name, keep_labels(given, check(name, given)))


def _shown(name: str, value: Values) -> str:
    return name if np.ndim(value) else f"{float(value):g}"


@with_limits
def log_theta_with(log_cumulative_hazard: Values, time: Values, family: LifeFamily) -> Array:
    """The log θ at which the cumulative hazard reaches this much at this time."""
    z = log_cumulative_hazard if family.rising else other_tail(log_cumulative_hazard, NUMPY)
    return floats(family.log_theta_at(floats(time), z))


@dataclass(frozen=True)
class Power(LifeTarget):
    """θ^p. For the exponential family, Power(1) is the mean life and Power(-1) the failure rate."""

    p: Values = 1

    def __post_init__(self) -> None:
        _store(self, "p", arguments.nonzero)

    @property
    def label(self) -> str:
        return {"1": "θ", "-1": "1/θ"}.get(_shown("p", self.p), f"θ^{_shown('p', self.p)}")

    @with_limits
    def value(self, law: Law) -> Values:
        return law.xp.exp(self.p * law.log_theta)

    def increasing(self, family: LifeFamily) -> Values:
        return self.p > 0

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return floats(np.log(value) / self.p)


@dataclass(frozen=True)
class Reliability(LifeTarget):
    """R(t), the probability of surviving beyond t. Several times become a dimension `t`."""

    t: Values
    ceiling = 1.0

    def __post_init__(self) -> None:
        _store(self, "t", arguments.positive)

    @property
    def label(self) -> str:
        return f"R({_shown('t', self.t)})"

    def value(self, law: Law) -> Values:
        return law.xp.exp(law.log_reliability(floats(self.t)))

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return log_theta_with(np.log(-np.log(value)), self.t, family)


@dataclass(frozen=True)
class Hazard(LifeTarget):
    """h(t) = f(t)/R(t), the failure rate among the units that have reached the age t."""

    t: Values

    def __post_init__(self) -> None:
        _store(self, "t", arguments.positive)

    @property
    def label(self) -> str:
        return f"h({_shown('t', self.t)})"

    @with_limits
    def value(self, law: Law) -> Values:
        return law.xp.exp(law.log_hazard(floats(self.t)))

    def increasing(self, family: LifeFamily) -> Values:
        return not family.rising

    def inverts(self, family: LifeFamily) -> bool:
        return family.rising

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        if isinstance(family, ScaleFamily):
            # The hazard of Z is t·s·h(t), whatever the scale.
            wanted = np.log(value * self.t * family.spread)
            z = solve_increasing(lambda z: family.standard_log_hazard(z) - wanted, tolerance=1e-12)
            return floats(np.log(self.t) - family.spread * z)
        if family.rising:
            return floats(Law(family, 0.0).log_hazard(floats(self.t)) - np.log(value))
        return super().log_theta(value, family)


@dataclass(frozen=True)
class Mean(LifeTarget):
    """The mean life."""

    label = "mean life"

    def value(self, law: Law) -> Values:
        return law.mean()

    def inverts(self, family: LifeFamily) -> bool:
        return family.exponent is not None or isinstance(family, ScaleFamily)

    def integrates(self, family: LifeFamily) -> bool:
        return family.exponent is None and type(family).mean is LifeFamily.mean

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        if isinstance(family, ScaleFamily):
            unit = Law(family, 0.0).mean()
            return np.where(unit < np.inf, np.log(value / unit), np.nan)
        if (exponent := family.exponent) is None:
            return super().log_theta(value, family)
        order = np.where(1 + 1 / exponent > 0, 1 + 1 / exponent, np.nan)
        return floats(exponent * (np.log(value - family.start) - NUMPY.gammaln(order)))


@dataclass(frozen=True)
class Quantile(LifeTarget):
    """The age by which a share q has failed: Quantile(0.1) is the B10 life."""

    q: Values

    def __post_init__(self) -> None:
        _store(self, "q", arguments.probability)

    @property
    def label(self) -> str:
        return "q-quantile" if np.ndim(self.q) else f"B{100 * float(self.q):g} life"

    def value(self, law: Law) -> Values:
        return law.quantile(floats(self.q))

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        return log_theta_with(np.log(-np.log1p(-floats(self.q))), value, family)
