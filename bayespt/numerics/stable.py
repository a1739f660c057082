"""Compositions of log and exp that keep their digits in both tails, in any namespace.

Each branch is clamped to its own range, because a gradient sees the branch not taken.
"""

import numpy as np

from bayespt.arrays import Array, Namespace, Values, floats, with_limits

_EDGE = 37.0  # exp(-37) is below the precision of a double


def log_softplus(z: Values, xp: Namespace) -> Values:
    """log(log(1 + exp(z)))."""
    return xp.where(z < -_EDGE, z, xp.log(xp.softplus(xp.maximum(z, -_EDGE))))


def log_expm1_exp(z: Values, xp: Namespace) -> Values:
    """log(exp(exp(z)) - 1), the inverse of `log_softplus`."""
    return xp.exp(z) + log_cdf_exp(z, xp)


def log_cdf_exp(z: Values, xp: Namespace) -> Values:
    """log(1 - exp(-exp(z))): the log of one tail, from the log cumulative hazard of the other."""
    inside = xp.minimum(xp.maximum(z, -_EDGE), 7.0)
    return xp.where(z < -_EDGE, z, xp.log1mexp(-xp.exp(inside)))


def other_tail(z: Values, xp: Namespace) -> Values:
    """log(-log(1 - p)) from z = log(-log p). It is its own inverse."""
    edge = 3.65  # log(_EDGE), rounded up
    return xp.where(z > edge, -xp.exp(z), xp.log(-log_cdf_exp(xp.minimum(z, edge), xp)))


def log_omega(z: Values, xp: Namespace) -> Values:
    """The y that solves y + exp(y) = z, by Newton's method from a start that needs five steps."""
    z = xp.minimum(xp.maximum(z, -1e300), 1e300)
    y = xp.where(z < 1, z - xp.softplus(xp.minimum(z, 1.0)), xp.log(xp.maximum(z, 1.0)))
    for _ in range(6):
        y = y - (y + xp.exp(y) - z) / (1 + xp.exp(y))
    return y


def log_power_slope(x: Values, shape: Values, xp: Namespace) -> Values:
    """The log of the derivative of x^shape, which for a shape of 1 is defined at 0 too."""
    if not (isinstance(x, np.ndarray) and x.all()):  # this takes a log for each shape and each x
        x = xp.where(xp.maximum(x, abs(shape - 1)) <= 0, 1.0, x)
    return xp.log(shape) + (shape - 1) * xp.log(x)


def log_rising(a: Values, b: Values, xp: Namespace) -> Values:
    """log(Γ(a + b)/Γ(a)), by Stirling's series where the two log-gammas would cancel."""
    large = a > 1e3 * (1 + abs(b))
    small, big = xp.where(large, 1 + abs(b), a), xp.where(large, a, 1 + abs(b))
    series = b * xp.log(big) + (big + b - 0.5) * xp.log1p(b / big) - b - b / (12 * big * (big + b))
    return xp.where(large, series, xp.gammaln(small + b) - xp.gammaln(small))


@with_limits
def log_weighted_sum(log_values: Array, weights: Array) -> Array:
    """log Σ weights·exp(log_values) along the last axis. Weights may be negative or zero."""
    log_values = np.where(weights != 0, log_values, -np.inf)
    peak = np.max(log_values, axis=-1, initial=-np.inf, keepdims=True)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    total = np.sum(weights * np.exp(log_values - peak), axis=-1)
    return floats(np.log(np.maximum(total, 0.0)) + peak[..., 0])


@with_limits
def weighted_sum(values: Array, weights: Array) -> Array:
    """Σ weights·values along the last axis, where a zero weight silences any value."""
    if np.shape(values)[-1:] == np.shape(weights)[-1:]:
        total = np.vecdot(weights, values)
        if not np.isnan(total).any():
            return floats(total)
    return floats(np.sum(np.where(weights != 0, weights * values, 0.0), axis=-1))
