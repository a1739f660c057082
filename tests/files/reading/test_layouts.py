"""The edges of the layouts that count units, follow a clock or go by dates."""

import datetime
from math import inf

import pytest

import bayespt as bp
from bayespt.notes import as_note
from tests.files.reading.corpus import parsed, summary
from tests.files.reading.layouts import reading
from tests.files.reading.test_corpus import following

READOUTS = "Hours,Sample size,Failures / 168,77,1 / 500,77,1 / 1000,77,3"
REGISTER = "tag,installed,failure date / a,2023-01-01,2023-01-11 / b,2023-01-21,"
LOG = "id,time,status / A,100,F / A,400,F / A,800,S / B,300,F / B,500,S / C,700,S"
SYSTEMS = {"A": bp.Repairs([100, 400], 800), "B": bp.Repairs([300], 500), "C": bp.Repairs([], 700)}


@pytest.mark.parametrize(
    ("lines", "options", "answer"),
    [
        (READOUTS, {"scheme": "lots"}, "I 0-168 0-500 0-1000*3; S 168*76 500*76 1000*74"),
        (READOUTS, {"scheme": "readouts"}, "I 0-168 168-500 500-1000*3; S 1000*72"),
        (READOUTS, {"scheme": "cumulative_readouts"}, "I 0-168 500-1000*2; S 1000*74"),
        ("Hours,Failed,Survived / 0,0,9 / 5,1,8 / 7,2,6", {}, "I 0-5 5-7*2; S 7*6"),
        ("Hours,Failed,Survived / 7,2,6 / 5,1,8", {}, "I 0-5 5-7*2; S 7*6"),
        ("time,failed,censored / 5,1,8 / 7,2,6", {}, "F 5 7*2; S 5*8 7*6"),
        ("time,failed,qty / 100,1,2 / 500,0,20", {}, "F 100*2; S 500*20"),
        ("from,to,failed,withdrawn / 0,5,2,0 / 5,9,3,7", {}, "I 0-5*2 5-9*3; S 9*7"),
        ("failures,exposure,qty / 3,100,4", {"count": "qty"}, "exposure 3/400"),
        ("M,Sold,Jan,Feb / Jan,50,1,2 / Feb,40,,3", {}, "I 0-.5*4 .5-1.5*2; S 1.5*47 .5*37"),
        ("M,Sold,Feb,Mar,Apr,Cost / Jan,50,1,2,,7 / Feb,40,,3,,8", {},
         "I 0-1*4 1-2*2; S 2*47 1*37"),
        ("Lot,Tested,Hours,Failures / A,7.7E+01,100,1", {}, "I 0-100; S 100*76"),
        ("M,Sold,Feb,Mar / Feb,40,,3 / Jan,50,1,2", {}, "I 0-1*4 1-2*2; S 2*47 1*37"),
        (REGISTER, {"as_of": datetime.date(2023, 1, 31)}, "F 10; S 10"),
        (REGISTER + "1900-01-01", {"as_of": "31/01/2023"}, "F 10; S 10"),
        ("id,failure date / a,2023-01-11 / b,", {"since": "2023-01-01", "as_of": "2023-02-01"},
         "F 10; S 31"),
        (LOG, {"scheme": "lifetimes"}, "F 100 400 300; S 800 500 700"),
        ("serial,time,result / a,5,P / b,5,F / a,9,F / c,5,P / c,9,P", {}, "I 5-9 0-5; S 9"),
        ("design,time,status / A,1,F / A,2,F / A,3,F / A,4,S / B,1,F / B,2,F / B,5,S", {},
         "F 1*2 2*2 3; S 4 5"),
        ("record / 1 / 4 / 9", {"scheme": "lifetimes"}, "F 1 4 9"),
        ("time / 3d 4h / 2d / 90 min", {}, "F 76 48 1.5"),
        ("2023-03,2023-02,Sold,M / 2,1,50,2023-01 / 3,,40,2023-02", {},
         "I 0-1*4 1-2*2; S 2*47 1*37"),
        # A spreadsheet shows 1 January 2023 as 44927.
        ("installed,failure date / 44927,44937.5 / 44947,", {"as_of": "2023-01-31"},
         "F 10.5; S 10"),
        ("Year installed,Year failed / 2001,2002 / 2001,", {"as_of": "2003-07-01"}, "F 365; S 730"),
        ("Year installed,Year failed / 2001,2002 / 2001,9999 / 2002,0", {"as_of": "2003-07-01"},
         "F 365; S 730 365"),
        ("M,Sold,Jan-24,Apr-24 / Oct-23,50,1,2 / Jan-24,40,,3", {}, "I 0-1*4 1-2*2; S 2*47 1*37"),
        ("M,Sold,Feb,Mar / Dec,9,1,0 / Jan,0,0,0 / Feb,5,,1", {}, "I 1-2 0-1; S 3*8 1*4"),
        ("Hours,Failures to date,Tested / 5,1,9 / 7,3,9", {}, "I 0-5 5-7*2; S 7*6"),
        ("Inspection age,Status,Qty / 5,Right,4 / 7,Left,2", {}, "I 0-7*2; S 5*4"),
        ("Install year,Failure year / 2001,2004", {"start": 1, "end": 2}, "F 3"),
        ("Install year,Failure year,Age / 2001,2004,3 / 2002,2009,7", {}, "F 3 7"),
        ("Truck,Odometer,Event / A,2,repair / A,3,PM / A,6,repair / A,9,end / B,4,PM / B,5,PM",
         {"failed": "repair"}, "repairs 2/14"),
    ],
)  # fmt: skip
def test_answers(lines, options, answer):
    assert summary(reading(lines, **options).data) == parsed(answer)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (READOUTS, {}, "--scheme lots.*--scheme readouts.*--scheme cumulative_readouts"),
        ("hours,tested,failed / 5,3,4", {}, "Line 2.* more than the number in 'tested'"),
        ("hours,tested,failed / 5,9,2 / 7,8,1", {"scheme": "readouts"}, "Line 3.* not follow"),
        ("unit,hours,cum failures / A,70,2 / A,140,3", {}, "totals so far"),
        ("id,installed,failed,planned end / a,2020-01-01,2020-02-01,2030-01-01 / b,2020-01-01,,"
         "2030-01-01", {}, "--as-of"),
        ("unit,failures,demands / A,3,2", {}, "Line 2.* more than"),
        ("M,Sold,Feb,Mar / Jan,4,2,3 / Feb,9,,1", {}, "Line 2.* less than the returns"),
        ("M,Sold,Feb,Mar / Feb,9,0,3 / Mar,9,1,1", {}, "Line 3.* before the shipment"),
        ("M,Sold,Feb,Mar,Jun / Jan,9,1,1,1 / Feb,9,,1,1", {}, "skip some after 'Mar'"),
        ("M,Sold,2024-01,2024-02 / 2023-09,9,1,1 / 2024-01,9,,1", {}, "Line 2.* Add a row"),
        ("M,Sold,P,Q / a,9,2,3 / b,9,1,1", {}, "age of its returns is not clear"),
        ("time,event / 5,Interval / 7,Right", {}, "Line 2.* needs two times"),
        ("failures,n,suspensions,qty / 5,2,7, / 6,1,8,3", {}, "Line 2.* no count"),
        (REGISTER, {}, "Line 3.*--as-of"),
        ("Start,End,Date / 11000,20000,44927 / 15000,30000,44930", {}, "numbers, not dates"),
        (REGISTER, {"as_of": "2023-01-15"}, "Line 3.* comes after --as-of"),
        (REGISTER, {"as_of": "02/03/2023"}, "as in 2024-01-31"),
        (REGISTER, {"as_of": "today"}, "as in 2024-01-31"),
        ("start,end,status / 2023-01-01,,F", {"as_of": "2024-01-01"}, "says that the unit failed"),
        ("id,time,status / A,9,F / A,5,S", {"scheme": "repairs"}, "Line 2.* after the end"),
        ("id,time,status / A,5,S / A,9,S", {"scheme": "repairs"}, "Line 3.* already ends"),
        ("id,installed,repair date / A,2023-01-01,2023-02-01 / A,2023-01-01,2023-03-01", {},
         "when observation ended.*--as-of"),
        ("time,mode,volts / 5,a,1 / 7,b,2", {"mode": "mode", "covariates": "volts"}, "one of them"),
        ("time,volts / 5,1 / 7,1O / 9,3", {"covariates": "volts"}, "Line 3.* not a number"),
        ("time,volts,n / 5,1,3 / 7,,1 / 9,3,2", {"covariates": "volts"}, "Line 3.* missing"),
    ],
)  # fmt: skip
def test_refusals(lines, options, message):
    with pytest.raises(bp.DataError, match=message):
        reading(lines, **options)


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("Lot,Qty,Hours,Failed / A,77,1000,0 / B,77,1000,1", "read_whole_lots"),
        ("Hours,Failed,Survived / 100,1,20 / 200,2,10", "read_survivors_once"),
        ("time,status,Zahl / 5,F,12 / 9,F,15 / 20,S,800", "read_maybe_count"),
        ("Stress,Frequency,Cycles,Status / 400,10,5000,F / 400,20,9000,F", "read_frequency"),
        ("unit,time / A,1 / A,2 / A,4 / A,9", "read_maybe_log"),
        ("id,cumulative hours / A,100 / A,400 / B,300 / B,350", "read_open_log"),
        ("Lot,Hours,Failures / A,1000,0 / B,1000,1", "read_age_at_failure"),
        ("time,event,replaced early / 5,1,no / 7,1,yes / 9,0,no", "read_unused"),
        ("time,status,Temperature / 5,F,85C / 7,F,125C", "read_stresses_pooled"),
        ("id,time,status / a,1,S / a,2,F / a,3,S / b,4,S / b,6,S", "read_repeated"),
        (
            "id,start,failed,last edit / a,2020-01-01,2020-02-01, / b,2020-01-01,,2020-03-01",
            "read_in_service",
        ),
        ("M,Sold,Feb,Mar,Apr / Jan,50,1,2, / Feb,40,,3,", "read_chart_periods"),
        ("record / 4 / 9 / 5", "read_maybe_series"),
        ("from,to,failures / 0,5,2 / 5,9,3", "read_all_failed"),
        ("M,Sold,Mar,Apr / Jan,50,1,2 / Feb,40,2,3 / Mar,9,,1", "read_chart_begins_late"),
        ("installed,removed,hours / 2020-01-01,2021-01-01,50 / 2020-01-01,,90", "read_dated"),
        ("id,time / A,5 / A,9 / B,4 / B,6", "read_maybe_log"),
        ("Year installed,Year failed / 2001,2002 / 2001,2005", "read_years"),
        ("Inspection age,Cracked,Qty / 5,no,4 / 7,yes,1", "read_found_later_flags"),
        ("Hours,Status,Relevant / 5,F,yes / 7,F,no / 9,S,yes", "read_unused"),
    ],
)
def test_cautions(lines, code):
    assert code in [as_note(caution).code for caution in reading(lines).cautions]


