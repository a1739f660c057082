"""`predict_unit`: what a fleet says about one more unit of its kind."""

from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.confidence import Tails
from bayespt.exact.quantities import quantity_of
from bayespt.inference.fleets import intervals
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.mixture import Mixture
from bayespt.inference.fleets.units import fleet_family
from bayespt.inference.problem import Problem, checked_target
from bayespt.notes import note
from bayespt.results import Grid, attributes
from bayespt.samples import Fleet
from bayespt.targets import LifeTarget, Target


def predict_unit(
    fleet: Fleet,
    family: Any = "exponential",
    target: Target | None = None,
    *,
    level: float = 0.95,
    side: str = "both",
    nu: float | None = None,
    shape_priors: Any = None,
) -> xr.Dataset:
    """The target of a new unit that has not run yet, with a prediction interval.

    The new θ comes from the fleet's inverted gamma, averaged over the hierarchical posterior of
    mu, nu and any shared shape. The interval so carries both the spread between units and the
    error in estimating it. The unit has to be like the others, and not chosen for its record.

    Returns:
        `estimate`, `lower` and `upper` over the target's sequences. For R(t) the estimate is the
        mean, which is the chance that the new unit survives to t. So it is for demands. For any
        other target it is the median, since the mean of θ and that of the rate are both infinite.

    >>> import bayespt as bp
    >>> new = bp.predict_unit(bp.datasets.pumps(), target=bp.Reliability(1))
    >>> [round(float(new[name]), 2) for name in ("estimate", "lower", "upper")]
    [0.61, 0.03, 1.0]
    """
    if not isinstance(fleet, Fleet):
        raise DataError(
            f"predict_unit needs a bp.Fleet of similar units, not {type(fleet).__name__}. For "
            "what one sample's own unit will do next, use bp.predict_failures."
        )
    problem = Problem.of(fleet, family)
    family = fleet_family(problem.family)
    target = checked_target(fleet, target)
    level = arguments.single("level", level, arguments.probability)
    nu = None if nu is None else arguments.single("nu", nu, arguments.positive)
    tails = Tails.of(level, side)
    grid = Grid.of(target.arguments)
    laid_out = target.given(**grid.arrays)
    assert isinstance(laid_out, LifeTarget)
    if not (family.free or fleet.on_demand):
        quantity_of(laid_out, family)  # refuses a time at which no unit can fail
    try:
        hierarchy = Hierarchy(fleet, family, shape_priors, nu)
        mixture = Mixture(hierarchy.nodes, hierarchy.units.untried())
    except NoEstimateError as error:
        raise NoEstimateError(f"There is no prediction: {error}") from None
    found = np.empty((4, *grid.shape))
    for index in np.ndindex(grid.shape):
        cell = laid_out.cell(grid.shape, index)
        bounds = intervals.bounds(hierarchy, mixture.units, cell, tails)
        found[:, *index] = np.concatenate([*mixture.estimate(cell), *bounds])
    if np.isnan(found).any():
        raise NoEstimateError(
            f"There is no prediction: a new unit's θ is so uncertain that its {target.label} "
            "cannot be computed. Predict R(t), or fix nu."
        )
    estimate, median, lower, upper = found
    notes = [
        note("new_unit_median") if median.any() else note("new_unit_mean"),
        *intervals.notes(hierarchy),
    ]
    columns = {"estimate": estimate, "lower": lower, "upper": upper}
    attrs = problem.described(target) | {"level": level, "side": side}
    return xr.Dataset(
        {name: grid.label(values) for name, values in columns.items()},
        coords=grid.coords,
        attrs=attributes("predict_unit", notes, **attrs),
    )
