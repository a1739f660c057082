"""What every prediction starts from."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from bayespt.analyses.estimation.averaged import HEEDED
from bayespt.analyses.trend import trend_of
from bayespt.arrays import Array
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import FamilyLike
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.posteriors.prior_checks import assess, prior_weights
from bayespt.inference.problem import Problem
from bayespt.notes import coded, note, sentence
from bayespt.results import attributes
from bayespt.samples import Fleet, Sample, as_sample
from bayespt.samples.base import Observed

_FAR = 1.5
"""Every prediction passes the oldest age seen. From this many times that age, it is a caution."""


def in_service(data: Any) -> Sample | Fleet:
    """The data, if they are of a kind whose units can be followed into the future."""
    if isinstance(data, Observed) and not isinstance(data, Sample | Fleet):
        raise DataError(sentence("forecast_kind", kind=type(data).__name__))
    return data if isinstance(data, Fleet) else as_sample(data, "data")


def default_family(data: Sample | Fleet) -> str:
    """The family that assumes least, of those that the data allow."""
    if data.exponential_only:
        return "exponential"
    return "auto" if isinstance(data, Sample) and not data.repairable else "weibull"


def heeded(weights: Array) -> Array:
    """The families of an average whose own one-sided bound stands, if it is the most cautious."""
    return np.asarray(weights >= HEEDED)


def beyond_the_data(data: Sample | Fleet, age: float) -> list[str]:
    """A caution if a prediction reaches this age, and no unit has come near it."""
    oldest = float(data.terms.ends.max())
    return [note("prediction_beyond", age=age, oldest=oldest)] if age > _FAR * oldest else []


def trend_cautions(problem: Problem) -> list[str]:
    """A caution if repairs are taken to come at a constant rate, and clearly do not."""
    return [*coded(trend_of(problem)[0], "trend_ignored")]


@contextmanager
def refusing() -> Iterator[None]:
    """Give the reason that there is no posterior a sentence to stand in."""
    try:
        yield
    except NoEstimateError as error:
        raise NoEstimateError(f"Nothing can be predicted: {error}") from None


def integrated(problem: Problem) -> tuple[ExactPosterior, list[str]]:
    """The posterior, and the notes on it and its priors."""
    with refusing():
        posterior = required_posterior(problem)
    notes = [*assess(problem)[0], *posterior.notes, *problem.notes, *trend_cautions(problem)]
    return posterior, notes + prior_weights(problem, posterior)[0]


def prepared(
    kind: str, data: Sample, family: FamilyLike, prior: Any, shape_priors: Any, **more: Any
) -> tuple[ExactPosterior, dict[str, Any]]:
    """The posterior, and the `attrs` of the result."""
    problem = Problem.of(data, family, prior, shape_priors, average=True)
    posterior, notes = integrated(problem)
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
