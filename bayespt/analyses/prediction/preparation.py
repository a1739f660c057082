"""What every prediction starts from."""

from typing import Any

import xarray as xr

from bayespt.errors import NoEstimateError
from bayespt.families import FamilyLike
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.posteriors.prior_checks import assess, prior_weights
from bayespt.inference.problem import Problem
from bayespt.results import attributes
from bayespt.samples import Sample


def prepared(
    kind: str, data: Sample, family: FamilyLike, prior: Any, shape_priors: Any, **more: Any
) -> tuple[ExactPosterior, dict[str, Any]]:
    """The posterior, and the `attrs` of the result."""
    problem = Problem.of(data, family, prior, shape_priors, average=True)
    try:
        posterior = required_posterior(problem)
    except NoEstimateError as error:
        raise NoEstimateError(f"Nothing can be predicted: {error}") from None
    notes = [*assess(problem)[0], *posterior.notes, *problem.notes]
    notes += prior_weights(problem, posterior)[0]
    return posterior, attributes(kind, notes, **problem.described(), **more)


def labelled(
    found: dict[str, Any], coords: dict[str, Any], posterior: ExactPosterior, attrs: dict[str, Any]
) -> xr.Dataset:
    """The result, with the `weight` of each family of an average, and that which a prior kept."""
    (block,) = posterior.blocks
    if len(block.families) > 1:
        coords = coords | {"family": block.families}
        found = found | {"weight": ("family", [block.weight_of(name) for name in block.families])}
    if len(block.problems) > len(block.families):
        found = found | {"prior_weight": block.kept(0).item()}
    return xr.Dataset(found, coords=coords, attrs=attrs)
