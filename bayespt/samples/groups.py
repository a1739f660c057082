"""Several samples together: pooled under one θ, a fleet with one each, or strength and stress."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.notes import sentence
from bayespt.samples import columns
from bayespt.samples.base import Observed, PivotSide, Sample
from bayespt.samples.censored import Exposure, exposure_terms
from bayespt.samples.demands import Demands, demand_terms, too_many_failures
from bayespt.samples.modes import ALL, Modes
from bayespt.samples.repairs import Repairs, count_of_repairs
from bayespt.samples.terms import Terms


def as_sample(given: Any, place: str) -> Sample:
    """`given` if it is a single sample; `place` begins the error if it is not."""
    if isinstance(given, Sample):
        return given
    if isinstance(given, Modes):
        raise DataError(
            f"{place} must be one sample here, not Modes. Give one mode, as in data[name], or "
            "data.pooled to ignore the modes."
        )
    if isinstance(given, Observed) and given.scheme == "regression":
        raise DataError(sentence("not_with_covariates", place=place))
    if isinstance(given, Fleet | Pair):
        part = "fleet[name]" if isinstance(given, Fleet) else "pair.strength"
        raise DataError(
            f"{place} must be a sample, not a {type(given).__name__}. Give one of its members, as "
            f"in {part}."
        )
    raise DataError(
        f"{place} must be a sample, not {type(given).__name__}. Say how the times were observed, "
        "as in bp.Complete(times), bp.Censored(times, failed) or bp.Records(values)."
    )


def _all_on_demand(samples: tuple[Sample, ...], whole: str) -> bool:
    """Whether all are demands. They cannot be mixed with times."""
    kinds = {sample.on_demand for sample in samples}
    if len(kinds) > 1:
        raise DataError(f"{whole} cannot mix demands with times. Analyse each kind on its own.")
    return kinds.pop()


class Pooled(Sample):
    """Independent samples of any kinds that share one θ.

    >>> Pooled([Exposure(1, 400), Exposure(2, 900)]).n_failed
    3
    """

    scheme = "pooled"
    parts: tuple[Sample, ...]

    def __init__(self, samples: Iterable[Sample]) -> None:
        if not isinstance(samples, Iterable):
            raise DataError("Pooled takes a list of samples, as in bp.Pooled([first, second]).")
        parts = tuple(as_sample(part, f"Part {i} of Pooled") for i, part in enumerate(samples, 1))
        if not parts:
            raise DataError("Pooled has no samples. Give at least one.")
        _all_on_demand(parts, "Pooled")
        self._set(parts=parts)

    @cached_property
    def terms(self) -> Terms:
        return Terms.join([part.terms for part in self.parts])

    @property
    def stopped(self) -> str:
        return "failure" if all(part.stopped == "failure" for part in self.parts) else "time"

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        return frozenset.intersection(*(part.pivot_sides for part in self.parts))

    @property
    def independent_rows(self) -> bool:
        return all(part.independent_rows for part in self.parts)

    @property
    def exponential_only(self) -> bool:
        return any(part.exponential_only for part in self.parts)

    @property
    def poisson(self) -> bool:
        return all(part.poisson for part in self.parts)

    @property
    def on_demand(self) -> bool:
        return self.parts[0].on_demand

    @property
    def repairable(self) -> bool:
        return all(part.repairable for part in self.parts)

    @property
    def n_censored(self) -> int:
        return sum(part.n_censored for part in self.parts)

    def describe(self) -> str:
        if self.repairable:
            return f"{len(parts_of(self)):,} systems pooled: {_all_repairs(self)}"
        held = all_demands(self).describe() if self.on_demand else super().describe()
        return f"{len(self.parts):,} samples pooled: {held}"

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        return Terms.join([part.replicate(law, rng, size) for part in self.parts])

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        return type(self)([part.draw(law, rng) for part in self.parts])


class Fleet(Observed):
    """Similar units, each with a sample and a θ of its own.

    The rows of all units are held end to end in `terms`, so a large fleet needs no Python loop.

    >>> Fleet.from_counts([5, 1], [94.3, 15.7], names=["A", "B"])["B"]
    <Exposure: 1 failed in a total time of 15.7>
    """

    scheme = "fleet"
    names: tuple[Hashable, ...]
    terms: Terms
    unit_of_row: Array
    by_time: Array
    """For each unit, whether the clock ended its observation."""
    _on_demand: bool
    _samples: tuple[Sample, ...] | None
    """None if each unit is one row of counts."""

    def __init__(self, units: Mapping[Any, Observed]) -> None:
        if not isinstance(units, Mapping) or not units:
            raise DataError('A Fleet takes one or more samples by name: bp.Fleet({"A": sample}).')
        samples = tuple(as_sample(sample, f"Unit {name!r}") for name, sample in units.items())
        parts = [sample.terms for sample in samples]
        self._set(
            names=_unit_names(units),
            terms=Terms.join(parts),
            unit_of_row=np.repeat(np.arange(len(parts)), [part.time.size for part in parts]),
            by_time=np.array([sample.stopped == "time" for sample in samples]),
            _on_demand=_all_on_demand(samples, "A Fleet"),
            _samples=samples,
        )

    @classmethod
    def from_counts(cls, failures: Any, exposure: Any, names: Iterable[Any] | None = None) -> Self:
        """A fleet of `Exposure` samples stopped by time. Units are named 1, 2, ... by default."""
        failures = columns.counts("failures", failures)
        exposure = columns.times("exposure", exposure, failures.size)
        columns.refuse(
            exposure == 0, lambda _: "the exposure is 0. Remove a unit that has not run yet."
        )
        return cls._of_rows(exposure_terms(failures, exposure), names, on_demand=False)

    @classmethod
    def from_demands(cls, failures: Any, demands: Any, names: Iterable[Any] | None = None) -> Self:
        """A fleet of `Demands`. Units are named 1, 2, ... by default.

        >>> Fleet.from_demands([0, 3], [40, 25])
        <Fleet: 2 units: 3 failed in 65 demands>
        """
        failures = columns.counts("failures", failures)
        demands = columns.counts("demands", demands, failures.size)
        columns.refuse(demands == 0, lambda _: "there are no demands. Remove an untried unit.")
        columns.refuse(failures > demands, lambda i: too_many_failures(failures[i], demands[i]))
        return cls._of_rows(demand_terms(failures, demands), names, on_demand=True)

    @classmethod
    def _of_rows(cls, terms: Terms, names: Iterable[Any] | None, on_demand: bool) -> Self:
        size = terms.time.size
        if not isinstance(names, Iterable | None):
            raise DataError(f"names must list one name for each unit, not {names!r}.")
        labels = _unit_names(range(1, size + 1) if names is None else names)
        if len(labels) != size:
            raise DataError(f"There are {len(labels)} names for {size} units.")
        fleet = cls.__new__(cls)
        fleet._set(
            names=labels,
            terms=terms,
            unit_of_row=np.arange(size),
            by_time=np.ones(size, dtype=bool),
            _on_demand=on_demand,
            _samples=None,
        )
        return fleet

    @cached_property
    def _units(self) -> dict[Hashable, Sample]:
        rows = (
            map(Demands, *demand_counts(self))
            if self.on_demand
            else map(Exposure, self.terms.exact, self.terms.time)
        )
        return dict(zip(self.names, self._samples or rows, strict=True))

    @property
    def units(self) -> Mapping[Hashable, Sample]:
        """Each unit's sample, by name."""
        return MappingProxyType(self._units)

    def __getitem__(self, name: Hashable) -> Sample:
        return self._units[name]

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and list(self.units.items()) == list(other.units.items())

    @property
    def exponential_only(self) -> bool:
        """Whether any unit is known only by its counts."""
        return self._samples is None or any(s.exponential_only for s in self._samples)

    @property
    def poisson(self) -> bool:
        return not self.on_demand and all(sample.poisson for sample in self._samples or ())

    @property
    def on_demand(self) -> bool:
        return self._on_demand

    @property
    def repairable(self) -> bool:
        return self._samples is not None and all(each.repairable for each in self._samples)

    @property
    def n_failed(self) -> int:
        if self._samples is None:
            return int(self.terms.exact.sum() + self.terms.below.sum())
        return sum(sample.n_failed for sample in self._samples)

    @property
    def n_censored(self) -> int:
        return sum(sample.n_censored for sample in self._samples or ())

    def describe(self) -> str:
        units = f"{len(self):,} unit{'s' * (len(self) != 1)}"
        if self.on_demand:
            return f"{units}: {all_demands(self).describe()}"
        if self.repairable:
            return f"{units}: {_all_repairs(self)}"
        if self._samples is None:
            return f"{units}: {Exposure(self.n_failed, self.terms.time.sum()).describe()}"
        return f"{units}: {super().describe()}"


