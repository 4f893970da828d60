"""Running a job into a file, from wherever an earlier run stopped."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

import xarray as xr

from sweep._engine import tally
from sweep._engine.blocks import Blocks
from sweep._engine.interpreter.notes import Notes
from sweep._engine.job import Job
from sweep._execution.executor import Executor
from sweep._storage import repair
from sweep._storage.chunks import Layout
from sweep._storage.existing_output import Start
from sweep._storage.extension import Extension
from sweep._storage.filling import Filling
from sweep._storage.identity import of_dataset
from sweep._storage.labels import labels_of
from sweep._storage.opening import open_result
from sweep._storage.workspace import UnfinishedRun, Workspace

log = logging.getLogger("sweep")


def store(
    job: Job, start: Start, executor: Executor, advance: Callable[[int], object], notes: Notes
) -> xr.Dataset:
    """Compute what the output lacks of the job's result, and return the result lazily.

    `advance(n)` is told of n more tasks done or reused. The `notes` that `executor` gathers are stored too.
    """
    if start.finished and start.stored is not None:
        _warn_of_programs(Notes.of_attrs(start.stored.attrs))
        repair.refresh(job, start.workspace, start.stored, executor)
        advance(len(job.blocks) * job.parts)
    else:
        _make(job, start, executor, advance, notes)
    return open_result(start.workspace.output)


def _make(job: Job, start: Start, executor: Executor, advance: Callable[[int], object], notes: Notes) -> None:
    workspace, identity = start.workspace, start.identity | {"timed_points": job.timed_points}
    tasks = len(job.blocks) * job.parts
    labels, stored, counts = labels_of(job.schema), start.stored, tally.empty()
    extends = None
    if stored is not None and start.matches is not None:
        extends = of_dataset(stored)
        notes.add(Notes.of_attrs(stored.attrs))
        _warn_of_programs(notes)
        counts = tally.from_attr(stored.attrs["tally"], job.problem.model)
        job = Extension(job, stored, start.matches)
        cells = math.prod(job.blocks.sizes.values())
        kept = math.prod(stored.sizes[dim] for dim in job.blocks.sizes)
        log.info(f"Extending '{workspace.output.name}': {kept:,} of {cells:,} points are already stored.")
    with workspace.writing():
        filling = start.resumes and _resume(job, workspace, start.resumes)
        if filling:
            notes.add(workspace.notes())
            _warn_of_programs(workspace.notes())
        else:
            workspace.clear()
            run = UnfinishedRun(identity, {dim: int(step) for dim, step in job.blocks.steps.items()}, extends)
            draft = workspace.draft(run.token, Layout(job.schema, job.blocks))
            draft.create(job.schema, labels)
            workspace.begin(run)
            filling = Filling(job, workspace, draft)
    counts = counts + filling.run(executor, _scaled(advance, filling.tasks, tasks), notes)
    labels.attrs |= notes.attrs()
    labels.attrs["tally"] = tally.as_attr(counts, job.problem.model)
    with workspace.writing():
        filling.draft.seal(job.schema, labels)
        workspace.publish(filling.draft.path)


def _warn_of_programs(reused: Notes) -> None:
    if reused.programs:
        log.warning(
            f"Stored points are reused. The model runs {', '.join(sorted(reused.programs))}. The files that "
            "its command names are unchanged, but what else it reads is not known. If that has changed, "
            "delete the result."
        )


def _resume(job: Job, workspace: Workspace, run: UnfinishedRun) -> Filling | None:
    """An earlier run's work, in that run's blocks, if any of it can be used."""
    draft = workspace.draft(run.token, Layout(job.schema, Blocks(job.blocks.sizes, run.steps)))
    if not draft.reopen():
        log.info(f"The unfinished '{workspace.output.name}' has lost its files: starting again.")
        return None
    workspace.clear("*.new")
    filling = Filling(job, workspace, draft)
    filling.recover()
    if not filling.done:
        return None
    log.info(
        f"Resuming '{workspace.output.name}': {filling.done:,} of {filling.tasks:,} chunks are already done."
    )
    return filling


def _scaled(advance: Callable[[int], object], own: int, theirs: int) -> Callable[[int], None]:
    """Report in the caller's tasks, which are not ours when a run resumes with another chunk size."""
    done = 0

    def scaled(count: int) -> None:
        nonlocal done
        before, done = done, done + count
        advance(done * theirs // own - before * theirs // own)

    return scaled
