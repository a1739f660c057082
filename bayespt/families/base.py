"""What a family is: lifetime laws indexed by one main parameter θ, and perhaps some others."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Self

from bayespt import arguments
from bayespt.arrays import NUMPY, Namespace, Values
from bayespt.errors import DataError, NoEstimateError
from bayespt.notes import sentence


@dataclass(frozen=True)
class Parameter:
    """A parameter other than θ. All are positive unless `zero_allowed`."""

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


class LifeFamily(ABC):
    """A lifetime family, with each parameter other than θ either given or left free.

    Every target is monotone in θ. The hooks describe one tail T, which is R in a rising family
    and F in a falling one, and which grows with θ. They compute in the namespace `xp`, and read
    parameters as ``self["shape"]``. All of these broadcast, and may be PyTensor variables.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    rising: ClassVar[bool] = True
    spread_power: ClassVar[int] = 0
    """If log X = m + s·Z for a fixed Z, the power of the one parameter that is s. Otherwise 0."""

    def __init__(self, **given: float | None) -> None:
        known = {parameter.name: parameter for parameter in self.parameters}
        self._values: dict[str, Values] = {}
        for name, value in given.items():
            if name not in known:
                offer = f"Its parameters are: {', '.join(known)}." if known else "It has none."
                if name == "scale" and not isinstance(self, Family):
                    offer += " Its scale is θ, which is estimated, or given as theta=."
                raise DataError(f"The {self.name} family has no parameter {name!r}. {offer}")
            if value is not None:
                check = arguments.non_negative if known[name].zero_allowed else arguments.positive
                self._values[name] = arguments.single(name, value, check)

    @abstractmethod
    def log_cumulative_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        """log H(x), where H = -log T."""

    @abstractmethod
    def log_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        """log |H′(x)|, inside the support."""

    @abstractmethod
    def time_at(self, log_h: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        """The x at which log H(x) = `log_h`."""

    @abstractmethod
    def log_theta_at(self, x: Values, log_h: Values, xp: Namespace = NUMPY) -> Values:
        """The log θ at which log H(x) = `log_h`."""

    def log_tail(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        """log T(x)."""
        return -xp.exp(self.log_cumulative_hazard(x, log_theta, xp))

    def log_relative_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        """log |H′(x)/H(x)|."""
        return self.log_hazard(x, log_theta, xp) - self.log_cumulative_hazard(x, log_theta, xp)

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

    def same_as(self, other: "LifeFamily") -> bool:
        """Whether the two are sure to agree at every θ. Batches of values count only if shared."""
        if type(self) is not type(other) or self.free != other.free:
            return False
        pairs = [(value, other._values[name]) for name, value in self._values.items()]
        pairs += [(v, vars(other)[name]) for name, v in vars(self).items() if name != "_values"]
        return all(
            a is b or (isinstance(a, float) and isinstance(b, float) and a == b) for a, b in pairs
        )

    def __getitem__(self, name: str) -> Values:
        if name not in self._values:
            raise DataError(sentence("parameter_needed", name=name, family=self.name))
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


class Family(LifeFamily):
    """A family with a transform G such that G(X) is exponential with mean θ.

    A rising family has R(x) = exp(-G(x)/θ), and a falling one F(x) = exp(-G(x)/θ). That is what
    gives a sample a (k, S), and with it every closed form. A subclass writes log G, log |G′| and
    the inverse.
    """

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

    def log_cumulative_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.log_transform(x, xp) - log_theta

    def log_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.log_slope(x, xp) - log_theta

    def time_at(self, log_h: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.inverse(log_h + log_theta, xp)

    def log_theta_at(self, x: Values, log_h: Values, xp: Namespace = NUMPY) -> Values:
        return self.log_transform(x, xp) - log_h

    def log_relative_hazard(self, x: Values, log_theta: Values, xp: Namespace = NUMPY) -> Values:
        return self.log_relative_slope(x, xp)


def proportional(family: LifeFamily, what: str, instead: str) -> Family:
    """The family, if it has a G. Every route that rests on a (k, S) asks for it here."""
    if isinstance(family, Family):
        return family
    raise NoEstimateError(
        f"{what} needs data that reduce to a count and a total time, which they do not in the "
        f"{family.name} family. {instead}"
    )


class PowerFamily(Family):
    """G = g^shape for a fixed g, so that log g(X) has an extreme-value law.

    That structure is what makes inference exact when the shape is unknown.
    """

    parameters: ClassVar[tuple[Parameter, ...]] = (SHAPE,)

    @abstractmethod
    def log_base(self, x: Values, xp: Namespace = NUMPY) -> Values:
        """log g(x)."""

    def log_transform(self, x: Values, xp: Namespace = NUMPY) -> Values:
        return self["shape"] * self.log_base(x, xp)
