"""`sensitivity`: the Bayes answer over a grid of priors."""

from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.sensitivity import demands, priors, verdict
from bayespt.analyses.sensitivity.cells import Inquiry, evaluate
from bayespt.errors import DataError
from bayespt.exact.confidence import Tails
from bayespt.families import Family
from bayespt.inference.posteriors.prior_checks import CONFLICT
from bayespt.inference.problem import Problem, checked_target
from bayespt.notes import note, sentence
from bayespt.priors import InvertedGamma
from bayespt.results import Grid, as_axis, attributes
from bayespt.samples import Data, unit_axis
from bayespt.targets import Target

MOST_CELLS = 5_000_000
MOST_INTEGRALS = 20_000


def sensitivity(
    data: Data,
    family: Any = "exponential",
    target: Target | None = None,
    *,
    mu: Any = None,
    nu: Any = None,
    threshold: float | None = None,
    prior_mean: Any = None,
    prior_strength: Any = None,
    at: float | None = None,
    meets: str | None = None,
    level: float = 0.95,
    side: str = "both",
    shape_priors: Any = None,
    doubt: float | None = None,
) -> xr.Dataset:
    """The Bayes estimate under each prior of a grid.

    Args:
        data: A sample; or a `Fleet` or a `Pair`, whose members all get the same prior.
        family: A name or a `family(...)`.
        target: What to estimate. The default is θ, or P for a `Pair`.
        mu: With `nu`, the scales and shapes of the priors.
        nu: See `mu`.
        threshold: A requirement on the target. It is met when its probability reaches `level`.
        prior_mean: With `prior_strength`, another way to span the grid: the mean of θ, and the
            worth in failures (nu). Left out, they span a wide range around the data. For demands
            the priors are betas, with this mean failure probability and with `a` as their worth.
        prior_strength: See `prior_mean`.
        at: The time at which the priors are anchored, as in `InvertedGamma`.
        meets: Whether the target has to be "above" or "below" the threshold. By default a failure
            rate has to be below, and everything else above.
        level: The level of the intervals and of the decision.
        side: "both", or "lower" or "upper" for a one-sided bound.
        shape_priors: Frozen SciPy distributions for the free parameters.
        doubt: Makes each prior `robust` with this doubt, and adds the `prior_weight` that it kept.

    Returns:
        Over the grid: `estimate`, `lower`, `upper`, `log_marginal` (up to a constant),
        `prior_p_value` and `plausible`. Over the plausible priors: the `least` and the `greatest`
        estimate. With a threshold: its `probability`, whether that `meets` the level, whether the
        decision `flips`, and where (`flip_at`). The empirical-Bayes point: `eb_mu` and `eb_nu`,
        or for demands `eb_a`, `eb_b` and `eb_mean`.

    >>> import bayespt as bp
    >>> result = sensitivity(bp.Records([2, 5, 9, 14]), mu=[4, 10], nu=[3, 5])
    >>> round(float(result.estimate.sel(mu=4, nu=3)), 6)
    3.0
    """
    problem = Problem.of(data, family, None, shape_priors)
    target = checked_target(data, target)
    level = arguments.single("level", level, arguments.probability)
    if threshold is not None:
        threshold = arguments.single("threshold", threshold, target.check)
    if doubt is not None:
        doubt = arguments.single("doubt", doubt, arguments.positive)
        if unit_axis(data):
            raise DataError(sentence("robust_fleet"))
    question = Inquiry(problem, Tails.of(level, side), threshold, doubt)
    span = {"mu": mu, "nu": nu, "prior_mean": prior_mean, "prior_strength": prior_strength}
    if data.on_demand:
        axes = demands.axes(question, at=at, doubt=doubt, **span)
    else:
        axes, at = priors.axes(question, at, **span)
    scale, weight = axes
    grid, prior_grid = Grid.of(axes | target.arguments), Grid.of(axes)
    _check_size(problem, grid.behind(unit_axis(data)))
    flat = {name: np.broadcast_to(v, grid.shape).ravel() for name, v in grid.arrays.items()}
    said: tuple[str, ...]
    cells = target.given(**{k: flat[k] for k in target.arguments})
    if data.on_demand:
        columns, said = demands.evaluate(question, flat[scale], flat[weight], cells), ()
        p_values, best = columns["prior_p_value"], demands.best_fit(question)
    else:
        scales = flat[scale] * (1 if scale == "mu" else flat[weight] - 1)
        prior = InvertedGamma(mu=scales, nu=flat[weight], at=at)
        columns, said = evaluate(question, prior, cells)
        p_values = priors.p_values(question, prior, columns["log_marginal"])
        best = priors.best_fit(question, at)
    notes = [*said, note("grid_prior_worth", weight=weight.removeprefix("prior_"))]

    finite = np.isfinite(columns["mean"]).all()
    if not finite:
        notes.append(note("grid_medians"))
    if isinstance(problem.family, Family) and problem.family.free and at is None:
        notes.append(note("grid_unanchored"))
    answers = {"estimate": columns["mean" if finite else "median"]}
    answers |= {name: columns[name] for name in ("lower", "upper")}
    if threshold is not None:
        meets = verdict.direction(target, meets)
        answers["probability"] = 1 - columns["below"] if meets == "above" else columns["below"]
    checks = {"log_marginal": columns["log_marginal"], "prior_p_value": p_values}
    checks |= {name: columns[name] for name in ("prior_weight",) if name in columns}
    checks["plausible"] = p_values >= CONFLICT

    full = grid.behind(unit_axis(data))
    first = tuple(slice(None) if dim in prior_grid.dims else 0 for dim in grid.dims)
    variables: dict[str, Any] = {k: (full.dims, v.reshape(full.shape)) for k, v in answers.items()}
    variables |= {k: (prior_grid.dims, v.reshape(grid.shape)[first]) for k, v in checks.items()}
    attrs = problem.described(target) | {"level": level, "side": side, "at": at, "doubt": doubt}
    attrs |= {"threshold": threshold, "meets": meets if threshold is not None else None}
    result = xr.Dataset(variables | best, coords=full.coords)
    result.attrs = attributes("sensitivity", (), **attrs)
    over = list(prior_grid.dims)
    found = verdict.add_range(result, over) + verdict.beyond_the_grid(result, flat[weight])
    if threshold is not None:
        along = as_axis(scale, axes[scale]).astype(float).rename(scale)
        found += verdict.add_flip(result, over, along, f"{target.label} is {meets} {threshold:g}")
    return result.assign_attrs(notes=found + notes + problem.notes)


def _check_size(problem: Problem, grid: Grid) -> None:
    cells = int(np.prod(grid.shape, dtype=float))
    most = (
        MOST_INTEGRALS if problem.statistic is None and not problem.data.on_demand else MOST_CELLS
    )
    if cells > most:
        raise DataError(
            f"The grid has {cells:,} cells, and the limit is {most:,}. Use a coarser one."
        )
