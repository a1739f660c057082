"""The falling (exponentiated) families, for which F(x) = F0(x)^σ, G = -log F0 and σ = 1/θ."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, where, with_limits
from bayespt.errors import DataError
from bayespt.families.base import SCALE, SHAPE, Family, PowerFamily
from bayespt.families.rising import Exponential, Lomax, Rayleigh, Weibull
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import log_cdf_exp, log_rising, other_tail


class _Exponentiated(Family):
    """F0 is a rising family at one value of its own θ, applied to x/scale."""

    rising = False

    @abstractmethod
    def _baseline(self, xp: Namespace) -> tuple[Family, Values]:
        """The rising family, and its log θ."""

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        baseline, log_theta = self._baseline(xp)
        return other_tail(baseline.log_transform(x / self["scale"], xp) - log_theta, xp)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        baseline, log_theta = self._baseline(xp)
        scaled = x / self["scale"]
        z = baseline.log_transform(scaled, xp) - log_theta
        log_hazard = baseline.log_slope(scaled, xp) - log_theta - xp.log(self["scale"])
        return log_hazard - xp.exp(z) - log_cdf_exp(z, xp)

    def log_relative_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        baseline, log_theta = self._baseline(xp)
        scaled = x / self["scale"]
        log_hazard = baseline.log_slope(scaled, xp) - log_theta - xp.log(self["scale"])
        # Past the clamp, G equals the baseline's reliability to every digit.
        z = xp.minimum(baseline.log_transform(scaled, xp) - log_theta, 4.0)
        return log_hazard - xp.exp(z) - log_cdf_exp(z, xp) - other_tail(z, xp)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        baseline, log_theta = self._baseline(xp)
        return self["scale"] * baseline.inverse(other_tail(log_u, xp) + log_theta, xp)


class ExponentiatedExponential(_Exponentiated):
    """F0 = 1 - exp(-x/scale)."""

    name = "exponentiated_exponential"
    parameters = (SCALE,)

    def _baseline(self, xp: Namespace) -> tuple[Family, Values]:
        return Exponential(), 0.0


class ExponentiatedWeibull(_Exponentiated):
    """F0 = 1 - exp(-(x/scale)^shape)."""

    name = "exponentiated_weibull"
    parameters = (SHAPE, SCALE)

    def _baseline(self, xp: Namespace) -> tuple[Family, Values]:
        return Weibull().given(shape=self["shape"]), 0.0


class ExponentiatedRayleigh(_Exponentiated):
    """F0 = 1 - exp(-(x/scale)²)."""

    name = "exponentiated_rayleigh"
    parameters = (SCALE,)

    def _baseline(self, xp: Namespace) -> tuple[Family, Values]:
        return Rayleigh(), 0.0


class ExponentiatedLomax(_Exponentiated):
    """F0 = 1 - (1 + x/scale)^-shape."""

    name = "exponentiated_lomax"
    parameters = (SHAPE, SCALE)

    def _baseline(self, xp: Namespace) -> tuple[Family, Values]:
        return Lomax().given(scale=np.float64(1)), -xp.log(self["shape"])

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        finite = self["shape"] > 1
        root = xp.where(finite, 1 / self["shape"], 0.5)
        log_ratio = xp.gammaln(1 - root) + log_rising(1 - root + xp.exp(-log_theta), root, xp)
        return xp.where(finite, self["scale"] * xp.expm1(log_ratio), math.inf)


class InverseWeibull(PowerFamily):
    """F0 = exp(-x^-shape), the Fréchet law."""

    name = "inverse_weibull"
    rising = False

    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return -xp.log(x)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(self["shape"]) - (self["shape"] + 1) * xp.log(x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(-log_u / self["shape"])

    @property
    def exponent(self) -> Values:
        return -self["shape"]

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {**super().conventional(log_theta), "scale": self.inverse(log_theta)}


class ExponentiatedSciPy(Family):
    """F0 is a frozen continuous SciPy distribution."""

    name = "exponentiated"
    rising = False

    def __init__(self, baseline: Any) -> None:
        super().__init__()
        needed = ("dist", "logcdf", "logsf", "logpdf", "ppf", "isf", "support")
        if not all(hasattr(baseline, name) for name in needed) or not hasattr(baseline.dist, "pdf"):
            raise DataError(
                "The baseline must be a frozen continuous SciPy distribution, such as "
                f"scipy.stats.lognorm(0.5, scale=100), not {baseline!r}."
            )
        if np.ndim(baseline.support()[0]) or np.isnan(baseline.support()[0]):
            raise DataError("The baseline's parameters must be single numbers that it accepts.")
        self.baseline = baseline

    @with_limits
    def _log_transform(self, x: Array) -> Array:
        log_sf = self.baseline.logsf(x)
        upper = other_tail(np.log(-log_sf), NUMPY)
        return where(log_sf < -1, upper, np.log(-self.baseline.logcdf(x)))

    @with_limits
    def _log_slope(self, x: Array) -> Values:
        return self.baseline.logpdf(x) - self.baseline.logcdf(x)

    @with_limits
    def _inverse(self, log_u: Array) -> Array:
        u = floats(np.exp(log_u))
        x = where(u < 1, self.baseline.isf(-np.expm1(-u)), self.baseline.ppf(np.exp(-u)))
        # Far down a tail without an end, F0 underflows though its log does not.
        if (lost := (x == -np.inf) & np.isfinite(u)).any():
            edge = self.baseline.ppf(1e-100)
            step = self.baseline.median() - edge
            depth = solve_increasing(
                lambda y: np.log(-self.baseline.logcdf(edge - step * np.exp(y)) / u[lost])
            )
            x[lost] = edge - step * np.exp(np.nan_to_num(depth, nan=np.inf))
        return x

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(self._log_transform, x)

    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(self._log_slope, x)

    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        return xp.apply(self._inverse, log_u)

    @property
    def start(self) -> float:
        return float(self.baseline.support()[0])

    def __repr__(self) -> str:
        shown = [f"{value:g}" for value in self.baseline.args]
        shown += [f"{name}={value:g}" for name, value in self.baseline.kwds.items()]
        return f"exponentiated({self.baseline.dist.name}({', '.join(shown)}))"
