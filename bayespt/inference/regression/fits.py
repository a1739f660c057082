"""The maximum-likelihood fit of a regression, or the reason why there is none."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import LifeFamily
from bayespt.families.stretching import Stretching
from bayespt.likelihood.regression import Linear
from bayespt.notes import note, sentence
from bayespt.numerics.peaks import PLATEAU
from bayespt.samples.regression import Regression, described

_ROUNDING = 1e-7
_SINGULAR = 1e-12
_NARROWEST = 1e-7
"""Failures that scatter less than this about the fit lie on it."""


def basis_of(data: Regression) -> Array:
    """The matrix that makes the terms centred and uncorrelated, with a variance of 1."""
    spread, first = np.sqrt(np.diag(data.scatter)), np.abs(data.matrix[0])
    fixed = spread == 0
    spread = np.where(fixed, np.where(first == 0, 1.0, first), spread)
    correlation = data.scatter / np.outer(spread, spread) + np.diag(floats(fixed))
    basis = np.linalg.inv(np.linalg.cholesky(correlation)).T / spread[:, None]
    basis[0, 1:] -= data.units @ data.matrix @ basis[:, 1:] / data.units.sum()
    return floats(basis)


def model_of(data: Regression, family: LifeFamily) -> Linear:
    """The likelihood of a regression in one family."""
    return Linear.of(Stretching(family), data.terms, data.matrix, basis_of(data))


def runaway(model: Linear, contrasts: Array, pinned: Array | None = None) -> Array:
    """For each w: 0 if the data bound w·β, ±1 if it may grow or fall for ever, or NaN for both.

    The likelihood never falls along a direction that leaves the failures where they are, and moves
    no censored unit the wrong way. By Farkas's lemma, w·β cannot fall along any of those exactly
    if w is a positive sum of the censored rows. The contrasts that are `pinned` have priors.
    """
    terms = model.terms
    located = model.design[:, (terms.exact > 0) | (terms.between > 0)]
    if pinned is not None:
        held = pinned @ model.basis
        located = np.hstack([located, (held / np.linalg.norm(held, axis=1, keepdims=True)).T])
    sizes, axes = np.linalg.eigh(located @ located.T)
    loose = axes[:, sizes <= _SINGULAR * sizes[-1]]
    if not loose.size:
        return np.zeros(len(contrasts))
    from scipy.optimize import nnls

    sides = floats((terms.above > 0) & (terms.time > terms.entry)) - (terms.below > 0)
    rows = np.round(loose.T @ (model.design * sides), 9)
    found = []
    for w in contrasts @ model.basis:
        along = loose.T @ w / np.linalg.norm(w)
        falls, grows = (nnls(rows, sign * along)[1] > _ROUNDING for sign in (1, -1))
        found.append(np.nan if falls and grows else float(grows) - float(falls))
    return floats(found)


def limit(away: Array) -> Array:
    """What `runaway` adds to a fitted w·β."""
    return floats(away * np.where(away == 0, 0.0, np.inf))


@dataclass(frozen=True)
class Fit:
    """The peak of the likelihood."""

    data: Regression
    model: Linear
    point: Array
    log_likelihood: float

    @classmethod
    @with_limits
    def of(cls, data: Regression, family: LifeFamily) -> Self:
        """The fit, or a NoEstimateError that names what the data lack."""
        model = model_of(data, family)
        _check_failures(data, family)
        point, height, settled = model.maximum(model.start())
        fit = cls(data, model, point, float(height))
        if not settled or (family.free and not fit._has_spread):
            if family.free:
                raise NoEstimateError(sentence("no_spread", name=family.free[0]))
            raise NoEstimateError(sentence("regression_unsettled"))
        return fit

    @property
    def _has_spread(self) -> bool:
        form, first = self.model.form, self.point[0]
        if not form.width(first) > _NARROWEST:
            return False
        return self.model.is_concave or self.covariance[0, 0] * PLATEAU < form.unit(first) ** 2

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the information, which is huge in a direction that is level."""
        information = self.model.expansion(self.point)[2]
        held = not self.model.form.family.free
        covariance = np.zeros(information.shape)
        curvatures, axes = np.linalg.eigh(information[held:, held:])
        covariance[held:, held:] = axes / np.maximum(curvatures, _SINGULAR) @ axes.T
        return covariance

    @property
    def parameters(self) -> dict[str, float]:
        """The free parameter of the family, if there is one."""
        family = self.model.form.at(self.point[0])
        return {name: float(family[name]) for name in self.model.form.family.free}

    @cached_property
    def coefficients(self) -> Array:
        """β, which is infinite or NaN for a term that only levels without failures speak of."""
        away = runaway(self.model, np.eye(len(self.data.names)))
        return floats(self.model.coefficients(self.point) + limit(away))

    @property
    def notes(self) -> list[str]:
        loose = np.flatnonzero(~np.isfinite(self.coefficients))
        names = ", ".join(self.data.names[i] for i in loose)
        return [note("infinite_coefficient", terms=names)] if names else []


def _check_failures(data: Regression, family: LifeFamily) -> None:
    if not data.n_failed:
        raise NoEstimateError(sentence("regression_no_failures"))
    failed = data.terms.failed
    for name, column in data.covariates.items():
        seen = column[failed]
        if (seen == seen[0]).all():
            raise NoEstimateError(
                sentence("one_level", name=name, level=described({name: seen[0]}))
            )
    if (fixed := np.flatnonzero(np.diag(data.scatter) == 0)).size > 1:
        raise NoEstimateError(sentence("constant_term", term=data.names[fixed[1]]))
    if family.free and data.n_failed <= len(data.names):
        facts = {"failures": data.n_failed, "terms": len(data.names), "name": family.free[0]}
        raise NoEstimateError(sentence("regression_too_few", **facts))
