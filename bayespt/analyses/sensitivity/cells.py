"""The posterior of a target under each of a flat batch of priors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact import confidence, conjugate
from bayespt.exact.quantities import quantity_of
from bayespt.exact.statistic import Statistic, Totals, by_group
from bayespt.inference.fleets.fitting import fit_fleet
from bayespt.inference.fleets.marginal import BestPrior
from bayespt.inference.fleets.units import Units, as_fleet
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.posteriors.summaries import by_quadrature
from bayespt.inference.problem import Problem
from bayespt.notes import sentence
from bayespt.numerics.batches import blocks
from bayespt.priors import InvertedGamma, Robust
from bayespt.samples import unit_axis
from bayespt.targets import Target

Columns = dict[str, Array]
_BLOCK = 16


@dataclass(frozen=True)
class Inquiry:
    """All that stays the same from one prior to the next."""

    problem: Problem
    tails: confidence.Tails
    threshold: float | None
    doubt: float | None = None

    @cached_property
    def peak(self) -> BestPrior:
        """A fleet's best prior. Like that of `evaluate`, its log marginal has no Jacobian."""
        fleet = as_fleet(self.problem.data)
        return fit_fleet(fleet, Units.of(fleet, self.problem.family), None).peak


def evaluate(
    question: Inquiry, prior: InvertedGamma, target: Target
) -> tuple[Columns, tuple[str, ...]]:
    """mean, median, lower, upper, log_marginal and `below` the threshold, with any notes.

    The last axis runs over the batch. A fleet's units come before it.
    """
    size = np.size(prior.mu)
    statistic = None if question.doubt else question.problem.statistic
    if statistic is None and unit_axis(question.problem.data):
        raise NoEstimateError(sentence("sensitivity_fleet"))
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
    if unit_axis(question.problem.data):
        statistic = Totals(statistic.events[:, None], statistic.total[:, None])
    family = question.problem.family
    worth, quantity = conjugate.worth(prior, family), quantity_of(target, family)
    posterior = conjugate.update(statistic, worth)
    gains = (_log_mass(side) - _log_mass(worth) for side in by_group(posterior))
    evidence = sum(np.atleast_2d(gain).sum(axis=0) for gain in gains)
    columns = dict(
        zip(
            ("lower", "upper"),
            confidence.interval(posterior, quantity, question.tails),
            strict=True,
        )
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
    given = Robust(prior, question.doubt) if question.doubt else prior
    posterior = required_posterior(question.problem.with_prior(given), coarse=True)
    if (marginal := by_quadrature(posterior, target)) is None:
        raise NoEstimateError(sentence("sensitivity_simulated", label=target.label))
    (block,), (below, above) = posterior.blocks, question.tails
    lower, median, upper = marginal.quantiles((below, 0.5, 1 - above))
    columns = {"mean": marginal.mean(), "median": median, "lower": lower, "upper": upper}
    columns["log_marginal"] = block.log_evidence[0]
    if question.doubt:
        columns["prior_weight"] = block.kept(0)
    if question.threshold is not None:
        columns["below"] = marginal.cdf(question.threshold)
    return columns, posterior.notes
