"""Numbers as people write them: either decimal mark, thousands separators, and a unit behind."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bayespt.arrays import Array
from bayespt.files.reading.form.cells import Cell, Column
from bayespt.files.reading.messages import Notes, option, quoted
from bayespt.files.reading.vocabulary import INFINITE, UNITS
from bayespt.notes import note

_SPACES = " \xa0\u202f\u2009'’"
_ASCII = str.maketrans("０１２３４５６７８９．，−", "0123456789.,-")
_PATTERNS = str.maketrans("23456789", "1" * 8)
_MANY = 1000
_SUFFIX = re.compile(r"(.*[\d.])\s*([^\W\d_]+)\.?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_HOURS = {"weeks": 168, "days": 24, "hours": 1, "minutes": 1 / 60, "seconds": 1 / 3600}
_PART = r"(\d{1,9}(?:\.\d+)?) ?([a-z]+),? ?"
_DURATION = re.compile(rf"((?:{_PART}){{1,5}})(?P<clock>\d\d?:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?)?")


def _duration(text: str) -> float | None:
    """The hours in a span of several parts.

    >>> _duration("3d 4h"), _duration("1 days 02:30:00"), _duration("2h 30m"), _duration("3d")
    (76.0, 26.5, 2.5, None)
    """
    if not (match := _DURATION.fullmatch(text.casefold())):
        return None
    parts = [
        (float(number), _HOURS.get("minutes" if word == "m" else UNITS.get(word, ""), 0))
        for number, word in re.findall(_PART, match[1])
    ]
    if match["clock"]:
        parts += zip(map(float, match["clock"].split(":")), (1, 1 / 60, 1 / 3600), strict=False)
    sizes = [size for _, size in parts]
    falling = all(sizes) and sizes == sorted(set(sizes), reverse=True)
    return sum(number * size for number, size in parts) if falling and len(parts) > 1 else None


def _grammar(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<s>[{separators}])\d{{3}}(?:(?P=s)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    digits = rf"(?:(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", f",{_SPACES}"), ",": _grammar(",", f".{_SPACES}")}
_PYTHON = {
    ".": str.maketrans("", "", f",{_SPACES}"),
    ",": str.maketrans(",", ".", f".{_SPACES}"),
}


def readings(cell: Cell) -> tuple[float, float, str]:
    """A cell's value with a decimal point and with a decimal comma (or NaN), and its unit.

    >>> readings("1,234"), readings("1 234,5 h")
    ((1234.0, 1.234, ''), (nan, 1234.5, 'hours'))
    """
    if not isinstance(cell, str):
        return cell, cell, ""
    if len(cell) > 400:
        return np.nan, np.nan, ""
    if cell.isascii() and cell.isdigit():
        return float(cell), float(cell), ""
    text, unit = cell if cell.isascii() else cell.translate(_ASCII), ""
    if (hours := _duration(text)) is not None:
        return hours, hours, "hours"
    if not text[-1:].isdigit():
        if text.casefold() in INFINITE:
            return np.inf, np.inf, ""
        if (split := _SUFFIX.fullmatch(text)) and split[2].casefold() in UNITS:
            text, unit = split[1], UNITS[split[2].casefold()]
    elif ":" in text and (clock := _CLOCK.fullmatch(text)):
        hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3]) / 3600
        return hours, hours, "hours"
    point, comma = (
        float(text.translate(_PYTHON[mark])) if grammar.fullmatch(text) else np.nan
        for mark, grammar in _GRAMMARS.items()
    )
    return point, comma, unit


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    point, comma, _ = readings(cell)
    return point == point or comma == comma


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some of these cells could not be read without."""
    pairs = {(point == point, comma == comma) for point, comma, _ in map(readings, cells)}
    return {"." if point else "," for point, comma in pairs if point != comma}


