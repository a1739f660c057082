"""Priors from a range, in an engineer's terms."""

from typing import Any

import numpy as np
from scipy import special

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law, LifeFamily, as_averaged, as_family
from bayespt.notes import sentence
from bayespt.numerics.roots import solve_increasing
from bayespt.priors import InvertedGamma, shapes
from bayespt.priors.beta import Beta, beta_between
from bayespt.targets import FailureProbability, LifeTarget, Power, Target, as_target

_NODES = 4096  # over all free parameters together
_LOG_NU = np.log(0.02), np.log(1e12)


@with_limits
def elicit(
    target: Target,
    lower: float,
    upper: float,
    *,
    mass: float = 0.9,
    family: Any = "exponential",
    shape_priors: Any = None,
) -> InvertedGamma | Beta:
    """The prior under which the target lies between `lower` and `upper` with probability `mass`.

    The rest is split equally between the two sides. The prior is anchored (`at`) at the target's
    own time or, for a life, in the middle of the range. A range for R(t) then means the same in
    every rising family, at any shape. For other targets a free parameter is averaged over its
    prior, so give the same `family` and `shape_priors` here as in the analysis.

    A range for `FailureProbability` gives a `Beta`.

    >>> import bayespt as bp
    >>> print(elicit(bp.Reliability(1000), 0.9, 0.99))
    InvertedGamma(mu=50.3911, nu=2.3549, at=1000)
    """
    target, rivals = as_target(target), as_averaged(family)
    members = rivals.members if rivals else (as_family(family),)
    if not isinstance(target, LifeTarget) or any(map(np.ndim, target.arguments.values())):
        raise DataError(sentence("elicit_one_number"))
    ends = [arguments.single(*end, target.check) for end in (("lower", lower), ("upper", upper))]
    if ends[0] >= ends[1]:
        raise DataError(sentence("range_order", lower=ends[0], upper=ends[1]))
    tail = (1 - arguments.single("mass", mass, arguments.probability)) / 2
    if isinstance(target, FailureProbability):
        return beta_between(ends[0], ends[1], tail)

    at = None if isinstance(target, Power) else target.arguments.get("t", np.sqrt(np.prod(ends)))
    if rivals and at is None:
        raise DataError(sentence("average_needs_life"))
    given, unit = shapes.checked(members[0], shape_priors), InvertedGamma(mu=1, nu=1, at=at)
    found = []
    for member in members:
        nodes = _spread(member, shapes.carried(given, members[0], member), at or 1.0)
        rises = bool(target.increasing(nodes))
        laws = (
            Law(nodes, _log_theta(target, end, nodes, rises)) for end in ends[:: 1 if rises else -1]
        )
        found.append([np.atleast_1d(-unit.log_gamma(law)) for law in laws])
    least, most = np.concatenate(found, axis=1)
    mu, nu = _matching(least, most, tail)
    if not np.isfinite(mu * nu):
        remedy = sentence("elicit_remedy")
        raise NoEstimateError(
            f"No inverted-gamma prior puts {target.label} between {ends[0]:g} and {ends[1]:g} "
            f"in the {rivals or members[0]} family. {remedy}"
        )
    return InvertedGamma(mu=mu, nu=nu, at=at)


def _spread(family: LifeFamily, own: dict[str, Any], time: float) -> LifeFamily:
    """The family at equally likely values of its free parameters."""
    if not family.free:
        return family
    count = round(_NODES ** (1 / len(family.free)))
    shares = (np.arange(count) + 0.5) / count
    axes = []
    for parameter in family.free_parameters:
        prior = own.get(parameter.name) or shapes.default(parameter, family, time, time)
        axes.append(prior.isf(shares * prior.sf(0)))
    grids = np.meshgrid(*axes)
    return family.given(**{n: grid.ravel() for n, grid in zip(family.free, grids, strict=True)})


def _log_theta(target: LifeTarget, value: float, family: LifeFamily, rises: bool) -> Array:
    """The log θ that gives this value, or the end of θ's range that comes closest."""
    log_theta = target.log_theta(value, family)
    beyond = (target.value(Law(family, 0.0)) < value) == rises
    return np.where(np.isnan(log_theta), np.where(beyond, np.inf, -np.inf), log_theta)


def _matching(least: Array, most: Array, tail: float) -> tuple[float, float]:
    """The (mu, nu) that leaves `tail` below exp(least) and above exp(most), on average."""

    def log_mu(nu: Array) -> Array:
        start = np.median(least) + np.log(special.gammainccinv(nu, tail))
        return solve_increasing(
            lambda m: floats(tail - special.gammaincc(nu, np.exp(m - least)).mean()), start
        )

    def room(log_nu: Array) -> Array:
        nu = np.exp(np.clip(log_nu, *_LOG_NU))
        return floats(tail - special.gammainc(nu, np.exp(log_mu(nu) - most)).mean())

    nu = np.exp(solve_increasing(room))
    return float(np.exp(log_mu(nu))), float(nu)
