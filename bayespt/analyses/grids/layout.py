"""Running an array kernel over a labelled grid: in blocks, or lazily on Dask."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from bayespt.arrays import Array
from bayespt.errors import DataError
from bayespt.notes import note
from bayespt.results import Grid, as_axis

MAX_CELLS = 50_000_000
"""The most cells, counting each estimator, that are computed in memory."""
BLOCK = 2**17

Check: TypeAlias = Callable[[str, Any], Array]
Progress: TypeAlias = Callable[[int, int], None]
Kernel: TypeAlias = Callable[[dict[str, Array], Counter[str]], Sequence[Sequence[Array]]]
"""From broadcasting arguments to the columns of each row. It counts cells under their caveats."""


_COUNTS = ("events", "stress_events", "second_events")


@dataclass(frozen=True)
class GridTable:
    """What a grid function computes: some columns, for one row or for `labels` along `dim`."""

    kernel: Kernel
    columns: tuple[str, ...]
    labels: tuple[str, ...] | None = None
    block: int = BLOCK
    dim: str = "estimator"

    @property
    def rows(self) -> int:
        return len(self.labels or (None,))

    def over(
        self, given: Mapping[str, tuple[Any, Check]], on_progress: Progress | None = None
    ) -> tuple[xr.Dataset, list[str]]:
        """The table over the grid of these arguments, each with its check, and its notes."""
        if on_progress and not callable(on_progress):
            raise DataError(
                "on_progress must be a function of the cells done and the cells in all."
            )
        lazy = is_lazy(given)
        if not lazy:
            self._refuse_if_too_large({name: value for name, (value, _) in given.items()})
        values = {name: _checked(name, *entry) for name, entry in given.items()}
        if lazy:
            result, notes = self._lazily(values, given), [note("lazy_grid")]
        else:
            grid, caveats = Grid.of(values), Counter[str]()
            filled = self._filled(grid.arrays, caveats, on_progress)
            dims = (self.dim, *grid.dims)
            variables = {name: (dims, a) for name, a in zip(self.columns, filled, strict=True)}
            result = xr.Dataset(variables, coords=grid.coords)
            cells = math.prod(grid.shape)
            notes = [_counted(text, n, cells) for text, n in caveats.items() if n]
        fixed = {name: value for name, value in values.items() if value.ndim == 0}
        result = result.assign_coords({n: v for n, v in fixed.items() if n not in result.dims})
        counts = [name for name in _COUNTS if name in result.coords and name in values]
        result = result.assign_coords({name: _whole(result[name]) for name in counts})
        if self.labels is None:
            return result.squeeze(self.dim), notes
        return result.assign_coords({self.dim: list(self.labels)}), notes

    def _refuse_if_too_large(self, values: Mapping[str, Any]) -> None:
        sizes: dict[Any, int] = {self.dim: self.rows} if self.labels else {}
        for name, value in values.items():
            if isinstance(value, xr.DataArray):
                sizes |= dict(value.sizes)
            elif isinstance(value, Sized) and getattr(value, "shape", None) != ():
                sizes[name] = len(value)
        if (cells := math.prod(sizes.values())) > MAX_CELLS:
            axes = " × ".join(f"{size:,} {name}" for name, size in sizes.items())
            raise DataError(
                f"The grid has {cells:,} cells ({axes}), and the limit is {MAX_CELLS:,}. Use fewer "
                "values, or give a chunked DataArray to have it computed piecewise on Dask."
            )

    def _filled(
        self, arrays: dict[str, Array], caveats: Counter[str], on_progress: Progress | None = None
    ) -> Array:
        shape = np.broadcast_shapes(*(a.shape for a in arrays.values()))
        arrays = {n: a.reshape((1,) * (len(shape) - a.ndim) + a.shape) for n, a in arrays.items()}
        filled = np.empty((len(self.columns), self.rows, *shape))
        done, total = 0, filled[0].size
        for block in _blocks(shape, self.block):
            part = {name: _part(values, block) for name, values in arrays.items()}
            for row, columns in enumerate(self.kernel(part, caveats)):
                for column, values in enumerate(columns):
                    filled[column][row, ...][block] = values
            done += self.rows * filled[0][0, ...][block].size
            if on_progress:
                on_progress(done, total)
        return filled

    def _lazily(
        self, values: Mapping[str, Any], given: Mapping[str, tuple[Any, Check]]
    ) -> xr.Dataset:
        checks = {name: check for name, (_, check) in given.items()}

        def chunk(*arrays: Array) -> Array:
            named = {n: checks[n](n, a) for n, a in zip(checks, arrays, strict=True)}
            return np.moveaxis(self._filled(named, Counter()), (0, 1), (-2, -1))

        try:
            both = xr.apply_ufunc(
                chunk,
                *xr.unify_chunks(*(as_axis(*item) for item in values.items())),
                dask="parallelized",
                output_core_dims=[["column", self.dim]],
                output_dtypes=[float],
                dask_gufunc_kwargs={
                    "output_sizes": {"column": len(self.columns), self.dim: self.rows}
                },
                keep_attrs=False,
            ).transpose(self.dim, ...)
        except ValueError as error:
            raise DataError(f"The arguments do not line up by dimension: {error}") from None
        return xr.Dataset({name: both.isel(column=i) for i, name in enumerate(self.columns)})


def is_lazy(given: Mapping[str, tuple[Any, Check]]) -> bool:
    """Whether any argument is chunked."""
    return any(_chunked(value) for value, _ in given.values())


def _chunked(value: Any) -> bool:
    return isinstance(value, xr.DataArray) and value.chunks is not None


def _checked(name: str, value: Any, check: Check) -> Any:
    """A chunked argument is checked only when each chunk is computed."""
    if _chunked(value):
        return value
    numbers = check(name, value)
    return value if isinstance(value, xr.DataArray) else numbers


def _whole(axis: xr.DataArray) -> Any:
    exact = axis.dtype.kind == "f" and bool(((axis % 1 == 0) & (axis < 2**53)).all())
    return axis.variable.astype(int) if exact else axis.variable


def _counted(text: str, count: int, cells: int) -> str:
    return text if count >= cells else note("cells_concerned", text=text, count=count, cells=cells)


def _blocks(shape: tuple[int, ...], most: int) -> Iterator[tuple[slice, ...]]:
    """Boxes of at most this many cells, which keep the arguments' broadcasting."""
    steps = list(shape)
    while math.prod(steps) > most:
        longest = int(np.argmax(steps))
        steps[longest] = -(-steps[longest] // 2)
    axes = [
        [slice(at, at + step) for at in range(0, size, step)]
        for size, step in zip(shape, steps, strict=True)
    ]
    return product(*axes)


def _part(values: Array, block: tuple[slice, ...]) -> Array:
    if values.size == 1:
        return values.reshape(())
    pairs = zip(values.shape, block, strict=True)
    return values[tuple(cut if size > 1 else slice(None) for size, cut in pairs)]
