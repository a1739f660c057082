"""The hierarchical interval, with a guard for fleets in which hardly any unit has failed."""

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.exact.confidence import Tails
from bayespt.families import Law
from bayespt.inference.fleets.hierarchy import Hierarchy
from bayespt.inference.fleets.mixture import Mixture
from bayespt.inference.fleets.units import Units
from bayespt.notes import note
from bayespt.targets import LifeTarget

_TINY_NU = 0.05
_SUSPECT = 0.1  # the probability of a tiny ν from which it decides the bounds at usual levels
_RARE = 0.5  # failures a unit


def degenerate(hierarchy: Hierarchy) -> bool:
    """Whether ν may well be so small that a gamma's upper quantiles lie below its own mean.

    The model then holds that nearly all units have a rate of nearly 0, and says so with a
    confidence that comes from the form of the gamma and not from the data.
    """
    nodes = hierarchy.nodes
    return bool(nodes.weights @ (nodes.nu < _TINY_NU) > _SUSPECT)


@with_limits
def bounds(hierarchy: Hierarchy, units: Units, target: LifeTarget, tails: Tails) -> Array:
    """The lower and the upper bound for each of these units, along a first axis."""
    mixture, fleet = Mixture(hierarchy.nodes, units), hierarchy.units
    found = np.stack([mixture.quantile(target, q) for q in (tails.below, 1 - tails.above)])
    if not degenerate(hierarchy):
        return found
    value = np.median(hierarchy.nodes.value)

    def least_log_theta(events: Array, log_total: Array) -> Array:
        return floats(log_total - np.log(special.gammainccinv(events + 1, max(tails))))

    pooled = least_log_theta(fleet.events.sum(), special.logsumexp(fleet.log_totals(value)))
    # A unit's own bound holds whatever the others do, so there is no need to go beyond it.
    log_theta = np.fmax(pooled, least_log_theta(units.events, units.log_totals(value)))
    reach = target.value(Law(fleet.family_at(value), log_theta))
    return where(units.events > 0, found, [np.fmin(found[0], reach), np.fmax(found[1], reach)])


def notes(hierarchy: Hierarchy, stretched: bool = True) -> list[str]:
    """What the hierarchical figures owe to priors, and not to the data.

    `stretched` says whether they include `bounds`, as posterior draws do not.
    """
    events, said = hierarchy.units.events, list(hierarchy.notes)
    if hierarchy.nu is not None:
        said.append(note("nu_fixed"))
    elif np.count_nonzero(events) < 3:
        said.append(note("few_units_failed"))
    if hierarchy.nu is None and events.mean() < _RARE:
        said.append(note("hyperprior_leans"))
    if degenerate(hierarchy):
        said.append(note("hyperprior_spares"))
        said += [note("hyperprior_stretched")] * stretched
    return said
