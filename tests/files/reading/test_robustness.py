"""Whatever the bytes, the reader gives data or a DataError, and it keeps to its limits."""

import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayespt as bp
from bayespt.files import limits
from bayespt.files.reading import SCHEMES, read_with_notes
from bayespt.samples import Data

SEEDED = settings(derandomize=True, deadline=None, max_examples=150, database=None)

NAMES = [
    *("time", "status", "count", "unit", "entry", "lower", "upper", "failures", "suspensions"),
    *("exposure", "removed", "start", "end", "x", "c", "n", "failed", "censored", "strength"),
    *("stress", "Status (0=failed)", "remark", ""),
]
CELLS = [
    *("0", "1", "2", "-1", "7.5", "1,234", "1.150", "3,5", "1e308", "1e999", "9" * 20, "inf", "NA"),
    *("", "F", "S", "yes", "no", "2024-02-01", "01/03/2024", "5 h", "Total", "# note", '"', "²"),
]
OPTIONS = st.dictionaries(
    st.sampled_from(
        ["time", "status", "count", "unit", "strength", "failed", "select", "header", "n"]
    ),
    st.sampled_from([0, 1, 2, "none", "time", "F"]),
    max_size=2,
) | st.fixed_dictionaries({"scheme": st.sampled_from(SCHEMES), "pool": st.booleans()})


@st.composite
def tables(draw):
    header = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4))
    cell = st.sampled_from(CELLS[:3]) | st.sampled_from(CELLS)
    rows = draw(st.lists(st.lists(cell, min_size=len(header), max_size=len(header)), max_size=5))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, [header, *rows])).encode()


def data_or_refusal(raw, **options):
    try:
        return isinstance(read_with_notes(io.BytesIO(raw), **options).data, Data)
    except bp.DataError as error:
        return str(error).isprintable()


@SEEDED
@given(st.sampled_from([b"", b"time\n1\n", b"\xff\xfe", b"PK\x03\x04"]), st.binary(max_size=200))
def test_arbitrary_bytes(start, rest):
    assert data_or_refusal(start + rest)


@settings(SEEDED, max_examples=400)
@given(tables(), OPTIONS)
def test_arbitrary_tables(table, options):
    assert data_or_refusal(table, **options)


@SEEDED
@given(
    st.lists(st.tuples(st.floats(0, 1e15), st.booleans()), min_size=1, max_size=8),
    st.sampled_from([",", "\t", " "]),
    st.booleans(),
)
def test_every_row_comes_back_exactly(rows, delimiter, flag_first):
    frame = pd.DataFrame(rows, columns=["hours", "event"]).astype({"event": int})
    text = frame.iloc[:, :: -1 if flag_first else 1].to_csv(sep=delimiter, index=False)
    terms = read_with_notes(io.StringIO(text)).data.terms
    assert list(zip(terms.time, terms.exact, strict=True)) == rows


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_FILE_BYTES", "5 bytes"),
        ("MAX_ROWS", "5 rows"),
        ("MAX_COLUMNS", "5 columns"),
        ("MAX_CELLS", "5 cells"),
    ],
)
def test_limits(limit, message, monkeypatch, tmp_path):
    path = tmp_path / "large.csv"
    path.write_text("time,a,b,c,d,e\n" + "5,6,7,8,9,9\n" * 6)
    monkeypatch.setattr(limits, limit, 5)
    for source in path, io.BytesIO(path.read_bytes()):
        with pytest.raises(bp.DataError, match=f"more than {message}"):
            bp.read(source)


def test_a_huge_count_is_not_spelled_out():
    data = bp.read(io.StringIO("time,count\n5,1000000000000"))
    assert (data.n_failed, data.terms.time.size) == (10**12, 1)


@pytest.mark.parametrize(
    ("raw", "kind"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "HTML"),
        (b'[{"time": 1}]', "JSON"),
        (b"\x1f\x8b", "compressed"),
    ],
)
def test_other_formats_are_named(raw, kind):
    with pytest.raises(bp.DataError, match=kind):
        bp.read(io.BytesIO(raw))
