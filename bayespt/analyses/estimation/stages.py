"""Estimation from a test in two stages, and the decision between them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation import prices
from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.one_family import one_family
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.sufficient import SufficientAnalysis
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.confidence import Tails
from bayespt.exact.stages import STAGED, Stopping, pooled, possible_second_events
from bayespt.exact.sufficient import totals
from bayespt.exact.trial import ExactTrial
from bayespt.notes import note, sentence
from bayespt.samples import Pooled, TwoStage

_BAYES = ("bayes", "median")
_SAME_GUESS = 1e-6


class TwoStageAnalysis(SufficientAnalysis):
    """The guess is tested on the first stage, and every row rests on the stages that then count."""

    def __init__(self, request: Request) -> None:
        data = request.data
        assert isinstance(data, TwoStage)
        if request.guess is None:
            raise DataError(sentence("stages_need_guess"))
        stages = [each for part in data.parts if (each := totals(part, request.family))]
        if len(stages) < len(data.parts) or request.problem.averaged:
            raise NoEstimateError(sentence("stages_need_totals"))
        self.first, self.second = stages[0], stages[1] if stages[1:] else None
        super().__init__(request, self.first)
        guessed = self.guessed_theta()
        if np.ptp(np.log(guessed)) > _SAME_GUESS:
            raise DataError(sentence("stages_one_guess"))
        theta = guessed.flat[0]
        self.tested = ExactTrial(
            self.first, self.quantity, bases.mle, theta, self.quantity.value(theta), self.settings
        )
        self.stop = bool(self.tested.accepted)
        if not self.stop and self.second is not None:
            self.statistic = pooled(self.first, self.second)
        self.variables |= {
            "events": int(self.statistic.events),
            "total": float(self.statistic.total),
            "stop": self.stop,
        }
        verdicts = {
            (True, False): "stages_stop",
            (True, True): "stages_second_unused",
            (False, False): "stages_go_on",
            (False, True): "stages_went_on",
        }
        verdict = verdicts[self.stop, self.second is not None]
        self.notes.append(note(verdict, p_value=float(self.tested.p_value)))

    @property
    def _finished(self) -> bool:
        return self.stop or self.second is not None

    @property
    def test(self) -> str:
        timed = self.first.by_time and not self.request.data.poisson
        return "approximate" if timed else "exact"

    def default_bases(self) -> list[str]:
        with_prior = [name for name in self._fixed.default_bases() if name in _BAYES]
        return ["mle", *with_prior, *["two_stage_mle"] * self._finished]

    def default_rules(self, bases: list[str]) -> list[str]:
        return []

    def p_value(self) -> Array:
        return self.tested.p_value

    def trial(self, base: str, row: Row) -> ExactTrial:
        raise NoEstimateError(sentence("stages_own_rows"))

    @cached_property
    def _fixed(self) -> Analysis:
        """The stages that count, as if their length had been fixed. No posterior can tell."""
        (group,), data = self.request.problem.groups, self.request.data
        assert isinstance(data, TwoStage)
        counted = replace(group, data=data.first if self.stop else Pooled(data.parts))
        analysis = one_family(replace(self.request, problem=counted.alone, prices=False))
        analysis.notes, analysis.variables = self.notes, self.variables
        return analysis

    @with_limits
    def row(self, base: str) -> Row:
        if base in _BAYES or (base == "mle" and not self._finished):
            return self._fixed.row(base)
        if base == "mle":
            row = super().row(base)
            return Row(row.estimate, *self._interval, "two-stage", (*row.notes, self._method))
        if base not in STAGED:
            raise NoEstimateError(sentence("stages_own_rows"))
        if not self._finished:
            raise NoEstimateError(sentence("stages_unfinished"))
        if self.stop or self.second is None:
            own = confidence.maximum_likelihood(self.first)
            theta = STAGED[base].stopped(own, self.tested.guessed_theta, self.settings.weight)
        else:
            theta = STAGED[base].continued(self.first, self.second)
        row = self.row("mle")
        notes = (*row.notes, *self._price(base))
        return replace(row, estimate=self.quantity.value(theta), notes=notes)

    @property
    def _timed(self) -> bool:
        return bool(self.first.by_time or (self.second and self.second.by_time))

    @property
    def _method(self) -> str:
        return note("stages_timed" if self._timed else "stages_interval")

    def _price(self, name: str) -> list[str]:
        if not self.request.prices:
            return []
        if self._timed:
            return [note("price_timed")]
        if self.second is None or self.request.shape:
            return [note("stages_unpriced")]
        return prices.of_stages(self.tested, name, self.second.events)

    @cached_property
    def _interval(self) -> tuple[Array, Array]:
        tails = self.request.tails
        if self._timed:
            # Each of the two places at which the test can end gets half of the risk.
            halves = Tails(tails.below / 2, tails.above / 2)
            return confidence.interval(self.statistic, self.quantity, halves)
        events = int(self.first.events)
        planned = [int(self.second.events)] if self.second else possible_second_events(events)
        estimate, tails = (
            confidence.maximum_likelihood(self.statistic),
            tails.of_theta(self.quantity),
        )
        found = [
            Stopping(events, k, *self.tested.acceptance).interval(estimate, tails) for k in planned
        ]
        ends = [self.quantity.value(theta) for both in found for theta in both]
        return floats(np.min(ends, axis=0)), floats(np.max(ends, axis=0))