def _unit_names(names: Iterable[Any]) -> tuple[Hashable, ...]:
    """Names that can label one axis: all whole numbers, or all text."""
    labels = [name.item() if isinstance(name, np.generic) else name for name in names]
    if not all(isinstance(label, int) for label in labels):
        labels = [str(label) for label in labels]
    seen = set()
    for index, label in enumerate(labels):
        if label in seen:
            raise columns.RowError(
                index, f"the unit {label!r} appears twice. Add up its rows, or rename one."
            )
        seen.add(label)
    return tuple(labels)


class Pair(Observed):
    """A sample of strengths and an independent sample of the stresses that they must bear.

    Wherever a Pair is analysed, a family or a prior may be one for both, or a
    (strength, stress) pair.
    """

    scheme = "pair"
    strength: Sample
    stress: Sample

    def __init__(self, strength: Sample, stress: Sample) -> None:
        self._set(strength=as_sample(strength, "strength"), stress=as_sample(stress, "stress"))
        if strength.on_demand or stress.on_demand:
            raise DataError("A Pair holds measured strengths and stresses, not demands.")

    @property
    def poisson(self) -> bool:
        return self.strength.poisson and self.stress.poisson

    @property
    def n_failed(self) -> int:
        return self.strength.n_failed + self.stress.n_failed

    @property
    def n_censored(self) -> int:
        return self.strength.n_censored + self.stress.n_censored

    def describe(self) -> str:
        return f"strength: {self.strength.describe()}; stress: {self.stress.describe()}"


