"""A direct call on arrays, DataArrays and Series, which broadcast as they do in a NumPy ufunc."""

import ctypes
import functools
import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kernels._direct._machine_code import LEFT_OUT, TILE, MachineCode
from kernels._direct._signature import Leaf, Signature

_LEFT_OUT = np.array(LEFT_OUT).view(np.float64)


def broadcast_call(function: Any, numbers: Sequence[Any], tables: Sequence[Any]) -> Any:
    """The result of the direct call `function`, in the same kind of container as its `numbers`."""
    signature = function._machine_code.signature
    # A library that is not imported cannot have made an argument.
    xarray, pandas = sys.modules.get("xarray"), sys.modules.get("pandas")
    kinds = set(map(type, numbers))
    if xarray and any(
        issubclass(kind, xarray.DataArray | xarray.Dataset | xarray.Variable) for kind in kinds
    ):
        return signature.result(_on_data_arrays(xarray, function, numbers, tables))
    if pandas and any(issubclass(kind, pandas.Series) for kind in kinds):
        return signature.result(_on_series(pandas, function, numbers, tables))
    parts = _on_arrays(function, numbers, tables)
    return signature.result([part if part.ndim or np.ma.isMA(part) else part.item() for part in parts])


def _names(signature: Signature) -> Sequence[str]:
    return signature.result_type._fields if signature.is_named else [signature.name] * len(signature.kinds)


def _on_data_arrays(xarray: Any, function: Any, numbers: Sequence[Any], tables: Sequence[Any]) -> list[Any]:
    signature = function._machine_code.signature
    own_dims = [[signature.dim] if kind is np.ndarray else [] for kind in signature.kinds]
    arrays = {place: value for place, value in enumerate(numbers) if hasattr(value, "dims") or np.ndim(value)}
    others = [None if place in arrays else value for place, value in enumerate(numbers)]
    found = xarray.apply_ufunc(
        functools.partial(_on_blocks, function, others, tables, list(arrays)),
        *arrays.values(),
        output_core_dims=own_dims,
        join=xarray.get_options()["arithmetic_join"],
        keep_attrs=True,  # for the coordinates
        # dask would need to know the lengths of the result's own arrays ahead, so those are computed now.
        dask="allowed" if any(own_dims) else "parallelized",
        output_dtypes=[float if kind is np.ndarray else kind for kind in signature.kinds],
    )
    parts = list(found) if len(own_dims) > 1 else [found]
    for part, name in zip(parts, _names(signature), strict=True):
        for each in (part, *getattr(part, "data_vars", {}).values()):
            each.attrs = {}  # they describe an argument
        if isinstance(part, xarray.DataArray):
            part.name = name
    return parts


def _on_blocks(function: Any, others: list[Any], tables: Any, places: list[int], *blocks: Any) -> Any:
    given = dict(zip(places, blocks, strict=True))
    parts = _on_arrays(function, [given.get(place, value) for place, value in enumerate(others)], tables)
    return tuple(parts) if len(parts) > 1 else parts[0]


def _on_series(pandas: Any, function: Any, numbers: Sequence[Any], tables: Sequence[Any]) -> list[Any]:
    series = {place: value for place, value in enumerate(numbers) if isinstance(value, pandas.Series)}
    aligned = pandas.concat(series, axis=1, sort=False)
    values = [aligned[place] if place in series else value for place, value in enumerate(numbers)]
    names = _names(function._machine_code.signature)
    return [
        pandas.Series(part, aligned.index, name=name)
        if part.ndim == 1
        else pandas.DataFrame(part, aligned.index)
        for part, name in zip(_on_arrays(function, values, tables), names, strict=True)
    ]


def _on_arrays(function: Any, numbers: Sequence[Any], tables: Sequence[Any]) -> list[np.ndarray]:
    """Each part of the result as an array. It is masked wherever an argument is."""
    code = function._machine_code
    signature = code.signature
    arrays = [
        _checked(signature, leaf, value) for leaf, value in zip(signature.numbers, numbers, strict=True)
    ]
    whole = [
        None
        if value is None and leaf.optional
        else np.ascontiguousarray(_checked(signature, leaf, value), float)
        for leaf, value in zip(signature.tables, tables, strict=True)
    ]
    shapes = {
        leaf.path: array.shape for leaf, array in zip(signature.numbers, arrays, strict=True) if array.ndim
    }
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"{signature.name}() cannot broadcast these shapes together: {listed}.") from None

    parts = [part.reshape(shape + part.shape[1:]) for part in _computed(code, arrays, whole, shape)]
    masks = [np.ma.getmaskarray(value) for value in numbers if isinstance(value, np.ma.MaskedArray)]
    if not masks:
        return parts
    mask = np.broadcast_to(functools.reduce(np.logical_or, masks), shape)
    return [np.ma.array(part, mask=np.broadcast_to(mask.T, part.T.shape).T.copy()) for part in parts]


