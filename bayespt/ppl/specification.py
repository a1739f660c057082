"""A checked Bayesian problem and the names of its unknowns, common to exact draws and NUTS."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import stats

from bayespt import problem
from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.bayes import shape_priors as defaults
from bayespt.bayes.conditional import theta_given
from bayespt.bayes.fleets.hierarchy import Hierarchy
from bayespt.bayes.integral import Coordinate, coordinates_of
from bayespt.errors import NoEstimateError
from bayespt.families import Family, Law
from bayespt.likelihood import Likelihood
from bayespt.numerics.peaks import scan
from bayespt.priors import InvertedGamma
from bayespt.samples import SIDES, Data, Fleet, Pair, Sample, as_data


def log_inverted_gamma(x: Values, log_mu: Values, nu: Values, xp: Namespace = NUMPY) -> Values:
    """The log density of x = log θ, for θ ~ InvertedGamma(mu, nu)."""
    return nu * (log_mu - x) - xp.exp(log_mu - x) - xp.gammaln(nu)


@dataclass(frozen=True)
class Side:
    """A sample or a fleet with its θ: all of the problem, or one side of a pair."""

    data: Sample | Fleet
    family: Family
    prior: InvertedGamma | None
    suffix: str = ""
    """What follows the name of its θ."""
    parameter_suffix: str = ""
    """What follows the names of its parameters."""

    def family_at(self, unknowns: Mapping[str, Values]) -> Family:
        """The family at these values of the unknowns."""
        return self.family.given(
            **{name: unknowns[name + self.parameter_suffix] for name in self.family.free}
        )

    def law(self, unknowns: Mapping[str, Values], xp: Namespace = NUMPY) -> Law:
        """The lifetime law at these values of the unknowns."""
        return Law(self.family_at(unknowns), unknowns[f"log_theta{self.suffix}"], xp)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The likelihood under one θ, which pools the units of a fleet."""
        return Likelihood(self.data.terms, self.family.rising)


@dataclass(frozen=True)
class Specification:
    """The data, families and priors."""

    data: Data
    sides: tuple[Side, ...]
    parameters: tuple[Coordinate, ...]
    """The free parameters of G, under the names of their variables."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Any, family: Any, prior: Any, shape_priors: Any) -> "Specification":
        data = as_data(data)
        families = problem.checked_families(data, family)
        priors = problem.checked_priors(data, prior) or (None,) * len(families)
        groups: list[tuple[Data, Family, Any, str]] = [(data, families[0], shape_priors, "")]
        if isinstance(data, Pair):
            separate = families[0] is not families[1]
            sides = tuple(
                Side(getattr(data, name), own, given, f"_{name}", f"_{name}" * separate)
                for name, own, given in zip(SIDES, families, priors, strict=True)
            )
            if separate:
                groups = [
                    (s.data, s.family, defaults.for_side(shape_priors, name, families), s.suffix)
                    for name, s in zip(SIDES, sides, strict=True)
                ]
        else:
            sides = (Side(data, families[0], priors[0]),)
        parameters, notes = [], []
        for observed, own, given, suffix in groups:
            resolved = defaults.resolve(observed, own, given)
            chosen = [name + suffix for name in given or ()]
            notes += defaults.notes({n + suffix: p for n, p in resolved.items()}, chosen)
            parameters += coordinates_of(observed, own, resolved, suffix)
        specification = cls(data, sides, tuple(parameters), tuple(notes))
        for side in sides:
            _check_proper(side, specification._at(specification._medians()))
        return specification

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(side.family for side in self.sides)

    @property
    def priors(self) -> tuple[InvertedGamma, ...] | None:
        return tuple(side.prior for side in self.sides if side.prior) or None

    @property
    def shape_priors(self) -> dict[str, Any]:
        """The prior of each free parameter, defaults included."""
        return {p.name: p.prior for p in self.parameters}

    @property
    def hierarchical(self) -> bool:
        """Whether mu and nu are unknowns too."""
        return isinstance(self.data, Fleet) and self.priors is None

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The quadrature of a hierarchical fleet, which its draws and its notes share."""
        assert isinstance(self.data, Fleet)
        return Hierarchy(self.data, self.families[0], self.shape_priors)

    @cached_property
    def nu_prior(self) -> Any:
        """A fleet's uniform shrinkage prior: nu/(nu + k̄) is uniform, for k̄ failures a unit."""
        assert isinstance(self.data, Fleet)
        likelihood = self.sides[0].likelihood
        failures = likelihood.events if likelihood.conjugate else self.data.n_failed
        return stats.lomax(1, scale=float(failures) / len(self.data))

    def _at(self, point: Mapping[str, Array]) -> dict[str, Array]:
        return {p.name: p.value(point[p.name]) for p in self.parameters}

    def _medians(self) -> dict[str, Array]:
        return {p.name: floats(p.middle) for p in self.parameters}

    @with_limits
    def start(self) -> dict[str, float]:
        """Values of the parameters near the posterior mode, where G is sure not to overflow."""
        point = self._medians()

        def height(parameter: Coordinate, nodes: Array) -> Array:
            values = self._at(point | {parameter.name: nodes})
            masses = (
                theta_given(s.likelihood, s.family_at(values), s.prior, nodes.shape).log_mass
                for s in self.sides
            )
            return floats(parameter.log_density(nodes) + sum(masses))

        for offsets in np.outer([10, 2, 2, 0.4], np.linspace(-1, 1, 21)):
            for p in self.parameters:
                point[p.name] = scan(partial(height, p), point[p.name], [offsets])
        return {name: float(value) for name, value in self._at(point).items()}

    @with_limits
    def log_prior(self, draws: Mapping[str, Array]) -> dict[str, Array]:
        """The log densities of the priors that were chosen, which a fleet's fitted one is not."""
        densities = {p.name: p.prior.logpdf(draws[p.name]) for p in self.parameters}
        if self.hierarchical:
            return densities | {"nu": self.nu_prior.logpdf(draws["nu"]) + np.log(draws["nu"])}
        for side in self.sides:
            name = f"log_theta{side.suffix}"
            densities[name] = np.zeros(draws[name].shape)
            if side.prior is not None:
                log_mu = side.prior.log_scale(side.family_at(draws))
                densities[name] = log_inverted_gamma(draws[name].T, log_mu, side.prior.nu).T
        return densities


@with_limits
def _check_proper(side: Side, values: Mapping[str, Array]) -> None:
    """Refuse a prior that is not a distribution, or none where the likelihood stays flat."""
    family = side.family_at(values)
    if side.prior is not None:
        if not side.family.free:
            side.prior.scale(family)
        return
    reduced = side.likelihood.reduce(family)
    if reduced.events + reduced.gap_weights.sum() > 0 and reduced.log_total > -np.inf:
        return
    whose = f"The {side.suffix[1:]} data" if side.suffix else "The data"
    cause = "bound θ on one side only" if side.data.n_failed else "hold no failures"
    raise NoEstimateError(
        f"{whose} {cause}, so without a prior there is no posterior. Give "
        "prior=bp.InvertedGamma(mu=..., nu=...), or make one with bp.elicit."
    )
