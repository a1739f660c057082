"""Samples that a failure ends: complete, Type II, progressive and record samples."""

import copy
from abc import abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, floats
from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.notes import sentence
from bayespt.samples import columns
from bayespt.samples.base import PivotSide, Sample
from bayespt.samples.terms import Terms


class FailureStopped(Sample):
    """A fixed number of exact times, whose weights the design sets in advance."""

    times: Array
    stopped = "failure"

    @abstractmethod
    def _terms_at(self, times: Array) -> Terms:
        """The terms of this design, had it given these times."""

    @abstractmethod
    def _draw_times(self, law: Law, rng: np.random.Generator, size: int) -> Array:
        """New times, one sample a row."""

    @cached_property
    def terms(self) -> Terms:
        return self._terms_at(self.times)

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        return self._terms_at(self._draw_times(law, rng, size))

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        times = columns.times("the times drawn", self._draw_times(law, rng, 1)[0])
        other = copy.copy(self)
        vars(other).clear()
        other._set(**{name: getattr(self, name) for name in self._fields} | {"times": times})
        return other


def _log_spaced_hazards(at_risk: Array, rng: np.random.Generator, size: int) -> Array:
    """The log cumulative hazards of successive failures, with these numbers of units at risk."""
    return floats(np.log(np.cumsum(rng.exponential(size=(size, at_risk.size)) / at_risk, axis=-1)))


class Complete(FailureStopped):
    """Every unit ran until it failed.

    >>> Complete([12, 30, 7])
    <Complete: 3 failed, 0 still working>
    """

    scheme = "complete"
    independent_rows = True
    pivot_sides = frozenset[PivotSide](("above", "below"))

    def __init__(self, times: Any) -> None:
        self._set(times=columns.times("times", times))

    def _terms_at(self, times: Array) -> Terms:
        return Terms.of(times, exact=1)

    def _draw_times(self, law: Law, rng: np.random.Generator, size: int) -> Array:
        return floats(law.time_at(np.log(rng.exponential(size=(size, self.times.size)))))


class TypeII(FailureStopped):
    """`n` units went on test, and it stopped at the last of the failure `times`.

    The first `skipped` failures went unseen. The times may come in any order.

    >>> TypeII([10, 20], n=5)
    <TypeII: 2 failed, 3 still working>
    """

    scheme = "type2"
    n: int
    skipped: int

    def __init__(self, times: Any, n: int, *, skipped: int = 0) -> None:
        times = columns.times("times", times)
        n = int(arguments.single("n", n, arguments.whole))
        skipped = int(arguments.single("skipped", skipped, arguments.count))
        if times.size + skipped > n:
            raise DataError(
                f"n is {n}, but there are {times.size + skipped} failures. n counts every unit "
                "that went on test, failed or not."
            )
        self._set(times=times, n=n, skipped=skipped)

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        seen: dict[PivotSide, bool] = {"above": not self.skipped, "below": not self.n_censored}
        return frozenset(side for side, whole in seen.items() if whole)

    def _terms_at(self, times: Array) -> Terms:
        row = np.arange(self.times.size)
        working = self.n - self.skipped - row.size
        last, first = (end(times, axis=-1, keepdims=True) for end in (np.argmax, np.argmin))
        return Terms.of(
            times, exact=1, above=working * (row == last), below=self.skipped * (row == first)
        )

    def _draw_times(self, law: Law, rng: np.random.Generator, size: int) -> Array:
        at_risk = self.n - np.arange(self.skipped + self.times.size)
        return floats(law.time_at(_log_spaced_hazards(at_risk, rng, size)[:, self.skipped :]))


class Progressive(FailureStopped):
    """At each failure in turn, `removed` working units were taken off test.

    >>> Progressive([1.2, 3.0, 4.1], removed=[2, 0, 3])
    <Progressive: 3 failed, 5 still working>
    """

    scheme = "progressive"
    pivot_sides = frozenset[PivotSide](("above",))
    removed: Array

    def __init__(self, times: Any, removed: Any) -> None:
        times = columns.times("times", times)
        columns.refuse(
            np.diff(times, prepend=0) < 0,
            lambda i: (
                f"{times[i]} comes before the failure above it ({times[i - 1]}). List the "
                "failures in order, each with the units removed at it."
            ),
        )
        self._set(times=times, removed=columns.counts("removed", removed, times.size))

    def _terms_at(self, times: Array) -> Terms:
        return Terms.of(times, exact=1, above=self.removed)

    def _draw_times(self, law: Law, rng: np.random.Generator, size: int) -> Array:
        at_risk = np.cumsum(1 + self.removed[::-1])[::-1]
        return floats(law.time_at(_log_spaced_hazards(at_risk, rng, size)))


class Records(FailureStopped):
    """Successive record values: each "upper" record exceeds the last, each "lower" one is below it.

    >>> Records.from_series([2, 1, 5, 5, 9, 3, 14]).values.tolist()
    [2.0, 5.0, 9.0, 14.0]
    """

    scheme = "records"
    kind: str

    def __init__(self, values: Any, kind: str = "upper") -> None:
        sign = _direction(kind)
        values = columns.times("values", values)
        beat = "exceed" if kind == "upper" else "fall below"
        columns.refuse(
            np.append(False, sign * np.diff(values) <= 0),
            lambda i: sentence("not_a_record", value=values[i], beat=beat, before=values[i - 1]),
        )
        self._set(times=values, kind=kind)

    @classmethod
    def from_series(cls, series: Any, kind: str = "upper") -> Self:
        """The records of a series in the order observed. A tie is not a new record."""
        values = columns.times("series", series)
        best = np.maximum.accumulate(_direction(kind) * values)
        return cls(values[np.append(True, np.diff(best) > 0)], kind)

    @property
    def values(self) -> Array:
        """The records, in the order that they were set."""
        return self.times

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        return frozenset(("above",) if self.kind == "upper" else ("below",))

    def describe(self) -> str:
        return f"{self.n_failed:,} {self.kind} record{'s' * (self.n_failed != 1)}"

    def _terms_at(self, times: Array) -> Terms:
        beaten = np.append(np.full(self.times.size - 1, -1.0), 0.0)
        return Terms.of(times, exact=1, **dict.fromkeys(self.pivot_sides, beaten))

    def _draw_times(self, law: Law, rng: np.random.Generator, size: int) -> Array:
        hazards = _log_spaced_hazards(np.ones(self.times.size), rng, size)
        return floats(law.time_at(hazards, reverse=self.kind == "lower"))


def _direction(kind: str) -> int:
    return 1 if arguments.choice("kind of record", kind, ("upper", "lower")) == "upper" else -1
