"""Which analysis a problem gets."""

from bayespt.analyses.estimation.analysis import Analysis
from bayespt.analyses.estimation.fleet import FleetAnalysis
from bayespt.analyses.estimation.general import GeneralAnalysis
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.estimation.sufficient import SufficientAnalysis
from bayespt.errors import DataError
from bayespt.inference.posteriors.prior_checks import assess
from bayespt.notes import sentence
from bayespt.samples import Fleet


def analysis_of(request: Request) -> Analysis:
    """The most exact analysis that the data and the family allow."""
    analysis: Analysis
    problem = request.problem
    if isinstance(request.data, Fleet):
        analysis = FleetAnalysis(request)
    elif (statistic := problem.statistic) is not None:
        analysis = SufficientAnalysis(request, statistic)
    else:
        analysis = GeneralAnalysis(request)
    analysis.notes += problem.notes
    if problem.priors is not None:
        notes, variables = assess(problem)
        analysis.notes += notes
        analysis.variables |= variables
    elif any(group.shape_priors for group in problem.groups) and not isinstance(
        request.data, Fleet
    ):
        raise DataError(sentence("shape_priors_alone"))
    return analysis
