"""What should shake trust in a family: a target beyond the data, a rival, or no fit at all."""

from collections.abc import Mapping
from operator import itemgetter

import numpy as np

from bayespt.analyses.estimation.analysis import Row
from bayespt.analyses.estimation.request import Request
from bayespt.analyses.goodness import goodness_of_fit
from bayespt.arrays import Seed, with_limits
from bayespt.errors import NoEstimateError
from bayespt.families import averaged, has_scale
from bayespt.inference.fits.maximum import maximum
from bayespt.inference.posteriors.joint import ExactPosterior
from bayespt.inference.problem import Problem
from bayespt.likelihood import Likelihood
from bayespt.likelihood.condensed import condensed
from bayespt.likelihood.model import Model
from bayespt.notes import as_note, note
from bayespt.samples import Sample
from bayespt.targets import Mean, Power, Quantile, Reliability

_AS_WELL = 2.0
"""A family within this much of another's AIC fits as well."""
_REJECTED = 0.05
_REPLICATIONS = 199


def family_cautions(request: Request, rows: Mapping[str, Row]) -> list[str]:
    """The cautions on one sample of lives, for a target that means the same in every family."""
    data, target = request.data, request.target
    if data.repairable:
        return _on_repairs(request)
    if not isinstance(data, Sample) or data.exponential_only or isinstance(target, Power):
        return []
    row = next((rows[name] for name in ("mle", "bayes") if name in rows), next(iter(rows.values())))
    return _beyond(request, row) + ([] if request.problem.averaged else _rival(request, data, row))


def _on_repairs(request: Request) -> list[str]:
    notes = [note("repairs_reliability")] * isinstance(request.target, Reliability)
    oldest = float(request.problem.groups[0].likelihood.longest)
    if (age := float(np.max(request.target.arguments.get("t", 0.0)))) > oldest:
        notes.append(note("beyond_history", age=age, factor=age / oldest, oldest=oldest))
    return notes


def _beyond(request: Request, row: Row) -> list[str]:
    likelihood, target = request.problem.groups[0].likelihood, request.target
    oldest = float(np.fmax(likelihood.longest, likelihood.span[1]))
    if "t" in target.arguments:
        age = float(np.max(target.arguments["t"]))
        subject = f"The age {age:,.10g}"
    elif isinstance(target, Mean | Quantile):
        # Without a failure, the bound is all there is.
        ages = np.where(np.isfinite(row.estimate), row.estimate, row.lower)
        age = float(np.max(ages, where=np.isfinite(ages), initial=0.0))
        first = target.cell(request.shape, (0,) * len(request.shape))
        subject = f"The {first.label}" if ages.size == 1 else "The furthest quantile"
    else:
        return []
    if not age > oldest > 0:
        return []
    return [note("beyond_data", subject=subject, factor=age / oldest, oldest=oldest)]


@with_limits
def _rival(request: Request, data: Sample, row: Row) -> list[str]:
    own = request.family
    if data.n_failed < 2 or not data.terms.ends[data.terms.failed].min() > 0:
        return []
    rivals = [family for family in averaged().members if family != own]
    terms = condensed(data.terms)
    likelihood = Likelihood(terms, True)
    fits = [maximum(Model((likelihood,), (family,))) for family in rivals]
    found = []
    for fit in (fit for fit in fits if fit.converged):
        value = np.broadcast_to(request.target.of(fit.laws), request.shape)
        if (outside := (value < row.lower) | (value > row.upper)).any():
            found.append((float(fit.log_likelihood), fit.families[0].name, value, outside))
    if not found:
        return []
    height, name, value, outside = max(found, key=itemgetter(0))
    mine = maximum(Model.of([terms if has_scale(own) else data.terms], (own,))).log_likelihood
    if not 2 * (height - 1) + _AS_WELL >= 2 * (mine - len(own.free)):
        return []
    index = np.unravel_index(np.flatnonzero(outside)[-1], request.shape)
    label = request.target.cell(request.shape, index).label
    return [note("rival_family", name=name, label=label, value=value[index])]


def misfits(problem: Problem, posterior: ExactPosterior, seed: Seed) -> list[str]:
    """A caution for each group that none of its families fits. The likeliest is tested first."""
    notes: list[str] = []
    for group, block in zip(problem.groups, posterior.blocks, strict=True):
        order = np.argsort(-block.weights[:, 0])
        p_values = []
        for family in dict.fromkeys(block.problems[i].family for i in order if group.rivals):
            try:
                test = goodness_of_fit(group.data, family, replications=_REPLICATIONS, seed=seed)
            except NoEstimateError:
                break
            p_values.append(float(test["p_value"]))
            if p_values[-1] >= _REJECTED:
                break
        if len(p_values) == len(block.families) and max(p_values) < _REJECTED:
            said = note("none_fits", names=", ".join(block.families), p_value=max(p_values))
            notes.append(as_note(said).about(group.name))
    return notes
