"""The rows of a fleet in which a unit's θ rests on its own data, and what all rows share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.sufficient import SufficientAnalysis
from bayespt.arrays import Array, floats, where, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact import bases, confidence
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import Totals
from bayespt.exact.sufficient import totals
from bayespt.exact.trial import ExactTrial
from bayespt.inference.fleets.fitting import FleetFit, fit_fleet
from bayespt.inference.fleets.hierarchy import Hierarchy, under_prior
from bayespt.inference.fleets.mixture import Mixture
from bayespt.inference.fleets.units import Units, as_fleet
from bayespt.notes import note, sentence
from bayespt.priors import shapes
from bayespt.targets import LifeTarget

_NAMED = 5


class FleetProblem:
    """A request on a fleet, with each fit made once and only if a row needs it."""

    def __init__(self, request: Request) -> None:
        self.request, self.fleet = request, as_fleet(request.data)
        self.units = Units.of(self.fleet, request.family)
        self.shape_priors = request.problem.groups[0].shape_priors

    @cached_property
    def _fit(self) -> FleetFit | NoEstimateError:
        try:
            return fit_fleet(self.fleet, self.units, self.request.settings.nu)
        except NoEstimateError as error:
            return error

    @property
    def has_fit(self) -> bool:
        return isinstance(self._fit, FleetFit)

    @property
    def fit(self) -> FleetFit:
        if isinstance(self._fit, NoEstimateError):
            raise self._fit
        return self._fit

    @cached_property
    def statistic(self) -> Totals:
        """Each unit's (k, S) at the fitted parameter, shaped to broadcast against a row."""
        family = self.request.family
        found = totals(self.fleet, self.fit.family if family.free else family)
        assert found is not None
        return Totals(*map(self.request.by_unit, (found.events, found.total, found.by_time)))

    @cached_property
    def hierarchy(self) -> Hierarchy:
        request = self.request
        return Hierarchy(self.fleet, request.family, self.shape_priors, request.settings.nu)

    @property
    def hierarchical(self) -> Mixture:
        return Mixture(self.hierarchy.nodes, self.units)

    def by_cell(self, function: Callable[[LifeTarget, tuple[int, ...]], Array]) -> Array:
        """A row, from a function of the target at one index, with the units along its last axis."""
        target, cells = self.request.target, self.request.shape[1:]
        assert isinstance(target, LifeTarget)
        found = [function(target.cell((1, *cells), (0, *i)), i) for i in np.ndindex(cells)]
        return np.stack(found, axis=-1).reshape(*found[0].shape, *cells)

    def quantiles(self, mixture: Mixture, q: float) -> Array:
        return self.by_cell(lambda target, _: mixture.quantile(target, q))

    def bounds(self, mixture: Mixture) -> tuple[Array, Array]:
        below, above = self.request.tails
        return self.quantiles(mixture, below), self.quantiles(mixture, 1 - above)

    def estimates(self, mixture: Mixture, base: str) -> tuple[Array, list[str]]:
        """The posterior means, with a note on any units that get the median instead."""
        value, median = self.by_cell(lambda target, _: np.stack(mixture.estimate(target)))
        return value, self.median_notes(base, median > 0)

    def median_notes(self, base: str, median: Array) -> list[str]:
        """The note for a row that shows the median where this is true."""
        if not median.any():
            return []
        return [note("unit_median", base=base, named=self.named(median))]

    def named(self, chosen: Array) -> str:
        """The units in which any of a row is chosen, in words."""
        positions = np.flatnonzero(chosen.reshape(len(chosen), -1).any(axis=1))
        if positions.size == len(self.fleet):
            return "every unit"
        names = ", ".join(repr(self.fleet.names[i]) for i in positions[:_NAMED])
        more = f" and {positions.size - _NAMED:,} more" * (positions.size > _NAMED)
        return f"unit{'s' * (positions.size > 1)} {names}{more}"


