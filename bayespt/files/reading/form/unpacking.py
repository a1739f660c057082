"""A script that turns the workbook on standard input into plain rows on standard output.

A damaged workbook can make calamine ask for terabytes, which ends the whole process and raises
nothing. So it runs here, in a process of its own that imports no other part of the package.
"""

import datetime
import io
import json
import sys
from contextlib import suppress
from typing import Any


def _limit_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _plain(value: Any) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    return str(value.isoformat())


def _sheets(raw: bytes, wanted: str | None, cells: int) -> dict[str, Any]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
    except calamine.PasswordError:
        return {"locked": True}
    kinds = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in kinds]
    if wanted is None:
        chosen = [s.name for s in kinds if s.visible == calamine.SheetVisibleEnum.Visible]
    else:
        chosen = [name for name in names if name.strip().casefold() == wanted.casefold()]
        chosen = chosen or [name for i, name in enumerate(names, 1) if str(i) == wanted]
    sheets = {}
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        if (cells := cells - sheet.height * sheet.width) < 0:
            return {"extent": [sheet.height, sheet.width]}
        if sheet.start is not None:
            ranges = sheet.merged_cell_ranges or []  # an ods file gives none
            merged = [(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges]
            sheets[name] = {"start": sheet.start, "rows": sheet.to_python(), "merged": merged}
    return {"names": names, "chosen": chosen, "sheets": sheets}


if __name__ == "__main__":
    request = json.loads(sys.argv[1])
    sys.path.append(request["library"])
    _limit_memory(request["memory"])
    answer = _sheets(sys.stdin.buffer.read(), request["sheet"], request["cells"])
    sys.stdout.write(json.dumps(answer, default=_plain))
