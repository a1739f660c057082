"""The gamma family."""

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.families.base import SHAPE
from bayespt.families.scale import ScaleFamily
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import log_cdf_exp, other_tail

_TINY = 1e-250
"""A tail below this is taken from a series, since SciPy has no logs of these functions."""
_FRACTION_TERMS = 24


class Gamma(ScaleFamily):
    """X/θ has the density x^(shape - 1)·exp(-x)/Γ(shape). Z is its log, and s is 1."""

    name = "gamma"
    parameters = (SHAPE,)

    @property
    def width(self) -> Values:
        return (1 + self["shape"]) ** 0.5 / self["shape"]

    def standard_log_cumulative_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return xp.smooth(_log_cumulative_hazard, z, self["shape"])

    def standard_log_hazard(self, z: Values, xp: Namespace = NUMPY) -> Values:
        return xp.smooth(_log_hazard, z, self["shape"])

    def standard_inverse(self, log_h: Values, xp: Namespace = NUMPY) -> Values:
        return xp.smooth(_inverse, log_h, self["shape"])

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self["shape"] * xp.exp(log_theta)


def _log_density(z: Array, shape: Array) -> Array:
    return floats(shape * z - np.exp(z) - special.gammaln(shape))


def _far_hazard(x: Array, shape: Array) -> Array:
    """The hazard of Z far above the mean, by Legendre's continued fraction."""
    rest = np.zeros(x.shape)
    for n in range(_FRACTION_TERMS, 0, -1):
        rest = n * (n - shape) / (x + 2 * n + 1 - shape - rest)
    return floats(x + 1 - shape - rest)


@with_limits
def _log_cumulative_hazard(z: Array, shape: Array) -> Array:
    z, shape = np.broadcast_arrays(floats(z), shape)
    x = np.exp(z)
    below = floats(special.gammainc(shape, x))
    log_h = floats(np.log(-np.log1p(-below)))
    if (late := (below > 0.99) & (x > _TINY)).any():
        a, above = shape[late], special.gammaincc(shape[late], x[late])
        log_above = np.log(above)
        if (far := above < _TINY).any():
            at = z[late][far]
            log_above[far] = _log_density(at, a[far]) - np.log(_far_hazard(np.exp(at), a[far]))
        log_h[late] = np.where(np.isinf(x[late]), z[late], np.log(-log_above))
    if (early := (below < _TINY) | (x <= _TINY)).any():
        a = shape[early]
        series = special.hyp1f1(1, a + 1, x[early]) / a
        log_h[early] = other_tail(np.log(-_log_density(z[early], a) - np.log(series)), NUMPY)
    return log_h


@with_limits
def _log_hazard(z: Array, shape: Array) -> Array:
    z, shape = np.broadcast_arrays(floats(z), shape)
    spent = np.exp(_log_cumulative_hazard(z, shape))
    log_hazard = floats(_log_density(z, shape) + spent)
    if (far := spent > -np.log(_TINY)).any():  # where those two cancel
        log_hazard[far] = np.where(
            z[far] > 700, z[far], np.log(_far_hazard(np.exp(z[far]), shape[far]))
        )
    return log_hazard


@with_limits
def _inverse(log_h: Array, shape: Array) -> Array:
    log_h, shape = np.broadcast_arrays(floats(log_h), shape)
    h, x, early = np.exp(log_h), np.empty(log_h.shape), log_h < 0
    x[early] = special.gammaincinv(shape[early], -np.expm1(-h[early]))
    x[~early] = special.gammainccinv(shape[~early], np.exp(-h[~early]))
    z = floats(np.log(x))
    if (lost := np.isfinite(log_h) & ((x < _TINY) | (h < _TINY) | (h > -np.log(_TINY)))).any():
        a, wanted = shape[lost], log_h[lost]
        start = (log_cdf_exp(wanted, NUMPY) + special.gammaln(a + 1)) / a
        start = np.where(h[lost] > -np.log(_TINY), np.log(h[lost] + a), start)
        z[lost] = start + solve_increasing(
            lambda shift: _log_cumulative_hazard(start + shift, a) - wanted, tolerance=1e-13
        )
    return z
