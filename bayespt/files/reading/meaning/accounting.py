"""Accounting for every column. One that could change the answer gets a question or a caution."""

import re
from typing import Any

import numpy as np
import pandas as pd

from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column
from bayespt.files.reading.meaning import contents, logs
from bayespt.files.reading.meaning.fields import Fields, Observations
from bayespt.files.reading.meaning.flags import FAILED, WORKING, is_upkeep, key, word_meaning
from bayespt.files.reading.meaning.layouts import Layout
from bayespt.files.reading.meaning.roles import COUNTS, GUESSED, INFERRED, SURE, WEAK, Claims
from bayespt.files.reading.messages import Choice, QuestionError, given, listed, option, quoted
from bayespt.notes import note, sentence

_DECISIVE = {"status", "count", "entry", "lower", "upper", "failures", "suspensions"}
_DECISIVE |= {"exposure", "removed", "truncation"}
_MAY_MATTER = {
    *("number", "num", "units", "count", "qty", "quantity", "weight", "weights", "n"),
    *(
        "truncated",
        "truncation",
        "entry",
        "removed",
        "censored",
        "suspended",
    ),
    *("exclude", "valid", "flag", "censor", "censoring"),
}
_HOW_MANY = re.compile(r"(number|no|num|qty|quantity|count) of .*|units( tested| on test)?|qty .*")
_PASSED = {"p", "pass", "passed"}
_LOT = 10
"""So many units are seldom found to have failed at just the same time."""


def account(f: Fields, layout: Layout, observations: Observations) -> None:
    """Check the roles that were taken on a name, and then each column that has none."""
    _check_units(f)
    if "count" in f and not f.told("count"):
        _check_count(f, observations)
    if "time" in f and "status" in f and f.rank("status") == WEAK:
        give = given(exposure=f["time"].handle, failures=f["status"].handle)
        said = note("read_age_at_failure", time=f["time"].label, give=give)
        f.notes.add(said, doubtful=f.says("time", "running", "total") or _of_lots(f))
    for claims in f.unused:
        _refuse_decisive(f, layout, claims)
    if _takes_all_as_failed(f, observations):
        _ask_if_status(f)
    for claims in _open(f):
        if not contents.counts_rows(claims.column):
            _ask_if_count(f, layout, claims, observations)
    _note_upkeep(f, observations)
    _note_found_later(f, observations)
    logs.note_if_log(f, observations)
    if f.says("time", "record") and not (observations.scheme or f.options.scheme):
        f.notes.add(note("read_maybe_series", column=f["time"].label))


def _open(f: Fields) -> list[Claims]:
    """The unused columns, but for labels of rows and those that the caller's formula names."""
    return [c for c in f.unused if not (c.named == "covariate" or contents.labels_rows(c.column))]


def _of_lots(f: Fields) -> bool:
    """Whether each row names a lot of its own, and so may stand for many units."""
    return any(c.says("lot") and contents.distinct(c.column) == f.size for c in f.unused)


def _takes_all_as_failed(f: Fields, observations: Observations) -> bool:
    lives = observations.scheme is None and f.options.scheme in (None, "type2", "stress_strength")
    told = {"failed", "upper", "removed", "failures", "side"} & observations.arrays.keys()
    if "end" in f and "status" not in f and "failed" in told:
        told = set() if observations.arrays["failed"].all() else told
    return (lives or f.options.scheme == "lifetimes") and not told and not f.told("status")


def _check_units(f: Fields) -> None:
    """A column that names the unit of each row's time."""
    columns = [claims.column for claims in f.unused if not (claims.numbers or claims.dates)]
    for column in columns + ([f["unit"]] if "unit" in f and not f.told("unit") else []):
        if len(units := contents.units_named(column)) > 1:
            raise DataError(
                sentence("mixed_units", column=column.label, units=listed(sorted(units)))
            )
        if units:
            f.notes.add(note("read_unit_column", unit=units.pop()))
            if f.found.get("unit") is column:
                del f.found["unit"]
            f.found["unit of time"] = column


