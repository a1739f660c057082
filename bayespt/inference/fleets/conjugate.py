"""A unit's posterior once all that the units share is known."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, floats, where
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import Totals
from bayespt.families import Family
from bayespt.inference.demands import Outcomes
from bayespt.numerics.draws import log_gamma_draws
from bayespt.targets import Reliability, Target


@dataclass(frozen=True)
class GammaPosterior:
    """θ = (S + μ)/Gamma(k + ν), in logs since the total may overflow."""

    events: Array
    log_scale: Array

    def typical(self, more: float = 0.0) -> Array:
        """The log θ at the mean of the rate, with `more` failures."""
        return floats(self.log_scale - np.log(self.events + more))

    def above(self, log_theta: Array) -> Array:
        """The probability of a greater log θ. For a small ν it is far from 0 past any underflow."""
        shape, log_x = self.events, self.log_scale - log_theta
        found = special.gammainc(shape, np.exp(log_x))
        if np.any(tiny := log_x < -600):
            found = where(tiny, np.exp(shape * log_x - special.gammaln(shape + 1)), found)
        return where(shape > 0, found, 1 + 0 * np.sign(log_x))

    def mean(self, target: Target, family: Family) -> Array:
        if isinstance(target, Reliability):
            log_hazard = family.log_cumulative_hazard(target.t, self.log_scale)
            log_tail = -self.events * NUMPY.softplus(log_hazard)
            return floats(np.exp(log_tail) if family.rising else -np.expm1(log_tail))
        return quantity_of(target, family).mean(Totals(self.events, np.exp(self.log_scale)))

    def draw(self, rng: np.random.Generator) -> Array:
        """One log θ for each law."""
        return floats(self.log_scale - log_gamma_draws(self.events, self.events.shape, rng))


UnitPosterior: TypeAlias = GammaPosterior | Outcomes
