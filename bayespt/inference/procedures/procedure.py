"""A test of a guess, and the interval of the guesses that it accepts."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.exact.confidence import Tails
from bayespt.inference.fits.maximum import Fits, Status
from bayespt.likelihood.model import Model
from bayespt.numerics.roots import Function, crossing
from bayespt.targets import Target

TESTS = ("auto", "bootstrap", "likelihood_ratio", "wald", "plugin")


def limit_of(target: Target, fits: Fits, model: Model) -> Array:
    """The end of its range that the target tends to when nothing has failed, or everything has."""
    side = model.least_seen
    law = fits.laws[side]
    rises = target.rises_with(side, law.family)
    return np.where(rises == (law.log_theta > 0), target.ceiling, 0.0)


@dataclass(frozen=True)
class Question:
    """A fit, and a target whose fields lie along `count` cells.

    The model is one sample that serves every cell, or a batch with a replication for each.
    """

    model: Model
    fits: Fits
    target: Target
    count: int

    @cached_property
    def estimate(self) -> Array:
        """The maximum-likelihood estimate in each cell."""
        value = floats(self.target.of(self.fits.laws))
        if not self.model.shape and self.fits.status == Status.ONE_SIDED:
            value = limit_of(self.target, self.fits, self.model)
        return np.broadcast_to(value, self.count)

    def target_in(self, cells: Array) -> Target:
        return self.target.given(**{name: v[cells] for name, v in self.target.arguments.items()})

    @with_limits
    def solve(self, score: Function, cells: Array, scores: Array, tolerance: float) -> Array:
        """The value in each of `cells` at which an increasing `score` reaches `scores`."""
        start = self.target.link(self.estimate[cells])
        start = np.where(np.isinf(start), 0.0, start)

        def excess(x: Array, index: Array) -> Array:
            return floats(score(self.target.unlink(x), cells[index]) - scores[index])

        return self.target.unlink(crossing(excess, start, 0.5, self.target.span, tolerance))


class Procedure(ABC):
    """A test and its interval. Both come from one `score`, so they cannot disagree."""

    name: str
    """What a row of the table calls it."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.notes: list[str] = []

    @abstractmethod
    def score(self, value: Array, cells: Array) -> Array:
        """How far each value lies above what the data suggest, as a standard normal score."""

    @with_limits
    def p_value(self, guess: Values) -> Array:
        """Twice the smaller tail, in each cell."""
        cells = np.arange(self.question.count)
        score = self.score(np.broadcast_to(floats(guess), cells.shape), cells)
        return floats(2 * special.ndtr(-np.abs(score)))

    @with_limits
    def interval(self, tails: Tails) -> tuple[Array, Array]:
        """The least and the greatest value that the test accepts, in each cell."""
        count = self.question.count
        scores = np.repeat([special.ndtri(tails.below), -special.ndtri(tails.above)], count)
        ends = np.where(scores < 0, 0.0, self.question.target.ceiling)
        wanted = np.flatnonzero(np.isfinite(scores))
        ends[wanted] = self.values_at(scores[wanted], wanted % count)
        return ends[:count], ends[count:]

    def values_at(self, scores: Array, cells: Array) -> Array:
        """The inverse of `score`."""
        return self.question.solve(self.score, cells, scores, 1e-7)