def _note_upkeep(f: Fields, observations: Observations) -> None:
    """Caution where a row that was read as a failure is said to be planned work."""
    if "status" in f or f.told("status") or not ("time" in f or "end" in f):
        return
    if "time" not in (arrays := observations.arrays) or arrays.keys() & {"upper", "removed"}:
        return
    rows = observations.rows[arrays.get("failed", slice(None))]
    for claims in f.claimed.values():
        column = claims.column
        if claims.numbers or claims.dates or not any(map(is_upkeep, contents.flags_of(column))):
            continue
        codes, names = column.labels()
        said = [names[code] for code in np.unique(codes[rows])]
        planned, others = [*filter(is_upkeep, said)], [s for s in said if not is_upkeep(s)]
        if planned and others:
            failed = ",".join(name if key(name) else "" for name in others)
            give = given(status=column.handle, failed=failed)
            values = listed(map(quoted, planned))
            f.notes.add(note("read_upkeep", values=values, column=column.label, give=give))


def _note_found_later(f: Fields, observations: Observations) -> None:
    """Caution where a failure was dated by the inspection that found it."""
    exact = observations.scheme is None and np.any(observations.arrays.get("failed", False))
    if not (exact and "time" in f and "status" in f) or f.options.scheme:
        return
    # A pass or a failure at something that is no time is a trial at a level, as of a drop.
    level = f.rank("time") == INFERRED and not f.says("time", "time")
    if f.says("time", "inspection") or (level and contents.flags_of(f["status"]) & _PASSED):
        plain = f.found.keys() <= {"time", "status", "unit"}
        code = "read_found_later" if plain else "read_found_later_flags"
        f.notes.add(note(code, column=f["time"].label, give=given(scheme="inspections")))


def _check_count(f: Fields, observations: Observations) -> None:
    column, claims = f["count"], f.claims("count")
    choices = Choice("if_count", count=column.handle), Choice("if_one_each", count="none")
    if claims.stem == "n" or f.rank("count") == GUESSED:
        if contents.counts_rows(column):
            raise QuestionError(sentence("ask_row_number", column=column.label), *choices)
        values = contents.flags_of(column)
        if len(values) == 1 and values - {"1", ""} and f.size > 1:
            in_lots = [Choice("if_lots", scheme="lots")] * f.says("status", "failure")
            on_test = Choice("if_type2", count="none", n=int(f.counts("count")[0]))
            raise QuestionError(
                sentence("ask_constant", column=column.label), *choices, on_test, *in_lots
            )
    if "time" in f and "status" in f and f.rank("status") == WEAK:
        failures = f["status"]
        raise QuestionError(
            sentence("ask_tallies", failures=failures.label, size=column.label),
            Choice("if_total_time", exposure=f["time"].handle, count="none"),
            Choice("if_lots", scheme="lots"),
            Choice("if_whole_rows", status=failures.handle),
        )
    tested = any(c.says("stress", "identifier") for c in f.unused)
    if claims.stem.startswith("freq") and tested and "time" in f:
        f.notes.add(note("read_frequency", column=column.label, give=given(count="none")))
    arrays = observations.arrays
    if "time" in f and f.says("status", "failure") and contents.is_binary(f["status"]):
        counts = arrays["count"][arrays["failed"]] if "failed" in arrays else np.zeros(0)
        status = f["status"]
        if f.told("status") or not counts.size or counts.min() == 1:
            return
        lots: dict[str, Any] = {
            "tested": column.handle,
            "failures": status.handle,
            "scheme": "lots",
        }
        if f.rank("count") >= GUESSED:
            raise QuestionError(
                sentence("ask_count", column=column.label),
                Choice("if_lots", **lots),
                Choice("if_whole_rows", status=status.handle, count=column.handle),
            )
        if counts.min() >= _LOT or _of_lots(f):
            f.notes.add(note("read_whole_lots", column=status.label, give=given(**lots)))


def _refuse_decisive(f: Fields, layout: Layout, claims: Claims) -> None:
    """A column that is surely named for a role, for which the layout has no place."""
    role, column = claims.named, claims.column
    if role not in _DECISIVE or claims.rank(role) > SURE or role in f or f.told(role):
        return
    if claims.dates or claims.says("physical", "money") or ("exposure" in f and role == "count"):
        return
    others = listed(c.label for name, c in f.found.items() if name != "unit")
    choices = [Choice("if_no_bearing", **{role: "none"})]
    if role == "failures" and "count" in layout.roles and "count" not in f:
        choices.insert(0, Choice("if_count", count=column.handle))
    if role == "lower" and "time" in f:
        choices.insert(0, Choice("if_between", lower=column.handle, upper=f["time"].handle))
    problem = sentence("ask_no_place", column=column.label, role=role, others=others)
    raise QuestionError(problem, *choices)


