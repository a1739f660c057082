"""Roles that the cells show beside those of other columns, in whatever language they are named."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.form.numerals import readings
from bayespt.files.reading.form.table import Table
from bayespt.files.reading.meaning import contents, flags
from bayespt.files.reading.meaning.roles import (
    COUNTS,
    GUESSED,
    INFERRED,
    SURE,
    TIMES,
    USUAL,
    Claimed,
    Claims,
    measures,
)
from bayespt.files.reading.messages import Notes, listed
from bayespt.files.reading.options import RECORD_SCHEMES, Options
from bayespt.notes import note

# Where several columns could hold the times, those with these senses drop out, in this order.
_NO_TIMES = (
    *("numbering", "number", "tested", "at risk", "surviving", "censored", "passed"),
    *("failure", "money", "stress", "physical"),
)
_FRACTION = re.compile(r"([0-9]{1,9}) ?(?:/|of) ?([0-9]{1,9})")
_OF_NUMBERS = {"time", "start", "end", "entry", "lower", "upper", "exposure"}
_OF_DATES = {"start", "end", "seen", "failure", "repair"}
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_SERIALS = 10_000, 72_000
"""A spreadsheet's numbers for the dates from 1927 to 2097."""


def with_fractions_split(table: Table) -> Table:
    """The table with failures such as 1/77 as two columns, of the failed and the tested."""
    for index, column in enumerate(table.columns):
        if column.numeric or "failure" not in vocabulary.senses(column.name):
            continue
        if not all(_FRACTION.fullmatch(str(cell)) for cell in column.sample(20)):
            continue
        found = [match.groups() for c in column.values if (match := _FRACTION.fullmatch(str(c)))]
        if len(found) == column.values.size:
            parts = [
                replace(column, name=f"{word} ({column.name})", values=values, as_written=None)
                for word, values in zip(
                    ("failures", "tested"), np.array(found, float).T, strict=True
                )
            ]
            return replace(
                table, columns=[*table.columns[:index], *parts, *table.columns[index + 1 :]]
            )
    return table


def with_dates_restored(table: Table, options: Options, notes: Notes) -> Table:
    """The table with its years, or the numbers behind a spreadsheet's dates, written as dates.

    Where a column gives the times, or the options name the ends, numbers stay numbers.
    """
    names = [column.name for column in table.columns]
    roles = {found[0] for found in map(vocabulary.role_of, names) if found} - {"start", "end"}
    timed = any("time" in vocabulary.senses(name) for name in names)
    if timed or _OF_NUMBERS & {*roles, *options.columns}:
        return table
    dated = [column for column in table.columns if vocabulary.senses(column.name) & _OF_DATES]
    years = any(map(contents.holds_years, dated))
    found = [c for c in dated if contents.lies_within(c, *(contents.YEARS if years else _SERIALS))]
    named = years or any(
        re.search(r"\bdate\b|datum|fecha", vocabulary.plain(c.name)) for c in found
    )
    if not (named and found[1:] and any("start" in vocabulary.senses(c.name) for c in found)):
        return table
    columns = listed(column.label for column in found)
    notes.add(note("read_years" if years else "read_serial_dates", columns=columns))
    return replace(table, columns=[_as_dates(c) if c in found else c for c in table.columns])


def _as_dates(column: Column) -> Column:
    def date(text: str) -> str:
        if contents.YEARS[0] <= (number := readings(text)[0]) <= contents.YEARS[1]:
            return f"{text}-07-01"
        if _SERIALS[0] <= number <= _SERIALS[1]:
            return f"{_DAY_ZERO + timedelta(seconds=round(number * 86_400)):%Y-%m-%d %H:%M:%S}"
        return "" if number in contents.NO_DATES else text

    codes, texts = column.labels()
    return replace(column, values=np.array([*map(date, texts)], object), codes=codes)


def claims_of(table: Table, options: Options, told: dict[str, Column]) -> Claimed:
    """What each column claims: by its name, then beside the others, then by its cells."""
    # A unit that stands behind every name says nothing of any one of them.
    endings = {column.name.rpartition("(")[2] for column in table.columns}
    unit_tells = len(endings) > 1 or len(table.columns) == 1
    claimed = {column: Claims(column, unit_tells=unit_tells) for column in table.columns}
    for claims in claimed.values():
        if options.in_formula(claims.column.name) and claims.named != "unit":
            claims.ranks, claims.named = {}, "covariate"
    free = [claims for column, claims in claimed.items() if column not in told.values()]
    _weigh_times(free, options)
    if any(c.stem == "x" for c in claimed.values()):  # as SurPyval names its columns
        for claims in (c for c in free if c.stem == "c"):
            claims.ranks["status"] = USUAL
    _infer_status(free, table, options)
    if table.headed:
        for infer in (_infer_shipments, _infer_sizes, _infer_count):
            infer(free)
    if "time" in told or any(c.rank("time") < GUESSED and TIMES.agrees(c, "time") for c in free):
        return claimed
    if table.headed and not any(c.named in ("lower", "upper") for c in claimed.values()):
        _infer_ends(free)
    if not any("time" in c.ranks and TIMES.agrees(c, "time") for c in free):
        _infer_time(free, table)
    return claimed


def _weigh_times(free: list[Claims], options: Options) -> None:
    """A value may be a price, T a temperature and a record a row. Each yields to a plain time."""
    timed = [c for c in free if "time" in c.ranks and c.numbers]
    for claims in timed:
        others = [c for c in timed if c is not claims and c.says("time")]
        if claims.stem in ("value", "values") and others and options.scheme not in RECORD_SCHEMES:
            claims.ranks["time"] = INFERRED
        levels = len(set(claims.column.sample()))
        if claims.stem == "t" and not claims.says("time"):
            varied = [c for c in others if len(set(c.column.sample())) > levels]
            if any(c.rank("time") == USUAL for c in varied):
                claims.ranks["time"], claims.senses = INFERRED, claims.senses | {"stress"}
        if claims.says("record") and others and contents.counts_rows(claims.column):
            del claims.ranks["time"]


