"""The `bayes` and `median` rows when a parameter is free or the sample has no (k, S)."""

from functools import cached_property

import numpy as np

from bayespt.analyses.estimation.analysis import Row
from bayespt.analyses.estimation.request import Request
from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.posteriors.summaries import Sampled, Summary, summarise
from bayespt.notes import note, sentence

_ROUNDING = 1e-12


class BayesRows:
    """The rows that come from integrating the posterior."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._notes: list[str] = []

    @cached_property
    def _summaries(self) -> list[Summary]:
        """The posterior of the target in each cell of a row."""
        request = self.request
        if request.problem.priors is None:
            raise DataError(sentence("no_prior"))
        posterior = required_posterior(request.problem)
        cells = [request.target.cell(request.shape, index) for index in np.ndindex(request.shape)]
        summaries = [summarise(posterior, target, request.seed) for target in cells]
        self._notes += [
            *posterior.notes,
            *(s.accuracy for s in summaries if isinstance(s, Sampled)),
        ]
        return summaries

    def _quantile(self, q: float) -> Array:
        return np.reshape([each.quantile(q) for each in self._summaries], self.request.shape)

    def row(self, base: str) -> Row:
        """The posterior mean for `bayes`, unless it is infinite; the median otherwise."""
        below, above = self.request.tails
        lower, upper = self._quantile(below), self._quantile(1 - above)
        notes = list(self._notes)
        if above and np.isinf(upper).any():
            notes.append(note("posterior_infinite"))
        if base == "bayes":
            mean = np.reshape([each.mean() for each in self._summaries], self.request.shape)
            if np.isfinite(mean).all():
                if np.any((mean > upper * (1 + _ROUNDING)) | (mean < lower * (1 - _ROUNDING))):
                    notes.append(note("mean_outside"))
                return Row(mean, lower, upper, "credible", tuple(notes))
            notes.append(note("median_for_mean", why_no_mean=self._why_no_mean()))
        return Row(self._quantile(0.5), lower, upper, "credible", tuple(notes))

    def _why_no_mean(self) -> str:
        if any(isinstance(each, Sampled) and not each.has_mean for each in self._summaries):
            return sentence("mean_unknown")
        return sentence("mean_infinite")
