"""Plots of results. Each takes an optional `ax` and returns matplotlib axes."""

from bayespt.report.plots.checks import probability
from bayespt.report.plots.estimates import forest, reliability
from bayespt.report.plots.fleets import shrinkage
from bayespt.report.plots.modes import modes
from bayespt.report.plots.plans import pass_chance, trade
from bayespt.report.plots.prior_map import sensitivity
from bayespt.report.plots.repairs import repairs
from bayespt.report.plots.risk import coverage, efficiency, length

__all__ = [
    "coverage",
    "efficiency",
    "forest",
    "length",
    "modes",
    "pass_chance",
    "probability",
    "reliability",
    "repairs",
    "sensitivity",
    "shrinkage",
    "trade",
]
