"""What a run does for a result that is already whole: mend lost chunks, and bring its title up to date."""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from sweep._engine.blocks import Blocks
from sweep._engine.job import Arrays, Job
from sweep._errors import InputError
from sweep._execution.executor import Executor
from sweep._execution.tasks import Compute, Merger, Task
from sweep._storage import output_path, readers, zarr_draft
from sweep._storage.chunks import Layout, sync
from sweep._storage.filling import with_blocks
from sweep._storage.identity import differences, of_job
from sweep._storage.netcdf_draft import appending
from sweep._storage.workspace import Workspace

log = logging.getLogger("sweep")

# These tell how the stored values came to be, which a later run does not change.
_HISTORY = (
    *("Conventions", "arguments", "command", "format_version", "hydrosweep_version"),
    *("inputs", "model_fingerprint", "tally"),
)


def refresh(job: Job, workspace: Workspace, stored: xr.Dataset, executor: Executor) -> None:
    output = workspace.output
    if not (output.is_dir() and _mend(job, workspace, stored, executor)):
        log.info(f"'{output.name}' is already complete: nothing to compute.")
    if not os.access(output.parent, os.W_OK):
        return
    run = workspace.unfinished_run()
    if run and differences(run.identity, of_job(job)):
        log.info(f"An unfinished run with other inputs is kept in '{workspace.folder.name}'.")
    else:
        workspace.clear()
    attrs = job.schema.attrs
    changed = {
        key: value
        for key, value in attrs.items()
        if key not in _HISTORY and not (key in stored.attrs and np.array_equal(value, stored.attrs[key]))
    }
    if changed and os.access(output, os.W_OK):
        stored.close()
        _relabel(workspace, changed)
        log.info(f"Updated its {', '.join(changed)}.")


def _relabel(workspace: Workspace, attrs: Mapping[str, Any]) -> None:
    output = workspace.output
    with workspace.writing():
        if output.is_dir():
            root = zarr_draft.read_root(output)
            root["attributes"].update(zarr_draft.plain(attrs))
            zarr_draft.write_root(output, root)
            return
        # HDF5 cannot change a file safely in place.
        output_path.check_space(output, output.stat().st_size)
        copy = workspace.folder / "relabelled.new"
        shutil.copy(output, copy)
        with appending(copy) as file:
            file.setncatts(attrs)
        sync(copy)
        readers.replace(copy, output)


def _mend(job: Job, workspace: Workspace, stored: xr.Dataset, executor: Executor) -> bool:
    """Compute again the blocks of a finished Zarr store that fail their checksums, if there are any."""
    output = workspace.output
    if not zarr_draft.is_ours(output):
        return False
    steps = stored[next(iter(job.schema.variables))].encoding["preferred_chunks"]
    job = with_blocks(job, Blocks(job.blocks.sizes, steps))
    if any(
        file.relative_to(output).parts[0] not in job.schema.variables
        for file in zarr_draft.broken_chunks(output)
    ):
        raise InputError(
            f"'{output}' is damaged: it has lost some of its coordinates. {output_path.OVERWRITE}"
        )
    store = zarr_draft.ZarrDraft(output, Layout(job.schema, job.blocks))
    damaged = {block for block in range(len(job.blocks)) if not store.sound(block)}
    if not damaged:
        return False
    output_path.check_writable(output)
    log.warning(f"Mending '{output.name}': {len(damaged):,} of {len(job.blocks):,} chunks are damaged.")
    merger = Merger(job)

    def done(task: Task, arrays: Arrays) -> None:
        if task[0] in damaged and (whole := merger.add(task, arrays)) is not None:
            with workspace.writing():
                store.write(task[0], whole)
                store.sync_block(task[0])
            damaged.remove(task[0])

    tasks = ((block, part) for block in sorted(damaged) for part in range(job.parts) if block in damaged)
    executor.run(Compute(job), tasks, done)
    return True
