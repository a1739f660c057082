"""The columns of a table by role, and their values as the role needs them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayespt.arrays import Array
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.numerals import Numerals
from bayespt.files.reading.form.table import Table
from bayespt.files.reading.meaning import contents, flags
from bayespt.files.reading.meaning.roles import GUESSED, SURE, TIMES, Claimed, Claims
from bayespt.files.reading.messages import Notes, places, quoted
from bayespt.files.reading.options import Options
from bayespt.notes import note


@dataclass(frozen=True)
class Observations:
    """Arrays of equal length, by name, and the row of the table that each element came from.

    The names are "time" with any of "failed", "count", "entry", "truncation", "upper", "removed"
    and "mode"; or "failures" with "exposure" or "demands"; and "side" for a pair of columns, with
    0 for a strength. A `scheme` is one that the layout itself implies.
    """

    rows: Array
    arrays: dict[str, Array]
    scheme: str | None = None

    def take(self, chosen: Array) -> "Observations":
        arrays = {name: values[chosen] for name, values in self.arrays.items()}
        return replace(self, rows=self.rows[chosen], arrays=arrays)


@dataclass
class Fields:
    """One way to give the columns roles. Layouts are tried on copies that share `parsed`."""

    table: Table
    options: Options
    notes: Notes
    claimed: Claimed
    found: dict[str, Column]
    parsed: dict[Column, Array] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def __getitem__(self, role: str) -> Column:
        return self.found[role]

    @property
    def size(self) -> int:
        return self.table.columns[0].codes.size

    @property
    def unused(self) -> list[Claims]:
        return [c for column, c in self.claimed.items() if column not in self.found.values()]

    def told(self, *roles: str) -> bool:
        """Whether an option names the column of one of these roles, or says that there is none."""
        return not self.options.columns.keys().isdisjoint(roles)

    def claims(self, role: str) -> Claims:
        return self.claimed[self.found[role]]

    def rank(self, role: str) -> int:
        return SURE if self.told(role) else self.claims(role).rank(role)

    def says(self, role: str, *senses: str) -> bool:
        """Whether the role has a column, and its name has any of these senses."""
        return role in self.found and self.claims(role).says(*senses)

    def other_times(self, rank: int = GUESSED) -> list[Claims]:
        """The unused columns that claim to hold the times, at least this surely."""
        timed = (c for c in self.unused if c.rank("time") <= rank and not self.told("time"))
        return [claims for claims in timed if TIMES.agrees(claims, "time")]

    def other_status(self) -> bool:
        """Whether an unused column says which units failed."""
        flagged = (c for c in self.unused if c.named == "status" or not c.numbers)
        return not self.told("status") and any(
            "status" in claims.ranks and not claims.dates for claims in flagged
        )

    @cached_property
    def identifier(self) -> Column | None:
        """The column that names the things observed, as far as one does."""
        free = [c for c in self.unused if not (c.dates or c.named or c.says("time", "mode"))]
        named = [c for c in free if c.says("identifier") and not c.says("things", "stress")]
        first = [c for c in free[:1] if c.column is self.table.columns[0] and not c.numbers]
        found = [c.column for c in named] + [self.found.get("unit")] + [c.column for c in first]
        return next(filter(None, found), None)

    def where(self, rows: Array) -> str:
        """The file's own lines for these rows."""
        column = self.table.columns[0]
        return places(column.line_word, column.lines[rows].tolist())

    def numbers(self, column: Column, missing: float | None = None) -> Array:
        if column not in self.parsed:
            others = [c for role, c in self.found.items() if role not in ("unit", "status", "mode")]
            numerals = Numerals(self.options.decimal, self.table.delimiter, others, self.notes)
            self.parsed[column] = numerals.read(column)
        values = self.parsed[column]
        absent = np.isnan(values)
        if missing is None:
            column.refuse(absent, "is a missing value. Fill it in.")
        return np.where(absent, missing, values) if missing is not None and absent.any() else values

    def times(self, role: str | Column, missing: float | None = None) -> Array:
        column = self.found[role] if isinstance(role, str) else role
        values = self.numbers(column, missing)
        column.refuse(values < 0, "is negative. Times count up from 0.")
        if missing != np.inf:
            column.refuse(
                np.isinf(values),
                "is infinite. For a unit that has not failed, give the time at which it was last "
                "seen working, and a status column.",
            )
        return values

    def counts(self, role: str | Column, missing: float | None = None) -> Array:
        column = self.found[role] if isinstance(role, str) else role
        values = self.numbers(column, missing)
        bad = (values < 0) | (values != np.round(values)) | (values > 2**53)
        column.refuse(bad, "is not a count. Give a whole number, 0 or more.")
        return values

    @cached_property
    def lives(self) -> tuple[Array, Array | None]:
        """The times, and which are marked as still working, as in 20+, if any is."""
        if not (split := contents.without_marks(column := self.found["time"])):
            return self.times("time"), None
        example = quoted(column[int(split[1].argmax())])
        self.notes.add(note("read_marks", column=column.label, example=example))
        return self.times(split[0]), split[1]

    def outcomes(self) -> Array:
        """What the status says of each row."""
        return flags.outcomes(self.found["status"], self.options.failed, self.notes)

    def observe(self, scheme: str | None = None, **arrays: Array) -> Observations:
        """An observation for each row, with its count and the ages between which it was seen."""
        if "count" in self:
            arrays.setdefault("count", self.counts("count"))
        if "truncation" in self:
            arrays["truncation"] = self.times("truncation", missing=np.inf)
        if "entry" in self:
            arrays["entry"] = self.times("entry", missing=0.0)
            if (blank := self["entry"].missing()).any():
                column, where = self["entry"].label, self.where(blank)
                self.notes.add(note("read_blank_entry", column=column, where=where))
        return Observations(np.arange(self.size), arrays, scheme)
