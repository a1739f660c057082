"""Independent posterior draws, from whichever exact route suits the data."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.inference.demands import outcomes_of
from bayespt.inference.fleets import intervals
from bayespt.inference.fleets.hierarchy import under_prior
from bayespt.inference.fleets.units import Units
from bayespt.inference.posteriors.joint import ExactPosterior, exact_posterior
from bayespt.inference.problem import Group
from bayespt.notes import as_note, note
from bayespt.numerics.draws import log_gamma_draws
from bayespt.numerics.stable import log_expm1_exp
from bayespt.ppl.layout import Lot
from bayespt.ppl.specification import DemandSpecification, Specification
from bayespt.priors import InvertedGamma
from bayespt.samples import Fleet


def exact_draws(
    spec: Specification, size: int, rng: np.random.Generator
) -> tuple[list[Lot], ExactPosterior | None] | None:
    """Draws, with the integral that they came from if any; or None if there is no exact route."""
    try:
        if isinstance(spec, DemandSpecification):
            return [Lot(spec, _demand_draws(spec, size, rng))], None
        if isinstance(spec.data, Fleet):
            unknowns = _fleet_draws(spec, spec.data, size, rng)
            return None if unknowns is None else ([Lot(spec, unknowns)], None)
        found = exact_posterior(spec.problem)
    except NoEstimateError as error:
        raise NoEstimateError(f"There is no posterior to draw from: {error}") from None
    if found is None:
        return None
    if not spec.problem.averaged:
        return [Lot(spec, _unknowns(spec, found.laws(size, rng)))], found
    lots = []
    for positions, laws in found.draws(size, rng):
        own = spec.under([law.family for law in laws])
        lots.append(Lot(own, _unknowns(own, laws), positions))
    return lots, found


def _unknowns(spec: Specification, laws: Sequence[Law]) -> dict[str, Array]:
    pairs = list(zip(spec.groups, laws, strict=True))
    return {f"log_theta{group.suffix}": law.log_theta for group, law in pairs} | {
        name + spec.problem.suffix(group): law.family[name]
        for group, law in pairs
        for name in group.family.free
    }


def family_weights(spec: Specification, found: ExactPosterior) -> tuple[xr.Dataset, list[str]]:
    """The posterior probability of each averaged family, as a group and in words."""
    weights = xr.Dataset()
    notes: list[str] = []
    for group, block in zip(spec.groups, found.blocks, strict=True):
        if group.rivals:
            shares = {name: block.weight_of(name) for name in block.families}
            labels = {f"family{group.suffix}": list(shares)}
            weights[f"weight{group.suffix}"] = xr.DataArray(list(shares.values()), labels)
            listed = ", ".join(f"{name} {share:.3g}" for name, share in shares.items())
            notes.append(as_note(note("draws_averaged", listed=listed)).about(group.name))
    return weights, notes


@with_limits
def _demand_draws(
    spec: DemandSpecification, size: int, rng: np.random.Generator
) -> dict[str, Array]:
    if spec.hierarchical:
        drawn = spec.hierarchy.draw(size, rng)
        shared = {"nu": drawn["nu"], "log_mean_odds": np.log(drawn["nu"]) - drawn["log_mu"]}
        return {"log_odds": log_expm1_exp(-drawn["log_theta"], NUMPY), **shared}
    prior, ones = spec.prior, np.ones((size, 1))
    log_theta = outcomes_of(spec.groups[0]).plus(prior.a * ones, prior.b * ones).draw(rng)
    log_odds = log_expm1_exp(-log_theta, NUMPY)
    return {"log_odds": log_odds if isinstance(spec.data, Fleet) else log_odds[:, 0]}


def _reducible(fleet: Group) -> bool:
    return len(fleet.family.free) <= 1 and fleet.likelihood.conjugate


def hierarchy_notes(spec: Specification) -> list[str]:
    """What there is to say of a hierarchical fleet, however it is sampled."""
    if not (spec.hierarchical and isinstance(spec.data, Fleet)):
        return []
    notes = [note("beta_hierarchy") if spec.data.on_demand else note("hierarchy")]
    if spec.data.on_demand or _reducible(spec.groups[0]):
        notes += intervals.notes(spec.hierarchy, guarded=False)
    return notes


@with_limits
def _fleet_draws(
    spec: Specification, fleet: Fleet, size: int, rng: np.random.Generator
) -> dict[str, Array] | None:
    (side,) = spec.groups
    family, prior = side.family, side.prior
    if not _reducible(side):
        return None
    if not isinstance(prior, InvertedGamma):
        return spec.hierarchy.draw(size, rng)
    units, value = Units.of(fleet, family), floats([np.nan])
    if family.free:
        nodes = under_prior(fleet, units, prior, side.shape_priors)
        value = np.interp(rng.random(size), nodes.weights.cumsum() - nodes.weights / 2, nodes.value)
    log_mu = prior.log_scale(units.family_at(value[:, None]))
    log_totals = np.concatenate([block.log_totals(value) for block in units.blocks(size)], axis=-1)
    log_gamma = log_gamma_draws(units.events + prior.nu, (size, len(units)), rng)
    log_theta = np.logaddexp(log_totals, log_mu) - log_gamma
    return {"log_theta": log_theta, **dict.fromkeys(family.free, value)}
