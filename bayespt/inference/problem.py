"""The arguments that most public functions share, checked: data, family, priors and target."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np

from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.statistic import Statistic, joined
from bayespt.exact.sufficient import totals
from bayespt.families import Averaged, LifeFamily, as_averaged, as_family
from bayespt.likelihood import Likelihood, check_support
from bayespt.notes import note, sentence
from bayespt.priors import FLAT, JEFFREYS, Beta, InvertedGamma, Prior, Reference, believed, shapes
from bayespt.samples import (
    Data,
    Fleet,
    Modes,
    Pair,
    Sample,
    as_data,
    groups_of,
    per_group,
    systems_of,
    unit_axis,
)
from bayespt.targets import (
    MTBF,
    FailureProbability,
    Hazard,
    Mean,
    Power,
    Quantile,
    Reliability,
    StressStrength,
    Target,
    as_target,
)
from bayespt.targets.series import Series


@dataclass(frozen=True)
class Group:
    """Data with a family and a prior of their own: all of a problem, or one side of a pair."""

    name: str
    data: Sample | Fleet
    family: LifeFamily
    prior: Prior = FLAT
    shape_priors: Mapping[str, Any] = field(default_factory=dict)
    """Those that the user chose."""
    rivals: Averaged | None = None
    """The families that are averaged, if any. `family` is then the first of them."""

    @property
    def suffix(self) -> str:
        """What follows the names of its variables in a posterior."""
        return f"_{self.name}" if self.name else ""

    @cached_property
    def likelihood(self) -> Likelihood:
        """The likelihood under one θ, which pools the units of a fleet."""
        return Likelihood(self.data.terms, self.family.rising)

    @property
    def alone(self) -> "Problem":
        return Problem(self.data, (replace(self, name=""),))


@contextmanager
def within(group: str) -> Iterator[None]:
    """Name the group in an error that concerns it alone."""
    try:
        yield
    except (DataError, NoEstimateError) as error:
        if not group:
            raise
        kind = DataError if isinstance(error, DataError) else NoEstimateError
        raise kind(f"In the {group} sample: {error}") from None


@dataclass(frozen=True)
class Problem:
    """Data as groups. Those that hold the very same family object share its free parameters."""

    data: Data
    groups: tuple[Group, ...]

    @classmethod
    def of(
        cls,
        data: Any,
        family: Any,
        prior: Any = None,
        shape_priors: Any = None,
        *,
        average: bool = False,
    ) -> Self:
        """One family given for all groups is shared. Several are separate, even if equal.

        Failure modes share nothing. Once one has a prior, the others have the reference prior.
        With `average`, a family may be "auto" or a set, which each group weighs for itself.
        """
        parts = groups_of(data := as_data(data))
        given = per_group(data, "family", family)
        sets = [as_averaged(one) if average else None for one in given]
        priors = per_group(data, "prior", prior)
        if given[0] is family and not any(sets) and not isinstance(data, Modes):
            families = dict.fromkeys(parts, shared := as_family(family))
            chosen = [shapes.checked(shared, shape_priors)] * len(parts)
        else:
            firsts = (
                s.members[0] if s else as_family(one) for s, one in zip(sets, given, strict=True)
            )
            families = {name: first.given() for name, first in zip(parts, firsts, strict=True)}
            chosen = shapes.by_group(shape_priors, families)
        groups = []
        if isinstance(data, Modes) and (
            any(chosen) or any(sets) or any(p is not None for p in priors)
        ):
            pairs = zip(priors, chosen, strict=True)
            priors = tuple("reference" if p is None and not own else p for p, own in pairs)
        for name, own, shape, rivals in zip(parts, priors, chosen, sets, strict=True):
            group = Group(name, parts[name], families[name], FLAT, shape, rivals)
            with within(name):
                if data.on_demand and group.family.name != "exponential":
                    raise DataError(sentence("demands_family"))
                if rivals:
                    _check_average(group, own)
                check_support(group.data, group.family)
            groups.append(replace(group, prior=_prior(group, own)))
        return cls(data, tuple(groups))

    @property
    def family(self) -> LifeFamily:
        """The family of the first group, which is usually the only one."""
        return self.groups[0].family

    @property
    def families(self) -> tuple[LifeFamily, ...]:
        return tuple(group.family for group in self.groups)

    @property
    def priors(self) -> tuple[InvertedGamma, ...] | None:
        """The inverted gamma of each group, if the user gave them all one, robust or not."""
        found = tuple(prior for group in self.groups if (prior := believed(group.prior)))
        return found if len(found) == len(self.groups) else None

    @property
    def averaged(self) -> bool:
        return any(group.rivals for group in self.groups)

    @property
    def conjugate(self) -> bool:
        """Whether each prior is just an inverted gamma."""
        return all(isinstance(group.prior, InvertedGamma) for group in self.groups)

    @property
    def bayesian(self) -> bool:
        """Whether the user asked for a posterior, by any kind of prior."""
        return any(group.prior is not FLAT or group.shape_priors for group in self.groups)

    def shape_priors(self) -> dict[str, Any]:
        """The prior of each free parameter of a block: the user's, the reference or the default."""
        if any(isinstance(g.prior, Reference) and g.prior.level_shape for g in self.groups):
            return dict.fromkeys(self.family.free, shapes.LOG_FLAT)
        return shapes.resolve(self.data, self.family, self.groups[0].shape_priors)

    def alternatives(self) -> Iterator[tuple[float, "Problem"]]:
        """A block as a mixture over families and the parts of its priors, with log weights."""
        first = self.groups[0]
        for family in first.rivals.members if first.rivals else (first.family,):
            source = first.rivals.members[0] if first.rivals else family
            given = shapes.carried(first.shape_priors, source, family)
            for parts in product(*(group.prior.parts for group in self.groups)):
                groups = tuple(
                    replace(group, family=family, prior=part, shape_priors=given, rivals=None)
                    for group, (_, part) in zip(self.groups, parts, strict=True)
                )
                yield sum(weight for weight, _ in parts), replace(self, groups=groups)

    @property
    def prefixes(self) -> list[str]:
        """What comes before the names of each group's variables in a table."""
        return ["", *(f"{group.name}_" for group in self.groups[1:])]

    @cached_property
    def blocks(self) -> tuple["Problem", ...]:
        """The problem in parts that share no unknown."""
        if all(group.family is self.family for group in self.groups):
            return (self,)
        return tuple(Problem(group.data, (group,)) for group in self.groups)

    def suffix(self, group: Group) -> str:
        """What follows the names of a group's parameters in a posterior."""
        return group.suffix if len(self.blocks) > 1 else ""

    def with_prior(self, prior: Prior) -> Self:
        return replace(self, groups=tuple(replace(group, prior=prior) for group in self.groups))

    @cached_property
    def statistic(self) -> Statistic | None:
        """The sufficient statistic, or None if a parameter is free or the pairing has none."""
        if isinstance(self.data, Modes) or any(family != self.family for family in self.families):
            return None
        found = [each for g in self.groups if (each := totals(g.data, g.family)) is not None]
        return joined(found) if len(found) == len(self.groups) else None

    @property
    def notes(self) -> list[str]:
        """What a result has to say about the family itself, and how much rests on it."""
        applies = {
            "negative_times": any(not f.free and f.start < 0 for f in self.families),
            "all_truncated": any(group.likelihood.truncated for group in self.groups),
        }
        return [note(code) for code, holds in applies.items() if holds]

    def described(self, target: Target | None = None) -> dict[str, Any]:
        """The problem in words, for a result's `attrs`."""

        def listed(items: Sequence[Any]) -> str:
            alike = (str(items[0]),) if isinstance(self.data, Modes) else ("auto", "reference")
            if all(item is items[0] or str(item) == str(items[0]) in alike for item in items):
                return str(items[0])
            return "; ".join(f"{g.name}: {i}" for g, i in zip(self.groups, items, strict=True))

        priors = [group.prior for group in self.groups]
        family = listed([g.rivals.name if g.rivals else g.family for g in self.groups])
        return {
            "data": self.data.describe(),
            "scheme": self.data.scheme,
            "family": "binomial" if self.data.on_demand else family,
            "target": None if target is None else target.label,
            "prior": None if all(prior is FLAT for prior in priors) else listed(priors),
        }


