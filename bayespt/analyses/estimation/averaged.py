"""Estimation across families: their posteriors, weighted by their evidence."""

from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.bayes_rows import BayesRows, Cells
from bayespt.analyses.estimation.bounds import bound_row, only_bounds
from bayespt.analyses.estimation.cautions import misfits
from bayespt.analyses.estimation.general import by_count
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.notes import note, sentence
from bayespt.targets import Power

HEEDED = 0.05
"""The weight from which a family's own one-sided bound stands, if it is the most cautious."""
_OWN_DRAWS = 4000


class AveragedAnalysis(Analysis):
    """One row, whose estimate is the median of the mixture, with each family's own answer."""

    test = "posterior"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        if isinstance(request.target, Power):
            raise DataError(sentence("average_needs_life"))
        self._bayes = BayesRows(self)
        self._counted = None if request.problem.priors else by_count(request)
        if self._counted is not None:
            self.test = self._counted.test

    def default_bases(self) -> list[str]:
        return ["bayes"]

    def default_rules(self, bases: list[str]) -> list[str]:
        return []

    def row(self, base: str) -> Row:
        if base not in ("bayes", "median"):
            raise NoEstimateError(sentence("average_only_bayes"))
        return self._row

    @cached_property
    @with_limits
    def _row(self) -> Row:
        request, bayes = self.request, self._bayes
        if only_bounds(request.problem):
            return bound_row(self)
        if self._counted is not None:
            return self._same_in_all(self._counted.row("mle"))
        posterior = bayes.posterior
        blocks = [
            (prefix, block)
            for prefix, block, group in zip(
                request.problem.prefixes, posterior.blocks, request.problem.groups, strict=True
            )
            if group.rivals
        ]
        names = list(dict.fromkeys(name for _, block in blocks for name in block.families))
        self.coords["family"] = names
        weights = floats([[block.weight_of(name) for name in names] for _, block in blocks])
        for (prefix, _), own_weights in zip(blocks, weights, strict=True):
            self.variables[f"{prefix}weight"] = ("family", own_weights)
        own = np.stack(
            [Cells(request, posterior.given(n), _OWN_DRAWS).quantiles(bayes.shares) for n in names]
        )
        for name, values in zip(("lower", "estimate", "upper"), own.swapaxes(0, 1), strict=True):
            self.variables[f"family_{name}"] = (("family", *request.dims), values)
        links = np.clip(request.target.link(own), *request.target.span)
        near = request.target.unlink(np.tensordot(weights.mean(axis=0), links, 1))
        lower, median, upper = bayes.cells.quantiles(bayes.shares, near)
        notes = [*posterior.notes, *bayes.cells.notes, note("average_median")]
        if not all(request.tails):
            heeded = own[weights.max(axis=0) >= HEEDED]
            lower = np.minimum(lower, heeded[:, 0].min(axis=0))
            upper = np.maximum(upper, heeded[:, 2].max(axis=0))
            notes.append(note("cautious_bound", least=HEEDED))
        if request.tails.above and np.isinf(upper).any():
            notes.append(note("posterior_infinite"))
        if request.cautions:
            notes += misfits(request.problem, posterior, request.seed)
        return Row(median, lower, upper, "credible", tuple(notes))

    def _same_in_all(self, row: Row) -> Row:
        """The row of data that cannot tell the families apart, and give one answer in them all."""
        request, rivals = self.request, self.request.problem.groups[0].rivals
        assert rivals is not None
        self.coords["family"] = names = [member.name for member in rivals.members]
        self.variables["weight"] = ("family", np.full(len(names), 1 / len(names)))
        for end in ("lower", "estimate", "upper"):
            values = np.broadcast_to(getattr(row, end), (len(names), *request.shape))
            self.variables[f"family_{end}"] = (("family", *request.dims), values.copy())
        return row

    def p_value(self) -> Array:
        """Twice the smaller posterior tail, so that it agrees with the two-sided interval."""
        if only_bounds(self.request.problem):
            self.notes.append(note("no_p_value", error="There is only a bound."))
            return np.full(self.request.shape, np.nan)
        if self._counted is not None:
            return self._counted.p_value()
        below = self._bayes.cells.cdf(floats(self.request.guess))
        return floats(2 * np.minimum(below, 1 - below))
