"""The posterior of a target under each of a flat batch of priors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.bayes import conjugate
from bayespt.bayes.fleets.fitting import fit_fleet
from bayespt.bayes.fleets.marginal import BestPrior
from bayespt.bayes.fleets.units import Units
from bayespt.bayes.posteriors import required_posterior
from bayespt.bayes.summaries import by_quadrature
from bayespt.classical import exact
from bayespt.errors import NoEstimateError
from bayespt.families import Family
from bayespt.numerics.batches import blocks
from bayespt.priors import InvertedGamma
from bayespt.problem import statistic_of
from bayespt.samples import Data, Fleet
from bayespt.statistic import PairTotals, Statistic, Totals
from bayespt.targets import Target

Columns = dict[str, Array]
_BLOCK = 16


@dataclass(frozen=True)
class Inquiry:
    """All that stays the same from one prior to the next."""

    data: Data
    families: tuple[Family, ...]
    shape_priors: Any
    tails: exact.Tails
    threshold: float | None

    @cached_property
    def peak(self) -> BestPrior:
        """A fleet's best prior. Like that of `evaluate`, its log marginal has no Jacobian."""
        assert isinstance(self.data, Fleet)
        return fit_fleet(self.data, Units.of(self.data, self.families[0]), None).peak


def evaluate(
    question: Inquiry, prior: InvertedGamma, target: Target
) -> tuple[Columns, tuple[str, ...]]:
    """mean, median, lower, upper, log_marginal and `below` the threshold, with any notes.

    The last axis runs over the batch. A fleet's units come before it.
    """
    size = np.size(prior.mu)
    statistic = statistic_of(question.data, question.families)
    if statistic is None and isinstance(question.data, Fleet):
        raise NoEstimateError(
            "The sensitivity of a fleet needs a (k, S) for each unit. Give every parameter of the "
            "family; bp.empirical_bayes estimates those that the units share."
        )
    found = []
    notes: tuple[str, ...] = ()
    step = _BLOCK if statistic is None else max(4096 // np.size(statistic.total), 1)
    for part in blocks(size, most=step):
        some = InvertedGamma(mu=prior.mu[part], nu=prior.nu[part], at=prior.at)
        if statistic is None:
            columns, notes = _integrated(question, some, target.cell((size,), part))
        else:
            columns = _conjugate(question, statistic, some, target.cell((size,), part))
        found.append(columns)
    return {name: np.concatenate([b[name] for b in found], axis=-1) for name in found[0]}, notes


@with_limits
def _conjugate(
    question: Inquiry, statistic: Statistic, prior: InvertedGamma, target: Target
) -> Columns:
    if isinstance(question.data, Fleet):
        statistic = Totals(statistic.events[:, None], statistic.total[:, None])
    family = question.families[0]
    worth, quantity = Totals(prior.nu, prior.scale(family)), target.quantity(family)
    posterior = conjugate.update(statistic, worth)
    sides = (
        (posterior.strength, posterior.stress)
        if isinstance(posterior, PairTotals)
        else (posterior,)
    )
    evidence = sum(np.atleast_2d(_log_mass(side) - _log_mass(worth)).sum(axis=0) for side in sides)
    columns = dict(
        zip(("lower", "upper"), exact.interval(posterior, quantity, question.tails), strict=True)
    )
    columns |= {
        "mean": quantity.mean(posterior),
        "median": quantity.value(posterior.total / posterior.pivot.ppf(0.5)),
        "log_marginal": floats(evidence),
    }
    if question.threshold is not None:
        x = posterior.total / quantity.theta(question.threshold)
        below = np.where(quantity.increasing, posterior.pivot.sf(x), posterior.pivot.cdf(x))
        columns["below"] = np.where(np.isnan(x), columns["median"] <= question.threshold, below)
    return columns


def _log_mass(kernel: Totals) -> Array:
    """The log of the integral of θ^-(events + 1)·exp(-total/θ)."""
    return floats(special.gammaln(kernel.events) - kernel.events * np.log(kernel.total))


def _integrated(
    question: Inquiry, prior: InvertedGamma, target: Target
) -> tuple[Columns, tuple[str, ...]]:
    priors = (prior,) * len(question.families)
    posterior = required_posterior(
        question.data, question.families, priors, question.shape_priors, coarse=True
    )
    integral = posterior.integrals[0]
    if (marginal := by_quadrature(integral, target)) is None:
        raise NoEstimateError(
            f"The posterior of {target.label} has to be simulated here, which is too slow and too "
            "rough for a grid. Give one family with all its parameters, or try a few priors in "
            "bp.estimate."
        )
    columns = {
        "mean": marginal.mean(),
        "median": marginal.quantile(0.5),
        "lower": marginal.quantile(question.tails.below),
        "upper": marginal.quantile(1 - question.tails.above),
        "log_marginal": integral.log_evidence,
    }
    if question.threshold is not None:
        columns["below"] = marginal.cdf(question.threshold)
    return columns, posterior.notes
