"""Each unit's (k, S), as a function of the one parameter of G that may be left free."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.sufficient import totals
from bayespt.families import Family, LifeFamily, proportional
from bayespt.inference.demands import Outcomes
from bayespt.inference.fleets.beta_binomial import BetaBinomial, beta_at
from bayespt.inference.fleets.conjugate import GammaPosterior, UnitPosterior
from bayespt.inference.fleets.hyperposterior import Nodes
from bayespt.inference.fleets.marginal import GammaPoisson, Marginal
from bayespt.inference.posteriors.integral import Coordinate, coordinates_of
from bayespt.likelihood import Likelihood
from bayespt.notes import sentence
from bayespt.numerics.stable import weighted_sum
from bayespt.priors import shapes
from bayespt.samples import Fleet, Pair, Terms, as_data

BLOCK = 200_000  # values held at once
_MOST_DEMANDS = 1e12  # keeps the rounding error of the log likelihood near 1e-3


def fleet_family(family: LifeFamily) -> Family:
    """The family of a fleet whose units borrow from each other."""
    return proportional(
        family,
        "A prior that a fleet's units share",
        sentence("fleet_instead"),
    )


def as_fleet(data: Any) -> Fleet:
    """A fleet as it is, or one sample as a fleet of one."""
    if isinstance(data := as_data(data), Pair):
        raise DataError("A Pair is not a fleet. Give pair.strength or pair.stress, or a bp.Fleet.")
    return data if isinstance(data, Fleet) else Fleet({1: data})


@dataclass(frozen=True)
class Units:
    """The rows of every unit end to end. The terms may hold a batch of replications."""

    terms: Terms
    starts: Array
    """The first row of each unit."""
    family: Family
    extra: Values = 0.0
    """Failures to allow for in each unit, beyond those seen."""

    @classmethod
    def of(cls, fleet: Fleet, family: LifeFamily) -> "Units":
        """The units of a fleet, or a refusal if they do not reduce to (k, S)."""
        family = fleet_family(family)
        starts = np.searchsorted(fleet.unit_of_row, np.arange(len(fleet)))
        if fleet.on_demand:
            return DemandUnits(fleet.terms, starts, family)
        if len(family.free) > 1:
            raise NoEstimateError(
                sentence(
                    "fleet_too_many_parameters",
                    family=family,
                    count=len(family.free),
                    free=", ".join(family.free),
                )
            )
        if not Likelihood(fleet.terms, family.rising).conjugate:
            name = next(
                name
                for name, sample in fleet.units.items()
                if not Likelihood(sample.terms, family.rising).conjugate
            )
            raise NoEstimateError(sentence("fleet_unit_not_reducible", name=name, family=family))
        totals(fleet, family)  # refuses a unit with no time at risk
        return cls(fleet.terms, starts, family)

    def untried(self) -> Self:
        """One unit of this kind that has not run yet."""
        return type(self)(Terms.of([1.0]), np.zeros(1, dtype=int), self.family)

    def require_evidence(self) -> None:
        """Refuse units to which no prior can be fitted, in words that follow a colon."""
        if not self.events.any():
            raise NoEstimateError(sentence("fleet_no_failures"))

    def __len__(self) -> int:
        return self.starts.size

    @cached_property
    def _lengths(self) -> Array:
        return np.diff(self.starts, append=self.terms.time.shape[-1])

    def take(self, chosen: Array) -> Self:
        """The units at these positions."""
        lengths = self._lengths[chosen]
        starts = np.cumsum(lengths) - lengths
        rows = np.repeat(self.starts[chosen] - starts, lengths) + np.arange(lengths.sum())
        extra = np.broadcast_to(self.extra, len(self))[chosen]
        return type(self)(self.terms[rows], starts, self.family, extra)

    def blocks(self, width: int) -> Iterator[Self]:
        """The units in order, few enough at a time to hold `width` values for each row."""
        block = self.starts if self.family.free else np.arange(len(self))
        cuts = np.flatnonzero(np.diff(block * width // BLOCK)) + 1
        return map(self.take, np.split(np.arange(len(self)), cuts))

    @cached_property
    def events(self) -> Array:
        return floats(np.add.reduceat(self.terms.exact, self.starts, axis=-1) + self.extra)

    def family_at(self, value: Values) -> Family:
        """The family with its free parameter, if it has one, at this value."""
        return self.family.given(**dict.fromkeys(self.family.free, value))

    @with_limits
    def log_totals(self, value: Values = np.nan) -> Array:
        """log S along a last axis, behind the axes of the free parameter's values."""
        terms, family = self.terms, self.family_at(floats(value)[..., None])
        weights, times = terms.exposure(family.rising)
        each = times.shape[-1] // terms.time.shape[-1]
        spent = np.where(weights != 0, family.log_transform(times), -np.inf)
        peak = np.nan_to_num(np.maximum.reduceat(spent, each * self.starts, axis=-1))
        shares = weights * np.exp(spent - np.repeat(peak, each * self._lengths, axis=-1))
        logs = peak + np.log(np.add.reduceat(shares, each * self.starts, axis=-1))
        # A free threshold can leave a unit no time at risk, which is as good as very little.
        least = np.min(logs, axis=-1, keepdims=True, where=logs > -np.inf, initial=np.inf)
        return floats(np.maximum(logs, np.where(least < np.inf, least - 40, -np.inf)))

    @with_limits
    def log_jacobian(self, value: Values = np.nan) -> Array:
        """The part of the log-likelihood that is free of θ."""
        slopes = self.family_at(floats(value)[..., None]).log_slope(self.terms.time)
        return weighted_sum(slopes, self.terms.exact)

    def marginal(self, value: Values = np.nan) -> Marginal:
        return GammaPoisson.of(self.events, self.log_totals(value))

    def posterior(self, nodes: Nodes) -> UnitPosterior:
        """Each unit's posterior at each node, laid out as (nodes, units)."""
        log_scale = np.logaddexp(self.log_totals(nodes.value), nodes.log_mu[:, None])
        return GammaPosterior(self.events + nodes.nu[:, None], log_scale)


class DemandUnits(Units):
    """Pass/fail units. Their totals are their demands, and their prior is a beta."""

    @cached_property
    def outcomes(self) -> Outcomes:
        counts = self.terms.below, self.terms.above
        return Outcomes(*(np.add.reduceat(column, self.starts) for column in counts))

    @cached_property
    def events(self) -> Array:
        return floats(self.outcomes.events)

    def require_evidence(self) -> None:
        passes = self.outcomes.passes
        if not (self.events.any() and passes.any()):
            outcome = "passed" if passes.any() else "failed"
            raise NoEstimateError(sentence("demands_all_alike", outcome=outcome))
        if passes.sum() + self.events.sum() > _MOST_DEMANDS:
            raise NoEstimateError(sentence("demands_too_many", most=_MOST_DEMANDS))

    @with_limits
    def log_totals(self, value: Values = np.nan) -> Array:
        return floats(np.log(self.events + self.outcomes.passes))

    def marginal(self, value: Values = np.nan) -> Marginal:
        return BetaBinomial.of(self.outcomes)

    def posterior(self, nodes: Nodes) -> UnitPosterior:
        prior = beta_at(nodes.nu[:, None], (np.log(nodes.nu) - nodes.log_mu)[:, None])
        return self.outcomes.plus(prior.events, prior.passes)


def shared_coordinate(fleet: Fleet, family: Family, given: Any) -> Coordinate | None:
    """The free parameter with its prior, mapped onto the whole line."""
    priors = shapes.resolve(fleet, family, given)
    return next(iter(coordinates_of(fleet, family, priors)), None)
