"""The exact test and interval for θ, from a sufficient statistic."""

from typing import NamedTuple, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.quantities import Quantity
from bayespt.exact.statistic import Statistic

_INTERVAL_SIDES = ("both", "lower", "upper")


class Tails(NamedTuple):
    """The probability that an interval for the target leaves out below it and above it.

    An end with a tail of 0 is the limit of the target's range.
    """

    below: Values
    above: Values

    @classmethod
    def of(cls, level: Values, side: str = "both") -> Self:
        """The tails of an equal-tail interval, or of a "lower" or an "upper" bound."""
        miss = 1 - level
        options = {"both": (miss / 2, miss / 2), "lower": (miss, 0.0), "upper": (0.0, miss)}
        return cls(*options[arguments.choice("side", side, _INTERVAL_SIDES)])

    def of_theta(self, quantity: Quantity) -> "Tails":
        """The tails of the same interval for θ."""
        return Tails(where(quantity.increasing, *self), where(quantity.increasing, *self[::-1]))


@with_limits
def maximum_likelihood(statistic: Statistic) -> Array:
    """θ̂ = S/k, which is inf when nothing has failed."""
    return floats(floats(statistic.total) / statistic.pivot.centre)


@with_limits
def interval(statistic: Statistic, quantity: Quantity, tails: Tails) -> tuple[Array, Array]:
    """The confidence interval for the quantity, or the credible one if given a posterior."""
    rises = quantity.increasing
    below, above = tails.of_theta(quantity)
    least = quantity.value(statistic.total / statistic.lower_pivot.isf(below))
    most = quantity.value(statistic.total / statistic.upper_pivot.ppf(above))
    return np.where(rises, least, most), np.where(rises, most, least)


@with_limits
def p_value(statistic: Statistic, theta: Values) -> Array:
    """Twice the smaller tail. It is below α exactly when θ is outside the 1 - α interval."""
    x = statistic.total / floats(theta)
    smaller = np.minimum(statistic.upper_pivot.cdf(x), statistic.lower_pivot.sf(x))
    return floats(np.minimum(2 * smaller, 1.0))


def acceptance(statistic: Statistic, theta: Values, alpha: Values) -> tuple[Array, Array]:
    """The least and the greatest total at which the test accepts θ."""
    least, most = statistic.upper_pivot.ppf(alpha / 2), statistic.lower_pivot.isf(alpha / 2)
    return theta * least, theta * most
