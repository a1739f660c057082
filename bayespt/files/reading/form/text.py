"""The table in a text file. The body of a long file goes through pandas' parser."""

import io
import re
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayespt.files import limits
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.delimiters import ALIGNED, NONE, SPACE, find_delimiter, split
from bayespt.files.reading.form.headers import HEAD_ROWS
from bayespt.files.reading.form.numerals import holds_numbers, marks_shown
from bayespt.files.reading.form.table import Sheet, Table, footer_line, tidied
from bayespt.files.reading.messages import Notes, option, quoted
from bayespt.files.reading.options import Options
from bayespt.notes import note

LONG_FILE = 5_000
"""The number of lines from which speed matters."""

_HEAD = re.compile(rf"(?:\n*[^\n]+\n){{0,{2 * HEAD_ROWS}}}")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_DAY = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_SAMPLE = 50
_TAIL = 60


def table_of_text(text: str, options: Options, notes: Notes) -> Table:
    """The table in text whose every line ends with a line feed."""
    length = text.count("\n")
    limits.check_table(length - 1, 1)
    delimiter = options.delimiter
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1].replace('"', ",")
    head = _lines(text[: match.end()] if (match := _HEAD.match(text)) else text)
    for line in head:
        limits.check_table(1, max(map(line.count, ",;\t| ")))
    if delimiter in (None, SPACE):
        delimiter = find_delimiter(_sample(head), options)
    assert delimiter is not None
    if delimiter not in (ALIGNED, SPACE, NONE):
        limits.check_table(length - 1, max(line.count(delimiter) for line in head or [""]) + 1)

    if len(text) > limits.MAX_CELLS and delimiter not in (ALIGNED, SPACE):
        limits.check_table(length - 1, text.count(delimiter) // length + 1)

    sheet = split(head, delimiter)
    heading = sheet.heading(options)
    names = _with_row_names(sheet.names(heading, notes), sheet, heading.first)
    columns = None
    if length > LONG_FILE and heading.first < len(sheet.rows):
        start = sheet.lines[heading.first]
        offset = sum(map(len, head[: start - 1]))
        end, length = _before_footer(text, offset, length, delimiter, notes)
        body, text = text[offset:end].encode(errors="replace"), text[:end]
        known = sheet.columns(names, heading.first)
        columns = _by_pandas(body, np.arange(start, length + 1), known, delimiter, options)
    if columns is None:
        columns = split(_lines(text), delimiter).columns(names, heading.first)
    columns = tidied(columns, notes)
    _check_widths(columns, len(names), delimiter)
    if options.delimiter is None and options.decimal is None:
        _note_other_reading(columns, delimiter, notes)
    return Table(columns, delimiter)


def _before_footer(
    text: str, offset: int, length: int, delimiter: str, notes: Notes
) -> tuple[int, int]:
    """The characters and the lines above any footer, which would turn numbers into text."""
    start = len(text)
    for _ in range(_TAIL + 1):
        start = text.rfind("\n", offset, start)
        if start < 0:
            return len(text), length
    tail = _lines(text[start + 1 :])
    if any(line.count('"') % 2 for line in tail):
        return len(text), length
    sheet = split(tail, delimiter)
    sheet = replace(sheet, lines=[line + length - _TAIL for line in sheet.lines])
    line = footer_line(sheet.columns([], 0), text[offset:start], notes) if sheet.rows else None
    if line is None:
        return len(text), length
    return start + 1 + sum(map(len, tail[: line - 1 - length + _TAIL])), line - 1


def _lines(text: str) -> list[str]:
    return io.StringIO(text).readlines()


def _sample(head: list[str]) -> list[str]:
    """The titles, the header and enough of the data to show the delimiter."""
    numbered = np.cumsum([any(map(str.isdigit, line[:200])) for line in head])
    return head[: int(np.searchsorted(numbered, _SAMPLE)) + 1]


def _with_row_names(names: list[str], sheet: Sheet, first: int) -> list[str]:
    """The header, moved past the row numbers to which R gives no name."""
    rows = sheet.rows[first : first + HEAD_ROWS]
    numbered = all(len(r) == len(names) + 1 and r[0] == str(i) for i, r in enumerate(rows, 1))
    return ["", *names] if names and len(rows) > 2 and numbered else names


def _check_widths(columns: list[Column], named: int, delimiter: str) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    if delimiter not in (",", ALIGNED, SPACE) or (
        delimiter == "," and columns[-1].position <= named
    ):
        return
    widths = np.max([~column.empty() * column.position for column in columns], axis=0)
    expected = named or Counter(widths[:HEAD_ROWS].tolist()).most_common(1)[0][0]
    bad = widths > expected
    remedy = (
        "If a number has a comma in it, put it in quotation marks, or save the file with "
        f"semicolons between the columns. If the commas are not the delimiter, give "
        f"{option('delimiter')}."
    )
    if delimiter != ",":
        bad |= (widths < expected) & (expected > 2)
        remedy = "With spaces between the columns, every cell must hold one word. Use commas."
    if bad.any():
        row = int(np.argmax(bad))
        others = "the header has" if named else "most rows have"
        raise columns[0].error(
            row, f"there are {widths[row]} cells, but {others} {expected}. {remedy}"
        )


def _note_other_reading(columns: list[Column], delimiter: str, notes: Notes) -> None:
    """Caution where one column was read, and the header and every row would also make two."""
    column = columns[0]
    if delimiter != NONE or not column.name:
        return
    for mark, word in ((",", "comma"), (" ", "space")):
        cells = [column.name, *column.sample()]
        if all(str(cell).count(mark) == 1 for cell in cells) and not re.search(
            r"\(|, ", column.name
        ):
            notes.add(
                note("read_one_column", cell=quoted(column[0]), give=option("delimiter", word))
            )


def _by_pandas(
    body: bytes, lines: Any, head: list[Column], delimiter: str, options: Options
) -> list[Column] | None:
    """The columns of the body, or None if the slower, general route has to judge it."""
    numbers = [column for column in head if holds_numbers(column)]
    marks = marks_shown(cell for column in numbers for cell in column.sample(_SAMPLE))
    mark = options.decimal or (marks.pop() if len(marks) == 1 else None)
    if mark is None and delimiter == "," and not marks:
        mark = "."
    spaced = delimiter in (ALIGNED, SPACE)
    if mark == delimiter or not delimiter.isascii():
        return None
    if spaced and any(" " in str(cell) for column in head for cell in column.values):
        return None
    parse = partial(
        pd.read_csv,
        sep=r"\s+" if spaced else delimiter.replace(NONE, "\x01"),
        names=range(len(head)),
        index_col=False,
        decimal=mark or ".",
        skipinitialspace=True,
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **_every_digit(body, mark or "."),
    )
    # Few distinct cells are quickest as categories, which also keeps flags as they are written.
    kinds = {
        column.position - 1: "category"
        for column in head
        if _has_few_values(column) and column not in numbers
    }
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = parse(io.BytesIO(body), dtype=kinds)
    except (ValueError, OverflowError, pd.errors.ParserWarning):
        return None
    if len(frame) != lines.size:
        return None

    def as_written(index: int) -> Any:
        try:
            return parse(io.BytesIO(body), dtype=object, usecols=[index])[index].to_numpy()
        except ValueError:  # pandas cannot pick columns when every row is short.
            return parse(io.BytesIO(body), dtype=object)[index].to_numpy()

    columns = []
    for index, column in enumerate(head):
        cells = frame[index]
        if cells.dtype.kind == "f" and not _is_settled(column, delimiter, options):
            cells = as_written(index)
        elif cells.dtype.kind in "Ob" and index not in kinds:
            cells = cells.to_numpy()
        whole = Column.of(column.name, column.position, cells, lines, column.line_word)
        columns.append(replace(whole, as_written=partial(as_written, index)))
    return columns


def _every_digit(body: bytes, mark: str) -> dict[str, str]:
    """The option of the slower parser, where pandas 2 would stop at 17 digits, zeros included."""
    figures = bytes.maketrans(f"123456789{mark}".encode(), b"0" * 10)
    cut = pd.__version__.startswith("2.") and b"0" * 18 in body.translate(figures)
    return {"float_precision": "round_trip"} if cut else {}


def _has_few_values(head: Column) -> bool:
    """Whether a column that begins so repeats its cells, as days do in any long file."""
    days = all(_DAY.fullmatch(str(cell)) for cell in head.sample(_SAMPLE))
    return days or 4 * head.values.size < head.codes.size


def _is_settled(head: Column, delimiter: str, options: Options) -> bool:
    """Whether pandas' floats can be taken for a column that begins so."""
    return bool(delimiter == "," or options.decimal or marks_shown(head.sample(_SAMPLE)))
