"""How the units of a regression were watched, so that the same test can be run again."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayespt.arrays import Array, with_limits
from bayespt.families import Law
from bayespt.samples.base import Sample
from bayespt.samples.censored import Censored
from bayespt.samples.follow_up import draw_limits
from bayespt.samples.groups import Pooled, parts_of
from bayespt.samples.ordered import Complete
from bayespt.samples.regression import Regression, some_rows
from bayespt.samples.terms import Terms, used
from bayespt.samples.truncation import chance_within


@dataclass(frozen=True)
class Plan:
    """Groups of units that are each followed from an entry to a limit, and any other samples.

    Each has the covariates of a row of the data. The laws given to a plan are those of the rows.
    """

    rows: Array
    entry: Array
    limit: Array
    counts: Array
    others: tuple[tuple[Sample, int], ...]

    @classmethod
    def of(cls, data: Regression, rng: np.random.Generator) -> Self:
        """The plan of the data. The limits of units that failed were not seen, and are drawn."""
        terms, level = data.terms, data.level_of_row
        first_row = np.unique(level, return_index=True)[1]
        followed, others, start = np.zeros(level.size, dtype=bool), [], 0
        for part in parts_of(data.sample):
            own = slice(start, start := start + part.terms.time.size)
            alone = part.independent_rows and not part.exponential_only
            if alone and not (used(part.terms.below) or used(part.terms.between)):
                followed[own] = True
            elif alone:
                levels = np.unique(level[own][data.units[own]])
                others += [
                    (some_rows(part, level[own] == one), int(first_row[one])) for one in levels
                ]
            else:
                others.append((part, own.start))
        terms, level = terms[followed], level[followed]
        failed, counts = terms.exact > 0, terms.exact + terms.above
        units = np.repeat(np.flatnonzero(failed), counts[failed].astype(int))
        working = np.flatnonzero(~failed & (counts > 0))
        # A condition often has its own stopping time. Where none shows, that of the whole serves.
        limits = np.empty(0)
        if units.size:
            limits = draw_limits(terms.time, failed, counts, terms.entry, units, rng)
        for one in np.intersect1d(level[units], level[working]):
            here, among = level[units] == one, counts * (level == one)
            limits[here] = draw_limits(terms.time, failed, among, terms.entry, units[here], rng)
        source = np.append(units, working)
        spans = [level[source], terms.entry[source], np.append(limits, terms.time[working])]
        groups, index = np.unique(spans, axis=1, return_inverse=True)
        sizes = np.bincount(index.ravel(), np.append(np.ones(units.size), counts[working]))
        rows = first_row[groups[0].astype(int)]
        return cls(rows, groups[1], groups[2], sizes.astype(np.int64), tuple(others))

    def keeping(self, groups: Array, counts: Array) -> Self:
        """The plan with only these groups, at these sizes."""
        kept = {name: getattr(self, name)[groups] for name in ("rows", "entry", "limit")}
        return replace(self, counts=counts.astype(np.int64), **kept)

    def chances(self, laws: Law) -> tuple[Array, Array]:
        """Each group's cumulative hazard at entry, and its chance of failing by its limit."""
        return chance_within(laws.take(self.rows), self.entry, self.limit)

    @with_limits
    def _followed(self, laws: Law, rng: np.random.Generator, size: int) -> tuple[Terms, Array]:
        spent, chance = self.chances(laws)
        failures = rng.binomial(self.counts, chance, (size, self.counts.size))
        totals = failures.sum(axis=1, keepdims=True)
        filled = np.arange(totals.max()) < totals
        group = np.zeros(filled.shape, dtype=int)
        group[filled] = np.repeat(np.indices(failures.shape)[1], failures.ravel())
        hazards = spent[group] - np.log1p(-chance[group] * (1 - rng.random(group.shape)))
        times = np.where(filled, laws.take(self.rows[group]).time_at(np.log(hazards)), 1.0)
        ends = np.flatnonzero(np.isfinite(self.limit))
        left = (self.counts - failures)[:, ends]
        parts = [
            Terms.of(times, exact=filled, entry=self.entry[group] * filled),
            Terms.of(self.limit[ends], above=left, entry=self.entry[ends]),
        ]
        return Terms.join(parts), self.rows[np.hstack([group, np.broadcast_to(ends, left.shape)])]

    def replicate(self, laws: Law, rng: np.random.Generator, size: int) -> tuple[Terms, Array]:
        """The terms of `size` new tests, and the row of the data whose covariates each has."""
        drawn = [self._followed(laws, rng, size)] if self.rows.size else []
        for sample, row in self.others:
            terms = sample.replicate(Law(laws.family, laws.log_theta[row]), rng, size)
            drawn.append((terms, np.full(terms.time.shape, row)))
        return Terms.join([terms for terms, _ in drawn]), np.hstack([rows for _, rows in drawn])

    def draw(self, data: Regression, laws: Law, rng: np.random.Generator) -> Regression:
        """One new test."""
        drawn = []
        if self.rows.size:
            terms, rows = self._followed(laws, rng, 1)
            counts = (terms.exact + terms.above)[0]
            terms = terms[0][counts > 0]
            sample: Sample = Complete(terms.time)
            if np.isfinite(self.limit).any() or self.entry.any():
                failed = terms.exact > 0
                sample = Censored(terms.time, failed, counts=counts[counts > 0], entry=terms.entry)
            drawn.append((sample, rows[0][counts > 0]))
        for part, row in self.others:
            sample = part.draw(Law(laws.family, laws.log_theta[row]), rng)
            drawn.append((sample, np.full(sample.terms.time.size, row)))
        samples, rows_of = zip(*drawn, strict=True)
        return data.rerun(Pooled(samples) if samples[1:] else samples[0], np.concatenate(rows_of))
