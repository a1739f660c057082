"""Estimation for failure modes: each on its own, all together, and without each in turn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.cautions import family_cautions
from bayespt.analyses.estimation.general import GeneralAnalysis
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.series import SeriesDraws, struck
from bayespt.analyses.modes import by_mode, said_of
from bayespt.arrays import Array, floats
from bayespt.errors import NoEstimateError
from bayespt.families import Family
from bayespt.inference.problem import Group, Problem, within
from bayespt.notes import note, sentence
from bayespt.priors import FLAT
from bayespt.samples import Modes
from bayespt.targets.series import Series

_BAYES = ("bayes", "median")
_FEWEST = 3
"""With fewer failures than this, a mode's own shape is little more than a guess."""


class _Together(GeneralAnalysis):
    """The likelihood of several modes at once. Their fits are described one by one."""

    def _describe(self) -> None:
        pass


class ModesAnalysis(Analysis):
    """Rows over `mode`, whose last place is "all". `alone` gives the analysis of one sample."""

    def __init__(self, request: Request, alone: Callable[[Request], Analysis]) -> None:
        super().__init__(request)
        assert isinstance(request.data, Modes) and isinstance(request.target, Series)
        self.data, self.groups, self._alone = request.data, request.problem.groups, alone
        self.target = request.target.given(**{n: v[0] for n, v in request.target.arguments.items()})
        self.own = [alone(self._part(group.alone, i)) for i, group in enumerate(self.groups)]
        self.notes += [note("modes_independent"), *self._few_failures()]
        self._described = False

    def _part(self, problem: Problem, place: int) -> Request:
        """The request for one place along `mode`."""
        whole, guess = self.request, self.request.guess
        return replace(
            whole,
            problem=problem,
            target=self.target if problem.groups[1:] else self.target.each,
            shape=whole.shape[1:],
            dims=whole.dims[1:],
            guess=None if guess is None else floats(np.broadcast_to(guess, whole.shape)[place]),
        )

    def _few_failures(self) -> Iterable[str]:
        for group in self.groups:
            free = group.family.free and not group.shape_priors
            if free and 0 < group.data.n_failed < _FEWEST:
                yield note("mode_few_failures", name=group.name, parameter=group.family.free[0])

    @cached_property
    def _together(self) -> tuple[Analysis, bool]:
        """The analysis of all modes without priors, and whether it leaves out unseen ones."""
        first = self.groups[0].family
        known = isinstance(first, Family) and first.rising and not first.free
        if known and all(group.family == first for group in self.groups):
            # Hazards of one form add up to another of that form.
            return self._alone(self._part(Problem.of(self.data.pooled, first), -1)), False
        seen = [replace(g, prior=FLAT, shape_priors={}) for g in self.groups if g.data.n_failed]
        if not seen:
            raise NoEstimateError(sentence("modes_no_failures"))
        if not self.target.can_tie([group.family for group in seen]) and seen[1:]:
            raise NoEstimateError(sentence("modes_mean_needs_scale"))
        problem = Problem(self.data, tuple(seen)) if seen[1:] else seen[0].alone
        route = _Together if seen[1:] else self._alone
        return route(self._part(problem, -1)), len(seen) < len(self.groups)

    @cached_property
    def _draws(self) -> SeriesDraws:
        return SeriesDraws(self.groups, self.target, self._part(self.request.problem, -1))

    @property
    def test(self) -> str:
        return "posterior" if self.request.problem.averaged else self._together[0].test

    def default_bases(self) -> list[str]:
        problem = self.request.problem
        return ["mle"] * (not problem.averaged) + ["bayes"] * problem.bayesian

    def default_rules(self, bases: list[str]) -> list[str]:
        return []

    def row(self, base: str) -> Row:
        if base != "mle" and base not in _BAYES:
            raise NoEstimateError(sentence("modes_rows"))
        rows = [self._own_row(*pair, base) for pair in zip(self.groups, self.own, strict=True)]
        whole = self._classical() if base == "mle" else self._draws.row()
        estimate, lower, upper = (
            self._stacked(getattr(row, end) for row in [*rows, whole])
            for end in ("estimate", "lower", "upper")
        )
        notes = [*said_of(self.data.names, [row.notes for row in rows]), *whole.notes]
        if not self._described:
            self._described = True
            notes += self._describe(rows)
        kinds = np.array([row.interval for row in [*rows, whole]])
        extras = {"mode_interval": self.request.by_unit(kinds)}
        try:
            extras |= self._draws.gains(base == "mle", estimate[-1])
            notes.append(note("gain_defined"))
        except NoEstimateError as error:
            notes.append(note("no_gain", error=error))
        return Row(estimate, lower, upper, whole.interval, tuple(notes), extras)

    def _stacked(self, values: Iterable[Array]) -> Array:
        return np.stack([np.broadcast_to(each, self.request.shape[1:]) for each in values])

    def _own_row(self, group: Group, analysis: Analysis, base: str) -> Row:
        with within(group.name):
            if base == "mle" and not group.data.n_failed and group.family.free:
                raise NoEstimateError(sentence("mode_needs_shape", name=group.name))
            only_bound = not (struck(group) or group.family.free)
            try:
                return analysis.row("mle" if base == "mle" or only_bound else "median")
            except NoEstimateError as error:
                if not group.family.free or group.rivals:
                    raise
                remedy = sentence("mode_own_shape", name=group.name)
                raise NoEstimateError(f"{error} {remedy}") from None

    def _classical(self) -> Row:
        analysis, partial = self._together
        row = analysis.row("mle")
        return self._draws.widened(row) if partial else row

    def _describe(self, rows: Sequence[Row]) -> list[str]:
        """Add each mode's own variables, and give its notes and cautions."""
        scalars = [
            {name: value for name, value in own.variables.items() if not isinstance(value, tuple)}
            for own in self.own
        ]
        self.variables |= by_mode(self.data, scalars, with_all=True)
        found = [
            own.notes + (family_cautions(own.request, {"": row}) if self.request.cautions else [])
            for own, row in zip(self.own, rows, strict=True)
        ]
        return said_of(self.data.names, found)

    def p_value(self) -> Array:
        assert self.request.guess is not None
        guess = np.broadcast_to(self.request.guess, self.request.shape)
        classical = "mle" in self.default_bases() and all(g.data.n_failed for g in self.groups)
        whole = self._together[0].p_value() if classical else self._draws.p_value(guess[-1])
        return self._stacked([*(own.p_value() for own in self.own), whole])
