"""Samples that the clock ends: right-censored lifetimes, inspections and exposure."""

from functools import cached_property
from typing import Any, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.samples import columns
from bayespt.samples.base import PivotSide, Sample
from bayespt.samples.follow_up import planned_limits
from bayespt.samples.terms import Terms


class Censored(Sample):
    """Each unit either `failed` at its time or was still working then.

    A row stands for `counts` units. A unit with an `entry` time came under observation only at
    that age, having survived to it.

    >>> Censored([10, 20, 50], failed=[True, True, False], counts=[1, 1, 8])
    <Censored: 2 failed, 8 still working>
    """

    scheme = "censored"
    independent_rows = True
    times: Array
    failed: Array
    counts: Array
    entry: Array

    def __init__(self, times: Any, failed: Any, *, counts: Any = None, entry: Any = None) -> None:
        times = columns.times("times", times)
        failed = columns.flags("failed", failed, times.size)
        counts = columns.multiplicities(counts, times.size)
        if entry is None:
            entry = np.broadcast_to(0.0, times.size)
        else:
            entry = columns.times("entry", entry, times.size)
            columns.refuse(
                entry > times,
                lambda i: (
                    f"the entry at {entry[i]} comes after the time {times[i]}. Both are ages of "
                    "the unit: when observation began, and when it ended."
                ),
            )
        self._set(times=times, failed=failed, counts=counts, entry=entry)

    @cached_property
    def terms(self) -> Terms:
        exact = self.counts * self.failed
        return Terms.of(self.times, exact=exact, above=self.counts - exact, entry=self.entry)

    @with_limits
    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        entry, limit, units = planned_limits(self.times, self.failed, self.counts, self.entry, rng)
        spent = np.where(entry > 0, -law.log_reliability(entry), 0.0)
        reach = np.where(np.isinf(limit), np.inf, -law.log_reliability(limit))
        chance = -np.expm1(spent - reach)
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

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        terms = self.replicate(law, rng, 1)[0]
        rows = terms[terms.exact + terms.above > 0]
        counts = rows.exact + rows.above
        return type(self)(rows.time, rows.exact > 0, counts=counts, entry=rows.entry)


class Intervals(Sample):
    """Each unit failed after `lower` and by `upper`, as inspections find it.

    An infinite `upper` is a unit still working, a `lower` of 0 a failure before the first
    inspection, and equal ends an exact time. A row stands for `counts` units. List an inspection
    that found nothing with a count of 0, so that simulations follow the whole schedule.

    >>> Intervals([0, 100, 200], [100, 200, float("inf")], counts=[1, 3, 16])
    <Intervals: 4 failed, 16 still working>
    """

    scheme = "intervals"
    independent_rows = True
    lower: Array
    upper: Array
    counts: Array

    def __init__(self, lower: Any, upper: Any, *, counts: Any = None) -> None:
        lower = columns.times("lower", lower)
        upper = columns.numbers("upper", upper, lower.size)
        columns.refuse(
            upper < lower,
            lambda i: (
                f"the upper end {upper[i]} is below the lower end {lower[i]}. For a unit still "
                "working, give inf as the upper end."
            ),
        )
        self._set(lower=lower, upper=upper, counts=columns.multiplicities(counts, lower.size))

    @cached_property
    def terms(self) -> Terms:
        return _interval_terms(self.lower, self.upper, self.counts)

    def _draw_counts(
        self, law: Law, rng: np.random.Generator, size: int
    ) -> tuple[Array, Array, Array]:
        """The cells of the inspection schedule, and the units that fall in each."""
        failed = np.isfinite(self.upper)
        ends = np.unique(np.concatenate([[0.0], self.lower[failed], self.upper[failed]]))
        opening = ends[np.searchsorted(ends, self.upper[failed]) - 1]
        if np.any(opening != self.lower[failed]) or np.any(self.upper == 0):
            return self._draw_single_looks(law, rng, size)
        # A unit withdrawn between two inspections is known to the schedule until the earlier one.
        before = ends[np.searchsorted(ends, self.lower, side="right") - 1]
        seen = np.where(failed, self.upper, np.where(np.isin(before, opening), before, self.lower))
        ends = np.union1d(ends, seen)
        _, limits, units = planned_limits(seen, failed, self.counts, np.zeros(seen.size), rng)
        cdf = np.append(0.0, np.exp(law.log_cdf(ends[1:])))
        counts = np.zeros((size, 2 * ends.size - 1))
        stops = np.minimum(np.searchsorted(ends, limits), ends.size - 1)
        for stop, number in zip(stops, units, strict=True):
            cells = rng.multinomial(number, np.diff(cdf[: stop + 1], append=1.0), size)
            counts[:, :stop] += cells[:, :-1]
            counts[:, ends.size - 1 + stop] += cells[:, -1]
        return np.append(ends[:-1], ends), np.append(ends[1:], np.full(ends.size, np.inf)), counts

    def _draw_single_looks(
        self, law: Law, rng: np.random.Generator, size: int
    ) -> tuple[Array, Array, Array]:
        """The same for units that were each looked at once, at a time of their own."""
        failed = np.isfinite(self.upper)
        if np.any(self.lower[failed] > 0) or np.any(self.upper == 0):
            raise NoEstimateError(
                "These units were neither inspected on one schedule nor once each, so the data do "
                "not tell how another sample of the kind would be observed."
            )
        looks, index = np.unique(np.where(failed, self.upper, self.lower), return_inverse=True)
        units = np.bincount(index, self.counts).astype(np.int64)
        found = rng.binomial(units, np.exp(law.log_cdf(looks)), (size, looks.size))
        lower, upper = np.append(0 * looks, looks), np.append(looks, np.inf + looks)
        return lower, upper, floats(np.concatenate([found, units - found], axis=1))

    @cached_property
    def _as_censored(self) -> Censored | None:
        exact = self.lower == self.upper
        if exact.any() and np.all(exact | np.isinf(self.upper)):
            return Censored(self.lower, exact, counts=self.counts)
        return None

    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        if self._as_censored is not None:
            return self._as_censored.replicate(law, rng, size)
        return _interval_terms(*self._draw_counts(law, rng, size))

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        if self._as_censored is not None:
            drawn = self._as_censored.draw(law, rng)
            upper = np.where(drawn.failed, drawn.times, np.inf)
            return type(self)(drawn.times, upper, counts=drawn.counts)
        lower, upper, counts = self._draw_counts(law, rng, 1)
        # Empty cells stay, since they record the schedule.
        return type(self)(lower, upper, counts=counts[0])


def _interval_terms(lower: Array, upper: Array, counts: Array) -> Terms:
    exact, above = lower == upper, np.isinf(upper)
    below = (lower == 0) & ~exact & ~above
    return Terms.of(
        np.where(below, upper, lower),
        exact=counts * exact,
        above=counts * above,
        below=counts * below,
        between=counts * ~(exact | above | below),
        upper=upper,
    )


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
