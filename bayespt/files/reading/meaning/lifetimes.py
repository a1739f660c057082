"""Layouts in which a row is a unit, or several that ended alike."""

from collections.abc import Sequence

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.meaning import contents, flags
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.roles import COUNTS, INFERRED, SURE, WEAK
from bayespt.files.reading.messages import Choice, QuestionError, given, listed, option, quoted
from bayespt.notes import note, sentence

_LISTS = {"failures": "failure", "suspensions": "units still working"}


def lifetimes(f: Fields) -> Observations:
    times, marked = f.lives
    if "status" in f:
        outcomes = f.outcomes()
        if marked is not None:
            f["status"].refuse(
                marked & (outcomes != flags.WORKING),
                "means failed, but the time is marked as still working. Correct one of them.",
            )
        return ended(f, times, outcomes)
    if marked is not None:
        return ended(f, times, ~marked)
    if times.size > 3 and times[-1] > 0 and np.isclose(times[-1] / 2, (times / 4).sum(), 1e-9, 0):
        f.notes.add(note("read_last_is_sum", where=f.where(np.array([-1]))))
    return ended(f, times, None)


def ended(f: Fields, times: Array, outcomes: Array | None) -> Observations:
    """The observations of units that ended so at these times, by their modes if those are read."""
    failed = None if outcomes is None else outcomes != flags.WORKING
    if outcomes is not None and outcomes.max() > flags.FAILED:
        f["status"].refuse(
            outcomes == flags.FAILED_BETWEEN,
            f"needs two times. Name their columns with {option('lower')} and {option('upper')}.",
        )
        if "mode" in f:
            raise DataError(sentence("modes_need_times"))
        lower = np.where(outcomes == flags.FAILED_BEFORE, 0.0, times)
        return f.observe(time=lower, upper=np.where(outcomes == flags.WORKING, np.inf, times))
    if "mode" in f:
        return f.observe(None, time=times, **_modes(f, failed))
    return f.observe(time=times) if failed is None else f.observe(time=times, failed=failed)


def _no_mode(text: str) -> bool:
    word = flags.key(text)
    # A letter such as C may well be the code of a mode.
    return word in ("", "0") or (bool(word[1:]) and flags.word_meaning(word) == flags.WORKING)


def _modes(f: Fields, failed: Array | None) -> dict[str, Array]:
    column = f["mode"]
    codes, names = column.labels()
    blank = np.array([_no_mode(name) for name in names])
    first: dict[str, str] = {}
    spellings = [first.setdefault(flags.key(name), name) for name in names]
    for name, spelling in zip(names, spellings, strict=True):
        if name != spelling and not _no_mode(name):
            alike = {"first": quoted(spelling), "second": quoted(name)}
            f.notes.add(note("read_modes_alike", column=column.label, **alike))
            break
    modes = np.array(spellings, dtype=object)[codes]
    if failed is None:
        failed = ~blank[codes]
        unsure = [name for name in names if flags.key(name) in ("s", "c")]
        read = listed(repr(name) for name, no in zip(names, blank, strict=True) if no) or "nothing"
        f.notes.add(note("read_modes", column=column.label, working=read), doubtful=bool(unsure))
    elif (unknown := failed & blank[codes]).any():
        modes[unknown] = "unknown"
        f.notes.add(note("read_unknown_mode", column=column.label, where=f.where(unknown)))
    return {"failed": failed, "mode": np.where(failed, modes, np.array(None))}


def has_modes(f: Fields) -> bool:
    """Beside a status the modes are pooled, unless asked for. Alone, they say who failed."""
    if f.told("mode"):
        return True
    alone = "status" not in f and not f.told("status") and f.options.scheme is None
    return alone and len({_no_mode(name) for name in f["mode"].labels()[1]}) == 2


def has_current_age(f: Fields) -> bool:
    told = f.told("last_seen")
    return told or (f.says("last_seen", "time") and bool(f["time"].missing().any()))


def current_age(f: Fields) -> Observations:
    """The age at failure, or where there is none, the age now."""
    times, now = f.times("time", missing=np.nan), f.times("last_seen", missing=np.nan)
    failed = ~np.isnan(times)
    f["last_seen"].refuse(~failed & np.isnan(now), "gives no age for this unit. Fill it in.")
    f.notes.add(note("read_current_age", time=f["time"].label, now=f["last_seen"].label))
    return ended(f, np.where(failed, times, now), f.outcomes() if "status" in f else failed)


