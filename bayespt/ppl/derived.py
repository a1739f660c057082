"""Targets as named variables, from a model's unknowns or from draws of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayespt.arrays import Array, Namespace, Values, floats, with_limits
from bayespt.errors import DataError
from bayespt.inference.problem import checked_target
from bayespt.ppl.specification import Specification
from bayespt.results import as_axis
from bayespt.samples import Data
from bayespt.targets import MTBF, FailureProbability, Mean, Power, Quantile, Target
from bayespt.targets.series import Series

# The plain words would hide a family's `power`, and a Dataset's `mean` and `quantile`.
_NAMES = {Power: "theta_power", Mean: "mean_life", Quantile: "life_quantile", MTBF: "mtbf"}


@dataclass(frozen=True)
class Derived:
    """A target with the name of its variable, and the dimensions that its arguments add."""

    name: str
    target: Target
    coords: dict[str, Array]

    @with_limits
    def value(self, spec: Specification, unknowns: Mapping[str, Values], xp: Namespace) -> Values:
        """The target at the unknowns, with its own dimensions last."""

        index = (..., *[None] * len(self.coords))
        spread = {name: value[index] for name, value in unknowns.items()}
        return self.target.of([spec.law(group, spread, xp) for group in spec.groups])


def derived_variables(data: Data, targets: Any) -> list[Derived]:
    """One variable for each kind of target. Several of a kind are joined along their argument."""
    listed = targets if isinstance(targets, list | tuple) else [] if targets is None else [targets]
    kinds: dict[type[Target], list[Target]] = {}
    for given in listed:
        target = checked_target(data, given)
        if not isinstance(target, FailureProbability):  # a model of demands always has it
            kind = type(target.each if isinstance(target, Series) else target)
            kinds.setdefault(kind, []).append(target)
    variables: list[Derived] = []
    taken: dict[str, Array] = {}
    for kind, several in kinds.items():
        name = _NAMES.get(kind, re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower())
        axes = {}
        fields = _joined(several)
        along = [field for field, values in fields.items() if values.ndim]
        for field in along:
            values = fields[field]
            dim = field if np.array_equal(taken.get(field, values), values) else f"{name}_{field}"
            axes[dim] = taken[dim] = values
            fields[field] = values.reshape([-1 if other == field else 1 for other in along])
        variables.append(Derived(name, several[0].given(**fields), axes))
    return variables


def _joined(targets: Sequence[Target]) -> dict[str, Array]:
    fields = {}
    for name in targets[0].arguments:
        parts = [floats(as_axis(name, floats(target.arguments[name]))) for target in targets]
        distinct = floats(list(dict.fromkeys(np.hstack(parts).tolist())))
        fields[name] = distinct if distinct.size > 1 or parts[0].ndim else parts[0]
    if len(targets) > 1 and len(fields) > 1:
        raise DataError(f"Give one {type(targets[0]).__name__} target, with sequences inside it.")
    return fields
