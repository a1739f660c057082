"""From covariates and a formula to a matrix of terms. Only the caller's formula is evaluated."""

import re
from collections.abc import Mapping
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.notes import sentence
from bayespt.samples import columns

_KELVIN_PER_EV = 11604.518
_ABSOLUTE_ZERO = -273.15
_NAME = re.compile(
    r"""`([^`]*)`|'[^']*'|"[^"]*"|(?<![\w.])([^\W\d][\w.]*)(?![\w.]|\s*(?:\(|=[^=]))"""
)
"""A name in backticks, or one that is neither quoted, called nor a keyword argument."""
_CONSTANTS = re.compile(r"True|False|None|and|or|not|in|(np|contr)\..*")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def arrhenius(celsius: Any) -> Any:
    """1/kT in 1/eV, so that its coefficient is the activation energy in eV."""
    kelvin = floats(celsius) - _ABSOLUTE_ZERO
    return _KELVIN_PER_EV / np.where(kelvin > 0, kelvin, np.nan)


@lru_cache(maxsize=64)
def _parsed(formula: str) -> Any:
    from formulaic import Formula, SimpleFormula

    try:
        parsed = Formula(formula)
    except Exception as error:  # A formula is Python in part, so the kinds of error are many.
        raise DataError(sentence("formula_fault", formula=formula, why=_reason(error))) from None
    if not isinstance(parsed, SimpleFormula):
        raise DataError(sentence("formula_sides", formula=formula))
    if not len(parsed) or str(parsed[0]) != "1":
        raise DataError(sentence("formula_intercept", formula=formula))
    return parsed


def _names(formula: str) -> list[str]:
    return [quoted or bare for quoted, bare in _NAME.findall(formula) if quoted or bare]


def _reason(error: Exception) -> str:
    return _COLOUR.sub("", str(error)).split("\n")[0].rstrip(".")


def _column(name: str, given: Any) -> Any:
    """Doubles, or else categories in the order of their first rows unless they have their own."""
    raw = np.asarray(given, dtype=object if isinstance(given, list | tuple) else None)
    if raw.ndim != 1 or raw.dtype.kind in "mMc":
        return columns.numbers(name, raw)
    own = getattr(given, "dtype", None)
    if raw.dtype.kind in "fiub" and not isinstance(own, pd.CategoricalDtype):
        return columns.numbers(name, given)
    columns.refuse(pd.isna(raw), lambda _: f"{name} is missing. Fill it in or remove the row.")
    if isinstance(own, pd.CategoricalDtype):
        return pd.Categorical(given).remove_unused_categories().rename_categories(str)
    if any(isinstance(value, Real | np.bool_) for value in raw):
        return columns.numbers(name, raw)
    labels = raw.astype(str)
    columns.refuse(np.char.strip(labels) == "", lambda _: f"{name} is empty. Fill it in.")
    return pd.Categorical(labels, pd.unique(labels))


def covariates_of(frame: Any, formula: Any) -> dict[str, Any]:
    """The columns that the formula names, checked."""
    if not isinstance(formula, str) or not formula.strip():
        raise DataError(sentence("formula_needed", given=formula))
    if not isinstance(frame, pd.DataFrame | Mapping):
        raise DataError(sentence("frame_needed", kind=type(frame).__name__))
    _parsed(formula)
    known = {str(name): name for name in frame}
    found = {}
    for name in _names(formula):
        if name in known:
            found[name] = _column(name, frame[known[name]])
        elif not _CONSTANTS.fullmatch(name):
            offer = ", ".join(n if n.isidentifier() else f"`{n}`" for n in known) or "none"
            raise DataError(sentence("unknown_covariate", name=name, known=offer))
    return found


class Encoding:
    """A formula that has seen its data, and so knows its categories, centres and knots."""

    def __init__(self, formula: str, covariates: Mapping[str, Any], size: int) -> None:
        self.formula, self._spec = formula, _parsed(formula)
        found = self._evaluate(covariates, size)
        self._spec = found.model_spec
        self.names = tuple(name.replace("[T.", "[") for name in self._spec.column_names)
        self.matrix = floats(found)
        self._ends = {name: column[[0, -1]] for name, column in covariates.items()}

    @cached_property
    def categories(self) -> set[str]:
        """The covariates that the formula takes for categories, as it does text and C(numbers)."""
        states = self._spec.encoder_state.items()
        factors = [factor for factor, (_, state) in states if "categories" in state]
        return {*factors, *(name for factor in factors for name in _names(factor))}

    def at(self, covariates: Mapping[str, Any], size: int) -> Array:
        """The terms at other values of the covariates."""
        # Two rows of the data go along, and change if a term takes a statistic of its column.
        both = {
            name: pd.concat([pd.Series(ends), pd.Series(covariates[name])], ignore_index=True)
            for name, ends in self._ends.items()
        }
        found = floats(self._evaluate(both, size + 2))
        if not np.allclose(found[:2], self.matrix[[0, -1]], rtol=1e-9, atol=1e-12):
            raise DataError(sentence("formula_across_rows", formula=self.formula))
        return found[2:]

    @with_limits
    def _evaluate(self, covariates: Mapping[str, Any], size: int) -> Any:
        frame = pd.DataFrame(covariates, index=pd.RangeIndex(size), copy=False)
        try:
            return self._spec.get_model_matrix(
                frame, context={"arrhenius": arrhenius}, na_action="ignore", output="numpy"
            )
        except Exception as error:
            why = _reason(error)
            raise DataError(sentence("formula_fault", formula=self.formula, why=why)) from None
