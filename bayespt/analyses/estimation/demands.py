"""Estimation from passes and failures: one set of demands, or each unit of a fleet on its own."""

import numpy as np
from scipy import stats

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.prices import Price
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.rules import Rule
from bayespt.exact.trial import TestedTrial
from bayespt.inference.demands import Outcomes, odds_at, outcomes_of, prior_of, value_at
from bayespt.notes import note, sentence
from bayespt.samples import unit_axis

_RATIOS = 1000 ** np.linspace(-1, 1, 201) ** 3
"""The true odds over the guessed ones at which a guess is priced, densest near the guess."""
_MOST_COUNTS = 20_000
_SPARE_COUNTS = 10


class DemandAnalysis(Analysis):
    """The share that failed with Clopper and Pearson's bounds, and the beta posterior."""

    test = "exact"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        (group,) = request.problem.groups
        found, self.prior = outcomes_of(group), prior_of(group)
        columns = {"events": found.events.astype(int), "total": found.events + found.passes}
        if units := tuple(unit_axis(request.data)):
            self.outcomes = Outcomes(*map(request.by_unit, (found.events, found.passes)))
        else:
            self.outcomes = Outcomes(found.events[0], found.passes[0])
        self.variables |= {name: (units, v if units else v[0]) for name, v in columns.items()}
        if request.test != "auto":
            raise DataError(sentence("demands_test", test=request.test))
        if request.interval in ("pretest", "pratt"):
            raise DataError(sentence("demands_interval", kind=request.interval))

    def default_bases(self) -> list[str]:
        return ["mle", *["bayes"] * (self.prior is not None)]

    def row(self, base: str) -> Row:
        seen, target, tails = self.outcomes, self.request.target, self.request.tails
        estimate = self._estimate(base, seen)
        if base != "mle":
            return Row(estimate, *self._posterior(seen).credible(target, tails), "credible")
        notes = [note("clopper_pearson")]
        if not np.all(seen.events * seen.passes):
            notes.append(note("demands_one_sided"))
        return Row(estimate, *seen.confidence(target, tails), self.test, tuple(notes))

    def _posterior(self, seen: Outcomes) -> Outcomes:
        if self.prior is None:
            raise DataError(sentence("no_beta"))
        return seen.plus(self.prior.events, self.prior.passes)

    @with_limits
    def _estimate(self, base: str, seen: Outcomes) -> Array:
        match base:
            case "mle":
                return value_at(self.request.target, seen.events / seen.passes)
            case "bayes":
                return self._posterior(seen).mean(self.request.target)
            case "median":
                return self._posterior(seen).median(self.request.target)
            case "eb" | "hierarchical":
                raise NoEstimateError(sentence("needs_fleet"))
        raise NoEstimateError("it is defined for times, and not for demands. Use the MLE.")

    @property
    def _guessed(self) -> Array:
        return self.request.target.log_theta(self.request.guess, self.request.family)

    def p_value(self) -> Array:
        return self.outcomes.p_value(self._guessed)

    def price(self, base: str, rule: Rule) -> Price:
        """The efficiencies, summed over every count that the demands could have given."""
        request, demands = self.request, self.outcomes.events + self.outcomes.passes
        if request.shape:
            return {}, [note("demands_unpriced")]
        odds = odds_at(self._guessed) * _RATIOS[:, None]
        chances = odds / (1 + odds)
        most = stats.binom.isf(1e-12, demands, chances.max())
        if most > _MOST_COUNTS:
            return {}, [note("demands_unpriced")]
        possible = Outcomes.of(np.arange(min(most + _SPARE_COUNTS, demands) + 1), demands)
        plain, p_values = self._estimate(base, possible), possible.p_value(self._guessed)
        ruled = rule.apply(TestedTrial(plain, request.guess, p_values, request.settings))
        weights = stats.binom.pmf(possible.events, demands, chances)
        truth = value_at(request.target, odds)
        without, with_guess = (np.vecdot(weights, (x - truth) ** 2) for x in (plain, ruled))
        efficiency = without / with_guess
        at_guess = efficiency[_RATIOS.size // 2]
        return {"efficiency_at_guess": at_guess, "worst_efficiency": np.nanmin(efficiency)}, []
