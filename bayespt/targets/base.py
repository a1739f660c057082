"""What a target is: the quantity wanted, as a function of one or more lifetime laws."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, ClassVar, Self

import numpy as np

from bayespt import arguments
from bayespt.arrays import Array, Values, floats, with_limits
from bayespt.errors import DataError
from bayespt.families import Law, LifeFamily
from bayespt.numerics.roots import solve_increasing


class Target(ABC):
    """A function of the laws of a problem's groups, monotone in the θ of each.

    A subclass is a frozen dataclass, whose fields may be sequences that become dimensions.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    ceiling: ClassVar[float] = math.inf
    """Values lie between 0 and this."""
    moves_all: ClassVar[bool] = False
    """Whether `restricted` starts from the θ of the tied group too."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A short name for tables and plots."""

    @property
    def arguments(self) -> dict[str, Values]:
        """The fields by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def given(self, **values: Values) -> Self:
        """A copy with these fields replaced, unchecked, so that they can be laid out on a grid."""
        other = copy.copy(self)
        vars(other).update(values)
        return other

    def cell(self, shape: tuple[int, ...], index: Any) -> Self:
        """The target at one index, or one slice, of the grid that its fields are laid out on."""
        return self.given(
            **{k: np.broadcast_to(v, shape)[index] for k, v in self.arguments.items()}
        )

    def check(self, name: str, value: Any) -> Array:
        """A guess or a threshold, which has to be a value that the target can take."""
        span = "positive" if math.isinf(self.ceiling) else f"between 0 and {self.ceiling:g}"
        meaning = f"a value of the target, {self.label}, and so {span}"
        return arguments.require(name, value, lambda x: (x > 0) & (x < self.ceiling), meaning)

    @abstractmethod
    def value(self, law: Law) -> Values:
        """The target under this law, in the law's namespace."""

    def increasing(self, family: LifeFamily) -> Values:
        """Whether the target grows with θ."""
        return family.rising

    def inverts(self, family: LifeFamily) -> bool:
        """Whether `log_theta` is a formula, and so cheap enough to call inside an integral."""
        return type(self).log_theta is not Target.log_theta

    def integrates(self, family: LifeFamily) -> bool:
        """Whether `value` is itself an integral, and so too slow to call inside another."""
        return False

    @with_limits
    def log_theta(self, value: Values, family: LifeFamily) -> Array:
        """The log θ at which the target has this value, or NaN for none."""
        sign = np.where(self.increasing(family), 1.0, -1.0)

        def excess(log_theta: Array) -> Array:
            return floats(sign * np.log(np.maximum(self.value(Law(family, log_theta)), 0) / value))

        return solve_increasing(excess)

    def of(self, laws: Sequence[Law], rough: bool = False) -> Values:
        """The target under the law of each group. Three digits serve if it is `rough`."""
        return self.value(laws[0])

    def tied(self, value: Array, laws: Sequence[Law], group: int, rough: bool = False) -> Array:
        """The log θ of one group that gives this value, with the other laws as they are."""
        return self.log_theta(value, laws[group].family)

    def restricted(
        self, value: Array, laws: Sequence[Law], group: int, rough: bool = False
    ) -> list[Array]:
        """The log θ of every group once the target has this value. By default only one moves."""
        tied = self.tied(value, laws, group, rough)
        return [tied if i == group else law.log_theta for i, law in enumerate(laws)]

    def rises_with(self, group: int, family: LifeFamily) -> Values:
        """Whether the target grows with the θ of one group."""
        return self.increasing(family)

    def has_formula(self, families: Sequence[LifeFamily]) -> bool:
        """Whether `tied` is a formula for these groups."""
        return self.inverts(families[0])

    @property
    def span(self) -> tuple[float, float]:
        """The range of `link` over which values can be told apart."""
        return (-6.5, 36.0) if self.ceiling == 1 else (-705.0, 705.0)

    def link(self, value: Array) -> Array:
        """The target on an unbounded scale, where its errors are nearer to normal."""
        return floats(-np.log(-np.log(value)) if self.ceiling == 1 else np.log(value))

    def unlink(self, x: Array) -> Array:
        return floats(np.exp(-np.exp(-x)) if self.ceiling == 1 else np.exp(x))


class LifeTarget(Target):
    """A property of one lifetime law. Only `label` and `value` have to be written."""


def as_target(given: Any) -> Target:
    """`given` if it is a target, and otherwise an error that lists them."""
    if isinstance(given, Target):
        return given
    raise DataError(
        "target must be one of bp.Power(p), bp.Reliability(t), bp.Hazard(t), bp.Mean(), "
        f"bp.Quantile(q), bp.MTBF(), bp.StressStrength() or bp.FailureProbability(), "
        f"not {given!r}."
    )
