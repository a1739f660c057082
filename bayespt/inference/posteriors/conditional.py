"""The posterior of θ at given values of the other parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import TypeAlias

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import GammaPivot, Pivot, at_logit
from bayespt.families import Family, Law, LifeFamily
from bayespt.likelihood import Likelihood, Reduced
from bayespt.likelihood.pointwise import Pointwise
from bayespt.numerics.axis import Axis, Tabulated
from bayespt.numerics.batches import blocks, in_blocks
from bayespt.numerics.draws import log_gamma_draws
from bayespt.numerics.peaks import concave_peak
from bayespt.numerics.quadrature import terms_over_probability
from bayespt.priors import InvertedGamma, Prior

_HOPELESS = 1e11  # terms this large cancel to noise, at parameters that carry no weight
THETA_NODES = 257
_PEAK_STEPS, _ROUGH_STEPS = 40, 10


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
        cdf = self.table.cdf(log_theta)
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
    likelihood: Likelihood,
    family: LifeFamily,
    prior: Prior,
    shape: tuple[int, ...],
    nodes: int = THETA_NODES,
) -> ThetaPosterior:
    """The posterior of θ at each of the nodes, of this shape, that the family's values hold."""
    joint = _joint(likelihood, family, prior, shape)
    if isinstance(joint, Conjugate):
        return joint
    centre, _, spread = joint.peak(_PEAK_STEPS)

    def log_density(points: Array) -> Array:
        return np.moveaxis(joint.log_density(np.moveaxis(points, -1, 0)), 0, -1)

    # With few nodes it is better to spend them on the body than on a tail that a mean may need.
    axis = Axis.about(log_density, centre, spread, nodes, depth=120 if nodes > 129 else 36)
    return Gridded(Tabulated.of(axis, log_density(axis.nodes)))


@with_limits
def rough_log_mass(
    likelihood: Likelihood, family: LifeFamily, prior: Prior, shape: tuple[int, ...]
) -> Array:
    """The `log_mass` of `theta_given` by Laplace's approximation, which serves to search by."""
    joint = _joint(likelihood, family, prior, shape)
    if isinstance(joint, Conjugate):
        return joint.log_mass
    _, height, spread = joint.peak(_ROUGH_STEPS)
    return _number(height + np.log(spread * np.sqrt(2 * np.pi)))


@dataclass(frozen=True)
class _Joint:
    """The likelihood times the prior, as a function of log θ along a first axis."""

    function: Callable[[Array], Array]
    start: Array
    unit: Values
    rows: int

    def log_density(self, points: Array) -> Array:
        return _number(in_blocks(self.function, points, points[0].size * self.rows))

    def peak(self, steps: int) -> tuple[Array, Array, Array]:
        """Its place, its height and its standard deviation."""
        start = np.where(np.isfinite(self.start), self.start, 0.0)
        centre, height, curvature = concave_peak(self.log_density, start, self.unit, 0.02, steps)
        return centre, height, self.unit / np.sqrt(np.maximum(curvature, 0.25))


def _joint(
    likelihood: Likelihood, family: LifeFamily, prior: Prior, shape: tuple[int, ...]
) -> Conjugate | _Joint:
    prior, power = prior.along(len(shape)), prior.exposure_power
    if not isinstance(family, Family):
        rows = likelihood.reduce(family)
        assert isinstance(rows, Pointwise)

        def function(log_theta: Array) -> Array:
            own = prior.log_density(Law(family, log_theta))
            return floats(rows.log_likelihood(log_theta, power) + own)

        start = np.broadcast_to(rows.rough_log_theta(), shape)
        if isinstance(prior, InvertedGamma):
            other = prior.log_theta_at(np.log(prior.nu), family)
            start = np.where(function(other) > _number(function(start)), other, start)
        return _Joint(function, start, rows.width, likelihood.rows)
    reduced, kernel = _reduce(likelihood, family, shape), prior.kernel(family)
    events, log_scale = (
        reduced.events + kernel.nu + power,
        np.logaddexp(reduced.log_total, kernel.log_mu),
    )
    constant = reduced.log_jacobian + kernel.log_constant + (power and power * reduced.log_total)
    constant = np.where(np.abs(reduced.log_jacobian) < _HOPELESS, constant, -np.inf)
    if reduced.conjugate:
        log_mass = constant + special.gammaln(events) - events * log_scale
        return Conjugate(GammaPivot(events), log_scale, _number(log_mass))
    joint = replace(reduced, events=events, log_total=log_scale, log_jacobian=constant)
    start = joint.rough_log_theta()
    return _Joint(joint.log_likelihood, start, 1.0, joint.log_gaps.shape[-1])


def _number(log_density: Array) -> Array:
    """An overflow at absurd parameters means no density there."""
    return np.where(log_density < np.inf, log_density, -np.inf)


def _reduce(likelihood: Likelihood, family: Family, shape: tuple[int, ...]) -> Reduced:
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
