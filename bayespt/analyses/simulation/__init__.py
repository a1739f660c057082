"""Samples of any design, and the Monte Carlo risk of estimators that have no exact one."""

from bayespt.analyses.simulation.designs import Design
from bayespt.analyses.simulation.drawing import simulate
from bayespt.analyses.simulation.studies import study

__all__ = ["Design", "simulate", "study"]
