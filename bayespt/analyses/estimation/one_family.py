"""Which analysis a sample or a pair gets in one family."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.bayes_rows import BayesRows
from bayespt.analyses.estimation.general import GeneralAnalysis
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.sufficient import SufficientAnalysis

_BAYES = ("bayes", "median")


def one_family(request: Request) -> Analysis:
    """The most exact analysis that the data and the family allow."""
    problem = request.problem
    if problem.statistic is None:
        return GeneralAnalysis(request)
    kind = MixedAnalysis if problem.bayesian and not problem.conjugate else SufficientAnalysis
    return kind(request, problem.statistic)


class MixedAnalysis(SufficientAnalysis):
    """A sufficient statistic, under a prior that is not just an inverted gamma."""

    @cached_property
    def _bayes(self) -> BayesRows:
        return BayesRows(self)

    def default_bases(self) -> list[str]:
        return ["mle", "umvue", *_BAYES[: 1 if self.request.problem.priors else 2], "eb"]

    def row(self, base: str) -> Row:
        if base not in _BAYES:
            return super().row(base)
        row = self._bayes.row(base)
        return replace(row, notes=(*row.notes, *self._prior_price))

    def trial(self, base: str, row: Row) -> Any:
        return Analysis.trial(self, base, row) if base in _BAYES else super().trial(base, row)
