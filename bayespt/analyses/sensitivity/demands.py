"""The grid of beta priors for pass/fail data, and the answer under each."""

from typing import Any

import numpy as np
from scipy import special, stats

from bayespt import arguments
from bayespt.analyses.sensitivity.cells import Columns, Inquiry
from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError, NoEstimateError
from bayespt.inference.demands import EXPONENTIAL, Outcomes, outcomes_of
from bayespt.inference.fleets.beta_binomial import beta_at
from bayespt.notes import sentence
from bayespt.samples import unit_axis
from bayespt.targets import Target

_STRENGTHS = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 14, 20, 30)


def _pooled(question: Inquiry) -> Outcomes:
    seen = outcomes_of(question.problem.groups[0])
    return Outcomes(seen.events.sum(), seen.passes.sum())


def axes(
    question: Inquiry, *, prior_mean: Any, prior_strength: Any, **others: Any
) -> dict[str, Any]:
    """The priors' means of p, and their worth in failures, which is a."""
    if any(value is not None for value in others.values()):
        raise DataError(sentence("demands_grid"))
    if prior_mean is None:
        centre = _pooled(question).plus(0.5, 0.5)
        log_odds = np.log(centre.events / centre.passes) + np.log(10) * np.linspace(-1.25, 1.25, 31)
        shares = special.expit(log_odds)
        # Three digits of p or of 1 - p, whichever is smaller.
        rounded = (float(f"{min(p, 1 - p):.3g}") for p in shares)
        prior_mean = [r if p < 0.5 else 1 - r for p, r in zip(shares, rounded, strict=True)]
    prior_strength = _STRENGTHS if prior_strength is None else prior_strength
    arguments.probability("prior_mean", prior_mean)
    arguments.positive("prior_strength", prior_strength)
    return {"prior_mean": prior_mean, "prior_strength": prior_strength}


@with_limits
def evaluate(question: Inquiry, means: Array, strengths: Array, target: Target) -> Columns:
    """The columns of `cells.evaluate` and `prior_p_value`, for a flat batch of priors."""
    prior = Outcomes(strengths, strengths * (1 - means) / means)
    seen = outcomes_of(question.problem.groups[0])
    seen = Outcomes(seen.events[:, None], seen.passes[:, None])
    posterior = seen.plus(prior.events, prior.passes)
    lower, upper = posterior.credible(target, question.tails)
    columns = {"mean": posterior.mean(target), "lower": lower, "upper": upper}
    if question.threshold is not None:
        above = posterior.above(target.log_theta(question.threshold, EXPONENTIAL))
        columns["below"] = 1 - above if target.increasing(EXPONENTIAL) else above
    log_marginal = seen.log_marginal(prior).sum(axis=0)
    return columns | {
        "log_marginal": log_marginal,
        "prior_p_value": _p_values(question, prior, log_marginal),
    }


def _p_values(question: Inquiry, prior: Outcomes, log_marginal: Array) -> Array:
    """A fleet's likelihood ratio against its best prior, or else the tail of the pooled count."""
    pooled = _pooled(question)
    if len(unit_axis(question.problem.data).get("unit", ())) > 1 and pooled.events * pooled.passes:
        try:
            best = max(float(question.peak.log_marginal), log_marginal.max())
        except NoEstimateError:
            best = log_marginal.max()
        return floats(stats.chi2.sf(2 * (best - log_marginal), 2))
    return pooled.conflict(prior)


def best_fit(question: Inquiry) -> dict[str, float]:
    """The empirical-Bayes point. On the boundary it is the limit along the mean `eb_mean`."""
    try:
        peak = question.peak
    except NoEstimateError:
        return {}
    prior = beta_at(peak.nu, peak.log_rate)
    found = {"eb_a": prior.events, "eb_b": prior.passes, "eb_mean": special.expit(peak.log_rate)}
    return {name: float(value) for name, value in found.items()}
