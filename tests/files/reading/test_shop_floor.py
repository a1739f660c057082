"""Files as engineers keep them, on which a plausible reading would be a wrong one."""

from math import inf

import numpy as np
import pytest

import bayespt as bp
from bayespt.files.reading.form import numerals, text
from tests.files.reading.layouts import reading


@pytest.mark.parametrize(
    "lines",
    [
        "hours / 20+ / 10 / 35.5+",
        "20+ / 10 / 35.5 +",
        "id;hours / a;>20 / b;10 / c;> 35,5",
        "hours,status / 20+,S / 10,F / 35.5,S",
        "hours,result / 20,Pass / 10,Fail / 35.5,Pass",
    ],
)
def test_marks_for_units_still_working(lines):
    read = reading(lines)
    assert read.data == bp.Censored([20, 10, 35.5], [False, True, False])
    assert not read.cautions


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("hours,status / 10,F / 20+,F", "Line 3.*marked as still working"),
        ("hours / 10 / 20*", "Line 3.*write \\+"),
        ("hours / 10 / 20++", "Line 3.*not a number"),
        ("Hours,Qty,Failures / 1000,50,1 / 2000,30,0", "--scheme lots.*--status Failures"),
        ("Hours,Units,Failed / 1000,50,1 / 2000,30,0", "how many units"),
        ("time,status,# of pumps / 10,F,1 / 30,S,30", "--count '# of pumps'"),
        ("time,units on test / 10,20 / 30,20", "Type II test, give --n"),
        (
            "exposure,failures,units tested / 1000,2,50 / 900,1,30",
            "all the units of a row together",
        ),
    ],
)
def test_what_would_be_misread_is_refused(lines, message):
    with pytest.raises(bp.DataError, match=message):
        reading(lines)


@pytest.mark.parametrize(
    ("lines", "caution"),
    [
        ("Odometer / 100 / 250 / 700", "one clock"),
        ("time,status,number of cycles / 20,S,400 / 10,F,90", "Not used"),
        ("Hours,Removed / 10,1 / 20,0", "If it is a flag"),
        ("id,time / a,10 / b,30 / MTBF,20", "Skipped line 4"),
    ],
)
def test_doubts_are_cautions(lines, caution):
    assert caution in " ".join(reading(lines).cautions)


def test_inspections_with_a_state_and_its_end_time():
    lines = "Number in State,Last Inspected,State F or S,State End Time / 2,50,F,100 / 5,200,S,200"
    assert reading(lines).data == bp.Intervals([50, 200], [100, inf], counts=[2, 5])


def test_a_footer_and_thousands_keep_a_long_file_on_the_quick_route(monkeypatch):
    times = np.arange(text.LONG_FILE + 1) * 1.25 + 900
    seen = []
    monkeypatch.setattr(numerals, "readings", lambda c, f=numerals.readings: seen.append(c) or f(c))
    for form in ("{:.2f}", '"{:,.2f}"'):
        rows = [f"{form.format(time)},F" for time in times]
        read = reading(" / ".join(["time,status", *rows, "", "Total,12345", "Checked by: QA"]))
        assert read.data == bp.Complete(times)
        assert f"Skipped lines {times.size + 3} and {times.size + 4}, below" in read.cautions[0]
    assert len(seen) < times.size


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (
            "hours,Tj / 900,85 / 700,85 / 1200,85 / 90,125 / 150,125 / 60,125",
            "were pooled",
        ),
        ("hours,status,Prior hours / 900,F,200 / 700,S,0 / 300,F,1500", "Not used: 'Prior hours'"),
        ("Height (cm),Result / 40,pass / 60,fail / 50,pass / 70,fail", "only found then"),
        (
            "Month,Shipped,Feb,Mar,Apr,May / Jan,100,2,5,9,9 / Feb,120,,1,4,6 / Mar,90,,,2,3",
            "running totals",
        ),
    ],
)
def test_a_reading_that_may_be_wrong_gets_a_caution(lines, said):
    assert said in " ".join(reading(lines).cautions)


@pytest.mark.parametrize(
    "lines",
    [
        "hours,status,Tj / 900,F,85 / 70,F,85 / 120,F,85 / 90,F,125 / 950,F,125 / 60,F,125",
        "Month,Shipped,Feb,Mar,Apr,May / Jan,100,2,5,3,9 / Feb,120,,1,4,6 / Mar,90,,,2,3",
    ],
)
def test_their_harmless_twins_get_none(lines):
    assert not reading(lines).cautions


def test_a_repair_log_is_not_described_as_lives():
    read = reading("truck,odometer,event / T1,21,repair / T1,64,repair / T1,90,end / T2,55,end")
    assert "In 'event', read 'repair' as a repair; 'end' as no repair." in read.notes
    assert not any("still working" in note for note in read.notes)
