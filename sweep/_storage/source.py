"""A result to read, given as a Dataset or as the path of a stored one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sweep._errors import InputError
from sweep._result.result import Result

if TYPE_CHECKING:
    import xarray as xr

    Source = xr.Dataset | str | os.PathLike[str]


@contextmanager
def opened(source: Source) -> Iterator[Result]:
    import xarray as xr

    if isinstance(source, xr.Dataset):
        yield Result(source)
    elif isinstance(source, str | os.PathLike):
        from sweep._storage.opening import open_result

        with open_result(source) as data:
            yield Result(data)
    else:
        raise InputError(
            f"result: a {type(source).__name__} is not a result. Give the whole Dataset that a run returned, "
            "or the path of a stored one."
        )
