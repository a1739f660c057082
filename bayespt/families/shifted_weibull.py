"""The three-parameter Weibull family."""

from bayespt.arrays import NUMPY, Namespace, Values
from bayespt.families.base import SHAPE, PowerFamily
from bayespt.families.rising import LOCATION
from bayespt.numerics.stable import log_power_slope


class ShiftedWeibull(PowerFamily):
    """G = (x - location)^shape."""

    name = "shifted_weibull"
    parameters = (SHAPE, LOCATION)

    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(xp.maximum(x - self.start, 0.0))

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return log_power_slope(xp.maximum(x - self.start, 0.0), self["shape"], xp)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return self.start + xp.exp(log_u / self["shape"])

    @property
    def exponent(self) -> Values:
        return self["shape"]

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {"scale": NUMPY.exp(log_theta / self["shape"])}
