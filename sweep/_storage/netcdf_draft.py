"""A netCDF4 file that survives a crash at any moment.

HDF5 cannot be trusted after its writer is killed, so it is not running while chunks are written. It lays
out an empty file in which every chunk has its place. The bytes between those places, the frame, are kept
aside; chunks go straight to their offsets; and sealing puts the frame back.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import CachingFileManager, NetCDF4DataStore
from xarray.backends.common import ArrayWriter
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from sweep._engine.schema import Schema
from sweep._files.netcdf.file import HDF5_SIGNATURE, open_to_write
from sweep._storage.chunks import Bytes, Draft, replace_file, start_writeback, sync, variable_attrs
from sweep._storage.labels import one_thread
from sweep._storage.text import as_characters, uneven_labels, write_uneven

LOCKING_HINT = (
    "If another program has it open for writing, close that. If this file system cannot lock files, as on "
    "many clusters, set the environment variable HDF5_USE_FILE_LOCKING=FALSE."
)


@contextmanager
def appending(path: Path) -> Iterator[Any]:
    """The file through netCDF-C, which no other thread may be using meanwhile."""
    with NETCDF4_PYTHON_LOCK, open_to_write(path, "a") as file:
        yield file


def _write_labels(path: Path, mode: str, labels: xr.Dataset) -> None:
    """As `to_netcdf` does, but opening the file in the way that works for every path."""
    axes = [dim for dim in labels.dims if dim in labels.coords and labels[dim].dtype.kind == "f"]
    encoding = as_characters(labels) | {dim: {"_FillValue": None} for dim in axes}  # CF allows an axis none
    manager = CachingFileManager(open_to_write, path, mode=mode)
    with one_thread(), NetCDF4DataStore(manager, mode=mode, lock=NETCDF4_PYTHON_LOCK) as store:
        lazy_labels = ArrayWriter()
        labels.dump_to_store(store, writer=lazy_labels, encoding=encoding)
        lazy_labels.sync()


class NetcdfDraft(Draft):
    many_writers = False

    _offsets: dict[str, NDArray[np.int64]]  # of each variable's chunks, by block
    _size: int

    @property
    def _frame(self) -> Path:
        return self.path.with_suffix(".frame")

    def create(self, schema: Schema, labels: xr.Dataset) -> None:
        axes = xr.Dataset(coords={dim: labels.variables[dim] for dim in labels.dims if dim in labels.coords})
        _write_labels(self.path, "w", axes)
        with appending(self.path) as file:
            for dim, size in schema.sizes.items():
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
        self._offsets = self._allocate(schema)
        self._size = self.path.stat().st_size
        pieces = []
        with self.path.open("rb") as file:
            for start, stop in self._gaps():
                file.seek(start)
                pieces.append(file.read(stop - start))
        frame = io.BytesIO()
        offsets = np.array(list(self._offsets.values()))
        np.savez(frame, offsets=offsets, size=self._size, between=np.frombuffer(b"".join(pieces), np.uint8))
        replace_file(self._frame, frame.getvalue())
        self._hide()

    def _allocate(self, schema: Schema) -> dict[str, NDArray[np.int64]]:
        """Add the variables. netCDF-C offers no way to place chunks without writing them; h5py does."""
        import h5py

        offsets = {}
        with NETCDF4_PYTHON_LOCK, h5py.File(self.path, "r+", locking=False, libver=("v108", "v108")) as file:
            for name, variable in schema.variables.items():
                early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
                early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
                dtype, chunk = self.layout.dtypes[name], self.layout.shapes[name]
                options = {"chunks": chunk or None, "dcpl": early, "fill_time": "never", "track_order": True}
                stored = file.create_dataset(name, schema.shape(name), dtype, **options)
                if dtype.kind == "f":
                    stored.attrs["_FillValue"] = np.full(1, np.nan, dtype)
                for axis, dim in enumerate(variable.dims):
                    stored.dims[axis].attach_scale(file[dim])
                if chunk:
                    places: list[Any] = []
                    stored.id.chunk_iter(places.append)
                    places.sort(key=lambda place: place.chunk_offset)
                    offsets[name] = np.array([place.byte_offset for place in places], np.int64)
                else:
                    stored[()] = 0  # A scalar has no place until it is written.
                    offsets[name] = np.array([stored.id.get_offset()], np.int64)
        return offsets

    def _gaps(self) -> Iterator[tuple[int, int]]:
        """The stretches of the file that hold no chunk."""
        chunks = sorted(
            (offset, self.layout.chunk_bytes(name))
            for name, offsets in self._offsets.items()
            for offset in offsets.tolist()
        )
        end = 0
        for offset, length in [*chunks, (self._size, 0)]:
            if offset > end:
                yield end, offset
            end = offset + length

    def _hide(self) -> None:
        with self.path.open("r+b") as file:
            file.write(bytes(len(HDF5_SIGNATURE)))

    def reopen(self) -> bool:
        try:
            with self._frame.open("rb") as file, np.load(file) as frame:
                self._offsets = dict(zip(self.layout.shapes, frame["offsets"], strict=True))
                self._size = int(frame["size"])
                frame["between"]  # Reading it checks its CRC.
            self._hide()
        except (FileNotFoundError, EOFError, ValueError, KeyError, zipfile.BadZipFile):
            return False
        return True

    def _write(self, name: str, block: int, data: Bytes, crc: int) -> None:
        offset = int(self._offsets[name][block])
        with self.path.open("r+b") as file:
            file.seek(offset)
            file.write(data.data)
            start_writeback(file, offset, data.size)

    def _read(self, name: str, block: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(int(self._offsets[name][block]))
            return file.read(self.layout.chunk_bytes(name))

    def seal(self, schema: Schema, labels: xr.Dataset) -> None:
        with np.load(self._frame) as frame:
            between = io.BytesIO(frame["between"].tobytes())
        with self.path.open("r+b") as file:
            file.truncate(self._size)
            for start, stop in self._gaps():
                file.seek(start)
                file.write(between.read(stop - start))
        uneven = uneven_labels(labels)
        with appending(self.path) as file:
            for label in uneven:
                write_uneven(file, str(label), labels.variables[label])
            for name in schema.variables:
                file[name].setncatts(variable_attrs(schema, name, labels))
        axes = [dim for dim in labels.dims if dim in labels.coords]
        _write_labels(self.path, "a", labels.drop_vars([*axes, *uneven]))
        sync(self.path)
