"""The thin labelled layer: grids of arguments in, self-explaining Datasets out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayespt.arrays import Array, floats
from bayespt.errors import DataError
from bayespt.notes import stored
from bayespt.version import FORMAT_VERSION, __version__


def attributes(kind: str, notes: Iterable[str] = (), **described: Any) -> dict[str, Any]:
    """The `attrs` of a result. `kind` names the function that made it; None values are left out."""
    return {
        "kind": kind,
        **{name: value for name, value in described.items() if value is not None},
        "bayespt_version": __version__,
        "format_version": FORMAT_VERSION,
        "notes": list(dict.fromkeys(map(stored, notes))),
    }


@dataclass(frozen=True)
class Grid:
    """Arguments laid out to broadcast against each other, with the labels of their axes."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    coords: dict[str, Any]
    arrays: dict[str, Array]
    """Each argument with one axis per dimension, of length 1 where it does not vary."""

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Grid":
        """A sequence becomes a dimension of its own name, and DataArrays broadcast by name."""
        if not any(isinstance(value, xr.DataArray) for value in arguments.values()):
            return cls._of_sequences({name: floats(value) for name, value in arguments.items()})
        try:
            labelled = xr.align(*(as_axis(*item) for item in arguments.items()), join="exact")
        except ValueError as error:
            raise DataError(f"The arguments do not line up by dimension: {error}") from None
        sizes = {str(dim): size for array in labelled for dim, size in array.sizes.items()}
        coords = {str(name): c.variable for array in labelled for name, c in array.coords.items()}
        arrays = {}
        for name, array in zip(arguments, labelled, strict=True):
            absent = [dim for dim in sizes if dim not in array.dims]
            arrays[name] = floats(array.expand_dims(absent).transpose(*sizes))
        return cls(tuple(sizes), tuple(sizes.values()), coords, arrays)

    @classmethod
    def _of_sequences(cls, arguments: Mapping[str, Array]) -> "Grid":
        """The same layout without xarray's alignment, which costs more than a small estimate."""
        coords = {name: _flat(name, values) for name, values in arguments.items() if values.ndim}
        arrays = {
            name: values.reshape([-1 if dim == name else 1 for dim in coords])
            for name, values in arguments.items()
        }
        return cls(tuple(coords), tuple(len(axis) for axis in coords.values()), coords, arrays)

    def behind(self, axes: Mapping[str, Sequence[Any]]) -> "Grid":
        """The same grid behind new first dimensions, each given with its labels."""
        arrays = {name: values[(None,) * len(axes)] for name, values in self.arrays.items()}
        shape = (*map(len, axes.values()), *self.shape)
        return Grid((*axes, *self.dims), shape, {**axes, **self.coords}, arrays)

    def fit(self, name: str, values: Any, check: Callable[[str, Any], Array]) -> Array:
        """A checked argument that has to lie along this grid, and adds no dimension to it."""
        if isinstance(values, xr.DataArray) and set(values.dims) <= set(self.dims):
            labels = {dim: self.coords[dim] for dim in self.coords if dim in values.indexes}
            absent = [dim for dim in self.dims if dim not in values.dims]
            values = values.reindex(labels).expand_dims(absent).transpose(*self.dims)
        numbers = check(name, values)
        fits = numbers.ndim <= len(self.shape) and all(
            size in (1, full)
            for size, full in zip(numbers.shape[::-1], self.shape[::-1], strict=False)
        )
        if not fits:
            each = f", or one for each {' and '.join(self.dims)} {self.shape}" if self.dims else ""
            raise DataError(f"{name} must be a single number{each}, not of shape {numbers.shape}.")
        return numbers

    def label(self, values: Any) -> tuple[tuple[str, ...], Array]:
        """The values spread over the whole grid, in the form that a Dataset takes."""
        return self.dims, np.array(np.broadcast_to(values, self.shape))


def as_axis(name: str, values: Any) -> xr.DataArray:
    """A DataArray as it is, a number without dimensions, or a sequence along its own name."""
    if isinstance(values, xr.DataArray):
        return values
    array = np.asarray(values)
    if array.ndim == 0:
        return xr.DataArray(array)
    return xr.DataArray(_flat(name, array), coords={name: array}, dims=name)


def _flat(name: str, values: Array) -> Array:
    if values.ndim > 1:
        raise DataError(
            f"{name} has {values.ndim} dimensions. Give a number, a flat sequence, or a DataArray "
            "whose dimensions have names."
        )
    return values


def keep_labels(original: Any, checked: Array) -> Any:
    """A checked argument in the form to store: a DataArray, a float or a read-only array."""
    if isinstance(original, xr.DataArray):
        return original.astype(float)
    if checked.ndim == 0:
        return float(checked)
    frozen = checked.copy()
    frozen.flags.writeable = False
    return frozen
