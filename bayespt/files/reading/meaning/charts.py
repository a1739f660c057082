"""Warranty charts: a row for each shipment, and a column for each period of return."""

import re

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.dates import month_of
from bayespt.files.reading.meaning import contents
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.messages import listed
from bayespt.notes import note, sentence

_PERIOD = re.compile(
    r".*\d|(jan|feb|mar|apr|ma[yig]|ju[nli]|aug|sep|o[ck]t|nov|de[cz]|fev|avr|aou|ene|abr|ago|dic"
    r"|gen|giu|lug|set|ott|out|mrz|mrt|mei)"
)
_STEPS = 5
"""Each period's own returns seldom go so many steps without falling once."""


def _counts(f: Fields) -> list[Column]:
    """The other columns of numbers, going away from the shipments on whichever side they are."""
    free = [c for c in f.unused if c.numbers or not c.column.sample(1)]
    columns = [c.column for c in free if c.stem not in vocabulary.SUMMARIES]
    later = [column for column in columns if column.position > f["shipped"].position]
    earlier = [column for column in columns[::-1] if column not in later]
    return later if len(later) >= min(len(earlier), 2) else earlier


def _is_period(column: Column) -> bool:
    return bool(_PERIOD.match(vocabulary.plain(column.name)))


def _periods(f: Fields) -> list[Column]:
    """Those that are named as periods, if most are, up to the last that has an entry."""
    columns = _counts(f)
    named = list(filter(_is_period, columns))
    columns = named if 2 * len(named) > len(columns) else columns
    while columns and not columns[-1].sample(1):
        columns = columns[:-1]
    return columns


def is_chart(f: Fields) -> bool:
    periods = _periods(f)
    if f.told("shipped") or len(periods) < 2:
        return f.told("shipped")
    counts = all(contents.whole_numbers(column) is not None for column in periods)
    return counts and not any(f.claimed[column].named for column in periods)


def _shipped_in(f: Fields, periods: list[Column], months_apart: float) -> Array | None:
    """The index among the periods at which each row was shipped, if the rows name them."""
    index = {vocabulary.plain(column.name): i for i, column in enumerate(periods)}
    for claims in (c for c in f.unused if c.column not in periods):
        codes, names = claims.column.labels()
        places = np.array([index.get(vocabulary.plain(name), np.nan) for name in names])[codes]
        if (known := np.flatnonzero(~np.isnan(places))).size:
            # A shipment outside the periods of return is placed by its distance in rows.
            newest_first = known.size == 1 and known[0] == 0 and places[0] == 0
            step = -1 if places[known[-1]] < places[known[0]] or newest_first else 1
            rows = np.arange(f.size)
            nearest = np.where(rows < known[0], known[0], known[-1])
            guessed = places[nearest] + step * (rows - nearest)
            outside = (guessed < 0) | (guessed >= len(periods))
            claims.column.refuse(np.isnan(places) & ~outside, "is none of the periods of return.")
            f.found["period"] = claims.column
            places = np.where(np.isnan(places), guessed, places)
            months = np.array([month_of(name) for name in names])[codes]
            due = month_of(periods[0].name) + places * months_apart
            claims.column.refuse((months - due) % 12 > 0, sentence("chart_skips_row"))
            return places
    return None


def _months_apart(periods: list[Column]) -> float:
    """The months from each period to the next, or NaN if they are not named as months."""
    steps = np.diff([month_of(column.name) for column in periods]) % 12
    if not steps.size or not (steps > 0).all():
        return np.nan
    if (wide := steps > steps.min()).any():
        raise DataError(sentence("chart_skips", column=periods[int(wide.argmax())].label))
    return float(steps[0])


def chart(f: Fields) -> Observations:
    periods = _periods(f)
    if not periods:
        raise DataError(sentence("chart_unclear"))
    months_apart = _months_apart(periods)
    shipped = f.counts("shipped")
    returns = np.column_stack([f.counts(column, missing=0) for column in periods])
    given = np.column_stack([~column.missing() for column in periods])
    index = np.arange(len(periods))
    numbers = [re.findall(r"\d+", column.name) for column in periods]
    counted = numbers == [[str(i + 1)] for i in index]
    first = np.where(given.any(axis=1), given.argmax(axis=1), len(periods))
    if counted and given[:, 0].all() and not given.all():
        # The columns are ages, and a row ends at the age that its shipment has reached.
        reached = len(periods) - given[:, ::-1].argmax(axis=1)
        ages = np.where(index < reached[:, None], index + 1.0, 0)
    elif (start := _shipped_in(f, periods, months_apart)) is not None:
        ages = index - start[:, None]
        if (given & (ages == 0) & ((returns > 0) | ~given.all())).any():
            ages = ages + 0.5  # Returns in the period of shipment: on average it is half over.
    elif f.size > 1 and (np.diff(first) == 1).all():
        ages = index - first[:, None] + 1.0
    else:
        raise DataError(sentence("chart_unclear"))
    for column, early in zip(periods, ((ages <= 0) & (returns > 0)).T, strict=True):
        column.refuse(early, "is a return before the shipment. Correct it.")
    steps = np.diff(returns, axis=1)[(ages[:, :-1] > 0) & (ages[:, 1:] > 0)]
    if steps.size >= _STEPS and steps.min() >= 0 < steps.max():
        f.notes.add(note("read_chart_rising"))
    left = shipped - returns.sum(axis=1)
    f["shipped"].refuse(left < 0, "is less than the returns in its row. Correct it.")
    if (unseen := ages[:, 0] > 1).any():
        f.notes.add(note("read_chart_begins_late", where=f.where(unseen)))
    others = [c for c in _counts(f) if c not in periods and (c.sample(1) or _is_period(c))]
    if others or not all(map(_is_period, periods)):
        f.notes.add(note("read_chart_periods", columns=listed(c.label for c in periods)))
    f.found |= {f"returns {i}": column for i, column in enumerate(periods, 1)}
    f.notes.add(note("read_chart", first=periods[0].label, last=periods[-1].label))
    rows, columns = np.nonzero(ages > 0)
    upper = ages[rows, columns]
    arrays = {
        "time": np.append(np.maximum(upper - 1, 0), np.maximum(ages.max(axis=1), 0)),
        "upper": np.append(upper, np.full(f.size, np.inf)),
        "count": np.append(returns[rows, columns], left),
    }
    return Observations(np.append(rows, np.arange(f.size)), arrays)
