"""Logs of repairs or inspections, in which the rows of a unit are readings of one clock."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.meaning import contents, flags, registers
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.roles import INFERRED, USUAL
from bayespt.files.reading.messages import given, option
from bayespt.notes import note, sentence

_HEAD = 2000
"""The rows that are looked at first, which rule out most long tables at little cost."""
_CHANCE = 0.05
"""Times are said to rise if lives in random order would do so less often than this."""
_REPAIRS_OF_SEVERAL, _REPAIRS_OF_ONE = 5, 10
"""The failures from which a log is likelier than sorted groups that each have one survivor."""


@dataclass(frozen=True)
class Pattern:
    """How the times of each unit run, where they are in order."""

    units: int
    failures: int
    ordered: bool
    """Whether the order is more than chance."""
    closed: bool
    """Whether every unit ends with its one row that is not a failure."""


def _codes(column: Column | None, size: int) -> Array:
    return np.zeros(size, dtype=int) if column is None else contents.codes_of(column, size)


def _rises(codes: Array, times: Array) -> bool:
    """Whether the times of each unit are in order, as a log lists them from either end."""
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
    steps = np.diff(times[order])[np.diff(codes[order]) == 0]
    return bool((steps >= 0).all() or (steps <= 0).all())


def pattern(f: Fields, label: Column | None, times: Array, failed: Array) -> Pattern | None:
    """The pattern of the rows, if they could be a log of the units that `label` names."""
    if label is not None and contents.distinct(label) == f.size:
        return None
    head = min(f.size, _HEAD)
    clock = f.says("time", "cumulative", "meter") and label is not None
    if not clock and not _rises(_codes(label, head), times[:head]):
        return None
    codes = _codes(label, f.size)
    sizes, ends = np.bincount(codes), np.bincount(codes, ~failed)
    latest = np.zeros(sizes.size)
    np.maximum.at(latest, codes, times)
    if ends.max() > 1 or (times < latest[codes])[~failed].any() or sizes.max() < 2:
        return None
    if not clock and not _rises(codes, times):
        return None
    ordered = -special.gammaln(sizes + 1).sum() < np.log(_CHANCE)
    return Pattern(sizes.size, int(failed.sum()), bool(ordered), bool(ends.all()))


def _own_lives(f: Fields) -> bool:
    """Whether anything says that each row is a life of its own."""
    counted = "count" in f or any(c.named in ("count", "entry", "removed") for c in f.unused)
    return counted or (f.says("time", "own life") and not f.says("time", "cumulative"))


def _names_things(f: Fields) -> bool:
    """Whether the identifier is named as that of single things, and not of kinds or lots."""
    claims = f.claimed[f.identifier] if f.identifier else None
    return claims is not None and claims.says("identifier") and not claims.says("kind", "lot")


def _failed(f: Fields) -> Array:
    if "status" in f:
        outcomes = f.outcomes()
        f["status"].refuse(outcomes > flags.FAILED, "gives no exact time, as a repair needs.")
        return np.asarray(outcomes == flags.FAILED)
    marked = f.lives[1] if "time" in f and "last_seen" not in f else None
    return np.ones(f.size, dtype=bool) if marked is None else ~marked


def _passing(f: Fields, label: Column | None, times: Array) -> Array:
    """The rows of planned work, but for a unit's last, which ends its observation."""
    if "status" not in f or not any(map(flags.is_upkeep, contents.flags_of(f["status"]))):
        return np.zeros(f.size, dtype=bool)
    planned = f["status"].where(lambda cell: flags.is_upkeep(str(cell))) & ~_failed(f)
    codes = _codes(label, f.size)
    order = np.lexsort((~planned, np.nan_to_num(times), codes))
    planned[order[np.append(np.diff(codes[order]) != 0, True)]] = False
    return np.asarray(planned)


def _of_repairs(f: Fields) -> bool:
    """Whether a name or a flag speaks of repairs."""
    flagged = contents.flags_of(f["status"]) if "status" in f else set()
    worded = any("repair" in vocabulary.senses(flag) for flag in flagged)
    return worded or any(f.says(role, "repair") for role in ("time", "end", "status"))