def _ask_if_status(f: Fields) -> None:
    """Never take every row for a failure while a column may say otherwise."""
    free = [c.column for c in _open(f) if not c.dates]
    if not (columns := list(filter(contents.may_hold_flags, free))):
        return
    columns.sort(key=lambda column: len(contents.flags_of(column)) == 1)
    values = listed(map(quoted, sorted(contents.flags_of(columns[0]))))
    raise QuestionError(
        sentence("ask_status", column=columns[0].label, values=values),
        *_as_status(columns[0]),
        *(Choice("if_other_status", status=column.handle) for column in columns[1:4]),
        Choice("if_all_failed", status="none"),
    )


def _as_status(column: Column) -> list[Choice]:
    flags, handle = contents.flags_of(column), column.handle
    if "" not in flags:
        return [Choice("if_status", status=handle)]
    marks = sorted(flags - {""})
    failed = ",".join(flag for flag in marks if word_meaning(flag) != WORKING)
    choices = [Choice("if_marks_failures", status=handle, failed=failed)] if failed else []
    if len(marks) == 1 and word_meaning(marks[0]) != FAILED:
        choices.append(Choice("if_marks_working", status=handle, failed=""))
    return choices


def _swells_on_survivors(column: Column, observations: Observations) -> bool:
    """Whether a column is far larger on some row of survivors than on those of failures."""
    arrays, head = observations.arrays, contents.head(column)
    failed = np.isfinite(arrays["upper"]) if "upper" in arrays else arrays.get("failed")
    if failed is None:
        return False
    early = observations.rows < head.size
    values, failed = head[observations.rows[early]], failed[early]
    if failed.all() or not failed.any():
        return False
    return bool(values[~failed].max() >= 5 * np.median(values[failed]) > 0)


def _ask_if_count(f: Fields, layout: Layout, claims: Claims, observations: Observations) -> None:
    """Never take a row for one unit while a column may say that it stands for many."""
    column = claims.column
    if "count" in observations.arrays or f.told("count") or f.options.scheme or observations.scheme:
        return
    if "side" in observations.arrays or "demands" in observations.arrays:
        return
    if not COUNTS.agrees(claims, "") or not claims.numbers or contents.is_binary(column):
        return
    named = _HOW_MANY.fullmatch(vocabulary.stem(column.name.replace("#", "number ")))
    alike = contents.looks_like_counts(column)
    problem = sentence("ask_count", column=column.label)
    if "exposure" in f:
        sized = named or claims.named == "count" or claims.rank("tested") < GUESSED
        if sized and not (f.says("exposure", "total") and f.claims("exposure").stem != "exposure"):
            exposure = f["exposure"].handle
            raise QuestionError(
                problem,
                Choice("if_total_time", count="none"),
                Choice("if_time_each", exposure=exposure, count=column.handle),
                Choice("if_lots", time=exposure, tested=column.handle, scheme="lots"),
            )
    elif named or (alike and claims.rank("tested") <= GUESSED):
        choices = [Choice("if_count", count=column.handle), Choice("if_one_each", count="none")]
        if "time" in f and len(contents.flags_of(column)) == 1:
            choices.append(Choice("if_type2", n=int(f.counts(column, missing=0).max())))
        raise QuestionError(problem, *choices)
    # Inspections are nearly always tallied, so there any such column is suspect.
    elif (
        "count" in layout.roles
        and not (claims.senses or claims.named)
        and (alike or "lower" in f or _swells_on_survivors(column, observations))
    ):
        give = option("count", column.handle)
        f.notes.add(note("read_maybe_count", column=column.label, give=give))


