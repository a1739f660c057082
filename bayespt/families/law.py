"""A lifetime distribution: a family with known parameters, at one θ."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bayespt.arrays import NUMPY, Array, Namespace, Values, with_limits
from bayespt.families.base import LifeFamily
from bayespt.numerics.batches import take
from bayespt.numerics.quadrature import average_over_probability
from bayespt.numerics.stable import log_cdf_exp, log_expm1_exp, other_tail


@dataclass(frozen=True)
class Law:
    """The distribution of a lifetime. θ is held as its log, since scale^shape easily overflows.

    `log_theta`, the family's parameters and the times all broadcast against each other.
    """

    family: LifeFamily
    log_theta: Values
    xp: Namespace = NUMPY

    def mapped(self, function: Callable[[Values], Values]) -> "Law":
        """The law with a function applied to log θ and each parameter, where they hold a batch."""
        log_theta = (
            function(self.log_theta) if getattr(self.log_theta, "ndim", 0) else self.log_theta
        )
        return Law(self.family.mapped(function), log_theta, self.xp)

    def take(self, index: Values) -> "Law":
        """Some of a batch of laws, along the last axis."""
        return self.mapped(lambda values: take(values, index))

    @property
    def unknowns(self) -> tuple[Values, ...]:
        """log θ and the parameters, in the order that `holding` takes them."""
        return self.log_theta, *self.family.values.values()

    def holding(self, values: Iterator[Values], xp: Namespace = NUMPY) -> "Law":
        """A law of the same family, whose unknowns are the next of these values."""
        log_theta = next(values)
        return Law(
            self.family.given(**{n: next(values) for n in self.family.values}), log_theta, xp
        )

    def _log_own(self, x: Values) -> Values:
        return self.family.log_cumulative_hazard(x, self.log_theta, self.xp)

    @with_limits
    def log_cumulative_hazard(self, x: Values, reverse: bool = False) -> Values:
        """log(-log R(x)), or log(-log F(x)) with `reverse`."""
        z = self._log_own(x)
        return z if self.family.rising != reverse else other_tail(z, self.xp)

    @with_limits
    def time_at(self, log_cumulative_hazard: Values, reverse: bool = False) -> Values:
        """The inverse of `log_cumulative_hazard`."""
        z = log_cumulative_hazard
        z = z if self.family.rising != reverse else other_tail(z, self.xp)
        return self.family.time_at(z, self.log_theta, self.xp)

    def _log_tail(self, x: Values, direct: bool) -> Values:
        if direct:
            return self.family.log_tail(x, self.log_theta, self.xp)
        return log_cdf_exp(self._log_own(x), self.xp)

    @with_limits
    def log_reliability(self, x: Values) -> Values:
        """log R(x)."""
        return self._log_tail(x, self.family.rising)

    @with_limits
    def log_cdf(self, x: Values) -> Values:
        """log F(x)."""
        return self._log_tail(x, not self.family.rising)

    @with_limits
    def log_hazard(self, x: Values, reverse: bool = False) -> Values:
        """log(f/R), or log(f/F) with `reverse`."""
        family, xp = self.family, self.xp
        if family.rising or reverse:
            log_rate = family.log_hazard(x, self.log_theta, xp)
            if family.rising and reverse:
                log_rate = log_rate + self._log_tail(x, True) - self._log_tail(x, False)
        else:
            # With u = G/θ the hazard is |G′/G|·u/(exp(u) - 1), in which nothing cancels at old age.
            z = xp.minimum(xp.maximum(self._log_own(x), -700.0), 700.0)
            log_rate = family.log_relative_hazard(x, self.log_theta, xp) + (
                z - log_expm1_exp(z, xp)
            )
        return xp.where(x < family.start, -math.inf, log_rate)

    @with_limits
    def log_density(self, x: Values) -> Values:
        """log f(x)."""
        return self.log_hazard(x, reverse=not self.family.rising) + self._log_tail(x, True)

    @with_limits
    def quantile(self, q: Values) -> Values:
        """The time by which a share q has failed."""
        return self.time_at(np.log(-np.log1p(-q)))

    @with_limits
    def mean(self) -> Values:
        """The mean life, which is inf for a tail that is too heavy."""
        family, xp = self.family, self.xp
        if (exponent := family.exponent) is not None:
            order = 1 + 1 / exponent
            age = xp.exp(self.log_theta / exponent + xp.gammaln(xp.where(order > 0, order, 1.0)))
            return xp.where(order > 0, family.start + age, math.inf)
        if (closed := family.mean(self.log_theta, xp)) is not None:
            return closed
        return xp.apply(self._integrated_mean, *self.unknowns)

    def _integrated_mean(self, *unknowns: Array) -> Array:
        """The mean by quadrature of the quantile function."""
        law = self.holding(iter(unknowns))
        return average_over_probability(
            lambda logit: law.family.time_at(np.log(NUMPY.softplus(logit)), law.log_theta),
            np.broadcast(*unknowns).ndim,
        )
