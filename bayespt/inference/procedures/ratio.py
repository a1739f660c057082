"""The likelihood-ratio test of a value of the target."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.exact.confidence import Tails
from bayespt.families import Law, LifeFamily
from bayespt.inference.fits.maximum import Fits, Status, maximum
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.likelihood.model import Model
from bayespt.notes import note
from bayespt.numerics.peaks import maximise
from bayespt.targets import Quantile, Reliability, Target
from bayespt.targets.parameters import ParameterValue

_FARTHEST_OFFSET = 700.0


def _held(model: Model, target: Target, value: Array) -> Model:
    return model.given(**{target.name: value}) if isinstance(target, ParameterValue) else model


def _restricted(
    model: Model, target: Target, value: Array, points: Array, rough: bool
) -> tuple[tuple[LifeFamily, ...], tuple[Array, ...], Array]:
    """The families, the log θs and the log-likelihood at points where the target has this value.

    The value sets a parameter, or else the θ of one group. Each θ that is left free has one more
    coordinate.
    """
    tied = None if isinstance(target, ParameterValue) else model.least_seen
    model = _held(model, target, value)
    families = model.at(points)
    reduced = model.reduce(families)
    offsets = iter(np.moveaxis(points[..., len(model.axes) :], -1, 0))
    log_thetas = [
        floats(0) if i == tied else side.rough_log_theta() + side.width * next(offsets)
        for i, side in enumerate(reduced)
    ]
    if tied is not None:
        if target.moves_all:
            log_thetas[tied] = reduced[tied].rough_log_theta()
        log_thetas = target.restricted(value, list(map(Law, families, log_thetas)), tied, rough)
    heights = (side.log_likelihood(t) for side, t in zip(reduced, log_thetas, strict=True))
    return families, tuple(log_thetas), floats(sum(heights))


@with_limits
def restricted_maximum(
    model: Model,
    target: Target,
    value: Array,
    near: Sequence[Sequence[LifeFamily]],
    *,
    grid: int = 9,
    tolerance: float = 1e-10,
    rough: bool = False,
) -> Fits:
    """The best fit in which the target has each of a flat array of values.

    The log-likelihood is -inf where no member of the family has that value and fits the data.
    """

    def height(part: Model, points: Array, index: Array) -> Array:
        return _restricted(part, target.cell(value.shape, index), value[index], points, rough)[2]

    rest = _held(model, target, value)
    starts, bounds = rest.starts(value.size, near, grid if rest.axes else 0), rest.bounds
    if others := len(model.families) - (rest is model):
        starts = np.pad(starts, [(0, 0), (0, 0), (0, others)])
        bounds = np.append(bounds, np.full(others, _FARTHEST_OFFSET))
    if bounds.size:
        objective = model.objective(height)
        peak = maximise(objective, starts, bounds, tolerance)
        # A value far from the data may need parameters beyond the usual starts.
        if grid and (lost := np.flatnonzero(~peak.settled | (peak.value < -1e8))).size:
            farther = np.concatenate([factor * starts[:, lost] for factor in (2, 5)])
            again = maximise(
                lambda x, i: objective(x, lost[i]),
                np.clip(farther, -bounds, bounds),
                bounds,
                tolerance,
            )
            better = again.value > peak.value[lost]
            for column, found in zip(peak, again, strict=True):
                column[lost[better]] = found[better]
        point, settled = peak.point, peak.settled
    else:
        point, settled = starts[0], np.ones(value.size, dtype=bool)
    families, log_thetas, top = _restricted(model, target, value, point, rough)
    top = np.where(np.isnan(top), -np.inf, top)
    if bounds.size:
        top = np.maximum(top, np.where(settled, -np.inf, peak.value))
    return Fits(families, log_thetas, top, np.where(settled, Status.CONVERGED, Status.FAILED))


def signed_root(value: Array, estimate: Array, full: Fits, restricted: Fits) -> Array:
    """The root of twice the log likelihood ratio, negative for a value below the estimate."""
    drop = np.maximum(full.log_likelihood - restricted.log_likelihood, 0.0)
    return floats(np.where(value < estimate, -1.0, 1.0) * np.sqrt(2 * drop))


class LikelihoodRatio(Procedure):
    """The signed root of the likelihood ratio, taken as standard normal."""

    name = "likelihood_ratio"

    def null(self, value: Array, cells: Array) -> Fits:
        """The best fit under each value."""
        question = self.question
        model, near = question.model.take(cells), [question.fits[cells].families]
        return restricted_maximum(model, question.target_in(cells), value, near)

    @with_limits
    def root(self, value: Array, cells: Array, final: bool = False) -> Array:
        """The signed root at each value. A `final` one goes to the user, so it is checked."""
        question = self.question
        null = self.null(value, cells)
        root = signed_root(value, question.estimate[cells], question.fits[cells], null)
        # Beyond 8 the p-value is negligible however the search ended.
        if final and np.any(~null.converged & (np.abs(root) < 8)):
            self.notes.append(note("search_unsettled"))
        return root

    def score(self, value: Array, cells: Array) -> Array:
        return self.score_of(self.root(value, cells, final=True), cells)

    def values_at(self, scores: Array, cells: Array) -> Array:
        values = self.question.solve(self.root, cells, self.root_of(scores, cells), 1e-7)
        if (inside := (values > 0) & (values < self.question.target.ceiling)).any():
            self.root(values[inside], cells[inside], final=True)
        return values

    def score_of(self, roots: Array, cells: Array) -> Array:
        """The normal score that a signed root is worth."""
        return roots

    def root_of(self, scores: Array, cells: Array) -> Array:
        """The inverse of `score_of`."""
        return scores


class OneSided(LikelihoodRatio):
    """Nothing failed, or everything did. The likelihood is then the chance of just that outcome.

    Its greatest value under a guess is a p-value for one side, and the other side has no bound.
    """

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.name = "conservative" if question.model.axes or question.model.paired else "exact"
        self.notes.append(note("one_sided"))
        if question.model.axes and not question.model.paired:
            self.notes.append(note("one_sided_free"))

    @classmethod
    def bounds(cls, question: Question) -> bool:
        """Whether the data rule out any value of the target."""
        model = question.model
        if model.paired:
            sides = [model.side(i) for i in range(2)]
            empty = [side for side in sides if side.likelihoods[0].one_sided]
            if len(empty) > 1 or (empty[0].axes and not model.common):
                return False
            return all(maximum(side).converged for side in sides if side is not empty[0])
        if not model.axes:
            return True
        if len(model.axes) > 1 or not isinstance(question.target, Reliability | Quantile):
            return False
        lower, upper = cls(question).interval(Tails.of(0.9))
        return bool(np.any((lower > 0) | (upper < question.target.ceiling)))

    def score_of(self, roots: Array, cells: Array) -> Array:
        log_tails = np.minimum(-(roots**2) / 2, -np.log(2))
        return floats(np.copysign(special.ndtri_exp(log_tails), roots))

    @with_limits
    def interval(self, tails: Tails) -> tuple[Array, Array]:
        question = self.question
        at_top = question.estimate > 0
        roots = np.where(at_top, -1, 1) * np.sqrt(-2 * np.log(np.where(at_top, *tails)))
        bound = np.where(at_top, 0.0, question.target.ceiling)
        if (cells := np.flatnonzero(np.isfinite(roots))).size:
            bound[cells] = question.solve(self.root, cells, roots[cells], 1e-7)
        return np.minimum(bound, question.estimate), np.maximum(bound, question.estimate)
