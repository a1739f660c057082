"""Tests and intervals in a regression: for a target under the law at each of some contrasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special, stats

from bayespt.arrays import Array, Seed, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.families.stretching import location_of, log_theta_of
from bayespt.inference.fits.maximum import Fits, Status
from bayespt.inference.procedures.bootstrap import Bootstrap, stand_ins
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.inference.procedures.ratio import LikelihoodRatio
from bayespt.inference.regression.cells import Asked
from bayespt.inference.regression.fits import Fit, limit, runaway
from bayespt.inference.regression.posterior import Beliefs, Posterior
from bayespt.likelihood.model import Model
from bayespt.likelihood.regression import Constraint, Linear, Maximum
from bayespt.notes import note, sentence
from bayespt.numerics.draws import generator
from bayespt.numerics.peaks import derivatives, stencil
from bayespt.numerics.roots import Function
from bayespt.samples.plans import Plan
from bayespt.samples.terms import used
from bayespt.targets import Hazard, Mean
from bayespt.targets.parameters import ParameterValue

_FEW_A_TERM = 50
"""With fewer failures than this for each term, the likelihood root is calibrated."""
_MOST_SAMPLED = 2000
"""With more rows, importance sampling errs more than the likelihood root does."""
_MOST_GROUPS = 400
_TOLERANCE = 1e-4
_SCORES = np.linspace(-4.5, 4.5, 361)
_NODES = 401


@dataclass(frozen=True)
class RegressionQuestion(Question):
    """Its `fits` hold the law at each cell's contrast."""

    linear: Linear
    contrasts: Array
    away: Array
    """The `runaway` of each cell."""

    @classmethod
    def of(
        cls, model: Linear, point: Array, height: float, asked: Asked, peak: bool = True
    ) -> "RegressionQuestion":
        """The question about a point, which is the likelihood's `peak` or just a central one."""
        target, contrasts = asked
        law, away = model.law(point, contrasts), np.zeros(len(contrasts))
        if peak and not isinstance(target, ParameterValue):
            away = runaway(model, contrasts)
        if np.isnan(away).any():
            raise NoEstimateError(sentence("undetermined"))
        log_theta = law.log_theta + log_theta_of(law.family, limit(away))
        fits = Fits((law.family,), (log_theta,), floats(height), np.array(Status.CONVERGED))
        pooled = Model.of([model.terms], (model.form.family,))
        return cls(pooled, fits, target, len(contrasts), model, contrasts, away)

    @cached_property
    @with_limits
    def estimate(self) -> Array:
        law = self.fits.laws[0]
        grows = self.target.increasing(law.family) == (law.log_theta > 0)
        ends = np.where(grows, self.target.ceiling, 0.0)
        finite = Law(law.family, np.where(self.away == 0, law.log_theta, 0.0))
        return np.where(self.away == 0, self.target.of([finite]), ends)

    def where_bounded(self, values_at: Function, scores: Array, cells: Array) -> Array:
        """The values at these scores. Toward an estimate that ran away, they are its limit."""
        values = self.estimate[cells].copy()
        closed = (self.away[cells] == 0) | (np.where(values > 0, scores, -scores) < 0)
        if closed.any():
            values[closed] = values_at(scores[closed], cells[closed])
        return values

    def constraint(self, value: Array, cells: Array) -> Constraint:
        """That the target has each value."""
        target, form = self.target_in(cells), self.linear.form
        if isinstance(target, ParameterValue):
            return Constraint(first=form.first_at(value))

        def location(first: Array) -> Array:
            family = form.at(first)
            return floats(location_of(Law(family, target.log_theta(value, family))))

        return Constraint(self.contrasts[cells], location)


