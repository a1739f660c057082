"""The log-logistic family."""

import math

from scipy import special

from bayespt.arrays import NUMPY, Array, Namespace, Values
from bayespt.families.base import SHAPE
from bayespt.families.scale import Concave, ScaleFamily
from bayespt.numerics.stable import log_expm1_exp, log_softplus


class Loglogistic(ScaleFamily, Concave):
    """The odds of having failed are (x/θ)^shape. The scale θ is the median."""

    name = "loglogistic"
    parameters = (SHAPE,)
    spread_power = -1

    def standard_log_reliability(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return -xp.softplus(z)

    def standard_log_cumulative_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return log_softplus(z, xp)

    def standard_log_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return -xp.softplus(-z)

    def standard_inverse(self, log_h: Values, xp: Namespace = NUMPY) -> Values:
        return log_expm1_exp(log_h, xp)

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        finite = self["shape"] > 1
        s = xp.where(finite, self.spread, 0.5)
        return xp.where(finite, xp.exp(log_theta + xp.gammaln(1 + s) + xp.gammaln(1 - s)), math.inf)

    @staticmethod
    def standard_terms(z: Array, failed: bool) -> tuple[Array, Array, Values]:
        share, log_reliability = special.expit(z), -NUMPY.softplus(z)
        if failed:
            return z + 2 * log_reliability, 1 - 2 * share, 2 * share * (1 - share)
        return log_reliability, -share, share * (1 - share)
