"""Open netCDF results, and replacing the file of one while it is open.

Windows cannot replace an open file, so the results that this process has open are closed first. A closed
result opens its file again when it is read, and then finds out whether that is still the same file.
"""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from xarray.backends import CachingFileManager, NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from sweep._errors import InputError, RunError
from sweep._files.netcdf.file import open_image

IN_USE = "If it is open in another program, or through xarray.open_dataset, close it there."
_PAUSES = (0, 0.05, 0.2, 0.5)  # s before each new try, since a virus scanner holds a file for a moment

_paths: WeakKeyDictionary[CachingFileManager, Path] = WeakKeyDictionary()  # of the open results


def netcdf_reader(path: Path) -> NetCDF4DataStore:
    manager = CachingFileManager(_open, path, _version(path), mode="r")
    _paths[manager] = path
    return NetCDF4DataStore(manager, mode="r", lock=NETCDF4_PYTHON_LOCK)


def _version(path: Path) -> tuple[int, int, int]:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


def _open(path: Path, version: tuple[int, int, int], mode: str) -> Any:
    import netCDF4

    if not path.exists() or _version(path) != version:
        raise RunError(f"'{path}' has been replaced or removed since this result was opened. Open it again.")
    return netCDF4.Dataset(path) if str(path).isascii() else open_image(path)


def replace(new: Path, output: Path) -> None:
    """Rename `new` to `output`, closing our readers of `output` if they stand in the way."""
    for pause in _PAUSES:
        try:
            return os.replace(new, output)
        except PermissionError:
            with NETCDF4_PYTHON_LOCK:
                for manager, path in list(_paths.items()):
                    if path == output:
                        manager.close()
            time.sleep(pause)
    os.replace(new, output)


def check_replaceable(output: Path) -> None:
    """Find out before the work whether another program holds the output, as it can on Windows."""
    if output.is_file():
        try:
            replace(output, output)
        except PermissionError:
            raise InputError(f"'{output}' cannot be replaced. {IN_USE}") from None