class Profile(LikelihoodRatio):
    """The signed root of the likelihood ratio, taken as standard normal.

    Where a level without failures leaves the estimate infinite, the likelihood ratio is the chance
    of no failure there, and so is itself the p-value of the one side that has a bound.
    """

    question: RegressionQuestion
    fit: Fit

    def restricted(self, value: Array, cells: Array) -> Maximum:
        starts = np.tile(self.fit.point, (cells.size, 1))
        return self.fit.model.maximum(starts, self.question.constraint(value, cells))

    @with_limits
    def null(self, value: Array, cells: Array) -> Fits:
        point, height, settled = self.restricted(value, cells)
        law = self.fit.model.law(point, self.question.contrasts[cells])
        height = np.where(np.isnan(height), -np.inf, height)
        status = np.where(settled, Status.CONVERGED, Status.FAILED)
        return Fits((law.family,), (law.log_theta,), height, status)

    def score_of(self, roots: Array, cells: Array) -> Array:
        tails = special.ndtri_exp(np.minimum(-(roots**2) / 2, -np.log(2)))
        bounded = self.question.away[cells] == 0
        return np.where(bounded, super().score_of(roots, cells), np.copysign(tails, roots))

    def root_of(self, scores: Array, cells: Array) -> Array:
        roots = np.copysign(np.sqrt(-2 * special.log_ndtr(-np.abs(scores))), scores)
        return np.where(self.question.away[cells] == 0, super().root_of(scores, cells), roots)

    def values_at(self, scores: Array, cells: Array) -> Array:
        return self.question.where_bounded(super().values_at, scores, cells)


class Calibrated(Profile, Bootstrap):
    """The signed root, referred to its law in repeats of the same test."""

    plan: Plan
    one_sided_note = "bootstrap_one_level"

    @with_limits
    def _simulate(self, nulls: Fits, values: Array, cells: Array) -> tuple[Array, Array]:
        truths = self.restricted(values, cells).point
        found = [self._roots(*each) for each in zip(truths, values, cells, strict=True)]
        return np.stack([roots for roots, _ in found]), np.stack([status for _, status in found])

    def _roots(self, truth: Array, value: float, cell: int) -> tuple[Array, Array]:
        question, own = self.question, self.fit.model
        if question.away[cell]:
            return np.zeros(self.size), np.full(self.size, Status.CONVERGED)
        # The cells share their random numbers, so a curve comes out smooth.
        rng = np.random.default_rng(self.entropy)
        terms, rows = self.plan.replicate(_row_laws(own, truth), rng, self.size)
        model, cells = own.with_rows(terms, rows), np.full(self.size, cell)
        failures = (terms.exact + terms.between + np.maximum(terms.below, 0)).sum(axis=-1)
        enough = failures > len(own.base) * bool(own.form.family.free)
        starts = np.tile(truth, (self.size, 1))
        full = model.maximum(starts, None, enough, _TOLERANCE)
        fitted = enough & full.settled
        constraint = question.constraint(np.full(self.size, value), cells)
        null = model.maximum(starts, constraint, fitted, _TOLERANCE)
        estimate = question.target_in(cells).of([own.law(full.point, question.contrasts[cell])])
        roots = np.sqrt(2 * np.maximum(full.height - null.height, 0.0))
        # Data with failures at one level of a covariate would have been refused.
        lone = np.zeros(self.size, dtype=bool)
        for column in self.fit.data.covariates.values():
            seen = np.where(terms.failed, floats(getattr(column, "codes", column))[rows], np.nan)
            lone |= np.fmin.reduce(seen, axis=-1) == np.fmax.reduce(seen, axis=-1)
        status = np.select(
            [~fitted, ~null.settled, lone],
            [Status.LEVEL, Status.FAILED, Status.ONE_SIDED],
            Status.CONVERGED,
        )
        return np.where(value < estimate, -roots, roots), status


def _row_laws(model: Linear, point: Array) -> Law:
    return Law(model.form.at(point[0]), model.row_laws(point).log_theta)


class Wald(Procedure):
    """The estimate is taken as normal on the scale of its link, as is usual in regressions."""

    name = "wald"

    @with_limits
    def __init__(self, question: RegressionQuestion, fit: Fit) -> None:
        super().__init__(question)
        self.notes += [note("wald"), note("use_auto_test")]
        points = (fit.point + stencil(fit.point.size))[:, None]
        values = question.target.of([fit.model.law(points, question.contrasts)])
        links = question.target.link(np.broadcast_to(values, (len(points), question.count)))
        slopes = derivatives(links, fit.point.size)[0]
        self.centre, self.error = links[0], np.sqrt(np.vecdot(slopes @ fit.covariance, slopes))
        if question.away.any() or not np.all(self.error > 0):
            raise NoEstimateError(sentence("no_standard_error"))

    def score(self, value: Array, cells: Array) -> Array:
        return floats((self.question.target.link(value) - self.centre[cells]) / self.error[cells])

    def values_at(self, scores: Array, cells: Array) -> Array:
        return self.question.target.unlink(self.centre[cells] + scores * self.error[cells])


