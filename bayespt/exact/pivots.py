"""The laws of total/θ, on which every exact test, interval, posterior and risk rests."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.numerics.batches import labelled


@with_limits
def _stirling_error(k: Values) -> Array:
    """log Γ(k) less Stirling's formula, by its series where the two would cancel."""
    k = floats(k)
    series = np.polyval([1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], k**-2) / k
    direct = special.gammaln(k) - (k - 0.5) * np.log(k) + k - np.log(2 * np.pi) / 2
    return where(k < 15, direct, series)


def _once_each(function: Callable[..., Array], *arguments: Values) -> Array:
    """A slow elementwise function. If only one argument varies, its repeats are not redone."""
    long = [i for i, values in enumerate(arguments) if np.ndim(values)]
    if len(long) != 1 or np.size(arguments[at := long[0]]) < 256:
        return function(*arguments)
    which, count = labelled(given := np.ravel(arguments[at]))
    values = np.empty(count)
    values[which] = given
    found = function(*arguments[:at], values, *arguments[at + 1 :])
    return floats(found[which]).reshape(np.shape(arguments[at]))


def _poisson_sum(events: Values, x: Array) -> Array:
    """P(Gamma(events) > x) for one small whole number, far quicker than SciPy. Otherwise NaN."""
    if np.ndim(events) or events % 1 or not 1 <= events <= 128:
        return np.full(x.shape, np.nan)
    total = np.zeros(x.shape)
    for term in special.rgamma(np.arange(events, 0, -1)):
        total *= x
        total += term
    total *= np.exp(-x)
    return total


@dataclass(frozen=True)
class GammaPivot:
    """S/θ ~ Gamma(events, 1). With no events it is 0 for certain."""

    events: Values

    @property
    def centre(self) -> Values:
        """The value of total/θ at the maximum-likelihood θ."""
        return self.events

    @property
    def spread(self) -> Array:
        """Roughly the standard deviation of the pivot's log."""
        return floats(floats(self.events) ** -0.5)

    @property
    def log_peak(self) -> Array:
        """The log density of y = log(pivot/centre) at its mode, which is 0."""
        return floats(
            np.log(self.events / (2 * np.pi)) / 2 - _once_each(_stirling_error, self.events)
        )

    def log_shape(self, y: Values, exp_y: Values) -> Array:
        """The log density of y, less `log_peak`."""
        return floats(self.events * (y - exp_y + 1))

    def decay(self, y: Values) -> Array:
        """The leading term of -`log_shape` far out in a tail, which decides what moments exist."""
        return floats(self.events * np.where(y < 0, -y, np.exp(y)))

    @with_limits
    def log_moment(self, power: Values) -> Array:
        """log E (pivot/centre)^power, which keeps its digits for any number of events."""
        k = floats(self.events)
        stirling = (k + power - 0.5) * np.log1p(power / k) - power
        errors = _stirling_error(k + power) - _stirling_error(k)
        return np.where(k + power > 0, stirling + errors, np.inf)

    def cdf(self, x: Values) -> Array:
        return np.where(self.events > 0, special.gammainc(self.events, x), 1.0)

    def sf(self, x: Values) -> Array:
        return np.where(self.events > 0, special.gammaincc(self.events, x), 0.0)

    @with_limits
    def smaller_tail(self, x: Values) -> Array:
        """The smaller of `cdf` and `sf`, at the cost of one of them or less."""
        events, x = np.broadcast_arrays(self.events, floats(x))
        tail = _poisson_sum(self.events, x)
        left = ~((tail < 0.99) & (x < 600))  # where that sum has no digits of the smaller tail
        low, high = left & (x < events), left & ~(x < events)
        tail[low] = special.gammainc(events[low], x[low])
        tail[high] = special.gammaincc(events[high], x[high])
        return floats(np.minimum(tail, 1 - tail))

    def ppf(self, q: Values) -> Array:
        return np.where(self.events > 0, _once_each(special.gammaincinv, self.events, q), 0.0)

    def isf(self, q: Values) -> Array:
        return np.where(self.events > 0, _once_each(special.gammainccinv, self.events, q), 0.0)


