"""Which units failed. A flag is read only where its meaning is fixed, and never by a guess."""

import re
from typing import Any, NoReturn

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading import vocabulary
from bayespt.files.reading.form.cells import Column, as_cell, is_missing
from bayespt.files.reading.form.numerals import readings
from bayespt.files.reading.messages import (
    Choice,
    Notes,
    QuestionError,
    listed,
    option,
    quoted,
    spelled,
)
from bayespt.notes import note, sentence

WORKING, FAILED, FAILED_BEFORE, FAILED_BETWEEN = range(4)
_MEANINGS = {
    FAILED: "failed",
    WORKING: "still working",
    FAILED_BEFORE: "failed before that time",
    FAILED_BETWEEN: "failed between the two times",
}
IN_A_LOG = {FAILED: "a repair", WORKING: "no repair"}
# These are also sides and grades, so they count only in a column that is known to be a status.
_KINDS = {
    **dict.fromkeys(("left", "left censored", "lc", "l"), FAILED_BEFORE),
    **dict.fromkeys(("interval", "interval censored", "ic", "i"), FAILED_BETWEEN),
    **dict.fromkeys(("right", "r"), WORKING),
}
_SURPYVAL = {"0": FAILED, "1": WORKING, "-1": FAILED_BEFORE}
# As names of a column, these do not say what a 1 under them means.
_NAMES_OF_EITHER = ("censor", "censure", "exact", "active", "repair", "repaired", "operating")
_LEGEND = re.compile(r"(-?\w+)\s*[=:]\s*([^\W\d_]+(?:[ -][^\W\d_]+)*)")
_MOST_FLAGS = 1000


def key(text: str) -> str:
    """A flag in the one spelling by which it is compared: "1.0" is "1", and "Failed." "failed"."""
    point, comma, unit = readings(text)
    if not unit and (point == point or comma == comma):
        return spelled(float(np.fmin(point, comma)) + 0.0)
    # A sign carries meaning, as in "<=" or "A+", so only plain words are tidied.
    wordy = re.fullmatch(r"[^\W\d_]+([ _.-]+[^\W\d_]+)*\.?", text)
    return "" if is_missing(text) else vocabulary.plain(text) if wordy else text.casefold()


def word_meaning(word: str) -> int | None:
    """What a word says of a unit, if it is one that is known."""
    return FAILED if word in vocabulary.FAILED else WORKING if word in vocabulary.WORKING else None


def is_upkeep(text: str) -> bool:
    """Whether a cell speaks of planned work, which is no failure."""
    return "upkeep" in vocabulary.senses(text) and "failure" not in vocabulary.senses(text)


def kinds_of_censoring(keys: set[str]) -> dict[str, int] | None:
    """The meanings of flags such as Left, Right and Interval, if that is what these are."""
    known = _KINDS | {"e": FAILED, "complete": FAILED, "observed": FAILED}
    found = {one: known.get(one, word_meaning(one)) for one in keys}
    meanings = {one: meaning for one, meaning in found.items() if meaning is not None}
    named = keys & _KINDS.keys()
    # Beside F, a lone R may be "repaired", I "in service", L "lost", and "left" a unit that left.
    plain = any(one[1:] for one in named - {"left"}) or {"l", "r"} <= named or {"i", "r"} <= named
    return meanings if plain and len(meanings) == len(keys) else None