class Normal(Procedure):
    """Complete lognormal lives, for which w·δ is normal given s: the noncentral t method."""

    name = "exact"
    question: RegressionQuestion

    def __init__(self, question: RegressionQuestion, fit: Fit) -> None:
        super().__init__(question)
        model, counts = fit.model, fit.data.terms.exact
        self.firsts, self.weights = fit.point[:1], np.ones(1)
        if model.form.family.free:
            law = stats.chi2(counts.sum() - len(model.base))
            squares = np.geomspace(law.ppf(1e-14), law.isf(1e-14), _NODES)
            self.firsts = fit.point[0] * np.sqrt(squares / counts.sum())
            self.weights = special.softmax(law.logpdf(squares) + np.log(squares))
        normals = question.contrasts @ model.basis
        solved = np.linalg.solve(model.design * counts @ model.design.T, normals.T)
        self.error = np.sqrt(np.vecdot(normals, solved.T))
        self.centre = question.contrasts @ model.coefficients(fit.point)

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        question, firsts = self.question, self.firsts[:, None]
        location = question.constraint(value, cells).location
        assert location is not None
        z = (location(firsts) - self.centre[cells]) * firsts / self.error[cells]
        z = z * np.where(question.target_in(cells).increasing(question.linear.form.family), 1, -1)
        return _mean_score(self.weights, z)


class Credible(Procedure):
    """The quantiles of weighted draws, kept at evenly spaced normal scores."""

    name = "credible"

    @with_limits
    def __init__(self, posterior: Posterior, asked: Asked) -> None:
        model, points, weights = posterior.model, posterior.points, posterior.weights
        question = RegressionQuestion.of(model, points[weights.argmax()], np.nan, asked, peak=False)
        super().__init__(question)
        self.notes += posterior.notes
        self.links, self.means = np.empty((question.count, _SCORES.size)), np.empty(question.count)
        beta, target = model.coefficients(points), question.target
        for cell, contrast in enumerate(asked.contrasts):
            law = model.form.law(points[:, 0], beta @ contrast)
            values = floats(target.cell((question.count,), cell).of([law]))
            if weights[lost := np.isnan(values)].sum() > 1e-9:
                raise NoEstimateError(sentence("sampling_failed"))
            order = np.argsort(values)[: values.size - lost.sum()]
            shares = np.cumsum(weights[order]) - weights[order] / 2
            links = np.clip(target.link(values[order]), *target.span)
            self.links[cell] = np.interp(special.ndtr(_SCORES), shares, links)
            self.means[cell] = weights[order] @ values[order]

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        pairs = zip(self.question.target.link(value), self.links[cells], strict=True)
        return floats([np.interp(link, links, _SCORES) for link, links in pairs])

    def values_at(self, scores: Array, cells: Array) -> Array:
        target, pairs = self.question.target, zip(scores, self.links[cells], strict=True)
        links = floats([np.interp(score, _SCORES, links) for score, links in pairs])
        low, high = target.span
        return np.select([links <= low, links >= high], [0.0, target.ceiling], target.unlink(links))


class Mixture(Procedure):
    """The weighted mean of the tail probabilities of several families."""

    def __init__(self, parts: Sequence[Procedure], weights: Array) -> None:
        super().__init__(parts[int(weights.argmax())].question)
        self.parts, self.weights, self.name = parts, weights, parts[0].name

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        return _mean_score(self.weights, np.stack([p.score(value, cells) for p in self.parts]))

    def values_at(self, scores: Array, cells: Array) -> Array:
        assert isinstance(self.question, RegressionQuestion)
        return self.question.where_bounded(super().values_at, scores, cells)


