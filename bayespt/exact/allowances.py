"""How far `guarded` may move an estimate δ of a probability toward the guess.

A move up is at most min(own·δ, rest·(1 - δ)), and a move down is a move up of 1 - δ. Two facts
keep the search for `own` and `rest` small. A move can do harm only when the truth lies on the side
that it leaves, so each direction is settled alone. And the harm grows with the distance of the
guess, so what is safe for the far edge of a bin of guesses is safe for all of the bin.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bayespt.arrays import Array, floats, where, with_limits
from bayespt.exact.bases import Base, Settings
from bayespt.exact.quantities import Share, Tail
from bayespt.exact.risk.designs import bare, cost_of, design_of
from bayespt.exact.statistic import Statistic, by_group
from bayespt.exact.trial import ExactTrial
from bayespt.numerics.batches import in_blocks
from bayespt.numerics.roots import crossing

_BIN = 0.125
"""The width of a bin of guesses, in log θ. With θ in units of G(t), that is -log(-log R)."""
_FARTHEST_GUESS, _FARTHEST_TRUTH = 16.0, 26.0
_LOWEST_GUESS, _LOWEST_TRUTH = -3.5, -5.0
"""For R(t), whose square would underflow soon after. Guesses beyond share the last bin."""
_SPARE = 0.01
"""The share of the permitted loss that is left unspent, to cover the errors of the meshes."""
_MOST_OF_REST = 0.99
"""No move takes all that is left, which would answer 0 or 1 but for the guess."""
_COARSE, _FINE = 48, 384
"""The outcomes that stand for the pivot while corners are compared, and for the one chosen."""


class Allowance(NamedTuple):
    """The longest move in one direction, as shares of the probability and of its complement."""

    own: Array
    rest: Array

    def move(self, value: Array) -> Array:
        """How far up this value may go."""
        return floats(np.minimum(self.own * value, self.rest * (1 - value)))

    def mirrored(self) -> "Allowance":
        """The same move, seen from the complement."""
        return Allowance(self.rest, self.own)


@with_limits
def allowances(trial: ExactTrial) -> tuple[Allowance, Allowance]:
    """For the moves up and down of the trial's probability. They are NaN without failures."""
    quantity, settings = trial.quantity, bare(trial).settings
    tail = isinstance(quantity, Tail)
    position = np.log(trial.guessed_theta / (quantity.level if isinstance(quantity, Tail) else 1))
    position = np.clip(position, _LOWEST_GUESS if tail else -_FARTHEST_GUESS, _FARTHEST_GUESS)
    columns = np.broadcast_arrays(
        np.rint(position / _BIN),
        settings.min_efficiency,
        *(0.0 if value is None else value for value in (settings.nu, settings.scale)),
        *(group.events for group in by_group(trial.statistic)),
    )
    keys, which = np.unique(np.reshape(columns, (len(columns), -1)), axis=1, return_inverse=True)
    found = np.array([_both_ways(trial.base, *key) for key in keys.T.tolist()])
    raising, lowering = found.transpose(1, 2, 0)[..., which.reshape(columns[0].shape)]
    pairs = list(zip(raising, lowering, strict=True))
    up = Allowance(*(where(quantity.increasing, a, b) for a, b in pairs))
    down = Allowance(*(where(quantity.increasing, b, a) for a, b in pairs))
    return up, down.mirrored()


@lru_cache(maxsize=2**15)
def _both_ways(
    base: Base, index: float, floor: float, nu: float, scale: float, *events: float
) -> Array:
    """The allowances of the move that raises θ, and of the one that lowers it."""
    if not (min(events) > 0 and np.isfinite(index + scale)):
        return np.full((2, 2), np.nan)
    settings = Settings(min_efficiency=floor, nu=nu or None, scale=scale or None)
    quantity = Tail(1.0) if len(events) == 1 else Share()
    design = ExactTrial(design_of(*events), quantity, base, 1.0, np.nan, settings)
    return np.array([_Search(design, index * _BIN, sign).best() for sign in (1, -1)])


