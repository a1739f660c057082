"""Flags, roles and schemes are read where their meaning is fixed, and refused where it is not."""

import dataclasses
import inspect
import io
import warnings
from math import inf

import pytest

import bayespt as bp
from bayespt.files.reading.options import Options
from tests.files.reading.layouts import reading


def flagged(header, first, second, **options):
    return reading(f"time;{header} / 10;{first} / 20;{first} / 30;{second}", **options)


@pytest.mark.parametrize(
    ("header", "failed", "working"),
    [
        ("status", "F", "S"),
        ("State", "Failed.", "c"),
        ("censored", "uncensored", "censored"),
        ("result", "failure", "Still working"),
        ("failed", "yes", "no"),
        ("Failed?", "TRUE", "FALSE"),
        ("censored", "no", "yes"),
        ("censored", "F", "T"),
        ("event", "T", "F"),
        ("event", 1, 0),
        ("E", "1.0", "0.0"),
        ("failed", 1, 0),
        ("status", 1, 0),
        ("status", 2, 1),
        ("censored", 0, 1),
        ("not censored", 1, 0),
        ("Status (0 = failed)", 0, 1),
        ("event (1=censored, 2=dead)", 2, 1),
    ],
)
def test_flags_with_a_fixed_meaning(header, failed, working):
    result = flagged(header, failed, working)
    assert result.data == bp.Censored([10, 20, 30], [True, True, False])
    assert result.notes == (
        f"Read as lifetimes: time from 'time' and status from '{header}'.",
        f"In '{header}', read '{failed}' as failed; '{working}' as still working.",
    )


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("state", 1, 0),
        ("Censoring", 1, 0),
        ("cens", 1, 0),
        ("status", "yes", "no"),
        ("status", 2, 0),
        ("event", 2, 1),
        ("status", "A", "B"),
        ("status (1 is censored)", 1, 0),
        ("status (1 = removed)", 1, 0),
    ],
)
def test_other_flags_show_both_readings_and_ask(header, first, second):
    with pytest.raises(bp.DataError) as error:
        flagged(header, first, second)
    assert f"--failed {first} (failed={first!r} in Python): 2 failed, 1 still" in str(error.value)
    assert f"--failed {second} (failed={second!r} in Python): 1 failed, 2 still" in str(error.value)
    assert flagged(header, first, second, failed=first).data.failed.tolist() == [True, True, False]
    assert flagged(header, first, second, failed=str(second)).data.n_failed == 1


def test_the_flag_decides_the_mean():
    lines = "10,1 / 20,1 / 30,1 / 40,1 / 50,0"
    for failed, mean in (1, 37.5), (0, 150):
        table = bp.estimate(reading(lines, failed=failed).data)
        assert table["estimate"].sel(estimator="mle") == pytest.approx(mean)


TWO_TESTS = "unit,time,status,count / A,1,F,1 / A,2,F,1 / A,2,S,3 / B,5,F,2 / B,5,S,1"
TYPE2 = {"A": bp.TypeII([1, 2], 5), "B": bp.TypeII([5, 5], 3)}
SIDES = bp.Pair(bp.Complete([5, 6]), bp.Complete([3]))


