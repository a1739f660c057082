"""Estimation for a fleet: each unit on its own, and each borrowing from the others."""

from functools import cached_property

import numpy as np

from bayespt.arrays import Array, with_limits
from bayespt.bayes import shape_priors
from bayespt.bayes.fleets import intervals, plug_in
from bayespt.bayes.fleets.fitting import FleetFit
from bayespt.classical import exact
from bayespt.estimation.analysis import Analysis, Row
from bayespt.estimation.fleet_units import FleetProblem, KnownUnits, SharedShapeUnits
from bayespt.estimation.request import Request
from bayespt.guesses.trial import Trial
from bayespt.numerics.batches import blocks
from bayespt.statistic import Totals

_BORROWING = ("eb", "hierarchical")
_INTERVAL_NOTES = {
    "hierarchical": (
        "The eb rows show the hierarchical interval, which allows for the error in the fitted "
        'prior. The plug-in one (interval="plugin") ignores it and is too narrow.'
    ),
    "plug-in": (
        "The eb rows show the plug-in interval, which treats the fitted prior as known. In a "
        "small fleet it covers the truth far less often than its level says."
    ),
    "pooled": (
        "On the boundary the plug-in interval has no width, so the eb rows show the confidence "
        "interval of the pooled units. It holds only if they are all alike."
    ),
}


class FleetAnalysis(Analysis):
    """Adds the bases that borrow strength to those that treat each unit on its own.

    A guess is always tested against the unit's own data.
    """

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._problem = problem = FleetProblem(request)
        shape_priors.checked(request.family, request.shape_priors)
        self._own = (SharedShapeUnits if request.family.free else KnownUnits)(problem)
        self.notes = self._own.notes
        self.variables["events"] = ("unit", problem.units.events.astype(int))
        if not request.family.free or problem.has_fit:
            self.variables["total"] = ("unit", np.ravel(problem.statistic.total))
        if problem.has_fit:
            self.variables |= problem.fit.scalars

    @property
    def test(self) -> str:
        return self._own.test

    def default_bases(self) -> list[str]:
        return ["mle", "umvue", *["bayes"] * (self.request.priors is not None), *_BORROWING]

    def default_rules(self, bases: list[str]) -> list[str]:
        return self._own.default_rules([base for base in bases if base != "hierarchical"])

    def p_value(self) -> Array:
        return self._own.p_value()

    def trial(self, base: str, row: Row) -> Trial:
        return super().trial(base, row) if base in _BORROWING else self._own.trial(base, row)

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
            notes.append(
                f"The {base} estimate lies outside its interval for {self._problem.named(outside)}"
                ", as the posterior is very skewed. Go by the interval."
            )
        notes += intervals.notes(self._problem.hierarchy)
        return Row(estimate, lower, upper, "hierarchical", tuple(notes))

    @with_limits
    def _empirical(self, fit: FleetFit) -> Row:
        request, problem = self.request, self._problem
        quantity, statistic = request.target.quantity(fit.family), problem.statistic
        # A mean without a closed form takes hundreds of nodes a unit.
        parts = blocks(len(problem.fleet), 200 * int(np.prod(request.shape[1:])))
        units = (Totals(statistic.events[part], statistic.total[part]) for part in parts)
        found = [plug_in.plug_in(fit.peak, some, quantity) for some in units]
        estimate, median = (np.concatenate(x) for x in zip(*found, strict=True))
        notes = [*fit.notes, *problem.median_notes("eb", median)]
        if request.interval != "plugin":
            notes.append(_INTERVAL_NOTES["hierarchical"])
            return self._with_interval("eb", estimate, notes)
        posterior, kind = plug_in.posterior(fit.peak, statistic), "plug-in"
        if fit.peak.at_boundary:
            events, total = np.sum(statistic.events), np.sum(statistic.total)
            posterior, kind = Totals(events, total, np.any(statistic.by_time)), "pooled"
        bounds = exact.interval(posterior, quantity, request.tails)
        return Row(estimate, *bounds, kind, (*notes, _INTERVAL_NOTES[kind]))
