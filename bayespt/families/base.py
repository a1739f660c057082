"""What a family is: a transform G such that G(X) is exponential with mean θ."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Self

from bayespt import arguments
from bayespt.arrays import NUMPY, Namespace, Values
from bayespt.errors import DataError


@dataclass(frozen=True)
class Parameter:
    """A parameter of G. All are positive unless `zero_allowed`."""

    name: str
    time_power: int = 0
    """Its dimension: 1 for a time, -1 for a rate, 0 for a pure number."""
    zero_allowed: bool = False
    threshold: bool = False
    """Whether it is the time before which nothing fails."""
    raised_to: str = ""
    """The name of another parameter, if its dimension is time to the power of that one."""


SHAPE = Parameter("shape")
SCALE = Parameter("scale", time_power=1)


class Family(ABC):
    """A lifetime family, with each parameter of G either given or left free.

    A rising family has R(x) = exp(-G(x)/θ), and a falling one F(x) = exp(-G(x)/θ). A subclass
    writes log G, log |G′| and the inverse against the namespace `xp`, and reads its parameters
    as ``self["shape"]``. They broadcast against x, and may be arrays or PyTensor variables.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    rising: ClassVar[bool] = True

    def __init__(self, **given: float | None) -> None:
        known = {parameter.name: parameter for parameter in self.parameters}
        self._values: dict[str, Values] = {}
        for name, value in given.items():
            if name not in known:
                offer = f"Its parameters are: {', '.join(known)}." if known else "It has none."
                raise DataError(f"The {self.name} family has no parameter {name!r}. {offer}")
            if value is not None:
                check = arguments.non_negative if known[name].zero_allowed else arguments.positive
                self._values[name] = arguments.single(name, value, check)

    @abstractmethod
    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """log G(x)."""

    @abstractmethod
    def log_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """log |G′(x)|, inside the support."""

    @abstractmethod
    def inverse(self, log_u: Values, xp: Namespace = NUMPY) -> Values:
        """The x at which log G(x) = `log_u`."""

    def log_relative_slope(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """log |G′(x)/G(x)|. Override it if the two logs cancel far in a tail."""
        return self.log_slope(x, xp) - self.log_transform(x, xp)

    def transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """G(x)."""
        return xp.exp(self.log_transform(x, xp))

    def mean(self, log_theta: Values, xp: Namespace = NUMPY) -> Values | None:
        """The mean life in closed form (inf where it diverges), or None to have it integrated."""
        return None

    @property
    def exponent(self) -> Values | None:
        """The b for which G(x) = (x - start)^b, if any: times are then powers of θ."""
        return None

    def conventional(self, log_theta: Values) -> dict[str, Values]:
        """θ under the names that the family usually goes by, such as the Weibull scale."""
        return {} if self.rising else {"sigma": NUMPY.exp(-log_theta)}

    @property
    def start(self) -> Values:
        """The lower end of the support."""
        return next((self[p.name] for p in self.parameters if p.threshold), 0.0)

    @property
    def values(self) -> Mapping[str, Values]:
        """The parameters that are given."""
        return MappingProxyType(self._values)

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters that are left to estimate."""
        return tuple(p.name for p in self.parameters if p.name not in self._values)

    @property
    def free_parameters(self) -> tuple[Parameter, ...]:
        """The parameters that are left to estimate."""
        return tuple(p for p in self.parameters if p.name not in self._values)

    def mapped(self, function: Callable[[Values], Values]) -> Self:
        """A copy with a function applied to each parameter that holds a batch of values."""
        return self.given(
            **{n: function(v) for n, v in self._values.items() if getattr(v, "ndim", 0)}
        )

    def given(self, **values: Values) -> Self:
        """A copy with these parameters set. They are not checked, so arrays and tensors pass."""
        other = copy.copy(self)
        other._values = {**self._values, **values}
        return other

    def __getitem__(self, name: str) -> Values:
        if name not in self._values:
            raise DataError(
                f"This needs the {name} of the {self.name} family. Give it, as in "
                f'bp.family("{self.name}", {name}=...).'
            )
        return self._values[name]

    def __eq__(self, other: Any) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((type(self), tuple(sorted(self._values.items()))))

    def __repr__(self) -> str:
        given = [
            f"{name}={value:.10g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in self._values.items()
        ]
        return f"{self.name}({', '.join(given)})" if given else self.name


class PowerFamily(Family):
    """G = g^shape for a fixed g, so that log g(X) has an extreme-value law.

    That structure is what makes inference exact when the shape is unknown.
    """

    parameters = (SHAPE,)

    @abstractmethod
    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """log g(x)."""

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return self["shape"] * self.log_base(x, xp)
