"""A set of families to average over, for when no one of them is known to be right."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from bayespt.errors import DataError
from bayespt.families.base import LifeFamily
from bayespt.families.registry import FamilyLike, as_family
from bayespt.families.scale import has_scale

AUTO = ("weibull", "lognormal", "loglogistic")


@dataclass(frozen=True)
class Averaged:
    """Families that are equally likely before the data, and then weighted by their evidence."""

    members: tuple[LifeFamily, ...]

    @property
    def name(self) -> str:
        return "auto" if tuple(member.name for member in self.members) == AUTO else str(self)

    def __repr__(self) -> str:
        return f"averaged({', '.join(member.name for member in self.members)})"


def averaged(families: Iterable[FamilyLike] = AUTO) -> Averaged:
    """Families to average over, wherever ``family="auto"`` goes.

    Each must have a scale and one free parameter of spread, or their evidence cannot be compared.

    >>> averaged(["weibull", "gamma"])
    averaged(weibull, gamma)
    """
    if isinstance(families, str) or not isinstance(families, Iterable):
        raise DataError('averaged takes a list, as in bp.averaged(["weibull", "lognormal"]).')
    members = tuple(map(as_family, families))
    for member in members:
        if not (has_scale(member) and len(member.free) == len(member.parameters) == 1):
            raise DataError(
                f"{member} cannot be averaged with others: that takes a scale and one free "
                "parameter, as in the weibull, lognormal, loglogistic and gamma families."
            )
    if not members or len({member.name for member in members}) < len(members):
        raise DataError("averaged takes one or more families, each of them once.")
    return Averaged(members)


def as_averaged(given: Any) -> Averaged | None:
    """The set of families that this stands for, or None if it is a single one."""
    if isinstance(given, str) and given.strip().lower() == "auto":
        return averaged()
    return given if isinstance(given, Averaged) else None
