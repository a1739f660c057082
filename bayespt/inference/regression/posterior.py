"""The posterior of a regression, by importance sampling from a t that is fitted to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special, stats

from bayespt.arrays import Array, Seed, Values, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.families import Law, LifeFamily
from bayespt.inference.regression.conditions import term_index
from bayespt.inference.regression.fits import runaway
from bayespt.likelihood.regression import Linear
from bayespt.notes import note, sentence
from bayespt.numerics.batches import in_blocks
from bayespt.numerics.draws import generator
from bayespt.numerics.peaks import maximise
from bayespt.priors import FLAT, Prior, Reference, believed, shapes
from bayespt.priors.reference import log_location_slope
from bayespt.samples.regression import Regression

LawsAt: TypeAlias = Callable[[Array], Law]
"""The laws at some rows of terms, along a last axis."""

RANGE_MASS = 0.9
"""The probability that a stated range of a coefficient holds."""
_DEGREES = 6
"""Of the t. Its tails outlast the posterior's, which fall exponentially in these coordinates."""
_PILOT, _MOST, _LEAST = 2**11, 2**16, 2**12
_WORK = 2**24
"""The most draws times rows, beyond which there are fewer draws."""
_ROUNDS = 12
_GOOD_SHARE = 0.5
_TRUSTED, _USELESS = 2000, 200
"""Effective numbers of draws. At the first, a tail of 2.5% has a standard error of 0.35%."""
_QUARTILE = float(special.ndtri(0.75))


def checked_priors(data: Regression, given: Any) -> dict[int, Any]:
    """Frozen SciPy distributions by the place of their term. A range becomes a normal one."""
    if not isinstance(given, Mapping | None):
        raise DataError(sentence("coefficient_prior", name="each term", given=given))
    priors = {}
    for name, prior in (given or {}).items():
        if isinstance(prior, tuple | list) and len(prior) == 2:
            try:
                low, high = map(float, prior)
            except (TypeError, ValueError):
                low = high = np.nan
            if -np.inf < low < high < np.inf:
                spread = (high - low) / 2 / special.ndtri((1 + RANGE_MASS) / 2)
                prior = stats.norm((low + high) / 2, spread)
        frozen = hasattr(getattr(prior, "dist", None), "pdf")
        if not frozen or np.ndim(prior.median()) or not np.isfinite(prior.median()):
            raise DataError(sentence("coefficient_prior", name=name, given=prior))
        if (index := term_index(data, name)) in priors:
            raise DataError(sentence("two_priors", term=data.names[index]))
        priors[index] = prior
    return priors


