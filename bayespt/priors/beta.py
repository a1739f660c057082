"""The beta prior on the chance that a demand fails."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayespt import arguments
from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import log_cdf_exp, log_expm1_exp, log_rising
from bayespt.priors.base import Prior

_LOG_A = np.log(0.02), np.log(1e12)


@dataclass(frozen=True, kw_only=True)
class Beta(Prior):
    """The prior with density ∝ p^(a-1)·(1 - p)^(b-1) on the chance p that a demand fails.

    It weighs as much as `a` failures in `a + b` demands.

    >>> Beta(a=1, b=19).mean
    0.05
    """

    a: float
    b: float
    proper = True

    def __post_init__(self) -> None:
        for name in ("a", "b"):
            value = arguments.single(name, getattr(self, name), arguments.positive)
            object.__setattr__(self, name, value)

    @property
    def mean(self) -> float:
        """The prior mean of p."""
        return self.a / (self.a + self.b)

    def log_density(self, law: Law) -> Values:
        log_hazard, xp = -law.log_theta, law.xp
        log_slope = log_hazard - log_cdf_exp(log_hazard, xp)
        return log_beta_odds(log_expm1_exp(log_hazard, xp), self.a, self.b, xp) + log_slope

    def __str__(self) -> str:
        return f"Beta(a={self.a:.6g}, b={self.b:.6g})"


JEFFREYS = Beta(a=0.5, b=0.5)
"""The reference prior of demands."""


@with_limits
def log_beta_odds(x: Values, a: Values, b: Values, xp: Namespace = NUMPY) -> Values:
    """The log density of the log odds x of a chance that is Beta(a, b)."""
    least, most = xp.minimum(a, b), xp.maximum(a, b)
    constant = log_rising(most, least, xp) - xp.gammaln(least)
    return constant - a * xp.softplus(-x) - b * xp.softplus(x)


@with_limits
def beta_between(lower: float, upper: float, tail: float) -> Beta:
    """The beta that leaves `tail` below `lower` and above `upper`."""

    def b_at(a: Array) -> Values:
        start = np.log(a / np.sqrt(lower * upper))
        return np.exp(
            solve_increasing(lambda z: special.betainc(a, np.exp(z), lower) - tail, start)
        )

    def room(log_a: Array) -> Array:
        a = np.exp(np.clip(log_a, *_LOG_A))
        return floats(tail - special.betaincc(a, b_at(a), upper))

    a = np.exp(solve_increasing(room))
    if not np.isfinite(a * (b := b_at(a))):
        raise NoEstimateError(
            f"No beta prior puts the failure probability between {lower:g} and {upper:g}. Change "
            "the range."
        )
    return Beta(a=float(a), b=float(b))
