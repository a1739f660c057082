"""The inverted-gamma prior on θ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import NUMPY, Namespace, Values, with_limits
from bayespt.errors import DataError
from bayespt.families import Family, Law, LifeFamily
from bayespt.numerics.batches import blocks
from bayespt.priors.base import Flat, Kernel, Prior
from bayespt.results import keep_labels


@dataclass(frozen=True, kw_only=True)
class InvertedGamma(Prior):
    """The prior with density ∝ θ^-(nu+1)·exp(-mu/θ): `mu` is the scale and `nu` the shape.

    It weighs as much as `nu` failures in a total of `mu`. With ``at=t`` it is a prior on θ/G(t),
    which says that -log R(t) is Gamma(nu, rate mu), whatever the family, its shape and the time
    unit. Arguments go by
    keyword only, since libraries order and name them differently. In the grid functions `mu`
    and `nu` may be sequences.

    >>> InvertedGamma(mu=4, nu=3).mean
    2.0
    """

    mu: Values
    nu: Values
    at: float | None = None
    proper = True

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
    def log_scale(self, family: LifeFamily, xp: Namespace = NUMPY) -> Values:
        """The log of the scale of the prior on θ itself, for a family with known parameters."""
        return self.log_theta_at(0.0, family, xp)

    @with_limits
    def log_theta_at(self, log_gamma: Values, family: LifeFamily, xp: Namespace = NUMPY) -> Values:
        """The log θ that answers to the log of a Gamma(nu) variable."""
        log_h = log_gamma - np.log(self.mu)
        return -log_h if self.at is None else family.log_theta_at(np.float64(self.at), log_h, xp)

    @with_limits
    def log_gamma(self, law: Law) -> Values:
        """The inverse of `log_theta_at`."""
        if self.at is None:
            return np.log(self.mu) - law.log_theta
        at = np.float64(self.at)
        return np.log(self.mu) + law.family.log_cumulative_hazard(at, law.log_theta, law.xp)

    @with_limits
    def log_density(self, law: Law) -> Values:
        z = self.log_gamma(law)
        density = self.nu * z - law.xp.exp(z) - NUMPY.gammaln(self.nu)
        return density + Flat(self.at).log_density(law)

    def kernel(self, family: Family) -> Kernel:
        log_mu = self.log_scale(family)
        return Kernel(self.nu, log_mu, self.nu * log_mu - NUMPY.gammaln(self.nu))

    @property
    def size(self) -> int:
        return int(np.size(self.mu))

    def along(self, ndim: int) -> Self:
        mu, nu = (np.reshape(v, (-1,) + (1,) * (ndim - 1)) for v in (self.mu, self.nu))
        return replace(self, mu=mu, nu=nu)

    @with_limits
    def scale(self, family: Family) -> Values:
        """The scale of the prior on θ itself, for a family with known parameters."""
        if self.at is None:
            return self.mu
        scale = self.mu * family.transform(np.float64(self.at))
        if not np.all(np.isfinite(scale) & (scale > 0)):
            raise self._bad_anchor(family)
        return scale

    def check_anchor(self, family: LifeFamily) -> None:
        """Refuse an anchor at which no unit of the family can fail, if that is known."""
        if not family.free and not np.all(np.isfinite(self.log_scale(family))):
            raise self._bad_anchor(family)

    def _bad_anchor(self, family: LifeFamily) -> DataError:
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


def log_inverted_gamma(x: Values, log_mu: Values, nu: Values, xp: Namespace = NUMPY) -> Values:
    """The log density of x = log θ, for θ ~ InvertedGamma(mu, nu)."""
    return nu * (log_mu - x) - xp.exp(log_mu - x) - xp.gammaln(nu)
