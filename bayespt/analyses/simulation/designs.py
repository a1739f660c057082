"""How a test is planned, before it has given any times."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.samples import (
    Censored,
    Complete,
    Data,
    Demands,
    Exposure,
    Fleet,
    Intervals,
    Modes,
    Pair,
    Pooled,
    Progressive,
    Records,
    Repairs,
    Sample,
    TwoStage,
    TypeII,
)


@dataclass(frozen=True, repr=False)
class Design:
    """A plan of observation, for `simulate` and `study`. Make one with a constructor below.

    Wherever a design is wanted, data of your own stand for ``Design.like(data)``.

    >>> Design.type2(4, n=20)
    <Design: Type II, 4 of 20>
    >>> Design.fleet(Design.exposure(time=500), units=10)
    <Design: fleet of 10 × (exposure of 500)>
    """

    label: str
    """The plan in words, which labels it along a study's `design` dimension."""
    _template: Data
    """Data of this plan. Only what the plan fixes is ever read from them."""

    def __repr__(self) -> str:
        return f"<Design: {self.label}>"

    @classmethod
    def complete(cls, n: int) -> Self:
        """`n` units, each run until it fails."""
        times = _placeholders("n", n)
        return cls(f"complete, {times.size} units", Complete(times))

    @classmethod
    def records(cls, events: int, kind: str = "upper") -> Self:
        """The first `events` "upper" or "lower" records of a series."""
        values = _placeholders("events", events)
        records = Records(values[::-1] if kind == "lower" else values, kind)
        return cls(records.describe(), records)

    @classmethod
    def type1(cls, n: Any, *, time: Any, entry: Any = 0) -> Self:
        """`n` units, watched from the age `entry` until they fail or reach the age `time`.

        Sequences describe groups of units: ``n=[10, 5], time=[500, 800]``.
        """
        given = arguments.whole("n", n), arguments.positive("time", time)
        try:
            columns = np.broadcast_arrays(*given, arguments.non_negative("entry", entry))
        except ValueError:
            raise DataError("n, time and entry each take one number, or one per group.") from None
        units, limits, ages = (column.ravel() for column in columns)
        if np.any(ages >= limits):
            raise DataError("entry must come before time: they are the ages that a watch spans.")
        label = f"Type I, {_listed(units)} units to time {_listed(limits)}"
        label += f" from {_listed(ages)}" * bool(ages.any())
        return cls(label, Censored(limits, np.zeros(units.size), counts=units, entry=ages))

    @classmethod
    def type2(cls, events: int, *, n: int, skipped: int = 0) -> Self:
        """`n` units, until `events` failures have been seen after `skipped` unseen ones."""
        sample = TypeII(_placeholders("events", events), n, skipped=skipped)
        unseen = f" after {sample.skipped} unseen" * bool(sample.skipped)
        return cls(f"Type II, {sample.times.size} of {sample.n}{unseen}", sample)

    @classmethod
    def progressive(cls, removed: Any) -> Self:
        """One failure for each number in `removed`, at which that many units are taken off."""
        plan = np.atleast_1d(arguments.count("removed", removed))
        sample = Progressive(_placeholders("removed", plan.size), plan)
        return cls(f"progressive, removing {_listed(plan)}", sample)

    @classmethod
    def inspections(cls, n: int, *, times: Any) -> Self:
        """`n` units, looked at only at these `times`. The last one ends the test."""
        units = int(arguments.single("n", n, arguments.whole))
        ends = np.unique(arguments.positive("times", times))
        counts = np.append(np.zeros(ends.size), units)
        sample = Intervals(np.append(0, ends), np.append(ends, np.inf), counts=counts)
        return cls(f"{units} units inspected at {_listed(ends)}", sample)

    @classmethod
    def exposure(cls, *, time: float | None = None, events: int | None = None) -> Self:
        """Units replaced as they fail, until a total running `time` or until `events` failures."""
        if time is not None and events is None:
            sample = Exposure(0, time)
            return cls(f"exposure of {sample.time:g}", sample)
        if events is not None and time is None:
            failures = int(arguments.single("events", events, arguments.whole))
            return cls(f"exposure to failure {failures}", Exposure(failures, 1, stopped="failure"))
        raise DataError("An exposure ends at a time or at a failure. Give time= or events=.")

    @classmethod
    def repairs(cls, *, time: float | None = None, events: int | None = None) -> Self:
        """One system, repaired until it reaches the age `time` or has had `events` repairs."""
        if time is not None and events is None:
            system = Repairs([], time)
            return cls(f"repairs until the age {system.end:g}", system)
        if events is not None and time is None:
            system = Repairs(_placeholders("events", events))
            return cls(f"repairs until number {system.n_failed}", system)
        raise DataError("A history ends at an age or at a repair. Give time= or events=.")

    @classmethod
    def modes(cls, names: Iterable[Any], *, n: int, time: float | None = None) -> Self:
        """`n` units with these failure modes, each run until it fails or reaches the age `time`."""
        if isinstance(names, str) or not isinstance(names, Iterable) or not (names := list(names)):
            raise DataError('Design.modes takes a list of names, such as ["seal", "wear"].')
        units = int(arguments.single("n", n, arguments.whole))
        end = 1.0 if time is None else arguments.single("time", time, arguments.positive)
        labels = [*names, names[0] if time is None else None]
        data = Modes([end] * len(labels), labels, counts=[0] * len(names) + [units])
        until = "failure" if time is None else f"time {end:g}"
        return cls(f"{units} units with {len(data.names)} modes, to {until}", data)

    @classmethod
    def demands(cls, n: int) -> Self:
        """`n` demands, each of which passes or fails."""
        sample = Demands(0, n)
        return cls(f"{sample.demands} demands", sample)

    @classmethod
    def pooled(cls, designs: Iterable[Any]) -> Self:
        """Independent samples that share one θ, such as ``[Design.records(4)] * 3``."""
        if not isinstance(designs, Iterable):
            raise DataError("Design.pooled takes a list of designs.")
        parts = [cls.like(design) for design in designs]
        sample = Pooled(map(_single, parts))
        return cls(f"pool of {_counted(parts)}", sample)

    @classmethod
    def two_stage(cls, first: Any, second: Any) -> Self:
        """A `second` design that counts only if the `first` rejects the guess."""
        stages = cls.like(first), cls.like(second)
        label = f"{stages[0].label}; then {stages[1].label}"
        return cls(label, TwoStage(*map(_single, stages)))

    @classmethod
    def fleet(cls, design: Any, *, units: int | None = None) -> Self:
        """Units with a θ each: `units` of one design, or a list or a mapping of their designs."""
        several = isinstance(design, Iterable) and not isinstance(design, Fleet)
        if several == (units is not None):
            raise DataError("Give one design and units=, or one design for each unit.")
        if not several:
            design = [design] * int(arguments.single("units", units, arguments.whole))
        named = design.items() if isinstance(design, Mapping) else enumerate(design, 1)
        parts = {name: cls.like(part) for name, part in named}
        fleet = Fleet({name: _single(part) for name, part in parts.items()})
        return cls(f"fleet of {_counted(parts.values())}", fleet)

    @classmethod
    def pair(cls, *, strength: Any, stress: Any) -> Self:
        """A design for the strengths, and one for the stresses."""
        first, second = cls.like(strength), cls.like(stress)
        label = f"strength: {first.label}; stress: {second.label}"
        return cls(label, Pair(_single(first), _single(second)))

    @classmethod
    def like(cls, data: Any) -> "Design":
        """The plan that gave these data: the same units, removals, limits and inspections.

        How long a failed unit of a `Censored` or `Intervals` sample would have been watched is not
        on record, so it is drawn from the limits of the units that outlived it.
        """
        if isinstance(data, Design):
            return data
        if not isinstance(data, Sample | Fleet | Pair | Modes):
            raise DataError(
                "A design is a bp.Design, such as bp.Design.records(7) or "
                f"bp.Design.type2(4, n=20), or a sample to imitate, not {data!r}."
            )
        return cls(f"like {type(data).__name__} ({data.describe()})", data)


def template(design: Any) -> Data:
    """The data whose `draw` gives new samples of a design."""
    return Design.like(design)._template


def _single(design: Design) -> Sample:
    if not isinstance(sample := template(design), Sample):
        raise DataError(f"A part must be the design of one sample, not a {sample.scheme}.")
    return sample


def _placeholders(name: str, number: Any) -> Array:
    return np.arange(1.0, arguments.single(name, number, arguments.whole) + 1)


def _listed(values: Array) -> str:
    shown = [f"{value:.10g}" for value in values[:8]]
    return ", ".join(shown) + f" and {values.size - 8} more" * (values.size > 8)


def _counted(parts: Iterable[Design]) -> str:
    labels = [part.label for part in parts]
    return f"{len(labels)} × ({labels[0] if len(set(labels)) == 1 else 'various designs'})"
