"""Priors from a range, in an engineer's terms."""

from typing import Any

import numpy as np
from scipy import special

from bayespt import arguments
from bayespt.arrays import Array, floats, with_limits
from bayespt.bayes import shape_priors as defaults
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Family, FamilyLike, Law, as_family
from bayespt.numerics.roots import solve_increasing
from bayespt.priors import InvertedGamma
from bayespt.targets import LifeTarget, Power, Target, as_target

_NODES = 4096  # over all free parameters together
_LOG_NU = np.log(0.02), np.log(1e12)


@with_limits
def elicit(
    target: Target,
    lower: float,
    upper: float,
    *,
    mass: float = 0.9,
    family: FamilyLike = "exponential",
    shape_priors: Any = None,
) -> InvertedGamma:
    """The prior under which the target lies between `lower` and `upper` with probability `mass`.

    The rest is split equally between the two sides. The prior is anchored (`at`) at the target's
    own time or, for a life, in the middle of the range. A range for R(t) then means the same in
    every rising family, at any shape. For other targets a free parameter is averaged over its
    prior, so give the same `family` and `shape_priors` here as in the analysis.

    >>> import bayespt as bp
    >>> print(elicit(bp.Reliability(1000), 0.9, 0.99))
    InvertedGamma(mu=50.3911, nu=2.3549, at=1000)
    """
    target, family = as_target(target), as_family(family)
    if not isinstance(target, LifeTarget) or any(map(np.ndim, target.arguments.values())):
        raise DataError(
            "A range describes one number of one lifetime, such as bp.Reliability(1000), "
            "bp.Mean() or bp.Quantile(0.1). For a Pair, elicit each side's prior on its own."
        )
    ends = [arguments.single(*end, target.check) for end in (("lower", lower), ("upper", upper))]
    if ends[0] >= ends[1]:
        raise DataError(f"lower ({ends[0]:g}) must be less than upper ({ends[1]:g}).")
    tail = (1 - arguments.single("mass", mass, arguments.probability)) / 2

    at = None if isinstance(target, Power) else target.arguments.get("t", np.sqrt(np.prod(ends)))
    nodes = _spread(family, shape_priors, at or 1.0)
    log_anchor = 0.0 if at is None else nodes.log_transform(np.float64(at))
    rises = bool(target.increasing(nodes))
    least, most = (
        _log_theta(target, end, nodes, rises) - log_anchor
        for end in (ends if rises else ends[::-1])
    )
    mu, nu = _matching(np.atleast_1d(least), np.atleast_1d(most), tail)
    if not np.isfinite(mu * nu):
        remedy = "Give the family's parameters, or firmer shape_priors, or change the range."
        raise NoEstimateError(
            f"No inverted-gamma prior puts {target.label} between {ends[0]:g} and {ends[1]:g} "
            f"in the {family} family. {remedy}"
        )
    return InvertedGamma(mu=mu, nu=nu, at=at)


def _spread(family: Family, given: Any, time: float) -> Family:
    """The family at equally likely values of its free parameters."""
    if not family.free:
        defaults.checked(family, given)
        return family
    own = defaults.checked(family, given)
    count = round(_NODES ** (1 / len(family.free)))
    shares = (np.arange(count) + 0.5) / count
    axes = []
    for parameter in (p for p in family.parameters if p.name in family.free):
        prior = own.get(parameter.name) or defaults.default(parameter, family, time, time)
        axes.append(prior.isf(shares * prior.sf(0)))
    grids = np.meshgrid(*axes)
    return family.given(**{n: grid.ravel() for n, grid in zip(family.free, grids, strict=True)})


def _log_theta(target: LifeTarget, value: float, family: Family, rises: bool) -> Array:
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
