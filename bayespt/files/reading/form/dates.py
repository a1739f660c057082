"""Dates as people write them, and what they write where there is no date."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Cell, Column, as_cell, is_missing
from bayespt.files.reading.messages import Notes, option, quoted, spelled
from bayespt.files.reading.options import DATE_ORDERS
from bayespt.notes import note

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{1,2}(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/., ]{1,2}(\d{1,4})"
    r"(?:[t, ]{1,3}(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?([ap]m)?"
    r" ?(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)?)?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
# What databases and spreadsheets put where they must have a date and there is none.
_NO_YEAR = "(?:9999|2999|2099|0000|0001|1753)"
_PLACEHOLDER = re.compile(
    rf"{_NO_YEAR}(?:[-/.]|1231$|0000$)|\w+[-/. ]\w+[-/., ]+{_NO_YEAR}\b|1899-12-3|1900-01-0[01]"
    r"|0?[01][-/.]0?[01][-/.]1900|(?:30[/.]12|12/30)[/.]1899"
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


def _seconds(cell: Cell, order: str) -> float:
    """The seconds since 1970, or NaN. `order` settles only what the cell leaves open."""
    text = spelled(cell).casefold()
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    if not (match := _DATE.fullmatch(text)):
        return np.nan
    first, second, third, hour, minute, seconds, half, sign, *zone = match.groups("")
    if first.isalpha() or len(first) == 4:
        order = "mdy" if first.isalpha() else "ymd"
    elif second.isalpha() and order == "mdy":
        order = "dmy"
    day, month, year = ((first, second, third)[order.index(part)] for part in "dmy")
    named = [str(i) for i, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    if len(year) not in (2, 4) or (half and not 1 <= int(hour) <= 12):
        return np.nan
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0)
        date = century + int(year), int(named[0] if named else month), int(day)
        moment = datetime(*date, hours, int(minute or 0), tzinfo=UTC)
    except ValueError:
        return np.nan
    offset = timedelta(hours=int(zone[0] or 0), minutes=int(zone[1] or 0))
    since = moment - _EPOCH - (-offset if sign == "-" else offset)
    return since.total_seconds() + float(seconds.replace(",", ".") or 0)


def is_date(cell: Cell) -> bool:
    """Whether text is a date in some order."""
    if not isinstance(cell, str) or not (_DATE.match(cell.casefold()) or _COMPACT.match(cell)):
        return False
    return not all(np.isnan(_seconds(cell, order)) for order in DATE_ORDERS)


def month_of(text: str) -> float:
    """The month from 1 to 12 in text such as "Mar", "Mar-24" or "2024-03", or else NaN."""
    words = vocabulary.plain(text)
    if match := re.fullmatch(r"\d{4} (\d\d?)( 01( 00)*)?|(\d\d?) \d{4}", words):
        return int(match[1] or match[4])
    name = re.sub(r" ?(\d\d){1,2}$", "", words)
    return next((i for i, month in enumerate(_MONTHS, 1) if name in (month, month[:3])), np.nan)


def is_no_date(cell: Cell) -> bool:
    """Whether a cell is empty, a placeholder such as 9999-12-31, or words such as "in service"."""
    text = spelled(cell)
    worded = text[:1].isalpha() and vocabulary.plain(text) in vocabulary.WORKING
    return is_missing(cell) or worded or bool(_PLACEHOLDER.match(text))


def undated(column: Column) -> Array:
    """The rows that give no date."""
    if column.numeric:
        codes, distinct = pd.factorize(column.values, use_na_sentinel=False)
        return np.take(np.array([is_no_date(cell) for cell in distinct])[codes], column.codes)
    return column.where(is_no_date)


def holds_dates(column: Column, *, compact: bool = False) -> bool:
    """Whether a column is mostly dates. With `compact`, numbers such as 20240131 count."""
    cells = [spelled(cell) for cell in column.sample(50) if not is_no_date(cell)]
    dates = [
        cell for cell in cells if _DATE.fullmatch(cell.casefold()) or (compact and is_date(cell))
    ]
    return 2 * len(dates) > len(cells)


def moment_of(name: str, date: object, order: str | None) -> float:
    """The seconds since 1970 of a date that an option gives."""
    cell = as_cell(str(date) if isinstance(date, np.datetime64) else date)
    found = {_seconds(cell, one) for one in ([order] if order else DATE_ORDERS)}
    if len(found := {seconds for seconds in found if seconds == seconds}) != 1:
        raise DataError(f"Write the date of {option(name)} as in 2024-01-31, not {quoted(cell)}.")
    return found.pop()


def seconds_of(columns: Sequence[Column], order: str | None, notes: Notes) -> Array:
    """Each column in seconds since 1970, or NaN, in the one order of day and month that fits."""
    absent = np.array([undated(column) for column in columns])
    moments = {
        one: np.where(absent, 0, [_moments(column, one) for column in columns])
        for one in ([order] if order else _likely_orders(*columns))
    }
    best = min(moments, key=lambda one: np.isnan(moments[one]).sum())
    for column, seconds in zip(columns, moments[best], strict=True):
        problem = f"is not a date in the order {_WORDS[best]}. Write it as in 2024-01-31."
        column.refuse(np.isnan(seconds), problem)
    for other, seconds in moments.items():
        if not (differs := seconds != moments[best]).any():
            continue
        if not np.isnan(seconds).any():
            side, row = np.argwhere(differs)[0]
            column = columns[side]
            raise column.error(
                row,
                f"{quoted(column[row])} in {column.label} could be {_WORDS[best]} or "
                f"{_WORDS[other]}. Give {option('date_order', best)} or "
                f"{option('date_order', other)}.",
            )
        notes.add(note("read_date_order", order=_WORDS[best]))
    return np.where(absent, np.nan, moments[best])


def _moments(column: Column, order: str) -> Array:
    codes, distinct = pd.factorize(column.values, use_na_sentinel=False)
    return np.take(np.array([_seconds(cell, order) for cell in distinct])[codes], column.codes)


def _likely_orders(*columns: Column) -> tuple[str, ...]:
    """The orders in use for this style of date: a month name or a dot follows the day."""
    cells = [spelled(cell) for column in columns for cell in pd.unique(column.values)]
    cells = [cell for cell in cells if not is_no_date(cell)]
    if all(re.match(r"\d{4}", cell) for cell in cells):
        return ("ymd",)
    if all(re.match(r"\d{1,2}(\.\d{1,2}\.\d{4}|[-/. ]+[A-Za-z])", cell) for cell in cells):
        return ("dmy", "ymd") if any(re.search(r"\b\d{4}\b", cell) for cell in cells) else ("dmy",)
    return DATE_ORDERS
