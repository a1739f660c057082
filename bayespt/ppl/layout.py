"""Draws of the unknowns, laid out as the groups that ArviZ reads."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from bayespt.arrays import NUMPY, Array, with_limits
from bayespt.inference.problem import Group
from bayespt.numerics.batches import blocks
from bayespt.ppl.derived import Derived
from bayespt.ppl.observations import Observations
from bayespt.ppl.pointwise import log_likelihood_rows
from bayespt.ppl.specification import Specification
from bayespt.samples import unit_axis, unit_of_row

_DRAWS = ("chain", "draw")
_MOST_VALUES = 40_000_000
"""The largest pointwise log-likelihood that is kept: 320 MB."""


def _in_blocks(
    function: Callable[[dict[str, Array]], Array], unknowns: Mapping[str, Array], width: int
) -> Array:
    """A function of the draws that takes `width` values of memory for each, a block at a time."""
    parts = blocks(len(next(iter(unknowns.values()))), width)
    return np.concatenate([function({n: v[part] for n, v in unknowns.items()}) for part in parts])


class Layout:
    """Turns draws of the unknowns, with the chains end to end, into ArviZ's groups."""

    def __init__(
        self, spec: Specification, derived: Sequence[Derived], chains: int, draws: int
    ) -> None:
        self.spec, self.derived, self.shape = spec, derived, (chains, draws)
        self.units = unit_axis(spec.data)
        self._numbers = xr.Coordinates({"chain": np.arange(chains), "draw": np.arange(draws)})
        self.observations = [Observations(side.data) for side in spec.groups]
        self.independent = all(each.independent for each in self.observations)

    def _label(self, values: Array, coords: Mapping[str, Any]) -> tuple[tuple[str, ...], Array]:
        dims = (*_DRAWS, *coords)[: values.ndim + 1]
        return dims, values.reshape(*self.shape, *values.shape[1:])

    def _dataset(self, variables: Mapping[str, Any], coords: Mapping[str, Any]) -> xr.Dataset:
        used = {dim for dims, _ in variables.values() for dim in dims}
        own = {dim: labels for dim, labels in coords.items() if dim in used}
        return xr.Dataset(variables, {**self._numbers.variables, **own} if own else self._numbers)

    def _against_units(self, unknowns: Mapping[str, Array]) -> dict[str, Array]:
        return {n: v[:, None] if self.units and v.ndim == 1 else v for n, v in unknowns.items()}

    @with_limits
    def variables(self, unknowns: Mapping[str, Array]) -> xr.Dataset:
        """The posterior group."""
        arrays = self.spec.variables(unknowns)
        variables = {name: self._label(values, self.units) for name, values in arrays.items()}
        coords: dict[str, Any] = dict(self.units)
        for each in self.derived:
            own = self.units | each.coords
            values = _in_blocks(
                lambda block, each=each: each.value(self.spec, block, NUMPY),  # type: ignore[misc]
                self._against_units(unknowns),
                400 * int(np.prod([len(axis) for axis in own.values()])),  # it may be an integral
            )
            variables[each.name] = self._label(values, own)
            coords |= own
        return self._dataset(variables, coords)

    def log_prior(self, unknowns: Mapping[str, Array]) -> xr.Dataset:
        """The log_prior group."""
        densities = self.spec.log_prior(unknowns)
        variables = {name: self._label(values, self.units) for name, values in densities.items()}
        return self._dataset(variables, self.units)

    def _by_side(
        self, whole: xr.DataArray, observed: Sequence[Observations]
    ) -> dict[str, xr.DataArray]:
        """The values of each group of several, under the names that `bp.model` gives them."""
        parts, start = {}, 0
        for side, each in zip(self.spec.groups, observed, strict=True):
            dim, size = f"observation{side.suffix}", each.rows.size
            if side.suffix:
                part = whole.isel(observation=slice(start, start + size)).rename(observation=dim)
                parts[f"observed{side.suffix}"] = part.assign_coords({dim: np.arange(size)})
            start += size
        return parts

    def likelihood_groups(
        self, unknowns: Mapping[str, Array], statistics: xr.Dataset, always: bool
    ) -> dict[str, xr.Dataset]:
        """The data, and what there is room for of their log-likelihood, in total and by unit."""
        size, sides = int(np.prod(self.shape)), self.spec.groups
        rows = sum(each.units.size for each in self.observations)
        units = sum(each.units.sum() for each in self.observations)
        groups = {}
        pointwise = self.independent and units * size <= _MOST_VALUES
        observed = [
            Observations(side.data, by_unit=True) if pointwise else Observations.of(side.data)
            for side in sides
        ]
        values = np.concatenate([each.values for each in observed])
        index = {"observation": np.arange(values.size)}
        data = xr.Dataset({"observed": ("observation", values)}, index)
        # By default ArviZ plots all of the data variables here, and takes the only one in the
        # log-likelihood. So in each group, the other names for a pair's values are coordinates.
        parts = self._by_side(data["observed"], observed)
        groups["observed_data"] = data.assign(parts).set_coords("observed") if parts else data
        if pointwise:
            columns = [
                _in_blocks(
                    _log_likelihood(self.spec, side, each, total=False), unknowns, each.rows.size
                )
                for side, each in zip(sides, observed, strict=True)
            ]
            each_unit = np.concatenate(columns, axis=1)
            whole = self._dataset({"observed": self._label(each_unit, index)}, index)
            parts = self._by_side(whole["observed"], observed)
            groups["log_likelihood"] = whole.assign(parts).set_coords(list(parts))
            total = each_unit.sum(axis=1)
        elif always or rows * size <= _MOST_VALUES:
            total = sum(
                _in_blocks(
                    _log_likelihood(self.spec, side, each, total=True), unknowns, each.rows.size
                )
                for side, each in zip(sides, observed, strict=True)
            )
        else:
            return groups
        totals = self._dataset({"total_log_likelihood": self._label(total, {})}, {})
        return groups | {"sample_stats": statistics.assign(totals) if statistics else totals}


def _log_likelihood(
    spec: Specification, side: Group, observations: Observations, total: bool
) -> Callable[[dict[str, Array]], Array]:
    def function(unknowns: dict[str, Array]) -> Array:
        law = spec.law(side, {n: v.reshape(len(v), -1) for n, v in unknowns.items()})
        law = law.take(unit_of_row(side.data)[observations.rows])
        values = log_likelihood_rows(observations.terms, law)
        return values.sum(axis=1) if total else values

    return function
