"""A result's variables as raw chunks, one for each block, which both formats store as they are."""

from __future__ import annotations

import contextlib
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks
from sweep._engine.job import Arrays
from sweep._engine.schema import Schema

if TYPE_CHECKING:
    import xarray as xr

Bytes = NDArray[np.uint8]


def checksum(data: Bytes | bytes) -> int:
    return google_crc32c.value(data)


class Layout:
    """The shapes of the chunks. One at a far edge is padded to the full shape, as both formats require."""

    def __init__(self, schema: Schema, blocks: Blocks) -> None:
        self.blocks = blocks
        steps = {dim: min(size, blocks.steps[dim]) for dim, size in blocks.sizes.items()}
        self.counts = tuple(-(-size // steps[dim]) for dim, size in blocks.sizes.items())
        self.dtypes = {name: np.dtype(v.dtype).newbyteorder("<") for name, v in schema.variables.items()}
        self.shapes = {
            name: tuple(steps.get(dim, schema.sizes[dim]) for dim in variable.dims)
            for name, variable in schema.variables.items()
        }

    def chunk_bytes(self, name: str) -> int:
        return math.prod(self.shapes[name]) * self.dtypes[name].itemsize

    @property
    def nbytes(self) -> int:
        return math.prod(self.counts) * sum(map(self.chunk_bytes, self.shapes))

    def place(self, name: str, block: int) -> tuple[int, ...]:
        """A block's position among the chunks of a variable."""
        leading = np.unravel_index(block, self.counts) if self.counts else ()
        return (*map(int, leading), *[0] * (len(self.shapes[name]) - len(leading)))

    def encode(self, name: str, values: NDArray[Any]) -> Bytes:
        shape, dtype = self.shapes[name], self.dtypes[name]
        if np.shape(values) != shape:
            padded = np.zeros(shape, dtype)
            padded[tuple(map(slice, values.shape))] = values
            values = padded
        return np.ascontiguousarray(values, dtype).reshape(-1).view(np.uint8)


class Draft(ABC):
    """A result being written at `path`. No reader can open it until it is sealed. It pickles to workers."""

    many_writers: bool  # whether other processes may write chunks

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path = path
        self.layout = layout

    @abstractmethod
    def create(self, schema: Schema, labels: xr.Dataset) -> None:
        """Make room for the chunks, without writing any."""

    @abstractmethod
    def reopen(self) -> bool:
        """Take up an earlier run's draft, even a half-sealed one. False if there is nothing to take up."""

    @abstractmethod
    def seal(self, schema: Schema, labels: xr.Dataset) -> None:
        """Describe the chunks, add `labels` with their attributes, and sync. It can be done again."""

    @abstractmethod
    def _write(self, name: str, block: int, data: Bytes, crc: int) -> None: ...

    @abstractmethod
    def _read(self, name: str, block: int) -> bytes:
        """What is stored of a chunk, which may be less than the whole."""

    def write(self, block: int, arrays: Arrays) -> list[int]:
        """Store a block and return its checksums. Any number of threads may do so at once."""
        sums = []
        for name in self.layout.shapes:
            data = self.layout.encode(name, arrays[name])
            sums.append(checksum(data))
            self._write(name, block, data, sums[-1])
        return sums

    def intact(self, block: int, sums: list[int]) -> bool:
        for name, expected in zip(self.layout.shapes, sums, strict=True):
            data = self._read(name, block)
            if len(data) != self.layout.chunk_bytes(name) or checksum(data) != expected:
                return False
        return True


def variable_attrs(schema: Schema, name: str, labels: xr.Dataset) -> Mapping[str, Any]:
    """A variable's attributes as stored, with CF's list of the coordinates that go with it."""
    variable = schema.variables[name]
    along = [
        str(key)
        for key, coordinate in labels.coords.variables.items()
        if key not in labels.dims and set(coordinate.dims) <= set(variable.dims) and " " not in str(key)
    ]
    return {**variable.attrs, **({"coordinates": " ".join(along)} if along else {})}


def start_writeback(file: IO[bytes], offset: int, length: int) -> None:
    """Have the disk work while the next block is computed, rather than all at the final sync."""
    file.flush()
    if hasattr(os, "posix_fadvise") and length >= 1 << 18:
        with contextlib.suppress(OSError):
            os.posix_fadvise(file.fileno(), offset, length, os.POSIX_FADV_DONTNEED)


def sync(path: Path) -> None:
    """Put a file, or a folder's list of names, on the disk."""
    if path.is_dir():
        with contextlib.suppress(OSError):  # Windows and some network file systems cannot.
            folder = os.open(path, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    else:
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def replace_file(path: Path, data: bytes) -> None:
    """Give `path` all of `data`, or leave it as it was."""
    beside = path.with_name(f"{path.name}.new")
    beside.write_bytes(data)
    sync(beside)
    beside.replace(path)
