"""Running a job into memory."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally
from sweep._engine.job import TALLY, Arrays, Job
from sweep._errors import InputError
from sweep._execution.executor import Executor
from sweep._execution.tasks import Compute, Merger, Task
from sweep._machine import free_memory, size_text

if TYPE_CHECKING:
    import xarray as xr

_ALWAYS_FITS = 2**26
# The C library clears a smaller block of bytes on one thread, before any work starts. A block of the larger
# size comes from the system, which clears a page only when a task first writes to it.
_QUICKLY_CLEARED, _FRESH_PAGES = 2**23, 2**25


def check_room(job: Job) -> None:
    if (size := job.schema.nbytes) > _ALWAYS_FITS and size > 0.9 * (free := free_memory()):
        raise InputError(
            f"The result of {job.points:,} points needs {size_text(size)} of memory, and {size_text(free)} "
            'is free. Store it as it runs (out="result.nc"), reduce it (over=), or ask for fewer points or '
            "outputs."
        )


def _blank(shape: tuple[int, ...], dtype: type[np.generic]) -> NDArray[Any]:
    """An array for the tasks to fill. One of integers starts as zeros."""
    if dtype is np.float64:
        return np.empty(shape)
    count, itemsize = math.prod(shape), np.dtype(dtype).itemsize
    if count * itemsize < _QUICKLY_CLEARED:
        return np.zeros(shape, dtype)
    return np.zeros(max(count, _FRESH_PAGES // itemsize), dtype)[:count].reshape(shape)


def in_memory(job: Job, executor: Executor, advance: Callable[[int], object]) -> xr.Dataset:
    schema, blocks, counts = job.schema, job.blocks, tally.empty()
    arrays = {name: _blank(schema.shape(name), each.dtype) for name, each in schema.variables.items()}
    merger, fills = Merger(job), job.fills and executor.shares_memory

    def views(region: dict[str, slice]) -> Arrays:
        index: Any = (*region.values(), ...)
        return {name: array[index] for name, array in arrays.items()}

    def fill(task: Task) -> Arrays:
        region = blocks[task[0]]
        return job.compute(region, 0, views(region))

    def done(task: Task, part: Arrays) -> None:
        advance(1)
        if (whole := part if fills else merger.add(task, part)) is not None:
            counts[:] += whole[TALLY]
            for name, view in ({} if fills else views(blocks[task[0]])).items():
                view[...] = whole[name]

    tasks = ((block, part) for block in range(len(blocks)) for part in range(job.parts))
    executor.run(fill if fills else Compute(job), (t for t in tasks if not merger.finished(t[0])), done)
    result = schema.dataset(arrays)
    result.attrs["tally"] = tally.as_attr(counts, job.problem.model)
    return result