@pytest.mark.parametrize(
    ("lines", "options", "expected"),
    [
        ("time,status / 1,F / 2,F", {}, bp.Complete([1, 2])),
        ("x,n / 1,2 / 3,1", {}, bp.Complete([1, 1, 3])),
        ("time,entry / 1,0 / 2,1", {}, bp.Censored([1, 2], [1, 1], entry=[0, 1])),
        ("time,status / 1,0 / 2,0", {"failed": 1}, bp.Censored([1, 2], [0, 0])),
        (
            "time,why / 1,a / 2,b / 3,",
            {"status": "why", "failed": "a,b"},
            bp.Censored([1, 2, 3], [1, 1, 0]),
        ),
        ("time,sex / 1,1 / 2,2", {"status": "none"}, bp.Complete([1, 2])),
        ("failure time,censored / 5,0 / 6,1", {}, bp.Censored([5, 6], [1, 0])),
        ("failure time,censored / 5,7 / 6,", {}, bp.Censored([5, 6, 7], [1, 1, 0])),
        ("Standzeit,failed / 5,1 / 7,0", {}, bp.Censored([5, 7], [1, 0])),
        ("time,age,event / 5,60,1", {}, bp.Complete([5])),
        ("time,hours / 2024-01-01,5", {}, bp.Complete([5])),
        (
            "3,10,1 / 4,20,0",
            {"time": 2, "status": "3", "count": 1, "failed": 1},
            bp.Censored([10, 20], [1, 0], counts=[3, 4]),
        ),
        ("lower,upper / ,5 / 5,", {}, bp.Intervals([0, 5], [5, inf])),
        ("lower,upper,status / 2,2,F / 5,5,S", {}, bp.Intervals([2, 5], [2, inf])),
        ("failures,exposure / 1,10 / 2,30", {}, bp.Exposure(3, 40)),
        ("unit,failures,hours / A,3,10", {}, bp.Fleet({"A": bp.Exposure(3, 10)})),
        ("unit,failures,exposure / A,1,10 / A,2,5", {}, bp.Fleet({"A": bp.Exposure(3, 15)})),
        ("unit,time / A,1 / B,2", {}, bp.Complete([1, 2])),
        ("unit,time / h,1 / h,2", {}, bp.Complete([1, 2])),
        ("group,time / A,5 / A,7", {}, bp.Complete([5, 7])),
        ("group,time / 07,5 / 07,7", {"unit": "group"}, bp.Fleet({"07": bp.Complete([5, 7])})),
        ("unit,time / A,1 / A,2 / B,3", {"pool": True}, bp.Complete([1, 2, 3])),
        ("unit,time / 26,1 / 26,2 / 28,3", {"select": 26}, bp.Complete([1, 2])),
        ("2 / 5 / 9", {"scheme": "records"}, bp.Records([2, 5, 9])),
        ("2 / 1 / 5 / 5", {"scheme": "series"}, bp.Records([2, 5])),
        ("2 / 1 / 5 / 5", {"scheme": "lower-series"}, bp.Records([2, 1], "lower")),
        ("10 / 20", {"n": 5, "skipped": 1}, bp.TypeII([10, 20], 5, skipped=1)),
        (TWO_TESTS, {"scheme": "type2"}, bp.Fleet(TYPE2)),
        (TWO_TESTS, {"scheme": "type2", "pool": True}, bp.Pooled(TYPE2.values())),
        ("a,b / 3,5 / ,6", {"strength": "b"}, SIDES),
        ("unit,time / 2,3 / 1,5 / 1,6", {"strength": 1}, SIDES),
        ("unit,time / x,3 / y,5 / y,6 / z,1", {"strength": "y", "stress": "x"}, SIDES),
        ("kind,value / Stress,3 / Strength,5 / Strength,6", {"scheme": "stress_strength"}, SIDES),
    ],
)
def test_roles_and_schemes(lines, options, expected):
    assert reading(lines, **options).data == expected


REFUSALS = [
    ("", {}, "no rows"),
    ("time,status", {}, "no rows"),
    ("Title /  / time / 1 /  / -2", {}, "Line 6: '-2' in 'time' is negative"),
    ("12O / 20", {}, "Line 1: '12O' in column 1 is not a number"),
    (",F / 20,S", {}, "Line 1: the empty cell"),
    ("time / 10 / n/a", {}, "Line 3: 'n/a'.* missing"),
    ("time / 10 / over 500 hours", {}, "Line 3.* not a number"),
    ("time / 10 / inf", {}, "Line 3.* infinite"),
    ("time / 10 h / 2 d", {}, "Line 3.* one unit"),
    ("time / 1,234 / 5", {}, "Line 2.* 1234 or 1.234.*--decimal"),
    ("time;status / 1.234;F", {}, "1.234 or 1234.*--decimal"),
    ("time / 450 / 1.150", {}, "1.15 or 1150"),
    ("time / 1.5 / 2.5 / 3,5", {}, "Line 4.* one way"),
    ("12,5 / 13,7", {}, "--time.*--decimal"),
    ("time,count / 12,5,1 / 13,2", {}, "Line 2: there are 3 cells"),
    ("lower upper count / 0 5 2 / 5 7", {}, "Line 3: there are 2 cells"),
    ('time,note / 1,"3 inch / 2,x', {}, "Line 2: a quotation mark"),
    ("time,status / 1,F / 2,", {}, "Line 3.* whether the unit failed"),
    ("time,status / 1,F / 2,S / 3,lost", {}, "Line 4.*'lost'.*--failed"),
    ("time,status / 1,0 / 2,1 / 3,2", {}, "--failed"),
    ("time,failed / 1,F / 2,F", {}, "--failed"),
    ("time,status / 1,F / 2,S", {"failed": 1}, "No row of 'status' has '1'"),
    ("time / 1", {"failed": 1}, "needs a status column"),
    ("time,delta / 5,1 / 7,0", {}, "--status delta"),
    ("time,fault / 5,wear / 7,", {}, "--status fault"),
    ("time,status,censored / 5,1,1", {}, "could each be the status"),
    ("time,t / 5,7", {}, "could each be the time"),
    ("a,b / 5,7", {}, "--time"),
    ("time / 5", {"count": "qty"}, "no column 'qty'"),
    ("n,time / 1,5 / 2,7 / 3,9", {}, "row number"),
    ("time,n / 5,20 / 7,20", {}, "number of units on test"),
    ("time,count / 5,1.5", {}, "Line 2.* not a count"),
    ("time,failures / 5,3 / 7,1", {}, "--exposure.*--count"),
    ("time (h),entry (days) / 50,1", {}, "one unit"),
    ("time,unit / 5,h / 7,days", {}, "mixes units"),
    ("unit,time,entry / A,5,0 / B,5,0 / A,3,4", {}, "Line 4: the entry at 4"),
    ("unit,time / A,5 / ,7", {}, "Line 3.* names no unit"),
    ("unit,time / A,5 / Total,5 / B,7", {}, "Line 3.* total"),
    ("unit,failures,exposure / A,1,5 / B,0,0", {}, "Line 3: the exposure is 0"),
    ("lower,upper,removed / 1,2,1", {}, "'removed'.* does not go with"),
    ("lower,upper,status / 1,2,S", {}, "Line 2.* contradicts"),
    ("time,removed / 5,0 / 3,1", {}, "Line 3.* comes before"),
    ("start,end / 01/02/2024,03/04/2024", {}, "Line 2.*--date-order"),
    ("start,end / 2024-01-01,2024-02-30", {}, "Line 2.* not a date"),
    ("start,end / 2024-02-01,2024-01-01", {}, "Line 2.* comes before"),
    ("start,end / 2024-01-01,2024-02-01 / 2024-01-01,", {}, "Line 3.* last seen"),
    ("start,stop,event / 2,5,1", {}, "--entry"),
    ("strength,stress / 5,3", {}, "--scheme stress_strength"),
    ("unit,time / a,1 / b,2", {"scheme": "stress_strength"}, "--strength"),
    ("value / 2 / 9 / 5", {"scheme": "records"}, "Line 4.*--scheme series"),
    ("time,status / 2,F / 9,S", {"scheme": "records"}, "Line 3.* censored"),
    ("10 / 20", {"scheme": "type2"}, "--n"),
    ("time,status / 10,F / 20,S", {"scheme": "type2"}, "Line 3.* last failure"),
    (TWO_TESTS, {"n": 5}, "unit 'B': n is 5, but the file has 3"),
    (TWO_TESTS, {"select": "C"}, "The units are 'A' and 'B'"),
    ("1", {"scheme": "record"}, "Did you mean 'records'"),
    ("1", {"sheet": 1}, "not a workbook"),
]


