"""The likelihood of any sample, written without reference to a family."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from bayespt.arrays import Array, Values, floats


@dataclass(frozen=True)
class Terms:
    """Rows along the last axis, each adding to the log-likelihood

        exact·log f(time) + above·log R(time) + below·log F(time)
        + between·log(F(upper) - F(time)) - (exact + above + between)·log R(entry).

    Weights may be negative: a record is a density given that the one before was beaten, and a
    truncated failure is given that it fell in its window. Leading axes hold replications, which
    are padded to one length with rows of zero weight. Constants that count orderings are left out.
    """

    time: Array
    exact: Array
    above: Array
    below: Array
    between: Array
    upper: Array
    entry: Array

    @classmethod
    def of(
        cls,
        time: Values,
        *,
        exact: Values = 0.0,
        above: Values = 0.0,
        below: Values = 0.0,
        between: Values = 0.0,
        upper: Values = np.inf,
        entry: Values = 0.0,
    ) -> "Terms":
        """Terms from the columns that apply, broadcast to one shape without copying."""
        columns = [floats(c) for c in (time, exact, above, below, between, upper, entry)]
        return cls(*np.broadcast_arrays(*columns))

    @classmethod
    def join(cls, parts: Sequence["Terms"]) -> "Terms":
        """The terms of independent samples, one after another."""
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate(column, axis=-1) for column in columns))

    @property
    def ends(self) -> Array:
        """When each row's observation ended: at its time, or at the inspection that found it."""
        return np.where(self.between != 0, self.upper, self.time)

    @property
    def failed(self) -> Array:
        """Which rows hold a failure."""
        return np.asarray((self.exact > 0) | (self.below > 0) | (self.between > 0))

    @property
    def failures(self) -> Array:
        """How many failures each row holds."""
        return floats(self.exact + np.maximum(self.below, 0) + np.maximum(self.between, 0))

    @property
    def entering(self) -> Array:
        """How many of each row's units came under observation late."""
        return floats((self.exact + self.above + self.between) * (self.entry > 0))

    @property
    def windows(self) -> Array:
        """Which rows only say that the units of the next had to fail by some age to be seen."""
        return np.asarray((self.exact == 0) & ((self.below < 0) | (self.between < 0)))

    def exposure(self, rising: bool) -> tuple[Array, Array]:
        """The weights and the times in the total S = Σ weight·G(time).

        There is one for each row or, with late entry in a rising family, two side by side.
        """
        weights, times = self.exact + (self.above if rising else self.below), self.time
        if used(self.between):
            weights, times = weights + self.between, times if rising else self.ends
        if rising and used(self.entry):
            pairs = (weights, -weights * (self.entry > 0)), (times, self.entry)
            weights, times = (np.stack(p, -1).reshape(*times.shape[:-1], -1) for p in pairs)
        return weights, times

    def as_exact(self, rising: bool) -> "Terms":
        """A rough stand-in that has a (k, S): each failure is put at the end of its range."""
        exact = self.exact + np.maximum(self.between, 0) + np.maximum(self.below, 0) * rising
        if rising:
            return Terms.of(self.ends, exact=exact, above=self.above, entry=self.entry)
        return Terms.of(self.ends, exact=exact, below=self.below * ~self.windows)

    def __getitem__(self, index: Values) -> "Terms":
        return Terms(*(getattr(self, field.name)[index] for field in fields(self)))


def used(column: Array) -> bool:
    """Whether any value is nonzero. A column that does not apply is one number, broadcast."""
    return bool(column.any() if any(column.strides) or not column.size else column.flat[0])
