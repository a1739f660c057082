"""Estimation with free parameters, or from a sample that has no (k, S)."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt import arguments
from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.bayes_rows import BayesRows
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.quantities import quantity_of
from bayespt.exact.trial import Trial
from bayespt.families import Family
from bayespt.inference.demands import single_look
from bayespt.inference.fits.diagnosis import explanation
from bayespt.inference.fits.fitted import fitted_values
from bayespt.inference.fits.maximum import Status, maximum
from bayespt.inference.problem import Problem
from bayespt.inference.procedures.choice import procedure_for
from bayespt.inference.procedures.procedure import TESTS, Procedure, Question
from bayespt.inference.procedures.ratio import OneSided
from bayespt.likelihood.model import Model
from bayespt.notes import note, sentence
from bayespt.samples import Fleet, Sample, as_sample
from bayespt.targets import Power, Reliability


class GeneralAnalysis(Analysis):
    """The MLE with the best test that the problem allows, and the posterior by integration."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        assert not isinstance(request.data, Fleet)
        arguments.choice("test", request.test, TESTS)
        self._check_times()
        self.samples = tuple(as_sample(group.data, "data") for group in request.problem.groups)
        self.model = Model(
            tuple(g.likelihood for g in request.problem.groups), request.problem.families
        )
        self.fits = maximum(self.model)
        self.bayes = BayesRows(self)
        self._fit_notes: list[str] = []
        self._describe()

    def _check_times(self) -> None:
        """Refuse a time outside a known support, as every other analysis does."""
        family, target = self.request.family, self.request.target
        if not isinstance(family, Family):
            return
        free = {p.name: 1.0 for p in family.parameters if p.name in family.free and not p.threshold}
        if "t" in target.arguments and not (known := family.given(**free)).free:
            times = target.arguments["t"]
            if not family.free:
                quantity_of(target, family)
            elif (early := times[times <= known.start]).size:
                quantity_of(target.given(t=early), known)

    @with_limits
    def _describe(self) -> None:
        problem = self.request.problem
        for prefix, sample in zip(self.request.problem.prefixes, self.samples, strict=True):
            self.variables[f"{prefix}events"] = sample.n_failed
        if self.fits.converged:
            values, notes = fitted_values(self.model, self.fits)
            for prefix, side in zip(problem.prefixes, problem.groups, strict=True):
                if side.likelihood.conjugate and isinstance(side.family, Family):
                    self.variables[f"{prefix}total"] = (
                        float(side.likelihood.events) * values[f"{prefix}theta"]
                    )
            self.variables |= values
            self._fit_notes = notes

    @cached_property
    def _outcome(self) -> Procedure | str:
        """The test, or the reason why there is none."""
        request = self.request
        if self.model.axes and (counted := by_count(request)) is not None:
            return counted.procedure
        flat = {
            name: np.broadcast_to(values, request.shape).ravel()
            for name, values in request.target.arguments.items()
        }
        count = int(np.prod(request.shape))
        question = Question(self.model, self.fits, request.target.given(**flat), count)
        try:
            if self.fits.converged:
                return procedure_for(question, self.samples, request.test, request.seed)
        except NoEstimateError as error:
            return str(error)
        if self.fits.status == Status.ONE_SIDED and OneSided.bounds(question):
            return OneSided(question)
        return explanation(self.model, self.fits)

    @property
    def procedure(self) -> Procedure:
        if isinstance(self._outcome, str):
            raise NoEstimateError(self._outcome)
        return self._outcome

    @property
    def test(self) -> str:
        return "none" if isinstance(self._outcome, str) else self._outcome.name

    def default_bases(self) -> list[str]:
        if (problem := self.request.problem).bayesian:
            return ["mle", "umvue", "bayes", *["median"] * (problem.priors is None), "eb"]
        return ["mle"] if isinstance(self._outcome, str) else ["mle", "umvue", "eb"]

    def row(self, base: str) -> Row:
        if base == "mle":
            return self._mle()
        if base in ("bayes", "median"):
            return self.bayes.row(base)
        if base == "hierarchical":
            raise NoEstimateError(sentence("needs_fleet"))
        if not all(isinstance(family, Family) for family in self.model.families):
            cause = sentence("no_transform", family=self.request.problem.described()["family"])
        elif self.model.axes:
            cause = sentence("parameter_estimated")
        elif self.model.common:
            cause = "this kind of sample does not reduce to one in this family. Use the MLE."
        else:
            cause = "strength and stress have different families. Use the MLE."
        raise NoEstimateError(f"the formula needs a count and a total with G known, but {cause}")

    def _mle(self) -> Row:
        procedure, shape = self.procedure, self.request.shape
        estimate = procedure.question.estimate
        lower, upper = procedure.interval(self.request.tails)
        notes = [*self._fit_notes, *procedure.notes]
        if self.fits.converged and not isinstance(self.request.target, Power):
            notes += _range_notes(estimate, lower, upper, self.request)
        estimate, lower, upper = (column.reshape(shape) for column in (estimate, lower, upper))
        return Row(estimate, lower, upper, procedure.name, tuple(notes))

    @cached_property
    def _p_value(self) -> Array:
        guess = np.broadcast_to(floats(self.request.guess), self.request.shape)
        values = self.procedure.p_value(guess.ravel())
        self.notes += self.procedure.notes
        return values.reshape(self.request.shape)

    def p_value(self) -> Array:
        """The p-value of the guess. Without a test it is NaN, so that a Bayes row can stand."""
        try:
            return self._p_value
        except NoEstimateError as error:
            self.notes.append(note("no_p_value", error=error))
            return np.full(self.request.shape, np.nan)

    def trial(self, base: str, row: Row) -> Trial:
        if isinstance(self._outcome, str):
            raise NoEstimateError("without a maximum-likelihood fit, the guess cannot be tested.")
        return super().trial(base, row)


def by_count(request: Request) -> GeneralAnalysis | None:
    """The analysis of R(t) at the age of a single inspection, which is the same in any family."""
    data, target = request.data, request.target
    if not (
        isinstance(data, Sample) and isinstance(target, Reliability) and request.test == "auto"
    ):
        return None
    if (look := single_look(data.terms)) is None or look[0] or np.any(target.t != look[1]):
        return None
    return GeneralAnalysis(replace(request, problem=Problem.of(data, "exponential")))


def _range_notes(estimate: Array, lower: Array, upper: Array, request: Request) -> list[str]:
    notes = []
    if np.isinf(estimate).any():
        notes.append(note("mle_infinite"))
    elif request.tails.above and np.isinf(upper).any():
        notes.append(note("no_upper_end"))
    if np.any((lower == upper) & np.isfinite(lower)):
        notes.append(note("no_width"))
    if all(request.tails) and np.any((estimate < lower) | (estimate > upper)):
        notes.append(note("mle_outside"))
    return notes