@pytest.mark.parametrize(
    ("lines", "options", "answer"),
    [
        ("Year,Fleet hours,Removals / 2019,80,2 / 2020,90,3", {}, "exposure 5/170"),
        ("Hours,Removals / 90,2 / 80,3", {}, "exposure 5/170"),
        ("Site,Population,Hours per unit,Failures / N,4,90,2 / S,2,70,1", {}, "exposure 3/500"),
        ("Hours,Cause / 1,Wear / 2,Preventive / 3,Unscheduled / 4,Suspended", {}, "F 1 3; S 2 4"),
        ("Truck,Odometer,Work / A,2,Corrective / A,3,Preventive / A,6,Corrective / B,5,PM", {},
         "repairs 2/11"),
        ("installed,removed,why / 2023-01-01,2023-01-04,Leak / 2023-01-01,2023-01-08,Upgrade", {},
         "F 3; S 7"),
        ("installed,failure date,scrapped / 2023-01-01,2023-01-04, / 2023-01-01,,2023-01-08"
         " / 2023-01-01,,", {"as_of": "2023-01-31"}, "F 3; S 7 30"),
        ("Event,Time / 1,41 / 2,22 / 3,96", {}, "F 41 22 96"),
        ("Failure #,Hours / 1,22 / 2,41 / 3,96", {}, "repairs 3/96"),
        ("Age at inspection,Cracked / 5,no / 7,yes / 9,yes / 3,no", {}, "I 0-7 0-9; S 5 3"),
        ("Cycles,Remarks / 12, / 45, / 100,runout", {}, "F 12 45; S 100"),
    ],
)  # fmt: skip
def test_a_question_or_a_caution_leads_to_the_answer(lines, options, answer):
    try:
        said = " ".join(reading(lines, **options).cautions)
    except bp.DataError as error:
        said = str(error)
    offered = [
        read for given, _, _, read in following(lines, options) if f"{[*given][-1]}=" in said
    ]
    assert parsed(answer) in [summary(read.data) for read in offered if not isinstance(read, str)]


