"""The posterior of one target, summed over the nodes of an integral."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law
from bayespt.inference.posteriors.conditional import ThetaPosterior
from bayespt.inference.posteriors.integral import Integral
from bayespt.numerics.roots import solve_increasing
from bayespt.targets import Target

_REMOTE = 1e-18  # a node of less weight than this lies at the rim of the grid
_UNSETTLED = 1e-7  # the share of a mean that may come from the rim


@dataclass(frozen=True)
class TargetPosterior:
    """The posterior of one target, whose arguments are single or lie along the batch."""

    integral: Integral
    theta: ThetaPosterior
    target: Target

    @cached_property
    def _target(self) -> Target:
        laid_out = {name: self.integral.along(v) for name, v in self.target.arguments.items()}
        return self.target.given(**laid_out)

    def _value(self, log_theta: Array) -> Array:
        return floats(self._target.value(Law(self.integral.family, log_theta)))

    @cached_property
    def _typical(self) -> Array:
        return self._value(self.theta.typical)

    @with_limits
    def mean(self) -> Array:
        """The posterior mean, or inf where it is still growing at the rim of the grid.

        The rim is the remote values of the parameters, and the two outermost values of θ.
        """
        terms = self.theta.terms(self._value)
        mean = self.integral.average(terms.sum(axis=0))
        if np.isfinite(self.target.ceiling):
            return floats(np.minimum(mean, self.target.ceiling))
        size = np.abs(terms).sum(axis=0)
        rim = np.where(self.integral.weights < _REMOTE, size, np.abs(terms[[0, -1]]).sum(axis=0))
        settled = self.integral.average(rim) <= _UNSETTLED * self.integral.average(size)
        return np.where(settled & np.isfinite(mean), mean, np.inf)

    @with_limits
    def cdf(self, value: Values) -> Array:
        """The probability that the target is at most this."""
        family, value = self.integral.family, self.integral.along(value)
        log_theta = self._target.log_theta(value, family)
        tail = self.theta.tail(log_theta, self._target.increasing(family))
        # Where no θ gives this value, every θ gives one on the same side of it.
        tail = np.where(np.isnan(tail), self._typical <= value, tail)
        return self.integral.total(self.integral.weights * tail)

    @with_limits
    def quantile(self, q: float) -> Array:
        """The value that the target stays below with probability q."""
        bounded = np.isfinite(self.target.ceiling)
        forth, back = (special.logit, special.expit) if bounded else (np.log, np.exp)
        start = self.integral.total(
            self.integral.weights
            * np.clip(np.nan_to_num(forth(self._typical)), -700, 30 if bounded else 700)
        )
        return quantile_of(self.cdf, q, back, start)


@with_limits
def quantile_of(
    cdf: Callable[[Array], Array], q: float, value_at: Callable[[Array], Array], start: Array
) -> Array:
    """Invert a distribution function along the line that `value_at` maps onto its range."""
    if q in (0, 1):
        return value_at(np.full(start.shape, np.inf if q else -np.inf))
    return value_at(
        solve_increasing(lambda z: cdf(value_at(np.clip(z, -709, 709))) - q, start, limits=True)
    )
