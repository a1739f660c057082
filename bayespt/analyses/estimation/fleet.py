"""Estimation for a fleet: each unit on its own, and each borrowing from the others."""

from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.fleet_units import FleetProblem, KnownUnits, SharedShapeUnits
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, with_limits
from bayespt.exact import confidence
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import Totals
from bayespt.exact.trial import Trial
from bayespt.inference.fleets import intervals, plug_in
from bayespt.inference.fleets.fitting import FleetFit
from bayespt.notes import note
from bayespt.numerics.batches import blocks

BORROWING = ("eb", "hierarchical")
_INTERVAL_NOTES = {"plug-in": "eb_plug_in", "pooled": "eb_pooled"}


class FleetAnalysis(Analysis):
    """Adds the bases that borrow strength to those that treat each unit on its own.

    A guess is always tested against the unit's own data.
    """

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._problem = problem = FleetProblem(request)
        self._own = self._alone()
        self.notes = self._own.notes
        if problem.has_fit:
            self.variables |= problem.fit.scalars

    def _alone(self) -> Analysis:
        """The analysis of each unit on its own data, which it adds to the variables."""
        problem, free = self._problem, self.request.family.free
        own = (SharedShapeUnits if free else KnownUnits)(problem)
        self.variables["events"] = ("unit", problem.units.events.astype(int))
        if not free or problem.has_fit:
            self.variables["total"] = ("unit", np.ravel(problem.statistic.total))
        return own

    @property
    def test(self) -> str:
        return self._own.test

    def default_bases(self) -> list[str]:
        return ["mle", "umvue", *["bayes"] * (self.request.problem.priors is not None), *BORROWING]

    def default_rules(self, bases: list[str]) -> list[str]:
        return self._own.default_rules([base for base in bases if base != "hierarchical"])

    def p_value(self) -> Array:
        return self._own.p_value()

    def trial(self, base: str, row: Row) -> Trial:
        return super().trial(base, row) if base in BORROWING else self._own.trial(base, row)

    def row(self, base: str) -> Row:
        if base == "eb":
            return self._empirical(self._problem.fit)
        if base != "hierarchical":
            return self._own.row(base)
        estimate, notes = self._problem.estimates(self._problem.hierarchical, base)
        return self._with_interval(base, estimate, notes)

    @cached_property
    def _bounds(self) -> Array:
        problem, tails = self._problem, self.request.tails
        return problem.by_cell(
            lambda target, _: intervals.bounds(problem.hierarchy, problem.units, target, tails)
        )

    def _with_interval(self, base: str, estimate: Array, notes: list[str]) -> Row:
        """The row of an estimate, with the hierarchical interval."""
        lower, upper = self._bounds
        if (outside := (estimate < lower) | (estimate > upper)).any():
            notes.append(note("unit_outside", base=base, named=self._problem.named(outside)))
        notes += intervals.notes(self._problem.hierarchy)
        notes += [note("coverage_averaged")] * (len(self._problem.fleet) > 1)
        return Row(estimate, lower, upper, "hierarchical", tuple(notes))

    @with_limits
    def _empirical(self, fit: FleetFit) -> Row:
        estimate, notes = self._plug_in(fit)
        notes = [*fit.notes, *notes]
        if self.request.interval != "plugin":
            return self._with_interval("eb", estimate, [*notes, note("eb_hierarchical")])
        kind = "pooled" if fit.peak.at_boundary else "plug-in"
        notes.append(note(_INTERVAL_NOTES[kind]))
        return Row(estimate, *self._plug_in_bounds(fit), kind, tuple(notes))

    def _plug_in(self, fit: FleetFit) -> tuple[Array, list[str]]:
        """The estimates under the fitted prior, and any notes on them."""
        request, problem = self.request, self._problem
        quantity, statistic = quantity_of(request.target, fit.family), problem.statistic
        # A mean without a closed form takes hundreds of nodes a unit.
        parts = blocks(len(problem.fleet), 200 * int(np.prod(request.shape[1:])))
        units = (Totals(statistic.events[part], statistic.total[part]) for part in parts)
        found = [plug_in.plug_in(fit.peak, some, quantity) for some in units]
        estimate, median = (np.concatenate(x) for x in zip(*found, strict=True))
        return estimate, problem.median_notes("eb", median)

    def _plug_in_bounds(self, fit: FleetFit) -> tuple[Array, Array]:
        """The interval under the fitted prior or, on the boundary, that of the pooled units."""
        request, statistic = self.request, self._problem.statistic
        posterior = plug_in.posterior(fit.peak, statistic)
        if fit.peak.at_boundary:
            events, total = np.sum(statistic.events), np.sum(statistic.total)
            posterior = Totals(events, total, np.any(statistic.by_time))
        quantity = quantity_of(request.target, fit.family)
        return confidence.interval(posterior, quantity, request.tails)
