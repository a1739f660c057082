"""Units that can fail in several ways, of which only the first to strike is seen."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd

from bayespt import arguments
from bayespt.arrays import Array, with_limits
from bayespt.errors import DataError
from bayespt.families import Law
from bayespt.samples import columns
from bayespt.samples.base import Observed
from bayespt.samples.censored import Censored
from bayespt.samples.follow_up import planned_limits
from bayespt.samples.truncation import chance_within

ALL = "all"
"""The label, along `mode`, of the answer for all modes together."""
_NO_MODES = ("0", "censored", "suspended", "working", "none", "nan", "true", "false")


class Modes(Observed):
    """Each unit failed at its time by one of several `modes`, or was still working (None).

    The modes are taken as independent, so each has a law of its own and censors the others.
    `counts` and `entry` are as in `Censored`. To name a mode that has not struck yet, give it a
    row with a count of 0. Wherever Modes are analysed, a family or a prior may be one for each
    mode alike, or a mapping by mode, in which "all" stands for those not named.

    >>> data = Modes([10, 20, 35, 50], ["seal", "wear", "wear", None], counts=[1, 1, 1, 8])
    >>> data
    <Modes: 3 failed (seal 1, wear 2), 8 still working>
    >>> data["wear"]
    <Censored: 2 failed, 9 still working>
    """

    scheme = "modes"
    names: tuple[str, ...]
    """The modes, in sorted order."""
    mode_of_row: Array
    """Each row's place in `names`, or -1 for units still working."""
    pooled: Censored
    """The same units with their modes ignored."""

    def __init__(self, times: Any, modes: Any, *, counts: Any = None, entry: Any = None) -> None:
        times = columns.times("times", times)
        names, index = _labels(modes, times.size)
        pooled = Censored(times, index >= 0, counts=counts, entry=entry)
        self._set(names=names, mode_of_row=index, pooled=pooled)

    @cached_property
    def _samples(self) -> dict[str, Censored]:
        units = self.pooled
        return {
            name: Censored(
                units.times, self.mode_of_row == i, counts=units.counts, entry=units.entry
            )
            for i, name in enumerate(self.names)
        }

    @property
    def samples(self) -> Mapping[str, Censored]:
        """Each mode's own sample, in which a failure by another mode counts as still working."""
        return MappingProxyType(self._samples)

    def __getitem__(self, name: Any) -> Censored:
        return self._samples[self._name(name)]

    def _name(self, given: Any) -> str:
        if (name := _label(given)) in self.names:
            return name
        return arguments.choice("mode", name, self.names)

    def each(self, what: str, given: Any) -> tuple[Any, ...]:
        """An argument for each mode, from one for all or a mapping. One left out gets None."""
        if isinstance(given, tuple | list):
            raise DataError(
                f"For Modes, give one {what} for all of them, or a mapping by mode, as in "
                f"{{{self.names[0]!r}: ...}}."
            )
        if not isinstance(given, Mapping) or hasattr(given, "attrs"):
            return (given,) * len(self.names)
        named = dict.fromkeys(self.names, given[ALL]) if ALL in given else {}
        named |= {self._name(name): value for name, value in given.items() if name != ALL}
        if what != "prior" and (absent := [n for n in self.names if n not in named]):
            raise DataError(
                f"The mode {absent[0]!r} has no {what}. Name it, or give one under 'all'."
            )
        return tuple(named.get(name) for name in self.names)

    @with_limits
    def draw(self, laws: Sequence[Law], rng: np.random.Generator) -> Self:
        """New units followed like these, under a law for each mode. Every mode keeps its name."""
        old = self.pooled
        entry, limit, units = planned_limits(old.times, old.failed, old.counts, old.entry, rng)
        group = np.repeat(np.arange(units.size), units)
        spent = (chance_within(law, entry, limit)[0][group] for law in laws)
        hazards = (np.log(before + rng.exponential(size=group.size)) for before in spent)
        lives = np.stack([law.time_at(z) for law, z in zip(laws, hazards, strict=True)])
        failed = lives.min(axis=0) <= limit[group]
        working = units - np.bincount(group[failed], minlength=units.size)
        rows = [
            (life.min(), self.names[life.argmin()], 1, age)
            for life, age in zip(lives.T[failed], entry[group[failed]], strict=True)
        ]
        rows += [(limit[i], None, working[i], entry[i]) for i in np.flatnonzero(working)]
        seen = {row[1] for row in rows}
        rows += [(rows[0][0], name, 0, 0.0) for name in self.names if name not in seen]
        times, modes, counts, entries = zip(*rows, strict=True)
        return type(self)(times, modes, counts=counts, entry=entries)

    @property
    def n_failed(self) -> int:
        return self.pooled.n_failed

    @property
    def n_censored(self) -> int:
        return self.pooled.n_censored

    def describe(self) -> str:
        each = ", ".join(f"{name} {sample.n_failed:,}" for name, sample in self._samples.items())
        return f"{self.n_failed:,} failed ({each}), {self.n_censored:,} still working"


def _label(given: Any) -> str:
    """A code stays a whole number, though pandas makes a column with gaps into floats."""
    whole = isinstance(given, float | np.floating) and float(given).is_integer()
    return str(int(given) if whole else given).strip()


def _labels(modes: Any, length: int) -> tuple[tuple[str, ...], Array]:
    """The names of the modes, and each row's place among them."""
    column = np.asarray(modes, dtype=object)
    if column.shape != (length,):
        raise DataError(
            f"modes must be a column with one value for each of the {length} times: the name of "
            "the mode, or None for a unit still working."
        )
    codes, found = pd.factorize(column)
    labels = [*map(_label, found), ""]
    names = tuple(sorted(set(labels) - {""}))
    if not names:
        raise DataError(
            "No row names a mode. With no failures, use bp.Censored, or give each mode a row with "
            "a count of 0."
        )
    index = np.array([names.index(label) if label else -1 for label in labels])[codes]
    for place, name in enumerate(names):
        if name == ALL or name.lower() in _NO_MODES:
            remedy = "That name is kept for all modes together" if name == ALL else _WORKING
            problem = f"{name!r} cannot be a mode. {remedy}: if it is a mode, rename it."
            raise columns.RowError(int(np.argmax(index == place)), problem)
    return names, index


_WORKING = "A unit still working has the mode None"
