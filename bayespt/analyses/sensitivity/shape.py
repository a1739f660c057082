"""`shape_sensitivity`: the Bayes answer over a grid of priors on the shape."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special, stats

from bayespt import arguments
from bayespt.analyses.estimation.bounds import STATED_SHAPES, only_bounds
from bayespt.analyses.sensitivity import verdict
from bayespt.arrays import Array, floats
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.confidence import Tails
from bayespt.families import LifeFamily, as_averaged
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.posteriors.prior_checks import CONFLICT, assess
from bayespt.inference.posteriors.summaries import summarise
from bayespt.inference.problem import Problem, checked_target
from bayespt.notes import note, sentence
from bayespt.priors import shapes
from bayespt.results import Grid, as_axis, attributes
from bayespt.samples import Sample, as_sample
from bayespt.targets import Power, Target

_MASS = 0.9
_MEDIANS = 9
_MOST_PRIORS = 1000


def shape_sensitivity(
    data: Sample,
    family: Any,
    target: Target,
    *,
    shape_range: tuple[float, float] | None = None,
    prior_median: Any = None,
    prior_factor: Any = None,
    prior: Any = None,
    threshold: float | None = None,
    meets: str | None = None,
    level: float = 0.95,
    side: str = "both",
) -> xr.Dataset:
    """The Bayes estimate under each of a grid of lognormal priors on the one free parameter.

    Args:
        data: One sample.
        family: A family with one free parameter, such as "weibull".
        target: What to estimate.
        shape_range: A range that is 90% sure to hold the parameter. The grid moves its middle as
            far as either end, and takes it as it is, twice as wide, and shrunk to a point. By
            default it is that of a Weibull shape from 0.5 to 4.
        prior_median: Your own medians for the priors.
        prior_factor: Your own widths: each prior is 90% sure to within this factor of its median.
            A factor of 1 takes the parameter as known.
        prior: The prior on θ, which stays the same throughout. By default there is none.
        threshold: A requirement on the target. It is met when its probability reaches `level`.
        meets: Whether the target has to be "above" or "below" it, as in `sensitivity`.
        level: The level of the intervals and of the decision.
        side: "both", or "lower" or "upper" for a one-sided bound.

    Returns:
        Over the grid: the posterior median as `estimate`, `lower`, `upper`, `log_marginal` and
        `plausible`. The `least` and `greatest` estimate and the verdict on a threshold are as in
        `sensitivity`.

    >>> import bayespt as bp
    >>> data, b10 = bp.TypeII([61, 140, 305, 420, 511], n=12), bp.Quantile(0.1)
    >>> result = shape_sensitivity(data, "weibull", b10, prior_median=[1, 2], prior_factor=1)
    >>> result.estimate.values.round().tolist()
    [113.0, 232.0]
    """
    data = as_sample(data, "data")
    if as_averaged(family):
        raise DataError(sentence("shape_grid_average"))
    family = Problem.of(data, family).family
    if len(family.free) != 1:
        raise DataError(sentence("shape_grid_free", family=family, count=len(family.free)))
    (name,), target = family.free, checked_target(data, target)
    if isinstance(target, Power):
        raise DataError(sentence("shape_grid_target", name=name))
    tails = Tails.of(level := arguments.single("level", level, arguments.probability), side)
    if threshold is not None:
        threshold = arguments.single("threshold", threshold, target.check)
        meets = verdict.direction(target, meets)
    axes = _axes(family, shape_range, prior_median, prior_factor)
    priors, own = Grid.of(axes), Grid.of(target.arguments)
    if np.prod(priors.shape) > _MOST_PRIORS:
        raise DataError(f"The grid has over {_MOST_PRIORS:,} priors. Use a coarser one.")
    cells = target.given(**{k: own.label(v)[1].ravel() for k, v in own.arrays.items()})
    vague = Problem.of(data, family, prior, shapes.resolve(data, family))
    if only_bounds(vague):
        raise NoEstimateError(sentence("shape_grid_only_bounds"))

    notes: list[str] = []
    evidence, answers = [], []
    for factor, median in np.broadcast(*priors.arrays.values()):
        if factor == 1:
            problem = Problem.of(data, family.given(**{name: float(median)}), prior)
        else:
            spread = np.log(factor) / special.ndtri((1 + _MASS) / 2)
            problem = Problem.of(data, family, prior, {name: stats.lognorm(spread, scale=median)})
        posterior = _posterior(problem)
        summary = summarise(posterior, cells)
        below = [] if threshold is None else [summary.cdf(threshold)]
        answers.append([*summary.quantiles((0.5, tails.below, 1 - tails.above)), *below])
        evidence.append(_log_marginal(posterior))
        notes += posterior.notes

    columns = np.moveaxis(floats(answers), 1, 0).reshape(-1, *priors.shape, *own.shape)
    if threshold is not None and meets == "above":
        columns[-1] = 1 - columns[-1]
    names = ("estimate", "lower", "upper", "probability")
    variables = {k: (priors.dims + own.dims, v) for k, v in zip(names, columns, strict=False)}
    logs = floats(evidence).reshape(priors.shape)
    shortfall = max(logs.max(), _log_marginal(_posterior(vague))) - logs
    variables["log_marginal"] = priors.dims, logs
    variables["plausible"] = priors.dims, 2 * shortfall <= stats.chi2.isf(CONFLICT, 1)
    attrs = vague.described(target) | {"parameter": name, "level": level, "side": side}
    attrs |= {"threshold": threshold, "meets": meets if threshold is not None else None}
    coords = {key: value for key, value in axes.items() if not np.ndim(value)}
    result = xr.Dataset(variables, coords=coords | priors.coords | own.coords)
    result.attrs = attributes("shape_sensitivity", (), **attrs)
    found = verdict.add_range(result, list(priors.dims))
    if threshold is not None:
        along = as_axis("prior_median", axes["prior_median"]).astype(float).rename("prior_median")
        claim = f"{target.label} is {meets} {threshold:g}"
        found += verdict.add_flip(result, list(priors.dims), along, claim)
    notes += [note("shape_grid", name=name), *assess(vague)[0], *vague.notes]
    return result.assign_attrs(notes=list(dict.fromkeys(found + notes)))


def _axes(family: LifeFamily, ends: Any, median: Any, factor: Any) -> dict[str, Any]:
    if ends is None:
        if family.free_parameters[0].time_power and (median is None or factor is None):
            raise DataError(sentence("shape_grid_needs_range", name=family.free[0]))
        ends = np.sort(floats(STATED_SHAPES)[[0, -1]] ** -(family.spread_power or -1))
    ends = arguments.positive("shape_range", ends)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise DataError("shape_range takes two numbers, the lower first.")
    if median is None:
        median = np.unique(_rounded(np.geomspace(ends[0], ends[1], _MEDIANS)))
    if factor is None:
        factor = np.unique(_rounded((ends[1] / ends[0]) ** floats([0, 0.5, 1])))
    arguments.positive("prior_median", median)
    arguments.require("prior_factor", factor, lambda x: x >= 1, "at least 1")
    return {"prior_factor": factor, "prior_median": median}


def _rounded(values: Array) -> Array:
    return floats([f"{value:.3g}" for value in values])


def _posterior(problem: Problem) -> ExactPosterior:
    try:
        return required_posterior(problem, quick=True)
    except NoEstimateError as error:
        raise NoEstimateError(f"There is no study of the shape: {error}") from None


def _log_marginal(posterior: ExactPosterior) -> float:
    return float(special.logsumexp(posterior.blocks[0].log_evidence))
