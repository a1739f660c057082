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
from bayespt.families.scale import Concave, ScaleFamily, has_scale
from bayespt.families.sets import Averaged, as_averaged, averaged

__all__ = [
    "FAMILIES",
    "Averaged",
    "Concave",
    "Family",
    "FamilyLike",
    "Law",
    "LifeFamily",
    "Parameter",
    "PowerFamily",
    "ScaleFamily",
    "as_averaged",
    "as_family",
    "averaged",
    "exponentiated",
    "family",
    "has_scale",
    "proportional",
    "register_family",
]
