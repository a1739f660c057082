"""A target of the first failure among independent modes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law, LifeFamily, has_scale
from bayespt.numerics.roots import solve_increasing
from bayespt.targets.base import Target
from bayespt.targets.catalogue import Hazard, Mean, Quantile, Reliability, log_theta_with
from bayespt.targets.stress_strength import FINE, ROUGH, Panels

_LOG_TIMES = (-700.0, 700.0)


@dataclass(frozen=True)
class Series(Target):
    """`each` for all the modes together, whose cumulative hazards add up.

    >>> import bayespt as bp
    >>> laws = [Law(bp.family("exponential"), np.log(mean)) for mean in (3, 6)]
    >>> round(float(Series(Mean()).of(laws)), 8)
    2.0
    """

    each: Reliability | Hazard | Quantile | Mean
    moves_all = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "ceiling", self.each.ceiling)

    @property
    def label(self) -> str:
        return self.each.label

    @property
    def arguments(self) -> dict[str, Values]:
        return self.each.arguments

    def given(self, **values: Values) -> Self:
        return replace(self, each=self.each.given(**values))

    def value(self, law: Law) -> Values:
        return self.each.value(law)

    def increasing(self, family: LifeFamily) -> Values:
        return self.each.increasing(family)

    def has_formula(self, families: Sequence[LifeFamily]) -> bool:
        """With more than two modes, each search has too many coordinates to count as cheap."""
        return len(families) <= 2 and not isinstance(self.each, Mean)

    def can_tie(self, families: Sequence[LifeFamily]) -> bool:
        """Whether `restricted` applies. For the mean it stretches time, which takes a scale."""
        scales = (has_scale(f) or (f.exponent is not None and f.start == 0) for f in families)
        return not isinstance(self.each, Mean) or all(scales)

    @with_limits
    def of(self, laws: Sequence[Law], rough: bool = False) -> Values:
        each = self.each
        if len(laws) == 1:
            return each.value(laws[0])
        if isinstance(each, Reliability | Hazard):
            values = [each.value(law) for law in laws]
            return sum(values) if isinstance(each, Hazard) else reduce(lambda a, b: a * b, values)

        def solved(*unknowns: Array) -> Array:
            given = iter(unknowns)
            own = [law.holding(given) for law in laws]
            if isinstance(each, Quantile):
                return _quantile(own, floats(each.q))
            return _mean(own, ROUGH if rough else FINE)

        return laws[0].xp.apply(solved, *(value for law in laws for value in law.unknowns))

    @with_limits
    def restricted(
        self, value: Array, laws: Sequence[Law], group: int, rough: bool = False
    ) -> list[Array]:
        """Every mode changes by one factor, since one alone may be unable to give the value."""
        each = self.each
        if isinstance(each, Hazard):
            factor = value / self.of(laws)
            return [each.log_theta(factor * each.value(law), law.family) for law in laws]
        if isinstance(each, Mean):
            factor = value / self.of(laws, rough)
            return [log_theta_with(0.0, factor * law.time_at(0.0), law.family) for law in laws]
        time, log_survival = (
            (floats(each.t), np.log(value))
            if isinstance(each, Reliability)
            else (value, np.log1p(-floats(each.q)))
        )
        logs = [law.log_cumulative_hazard(time) for law in laws]
        shift = np.log(-log_survival) - reduce(np.logaddexp, logs)
        return [log_theta_with(z + shift, time, w.family) for z, w in zip(logs, laws, strict=True)]


def _log_total(laws: Sequence[Law], time: Array) -> Array:
    return floats(reduce(np.logaddexp, (law.log_cumulative_hazard(time) for law in laws)))


def _quantile(laws: Sequence[Law], q: Array) -> Array:
    wanted = np.log(-np.log1p(-q))
    latest = np.log(reduce(np.minimum, (law.quantile(q) for law in laws)))

    def excess(log_time: Array) -> Array:
        return floats(_log_total(laws, np.exp(log_time)) - wanted)

    found = solve_increasing(excess, latest, 0.25, 1e-12, limits=True, span=_LOG_TIMES)
    return floats(np.exp(found))


def _mean(laws: Sequence[Law], rule: Panels) -> Array:
    """The area under R, in log time, over panels that follow every law."""
    shape = np.broadcast_shapes(*(np.shape(value) for law in laws for value in law.unknowns))
    levels = rule.levels.reshape((-1,) + (1,) * len(shape))
    times: list[Any] = [np.broadcast_to(w.time_at(levels), (levels.size, *shape)) for w in laws]
    edges = np.sort(np.clip(np.log(np.concatenate(times)), *_LOG_TIMES), axis=0)
    widths, area = np.diff(edges, axis=0), np.exp(edges[0])
    for node, weight in zip(rule.nodes, rule.weights, strict=True):
        x = edges[:-1] + node * widths
        area = area + np.sum(weight * widths * np.exp(x - np.exp(_log_total(laws, np.exp(x)))), 0)
    # A tail too heavy for a mean is still adding to the area where the panels end.
    last = edges[-1] - np.exp(_log_total(laws, np.exp(edges[-1])))
    return floats(np.where(np.exp(last) > 1e-3 * area, np.inf, area))
