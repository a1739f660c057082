"""The likelihood of a fleet of pass/fail units, with each unit's chance of failure integrated out.

The coordinates are log ν, for ν = a·b/(a + b), and the log odds a/b over the pooled odds. When
failures are rare, a tends to ν and the odds to the rate, as in a fleet of exposures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, floats, where, with_limits
from bayespt.inference.demands import Outcomes, log_excess
from bayespt.inference.fleets.marginal import SCAN, Marginal, condensed
from bayespt.numerics.roots import solve_increasing

_FARTHEST = 300.0  # log odds at which a and b still fit in a double
_STEP = 1e-3
_LEAST_CURVATURE = 0.02  # where ν is tiny the likelihood is a plateau, at most about 50 wide


@with_limits
def beta_at(nu: Array, log_odds: Array) -> Outcomes:
    """The beta (a, b) with this ν and these log odds of the mean."""
    odds = np.exp(np.clip(log_odds, -_FARTHEST, _FARTHEST))
    return Outcomes(nu * (1 + odds), nu * (1 + 1 / odds))


@dataclass(frozen=True)
class BetaBinomial(Marginal):
    """Σ over units of log B(a + k, b + n - k) - log B(a, b), for one fleet."""

    units: Outcomes
    tallies: tuple[tuple[Array, Array], ...]
    """For the failures, the passes and the demands: values, and how many units each stands for."""

    @classmethod
    def of(cls, units: Outcomes) -> Self:
        columns = units.events, units.passes, units.events + units.passes
        return cls(units, tuple(map(_tally, columns)))

    @cached_property
    def _totals(self) -> tuple[Array, Array]:
        return self.units.events.sum(keepdims=True), self.units.passes.sum(keepdims=True)

    @property
    def size(self) -> Array:
        return floats([self.units.events.size])

    @property
    def failures(self) -> Array:
        """The count of the rarer outcome."""
        return floats(np.minimum(*self._totals))

    @property
    def largest_term(self) -> Array:
        return floats(np.add(*self._totals))

    @property
    def log_pooled_rate(self) -> Array:
        return floats(np.log(np.divide(*self._totals)))

    @property
    def pooled(self) -> Array:
        return self._binomial(self.log_pooled_rate)

    def _binomial(self, log_odds: Array) -> Array:
        failed, passed = self._totals
        return floats(-failed * NUMPY.softplus(-log_odds) - passed * NUMPY.softplus(log_odds))

    def _sums(self, function: Callable[..., Array], rate: Array, log_nu: Array) -> list[Array]:
        """A function summed over the units at (a, k), at (b, n - k) and at (a + b, n)."""
        prior = beta_at(np.exp(log_nu), rate + self.log_pooled_rate)
        sizes = prior.events, prior.passes, prior.events + prior.passes
        pairs = zip(sizes, self.tallies, strict=True)
        return [function(x[..., None], counts) @ repeats for x, (counts, repeats) in pairs]

    @with_limits
    def gain(self, rate: Array, log_nu: Array) -> Array:
        failed, passed, made = self._sums(log_excess, rate, log_nu)
        at_mean = self._binomial(rate + self.log_pooled_rate) - self.pooled
        return floats(failed + passed - made + at_mean)

    @with_limits
    def best_rate(self, log_nu: Array) -> tuple[Array, Array]:
        def descent(rate: Array) -> Array:
            failed, passed, made = self._sums(_excess_slope, rate, log_nu)
            p, q = (special.expit(sign * (rate + self.log_pooled_rate)) for sign in (1, -1))
            own = self._totals[0] * q - self._totals[1] * p
            return floats(q * (passed - made) - p * (failed - made) - own)

        rate = solve_increasing(descent, tolerance=1e-10 + 1e-15 * self.largest_term.item())
        curvature = (descent(rate + _STEP) - descent(rate - _STEP)) / (2 * _STEP)
        return rate, floats(np.maximum(curvature, _LEAST_CURVATURE))

    def _slope(self, log_nu: Array) -> Array:
        failed, passed, made = self._sums(_excess_slope, self.best_rate(log_nu)[0], log_nu)
        return floats((failed + passed - made) * np.exp(-log_nu))

    @cached_property
    def scan(self) -> Array:
        rarer = np.minimum(self.units.events, self.units.passes)
        mixed, span = max(np.count_nonzero(rarer), 1), np.log(self.size * self.largest_term)
        low, high = np.log(mixed / self.size / (5 + span)) - 2, np.log(max(rarer.max(), 1)) + 12
        return floats(low + (high - low) * SCAN)


def _tally(counts: Array) -> tuple[Array, Array]:
    """A few values, with weights that give the sum of a smooth function of the counts above 1."""
    values, repeats = np.unique(counts[counts > 1], return_counts=True)
    logs, _, weights = condensed(np.log(values), floats(repeats))
    return (values if logs.size == values.size else np.exp(logs)), weights


def _excess_slope(a: Array, count: Array) -> Array:
    """The derivative of `log_excess` in log a, by Stirling's series where digammas would cancel."""
    after = a + count
    series = np.log1p(count / a) + count / a / after / 2 + (a**-2 - after**-2) / 12
    series -= (a**-4 - after**-4) / 120
    return floats(a * where(a > 100, series, special.digamma(after) - special.digamma(a)) - count)
