"""A checked Bayesian problem and the names of its unknowns, common to exact draws and NUTS."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.inference.demands import outcomes_of
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.hyperprior import log_hyperprior
from bayespt.inference.fleets.units import fleet_family
from bayespt.inference.posteriors.conditional import rough_log_mass
from bayespt.inference.posteriors.integral import Coordinate, coordinates_of
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.problem import Group, Problem
from bayespt.notes import note, sentence
from bayespt.numerics.peaks import scan
from bayespt.numerics.stable import log_softplus
from bayespt.ppl.prior_densities import log_prior
from bayespt.priors import Prior, Reference, Robust, believed, shapes
from bayespt.priors.beta import JEFFREYS, Beta, log_beta_odds
from bayespt.samples import Data, Fleet, Sample


@dataclass(frozen=True)
class Specification:
    """The data, families and priors."""

    problem: Problem
    parameters: tuple[Coordinate, ...]
    """The free parameters, under the names of their variables."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Any, family: Any, prior: Any, shape_priors: Any) -> "Specification":
        problem = _with_plain_names(Problem.of(data, family, prior, shape_priors, average=True))
        if problem.data.on_demand:
            return DemandSpecification.checked(problem)
        for group in problem.groups:
            _check_proper(group)
        problem, parameters, notes = _with_settled_priors(problem), [], []
        for block in problem.blocks:
            given, suffix = block.groups[0].shape_priors, problem.suffix(block.groups[0])
            resolved, chosen = block.shape_priors(), [name + suffix for name in given]
            defaults = shapes.notes({n + suffix: p for n, p in resolved.items()}, chosen)
            if defaults and any(
                isinstance(g.prior, Reference) and g.prior.stretches for g in block.groups
            ):
                notes.append(note("reference_needs_shape_prior"))
            notes += defaults
            parameters += coordinates_of(block.data, block.family, resolved, suffix)
        return cls(problem, tuple(parameters), tuple(notes))

    def under(self, families: Sequence[LifeFamily]) -> "Specification":
        """The same with one of its averaged families in each group, for reading its draws."""
        groups = (
            replace(
                group, family=next(m for m in group.rivals.members if m.name == own.name).given()
            )
            if group.rivals
            else group
            for group, own in zip(self.groups, families, strict=True)
        )
        return replace(self, problem=replace(self.problem, groups=tuple(groups)))

    @property
    def data(self) -> Data:
        return self.problem.data

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.problem.groups

    def family_at(self, group: Group, unknowns: Mapping[str, Values]) -> LifeFamily:
        """A group's family at these values of the unknowns."""
        suffix = self.problem.suffix(group)
        return group.family.given(**{name: unknowns[name + suffix] for name in group.family.free})

    def law(self, group: Group, unknowns: Mapping[str, Values], xp: Namespace = NUMPY) -> Law:
        """A group's law at these values of the unknowns."""
        return Law(self.family_at(group, unknowns), unknowns[f"log_theta{group.suffix}"], xp)

    @property
    def hierarchical(self) -> bool:
        """Whether mu and nu are unknowns too."""
        return isinstance(self.data, Fleet) and self.problem.priors is None

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The quadrature of a hierarchical fleet, which its draws and its notes share."""
        assert isinstance(self.data, Fleet)
        return Hierarchy(self.data, self.problem.family, self.groups[0].shape_priors)

    @cached_property
    def mean_events(self) -> float:
        """The failures a unit of a fleet, on which the prior of nu depends."""
        assert isinstance(self.data, Fleet)
        likelihood = self.groups[0].likelihood
        failures = likelihood.events if likelihood.conjugate else self.data.n_failed
        return float(failures) / len(self.data)

    def variables(self, unknowns: Mapping[str, Array]) -> dict[str, Array]:
        """Draws of the unknowns, behind the variables that follow from them."""
        logs = [f"log_theta{group.suffix}" for group in self.groups]
        logs += ["log_mu"] * self.hierarchical
        arrays = {name.removeprefix("log_"): np.exp(unknowns[name]) for name in logs}
        return arrays | {name: unknowns[name] for name in (*logs, *unknowns)}

    @with_limits
    def prior_weights(
        self, unknowns: Mapping[str, Values], xp: Namespace = NUMPY
    ) -> dict[str, Values]:
        """The share of each robust prior's density that its proper part has, at the unknowns.

        The posterior mean of that is the weight that the prior kept.
        """
        weights = {}
        for group in self.groups:
            if isinstance(group.prior, Robust):
                law = self.law(group, unknowns, xp)
                own, level = (weight + part.log_density(law) for weight, part in group.prior.parts)
                weights[f"prior_weight{group.suffix}"] = xp.exp(-xp.softplus(level - own))
        return weights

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
                rough_log_mass(g.likelihood, self.family_at(g, values), steering(g), nodes.shape)
                for g in self.groups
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
            return densities | {"nu": log_hyperprior(np.log(draws["nu"]), self.mean_events)}
        turned = {name: values.T for name, values in draws.items()}  # a fleet's units go first
        for group in self.groups:
            densities[f"log_theta{group.suffix}"] = log_prior(group, self.law(group, turned)).T
        return densities


class DemandSpecification(Specification):
    """Pass/fail data. The unknowns are `log_odds` and, in a hierarchy, `nu` and `log_mean_odds`."""

    @classmethod
    def checked(cls, problem: Problem) -> "DemandSpecification":
        spec = cls(problem, (), ())
        if spec.hierarchical:
            try:
                spec.hierarchy  # noqa: B018
            except NoEstimateError as error:
                raise NoEstimateError(f"There is no posterior to draw from: {error}") from None
        return spec

    @property
    def data(self) -> Sample | Fleet:
        return self.groups[0].data

    @property
    def hierarchical(self) -> bool:
        return isinstance(self.data, Fleet) and not isinstance(self.groups[0].prior, Beta)

    @property
    def prior(self) -> Beta:
        """The prior outside a hierarchy."""
        given = self.groups[0].prior
        return given if isinstance(given, Beta) else JEFFREYS

    @cached_property
    def mean_events(self) -> float:
        """The count of the rarer outcome in a unit, on average."""
        seen = outcomes_of(self.groups[0])
        return float(min(seen.events.mean(), seen.passes.mean()))

    def beta(self, unknowns: Mapping[str, Values], xp: Namespace = NUMPY) -> dict[str, Values]:
        """The a and b of a hierarchy."""
        nu, log_odds = unknowns["nu"], unknowns["log_mean_odds"]
        return {"a": nu * (1 + xp.exp(log_odds)), "b": nu * (1 + xp.exp(-log_odds))}

    def law(self, group: Group, unknowns: Mapping[str, Values], xp: Namespace = NUMPY) -> Law:
        return Law(group.family, -log_softplus(unknowns["log_odds"], xp), xp)

    def variables(self, unknowns: Mapping[str, Array]) -> dict[str, Array]:
        shared = self.beta(unknowns) if self.hierarchical else {}
        return {"failure_probability": special.expit(unknowns["log_odds"]), **shared, **unknowns}

    def log_prior(self, draws: Mapping[str, Array]) -> dict[str, Array]:
        if self.hierarchical:
            return super().log_prior(draws)
        return {"log_odds": log_beta_odds(draws["log_odds"], self.prior.a, self.prior.b)}


def steering(group: Group) -> Prior:
    """The prior by which the sampler is placed: of a robust one, the part that is flat."""
    return group.prior.parts[-1][1]


def _with_plain_names(problem: Problem) -> Problem:
    """A mode names variables, in which PyMC allows no slash or colon, and NetCDF no space."""
    groups = tuple(replace(g, name=re.sub(r"[\s/:]+", "_", g.name)) for g in problem.groups)
    names = [group.name for group in groups]
    pairs = zip(problem.groups, names, strict=True)
    if alike := [repr(group.name) for group, name in pairs if names.count(name) > 1]:
        raise DataError(sentence("modes_alike", names=" and ".join(alike)))
    return replace(problem, groups=groups)


def _with_settled_priors(problem: Problem) -> Problem:
    """The priors that the exact posterior uses, which alone can tell if a flat shape is proper."""
    groups: list[Group] = []
    for block in problem.blocks:
        used = block
        if shapes.LOG_FLAT in block.shape_priors().values():
            used = required_posterior(block, coarse=True, quick=True).blocks[0].problems[0]
        groups += [
            replace(group, prior=own.prior) if isinstance(group.prior, Reference) else group
            for group, own in zip(block.groups, used.groups, strict=True)
        ]
    return replace(problem, groups=tuple(groups))


@with_limits
def _check_proper(side: Group) -> None:
    """Refuse a prior that is not a distribution, or none where the likelihood stays flat."""
    if isinstance(side.data, Fleet):
        fleet_family(side.family)
    if prior := believed(side.prior):
        prior.check_anchor(side.family)
    if not side.prior.proper and side.likelihood.truncated:
        raise NoEstimateError(f"There is no posterior: {sentence('truncated_posterior')}")
    if side.prior.proper or not side.likelihood.one_sided:
        return
    if prior and not side.data.n_failed:
        raise NoEstimateError(f"There is no posterior: {sentence('robust_no_failures')}")
    whose = f"The {side.name} data" if side.name else "The data"
    cause = "bound θ on one side only" if side.data.n_failed else "hold no failures"
    raise NoEstimateError(sentence("no_posterior", whose=whose, cause=cause))
