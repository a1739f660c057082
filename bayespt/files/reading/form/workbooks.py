"""The table in an xlsx, xls or ods workbook."""

import io
import json
import re
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

from bayespt.errors import DataError
from bayespt.files import limits
from bayespt.files.reading.form.cells import FAULTY, UNSAVED, Row, as_cell
from bayespt.files.reading.form.headers import is_value
from bayespt.files.reading.form.table import Sheet, Table, table_of_sheet
from bayespt.files.reading.messages import Notes, listed, option, quoted
from bayespt.files.reading.options import Options
from bayespt.notes import note

Faults: TypeAlias = list[tuple[int, int, str]]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = (
    "It cannot be opened as a workbook: it is damaged, spans too many cells, or is another kind "
    "of file. Copy the table to a new workbook, or save it as CSV."
)
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,9})(\d{1,12})"')
# A cell that holds an error, or a formula whose value was not saved. Calamine gives both as empty.
_FAULTY = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:([^<>]* t="e"[^<>]*>)|'
    rb'(?![^<>]* t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(raw: bytes) -> bool:
    """Whether these bytes begin as a workbook does, whatever the file is called."""
    return raw.startswith((_ZIP, _COMPOUND))


def table_of_workbook(raw: bytes, options: Options, notes: Notes) -> Table:
    """The table on the sheet that is named, or on the only one that holds data."""
    try:
        faults = _inspect(zipfile.ZipFile(io.BytesIO(raw)), notes) if raw.startswith(_ZIP) else {}
    except DataError:
        raise
    except Exception:  # zipfile, zlib and the XML parser raise a dozen kinds between them.
        raise DataError(_DAMAGED) from None
    book = _unpacked(raw, None if options.sheet is None else str(options.sheet).strip())
    names = listed(map(quoted, book["names"]))
    if options.sheet is not None and not book["chosen"]:
        raise DataError(f"There is no sheet {options.sheet!r}. The sheets are {names}.")
    sheets = {
        name: _sheet(**content, faults=faults.get(name, []))
        for name, content in book["sheets"].items()
    }
    holding = [
        name
        for name, sheet in sheets.items()
        if any(is_value(cell) for row in sheet.rows for cell in row)
    ]
    if not holding:
        raise DataError(f"There are no numbers on the sheets read. The sheets are {names}.")
    if len(holding) > 1:
        tables = [name for name in holding if sheets[name].heading(Options()).known]
        if len(tables) != 1:
            raise DataError(
                f"There are data on the sheets {listed(map(quoted, holding))}. Choose one, as in "
                f"{option('sheet', (tables or holding)[0])}."
            )
    name = holding[0] if len(holding) == 1 else tables[0]
    if len(book["names"]) > 1:
        notes.add(note("read_sheet", names=names, name=quoted(name)), doubtful=len(holding) > 1)
    return table_of_sheet(sheets[name], options, notes)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _inspect(archive: zipfile.ZipFile, notes: Notes) -> dict[str, Faults]:
    """Check the sizes that an archive declares, and find the faulty cells of each xlsx sheet."""
    size = sum(member.file_size for member in archive.infolist())
    limits.check("bytes when unpacked", size, limits.MAX_UNPACKED_BYTES, "Save the table as CSV.")
    members = archive.namelist()
    if "content.xml" in members and b'value-type="error"' in archive.read("content.xml"):
        notes.add(note("read_error_cells"))
    if "xl/workbook.xml" not in members:
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    faults = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        if path not in members:
            continue
        with archive.open(path) as member:
            head = member.read(4096)
            if extent := _EXTENT.search(head):
                limits.check_table(int(extent[2]), _column_number(extent[1]))
            cells = _FAULTY.findall(head + member.read(limits.MAX_UNPACKED_BYTES))
        faults[sheet.get("name", "")] = [
            (int(row), _column_number(col), FAULTY if error else UNSAVED)
            for col, row, error in cells
        ]
    return faults


def _unpacked(raw: bytes, sheet: str | None) -> dict[str, Any]:
    library = find_spec("python_calamine")
    if library is None or library.origin is None:
        raise ModuleNotFoundError("Reading a workbook needs python-calamine. Install it.")
    request = {
        "library": str(Path(library.origin).parents[1]),
        "sheet": sheet,
        "cells": limits.MAX_CELLS,
        "memory": limits.WORKBOOK_MEMORY_BYTES,
    }
    script = Path(__file__).with_name("unpacking.py")
    command = [sys.executable, "-I", "-S", str(script), json.dumps(request)]
    try:
        done = subprocess.run(
            command, input=raw, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=True
        )
    except subprocess.SubprocessError as error:
        raise DataError(_DAMAGED) from error
    book: dict[str, Any] = json.loads(done.stdout)
    if "locked" in book:
        raise DataError("It is protected by a password. Save a copy without one.")
    if "extent" in book:
        limits.check_table(*book["extent"])
        raise DataError(f"Its sheets are too large to search. Give {option('sheet')}.")
    return book


def _sheet(
    start: list[int], rows: list[list[Any]], merged: list[list[int]], faults: Faults
) -> Sheet:
    """Rows whose positions are the sheet's own, so that column 2 is column B."""
    top, left = start
    limits.check_table(len(rows), left + len(rows[0]))
    margin: Row = [""] * left
    cells = {line: margin + list(map(as_cell, row)) for line, row in enumerate(rows, top + 1)}
    for line, column, fault in faults:
        row = cells.setdefault(line, [])
        row.extend([""] * (column - len(row)))
        row[column - 1] = fault
    lines = sorted(line for line, row in cells.items() if any(cell != "" for cell in row))
    return Sheet([cells[line] for line in lines], lines, "Row", merged)
