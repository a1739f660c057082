"""Every layout gives its sample in every form in which people save it."""

import io
import sys
from math import inf

import pandas as pd
import pytest

import bayespt as bp
from bayespt.files.reading import read_with_notes
from bayespt.files.reading.form import text
from tests.files.reading.layouts import LAYOUTS, reading

EVERY_LAYOUT = pytest.mark.parametrize("case", LAYOUTS.values(), ids=LAYOUTS)


def written(case, *, sep=",", marks=".", cell="{}", name=str, top="", row="{}\n", encoding="utf-8"):
    """`marks` is the decimal mark, then any thousands separator."""

    def spell(value):
        if isinstance(value, int | float):
            return f"{value:,}".translate({ord("."): marks[0], ord(","): marks[1:]})
        return value or ""

    rows = [map(name, case.header), *(map(spell, cells) for cells in case.rows)]
    lines = (row.format(sep.join(map(cell.format, cells))) for cells in rows)
    return (top + "".join(lines)).encode(encoding)


FORMS = {
    "clean": {},
    **{
        name: {"encoding": name}
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "windows line ends": {"row": "{}\r\n"},
    "old mac line ends": {"row": "{}\r"},
    "semicolons": {"sep": ";"},
    "tabs": {"sep": "\t"},
    "bars": {"sep": "|"},
    "spaces": {"sep": " "},
    "aligned": {"sep": "", "cell": "{:>14}"},
    "decimal commas": {"sep": ";", "marks": ","},
    "decimal commas between spaces": {"sep": " ", "marks": ","},
    "decimal commas in quotes": {"marks": ",", "cell": '"{}"'},
    "thousands commas": {"marks": ".,", "cell": '"{}"'},
    "thousands points": {"sep": ";", "marks": ",."},
    "thousands spaces": {"sep": "\t", "marks": ",\u202f"},
    "thousands apostrophes": {"sep": ";", "marks": ".'"},
    "capitals": {"name": str.upper},
    "stray spaces": {"cell": " {} "},
    "units in headers": {"name": "{} (h)".format},
    "titles": {"top": "Pump life test, rig 3\nOperator: Jo\n\n"},
    "a title like a header": {"top": "Time to failure, hours in service\n"},
    "declared separator": {"sep": ";", "top": "sep=;\n"},
    "comments": {"top": "# time to failure, in hours\n"},
    "empty rows": {"row": "{}\n\n"},
    "empty columns": {"sep": ";;", "row": ";{};;\n"},
    "text formulas": {"sep": ";", "cell": '="{}"'},
}


@EVERY_LAYOUT
def test_text_forms_give_the_clean_result(case):
    for name, form in FORMS.items():
        assert (
            read_with_notes(io.BytesIO(written(case, **form)), **case.options).data == case.expected
        ), name


@EVERY_LAYOUT
def test_the_route_for_long_files_gives_the_same(case, monkeypatch):
    files = [written(case, **form) for form in FORMS.values()]
    general = [read_with_notes(io.BytesIO(file), **case.options) for file in files]
    monkeypatch.setattr(text, "LONG_FILE", 0)
    assert [read_with_notes(io.BytesIO(file), **case.options) for file in files] == general


@EVERY_LAYOUT
@pytest.mark.parametrize("convert", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes])
def test_data_frames(case, convert):
    frame = convert(pd.DataFrame(case.rows, columns=case.header).replace(inf, float("nan")))
    assert bp.read(frame, **case.options) == case.expected
    assert bp.read(frame.astype(str), **case.options) == case.expected


def test_data_frames_of_other_kinds():
    ages = pd.DataFrame({"time": pd.to_timedelta([2, 3], "D"), "failed": [True, False]})
    assert bp.read(ages) == bp.Censored([48, 72], [True, False])
    indexed = pd.DataFrame({"unit": ["A", "A"], "time": [1, 2]}).set_index("unit")
    assert bp.read(indexed) == bp.Fleet({"A": bp.Complete([1, 2])})
    assert bp.read(pd.Series([3.0, 4.0])) == bp.Complete([3, 4])
    with pytest.warns(bp.ReliabilityWarning, match="no data in row 2"):
        bp.read(pd.Series([3.0, None]))


def test_paths_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "lives.xlsx"
    path.write_bytes(b"time\n3\n4")
    assert read_with_notes(str(path)).source == "lives.xlsx"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("3\n4".encode("utf-16"))))
    piped = read_with_notes("-")
    assert (piped.data, piped.source) == (bp.read(path), "standard input")
    for source, cause in [
        (tmp_path, "cannot be read"),
        ("absent.csv", "no file"),
        ([3], "Complete"),
    ]:
        with pytest.raises(bp.DataError, match=cause):
            bp.read(source)