class KnownUnits(SufficientAnalysis):
    """With G known, each unit is a sample with a (k, S)."""

    def __init__(self, problem: FleetProblem) -> None:
        super().__init__(problem.request, problem.statistic)
        self._problem = problem

    def row(self, base: str) -> Row:
        if base != "bayes":
            return super().row(base)
        # One unit with an infinite mean must not cost the others theirs.
        mean = bases.bayes(self.statistic, self.quantity, self.settings)
        row, median = super().row("median"), np.isnan(mean)
        notes = (*row.notes, *self._problem.median_notes(base, median))
        return replace(row, estimate=where(median, row.estimate, mean), notes=notes)

    def trial(self, base: str, row: Row) -> ExactTrial:
        trial = super().trial(base, row)
        vars(trial)["estimate"] = row.estimate  # with its medians, where the base has NaN
        return trial


class SharedShapeUnits(Analysis):
    """With a free parameter, each unit's known-G answer is averaged over that parameter."""

    test = "approximate"

    def __init__(self, problem: FleetProblem) -> None:
        super().__init__(problem.request)
        self._problem, self._name = problem, problem.request.family.free[0]
        if self.request.test != "auto":
            raise DataError(sentence("fleet_test", test=self.request.test))

    def default_bases(self) -> list[str]:
        return ["mle"]

    def row(self, base: str) -> Row:
        if base in ("bayes", "median"):
            return self._bayes(base)
        if base != "mle":
            raise NoEstimateError(
                f"it needs the {self._name} to be known. Give it, or use the MLE."
            )
        problem, (below, above) = self._problem, self.request.tails
        quantity = quantity_of(self.request.target, problem.fit.family)
        estimate = quantity.value(confidence.maximum_likelihood(problem.statistic))
        lower = problem.by_cell(lambda target, _: self._own(target, True).quantile(target, below))
        upper = problem.by_cell(
            lambda target, _: self._own(target, False).quantile(target, 1 - above)
        )
        notes = [
            note("unit_shared_mle", name=self._name),
            *problem.hierarchy.notes,
        ]
        if (none := problem.units.events == 0).any():
            notes.append(note("unit_no_failures", named=problem.named(none)))
        return Row(estimate, lower, upper, self.test, tuple(notes))

    def _own(self, target: LifeTarget, lower: bool) -> Mixture:
        """The confidence distribution of one bound. That of a low θ allows for one more failure."""
        problem, nodes = self._problem, self._problem.hierarchy.nodes
        flat = replace(nodes, nu=np.zeros(len(nodes)), log_mu=np.full(len(nodes), -np.inf))
        extra = problem.fleet.by_time * (lower == target.increasing(self.request.family))
        return Mixture(flat, replace(problem.units, extra=extra))

    def _bayes(self, base: str) -> Row:
        problem, request = self._problem, self.request
        if request.problem.priors is None:
            raise DataError(sentence("no_prior"))
        nodes = under_prior(
            problem.fleet, problem.units, request.problem.priors[0], problem.shape_priors
        )
        mixture = Mixture(nodes, problem.units)
        estimate, notes = (
            problem.estimates(mixture, base)
            if base == "bayes"
            else (problem.quantiles(mixture, 0.5), [])
        )
        resolved = shapes.resolve(problem.fleet, request.family, problem.shape_priors)
        notes += shapes.notes(resolved, problem.shape_priors)
        return Row(estimate, *problem.bounds(mixture), "credible", tuple(notes))

    def p_value(self) -> Array:
        return self._p_value

    @cached_property
    @with_limits
    def _p_value(self) -> Array:
        assert self.request.guess is not None
        guess = np.broadcast_to(self.request.guess, self.request.shape)

        def twice_smaller_tail(target: LifeTarget, index: tuple[int, ...]) -> Array:
            values = np.moveaxis(guess, 0, -1)[index]
            below = self._own(target, True).cdf(target, values)
            above = 1 - self._own(target, False).cdf(target, values)
            return floats(np.clip(2 * np.minimum(below, above), 0, 1))

        return self._problem.by_cell(twice_smaller_tail)
