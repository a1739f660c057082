"""The likelihood of θ in a family with no G, where every row has to be visited for each θ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.families import ScaleFamily
from bayespt.numerics.peaks import concave_peak
from bayespt.numerics.stable import log_cdf_exp, log_weighted_sum, weighted_sum

_STEPS = 60


@dataclass(frozen=True)
class Pointwise:
    """What `Reduced` is to a family with a G. The columns are weights and times, as there."""

    family: ScaleFamily
    failures: tuple[Array, ...]
    exposure: tuple[Array, ...]
    indirect: tuple[Array, ...]
    between: tuple[Array, ...]
    conjugate = False

    @property
    def events(self) -> Array:
        return floats(self.failures[0].sum(axis=-1))

    @property
    def width(self) -> Values:
        return self.family.width

    @cached_property
    def _along(self) -> ScaleFamily:
        return self.family.mapped(lambda values: values[..., None])

    @with_limits
    def log_likelihood(self, log_theta: Values, exposure_power: float = 0.0) -> Array:
        """The log-likelihood, times a power of the sum of all the cumulative hazards."""
        family, at = self._along, floats(log_theta)[..., None]
        spent = -weighted_sum(family.log_tail(self.exposure[1], at), self.exposure[0])
        result = weighted_sum(family.log_hazard(self.failures[1], at), self.failures[0]) - spent
        for weights, *ends in (self.indirect, self.between):
            if weights.size:
                gaps = log_gap(*(family.log_cumulative_hazard(end, at) for end in ends))
                result = result + weighted_sum(log_cdf_exp(gaps, NUMPY), weights)
        return floats(result + exposure_power * np.log(spent) if exposure_power else result)

    @with_limits
    def rough_log_theta(self) -> Array:
        """A log θ near the best: it agrees, at one age, with the Weibull of the same width."""
        parts = [self.exposure, self.indirect]
        weights, times = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
        failures = self.events + sum(np.abs(c[0]).sum(-1) for c in (self.between, self.indirect))
        units, width = np.abs(weights).sum(axis=-1), floats(self.width)
        log_power = log_weighted_sum(
            np.log(times) / width[..., None], np.abs(weights) / units[..., None]
        )
        log_h = np.log(np.maximum(failures, 0.5) / units)
        return floats(width * log_power + self.family.log_theta_at(1.0, log_h))

    def best_log_theta(self) -> Array:
        """The log θ that maximises the likelihood, where one does."""
        return concave_peak(self.log_likelihood, self.rough_log_theta(), self.width, 1e-7, _STEPS)[
            0
        ]


def log_gap(*logs: Array) -> Array:
    """The log of one value as it is, or of the second of two less the first."""
    if len(logs) == 1:
        return logs[0]
    near, far = logs
    return np.where(far > near, far + NUMPY.log1mexp(near - far), -np.inf)
