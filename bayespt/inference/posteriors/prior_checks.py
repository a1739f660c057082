"""What a prior is worth, and whether the data contradict it."""

from typing import Any

import numpy as np
from scipy import special

from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import NoEstimateError
from bayespt.exact.conjugate import worth
from bayespt.exact.pivots import RatioPivot
from bayespt.exact.sufficient import totals
from bayespt.families import Family, Law
from bayespt.inference.demands import outcomes_of, prior_of
from bayespt.inference.posteriors.conditional import Conjugate
from bayespt.inference.posteriors.integral import Integral
from bayespt.inference.posteriors.joint import ExactPosterior, required_posterior
from bayespt.inference.problem import Group, Problem
from bayespt.notes import note
from bayespt.priors import FLAT, JEFFREYS, InvertedGamma, Reference, Robust, believed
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
        (block,) = required_posterior(alone.with_prior(FLAT), coarse=True, quick=True).blocks
    except NoEstimateError:
        return None
    both = sum(
        weight
        * np.concatenate([_averaged(data, integral, some) for some in prior.blocks(_BLOCK)], 1)
        for weight, integral in zip(block.weights, block.integrals, strict=True)
    )
    return floats(np.clip(2 * np.min(both, axis=0), 0, 1))


def _chance_of(problem: Problem, prior: InvertedGamma) -> Array:
    """The prior predictive probability of data without an exact time.

    When every unit outlived its time, or none did, nothing is more extreme, so this is the tail.
    """
    posteriors = (
        required_posterior(problem.with_prior(some), coarse=True) for some in prior.blocks(_BLOCK)
    )
    return np.concatenate([np.exp(each.blocks[0].log_evidence).mean(axis=0) for each in posteriors])


def _averaged(data: Sample, integral: Integral, prior: InvertedGamma) -> Array:
    """Both tails, averaged over the posterior under the prior 1/θ."""
    prior = prior.along(integral.weights.ndim)
    theta, nu = integral.thetas[0], prior.nu

    def gamma_at(log_theta: Array) -> Array:
        return floats(np.exp(prior.log_gamma(Law(integral.family, log_theta))))

    if isinstance(theta, Conjugate):
        events = data.terms.exact.sum()
        tails = _tails(events, data.stopped == "time", nu, 1 / gamma_at(theta.log_scale))
    else:
        # The prior's θ is below the data's where its gamma variable is the larger.
        small = theta.terms(lambda z: special.gammaincc(nu, gamma_at(z))).sum(axis=0)
        tails = small, 1 - small
    return floats([integral.total(integral.weights * np.nan_to_num(tail)) for tail in tails])


def assess(problem: Problem) -> tuple[list[str], dict[str, Any]]:
    """The notes on the prior, and the variables `prior_failures` and `prior_p_value`."""
    if problem.data.on_demand:
        return _assess_beta(problem.groups[0])
    notes: list[str] = []
    variables: dict[str, Any] = {}
    for group, prefix in zip(problem.groups, problem.prefixes, strict=True):
        if (prior := believed(group.prior)) is not None:
            own, found = _assess(group, prior)
            notes += own
            variables |= {prefix + name: value for name, value in found.items()}
        elif not unit_axis(problem.data):
            stretches = isinstance(group.prior, Reference) and group.prior.stretches
            notes.append(note("reference_prior" if stretches else "flat_prior"))
    return notes, variables


def _assess(group: Group, prior: InvertedGamma) -> tuple[list[str], dict[str, Any]]:
    data, family, name = group.data, group.family, f"{group.name} prior".strip()
    units = unit_axis(data).get("unit")
    seen = f"{data.n_failed / len(units):.3g} a unit" if units else f"{data.n_failed:,}"
    plural = "s" * (prior.nu != 1)
    notes = [note("prior_worth", name=name, nu=prior.nu, plural=plural, seen=seen)]
    variables: dict[str, Any] = {"prior_failures": prior.nu}
    if isinstance(family, Family) and family.free and prior.at is None:
        notes.append(note("prior_unanchored", name=name, parameter=family.free[0]))
    p_values = conflict(group, prior)
    if p_values is None:
        return [*notes, note("prior_unchecked", name=name)], variables
    code = "prior_conflict" if prior is group.prior else "robust_conflict"
    said, checked = _verdict(group, p_values, code, name)
    return notes + said, variables | checked


def _assess_beta(group: Group) -> tuple[list[str], dict[str, Any]]:
    if (prior := prior_of(group)) is None or group.prior is JEFFREYS:
        return [note("jeffreys_prior")] * (not unit_axis(group.data)), {}
    a, demands = prior.events, prior.events + prior.passes
    worth = note("beta_worth", a=a, s="s" * (a != 1), demands=demands)
    said, checked = _verdict(group, outcomes_of(group).conflict(prior), "beta_conflict", "prior")
    return [worth, *said], {"prior_failures": a} | checked


def _verdict(
    group: Group, p_values: Array, code: str, name: str
) -> tuple[list[str], dict[str, Any]]:
    """The note of this code if the p-values show a conflict, and their variable."""
    units = unit_axis(group.data).get("unit")
    variables = {"prior_p_value": ("unit", p_values) if units else p_values.item()}
    # Among many units a few small p-values are expected.
    least = min(float(p_values.min()) * p_values.size, 1.0)
    whose = f" of unit {units[int(p_values.argmin())]!r}" if units else ""
    return [note(code, name=name, whose=whose, least=least)] * (least < CONFLICT), variables


def prior_weights(problem: Problem, posterior: ExactPosterior) -> tuple[list[str], dict[str, Any]]:
    """The weight that each robust prior kept, as notes and as the variable `prior_weight`."""
    places = [
        (block, i) for block in posterior.blocks for i in range(len(block.problems[0].groups))
    ]
    notes, variables = [], {}
    for group, prefix, (block, i) in zip(problem.groups, problem.prefixes, places, strict=True):
        if isinstance(group.prior, Robust):
            weight = block.kept(i).item()
            variables[f"{prefix}prior_weight"] = weight
            notes.append(note("prior_weight", name=f"{group.name} prior".strip(), weight=weight))
    return notes, variables
