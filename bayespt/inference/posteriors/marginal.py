"""The posterior of one target, summed over the nodes of an integral, or of several."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.pivots import RatioPivot
from bayespt.families import Law
from bayespt.inference.posteriors.conditional import Conjugate, ThetaPosterior
from bayespt.inference.posteriors.integral import MOST_NODES, Integral
from bayespt.numerics.roots import solve_increasing
from bayespt.targets import LifeTarget, Target

_REMOTE = 1e-18  # a node of less weight than this lies at the rim of the grid
_UNSETTLED = 1e-7  # the share of a mean that may come from the rim
_COARSE = 2e-3
"""How far the odd and the even nodes may disagree. The error of all is about its square or less."""


@dataclass(frozen=True)
class TargetPosterior:
    """The posterior of one target, whose arguments are single or lie along the batch."""

    integral: Integral
    theta: ThetaPosterior
    target: Target

    @classmethod
    def of(cls, integral: Integral, target: Target) -> Self:
        """For P, both groups have to be conjugate. θ is then the ratio of theirs."""
        if isinstance(target, LifeTarget):
            return cls(integral, integral.thetas[0], target)
        first, second = (theta for theta in integral.thetas if isinstance(theta, Conjugate))
        pivot = RatioPivot(first.pivot.events, second.pivot.events)
        ratio = Conjugate(pivot, first.log_scale - second.log_scale, integral.log_evidence)
        return cls(integral, ratio, target)

    @cached_property
    def _target(self) -> Target:
        laid_out = {name: self.integral.along(v) for name, v in self.target.arguments.items()}
        return self.target.given(**laid_out)

    def _value(self, log_theta: Array) -> Array:
        return floats(self._target.value(Law(self.integral.family, log_theta)))

    @cached_property
    def _typical(self) -> Array:
        return self._value(self.theta.typical)

    @with_limits
    def mean(self) -> Array:
        """The posterior mean, or inf where it is still growing at the rim of the grid.

        The rim is the remote values of the parameters, and the two outermost values of θ.
        """
        terms = self.theta.terms(self._value)
        mean = self.integral.average(terms.sum(axis=0))
        if np.isfinite(self.target.ceiling):
            return floats(np.minimum(mean, self.target.ceiling))
        size = np.abs(terms).sum(axis=0)
        rim = np.where(self.integral.weights < _REMOTE, size, np.abs(terms[[0, -1]]).sum(axis=0))
        settled = self.integral.average(rim) <= _UNSETTLED * self.integral.average(size)
        return np.where(settled & np.isfinite(mean), mean, np.inf)

    @with_limits
    def _terms(self, value: Values) -> Array:
        family, value = self.integral.family, self.integral.along(value)
        log_theta = self._target.log_theta(value, family)
        tail = self.theta.tail(log_theta, self._target.increasing(family))
        if (beyond := np.isnan(tail)).any():
            # Where no θ gives this value, every θ gives one on the same side of it.
            tail = np.where(beyond, self._typical <= value, tail)
        return floats(self.integral.weights * tail)

    def cdf(self, value: Values) -> Array:
        """The probability that the target is at most this. The batch lies along its last axis."""
        return floats(np.minimum(self.integral.total(self._terms(value)), 1.0))

    def resolving(self, values: Array) -> Self:
        """Itself, or a finer one if far from the data `cdf` jumps between two nodes."""
        if self.integral.weights.ndim != 2 or self.integral.nodes >= MOST_NODES:
            return self
        terms = self._terms(values)
        error = np.abs(terms[..., ::2].sum(axis=-1) - terms[..., 1::2].sum(axis=-1))
        smaller = np.minimum(terms.sum(axis=-1), 1 - terms.sum(axis=-1))
        fine = np.all(error <= _COARSE * np.sqrt(np.maximum(smaller, 1e-6)) * 2)
        return self if fine else self.of(self.integral.finer, self.target)

    @property
    @with_limits
    def centre(self) -> Array:
        """A central value of the target's `link`."""
        links = np.clip(np.nan_to_num(self.target.link(self._typical)), *self.target.span)
        weights = self.integral.weights**4  # near the peak, as a long tail would drag a mean away
        return self.integral.total(weights * links) / self.integral.total(weights)


@dataclass(frozen=True)
class Blend:
    """A mixture of posteriors of one target, which usually has just one part."""

    parts: tuple[TargetPosterior, ...]
    weights: Array
    """A row for each part, along the batch."""

    @with_limits
    def _mixed(self, values: Iterable[Array]) -> Array:
        pairs = zip(self.weights, values, strict=True)
        return floats(sum(np.where(weight > 0, weight * value, 0.0) for weight, value in pairs))

    def mean(self) -> Array:
        return self._mixed(part.mean() for part in self.parts)

    def cdf(self, value: Values) -> Array:
        return floats(np.minimum(self._mixed(part.cdf(value) for part in self.parts), 1.0))

    def quantiles(self, shares: Sequence[float], near: Array | None = None) -> Array:
        """A row for each share: the value that the target stays below with that probability."""
        return self.solved(shares, near)[1]

    @with_limits
    def solved(self, shares: Sequence[float], near: Array | None = None) -> tuple["Blend", Array]:
        """A blend that is fine enough for these quantiles, and the quantiles."""
        target, scores = self.parts[0].target, special.ndtri(floats(shares))[:, None]
        inner = np.isfinite(scores[:, 0])
        centre = self._mixed(part.centre for part in self.parts)
        start = np.broadcast_to(
            centre if near is None else target.link(near), (len(scores), centre.size)
        )
        found = scores + np.zeros(centre.shape)
        if inner.any():
            found[inner] = solve_increasing(
                lambda x: special.ndtri(self.cdf(target.unlink(x))) - scores[inner],
                start[inner],
                0.7 if near is None else 0.1,
                1e-6,
                limits=True,
                span=target.span,
            )
        values = target.unlink(found)
        finer = tuple(part.resolving(values[inner]) for part in self.parts)
        if all(new is old for new, old in zip(finer, self.parts, strict=True)):
            return self, values
        return replace(self, parts=finer).solved(shares, values)


@with_limits
def quantile_of(
    cdf: Callable[[Array], Array], q: float, value_at: Callable[[Array], Array], start: Array
) -> Array:
    """Invert a distribution function along the line that `value_at` maps onto its range."""
    if q in (0, 1):
        return value_at(np.full(start.shape, np.inf if q else -np.inf))
    return value_at(
        solve_increasing(lambda z: cdf(value_at(np.clip(z, -709, 709))) - q, start, limits=True)
    )
