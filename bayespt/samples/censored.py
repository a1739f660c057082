"""Samples that the clock ends: right-censored lifetimes, inspections and exposure."""

from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.samples import columns
from bayespt.samples.base import PivotSide, Sample
from bayespt.samples.follow_up import planned_limits
from bayespt.samples.terms import Terms
from bayespt.samples.truncation import chance_within, checked_entry, checked_seen_by, cut_off

_MOST_COHORTS = 100
"""Each age of entry has its own cells in a simulated schedule, so their number is limited."""


class Censored(Sample):
    """Each unit either `failed` at its time or was still working then.

    A row stands for `counts` units. A unit with an `entry` time came under observation only at
    that age, having survived to it. A unit with a finite `seen_by` is in the data only because it
    failed by that age, and nothing is known of those like it that did not (right truncation).

    >>> Censored([10, 20, 50], failed=[True, True, False], counts=[1, 1, 8])
    <Censored: 2 failed, 8 still working>
    """

    scheme = "censored"
    times: Array
    failed: Array
    counts: Array
    entry: Array
    seen_by: Array

    def __init__(
        self, times: Any, failed: Any, *, counts: Any = None, entry: Any = None, seen_by: Any = None
    ) -> None:
        times = columns.times("times", times)
        failed = columns.flags("failed", failed, times.size)
        counts = columns.multiplicities(counts, times.size)
        entry = checked_entry(entry, times)
        failed_by = times if seen_by is None else np.where(failed, times, np.inf)
        seen_by = checked_seen_by(seen_by, failed_by, entry)
        self._set(times=times, failed=failed, counts=counts, entry=entry, seen_by=seen_by)

    @cached_property
    def independent_rows(self) -> bool:
        return not _truncated(self.seen_by)

    @cached_property
    def terms(self) -> Terms:
        exact = self.counts * self.failed
        own = Terms.of(self.times, exact=exact, above=self.counts - exact, entry=self.entry)
        return own if self.independent_rows else cut_off(own, self.seen_by)

    def describe(self) -> str:
        return super().describe() + _cut_off_units(self.seen_by, self.counts)

    @with_limits
    def _drawn(self, law: Law, rng: np.random.Generator, size: int) -> tuple[Terms, Array]:
        """New samples before any truncation is allowed for, and the `seen_by` of each row."""
        cut = np.isfinite(self.seen_by)
        rows = np.repeat(np.flatnonzero(cut), self.counts[cut].astype(int))
        parts = []
        if rows.size:
            spent, chance = chance_within(law, self.entry[rows], self.seen_by[rows])
            hazard = spent - np.log1p(-chance * (1 - rng.random((size, rows.size))))
            times = np.clip(law.time_at(np.log(hazard)), self.entry[rows], self.seen_by[rows])
            parts.append(Terms.of(times, exact=1, entry=self.entry[rows]))
        if self.counts[~cut].any():
            parts.append(self._followed(self.counts * ~cut, law, rng, size))
        terms = Terms.join(parts) if parts[1:] else parts[0]
        rest = np.full(terms.time.shape[-1] - rows.size, np.inf)
        return terms, np.append(self.seen_by[rows], rest)

    def _followed(self, counts: Array, law: Law, rng: np.random.Generator, size: int) -> Terms:
        entry, limit, units = planned_limits(self.times, self.failed, counts, self.entry, rng)
        spent, chance = chance_within(law, entry, limit)
        failures = rng.binomial(units, chance, size=(size, units.size))

        # Only the failures get rows of their own, so a large field population costs nothing.
        totals = failures.sum(axis=1)
        used = np.arange(totals.max()) < totals[:, None]
        group = np.zeros(used.shape, dtype=int)
        group[used] = np.repeat(np.tile(np.arange(units.size), size), failures.ravel())
        hazard = spent[group] - np.log1p(-chance[group] * (1 - rng.random(used.shape)))
        padding = self.times.max()
        times = np.where(used, law.time_at(np.log(hazard)), padding)
        working = Terms.of(
            np.where(np.isinf(limit), padding, limit), above=units - failures, entry=entry
        )
        return Terms.join([Terms.of(times, exact=used, entry=entry[group]), working])

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        return cut_off(*self._drawn(law, rng, size))

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        terms, seen_by = self._drawn(law, rng, 1)
        counts = (terms.exact + terms.above)[0]
        rows = terms[0][kept := counts > 0]
        return type(self)(
            rows.time, rows.exact > 0, counts=counts[kept], entry=rows.entry, seen_by=seen_by[kept]
        )


def _truncated(seen_by: Array) -> bool:
    return bool(seen_by.min() < np.inf if any(seen_by.strides) else seen_by[0] < np.inf)


def _cut_off_units(seen_by: Array, counts: Array) -> str:
    if not _truncated(seen_by):
        return ""
    return f" ({counts[np.isfinite(seen_by)].sum():,.0f} seen only because they failed in time)"


