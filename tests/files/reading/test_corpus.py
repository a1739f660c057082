"""Tables of every kind give their answers, and the reader's advice leads where it says."""

import re
from pathlib import Path

import pytest

import bayespt as bp
from bayespt.files.reading.meaning.layouts import LAYOUTS
from tests.files.reading.corpus import CASES, MISREAD, keywords
from tests.files.reading.layouts import reading
from tests.files.reading.test_meaning import REFUSALS

ADVICE = re.compile(r"\((\w+=[^ ].*?) in Python\)(?:: (.+?)\.(?= If| With|$))?")
DOUBTFUL = [
    "Hours,Qty,Failures / 1000,50,1 / 2000,30,0",
    "Hours,Sample size,Failures / 168,77,0 / 500,77,1 / 1000,77,2",
    "Type,Number of pumps,Operating hours,Failures / a,4,9000,2 / b,7,8000,3",
    "Lot,Qty,Hours,Failed / A,77,1000,0 / B,77,1000,1",
    "Hours,Failed,Survived / 100,1,20 / 200,2,10",
    "time,failures / 5,1 / 7,0",
    "Operating hours,failures / 500,2 / 700,1 / 900,3",
    "time,mark / 5,x / 7, / 9,x",
    "time,start,status / 5,1,F / 7,2,S",
    "unit,time / A,1 / A,2 / A,4 / A,9",
    "Stress,Frequency,Cycles,Status / 400,10,5000,F / 300,20,9000,F",
]


def following(lines, options):
    """Each piece of advice on a table, with what it promises and what it gives."""
    try:
        before = reading(lines, **options)
        said = before.notes
    except bp.DataError as error:
        before = str(error)
        said = [before]
    for text in said:
        assert not re.search("remove (the|this) row", text, re.IGNORECASE)
        for given, promised in ADVICE.findall(text):
            more = options | keywords(given)
            try:
                yield more, promised, before, reading(lines, **more)
            except bp.DataError as error:
                yield more, promised, before, str(error)


def test_what_the_first_release_misread_is_read_rightly():
    for case in MISREAD:
        assert case.outcome() == ("asked" if case.options else "right"), case.name
        assert not case.options or case.is_right(reading(case.table, **case.options)), case.name


def test_no_table_is_misread_without_a_caution_and_most_need_no_option():
    outcomes = {case.name: case.outcome() for case in CASES}
    assert [name for name, outcome in outcomes.items() if outcome == "wrong"] == []
    assert list(outcomes.values()).count("right") >= 0.8 * len(CASES)
    for case in (case for case in CASES if outcomes[case.name] != "right"):
        ways = [read for *_, read in following(case.table, {}) if not isinstance(read, str)]
        ways += [reading(case.table, **case.options)] if case.options else []
        assert any(map(case.is_right, ways)), case.name


def test_all_advice_gives_the_reading_that_it_describes():
    tables = [(case.table, {}) for case in CASES + MISREAD] + [(lines, {}) for lines in DOUBTFUL]
    promises = 0
    for lines, options in tables + [case[:2] for case in REFUSALS]:
        for given, promised, before, after in following(lines, options):
            if promised:
                promises += 1
                assert after.data.describe() == promised, (lines, given)
            elif isinstance(before, str):
                assert after != before, (lines, given)
            else:
                assert not isinstance(after, str), (lines, given)
                assert after.data != before.data, (lines, given)
    assert promises >= len(DOUBTFUL)


@pytest.mark.parametrize("flags", [("Left", "Right"), ("left", "failed", "lost"), (-1, 0, 1)])
def test_no_advice_makes_the_time_of_a_failure_found_later_exact(flags):
    lines = " / ".join(["time,event", *(f"{5 + i},{flag}" for i, flag in enumerate(flags))])
    try:
        assert reading(lines).data.terms.below.tolist() == [1, 0]
    except bp.DataError as error:
        assert "--failed" not in str(error) and "left (failed before that time)" in str(error)
    if flags[0] == "Left":
        assert reading(lines, failed="Left").data == reading(lines).data


def test_an_unknown_layout_is_met_with_those_that_are_known():
    with pytest.raises(bp.DataError) as error:
        reading("a,b / 5,7")
    assert all(layout.name in str(error.value) for layout in LAYOUTS)


def test_the_manual_lists_the_layouts_as_they_are_declared():
    page = (Path(bp.__file__).parent.parent / "docs" / "data.md").read_text("utf-8")
    section = page.partition("## Layouts")[2].partition("\n#")[0]
    rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line[:2] == "| "][1:]
    listed = {
        name.lower(): [re.findall(r"`(\w+)`", cell) for cell in (needs, may, gives)]
        for name, needs, may, gives, *_ in rows
    }
    assert listed == {one.name: [[*one.needs], [*one.may], [one.gives]] for one in LAYOUTS}
