"""The lognormal family."""

import math

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.families.base import Parameter
from bayespt.families.scale import Concave, ScaleFamily
from bayespt.numerics.stable import log_cdf_exp

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_CERTAIN = -9.0
"""Below this z, P(Z > z) is 1 to every digit."""


class Lognormal(ScaleFamily, Concave):
    """log X is normal, with the standard deviation `sigma`. The scale θ is the median."""

    name = "lognormal"
    parameters = (Parameter("sigma"),)
    spread_power = 1

    def standard_log_reliability(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log_ndtr(-z)

    def standard_log_cumulative_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        early = xp.log_ndtr(xp.minimum(z, _CERTAIN))
        return xp.where(z < _CERTAIN, early, xp.log(-xp.log_ndtr(-xp.maximum(z, _CERTAIN))))

    def standard_log_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        # The logs of the density and the reliability cancel at old age, and erfcx overflows early.
        ratio = xp.erfcx(xp.maximum(z, _CERTAIN) / math.sqrt(2)) / 2
        return (_CERTAIN**2 - xp.minimum(z, _CERTAIN) ** 2) / 2 - _LOG_ROOT_TWO_PI - xp.log(ratio)

    def standard_inverse(self, log_h: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(_normal_at, log_h)

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(log_theta + self["sigma"] ** 2 / 2)

    @staticmethod
    def standard_terms(z: Array, failed: bool) -> tuple[Array, Array, Values]:
        log_density = -0.5 * z * z - _LOG_ROOT_TWO_PI
        if failed:
            return log_density, -z, 1.0
        log_reliability = special.log_ndtr(-z)
        hazard = np.exp(log_density - log_reliability)
        return log_reliability, -hazard, hazard * (hazard - z)


@with_limits
def _normal_at(log_h: Array) -> Array:
    smaller_tail = np.where(log_h < 0, log_cdf_exp(log_h, NUMPY), -np.exp(log_h))
    return floats(np.where(log_h < 0, 1.0, -1.0) * special.ndtri_exp(smaller_tail))