class _Cells(NamedTuple):
    """The columns of `Intervals`, with `counts` for each new sample along a first axis."""

    lower: Array
    upper: Array
    counts: Array
    entry: Array
    seen_by: Array

    @property
    def terms(self) -> Terms:
        lower, upper, counts = self[:3]
        exact, above = lower == upper, np.isinf(upper)
        below = (lower == 0) & ~exact & ~above
        own = Terms.of(
            np.where(below, upper, lower),
            exact=counts * exact,
            above=counts * above,
            below=counts * below,
            between=counts * ~(exact | above | below),
            upper=upper,
            entry=self.entry,
        )
        return cut_off(own, self.seen_by)


class Intervals(Sample):
    """Each unit failed after `lower` and by `upper`, as inspections find it.

    An infinite `upper` is a unit still working, a `lower` of 0 a failure before the first
    inspection, and equal ends an exact time. A row stands for `counts` units. List an inspection
    that found nothing with a count of 0, so that simulations follow the whole schedule.

    `entry` and `seen_by` are as in `Censored`. A unit that entered late and had failed by its
    first inspection has a `lower` of 0 or of its entry, which mean the same.

    >>> Intervals([0, 100, 200], [100, 200, float("inf")], counts=[1, 3, 16])
    <Intervals: 4 failed, 16 still working>
    """

    scheme = "intervals"
    lower: Array
    upper: Array
    counts: Array
    entry: Array
    seen_by: Array

    def __init__(
        self, lower: Any, upper: Any, *, counts: Any = None, entry: Any = None, seen_by: Any = None
    ) -> None:
        lower = columns.times("lower", lower)
        upper = columns.numbers("upper", upper, lower.size)
        columns.refuse(
            upper < lower,
            lambda i: (
                f"the upper end {upper[i]} is below the lower end {lower[i]}. For a unit still "
                "working, give inf as the upper end."
            ),
        )
        first_look = (lower == 0) & (upper > 0) & np.isfinite(upper)
        entry = checked_entry(entry, np.where(first_look, upper, lower))
        columns.refuse(
            first_look & (entry == upper),
            lambda i: f"the unit had failed by {upper[i]}, so it cannot have entered at that age.",
        )
        self._set(
            lower=np.maximum(lower, entry),
            upper=upper,
            counts=columns.multiplicities(counts, lower.size),
            entry=entry,
            seen_by=checked_seen_by(seen_by, upper, entry),
        )

    @cached_property
    def independent_rows(self) -> bool:
        return not _truncated(self.seen_by)

    @cached_property
    def terms(self) -> Terms:
        return _Cells(self.lower, self.upper, self.counts, self.entry, self.seen_by).terms

    def describe(self) -> str:
        return super().describe() + _cut_off_units(self.seen_by, self.counts)

    def _draw_counts(self, law: Law, rng: np.random.Generator, size: int) -> _Cells:
        """The cells of the inspection schedule, and the units that fall in each."""
        failed, cut = np.isfinite(self.upper), np.isfinite(self.seen_by)
        passed = self.lower[failed & (self.lower > self.entry)]
        ends = np.unique(np.concatenate([[0.0], passed, self.upper[failed]]))
        opening = ends[np.searchsorted(ends, self.upper[failed]) - 1]
        irregular = np.any(np.maximum(opening, self.entry[failed]) != self.lower[failed])
        cohorts = np.unique(self.entry + 1j * np.where(cut, self.seen_by, -1))
        if irregular or np.any(self.upper == 0) or cohorts.size > _MOST_COHORTS:
            return self._draw_single_looks(law, rng, size)
        # A unit withdrawn between two inspections is known to the schedule until the earlier one.
        before = ends[np.searchsorted(ends, self.lower, side="right") - 1]
        seen = np.where(failed, self.upper, np.where(np.isin(before, opening), before, self.lower))
        seen = np.where(seen < self.entry, self.lower, seen)
        ends = np.union1d(ends, np.append(seen, self.seen_by[cut]))
        plans = planned_limits(seen, failed, self.counts * ~cut, self.entry, rng)
        parts = []
        for entry, last in zip(cohorts.real, cohorts.imag, strict=True):
            if last < 0:
                last, (limits, units) = np.inf, (column[plans[0] == entry] for column in plans[1:])
            else:
                own = (self.entry == entry) & (self.seen_by == last)
                limits, units = floats([last]), self.counts[own].sum(keepdims=True).astype(int)
            looks = np.unique(np.clip(ends, entry, last))
            parts.append(_inspected(looks, last, limits, units, law, rng, size))
        return _Cells(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def _draw_single_looks(self, law: Law, rng: np.random.Generator, size: int) -> _Cells:
        """The same for units that were each looked at once, at a time of their own."""
        failed = np.isfinite(self.upper)
        once = np.all(self.lower[failed] == self.entry[failed]) and self.independent_rows
        if not once or np.any(self.upper == 0):
            raise NoEstimateError(
                "These units were neither inspected on one schedule nor once each, so the data do "
                "not tell how another sample of the kind would be observed."
            )
        spans = np.where(failed, self.upper, self.lower) + 1j * self.entry
        spans, index = np.unique(spans, return_inverse=True)
        looks, entry = spans.real, spans.imag
        units = np.bincount(index, self.counts).astype(np.int64)
        found = rng.binomial(units, chance_within(law, entry, looks)[1], (size, looks.size))
        lower, upper = np.append(entry, looks), np.append(looks, np.inf + looks)
        counts = floats(np.concatenate([found, units - found], axis=1))
        return _Cells(lower, upper, counts, np.tile(entry, 2), np.full(lower.size, np.inf))

    @cached_property
    def _as_censored(self) -> Censored | None:
        exact = self.lower == self.upper
        if exact.any() and np.all(exact | np.isinf(self.upper)):
            return Censored(
                self.lower, exact, counts=self.counts, entry=self.entry, seen_by=self.seen_by
            )
        return None

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        if self._as_censored is not None:
            return self._as_censored.replicate(law, rng, size)
        return self._draw_counts(law, rng, size).terms

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        if self._as_censored is not None:
            drawn = self._as_censored.draw(law, rng)
            upper = np.where(drawn.failed, drawn.times, np.inf)
            cells = _Cells(drawn.times, upper, drawn.counts[None], drawn.entry, drawn.seen_by)
        else:
            # Empty cells stay, since they record the schedule.
            cells = self._draw_counts(law, rng, 1)
        lower, upper, counts, entry, seen_by = cells
        return type(self)(lower, upper, counts=counts[0], entry=entry, seen_by=seen_by)


def _inspected(
    looks: Array,
    seen_by: float,
    limits: Array,
    units: Array,
    law: Law,
    rng: np.random.Generator,
    size: int,
) -> _Cells:
    """Units that all entered at the first of these looks, in groups watched up to their limits."""
    chances = chance_within(law, looks[:1], np.append(looks, seen_by))[1]
    cdf = chances[:-1] / chances[-1]
    counts = np.zeros((size, 2 * looks.size - 1))
    stops = np.minimum(np.searchsorted(looks, limits), looks.size - 1)
    for stop, number in zip(stops, units, strict=True):
        cells = rng.multinomial(number, np.diff(cdf[: stop + 1], append=1.0), size)
        counts[:, :stop] += cells[:, :-1]
        counts[:, looks.size - 1 + stop] += cells[:, -1]
    lower, upper = np.append(looks[:-1], looks), np.append(looks[1:], np.full(looks.size, np.inf))
    kept = upper <= seen_by
    entry, last = (np.full(kept.sum(), age) for age in (looks[0], seen_by))
    return _Cells(lower[kept], upper[kept], counts[:, kept], entry, last)


class Exposure(Sample):
    """`failures` in a total running `time`, with units replaced or repaired as they fail.

    The observation was `stopped` by the "time" or by the last "failure". Without the ages at
    failure, only the exponential family applies.

    >>> Exposure(3, 12_000)
    <Exposure: 3 failed in a total time of 12,000>
    """

    scheme = "exposure"
    independent_rows = True
    exponential_only = True
    n_censored = 0
    failures: int
    time: float
    _stopped: str

    def __init__(self, failures: int, time: float, *, stopped: str = "time") -> None:
        count = arguments.single("failures", failures, arguments.count)
        if arguments.choice("stopped", stopped, ("time", "failure")) == "failure" and not count:
            raise DataError('With no failures, none can have stopped the test. Use stopped="time".')
        time = arguments.single("time", time, arguments.positive)
        self._set(failures=int(count), time=time, _stopped=stopped)

    @property
    def stopped(self) -> str:
        return self._stopped

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        return frozenset(("above",) if self.stopped == "failure" else ())

    @property
    def poisson(self) -> bool:
        return self.stopped == "time"

    @cached_property
    def terms(self) -> Terms:
        return exposure_terms(floats([self.failures]), floats([self.time]))

    def describe(self) -> str:
        return f"{self.failures:,} failed in a total time of {self.time:,.10g}"

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        theta = np.exp(law.log_theta)
        if self.stopped == "failure":
            return exposure_terms(floats(self.failures), rng.gamma(self.failures, theta, (size, 1)))
        if not self.time / theta < 2**53:
            raise DataError(f"A θ of {theta:g} means too many failures to count. Check its unit.")
        return exposure_terms(floats(rng.poisson(self.time / theta, (size, 1))), floats(self.time))

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        terms = self.replicate(law, rng, 1)
        return type(self)(terms.exact.item(), terms.time.item(), stopped=self.stopped)


def exposure_terms(failures: Array, time: Array) -> Terms:
    """θ^-failures·exp(-time/θ), written as the exponential's f^failures·R^(1 - failures)."""
    return Terms.of(time, exact=failures, above=1 - failures)
