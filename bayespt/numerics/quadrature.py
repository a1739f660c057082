"""Means over a probability, by the tanh-sinh rule."""

from collections.abc import Callable

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits


def _tanh_sinh(step: float, reach: float) -> tuple[Array, Array]:
    t = np.arange(-reach, reach + step / 2, step)
    logit = np.pi * np.sinh(t)
    return logit, step * np.pi * np.cosh(t) * special.expit(logit) * special.expit(-logit)


_LOGITS, _WEIGHTS = _tanh_sinh(1 / 32, 6.0)


@with_limits
def terms_over_probability(function: Callable[[Array], Array], ndim: int) -> Array:
    """The terms that add up to the mean of a function of a uniform variable.

    The function receives the variable as a logit. The nodes come along a new first axis, ahead of
    `ndim` others, and reach tail probabilities of 1e-275.
    """
    shape = (-1,) + (1,) * ndim
    return floats(function(_LOGITS.reshape(shape)) * _WEIGHTS.reshape(shape))


@with_limits
def average_over_probability(function: Callable[[Array], Array], ndim: int) -> Array:
    """The sum of `terms_over_probability`, or inf if they have not died away at the ends."""
    terms = terms_over_probability(function, ndim)
    ends = np.maximum(np.abs(terms[0]), np.abs(terms[-1]))
    return np.where(ends > 1e-10 * np.abs(terms).sum(axis=0), np.inf, terms.sum(axis=0))
