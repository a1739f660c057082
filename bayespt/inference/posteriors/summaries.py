"""The posterior of a target, by quadrature where that is affordable and otherwise from draws."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bayespt.arrays import Array, Seed, Values, floats
from bayespt.exact.pivots import RatioPivot
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.inference.posteriors.marginal import TargetPosterior
from bayespt.notes import note
from bayespt.numerics.draws import generator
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
    def accuracy(self) -> str:
        return note("posterior_draws", size=self.values.size)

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
    return TargetPosterior(integral, ratio, target)


def summarise(posterior: ExactPosterior, target: Target, seed: Seed = None) -> Summary:
    """The posterior of a target whose arguments are single numbers."""
    integral = posterior.integrals[0]
    if (marginal := by_quadrature(integral, target)) is not None:
        return marginal
    if isinstance(target, LifeTarget) and not target.integrates(integral.family):
        marginal = TargetPosterior(integral, integral.thetas[0], target)
    rng = generator(seed)
    blocks = [floats(target.of(posterior.laws(_BLOCK, rng))) for _ in range(DRAWS // _BLOCK)]
    return Sampled(np.concatenate(blocks), target.ceiling, marginal)
