"""The history of one system that is repaired and goes on."""

from functools import cached_property
from typing import Any, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law
from bayespt.samples import columns
from bayespt.samples.base import PivotSide, Sample
from bayespt.samples.terms import Terms

_MOST_DRAWN = 10**8


class Repairs(Sample):
    """The ages of one system at each repair, in order, watched from new until the age `end`.

    With no `end`, observation stopped at the last repair. A repair leaves the system as old as it
    was, so the family's cumulative hazard is the expected count, and the Weibull gives the power
    law (Crow-AMSAA). Ties are allowed. Several systems go in a `Pooled` or a `Fleet`.

    >>> Repairs([1000, 2100, 2900], end=4000)
    <Repairs: 3 repairs by the age 4,000>
    """

    scheme = "repairs"
    repairable = True
    n_censored = 0
    times: Array
    end: float
    """The age at which observation ended, which is the last repair if none was given."""
    _stopped: str

    def __init__(self, times: Any, end: float | None = None) -> None:
        none = getattr(times, "shape", None) == (0,) or (
            isinstance(times, list | tuple) and not times
        )
        if none and end is None:
            raise DataError("With no repairs, give end: the age until which the system ran.")
        ages = floats([]) if none else columns.times("times", times)
        columns.refuse(
            np.diff(ages, prepend=0) < 0,
            lambda i: (
                f"{ages[i]} comes before the repair above it ({ages[i - 1]}). Give the system's "
                "age at each repair, in order. If these are the times between repairs, add them "
                "up with numpy.cumsum."
            ),
        )
        last = arguments.single("end", ages[-1] if end is None else end, arguments.positive)
        columns.refuse(
            ages > last,
            lambda i: f"the repair at {ages[i]} comes after the end of observation ({last}).",
        )
        self._set(times=ages, end=last, _stopped="failure" if end is None else "time")

    @property
    def stopped(self) -> str:
        return self._stopped

    @property
    def pivot_sides(self) -> frozenset[PivotSide]:
        return frozenset(("above",) if self.stopped == "failure" else ())

    @cached_property
    def terms(self) -> Terms:
        return self._terms_at(self.times, np.ones(self.times.size))

    def _terms_at(self, times: Array, used: Array) -> Terms:
        """Σ log h(time) - H(end): the likelihood of upper records."""
        if self.stopped == "failure":
            return Terms.of(times, exact=1, above=np.append(-used[1:], 0.0))
        end = Terms.of(np.full((*times.shape[:-1], 1), self.end), above=1)
        return Terms.join([Terms.of(times, exact=used, above=-used), end])

    def describe(self) -> str:
        ended = "by the age" if self.stopped == "time" else "until the last, at the age"
        return f"{count_of_repairs(self.n_failed)} {ended} {self.end:,.10g}"

    @with_limits
    def replicate(self, law: Law, rng: np.random.Generator, size: int) -> Terms:
        if self.stopped == "failure":
            hazards = np.cumsum(rng.exponential(size=(size, self.times.size)), axis=-1)
            return self._terms_at(law.time_at(np.log(hazards)), np.ones(self.times.size))
        expected = float(-law.log_reliability(floats(self.end)))
        if not expected * size < _MOST_DRAWN:
            raise NoEstimateError(f"{expected:.3g} repairs are too many to draw. Check θ's unit.")
        counts = rng.poisson(expected, (size, 1))
        # The padding comes first, so that each repair stays next to the row that follows it.
        used = np.arange(counts.max())[::-1] < counts
        shares = np.sort((1 - rng.random(used.shape)) * used, axis=-1)
        times = np.minimum(law.time_at(np.log(expected * shares)), self.end)
        return self._terms_at(np.where(used, times, self.end), floats(used))

    def draw(self, law: Law, rng: np.random.Generator) -> Self:
        terms = self.replicate(law, rng, 1)[0]
        return type(self)(terms.time[terms.exact > 0], self.end if self.stopped == "time" else None)


def count_of_repairs(count: int) -> str:
    return f"{count:,} repair{'s' * (count != 1)}"