def is_log(f: Fields) -> bool:
    label = f.found.get("unit") if f.told("unit") else f.identifier
    clock = f.says("time", "cumulative", "meter")
    if _own_lives(f) or (label is None and not f.says("time", "cumulative")):
        return False
    if label is not None and contents.distinct(label) == f.size:
        return False
    if "status" in f and flags.kinds_of_censoring(contents.flags_of(f["status"])):
        return False
    if "last_seen" in f and not f.says("last_seen", "time", "meter"):
        del f.found["last_seen"]
    times = f.times("time", missing=0.0) if "last_seen" in f else f.lives[0]
    if not clock and not _rises(_codes(label, head := min(f.size, _HEAD)), times[:head]):
        return False
    if (found := pattern(f, label, times, _failed(f) | _passing(f, label, times))) is None:
        return False
    named = _names_things(f)
    thing = named or label is None or "unit" in f or not f.claimed[label].says("lot", "kind")
    if (clock and thing and (named or found.closed or label is None)) or _of_repairs(f):
        return True
    many = found.failures >= (_REPAIRS_OF_SEVERAL if found.units > 1 else _REPAIRS_OF_ONE)
    many &= thing and (found.units > 1 or "unit" in f)
    return (found.closed or "last_seen" in f) and (many or (named and found.failures > 2))


def note_if_log(f: Fields, observations: Observations) -> None:
    """Caution where rows that were read as lives of their own could be a log."""
    arrays = observations.arrays
    if observations.scheme or f.options.scheme or f.options.covariates:
        return
    if "time" not in f or _own_lives(f) or arrays.keys() - {"time", "failed"}:
        return
    label, clock = f.identifier, f.says("time", "cumulative", "meter") or _of_repairs(f)
    if observations.rows.size != f.size or (label is None and not clock):
        return
    named = _names_things(f)
    found = pattern(f, label, arrays["time"], arrays.get("failed", np.ones(f.size, dtype=bool)))
    serial = label is not None and contents.distinct(label) == f.size
    likely = found and (clock or named or found.closed or (found.ordered and "unit" in f))
    if named and not (found or serial) and _rises(_codes(label, f.size), arrays["time"]):
        f.notes.add(note("read_repeated", column=(label or f["time"]).label))
    elif likely or (clock and label is not None and not serial):
        f.notes.add(note("read_maybe_log", column=f["time"].label, give=given(scheme="repairs")))


def _observed(f: Fields, times: Array, seen: Array) -> Observations:
    """The repairs and the ends of observation. A row with no time only says how long it ran."""
    if not f.told("unit") and f.identifier is not None:
        f.found["unit"] = f.identifier
    failed, timed = _failed(f), ~np.isnan(times)
    column = f.found.get("time") or f["end"]
    column.refuse(~timed & np.isnan(seen), "gives neither a repair nor an end. Fill it in.")
    column.refuse(times > seen, "comes after the end of observation. Correct one of them.")
    codes = _codes(f.found.get("unit"), f.size)
    found = Observations(np.arange(f.size), {"time": times, "failed": failed}, "repairs")
    if (passing := _passing(f, f.found.get("unit"), times)).any():
        f.notes.add(note("read_passing", where=f.where(passing)))
        found, timed = found.take(~passing), timed & ~passing
    ended = np.bincount(codes, timed & ~failed) > 0
    if not np.isnan(seen).all():
        latest = pd.Series(seen).groupby(codes).transform("max").to_numpy()
        closing = np.flatnonzero((seen == latest) & ~ended[codes])
        closing = closing[np.unique(codes[closing], return_index=True)[1]]
        ended[codes[closing]] = True
        rows = np.append(np.flatnonzero(timed), closing)
        arrays = {
            "time": np.append(times[timed], seen[closing]),
            "failed": np.append(failed[timed], np.zeros(closing.size, dtype=bool)),
        }
        found = Observations(rows, arrays, "repairs").take(np.argsort(rows, kind="stable"))
    if not ended.all():
        said = note("read_open_log", units=int((~ended).sum()))
        f.notes.add(said, doubtful=ended.size > 1 or "end" in f)
    if "status" in f:  # The flags were first read before the table was known for a log.
        f.notes.all = [said for said in f.notes.all if said.code != "read_flags"]
        flags.outcomes(f["status"], f.options.failed, f.notes, flags.IN_A_LOG)
    return found


