"""The whole log density of a prior on θ, with the factor that rests on the design."""

from functools import partial

import numpy as np

from bayespt.arrays import NUMPY, Array, Values, floats, with_limits
from bayespt.families import Law, has_scale
from bayespt.inference.problem import Group
from bayespt.likelihood.condensed import condensed
from bayespt.numerics.batches import in_blocks
from bayespt.ppl.pointwise import inside


@with_limits
def log_prior(group: Group, law: Law) -> Values:
    """The log density at a law in a model, or at a flat batch of draws."""
    density, power = group.prior.log_density(law), group.prior.exposure_power
    if not power:
        return density
    drawn, terms = law.xp is NUMPY, group.data.terms
    weights, times = (condensed(terms) if drawn and has_scale(law.family) else terms).exposure(True)
    used = (weights != 0) & (times > 0)
    exposure = partial(_exposure, weights[used], times[used])
    if not drawn:
        return density + power * law.xp.log(exposure(law))

    def at(draws: Array) -> Array:
        return floats(exposure(law.take(draws[:, None])))

    return density + power * np.log(in_blocks(at, np.arange(law.log_theta.size), used.size))


def _exposure(weights: Array, times: Array, law: Law) -> Values:
    """The sum of all the units' cumulative hazards."""
    return -(weights * inside(law.log_reliability, times, law, 0.0)).sum(axis=-1)