def _checked(signature: Signature, leaf: Leaf, value: Any) -> np.ndarray:
    """One argument as an array of real numbers."""
    if value is None and leaf.optional:
        return _LEFT_OUT
    if hasattr(type(value), "magnitude") or hasattr(type(value), "to_value"):  # of pint, unyt or astropy
        raise TypeError(f"{signature.name}() takes {leaf.path} as plain numbers in SI, without a unit.")
    if leaf.is_table and hasattr(value, "columns"):
        raise TypeError(f"{signature.name}() takes {leaf.path} as an array, since it reads columns by place.")
    array = np.asarray(value)
    if array.dtype.kind not in "fiub":
        found = f"an array of {array.dtype}" if array.ndim else repr(value)
        raise TypeError(f"{signature.name}() takes {leaf.path} as real numbers, but it is {found}.")
    return np.ma.filled(value.astype(float), np.nan) if isinstance(value, np.ma.MaskedArray) else array


def _computed(
    code: MachineCode, arrays: list[np.ndarray], tables: list[np.ndarray | None], shape: tuple[int, ...]
) -> list[np.ndarray]:
    """Each part of the result, with the points along its first axis."""
    signature, size = code.signature, math.prod(shape)
    tile = code.tile(tuple(None if table is None else table.ndim for table in tables))
    table_words = [
        word for table in tables if table is not None for word in (table.ctypes.data, *table.shape)
    ]
    # The lengths of the result's own arrays are not known ahead. Those of the last call usually suffice.
    parts = [
        np.empty((size, length)) if kind is np.ndarray else np.empty(size, kind)
        for kind, length in zip(signature.kinds, code.lengths, strict=True)
    ]
    longest = {place: 0 for place, part in enumerate(parts) if part.ndim == 2}
    rows = np.empty((len(arrays) + len(parts), TILE))

    def run(start: int, count: int) -> None:
        words = list(table_words)
        for place, length in longest.items():
            words += [parts[place][start:].ctypes.data, parts[place].shape[1], length]
        buffer = (ctypes.c_int64 * len(words))(*words)
        if tile(count, rows.ctypes.data, buffer):
            raise RuntimeError(f"{signature.name}() raised an error in compiled code.")
        longest.update(zip(longest, buffer[len(table_words) + 2 :: 3], strict=True))

    for start, count in _fill(rows, arrays, size):
        run(start, count)
        if short := [place for place, length in longest.items() if length > parts[place].shape[1]]:
            for place in short:
                more = longest[place] - parts[place].shape[1]
                parts[place] = np.pad(parts[place], [(0, 0), (0, more)], constant_values=np.nan)
            run(start, count)
        for part, row in zip(parts, rows[len(arrays) :], strict=True):
            if part.ndim == 1:
                part[start : start + count] = row[:count]
    for place, length in longest.items():
        parts[place], code.lengths[place] = parts[place][:, :length], length
    return parts


def _fill(rows: np.ndarray, arrays: list[np.ndarray], size: int) -> Iterator[tuple[int, int]]:
    """Put one tile of points after another into `rows`, and yield where each starts and its size."""
    varying = [place for place, array in enumerate(arrays) if array.size != 1]
    for place, array in enumerate(arrays):
        if array.size == 1:
            rows[place, :size] = array.item()
    if not varying:
        yield 0, 1
        return
    flags: Any = ["external_loop", "buffered", "zerosize_ok"]
    start = 0
    for found in np.nditer([arrays[place] for place in varying], flags, order="C", buffersize=TILE):
        pieces: Any = found if len(varying) > 1 else (found,)
        count = len(pieces[0])
        for place, piece in zip(varying, pieces, strict=True):
            rows[place, :count] = piece
        yield start, count
        start += count