def test_a_share_that_failed_is_no_stress():
    cautions = reading("Hours,Cum % failed / 100,3 / 200,5").cautions
    assert [as_note(caution).code for caution in cautions] == ["read_unused_unflagged"]


def test_a_mode_is_the_same_however_it_is_typed():
    lines = "hours,mode / 1,Seal / 2,SEAL / 3,seal. / 4,A+ / 5,A- / 6,"
    modes = ["Seal", "Seal", "Seal", "A+", "A-", None]
    assert reading(lines).data == bp.Modes([1, 2, 3, 4, 5, 6], modes)


def test_a_stress_is_no_caution_where_each_has_its_own_estimate():
    lines = "unit,volts,time,status / A,5,10,F / A,5,7,F / B,9,3,F / B,9,4,S"
    assert not reading(lines).cautions
    assert not reading(lines, select="A").cautions
    assert "--covariates volts" in reading(lines, pool=True).cautions[0]


def test_a_log_is_a_fleet_of_repairs_that_can_be_pooled_or_selected():
    assert reading(LOG).data == bp.Fleet(SYSTEMS)
    assert reading(LOG, pool=True).data == bp.Pooled(SYSTEMS.values())
    assert reading(LOG, select="B").data == SYSTEMS["B"]
    assert reading("5 / 40 / 43", scheme="repairs").data == bp.Repairs([5, 40, 43])
    assert reading(LOG).identifiers == tuple("AAABBC")


