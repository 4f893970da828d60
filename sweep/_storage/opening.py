"""Opening a stored result, and storing one that is already in memory."""

from __future__ import annotations

import itertools
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sweep._engine.blocks import Blocks
from sweep._engine.schema import FORMAT, Schema, Variable
from sweep._errors import InputError
from sweep._files.netcdf.file import HDF5_SIGNATURE, cause
from sweep._storage import output_path
from sweep._storage.chunks import Layout
from sweep._storage.labels import PIECE, check_labels, one_thread, pieces
from sweep._storage.netcdf_draft import LOCKING_HINT
from sweep._storage.readers import netcdf_reader
from sweep._storage.text import words_of
from sweep._storage.workspace import DRAFT, UNFINISHED, Workspace
from sweep._storage.zarr_draft import METADATA, arrays_of, broken_chunks, read_root

_ESSENTIAL = ("format_version", "kind", "model")


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a stored result, after checking that it is one and that it is whole.

    Args:
        path: A .nc file or a .zarr folder.

    Returns:
        The result. Its values are dask arrays, which are read when they are used.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> stored = sweep.run("squat", ship | {"depth": [13, 14], "speed": "10 kn"}, out="bar.nc")
        >>> with sweep.open("bar.nc") as result:
        ...     print(result["clearance"].sel(depth=14).values.round(2))
        2.55
    """
    found = output_path.absolute(path)
    dataset = open_stored(found)
    if found.is_dir() and (broken := next(broken_chunks(found), None)):
        dataset.close()
        raise InputError(
            f"'{found}' is damaged: the chunk {broken.relative_to(found)} is missing or cut short. "
            "Run the command that made it again, which mends it."
        )
    largest = max(dataset.data_vars.values(), key=lambda variable: variable.size, default=None)
    unit = {} if largest is None else largest.encoding.get("preferred_chunks", {})
    steps = pieces(dataset.sizes, unit)
    for name, variable in dataset.variables.items():
        if name in dataset.xindexes:
            continue
        if name in dataset.coords and variable.size <= PIECE // 4:
            variable.load()
        else:
            variable.data = variable.chunk({dim: steps[dim] for dim in variable.dims}).data
    for variable in dataset.variables.values():  # so that any selection can be saved in any format
        variable.encoding = {}
    return dataset


def open_stored(path: Path) -> xr.Dataset:
    """The result at `path`, indexed lazily but without dask, with the types that it had in memory."""
    if path.suffix in (UNFINISHED, DRAFT) or (not path.exists() and Workspace(path).unfinished_run()):
        raise InputError(
            f"'{path}' is unfinished: its run is still going, or was stopped. "
            "The command that began it goes on from where it stopped."
        )
    if not path.exists():
        raise InputError(f"There is no file '{path}'. Check its name, or run the study that makes it.")
    if not os.access(path, os.R_OK):
        raise InputError(f"There is no permission to read '{path}'.")
    dataset = _open_zarr(path) if path.is_dir() else _open_netcdf(path)
    try:
        _check_format(path, dataset.attrs)
        return _restored(dataset)
    except BaseException as error:
        dataset.close()
        if isinstance(error, InputError) or not isinstance(error, OSError | ValueError | RuntimeError):
            raise
        raise _damaged(path, error) from error


def _foreign(path: Path) -> InputError:
    return InputError(f"'{path}' is not a result of hydrosweep, which writes .nc files and .zarr folders.")


def _damaged(path: Path, error: BaseException) -> InputError:
    return InputError(f"'{path}' is damaged or cut short ({cause(error)}).")


def _open_netcdf(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        head = file.read(36)
    if not head.startswith(HDF5_SIGNATURE):
        raise _foreign(path)
    try:
        dataset = xr.open_dataset(
            netcdf_reader(path),
            engine="store",
            concat_characters=False,
            decode_timedelta=_timedeltas(),
            cache=False,
        )
    except (OSError, ValueError, RuntimeError) as error:
        # Superblocks from version 2 give the file's length here. At its full length, suspect a lock.
        if len(head) == 36 and int.from_bytes(head[28:], "little") == path.stat().st_size:
            raise InputError(f"'{path}' is locked or damaged ({error}). {LOCKING_HINT}") from error
        raise _damaged(path, error) from error
    dataset.encoding["source"] = str(path)
    return dataset


def _open_zarr(path: Path) -> xr.Dataset:
    from sweep._storage.zarr_reader import ZarrReader

    if not (path / METADATA).is_file():
        raise _foreign(path)
    try:
        root = read_root(path)
        _check_format(path, root.get("attributes", {}))
        order = list(arrays_of(root))
        store: Any = ZarrReader(path)
        dataset = xr.open_dataset(
            store,
            engine="zarr",
            consolidated=bool(order),
            decode_timedelta=_timedeltas(),
            cache=False,
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise _damaged(path, error) from error
    dataset.encoding["source"] = str(path)
    return dataset[[name for name in order if name in dataset.variables]] if order else dataset


def _timedeltas() -> Any:
    """Decode as durations only what were durations, and not every number whose unit is "hours"."""
    return xr.coders.CFTimedeltaCoder(decode_via_units=False)


def _check_format(path: Path, attrs: dict[Any, Any]) -> None:
    version = attrs.get("format_version")
    if isinstance(version, int | np.integer) and version > FORMAT and "hydrosweep_version" in attrs:
        raise InputError(
            f"'{path}' is in format {version}, from hydrosweep {attrs['hydrosweep_version']}. "
            f"This release reads up to format {FORMAT}: upgrade it."
        )
    if not isinstance(version, int | np.integer) or not all(key in attrs for key in _ESSENTIAL):
        raise _foreign(path)


def _restored(dataset: xr.Dataset) -> xr.Dataset:
    """Undo what the formats do to types: to text, and to attributes that are short lists."""
    dataset.attrs = {k: v.item() if isinstance(v, np.generic) else v for k, v in dataset.attrs.items()}
    variables = dict(dataset.variables)
    for name, variable in dataset.variables.items():
        for key, value in variable.attrs.items():
            if key in ("flag_values", "flag_masks"):
                numeric = variable.dtype.kind in "iuf" and variable.dtype
                variable.attrs[key] = np.atleast_1d(np.asarray(value, numeric or None))
            elif isinstance(value, np.generic):
                variable.attrs[key] = value.item()
        if variable.dtype.kind in "OTS":
            variables[name] = words_of(variable)
    coords = {name: variables.pop(name) for name in dataset.coords}
    restored = xr.Dataset(variables, coords, dataset.attrs)
    restored.encoding = dataset.encoding
    restored.set_close(dataset._close)
    return restored


def save(dataset: xr.Dataset, path: str | os.PathLike[str], *, overwrite: bool = False) -> xr.Dataset:
    """Store a finished result, whole or not at all.

    Args:
        dataset: A result of any kind.
        path: The .nc file or .zarr folder to write.
        overwrite: Whether to replace another result. One that holds this very result is left alone.

    Returns:
        The result as stored.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> result = sweep.run("squat", ship | {"depth": [13, 14], "speed": "10 kn"})
        >>> sweep.save(result, "bar.nc")["clearance"].equals(result["clearance"])
        True
    """
    output = output_path.checked(path)
    if not isinstance(dataset, xr.Dataset) or not all(key in dataset.attrs for key in _ESSENTIAL):
        raise InputError(
            "Only a result of hydrosweep, with its attributes, can be saved. Use xarray's to_netcdf."
        )
    numbers = {
        str(name): array.variable
        for name, array in dataset.data_vars.items()
        if array.dtype.kind in "iuf" and array.size
    }
    variables = {name: Variable(v.dims, v.dtype.type, v.attrs) for name, v in numbers.items()}  # type: ignore[arg-type]
    sizes = {dim: size for variable in numbers.values() for dim, size in variable.sizes.items()}
    schema = Schema(sizes, {}, variables, dict(dataset.attrs))  # type: ignore[arg-type]
    labels = dataset.drop_vars(numbers).drop_encoding()
    check_labels(schema, labels.variables)  # type: ignore[arg-type]
    layout = Layout(schema, _blocks(schema))
    workspace = Workspace(output)
    output_path.check_writable(output)
    with workspace.held():
        if not overwrite and output.exists() and _holds(output, dataset):
            return open_result(output)
        if not overwrite and (not output_path.vacant(output) or workspace.begun()):
            raise InputError(
                f"'{output}' holds another result, or an unfinished one. {output_path.OVERWRITE}"
            )
        output_path.check_space(output, dataset.nbytes - workspace.used_bytes())
        draft = workspace.draft("saved", layout)
        with workspace.writing():
            workspace.clear()
            draft.create(schema, labels)
            with one_thread():
                for block, region in enumerate(layout.blocks):
                    draft.write(block, {name: each.isel(region).values for name, each in numbers.items()})
            draft.seal(schema, labels)
            workspace.publish(draft.path)
        return open_result(output)


def _blocks(schema: Schema) -> Blocks:
    """Pieces along the dimensions that lead every variable, so that a lazy result need not fit in memory."""
    places = zip(*(variable.dims for variable in schema.variables.values()), strict=False)
    shared = [dims[0] for dims in itertools.takewhile(lambda dims: len(set(dims)) == 1, places)]
    steps = pieces(schema.sizes, {})
    return Blocks({dim: schema.sizes[dim] for dim in shared}, {dim: steps[dim] for dim in shared})


def _holds(path: Path, dataset: xr.Dataset) -> bool:
    try:
        with open_stored(path) as stored:
            return stored.identical(dataset)
    except (OSError, ValueError):
        return False
