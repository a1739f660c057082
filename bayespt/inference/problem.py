"""The arguments that most public functions share, checked: data, family, priors and target."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayespt.errors import DataError, NoEstimateError
from bayespt.exact.statistic import Statistic, joined
from bayespt.exact.sufficient import totals
from bayespt.families import LifeFamily, as_family
from bayespt.likelihood import Likelihood, check_support
from bayespt.notes import note, sentence
from bayespt.priors import FLAT, InvertedGamma, Prior, shapes
from bayespt.samples import Data, Fleet, Pair, Sample, as_data, groups_of, per_group
from bayespt.targets import Power, StressStrength, Target, as_target


@dataclass(frozen=True)
class Group:
    """Data with a family and a prior of their own: all of a problem, or one side of a pair."""

    name: str
    data: Sample | Fleet
    family: LifeFamily
    prior: Prior = FLAT
    shape_priors: Mapping[str, Any] = field(default_factory=dict)
    """Those that the user chose."""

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
    def of(cls, data: Any, family: Any, prior: Any = None, shape_priors: Any = None) -> Self:
        """One family given for all groups is shared. Several are separate, even if equal."""
        parts = groups_of(data := as_data(data))
        given = per_group(data, "family", family)
        if given[0] is family:
            families = dict.fromkeys(parts, shared := as_family(family))
            chosen = [shapes.checked(shared, shape_priors)] * len(parts)
        else:
            families = {n: as_family(one).given() for n, one in zip(parts, given, strict=True)}
            chosen = shapes.by_group(shape_priors, families)
        for name, part in parts.items():
            with within(name):
                check_support(part, families[name])
        priors = (
            [FLAT] * len(parts) if prior is None else map(_prior, per_group(data, "prior", prior))
        )
        return cls(
            data, tuple(map(Group, parts, parts.values(), families.values(), priors, chosen))
        )

    @property
    def family(self) -> LifeFamily:
        """The family of the first group, which is usually the only one."""
        return self.groups[0].family

    @property
    def families(self) -> tuple[LifeFamily, ...]:
        return tuple(group.family for group in self.groups)

    @property
    def priors(self) -> tuple[InvertedGamma, ...] | None:
        """The prior of each group, if the user gave any."""
        return tuple(g.prior for g in self.groups if isinstance(g.prior, InvertedGamma)) or None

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
        if any(family != self.family for family in self.families):
            return None
        found = [each for g in self.groups if (each := totals(g.data, g.family)) is not None]
        return joined(found) if len(found) == len(self.groups) else None

    @property
    def notes(self) -> list[str]:
        """What a result has to say about the family itself."""
        if not any(not family.free and family.start < 0 for family in self.families):
            return []
        return [note("negative_times")]

    def described(self, target: Target | None = None) -> dict[str, Any]:
        """The problem in words, for a result's `attrs`."""

        def listed(items: Sequence[Any]) -> str:
            if all(item is items[0] for item in items):
                return str(items[0])
            return "; ".join(f"{g.name}: {i}" for g, i in zip(self.groups, items, strict=True))

        priors = [group.prior for group in self.groups]
        return {
            "data": self.data.describe(),
            "scheme": self.data.scheme,
            "family": listed(self.families),
            "target": None if target is None else target.label,
            "prior": None if priors[0] is FLAT else listed(priors),
        }


def _prior(given: Any) -> Prior:
    if getattr(given, "attrs", {}).get("kind") == "empirical_bayes":
        raise DataError("To reuse an empirical-Bayes fit, give prior=bp.fitted_prior(result).")
    if not isinstance(given, InvertedGamma):
        raise DataError(f"prior must be a bp.InvertedGamma(mu=..., nu=...), not {given!r}.")
    if np.ndim(given.mu) or np.ndim(given.nu):
        raise DataError("mu and nu must be single numbers here. For a grid, use bp.sensitivity.")
    return given


def checked_target(data: Data, target: Any) -> Target:
    """The target, which by default is θ, or P for a pair."""
    if target is None:
        return StressStrength() if isinstance(data, Pair) else Power(1)
    checked = as_target(target)
    if isinstance(data, Pair) and not isinstance(checked, StressStrength):
        raise DataError(sentence("pair_target", label=checked.label))
    if isinstance(checked, StressStrength) and not isinstance(data, Pair):
        raise DataError("StressStrength needs two samples: bp.Pair(strength=..., stress=...).")
    return checked
