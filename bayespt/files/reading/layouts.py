"""From columns with roles to observations, whichever layout the file has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import flags, vocabulary
from bayespt.files.reading.cells import Column
from bayespt.files.reading.contents import is_binary
from bayespt.files.reading.dates import days_between, holds_dates
from bayespt.files.reading.messages import listed, option, places
from bayespt.files.reading.numerals import Numerals
from bayespt.files.reading.roles import Roles
from bayespt.notes import either


@dataclass(frozen=True)
class Observations:
    """Arrays of equal length, by name, and the row of the table that each element came from.

    The names are "time" with any of "failed", "count", "entry", "upper" and "removed"; or
    "failures" and "exposure"; and "side" for a pair of columns, with 0 for a strength.
    """

    rows: Array
    arrays: dict[str, Array] = field(default_factory=dict)

    def take(self, chosen: Array) -> "Observations":
        arrays = {name: values[chosen] for name, values in self.arrays.items()}
        return replace(self, rows=self.rows[chosen], arrays=arrays)


class Layout:
    """Reads the columns that one layout uses, and refuses those that it would have to ignore."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.found = roles, roles.found
        self.options, self.notes = roles.options, roles.notes
        numeric = [c for role, c in self.found.items() if role not in ("unit", "status")]
        self.numerals = Numerals(self.options.decimal, roles.table.delimiter, numeric, self.notes)
        self.every_row = np.arange(roles.table.columns[0].codes.size)
        self.used = {"unit"}

    def observations(self) -> Observations:
        observations = self._choose()()
        for role, column in self.found.items():
            if role not in self.used:
                others = listed(
                    self.found[r].label for r in self.found if r in self.used - {"unit"}
                )
                raise DataError(
                    f"{column.label} looks like the {role} column, which does not go with "
                    f"{others}. Name its role with an option, or leave it out with "
                    f"{option(role, 'none')}."
                )
        if self.options.failed is not None and "status" not in self.found:
            raise DataError(
                f"{option('failed')} needs a status column, and none was found. Name it with "
                f"{option('status')}."
            )
        return observations

    def _choose(self) -> Callable[[], Observations]:
        found = self.found
        if "strength" in found:
            return self._sides
        if "time" in found and "failures" in found and "exposure" not in found:
            if "removed" in found and "suspensions" not in found:
                found["suspensions"] = found.pop("removed")
            if "suspensions" in found:
                return self._life_table
            self._settle_failures()
        if "exposure" in found:
            return self._exposure
        if "time" not in found and found.keys() & {"lower", "upper"}:
            return self._intervals
        return self._lifetimes if found.keys() & {"time", "start", "end"} else self._two_columns

    def _settle_failures(self) -> None:
        """Beside times, "failures" may be counts in an exposure, counts at an age, or flags."""
        found = self.found
        time, failures = found["time"], found["failures"]
        once = "unit" in found and len(found["unit"].labels()[1]) == self.every_row.size
        if "status" in found:
            if "count" not in found and "events" in vocabulary.stem(failures.name):
                found["count"] = found.pop("failures")
        elif once or self.every_row.size == 1 or "failures" in self.roles.told:
            found["exposure"] = found.pop("time")
            self.notes.add(f"{time.label} was read as the time in which {failures.label} occurred.")
        elif "count" in found:
            raise DataError(
                f"If {failures.label} counts the failures among the {found['count'].label} units "
                "of a row, give the failed and the working units a row each, with a status. If it "
                f"says whether all of them failed, give {option('status', failures.handle)}."
            )
        elif is_binary(failures):
            found["status"] = found.pop("failures")
            self.notes.add(
                f"{time.label} was read as an age at failure. If it is the running time in which "
                f"{failures.label} occurred, give {option('exposure', time.handle)}."
            )
            if self.options.failed is None:
                self.options = replace(self.options, failed=1)
        else:
            raise DataError(
                f"If {time.label} is the running time in which {failures.label} occurred, give "
                f"{option('exposure', time.handle)}. If it is the age at which they occurred, give "
                f"{option('count', failures.handle)}."
            )

    def _column(self, role: str) -> Column:
        if role not in self.found:
            others = listed(self.found[r].label for r in self.found if r != "unit")
            raise DataError(f"There is no {role} column to go with {others}. Give {option(role)}.")
        self.used.add(role)
        return self.found[role]

    def _times(self, role: str, missing: float | None = None) -> Array:
        column = self._column(role)
        values = self.numerals.read(column, missing)
        column.refuse(values < 0, "is negative. Times count up from 0.")
        if role != "upper":
            column.refuse(
                np.isinf(values),
                "is infinite. For a unit that has not failed, give the time at which it was last "
                "seen working, and a status column.",
            )
        return values

    def _counts(self, role: str, missing: float | None = None) -> Array:
        column = self._column(role)
        values = self.numerals.read(column, missing)
        bad = (values < 0) | (values != np.round(values)) | (values > 2**53)
        column.refuse(bad, "is not a count. Give a whole number, 0 or more.")
        return values

    def _count(self) -> dict[str, Array]:
        return {"count": self._counts("count")} if "count" in self.found else {}

    def _outcomes(self, arrays: dict[str, Array]) -> Array:
        column = self._column("status")
        return flags.outcomes(column, self.options.failed, arrays.get("count"), self.notes)

    def _lifetimes(self) -> Observations:
        times = self._times("time") if "time" in self.found else self._durations()
        arrays = {"time": times}
        if "removed" in self.found and "status" not in self.found:
            column = self.found["removed"]
            self.notes.add(
                f"Every row was read as a failure, and {column.label} as the number of working "
                f"units taken off test then. If it is a flag, give "
                f"{option('status', column.handle)}.",
                caution=is_binary(column),
            )
            return Observations(self.every_row, arrays | {"removed": self._counts("removed")})
        arrays |= self._count()
        marked = self.roles.marked
        if "status" in self.found:
            outcomes = self._outcomes(arrays)
            arrays["failed"] = outcomes != flags.WORKING
            if marked is not None:
                self.found["status"].refuse(
                    marked & arrays["failed"],
                    "means failed, but the time is marked as still working. Correct one of them.",
                )
            if (before := outcomes == flags.FAILED_BEFORE).any():
                upper = np.where(arrays.pop("failed"), times, np.inf)
                arrays |= {"time": np.where(before, 0.0, times), "upper": upper}
                return Observations(self.every_row, arrays)
        elif marked is not None:
            arrays["failed"] = ~marked
        elif (
            times.size > 3
            and times[-1] > 0
            and np.isclose(times[-1] / 2, (times / 4).sum(), 1e-9, 0)
        ):
            column = self.roles.table.columns[0]
            self.notes.add(
                f"The time in {places(column.line_word, column.lines[-1:].tolist())} equals the "
                "sum of those above it. It was read as a failure: if it is a total, remove it.",
                caution=True,
            )
        if "time" in self.found and self.options.scheme is None:
            self._note_running_total(self.found["time"], times)
        if "status" not in {*self.found, *self.roles.told} and "end" in self.found:
            self.notes.add(
                "With no status column, every row was read as a failure.",
                caution="fail" not in vocabulary.stem(self.found["end"].name),
            )
        if "entry" in self.found:
            arrays["entry"] = self._times("entry", missing=0.0)
            if (blank := self.found["entry"].missing()).any():
                column = self.found["entry"]
                where = places(column.line_word, column.lines[blank].tolist())
                self.notes.add(
                    f"{column.label} is empty in {where}, and was read as 0.", caution=True
                )
        return Observations(self.every_row, arrays)

    def _note_running_total(self, column: Column, times: Array) -> None:
        words = vocabulary.plain(column.name).split()
        if {"cum", "cumul", "cumulative"}.intersection(words) and (np.diff(times) >= 0).all():
            self.notes.add(
                f"Each value of {column.label} was read as a lifetime of its own. If they are "
                "readings of one clock, give the times between them instead.",
                caution=True,
            )

    def _durations(self) -> Array:
        start, end = self._column("start"), self._column("end")
        if any(holds_dates(column, compact=True) for column in (start, end)):
            return days_between(start, end, self.options.date_order, self.notes)
        spans = self._times("end") - self._times("start")
        if not {"start", "end"} <= self.roles.told:
            a, b = (repr(column.handle) for column in (start, end))
            raise DataError(
                f"{start.label} and {end.label} hold numbers, not dates. If the time is their "
                f"difference, give --start {a} --end {b}. If they are the ages at which "
                f"observation began and ended, give --entry {a} --time {b}. If the failure lies "
                f"between them, give --lower {a} --upper {b}."
                + either(" Python takes the same names.", "")
            )
        end.refuse(spans < 0, f"is less than the value in {start.label}. Correct one of them.")
        self.notes.add(f"Times are {end.label} less {start.label}.")
        return spans

    def _intervals(self) -> Observations:
        lower, upper = self._times("lower", missing=np.nan), self._times("upper", missing=np.inf)
        column = self.found["upper"]
        column.refuse(np.isnan(lower) & np.isinf(upper), "has no lower end beside it. Give one.")
        if np.isnan(lower).any():
            self.notes.add(
                f"A row with no start in {self.found['lower'].label} was read as from 0."
            )
        lower = np.nan_to_num(lower)
        arrays = self._count()
        if "status" in self.found:
            working = self._outcomes(arrays) == flags.WORKING
            upper = np.where(working & (upper == lower), np.inf, upper)
            column.refuse(
                working != np.isinf(upper),
                f"contradicts {self.found['status'].label}: a unit has an upper end if it "
                f"failed, and none if it did not. To go by the ends, give "
                f"{option('status', 'none')}.",
            )
        column.refuse(
            upper < lower, "is below the lower end. For a unit still working, leave it empty."
        )
        if np.isinf(upper).any():
            self.notes.add(f"A row with no end in {column.label} was read as still working.")
        return Observations(self.every_row, arrays | {"time": lower, "upper": upper})

    def _exposure(self) -> Observations:
        arrays = {"exposure": self._times("exposure"), "failures": self._counts("failures")}
        self.found["exposure"].refuse(
            (arrays["exposure"] == 0) & (arrays["failures"] > 0),
            "leaves no time for its failures. Correct it.",
        )
        return Observations(self.every_row, arrays)

    def _stacked(self, roles: Sequence[str]) -> tuple[Array, Array, Array]:
        """The times of several columns end to end, with the row and the column of each."""
        times = np.array([self._times(role, missing=np.nan) for role in roles])
        absent = np.isnan(times)
        # Columns that take turns have a gap in every row. Others end at their last value.
        take_turns = not (~absent).all(axis=0).any()
        for role, holes in zip(roles, absent, strict=True):
            column = self.found[role]
            lost = absent.all(axis=0)
            inside = np.logical_or.accumulate(~holes[::-1])[::-1]
            if (gaps := lost | (holes & inside & (not take_turns))).any():
                where = places(column.line_word, column.lines[gaps].tolist())
                self.notes.add(f"{column.label} has no value in {where}.", caution=True)
        which, rows = np.nonzero(~np.isnan(times))
        if not rows.size:
            raise DataError("There are no rows of data. Give at least one time, as a number.")
        return times[which, rows], rows, which

    def _two_columns(self) -> Observations:
        roles = [role for role in ("failures", "suspensions") if role in self.found]
        others = [column for column in self.roles.unused if column.name]
        if len(roles) == 1 and roles[0] not in self.roles.told and (others or len(self.found) > 1):
            raise DataError(
                f"It is not clear what {self.found[roles[0]].label} holds. Name the column of "
                f"times with {option('time')}, or that of running times with {option('exposure')}."
            )
        if not self.roles.told & set(roles) and all(is_binary(self.found[role]) for role in roles):
            raise DataError(f"There are flags, but no column of times. Give {option('time')}.")
        times, rows, which = self._stacked(roles)
        arrays = {"time": times, "failed": np.array(roles)[which] == "failures"}
        if "count" in self.found and np.unique(rows).size == rows.size:
            arrays["count"] = self._counts("count")[rows]
        words = {"failures": "failure", "suspensions": "units still working"}
        read = listed(f"{self.found[role].label} as times of {words[role]}" for role in roles)
        self.notes.add(f"Read {read}.", caution=bool(others))
        return Observations(rows, arrays)

    def _life_table(self) -> Observations:
        counts = np.array([self._counts(role, missing=0) for role in ("failures", "suspensions")])
        failures, suspensions = self.found["failures"], self.found["suspensions"]
        failures.refuse(failures.missing() & suspensions.missing(), "gives no count. Fill it in.")
        self.notes.add(
            f"{failures.label} and {suspensions.label} were read as the numbers of units that "
            "failed at each time, and that were still working then."
        )
        rows, which = np.nonzero(counts.T)
        if not rows.size:
            raise DataError("Every count is 0, so there are no units. Give at least one.")
        times = self._times("time")[rows]
        return Observations(
            rows, {"time": times, "failed": which == 0, "count": counts[which, rows]}
        )

    def _sides(self) -> Observations:
        times, rows, which = self._stacked(["strength", "stress"])
        self.found.pop("unit", None)
        return Observations(rows, {"time": times, "side": which})