def log(f: Fields) -> Observations:
    if "last_seen" in f:
        times, seen = f.times("time", missing=np.nan), f.times("last_seen", missing=np.nan)
    else:
        times, seen = f.lives[0], np.full(f.size, np.nan)
    said = f.says("time", "cumulative", "meter") and f.identifier is not None
    if f.options.scheme is None:
        unsure = not (said or _of_repairs(f))
        give = given(scheme="lifetimes")
        f.notes.add(note("read_log", column=f["time"].label, give=give), doubtful=unsure)
    return _observed(f, times, seen)


def _looks(f: Fields) -> tuple[Array, Array]:
    """The rows by unit and time, and whether each follows an earlier one of its unit."""
    codes = np.arange(f.size) if f.identifier is None else _codes(f.identifier, f.size)
    rows = np.lexsort((f.lives[0], codes))
    return rows, np.append(False, np.diff(codes[rows]) == 0)


def is_inspection_log(f: Fields) -> bool:
    """Whether one thing is found working several times, and fails at most once, at the last."""
    label = f.identifier
    if label is None or not _names_things(f) or _own_lives(f) or contents.distinct(label) == f.size:
        return False
    (rows, later), outcomes = _looks(f), f.outcomes()
    earlier = outcomes[rows][np.roll(later, -1)]
    rising = (np.diff(f.lives[0][rows]) > 0)[later[1:]].all()
    shared = np.unique(f.lives[0]).size < f.size
    return bool(
        rising and shared and (earlier == flags.WORKING).all() and outcomes.max() <= flags.FAILED
    )


def inspection_log(f: Fields) -> Observations:
    rows, later = _looks(f)
    times, failed = f.lives[0][rows], _failed(f)[rows]
    last = ~np.roll(later, -1)
    repeated = np.zeros(f.size, dtype=bool)
    repeated[rows] = failed & ~last
    f["status"].refuse(repeated, "is a failure, but its unit is inspected again later.")
    give = given(scheme="lifetimes")
    said = note("read_inspection_log", column=f["time"].label, give=give)
    f.notes.add(said, doubtful=f.options.scheme is None)
    lower = np.where(failed, np.where(later, np.roll(times, 1), 0), times)
    return Observations(rows, {"time": lower, "upper": np.where(failed, times, np.inf)}).take(last)


def is_dated_log(f: Fields) -> bool:
    """Whether one thing, with one start, fails on several dates."""
    label = f.identifier
    if _own_lives(f) or f.other_times(USUAL) or ("start" not in f and f.other_times(INFERRED)):
        return False
    if label is None or contents.distinct(label) == f.size:
        return label is None and f.says("end", "repair") and "start" not in f
    if "start" not in f:
        return True
    pairs = pd.DataFrame({"unit": _codes(label, f.size), "start": _codes(f["start"], f.size)})
    one_start = len(pairs.drop_duplicates()) == contents.distinct(label)
    return one_start and (_names_things(f) or _of_repairs(f))


def dated_log(f: Fields) -> Observations:
    if "start" not in f and f.options.since is None:
        raise DataError(sentence("log_needs_start", column=f["end"].label))
    times, seen = registers.ages(f)
    if f.options.scheme is None:
        if np.isnan(seen).all() and _failed(f).all():
            raise DataError(sentence("log_needs_end", give=option("scheme", "repairs")))
        f.notes.add(note("read_log", column=f["end"].label, give=given(scheme="lifetimes")))
    return _observed(f, times, seen)
