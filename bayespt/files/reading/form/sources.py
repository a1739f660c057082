"""Getting the bytes of a file, and the text in them."""

import codecs
import os
import re
import sys
from pathlib import Path
from typing import Any

from bayespt.errors import DataError
from bayespt.files import limits
from bayespt.files.reading.messages import Notes, option
from bayespt.notes import note

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp850", "mac_roman"),
    *("cp932", "gb18030", "cp949", "cp950"),
]
_OTHER_FORMATS = {
    rb"%PDF": "a PDF",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed",
    rb"\x89HDF|CDF[\x01\x02]": "NetCDF or HDF5 (bp.load opens a saved result)",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "HTML or XML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
}
_SAVE_AS = "Save the table as CSV, xlsx, xls or ods."
_HEAD = 65_536
_STRAY = re.compile("[\udc80-\udcff]")


def name_of(source: Any) -> str:
    """What to call a source in messages and reports."""
    if isinstance(source, str | os.PathLike):
        name = "standard input" if source == "-" else Path(os.fsdecode(source)).name or str(source)
        return "".join(letter if letter.isprintable() else "?" for letter in name[:200])
    name = getattr(source, "name", "") if hasattr(source, "read") else ""
    return name_of(name) if name and isinstance(name, str) else type(source).__name__


def contents(source: Any) -> bytes | str:
    """All that a path, standard input or a file object holds, within the limit."""
    try:
        if isinstance(source, str) and source == "-":
            return _drained(getattr(sys.stdin, "buffer", sys.stdin))
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size)
                return _drained(file)
        if hasattr(source, "read"):
            return _drained(source)
    except DataError:
        raise
    except FileNotFoundError:
        raise DataError(f"There is no file {os.fspath(source)!r}. Check the path.") from None
    except UnicodeError:
        raise DataError("It was opened in the wrong encoding. Give its path instead.") from None
    except (OSError, ValueError) as error:
        raise DataError(f"It cannot be read: {getattr(error, 'strerror', '') or error}.") from None
    raise DataError(
        "Give a path, a file object or a DataFrame. For values in hand, make the sample "
        "directly, as in bp.Complete(times)."
    )


def _check_size(size: int) -> None:
    remedy = "Keep only the columns needed, and give equal rows once, with a count column."
    limits.check("bytes", size, limits.MAX_FILE_BYTES, remedy)


def _drained(file: Any) -> bytes | str:
    chunks, size = [], 0
    while chunk := file.read(1 << 24):
        chunks.append(chunk)
        _check_size(size := size + len(chunk))
    return "".join(chunks) if chunks and isinstance(chunks[0], str) else b"".join(chunks)


def text_of(raw: bytes | str, encoding: str | None, notes: Notes) -> str:
    """The text, with every line ended by a line feed."""
    text = raw if isinstance(raw, str) else _decoded(raw, encoding, notes)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    control = re.search(r"[\0-\x08\x0e-\x1a]", text[:_HEAD])
    if (place := control.start() if control else text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        raise DataError(
            f"Line {line} holds the control character {text[place]!r}, so this is not plain text "
            f"or a workbook. {_SAVE_AS} If it is text, give {option('encoding')}."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text[:100].lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text if text.endswith("\n") else f"{text}\n"


def _decoded(raw: bytes, encoding: str | None, notes: Notes) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(signature, raw[:200]):
            raise DataError(f"It is {kind}, not a plain table. {_SAVE_AS}")
    marked = (name for mark, name in _MARKS.items() if raw.startswith(mark))
    known = encoding or next(marked, None) or _unmarked_utf16(raw[:_HEAD])
    try:
        return raw.decode(known or "utf-8")
    except LookupError:
        raise DataError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        if known:
            raise DataError(
                f"It is not valid {known} text. Save it again, or give {option('encoding')}."
            ) from None
    mixed = raw.decode(errors="surrogateescape")
    if len(_STRAY.findall(mixed)) < len(re.findall(r"[\xa0-\xff]", mixed)):
        notes.add(note("read_stray_letters"))
        return _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    page = _code_page(raw)
    notes.add(note("read_code_page", page=page))
    return raw.decode(page, errors="backslashreplace")


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits and separators have a zero byte each, always on the same side."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(raw: bytes) -> str:
    """The likeliest code page. A few lone accents are too little for statistics to judge."""
    head = raw[:_HEAD].rpartition(b"\n")[0] or raw[:_HEAD]
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){2}|[\x81\x8d\x8f\x90\x9d]", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(head, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding
