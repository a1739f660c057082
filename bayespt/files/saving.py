"""Results and posteriors as NetCDF files, which plain xarray and ArviZ also open."""

import json
import os
import tempfile
from collections.abc import Hashable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayespt.errors import DataError
from bayespt.files.writing import PathLike, atomic_path
from bayespt.version import FORMAT_VERSION, __version__

# NetCDF attributes have no booleans and no nesting, and make a list of one into its item. So
# beside them stands this one, with the values that would not come back as they went in.
_EXACT = "bayespt_exact"
# In a name, NetCDF takes a slash for a group. A division slash stands in for it.
_SLASH, _STAND_IN = "/", "\u2215"
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SLAB_BYTES = 2**28
"""How much of a lazy result is brought into memory at a time."""


def save(result: Any, path: PathLike) -> None:
    """Save a result or a posterior as NetCDF. If saving fails, an earlier file stays as it was.

    >>> import tempfile, bayespt as bp
    >>> table = bp.estimate(bp.TypeII([10, 20], n=5))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(table, f"{folder}/table.nc")
    ...     load(f"{folder}/table.nc").identical(table)
    True
    """
    stamp = {"bayespt_version": __version__, "format_version": FORMAT_VERSION}
    if isinstance(result, xr.Dataset):
        groups = {"/": result.assign_attrs(stamp | result.attrs)}
    elif isinstance(result, xr.DataTree) or type(result).__name__ == "InferenceData":
        from bayespt.ppl.compat import to_groups

        groups = {"/": xr.Dataset(attrs={"kind": "posterior", **stamp}), **to_groups(result)}
    else:
        raise DataError(
            f"save takes a result (an xarray Dataset) or a posterior, not {type(result).__name__}. "
            "For one variable of a result, select it in a list, as in result[['estimate']]."
        )
    with atomic_path(path) as temporary:
        groups = {name: _computed(group, temporary.parent) for name, group in groups.items()}
        try:
            for name, group in groups.items():
                mode: Any = "w" if name == "/" else "a"
                _encoded(group).to_netcdf(temporary, mode, group=name, engine="h5netcdf")
        except (TypeError, ValueError, NotImplementedError) as error:
            raise DataError(f"NetCDF cannot hold this result: {error}") from error


