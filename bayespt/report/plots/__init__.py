"""Plots of results. Each takes an optional `ax` and returns matplotlib axes."""

from bayespt.report.plots.checks import probability
from bayespt.report.plots.estimates import forest, reliability
from bayespt.report.plots.fleets import shrinkage
from bayespt.report.plots.forecasts import forecast
from bayespt.report.plots.modes import modes
from bayespt.report.plots.plans import pass_chance, trade
from bayespt.report.plots.prior_map import sensitivity
from bayespt.report.plots.regression import life_stress, probability_by_level
from bayespt.report.plots.repairs import repairs
from bayespt.report.plots.risk import coverage, efficiency, length
from bayespt.report.plots.shape_priors import shape_sensitivity

__all__ = [
    "coverage",
    "efficiency",
    "forecast",
    "forest",
    "length",
    "life_stress",
    "modes",
    "pass_chance",
    "probability",
    "probability_by_level",
    "reliability",
    "repairs",
    "sensitivity",
    "shape_sensitivity",
    "shrinkage",
    "trade",
]