def _prior(group: Group, given: Any) -> Prior:
    if given is None and not group.rivals:
        return FLAT
    if given is None or (isinstance(given, str) and given.strip().lower() == "reference"):
        if not isinstance(group.data, Sample):
            return FLAT  # a fleet's reference analysis is the hierarchical one
        if group.data.on_demand:
            return JEFFREYS
        return Reference() if group.shape_priors else Reference.of(group.data, group.family)
    if getattr(given, "attrs", {}).get("kind") == "empirical_bayes":
        raise DataError("To reuse an empirical-Bayes fit, give prior=bp.fitted_prior(result).")
    if isinstance(given, Beta) != group.data.on_demand:
        raise DataError(sentence("demands_prior" if group.data.on_demand else "beta_needs_demands"))
    if isinstance(given, Beta):
        return given
    if not (isinstance(given, Prior) and (own := believed(given))):
        raise DataError(
            f'prior must be a bp.InvertedGamma(mu=..., nu=...) or "reference", not {given!r}.'
        )
    if np.ndim(own.mu) or np.ndim(own.nu):
        raise DataError("mu and nu must be single numbers here. For a grid, use bp.sensitivity.")
    if own is not given and unit_axis(group.data):
        raise DataError(sentence("robust_fleet"))
    return given


def _check_average(group: Group, prior: Any) -> None:
    if group.data.repairable:
        raise DataError(sentence("average_repairs"))
    if not isinstance(group.data, Sample):
        raise DataError(sentence("average_fleet"))
    if group.data.exponential_only:
        raise DataError(sentence("average_exposure"))
    if isinstance(prior, Prior) and (own := believed(prior)) and own.at is None:
        raise DataError(sentence("average_unanchored"))


