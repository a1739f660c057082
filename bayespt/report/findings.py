"""One analysis, gathered once for the terminal, for JSON and for the report."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayespt.analyses.estimation import estimate
from bayespt.analyses.fitting import fit
from bayespt.analyses.goodness import goodness_of_fit
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import LifeFamily, as_averaged, as_family
from bayespt.inference.problem import Problem, checked_target
from bayespt.notes import Note, as_note, coded, note, weighing
from bayespt.numerics.draws import generator
from bayespt.report import bands
from bayespt.report.kinds import kind_of
from bayespt.samples import Sample, as_data, per_group
from bayespt.samples.regression import Regression
from bayespt.targets import Quantile, Reliability, Target

if TYPE_CHECKING:
    from bayespt.report.kinds.base import Kind

SIGNIFICANT = 0.05
ENDS = ("estimate", "lower", "upper")
B10 = Quantile(0.1)
"""What an overview leads with."""

_OF_THE_PRIOR = ("prior_weight", "prior_price")
_IN_WORDS = {"θ": "mean life θ", "1/θ": "failure rate"}


def observed(data: Any) -> Any:
    """The data, or an error that says how to wrap them."""
    return data if isinstance(data, Regression) else as_data(data)


@dataclass(frozen=True)
class Origin:
    """Where the data came from, and how they were read."""

    source: str | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    """Those of the notes that could change the answer."""


@dataclass(frozen=True)
class Findings:
    """The arguments of `estimate` and its result. The rest is worked out when it is first shown."""

    data: Any
    family: Any
    target: Target
    options: dict[str, Any]
    result: xr.Dataset
    origin: Origin
    overview: bool = False
    """Whether no target was named, so that B lives and R(t) are shown."""
    plain: "Findings | None" = None
    """What the arguments give as they stand, if people are shown something else."""

    @classmethod
    def of(
        cls,
        data: Any,
        family: Any = "exponential",
        target: Target | None = None,
        origin: Origin | None = None,
        **options: Any,
    ) -> "Findings":
        data = observed(data)
        target = checked_target(data, target or kind_of(data).default_target(data))
        # Refuse a bad seed now, as `fit_checks` would take it for data that cannot be tested.
        generator(options.get("seed"))
        result = estimate(data, family, target, **options)
        if result.attrs.get("family") == "exponential":
            result.attrs["target"] = _IN_WORDS.get(target.label, target.label)
        return cls(data, family, target, options, result, origin or Origin())

    def but(self, family: Any = None, target: Target | None = None, **options: Any) -> "Findings":
        """A side question about the same data, without the guess or the cautions."""
        options = self.options | {"guess": None, "interval": "equal_tail"} | options
        options["cautions"] = False
        return self.of(self.data, family or self.family, target or self.target, **options)

    @cached_property
    def kind(self) -> "Kind":
        return kind_of(self.data)(self)

    @property
    def saved(self) -> "Findings":
        """What fills the rows of JSON, CSV and NetCDF, which programs rely on."""
        return self.plain or self

    @property
    def averaged(self) -> bool:
        return as_averaged(self.family) is not None

    @property
    def in_parts(self) -> bool:
        """Whether the result has an answer for each of several families, or of stated shapes."""
        return bool({"family", "shape"} & set(self.result.dims))

    @property
    def level(self) -> float:
        return float(self.result.attrs["level"])

    @property
    def priors(self) -> dict[str, Any]:
        """The arguments that hold what the user knew beforehand."""
        names = ("prior", "shape_priors", "coefficient_priors")
        given = {name: self.options.get(name) for name in names}
        return {n: v for n, v in given.items() if v is not None and not isinstance(v, str)}

    @cached_property
    def problem(self) -> Problem:
        """The problem, in the first of its families if it is averaged."""
        data = self.data.sample if isinstance(self.data, Regression) else self.data
        return Problem.of(data, bands.members(self.family)[0])

    @property
    def families(self) -> tuple[LifeFamily, ...]:
        """The family of each group, or those that are averaged."""
        if self.averaged:
            return tuple(map(as_family, bands.members(self.family)))
        return self.problem.families

    @property
    def samples(self) -> dict[str, tuple[Sample, LifeFamily]]:
        """Each sample that has one law, with its family: a pair's by side, a lone one under ""."""
        groups = self.problem.groups
        return {g.name: (g.data, g.family) for g in groups if isinstance(g.data, Sample)}

    @cached_property
    def fit_checks(self) -> dict[str, xr.Dataset | str]:
        """For each of the samples, the test of its family, or why there is none."""
        return {side: self.fit_check(*sample) for side, sample in self.samples.items()}

    def fit_check(self, sample: Sample, family: LifeFamily) -> xr.Dataset | str:
        # An average's own caution rests on as many, so that the two agree.
        size = {"replications": 199} if self.averaged else {}
        try:
            return goodness_of_fit(sample, family, seed=self.options.get("seed"), **size)
        except (DataError, NoEstimateError) as error:
            return str(error)

    @cached_property
    def curves(self) -> dict[str, bands.Curves]:
        """For each of the samples, what its plots show."""
        row = "bayes" if self.lead == "bayes" else "median"
        options = {"row": row, "level": self.level, "seed": self.options.get("seed")}
        if "" in self.samples:
            answer = self.target, self.row
            used = {} if self.prior_unused else self.priors
            return {"": bands.Curves(self.data, self.family, used, answer, options)}
        priors = per_group(self.data, "prior", self.priors.get("prior"))
        return {
            side: bands.Curves(
                sample, self.family if self.averaged else family, {"prior": prior}, None, options
            )
            for (side, (sample, family)), prior in zip(self.samples.items(), priors, strict=True)
        }

    @property
    def estimators(self) -> list[str]:
        return [str(name) for name in self.result.estimator.values]

    @property
    def lead(self) -> str:
        """The estimator that the answer quotes: the one that uses most and guesses least."""
        return next((n for n in self.kind.leads() if n in self.estimators), self.estimators[0])

    @property
    def row(self) -> xr.Dataset:
        """The leading row. Its estimate is NaN where it would only be a limit."""
        row = self.result.sel(estimator=self.lead)
        limit = (row.interval == "bound").all() or (self.lead == "mle" and not self.data.n_failed)
        return row.assign(estimate=row.estimate * np.nan) if limit else row

    @cached_property
    def _reference(self) -> xr.Dataset | str | None:
        asked = self.options.get("estimators") is not None or "bayes" in self.estimators
        if asked or self.priors or not self.kind.shows_reference or not self.data.n_failed:
            return None
        try:
            rows = self.but(prior="reference", estimators=["bayes", "median"]).result
        except (DataError, NoEstimateError) as error:
            return note("no_reference_rows", error=error)
        # Where the mean is infinite, its row only repeats the median.
        return rows.isel(estimator=[1]) if coded(rows.attrs["notes"], "median_for_mean") else rows

    @property
    def reference(self) -> xr.Dataset | None:
        """The rows of the reference prior, where the user chose neither a prior nor the rows."""
        return None if isinstance(self._reference, str) else self._reference

    @cached_property
    def shown(self) -> xr.Dataset:
        """The result, with the rows of the reference prior before any that use a guess."""
        if self.reference is None:
            return self.result
        columns = [*ENDS, "interval"]
        rows = xr.concat([self.result[columns], self.reference[columns]], "estimator")
        order = np.argsort(["_" in name for name in rows.estimator.values], kind="stable")
        return rows.isel(estimator=order).assign(self.result.drop_dims("estimator"))

    @cached_property
    def constant_rate(self) -> "Findings | None":
        """Beside an average, the answer of the exponential family."""
        if not (self.averaged and self.kind.averages(self.data)):
            return None
        if self.plain is not None and self.plain.target is self.target:
            return self.plain
        try:
            return self.but("exponential", shape_priors=None, estimators=None)
        except (DataError, NoEstimateError):
            return None

    @cached_property
    def outlook(self) -> list["Findings"]:
        """The parts of an overview that exist: B1 and the median, and R at a few round ages."""
        found = []
        for target in (Quantile([0.01, 0.5]), Reliability(bands.round_ages(self.data))):
            try:
                found.append(self.but(target=target))
            except (DataError, NoEstimateError):
                continue
        return found

    @cached_property
    def parameters(self) -> dict[str, float]:
        return self.kind.parameters()

    @cached_property
    def fitted(self) -> xr.Dataset | None:
        return self.kind.fitted()

    def fit_with_intervals(self) -> xr.Dataset | None:
        """The fit of the family, or of the first that is averaged, if there is one."""
        family = self.families[0] if self.averaged else self.family
        try:
            return fit(self.data, family, level=self.level)
        except NoEstimateError:
            return None

    @cached_property
    def prior_unused(self) -> list[str]:
        """Why the answer is not the Bayes one, if a prior was given and no row was named."""
        chosen = self.options.get("estimators") is not None
        if "prior" in self.priors and not chosen and not {"bayes", "median"} & set(self.estimators):
            try:
                self.but(estimators="bayes")
            except NoEstimateError as error:
                return [note("prior_unused", error=error)]
        return []

    @cached_property
    def beside(self) -> list[Note]:
        """What must not wait for the notes: the cautions, and what a prior kept and costs."""
        own = [*self.result.attrs["notes"], *self.prior_unused, *self.kind.cautions()]
        own += [note("check_reading", doubt=each) for each in self.origin.cautions]
        return list(
            dict.fromkeys(
                [*weighing(coded(own, *_OF_THE_PRIOR), "fact"), *weighing(own, "caution")]
            )
        )

    @cached_property
    def notes(self) -> list[Note]:
        """The facts and the details. Those on rows that nobody asked for are all details."""
        read = [each for each in self.origin.notes if each not in self.origin.cautions]
        own = [*read, *self.result.attrs["notes"]]
        if isinstance(self._reference, str):
            own.append(self._reference)

        def new(result: xr.Dataset | None) -> list[Note]:
            said = () if result is None else result.attrs["notes"]
            return [as_note(each) for each in said if each not in own]

        others = [
            note("aside_parameters" if each.weight == "detail" else "on_parameters", text=each)
            for each in new(self.fitted)
        ]
        others += [note("aside_reference", text=each) for each in new(self.reference)]
        if self.averaged and self.plain is not None:
            others += [note("aside_constant_rate", text=each) for each in new(self.plain.result)]
        rest = (each for each in dict.fromkeys([*own, *others]) if each not in self.beside)
        return weighing(rest, "fact", "detail")

    def noting(self, *notes: str) -> "Findings":
        """The same findings with further notes."""
        said = [*self.result.attrs["notes"], *notes]
        return replace(self, result=self.result.assign_attrs(notes=said))
