"""Lawless's conditional method, for G = g^shape and a test that a failure stopped."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.exact.pivots import GammaPivot, Pivot, RatioPivot
from bayespt.families import Law, LifeFamily
from bayespt.inference.procedures.procedure import Procedure, Question
from bayespt.likelihood.power import LogTimes
from bayespt.notes import note
from bayespt.numerics.batches import blocks, in_blocks
from bayespt.targets import MTBF, Hazard, Mean

_PROBES = np.sinh(np.linspace(-4.4, 4.4, 45))
_DEPTH = 32.0
"""How far the log weight falls before the rest is ignored."""
_MOST_NODES = 2**18


class _Nodes(NamedTuple):
    family: LifeFamily
    """With a shape for each node."""
    weights: Array
    log_total: Array
    """log S, or log(S1/S2) for a pair."""


class Conditional(Procedure):
    """The known-shape tail probability, averaged over shapes β with weight β^(k-2)·Π g^β/S(β)^k.

    That is the law of the pivot given the ancillary spacings, so it is exact for R(t), quantiles
    and θ. Two samples with a common shape have β^(k-3) and both totals, and it is exact for P.
    """

    def __init__(self, question: Question, sides: list[LogTimes]) -> None:
        super().__init__(question)
        self.sides = sides
        events = [float(side.events) for side in sides]
        self.events = sum(events)
        self.pivot: Pivot = GammaPivot(*events) if len(sides) == 1 else RatioPivot(*events)
        self.width = math.sqrt(sum(1 / k for k in events))
        """The spread of the log of the pivot."""
        self.name = "exact"
        if isinstance(question.target, Mean | Hazard | MTBF):
            self.name = "conditional"
            self.notes.append(note("conditional_close"))
        centre = np.log(question.fits.families[0]["shape"])
        probes = centre + _PROBES / math.sqrt(self.events - len(sides))
        heights = self._log_weights(probes, [self._log_total(side, probes) for side in sides])
        kept = np.flatnonzero(heights > heights.max() - _DEPTH)
        self.range = probes[max(kept[0] - 1, 0)], probes[min(kept[-1] + 1, probes.size - 1)]
        self.nodes = self._nodes(math.ceil(np.ptp(self.range) * math.sqrt(self.events) / 0.15))

    @staticmethod
    def _log_total(side: LogTimes, log_shapes: Array) -> Array:
        return in_blocks(side.log_total, np.exp(log_shapes), side.logs.size)

    @cached_property
    def _log_totals(self) -> list[Callable[[Array], Array]]:
        """With many failures the range is narrow, and a polynomial stands in for the long sum."""

        def function(side: LogTimes) -> Callable[[Array], Array]:
            def direct(log_shapes: Array) -> Array:
                return self._log_total(side, log_shapes)

            if side.logs.size < 500:
                return direct
            return np.polynomial.Chebyshev.interpolate(direct, 24, self.range)

        return [function(side) for side in self.sides]

    def _log_weights(self, log_shapes: Array, log_totals: list[Array]) -> Array:
        heights = (self.events - len(self.sides)) * log_shapes
        for side, log_total in zip(self.sides, log_totals, strict=True):
            heights = heights - np.exp(log_shapes) * side.depth - side.events * log_total
        return floats(heights)

    def _nodes(self, count: int) -> _Nodes:
        """The trapezoid rule in log β, whose error falls exponentially with the count."""
        log_shapes = np.linspace(*self.range, count)
        shapes = np.exp(log_shapes)
        log_totals = [function(log_shapes) for function in self._log_totals]
        heights = self._log_weights(log_shapes, log_totals)
        weights = np.exp(heights - heights.max())
        whole = [part + shapes * s.top for s, part in zip(self.sides, log_totals, strict=True)]
        family = self.question.model.families[0].given(shape=shapes)
        return _Nodes(family, weights / weights.sum(), whole[0] - sum(whole[1:]))

    @with_limits
    def score(self, value: Array, cells: Array) -> Array:
        while True:
            count = self.nodes.weights.size
            parts = [self._confidence(value[b], cells[b]) for b in blocks(cells.size, count)]
            # Far from the data the tail turns from 0 to 1 between two nodes, so more are needed.
            stride = max(part[1] for part in parts)
            if stride < 0.7 or count >= self._most_nodes:
                confidence = np.concatenate([part[0] for part in parts])
                return floats(special.ndtri(np.minimum(confidence, 1.0)))
            self.nodes = self._nodes(min(math.ceil(count * min(2 * stride, 16)), self._most_nodes))

    @cached_property
    def _most_nodes(self) -> int:
        return _MOST_NODES if self.question.target.inverts(self.nodes.family) else 2**9

    def _confidence(self, value: Array, cells: Array) -> tuple[Array, float]:
        """The weight on values below these, and the longest step that matters, in pivot widths."""
        family, weights, log_total = self.nodes
        target, value = self.question.target_in(cells[:, None]), value[:, None]
        rises = target.increasing(family)
        log_pivot = log_total - target.log_theta(value, family)
        if (beyond := np.isnan(log_pivot)).any():
            # At such a shape no θ gives the value, so every θ lies on one side of it.
            above = target.value(Law(family, log_total)) > value
            log_pivot = np.where(beyond, np.where(above == rises, np.inf, -np.inf), log_pivot)
        below = self.pivot.cdf(np.exp(np.minimum(log_pivot, 700)))
        tails = np.where(rises, 1 - below, below)
        matters = np.abs(tails[:, 1:] - tails[:, :-1]) * weights[1:] > 1e-10
        steps = np.abs(log_pivot[:, 1:] - log_pivot[:, :-1])[matters]
        return tails @ weights, float(steps.max(initial=0.0)) / self.width