def are_records(f: Fields) -> bool:
    if not f.says("time", "record") or f.options.scheme or f.other_status() or f.size < 2:
        return False
    steps = np.diff(f.lives[0])
    return f.lives[1] is None and bool((steps > 0).all() or (steps < 0).all())


def records(f: Fields) -> Observations:
    times = f.lives[0]
    kind = "upper" if times[-1] > times[0] else "lower"
    f.notes.add(note("read_records", column=f["time"].label, kind=kind))
    return f.observe("records" if kind == "upper" else "lower_records", time=times)


def progressive(f: Fields) -> Observations:
    column, times = f["removed"], f.times("time")
    if "unit" not in f and not f.told("removed") and (falls := np.diff(times) < 0).any():
        row = int(np.argmax(falls)) + 1
        raise QuestionError(
            str(column.error(row, sentence("ask_removals", time=f["time"].label))),
            Choice("if_removals_fail", exposure=f["time"].handle, failures=column.handle),
        )
    if contents.is_binary(column):
        give = option("status", column.handle)
        f.notes.add(note("read_removed_or_flag", column=column.label, give=give))
    elif not f.told("removed") and _may_count_failures(f):
        give = given(exposure=f["time"].handle, failures=column.handle)
        f.notes.add(note("read_removed_or_failures", column=column.label, give=give))
    else:
        f.notes.add(note("read_removed", column=column.label))
    return f.observe(time=times, removed=f.counts("removed"))


def _may_count_failures(f: Fields) -> bool:
    """Whether the rows may be machines or years, each with its removals in a running time."""
    others = [c for c in f.unused if not contents.counts_rows(c.column)]
    return bool(others) or f.says("time", "running", "total")


def spans(f: Fields) -> Observations:
    """Two columns of numbers that are called the start and the end."""
    start, end = f["start"], f["end"]
    if not (f.told("start") and f.told("end")):
        a, b = start.handle, end.handle
        raise QuestionError(
            sentence("ask_spans", start=start.label, end=end.label),
            Choice("if_difference", start=a, end=b),
            Choice("if_late_entry", entry=a, time=b),
            Choice("if_between", lower=a, upper=b),
        )
    times = f.times("end") - f.times("start")
    end.refuse(times < 0, f"is less than the value in {start.label}. Correct one of them.")
    f.notes.add(note("read_difference", start=start.label, end=end.label))
    if "status" not in f and not f.told("status"):
        f.notes.add(note("read_all_failed"), doubtful=not f.says("end", "failure"))
    return ended(f, times, f.outcomes() if "status" in f else None)


def are_intervals(f: Fields) -> bool:
    """Names such as "left", "to" or "start" are the ends of intervals only where all agrees."""
    rank = max(f.rank("lower"), f.rank("upper"))
    if rank == SURE or f.told("lower", "upper"):
        return True
    if f.other_times() or f.told("start", "end"):
        return False
    if rank != WEAK or "failures" in f or f["lower"].missing().any():
        return True
    if "status" in f:
        return flags.kinds_of_censoring(contents.flags_of(f["status"])) is not None
    return bool(f["upper"].missing().any()) and ("count" in f or "*" in f["upper"].values)


def intervals(f: Fields) -> Observations:
    lower, upper = f.times("lower", missing=np.nan), f.times("upper", missing=np.inf)
    column = f["upper"]
    column.refuse(np.isnan(lower) & np.isinf(upper), "has no lower end beside it. Give one.")
    if "status" in f:
        lower, upper = _flagged_ends(f, lower, upper)
    if np.isnan(lower).any():
        f.notes.add(note("read_no_lower", column=f["lower"].label))
    lower = np.nan_to_num(lower)
    column.refuse(
        upper < lower, "is below the lower end. For a unit still working, leave it empty."
    )
    if np.isinf(upper).any():
        f.notes.add(note("read_no_upper", column=column.label))
    return f.observe(time=lower, upper=upper)


