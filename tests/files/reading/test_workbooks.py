"""xlsx, xls and ods workbooks, sound and damaged."""

import datetime
import io
import zipfile
from math import inf

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import bayespt as bp
from bayespt.files import limits
from bayespt.files.reading import read_with_notes
from tests.files.reading.layouts import LAYOUTS

KINDS = ("xlsx", "xls", "ods")
TIMES = [["time"], [10], [20]]


def workbook(kind, sheets):
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


def read(raw, **options):
    return read_with_notes(io.BytesIO(raw), **options)


def rezipped(raw, change):
    """The archive with each member passed through `change(name, content)`."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)), zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize("kind", KINDS)
def test_every_layout_under_a_title_and_beside_an_empty_column(kind):
    sheets = {}
    for name, case in LAYOUTS.items():
        rows = [["Life test 3"], [], case.header, *case.rows]
        sheets[name] = [[None, *(None if cell == inf else cell for cell in row)] for row in rows]
    raw = workbook(kind, sheets)
    for name, case in LAYOUTS.items():
        assert read(raw, sheet=name, **case.options).data == case.expected, name


def test_dates_spans_booleans_and_numbers_stored_as_text():
    day = datetime.datetime(2024, 2, 1)
    sheets = {
        "dates": [["start", "end", "failed"], [day.date(), day.replace(hour=6), False]],
        "spans": [["time"], [datetime.timedelta(hours=30)], [datetime.time(1, 30)]],
        "text": [["time"], ["12,5"], [" 7 "], [3.25]],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    assert read(file.getvalue(), sheet="dates").data == bp.Censored([0.25], [False])
    assert read(file.getvalue(), sheet="spans").data == bp.Complete([30, 1.5])
    assert read(file.getvalue(), sheet="text").data == bp.Complete([12.5, 7, 3.25])


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "=A2*2"])
def test_an_error_or_a_formula_without_its_value_is_not_taken_for_an_empty_row(cell):
    cause = "the formula in 'time' has no saved value" if cell[0] == "=" else "'#ERROR!'"
    with pytest.raises(bp.DataError, match=f"Row 4: {cause}"):
        read(workbook("xlsx", {"a": [*TIMES, [cell]]}))


def test_a_cell_merged_down_several_rows_belongs_to_each():
    book = openpyxl.Workbook()
    rows = [["Rig 3"], ["unit", "hours", "status"], ["A", 450, "F"], [None, 115, "F"]]
    for row in [*rows, ["B", 300, "F"], [None, 3000, "S"]]:
        book.active.append(row)
    for cells in ("A1:C1", "A3:A4", "A5:A6"):
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    units = {"A": bp.Complete([450, 115]), "B": bp.Censored([300, 3000], [True, False])}
    assert read(file.getvalue()).data == bp.Fleet(units)


def test_the_sheet_is_found_or_asked_for():
    reading = read(workbook("xlsx", {"About": [["Made in"], [2024]], "Data": TIMES}))
    assert reading.data == bp.Complete([10, 20])
    assert "'Data' was read" in reading.cautions[0]
    raw = workbook("xlsx", {"A": TIMES, "B": TIMES[:2]})
    assert read(raw, sheet=2).data == read(raw, sheet="b").data == bp.Complete([10])
    with pytest.raises(bp.DataError, match=r"sheets 'A' and 'B'.*--sheet"):
        read(raw)
    with pytest.raises(bp.DataError, match="no sheet 'C'"):
        read(raw, sheet="C")


def test_sizes_are_refused_before_parsing(monkeypatch):
    raw = workbook("xlsx", {"a": TIMES})
    monkeypatch.setattr("subprocess.run", lambda *_, **__: pytest.fail("It was parsed."))
    with pytest.raises(bp.DataError, match="more than 50,000,000 cells"):
        read(rezipped(raw, lambda _, xml: xml.replace(b'ref="A1:A3"', b'ref="A1:XFD1048576"')))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(bp.DataError, match="100,000 bytes when unpacked"):
        read(rezipped(raw, lambda _, xml: xml + b" " * 100_000))


def test_a_far_cell_that_is_not_declared_does_not_end_the_process():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    raw = rezipped(workbook("xlsx", {"a": TIMES}), lambda _, xml: xml.replace(b"</sheetData>", far))
    with pytest.raises(bp.DataError, match="cells"):
        read(raw)


@pytest.mark.parametrize("kind", KINDS)
def test_a_corrupted_workbook_gives_a_sample_or_a_data_error(kind):
    rng = np.random.default_rng(6)

    def corrupt(content):
        damaged = np.frombuffer(content, np.uint8).copy()
        places = rng.choice(np.flatnonzero(damaged), 2)
        damaged[places] = rng.integers(256, size=2)
        return damaged.tobytes()

    raw = workbook(kind, {"a": TIMES})
    files = [raw[: len(raw) // 2], raw[:4], *(corrupt(raw) for _ in range(12))]
    for _ in range(8 * (kind != "xls")):
        files.append(rezipped(raw, lambda _, xml: corrupt(xml) if rng.random() < 0.3 else xml))
    refused = 0
    for file in files:
        try:
            assert isinstance(read(file).data, bp.Complete)
        except bp.DataError:
            refused += 1
    assert refused >= 2


def test_an_error_cell_in_an_ods_file_is_a_caution():
    error = (
        b'<table:table-row><table:table-cell office:value-type="string" office:string-value="" '
        b'xmlns:calcext="calcext" calcext:value-type="error"/></table:table-row></table:table>'
    )
    raw = rezipped(workbook("ods", {"a": TIMES}), lambda _, x: x.replace(b"</table:table>", error))
    assert "#DIV/0!" in read(raw).cautions[0]
