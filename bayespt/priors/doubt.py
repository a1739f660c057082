"""A prior that gives way when the data contradict it."""

import math
from dataclasses import dataclass

from bayespt import arguments
from bayespt.arrays import Values, with_limits
from bayespt.errors import DataError
from bayespt.families import Family, Law
from bayespt.priors.base import Flat, Kernel, Prior
from bayespt.priors.beta import Beta
from bayespt.priors.inverted_gamma import InvertedGamma

DOUBT = 0.25
"""The default: as much weight as the prior has, spread over a factor of 55 in θ."""


@dataclass(frozen=True)
class Robust(Prior):
    """An inverted gamma, plus the density `doubt` at every log θ."""

    prior: InvertedGamma
    doubt: float

    @property
    def parts(self) -> tuple[tuple[float, Prior], ...]:
        return (0.0, self.prior), (math.log(self.doubt), Flat(self.prior.at))

    @with_limits
    def log_density(self, law: Law) -> Values:
        own, level = (weight + part.log_density(law) for weight, part in self.parts)
        return level + law.xp.softplus(own - level)

    def kernel(self, family: Family) -> Kernel:
        raise TypeError("A robust prior has a conjugate form for each of its parts.")

    def __str__(self) -> str:
        return f"robust({self.prior}, doubt={self.doubt:g})"


def robust(prior: InvertedGamma, doubt: float = DOUBT) -> Robust:
    """The prior, with room for its being wrong. Use it for a datasheet or another product.

    The posterior mixes the plain one with that of the data alone, by how well each predicted the
    data, and results give the share that the prior kept as `prior_weight`. The default `doubt` is
    an equal weight spread evenly over a factor of 55 in θ.

    >>> import bayespt as bp
    >>> hopeful = robust(bp.InvertedGamma(mu=90_000, nu=10))
    >>> found = bp.estimate(bp.Exposure(4, 4320, stopped="failure"), prior=hopeful)
    >>> round(float(found["prior_weight"]), 3)
    0.031
    """
    if isinstance(prior, Beta):
        raise DataError("A beta prior has no robust form. Try several, in a sensitivity study.")
    if not isinstance(prior, InvertedGamma):
        raise DataError(f"robust takes a bp.InvertedGamma, such as bp.elicit makes, not {prior!r}.")
    return Robust(prior, arguments.single("doubt", doubt, arguments.positive))


def believed(prior: Prior) -> InvertedGamma | None:
    """The inverted gamma that a prior is or holds."""
    return next((part for _, part in prior.parts if isinstance(part, InvertedGamma)), None)
