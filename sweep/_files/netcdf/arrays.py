"""Arrays that xarray indexes lazily: a variable in a netCDF file, and a sum of variables.

xarray's own reader takes unwritten cells and values outside `valid_range` for data, holds the file open,
and sends workers a lock that is not theirs. These arrays do none of that.
"""

from __future__ import annotations

import math
import mmap
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
from xarray.core import indexing

from sweep._errors import RunError

SMALL = 2**20  # points of a variable that is read whole, once
_MOST_HELD = 2**25  # points of unpacked chunks that are kept for the next read
_UNPACKING = threading.Lock()  # so that threads which want the same chunks unpack them once

Key = tuple[int | slice, ...]


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The file through netCDF-C, which is not thread-safe. Our writer and xarray share the lock."""
    import netCDF4

    with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path, memory=_image(path)) as file:
        yield file


def _image(path: Path) -> mmap.mmap | None:
    """A netCDF4 file mapped into memory, for as long as anything refers to it.

    HDF5 shares its state between the handles of one path. If the user has the file open too and it holds
    strings, closing ours corrupts that state, and the next open crashes. An image shares nothing.
    """
    with path.open("rb") as file, suppress(OSError):  # some file systems cannot map
        if file.read(4) == b"\x89HDF":
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None


def cause(error: Exception) -> object:
    return getattr(error, "strerror", None) or error


def floats(masked: Any) -> NDArray[np.float64]:
    values = np.require(np.ma.getdata(masked), np.float64, "W")
    np.copyto(values, np.nan, where=np.ma.getmask(masked))
    return values


class _Lazy(BackendArray):
    dtype = np.dtype(np.float64)
    shape: tuple[int, ...]

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._take)

    def _take(self, key: Key) -> NDArray[np.float64]:
        raise NotImplementedError

    def variable(self, dims: Sequence[Any], attrs: dict[str, str] | None = None) -> xr.Variable:
        return xr.Variable(dims, indexing.LazilyIndexedArray(self), attrs)


class Stored(_Lazy):
    """`factor` times a variable of an open file, unpacked, with NaN for every kind of missing value."""

    def __init__(self, path: Path, name: str, stored: Any, factor: float = 1.0) -> None:
        self.path, self.name, self.factor, self.shape = path, name, factor, tuple(stored.shape)
        self._stamp = _stamp(path)
        chunks = stored.chunking()
        packed = isinstance(chunks, list) and any((stored.filters() or {}).values())
        self._unit = self.shape if math.prod(self.shape) <= SMALL else tuple(chunks) if packed else None
        self._held: tuple[list[range], NDArray[np.float64]] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None}

    def _take(self, key: Key) -> NDArray[np.float64]:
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
        if self._unit is None:
            return None
        box = [
            range(span[0] // step * step, min(size, (span[-1] // step + 1) * step))
            for span, step, size in zip(spans, self._unit, self.shape, strict=True)
        ]
        return box if math.prod(map(len, box)) <= _MOST_HELD else None

    def _read(self, spans: Sequence[range]) -> NDArray[np.float64]:
        try:
            if _stamp(self.path) != self._stamp:
                raise RunError(f"{self.path} has changed since the run began. Start the run again.")
            with opened(self.path) as file, np.errstate(invalid="ignore"):
                masked = file[self.name][tuple(slice(s.start, s.stop, s.step) for s in spans) or ...]
        except RunError:
            raise
        except (OSError, RuntimeError) as error:
            raise RunError(
                f"{self.path}: '{self.name}' cannot be read ({cause(error)}). "
                "Check that the file is whole, and that every worker of a cluster finds it at this path."
            ) from None
        values = floats(masked)
        values *= self.factor
        return values


class Sum(_Lazy):
    """The sum of `terms`, each times its factor, over the union of their dimensions."""

    def __init__(self, terms: Sequence[tuple[xr.Variable, float]]) -> None:
        self.terms = terms
        self.sizes = {dim: size for term, _ in terms for dim, size in term.sizes.items()}
        self.shape = tuple(self.sizes.values())

    def _take(self, key: Key) -> NDArray[np.float64]:
        where = dict(zip(self.sizes, key, strict=True))
        dims = [dim for dim, part in where.items() if isinstance(part, slice)]
        total = np.zeros(())
        for term, factor in self.terms:
            total = total + term.isel(where, missing_dims="ignore").load().set_dims(dims).values * factor
        return np.asarray(total)


def _stamp(path: Path) -> tuple[int, int]:
    found = os.stat(path)
    return found.st_size, found.st_mtime_ns
