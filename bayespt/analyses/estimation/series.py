"""All failure modes together, and all but one, from draws of each mode's posterior."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Row
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import Law
from bayespt.inference.fits.maximum import maximum
from bayespt.inference.posteriors.joint import Alternatives, ExactPosterior, required_posterior
from bayespt.inference.posteriors.summaries import Sampled
from bayespt.inference.problem import Group, within
from bayespt.likelihood.model import Model
from bayespt.notes import note, sentence
from bayespt.numerics.draws import generator
from bayespt.priors import FLAT, InvertedGamma, Reference
from bayespt.samples import as_sample
from bayespt.targets import Hazard, Reliability
from bayespt.targets.series import Series

_DRAWS = 20_000
_GAIN_DRAWS = 4000


def struck(group: Group) -> bool:
    """Whether a mode has a posterior: it has failed, or has a proper prior."""
    return bool(group.data.n_failed) or group.prior.proper


def _with_posterior(group: Group) -> Group:
    """A mode with no prior gets the reference one, and an unseen mode that of its bound.

    Under one failure in no time at all, the posterior is the confidence distribution of a count
    of 0. It serves only for the pessimistic end of an interval.
    """
    if not struck(group):
        if group.family.free and not (group.rivals or group.shape_priors):
            raise NoEstimateError(sentence("mode_needs_shape", name=group.name))
        return replace(
            group, prior=InvertedGamma(mu=1e-9, nu=1, at=float(group.likelihood.longest))
        )
    if group.prior is not FLAT or group.shape_priors:
        return group
    return replace(group, prior=Reference.of(as_sample(group.data, "data"), group.family))


class SeriesDraws:
    """The target of any set of the modes, in each cell of a request, under one set of draws."""

    def __init__(self, groups: Sequence[Group], target: Series, request: Request) -> None:
        self.groups, self.request = groups, request
        self.seen = [i for i, group in enumerate(groups) if struck(group)]
        self.every = list(range(len(groups)))
        flat = {n: np.broadcast_to(v, request.shape).ravel() for n, v in target.arguments.items()}
        self.target = target.given(**{name: v[:, None] for name, v in flat.items()})
        self.shares = (request.tails.below, 0.5, 1 - request.tails.above)

    @cached_property
    def _posterior(self) -> ExactPosterior:
        blocks: list[Alternatives] = []
        for group in self.groups:
            with within(group.name):
                blocks += required_posterior(_with_posterior(group).alone, coarse=True).blocks
        return ExactPosterior(tuple(blocks), ())

    def _values(self, sets: Sequence[Sequence[int]], size: int) -> list[Array]:
        """For each set of modes, an array of (cell, draw)."""
        lots = [laws for _, laws in self._posterior.draws(size, generator(self.request.seed))]
        return [
            np.concatenate([self._of([laws[i] for i in kept], laws[0]) for laws in lots], axis=-1)
            for kept in sets
        ]

    def _of(self, laws: Sequence[Law], like: Law) -> Array:
        """With no mode left, nothing ever fails."""
        laws = laws or [
            replace(like, log_theta=like.log_theta + (np.inf if like.family.rising else -np.inf))
        ]
        return np.atleast_2d(floats(self.target.of(laws)))

    def _quantiles(self, values: Array, ceiling: float) -> Array:
        return Sampled(values, ceiling).quantiles(self.shares).reshape(3, *self.request.shape)

    @cached_property
    def _together(self) -> list[Array]:
        """The modes that have a posterior and then, if there are others, every one."""
        return self._values([self.seen, self.every][: 1 + (self.seen != self.every)], _DRAWS)

    def row(self) -> Row:
        """The posterior median and interval for all modes."""
        lower, median, upper = self._quantiles(self._together[0], self.target.ceiling)
        notes = note("modes_median"), note("posterior_draws", size=_DRAWS)
        row = Row(median, lower, upper, "credible", notes)
        return row if self.seen == self.every else self.widened(row)

    def widened(self, row: Row) -> Row:
        """A row that left out the unseen modes, with room for them at its pessimistic end."""
        lower, _, upper = self._quantiles(self._together[-1], self.target.ceiling)
        if isinstance(self.target.each, Hazard):
            row = replace(row, upper=np.maximum(row.upper, upper))
        else:
            row = replace(row, lower=np.minimum(row.lower, lower))
        return replace(row, interval="conservative", notes=(*row.notes, note("modes_unseen")))

    def p_value(self, guess: Array) -> Array:
        """Twice the smaller posterior tail, each taken in its more cautious reading."""
        below = [Sampled(v, self.target.ceiling).cdf(np.ravel(guess)) for v in self._together]
        tail = np.minimum(np.max(below, axis=0), 1 - np.min(below, axis=0))
        return floats(np.minimum(2 * tail, 1).reshape(self.request.shape))

    @with_limits
    def gains(self, fitted: bool, together: Array) -> dict[str, Array]:
        """The target `without` each mode, and that `gain` over `together` with its interval.

        The estimates come from the `fitted` laws, or else are posterior medians.
        """
        sets = [[j for j in self.seen if j != i] for i in self.every]
        drawn = self._values([self.seen, *sets, self.every], _GAIN_DRAWS)
        whole, *others, with_unseen = map(self._badness, drawn)
        ratios = [(whole if i in self.seen else with_unseen) / x for i, x in enumerate(others)]
        # A draw in which both lives are infinite says nothing, so it may only widen the interval.
        lower, upper = (
            np.stack([self._quantiles(np.where(np.isnan(r), fill, r), np.inf)[end] for r in ratios])
            for end, fill in ((0, 1.0), (2, np.inf))
        )
        if fitted:
            laws = {i: self._fit(i) for i in self.every if self.groups[i].data.n_failed}
            like = next(iter(laws.values()), Law(self.groups[0].family, floats(0.0)))
            points = [self._of([w for j, w in laws.items() if j != i], like) for i in self.every]
        else:
            points = [np.median(values, axis=-1) for values in drawn[1:-1]]
        shaped = [each.reshape(self.request.shape) for each in points]
        without = np.stack(
            [*(shaped[i] if i in self.seen else together for i in self.every), together]
        )
        # Removing a mode never harms, so a ratio below 1 is sampling error, and NaN is 0/0.
        gain = np.fmax(self._badness(together) / self._badness(without), 1.0)
        ones = np.ones((1, *self.request.shape))
        return {
            "without": without,
            "gain": gain,
            "gain_lower": np.fmin(np.fmax(np.concatenate([lower, ones]), 1.0), gain),
            "gain_upper": np.fmax(np.concatenate([upper, ones]), gain),
        }

    def _fit(self, place: int) -> Law:
        group = self.groups[place]
        return maximum(Model((group.likelihood,), (group.family,))).laws[0]

    def _badness(self, values: Array) -> Array:
        """What a gain divides: the chance of failing, the hazard, or 1 over a life."""
        each = self.target.each
        if isinstance(each, Reliability):
            return floats(1 - values)
        return values if isinstance(each, Hazard) else floats(1 / values)
