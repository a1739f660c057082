"""Lifetime families: the laws of a life, indexed by one main parameter θ."""

from bayespt.families.base import Family, LifeFamily, Parameter, PowerFamily, proportional
from bayespt.families.law import Law
from bayespt.families.registry import (
    FAMILIES,
    FamilyLike,
    as_family,
    exponentiated,
    family,
    register_family,
)

__all__ = [
    "FAMILIES",
    "Family",
    "FamilyLike",
    "Law",
    "LifeFamily",
    "Parameter",
    "PowerFamily",
    "as_family",
    "exponentiated",
    "family",
    "proportional",
    "register_family",
]
