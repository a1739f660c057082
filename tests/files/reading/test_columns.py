"""What a reading keeps beside its sample: the roles, the unused columns and the identifiers."""

import numpy as np
import pytest

from bayespt.notes import as_note
from tests.files.reading.layouts import LAYOUTS, reading


def test_roles_are_given_and_said():
    read = reading("Qty;Hours;Result;Site / 2;10;F;a / 5;20;P;b")
    assert read.roles == {"count": "Qty", "time": "Hours", "status": "Result"}
    said = {note.code: note for note in map(as_note, read.notes)}
    assert said["read_roles"] == (
        "Read as lifetimes: count from 'Qty', time from 'Hours' and status from 'Result'."
    )
    assert {note.weight for note in said.values()} == {"fact"}
    assert reading("10,F / 20,S").roles == {"time": 1, "status": 2}


@pytest.mark.parametrize(
    ("lines", "options", "tags"),
    [
        ("tag,time,count / a,5,2 / b,7,0 / c,9,1", {}, "aac"),
        ("tag,time,status,count / a,5,F,2 / b,7,S,3", {}, "ab"),
        ("tag,time,status,count / a,7,S,3 / b,5,F,2 / c,7,F,1", {"scheme": "type2"}, "bbc"),
        ("tag,unit,time / a,X,5 / b,Y,7 / c,X,2", {}, "acb"),
        ("tag,unit,time / a,X,5 / b,Y,7 / c,X,2", {"select": "X"}, "ac"),
        ("tag,value / a,5 / b,3 / c,9 / d,5", {"scheme": "series"}, "ac"),
        ("tag,time,failed,censored / a,5,2,1 / b,7,0,3", {}, "aab"),
        ("tag,hours,tested,failed / a,50,9,2 / b,50,8,8", {}, "aab"),
        ("tag,unit,failures,exposure / a,X,1,5 / b,Y,0,7 / a,X,2,3", {}, "ab"),
    ],
)
def test_columns_and_identifiers_follow_the_rows_of_the_sample(lines, options, tags):
    read = reading(lines, **options)
    assert read.columns["tag"].tolist() == list(read.identifiers) == list(tags)
    assert read.data.terms.time.size == len(tags)


def test_every_layout_has_a_row_of_columns_for_each_row_of_its_sample():
    for name, case in LAYOUTS.items():
        rows = (";".join("" if c is None else str(c) for c in row) for row in case.rows)
        read = reading(" / ".join([";".join(case.header), *rows]), **case.options)
        parts = [read.data.strength, read.data.stress] if name == "pair" else [read.data]
        assert len(read.columns) == sum(part.terms.time.size for part in parts), name


def test_numbers_are_numbers_and_names_stay_as_written():
    read = reading("serial;time;volts;note / 007;5,5;1.200,5;new / 012;7;;")
    assert read.identifiers == ("007", "012")
    np.testing.assert_array_equal(read.columns["volts"], [1200.5, np.nan])
    assert read.columns["note"].isna().tolist() == [False, True]
    assert reading("time / 5 / 7").identifiers is None


def test_rows_that_were_added_up_keep_only_what_they_share():
    read = reading("site,year,failures,exposure / a,2020,1,5 / a,2021,2,7")
    assert read.columns["site"].tolist() == ["a"]
    assert read.columns["year"].isna().all()