def _computed(dataset: xr.Dataset, folder: Path) -> xr.Dataset:
    """A lazy result's values, in memory or else mapped from scratch files in the folder.

    Dask's workers must not write them: they may not see this disk, and the threads of one worker
    lose the file's lock, which then takes half a minute to expire.
    """
    lazy = {name: each for name, each in dataset.variables.items() if each.chunks}
    size = sum(each.nbytes for each in lazy.values())
    if size <= _SLAB_BYTES or any(each.dtype.hasobject for each in lazy.values()):
        return dataset.compute() if lazy else dataset
    dim, lengths = max(dataset.unify_chunks().chunks.items(), key=lambda item: len(item[1]))
    ends = np.cumsum([0, *lengths])
    step = max(1, len(lengths) * _SLAB_BYTES // size)
    whole = dataset.copy()
    for name, each in lazy.items():
        with tempfile.TemporaryFile(dir=folder) as scratch:
            whole.variables[name].data = np.memmap(scratch, each.dtype, "w+", shape=each.shape)
    for first in range(0, len(lengths), step):
        part = {dim: slice(ends[first], ends[min(first + step, len(lengths))])}
        slab = dataset.isel(part).compute()
        for name, each in lazy.items():
            whole.variables[name][part if dim in each.dims else ...] = slab.variables[name]
    return whole


def load(path: PathLike) -> Any:
    """What `save` wrote: a Dataset, or a posterior in the installed ArviZ's own container.

    All of it is read into memory, and the file is closed.
    """
    try:
        with open(os.path.expanduser(path), "rb") as file:
            groups = _groups(file, path)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    root = groups.pop("/")
    if not groups:
        return root
    from bayespt.ppl.compat import from_groups

    return from_groups({name.lstrip("/"): group for name, group in groups.items()})


def _groups(file: Any, path: PathLike) -> dict[str, xr.Dataset]:
    def group(name: str) -> xr.Dataset:
        options: dict[str, Any] = {"engine": "h5netcdf", "decode_timedelta": False}
        return _decoded(xr.load_dataset(file, group=name, **options))

    names = _group_names(file, path)
    try:
        return {name: group(name) for name in names}
    except MemoryError:
        raise
    except Exception as error:
        _group_names(file, path, read_all=True)
        libraries = " with ".join(f"{name} {version(name)}" for name in ("xarray", "h5netcdf"))
        raise DataError(
            f"HDF5 finds no fault in {path}, but {libraries} could not open it ({error}). "
            "Upgrade both."
        ) from error


def _group_names(file: Any, path: PathLike, read_all: bool = False) -> list[str]:
    """The groups of a file of ours. HDF5 alone reads it, so that only the file can be at fault."""
    import h5py

    def read(_: str, item: Any) -> None:
        dict(item.attrs)
        if isinstance(item, h5py.Dataset):
            item[()]

    foreign = f"{path} was not written by bp.save. To read data, use bp.read."
    file.seek(0)
    if file.read(len(_SIGNATURE)) != _SIGNATURE:
        raise DataError(foreign)
    try:
        with h5py.File(file, "r") as root:
            attrs = dict(root.attrs)
            names = [name for name in root if isinstance(root[name], h5py.Group)]
            if read_all:
                root.visititems(read)
    except MemoryError:
        raise
    except Exception as error:  # HDF5 reports damage by many kinds of exception.
        raise DataError(f"{path} is damaged or cut short, and cannot be read.") from error
    try:
        written, writer = int(np.ravel(attrs["format_version"])[0]), attrs["bayespt_version"]
    except (LookupError, ValueError):
        raise DataError(foreign) from None
    if written > FORMAT_VERSION:
        raise DataError(
            f"{path} has format {written}, from bayespt {writer}. This is bayespt {__version__}, "
            f"which reads formats up to {FORMAT_VERSION}. Upgrade bayespt."
        )
    return ["/", *names]


def _encoded(dataset: xr.Dataset) -> xr.Dataset:
    dataset = _renamed(dataset.drop_encoding(), _SLASH, _STAND_IN).copy()
    for holder in _holders(dataset):
        holder.attrs = _encoded_attrs(holder.attrs)
    return dataset


def _decoded(dataset: xr.Dataset) -> xr.Dataset:
    for holder in _holders(dataset):
        exact = json.loads(holder.attrs.pop(_EXACT, "{}"))
        holder.attrs = {name: _plain(value) for name, value in holder.attrs.items()} | exact
    return _renamed(dataset.drop_encoding(), _STAND_IN, _SLASH)


def _holders(dataset: xr.Dataset) -> list[Any]:
    """Everything in a dataset that has attributes."""
    return [dataset, *dataset.variables.values()]


def _renamed(dataset: xr.Dataset, old: str, new: str) -> xr.Dataset:
    names = {*dataset.variables, *dataset.dims}
    return dataset.rename({name: str(name).replace(old, new) for name in names if old in str(name)})


def _encoded_attrs(attrs: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    native, exact = {}, {}
    for name, given in attrs.items():
        value = _plain(given)
        if type(value) in (str, float) or (type(value) is int and abs(value) < 2**63):
            native[name] = value
            continue
        exact[name] = value
        uniform = isinstance(value, list) and {*map(type, value)} in ({str}, {float}, {int})
        native[name] = (
            value if uniform else "" if value == [] else json.dumps(value, default=_plain)
        )
    return native | ({_EXACT: json.dumps(exact, default=_plain)} if exact else {})


def _plain(value: Any) -> Any:
    """A value in Python's own types, with lists for sequences."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str | int | float | dict) else str(value)
