"""`remaining_life`: how long a unit that has lasted until now has left."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import interpolate

from bayespt import arguments
from bayespt.analyses.prediction.futures import gained, spent
from bayespt.analyses.prediction.outlook import outlook_of
from bayespt.analyses.prediction.preparation import beyond_the_data, default_family, heeded
from bayespt.analyses.prediction.service import Service
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.confidence import Tails
from bayespt.families import Law
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.joint import Alternatives
from bayespt.notes import note, sentence
from bayespt.numerics.batches import blocks
from bayespt.numerics.roots import crossing
from bayespt.samples import Sample, as_sample

_NEGLIGIBLE = 1e-10  # the weight that the lightest nodes may have between them
_FIRST_AGES = 17
_TOLERANCE = 1e-4
"""Ages are solved for until a spline predicts the logs at those in between this well."""
_FARTHEST = 700.0


def remaining_life(
    data: Sample,
    family: Any = None,
    *,
    ages: Any = None,
    period: float | None = None,
    prior: Any = None,
    shape_priors: Any = None,
    level: float = 0.95,
    side: str = "both",
) -> xr.Dataset:
    """The life that is left to a working unit of each age, with its prediction interval.

    The chance of lasting t more is the posterior mean of R(age + t)/R(age), so the interval
    carries both the scatter of lives and the uncertainty of the fit. For a repaired system it is
    the time to the next repair.

    Args:
        data: One sample.
        family: By default "auto" for lifetimes, the Weibull for repairs and the exponential for
            counts.
        ages: By default, every age at which a unit is still working.
        period: Adds the `probability` of failing within this time.
        prior: By default "reference".
        shape_priors: Frozen SciPy distributions for the free parameters.
        level: The level of the interval.
        side: "both", or "lower" or "upper" for a one-sided bound.

    Returns:
        Over `age`: the median as `estimate`, `lower` and `upper`; and for the default ages, the
        `counts` of units at each.

    >>> import bayespt as bp
    >>> left = remaining_life(bp.TypeII([10, 20], n=5), "exponential", period=10)
    >>> round(left.estimate.item(), 2), round(left.probability.item(), 2)
    (37.28, 0.19)
    """
    data = as_sample(data, "data")
    service = Service.of(data)
    tails = Tails.of(level := arguments.single("level", level, arguments.probability), side)
    if period is not None:
        period = arguments.single("period", period, arguments.positive)
    found: dict[str, Any] = {}
    if ages is None:
        working = service.required("Give ages=, with 0 for a new one.").merged(service.ages)
        ages, found["counts"] = working[0].ages, ("age", working[0].counts.astype(int))
    elif (ages := np.atleast_1d(arguments.non_negative("ages", ages))).ndim > 1:
        raise DataError("ages must be a number or a flat sequence.")
    family = default_family(data) if family is None else family
    outlook = outlook_of(data, family, prior, shape_priors, None)
    assert outlook.posterior is not None
    (block,) = outlook.posterior.blocks
    distinct, index = np.unique(ages, return_inverse=True)

    def quantiles(part: Alternatives, q: float) -> Array:
        if q in (0, 1):
            return np.full(ages.size, np.inf if q else 0.0)
        life = _Life.of(part, float(data.terms.time.max()) or 1.0)
        return _along(lambda some: life.log_quantile(some, q), distinct)[index]

    columns = {"estimate": quantiles(block, 0.5)}
    notes, parts = [note("remaining_median")], [block]
    if not all(tails) and len(block.families) > 1:
        weights = floats([block.weight_of(name) for name in block.families])
        parts += [block.given(name) for name in np.array(block.families)[heeded(weights)]]
        notes.append(note("remaining_cautious"))
    columns["lower"] = np.min([quantiles(part, tails.below) for part in parts], axis=0)
    columns["upper"] = np.max([quantiles(part, 1 - tails.above) for part in parts], axis=0)
    if period is not None:
        life = _Life.of(block, period)
        hazard = _along(lambda some: life.log_hazard(some, some * 0 + period), distinct)
        columns["probability"] = -np.expm1(-hazard[index])
    if np.isnan(list(columns.values())).any():
        raise NoEstimateError(sentence("remaining_not_computable"))
    if tails.above and np.isinf(columns["upper"]).any():
        notes.append(note("remaining_unbounded"))
    if service.fate != "replaced":
        notes += beyond_the_data(data, np.max(ages + columns["estimate"]))
    found = {name: ("age", values) for name, values in columns.items()} | found
    asked = {"period": period, "level": level, "side": side}
    return outlook.labelled("remaining_life", found, {"age": ages}, notes, asked)


@dataclass(frozen=True)
class _Nodes:
    """A posterior as weighted laws. With `events`, each stands for an inverted gamma of θ."""

    weights: Array
    law: Law
    events: float | None

    @classmethod
    def of(cls, integral: Integral, weight: float) -> Self:
        (theta,), weights, events = integral.thetas, weight * integral.weights, None
        if isinstance(theta, Conjugate) and integral.family.rising:
            log_theta, events = theta.log_scale, float(np.ravel(theta.pivot.events)[0])
        else:
            shares = theta.terms(np.ones_like)
            log_theta, weights = theta.terms(lambda z: z) / shares, weights * shares
        flat = weights.ravel()
        order = np.argsort(flat)
        kept = order[np.cumsum(flat[order]) > _NEGLIGIBLE]
        law = Law(integral.family, log_theta)
        law = law.mapped(lambda values: np.broadcast_to(values, weights.shape).ravel()[kept])
        return cls(flat[kept], law, events)

    def failing(self, ages: Array, times: Array) -> Array:
        """Its part of the chance of failing within these times."""
        found = np.empty(ages.size)
        for some in blocks(ages.size, self.weights.size):
            now, then = ages[some, None], (ages + times)[some, None]
            gain = gained(spent(self.law, now), spent(self.law, then))
            hazard = gain if self.events is None else self.events * np.log1p(gain)
            found[some] = -np.expm1(-hazard) @ self.weights
        return found


@dataclass(frozen=True)
class _Life:
    """The predictive distribution of the remaining life."""

    parts: list[_Nodes]
    typical: float
    """A time to start searches from."""

    @classmethod
    @with_limits
    def of(cls, block: Alternatives, typical: float) -> Self:
        return cls(list(map(_Nodes.of, block.integrals, block.weights[:, 0])), typical)

    @with_limits
    def log_hazard(self, ages: Array, times: Array) -> Array:
        """log(-log) of the chance of lasting these times, which is nearly straight in log time."""
        total = sum(part.weights.sum() for part in self.parts)
        failing = sum(part.failing(ages, times) for part in self.parts) / total
        return floats(np.log(-np.log1p(-np.minimum(failing, 1.0))))

    def log_quantile(self, ages: Array, q: float) -> Array:
        goal = np.log(-np.log1p(-q))
        return crossing(
            lambda z, index: self.log_hazard(ages[index], np.exp(z)) - goal,
            np.full(ages.size, np.log(self.typical) + goal),
            1.0,
            (-_FARTHEST, _FARTHEST),
            1e-7,
        )


@with_limits
def _along(log_function: Callable[[Array], Array], ages: Array) -> Array:
    """A positive function at ascending ages. Of many, most come from a spline that is checked."""
    x = np.arcsinh(ages / ages[ages > 0].min(initial=np.inf))
    many = ages.size > 2 * _FIRST_AGES
    grid = np.linspace(x[0], x[-1], _FIRST_AGES)
    logs, known, trusted = np.zeros(ages.size), *np.zeros((2, ages.size), dtype=bool)
    new = np.union1d(np.searchsorted(x, grid), [x.size - 1]) if many else np.arange(ages.size)
    while new.size:
        values = np.clip(log_function(ages[new]), -_FARTHEST, _FARTHEST)
        if np.isnan(values).any():
            return np.full(ages.size, np.nan)
        if known.any():
            gaps = np.cumsum(known)
            trusted |= np.isin(gaps, gaps[new[np.abs(values - logs[new]) < _TOLERANCE]])
        logs[new], known[new] = values, True
        solved = np.flatnonzero(known)
        if not known.all():
            knots, first = np.unique(x[solved], return_index=True)
            logs[~known] = interpolate.CubicSpline(knots, logs[solved[first]])(x[~known])
        left, right = solved[:-1], solved[1:]
        middle = np.clip(np.searchsorted(x, (x[left] + x[right]) / 2), left + 1, right - 1)
        new = middle[(right - left > 1) & ~trusted[middle]]
    return np.exp(np.where(np.abs(logs) < _FARTHEST - 1, logs, logs * np.inf))
