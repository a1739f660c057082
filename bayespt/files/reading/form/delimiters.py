"""Splitting text into cells, and finding out what separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Row, as_cell
from bayespt.files.reading.form.headers import filled, is_comment, is_flag, is_value
from bayespt.files.reading.form.table import Sheet
from bayespt.files.reading.messages import spelled
from bayespt.files.reading.options import Options

ALIGNED, SPACE, NONE = "  ", " ", "\0"
"""Columns set apart by two spaces or more, by any spaces, and a file of a single column."""

_PLAIN = ("\t", ";", "|")
# These also occur inside numbers and names, so the header has a say.
_DOUBTFUL = (",", ALIGNED, SPACE, NONE)
_TOKENS = {
    ALIGNED: re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t]+)*'),
    SPACE: re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^()\[\]]{0,50}[)\]]| \d\d?:\d\d[^ \t]*)?'),
}


def split(lines: Iterable[str], delimiter: str) -> Sheet:
    """The rows in these lines, which keep their line feeds."""
    rows, numbers = [], []
    for number, texts in _records(lines, delimiter):
        row = list(map(as_cell, texts))
        if any(row):
            rows.append(row)
            numbers.append(number)
    return Sheet(rows, numbers, "Line")


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == NONE or delimiter in _TOKENS:
        for number, line in enumerate(lines, 1):
            text = line.strip()
            whole = delimiter == NONE or (text.startswith("# ") and not _names_columns(text))
            yield number, [text] if whole else _TOKENS[delimiter].findall(text.removeprefix("# "))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for texts in reader:
            if reader.line_num > number and _swallows_rows(texts, delimiter):
                raise DataError(
                    f"Line {number}: a quotation mark opens a cell that takes in the rows below "
                    "it. Close the quotation, or remove the mark."
                )
            yield number, texts
            number = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"Line {number}: a cell is far too long. Look for a quotation mark that is not closed."
        ) from None


def _names_columns(comment: str) -> bool:
    """Whether a comment is a header, as NumPy writes one."""
    return all(vocabulary.role_of(word) for word in _TOKENS[SPACE].findall(comment[2:]))


def _swallows_rows(texts: list[str], delimiter: str) -> bool:
    inner = (line.split(delimiter) for text in texts for line in text.split("\n")[1:])
    return any(
        len(cells) >= min(len(texts), 2) and any(is_value(cell.strip()) for cell in cells)
        for cells in inner
    )


def find_delimiter(lines: list[str], options: Options) -> str:
    """The delimiter under which these first lines make the most sense as a table."""
    sheets, faults = {}, []
    spaces = (ALIGNED, SPACE) if options.delimiter == SPACE else ()
    for delimiter in spaces or (*_PLAIN, *_DOUBTFUL):
        try:
            if spaces or delimiter == NONE or any(delimiter in line for line in lines):
                sheets[delimiter] = split(lines, delimiter)
        except DataError as error:
            faults.append(error)
    if faults:
        raise faults[0]
    counts = {
        delimiter: sum(
            (len(row) > 1 or delimiter == NONE) and any(map(is_value, row)) for row in sheet.rows
        )
        for delimiter, sheet in sheets.items()
    }
    most = max(counts.values())
    merits = {one: _merit(sheets[one], one, options) for one in sheets if counts[one] or not most}
    for delimiter in _PLAIN:
        if delimiter in merits and 2 * counts[delimiter] > most:
            return delimiter
    return max(merits, key=lambda one: (merits[one][0], 2 * counts[one] > most, merits[one][1:]))


def _merit(sheet: Sheet, delimiter: str, options: Options) -> tuple[int, bool, int, bool]:
    """How well the header fits, whether rows are even, and how few cells make no sense."""
    heading = sheet.heading(options)
    rows = [row for row in sheet.rows[heading.first :] if not is_comment(row)]
    valued = [row for row in rows if any(map(is_value, row))]
    widths = Counter(map(len, valued))
    strange = sum(not (is_value(c) or is_flag(c)) for row in rows for c in filled(row))
    fit = 0
    if heading.header is not None and 2 * len(valued) > len(rows):
        header = sheet.rows[heading.header]
        fit = _fit(header, widths.most_common(1)[0][0], delimiter) * (1 + heading.known)
    return fit, len(widths) == 1, -strange, delimiter != options.decimal


def _fit(header: Row, width: int, delimiter: str) -> int:
    """1 if a header is as wide as its data and is not one name cut up, or several run together."""
    whole = " ".join(map(spelled, header))
    role, rank = vocabulary.role_of(whole) or ("", 0)
    one_name = role == "time" and rank < vocabulary.GUESSED
    # As in "Time, h".
    with_unit = one_name and whole.rpartition(" ")[2].casefold() in vocabulary.UNITS
    if delimiter == NONE:
        return int(not re.search(r"[,;\t|]", whole) or (with_unit and ", " in whole))
    if delimiter in _TOKENS:
        return int(len(header) == width and (not one_name or delimiter == ALIGNED))
    named = vocabulary.role_of(spelled(header[0])) or ("", 0)
    return int(len(header) >= max(width - 1, 2) and not (with_unit and named == ("time", 0)))
