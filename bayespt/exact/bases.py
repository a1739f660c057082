"""The bases: estimators that need no guess, as vectorised functions of a sufficient statistic.

The same functions estimate from data and are integrated for the exact risk. They return NaN
where the estimator does not exist.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact import confidence, conjugate
from bayespt.exact.credible import Posterior
from bayespt.exact.pivots import GammaPivot
from bayespt.exact.quantities import Quantity
from bayespt.exact.statistic import PairTotals, Statistic
from bayespt.notes import sentence


@dataclass(frozen=True)
class Settings:
    """What the user chose that a base or a rule may depend on. Any field may be an array."""

    alpha: Values = 0.05
    prior: Statistic | None = None
    """The prior as the data that it is worth: nu events in a total mu."""
    nu: Values | None = None
    """The shape of the prior that `eb` holds fixed."""
    weight: Values = 0.5
    min_efficiency: Values = 0.8
    scale: Values | None = None
    """The factor c of `scaled`."""


Base = Callable[[Statistic, Quantity, Settings], Array]


def posterior(statistic: Statistic, settings: Settings) -> Posterior:
    """The posterior under the user's prior."""
    if settings.prior is None:
        raise DataError(sentence("no_prior"))
    return Posterior.of(statistic, settings.prior)


def mle(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The quantity at θ = S/k."""
    return quantity.value(confidence.maximum_likelihood(statistic))


def umvue(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The unbiased estimator of least variance, for a test stopped by a failure."""
    if np.all(statistic.by_time):
        return np.nan * mle(statistic, quantity, settings)
    return np.where(statistic.by_time, np.nan, quantity.unbiased(statistic))


def bayes(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The posterior mean."""
    return _finite(posterior(statistic, settings).mean(quantity))


@with_limits
def median(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The posterior median, which exists even where the mean does not."""
    return quantity.value(posterior(statistic, settings).theta(0.5))


def eb(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The posterior mean under the prior fitted to this one sample: the MLE, unless nu is fixed."""
    theta = confidence.maximum_likelihood(statistic)
    if settings.nu is None:
        value = quantity.value(theta)
    else:
        prior = conjugate.likeliest_prior(statistic, settings.nu)
        value = _finite(quantity.mean(conjugate.update(statistic, prior)))
    return np.where(np.isfinite(theta) & (theta > 0), value, np.nan)


def scaled(statistic: Statistic, quantity: Quantity, settings: Settings) -> Array:
    """The quantity at θ = c·S/k."""
    return quantity.value(
        scale_factor(statistic, settings) * confidence.maximum_likelihood(statistic)
    )


@with_limits
def scale_factor(statistic: Statistic, settings: Settings) -> Values:
    """The user's c, or the share of the MLE's variance inside the acceptance region.

    A pair has no such default.

    >>> from bayespt.exact.statistic import Totals
    >>> round(float(scale_factor(Totals(4, 1.0), Settings(alpha=0.01))), 6)
    0.897436
    """
    if settings.scale is not None:
        return settings.scale
    if isinstance(statistic, PairTotals):
        raise NoEstimateError(sentence("scaled_needs_factor"))
    k, alpha = floats(statistic.events), settings.alpha
    pivot = GammaPivot(k)

    def boundary_term(x: Array) -> Array:
        density = np.exp(pivot.log_peak + pivot.log_shape(np.log(x / k), x / k))
        return floats(density * (x - k + 1) / k)

    return 1 - alpha - boundary_term(pivot.isf(alpha / 2)) + boundary_term(pivot.ppf(alpha / 2))


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


BASES: dict[str, Base] = {base.__name__: base for base in (mle, umvue, bayes, median, eb, scaled)}
WITH_PRIOR = (bayes, median)
"""The bases that use the user's prior. The others follow a change in the scale of the totals."""
