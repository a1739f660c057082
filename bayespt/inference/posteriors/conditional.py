"""The posterior of θ at given values of the parameters of G."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import TypeAlias

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import GammaPivot, Pivot, at_logit
from bayespt.families import Family, LifeFamily
from bayespt.likelihood import Likelihood, Reduced
from bayespt.numerics.axis import Axis, Tabulated
from bayespt.numerics.batches import blocks, in_blocks
from bayespt.numerics.draws import log_gamma_draws
from bayespt.numerics.quadrature import terms_over_probability
from bayespt.numerics.stable import log_weighted_sum
from bayespt.priors import Prior

_HOPELESS = 1e11  # terms this large cancel to noise, at parameters that carry no weight
_THETA_NODES = 257


@dataclass(frozen=True)
class Conjugate:
    """θ = exp(log_scale)/pivot."""

    pivot: Pivot
    log_scale: Array
    log_mass: Array
    """The log of the likelihood integrated against the prior."""
    spill = 0.0

    @with_limits
    def tail(self, log_theta: Array, below: Values) -> Array:
        """The probability that θ is below exp(log_theta), or above it."""
        x = np.exp(self.log_scale - log_theta)
        if np.ndim(below) == 0:
            return self.pivot.sf(x) if below else self.pivot.cdf(x)
        return np.where(below, self.pivot.sf(x), self.pivot.cdf(x))

    @property
    def typical(self) -> Array:
        """A central value of log θ."""
        return floats(self.log_scale - np.log(self.pivot.centre))

    @with_limits
    def terms(self, function: Callable[[Array], Array]) -> Array:
        """The terms, along a new first axis, that add up to the mean of a function of log θ."""
        return terms_over_probability(
            lambda logit: function(self.log_scale - np.log(at_logit(self.pivot, logit))),
            self.log_scale.ndim,
        )

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of log θ."""
        events = np.ravel(self.pivot.events)
        log_gamma = log_gamma_draws(events, (size,), rng)
        return floats(self.log_scale.ravel() - log_gamma)


@dataclass(frozen=True)
class Gridded:
    """The density of log θ on a grid, for the samples that have no (k, S)."""

    table: Tabulated

    @property
    def log_mass(self) -> Array:
        return self.table.log_mass

    @property
    def spill(self) -> Array:
        return self.table.spill

    @property
    def typical(self) -> Array:
        return self.table.axis.centre[..., 0]

    def tail(self, log_theta: Array, below: Values) -> Array:
        cdf = self.table.cdf(log_theta + np.zeros(self.log_mass.shape))
        return np.where(below, cdf, 1 - cdf)

    @with_limits
    def terms(self, function: Callable[[Array], Array]) -> Array:
        weights, nodes = (
            np.moveaxis(a, -1, 0) for a in (self.table.weights, self.table.axis.nodes)
        )
        return np.where(weights > 0, weights * function(nodes), 0.0)


ThetaPosterior: TypeAlias = Conjugate | Gridded


@with_limits
def theta_given(
    likelihood: Likelihood, family: LifeFamily, prior: Prior, shape: tuple[int, ...]
) -> ThetaPosterior:
    """The posterior of θ at each of the nodes, of this shape, that the family's values hold."""
    assert isinstance(family, Family)
    reduced, kernel = _reduce(likelihood, family, shape), prior.along(len(shape)).kernel(family)
    events, log_scale = reduced.events + kernel.nu, np.logaddexp(reduced.log_total, kernel.log_mu)
    constant = reduced.log_jacobian + kernel.log_constant
    constant = np.where(np.abs(reduced.log_jacobian) < _HOPELESS, constant, -np.inf)
    if reduced.conjugate:
        log_mass = constant + special.gammaln(events) - events * log_scale
        return Conjugate(GammaPivot(events), log_scale, _number(log_mass))

    joint = replace(reduced, events=events, log_total=log_scale, log_jacobian=constant)

    def log_density(nodes: Array) -> Array:
        width = nodes[..., 0].size * joint.log_gaps.shape[-1]
        values = in_blocks(joint.log_likelihood, np.moveaxis(nodes, -1, 0), width)
        return _number(np.moveaxis(values, 0, -1))

    reach = np.where(np.isfinite(joint.log_gaps), joint.log_gaps, -np.inf)
    middle = np.logaddexp(log_scale, log_weighted_sum(reach, np.abs(joint.gap_weights)))
    middle = np.where(np.abs(middle) < _HOPELESS, middle, 0.0)
    spread = 400 + np.nan_to_num(
        middle - np.min(reach, -1, where=np.isfinite(reach), initial=np.inf), neginf=0
    )
    axis = Axis.around(log_density, middle - spread, middle + 400, _THETA_NODES, depth=120)
    return Gridded(Tabulated.of(axis, log_density(axis.nodes)))


def _number(log_density: Array) -> Array:
    """An overflow at absurd parameters means no density there."""
    return np.where(log_density < np.inf, log_density, -np.inf)


def _reduce(likelihood: Likelihood, family: LifeFamily, shape: tuple[int, ...]) -> Reduced:
    """`likelihood.reduce` spread over all nodes, in blocks that bound the memory."""
    count = int(np.prod(shape))
    flat = family.mapped(lambda values: np.broadcast_to(values, shape).ravel())
    batched = any(map(np.ndim, family.values.values()))
    parts = [
        (likelihood.reduce(flat.mapped(itemgetter(block))), block.stop - block.start)
        for block in (blocks(count, likelihood.rows) if batched else [slice(0, count)])
    ]
    first = parts[0][0]

    def joined(name: str, *tail: int) -> Array:
        columns = [np.broadcast_to(getattr(part, name), (size, *tail)) for part, size in parts]
        return np.concatenate(columns).reshape(*shape, *tail)

    return replace(
        first,
        log_total=joined("log_total"),
        log_jacobian=joined("log_jacobian"),
        log_gaps=joined("log_gaps", first.log_gaps.shape[-1]),
    )