Data: TypeAlias = Sample | Fleet | Pair | Modes
SIDES = ("strength", "stress")
_One = TypeVar("_One", bound=Sample | Fleet)


def groups_of(data: _One | Pair | Modes) -> dict[str, _One | Sample]:
    """The parts that each have a family and a prior, by name. A lone one has the name ""."""
    if isinstance(data, Modes):
        return dict(data.samples)
    return {s: getattr(data, s) for s in SIDES} if isinstance(data, Pair) else {"": data}


def per_group(data: Data, name: str, given: Any) -> tuple[Any, ...]:
    """An argument for each group of the data."""
    if isinstance(data, Modes):
        return data.each(name, given)
    return per_side(name, given) if isinstance(data, Pair) else (given,)


def unit_axis(data: Data) -> dict[str, list[Hashable]]:
    """The dimension that a fleet adds to every result."""
    return {"unit": list(data.names)} if isinstance(data, Fleet) else {}


def mode_axis(data: Data) -> dict[str, list[str]]:
    """The dimension that failure modes add to an estimate."""
    return {"mode": [*data.names, ALL]} if isinstance(data, Modes) else {}


def unit_of_row(data: Sample | Fleet) -> Array:
    """Which θ each row of the terms depends on."""
    return data.unit_of_row if isinstance(data, Fleet) else np.zeros(data.terms.time.size, int)


def demand_counts(data: Sample | Fleet) -> tuple[Array, Array]:
    """The failures and the demands of each unit of pass/fail data. A sample is one unit."""
    terms, unit = data.terms, unit_of_row(data)
    return np.bincount(unit, terms.below), np.bincount(unit, terms.below + terms.above)


def all_demands(data: Sample | Fleet) -> Demands:
    """Pass/fail data added up."""
    return Demands(*(counts.sum() for counts in demand_counts(data)))


def parts_of(data: Sample | Fleet) -> list[Sample]:
    """The sample itself, or all that a pool or a fleet is made of, in the order of its rows."""
    if not isinstance(data, Fleet | Pooled):
        return [data]
    members = data.units.values() if isinstance(data, Fleet) else data.parts
    return [part for member in members for part in parts_of(member)]


def systems_of(data: Sample | Fleet) -> list[Repairs]:
    """The repair histories that the data hold."""
    return [part for part in parts_of(data) if isinstance(part, Repairs)]


def _all_repairs(data: Sample | Fleet) -> str:
    total = sum(system.end for system in systems_of(data))
    return f"{count_of_repairs(data.n_failed)} in a total time of {total:,.10g}"


def as_data(given: Any) -> Data:
    """`given` if it can be analysed, and otherwise an error that says how to wrap it."""
    return given if isinstance(given, Fleet | Pair | Modes) else as_sample(given, "data")


def per_side(name: str, given: Any) -> tuple[Any, Any]:
    """An argument for a Pair as (strength, stress), from one value, two, or a mapping."""
    if isinstance(given, Mapping):
        sides = {arguments.choice("side", side, SIDES) for side in given}
        given = [given[side] for side in SIDES if side in sides]
    if not isinstance(given, tuple | list):
        return given, given
    if len(given) != 2:
        raise DataError(f"For a Pair, give one {name} for both, or two: strength, then stress.")
    return given[0], given[1]
