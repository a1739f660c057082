"""The posterior of a target, by quadrature where that is affordable and otherwise from draws."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from bayespt.arrays import Array, Seed, Values, floats
from bayespt.bayes.conditional import Conjugate
from bayespt.bayes.integral import Integral
from bayespt.bayes.marginal import TargetPosterior
from bayespt.bayes.posteriors import ExactPosterior
from bayespt.classical.stress_strength import stress_strength
from bayespt.families import Family, Law
from bayespt.numerics.draws import generator
from bayespt.pivots import RatioPivot
from bayespt.targets import LifeTarget, Target

DRAWS = 20_000
_BLOCK = 2_000


class Summary(Protocol):
    """The posterior of one number. Each method returns a flat array over the batch."""

    def mean(self) -> Array:
        """The mean, or inf where it diverges or cannot be shown not to."""

    def cdf(self, value: Values) -> Array:
        """The probability of at most this value."""

    def quantile(self, q: float) -> Array:
        """The inverse of `cdf`."""


@dataclass(frozen=True)
class Sampled:
    """A posterior known through independent draws."""

    values: Array
    ceiling: float
    marginal: TargetPosterior | None = None
    """The same posterior by quadrature, if that is affordable for the mean alone."""

    @property
    def has_mean(self) -> bool:
        """Whether `mean` can tell. Draws alone never show that an unbounded mean is finite."""
        return self.marginal is not None or bool(np.isfinite(self.ceiling))

    @property
    def note(self) -> str:
        return (
            f"The Bayes figures come from {self.values.size:,} independent posterior draws, so "
            "the tail probabilities of the interval are good to about 0.001."
        )

    def mean(self) -> Array:
        if self.marginal is not None:
            return self.marginal.mean()
        return floats([self.values.mean() if self.has_mean else np.inf])

    def cdf(self, value: Values) -> Array:
        return floats([np.mean(self.values <= value)])

    def quantile(self, q: float) -> Array:
        if q in (0, 1):
            return floats([self.ceiling if q else 0.0])
        return floats([np.quantile(self.values, q, method="inverted_cdf")])


@dataclass(frozen=True)
class _Share(LifeTarget):
    """P as a function of log(θ1/θ2), when strength and stress share G."""

    label = "P"
    ceiling = 1.0

    def value(self, law: Law) -> Values:
        return special.expit(law.log_theta if law.family.rising else -law.log_theta)

    def log_theta(self, value: Values, family: Family) -> Array:
        return floats(special.logit(value) * (1 if family.rising else -1))


def by_quadrature(integral: Integral, target: Target) -> TargetPosterior | None:
    """The posterior of the target without sampling error, or None if that would take too long."""
    if isinstance(target, LifeTarget):
        affordable = integral.weights.ndim == 1 or target.inverts(integral.family)
        return TargetPosterior(integral, integral.thetas[0], target) if affordable else None
    sides = [theta for theta in integral.thetas if isinstance(theta, Conjugate)]
    if len(sides) < 2:
        return None
    pivot = RatioPivot(sides[0].pivot.events, sides[1].pivot.events)
    ratio = Conjugate(pivot, sides[0].log_scale - sides[1].log_scale, integral.log_evidence)
    return TargetPosterior(integral, ratio, _Share())


def summarise(posterior: ExactPosterior, target: Target, seed: Seed = None) -> Summary:
    """The posterior of a target whose arguments are single numbers."""
    integral = posterior.integrals[0]
    if (marginal := by_quadrature(integral, target)) is not None:
        return marginal
    if isinstance(target, LifeTarget) and not target.integrates(integral.family):
        marginal = TargetPosterior(integral, integral.thetas[0], target)
    rng = generator(seed)
    blocks = [_values(target, posterior.laws(_BLOCK, rng)) for _ in range(DRAWS // _BLOCK)]
    return Sampled(np.concatenate(blocks), target.ceiling, marginal)


def _values(target: Target, laws: list[Law]) -> Array:
    if isinstance(target, LifeTarget):
        return floats(target.value(laws[0]))
    return stress_strength(*laws)
