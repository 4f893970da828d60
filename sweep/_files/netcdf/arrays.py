"""Arrays that xarray indexes lazily: a variable in a netCDF file, and a function of other variables.

xarray's own reader takes unwritten cells and values outside `valid_range` for data, holds the file open,
and sends workers a lock that is not theirs. These arrays do none of that.
"""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from sweep._errors import RunError
from sweep._files.netcdf.file import cause, reading
from sweep._files.netcdf.packing import Packing

SMALL = 2**20  # points of a variable that is read whole, once
_MOST_HELD = 2**25  # points of unpacked chunks that are kept for the next read
_UNPACKING = threading.Lock()  # so that threads which want the same chunks unpack them once

Key = tuple[Any, ...]  # for each dimension an index, a slice or a rising array of indices


class _Lazy(BackendArray):
    dtype = np.dtype(np.float64)
    shape: tuple[int, ...]

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._take)

    def _take(self, key: Key) -> NDArray[np.float64]:
        raise NotImplementedError

    def variable(self, dims: Sequence[Any], attrs: dict[str, Any] | None = None) -> xr.Variable:
        return xr.Variable(dims, indexing.LazilyIndexedArray(self), attrs)


class Stored(_Lazy):
    """`factor` times a variable of an open file, unpacked, with NaN for every kind of missing value."""

    def __init__(self, path: Path, name: str, stored: Any, packing: Packing, factor: float = 1.0) -> None:
        self.path, self.name, self.shape = path.resolve(), name, tuple(stored.shape)
        self.packing, self.factor = packing, factor
        self._stamp = _stamp(path)
        self._held: tuple[list[range], NDArray[np.float64]] | None = None
        self._chunk: tuple[int, ...] | None = None  # the shape of what has to be read at once
        if math.prod(self.shape) <= SMALL:
            self._chunk = self.shape
        elif isinstance(stored.chunking(), list) and any((stored.filters() or {}).values()):
            self._chunk = tuple(stored.chunking())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None}

    def _take(self, key: Key) -> NDArray[np.float64]:
        place = next((place for place, part in enumerate(key) if np.ndim(part)), None)
        if place is None:
            return self._take_box(key)
        # Indices far apart, such as both ends of a grid of the globe, are read without what lies between.
        indices = key[place]
        far = np.diff(indices) > max(1024, (indices[-1] - indices[0]) // 16)
        axis = sum(isinstance(part, slice) for part in key[:place])
        pieces = []
        for run in np.split(indices, np.flatnonzero(far) + 1):
            box = self._take((*key[:place], slice(run[0], run[-1] + 1), *key[place + 1 :]))
            pieces.append(box.take(run - run[0], axis))
        return np.concatenate(pieces, axis)

    def _take_box(self, key: Key) -> NDArray[np.float64]:
        spans = [
            range(size)[part if isinstance(part, slice) else slice(part, part + 1 or None)]
            for part, size in zip(key, self.shape, strict=True)
        ]
        shape = [len(span) for span, part in zip(spans, key, strict=True) if isinstance(part, slice)]
        if not all(spans):
            return np.empty(shape)
        if (box := self._whole_chunks(spans)) is None:
            return self._read(spans).reshape(shape)
        with _UNPACKING:
            if not self._holds(spans):
                self._held = None  # makes room
                self._held = box, self._read(box)
            assert self._held is not None
            box, values = self._held
        inner = [slice(s[0] - b[0], s[-1] - b[0] + 1, s.step) for s, b in zip(spans, box, strict=True)]
        return np.array(values[tuple(inner)]).reshape(shape)

    def _holds(self, spans: Sequence[range]) -> bool:
        return self._held is not None and all(
            span[0] in held and span[-1] in held for span, held in zip(spans, self._held[0], strict=True)
        )

    def _whole_chunks(self, spans: Sequence[range]) -> list[range] | None:
        """All that must be unpacked to read `spans`, if it is worth keeping."""
        if self._chunk is None:
            return None
        box = [
            range(span[0] // step * step, min(size, (span[-1] // step + 1) * step))
            for span, step, size in zip(spans, self._chunk, self.shape, strict=True)
        ]
        return box if math.prod(map(len, box)) <= _MOST_HELD else None

    def _read(self, spans: Sequence[range]) -> NDArray[np.float64]:
        try:
            if _stamp(self.path) != self._stamp:
                raise RunError(f"{self.path} has changed since the run began. Start the run again.")
            with reading(self.path) as file:
                stored = file[self.name][tuple(slice(s.start, s.stop, s.step) for s in spans) or ...]
        except RunError:
            raise
        except (OSError, RuntimeError) as error:
            raise RunError(
                f"{self.path}: '{self.name}' cannot be read ({cause(error)}). "
                "Check that the file is whole, and that every worker of a cluster finds it at this path."
            ) from None
        values = np.require(self.packing.unpack(stored), np.float64, "W")
        values *= self.factor
        return values


class Computed(_Lazy):
    """`function` of the values of `terms`, point by point, over the union of their dimensions."""

    def __init__(self, function: Callable[..., NDArray[Any]], *terms: xr.Variable) -> None:
        self.function, self.terms = function, [term.to_base_variable() for term in terms]
        self.sizes = {dim: size for term in terms for dim, size in term.sizes.items()}
        self.shape = tuple(self.sizes.values())

    def _take(self, key: Key) -> NDArray[np.float64]:
        where = dict(zip(self.sizes, key, strict=True))
        dims = [dim for dim, part in where.items() if isinstance(part, slice) or np.ndim(part)]
        pieces = [values_of(term.isel(where, missing_dims="ignore"), dims) for term in self.terms]
        return _in_floats(self.function, *pieces)


def _in_floats(function: Callable[..., NDArray[Any]], *pieces: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(function(*pieces), np.float64)


def computed(function: Callable[..., NDArray[Any]], *terms: xr.Variable) -> xr.Variable:
    """A lazy variable. One made from a single dask array is a dask array too."""
    if len(terms) == 1 and terms[0].chunks:
        values = terms[0].data.map_blocks(partial(_in_floats, function), meta=np.empty((0,) * terms[0].ndim))
        return xr.Variable(terms[0].dims, values)
    array = Computed(function, *terms)
    return array.variable(list(array.sizes))


def values_of(variable: xr.Variable, dims: Sequence[Any] | None = None) -> NDArray[Any]:
    """The values, read in this thread, with an axis for each of `dims` if they are given."""
    loaded = variable.to_base_variable().compute(scheduler="synchronous")
    return np.asarray((loaded if dims is None else loaded.set_dims(dims)).values)


def _stamp(path: Path) -> tuple[int, int]:
    found = os.stat(path)
    return found.st_size, found.st_mtime_ns
