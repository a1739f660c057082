"""The grid of priors: how it is laid out, which of them the data reject, and which fits best."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from bayespt import arguments
from bayespt.analyses.fitting import fit
from bayespt.analyses.sensitivity.cells import Inquiry
from bayespt.arrays import Array, floats
from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.conjugate import worth
from bayespt.families import Law
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.posteriors.prior_checks import conflict
from bayespt.notes import sentence
from bayespt.priors import InvertedGamma, shapes
from bayespt.samples import Fleet, Pooled, unit_axis

_STRENGTHS = (1.5, 2, 3, 4, 5, 7, 10, 14, 20, 25, 30, 40, 50)
_DIVERSE = 5


def axes(question: Inquiry, at: float | None, **given: Any) -> tuple[dict[str, Any], float | None]:
    """The two arguments that span the grid, its scale and then its weight, and the anchor."""
    named = {name: value for name, value in given.items() if value is not None}
    if set(named) != {"mu", "nu"} and not set(named) <= {"prior_mean", "prior_strength"}:
        raise DataError(sentence("sensitivity_axes"))
    for name, value in named.items():
        arguments.positive(name, value)
    if "mu" in named:
        return named, at
    fleet = isinstance(question.problem.data, Fleet) and not question.problem.family.free
    if not named and fleet and (best := best_fit(question, at)).get("eb_nu", np.inf) < _DIVERSE:
        # Units that differ this much need priors too weak to have a mean.
        return {
            "mu": _rounded(best["eb_mu"], -1.25, 1.25, 31),
            "nu": _rounded(best["eb_nu"], -0.7, 0.7, 15),
        }, at
    strength = named.get("prior_strength", _STRENGTHS)
    arguments.require(
        "prior_strength", strength, lambda x: x > 1, "above 1, for the prior to have a mean"
    )
    if "prior_mean" in named:
        return {"prior_mean": named["prior_mean"], "prior_strength": strength}, at
    if at is None and question.problem.family.free:
        at = float(f"{shapes.reference_time(question.problem.data):.3g}")
    means = _rounded(_centre(question, at), -1, 1.25, 31)
    return {"prior_mean": means, "prior_strength": strength}, at


def _rounded(centre: float, low: float, high: float, size: int) -> list[float]:
    """Values to three digits, from 10^low to 10^high times the centre."""
    return [float(f"{value:.3g}") for value in centre * np.logspace(low, high, size)]


def _centre(question: Inquiry, at: float | None) -> float:
    """A value of θ, or of θ/G(at), that the data find plausible even if nothing has failed."""
    problem = question.problem
    if unit_axis(problem.data):
        if (found := problem.statistic) is None:
            return 1.0
        unit = worth(InvertedGamma(mu=1, nu=1, at=at), problem.family).total
        return float(found.total.sum() / (found.events.sum() + 1) / unit)
    vague = InvertedGamma(mu=1e-200, nu=1, at=at)
    posterior = required_posterior(problem.with_prior(vague), coarse=True)
    (integral,), unit = posterior.blocks[0].integrals, InvertedGamma(mu=1, nu=1, at=at)
    logs = -np.mean([unit.log_gamma(Law(integral.family, t.typical)) for t in integral.thetas], 0)
    return float(
        np.exp(integral.total(integral.weights * np.nan_to_num(logs, posinf=0, neginf=0)).item())
    )


def p_values(question: Inquiry, prior: InvertedGamma, log_marginal: Array) -> Array:
    """How well each prior of a flat batch predicts the data."""
    data = question.problem.data
    if isinstance(data, Fleet) and len(data) > 1 and data.n_failed:
        best = max(float(question.peak.log_marginal), log_marginal.max())
        return floats(stats.chi2.sf(2 * (best - log_marginal), 2))
    each = []
    for group in question.problem.groups:
        if isinstance(data, Fleet):  # with one unit, or no failures, pooling loses nothing
            group = replace(group, data=Pooled(data.units.values()))
        if (found := conflict(group, prior)) is None:
            raise NoEstimateError(sentence("sensitivity_unchecked"))
        each.append(found)
    return floats(np.minimum(np.min(each, axis=0) * len(each), 1))


def best_fit(question: Inquiry, at: float | None) -> dict[str, float]:
    """The empirical-Bayes point. On the boundary it is the limit along mu/nu = `eb_ratio`."""
    data, family = question.problem.data, question.problem.family
    if len(question.problem.groups) > 1 or not data.n_failed:
        return {}
    try:
        if isinstance(data, Fleet):
            nu, log_ratio = float(question.peak.nu), -float(question.peak.log_rate)
        else:
            fitted = fit(data, family)
            nu, log_ratio = np.inf, float(fitted.log_theta)
            family = family.given(**{name: float(fitted[name]) for name in family.free})
    except NoEstimateError:
        return {}
    ratio = float(np.exp(-InvertedGamma(mu=1, nu=1, at=at).log_gamma(Law(family, log_ratio))))
    return {"eb_mu": ratio * nu, "eb_nu": nu, "eb_ratio": ratio}
