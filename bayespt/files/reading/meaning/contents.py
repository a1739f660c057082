"""What the cells of a column show it to be, whatever it is called."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.numerals import holds_numbers, is_number, readings
from bayespt.files.reading.meaning.flags import key, kinds_of_censoring, word_meaning
from bayespt.files.reading.messages import spelled

YEARS = 1850, 2098
NO_DATES = 0, 9999, 2_958_465
"""What stands for no year, or for no date in a spreadsheet, where the last is 9999-12-31."""
_FEW = 12
_HEAD = 200
_BEYOND = re.compile(r">\s*(.+)|(.+?)\s*\+")
_ANSWERS = vocabulary.YES | vocabulary.NO | {"0", "1", "2", "-1", "f", "x", "+"}


def flags_of(column: Column) -> set[str]:
    """The distinct flags in a column, or none if there are too many for it to hold flags."""
    if len(set(column.sample())) > _FEW:
        return set()
    return {key(text) for text in column.labels()[1][:100]}


def head(column: Column) -> Array:
    """The first values of a column, roughly: enough to see how they run."""
    return np.array(
        [np.fmin(*readings(column[i])[:2]) for i in range(min(column.codes.size, _HEAD))]
    )


def counts_rows(column: Column) -> bool:
    """Whether a column begins 1, 2, 3 or 0, 1, 2, and goes on so."""
    cells = [spelled(cell) for cell in column.sample()]
    runs = ([str(i + first) for i in range(len(cells))] for first in (0, 1))
    return len(cells) > 2 and cells in runs


def is_binary(column: Column) -> bool:
    """Whether a column holds nothing but 0 and 1."""
    return set() < flags_of(column) - {""} <= {"0", "1"}


def holds_flag_words(column: Column) -> bool:
    """Whether every cell is a word for failed or for still working."""
    if column.numeric:
        return False
    flags = flags_of(column) - {""}
    if flags - {"left", "right", "l", "r"} and kinds_of_censoring(flags):
        return True
    # Under a name of its own, "C" may be a grade and "OK" any check.
    vague = {"f", "s", "c", "p", "ok", "active", "end", "repair", "repaired"}
    telling = not column.name or flags - vague or flags > {"f"} or flags == {"repair", "end"}
    return bool(flags and telling) and all(word_meaning(flag) is not None for flag in flags)


def holds_answers(column: Column) -> bool:
    """Whether a column holds only such flags as yes and no, or 1 and 0."""
    return set() < flags_of(column) - {""} <= _ANSWERS and not counts_rows(column)


def may_hold_flags(column: Column) -> bool:
    """Whether a column could be saying which units failed."""
    flags = flags_of(column)
    given = flags - {""}
    words = {flag for flag in given if word_meaning(flag) is not None}
    words -= {"p", "active", "end", "repair", "repaired"}
    senses = vocabulary.senses(column.name)
    return bool(given) and bool(
        holds_answers(column)
        or any(word[1:] for word in words)
        or len(words) > 1
        or (senses & {"mode", "failure"} and "" in flags)
        or ("outcome" in senses and len(given) == 2 and not holds_numbers(column))
    )


def units_named(column: Column) -> set[str]:
    """The units of time in a column that holds nothing else."""
    flags = flags_of(column) - {""}
    # "S" and "D" alone are more likely to be the names of machines.
    known = {flag for flag in flags if {flag, flag.removeprefix("k")} & vocabulary.UNITS.keys()}
    if 2 * len(known) > len(flags) and not known <= {"s", "d", "ks", "kd"}:
        return {vocabulary.UNITS.get(flag, flag) for flag in flags}
    return set()


def whole_numbers(column: Column) -> Array | None:
    """The first values of a column, if they could be counts. A slip or two is let pass, so that
    it is refused on its own line later.
    """
    cells = column.sample()
    pairs = np.array([readings(cell)[:2] for cell in cells], dtype=float).reshape(-1, 2)
    pairs = pairs[~np.isnan(pairs).all(axis=1)]
    whole = np.where(pairs == np.round(pairs), pairs, np.nan)
    values: Array = np.fmin(whole[:, 0], whole[:, 1])
    return values if (values >= 0).all() and (2 * values.size > len(cells) or not cells) else None


def looks_like_counts(column: Column) -> bool:
    """Whether a column is mostly 1, 2 or 3, with some far larger, as where survivors are many."""
    values = whole_numbers(column)
    if values is None or not values.size or values.min() < 1:
        return False
    return bool((middle := np.median(values)) <= 3 and values.max() >= 5 * middle)


def holds_years(column: Column) -> bool:
    """Whether a column is named for a year, and holds such numbers as 2019."""
    named = re.search(r"\b(year|annee|ann?o)\b|jahr\b", vocabulary.plain(column.name))
    return bool(named) and lies_within(column, *YEARS)


def lies_within(column: Column, least: float, most: float) -> bool:
    """Whether a column's first numbers lie in this range, but for placeholders and a slip."""
    numbers = [x for x in (readings(cell)[0] for cell in column.sample()) if x not in NO_DATES]
    return 2 * sum(least <= number <= most for number in numbers) > len(numbers)


def codes_of(column: Column, rows: int | None = None) -> Array:
    """For each of the first rows, a small number that is the same where the cells are."""
    codes = column.codes[:rows]
    return np.asarray(
        pd.factorize(column.values[codes], use_na_sentinel=False)[0] if column.numeric else codes
    )


def distinct(column: Column) -> int:
    """How many different cells a column has."""
    return int(
        pd.unique(column.values[column.codes]).size if column.numeric else column.values.size
    )


def labels_rows(column: Column) -> bool:
    """Whether a column is named as one that only numbers or dates the rows."""
    return vocabulary.stem(column.name) in vocabulary.ROW_LABELS


def without_marks(column: Column) -> tuple[Column, Array] | None:
    """Times written as 20+ or >20 without their marks, and which rows had one, if any did."""
    if column.numeric or not re.search(r">|\+(?!\d)", "\n".join(map(str, column.values))):
        return None
    values = column.values.copy()
    for index, cell in enumerate(values):
        if (match := _BEYOND.fullmatch(str(cell))) and is_number(bare := match[1] or match[2]):
            values[index] = bare
    marked = np.take(values != column.values, column.codes)
    return (replace(column, values=values), marked) if marked.any() else None
