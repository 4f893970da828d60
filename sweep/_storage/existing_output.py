"""What a run will do about what is already at its output. Nothing here writes."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from sweep._engine.blocks import Blocks
from sweep._engine.interpreter.notes import Notes
from sweep._engine.interpreter.reading import changed_files
from sweep._engine.job import Job
from sweep._errors import InputError
from sweep._machine import size_text
from sweep._storage import extension, output_path
from sweep._storage.chunks import Layout
from sweep._storage.identity import Identity, differences, listed, of_dataset, of_job
from sweep._storage.labels import check_labels, coordinates
from sweep._storage.opening import open_stored
from sweep._storage.spot_check import spot_check
from sweep._storage.workspace import Plan, Workspace

_MOST_BLOCKS = 10_000_000  # Each costs some memory, and in Zarr a file for each variable.
_LARGEST_CHUNK = 2**32 - 1  # bytes, in HDF5


@dataclass
class Decision:
    identity: Identity
    stored: xr.Dataset | None = None  # the result at the output, if it is to be used
    finished: bool = False  # `stored` is what the job would make
    matches: extension.Matches | None = None  # `stored` is to be extended
    resumes: Plan | None = None


def check_output(
    job: Job, path: str | os.PathLike[str], *, overwrite: bool = False, extend: bool = False
) -> Decision:
    """Raise `InputError` for all that can be known to stand in the way of storing `job` at `path`."""
    with decide(job, checked(job, path, overwrite, extend), overwrite, extend) as decision:
        return decision


def identity_at(path: str | os.PathLike[str], finished: bool) -> Identity | None:
    """The identity of the unfinished run at `path`, or else, with `finished`, that of the result there."""
    output = output_path.checked(path)
    if (plan := Workspace(output).plan()) is not None:
        return plan.identity
    if finished and output.exists():
        with suppress(InputError), open_stored(output) as stored:
            return of_dataset(stored)
    return None


def checked(job: Job, path: str | os.PathLike[str], overwrite: bool, extend: bool) -> Path:
    """The output's real path, after the checks that do not depend on what is stored there."""
    output = output_path.checked(path)
    if overwrite and extend:
        raise InputError("--extend keeps the stored points and --overwrite drops them. Give only one.")
    workspace = Workspace(output)
    if not output.exists() and not workspace.folder.exists():
        output_path.check_space(
            output, job.schema.nbytes
        )  # First, since an absurd grid's labels are slow to check.
    check_labels(job.schema, coordinates(job.schema))
    return output


@contextmanager
def decide(job: Job, output: Path, overwrite: bool, extend: bool) -> Iterator[Decision]:
    workspace = Workspace(output)
    decision = Decision(of_job(job))
    with ExitStack() as stack:
        source = workspace.replaced if workspace.replaced.exists() and not output.exists() else output
        if not overwrite and not output_path.vacant(source):
            try:
                decision.stored = stack.enter_context(open_stored(source))
            except InputError as error:
                raise InputError(f"{error} {output_path.OVERWRITE}") from error
            _compare(job, output, decision, decision.stored, extend)
        if not decision.finished:
            output_path.check_writable(output)
            decision.resumes = _resumable(workspace, decision, overwrite)
            steps = decision.resumes.steps if decision.resumes else job.blocks.steps
            _check_room(job, workspace, Layout(job.schema, Blocks(job.blocks.sizes, steps)))
        yield decision


def _compare(job: Job, output: Path, decision: Decision, stored: xr.Dataset, extend: bool) -> None:
    stale = changed_files(Notes.of_attrs(stored.attrs).files)
    found = differences(of_dataset(stored), decision.identity) + stale
    if not stale and (foreign := spot_check(job, decision.identity, stored)):
        stale = found = foreign
    if not found:
        decision.finished = True
        return
    matches, obstacles = extension.match(job, decision.identity, stored)
    obstacles += stale
    if extend and obstacles:
        raise InputError(
            f"'{output}' cannot be extended to this sweep:{listed(obstacles)}{output_path.OVERWRITE}"
        )
    if not extend:
        offer = "" if obstacles else "Add --extend (extend=True) to reuse its points. "
        raise InputError(f"'{output}' holds another result:{listed(found)}{offer}{output_path.OVERWRITE}")
    decision.matches = matches


def _resumable(workspace: Workspace, decision: Decision, overwrite: bool) -> Plan | None:
    plan = workspace.plan()
    if plan is None:
        return None
    if found := differences(plan.identity, decision.identity) + changed_files(workspace.notes().files):
        if overwrite or not workspace.begun():
            return None
        remedy = "Run it with its own inputs to finish it, after which it can be extended. To drop it, " + (
            "delete that folder." if decision.stored is not None else "add --overwrite (overwrite=True)."
        )
        raise InputError(f"'{workspace.folder}' holds an unfinished run that differs:{listed(found)}{remedy}")
    if plan.extends is None:
        decision.matches = None  # It was begun from nothing, and its tallies count every point.
        return plan
    same_source = decision.stored is not None and not differences(plan.extends, of_dataset(decision.stored))
    return plan if same_source else None


def _check_room(job: Job, workspace: Workspace, layout: Layout) -> None:
    labels = sum(variable.nbytes for variable in coordinates(job.schema).values())
    output_path.check_space(workspace.output, layout.nbytes + labels - workspace.used_bytes())
    if (count := math.prod(layout.counts)) > _MOST_BLOCKS:
        raise InputError(f"The result would be stored in {count:,} pieces. Give a larger chunk.")
    if (size := max(map(layout.chunk_bytes, layout.shapes))) > _LARGEST_CHUNK:
        raise InputError(f"One stored piece would take {size_text(size)}. Give a smaller chunk.")
