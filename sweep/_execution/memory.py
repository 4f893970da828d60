"""Running a job into memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine import tally
from sweep._engine.job import TALLY, Arrays, Job
from sweep._errors import InputError
from sweep._execution.executor import Executor
from sweep._execution.tasks import Compute, Merger, Task
from sweep._machine import free_memory, size_text

if TYPE_CHECKING:
    import xarray as xr

_ALWAYS_FITS = 2**26


def check_room(job: Job) -> None:
    if (size := job.schema.nbytes) > _ALWAYS_FITS and size > 0.9 * (free := free_memory()):
        raise InputError(
            f"The result of {job.points:,} points needs {size_text(size)} of memory, and {size_text(free)} "
            'is free. Store it as it runs (out="result.nc"), reduce it (over=), or ask for fewer points or '
            "outputs."
        )


def in_memory(job: Job, executor: Executor, advance: Callable[[int], object]) -> xr.Dataset:
    schema, blocks, counts = job.schema, job.blocks, tally.empty()
    arrays = {
        name: (np.empty if variable.dtype is np.float64 else np.zeros)(schema.shape(name), variable.dtype)
        for name, variable in schema.variables.items()
    }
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
