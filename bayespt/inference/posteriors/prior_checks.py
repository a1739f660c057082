"""What a prior is worth, and whether the data contradict it."""

from typing import Any

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.conjugate import worth
from bayespt.exact.pivots import RatioPivot
from bayespt.exact.sufficient import totals
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.joint import required_posterior
from bayespt.inference.problem import Group, Problem
from bayespt.notes import note
from bayespt.priors import FLAT, InvertedGamma
from bayespt.samples import Fleet, Sample, unit_axis

CONFLICT = 0.05
"""A prior predictive p-value below this is a conflict."""

_BLOCK = 16


def _tails(events: Values, by_time: Values, nu: Values, ratio: Values) -> tuple[Array, Array]:
    """The prior predictive chances of a total this small, and this large. `ratio` is S/mu."""
    return RatioPivot(events, nu).cdf(ratio), RatioPivot(events + by_time, nu).sf(ratio)


@with_limits
def conflict(group: Group, prior: InvertedGamma) -> Array | None:
    """Twice the smaller prior predictive tail of the data, or None if it cannot be computed.

    With G known, S/mu is beta prime (for a count in a fixed time, negative binomial). Free
    parameters are averaged over what the data alone say of them, since under the prior in
    question they would bend to hide the conflict. `prior` may be a flat batch.
    """
    data, family, alone = group.data, group.family, group.alone
    if (found := totals(data, family)) is not None:
        tails = _tails(
            found.events, found.by_time, prior.nu, found.total / worth(prior, family).total
        )
        return floats(np.minimum(2 * np.minimum(*tails), 1))
    if isinstance(data, Fleet):
        return None
    try:
        if group.likelihood.one_sided:
            return floats(np.minimum(2 * _chance_of(alone, prior), 1))
        (integral,) = required_posterior(alone.with_prior(FLAT), coarse=True).integrals
    except NoEstimateError:
        return None
    return np.concatenate([_averaged(data, integral, some) for some in prior.blocks(_BLOCK)])


def _chance_of(problem: Problem, prior: InvertedGamma) -> Array:
    """The prior predictive probability of data without an exact time.

    When every unit outlived its time, or none did, nothing is more extreme, so this is the tail.
    """
    posteriors = (
        required_posterior(problem.with_prior(some), coarse=True) for some in prior.blocks(_BLOCK)
    )
    return floats(np.exp(np.concatenate([each.integrals[0].log_evidence for each in posteriors])))


def _averaged(data: Sample, integral: Integral, prior: InvertedGamma) -> Array:
    """Twice the smaller tail, averaged over the posterior under the reference prior."""
    prior = prior.along(integral.weights.ndim)
    theta, nu, log_mu = integral.thetas[0], prior.nu, prior.log_scale(integral.family)
    if isinstance(theta, Conjugate):
        events = data.terms.exact.sum()
        tails = _tails(events, data.stopped == "time", nu, np.exp(theta.log_scale - log_mu))
    else:
        x = np.exp(log_mu[..., None] - theta.table.axis.nodes)
        small = np.sum(theta.table.weights * special.gammainc(nu[..., None], x), axis=-1)
        tails = small, 1 - small
    small, large = (integral.total(integral.weights * np.nan_to_num(tail)) for tail in tails)
    return floats(np.clip(2 * np.minimum(small, large), 0, 1))


def assess(problem: Problem) -> tuple[list[str], dict[str, Any]]:
    """The notes on the prior, and the variables `prior_failures` and `prior_p_value`."""
    if problem.priors is None:
        said = note("flat_prior")
        return [said] * (not unit_axis(problem.data)), {}
    notes: list[str] = []
    variables: dict[str, Any] = {}
    for group, prior, prefix in zip(problem.groups, problem.priors, problem.prefixes, strict=True):
        own, found = _assess(group, prior)
        notes += own
        variables |= {prefix + name: value for name, value in found.items()}
    return notes, variables


def _assess(group: Group, prior: InvertedGamma) -> tuple[list[str], dict[str, Any]]:
    data, family, name = group.data, group.family, f"{group.name} prior".strip()
    units = unit_axis(data).get("unit")
    seen = f"{data.n_failed / len(units):.3g} a unit" if units else f"{data.n_failed:,}"
    plural = "s" * (prior.nu != 1)
    notes = [note("prior_worth", name=name, nu=prior.nu, plural=plural, seen=seen)]
    variables: dict[str, Any] = {"prior_failures": prior.nu}
    if family.free and prior.at is None:
        notes.append(note("prior_unanchored", name=name, parameter=family.free[0]))
    p_values = conflict(group, prior)
    if p_values is None:
        return [*notes, note("prior_unchecked", name=name)], variables
    variables["prior_p_value"] = ("unit", p_values) if units else p_values.item()
    # Among many units a few small p-values are expected.
    least = min(float(p_values.min()) * p_values.size, 1.0)
    if least < CONFLICT:
        whose = f" of unit {units[int(p_values.argmin())]!r}" if units else ""
        notes.append(note("prior_conflict", name=name, whose=whose, least=least))
    return notes, variables