def _mean_score(weights: Array, scores: Array) -> Array:
    """The normal score of the weighted mean of the tails that these scores stand for."""
    below, above = (
        special.logsumexp(special.log_ndtr(side), axis=0, b=weights[:, None])
        for side in (scores, -scores)
    )
    return floats(np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above)))


def invariant(fit: Fit) -> bool:
    """Whether failures alone stopped every group, so that the reference posterior is exact."""
    data, terms = fit.data, fit.data.terms
    others = (terms.above, terms.below, terms.between, terms.entry)
    stopped = data.sample.stopped == "failure" or not (
        data.exponential_only or any(map(used, others))
    )
    return stopped and bool(fit.model.form.power or not fit.model.form.family.free)


def procedure_for(fit: Fit, asked: Asked, test: str, seed: Seed) -> Procedure:
    """The test named, or for "auto" the most exact one that the data allow."""
    data, model, target = fit.data, fit.model, asked.target
    question = RegressionQuestion.of(model, fit.point, fit.log_likelihood, asked)
    if test == "wald":
        return Wald(question, fit)
    if test == "plugin":
        raise NoEstimateError(sentence("regression_plugin"))
    procedure: Procedure
    if test == "auto" and invariant(fit):
        complete = model.is_concave and not used(data.terms.above)
        normal = complete and model.form.family.name == "lognormal"
        if normal and not isinstance(target, ParameterValue):
            return _exact(Normal(question, fit), fit)
        if data.terms.time.size <= _MOST_SAMPLED:
            procedure = Credible(Posterior(data, model, Beliefs(), seed), asked)
            procedure.question = question
            return _exact(procedure, fit)
    few, notes = data.n_failed < _FEW_A_TERM * len(data.names), []
    if test == "bootstrap" or (test == "auto" and few):
        try:
            return _calibrated(question, fit, seed)
        except NoEstimateError as error:
            if test == "bootstrap":
                raise
            notes.append(note("no_bootstrap", error=error))
    procedure = Profile(question)
    procedure.fit = fit
    procedure.notes += notes + [note("ratio_large_sample", cause="so few failures")] * few
    return procedure


def _exact(procedure: Procedure, fit: Fit) -> Procedure:
    procedure.name = "exact"
    if fit.model.form.family.free and isinstance(procedure.question.target, Mean | Hazard):
        procedure.name = "conditional"
        procedure.notes.append(note("conditional_close"))
    return procedure


def _calibrated(question: RegressionQuestion, fit: Fit, seed: Seed) -> Procedure:
    data, laws, rng = fit.data, _row_laws(fit.model, fit.point), generator(seed)
    plan = Plan.of(data, rng)
    if plan.rows.size > _MOST_GROUPS:
        plan = _thinned(plan, laws, data.level_of_row[data.terms.failed], data.level_of_row)
    rows = plan.replicate(laws, rng, 1)[1].size
    size = int(np.clip(4e5 // rows, 599, 1999)) if fit.model.is_concave else 599
    procedure = Calibrated(question, [data.sample], rng, size)
    procedure.fit, procedure.plan = fit, plan
    spare = data.n_failed - len(data.names)
    procedure.notes += [note("size_uncertain")] * (spare < (3 if fit.model.is_concave else 10))
    return procedure


def _thinned(plan: Plan, laws: Law, failing: Array, level_of_row: Array) -> Plan:
    """The plan with stand-ins for most groups. Each level with a failure keeps its largest."""
    levels, chance = level_of_row[plan.rows], plan.chances(laws)[1]
    order = np.argsort(-plan.counts * chance, kind="stable")
    largest = order[np.unique(levels[order], return_index=True)[1]]
    kept = largest[np.isin(levels[largest], failing)]
    rest = np.setdiff1d(np.arange(levels.size), kept)
    rest = rest[np.argsort(chance[rest], kind="stable")]
    if rest.size < _MOST_GROUPS // 2 or not chance[rest].sum() > 0:
        return plan
    picked, counts = stand_ins(plan.counts[rest], plan.counts[rest] * chance[rest])
    return plan.keeping(np.append(kept, rest[picked]), np.append(plan.counts[kept], counts))