@dataclass(frozen=True)
class _Search:
    """One direction, for one bin. Places are values of log θ.

    The two limits of a move meet at a `corner`. For each corner the move is made as long as the
    floor permits, and the corner that then gains most at the guess is taken.
    """

    design: ExactTrial
    guess: float
    sign: int
    """1 if the move raises θ, and -1 if it lowers it."""

    @property
    def _ends(self) -> tuple[float, float]:
        tail = isinstance(self.design.quantity, Tail)
        return _LOWEST_TRUTH if tail else -_FARTHEST_TRUTH, _FARTHEST_TRUTH

    @property
    def _edge(self) -> float:
        """The guess of the bin that can do most harm."""
        lowest = _LOWEST_GUESS if isinstance(self.design.quantity, Tail) else -_FARTHEST_GUESS
        last = self.guess == (_FARTHEST_GUESS if self.sign > 0 else lowest)
        return self.sign * np.inf if last else self.guess + self.sign * _BIN / 2

    def _around(self, place: float, count: int) -> Array:
        """Places to either side, out to ten standard errors or a few units."""
        unit = float(self.design.statistic.pivot.spread)
        reach = np.arcsinh(max(10, 3 / unit))
        return floats(place + unit * np.sinh(np.linspace(-reach, reach, count)))

    def _harmed(self, density: int, *more: Array) -> Array:
        """The truths at which the floor is checked."""
        low, high = self._ends
        everywhere = np.sinh(np.linspace(np.arcsinh(low), np.arcsinh(high), 12 * density))
        near = self._around(self.guess + self.sign * _BIN / 2, 14 * density)
        places = np.concatenate([everywhere, near, *more])
        behind = self.sign * (self._edge - places) > 0
        return np.unique(places[behind & (low <= places) & (places <= high)])

    def best(self) -> Array:
        """The allowance of the probability that the move raises."""
        truths = self._harmed(1)
        corners = np.unique([*truths, self.guess])
        for _ in range(2):
            at = np.argmin(self._longest(corners, truths, _COARSE)[1][:, 0], keepdims=True)
            corner, corners = corners[at], _beside(corners, at)
            truths = self._harmed(1, corners[::2])
        truths = self._harmed(2, self._around(corner.item(), 21))
        first, ((_, *losses),) = self._longest(corner, truths, _FINE)
        # The worst truth can lie between two of those tried.
        second = self._longest(corner, _beside(truths, np.argsort(losses)[-3:]), _FINE)[0]
        return floats(np.minimum(first, second)[:, 0])

    def _outcomes(self, truths: Array, nodes: int) -> tuple[Array, Array, Array, Array, Array]:
        """Weights of outcomes, and by truth the base, its complement, its error and its gap.

        The first truth is the guess itself. Whichever of a probability and its complement is small
        is the one computed, so that differences keep their digits.
        """
        statistic: Statistic = self.design.statistic
        pivot = statistic.pivot
        u = np.linspace(-1, 1, nodes) * np.arcsinh(4 + 6 * pivot.spread)
        y = 1.5 * pivot.spread * np.sinh(u)
        weights = np.exp(pivot.log_shape(y, np.exp(y))) * np.cosh(u)
        y, weights = y[weights > 1e-40], weights[weights > 1e-40]

        def small(places: Array) -> Tail | Share:
            assert isinstance(self.design.quantity, Tail | Share)
            return replace(self.design.quantity, complement=places > 0)

        def estimates(places: Array) -> Array:
            outcome = statistic.with_total(pivot.centre * np.exp(places + y))
            return self.design.base(outcome, small(places), self.design.settings)

        places = truths[:, None]
        value = in_blocks(estimates, places, int(y.size * cost_of(self.design)))
        turn = np.where(places > 0, -self.sign, self.sign)
        guesses = np.where(np.arange(truths.size) == 0, self.guess, self._edge)[:, None]
        error, gap = (turn * (value - small(places).value(np.exp(at))) for at in (places, guesses))
        own, rest = where(turn > 0, value, 1 - value), where(turn > 0, 1 - value, value)
        return weights, own, rest, error, np.maximum(-gap, 0)

    def _longest(self, corners: Array, truths: Array, nodes: int) -> tuple[Array, Array]:
        """For each corner the two shares, and how much of the permitted loss each truth takes."""
        floor = self.design.settings.min_efficiency
        weights, own, rest, error, gap = self._outcomes(np.append(self.guess, truths), nodes)
        permitted = (error**2 @ weights) * (1 / floor - 1) * (1 - _SPARE)
        quantity = self.design.quantity
        assert isinstance(quantity, Tail | Share)
        own_there, rest_there = (
            replace(quantity, complement=flip).value(np.exp(corners))
            for flip in (self.sign < 0, self.sign > 0)
        )
        # Where the error dwarfs the truth, the factor 1 + own on δ multiplies the error as well.
        most_of_own = (floor**-0.5 - 1) * (1 - _SPARE)
        height = np.minimum(most_of_own * own_there, _MOST_OF_REST * rest_there)
        shares = height / own_there, height / rest_there
        moves = np.minimum(shares[0][:, None, None] * own, shares[1][:, None, None] * rest)
        twice = 2 * error

        def losses(log_size: Array, index: Array) -> Array:
            move = np.minimum(moves[index] * np.exp(log_size)[:, None, None], gap)
            return floats(((move + twice) * move) @ weights / permitted)

        def overspent(log_size: Array, index: Array) -> Array:
            worst = np.fmax.reduce(losses(log_size, index), axis=1, initial=-1)
            return floats(np.arcsinh(worst) - np.arcsinh(1))

        # Without the stop at the guess, the loss is a quadratic in the size of the move.
        square, linear = (moves * moves) @ weights, (moves * error) @ weights
        sizes = (np.sqrt(linear**2 + square * permitted) - linear) / square
        start = np.log(np.fmin.reduce(sizes, axis=1, initial=1))
        tolerance = _SPARE / 20 if nodes == _FINE else _SPARE
        found = crossing(overspent, start, 0.3, (-200.0, 0.0), tolerance)
        log_size = np.minimum(found, 0)
        return np.exp(log_size) * shares, losses(log_size, np.arange(corners.size))


def _beside(places: Array, chosen: Array) -> Array:
    """More places, between the neighbours of each chosen one."""
    below, above = places[np.clip([chosen - 1, chosen + 1], 0, places.size - 1)]
    return np.unique(np.linspace(below, above, 9))
