"""Exact risk, coverage and the choice of alpha, over any grid of settings."""

from bayespt.analyses.grids.asymptotic import asymptotic_risk
from bayespt.analyses.grids.choices import choose_alpha, superiority
from bayespt.analyses.grids.intervals import coverage
from bayespt.analyses.grids.layout import MAX_CELLS
from bayespt.analyses.grids.risks import bayes_risk, risk

__all__ = [
    "MAX_CELLS",
    "asymptotic_risk",
    "bayes_risk",
    "choose_alpha",
    "coverage",
    "risk",
    "superiority",
]
