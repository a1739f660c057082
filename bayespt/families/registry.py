"""Families by name."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from bayespt import arguments
from bayespt.errors import DataError
from bayespt.families import falling, rising
from bayespt.families.base import LifeFamily
from bayespt.families.checking import faults
from bayespt.families.custom import MooreBilikam
from bayespt.families.gamma import Gamma
from bayespt.families.loglogistic import Loglogistic
from bayespt.families.lognormal import Lognormal
from bayespt.families.shifted_weibull import ShiftedWeibull
from bayespt.notes import sentence

FamilyLike: TypeAlias = str | LifeFamily
_Class = TypeVar("_Class", bound=type[LifeFamily])

FAMILIES: dict[str, type[LifeFamily]] = {
    member.name: member
    for member in (
        rising.Exponential,
        rising.Weibull,
        rising.Rayleigh,
        rising.Burr12,
        rising.Pareto,
        rising.Lomax,
        rising.ScaledBurr,
        rising.ModifiedWeibull,
        rising.Ljubo,
        rising.LinearExponential,
        rising.PowerWeibull,
        rising.Gompertz,
        rising.Chen,
        rising.ShiftedExponential,
        falling.ExponentiatedExponential,
        falling.ExponentiatedWeibull,
        falling.ExponentiatedRayleigh,
        falling.ExponentiatedLomax,
        falling.InverseWeibull,
        Lognormal,
        Loglogistic,
        Gamma,
        ShiftedWeibull,
    )
}


def register_family(member: _Class) -> _Class:
    """Make a family class available by its name. Use it as a class decorator.

    Its formulas are checked against each other. What would give wrong answers is a `DataError`.
    """
    if not (
        isinstance(member, type) and issubclass(member, LifeFamily) and hasattr(member, "name")
    ):
        raise DataError("A family is a subclass of bp.Family or bp.ScaleFamily, with a name.")
    if FAMILIES.get(member.name, member).__module__.startswith("bayespt."):
        raise DataError(f"{member.name!r} is a built-in family. Choose another name.")
    if missing := sorted(member.__abstractmethods__):
        raise DataError(f"The {member.name} family has yet to define {', '.join(missing)}.")
    if found := faults(member()):
        raise DataError(f"The {member.name} family is not consistent. {' '.join(found[:3])}")
    FAMILIES[member.name] = member
    return member


def family(name: str | Callable[..., Any] = "moore_bilikam", /, **parameters: Any) -> LifeFamily:
    """A family by name, with the parameters that are known. Those left out are estimated.

    A function g in place of the name gives G = g(x)^shape. It may come with its `derivative`,
    its `inverse`, and the `start` at which it is zero.

    >>> family("weibull", shape=0.77)
    weibull(shape=0.77)
    >>> family("weibull").free
    ('shape',)
    """
    if callable(name):
        return MooreBilikam(name, **parameters)
    if name == MooreBilikam.name:
        return MooreBilikam(**parameters)
    key = (
        name.strip().lower().replace("-", "_").replace(" ", "_") if isinstance(name, str) else name
    )
    if key == "auto":
        raise DataError(sentence("one_family_needed"))
    return FAMILIES[arguments.choice("family", key, FAMILIES)](**parameters)


def exponentiated(baseline: Any) -> LifeFamily:
    """The falling family F = F0^σ whose F0 is a frozen SciPy distribution.

    >>> from scipy import stats
    >>> exponentiated(stats.lognorm(0.5, scale=100))
    exponentiated(lognorm(0.5, scale=100))
    """
    return falling.ExponentiatedSciPy(baseline)


def as_family(given: Any) -> LifeFamily:
    """A family from itself or from its bare name."""
    if isinstance(given, LifeFamily):
        return given
    if isinstance(given, str):
        return family(given)
    if hasattr(given, "members"):
        raise DataError(sentence("one_family_needed"))
    raise DataError(f'family must be a name such as "weibull" or a bp.family(...), not {given!r}.')
