"""The likelihood of a fleet with each unit's θ integrated out, and its global maximum.

The coordinates are log ν and the log of the mean rate ν/μ over the pooled rate Σk/ΣS. Neither
depends on the time unit, and the boundary ν = inf is the ordinary point where the second is 0.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.numerics.roots import solve_increasing
from bayespt.numerics.stable import log_rising

_ORDER = 12
SCAN = np.linspace(0, 1, 64)
_NOISE = 1e-10  # a gain over the boundary that rounding could have made


@dataclass(frozen=True)
class BestPrior:
    """The prior that makes each fleet of a batch most likely. Without failures it is NaN."""

    nu: Array
    """inf on the boundary."""
    log_rate: Array
    """log(ν/μ), which is finite on the boundary too."""
    log_marginal: Array
    gain: Array
    """The log marginal likelihood above that of the boundary."""

    @property
    def at_boundary(self) -> Array:
        return np.asarray(np.isinf(self.nu))

    @property
    def log_mu(self) -> Array:
        return floats(np.log(self.nu) - self.log_rate)


class Marginal(ABC):
    """A fleet's likelihood of (ν, rate), and the search for its global maximum.

    The properties are laid out as (*batch, 1), and the methods take (*batch, points).
    """

    @property
    @abstractmethod
    def size(self) -> Array:
        """The number of units."""

    @property
    @abstractmethod
    def failures(self) -> Array:
        """The events that tell of the rate."""

    @property
    def largest_term(self) -> Array:
        """The size of the terms that cancel in `gain`, which sets its rounding error."""
        return self.failures

    @property
    @abstractmethod
    def log_pooled_rate(self) -> Array:
        """The best rate on the boundary, from which `rate` is measured."""

    @property
    @abstractmethod
    def pooled(self) -> Array:
        """The log likelihood on the boundary."""

    @property
    @abstractmethod
    def scan(self) -> Array:
        """Values of log ν from below any peak to where units no longer differ."""

    @abstractmethod
    def gain(self, rate: Array, log_nu: Array) -> Array:
        """The log marginal likelihood above that of the boundary."""

    @abstractmethod
    def best_rate(self, log_nu: Array) -> tuple[Array, Array]:
        """The one maximum over the rate at each ν, and the curvature there."""

    @abstractmethod
    def _slope(self, log_nu: Array) -> Array:
        """The derivative of the profile, over ν."""

    def profile(self, log_nu: Array) -> Array:
        """The gain at the best rate."""
        return self.gain(self.best_rate(log_nu)[0], log_nu)

    @with_limits
    def peak(self, nu: float | None = None) -> BestPrior:
        """The global maximum, or the maximum at a fixed ν."""
        log_nu = self._local_maxima() if nu is None else np.full(self.size.shape, np.log(nu))
        rate = self.best_rate(log_nu)[0]
        gain = self.gain(rate, log_nu)
        best = np.argmax(np.nan_to_num(gain, nan=-np.inf), axis=-1, keepdims=True)
        log_nu, rate, gain = (np.take_along_axis(x, best, -1) for x in (log_nu, rate, gain))
        found = np.full(gain.shape, nu or np.nan)
        if nu is None:
            inside = gain > _NOISE + 1e-13 * self.largest_term
            found = np.where(inside, np.exp(log_nu), np.inf)
            rate, gain = np.where(inside, rate, 0.0), np.where(inside, gain, 0.0)
        parts = found, rate + self.log_pooled_rate, gain + self.pooled, gain
        return BestPrior(*(np.where(self.failures > 0, part, np.nan)[..., 0] for part in parts))

    def _local_maxima(self) -> Array:
        """The two highest peaks of the profile over ν. A missing one stays at a scanned value."""
        heights = self.profile(self.scan)
        middle = heights[..., 1:-1]
        peaked = (middle >= heights[..., :-2]) & (middle > heights[..., 2:])
        order = np.argsort(np.where(peaked, -middle, np.inf), axis=-1)[..., :2]
        real, start = (np.take_along_axis(x, order, -1) for x in (peaked, self.scan[..., 1:]))
        step = self.scan[..., 1:2] - self.scan[..., :1]

        def descent(log_nu: Array) -> Array:
            near = np.clip(log_nu, start - step, start + step)
            slope = self._slope(near) * np.exp(near)
            return np.where(real & (near == log_nu) & (np.abs(slope) > 1e-11), -slope, 0.0)

        root = solve_increasing(descent, start, step / 3.001)
        return np.where(np.abs(root - start) <= step, root, start)


@dataclass(frozen=True)
class GammaPoisson(Marginal):
    """Σ over units of ν·log μ + log Γ(k + ν) - log Γ(ν) - (k + ν)·log(S + μ).

    The fields are laid out as (*batch, 1, units).
    """

    log_expected: Array
    """The log of the failures that a unit would have at the pooled rate."""
    units: Array
    events: Array
    """The weights of those values: how many units, and how many failures, each stands for."""
    counts: Array
    repeats: Array
    """Values of k, and how many units have each."""
    _log_pooled_rate: Array

    @classmethod
    @with_limits
    def of(cls, events: Values, log_total: Values) -> Self:
        """From each unit's k and log S along a last axis, behind any batch of fleets."""
        k, log_total = np.broadcast_arrays(floats(events), floats(log_total))
        log_rate = np.log(k.sum(axis=-1)) - np.logaddexp.reduce(log_total, axis=-1)
        spread = log_total + log_rate[..., None]
        columns = [spread, np.ones(k.shape), k, k, np.ones(k.shape)]
        if k.ndim == 1 and k.size > 4 * _ORDER and k.any():
            columns = [*condensed(spread, k), *np.unique(k, return_counts=True)]
        spread, units, weights, counts, repeats = (column[..., None, :] for column in columns)
        return cls(spread, units, weights, counts, repeats, log_rate[..., None])

    @cached_property
    def size(self) -> Array:
        return floats(self.repeats.sum(axis=-1))

    @cached_property
    def failures(self) -> Array:
        return floats((self.repeats * self.counts).sum(axis=-1))

    @property
    def log_pooled_rate(self) -> Array:
        return self._log_pooled_rate

    @property
    def pooled(self) -> Array:
        return floats(self.failures * (self.log_pooled_rate - 1))

    def _terms(self, rate: Array, log_nu: Array) -> tuple[Array, Array]:
        """log(S/μ), and the weights k + ν."""
        weights = self.events + self.units * np.exp(log_nu)[..., None]
        return self.log_expected + (rate - log_nu)[..., None], weights

    @with_limits
    def gain(self, rate: Array, log_nu: Array) -> Array:
        z, nu = self.log_expected + (rate - log_nu)[..., None], np.exp(log_nu)
        rising = np.vecdot(log_rising(nu[..., None], self.counts, NUMPY), self.repeats)
        # The terms in k and in ν stay apart, since a tiny ν matters where the rate is huge.
        shared = np.log1p(np.exp(-np.abs(z)))
        own = np.vecdot(shared + np.maximum(-z, 0), self.events)
        borrowed = nu * np.vecdot(shared + np.maximum(z, 0), self.units)
        return floats(np.vecdot(1 - self.log_expected, self.events) + rising - own - borrowed)

    @with_limits
    def best_rate(self, log_nu: Array) -> tuple[Array, Array]:
        """The one maximum over the rate at each ν, and the curvature there.

        The weighted mean of S/(S + μ) has to equal Σk/Σ(k + ν). Its logit is nearly linear in
        the rate, so Newton's method needs few steps, and a bracket keeps it safe. Every fit of a
        fleet spends most of its time here, and `solve_increasing` would take twice as long.
        """
        odds = np.log(self.failures / self.size)
        low, high = odds - self.log_expected.max(axis=-1), odds - self.log_expected.min(axis=-1)
        rate = np.zeros(np.broadcast_shapes(odds.shape, log_nu.shape))
        for _ in range(200):
            z, weights = self._terms(rate, log_nu)
            own, borrowed = special.expit(z), special.expit(-z)
            up, down, curvature = (np.vecdot(x, weights) for x in (own, borrowed, own * borrowed))
            excess = np.log(up / down) - odds + log_nu
            if not np.any(np.abs(excess) > 1e-11 + 1e-14 * np.abs(rate)):
                break
            low, high = np.where(excess < 0, rate, low), np.where(excess > 0, rate, high)
            newton = rate - excess / (curvature / up + curvature / down)
            inside = (newton > low - 1e-12) & (newton < high + 1e-12)
            rate = np.where(inside, newton, (low + high) / 2)
        return rate, floats(curvature)

    def _slope(self, log_nu: Array) -> Array:
        z, _ = self._terms(self.best_rate(log_nu)[0], log_nu)
        nu = np.exp(log_nu)[..., None]
        rising = np.vecdot(special.digamma(nu + self.counts) - special.digamma(nu), self.repeats)
        return floats(rising - np.vecdot(NUMPY.softplus(z), self.units))

    @cached_property
    @with_limits
    def scan(self) -> Array:
        failed = np.vecdot(self.counts > 0, self.repeats) / self.size
        span = np.ptp(self.log_expected, axis=-1) + np.log(self.size * self.failures)
        low, high = np.log(failed / (5 + span)) - 2, np.log(self.counts.max(axis=-1)) + 12
        return floats(low + (high - low) * SCAN)


