"""The beta laws of a chance of failure: posteriors, and Clopper and Pearson's exact bounds.

As everywhere, the unknown is log θ. For demands the chance of failure is p = 1 - exp(-1/θ).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Values, floats, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.exact.pivots import GammaPivot, RatioPivot
from bayespt.families import Law, LifeFamily, as_family
from bayespt.inference.problem import Group
from bayespt.numerics.draws import log_gamma_draws
from bayespt.numerics.stable import log_softplus
from bayespt.priors import Beta
from bayespt.samples import Terms, demand_counts
from bayespt.samples.terms import used
from bayespt.targets import Reliability, Target

EXPONENTIAL = as_family("exponential")
"""The family in which demands are analysed."""
_SCORES, _WEIGHTS = (half[48:] for half in special.roots_hermitenorm(96))
_WEIGHTS /= np.sqrt(2 * np.pi)


@with_limits
def log_theta_at(log_odds: Values) -> Array:
    """The log θ at which a demand has these log odds of failing."""
    return floats(-log_softplus(log_odds, NUMPY))


@with_limits
def odds_at(log_theta: Values) -> Array:
    """The odds that a demand fails."""
    return floats(np.expm1(np.exp(-floats(log_theta))))


@with_limits
def value_at(target: Target, odds: Values) -> Array:
    """The target at these odds of failing, with its limits at 0 and inf."""
    return floats(target.value(Law(EXPONENTIAL, log_theta_at(np.log(odds)))))


@with_limits
def log_excess(a: Values, count: Values) -> Array:
    """log(Γ(a + count)/Γ(a)/a^count), which falls to 0 as `a` grows and keeps its digits there."""
    return GammaPivot(a).log_moment(count)


@dataclass(frozen=True)
class Outcomes:
    """Failures and passes, or the law Beta(events, passes) of p. The fields broadcast."""

    events: Values
    passes: Values

    @classmethod
    def of(cls, failures: Values, demands: Values) -> Self:
        return cls(floats(failures), floats(demands) - failures)

    def plus(self, events: Values, passes: Values) -> Self:
        """The posterior under a prior that is worth these outcomes."""
        return type(self)(self.events + events, self.passes + passes)

    @property
    def odds(self) -> RatioPivot:
        """The law of p/(1 - p)."""
        return RatioPivot(self.events, self.passes)

    @with_limits
    def typical(self, more: float = 0.0) -> Array:
        """The log θ at the mean of p, with `more` failures."""
        return log_theta_at(np.log(self.events + more) - np.log(self.passes))

    @with_limits
    def above(self, log_theta: Array) -> Array:
        """The probability of a greater log θ, by one call where `odds.cdf` makes two."""
        hazard = np.exp(-log_theta)
        low = hazard < np.log(2)
        a, b = where(low, self.events, self.passes), where(low, self.passes, self.events)
        tail = special.betainc(a, b, where(low, -np.expm1(-hazard), np.exp(-hazard)))
        return where(low, tail, 1 - tail)

    @with_limits
    def mean(self, target: Target, family: LifeFamily = EXPONENTIAL) -> Array:
        """The mean of p, or of the chance (1 - p)^t of passing t demands."""
        size = self.events + self.passes
        if not isinstance(target, Reliability):
            return floats(self.events / size)
        excess = log_excess(self.passes, target.t) - log_excess(size, target.t)
        return floats(np.exp(excess - target.t * np.log1p(self.events / self.passes)))

    def median(self, target: Target) -> Array:
        return value_at(target, self.odds.ppf(0.5))

    def draw(self, rng: np.random.Generator) -> Array:
        """One log θ for each law."""
        failing, passing = (log_gamma_draws(x, x.shape, rng) for x in (self.events, self.passes))
        return log_theta_at(failing - passing)

    def credible(self, target: Target, tails: Tails) -> tuple[Array, Array]:
        """The interval of the target under this law."""
        return _between(self, self, target, tails)

    def confidence(self, target: Target, tails: Tails) -> tuple[Array, Array]:
        """Clopper and Pearson's interval: each end allows for one more outcome on its side."""
        return _between(self.plus(0, 1), self.plus(1, 0), target, tails)

    def tails(self, log_theta: Values) -> tuple[Array, Array]:
        """The binomial probabilities of this many failures or fewer, and of this many or more."""
        odds = odds_at(log_theta)
        return self.plus(1, 0).odds.sf(odds), self.plus(0, 1).odds.cdf(odds)

    def p_value(self, log_theta: Values) -> Array:
        """Twice the smaller tail. It is below α exactly when θ is outside the 1 - α interval."""
        return floats(np.minimum(2 * np.minimum(*self.tails(log_theta)), 1))

    def log_marginal(self, prior: "Outcomes") -> Array:
        """The log probability of these outcomes, in their order, under a beta prior."""
        posterior = self.plus(prior.events, prior.passes)
        before, after = (special.betaln(law.events, law.passes) for law in (prior, posterior))
        return floats(after - before)

    def conflict(self, prior: "Outcomes") -> Array:
        """Twice the smaller tail of the failures in their beta-binomial law under a prior."""
        fewer = where(self.passes > 0, _less(prior, self.plus(1, 0)), 1.0)
        more = where(self.events > 0, _less(self.plus(0, 1), prior), 1.0)
        return floats(np.minimum(2 * np.minimum(fewer, more), 1))


def outcomes_of(group: Group) -> Outcomes:
    """The outcomes of each unit of pass/fail data. A sample is one unit."""
    return Outcomes.of(*demand_counts(group.data))


def single_look(terms: Terms) -> tuple[float, float, Outcomes] | None:
    """The entry, the age and the outcomes, if all that is known is who failed between the two."""
    if used(terms.exact):
        return None
    rows = terms[(terms.below != 0) | (terms.between != 0) | (terms.above != 0)]
    entries, ages = np.unique(rows.entry), np.unique(rows.ends)
    seen = Outcomes(rows.below.sum() + rows.between.sum(), rows.above.sum())
    once = entries.size == ages.size == 1 and (rows.time == rows.entry)[rows.between != 0].all()
    return (entries.item(), ages.item(), seen) if once and seen.events * seen.passes > 0 else None


def prior_of(group: Group) -> Outcomes | None:
    """The user's prior, as the outcomes that it is worth."""
    return Outcomes(group.prior.a, group.prior.b) if isinstance(group.prior, Beta) else None


def _between(low: Outcomes, high: Outcomes, target: Target, tails: Tails) -> tuple[Array, Array]:
    """The interval from a low quantile of p under one law to a high one under another."""
    order = 1 if not target.increasing(EXPONENTIAL) else -1
    below, above = tails[::order]
    ends = value_at(target, low.odds.ppf(below)), value_at(target, high.odds.isf(above))
    lower, upper = ends[::order]
    return lower, upper


@with_limits
def _less(first: Outcomes, second: Outcomes) -> Array:
    """P(first < second), averaged over the narrower law, against which the other is smooth."""
    swap = first.odds.spread < second.odds.spread
    # Swapping the laws and the meaning of failure too leaves the probability as it is.
    wide = RatioPivot(
        where(swap, second.passes, first.events), where(swap, second.events, first.passes)
    )
    narrow = RatioPivot(
        where(swap, first.passes, second.events), where(swap, first.events, second.passes)
    )
    pairs = zip(special.ndtr(-_SCORES), _WEIGHTS, strict=True)
    return floats(sum(w * (wide.cdf(narrow.ppf(q)) + wide.cdf(narrow.isf(q))) for q, w in pairs))
