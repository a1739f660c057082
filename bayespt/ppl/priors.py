"""Priors as PyMC variables, with the changes of variable that let NUTS run untuned.

Each variable keeps its natural meaning and density. Only the sampler sees the transformed one.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.transforms import Interval
from pymc.logprob.transforms import Transform

from bayespt.arrays import NUMPY, Array, Namespace, Values, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.inference.fleets.hyperprior import log_hyperprior
from bayespt.inference.problem import Group
from bayespt.numerics.draws import log_gamma_draws
from bayespt.numerics.roots import solve_increasing
from bayespt.ppl.prior_densities import log_prior
from bayespt.ppl.tensors import PYTENSOR, Elementwise, tensor
from bayespt.priors import InvertedGamma
from bayespt.priors.beta import log_beta_odds
from bayespt.priors.inverted_gamma import log_inverted_gamma
from bayespt.priors.shapes import LOG_FLAT

Steering: TypeAlias = tuple[Transform, Values, Values]
"""A change of variable and its two inputs, which bear on the sampler's speed alone."""

_STANDARD: dict[str, Callable[..., Any]] = {
    "beta": lambda a, b: pm.Beta.dist(a, b),
    "expon": lambda: pm.Exponential.dist(tensor(1)),
    "gamma": lambda a: pm.Gamma.dist(a, tensor(1)),
    "halfcauchy": lambda: pm.HalfCauchy.dist(tensor(1)),
    "halfnorm": lambda: pm.HalfNormal.dist(tensor(1)),
    "invgamma": lambda a: pm.InverseGamma.dist(a, tensor(1)),
    "lognorm": lambda s: pm.LogNormal.dist(tensor(0), s),
    "lomax": lambda c: pm.Pareto.dist(c, tensor(1)),
    "norm": lambda: pm.Normal.dist(tensor(0), tensor(1)),
    "uniform": lambda: pm.Uniform.dist(tensor(0), tensor(1)),
    "weibull_min": lambda c: pm.Weibull.dist(c, tensor(1)),
}
"""SciPy's distributions at loc 0 and scale 1, as functions of their shape arguments."""
_SHIFTS = {"lomax": 1}
"""How much further right PyMC's match lies."""


def _log_density(prior: Any, x: Values) -> Values:
    """The log density of a frozen SciPy distribution, by SciPy itself if PyMC has no match."""
    names = [*(prior.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, prior.args, strict=False)), **prior.kwds}
    *shapes, loc, scale = (tensor(given[name]) for name in names)
    if prior.dist.name in _STANDARD and type(prior.dist).__module__.startswith("scipy."):
        standard = (x - loc) / scale + _SHIFTS.get(prior.dist.name, 0)
        return pm.logp(_STANDARD[prior.dist.name](*shapes), standard) - pt.log(scale)
    low, high = prior.support()
    spread = prior.ppf(0.75) - prior.ppf(0.25)

    @with_limits
    def slope(x: Array) -> Array:
        # An error in the gradient costs NUTS some efficiency, and never biases it.
        step = 1e-5 * np.minimum(np.minimum(x - low, high - x), spread + abs(x - prior.median()))
        slope = (prior.logpdf(x + step) - prior.logpdf(x - step)) / (2 * step)
        return floats(np.where(np.isfinite(slope), slope, 0.0))

    return Elementwise(with_limits(prior.logpdf), slope)(x)


def parameter(name: str, prior: Any, bounds: tuple[float, float], start: float) -> Any:
    """A positive variable with a SciPy prior. The sampler stays within `bounds`."""
    placed = {"support_point": lambda *_: tensor(start), "default_transform": _Bounded(*bounds)}
    if prior is LOG_FLAT:
        return pm.CustomDist(
            name, logp=lambda x: -pt.log(x), random=_no_draws, class_name="LogFlat", **placed
        )
    negative = float(prior.cdf(0.0))
    return pm.CustomDist(
        name,
        logp=lambda x: _log_density(prior, x) - tensor(np.log1p(-negative)),
        random=lambda rng, size: floats(prior.ppf(rng.uniform(negative, 1, size))),
        **placed,
        class_name=prior.dist.name,
    )


