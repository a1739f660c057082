"""What can be said without a failure or a prior on θ: a bound for each of some stated shapes."""

from dataclasses import replace

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.general import GeneralAnalysis
from bayespt.analyses.estimation.one_family import one_family
from bayespt.arrays import floats
from bayespt.families import as_family
from bayespt.inference.problem import Problem
from bayespt.notes import note

STATED_SHAPES = (0.5, 1.0, 2.0, 4.0)
"""Weibull shapes, from early failures to fast wear-out."""
_RANGE = np.linspace(0.05, 0.95, 13)
"""The shares of a prior on the shape at which the bound is taken: its central 90%."""


def only_bounds(problem: Problem) -> bool:
    """Whether one sample bounds θ on one side only, and a range of shapes is all that is known."""
    group = problem.groups[0]
    if len(problem.groups) > 1 or problem.priors or len(group.family.free) != 1:
        return False
    return bool((group.rivals or group.shape_priors) and group.likelihood.one_sided)


def bound_row(analysis: Analysis) -> Row:
    """The most cautious of the confidence bounds. Its estimate is only the MLE's limit."""
    request, group = analysis.request, analysis.request.problem.groups[0]
    family, values = as_family("weibull"), floats(STATED_SHAPES)
    if prior := next(iter(group.shape_priors.values()), None):
        family, values = group.family, prior.isf((1 - _RANGE) * prior.sf(0))
    (name,) = family.free
    known = (Problem.of(group.data, family.given(**{name: float(value)})) for value in values)
    rows = [one_family(replace(request, problem=each)).row("mle") for each in known]
    lower, upper = (
        np.stack([np.broadcast_to(getattr(row, end), request.shape) for row in rows])
        for end in ("lower", "upper")
    )
    analysis.coords["shape"] = values
    analysis.variables["shape_lower"] = (("shape", *request.dims), lower)
    analysis.variables["shape_upper"] = (("shape", *request.dims), upper)
    cause = (
        "Every unit had failed by its first inspection"
        if group.data.n_failed
        else "Nothing has failed"
    )
    said = note(
        "only_a_bound", cause=cause, family=family.name, name=name, low=values[0], high=values[-1]
    )
    return Row(rows[0].estimate, lower.min(axis=0), upper.max(axis=0), "bound", (said,))


class RangeAnalysis(GeneralAnalysis):
    """A family whose shape is known within a range, and data that give only a bound."""

    def default_bases(self) -> list[str]:
        return ["bayes"]

    def row(self, base: str) -> Row:
        return bound_row(self) if base in ("bayes", "median") else super().row(base)
