"""The posterior under the user's prior, robust or not, and its credible interval."""

from dataclasses import dataclass
from itertools import cycle, product
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.exact.conjugate import Doubted, update
from bayespt.exact.quantities import Quantity
from bayespt.exact.statistic import Statistic, Totals, by_group, joined
from bayespt.numerics.roots import solve_increasing


@with_limits
def _parts(data: Totals, prior: Totals) -> list[tuple[Values, Totals]]:
    """One group's posterior: the prior's own, and if that is doubted the data's alone."""
    (informed,) = by_group(update(data, prior))
    if not isinstance(prior, Doubted):
        return [(1.0, informed)]
    k, nu, ratio = data.events, prior.events, floats(data.total) / prior.total
    evidence = -k * np.log1p(1 / ratio) - nu * np.log1p(ratio) - special.betaln(k, nu)
    # Without failures the flat part has no finite weight.
    log_odds = where(k > 0, evidence - np.log(prior.doubt), np.nan)
    return [(special.expit(log_odds), informed), (special.expit(-log_odds), Totals(k, data.total))]


@dataclass(frozen=True)
class Posterior:
    """A mixture of laws θ = total/pivot, as (weight, law). A plain prior gives just one."""

    parts: tuple[tuple[Values, Statistic], ...]

    @classmethod
    def of(cls, statistic: Statistic, prior: Statistic) -> Self:
        groups = map(_parts, by_group(statistic), cycle(by_group(prior)))
        picks = (zip(*pick, strict=True) for pick in product(*groups))
        return cls(tuple((np.prod(np.broadcast_arrays(*w), 0), joined(laws)) for w, laws in picks))

    @with_limits
    def mean(self, quantity: Quantity) -> Array:
        """The mean of the quantity, which is not finite if that of any part diverges."""
        return floats(sum(weight * quantity.mean(law) for weight, law in self.parts))

    def excess(self, theta: Values, tail: Values, upper: bool) -> Array:
        """How far θ lies above the quantile that cuts off this tail, as a normal score."""
        beyond = sum(
            weight * (law.pivot.cdf if upper else law.pivot.sf)(law.total / theta)
            for weight, law in self.parts
        )
        score = special.ndtri(np.minimum(beyond, 1)) - special.ndtri(tail)
        return floats(-score if upper else score)

    @with_limits
    def theta(self, tail: Values, upper: bool = False) -> Array:
        """The θ that has this probability below it, or above it if `upper`."""
        own = [
            floats(law.total / (law.pivot.ppf if upper else law.pivot.isf)(tail))
            for _, law in self.parts
        ]
        if len(own) == 1:
            return own[0]
        start = sum(weight * np.log(at) for (weight, _), at in zip(self.parts, own, strict=True))
        spread = self.parts[0][1].pivot.spread
        root = solve_increasing(lambda x: self.excess(np.exp(x), tail, upper), start, spread)
        return where(tail > 0, np.exp(root), own[0])

    @with_limits
    def interval(self, quantity: Quantity, tails: Tails) -> tuple[Array, Array]:
        """The credible interval for the quantity."""
        below, above = tails.of_theta(quantity)
        ends = quantity.value(self.theta(below)), quantity.value(self.theta(above, upper=True))
        return np.minimum(*ends), np.maximum(*ends)


@with_limits
def covering_totals(
    design: Totals, prior: Totals, theta: Values, tails: Tails
) -> tuple[Array, Array]:
    """The least and the greatest total at which the credible interval for θ holds this value.

    Under any prior the posterior moves up with the total, so every total between them covers too.
    """
    if not isinstance(prior, Doubted):
        pivot = update(design, prior).pivot
        least, most = theta * pivot.ppf(tails.above), theta * pivot.isf(tails.below)
        return np.maximum(least - prior.total, 0), np.maximum(most - prior.total, 0)

    def total_with(tail: Values, upper: bool) -> Array:
        alone = theta * (design.pivot.ppf if upper else design.pivot.isf)(tail)

        def shortfall(x: Array) -> Array:
            posterior = Posterior.of(design.with_total(alone * np.exp(x)), prior)
            return -posterior.excess(theta, tail, upper)

        return floats(alone * where(tail > 0, np.exp(solve_increasing(shortfall, 0.0, 0.5)), 1))

    return total_with(tails.above, upper=True), total_with(tails.below, upper=False)
