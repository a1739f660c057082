"""Checks on the columns of a sample. Errors name the row, counting from 1."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bayespt.arrays import Array
from bayespt.errors import DataError


class RowError(DataError):
    """A fault in one row, kept apart so that a file reader can name the file's own line."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(index, problem)
        self.index, self.problem = index, problem

    def __str__(self) -> str:
        return f"Row {self.index + 1}: {self.problem}"


class ImpossibleFailureError(RowError):
    """A failure at a time when the family allows none. In a fleet, the row is that of a unit."""

    def __init__(self, index: int, problem: str, time: float, unit: str = "") -> None:
        super().__init__(index, problem)
        self.args, self.time, self.unit = (index, problem, time, unit), time, unit

    def __str__(self) -> str:
        row = f"Unit {self.unit}, row" if self.unit else "Row"
        return f"{row} {self.index + 1}: {self.problem}"


def refuse(bad: Array, problem: Callable[[int], str]) -> None:
    """Raise for the first bad row, if there is one."""
    if bad.any():
        index = int(np.argmax(bad))
        raise RowError(index, problem(index))


def numbers(name: str, values: Any, length: int | None = None, remedy: str = "") -> Array:
    """A read-only copy of one column, as doubles."""
    try:
        raw = np.asarray(values)
    except ValueError:
        raise DataError(f"{name} must be one flat column of numbers.") from None
    if raw.ndim != 1:
        found = "a single value" if raw.ndim == 0 else f"an array of shape {raw.shape}"
        raise DataError(f"{name} must be a list, an array or a column of numbers, not {found}.")
    if raw.size == 0:
        raise DataError(f"{name} has no rows. Give at least one observation.")
    if length is not None and raw.size != length:
        raise DataError(
            f"{name} has {raw.size} rows, but the other columns have {length}. "
            "Give one value for each row."
        )
    if raw.dtype.kind in "mMc":
        raise DataError(f"{name} holds {raw.dtype} values. Convert them to plain numbers first.")
    if isinstance(values, np.ma.MaskedArray):
        refuse(np.ma.getmaskarray(values), lambda _: f"{name} is masked. Fill in or drop the row.")
    try:
        column = raw.astype(float)
    except (TypeError, ValueError, OverflowError):
        column = np.array(
            [_number(name, *item, remedy or "Correct it.") for item in enumerate(raw.tolist())]
        )
    remedy = remedy or "Fill it in or remove the row."
    refuse(np.isnan(column), lambda _: f"{name} is missing (NaN). {remedy}")
    column.flags.writeable = False
    return column


def _number(name: str, index: int, value: Any, remedy: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise RowError(index, f"{value!r} in {name} is not a number. {remedy}") from None


def times(name: str, values: Any, length: int | None = None) -> Array:
    """A column of finite times from zero up."""
    column = numbers(name, values, length)
    refuse(column < 0, lambda i: f"{column[i]} in {name} is negative. Times count up from 0.")
    refuse(
        np.isinf(column),
        lambda _: (
            f"{name} is infinite. For a unit that has not failed, give the time that it was "
            "last seen working, in a Censored sample."
        ),
    )
    return column


def counts(name: str, values: Any, length: int | None = None) -> Array:
    """A column of whole numbers from zero up."""
    column = numbers(name, values, length)
    refuse(
        (column < 0) | (column != np.round(column)) | (column > 2**53),
        lambda i: f"{column[i]} in {name} is not a count. Give a whole number, 0 or more.",
    )
    return column


def multiplicities(values: Any, length: int) -> Array:
    """How many units each row stands for: one each unless given."""
    if values is None:
        return np.broadcast_to(1.0, length)
    column = counts("counts", values, length)
    if not column.any():
        raise DataError("Every count is 0, so the sample has no units. Give at least one.")
    return column


def flags(name: str, values: Any, length: int) -> Array:
    """A column of booleans, which may be written 1 and 0."""
    remedy = "Give True (or 1) for a failure and False (or 0) for a unit still working."
    column = numbers(name, values, length, remedy)
    refuse((column != 0) & (column != 1), lambda i: f"{name} is {column[i]:g}. {remedy}")
    result: Array = column == 1
    result.flags.writeable = False
    return result
