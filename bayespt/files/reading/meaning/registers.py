"""Asset registers: when each unit went into service, and when it failed, if it has."""

import numpy as np

from bayespt.arrays import Array
from bayespt.files.reading.form import dates
from bayespt.files.reading.meaning import flags, lifetimes
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.roles import INFERRED, USUAL
from bayespt.files.reading.messages import Choice, QuestionError, option, quoted
from bayespt.notes import note, sentence

_DAY = 86_400


def ages(f: Fields) -> tuple[Array, Array]:
    """In days from the start: each row's end, and when it was last seen. NaN where not given."""
    options = f.options
    roles = [role for role in ("start", "end", "last_seen") if role in f]
    read = dates.seconds_of([f[role] for role in roles], options.date_order, f.notes)
    moments = dict(zip(roles, read, strict=True))
    since, as_of = (
        np.nan if date is None else dates.moment_of(name, date, options.date_order)
        for name, date in (("since", options.since), ("as_of", options.as_of))
    )
    start, seen = (moments.get(role, np.full(f.size, np.nan)) for role in ("start", "last_seen"))
    start, seen = np.where(np.isnan(start), since, start), np.where(np.isnan(seen), as_of, seen)
    if "start" in f:
        f["start"].refuse(np.isnan(start), "is a missing date. Fill it in.")
        f["start"].refuse(start > as_of, f"comes after {option('as_of')}. Correct one of them.")
    origin = f["start"].label if "start" in f else str(options.since)
    for role in roles:
        used = np.isnan(moments["end"]) if role == "last_seen" else True
        f[role].refuse(
            (moments[role] < start) & used, f"comes before {origin}. Correct one of them."
        )
    # A date alone stands for the whole of its day.
    late = moments["end"] >= as_of + _DAY
    f["end"].refuse(late, f"comes after {option('as_of')}. Correct one of them.")
    f.notes.add(note("read_days", start=origin, end=f["end"].label))
    return (moments["end"] - start) / _DAY, (seen - start) / _DAY


def is_register(f: Fields) -> bool:
    """A column of times is preferred to the dates, unless its name is vague."""
    if "start" not in f and f.options.since is None:
        return False
    return f.told("start", "end") or f.options.as_of is not None or not f.other_times(USUAL)


def _ends_as_failures(f: Fields, dated: Array) -> None:
    if not f.told("status") and "mode" not in f:
        said = note("read_all_failed") if dated.all() else note("read_dated", end=f["end"].label)
        f.notes.add(said, doubtful=not f.says("end", "failure"))


def register(f: Fields) -> Observations:
    closed = "last_seen" in f and f.claims("last_seen").named == "end"
    closed &= "status" in f or not f.says("last_seen", "seen")
    if closed and f.says("end", "repair") and not f.told("end"):
        f.found["end"] = f.found.pop("last_seen")  # One repair need not end a life.
    ends, seen = ages(f)
    column, dated = f["end"], ~np.isnan(ends)
    outcomes: Array | None = dated
    if "status" in f:
        outcomes = f.outcomes()
        column.refuse(
            (outcomes != flags.WORKING) & ~dated,
            f"is no date, but {f['status'].label} says that the unit failed. Fill it in.",
        )
    else:
        _ends_as_failures(f, dated)
        outcomes = None if "mode" in f and not f.says("end", "failure") else dated
    if (unknown := ~dated & np.isnan(seen)).any():
        row = int(np.argmax(unknown))
        cell = "the empty cell" if column[row] == "" else quoted(column[row])
        problem = sentence("register_needs_date", cell=cell, column=column.label)
        others = [c.column for c in f.unused if c.dates and "last_seen" not in f]
        choices = (Choice("if_last_seen", last_seen=other.handle) for other in others[:4])
        raise QuestionError(str(column.error(row, problem)), *choices)
    if not dated.all():
        until = [f["last_seen"].label] if "last_seen" in f else []
        until += [] if f.options.as_of is None else [str(f.options.as_of)]
        said = note("read_in_service", end=column.label, until=", or else ".join(until))
        guessed = "last_seen" in f and not (f.told("last_seen") or f.claims("last_seen").named)
        f.notes.add(said, doubtful=guessed and not f.says("last_seen", "observed"))
        _note_retired(f, dated)
    return lifetimes.ended(f, np.where(dated, ends, seen), outcomes)


def _note_retired(f: Fields, dated: Array) -> None:
    """A date that only some of the units without an end have may be the end of their service."""
    for claims in (c for c in f.unused if c.dates and not f.told("last_seen")):
        given = ~dates.undated(column := claims.column)
        if (given & ~dated).any() and not given.all() and not claims.says("planned", "no life"):
            names = {"column": column.label, "where": f.where(given & ~dated)}
            give = option("last_seen", column.handle)
            f.notes.add(note("read_maybe_retired", give=give, **names))


def has_hours(f: Fields) -> bool:
    """Whether a table of times has only a date of failure to say which units failed."""
    if f.other_status() or f.told("status") or f.options.as_of is not None:
        return False
    if f.rank("end") == INFERRED or f.rank("time") == INFERRED or f["time"].missing().any():
        return False
    return bool(dates.undated(f["end"]).any())


def hours(f: Fields) -> Observations:
    dated = ~dates.undated(f["end"])
    _ends_as_failures(f, dated)
    vague = f.rank("time") > USUAL and not f.says("time", "running", "meter")
    f.notes.add(note("read_hours", time=f["time"].label), doubtful=vague or f.says("time", "seen"))
    return lifetimes.ended(f, f.times("time"), dated)
