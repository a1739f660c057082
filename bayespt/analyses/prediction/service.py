"""The units in service: how old they are, and what becomes of one that fails."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from bayespt.arrays import Array, floats
from bayespt.errors import DataError
from bayespt.notes import sentence
from bayespt.samples import Fleet, Sample, parts_of, unit_of_row

_BINS = 256
"""Bins of about 2% in age, whose means give the expected failures to about 0.1%."""
_YOUNG = 0.05
"""Below this share of a period, a unit's age hardly matters to its chance in the period."""


@dataclass(frozen=True)
class Service:
    """Rows of units that are alike, in the order of their groups."""

    ages: Array
    counts: Array
    groups: Array
    """Which θ each row has: its unit's place in a fleet, and otherwise 0."""
    rows: Array
    """Where each stands in the terms of the data."""
    fate: Literal["lost", "repaired", "replaced"]
    """A failed unit leaves, goes on as old as it was, or goes on at a constant rate."""

    @classmethod
    def of(cls, data: Sample | Fleet, new: float | None = None) -> Self:
        """The units still working, or else `new` ones of the same kind."""
        if data.on_demand:
            raise DataError(sentence("prediction_demands"))
        terms, groups = data.terms, unit_of_row(data)
        fate: Literal["lost", "repaired", "replaced"] = "lost"
        if data.exponential_only:
            if isinstance(data, Fleet) and data.n_censored:
                raise DataError(sentence("prediction_mixed"))
            fate, rows = "replaced", np.unique(groups, return_index=True)[1]
            ages, counts = np.zeros(rows.size), np.ones(rows.size)
        elif any(repaired := [part.repairable for part in parts_of(data)]):
            if not all(repaired):
                raise DataError(sentence("prediction_mixed"))
            sizes = np.array([part.terms.time.size for part in parts_of(data)])
            fate, rows = "repaired", np.cumsum(sizes) - 1
            ages, counts = np.maximum.reduceat(terms.time, rows + 1 - sizes), np.ones(rows.size)
        else:
            rows = np.flatnonzero(terms.above > 0)
            ages, counts = terms.time[rows], terms.above[rows]
        if new is not None:
            return cls(floats([0]), floats([new]), np.zeros(1, int), np.zeros(1, int), fate)
        return cls(ages, counts, groups[rows], rows, fate)

    def required(self, remedy: str) -> Self:
        """Itself, if any unit is in service."""
        if self.ages.size:
            return self
        raise DataError(sentence("prediction_none_working", remedy=remedy))

    def __getitem__(self, index: Array | slice) -> Self:
        columns = ("ages", "counts", "groups", "rows")
        return replace(self, **{name: getattr(self, name)[index] for name in columns})

    def merged(self, keys: Array) -> tuple[Self, Array]:
        """One row for each key, at its units' mean age; and the new row of each old one."""
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        counts, ages = np.bincount(index, self.counts), self.ages[first]
        ages = ages + np.bincount(index, self.counts * (self.ages - ages[index])) / counts
        return replace(self[first], ages=ages, counts=counts), index

    def binned(self, period: float, kinks: Array) -> tuple[Self, Array]:
        """`merged` within each group: equal ages and, if those are many, nearly equal ones.

        No bin spans one of the `kinks`, and the ends of a group stay as they are, so that a smooth
        function of age can be interpolated between the bins.
        """
        ages, bins = np.unique(self.ages, return_inverse=True)
        if ages.size > _BINS:
            young = _YOUNG * period
            cuts = np.geomspace(ages[0] + young, ages[-1] + young, _BINS) - young
            bins = np.searchsorted(np.union1d(cuts, kinks), self.ages, side="right") + 1
            _, starts, group = np.unique(self.groups, return_index=True, return_inverse=True)
            bins[self.ages == np.maximum.reduceat(self.ages, starts)[group]] = bins.max() + 1
            bins[self.ages == np.minimum.reduceat(self.ages, starts)[group]] = 0
        return self.merged(self.groups * (bins.max() + 1) + bins)