def note_unused(f: Fields, observations: Observations, *, apart: bool) -> None:
    """Name the roles, and the columns that have none. `apart`: each unit has its own estimate."""
    unused = f.unused
    _note_stresses(f, [c for c in unused if not c.dates], observations, apart=apart)
    for claims in unused:
        if claims.says("mode") and "failed" in observations.arrays and not observations.scheme:
            give = option("mode", claims.column.handle)
            f.notes.add(note("read_modes_pooled", column=claims.column.label, give=give))
        if claims.named == "start" and claims.numbers and "time" in f and not f.told("start"):
            give = option("entry", claims.column.handle)
            f.notes.add(note("read_maybe_entry", column=claims.column.label, give=give))
    if (f.options.as_of, f.options.since) != (None, None) and "end" not in f:
        f.notes.add(note("read_no_dates"))
    if not unused:
        return
    columns = listed((claims.column.label for claims in unused), most=30)
    telling = _open(f)
    open_ = [c for c in telling if not c.says("stress", "physical", "money", "identifier")]
    if open_ and _takes_all_as_failed(f, observations) and not f.options.scheme:
        f.notes.add(note("read_unused_unflagged", columns=columns))
        return
    doubtful = any(_may_matter(f, claims, observations) for claims in telling)
    f.notes.add(note("read_unused", columns=columns), doubtful=doubtful)


def _may_matter(f: Fields, claims: Claims, observations: Observations) -> bool:
    if claims.says("physical", "identifier", "lot") and not claims.says("tested"):
        return False
    if not claims.stem or _MAY_MATTER.intersection(claims.stem.split()):
        return True
    if len(flags := contents.flags_of(claims.column)) > 1 and (
        claims.says("measure")
        or flags <= vocabulary.YES | vocabulary.NO
        or "status" in claims.ranks
        or (claims.says("end", "repair") and contents.holds_answers(claims.column))
    ):
        return True
    if claims.says("earlier") and claims.says("time") and claims.numbers:
        return True
    if "demands" in observations.arrays and claims.rank("time") == INFERRED:
        return True
    counting = claims.says("tested", "at risk", "shipped", "things", "number")
    counting &= not claims.says("numbering")
    counting |= claims.says("demands") and "failures" in observations.arrays
    counting |= claims.says("failure", "censored", "surviving") and not claims.says("mode")
    return counting and claims.numbers and not contents.counts_rows(claims.column)


def _shifts_lives(claims: Claims, seen: Observations) -> bool:
    """Whether the failures come clearly later, or earlier, over a few set levels of a number."""
    arrays = seen.arrays
    if not claims.numbers or "time" not in arrays or seen.scheme:
        return False
    head = contents.head(claims.column)
    early = (seen.rows < head.size) & arrays.get("failed", True)
    both = pd.DataFrame({"level": head[seen.rows[early]], "time": arrays["time"][early]}).dropna()
    if not 1 < both["level"].nunique() <= len(both) / 2:
        return False
    agreement = abs(both.corr("spearman").to_numpy()[0, 1])
    return bool(agreement > max(0.5, 1.96 / np.sqrt(len(both) - 1)))  # strong, and at 5%


def _note_stresses(f: Fields, unused: list[Claims], seen: Observations, *, apart: bool) -> None:
    """Caution where lives at several stresses were taken for one sample."""
    stresses = [c for c in unused if c.says("stress", "physical") and not c.says("money", "share")]
    stresses += [c for c in unused if not (c.senses or c.named) and _shifts_lives(c, seen)]
    if not stresses or "side" in seen.arrays:
        return
    columns = []
    for column in (claims.column for claims in stresses):
        levels = column.values[column.codes] if column.numeric else column.codes
        levels, known = levels[seen.rows], ~column.missing()[seen.rows]
        units = f["unit"].labels()[0][seen.rows][known] if apart else np.zeros(known.sum(), int)
        some = np.zeros(units.max(initial=0) + 1)
        some[units] = levels[known]
        if (some[units] != levels[known]).any():
            columns.append(column)
    if columns:
        terms = [f.options.covariates, *map(_term, columns)]
        give = option("covariates", " + ".join(filter(None, terms)) if all(terms[1:]) else None)
        names = listed(column.label for column in columns)
        f.notes.add(note("read_stresses_pooled", columns=names, give=give))


def _term(column: Column) -> str | None:
    """A column as a term to suggest. A formula is run, so only a harmless name gets into one."""
    if not re.fullmatch(r"[\w ()\[\]°%/.²-]{1,50}", column.name):
        return None
    name = column.name if column.name.isidentifier() else f"`{column.name}`"
    celsius = re.search(r"celsius|° ?c|deg ?c", column.name, re.IGNORECASE)
    return f"arrhenius({name})" if celsius else name
