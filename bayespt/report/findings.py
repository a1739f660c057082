"""One analysis, gathered once for the terminal, for JSON and for the report."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import xarray as xr

from bayespt.analyses.estimation import estimate
from bayespt.analyses.fitting import fit
from bayespt.analyses.goodness import goodness_of_fit
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import LifeFamily
from bayespt.inference.problem import Problem, checked_target
from bayespt.numerics.draws import generator
from bayespt.samples import Data, Fleet, Sample, as_data
from bayespt.targets import Target

SIGNIFICANT = 0.05

_LEADS = ("bayes", "median", "eb", "hierarchical", "mle")
_IN_WORDS = {"θ": "mean life θ", "1/θ": "failure rate"}


@dataclass(frozen=True)
class Findings:
    """The arguments of `estimate`, its result, and where the data came from."""

    data: Data
    family: Any
    target: Target
    options: dict[str, Any]
    result: xr.Dataset
    source: str | None = None
    reading_notes: tuple[str, ...] = ()
    reading_cautions: tuple[str, ...] = ()
    """Those of the reading notes that could change the answer."""

    @classmethod
    def of(
        cls,
        data: Data,
        family: Any = "exponential",
        target: Target | None = None,
        *,
        source: str | None = None,
        reading_notes: tuple[str, ...] = (),
        reading_cautions: tuple[str, ...] = (),
        **options: Any,
    ) -> "Findings":
        target = checked_target(as_data(data), target)
        # Refuse a bad seed now, as `fit_checks` would take it for data that cannot be tested.
        generator(options.get("seed"))
        result = estimate(data, family, target, **options)
        if result.attrs["family"] == "exponential":
            result.attrs["target"] = _IN_WORDS.get(target.label, target.label)
        return cls(data, family, target, options, result, source, reading_notes, reading_cautions)

    @cached_property
    def problem(self) -> Problem:
        options = (self.options.get(name) for name in ("prior", "shape_priors"))
        return Problem.of(self.data, self.family, *options)

    @property
    def families(self) -> tuple[LifeFamily, ...]:
        return self.problem.families

    @property
    def samples(self) -> dict[str, tuple[Sample, LifeFamily]]:
        """Each sample that has one law, with its family: a pair's by side, a lone one under ""."""
        return {
            g.name: (g.data, g.family) for g in self.problem.groups if isinstance(g.data, Sample)
        }

    @cached_property
    def fit_checks(self) -> dict[str, xr.Dataset | str]:
        """For each of the samples, the test of its family, or why there is none."""
        checks: dict[str, xr.Dataset | str] = {}
        for side, (sample, family) in self.samples.items():
            try:
                checks[side] = goodness_of_fit(sample, family, seed=self.options.get("seed"))
            except (DataError, NoEstimateError) as error:
                checks[side] = str(error)
        return checks

    @property
    def estimators(self) -> list[str]:
        return [str(name) for name in self.result.estimator.values]

    @property
    def lead(self) -> str:
        """The estimator that the answer quotes: the one that uses most and guesses least."""
        fleet = isinstance(self.data, Fleet) and len(self.data) > 1
        preferred = [n for n in _LEADS if fleet or n not in ("eb", "hierarchical")]
        return next((name for name in preferred if name in self.estimators), self.estimators[0])

    @property
    def notes(self) -> list[str]:
        return [*self.reading_notes, *self.result.attrs["notes"]]

    @cached_property
    def parameters(self) -> dict[str, float]:
        """The given parameters, with the maximum-likelihood ones or a fleet's fitted prior."""
        given = dict(self.families[0].values) if self.families[0] is self.families[-1] else {}
        if isinstance(self.data, Fleet):
            names = ("mu", "nu", *self.families[0].free)
            return given | {n: float(self.result[n]) for n in names if n in self.result}
        try:
            fitted = fit(self.data, self.family)
        except NoEstimateError:
            return given
        found = {
            str(name): float(value) for name, value in fitted.items() if value.dtype.kind == "f"
        }
        return {name: value for name, value in found.items() if "log_theta" not in name} | given

    def labelled(self) -> xr.Dataset:
        """The result with the notes of the reader too, as it is saved."""
        described = {} if self.source is None else {"source": self.source}
        return self.result.assign_attrs(notes=self.notes, **described)
