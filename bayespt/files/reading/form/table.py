"""The table in a file: its columns, without the titles, gaps and totals around it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files import limits
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column, Row, as_cell, is_missing, tidy
from bayespt.files.reading.form.headers import (
    HEAD_ROWS,
    Heading,
    filled,
    find_heading,
    is_comment,
    is_flag,
    is_value,
)
from bayespt.files.reading.form.numerals import is_number
from bayespt.files.reading.messages import Notes, listed, places, quoted, spelled
from bayespt.files.reading.options import Options
from bayespt.notes import note

_FOOT_ROWS = 20


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with at least one row."""

    columns: list[Column]
    delimiter: str | None = None

    @property
    def headed(self) -> bool:
        return any(column.name for column in self.columns)


@dataclass(frozen=True)
class Sheet:
    """The rows of a file that are not empty, each with the file's own number for it."""

    rows: list[Row]
    lines: list[int]
    line_word: str
    merged: Sequence[Sequence[int]] = ()
    """The first line, the last line and the column, from 0, of each merged cell."""

    def heading(self, options: Options) -> Heading:
        return find_heading(self.rows, self.lines[:HEAD_ROWS], options)

    def names(self, heading: Heading, notes: Notes) -> list[str]:
        """The header's cells. Whatever else stands above the data goes into a note."""
        skipped = [index for index in range(heading.first) if index != heading.header]
        if skipped:
            rows = [self.rows[index] for index in skipped]
            where = places(self.line_word, [self.lines[index] for index in skipped])
            notes.add(
                note("read_skipped", where=where, side="above", rows=listed(map(_shown, rows))),
                doubtful=any(is_value(c) or is_missing(c) for row in rows for c in filled(row)),
            )
        if heading.header is not None and heading.first < len(self.rows):
            gap = range(self.lines[heading.first - 1] + 1, self.lines[heading.first])
            _note_gaps(gap, self.line_word, len(filled(self.rows[heading.header])) == 1, notes)
        header = [] if heading.header is None else self.rows[heading.header]
        return [tidy(spelled(cell)) for cell in header]

    def columns(self, names: Sequence[str], first: int) -> list[Column]:
        """The rows from `first` on, as columns."""
        rows, lines = self.rows[first:], np.array(self.lines[first:], dtype=int)
        limits.check_table(len(rows), max([len(names), *map(len, rows)]))
        cells = zip_longest(names, zip_longest(*rows, fillvalue=""), fillvalue=None)
        return [
            Column.of(
                name or "", i, np.array(each or [""] * len(rows), object), lines, self.line_word
            )
            for i, (name, each) in enumerate(cells, 1)
        ]


def table_of_sheet(sheet: Sheet, options: Options, notes: Notes) -> Table:
    """The table on a sheet of a workbook."""
    heading = sheet.heading(options)
    _fill_merged(sheet, heading.first, notes)
    return Table(tidied(sheet.columns(sheet.names(heading, notes), heading.first), notes))


def _fill_merged(sheet: Sheet, first: int, notes: Notes) -> None:
    """A cell that is merged down several rows of data belongs to each of them."""
    for top, bottom, column in sheet.merged:
        begin, end = bisect_left(sheet.lines, top), bisect_right(sheet.lines, bottom)
        if begin >= first and end > begin + 1 and sheet.lines[begin] == top:
            cell = "".join(map(spelled, sheet.rows[begin][column : column + 1]))
            for row in sheet.rows[begin + 1 : end] if cell else ():
                row.extend([""] * (column + 1 - len(row)))
                row[column] = sheet.rows[begin][column]
                notes.add(note("read_merged", column=column + 1), doubtful=is_number(cell))


def table_of_frame(frame: Any, notes: Notes) -> Table:
    """The table of a DataFrame or a Series. Rows count from 1, and a named index is a column."""
    frame = pd.DataFrame(frame)
    limits.check_table(*frame.shape)
    levels = [i for i, name in enumerate(frame.index.names) if name and name not in frame]
    if levels:
        frame = frame.reset_index(levels)
    numbered = list(frame.columns) == list(range(frame.shape[1]))
    lines = np.arange(1, len(frame) + 1)
    columns = [
        Column.of("" if numbered else spelled(as_cell(name)), i, cells, lines, "Row")
        for i, (name, cells) in enumerate(frame.items(), 1)
    ]
    if columns and all(is_value(column.name) for column in columns):
        notes.add(note("read_numbers_as_names", names=listed(c.label for c in columns)))
    return Table(tidied(columns, notes, counted=True))


