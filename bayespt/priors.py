"""The inverted-gamma prior on θ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import NUMPY, Namespace, Values, with_limits
from bayespt.errors import DataError
from bayespt.families import Family
from bayespt.numerics.batches import blocks
from bayespt.results import keep_labels

NO_PRIOR = (
    "A Bayes estimate needs a prior. Give prior=bp.InvertedGamma(mu=..., nu=...), or make one "
    "from a range with bp.elicit."
)


@dataclass(frozen=True, kw_only=True)
class InvertedGamma:
    """The prior with density ∝ θ^-(nu+1)·exp(-mu/θ): `mu` is the scale and `nu` the shape.

    It weighs as much as `nu` failures in a total of `mu`. With ``at=t`` it is a prior on θ/G(t),
    which keeps its meaning when the shape is free or the time unit changes. Arguments go by
    keyword only, since libraries order and name them differently. In the grid functions `mu`
    and `nu` may be sequences.

    >>> InvertedGamma(mu=4, nu=3).mean
    2.0
    """

    mu: Values
    nu: Values
    at: float | None = None

    def __post_init__(self) -> None:
        for name in ("mu", "nu"):
            given = getattr(self, name)
            object.__setattr__(self, name, keep_labels(given, arguments.positive(name, given)))
        if self.at is not None:
            object.__setattr__(self, "at", arguments.single("at", self.at, arguments.positive))

    @property
    @with_limits
    def mean(self) -> Values:
        """The prior mean of θ, or of θ/G(at): inf unless nu exceeds 1."""
        mean = self.mu / np.maximum(self.nu - 1, 0.0)
        return mean if np.ndim(mean) else float(mean)

    @with_limits
    def log_scale(self, family: Family, xp: Namespace = NUMPY) -> Values:
        """The log of the scale of the prior on θ itself, for a family with known parameters."""
        anchor = 0.0 if self.at is None else family.log_transform(np.float64(self.at), xp)
        return np.log(self.mu) + anchor

    @with_limits
    def scale(self, family: Family) -> Values:
        """The scale of the prior on θ itself, for a family with known parameters."""
        if self.at is None:
            return self.mu
        scale = self.mu * family.transform(np.float64(self.at))
        if not np.all(np.isfinite(scale) & (scale > 0)):
            raise self._bad_anchor(family)
        return scale

    def check_anchor(self, family: Family) -> None:
        """Refuse an anchor at which no unit of the family can fail, if that is known."""
        if not family.free and not np.all(np.isfinite(self.log_scale(family))):
            raise self._bad_anchor(family)

    def _bad_anchor(self, family: Family) -> DataError:
        return DataError(
            f"The prior is anchored at {self.at:g}, where the {family} family has a "
            "reliability of exactly 0 or 1. Choose a time at which units can fail."
        )

    def blocks(self, size: int) -> Iterator[Self]:
        """A flat batch of priors, at most `size` at a time."""
        mu, nu = np.broadcast_arrays(np.ravel(self.mu), np.ravel(self.nu))
        return (replace(self, mu=mu[b], nu=nu[b]) for b in blocks(mu.size, most=size))

    def __str__(self) -> str:
        if np.ndim(self.mu) or np.ndim(self.nu):
            return "a grid of inverted gammas"
        anchor = "" if self.at is None else f", at={self.at:g}"
        return f"InvertedGamma(mu={float(self.mu):.6g}, nu={float(self.nu):.6g}{anchor})"