def real(name: str, prior: Any) -> Any:
    """A variable of either sign with a SciPy prior."""
    ends = [tensor(end) if np.isfinite(end) else None for end in prior.support()]
    bounded = any(end is not None for end in ends)
    return pm.CustomDist(
        name,
        logp=lambda x: _log_density(prior, x),
        random=lambda rng, size: floats(prior.rvs(size, random_state=rng)),
        support_point=lambda *_: tensor(prior.median()),
        default_transform=Interval(bounds_fn=lambda *_: ends) if bounded else None,
        class_name=prior.dist.name,
    )


def fleet_nu(mean_events: float) -> Any:
    """The nu of a hierarchical fleet."""
    return pm.CustomDist(
        "nu",
        logp=lambda nu: log_hyperprior(pt.log(nu), mean_events, PYTENSOR) - pt.log(nu),
        random=_no_draws,
        support_point=lambda *_: tensor(max(mean_events, 0.5)),
        default_transform=_Bounded(0.0, np.inf),
        class_name="Shrinkage",
    )


class _Bounded(Interval):  # type: ignore[misc]
    def __init__(self, lower: float, upper: float) -> None:
        ends = tensor(lower), None if np.isinf(upper) else tensor(upper)
        super().__init__(bounds_fn=lambda *_: ends)


class _Standardised(Transform):  # type: ignore[misc]
    """(value - centre)/spread, these being the last two inputs of the variable."""

    name = "standardised"
    ndim_supp = 0

    def forward(self, value: Values, *inputs: Values) -> Values:
        return (value - inputs[-2]) / inputs[-1]

    def backward(self, value: Values, *inputs: Values) -> Values:
        return inputs[-2] + inputs[-1] * value

    def log_jac_det(self, value: Values, *inputs: Values) -> Values:
        return pt.log(inputs[-1]) + pt.zeros_like(value)


def _log_gamma_variate(z: Values, events: Values, xp: Namespace) -> Values:
    """A rising function that takes a bell-shaped z to about the log of a Gamma(events) variable.

    Gamma(a) is Gamma(a + 1)·U^(1/a). The first factor is nearly lognormal, and the second is the
    long tail of a unit without failures, which would otherwise make a funnel with ν.
    """
    return xp.log1p(events) + 0.7 * z / xp.sqrt(1 + events) - xp.softplus(-z) / events


class _Pivoted(Transform):  # type: ignore[misc]
    """log θ through total/θ ~ Gamma(events), log total and events being the last two inputs.

    That law holds whatever the other variables are, so the sampler sees them as independent.
    """

    name = "pivoted"
    ndim_supp = 0

    def forward(self, value: Values, *inputs: Values) -> Values:
        def solve(wanted: Array, events: Array) -> Array:
            return solve_increasing(lambda z: _log_gamma_variate(z, events, NUMPY) - wanted)

        return Elementwise(solve)(inputs[-2] - value, inputs[-1])

    def backward(self, value: Values, *inputs: Values) -> Values:
        return inputs[-2] - _log_gamma_variate(value, inputs[-1], PYTENSOR)

    def log_jac_det(self, value: Values, *inputs: Values) -> Values:
        return pt.log(_log_gamma_slope(value, inputs[-1]))


def _log_gamma_slope(z: Values, events: Values) -> Values:
    return 0.7 / pt.sqrt(1 + events) + pt.sigmoid(-z) / events


class _PivotedOdds(Transform):  # type: ignore[misc]
    """The same for log odds that are Gamma(failures)/Gamma(passes), the last two inputs."""

    name = "pivoted"
    ndim_supp = 0

    @staticmethod
    def _at(z: Values, failures: Values, passes: Values, xp: Namespace) -> Values:
        return _log_gamma_variate(z, failures, xp) - _log_gamma_variate(-z, passes, xp)

    def forward(self, value: Values, *inputs: Values) -> Values:
        def solve(wanted: Array, failures: Array, passes: Array) -> Array:
            return solve_increasing(lambda z: self._at(z, failures, passes, NUMPY) - wanted)

        return Elementwise(solve)(value, *inputs[-2:])

    def backward(self, value: Values, *inputs: Values) -> Values:
        return self._at(value, inputs[-2], inputs[-1], PYTENSOR)

    def log_jac_det(self, value: Values, *inputs: Values) -> Values:
        return pt.log(_log_gamma_slope(value, inputs[-2]) + _log_gamma_slope(-value, inputs[-1]))


