"""The conditions at which a regression is asked about, and how far they lie from its data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.notes import note, sentence
from bayespt.samples.regression import Regression, described
from bayespt.targets import Target
from bayespt.targets.comparisons import Coefficient, LifeRatio

_MOST_LEVELS = 8
"""A covariate that is left out is shown at each tested value, if it has no more than this."""
_TAKEN = re.compile(
    "[tqp]|estimat(e|or)|lower|upper|interval|family|weight|guess|events|shape|sigma|term|chain"
    "|draw|condition|coefficient|reliability|hazard"
)
"""Names that a result has for itself. A covariate of such a name gets "at_" before it."""


def _dimension(name: str) -> str:
    return f"at_{name}" if _TAKEN.fullmatch(name) else name


def term_index(data: Regression, name: Any) -> int:
    """The place of a term, given by its name or by that of a covariate that has only one."""
    squeezed = [term.replace(" ", "") for term in data.names]
    if (wanted := str(name).replace(" ", "")) in squeezed:
        return squeezed.index(wanted)
    whole = re.compile(rf"(?<!\w){re.escape(str(name))}(?!\w)")
    found = [i for i, term in enumerate(data.names) if whole.search(term)]
    if len(found) != 1:
        raise DataError(sentence("unknown_term", name=name, known=", ".join(data.names)))
    return found[0]


def _values(data: Regression, name: str, given: Any) -> Array:
    """Stated values of a covariate, checked."""
    if name not in data.covariates:
        known = ", ".join(data.covariates) or "none"
        raise DataError(sentence("unknown_condition", name=name, known=known))
    if np.ndim(given) > 1 or not np.size(given):
        raise DataError(sentence("condition_shape", name=name))
    column = data.covariates[name]
    if not isinstance(column, pd.Categorical):
        values = arguments.finite(name, given)
        if name in data.encoding.categories and not np.isin(values, column).all():
            raise DataError(sentence("untested_category", name=name))
        return values
    labels = np.asarray(given).astype(str)
    for label in labels.ravel().tolist():
        arguments.choice(name, label, list(column.categories))
    return labels


def tested_values(data: Regression, name: str) -> Array:
    """The categories or the values of a covariate, or of many the least, median and greatest."""
    column = data.covariates[name][data.units]
    if isinstance(column, pd.Categorical):
        return np.array(column.remove_unused_categories().categories, dtype=str)
    values = np.unique(column)
    few = values.size <= _MOST_LEVELS or name in data.encoding.categories
    return values if few else np.unique(np.quantile(column, [0, 0.5, 1]))


def _rows(data: Regression, columns: Mapping[str, Array], size: int) -> Array:
    framed = {
        name: pd.Categorical(columns[name], own.categories)
        if isinstance(own, pd.Categorical)
        else columns[name]
        for name, own in data.covariates.items()
    }
    matrix = data.encoding.at(framed, size)
    if (bad := ~np.isfinite(matrix)).any():
        row, term = np.argwhere(bad)[0]
        where = described({name: values[row] for name, values in columns.items()})
        raise DataError(f"At {where}: {sentence('term_undefined', term=data.names[term])}")
    return matrix


@dataclass(frozen=True)
class Conditions:
    """A grid of contrasts w, for each of which the question is about w·β."""

    data: Regression
    axes: dict[str, list[Any]]
    contrasts: Array
    """(condition, term), with the grid flattened."""
    columns: dict[str, Array]
    """Each covariate in each condition."""
    coords: dict[str, Any]
    """The covariates that are no axis of their own."""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Regression, at: Any, target: Target) -> Self:
        """The product of the values in a mapping, or the rows of a table."""
        if isinstance(target, Coefficient):
            if at is not None:
                raise DataError(sentence("coefficient_at"))
            return cls._of_terms(data, data.names if target.term is None else target.term)
        if unstated := at is None and len(data.covariates) > 1:
            tested = data.frame[data.units].drop_duplicates()
            at = tested if len(tested) <= 2 * _MOST_LEVELS else None
        if listed := isinstance(at, pd.DataFrame | list | tuple):
            at = dict(pd.DataFrame(at).items())
        if not isinstance(at, Mapping | None) or (listed and not at):
            raise DataError(sentence("at_needed"))
        given = {str(name): _values(data, str(name), v) for name, v in (at or {}).items()}
        left = {name: tested_values(data, name) for name in data.covariates if name not in given}
        label = {name: _dimension(name) for name in data.covariates}
        axes, coords, dims = {}, {}, {}
        if listed:
            rows = zip(*(values.tolist() for values in given.values()), strict=True)
            axes["condition"] = [described(dict(zip(given, row, strict=True))) for row in rows]
        for name, values in (given | left).items():
            dims[name] = "condition" if listed and name in given else label[name]
            if dims[name] == "condition":
                coords[label[name]] = ("condition", values)
            elif values.ndim:
                axes[label[name]] = values.tolist()
            else:
                coords[label[name]] = values.item()
        shape = tuple(map(len, axes.values()))
        columns = {
            name: np.broadcast_to(
                values.reshape([-1 if dim == dims[name] else 1 for dim in axes]), shape
            ).ravel()
            for name, values in (given | left).items()
        }
        contrasts = _rows(data, columns, size := int(np.prod(shape)))
        if isinstance(target, LifeRatio):
            other = {n: np.full(size, _values(data, n, v)) for n, v in target.against.items()}
            contrasts = contrasts - _rows(data, columns | other, size)
        numeric = [n for n in columns if (unstated or n in left) and columns[n].dtype.kind == "f"]
        notes = [note("at_tested", name=" or ".join(numeric))] if numeric else []
        return cls(data, axes, contrasts, columns, coords, tuple(notes))

    @classmethod
    def _of_terms(cls, data: Regression, terms: str | Sequence[str]) -> Self:
        index = [term_index(data, term) for term in np.ravel(terms).tolist()]
        if not index:
            raise DataError(sentence("condition_shape", name="term"))
        names = [data.names[i] for i in index]
        axes, coords = ({}, {"term": names[0]}) if isinstance(terms, str) else ({"term": names}, {})
        return cls(data, axes, np.eye(len(data.names))[index], {}, coords)

    @property
    def fixed(self) -> str:
        """The covariates that have one stated value, in words."""
        single = {n: self.columns[n][0] for n in self.columns if _dimension(n) in self.coords}
        return "" if "condition" in self.axes else described(single)

    def label(self, index: int) -> str:
        """One condition, in words."""
        return described({name: values[index] for name, values in self.columns.items()})

    @with_limits
    def extrapolation(self) -> tuple[Array, list[str]]:
        """How far each condition lies outside the tested range, in widths of that range."""
        data, size = self.data, len(self.contrasts)
        distance, notes = np.zeros(size), []
        for name, values in self.columns.items():
            if values.dtype.kind != "f":
                continue
            for code, rows in (("beyond_tested", data.units), ("beyond_failed", data.terms.failed)):
                seen = data.covariates[name][rows]
                low, high = (seen.min(), seen.max()) if seen.size else (-np.inf, np.inf)
                gap = np.maximum(np.maximum(low - values, values - high), 0.0)
                widths = np.where(gap > 0, gap / (high - low), 0.0)
                if code == "beyond_tested":
                    distance = np.maximum(distance, widths)
                if gap.any():
                    i = gap.argmax()
                    facts = {"name": name, "value": values[i], "low": low, "gap": gap[i]}
                    wide = {"high": high, "widths": widths[i]}
                    notes.append(
                        note(code, **facts, **wide) if high > low else note("beyond_one", **facts)
                    )
                    break
        if self.columns and not notes:
            # Each covariate may be within its range, and their combination far from any tested.
            tested, stated = data.matrix[data.units], _rows(data, self.columns, size)
            centre, inverse = tested.mean(axis=0), np.linalg.pinv(data.scatter, hermitian=True)
            own, reach = (np.vecdot((x - centre) @ inverse, x - centre) for x in (tested, stated))
            if reach.max() > own.max() * (1 + 1e-6):
                factor = np.sqrt(reach.max() / own.max())
                where = self.label(int(reach.argmax()))
                notes.append(note("beyond_combined", condition=where, factor=factor))
        return floats(distance), notes
