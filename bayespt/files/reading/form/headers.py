"""Finding the header among the first rows of a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Cell, Row, is_missing
from bayespt.files.reading.form.dates import is_date
from bayespt.files.reading.form.numerals import is_number
from bayespt.files.reading.messages import option, spelled
from bayespt.files.reading.options import Options

HEAD_ROWS = 200
"""How many rows that are not empty are searched for the header."""


@dataclass(frozen=True)
class Heading:
    """Where the header and the data are, as indexes among the rows that are not empty."""

    header: int | None
    first: int
    known: bool = False
    """Whether the header has a name that stands for some kind of time."""


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number or a date."""
    return is_number(cell) or is_date(cell)


def is_flag(cell: Cell) -> bool:
    """Whether a cell is a word for failed or for still working."""
    word = vocabulary.plain(spelled(cell))
    return word in vocabulary.FAILED or word in vocabulary.WORKING


def filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def find_heading(rows: Sequence[Row], lines: Sequence[int], options: Options) -> Heading:
    """The first row of known names with data under it, or else the row just above the data."""
    rows = rows[:HEAD_ROWS]
    if options.header == 0:
        return Heading(None, 0)
    if options.header is not None:
        if options.header not in lines:
            raise DataError(f"Line {options.header} is empty. Correct {option('header')}.")
        index = lines.index(options.header)
        return Heading(index, _first_under(rows, index), known=True)

    named = []
    for index in (i for i, row in enumerate(rows) if _names_a_measure(row, options)):
        named.append(index)
        first = _first_under(rows, index)
        under = [row for row in rows[first : first + 5] if not is_comment(row)]
        if under and _heads(rows[index], under[0], options) and _spans(rows[index], under):
            return Heading(index, first, known=True)
    first = next((i for i, row in enumerate(rows) if any(map(is_value, row))), len(rows))
    if above := [index for index in named if index < first and _spans(rows[index], rows[first:])]:
        index = max(above, key=lambda index: len(filled(rows[index])))
        return Heading(index, _first_under(rows, index), known=True)
    # A damaged first row must reach the checks on the data, and not pass for a header or a title.
    while first and _is_damaged_data(rows[first - 1], rows[first : first + 1]):
        first -= 1
    index = first - 1 - (first > 1 and _is_units_row(rows[first - 1]))
    if first and _spans(rows[index], rows[first : first + 5], slack=0):
        return Heading(index, first)
    return Heading(None, first)


def is_comment(row: Row) -> bool:
    """Whether a row is a remark behind a #, and holds no data."""
    cells = filled(row)
    if not cells or not re.match(r"#+(\s|$)|#[a-z]|//", spelled(cells[0])):
        return False
    return not any(is_value(cell) or is_flag(cell) for cell in cells[1:])


def _names_a_measure(row: Row, options: Options) -> bool:
    cells = [spelled(cell) for cell in filled(row)]
    if options.names.intersection(cell.casefold() for cell in cells if not is_number(cell)):
        return True
    roles = [role for role in map(vocabulary.role_of, cells) if role]
    # A warranty chart has dates or numbers for names.
    for run in (cells, cells[::-1]) if len(cells) > 3 else ():
        if any("shipped" in vocabulary.senses(cell) for cell in run[:3]):
            return not any(map(is_value, run[:2]))
    if any(is_value(cell) or re.match(r"\d\d?:\d\d", cell) for cell in cells):
        return len({role for role, rank in roles if rank == 0} - {"status"}) > 1
    flags = [vocabulary.stem(cell) for cell in cells]
    both = vocabulary.SAYS_FAILED.intersection(flags) and vocabulary.SAYS_WORKING & set(flags)
    timed = any("time" in vocabulary.senses(cell) for cell in cells) and len(roles) > 0
    return bool(both) or timed or any(role in vocabulary.MEASURES for role, _ in roles)


def _heads(header: Row, row: Row, options: Options) -> bool:
    """Whether a value stands under a known name, as it does not in a block of particulars."""
    names = (spelled(name) for name, cell in zip(header, row, strict=False) if is_value(cell))
    return any(
        vocabulary.role_of(name)
        or vocabulary.senses(name) & {"time", "shipped"}
        or name.casefold() in options.names
        for name in names
    )


def _spans(header: Row, rows: Sequence[Row], slack: int = 1) -> bool:
    """Whether a row is wide enough to head these, which a title is not."""
    width, names = min((len(filled(row)) for row in rows), default=0), len(filled(header))
    return names >= width or (names > 1 and (slack > 0 or names == width - 1))


def _first_under(rows: Sequence[Row], header: int) -> int:
    return header + 1 + (header + 1 < len(rows) and _is_units_row(rows[header + 1]))


def _is_units_row(row: Row) -> bool:
    """Whether a row under the header only gives units, or rules it off."""
    cells = [spelled(cell) for cell in filled(row)]
    units = [
        bool(re.fullmatch(r"[(\[]\D*[)\]]|[-=_:+ ]{3,}|[-–]", cell))
        or (cell.casefold() in vocabulary.UNITS and not is_flag(cell))
        for cell in cells
    ]
    # Beside those, it may have short ones that are not of time, such as kV.
    others = [cell for cell, unit in zip(cells, units, strict=True) if not unit]
    return any(units) and not any(
        len(cell) > 4 or vocabulary.role_of(cell) or is_value(cell) or is_flag(cell)
        for cell in others
    )


def _is_damaged_data(row: Row, below: Sequence[Row]) -> bool:
    cells = [spelled(cell) for cell in filled(row)]
    if any(
        is_missing(cell) or re.fullmatch(r"[<>~≈#]?\s?[\d.,]+\S*|#\S+!", cell) for cell in cells
    ):
        return True
    # "Event" and "Failed" are names as well as flags, so the other cells have a say.
    if any(vocabulary.role_of(c) and (not is_flag(c) or c.casefold() == "event") for c in cells):
        return False
    pairs = (pair for other in below for pair in zip(row, other, strict=False))
    return any(is_flag(cell) and is_flag(under) for cell, under in pairs)