@dataclass(frozen=True)
class Beliefs:
    """The priors of a regression. Whatever has none is level: dβ·ds/s."""

    coefficients: Mapping[int, Any] = field(default_factory=dict)
    shape: Any = None
    life: Prior = FLAT
    """A prior on θ at the `anchor`, which then stands in for one on the intercept."""
    anchor: Array | None = None

    def settled(self, data: Regression, model: Linear) -> tuple["Beliefs", list[str]]:
        """The same with the default prior on the shape if it needs one, or else a refusal."""
        every = np.eye(len(data.names))
        pinned = [every[i] for i in self.coefficients]
        if self.anchor is not None and self.life.proper:
            pinned.append(self.anchor)
        loose = runaway(model, every, floats(pinned).reshape(-1, len(every))) != 0
        if loose.any():
            names = [
                name for i, name in enumerate(data.names) if loose[i] and (i or not loose[1:].any())
            ]
            raise NoEstimateError(sentence("improper_regression", terms=", ".join(names)))
        family, terms = model.form.family, data.terms
        located = (terms.exact > 0) | (terms.between > 0)
        rows = np.column_stack([model.design[:, located].T, np.log(terms.ends[located])])
        varied = located.any() and np.linalg.matrix_rank(rows) > np.linalg.matrix_rank(rows[:, :-1])
        # Each level coefficient takes up one failure, and the shape needs one more.
        enough = (terms.exact + terms.between).sum() > len(every) - len(pinned)
        if self.shape is not None or not family.free or (varied and enough):
            return self, []
        priors = shapes.resolve(data.sample, family)
        own = Beliefs(self.coefficients, priors[family.free[0]], self.life, self.anchor)
        return own, shapes.notes(priors, None)

    def on_laws(self, data: Regression, family: LifeFamily) -> Callable[[LawsAt], Values]:
        """The log density of the prior on θ, or else the reference prior's factor for the clock.

        It works in the namespace of the laws that it is given.
        """
        terms, reference = data.terms, Reference()
        if self.shape is None and not believed(self.life) and family.free:
            reference = Reference.of(data.sample, family)
        failures = terms.exact + terms.between + np.maximum(terms.below, 0)
        row = failures @ data.matrix / max(failures.sum(), 1)
        weights, times = terms.exposure(True)
        kept = np.flatnonzero(weights * times)
        exposed = data.matrix[kept // (times.size // terms.time.size)]

        def log_density(laws_at: LawsAt) -> Values:
            if self.anchor is None and not reference.stretches:
                return 0.0
            law = laws_at((row if self.anchor is None else self.anchor)[None])
            own = (reference if self.anchor is None else self.life).log_density(law)
            value = (own - log_location_slope(law.family, law.xp))[..., 0]
            if not reference.exposure_power:
                return value
            spent = -(laws_at(exposed).log_reliability(times[kept]) * weights[kept]).sum(axis=-1)
            return value + reference.exposure_power * law.xp.log(spent)

        return log_density


class _Proposal(NamedTuple):
    """A t in the log of the parameter, and in δ less its regression on the first coordinate."""

    centre: Array
    factor: Array
    shear: Array


class Posterior:
    """Weighted draws of γ. `log_evidence` lacks a constant that all families share."""

    def __init__(
        self, data: Regression, model: Linear, beliefs: Beliefs, seed: Seed, rough: bool = False
    ) -> None:
        self.data, self.model, self.form = data, model, model.form
        self.beliefs, self.notes = beliefs.settled(data, model)
        self._on_laws = self.beliefs.on_laws(data, model.form.family)
        self.free, self._start = bool(model.form.family.free), model.start()
        rng = generator(seed)
        proposal = self._laplace()
        for _ in range(_ROUNDS):
            points, log_weights = self._draw(proposal, _PILOT, rng)
            proposal = self._refitted(points, log_weights)
            if _effective(log_weights) > _GOOD_SHARE * _PILOT:
                break
        size = int(np.clip(2 ** np.floor(np.log2(_WORK / data.terms.time.size)), _LEAST, _MOST))
        points, log_weights = self._draw(proposal, _LEAST if rough else size, rng)
        self.effective = _effective(log_weights)
        if not self.effective > _USELESS:
            raise NoEstimateError(sentence("sampling_failed"))
        total = special.logsumexp(log_weights)
        self.log_evidence = float(total - np.log(len(points)))
        weights = np.exp(log_weights - total)
        self.points, self.weights = points[weights > 0], weights[weights > 0]
        if not rough:
            code = "importance_draws" if self.effective > _TRUSTED else "importance_few"
            error = np.sqrt(0.025 * 0.975 / self.effective)
            self.notes.append(note(code, effective=self.effective, error=error))

    def _points(self, logs: Array) -> Array:
        """γ, from the log of the parameter (if it is free) and δ."""
        if not self.free:
            return np.insert(logs, 0, self._start[0], axis=-1)
        return np.concatenate([self.form.first_at(np.exp(logs[..., :1])), logs[..., 1:]], axis=-1)

    def _log_parameter(self, points: Array) -> Array:
        return floats(np.log(self.form.at(points[..., 0])[self.form.family.free[0]]))

    def _log_density(self, points: Array, smooth: bool = False) -> Array:
        """Over the log of the parameter and δ. `smooth` takes each SciPy prior as normal."""
        model, beliefs, first = self.model, self.beliefs, points[..., 0]
        beta = model.coefficients(points)
        value = model.log_likelihood(points) + beta.shape[-1] * np.log(self.form.spread(first))
        for index, prior in beliefs.coefficients.items():
            x = beta[..., index]
            value += _as_normal(x, prior.ppf([0.25, 0.5, 0.75])) if smooth else prior.logpdf(x)
        if (prior := beliefs.shape) is not None:
            x, mass = self._log_parameter(points), prior.sf(0)
            quartiles = np.log(prior.isf(mass * floats([0.75, 0.5, 0.25])))
            value += (
                _as_normal(x, quartiles) if smooth else prior.logpdf(np.exp(x)) + x - np.log(mass)
            )
        first = first[..., None]
        value += self._on_laws(lambda rows: self.form.law(first, beta @ rows.T))
        return np.where(np.isnan(value), -np.inf, value)

    @with_limits
    def _laplace(self) -> _Proposal:
        start = self._start[1:]
        if self.free:
            start = np.append(self._log_parameter(self._start), start)
        starts = start[None, None].copy()
        if self.free:  # the data's own spread may be far from that of a prior
            starts = np.concatenate([starts, starts * (np.arange(start.size) > 0)])

        def height(logs: Array, _: Array) -> Array:
            return self._log_density(self._points(logs), smooth=True)

        peak = maximise(height, starts, np.full(start.size, np.inf), 1e-4)
        curvatures, axes = np.linalg.eigh(peak.information[0])
        covariance = axes / np.maximum(np.abs(curvatures), 1e-2) @ axes.T
        centre, shear = peak.point[0], np.zeros(start.size)
        if self.free:
            first = self._points(centre)[0]
            slope = -self.form.power * first if self.form.power else 1.0
            along = np.append(0.0, covariance[1:, 0] / covariance[0, 0])
            unsheared = np.eye(start.size) - np.outer(along, np.eye(start.size)[0])
            covariance, shear = unsheared @ covariance @ unsheared.T, along / slope
            centre = centre - shear * first
        return _Proposal(centre, _root(covariance), shear)

    @with_limits
    def _draw(self, proposal: _Proposal, size: int, rng: Any) -> tuple[Array, Array]:
        """Scrambled Sobol points, which err less than random ones, and their log weights."""
        centre, factor, shear = proposal
        width = centre.size
        uniform = stats.qmc.Sobol(width + _DEGREES // 2, seed=rng).random(size) + 2.0**-31
        chi_square = -2 * np.log(uniform[:, width:]).sum(axis=1, keepdims=True)
        standard = special.ndtri(uniform[:, :width]) * np.sqrt(_DEGREES / chi_square)
        points = self._points(centre + standard @ factor.T)
        points[:, 1:] += points[:, :1] * shear[self.free :]
        log_proposal = -(_DEGREES + width) / 2 * np.log1p(np.vecdot(standard, standard) / _DEGREES)
        heights = in_blocks(self._log_density, points, self.data.terms.time.size // 4)
        return points, heights - log_proposal + np.linalg.slogdet(factor)[1]

    @with_limits
    def _refitted(self, points: Array, log_weights: Array) -> _Proposal:
        """The t with the moments of the draws, whose weights are tempered if a few hold all."""
        if not np.isfinite(log_weights.max()):
            raise NoEstimateError(sentence("sampling_failed"))
        for _ in range(_ROUNDS):
            if _effective(log_weights) > 20 * points.shape[1]:
                break
            log_weights = log_weights / 2
        weights = special.softmax(log_weights)
        points, weights = points[weights > 0], weights[weights > 0]
        logs, shear = points[:, 1:], np.zeros(points.shape[1] - 1)
        if self.free:
            moments = np.cov(points.T, aweights=weights, ddof=0)
            shear = np.append(0.0, moments[0, 1:] / moments[0, 0])
            logs = np.column_stack([self._log_parameter(points), logs]) - points[:, :1] * shear
        covariance = np.atleast_2d(np.cov(logs.T, aweights=weights, ddof=0))
        return _Proposal(weights @ logs, _root(covariance), shear)

    @with_limits
    def prior_weight(self) -> float | None:
        """The share of the posterior that a robust prior's own part holds."""
        life, anchor = self.beliefs.life, self.beliefs.anchor
        if anchor is None or len(life.parts) == 1:
            return None
        law = self.model.law(self.points, anchor)
        share = np.exp(life.parts[0][1].log_density(law) - life.log_density(law))
        return float(self.weights @ np.nan_to_num(share))

    def resampled(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of γ of equal weight."""
        marks = (np.arange(size) + rng.random()) / size
        picked = np.searchsorted(np.cumsum(self.weights)[:-1], marks)
        return floats(self.points[rng.permutation(picked)])


def _as_normal(x: Array, quartiles: Array) -> Array:
    return floats(-2 * (_QUARTILE * (x - quartiles[1]) / (quartiles[2] - quartiles[0])) ** 2)


def _root(covariance: Array) -> Array:
    try:
        return floats(np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        raise NoEstimateError(sentence("sampling_failed")) from None


@with_limits
def _effective(log_weights: Array) -> float:
    """How many independent draws these weights are worth."""
    return float(1 / np.sum(special.softmax(log_weights) ** 2))
