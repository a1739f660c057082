"""The posterior of a target, by quadrature where that is affordable and otherwise from draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bayespt.arrays import Array, Seed, Values, floats
from bayespt.families import ScaleFamily
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.inference.posteriors.marginal import Blend, TargetPosterior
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

    def quantiles(self, shares: Sequence[float], near: Array | None = None) -> Array:
        """The inverse of `cdf`, with a row for each share. A search may start `near` the answer."""


@dataclass(frozen=True)
class Sampled:
    """A posterior known through independent draws, which lie along the last axis."""

    values: Array
    ceiling: float
    blend: Blend | None = None
    """The same posterior by quadrature, if that is affordable for the mean alone."""

    @property
    def has_mean(self) -> bool:
        """Whether `mean` can tell. Draws alone never show that an unbounded mean is finite."""
        return self.blend is not None or bool(np.isfinite(self.ceiling))

    def mean(self) -> Array:
        if self.blend is not None:
            return self.blend.mean()
        return floats(self.values.mean(axis=-1) + (0 if self.has_mean else np.inf))

    def cdf(self, value: Values) -> Array:
        return floats(np.mean(self.values <= floats(value)[..., None], axis=-1))

    def quantiles(self, shares: Sequence[float], near: Array | None = None) -> Array:
        found, q = (
            np.quantile(self.values, shares, -1, method="inverted_cdf"),
            floats(shares)[:, None],
        )
        return np.where(q == 0, 0.0, np.where(q == 1, self.ceiling, found))


def _blend(posterior: ExactPosterior, target: Target) -> Blend:
    block = posterior.blocks[0]
    return Blend(tuple(TargetPosterior.of(each, target) for each in block.integrals), block.weights)


def by_quadrature(posterior: ExactPosterior, target: Target) -> Blend | None:
    """The posterior of the target without sampling error, or None if that would take too long."""

    def affordable(integral: Integral) -> bool:
        if not isinstance(target, LifeTarget):
            return sum(isinstance(theta, Conjugate) for theta in integral.thetas) == 2
        family = integral.family
        return (
            integral.weights.ndim == 1 or target.inverts(family) or isinstance(family, ScaleFamily)
        )

    return (
        _blend(posterior, target) if all(map(affordable, posterior.blocks[0].integrals)) else None
    )


def summarise(
    posterior: ExactPosterior, target: Target, seed: Seed = None, draws: int = DRAWS
) -> Summary:
    """The posterior of a target whose arguments are single numbers, or lie along one axis."""
    if (blend := by_quadrature(posterior, target)) is not None:
        return blend
    families = [integral.family for integral in posterior.blocks[0].integrals]
    if isinstance(target, LifeTarget) and not any(map(target.integrates, families)):
        blend = _blend(posterior, target)
    rng, cells = (
        generator(seed),
        {name: np.reshape(v, (-1, 1)) for name, v in target.arguments.items()},
    )
    lots = (laws for _ in range(draws // _BLOCK) for _, laws in posterior.draws(_BLOCK, rng))
    values = np.concatenate(
        [np.atleast_2d(target.given(**cells).of(laws)) for laws in lots], axis=-1
    )
    return Sampled(values, target.ceiling, blend)
