"""Units: whether the observations make one sample, a fleet or a pair."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column, as_cell, tidy
from bayespt.files.reading.meaning.contents import flags_of
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.schemes import sample_of, scheme_of
from bayespt.files.reading.messages import listed, option, quoted, spelled
from bayespt.notes import note
from bayespt.samples import SIDES, Fleet, Modes, Pair, Pooled, Sample
from bayespt.samples.columns import RowError

_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,14})(\.0)?")
_TOTAL = re.compile(r"(grand |sub ?)?totals?|summe|gesamt", re.IGNORECASE)


class Grouping:
    """Makes the samples of a table, and names the file's own line where one is refused."""

    def __init__(self, observations: Observations, fields: Fields) -> None:
        self.all, self.fields = observations, fields
        self.options, self.notes = fields.options, fields.notes
        self.scheme = scheme_of(observations.scheme, fields.options)
        self.rows: list[Array] = []
        """For each sample made, the row of the table behind each of its rows."""
        self.merged: Array | None = None
        """Where rows were added up, the row of the sample that each observation went into."""
        self._taken: list[Observations] = []

    def data(self) -> Any:
        options, arrays = self.options, self.all.arrays
        if "side" in arrays:
            names = [self.fields[side].label for side in SIDES]
            return self._pair([self.all.take(arrays["side"] == side) for side in (0, 1)], names)
        column = self._unit_column()
        if column is None:
            return self._whole(self.all)
        codes, names = self._units(column)
        if options.paired:
            return self._pair_of_units(codes, names)
        if options.select is not None:
            index = _index(names, options.select, "select")
            self.notes.add(note("read_selected", name=quoted(names[index]), units=len(names)))
            return self._whole(self.all.take(codes == index))
        counted, log = "failures" in arrays, self.scheme == "repairs"
        if len(names) == codes.size and not (counted or log or self.fields.told("unit")):
            self.notes.add(note("read_serial", column=column.label))
            return self._whole(self.all)
        if log and len(names) == 1:
            return self._whole(self.all)
        if options.pool or options.covariates is not None or "mode" in arrays:
            if options.covariates is None:
                said = note("read_pooled", units=len(names), column=column.label)
                self.notes.add(said, doubtful=not options.pool and len(names) > 1)
            if self.scheme is None and "removed" not in arrays:
                return self._whole(self.all)
            return Pooled(self._samples(codes, names))
        numbers = {int(match[1]): None for match in map(_INTEGER.fullmatch, names) if match}
        labels = list(numbers if len(numbers) == len(names) else names)
        if counted and self.scheme is None:
            return self._fleet_of_counts(codes, labels)
        return Fleet(dict(zip(labels, self._samples(codes, names), strict=True)))

    def _fleet_of_counts(self, codes: Array, labels: list[Any]) -> Fleet:
        arrays = self.all.arrays
        if len(labels) < codes.size:
            self.notes.add(note("read_units_added"))
            self.merged = codes
        size = "exposure" if "exposure" in arrays else "demands"
        sums = [np.bincount(codes, arrays[name]) for name in ("failures", size)]
        self.rows.append(self.all.rows[np.unique(codes, return_index=True)[1]])
        with self.placed(self.rows[-1]):
            make = Fleet.from_counts if size == "exposure" else Fleet.from_demands
            return make(sums[0], sums[1], labels)

    def _whole(self, observations: Observations) -> Any:
        """The one sample of these observations, or their modes."""
        if "mode" in (arrays := observations.arrays) and self.scheme is None:
            self._taken.append(observations)
            self.rows.append(observations.rows)
            with self.placed(observations.rows):
                others = {"counts": arrays.get("count"), "entry": arrays.get("entry")}
                return Modes(arrays["time"], arrays["mode"], **others)
        size = observations.rows.size
        if "failures" in observations.arrays and size > 1:
            if self.options.covariates is not None:
                return Pooled(self._sample(observations.take(np.array([i]))) for i in range(size))
            self.all, self.merged = observations, np.zeros(size, dtype=int)
        return self._sample(observations)

    def place_of_failure(self, time: float) -> str | None:
        """The file's first line with a failure at this time, given to six digits."""
        rows: list[int] = []
        for part in self._taken:
            ends = part.arrays.get("upper", part.arrays.get("time", np.nan))
            failed = np.logical_and(part.arrays.get("failed", True), part.arrays.get("count", 1))
            rows += part.rows[failed & np.isclose(ends, time, rtol=5e-6, atol=0)][:1].tolist()
        column = self.fields.table.columns[0]
        return f"{column.line_word} {column.lines[min(rows)]}" if rows else None

    def _unit_column(self) -> Column | None:
        found, options = self.fields.found, self.options
        if "unit" not in found and options.paired:
            for column in (claims.column for claims in self.fields.unused):
                if flags_of(column) == set(SIDES):
                    found["unit"] = column
        if "unit" not in found and options.paired:
            raise DataError(
                f"Name the two columns with {option('strength')} and {option('stress')}, or the "
                f"column that tells the two kinds of row apart with {option('unit')}."
            )
        if "unit" not in found and options.select is not None:
            raise DataError(f"There is no unit column to select from. Give {option('unit')}.")
        counted = "failures" in self.all.arrays and options.covariates is None
        if "unit" not in found and counted and self.all.rows.size > 1:
            label = self.fields.identifier
            said = note("read_rows_added", give=option("unit", label and label.handle))
            self.notes.add(said, doubtful=not options.pool and not self.fields.told("unit"))
        return found.get("unit")

    def _units(self, column: Column) -> tuple[Array, list[str]]:
        """Each observation's unit, as an index into the names."""
        codes, names = column.labels(as_written=True)
        if not self.options.pool or self.scheme == "repairs":
            column.refuse(
                column.empty(),
                "names no unit. Fill it in on every row.",
            )
        totals = np.array([bool(_TOTAL.fullmatch(name)) for name in names])
        column.refuse(totals[codes], "looks like a total, not a unit. Remove it if it is one.")
        spellings: dict[str, str] = {}
        for name in names:
            if (first := spellings.setdefault("".join(name.casefold().split()), name)) != name:
                self.notes.add(note("read_names_alike", first=quoted(first), second=quoted(name)))
                break
        codes, used = pd.factorize(codes[self.all.rows])
        return codes, [names[index] for index in used]

    @contextmanager
    def placed(self, rows: Array, unit: str = "") -> Iterator[None]:
        try:
            yield
        except RowError as error:
            raise self.fields.table.columns[0].error(rows[error.index], error.problem) from None
        except DataError as error:
            raise DataError(f"In {unit}: {error}" if unit else str(error)) from None

    def _sample(self, observations: Observations, unit: str = "") -> Sample:
        self._taken.append(observations)
        with self.placed(observations.rows, unit):
            sample, rows = sample_of(observations.arrays, self.scheme, self.options)
        self.rows.append(observations.rows[rows])
        if str(self.scheme).endswith("series"):
            self.notes.add(note("read_series"))
        return sample

    def _samples(self, codes: Array, names: list[str]) -> list[Sample]:
        # NumPy sorts small integers by radix, which is several times as fast.
        order = np.argsort(codes.astype(np.min_scalar_type(len(names))), kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
        return [
            self._sample(self.all.take(group), f"unit {quoted(name)}")
            for group, name in zip(groups, names, strict=True)
        ]

    def _pair_of_units(self, codes: Array, names: list[str]) -> Pair:
        given = {side: getattr(self.options, side) for side in SIDES}
        words = [vocabulary.plain(name) for name in names]
        sides = {
            side: _index(names, name, side) for side, name in given.items() if name is not None
        }
        for side in SIDES:
            rest = [index for index in range(len(names)) if index not in sides.values()]
            rest = [index for index in rest if words[index] == side] or rest
            if side not in sides and len(rest) == 1:
                sides[side] = rest[0]
        if len(set(sides.values())) != 2:
            raise DataError(
                f"The units are {listed(map(quoted, names))}. Say which holds the strengths with "
                f"{option('strength')}, and which other the stresses with {option('stress')}."
            )
        if len(names) > 2:
            others = (name for index, name in enumerate(names) if index not in sides.values())
            self.notes.add(note("read_other_units", names=listed(map(quoted, others))))
        parts = [self.all.take(codes == sides[side]) for side in SIDES]
        return self._pair(parts, [f"unit {quoted(names[sides[side]])}" for side in SIDES])

    def _pair(self, parts: list[Observations], names: list[str]) -> Pair:
        for part, name in zip(parts, names, strict=True):
            if not part.rows.size:
                raise DataError(f"{name} has no values. Give at least one.")
        self.notes.add(note("read_sides", strength=names[0], stress=names[1]))
        return Pair(*map(self._sample, parts, names))


def _index(names: list[str], wanted: str | int, role: str) -> int:
    text = tidy(spelled(as_cell(wanted)))
    for spelling in (str, str.casefold):
        found = [index for index, name in enumerate(names) if spelling(name) == spelling(text)]
        if len(found) == 1:
            return found[0]
    raise DataError(
        f"There is no unit {text!r}. The units are {listed(map(quoted, names))}. Correct "
        f"{option(role)}."
    )
