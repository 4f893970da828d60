"""Labels of text, stored and read back in memory that follows their length and not their longest one's."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

_PIECE = 1 << 20  # characters that are padded at a time


def text_array(words: list[str]) -> NDArray[Any]:
    """An array of fixed width, unless padding each word to the longest would swell it."""
    return np.array(words, dtype=object if _uneven(words) else str)


def _uneven(words: list[str]) -> bool:
    lengths = list(map(len, words))
    return max(lengths, default=0) * len(words) > max(4 * _PIECE, 8 * sum(lengths))


def uneven_labels(labels: xr.Dataset) -> list[Hashable]:
    """The labels that `write_uneven` is for, such as a column with one long remark."""
    return [
        name
        for name, variable in labels.variables.items()
        if variable.ndim == 1 and name not in labels.dims and variable.dtype.kind in "OT"
        if _uneven(variable.values.tolist())
    ]


def as_characters(labels: xr.Dataset) -> dict[Any, Any]:
    """The encoding of words as arrays of characters.

    HDF5 crashes on netCDF's strings when one process opens a file twice. Labels of one width share their
    dimension, whose number xarray sets to that width.
    """
    return {
        name: {"dtype": "S1", "char_dim_name": f"characters_{_width(variable.values.ravel().tolist())}"}
        for name, variable in labels.variables.items()
        if variable.dtype.kind in "OUT"
    }


def _width(words: list[str]) -> int:
    return max(1, max(map(len, map(str.encode, words)), default=0))


def write_uneven(file: Any, name: str, variable: xr.Variable) -> None:
    """Add a label to an open netCDF file, a piece at a time and compressed, since most of it is padding."""
    words = variable.values.tolist()
    width = _width(words)
    dims = (*variable.dims, f"characters_{width}")
    for dim, size in zip(dims, (len(words), width), strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    step = min(len(words), max(1, _PIECE // width))
    stored = file.createVariable(
        name, "S1", dims, zlib=True, complevel=1, shuffle=False, chunksizes=(step, width)
    )
    stored.set_var_chunk_cache(size=2 * step * width)
    stored.set_auto_chartostring(False)
    stored.setncatts({**variable.attrs, "_Encoding": "utf-8"})
    for start in range(0, len(words), step):
        piece = np.array([word.encode() for word in words[start : start + step]], f"S{width}")
        stored[start : start + len(piece)] = piece.view("S1").reshape(-1, width)


def words_of(variable: xr.Variable) -> xr.Variable:
    """A stored variable of text as words in memory. netCDF's characters lie along its last dimension."""
    attrs = {key: value for key, value in variable.attrs.items() if key != "_Encoding"}
    if variable.dtype.kind != "S":
        return xr.Variable(
            variable.dims, text_array(variable.values.ravel().tolist()).reshape(variable.shape), attrs
        )
    *shape, width = variable.shape
    step = max(1, _PIECE // max(1, math.prod(variable.shape[1:])))
    pieces = (variable[start : start + step] for start in range(0, shape[0], step)) if shape else [variable]
    words = []
    for piece in pieces:
        words += [
            word.decode() for word in np.ascontiguousarray(piece.values).view(f"S{width}").ravel().tolist()
        ]
    return xr.Variable(variable.dims[:-1], text_array(words).reshape(shape), attrs)