def condensed(values: Array, events: Array) -> tuple[Array, Array, Array]:
    """A few points, with weights that give Σ f(value) and Σ k·f(value) to rounding error.

    That holds for any f as smooth as log(1 + exp(x)), which Chebyshev interpolation on panels of
    width 1 reproduces. One pass over the units then pays for every later evaluation.
    """
    panels, panel = np.unique(np.floor(values), return_inverse=True)
    if _ORDER * panels.size >= values.size:
        return values, np.ones(values.size), events
    nodes = chebyshev.chebpts1(_ORDER)
    to_nodes = np.linalg.inv(chebyshev.chebvander(nodes, _ORDER - 1))
    basis = chebyshev.chebvander(2 * (values - panels[panel]) - 1, _ORDER - 1).T
    units, failures = (
        (np.stack([np.bincount(panel, row * weight) for row in basis], -1) @ to_nodes).ravel()
        for weight in (1.0, events)
    )
    return (panels[:, None] + (nodes + 1) / 2).ravel(), units, failures


def fit_prior(events: Values, total: Values, nu: float | None = None) -> BestPrior:
    """(μ̂, ν̂) from each unit's k and S along a last axis, for any batch of fleets before it.

    >>> fit_prior([[2, 10], [2, 10]], [[1, 100], [20, 100]]).nu.round(1).tolist()
    [0.8, inf]
    """
    return GammaPoisson.of(events, np.log(total)).peak(nu)