def _no_draws(*_: Values, rng: np.random.Generator, size: Any) -> Array:
    if not isinstance(rng, np.random.Generator):
        raise TypeError("PyMC is probing whether this builds a graph.")
    raise NoEstimateError(
        "The default, the reference and the robust priors are improper, so there is nothing to "
        "draw from before the data. For prior predictive draws, give "
        "prior=bp.InvertedGamma(mu=..., nu=...) or use bp.elicit."
    )


def flat(name: str, centre: Values, spread: Values) -> Any:
    """A variable with a flat prior, whose posterior has about this centre and spread."""
    return _steered(
        name, standardised(centre, spread), [], lambda x: pt.zeros_like(x), None, "Flat"
    )


def standardised(centre: Values, spread: Values) -> Steering:
    """For a posterior with about this centre and spread."""
    return _Standardised(), tensor(centre), tensor(spread)


def pivoted(log_total: Values, events: Values, prior: tuple[Values, Values] | None) -> Steering:
    """For a log θ whose data have about this (log S, k), and the prior (log mu, nu) or 1/θ."""
    if prior is None:
        return _Pivoted(), tensor(log_total), tensor(np.maximum(events, 1))
    log_mu, nu = map(tensor, prior)
    return _Pivoted(), log_mu + pt.softplus(log_total - log_mu), nu + events


def _steered(
    name: str,
    steering: Steering,
    inputs: Sequence[Values],
    log_density: Callable[..., Values],
    draw: Callable[..., Array] | None,
    kind: str,
    dims: Any = None,
) -> Any:
    """A variable whose density and draws take the `inputs`, and know nothing of the steering."""
    transform, *steers = steering

    def random(*values: Array, rng: np.random.Generator, size: Any) -> Array:
        return (draw or _no_draws)(*values[:-2], rng=rng, size=size)

    return pm.CustomDist(
        name,
        *inputs,
        *steers,
        logp=lambda x, *values: log_density(x, *values[:-2]),
        random=random,
        support_point=lambda _, size, *values: transform.backward(tensor(0), *values),
        default_transform=transform,
        dims=dims,
        class_name=kind,
    )


def log_theta(group: Group, family: LifeFamily, steering: Steering, dims: str | None) -> Any:
    """A group's log θ under its own prior, given the family's free parameters."""
    prior, free = group.prior, group.family.free

    def family_at(values: Sequence[Values]) -> LifeFamily:
        return group.family.given(**dict(zip(free, values, strict=True)))

    def log_density(x: Values, *values: Values) -> Values:
        scalars = [value.squeeze() for value in values]
        return log_prior(group, Law(family_at(scalars), x, PYTENSOR))

    def draw(*values: Array, rng: np.random.Generator, size: Any) -> Array:
        assert isinstance(prior, InvertedGamma)
        return floats(prior.log_theta_at(log_gamma_draws(prior.nu, size, rng), family_at(values)))

    inputs, kind = [family[name] for name in free], type(prior).__name__
    name, own = f"log_theta{group.suffix}", draw if prior.proper else None
    return _steered(name, steering, inputs, log_density, own, kind, dims)


def shared_log_theta(log_mu: Values, nu: Values, steering: Steering) -> Any:
    """The log θ of a fleet's units, under the inverted gamma that they share."""

    def draw(log_mu: Array, nu: Array, rng: np.random.Generator, size: Any) -> Array:
        return floats(log_mu - log_gamma_draws(nu, size, rng))

    density = partial(log_inverted_gamma, xp=PYTENSOR)
    return _steered("log_theta", steering, [log_mu, nu], density, draw, "LogInvertedGamma", "unit")


def log_odds(name: str, a: Values, b: Values, failures: Array, passes: Array, dims: Any) -> Any:
    """The log odds of a chance that is Beta(a, b). The counts only steer the sampler."""
    a, b = tensor(a), tensor(b)

    def draw(a: Array, b: Array, rng: np.random.Generator, size: Any) -> Array:
        return floats(log_gamma_draws(a, size, rng) - log_gamma_draws(b, size, rng))

    steering, density = (
        (_PivotedOdds(), a + failures, b + passes),
        partial(log_beta_odds, xp=PYTENSOR),
    )
    return _steered(name, steering, [a, b], density, draw, "LogitBeta", dims)
