"""Confidence intervals for a family's parameters, by the methods that any target gets."""

from collections.abc import Sequence

from bayespt.arrays import Array, Seed, with_limits
from bayespt.exact import confidence
from bayespt.exact.confidence import Tails
from bayespt.exact.quantities import quantity_of
from bayespt.exact.sufficient import totals
from bayespt.inference.fits.maximum import maximum
from bayespt.inference.problem import Group, Problem
from bayespt.inference.procedures.choice import procedure_for
from bayespt.inference.procedures.procedure import Question
from bayespt.likelihood.model import Model
from bayespt.notes import as_note, note
from bayespt.samples import as_sample
from bayespt.targets import Target
from bayespt.targets.parameters import ParameterValue, parameter_targets


@with_limits
def parameter_intervals(
    problem: Problem, tails: Tails, seed: Seed
) -> tuple[dict[str, float], list[str]]:
    """`<name>_lower` and `<name>_upper` for θ and each free or conventional parameter."""
    ends: dict[str, float] = {}
    notes: list[str] = []
    for index, (group, prefix) in enumerate(zip(problem.groups, problem.prefixes, strict=True)):
        # A target belongs to the first group. The others matter only if they share a parameter.
        sharing = [g for g in problem.groups if g.family is group.family and g.family.free]
        groups = [group, *(other for other in sharing if other is not group)]
        found: dict[Target, tuple[Array, Array]] = {}
        for name, target in parameter_targets(group.family).items():
            if index and groups[1:] and isinstance(target, ParameterValue):
                continue
            if target not in found:
                found[target], said = _interval(groups, target, tails, seed)
                notes += [as_note(each).about(group.name * (not groups[1:])) for each in said]
            for end, value in zip(("lower", "upper"), found[target], strict=True):
                ends[f"{prefix}{name}_{end}"] = float(value.item())
    return ends, notes


def _interval(
    groups: Sequence[Group], target: Target, tails: Tails, seed: Seed
) -> tuple[tuple[Array, Array], list[str]]:
    samples = [as_sample(group.data, "data") for group in groups]
    family = groups[0].family
    if (statistic := totals(samples[0], family)) is not None:
        timed = statistic.by_time and not (samples[0].poisson or samples[0].repairable)
        ends = confidence.interval(statistic, quantity_of(target, family), tails)
        return ends, [note("clock_approximation")] * bool(timed)
    target = target.cell((1,), slice(None))
    model = Model(tuple(group.likelihood for group in groups), (family,) * len(groups))
    procedure = procedure_for(Question(model, maximum(model), target, 1), samples, "auto", seed)
    return procedure.interval(tails), procedure.notes
