"""A user's target on its grid, as the flat and positive one that a procedure takes, and back."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bayespt.arrays import Array, floats, with_limits
from bayespt.errors import DataError
from bayespt.inference.regression.conditions import Conditions
from bayespt.inference.regression.fits import basis_of
from bayespt.notes import sentence
from bayespt.targets import Target
from bayespt.targets.comparisons import Coefficient, Comparison, Stretch


class Asked(NamedTuple):
    """A target with its fields along some cells, and the contrast of each cell."""

    target: Target
    contrasts: Array


@dataclass(frozen=True)
class Cells:
    """The grid has the axes of the conditions first, and then those of the target."""

    conditions: Conditions
    target: Target
    shape: tuple[int, ...]
    asked: Asked
    live: Array
    """The cells to be worked out. In the others a condition is compared with itself."""
    unit: Array | None
    """A coefficient is asked for as exp(β/unit), which neither overflows nor loses digits."""

    @classmethod
    def of(cls, conditions: Conditions, target: Target, shape: tuple[int, ...]) -> Self:
        contrasts = conditions.contrasts
        contrasts = np.repeat(contrasts, np.prod(shape, dtype=int) // len(contrasts), axis=0)
        live, unit = np.asarray(contrasts.any(axis=1)), None
        if not live.any():
            raise DataError(sentence("same_condition"))
        if isinstance(target, Coefficient):
            unit = np.linalg.norm(contrasts @ basis_of(conditions.data), axis=1)
            contrasts = contrasts / unit[:, None]
        flat = {name: np.broadcast_to(v, shape).ravel() for name, v in target.arguments.items()}
        inner = Stretch() if isinstance(target, Comparison) else target.given(**flat)
        return cls(conditions, target, shape, Asked(inner, contrasts[live]), live, unit)

    @with_limits
    def spread(self, values: Array) -> Array:
        """Values of what was asked, as those of the user's target on its grid."""
        found = np.ones(self.live.size)
        found[self.live] = values if self.unit is None else self.unit * np.log(values)
        return found.reshape(self.shape)

    @with_limits
    def gathered(self, values: Array) -> Array:
        """The inverse of `spread`."""
        flat = np.broadcast_to(values, self.shape).ravel()[self.live]
        return floats(flat if self.unit is None else np.exp(np.clip(flat / self.unit, -700, 700)))

    def label(self, cell: int) -> str:
        """The target in one cell, in words."""
        conditions = self.conditions
        name = self.target.cell(self.shape, np.unravel_index(cell, self.shape)).label
        where = conditions.label(cell * len(conditions.contrasts) // self.live.size)
        return f"{name} at {where}" if where else name
