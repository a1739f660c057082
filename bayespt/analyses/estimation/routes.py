"""Which analysis a problem gets."""

from collections.abc import Callable

from bayespt.analyses.estimation.analysis import Analysis
from bayespt.analyses.estimation.averaged import AveragedAnalysis
from bayespt.analyses.estimation.bounds import RangeAnalysis, only_bounds
from bayespt.analyses.estimation.demands import DemandAnalysis
from bayespt.analyses.estimation.fleet import FleetAnalysis
from bayespt.analyses.estimation.fleet_demands import DemandFleetAnalysis
from bayespt.analyses.estimation.modes import ModesAnalysis
from bayespt.analyses.estimation.one_family import one_family
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.stages import TwoStageAnalysis
from bayespt.analyses.trend import trend_of
from bayespt.inference.posteriors.prior_checks import assess
from bayespt.samples import Fleet, Modes, TwoStage


def analysis_of(request: Request) -> Analysis:
    """The analysis that suits the data and the family, with what it has to say of the prior."""
    if isinstance(request.data, Modes):
        return ModesAnalysis(request, analysis_of)
    problem = request.problem
    route: Callable[[Request], Analysis] = one_family
    if isinstance(request.data, Fleet):
        route = DemandFleetAnalysis if request.data.on_demand else FleetAnalysis
    elif request.data.on_demand:
        route = DemandAnalysis
    elif isinstance(request.data, TwoStage):
        route = TwoStageAnalysis
    elif problem.averaged:
        route = AveragedAnalysis
    elif only_bounds(problem):
        route = RangeAnalysis
    analysis = route(request)
    trend_notes, trend = trend_of(problem)
    analysis.notes += problem.notes + trend_notes
    analysis.variables |= trend
    if problem.bayesian and not only_bounds(problem):
        notes, variables = assess(problem)
        analysis.notes += notes
        analysis.variables |= variables
    return analysis