@pytest.mark.parametrize(("lines", "options", "message"), REFUSALS)
def test_refusals_name_the_place_and_the_cause(lines, options, message):
    with pytest.raises(bp.DataError, match=message):
        reading(lines, **options)


@pytest.mark.parametrize(
    ("lines", "caution"),
    [
        ("On test:,20 / time,status / 10,F", "Skipped line 1.*'On test: 20'"),
        ("time,status / 10,F / 20,S / Total,30", "Skipped line 4.*'Total 30'"),
        ("time,status / 10,F / time,status / 20,S", "Skipped line 3"),
        ("id,time / A,1 / Subtotal,1 / B,7", "Read line 3 as data"),
        ("time / 10 /  / 20", "no data in line 3"),
        ("time /  / 20", "no data in line 2"),
        ("10 / 20 / 35 / 65", "line 4 equals the sum"),
        ("time / 1.312 / 1.479", "read as 1.312.*--decimal"),
        ("failures,suspensions / n/a,5 / 7,9", "'failures' has no value in line 2"),
        ("time,status / 10,1 / 20,1", "Every value of 'status' is 1"),
        ("time,status,number / 10,F,5", "Not used: 'number'"),
        ("time,remark / 10,removed early", "every row was read as a failure"),
        ("start,end / 2024-01-01,2024-02-01", "every row was read as a failure"),
        ("unit,time / A,1 / a,2 / A,3", "'A' and 'a' were read as different"),
        ("event time / 1 450 / 1 120", "--delimiter space"),
    ],
)
def test_what_could_change_the_answer_is_a_warning(lines, caution):
    with pytest.warns(bp.ReliabilityWarning, match=caution):
        bp.read(io.StringIO(lines.replace(" / ", "\n")))


def test_routine_decisions_are_notes_and_no_warnings():
    lines = 'Life test\nid,time,status,site\n1,10,F,"two\nlines"\n\n2,20,S,x'
    assert reading(lines).notes == (
        "Skipped line 1, above the data: 'Life test'.",
        "Found no data in line 5.",
        "Read as lifetimes: time from 'time' and status from 'status'.",
        "In 'status', read 'F' as failed; 'S' as still working.",
        "Not used: 'id' and 'site'.",
    )
    with warnings.catch_warnings(action="error"):
        bp.read(io.StringIO(lines))


def test_read_offers_every_option_with_its_default():
    parameters = list(inspect.signature(bp.read).parameters.values())[1:]
    assert {p.name: p.default for p in parameters} == dataclasses.asdict(Options())
