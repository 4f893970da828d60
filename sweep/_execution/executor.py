"""What runs tasks, and the options that every analysis takes to choose it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypedDict, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor(Protocol):
    shares_memory: bool  # whether `work` runs in this process

    def run(
        self, work: Callable[[Item], Result], items: Iterable[Item], done: Callable[[Item, Result], None]
    ) -> None:
        """Call `work` on every item, and `done` on each result in the calling thread, as they finish.

        Items are drawn lazily and in order. The tasks in flight, and the results held, are bounded.
        """


class Options(TypedDict, total=False):
    """How and where an analysis runs. None of them changes a result's values beyond a sum's rounding."""

    out: str | os.PathLike[str] | None  # .nc or .zarr; the result then comes back lazily
    overwrite: bool  # replace a result made by other inputs or other code
    extend: bool  # reuse the points of `out` after an axis has gained values
    client: Any  # a dask.distributed client
    workers: int | None  # local worker processes
    scheduler: str | None  # the address of a running dask scheduler
    cluster: Mapping[str, Any] | None  # a job queue, as in a study file's [cluster] table
    threads: int | None  # local threads; every core by default
    chunk: int | None  # points a task
    progress: bool  # a bar on standard error, if that is a terminal
    attrs: Mapping[str, Any] | None  # further attributes of the result, such as a title