@dataclass(frozen=True)
class Numerals:
    """Reads the numbers of one table."""

    decimal: str | None
    delimiter: str | None
    columns: Iterable[Column]
    """The columns in use, of which one may show the decimal mark for another."""
    notes: Notes

    def read(self, column: Column) -> Array:
        """The column as floats, with NaN for the cells that are missing."""
        return column.values[column.codes] if column.numeric else self._parsed(column)

    def _parsed(self, column: Column) -> Array:
        if (quick := self._all_alike(column)) is not None:
            return quick
        parsed = zip(*map(readings, column.values), strict=True)
        point, comma, units = (np.array(part)[column.codes] for part in parsed)
        unread = np.isnan(point) & np.isnan(comma)
        if unread.any():
            bad = unread & ~column.missing()
            starred = str(column[int(np.argmax(bad))]).endswith("*")
            hint = " For a unit still working, write + after the time." * starred
            column.refuse(bad, f"is not a number. Correct it.{hint}")
        if (units != "").any() and any(_duration(str(cell)) for cell in column.values):
            # Beside 3d 4h, a plain 2d is a span of the same kind.
            for unit, hours in _HOURS.items():
                point[units == unit] *= hours
                comma[units == unit] *= hours
            units = np.where(np.isin(units, list(_HOURS)), "hours", units)
        self._check_units(column, units, np.isfinite(point) | np.isfinite(comma))
        mark = self.decimal or self._mark(column, point, comma)
        values = point if mark == "." else comma
        column.refuse(
            np.isnan(values) & ~unread,
            f"is not a number with {mark!r} as the decimal mark. Write all the numbers one way.",
        )
        return values

    def _all_alike(self, column: Column) -> Array | None:
        """A long column of numbers that all show one decimal mark, read in one pass."""
        if column.values.size < _MANY:
            return None
        marks = {self.decimal} if self.decimal else marks_shown(column.sample())
        if len(marks) != 1 or not all(isinstance(cell, str) for cell in column.values):
            return None
        mark, text = marks.pop(), "\0".join(column.values)
        # The grammar tells no digits apart but 0, so a few patterns stand for all the cells.
        patterns = text.translate(_PATTERNS).split("\0")
        grammar = _GRAMMARS[mark].fullmatch
        if len(patterns) != column.values.size or not all(map(grammar, set(patterns))):
            return None
        return np.array(text.translate(_PYTHON[mark]).split("\0"), dtype=float)[column.codes]

    def _check_units(self, column: Column, units: Array, finite: Array) -> None:
        if (units != "").any():
            unit = units[np.argmax(units != "")]
            column.refuse(
                finite & (units != unit),
                f"is not marked as {unit}, as other cells are. Give them all in one unit.",
            )
            self.notes.add(note("read_unit", column=column.label, unit=unit))

    def _mark(self, column: Column, point: Array, comma: Array) -> str:
        """The decimal mark that the column shows, or failing that the table."""
        points, commas = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
        if points.any() or commas.any():
            return "." if points.sum() >= commas.sum() else ","
        doubtful = (point != comma) & ~np.isnan(point)
        if not doubtful.any():
            return "."
        shown = marks_shown(cell for other in self.columns for cell in other.sample())
        if len(shown) == 1:
            return shown.pop()
        row = int(np.argmax(doubtful))
        doubt = f"could be {point[row]:.10g} or {comma[row]:.10g}"
        if not (doubtful & (point > comma)).any():
            # A point is the usual mark. Semicolons speak against it, and so does 1.150 beside
            # 450, since a program that wrote the zero would have written 450.000.
            whole = (~doubtful & np.isfinite(point) & (point != 0)).any()
            padded = (doubtful & (comma % 10 == 0)).any()
            if self.delimiter == ",":
                return "."
            if self.delimiter != ";" and not (whole and padded):
                cell, value = quoted(column[row]), point[row]
                self.notes.add(note("read_point", cell=cell, column=column.label, value=value))
                return "."
        raise column.error(
            row,
            f"{quoted(column[row])} in {column.label} {doubt}. Give {option('decimal', '.')} for "
            f"the first, or {option('decimal', ',')} for the second.",
        )


def holds_numbers(column: Column) -> bool:
    """Whether a column is mostly numbers."""
    cells = column.sample(50)
    return 2 * sum(map(is_number, cells)) > len(cells)
