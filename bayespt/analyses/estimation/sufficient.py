"""Estimation from a sufficient statistic: one sample, or a pair, with G known."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation import prices
from bayespt.analyses.estimation.analysis import UNDEFINED, Analysis, Row, existing
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.conjugate import worth
from bayespt.exact.quantities import quantity_of
from bayespt.exact.risk.estimators import BaseRisk
from bayespt.exact.stages import STAGED
from bayespt.exact.statistic import Statistic, by_group, joined
from bayespt.exact.trial import ExactTrial
from bayespt.notes import note, sentence
from bayespt.samples import unit_axis

_WHY_NOT = {"bayes": "no_bayes", "eb": "no_eb", "scaled": "no_scaled", "umvue": "no_umvue"}


class SufficientAnalysis(Analysis):
    """Every base and rule applies, and every interval is exact or conjugate."""

    def __init__(self, request: Request, statistic: Statistic) -> None:
        super().__init__(request)
        self.statistic = statistic
        self.quantity = quantity_of(request.target, request.family)
        groups = request.problem.groups if request.problem.priors else ()
        priors = [worth(group.prior, request.family) for group in groups]
        self.settings = replace(request.settings, prior=joined(priors) if priors else None)
        if not unit_axis(request.data):
            for prefix, side in zip(request.problem.prefixes, by_group(statistic), strict=True):
                self.variables[f"{prefix}events"] = int(side.events)
                self.variables[f"{prefix}total"] = float(side.total)
        if request.test != "auto":
            self.notes.append(note("test_unused", test=request.test))

    @property
    def test(self) -> str:
        data = self.request.data
        timed = np.any(self.statistic.by_time) and not (data.poisson or data.repairable)
        return "approximate" if timed else "exact"

    def default_bases(self) -> list[str]:
        names = ["mle", "umvue"]
        if self.settings.prior is not None:
            mean = bases.bayes(self.statistic, self.quantity, self.settings)
            names += ["bayes"] + ["median"] * bool(np.isnan(mean).any())
        return [*names, "eb"]

    def default_rules(self, bases: list[str]) -> list[str]:
        # The default rows are a promise, and those of a pair have never held `guarded_mle`.
        own = ["shrink_mle", *["guarded_mle"] * (len(by_group(self.statistic)) == 1)]
        return super().default_rules(bases) + own * ("mle" in bases)

    def row(self, base: str) -> Row:
        if base not in bases.BASES:
            raise NoEstimateError(sentence("needs_stages" if base in STAGED else "needs_fleet"))
        if base == "umvue" and np.any(self.statistic.by_time):
            raise NoEstimateError(
                "the clock ended the observation, not a failure, and there is then no general "
                "unbiased estimator. Use the MLE."
            )
        value = bases.BASES[base](self.statistic, self.quantity, self.settings)
        why = UNDEFINED if np.all(self.statistic.events) else "nothing has failed. Give a prior."
        value = existing(value, sentence(_WHY_NOT[base]) if base in _WHY_NOT else why)
        if base in ("bayes", "median"):
            posterior = bases.posterior(self.statistic, self.settings)
            bounds = posterior.interval(self.quantity, self.request.tails)
            return Row(value, *bounds, "credible", tuple(self._prior_price))
        bounds = confidence.interval(self.statistic, self.quantity, self.request.tails)
        return Row(value, *bounds, self.test, self._caveats(base, value))

    @cached_property
    def _prior_price(self) -> list[str]:
        tails, prior = self.request.tails.of_theta(self.quantity), self.settings.prior
        if prior is None or not self.request.prices or np.ptp(tails.below):
            return []
        tails = confidence.Tails(*(tail.flat[0] for tail in tails))
        return prices.of_prior(self.statistic, prior, tails, self.request.family.rising)

    def _caveats(self, base: str, value: Array) -> tuple[str, ...]:
        notes = []
        theta = confidence.maximum_likelihood(self.statistic)
        if self.test == "approximate":
            notes.append(note("clock_approximation"))
        if np.any(np.isinf(theta) | (theta == 0)):
            notes.append(note("no_failures"))
        elif np.isinf(value).any():
            notes.append(note("estimate_infinite", base=base))
        if base == "umvue" and np.any((value == 0) | (value == self.request.target.ceiling)):
            notes.append(note("umvue_at_end"))
        if base == "eb" and self.settings.nu is None:
            notes.append(note("eb_one_sample"))
        elif base == "eb":
            notes.append(note("eb_adds_nothing"))
        return tuple(notes)

    def guessed_theta(self) -> Array:
        """The θ that the guess implies."""
        theta = self.quantity.theta(self.request.guess)
        if not np.all(np.isfinite(theta) & (theta > 0)):
            raise DataError(
                f"The guess is not a value that {self.request.target.label} can take in the "
                f"{self.request.family} family. Check it, and its unit."
            )
        return theta

    def p_value(self) -> Array:
        return confidence.p_value(self.statistic, self.guessed_theta())

    def trial(self, base: str, row: Row) -> ExactTrial:
        theta, guess = self.guessed_theta(), self.request.guess
        return ExactTrial(
            self.statistic,
            self.quantity,
            bases.BASES[base],
            theta,
            guess,
            self.settings,
            BaseRisk(),
        )
