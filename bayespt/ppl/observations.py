"""A sample as a vector of observations of fixed length, which is how PyMC and ArviZ see data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.notes import sentence
from bayespt.samples import Fleet, Sample, Terms, parts_of
from bayespt.samples.follow_up import draw_limits

_WEIGHTS = ("exact", "above", "below", "between")
_MOST_UNITS = 10_000


@dataclass(frozen=True)
class Observations:
    """One value a row: the age at which it was last known to work, or a count of failures.

    With `by_unit`, a row that stands for several units is repeated for each of them.
    """

    data: Sample | Fleet
    by_unit: bool = False

    @classmethod
    def of(cls, data: Sample | Fleet) -> "Observations":
        """Unit by unit, unless the counts are so large that this would slow sampling down."""
        units = cls(data).units
        return cls(data, by_unit=bool(units.sum() <= max(_MOST_UNITS, units.size)))

    @cached_property
    def _spans(self) -> list[tuple[Sample, slice]]:
        """The samples that are not counts of failures, each with its rows of the data."""
        parts = [] if self.data.poisson or self.data.on_demand else parts_of(self.data)
        ends = np.cumsum([part.terms.time.size for part in parts])
        return [
            (part, slice(end - part.terms.time.size, end))
            for part, end in zip(parts, ends, strict=True)
            if not part.poisson
        ]

    @property
    def independent(self) -> bool:
        """Whether each observation could be left out without changing what the others mean."""
        return all(part.independent_rows for part, _ in self._spans)

    @cached_property
    def units(self) -> Array:
        """How many independent observations each row of the data stands for."""
        units = np.ones(self.data.terms.time.size, dtype=np.int64)
        for part, span in self._spans:
            if part.independent_rows and not part.exponential_only:
                units[span] = sum(getattr(part.terms, name) for name in _WEIGHTS)
        return units

    @cached_property
    def rows(self) -> Array:
        """The row of the data that each observation comes from."""
        return np.repeat(np.arange(self.units.size), self.units if self.by_unit else 1)

    @cached_property
    def terms(self) -> Terms:
        """The terms of the observations."""
        terms = self.data.terms[self.rows]
        if not self.by_unit:
            return terms
        units = self.units[self.rows]
        return replace(terms, **{name: getattr(terms, name) / units for name in _WEIGHTS})

    @cached_property
    def counted(self) -> Array:
        """Which observations are numbers of failures, and not ages."""
        counted = np.ones(self.units.size, dtype=bool)
        for _, span in self._spans:
            counted[span] = False
        return counted[self.rows]

    @property
    def found_failed(self) -> Array:
        """Which observations had failed by their first inspection, and so have the value 0."""
        return np.asarray((self.terms.below > 0) & (self.terms.exact == 0))

    @property
    def values(self) -> Array:
        """What was observed."""
        failures = self.terms.exact + self.terms.below
        return np.where(self.counted, failures, self.terms.time * ~self.found_failed)

    def _own(self, span: slice) -> slice:
        """The observations that come from these rows of the data."""
        return slice(*np.searchsorted(self.rows, [span.start, span.stop]))

    @cached_property
    def flagged(self) -> Array:
        """Which observations mean nothing without a flag that says whether the unit failed."""
        flagged = np.zeros(self.units.size, dtype=bool)
        for part, span in self._spans:
            flagged[span] = part.stopped == "time"
        return flagged[self.rows]

    @cached_property
    def successive(self) -> Array:
        """Pairs of observations, as two rows, whose weights rest on the first not being later."""
        pairs = [np.empty((2, 0), dtype=np.int64)]
        for part, span in self._spans:
            if not part.independent_rows and part.stopped != "time":  # flagged ones cannot change
                order = self._own(span).start + np.argsort(part.terms.time, kind="stable")
                pairs.append(np.stack([order[:-1], order[1:]]))
        return np.concatenate(pairs, axis=1)

    @with_limits
    def draw(self, law: Law, rng: np.random.Generator) -> Array:
        """The values of another sample of this design. The law may vary by observation."""
        values = np.empty(self.rows.size)
        counts = np.flatnonzero(self.counted)
        expected = self.terms.time[counts] * np.exp(-law.take(counts).log_theta)
        values[counts] = rng.poisson(expected)
        for part, span in self._spans:
            own = self._own(span)
            if part.independent_rows and part.stopped == "time":
                rows = self.rows[own] - span.start
                values[own] = _followed_up(part.terms, rows, law.take(own), rng)
            elif part.stopped == "time":
                raise NoEstimateError(sentence("no_predictive_draws"))
            elif part.independent_rows and not part.exponential_only:
                hazards = rng.exponential(size=own.stop - own.start)
                values[own] = law.take(own).time_at(np.log(hazards))
            else:
                # The design's weights go with the ranks, whatever order the times were given in.
                drawn = part.replicate(law.take([own.start]), rng, 1).time[0]
                values[own][np.argsort(part.terms.time, kind="stable")] = np.sort(drawn)
        return values


def _followed_up(terms: Terms, rows: Array, law: Law, rng: np.random.Generator) -> Array:
    """The ages at which new units would last be known to work, if followed like these rows."""
    ended, failed = terms.ends, terms.above == 0
    counts = terms.exact + terms.above + terms.below + terms.between
    limits = ended[rows]
    limits[failed[rows]] = draw_limits(ended, failed, counts, terms.entry, rows[failed[rows]], rng)
    entry = terms.entry[rows]
    spent = np.where(entry > 0, -law.log_reliability(entry), 0.0)
    lives = law.time_at(np.log(spent + rng.exponential(size=rows.size)))
    found = terms.below + terms.between > 0
    passed_one = (terms.between > 0) & (terms.time > terms.entry)
    if not (terms.exact.any() or passed_one.any()):  # each unit was looked at once
        return np.where(lives > ended[rows], ended[rows], entry * found.any())
    last = floats(np.minimum(lives, limits))
    if not found.any():
        return last
    schedule = np.union1d(0.0, np.append(terms.time, ended)[np.tile(terms.exact == 0, 2)])
    passed = np.maximum(schedule[np.searchsorted(schedule, last, side="right") - 1], entry)
    return np.where(found[rows] | (not terms.exact.any()), passed, last)
