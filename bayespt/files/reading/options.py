"""What the user may say about a file, checked before the file is opened."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from bayespt import arguments
from bayespt.errors import DataError
from bayespt.files.reading.messages import option

RECORD_SCHEMES = ("records", "lower_records", "series", "lower_series")
LAYOUT_SCHEMES = ("repairs", "inspections", "lots", "readouts", "cumulative_readouts")
"""The schemes that choose a layout, where a table would fit several."""
SCHEMES = (*RECORD_SCHEMES, "type2", "stress_strength", *LAYOUT_SCHEMES, "lifetimes")
DATE_ORDERS = ("dmy", "mdy", "ymd")
COLUMN_OPTIONS = (
    *("time", "status", "count", "unit", "entry", "lower", "upper", "failures", "suspensions"),
    *("exposure", "removed", "start", "end", "tested", "demands", "mode", "last_seen"),
    *("truncation", "shipped"),
)

Name: TypeAlias = str | int | None

_MARKS = {"comma": ",", "point": ".", "dot": ".", "semicolon": ";", "space": " "}
_MARKS |= {"tab": "\t", "\\t": "\t"}


@dataclass
class Options:
    """The keyword arguments of `read`, which describes them."""

    scheme: str | None = None
    failed: Any = None
    time: Name = None
    status: Name = None
    count: Name = None
    unit: Name = None
    entry: Name = None
    lower: Name = None
    upper: Name = None
    failures: Name = None
    suspensions: Name = None
    exposure: Name = None
    removed: Name = None
    start: Name = None
    end: Name = None
    n: int | None = None
    skipped: int = 0
    strength: Name = None
    stress: Name = None
    pool: bool = False
    select: Name = None
    sheet: Name = None
    header: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    tested: Name = None
    demands: Name = None
    mode: Name = None
    last_seen: Name = None
    truncation: Name = None
    shipped: Name = None
    since: Any = None
    as_of: Any = None
    covariates: str | None = None

    def __post_init__(self) -> None:
        self._check_form()
        self._check_scheme()
        if self.pool and self.select is not None:
            raise DataError(f"Give {option('pool', True)} or {option('select')}, not both.")

    def _check_form(self) -> None:
        if self.decimal is not None:
            mark = _MARKS.get(str(self.decimal), self.decimal)
            self.decimal = arguments.choice("decimal mark", mark, (".", ",", "point", "comma"))
        if self.delimiter is not None:
            self.delimiter = _MARKS.get(str(self.delimiter).lower(), str(self.delimiter))
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise DataError(
                    f"The delimiter cannot be {self.delimiter!r}. Give one character, or comma, "
                    "semicolon, tab or space."
                )
        if self.date_order is not None:
            order = str(self.date_order).lower()
            self.date_order = arguments.choice("date order", order, DATE_ORDERS)
        if self.header is not None:
            self.header = int(arguments.single("header", self.header, arguments.count))

    def _check_scheme(self) -> None:
        if self.scheme is not None:
            word = str(self.scheme).lower().replace("-", "_").removeprefix("upper_")
            self.scheme = arguments.choice("scheme", word, SCHEMES)
        if self.n is not None:
            self.n = int(arguments.single("n", self.n, arguments.whole))
        self.skipped = int(arguments.single("skipped", self.skipped or 0, arguments.count))
        if self.n is not None or self.skipped:
            self.scheme = self.scheme or "type2"
            if self.scheme != "type2" and not self.paired:
                raise DataError(f"n and skipped describe a Type II test, not {self.scheme}.")
        if self.paired:
            if self.covariates is not None:
                raise DataError("Strength and stress are two samples: leave out the covariates.")
            self.scheme = self.scheme or "stress_strength"
            if self.pool or self.select is not None:
                raise DataError("Strength and stress are two samples: leave out pool and select.")

    @property
    def paired(self) -> bool:
        """Whether the file holds strengths and stresses."""
        named = self.strength is not None or self.stress is not None
        return named or self.scheme == "stress_strength"

    def in_formula(self, name: str) -> bool:
        """Whether the formula of the covariates names a column."""
        pattern = rf"(?<![\w.]){re.escape(name)}(?![\w.(])"
        return bool(name and re.search(pattern, str(self.covariates or "")))

    @property
    def columns(self) -> dict[str, str]:
        """The columns that were named, by role."""
        given = {role: getattr(self, role) for role in COLUMN_OPTIONS}
        return {role: str(name).strip() for role, name in given.items() if name is not None}

    @property
    def names(self) -> frozenset[str]:
        """Whatever the user expects to find in the header."""
        sides = [str(side) for side in (self.strength, self.stress) if side is not None]
        given = [*self.columns.values(), *sides]
        return frozenset(name.casefold() for name in given if not name.isdecimal())
