"""The posterior behind a forecast, which is the same thing for a sample and for a fleet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from bayespt.analyses.estimation.cautions import misfits
from bayespt.analyses.prediction.futures import Batches, fleet_batches, sample_batches
from bayespt.analyses.prediction.preparation import integrated, labelled, refusing, trend_cautions
from bayespt.analyses.prediction.service import Service
from bayespt.arrays import Seed, floats
from bayespt.inference.fleets import intervals
from bayespt.inference.fleets.hierarchy import Hierarchy, under_prior
from bayespt.inference.fleets.hyperposterior import Nodes
from bayespt.inference.fleets.units import Units
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.inference.posteriors.prior_checks import assess
from bayespt.inference.problem import Problem
from bayespt.notes import note
from bayespt.priors import shapes
from bayespt.results import attributes
from bayespt.samples import Fleet, Sample


@dataclass(frozen=True)
class Outlook:
    """Each family's weight, with a way to draw laws from it for the units in service."""

    problem: Problem
    families: list[tuple[float, Callable[[Service, int, np.random.Generator], Batches]]]
    notes: list[str]
    posterior: ExactPosterior | None = None

    def labelled(
        self,
        kind: str,
        found: dict[str, Any],
        coords: dict[str, Any],
        notes: list[str],
        asked: dict[str, Any],
    ) -> xr.Dataset:
        attrs = attributes(kind, [*notes, *self.notes], **self.problem.described(), **asked)
        if self.posterior is None:
            return xr.Dataset(found, coords=coords, attrs=attrs)
        return labelled(found, coords, self.posterior, attrs)


def outlook_of(
    data: Sample | Fleet, family: Any, prior: Any, shape_priors: Any, seed: Seed
) -> Outlook:
    """With no prior, a sample takes the reference prior and a fleet the hierarchical one."""
    prior = "reference" if prior is None else prior
    problem = Problem.of(data, family, prior, shape_priors, average=True)
    if isinstance(data, Fleet):
        with refusing():
            return _of_fleet(data, problem)
    posterior, notes = integrated(problem)
    (block,) = posterior.blocks
    return Outlook(
        problem,
        [(block.weight_of(n), partial(sample_batches, posterior.given(n))) for n in block.families],
        notes + misfits(problem, posterior, seed),
        posterior,
    )


def _of_fleet(fleet: Fleet, problem: Problem) -> Outlook:
    family, given = problem.family, problem.groups[0].shape_priors
    units, notes = Units.of(fleet, family), [*assess(problem)[0], *problem.notes]
    notes += trend_cautions(problem)
    if problem.priors is None:
        hierarchy = Hierarchy(fleet, family, given)
        nodes = hierarchy.nodes
        notes += [note("forecast_hierarchical"), *intervals.notes(hierarchy, guarded=False)]
    elif family.free:
        nodes = under_prior(fleet, units, problem.priors[0], given)
        notes += shapes.notes(shapes.resolve(fleet, family, given), given)
    else:
        (prior,) = problem.priors
        log_mu = floats([prior.log_scale(units.family)])
        nodes = Nodes(np.ones(1), floats([prior.nu]), log_mu, floats(np.nan))
    return Outlook(problem, [(1.0, partial(fleet_batches, units, nodes))], notes)