def test_modes_are_pooled_beside_a_status_unless_asked_for():
    lines = "time,status,why,n / 5,F,seal,2 / 7,F,wear,1 / 9,S,,4"
    assert reading(lines).data == bp.Censored([5, 7, 9], [1, 1, 0], counts=[2, 1, 4])
    modes = bp.Modes([5, 7, 9], ["seal", "wear", None], counts=[2, 1, 4])
    assert reading(lines, mode="why").data == modes
    unknown = reading("time,status,mode / 5,F,seal / 7,F,", mode="mode")
    assert unknown.data.names == ("seal", "unknown") and "line 3" in unknown.cautions[0]


@pytest.mark.parametrize(
    ("lines", "scale", "shape"),
    [
        ("x,c,tl / 2,-1,1 / 3,0,1 / 4,0,1 / 5,-1,1 / 6,0,1 / 7,0,1", 4.473461, 2.087159),
        ("x,tr / 2,12 / 4,12 / 5,12 / 6,12 / 7,12 / 9,12 / 11,12", 7.888005, 2.112024),
    ],
)
def test_truncation_on_either_side(lines, scale, shape):
    read = reading(lines)
    fitted = bp.fit(read.data, "weibull")
    assert (fitted["scale"], fitted["shape"]) == pytest.approx((scale, shape), rel=1e-5)
    assert len(read.columns) == read.data.terms.time.size


def test_covariates_make_a_regression_of_the_columns_that_the_caller_names():
    lines = "unit;T (°C);hours;n;sex / old;80,5;10;2;1 / new;120;7;1;2 / new;80,5;30;1;1"
    read = reading(lines + " / old;99;5;1;1", covariates="`T (°C)` + unit + sex")
    assert read.data.sample == bp.Complete([10, 10, 7, 30, 5])
    assert read.data.matrix[:, 1:].T.tolist() == [
        [80.5, 80.5, 120, 80.5, 99],
        [0, 0, 1, 1, 0],
        [1, 1, 2, 1, 1],
    ]
    assert not read.cautions and read.roles["covariate 1"] == "T (°C)"
    inspected = reading("lower,upper,kv / 0,5,3 / 5,,4", covariates="kv").data
    assert inspected.sample == bp.Intervals([0, 5], [5, inf])


def test_no_formula_is_suggested_from_a_name_that_could_be_code():
    (caution,) = reading("time;status;stress`+open('x')+` / 5;F;1 / 7;F;2").cautions
    assert caution.endswith("--covariates (covariates= in Python).")
