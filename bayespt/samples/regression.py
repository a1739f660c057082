"""Lives observed under different conditions: stresses, designs or suppliers."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.notes import sentence
from bayespt.samples import columns
from bayespt.samples.base import Observed, Sample
from bayespt.samples.formulas import Encoding, covariates_of
from bayespt.samples.groups import Pooled, as_sample, parts_of
from bayespt.samples.terms import Terms

# A covariate with more than _MANY values in its first _HEAD rows was measured, not set.
_HEAD, _MANY = 2000, 50
_COLLINEAR = 1e-12
"""The least share of a term's variance that the terms before it must leave unexplained."""


class Regression(Observed):
    """A sample whose covariates stretch time: the life at x is exp(x·β) times the life at 0.

    `frame` is a DataFrame or a dict of columns, with a row for each row of the sample, or for each
    part of a `Pooled` one. `formula` is the right-hand side of a `formulaic` formula, which may
    use ``arrhenius(celsius)``. A column of text is a set of categories, each compared with the
    first that appears. The formula is run as Python, so never take it from an untrusted source.

    >>> import bayespt as bp
    >>> lives = bp.Censored([310, 520, 1400, 2000], failed=[True, True, True, False])
    >>> Regression(lives, {"celsius": [120, 120, 90, 90]}, "arrhenius(celsius)")
    <Regression: 3 failed, 1 still working, under 2 conditions>
    """

    scheme = "regression"
    sample: Sample
    formula: str
    names: tuple[str, ...]
    """The terms, of which the first is the intercept."""
    matrix: Array
    """(row, term)."""
    covariates: dict[str, Any]
    """The columns that the formula uses, as doubles or as categories."""
    encoding: Encoding

    def __init__(self, sample: Sample, frame: Any, formula: str) -> None:
        sample = as_sample(sample, "The first argument of Regression")
        if sample.on_demand:
            raise DataError(sentence("regression_demands"))
        parts = parts_of(sample)
        if {each.scheme for each in (sample, *parts)} & {"repairs", "two-stage"}:
            raise DataError(sentence("regression_lives"))
        if any(
            (np.minimum(p.terms.below, p.terms.between) < 0).any()
            for p in parts
            if p.stopped == "time"
        ):
            raise DataError(sentence("regression_truncated"))
        sizes = [part.terms.time.size for part in parts]
        covariates = {
            name: _by_row(name, column, sizes)
            for name, column in covariates_of(frame, formula).items()
        }
        encoding = Encoding(formula, covariates, sum(sizes))
        names, matrix = encoding.names, encoding.matrix
        if (bad := ~np.isfinite(matrix)).any():
            row, term = np.argwhere(bad)[0]
            raise columns.RowError(int(row), sentence("term_undefined", term=names[term]))
        for part, end, size in zip(parts, np.cumsum(sizes), sizes, strict=True):
            if not part.independent_rows and np.ptp(matrix[end - size : end], axis=0).any():
                raise DataError(sentence("dependent_rows", kind=type(part).__name__))
        self._set(sample=sample, formula=formula, names=names, matrix=matrix)
        vars(self).update(covariates=covariates, encoding=encoding)
        self._check_independent()

    def _check_independent(self) -> None:
        """Refuse collinear terms. One that never varies may yet have a prior, so it passes."""
        varying = np.flatnonzero(np.diag(self.scatter))
        spread = np.sqrt(np.diag(self.scatter)[varying])
        correlation = self.scatter[np.ix_(varying, varying)] / np.outer(spread, spread)
        for last in range(1, varying.size):
            shares = np.linalg.solve(correlation[:last, :last], correlation[:last, last])
            if 1 - shares @ correlation[:last, last] < _COLLINEAR:
                others = ", ".join(self.names[i] for i in varying[:last][np.abs(shares) > 1e-6])
                term = self.names[varying[last]]
                raise DataError(sentence("collinear", term=term, others=others))

    @cached_property
    def units(self) -> Array:
        """Whether each row holds any unit. One with a count of 0 only records a schedule."""
        terms = self.terms
        return np.asarray(terms.failed | (terms.above > 0))

    @cached_property
    def scatter(self) -> Array:
        """The covariance of the terms over the rows that hold units."""
        rows = self.matrix.T if self.units.all() else self.matrix[self.units].T
        rows = np.subtract(rows, rows[:, :1], order="C")  # so that a constant leaves exactly 0
        rows -= rows.mean(axis=1, keepdims=True)
        return np.asarray(rows @ rows.T / rows.shape[1])

    @property
    def terms(self) -> Terms:
        """The terms of the log-likelihood, a row for each row of `matrix`."""
        return self.sample.terms

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the covariates."""
        return pd.DataFrame(self.covariates, index=pd.RangeIndex(len(self.matrix)), copy=True)

    @cached_property
    def level_of_row(self) -> Array:
        """Which of the distinct conditions each row has. They are numbered in sorted order."""
        if not self.covariates:
            return np.zeros(len(self.matrix), dtype=int)
        return np.asarray(self.frame.groupby(list(self.covariates), observed=True).ngroup())

    def levels(self) -> list[tuple[Sample, int]]:
        """The sample of each condition, and one of its rows."""
        parts, level = parts_of(self.sample), self.level_of_row
        owned = np.split(level, np.cumsum([part.terms.time.size for part in parts])[:-1])
        found = []
        for one in np.unique(level[self.units]):
            samples = [
                part if here.all() else some_rows(part, here)
                for part, own in zip(parts, owned, strict=True)
                if (here := own == one).any()
            ]
            found.append(
                (Pooled(samples) if samples[1:] else samples[0], int(np.argmax(level == one)))
            )
        return found

    def rerun(self, sample: Sample, rows: Array) -> "Regression":
        """Another sample, whose rows have the covariates of these rows."""
        other = object.__new__(Regression)
        other._set(sample=sample, formula=self.formula, names=self.names, matrix=self.matrix[rows])
        covariates = {name: column[rows] for name, column in self.covariates.items()}
        vars(other).update(covariates=covariates, encoding=self.encoding)
        return other

    def condition(self, row: int) -> str:
        """The covariates of a row, in words."""
        return described({name: column[row] for name, column in self.covariates.items()})

    @property
    def n_failed(self) -> int:
        return self.sample.n_failed

    @property
    def n_censored(self) -> int:
        return self.sample.n_censored

    @property
    def exponential_only(self) -> bool:
        """Whether the ages at failure were not kept."""
        return self.sample.exponential_only

    def describe(self) -> str:
        held = f"{self.n_failed:,} failed" if self.exponential_only else super().describe()
        # Counting the levels of a measured covariate would take longer than the fit does.
        heads = (column[:_HEAD][self.units[:_HEAD]] for column in self.covariates.values())
        if any(pd.unique(head).size > _MANY for head in heads):
            return f"{held}, under more than {_MANY} conditions"
        levels = int(np.count_nonzero(np.bincount(self.level_of_row[self.units])))
        return f"{held}, under {levels:,} condition{'s' * (levels != 1)}"


def described(condition: Mapping[str, Any]) -> str:
    """A value of each covariate, in words."""
    shown = (f"{v:.10g}" if isinstance(v, float) else v for v in condition.values())
    return ", ".join(f"{name} = {value}" for name, value in zip(condition, shown, strict=True))


def some_rows(sample: Sample, rows: Array) -> Sample:
    """Some rows of a sample whose fields are all columns."""
    other = copy.copy(sample)
    vars(other).clear()
    other._set(**{name: getattr(sample, name)[rows] for name in sample._fields})
    return other


def _by_row(name: str, column: Any, sizes: list[int]) -> Any:
    if len(column) == sum(sizes):
        return column
    if len(column) == len(sizes) > 1:
        return column[np.repeat(np.arange(len(sizes)), sizes)]
    raise DataError(sentence("covariate_length", name=name, given=len(column), rows=sum(sizes)))
