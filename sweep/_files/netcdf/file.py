"""Opening a netCDF file, whatever its path, and checking that it is whole."""

from __future__ import annotations

import contextlib
import math
import mmap
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, Literal

from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from sweep._errors import InputError
from sweep._files.netcdf.packing import RANGE_KEYS

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}  # bytes, by type code
_CF_NAMES = {"unit": "units"} | {
    name.lower().replace("_", ""): name
    for name in (*RANGE_KEYS, "scale_factor", "add_offset", "_Unsigned", "units", "positive", "calendar")
}
_READ_AHEAD = 2**16  # bytes that netCDF-C may ask for beyond the header of a classic file


@contextlib.contextmanager
def reading(path: Path) -> Iterator[Any]:
    """The file, giving values as they are stored. netCDF-C is not thread-safe, so xarray's lock is held."""
    with NETCDF4_PYTHON_LOCK, open_image(path) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        yield file


def open_image(path: Path) -> Any:
    """Open a file through its image in memory, so that netCDF-C does not see its path.

    On Windows, netCDF-C cannot open a path that is not ASCII. Also, HDF5 shares its state between the
    handles of one path: if the user has a file with strings open too, closing ours crashes the next open.
    """
    import netCDF4

    image: bytes | mmap.mmap | None = None
    with path.open("rb") as file:
        if path.stat().st_size < 16 * _READ_AHEAD and file.read(4) in _CLASSIC:
            image = path.read_bytes() + bytes(_READ_AHEAD)
        else:
            with contextlib.suppress(OSError, ValueError):  # Some file systems cannot map a file.
                image = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return netCDF4.Dataset(path) if image is None else netCDF4.Dataset("image", memory=image)


def open_to_write(path: Path, mode: Literal["w", "a"]) -> Any:
    """Open a file whose own name is ASCII. If its folder's is not, netCDF-C is given the name alone."""
    import netCDF4

    if str(path).isascii():
        return netCDF4.Dataset(path, mode)
    with contextlib.chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


def cause(error: BaseException) -> object:
    return getattr(error, "strerror", None) or error


def attributes(owner: Any) -> dict[str, Any]:
    """The attributes of a file, a group or a variable, with those such as `Scale_Factor` under CF's names."""
    stated = {key: owner.getncattr(key) for key in owner.ncattrs()}
    return {_CF_NAMES.get(key.lower().replace("_", ""), key): value for key, value in stated.items()} | stated


def check_whole(path: Path) -> None:
    """Refuse a classic file that is cut short, since netCDF-C gives zeros for what it has lost."""
    with path.open("rb") as file:
        if (signature := file.read(4)) not in _CLASSIC:
            return
        try:
            lacking = _ClassicHeader(file, version=signature[3]).end_of_data() - path.stat().st_size
        except (EOFError, LookupError, OverflowError, ValueError):
            raise InputError(f"{path} is cut short or damaged in its header. Copy it again.") from None
    if lacking > 0:
        raise InputError(f"{path} is cut short by {lacking:,} bytes. Copy it again.")


def _padded(size: int) -> int:
    return size + -size % 4


class _ClassicHeader:
    """Reads where a classic file keeps its data, which netCDF-C does not tell."""

    def __init__(self, file: IO[bytes], version: int) -> None:
        self._file = file
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8

    def end_of_data(self) -> int:
        record_count = self._count()
        lengths = [self._count() for _ in self._named_items()]
        self._skip_attributes()
        ends, records = [0], []
        for _ in self._named_items():
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _TYPE_SIZES[self._integer(4)] * math.prod(length for length in shape if length)
            self._count()  # The stated size overflows for a large variable.
            start = self._integer(self._offset_bytes)
            if 0 in shape:  # The length 0 marks the dimension of records.
                records.append((start, size))
            else:
                ends.append(start + size)
        if record_count:
            stride = records[0][1] if len(records) == 1 else sum(_padded(size) for _, size in records)
            ends += [start + (record_count - 1) * stride + size for start, size in records]
        return max(ends)

    def _integer(self, length: int) -> int:
        if len(data := self._file.read(length)) < length:
            raise EOFError
        return int.from_bytes(data)

    def _count(self) -> int:
        return self._integer(self._count_bytes)

    def _named_items(self) -> Iterator[None]:
        """Step through a list of dimensions, attributes or variables, past the name of each."""
        self._integer(4)  # the kind of list
        for _ in range(self._count()):
            self._file.seek(_padded(self._count()), os.SEEK_CUR)
            yield

    def _skip_attributes(self) -> None:
        for _ in self._named_items():
            self._file.seek(_padded(_TYPE_SIZES[self._integer(4)] * self._count()), os.SEEK_CUR)
