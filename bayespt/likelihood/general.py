"""The likelihood of any sample in any family."""

from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.families import Family, Law, LifeFamily, ScaleFamily
from bayespt.likelihood.pointwise import Pointwise, log_gap
from bayespt.likelihood.reduced import Reduced
from bayespt.numerics.stable import log_weighted_sum, weighted_sum
from bayespt.samples import Sample, Terms
from bayespt.samples.terms import used


class _Columns(NamedTuple):
    """The weights and times of the rows that play each part."""

    failures: tuple[Array, ...]
    exposure: tuple[Array, ...]
    indirect: tuple[Array, ...]
    between: tuple[Array, ...]


class Likelihood:
    """A sample's terms, sorted once by what each does in a rising or in a falling family.

    The terms may hold a batch of replications, and the parameters of the family that `reduce`
    is given may be arrays. They broadcast against each other.
    """

    def __init__(self, terms: Terms, rising: bool) -> None:
        self.terms, self.rising = terms, rising
        self.events = terms.exact.sum(axis=-1)
        self.late_entry = used(terms.entry)
        self._columns = _sorted(terms, rising, self.late_entry)

    @property
    def failures(self) -> tuple[Array, ...]:
        """The weights and times of the exact failures."""
        return self._columns.failures

    @property
    def exposure(self) -> tuple[Array, ...]:
        """The weights and times whose G adds up to the total."""
        return self._columns.exposure

    @property
    def rows(self) -> int:
        """The number of terms in one replication."""
        return int(self.terms.time.shape[-1])

    @property
    def conjugate(self) -> bool:
        """Whether the sample has a (k, S) once G is known."""
        return not (self._columns.indirect[0].size or self._columns.between[0].size)

    @property
    def right_censored(self) -> bool:
        """Whether every row is an exact time or a unit still working, watched from new."""
        return self.rising and self.conjugate and not self.late_entry

    @cached_property
    def exact_failures(self) -> bool:
        """Whether the time of every failure is known."""
        return not ((self._columns.between[0] > 0).any() or (self.terms.below > 0).any())

    @cached_property
    def one_sided(self) -> Array:
        """Whether all units outlived their times, or none did, so that θ̂ is 0 or infinite."""
        terms = self.terms
        inner = (self.events > 0) | (self._columns.between[0] > 0).any(axis=-1)
        if inner.all():
            return np.asarray(~inner)
        outlived = ((terms.above > 0) & (terms.time > terms.entry)).any(axis=-1)
        return np.asarray(~(inner | outlived & (terms.below > 0).any(axis=-1)))

    @cached_property
    def truncated(self) -> Array:
        """Whether every failure had to come by some age, so that no life is too long to fit."""
        terms = self.terms
        if not (used(terms.below) or used(terms.between)):
            return np.zeros(self.events.shape, dtype=bool)
        cut = -np.sum((terms.below + terms.between) * terms.windows, axis=-1)
        return np.asarray((cut > 0) & (cut == terms.failures.sum(axis=-1)))

    @cached_property
    def span(self) -> tuple[Array, Array]:
        """The times by which the first and the last failure had happened: NaN without any."""
        ends = np.where(self.terms.failed, self.terms.ends, np.nan)
        return np.fmin.reduce(ends, axis=-1), np.fmax.reduce(ends, axis=-1)

    @property
    def longest(self) -> Array:
        """The greatest age that a unit is known to have reached."""
        terms = self.terms
        reached = (terms.exact > 0) | (terms.above > 0) | (terms.between > 0)
        return floats(np.max(terms.time * reached, axis=-1))

    def take(self, index: Array) -> "Likelihood":
        """Some of the replications of a flat batch."""
        return _Part(self, index)

    @overload
    def reduce(self, family: Family) -> Reduced: ...
    @overload
    def reduce(self, family: LifeFamily) -> Reduced | Pointwise: ...
    def reduce(self, family: LifeFamily) -> Reduced | Pointwise:
        """The likelihood of θ, for a family whose parameters are all set."""
        if isinstance(family, ScaleFamily):
            return Pointwise(family, *self._columns)
        assert isinstance(family, Family)
        return self._reduced(family)

    @with_limits
    def _reduced(self, family: Family) -> Reduced:
        along = family.mapped(lambda values: values[..., None])
        weights, times = self.failures
        slopes = np.where(times < along.start, -np.inf, along.log_slope(times))
        log_total = log_weighted_sum(along.log_transform(self.exposure[1]), self.exposure[0])
        if self.conjugate:
            log_gaps = gap_weights = np.empty(0)
        else:
            spans = log_gap(*(along.log_transform(end) for end in self._columns.between[1:]))
            log_gaps = np.concatenate(
                [along.log_transform(self._columns.indirect[1]), spans], axis=-1
            )
            gap_weights = np.concatenate(
                [self._columns.indirect[0], self._columns.between[0]], axis=-1
            )
        return Reduced(self.events, log_total, weighted_sum(slopes, weights), log_gaps, gap_weights)


class _Part(Likelihood):
    """A search takes part of a batch at every step, so each column is copied only if it is used."""

    def __init__(self, whole: Likelihood, index: Array) -> None:
        self._whole, self._index = whole, index
        self.rising, self.late_entry = whole.rising, whole.late_entry
        self.events, self.one_sided = whole.events[index], whole.one_sided[index]

    @cached_property
    def terms(self) -> Terms:  # type: ignore[override]
        return self._whole.terms[self._index]

    @cached_property
    def _columns(self) -> _Columns:  # type: ignore[override]
        groups = self._whole._columns
        return _Columns(*(tuple(column[self._index] for column in group) for group in groups))

    @property
    def rows(self) -> int:
        return self._whole.rows


def _sorted(terms: Terms, rising: bool, late_entry: bool) -> _Columns:
    nothing = (np.empty((*terms.time.shape[:-1], 0)),) * 3
    other = terms.below if rising else terms.above
    indirect = [kept_rows(other * (terms.time > 0), terms.time) if used(other) else nothing[:2]]
    if late_entry and not rising:
        indirect.append(kept_rows(-terms.entering, terms.entry))
    ends = (terms.time, terms.upper) if rising else (terms.upper, terms.time)
    between = kept_rows(terms.between, *ends) if used(terms.between) else nothing
    exposure = kept_rows(*terms.exposure(rising))
    return _Columns(kept_rows(terms.exact, terms.time), exposure, _joined(indirect), between)


def kept_rows(weights: Array, *times: Array) -> tuple[Array, ...]:
    """The rows that have weight in any replication."""
    kept = weights != 0
    if kept.ndim > 1:
        kept = kept.any(axis=tuple(range(kept.ndim - 1)))
    if kept.all():
        return weights, *times
    index = kept.nonzero()[0]
    return tuple(column.take(index, axis=-1) for column in (weights, *times))


def _joined(parts: list[tuple[Array, ...]]) -> tuple[Array, ...]:
    parts = [part for part in parts if part[0].shape[-1]] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    return tuple(np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True))


def log_likelihood(sample: Sample, law: Law) -> Array:
    """The log-likelihood of a sample, without the constants that count orderings."""
    likelihood = Likelihood(sample.terms, law.family.rising)
    return likelihood.reduce(law.family).log_likelihood(law.log_theta)
