"""Draws of the unknowns, laid out as the groups that ArviZ reads."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from bayespt.arrays import NUMPY, Array, floats, with_limits
from bayespt.numerics.batches import blocks
from bayespt.ppl.derived import Derived
from bayespt.ppl.observations import Observations
from bayespt.ppl.pointwise import log_likelihood_rows
from bayespt.ppl.specification import Specification
from bayespt.samples import unit_axis, unit_of_row

_OfDraws: TypeAlias = Callable[[Specification, dict[str, Array]], Array]

_DRAWS = ("chain", "draw")
_MOST_VALUES = 40_000_000
"""The largest pointwise log-likelihood that is kept: 320 MB."""


class Lot(NamedTuple):
    """Draws of the unknowns under one family. An average has several lots, shuffled together."""

    spec: Specification
    unknowns: Mapping[str, Array]
    positions: Array | slice = slice(None)
    """Where they stand among all the draws, with the chains end to end."""


class Layout:
    """Turns lots of draws into ArviZ's groups."""

    def __init__(
        self, lots: Sequence[Lot], derived: Sequence[Derived], chains: int, draws: int
    ) -> None:
        self.lots, self.derived, self.shape = lots, derived, (chains, draws)
        self.spec = lots[0].spec
        self.units = unit_axis(self.spec.data)
        self._numbers = xr.Coordinates({"chain": np.arange(chains), "draw": np.arange(draws)})
        self.observations = [Observations(side.data) for side in self.spec.groups]
        self.independent = all(each.independent for each in self.observations)

    def _of_draws(self, function: _OfDraws, width: int = 1) -> Array:
        """A function of the draws that takes `width` values of memory for each, in blocks."""
        whole = None
        for spec, unknowns, positions in self.lots:
            places = np.arange(math.prod(self.shape))[positions]
            for block in blocks(places.size, width):
                values = function(spec, {name: each[block] for name, each in unknowns.items()})
                if whole is None:
                    whole = np.empty((math.prod(self.shape), *values.shape[1:]), values.dtype)
                whole[places[block]] = values
        assert whole is not None
        return whole

    def _label(self, values: Array, coords: Mapping[str, Any]) -> tuple[tuple[str, ...], Array]:
        dims = (*_DRAWS, *coords)[: values.ndim + 1]
        return dims, values.reshape(*self.shape, *values.shape[1:])

    def _dataset(self, variables: Mapping[str, Any], coords: Mapping[str, Any]) -> xr.Dataset:
        used = {dim for dims, _ in variables.values() for dim in dims}
        own = {dim: labels for dim, labels in coords.items() if dim in used}
        return xr.Dataset(variables, {**self._numbers.variables, **own} if own else self._numbers)

    @with_limits
    def variables(self) -> xr.Dataset:
        """The posterior group. Families have no parameter in common, so an average shows none."""
        spec, unknowns, _ = self.lots[0]
        arrays = {} if spec.problem.averaged else spec.variables(unknowns)
        for name in spec.prior_weights(unknowns):
            arrays[name] = self._of_draws(partial(_prior_weight, name))
        variables = {name: self._label(values, self.units) for name, values in arrays.items()}
        coords: dict[str, Any] = dict(self.units)
        for each in self.derived:
            own = self.units | each.coords
            width = 400 * math.prod(map(len, own.values()))  # it may be an integral
            values = self._of_draws(partial(self._target, each), width)
            variables[each.name] = self._label(values, own)
            coords |= own
        return self._dataset(variables, coords).assign_coords(self._families())

    def _target(self, derived: Derived, spec: Specification, unknowns: dict[str, Array]) -> Array:
        spread = {n: v[:, None] if self.units and v.ndim == 1 else v for n, v in unknowns.items()}
        return floats(derived.value(spec, spread, NUMPY))

    def _families(self) -> dict[str, Any]:
        """Each draw's family. ArviZ would try to summarise these if they were data variables."""
        labels = {}
        for index, side in enumerate(self.spec.groups):
            if side.rivals:
                names = np.empty(math.prod(self.shape), dtype=object)
                for lot in self.lots:
                    names[lot.positions] = lot.spec.groups[index].family.name
                labels[f"family{side.suffix}"] = self._label(names.astype(str), {})
        return labels

    def log_prior(self) -> xr.Dataset:
        """The log_prior group, of a single family."""
        ((spec, unknowns, _),) = self.lots
        densities = spec.log_prior(unknowns)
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

    def likelihood_groups(self, statistics: xr.Dataset, always: bool) -> dict[str, xr.Dataset]:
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

        def log_likelihoods(total: bool) -> list[Array]:
            return [
                self._of_draws(partial(_log_likelihood, index, each, total), each.rows.size)
                for index, each in enumerate(observed)
            ]

        if pointwise:
            each_unit = np.concatenate(log_likelihoods(total=False), axis=1)
            whole = self._dataset({"observed": self._label(each_unit, index)}, index)
            parts = self._by_side(whole["observed"], observed)
            groups["log_likelihood"] = whole.assign(parts).set_coords(list(parts))
            total = each_unit.sum(axis=1)
        elif always or rows * size <= _MOST_VALUES:
            total = sum(log_likelihoods(total=True))
        else:
            return groups
        totals = self._dataset({"total_log_likelihood": self._label(total, {})}, {})
        return groups | {"sample_stats": statistics.assign(totals) if statistics else totals}


def _prior_weight(name: str, spec: Specification, unknowns: dict[str, Array]) -> Array:
    return floats(spec.prior_weights(unknowns)[name])


def _log_likelihood(
    index: int, observed: Observations, total: bool, spec: Specification, unknowns: dict[str, Array]
) -> Array:
    side = spec.groups[index]
    law = spec.law(side, {n: v.reshape(len(v), -1) for n, v in unknowns.items()})
    values = log_likelihood_rows(observed.terms, law.take(unit_of_row(side.data)[observed.rows]))
    return values.sum(axis=1) if total else values
