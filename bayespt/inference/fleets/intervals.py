"""The hierarchical interval, with a guard for fleets in which a few units hold all the failures."""

import numpy as np
from scipy import special

from bayespt.arrays import Array, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.families import Law
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.mixture import Mixture
from bayespt.inference.fleets.units import Units
from bayespt.notes import note
from bayespt.targets import LifeTarget

_TINY_NU = 0.05


def degenerate(hierarchy: Hierarchy) -> bool:
    """Whether ν is probably so small that a gamma's upper quantiles lie below its own mean.

    The model then holds that the units without failures have a rate of nearly 0, and says so with
    a confidence that comes from the form of the gamma and not from the data. It takes many
    failures in very few units, which outweigh any hyperprior.
    """
    return not hierarchy.units.events.all() and hierarchy.chance_below(_TINY_NU) > 0.5


@with_limits
def bounds(hierarchy: Hierarchy, units: Units, target: LifeTarget, tails: Tails) -> Array:
    """The lower and the upper bound for each of these units, along a first axis."""
    mixture, fleet = Mixture(hierarchy.nodes, units), hierarchy.units
    found = np.stack([mixture.quantile(target, q) for q in (tails.below, 1 - tails.above)])
    if not degenerate(hierarchy):
        return found
    value = np.median(hierarchy.nodes.value)
    log_total = special.logsumexp(fleet.log_totals(value)[fleet.events == 0])
    reach = target.value(Law(fleet.family_at(value), log_total - np.log(-np.log(max(tails)))))
    return where(units.events > 0, found, [np.fmin(found[0], reach), np.fmax(found[1], reach)])


def notes(hierarchy: Hierarchy, guarded: bool = True) -> list[str]:
    """What the hierarchical figures owe to priors, and not to the data.

    `guarded` says whether they include `bounds`, as posterior draws do not.
    """
    said = list(hierarchy.notes)
    if hierarchy.nu is not None:
        said.append(note("nu_fixed"))
    elif np.count_nonzero(hierarchy.units.events) < 3:
        said.append(note("few_units_failed"))
    if degenerate(hierarchy):
        said += [note("hyperprior_spares"), *[note("spared_bounds")] * guarded]
    return said
