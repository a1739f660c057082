"""`plan_test`: the units or the duration that demonstrate a requirement."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from bayespt import arguments
from bayespt.analyses.planning.demonstration import Demonstration
from bayespt.analyses.planning.shapes import Shapes
from bayespt.analyses.planning.sizes import Plans, curve_of
from bayespt.arrays import Array, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import LifeFamily, as_family
from bayespt.notes import note, sentence
from bayespt.priors import Beta, InvertedGamma, Prior
from bayespt.results import Grid, attributes
from bayespt.samples.demands import ONE_DEMAND
from bayespt.targets import (
    MTBF,
    FailureProbability,
    LifeTarget,
    Quantile,
    Reliability,
    Target,
    as_target,
)

MOST_ALLOWED = 1000
MOST_UNITS = 1e12
_TRADE = 14
_HOPELESS = 0.01
"""An assurance below this says that the prior all but rules out a pass."""


@with_limits
def plan_test(
    target: Target,
    requirement: float,
    *,
    family: Any = "exponential",
    duration: Any = None,
    units: Any = None,
    allowed: Any = 0,
    level: float = 0.9,
    prior: Any = None,
    shape_range: tuple[float, float] | None = None,
    replaced: bool = False,
    true_value: Any = None,
) -> xr.Dataset:
    """The smallest test that demonstrates a requirement if at most `allowed` units fail.

    Without a prior, a product exactly at the requirement passes with chance at most 1 - `level`.
    With one, the requirement holds with chance `level` given a pass. Give the `duration` or the
    `units`, and the other is found. They and `allowed` may be sequences, which become dimensions.

    Args:
        target: R(t), a quantile, the mean life, a rate or a failure probability.
        requirement: Its least acceptable value, or for a rate or a failure probability the most.
        family: With its parameters given, but for one that `shape_range` bounds.
        duration: How long each unit runs. By default the age in a requirement on R(t) or a B-life.
        units: How many are tested. For a failure probability they are demands, and always found.
        allowed: The most failures with which the test is passed.
        level: The confidence.
        prior: An `InvertedGamma` or a `Beta`, robust or not. A robust prior has to give the level
            after exactly `allowed` failures, and does not count towards a test without any.
        shape_range: The least and the greatest value of the free parameter. The plan is for the
            worst, and each chance is the least favourable in the range.
        replaced: Whether failed units are replaced at once. It needs the exponential family.
        true_value: Values of the target for `pass_chance`. By default, a whole curve.

    Returns:
        `units` and `duration`; `consumer_risk`, the chance that a product just short of the
        requirement passes; `pass_chance` over `true_value`; and `trade_duration`, the duration
        for other numbers of `trade_units`. A prior adds `assurance`, the chance of passing, and
        the `classical_units` and `classical_duration` of the plan without it. A range adds
        `worst_shape` and `best_pass_chance`. Read ``attrs["notes"]``.

    >>> import bayespt as bp
    >>> int(bp.plan_test(bp.Reliability(1000), 0.9).units)
    22
    >>> wear = bp.family("weibull", shape=2)
    >>> plans = bp.plan_test(bp.Reliability(1000), 0.9, family=wear, duration=1500, allowed=[0, 1])
    >>> plans.units.values
    array([10, 17])
    """
    target, family = as_target(target), as_family(family)
    if not isinstance(target, LifeTarget) or any(map(np.ndim, target.arguments.values())):
        raise DataError(sentence("plan_one_target"))
    if isinstance(target, MTBF) and target.t is None:
        raise DataError(sentence("plan_mtbf"))
    requirement = arguments.single("requirement", requirement, target.check)
    level = arguments.single("level", level, arguments.probability)
    on_demand, described = isinstance(target, FailureProbability), str(family)
    if (on_demand or replaced) and family.name != "exponential":
        raise DataError(sentence("plan_exponential", family=family.name))
    fixed, values = _given(target, requirement, duration, units, replaced)
    grid = _grid(allowed=allowed, **{fixed: values})
    flat = {name: np.broadcast_to(a, grid.shape).ravel() for name, a in grid.arrays.items()}
    # At the age of a requirement on R(t), the failures are binomial whatever the shape.
    at_age = isinstance(target, Reliability) and bool(np.all(flat.get("duration") == target.t))
    if any_shape := bool(at_age and family.free and shape_range is None and prior is None):
        family = as_family("exponential")
    shapes = Shapes.of(family, shape_range)
    prior = None if prior is None else _checked_prior(prior, on_demand, family)
    test = Demonstration(target, requirement, family, level, flat["allowed"], replaced, prior)

    plans = _solved(test, shapes, fixed, flat[fixed])
    classical = plans if prior is None else _solved(test.classical, shapes, fixed, flat[fixed])
    columns = _columns(plans, classical)
    variables: dict[str, Any] = {n: grid.label(a.reshape(grid.shape)) for n, a in columns.items()}
    del variables[fixed]
    coords = {name: _coordinate(name, values, grid) for name, values in grid.arrays.items()}
    truths = curve_of(test, plans, classical) if true_value is None else true_value
    curve = Grid.of({"true_value": target.check("true_value", truths)})
    truths = curve.arrays["true_value"]
    coords["true_value"] = truths
    names = ["pass_chance", "best_pass_chance"][: 1 + bool(shapes.name)]
    for name, chances in zip(names, plans.passing(truths.ravel()), strict=False):
        variables[name] = grid.dims + curve.dims, chances.reshape(grid.shape + curve.shape)
    if not (on_demand or any_shape):
        coords["trade_units"], variables["trade_duration"] = _trade(plans, classical, grid)
    attrs = attributes(
        "plan_test",
        _notes(plans, classical, fixed, on_demand or (at_age and not replaced)),
        target=target.label,
        requirement=requirement,
        bound="at least" if target.increasing(family) == family.rising else "at most",
        level=level,
        family=None if on_demand else described,
        shape_range=None if shapes.name is None else [shapes.low, shapes.high],
        prior=None if prior is None else str(prior),
        tested="demands" if on_demand else "replaced units" if replaced else "units",
        solved_for="units" if fixed == "duration" else "duration",
    )
    return xr.Dataset(variables, coords, attrs)


def _given(
    target: Target, requirement: float, duration: Any, units: Any, replaced: bool
) -> tuple[str, Any]:
    """Which of the duration and the units is given, and its value."""
    if isinstance(target, FailureProbability):
        if duration is not None or units is not None or replaced:
            raise DataError(sentence("plan_demands"))
        return "duration", ONE_DEMAND
    if duration is None and units is None and isinstance(target, Reliability | Quantile):
        return "duration", target.t if isinstance(target, Reliability) else requirement
    if (duration is None) == (units is None):
        raise DataError(sentence("plan_one_size"))
    return ("duration", duration) if units is None else ("units", units)


def _grid(**given: Any) -> Grid:
    checks = {"allowed": arguments.count, "units": arguments.whole, "duration": arguments.positive}
    numbers = {name: checks[name](name, values) for name, values in given.items()}
    for name, most in (("allowed", MOST_ALLOWED), ("units", MOST_UNITS)):
        if np.any(numbers.get(name, 0) > most):
            raise DataError(f"{name} may be at most {most:,.0f}.")
    return Grid.of(numbers)


def _coordinate(name: str, values: Array, grid: Grid) -> Array:
    values = values.ravel() if name in grid.dims else values.reshape(())
    return values if name == "duration" else values.astype(int)


def _checked_prior(prior: Any, on_demand: bool, family: LifeFamily) -> Prior:
    if getattr(prior, "attrs", {}).get("kind") == "empirical_bayes":
        raise DataError("To reuse an empirical-Bayes fit, give prior=bp.fitted_prior(result).")
    own = prior.parts[0][1] if isinstance(prior, Prior) else None
    if not isinstance(own, Beta if on_demand else InvertedGamma):
        raise DataError(sentence("plan_prior", prior=prior))
    if isinstance(own, InvertedGamma):
        for name in ("mu", "nu"):
            arguments.single(name, getattr(own, name), arguments.positive)
        if family.free and own.at is None:
            raise DataError(sentence("plan_anchor", name=family.free[0]))
        own.check_anchor(family)
    assert isinstance(prior, Prior)
    return prior


def _solved(test: Demonstration, shapes: Shapes, fixed: str, given: Array) -> Plans:
    """The plans, or a refusal that says why there is none."""
    claim = {"label": test.target.label, "requirement": test.requirement}
    if not np.isfinite(shapes.across(test, np.zeros(1)).marginal.log_theta).all():
        raise NoEstimateError(sentence("plan_unreachable", family=test.family, **claim))
    if fixed == "units" and np.any(given <= test.spare):
        raise NoEstimateError(sentence("plan_too_few"))
    plans = (Plans.numbering if fixed == "units" else Plans.lasting)(given, test, shapes)
    if np.any(beyond := ~((plans.units <= MOST_UNITS) & np.isfinite(plans.duration))):
        raise NoEstimateError(sentence("plan_none", fixed=fixed, given=given[beyond][0], **claim))
    return plans


def _columns(plans: Plans, classical: Plans) -> dict[str, Array]:
    columns = {
        "units": plans.units.astype(int),
        "duration": plans.duration,
        "consumer_risk": plans.consumer_risk,
    }
    if plans.shapes.name:
        columns["worst_shape"] = plans.shapes.value(plans.worst)
    if classical is not plans:
        columns["assurance"] = plans.assurance
        columns["classical_units"] = classical.units.astype(int)
        columns["classical_duration"] = classical.duration
    return columns


def _trade(plans: Plans, classical: Plans, grid: Grid) -> tuple[Array, tuple[Any, Array]]:
    """Numbers of units around those of the plans, and the duration that each takes."""
    own = np.append(plans.units[plans.needed], classical.units)
    fewest = max(plans.test.spare.max() + 1, own.min() / 10)
    counts = np.unique(np.geomspace(fewest, max(10 * own.max(), fewest), _TRADE).round())
    allowed, units = np.meshgrid(grid.arrays["allowed"], counts, indexing="ij")
    test = replace(plans.test, allowed=allowed.ravel())
    durations = Plans.numbering(units.ravel(), test, plans.shapes).duration.reshape(units.shape)
    if "allowed" in grid.dims:
        return counts.astype(int), (("allowed", "trade_units"), durations)
    return counts.astype(int), ("trade_units", durations[0])


def _notes(plans: Plans, classical: Plans, fixed: str, at_age: bool) -> Iterator[str]:
    test, shapes = plans.test, plans.shapes
    if not plans.needed.all():
        yield note("plan_prior_alone", chance=plans.prior_chance)
    elif test.prior is not None:
        size = "units" if fixed == "duration" else "duration"
        if np.any(getattr(plans, size) > getattr(classical, size) * (1 + 1e-9)):
            yield note("plan_prior_costs")
        if (assurance := plans.assurance.min()) < _HOPELESS:
            yield note("plan_hopeless", assurance=assurance)
        if (risk := plans.consumer_risk.max()) > (1 - test.level) * (1 + 1e-9):
            yield note("plan_price", risk=risk, nominal=1 - test.level)
    if test.cautious:
        yield note("plan_robust")
        yield from [note("plan_robust_no_failures")] * bool(np.any(test.allowed == 0))
    if shapes.name:
        yield note("plan_range", name=shapes.name, low=shapes.low, high=shapes.high)
    elif not at_age:
        yield note("plan_family", family=test.family)
