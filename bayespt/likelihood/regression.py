"""The likelihood of lives whose log has the location x·β, and its peaks.

A point is γ = (first, δ), where β = base + s·basis·δ. The base is a rough fit and the basis makes
the terms uncorrelated, so γ is well scaled whatever the units. For exact and right-censored lives
the log-likelihood is concave in γ, and a hypothesis on a quantile or on R(t) is a plane.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.families import Law
from bayespt.families.stretching import Stretching, location_of
from bayespt.likelihood import concave
from bayespt.likelihood.general import Likelihood
from bayespt.numerics.peaks import derivatives, stencil
from bayespt.numerics.stable import log_weighted_sum, weighted_sum
from bayespt.samples import Terms
from bayespt.samples.terms import used

_SETTLED = 1e-9
_STEP = 1e-3
_RIDGE = 1e-3
"""Keeps the rough fit finite where the failures do not settle every term."""
_LEAST_CURVATURE = 1e-7
"""Below this, a curvature that was found by differences is rounding."""
_NARROWEST_START = 1e-3
_RESTARTS = (0.5, 0.1, 0.01, 2.0, 8.0)
"""Multiples of 1/s to start from, since a hypothesis far from the data needs another spread."""


class Maximum(NamedTuple):
    """Where each search ended, the log-likelihood there, and whether it settled."""

    point: Array
    height: Array
    settled: Array


class Constraint(NamedTuple):
    """A hypothesis for each problem of a batch: contrast·β = location(first), or a value of first.

    `first` is given where the hypothesis is on the family's own parameter.
    """

    contrast: Array | None = None
    location: Callable[[Array], Array] | None = None
    first: Array | None = None


@dataclass(frozen=True)
class Linear:
    """The terms of one sample, or of a batch, with the covariates of each row."""

    form: Stretching
    terms: Terms
    design: Array
    """(..., term, row), in the basis."""
    offset: Array
    """(..., row): the location of each row under the base."""
    base: Array
    basis: Array

    @classmethod
    @with_limits
    def of(cls, form: Stretching, terms: Terms, matrix: Array, basis: Array) -> Self:
        """The first column of ``matrix @ basis`` is the intercept."""
        failed = np.flatnonzero(terms.failed)
        rows = failed if failed.size else np.flatnonzero(terms.time > 0)
        design = basis.T @ matrix.T
        seen = design.take(rows, axis=1)
        rough = np.linalg.solve(
            seen @ seen.T + np.diag(_RIDGE * (np.arange(len(seen)) > 0) + _SETTLED),
            seen @ np.log(terms.ends[rows]),
        )
        return cls(form, terms, design, rough @ design, basis @ rough, basis)

    def with_rows(self, terms: Terms, rows: Array) -> Self:
        """The model of other terms, which have the covariates of these rows."""
        design = np.moveaxis(self.design.take(rows, axis=1), 0, -2)
        return replace(self, terms=terms, design=design, offset=self.offset[rows])

    def coefficients(self, point: Array) -> Array:
        """β, along a last axis."""
        return floats(self.base + self.form.spread(point[..., :1]) * point[..., 1:] @ self.basis.T)

    def law(self, point: Array, contrast: Array) -> Law:
        """The law whose log life has the location contrast·β."""
        return self.form.law(point[..., 0], np.vecdot(self.coefficients(point), contrast))

    def row_laws(self, point: Array) -> Law:
        """The law of each row, along a new last axis."""
        return self._row_laws(point[..., :1], self._shifts(point))

    def _shifts(self, point: Array) -> Array:
        return floats((point[..., None, 1:] @ self.design)[..., 0, :])

    def _row_laws(self, first: Array, shifts: Array) -> Law:
        return self.form.law(first, self.offset + self.form.spread(first) * shifts)

    @cached_property
    def is_concave(self) -> bool:
        """Whether the derivatives have a formula: exact and right-censored lives, from new."""
        others = (self.terms.below, self.terms.between, self.terms.entry)
        return self.form.concave is not None and not any(map(used, others))

    @cached_property
    def _events(self) -> Array:
        return floats(self.terms.exact.sum(axis=-1))

    @cached_property
    @with_limits
    def _parts(self) -> tuple[list[concave.Rows], Array]:
        """The failures and the survivors, and the log Jacobian of the failures' log times."""
        terms, parts = self.terms, []
        logs = np.log(terms.time)
        for failed, weights in ((True, terms.exact), (False, terms.above * (terms.time > 0))):
            kept = np.flatnonzero((weights != 0).reshape(-1, weights.shape[-1]).any(axis=0))
            weights = weights.take(kept, axis=-1)
            design = np.empty((*weights.shape[:-1], len(self.base) + 1, kept.size))
            design[..., 0, :] = (logs - self.offset).take(kept, axis=-1)
            design[..., 1:, :] = -self.design.take(kept, axis=-1)
            if weights.ndim > 1:
                np.copyto(design, 0.0, where=(weights == 0)[..., None, :])
            parts += [concave.Rows(failed, weights, design)] * bool(kept.size)
        return parts, -weighted_sum(logs, terms.exact)

    @cached_property
    def _each_row(self) -> Likelihood:
        """Each row as a sample of its own, since each has its own θ."""
        return Likelihood(self.terms[..., None], self.form.family.rising)

    def _row_heights(self, first: Array, shifts: Array) -> Array:
        law = self._row_laws(first, shifts)
        return self._each_row.reduce(law.family).log_likelihood(law.log_theta)

    @with_limits
    def log_likelihood(self, point: Array) -> Array:
        if (standard := self.form.concave) is None or not self.is_concave:
            return floats(self._row_heights(point[..., :1], self._shifts(point)).sum(axis=-1))
        parts, value = self._parts
        for failed, weights, design in parts:
            z = point @ design if design.ndim == 2 else (point[..., None, :] @ design)[..., 0, :]
            value = value + np.vecdot(weights, standard.standard_terms(z, failed)[0])
        return floats(value + self._events * np.log(point[..., 0]))

    @with_limits
    def expansion(self, point: Array) -> list[Array]:
        """The log-likelihood, its gradient and its information."""
        if (standard := self.form.concave) is not None and self.is_concave:
            parts, jacobian = self._parts
            value, *rest = concave.expansion(standard, parts, point, self._events)
            return [value + jacobian, *rest]
        # A row depends on γ through two numbers, so one stencil serves for any number of terms.
        first, unit = point[..., :1], self.form.unit(point[..., :1])
        steps = stencil(2).reshape(-1, 2, *(1,) * point.ndim)
        heights = self._row_heights(first + unit * steps[:, 0], self._shifts(point) + steps[:, 1])
        slopes, curvatures = derivatives(heights, 2)
        gradient, information = np.empty(point.shape), np.empty((*point.shape, point.shape[-1]))
        gradient[..., :1] = slopes[..., 0].sum(axis=-1, keepdims=True) / unit
        gradient[..., 1:] = np.vecdot(self.design, slopes[..., None, :, 1])
        information[..., 0, :1] = curvatures[..., 0, 0].sum(axis=-1, keepdims=True) / unit**2
        mixed = np.vecdot(self.design, curvatures[..., None, :, 0, 1]) / unit
        information[..., 0, 1:] = information[..., 1:, 0] = mixed
        weighted = self.design * curvatures[..., None, :, 1, 1]
        information[..., 1:, 1:] = weighted @ self.design.swapaxes(-1, -2)
        return [heights[0].sum(axis=-1), gradient, information]

    @with_limits
    def start(self) -> Array:
        """A point near the peak of one sample: the base, with a spread that spans the data."""
        terms = self.terms
        failures = terms.exact + terms.between + np.maximum(terms.below, 0)
        units = np.abs(failures + terms.above)
        logs = np.where(terms.time > 0, np.log(terms.ends) - self.offset, 0.0)
        events = max(failures.sum(), 0.5)
        width = np.sqrt(failures @ logs**2 / events + np.max(logs * (units > 0)) ** 2 / 16)
        first = self.form.first_near(max(width, _NARROWEST_START) if self._events else width + 0.5)
        width, family = self.form.width(first), self.form.at(first)
        age = np.exp(width * log_weighted_sum(logs / width, units / units.sum()))
        location = location_of(Law(family, family.log_theta_at(age, np.log(events / units.sum()))))
        point = np.zeros(len(self.base) + 1)
        point[:2] = first, location / self.form.spread(first)
        return point

    @with_limits
    def maximum(
        self,
        start: Array,
        constraint: Constraint | None = None,
        wanted: Values = True,
        tolerance: float = _SETTLED,
    ) -> Maximum:
        """The peak from each start, on the whole space or where a hypothesis holds."""
        if constraint is None and self.is_concave and self.form.family.free:
            return Maximum(*concave.newton(self.expansion, start, wanted, tolerance))
        surface = _Surface(self, constraint or Constraint())
        point, height, settled = concave.newton(
            surface.expansion, surface.start(start), wanted, tolerance
        )
        return Maximum(surface.onto(point)[0], height, settled)


