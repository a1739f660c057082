"""What every prediction starts from."""

from typing import Any

from bayespt.errors import NoEstimateError
from bayespt.families import FamilyLike
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.posteriors.prior_checks import assess
from bayespt.inference.problem import Problem
from bayespt.results import attributes
from bayespt.samples import Sample


def prepared(
    kind: str, data: Sample, family: FamilyLike, prior: Any, shape_priors: Any, **more: Any
) -> tuple[ExactPosterior, dict[str, Any]]:
    """The posterior, and the `attrs` of the result."""
    problem = Problem.of(data, family, prior, shape_priors)
    try:
        posterior = required_posterior(problem)
    except NoEstimateError as error:
        raise NoEstimateError(f"Nothing can be predicted: {error}") from None
    notes = [*assess(problem)[0], *posterior.notes, *problem.notes]
    return posterior, attributes(kind, notes, **problem.described(), **more)