def checked_target(data: Data, target: Any) -> Target:
    """The target, which by default is θ, or what the kind of data is usually asked for."""
    if data.repairable:
        return _repairs_target(data, MTBF() if target is None else as_target(target))
    if isinstance(target, MTBF):
        raise DataError(sentence("mtbf_needs_repairs"))
    if isinstance(data, Modes):
        return _modes_target(Quantile(0.1) if target is None else as_target(target))
    if target is None and data.on_demand:
        return FailureProbability()
    if target is None:
        return StressStrength() if isinstance(data, Pair) else Power(1)
    checked = as_target(target)
    if data.on_demand and not isinstance(checked, FailureProbability | Reliability):
        raise DataError(sentence("demands_target", label=checked.label))
    if isinstance(checked, FailureProbability) and not data.on_demand:
        raise DataError(sentence("probability_needs_demands"))
    if isinstance(data, Pair) and not isinstance(checked, StressStrength):
        raise DataError(sentence("pair_target", label=checked.label))
    if isinstance(checked, StressStrength) and not isinstance(data, Pair):
        raise DataError("StressStrength needs two samples: bp.Pair(strength=..., stress=...).")
    return checked


def _modes_target(target: Target) -> Target:
    if not isinstance(target, Series | Reliability | Hazard | Quantile | Mean):
        raise DataError(sentence("modes_target", label=target.label))
    return target if isinstance(target, Series) else Series(target)


def _repairs_target(data: Data, target: Target) -> Target:
    if not isinstance(target, MTBF | Hazard | Reliability):
        raise DataError(sentence("repairs_target"))
    if isinstance(target, MTBF) and target.t is None:
        return MTBF(max(each.end for part in groups_of(data).values() for each in systems_of(part)))
    return target
