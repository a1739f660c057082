"""The empirical-Bayes fit of one fleet, with the parameter of G that its units share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.bayes.fleets.marginal import BestPrior
from bayespt.bayes.fleets.units import NO_FAILURES, Units, shared_coordinate
from bayespt.bayes.integral import Coordinate
from bayespt.errors import NoEstimateError
from bayespt.families import Family
from bayespt.likelihood import totals
from bayespt.numerics.peaks import maximise
from bayespt.samples import Fleet

_STEP = 0.5
_HOPELESS = 60.0  # a log likelihood this far below the best ends a walk


@dataclass(frozen=True)
class FleetFit:
    """The maximum of the marginal likelihood."""

    units: Units
    value: float
    """The free parameter, or NaN if there is none."""
    peak: BestPrior
    fixed_nu: bool

    @property
    def family(self) -> Family:
        return self.units.family_at(self.value)

    @cached_property
    def log_totals(self) -> Array:
        return self.units.log_totals(self.value)

    @property
    def shrinkage(self) -> Array:
        """μ/(μ + S): the weight of the fleet's mean in each unit's rate."""
        return floats(special.expit(self.peak.log_mu - self.log_totals))

    @property
    @with_limits
    def scalars(self) -> dict[str, float | bool]:
        """The fit by name."""
        return {
            "mu": float(np.exp(self.peak.log_mu)),
            "nu": float(self.peak.nu),
            "at_boundary": bool(self.peak.at_boundary),
            **dict.fromkeys(self.units.family.free, self.value),
        }

    @property
    def notes(self) -> list[str]:
        """What the fitted prior is worth."""
        units, nu = self.units, float(self.peak.nu)
        if len(units) == 1 and self.fixed_nu:
            note = "The prior is fitted to this same sample, so it adds no information to it."
        elif len(units) == 1:
            note = (
                "One sample cannot tell how much units differ, so empirical Bayes equals the MLE "
                "here. Add similar units as a Fleet, or fix nu."
            )
        elif self.peak.at_boundary:
            note = (
                "The units differ no more than chance would make them, so empirical Bayes pools "
                "them fully, and mu and nu are infinite. That does not prove the units alike: the "
                "hierarchical intervals allow for differences that these data cannot show."
            )
        else:
            note = (
                f"The prior fitted to the fleet is worth {nu:.3g} failure{'s' * (nu != 1)}"
                f"{', as nu was fixed' * self.fixed_nu}, beside {units.events.mean():.3g} a unit "
                "in the data."
            )
        shared = [
            f"All units share one {name}, fitted together with the prior: {self.value:.4g}."
            for name in units.family.free
            if len(units) > 1
        ]
        return [note, *shared]


def fit_fleet(fleet: Fleet, units: Units, nu: float | None) -> FleetFit:
    """The global maximum. The message of a refusal follows "There is no ... estimate: "."""
    if not units.events.any():
        raise NoEstimateError(NO_FAILURES)
    value = np.nan
    if (coordinate := shared_coordinate(fleet, units.family, None)) is not None:
        value = best_value(units, coordinate, lambda x, rough: height(units, x, nu, rough))
        totals(fleet, units.family_at(value))  # a threshold can leave a unit no time at risk
    return FleetFit(units, value, units.marginal(value).peak(nu), nu is not None)


@with_limits
def height(units: Units, value: float, nu: float | None, rough: bool) -> float:
    """The log marginal likelihood at a value of the free parameter, maximised over the prior."""
    marginal = units.marginal(value)
    if rough and nu is None and len(units) <= 50:
        # So few units give a broad profile, and its scan comes within 1 of the peak.
        top = marginal.pooled.item() + marginal.profile(marginal.scan).max()
    else:
        top = marginal.peak(nu).log_marginal
    found = float(top + units.log_jacobian(value))
    return found if np.isfinite(found) else -np.inf


def walk(function: Callable[[float], float], coordinate: Coordinate) -> tuple[Array, Array]:
    """Points and values of a function, out from the prior's middle until it has fallen away."""
    middle, reach = coordinate.middle, 20.0 if np.isinf(coordinate.high) else 30.0
    seen = {middle: function(middle)}
    for sign in (1, -1):
        offset = 0.0
        while offset < reach:
            offset += max(_STEP, offset / 4)
            seen[middle + sign * offset] = last = function(middle + sign * offset)
            if last < max(seen.values()) - _HOPELESS:
                break
    points = np.sort(list(seen))
    return points, floats([seen[point] for point in points])


@with_limits
def best_value(
    units: Units, coordinate: Coordinate, function: Callable[[float, bool], float]
) -> float:
    """The free parameter at the maximum of `function(value, rough)`, or a refusal."""

    def at(z: float, rough: bool = False) -> float:
        return function(float(coordinate.value(floats(z))), rough)

    points, values = walk(lambda z: at(z, True), coordinate)
    best = int(np.argmax(values))
    low, high = points[max(best - 2, 0)], points[min(best + 2, points.size - 1)]
    middle = (low + high) / 2

    def heights(offsets: Array, _: Array) -> Array:
        return floats(np.vectorize(at)(middle + offsets[..., 0]))

    found = maximise(heights, np.full((1, 1, 1), points[best] - middle), floats([high - middle]))
    (parameter,) = units.family.free_parameters
    ends = (
        (0, 0.0, parameter.zero_allowed, "towards 0"),
        (-1, coordinate.high, parameter.threshold, "without bound"),
    )
    for end, limit, allowed, where in ends:
        if values[end] > values[best] - 2 and at(points[end]) > found.value[0] - 1e-4:
            if allowed:
                return limit
            raise NoEstimateError(
                f"the data do not settle the {parameter.name}: the likelihood keeps rising as it "
                f"goes {where}. Give the {parameter.name}, or use the hierarchical estimator, "
                "which has a prior on it."
            )
    if not found.settled[0]:
        raise NoEstimateError(f"the search for the {parameter.name} failed. Give its value.")
    return float(coordinate.value(middle + found.point[0, 0]))