def _flagged_ends(f: Fields, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The ends of rows that give one time, in either column or in both, and say what it is."""
    outcomes = f.outcomes()
    working, before = outcomes == flags.WORKING, outcomes == flags.FAILED_BEFORE
    single = (lower == upper) | np.isnan(lower) | np.isinf(upper)
    time = np.where(np.isnan(lower), upper, lower)
    exact = (outcomes == flags.FAILED) & np.isinf(upper) & (outcomes.max() > flags.FAILED)
    lower = np.select([before & single, working & single], [0.0, time], lower)
    upper = np.select([(before & single) | exact, working & single], [time, np.inf], upper)
    f["upper"].refuse(
        (working != np.isinf(upper)) | (before & (lower > 0)),
        f"contradicts {f['status'].label}: a unit has an upper end if it failed, and none if it "
        "did not. Correct one of them.",
    )
    return lower, upper


def _stacked(f: Fields, roles: Sequence[str]) -> tuple[Array, Array, Array]:
    """The times of several columns end to end, with the row and the column of each."""
    times = np.array([f.times(role, missing=np.nan) for role in roles])
    absent = np.isnan(times)
    # Columns that take turns have a gap in every row. Others end at their last value.
    take_turns = not (~absent).all(axis=0).any()
    for role, holes in zip(roles, absent, strict=True):
        inside = np.logical_or.accumulate(~holes[::-1])[::-1]
        if (gaps := absent.all(axis=0) | (holes & inside & (not take_turns))).any():
            f.notes.add(note("read_no_value", column=f[role].label, where=f.where(gaps)))
    which, rows = np.nonzero(~absent)
    if not rows.size:
        raise DataError("There are no rows of data. Give at least one time, as a number.")
    return times[which, rows], rows, which


def _list_counts(f: Fields) -> list[Column]:
    """The columns that could count the entries of a list, from left to right."""
    counting = [c for c in f.claimed.values() if c.says("number") or c.named == "count"]
    lists = [f.found.get(role) for role in _LISTS]
    return [
        c.column
        for c in counting
        if c.column not in lists and COUNTS.agrees(c, "") and not contents.labels_rows(c.column)
    ]


def are_lists(f: Fields) -> bool:
    roles = [role for role in _LISTS if role in f]
    if not roles or f.other_times():
        return False
    if f.told(*roles):
        return True
    rivals = [c for c in f.unused if c.rank("failures") <= WEAK and not c.says("number")]
    flagged = [contents.is_binary(f[role]) for role in roles]
    unsure = [f.rank(role) > SURE for role in roles]
    ran = f.says("suspensions", "time") and not f.says("suspensions", "censored")
    if ran and "failures" in f and not f.says("failures", "time"):
        return False  # "Working hours" beside "failures" are an exposure.
    vague = any(f.rank(role) > WEAK for role in roles)
    if any(vague or claims.stem in vocabulary.UNITS for claims in f.other_times(INFERRED)):
        return False
    if rivals or all(flagged) or f.says("suspensions", "passed"):
        return False
    if any(np.logical_and(flagged, unsure)) or any(f.claims(r).named == "removed" for r in roles):
        return False
    if len(roles) == 2:
        return True
    sure = f.rank(roles[0]) <= WEAK and not f.says("failures", "time")
    return sure and len(f.found) == 1 and not any(c.column.name for c in f.unused)


def lists(f: Fields) -> Observations:
    roles = [role for role in _LISTS if role in f]
    times, rows, which = _stacked(f, roles)
    arrays = {"time": times, "failed": np.array(roles)[which] == "failures"}
    counting = [] if f.told("count") else _list_counts(f)
    if len(counting) == len(roles) == 2:
        f.found.pop("count", None)
        arrays["count"] = np.zeros(times.size)
        for role, column in zip(sorted(roles, key=lambda r: f[r].position), counting, strict=True):
            f.found[f"count of {role}"] = column
            column.refuse(
                column.missing() & ~f[role].missing(), f"gives no count for {f[role].label}."
            )
            counts = f.counts(column, missing=0)
            column.refuse((counts > 0) & f[role].missing(), f"has no time in {f[role].label}.")
            own = which == roles.index(role)
            arrays["count"][own] = counts[rows[own]]
    elif "count" in f:
        f["count"].refuse(
            np.bincount(rows, minlength=f.size) > 1,
            "stands beside two times. Give each list a column of counts.",
        )
        arrays["count"] = f.counts("count")[rows]
    read = listed(f"{f[role].label} as times of {_LISTS[role]}" for role in roles)
    f.notes.add(note("read_lists", read=read), doubtful=any(c.column.name for c in f.unused))
    return Observations(rows, arrays)


def sides(f: Fields) -> Observations:
    times, rows, which = _stacked(f, ["strength", "stress"])
    f.found.pop("unit", None)
    return Observations(rows, {"time": times, "side": which})
