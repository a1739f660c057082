"""The likelihood of the shape when G = g^shape, whose derivatives have closed forms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, Values, with_limits
from bayespt.families import LifeFamily, PowerFamily
from bayespt.likelihood import Likelihood, Reduced
from bayespt.numerics.stable import weighted_sum

_ITERATIONS = 40
_FAR = 1e100
_NONE = np.empty(0)


class LogTimes(NamedTuple):
    """A sample on the scale of log g, measured from its largest value so that nothing overflows."""

    events: Values
    top: Values
    logs: Array
    weights: Array
    """The total is exp(shape·top)·Σ weights·exp(shape·logs)."""
    depth: Values
    """How far the failures lie below the top, added up."""
    log_slopes: Values
    """Σ log |g′| over the failures."""

    @classmethod
    @with_limits
    def of(cls, likelihood: Likelihood, family: LifeFamily) -> "LogTimes | None":
        """The sample in this form, if its one free parameter is a power and it has a (k, S)."""
        if not (isinstance(family, PowerFamily) and family.free == ("shape",)):
            return None
        if likelihood.late_entry or not likelihood.conjugate or np.ndim(family.start):
            return None
        weights, times = likelihood.exposure
        logs = family.log_base(times)
        counted = True if weights.all() else weights > 0
        top = logs.max(axis=-1, initial=-_FAR, where=counted)
        # The floor keeps a unit withdrawn at age 0 from turning 0·log g into NaN.
        logs = np.maximum(logs - top[..., None], -_FAR)
        if counted is not True:
            logs *= counted
        counts, failures = likelihood.failures
        depth = weighted_sum(top[..., None] - family.log_base(failures), counts)
        log_slopes = weighted_sum(family.given(shape=1.0).log_slope(failures), counts)
        return cls(likelihood.events, top, logs, np.ascontiguousarray(weights), depth, log_slopes)

    def log_total(self, shape: Values) -> Values:
        """log S, less shape·top."""
        terms = shape[..., None] * self.logs
        return np.log(np.vecdot(self.weights, np.exp(terms, out=terms)))

    def reduce(self, shape: Values) -> Reduced:
        """What `Likelihood.reduce` gives, for a fraction of the work."""
        log_product = self.events * self.top - self.depth
        log_jacobian = self.events * np.log(shape) + (shape - 1) * log_product + self.log_slopes
        log_total = shape * self.top + self.log_total(shape)
        return Reduced(self.events, log_total, log_jacobian, _NONE, _NONE)


@with_limits
def best_shape(sides: Sequence[LogTimes]) -> tuple[Values, Values]:
    """The shape that maximises the profile likelihood, and whether the search settled.

    The score is events/shape less a mean of the logs, which rises with the shape at the rate of
    their variance. Each step follows that mean's tangent and solves the quadratic that results.
    The shape is NaN if every failure lies at the top, where the likelihood has no maximum.
    """
    events = sum(side.events for side in sides)
    depth = sum(side.depth for side in sides) / events
    shape: Values = 1 / depth
    for _ in range(_ITERATIONS):
        excess, spread = depth, 0.0
        for side in sides:
            terms = shape[..., None] * side.logs
            np.exp(terms, out=terms)
            total = np.vecdot(terms, side.weights)
            terms *= side.weights
            terms *= side.logs
            mean = terms.sum(axis=-1) / total
            variance = np.vecdot(terms, side.logs) / total - mean * mean
            share = side.events / events
            excess, spread = excess + share * mean, spread + share * variance
        linear = excess - spread * shape
        before, shape = shape, 2 / (linear + np.sqrt(linear * linear + 4 * spread))
        # The error left after a step is about the square of that step.
        moving = abs(shape - before) > 1e-6 * shape
        if not moving.any():
            break
    return shape, ~moving & (shape < np.inf)