def tidied(columns: list[Column], notes: Notes, *, counted: bool = False) -> list[Column]:
    """The columns without the rows that are not data, each of which is noted."""
    gaps = [column.empty() for column in columns]
    columns = [c for c, empty in zip(columns, gaps, strict=True) if c.name or not empty.all()]
    keep = ~np.logical_and.reduce(gaps) if columns else np.zeros(0, dtype=bool)
    if keep.any():
        word, lines = columns[0].line_word, columns[0].lines
        remarks = _remarks(columns, keep)
        keep[remarks] = False
        foot = _foot(columns, np.flatnonzero(keep))
        keep[foot] = False
        _note_skipped(columns, remarks, "among", notes)
        _note_skipped(columns, foot, "below", notes)
    if not keep.any():
        raise DataError("There are no rows of data. Give at least one time, as a number.")
    _note_subtotals(columns[0], keep, notes)
    seen = np.zeros(lines[-1] + 1, dtype=bool)
    seen[lines[keep]] = seen[lines[remarks + foot]] = True
    # A DataFrame ends at its last row, whereas a file may trail off in empty lines.
    end = lines[-1] + 1 if counted else lines[keep][-1]
    empty = lines[0] + np.flatnonzero(~seen[lines[0] : end])
    if empty.size and word == "Line":
        empty = np.setdiff1d(empty, _continuations(columns))
    _note_gaps(empty.tolist(), word, len(columns) == 1 or counted, notes)
    return columns if keep.all() else [column.take(keep) for column in columns]


def _note_skipped(columns: list[Column], rows: list[int], side: str, notes: Notes) -> None:
    if rows:
        shown = listed(_shown(_row(columns, row)) for row in rows)
        where = places(columns[0].line_word, columns[0].lines[rows].tolist())
        notes.add(note("read_skipped", where=where, side=side, rows=shown), doubtful=True)


def footer_line(tail: list[Column], above: str, notes: Notes) -> int | None:
    """The line at which the footer begins, given the last rows and the text above them."""
    foot = _foot(tail, np.arange(tail[0].codes.size))
    # A label that occurs higher up too may be the name of a unit.
    if not foot or any(spelled(filled(_row(tail, row))[0]) in above for row in foot):
        return None
    _note_skipped(tail, foot, "below", notes)
    return int(tail[0].lines[foot[0]])


def _note_subtotals(first: Column, keep: Array, notes: Notes) -> None:
    """A row among the data that calls itself a total may as well be data, and so is kept."""
    labels = {"Total", "total", "TOTAL", "Subtotal", "subtotal", "SUBTOTAL"}
    if first.numeric or labels.isdisjoint(first.values):
        return
    if (rows := first.where(labels.__contains__) & keep).any():
        where = places(first.line_word, first.lines[rows].tolist())
        notes.add(note("read_subtotal", where=where))


def _continuations(columns: list[Column]) -> list[int]:
    """The lines that go on with a quoted cell of the line before."""
    breaks = np.zeros(columns[0].lines.size, dtype=int)
    for column in columns:
        if not column.numeric:
            breaks += np.array([str(cell).count("\n") for cell in column.values])[column.codes]
    rows = np.flatnonzero(breaks)
    return [columns[0].lines[row] + 1 + step for row in rows for step in range(breaks[row])]


def _note_gaps(lines: Sequence[int], word: str, doubtful: bool, notes: Notes) -> None:
    """Note empty rows. In a single column, one of them may be a value that is missing."""
    if lines:
        notes.add(note("read_gap", where=places(word, lines)), doubtful=doubtful)


def _row(columns: list[Column], row: Any) -> Row:
    return [column[row] for column in columns]


def _shown(row: Row) -> str:
    return quoted(" ".join(map(spelled, filled(row))))


def _remarks(columns: list[Column], keep: Array) -> list[int]:
    """The rows that are comments, or repeat the header."""
    first, names = columns[0], [column.name.casefold() for column in columns]
    if first.numeric:
        return []
    repeats = (first.values == first.name) & (first.name != "") & (not is_value(first.name))
    starts = np.isin(first.values.astype("U1"), ["#", "/"]) | repeats
    rows = ((row, _row(columns, row)) for row in np.flatnonzero(starts[first.codes] & keep))
    return [
        int(row)
        for row, cells in rows
        if is_comment(cells) or [spelled(cell).casefold() for cell in cells] == names
    ]


def _foot(columns: list[Column], rows: Array) -> list[int]:
    """The last rows, as far as they are totals or sentences."""
    foot: list[int] = []
    lines = columns[0].lines
    for row, before in zip(rows[:0:-1][:_FOOT_ROWS], rows[-2::-1], strict=False):
        cells = _row(columns, row)
        if any(map(is_flag, cells)):
            break
        index, text = next((i, spelled(cell)) for i, cell in enumerate(cells) if cell != "")
        if vocabulary.stem(text) in vocabulary.SUMMARIES:
            if np.count_nonzero(columns[index].codes == columns[index].codes[row]) > 1:
                break
        else:
            apart = lines[row] > lines[before] + 1
            # In a single column, "over 500 hours" is an observation.
            wordy = len(text.split()) > 2 and (len(cells) > 1 or not re.search(r"\d", text))
            prose = text.lstrip("*( ")[:1].isalpha() and (apart or ":" in text or wordy)
            if not prose or any(map(is_value, cells)):
                break
        foot.insert(0, int(row))
    return foot
