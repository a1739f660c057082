"""The steps from a table to its data. Where they stop at a question, each answer is tried."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.files.reading.form.cells import Column, is_missing
from bayespt.files.reading.form.numerals import Numerals
from bayespt.files.reading.form.table import Table
from bayespt.files.reading.meaning import accounting
from bayespt.files.reading.meaning.grouping import Grouping
from bayespt.files.reading.meaning.matching import match
from bayespt.files.reading.messages import Notes, QuestionError, listed
from bayespt.files.reading.options import Options
from bayespt.notes import note, sentence
from bayespt.samples import Data, Fleet, Sample
from bayespt.samples.regression import Regression


class Interpretation:
    """The data of a table, and how they were found."""

    def __init__(self, table: Table, options: Options) -> None:
        layout, f = match(table, options, Notes())
        observations = layout.make(f)
        accounting.account(f, layout, observations)
        self.fields, self.grouping = f, Grouping(observations, f)
        self.data: Data = self.grouping.data()
        if options.covariates is not None:
            self.data = self._regression(options.covariates)
        apart = isinstance(self.data, Fleet) or options.select is not None or options.paired
        accounting.note_unused(f, observations, apart=apart and "unit" in f)
        found = sorted(f.found.items(), key=lambda item: item[1].position)
        self.roles = {role: column.name or column.position for role, column in found}
        roles = listed((f"{role.replace('_', ' ')} from {c.label}" for role, c in found), most=10)
        self.notes = [note("read_roles", layout=layout.name, roles=roles), *f.notes.all]

    def _regression(self, formula: str) -> Any:
        if not isinstance(self.data, Sample):
            raise DataError(sentence("covariates_need_lives"))
        with self.grouping.placed(np.concatenate(self.grouping.rows)):
            made = Regression(self.data, self.columns(), formula)
        f = self.fields
        for column in (c for c in f.table.columns if c.name in made.covariates):
            f.found = {role: c for role, c in f.found.items() if c is not column}
            f.found[f"covariate {list(made.covariates).index(column.name) + 1}"] = column
        return made

    def columns(self) -> pd.DataFrame:
        f, rows = self.fields, np.concatenate(self.grouping.rows)
        spent = [c for role, c in f.found.items() if not role.startswith(("unit", "covariate"))]
        kept = [column for column in f.table.columns if column not in spent]
        names = [column.name for column in kept]
        cells = {
            c.name if c.name and names.count(c.name) == 1 else f"column_{c.position}": self._at(
                self._values(c), rows
            )
            for c in kept
        }
        return pd.DataFrame(cells, index=range(rows.size))

    def identifiers(self) -> tuple[str, ...] | None:
        if (column := self.fields.identifier) is None:
            return None
        codes, names = column.labels(as_written=True)
        found = self._at(np.array(names, dtype=object)[codes], np.concatenate(self.grouping.rows))
        return None if pd.isna(found).any() else tuple(found)

    def _at(self, values: Array, rows: Array) -> Any:
        """The values at these rows of the table, or where rows were added up, those they share."""
        if self.grouping.merged is None:
            return values[rows]
        groups = pd.Series(values[self.grouping.all.rows]).groupby(self.grouping.merged)
        return groups.first().where(groups.nunique() == 1).to_numpy()

    def _values(self, column: Column) -> Array:
        """Numbers if every cell is one, and otherwise text."""
        f = self.fields
        if f.claimed[column].numbers:
            others = [c for c, claims in f.claimed.items() if claims.numbers]
            notes = f.notes if f.options.in_formula(column.name) else Notes()
            try:
                return Numerals(f.options.decimal, f.table.delimiter, others, notes).read(column)
            except DataError:
                # As text, a covariate with one slip would silently become a set of categories.
                if notes is f.notes:
                    raise
        codes, names = column.labels(as_written=True)
        return np.array([None if is_missing(name) else name for name in names], object)[codes]


def interpret(table: Table, options: Options) -> Interpretation:
    """The interpretation, or an error that offers only those choices that lead somewhere."""
    try:
        return Interpretation(table, options)
    except QuestionError as error:
        question = error
    offers, faults = [], []
    for choice in question.choices:
        try:
            data = Interpretation(table, replace(options, **choice.options)).data
            offers.append(choice.offer(data.describe()))
        except QuestionError as further:
            offers += [choice.offer("")] * (str(further) != str(question))
        except DataError as fault:
            faults.append(str(fault))
    # If every choice meets one and the same fault, that has to be put right first.
    alike = len(set(faults)) == 1 and not offers
    raise DataError(" ".join([str(question), *offers, *faults[:1] * alike])) from None
