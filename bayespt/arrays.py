"""Array types, and the namespace through which NumPy and PyTensor run the same formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt
from scipy import special

Array: TypeAlias = npt.NDArray[Any]
Values: TypeAlias = Any
"""A float, a NumPy array or a PyTensor variable: whatever the namespace in use computes with."""
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

_P = ParamSpec("_P")
_R = TypeVar("_R")


def floats(values: Any) -> Array:
    """The values as an array of doubles."""
    return np.asarray(values, dtype=float)


def where(condition: Values, chosen: Values, otherwise: Values) -> Array:
    """`np.where`, whose overloads hide its type from mypy when an argument is `Values`."""
    return np.asarray(np.where(condition, chosen, otherwise))


def with_limits(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Let a kernel reach its limits (log 0, overflow, a discarded branch) without warnings.

    Whoever hands a kernel's answer to a user checks it for NaN.
    """

    @wraps(function)
    def quiet(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return quiet


@dataclass(frozen=True)
class Namespace:
    """The elementwise functions that a family's formulas may use."""

    log: Callable[..., Values]
    exp: Callable[..., Values]
    log1p: Callable[..., Values]
    expm1: Callable[..., Values]
    sqrt: Callable[..., Values]
    gammaln: Callable[..., Values]
    maximum: Callable[..., Values]
    minimum: Callable[..., Values]
    where: Callable[..., Values]
    softplus: Callable[..., Values]
    """log(1 + exp(x))."""
    log1mexp: Callable[..., Values]
    """log(1 - exp(x)), for x ≤ 0."""
    apply: Callable[..., Values]
    """``apply(function, *arrays)`` runs an elementwise NumPy function. It has no gradient."""
    smooth: Callable[..., Values] = lambda function, *arrays: function(*arrays)
    """`apply` for a smooth function, whose gradient is found by differences."""
    erfcx: Callable[..., Values] = special.erfcx
    """exp(x²)·erfc(x)."""
    log_ndtr: Callable[..., Values] = special.log_ndtr
    """The log of the standard normal distribution function."""


@with_limits
def _log1mexp(x: Values) -> Values:
    return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


NUMPY = Namespace(
    log=np.log,
    exp=np.exp,
    log1p=np.log1p,
    expm1=np.expm1,
    sqrt=np.sqrt,
    gammaln=special.gammaln,
    maximum=np.maximum,
    minimum=np.minimum,
    where=np.where,
    softplus=lambda x: np.maximum(x, 0.0) + np.log1p(np.exp(-np.abs(x))),
    log1mexp=_log1mexp,
    apply=lambda function, *arrays: function(*arrays),
)