@dataclass(frozen=True)
class RatioPivot:
    """(S1/S2)/(θ1/θ2): the ratio of two independent gammas, or F(2·k1, 2·k2) times k1/k2."""

    events: Values
    stress_events: Values

    @property
    @with_limits
    def centre(self) -> Values:
        """The value of total/θ at the maximum-likelihood θ."""
        return floats(self.events) / self.stress_events

    @property
    def spread(self) -> Array:
        """Roughly the standard deviation of the pivot's log."""
        return floats(np.sqrt(1 / floats(self.events) + 1 / floats(self.stress_events)))

    @property
    def log_peak(self) -> Array:
        """The log density of y = log(pivot/centre) at its mode, which is 0."""
        a, b = self.events, self.stress_events
        return floats(GammaPivot(a).log_peak + GammaPivot(b).log_peak - GammaPivot(a + b).log_peak)

    def log_shape(self, y: Values, exp_y: Values) -> Array:
        """The log density of y, less `log_peak`."""
        a, b = self.events, self.stress_events
        return floats(a * y - (a + b) * np.log(b / (a + b) + a / (a + b) * exp_y))

    def decay(self, y: Values) -> Array:
        """The leading term of -`log_shape` far out in a tail, which decides what moments exist."""
        return floats(np.where(y < 0, -self.events, self.stress_events) * y)

    def _or_limits(self, values: Array, no_events: float, no_stress_events: float) -> Array:
        inner = np.where(self.stress_events > 0, values, no_stress_events)
        return np.where(self.events > 0, inner, no_events)

    @with_limits
    def _tails(self, x: Values) -> tuple[Array, Array]:
        """Both tails, from whichever of x/(1 + x) and 1/(1 + x) is small and so has its digits."""
        small = floats(x) < 1
        share = np.where(small, x, 1.0) / (1 + x)
        a = np.where(small, self.events, self.stress_events)
        b = np.where(small, self.stress_events, self.events)
        near, far = special.betainc(a, b, share), special.betaincc(a, b, share)
        return np.where(small, near, far), np.where(small, far, near)

    def cdf(self, x: Values) -> Array:
        return self._or_limits(self._tails(x)[0], 1.0, 0.0)

    def sf(self, x: Values) -> Array:
        return self._or_limits(self._tails(x)[1], 0.0, 1.0)

    @with_limits
    def smaller_tail(self, x: Values) -> Array:
        """The smaller of `cdf` and `sf`, at the cost of one of them."""
        low = x < self.centre
        a = np.where(low, self.events, self.stress_events)
        b = np.where(low, self.stress_events, self.events)
        tail = special.betainc(a, b, 1 / (1 + np.where(low, 1 / floats(x), x)))
        return floats(np.minimum(tail, 1 - tail))

    @with_limits
    def ppf(self, q: Values) -> Array:
        return self._or_limits(_ratio_quantile(self.events, self.stress_events, q), 0, np.inf)

    @with_limits
    def isf(self, q: Values) -> Array:
        return self._or_limits(1 / _ratio_quantile(self.stress_events, self.events, q), 0, np.inf)


def _ratio_quantile(a: Values, b: Values, q: Values) -> Array:
    """SciPy's inverses return NaN at some tiny q, where the tail is x^a/(a·B(a, b)) anyway."""
    quantile = _once_each(special.betaincinv, a, b, q) / _once_each(special.betainccinv, b, a, q)
    if not np.isnan(quantile).any():
        return floats(quantile)
    leading = np.exp((np.log(q * a) + special.betaln(a, b)) / a)
    return where(np.isnan(quantile) & (q < 1e-30), leading, quantile)


Pivot: TypeAlias = GammaPivot | RatioPivot


def between(pivot: Pivot, least: Values, most: Values) -> Array:
    """The probability of a stretch, from the tail in which the difference keeps its digits."""
    upper = least > pivot.centre
    mass = np.where(upper, pivot.sf(least) - pivot.sf(most), pivot.cdf(most) - pivot.cdf(least))
    return floats(np.maximum(mass, 0.0))


def at_logit(pivot: Pivot, logit: Array) -> Array:
    """The quantile at probability expit(logit), accurate in both tails."""
    tail = special.expit(-np.abs(logit))
    return np.where(logit < 0, pivot.ppf(tail), pivot.isf(tail))
