"""Tests that rest on a gamma pivot or on a count, without a search or a simulation."""

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import GammaPivot, Pivot, RatioPivot
from bayespt.families import Law
from bayespt.inference.demands import Outcomes
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.notes import note
from bayespt.numerics.stable import weighted_sum
from bayespt.samples.base import PivotSide
from bayespt.targets import Mean, Quantile, Reliability


def _log_theta(question: Question, value: Array, cells: Array) -> Array:
    """The log θ (or log θ1/θ2) of each value with G as fitted: infinite for one out of range."""
    target, family = question.target_in(cells), question.fits[cells].families[0]

    log_theta = target.log_theta(value, family)
    high = (value > question.estimate[cells]) == target.increasing(family)
    return np.where(np.isnan(log_theta), np.where(high, np.inf, -np.inf), log_theta)


def _signed(question: Question, cells: Array, score_of_theta: Array) -> Array:
    rises = question.target_in(cells).increasing(question.model.families[0])
    return np.where(rises, score_of_theta, -score_of_theta)


def _normal_score(below: Array, above: Array) -> Array:
    """The score of a statistic that has these tails. Where they overlap, it is 0."""
    return floats(special.ndtri(np.minimum(below, 0.5)) - special.ndtri(np.minimum(above, 0.5)))


class TotalHazard(Procedure):
    """G is known and there is no (k, S), but the total cumulative hazard is Gamma(k, 1)."""

    name = "exact"

    def __init__(self, question: Question, side: PivotSide) -> None:
        super().__init__(question)
        self.side = side

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        question = self.question
        likelihood = question.model.take(cells).likelihoods[0]
        log_theta = _log_theta(question, value, cells)
        family = question.fits[cells].law.family
        law, terms = Law(family, log_theta[:, None]), likelihood.terms
        tail = law.log_reliability if self.side == "above" else law.log_cdf
        total = -weighted_sum(tail(terms.time), terms.exact + getattr(terms, self.side))
        pivot = GammaPivot(likelihood.events)
        score = _normal_score(pivot.cdf(total), pivot.sf(total))
        return _signed(
            question, cells, -score if family.rising == (self.side == "above") else score
        )


class Binomial(Procedure):
    """All units were looked at once, at one age, and a value fixes the chance of failing by it."""

    name = "exact"

    def __init__(self, question: Question, entry: float, age: float, outcomes: Outcomes) -> None:
        super().__init__(question)
        self.entry, self.age, self.outcomes = entry, age, outcomes
        self.notes.append(note("single_look"))

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        law = Law(self.question.fits[cells].law.family, _log_theta(self.question, value, cells))
        log_hazard = law.log_cumulative_hazard(floats(self.age))
        if self.entry:
            spent = np.exp(law.log_cumulative_hazard(floats(self.entry)) - log_hazard)
            log_hazard = log_hazard + np.log1p(-np.nan_to_num(spent))  # 0/0 at an infinite θ
        score = _normal_score(*self.outcomes.tails(-log_hazard))
        return _signed(self.question, cells, score if law.family.rising else -score)


class FixedTransform(Procedure):
    """The test of a (k, S), with G held at its fit. It works in logs, as S may overflow.

    `spent` failures went into the fit of G. Sides that the clock stopped allow for one more.
    """

    def __init__(self, question: Question, name: str, by_time: list[bool], spent: int = 0) -> None:
        super().__init__(question)
        self.name, self.by_time, self.spent = name, by_time, spent

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        question = self.question
        events = [side.events for side in question.model.take(cells).likelihoods]
        totals = [
            t + np.log(k) for t, k in zip(question.fits[cells].log_thetas, events, strict=True)
        ]
        x = np.exp(totals[0] - sum(totals[1:]) - _log_theta(question, value, cells))
        x = np.minimum(x, 1e300)
        events = [k - self.spent for k in events]
        more = [k + extra for k, extra in zip(events, self.by_time, strict=True)]
        lower: Pivot = GammaPivot(more[0]) if len(more) == 1 else RatioPivot(more[0], events[1])
        upper: Pivot = GammaPivot(events[0]) if len(more) == 1 else RatioPivot(events[0], more[1])
        return _signed(question, cells, _normal_score(lower.sf(x), upper.cdf(x)))


class Threshold(Procedure):
    """Exact R(t) and quantiles when the threshold alone is free and a failure stopped the test.

    With n units at risk, the cumulative hazard at the first failure is Exp(1)/n. From there on
    the total over θ is an independent Gamma(k - 1), and the hazard at any age follows from the two.
    """

    name = "exact"

    @staticmethod
    def applies(question: Question) -> bool:
        """Whether a value of the target fixes the cumulative hazard at some age."""
        mean = isinstance(question.target, Mean) and question.fits.families[0].exponent == 1
        return mean or isinstance(question.target, Reliability | Quantile)

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        question = self.question
        target, law = question.target_in(cells), question.fits[cells].laws[0]
        hazard: Values
        if isinstance(target, Reliability):
            age, hazard = target.t, -np.log(value)
        else:
            age, hazard = value, -np.log1p(-target.q) if isinstance(target, Quantile) else 1.0
        model = question.model.take(cells)
        likelihood, first = model.likelihoods[0], law.family.start
        earlier = law.family.given(**{model.axes[0].parameter.name: np.minimum(age, first)})
        then, now = (earlier.log_tail(t, law.log_theta) for t in (first, age))
        share = (then - now) / likelihood.events
        at_risk = likelihood.exposure[0].sum(axis=-1)
        return floats(special.ndtri(_exceeds(hazard, share, likelihood.events - 1, at_risk)))


def _exceeds(h: Values, c: Array, m: Array, n: Array) -> Array:
    """P(c·Gamma(m) + Exp(1)/n > h), for h > 0."""
    x = np.where(c > 0, h / c, np.inf)
    z = (1 - n * c) * x
    # Each form of the second term keeps its digits where the other overflows.
    small = np.exp(-n * h - m * np.log1p(-n * c) + np.log(special.gammainc(m, z)))
    poisson = np.exp(special.xlogy(m, x) - x - special.gammaln(m + 1))
    large = poisson * special.hyp1f1(1, m + 1, np.clip(z, -1e15, m))
    return floats(np.minimum(special.gammaincc(m, x) + np.where(z > m, small, large), 1.0))
