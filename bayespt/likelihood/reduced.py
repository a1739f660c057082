"""The likelihood of θ alone, once the parameters of G are set."""

from dataclasses import dataclass

import numpy as np

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import log_cdf_exp, log_weighted_sum, weighted_sum

_LONGEST_STEP = 50.0
"""Stands in for Newton's step in log θ where the likelihood is not concave."""


@dataclass(frozen=True)
class Reduced:
    """The likelihood as a function of θ alone, at given values of the parameters of G:

        exp(log_jacobian)·θ^-events·exp(-total/θ)·Π (1 - exp(-gap/θ))^gap_weight.

    The gaps, along a last axis, come from failures known only to lie in a range of G. Without
    them the sample has a (k, S).
    """

    events: Array
    log_total: Array
    log_jacobian: Array
    log_gaps: Array
    gap_weights: Array
    width = 1.0
    """The change in log θ that multiplies the cumulative hazard by about e."""

    @property
    def conjugate(self) -> bool:
        """Whether events and total are all there is."""
        return bool(self.log_gaps.shape[-1] == 0)

    @with_limits
    def log_likelihood(self, log_theta: Values) -> Array:
        """The log-likelihood at log θ, which broadcasts against the fields."""
        log_theta = floats(log_theta)
        power = np.where(self.events > 0, self.events * log_theta, 0.0)
        result = self.log_jacobian - power - np.exp(self.log_total - log_theta)
        if not self.conjugate:
            inside = log_cdf_exp(self.log_gaps - log_theta[..., None], NUMPY)
            result = result + weighted_sum(inside, self.gap_weights)
        return floats(result)

    @with_limits
    def score(self, log_theta: Values) -> Array:
        """The derivative of the log-likelihood in log θ."""
        return self._derivatives(floats(log_theta))[0]

    def _derivatives(self, log_theta: Array) -> tuple[Array, Array]:
        """The score, and the rate at which it falls."""
        z = np.exp(np.clip(self.log_gaps - log_theta[..., None], -700, 6.5))
        share = z / np.expm1(z)
        total = np.exp(np.minimum(self.log_total - log_theta, 700))
        score = total - self.events - np.vecdot(share, self.gap_weights)
        return score, total + np.vecdot(share * (share + z - 1), self.gap_weights)

    @with_limits
    def rough_log_theta(self) -> Array:
        """A log θ near the best, as a smooth formula. It is the best where there is a (k, S)."""
        if self.conjugate:
            return floats(self.log_total - np.log(self.events))
        reach = np.where(np.isfinite(self.log_gaps), self.log_gaps, -np.inf)
        start = np.logaddexp(self.log_total, log_weighted_sum(reach, np.abs(self.gap_weights)))
        return floats(start - np.log(self.events + np.abs(self.gap_weights).sum(axis=-1)))

    @with_limits
    def best_log_theta(self) -> Array:
        """The log θ that maximises the likelihood: infinite or NaN where none does."""
        rough = self.rough_log_theta()
        if self.conjugate:
            return rough

        def newton_step(shift: Array) -> Array:
            score, information = self._derivatives(rough + shift)
            step = -score / np.maximum(information, np.abs(score) / _LONGEST_STEP)
            return np.where(score == 0, 0.0, step)

        first = np.abs(newton_step(floats(0)))
        return floats(rough + solve_increasing(newton_step, 0.0, first, 1e-7))