def outcomes(column: Column, failed: Any, notes: Notes, words: dict[int, str] = _MEANINGS) -> Array:
    """For each row, WORKING, FAILED, FAILED_BEFORE or FAILED_BETWEEN, noted in these words."""
    codes, texts = column.labels()
    if len(texts) > _MOST_FLAGS:
        raise DataError(
            f"{column.label} has {len(texts):,} different values, so it is not a status. Name "
            f"the right column with {option('status')}, or give --status none."
        )
    keys = [key(text) for text in texts]
    shown = dict(zip(keys[::-1], texts[::-1], strict=True))
    if failed is not None:
        meanings = _as_told(column, shown, failed, notes)
    elif set(keys) == {"x", ""} and vocabulary.senses(column.name) == {"failure"}:
        meanings = {"x": FAILED, "": WORKING}
    else:
        _refuse_blanks(column, shown, np.array([not one for one in keys])[codes])
        found = _as_written(column, set(keys), notes)
        if found is None:
            _ask(column, {one: shown[one] for one in sorted(shown)})
        meanings = found
    groups = {
        meaning: listed(quoted(shown[one]) for one in sorted(shown) if meanings[one] == outcome)
        for outcome, meaning in words.items()
    }
    read = "; ".join(f"{flags} as {meaning}" for meaning, flags in groups.items() if flags)
    notes.add(note("read_flags", column=column.label, read=read))
    return np.array([meanings[one] for one in keys], dtype=np.int8).take(codes)


def _refuse_blanks(column: Column, shown: dict[str, str], blank: Array) -> None:
    try:
        column.refuse(blank, sentence("ask_blank"))
    except DataError as error:
        # Where only the survivors are marked, --failed has no value to name but the empty one.
        marks = {word_meaning(one) for one in shown if one}
        choices = [Choice("if_marks_working", failed="")] * (marks == {WORKING})
        raise QuestionError(str(error), *choices) from None


def _as_told(column: Column, shown: dict[str, str], failed: Any, notes: Notes) -> dict[str, int]:
    given = list(failed) if np.iterable(failed) and not isinstance(failed, str) else [failed]
    texts = [spelled(as_cell(one)) for one in given]
    parts = [[text] if key(text) in shown else text.split(",") for text in texts]
    told = {key(part.strip()) for each in parts for part in each}
    for one, other in ("1", "true"), ("0", "false"), ("true", "1"), ("false", "0"):
        if one in told and one not in shown and other in shown:
            told = told - {one} | {other}
    # A test in which nothing failed has no failure flag to show.
    none_failed = len(shown) == 1 and any(
        {*told, *shown} <= pair for pair in ({"0", "1"}, {"1", "2"}, {"true", "false"})
    )
    none_failed |= all(word_meaning(one) == WORKING for one in shown)
    if not told or (told - set(shown) and not none_failed):
        raise DataError(
            f"No row of {column.label} has {listed(map(quoted, sorted(told - set(shown))), 'or')}. "
            f"Its values are {listed(map(quoted, shown.values()))}. Correct {option('failed')}."
        )
    meanings = {one: FAILED if one in told else WORKING for one in shown}
    # To name a kind of failure does not make its time exact.
    meanings |= {one: _KINDS[one] for one in told & set(shown) if one[1:] and _KINDS.get(one)}
    kinds = kinds_of_censoring(set(shown)) or {}
    said = {one: kinds.get(one, word_meaning(one)) for one in shown}
    doubtful = [one for one in shown if said[one] not in (None, meanings[one]) or not one]
    others = [one for one in shown if one not in told]
    if doubtful or len(others) > 1:
        working = listed(quoted(shown[one]) for one in others) or "nothing"
        named = listed(map(quoted, sorted(told)))
        notes.add(note("read_flags_as_told", failed=named, column=column.label, working=working))
    return meanings


