"""The empirical-Bayes fit of one fleet, with the parameter of G that its units share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.sufficient import totals
from bayespt.families import Family
from bayespt.inference.demands import Outcomes
from bayespt.inference.fleets.beta_binomial import beta_at
from bayespt.inference.fleets.marginal import BestPrior
from bayespt.inference.fleets.units import DemandUnits, Units, shared_coordinate
from bayespt.inference.posteriors.integral import Coordinate
from bayespt.notes import note, sentence
from bayespt.numerics.peaks import maximise
from bayespt.samples import Fleet

_ERROR_FACTOR = (0.95, 0.5)  # the quantiles whose ratio it is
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
    @with_limits
    def forms(self) -> dict[str, float]:
        """The prior as risk analysts enter it: a gamma on the rate 1/θ, or its mean and spread."""
        nu = float(self.peak.nu)
        high, median = special.gammaincinv(nu, _ERROR_FACTOR)
        return {
            "gamma_shape": nu,
            "gamma_rate": float(np.exp(self.peak.log_mu)),
            "mean_rate": float(np.exp(self.peak.log_rate)),
            "error_factor": 1.0 if self.peak.at_boundary else float(high / median),
        }

    def _worth(self) -> list[str]:
        nu, seen = float(self.peak.nu), self.units.events.mean()
        fixed = ", as nu was fixed" * self.fixed_nu
        rate = "the failure rate" if self.family.name == "exponential" else "1/θ"
        return [
            note("eb_worth", nu=nu, s="s" * (nu != 1), fixed_nu=fixed, seen=seen),
            note("eb_gamma", rate=rate, **self.forms),
        ]

    @property
    def notes(self) -> list[str]:
        """What the fitted prior is worth."""
        units = self.units
        if len(units) == 1:
            said = [note("eb_same_sample" if self.fixed_nu else "eb_one_sample")]
        elif self.peak.at_boundary:
            said = [note("eb_pools_fully", names=" and ".join(list(self.scalars)[:2]))]
        else:
            said = self._worth()
        shared = [
            note("shared_parameter", name=name, value=self.value)
            for name in units.family.free
            if len(units) > 1
        ]
        return [*said, *shared]


class DemandFit(FleetFit):
    """The same for pass/fail units, whose prior is a beta."""

    @classmethod
    def of(cls, units: DemandUnits, nu: float | None) -> Self:
        failed, passed = units.outcomes.events, units.outcomes.passes
        if nu is None and not (failed * passed).any() and np.any(failed + passed > 1):
            raise NoEstimateError(sentence("demands_all_or_none"))
        return cls(units, np.nan, units.marginal().peak(nu), nu is not None)

    @property
    def prior(self) -> Outcomes:
        return beta_at(self.peak.nu, self.peak.log_rate)

    @property
    def shrinkage(self) -> Array:
        """(a + b)/(a + b + n): the weight of the fleet's mean in each unit's chance of failure."""
        worth = self.prior.events + self.prior.passes
        return floats(special.expit(np.log(worth) - self.log_totals))

    @property
    def scalars(self) -> dict[str, float | bool]:
        return {
            "a": float(self.prior.events),
            "b": float(self.prior.passes),
            "nu": float(self.peak.nu),
            "at_boundary": bool(self.peak.at_boundary),
        }

    @property
    @with_limits
    def forms(self) -> dict[str, float]:
        high, median = special.betaincinv(self.prior.events, self.prior.passes, _ERROR_FACTOR)
        return {
            "mean_probability": float(special.expit(self.peak.log_rate)),
            "error_factor": 1.0 if self.peak.at_boundary else float(high / median),
        }

    def _worth(self) -> list[str]:
        a, b = float(self.prior.events), float(self.prior.passes)
        return [note("eb_beta", a=a, b=b, demands=a + b, **self.forms)]


def fit_fleet(fleet: Fleet, units: Units, nu: float | None) -> FleetFit:
    """The global maximum. The message of a refusal follows "There is no ... estimate: "."""
    units.require_evidence()
    if isinstance(units, DemandUnits):
        return DemandFit.of(units, nu)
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
