"""Cells, which are text or floats whatever they came from, and the columns that hold them."""

import datetime
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import filterfalse, islice
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading.messages import quoted, spelled
from bayespt.files.reading.vocabulary import MISSING

Cell: TypeAlias = str | float
Row: TypeAlias = list[Cell]

FAULTY, UNSAVED = "#ERROR!", "#UNSAVED!"
"""What stands for a workbook's cell with an error, and for a formula whose value was not saved."""

_SAMPLE = 200
_WRAPPED = re.compile(r"""="(.*)"|'(.*)'|"(.*)"|'(.*)""")
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\0-\x08\x0e-\x1b\x7f-\x9f\u202a-\u202e\ud800-\udfff]")


def as_cell(value: Any) -> Cell:
    """A number as a float, and anything else as trimmed text: dates in ISO form, spans in hours."""
    if isinstance(value, str):
        text = value.strip().strip("\u200b\u200e\u200f\u2060").strip()
        # Spreadsheets keep a number as text by an apostrophe, or as the formula ="12".
        if text.startswith(("=", "'", '"')) and (wrapped := _WRAPPED.fullmatch(text)):
            return "".join(wrapped.groups("")).strip()
        return text
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return f"{pd.Timedelta(value) / pd.Timedelta(hours=1)!r} h"
    if isinstance(value, Real | Decimal) and not (isinstance(value, int) and abs(value) > 2**53):
        return "" if value != value else float(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def tidy(text: str) -> str:
    """A name on one line, in one spelling of its accents, without codes that steer a terminal."""
    return " ".join(_CONTROLS.sub("", unicodedata.normalize("NFC", text)).split())


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is."""
    return cell.casefold() in MISSING if isinstance(cell, str) else cell != cell


@dataclass(frozen=True, eq=False)
class Column:
    """The cells `values[codes]`, so that work on text is done once for each distinct cell."""

    name: str
    position: int
    values: Array
    codes: Array
    lines: Array
    """The file's own number for each row."""
    line_word: str = "Line"
    as_written: Callable[[], Any] | None = None
    """The text behind `values`, where a parser has already turned it into numbers."""

    @classmethod
    def of(cls, name: str, position: int, cells: Any, lines: Array, line_word: str) -> "Column":
        """From a pandas column, or an array of cells."""
        if cells.dtype.kind == "f" or (cells.dtype.kind in "iu" and not _has_long_integers(cells)):
            values = pd.Series(cells).to_numpy(dtype=float, na_value=np.nan)
            return cls(name, position, values, np.arange(values.size), lines, line_word)
        if isinstance(cells, pd.Series) and cells.dtype == object:
            cells = cells.map(as_cell)
        if isinstance(cells, np.ndarray) and _all_differ(cells[:_SAMPLE]) and _all_differ(cells):
            codes, distinct = np.arange(cells.size), cells
        else:
            codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        values = np.asarray(distinct, dtype=object)
        if not _all_plain(values):
            values = np.array([as_cell(value) for value in values], dtype=object)
        return cls(name, position, values, codes, lines, line_word)

    @property
    def label(self) -> str:
        """How messages refer to this column."""
        return quoted(self.name) if self.name else f"column {self.position}"

    @property
    def handle(self) -> str | int:
        """How an option refers to this column."""
        return self.name if 0 < len(self.name) <= 50 else self.position

    @property
    def numeric(self) -> bool:
        """Whether the cells are all floats, with NaN for an empty one."""
        return self.values.dtype.kind == "f"

    def __getitem__(self, row: int) -> Cell:
        cell = self.values[self.codes[row]]
        return cell if isinstance(cell, str) else "" if cell != cell else float(cell)

    def sample(self, size: int = _SAMPLE) -> Row:
        """The first cells that are not missing."""
        return self._sample[:size]

    @cached_property
    def _sample(self) -> Row:
        cells = map(self.__getitem__, range(min(self.codes.size, 50 * _SAMPLE)))
        return list(islice(filterfalse(is_missing, cells), _SAMPLE))

    def where(self, test: Callable[[Cell], bool]) -> Array:
        """For each row, whether its cell passes."""
        return np.array([test(cell) for cell in self.values], dtype=bool).take(self.codes)

    def empty(self) -> Array:
        return np.take(np.isnan(self.values) if self.numeric else self.values == "", self.codes)

    def missing(self) -> Array:
        return self.empty() if self.numeric else self.where(is_missing)

    def take(self, rows: Array) -> "Column":
        """The column with only these rows."""
        if self.numeric:
            return replace(self, codes=self.codes[rows], lines=self.lines[rows])
        codes, used = pd.factorize(self.codes[rows])
        return replace(self, values=self.values[used], codes=codes, lines=self.lines[rows])

    def labels(self, *, as_written: bool = False) -> tuple[Array, list[str]]:
        """Each row's index among the distinct texts, and those in order of appearance."""
        if self.numeric and as_written and self.as_written is not None:
            return self._labels_of(self.as_written())
        return self._labels

    @cached_property
    def _labels(self) -> tuple[Array, list[str]]:
        return self._labels_of(self.values)

    def _labels_of(self, values: Array) -> tuple[Array, list[str]]:
        first, distinct = pd.factorize(values, use_na_sentinel=False)
        texts = np.array([tidy(spelled(as_cell(value))) for value in distinct], dtype=object)
        second, texts = pd.factorize(texts)
        codes, used = pd.factorize(second[first][self.codes])
        return codes, list(texts[used])

    def error(self, row: int, problem: str) -> DataError:
        """An error that names the file's own line."""
        return DataError(f"{self.line_word} {self.lines[row]}: {problem}")

    def refuse(self, bad: Array, problem: str) -> None:
        """Raise for the first bad row. The `problem` follows the cell and the column's name."""
        if bad.any():
            row = int(np.argmax(bad))
            if self[row] == UNSAVED:
                raise self.error(
                    row,
                    f"the formula in {self.label} has no saved value. Open the workbook in a "
                    "spreadsheet program, and save it again.",
                )
            cell = "the empty cell" if self[row] == "" else quoted(self[row])
            raise self.error(row, f"{cell} in {self.label} {problem}")


def _all_differ(cells: Array) -> bool:
    """True only if no two are equal, as with serial numbers: quicker to see than to factorize."""
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":
        return False
    return bool(np.diff(np.sort(np.fromiter(map(hash, cells), np.int64, cells.size))).all())


def _all_plain(values: Array) -> bool:
    """Whether these are texts that `as_cell` would leave alone, which is quick to see at once."""
    if pd.api.types.infer_dtype(values, skipna=False) != "string":
        return False
    return re.fullmatch(r"[\w.,/-]*", "".join(values), re.ASCII) is not None


def _has_long_integers(cells: Any) -> bool:
    """Whether floats would merge some of these, which as serial numbers must stay apart."""
    return bool((cells > 2**53).any())