def _infer_status(free: list[Claims], table: Table, options: Options) -> None:
    for claims in free:
        column = claims.column
        if claims.rank("status") == INFERRED and not contents.holds_answers(column):
            del claims.ranks["status"]
        if "status" not in claims.ranks and not claims.named and contents.holds_flag_words(column):
            claims.ranks["status"] = INFERRED
    bare_pair = not table.headed and len(table.columns) == 2 and options.scheme in (None, "type2")
    if bare_pair and not any("status" in claims.ranks for claims in free):
        for claims in (c for c in free if c.column is table.columns[-1]):
            if options.failed is not None or contents.may_hold_flags(claims.column):
                claims.ranks["status"] = INFERRED


def _infer_time(free: list[Claims], table: Table) -> None:
    """The times are in the only column that could hold them."""
    spoken_for = {"status", "count"}
    rest = [c for c in free if c.named in ("", "time") and not spoken_for & c.ranks.keys()]
    rest += [c for c in free if c.named in ("lower", "upper") and c.rank(c.named) > SURE]
    rest += [c for c in free if c.named == "count" and c.says("physical")]
    rest = [c for c in rest if not {"lower", "upper"} & c.ranks.keys() or c.named]
    found = rest if len(table.columns) == 1 else measures(rest, table)
    for other in _NO_TIMES:
        found = [c for c in found if not c.says(other)] or found
    found = [c for c in found if c.says("time")] or found
    if len(found) == 1:
        found[0].ranks["time"] = INFERRED


def _nameless(free: list[Claims]) -> list[Claims]:
    """The columns of numbers whose names say nothing."""
    plain = [c for c in free if c.numbers and not c.ranks and not c.senses - {"numbering"}]
    return [c for c in plain if c.column.name and not contents.labels_rows(c.column)]


def _infer_ends(free: list[Claims]) -> None:
    """Two columns are the ends of intervals if each row begins where the last ended, or if
    flags speak of intervals.
    """
    flagged = any(
        flags.FAILED_BETWEEN
        in (flags.kinds_of_censoring(contents.flags_of(c.column)) or {}).values()
        for c in free
        if "status" in c.ranks and not c.numbers
    )
    unnamed = [c for c in free if c.numbers and not c.named and not c.says("number", "failure")]
    for first, second in pairwise(unnamed):
        lower, upper = contents.head(first.column), contents.head(second.column)
        joined = lower.size > 2 and (lower[1:] == upper[:-1]).all() and np.isnan(upper[-1])
        if (flagged or joined) and not (lower > upper).any():
            first.ranks, second.ranks = {"lower": INFERRED}, {"upper": INFERRED}
            # Bands that follow one another are a frequency table.
            rest = [c for c in _nameless(free) if COUNTS.agrees(c, "count")]
            if joined and len(rest) == 1 and not any("count" in c.ranks for c in free):
                rest[0].ranks["count"] = INFERRED
            return


def _infer_sizes(free: list[Claims]) -> None:
    """A column that falls by just the failures counts a batch, and so does one beside a lot."""
    counted = [c for c in free if "failures" in c.ranks and COUNTS.agrees(c, "failures")]
    if len(counted) != 1 or any(c.rank("tested") <= USUAL for c in free):
        return
    failures = contents.head(counted[0].column)
    others = [c for c in _nameless(free) if COUNTS.agrees(c, "tested")]
    for claims in others if failures.size > 2 and failures[1:-1].any() else ():
        fall = -np.diff(contents.head(claims.column))
        if (fall == failures[:-1]).all():
            claims.ranks["tested"], claims.senses = INFERRED, claims.senses | {"at risk"}
        elif (fall == failures[1:]).all():
            claims.ranks["suspensions"], claims.senses = INFERRED, claims.senses | {"surviving"}
    lots = any(c.says("lot") for c in free) and any("time" in c.ranks for c in free)
    alone = lots and counted[0].named != "status" and len(others) == 1 and not others[0].ranks
    if alone and (contents.head(others[0].column) > failures).all():
        others[0].ranks["tested"] = INFERRED


def _infer_shipments(free: list[Claims]) -> None:
    """Where the first column lists the names of the later ones, the second holds shipments."""
    if len(free) > 3 and free[1].numbers and not any("shipped" in c.ranks for c in free):
        periods = {vocabulary.plain(str(cell)) for cell in free[0].column.sample()}
        if sum(vocabulary.plain(c.column.name) in periods for c in free[2:]) > 1:
            free[1].ranks["shipped"] = INFERRED


def _infer_count(free: list[Claims]) -> None:
    """A number of something counts units if it is small on most rows and large on a survivor's."""
    flagged = [
        c.column for c in free if "status" in c.ranks and contents.holds_flag_words(c.column)
    ]
    if len(flagged) != 1 or any("count" in c.ranks for c in free):
        return
    for claims in (c for c in free if c.rank("tested") == GUESSED and COUNTS.agrees(c, "count")):
        if (
            contents.looks_like_counts(claims.column)
            and not np.isnan(values := contents.head(claims.column)).any()
        ):
            flag = flags.key(str(flagged[0][int(values.argmax())]))
            if flags.word_meaning(flag) == flags.WORKING:
                claims.ranks["count"] = INFERRED