def _as_written(column: Column, keys: set[str], notes: Notes) -> dict[str, int] | None:
    """The meanings that the words, the header or a convention fix, if they fix them all."""
    name = vocabulary.stem(column.name)
    says = FAILED if name in vocabulary.SAYS_FAILED or counts_failures(column) else None
    says = WORKING if name in vocabulary.SAYS_WORKING else says
    if says is None and name[4:] and name not in _NAMES_OF_EITHER:
        says = word_meaning(name)
    if says is None and name.isalpha() and vocabulary.senses(name) == {"failure"}:
        says = FAILED
    if "=" in column.name or re.search(r"\d\s*:", column.name):
        return _by_legend(column.name, keys)
    words = {one: meaning for one in keys if (meaning := word_meaning(one)) is not None}
    # Under "failed", a lone F may as well be R's FALSE.
    if len(words) == len(keys) and not (keys == {"f"} and says == FAILED and name != "event"):
        return words
    if kinds := kinds_of_censoring(keys):
        return kinds
    if re.search(r"[(\[].*\d.*[^\W\d_]{3}|[(\[].*[^\W\d_]{3}.*\d", column.name):
        return None
    if says is not None:
        yes = vocabulary.YES | {"1"}
        no = vocabulary.NO | {"0"} | ({"f"} if "t" in keys else set())
        if keys <= yes | no:
            return {one: says if one in yes else 1 - says for one in keys}
    elif name == "c" and keys <= set(_SURPYVAL):
        return _SURPYVAL
    elif name == "status" and (keys <= {"0", "1"} or keys == {"1", "2"}):
        if keys == {"1"}:
            notes.add(note("read_all_ones", column=column.label))
        return {"1": WORKING, "2": FAILED} if "2" in keys else {"0": WORKING, "1": FAILED}
    return None


def counts_failures(column: Column) -> bool:
    """Whether a column is named as a number of failures."""
    return vocabulary.role_of(column.name) == ("failures", 0)


def as_row_numbers(column: Column) -> list[Choice]:
    """The readings of a column that is named for failures, if it runs 1, 2, 3 down the rows."""
    cells = column.sample()
    if len(cells) < 3 or [*map(spelled, cells)] != [str(i + 1) for i in range(len(cells))]:
        return []
    aside: dict[str, Any] = {"failures" if counts_failures(column) else "status": "none"}
    return [
        Choice("if_numbers_lives", **aside),
        Choice("if_numbers_repairs", **aside, scheme="repairs"),
    ]


def _by_legend(header: str, keys: set[str]) -> dict[str, int] | None:
    """The meanings in a header such as "Status (0 = failed)"."""
    said = {key(flag): word_meaning(key(word)) for flag, word in _LEGEND.findall(header[:200])}
    meanings = {flag: meaning for flag, meaning in said.items() if meaning is not None}
    rest = keys - set(meanings)
    if len(said) == len(meanings) == len(rest) == 1:
        meanings[rest.pop()] = 1 - next(iter(meanings.values()))
    return None if rest else meanings


def _ask(column: Column, shown: dict[str, str]) -> NoReturn:
    """Stop, and offer the readings that keep each row's kind of censoring."""
    values = listed(map(quoted, shown.values()))
    odd = [one for one in shown if word_meaning(one) is None]
    if {"left", "interval", "left censored", "interval censored"} & set(odd) or (
        "-1" in shown and len(shown) > 2
    ):
        raise DataError(sentence("ask_kinds", column=column.label, values=values))
    if len(shown) > 2 or len(odd) < len(shown):
        problem = sentence("ask_flags", column=column.label, values=values)
        if 0 < len(odd) < len(shown):
            row = np.argmax(column.where(lambda cell: spelled(cell) == shown[odd[0]]))
            problem = f"{column.line_word} {column.lines[row]}: {problem}"
        else:
            problem = f"The reader {problem}"
        wordy = all(one[:1].isalpha() for one in odd) and len(odd) > 1
        modes = wordy and WORKING in map(word_meaning, shown)
        as_modes = [Choice("if_modes", mode=column.handle)] * modes
        raise QuestionError(problem, *as_modes, *as_row_numbers(column))
    flags = list(shown.values())
    if shown.keys() < {"0", "1"}:
        flags.append("1" if "0" in shown else "0")
    raise QuestionError(
        sentence("ask_flag", column=column.label),
        *(Choice(None, failed=int(f) if re.fullmatch("[0-9]{1,9}", f) else f[:50]) for f in flags),
    )
