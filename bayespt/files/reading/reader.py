"""`read`: the steps from a source to a sample, in order."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from bayespt.errors import DataError, ReliabilityWarning
from bayespt.files.reading.form import sources
from bayespt.files.reading.form.table import Table, table_of_frame
from bayespt.files.reading.form.text import table_of_text
from bayespt.files.reading.form.workbooks import is_workbook, table_of_workbook
from bayespt.files.reading.meaning.interpretation import Interpretation, interpret
from bayespt.files.reading.messages import Notes, option
from bayespt.files.reading.options import Name, Options
from bayespt.notes import stored, weighing
from bayespt.samples import Data
from bayespt.samples.columns import ImpossibleFailureError


@dataclass(frozen=True)
class Reading:
    """The data in a file, with an account of how they were read."""

    data: Data
    notes: tuple[str, ...]
    """How the flags were read, what was skipped or left unused, and what was guessed.

    `bayespt.notes.as_note` gives the code and the weight of each.
    """
    source: str
    """A name for the source, fit to show."""
    cautions: tuple[str, ...] = ()
    """Those of the notes that could change the answer."""
    roles: Mapping[str, str | int] = field(default_factory=dict)
    """The column that took each role: its name, or its position from 1 if it has none."""
    _meaning: Interpretation | None = field(default=None, repr=False, compare=False)

    @cached_property
    def columns(self) -> pd.DataFrame:
        """The unused columns, and that of the units, with a row for each row of the sample.

        The rows are those of `data.terms`, and for a pair those of the strengths and then the
        stresses. Where rows were added up, a cell is missing unless they agree on it.
        """
        return pd.DataFrame() if self._meaning is None else self._meaning.columns()

    @cached_property
    def identifiers(self) -> tuple[str, ...] | None:
        """What the file calls the unit behind each row of the sample, if it names them."""
        return None if self._meaning is None else self._meaning.identifiers()

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Within this, a failure that the family refuses is named by its line in the file."""
        try:
            yield
        except ImpossibleFailureError as error:
            if self._meaning and (place := self._meaning.grouping.place_of_failure(error.time)):
                raise DataError(f"{self.source}: {place}: {error.problem}") from None
            raise


def read(
    source: Any,
    *,
    scheme: str | None = None,
    failed: Any = None,
    time: Name = None,
    status: Name = None,
    count: Name = None,
    unit: Name = None,
    entry: Name = None,
    lower: Name = None,
    upper: Name = None,
    failures: Name = None,
    suspensions: Name = None,
    exposure: Name = None,
    removed: Name = None,
    start: Name = None,
    end: Name = None,
    n: int | None = None,
    skipped: int = 0,
    strength: Name = None,
    stress: Name = None,
    pool: bool = False,
    select: Name = None,
    sheet: Name = None,
    header: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    tested: Name = None,
    demands: Name = None,
    mode: Name = None,
    last_seen: Name = None,
    truncation: Name = None,
    shipped: Name = None,
    since: Any = None,
    as_of: Any = None,
    covariates: str | None = None,
) -> Data:
    """The sample, Fleet or Pair in a text file, a workbook or a DataFrame.

    `source` is a path, "-" for standard input, a file object or a DataFrame. What the file leaves
    open raises a DataError that names the option to give. A decision that could change the
    answer raises a ReliabilityWarning; `read_with_notes` returns every decision instead.

    - `scheme`: "records", "lower_records", "series" or "lower_series" (to take the records
      from), "type2" (with `n` and `skipped`), "stress_strength", "repairs",
      "inspections", "lots", "readouts", "cumulative_readouts", or "lifetimes" for rows that only
      look like one of those.
    - `failed`: the value, or values, of the status column that mean failure.
    - `time` to `end`, and `tested` to `shipped`: the column with that role, by name or by
      position from 1, or "none".
    - `since`, `as_of`: the dates on which observation began and ended, where a row gives none.
    - `covariates`: a formula in the other columns, which makes a Regression.
    - `strength`, `stress`: the column, or the unit, that holds each.
    - `pool` makes one sample of all the units, and `select` reads one of them.
    - `sheet`: a name, or a position from 1. `header`: its line number, or 0 if there is none.
    - `delimiter`, `decimal`, `encoding`, `date_order` ("dmy", "mdy" or "ymd"): the form.

    >>> import io
    >>> read(io.StringIO("Time (h);State;Qty\\n120,5;F;1\\n300;S;4"))
    <Censored: 1 failed, 4 still working>
    """
    reading = read_with_notes(**locals())
    for caution in reading.cautions:
        warnings.warn(f"{reading.source}: {caution}", ReliabilityWarning, stacklevel=2)
    return reading.data


def read_with_notes(source: Any, **options: Any) -> Reading:
    """As `read`, with the notes returned beside the data and no warnings.

    >>> reading = read_with_notes(pd.DataFrame({"T": [5, 9], "E": [1, 0], "site": ["a", "b"]}))
    >>> print(*reading.notes, sep="\\n")
    Read as lifetimes: time from 'T' and status from 'E'.
    In 'E', read '1' as failed; '0' as still working.
    Not used: 'site'.
    >>> reading.roles, reading.columns["site"].tolist()
    ({'time': 'T', 'status': 'E'}, ['a', 'b'])
    """
    checked, notes, name = Options(**options), Notes(), sources.name_of(source)
    try:
        meaning = interpret(_table(source, checked, notes), checked)
    except DataError as error:
        raise DataError(f"{name}: {error}") from error.__cause__
    said = tuple(map(stored, [*notes.all, *meaning.notes]))
    cautions = tuple(map(stored, weighing(said, "caution")))
    return Reading(meaning.data, said, name, cautions, meaning.roles, meaning)


def _table(source: Any, options: Options, notes: Notes) -> Table:
    raw = None if isinstance(source, pd.DataFrame | pd.Series) else sources.contents(source)
    if isinstance(raw, bytes) and is_workbook(raw):
        return table_of_workbook(raw, options, notes)
    if options.sheet is not None:
        raise DataError(f"It is not a workbook, so it has no sheets. Leave out {option('sheet')}.")
    if raw is None:
        return table_of_frame(source, notes)
    return table_of_text(sources.text_of(raw, options.encoding, notes), options, notes)