def test_a_guessed_code_page_is_a_warning():
    raw = "unit,time\nНасос первый,1\nНасос первый,2\n".encode("cp1251")
    with pytest.warns(bp.ReliabilityWarning, match="is a guess.*--encoding"):
        bp.read(io.BytesIO(raw))
    assert bp.read(io.BytesIO(raw), encoding="cp1251").names == ("Насос первый",)


def test_one_unit_in_several_spellings_is_one_unit():
    raw = "unit,time\nSüd ä,1\nSu\u0308d\xa0ä,2\n".encode() + "Süd ä,3".encode("cp1252")
    assert read_with_notes(io.BytesIO(raw)).data.names == ("Süd ä",)


@pytest.mark.parametrize(
    ("lines", "options", "times"),
    [
        ("12.5 / 13", {}, [12.5, 13]),
        ("12,5 / 13", {}, [12.5, 13]),
        ("12,5 / 13,5", {"decimal": ","}, [12.5, 13.5]),
        ("Time, h / 12,5 / 13,5", {}, [12.5, 13.5]),
        ("time / 1,234 / 5", {"decimal": "."}, [1234, 5]),
        ("time / 1,234 / 5", {"decimal": "comma"}, [1.234, 5]),
        ("time / 1,234 / 0,5", {}, [1.234, 0.5]),
        ("time / 1,234 / 1,234,567 / 12,34,567", {}, [1234, 1234567, 1234567]),
        ("failure time / 1 450 / 120", {}, [1450, 120]),
        ("time / 1.2E+3 / '15 / １２", {}, [1200, 15, 12]),
        ("time / 10 h / 1:30:00", {}, [10, 1.5]),
        ("time;count / 1.234;1 / 5;1", {"decimal": ","}, [1234, 5]),
        ("time,status / (h),- / 10,F", {}, [10]),
        ('"time" "status" / "1" 10 1 / "2" 20 1 / "3" 5 1', {}, [10, 20, 5]),
        ("# time status / 10 F", {}, [10]),
        ("``` / | time | status | / |---|---| / | 10 | F | / ```", {}, [10]),
        ("Life test / 10,F / 20,F", {}, [10, 20]),
        ("time / 99 / Alter / 10", {"header": 3}, [10]),
        ("a:b / 7:10 / 8:20", {"delimiter": ":", "time": "B"}, [10, 20]),
    ],
)
def test_forms_of_a_list_of_times(lines, options, times):
    assert reading(lines, **options).data == bp.Complete(times)


@pytest.mark.parametrize(
    ("start", "end", "options", "days"),
    [
        ("13/02/2024", "03/04/2024", {}, 50),
        ("02/13/2024", "04/03/2024", {}, 50),
        ("01/02/2024", "03/04/2024", {"date_order": "dmy"}, 62),
        ("01/02/2024", "03/04/2024", {"date_order": "mdy"}, 62),
        ("01/02/2023", "01/03/2023", {"date_order": "mdy"}, 1),
        ("01.02.2023", "01.03.2023", {}, 28),
        ("1-Feb-23", "1-Mar-23", {}, 28),
        ("Feb 1st, 2023", "1 March 2023", {}, 28),
        ("20230201", "20230301", {}, 28),
        ("2023-02-01 12:00 AM", "2023-02-01 6:00 PM", {}, 0.75),
        ("2023-02-01T06:00:00+06:00", "2023-02-02T00:00Z", {}, 1),
        ("100", "130", {"start": "start", "end": "end"}, 30),
    ],
)
def test_dates(start, end, options, days):
    assert reading(f"start;end / {start};{end}", **options).data == bp.Complete([days])


def test_a_name_that_first_repeats_at_the_end_of_a_long_file_is_one_unit():
    rows = " / ".join(f"P{i},{i + 1},1" for i in range(text.LONG_FILE))
    fleet = reading(f"unit,time,event / {rows} / P7,2.5,1", unit="unit").data
    assert (len(fleet), fleet["P7"]) == (text.LONG_FILE, bp.Complete([8, 2.5]))


def test_a_long_file_keeps_its_lines_its_names_and_its_digits():
    rows = "unit,time,event / " + "1.1,2.5,1 / " * text.LONG_FILE
    fleet = reading(rows + " / 1.10,0.00000000000000000125,0").data
    assert fleet["1.10"] == bp.Censored([1.25e-18], [False])
    for last, cause in [
        ("1.1,,1", "the empty cell"),
        ("1.1,2,5,1", "there are 4 cells"),
        ("1.1,x,1", "'x' in 'time'"),
        ('1.1,2,"1 / 1.1,2,1', "a quotation mark"),
    ]:
        with pytest.raises(bp.DataError, match=f"Line {text.LONG_FILE + 3}: {cause}"):
            reading(f"{rows} / {last}")