class _Surface:
    """The log-likelihood where a constraint holds, as a function that is level across it."""

    def __init__(self, model: Linear, constraint: Constraint) -> None:
        self.model, self.constraint = model, constraint
        self.held = constraint.first is not None or not model.form.family.free
        contrast = np.zeros(model.base.size) if constraint.contrast is None else constraint.contrast
        normal = contrast @ model.basis
        self.length = np.sqrt(np.vecdot(normal, normal))
        self.normal = normal / np.where(self.length > 0, self.length, 1.0)[..., None]
        self.base = contrast @ model.base

    def onto(self, point: Array) -> tuple[Array, Array, Array]:
        """The nearest point on the surface, and its slope and curvature there along `first`."""
        form, (_, location, first) = self.model.form, self.constraint
        point = point.copy()
        if first is not None:
            point[..., 0] = first
        if location is None:
            return point, np.zeros(point.shape[:-1]), np.zeros(point.shape[:-1])
        step = _STEP * form.unit(point[..., 0])
        firsts = point[..., 0] + np.multiply.outer([0, 1, -1], step)
        here, ahead, behind = (location(firsts) - self.base) / (self.length * form.spread(firsts))
        point[..., 1:] += (here - np.vecdot(point[..., 1:], self.normal))[..., None] * self.normal
        return point, (ahead - behind) / (2 * step), (ahead - 2 * here + behind) / step**2

    def start(self, point: Array) -> Array:
        """The point itself, or one with another spread if the surface lies far from it."""
        if self.constraint.location is None or self.held:
            return self.onto(point)[0]
        best = self.onto(point)[0]
        height = self.model.log_likelihood(best)
        if np.all(height > self.model.log_likelihood(point) - 1e3):
            return best
        for factor in _RESTARTS:
            other = point * (factor if self.model.form.power else 1.0)
            other[..., 0] += 0.0 if self.model.form.power else np.log(factor)
            other = self.onto(other)[0]
            found = self.model.log_likelihood(other)
            better = (found > height) | np.isnan(height)
            best, height = np.where(better[..., None], other, best), np.where(better, found, height)
        return best

    def expansion(self, point: Array) -> list[Array]:
        point, slope, curvature = self.onto(point)
        value, gradient, information = self.model.expansion(point)
        level = np.zeros(information.shape)
        level[..., 0, 0] = self.held
        level[..., 1:, 1:] = self.normal[..., :, None] * self.normal[..., None, :]
        jacobian = np.eye(point.shape[-1]) - level
        information = information.copy()
        if not self.held:
            jacobian[..., 1:, 0] = slope[..., None] * self.normal
            information[..., 0, 0] -= curvature * np.vecdot(gradient[..., 1:], self.normal)
        information = jacobian.swapaxes(-1, -2) @ information @ jacobian + level
        if not self.model.is_concave or np.any(np.abs(curvature) > _STEP**2):
            information = _positive(information)
        return [value, (gradient[..., None, :] @ jacobian)[..., 0, :], information]


def _positive(information: Array) -> Array:
    """The matrix with each curvature made positive, so that Newton's step goes uphill."""
    usable = np.isfinite(information).all(axis=(-1, -2), keepdims=True)
    curvatures, axes = np.linalg.eigh(np.where(usable, information, 0.0))
    curvatures = np.maximum(np.abs(curvatures), _LEAST_CURVATURE)[..., None, :]
    return np.where(usable, (axes * curvatures) @ axes.swapaxes(-1, -2), np.nan)
