"""Running a job into a file, from wherever an earlier run stopped."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import xarray as xr

from sweep._engine import tally
from sweep._engine.blocks import Blocks
from sweep._engine.interpreter.notes import Notes
from sweep._engine.job import Job
from sweep._execution.executor import Executor
from sweep._storage import repair
from sweep._storage.chunks import Layout
from sweep._storage.existing_output import Decision, check_output, checked, decide
from sweep._storage.extension import Extension
from sweep._storage.filling import Filling, writing
from sweep._storage.identity import of_dataset
from sweep._storage.labels import labels_of
from sweep._storage.opening import open_result
from sweep._storage.workspace import Plan, Workspace

__all__ = ["check_output", "store"]

log = logging.getLogger("sweep")


def store(
    job: Job,
    path: str | os.PathLike[str],
    executor: Executor,
    *,
    overwrite: bool = False,
    extend: bool = False,
    advance: Callable[[int], object] = lambda count: None,
    notes: Notes | None = None,
) -> xr.Dataset:
    """Compute what `path` lacks of the job's result, and return the result lazily.

    `advance(n)` hears of n more of the job's tasks done or reused. The `notes` that `executor` gathers
    are stored too.
    """
    output = checked(job, path, overwrite, extend)
    workspace = Workspace(output)
    with _decided(job, workspace, overwrite, extend) as decision:
        if decision.finished:
            assert decision.stored is not None
            _own_up(Notes.of_attrs(decision.stored.attrs))
            repair.refresh(job, workspace, decision.stored, executor)
            advance(len(job.blocks) * job.parts)
        else:
            _make(job, workspace, decision, executor, advance, notes or Notes())
        return open_result(output)


@contextmanager
def _decided(job: Job, workspace: Workspace, overwrite: bool, extend: bool) -> Iterator[Decision]:
    """The decision, under the output's lock. Where nothing can be written, there is no need of one."""
    output = workspace.output
    if os.access(output.parent, os.W_OK):
        with workspace.held(), decide(job, output, overwrite, extend) as decision:
            yield decision
    else:
        with decide(job, output, overwrite, extend) as decision:
            yield decision


def _make(
    job: Job,
    workspace: Workspace,
    decision: Decision,
    executor: Executor,
    advance: Callable[[int], object],
    notes: Notes,
) -> None:
    tasks = len(job.blocks) * job.parts
    labels, stored, counts = labels_of(job.schema), decision.stored, tally.empty()
    extends = None
    if stored is not None and decision.matches is not None:
        extends = of_dataset(stored)
        notes.add(Notes.of_attrs(stored.attrs))
        _own_up(notes)
        counts = tally.from_attr(stored.attrs["tally"], job.problem.model)
        job = Extension(job, stored, decision.matches)
        cells = math.prod(job.blocks.sizes.values())
        kept = math.prod(stored.sizes[dim] for dim in job.blocks.sizes)
        log.info(f"Extending '{workspace.output.name}': {kept:,} of {cells:,} points are already stored.")
    with writing(workspace):
        filling = decision.resumes and _resume(job, workspace, decision.resumes)
        if filling:
            notes.add(workspace.notes())
            _own_up(workspace.notes())
        else:
            workspace.clear()
            plan = Plan(
                decision.identity, {dim: int(step) for dim, step in job.blocks.steps.items()}, extends
            )
            draft = workspace.draft(plan.token, Layout(job.schema, job.blocks))
            draft.create(job.schema, labels)
            workspace.begin(plan)
            filling = Filling(job, workspace, draft)
    counts = counts + filling.run(executor, _scaled(advance, filling.tasks, tasks), notes)
    labels.attrs |= notes.attrs()
    labels.attrs["tally"] = tally.as_attr(counts, job.problem.model)
    with writing(workspace):
        filling.draft.seal(job.schema, labels)
        workspace.publish(filling.draft.path)


def _own_up(reused: Notes) -> None:
    if reused.programs:
        log.warning(
            f"Stored points are reused. The model runs {', '.join(sorted(reused.programs))}. The files that "
            "its command names are unchanged, but what else it reads is not known. If that has changed, "
            "delete the result."
        )


def _resume(job: Job, workspace: Workspace, plan: Plan) -> Filling | None:
    """An earlier run's work, in that run's blocks, if any of it can be used."""
    draft = workspace.draft(plan.token, Layout(job.schema, Blocks(job.blocks.sizes, plan.steps)))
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
