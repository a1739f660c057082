"""The rising families, for which R(x) = exp(-G(x)/θ)."""

import math
from typing import ClassVar

from bayespt.arrays import NUMPY, Namespace, Values
from bayespt.families.base import SCALE, SHAPE, Family, Parameter, PowerFamily
from bayespt.numerics.stable import (
    log_expm1_exp,
    log_omega,
    log_power_slope,
    log_rising,
    log_softplus,
)

LOCATION = Parameter("location", time_power=1, zero_allowed=True, threshold=True)


class Exponential(Family):
    """G = x."""

    name = "exponential"
    exponent = 1.0

    def transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.maximum(x - self.start, 0.0)

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(self.transform(x, xp))

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return 0.0 * x

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return self.start + xp.exp(log_u)

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {"rate": NUMPY.exp(-log_theta)}


class ShiftedExponential(Exponential):
    """G = x - location."""

    name = "shifted_exponential"
    parameters = (LOCATION,)


class Weibull(PowerFamily):
    """G = x^shape."""

    name = "weibull"
    spread_power = -1

    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(x)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return log_power_slope(x, self["shape"], xp)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(log_u / self["shape"])

    @property
    def exponent(self) -> Values:
        return self["shape"]

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {"scale": self.inverse(log_theta)}


class Rayleigh(Family):
    """G = x²."""

    name = "rayleigh"
    exponent = 2.0

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return 2 * xp.log(x)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(2 * x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(log_u / 2)

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {"scale": self.inverse(log_theta)}


class ScaledBurr(Family):
    """G = log(1 + x^shape/scale). The scale is in units of time to the power `shape`."""

    name = "scaled_burr"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        SHAPE,
        Parameter("scale", time_power=1, raised_to="shape"),
    )

    def _log_odds(self, x: Values, xp: Namespace) -> Values:
        return self._shape * xp.log(x) - self._log_scale(xp)

    @property
    def _shape(self) -> Values:
        return self["shape"] if SHAPE in self.parameters else 1.0

    def _log_scale(self, xp: Namespace) -> Values:
        return xp.log(self["scale"]) if self.parameters != (SHAPE,) else 0.0

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return log_softplus(self._log_odds(x, xp), xp)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        inner = log_power_slope(x, self._shape, xp) - self._log_scale(xp)
        return inner - xp.softplus(self._log_odds(x, xp))

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp((log_expm1_exp(log_u, xp) + self._log_scale(xp)) / self._shape)

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        tail, root = xp.exp(-xp.maximum(log_theta, -700.0)), 1 / self._shape
        finite = tail > root
        log_ratio = -log_rising(xp.where(finite, tail - root, 1.0), root, xp)
        log_ratio = log_ratio + root * xp.minimum(log_theta + 700, 0.0)
        log_mean = root * self._log_scale(xp) + xp.gammaln(1 + root) + log_ratio
        return xp.where(finite, xp.exp(log_mean), math.inf)


class Burr12(ScaledBurr):
    """G = log(1 + x^shape)."""

    name = "burr12"
    parameters = (SHAPE,)


class Lomax(ScaledBurr):
    """G = log(1 + x/scale)."""

    name = "lomax"
    parameters = (SCALE,)


class Pareto(Family):
    """G = log(x/location)."""

    name = "pareto"
    parameters = (Parameter("location", time_power=1, threshold=True),)

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(xp.log1p(xp.maximum(x - self.start, 0.0) / self.start))

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return -xp.log(x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return self.start * xp.exp(xp.exp(log_u))

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return xp.where(log_theta < 0, -self.start / xp.expm1(log_theta), math.inf)


class ModifiedWeibull(Family):
    """G = x^shape·exp(rate·x)."""

    name = "modified_weibull"
    parameters = (SHAPE, Parameter("rate", time_power=-1, zero_allowed=True))

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return self["shape"] * xp.log(x) + self["rate"] * x

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        shape, growth = self["shape"], self["rate"] * x
        return log_power_slope(x, shape, xp) + growth + xp.log1p(growth / shape)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        log_weibull = log_u / self["shape"]
        z = log_weibull + xp.log(xp.maximum(self["rate"] / self["shape"], 1e-300))
        return xp.where(z > 1e299, math.inf, xp.exp(log_weibull - xp.exp(log_omega(z, xp))))


class Ljubo(Family):
    """G = x - location + weight·log((x + offset)/(location + offset))."""

    name = "ljubo"
    parameters = (
        LOCATION,
        Parameter("weight", time_power=1, zero_allowed=True),
        Parameter("offset", time_power=1),
    )

    def transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        age = xp.maximum(x - self.start, 0.0)
        return age + self["weight"] * xp.log1p(age / (self.start + self["offset"]))

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(self.transform(x, xp))

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log1p(self["weight"] / (x + self["offset"]))

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        u, base = xp.exp(log_u), self.start + self["offset"]
        weight = xp.maximum(self["weight"], 1e-30 * base)
        shifted = weight * xp.exp(log_omega((u + base) / weight + xp.log(base / weight), xp))
        # Near the location the subtraction leaves no digits. The tangent there is a lower bound
        # as G is concave, and Newton's method restores the digits from either start.
        tangent = u / (1 + weight / base)
        age = xp.where(tangent < 1e-6 * base, tangent, shifted - base)
        for _ in range(2):
            age = age - (age + weight * xp.log1p(age / base) - u) / (1 + weight / (base + age))
        return xp.where(u > 1e250, u, self.start + age)


class LinearExponential(Family):
    """G = x + slope·x²/2."""

    name = "linear_exponential"
    parameters = (Parameter("slope", time_power=-1, zero_allowed=True),)

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(x) + xp.log1p(self["slope"] * x / 2)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log1p(self["slope"] * x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        half = xp.exp(-log_u / 2)
        return 2 / (half * (half + xp.sqrt(half * half + 2 * self["slope"])))


class PowerWeibull(Family):
    """G = (1 + x^shape)^power - 1."""

    name = "power_weibull"
    parameters = (SHAPE, Parameter("power"))

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        inner = log_softplus(self["shape"] * xp.log(x), xp)
        return log_expm1_exp(xp.log(self["power"]) + inner, xp)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        outer = xp.log(self["power"]) + (self["power"] - 1) * xp.softplus(self["shape"] * xp.log(x))
        return outer + log_power_slope(x, self["shape"], xp)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        inner = log_softplus(log_u, xp) - xp.log(self["power"])
        return xp.exp(log_expm1_exp(inner, xp) / self["shape"])


class Gompertz(Family):
    """G = (exp(rate·x) - 1)/rate."""

    name = "gompertz"
    parameters = (Parameter("rate", time_power=-1),)

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        growth = self["rate"] * x
        return growth + xp.log1mexp(-growth) - xp.log(self["rate"])

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return self["rate"] * x

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.softplus(log_u + xp.log(self["rate"])) / self["rate"]


class Chen(Family):
    """G = exp(x^shape) - 1."""

    name = "chen"
    parameters = (SHAPE,)

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return log_expm1_exp(self["shape"] * xp.log(x), xp)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return log_power_slope(x, self["shape"], xp) + x ** self["shape"]

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(log_softplus(log_u, xp) / self["shape"])
