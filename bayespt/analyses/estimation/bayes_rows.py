"""The `bayes` and `median` rows, wherever the posterior is not just one inverted gamma."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Analysis, Row
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.posteriors.prior_checks import prior_weights
from bayespt.inference.posteriors.summaries import DRAWS, Sampled, summarise
from bayespt.notes import note, sentence
from bayespt.numerics.batches import blocks

_ROUNDING = 1e-12
_MOST_VALUES = 2**22
"""How many cells times nodes to hold at once."""


class Cells:
    """The posterior of the target in each cell of a row."""

    def __init__(self, request: Request, posterior: ExactPosterior, draws: int = DRAWS) -> None:
        self.shape, target = request.shape, request.target
        count = math.prod(self.shape)
        flat = {n: np.broadcast_to(v, self.shape).ravel() for n, v in target.arguments.items()}
        nodes = max(integral.weights.size for integral in posterior.blocks[0].integrals)
        self._blocks = blocks(count, max(400 * nodes, DRAWS), _MOST_VALUES)
        self.summaries = [
            summarise(
                posterior, target.given(**{n: v[b] for n, v in flat.items()}), request.seed, draws
            )
            for b in self._blocks
        ]

    def mean(self) -> Array:
        return np.concatenate([each.mean() for each in self.summaries]).reshape(self.shape)

    def cdf(self, value: Array) -> Array:
        flat = np.broadcast_to(value, self.shape).ravel()
        parts = [each.cdf(flat[b]) for each, b in zip(self.summaries, self._blocks, strict=True)]
        return np.concatenate(parts).reshape(self.shape)

    def quantiles(self, shares: Sequence[float], near: Array | None = None) -> Array:
        parts = [
            each.quantiles(shares, None if near is None else near.reshape(len(shares), -1)[:, b])
            for each, b in zip(self.summaries, self._blocks, strict=True)
        ]
        return np.concatenate(parts, axis=1).reshape(len(shares), *self.shape)

    @property
    def notes(self) -> list[str]:
        drawn = (each for each in self.summaries if isinstance(each, Sampled))
        return [note("posterior_draws", size=each.values.shape[-1]) for each in drawn]


class BayesRows:
    """The rows that come from integrating the posterior. They add its variables to the analysis."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.request = analysis, analysis.request
        below, above = self.request.tails
        self.shares = (below, 0.5, 1 - above)

    @cached_property
    def posterior(self) -> ExactPosterior:
        problem = self.request.problem
        if not problem.bayesian:
            raise DataError(sentence("no_prior"))
        posterior = required_posterior(problem, quick=True)
        notes, variables = prior_weights(problem, posterior)
        self.analysis.notes += notes
        self.analysis.variables |= variables
        return posterior

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.request, self.posterior)

    @cached_property
    def quantiles(self) -> Array:
        """The lower end, the median and the upper end."""
        return self.cells.quantiles(self.shares)

    def row(self, base: str) -> Row:
        """The posterior mean for `bayes`, unless it is infinite; the median otherwise."""
        lower, median, upper = self.quantiles
        notes = [*self.posterior.notes, *self.cells.notes]
        if self.request.tails.above and np.isinf(upper).any():
            notes.append(note("posterior_infinite"))
        if base == "bayes":
            if np.isfinite(mean := self.cells.mean()).all():
                if np.any((mean > upper * (1 + _ROUNDING)) | (mean < lower * (1 - _ROUNDING))):
                    notes.append(note("mean_outside"))
                return Row(mean, lower, upper, "credible", tuple(notes))
            unknown = any(isinstance(s, Sampled) and not s.has_mean for s in self.cells.summaries)
            why = sentence("mean_unknown" if unknown else "mean_infinite")
            notes.append(note("median_for_mean", why_no_mean=why))
        return Row(median, lower, upper, "credible", tuple(notes))
