"""Families whose θ is a scale: each is given by the law of its standardised log life."""

from abc import ABC, abstractmethod

from bayespt.arrays import NUMPY, Array, Namespace, Values
from bayespt.families.base import LifeFamily


class ScaleFamily(LifeFamily):
    """log X = log θ + s·Z, for a standard Z that may depend on the other parameters.

    A subclass writes the log cumulative hazard of Z, its log hazard and the inverse against `xp`.
    With a `spread_power` of 1 its one parameter is s, and with -1 it is 1/s. With 0, s is 1. The
    hazard of Z must not fall, or the failure rate of X would not be monotone in θ.
    """

    @abstractmethod
    def standard_log_cumulative_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        """log(-log P(Z > z))."""

    @abstractmethod
    def standard_log_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        """The log of the density of Z over P(Z > z)."""

    @abstractmethod
    def standard_inverse(self, log_h: Values, xp: Namespace = NUMPY) -> Values:
        """The z at which the log cumulative hazard is `log_h`."""

    def standard_log_reliability(self, z: Values, xp: Namespace = NUMPY) -> Values:
        """log P(Z > z). Override it if it is quicker than by way of the cumulative hazard."""
        return -xp.exp(self.standard_log_cumulative_hazard(z, xp))

    @property
    def spread(self) -> Values:
        """s."""
        return self[self.parameters[0].name] ** self.spread_power if self.spread_power else 1.0

    @property
    def width(self) -> Values:
        """Roughly the standard deviation of the log life."""
        return self.spread

    def _standardised(self, x: Values, log_theta: Values, xp: Namespace) -> Values:
        return (xp.log(x) - log_theta) / self.spread

    def log_cumulative_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.standard_log_cumulative_hazard(self._standardised(x, log_theta, xp), xp)

    def log_tail(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.standard_log_reliability(self._standardised(x, log_theta, xp), xp)

    def log_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        z = self._standardised(x, log_theta, xp)
        return self.standard_log_hazard(z, xp) - (xp.log(x) + xp.log(self.spread))

    def time_at(self, log_h: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return xp.exp(log_theta + self.spread * self.standard_inverse(log_h, xp))

    def log_theta_at(self, x: Values, log_h: Values, xp: Namespace = NUMPY) -> Values:
        return xp.log(x) - self.spread * self.standard_inverse(log_h, xp)

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        return {"scale": NUMPY.exp(log_theta)}


class Concave(ABC):
    """A family whose Z has a concave log density, with derivatives for Newton's method."""

    @staticmethod
    @abstractmethod
    def standard_terms(z: Array, failed: bool) -> tuple[Array, Array, Values]:
        """The log density of Z, or else log P(Z > z); its slope; and minus its curvature."""


def has_scale(family: LifeFamily) -> bool:
    """Whether a change of θ only stretches time, so that the law is smooth in the log of it."""
    return isinstance(family, ScaleFamily) or bool(family.spread_power)
