"""What a run will do about what is already at its output."""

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
from sweep._storage.workspace import UnfinishedRun, Workspace

_MOST_BLOCKS = 10_000_000  # Each costs some memory, and in Zarr a file for each variable.
_LARGEST_CHUNK = 2**32 - 1  # bytes, in HDF5


@dataclass
class Start:
    """What a run starts from."""

    workspace: Workspace
    identity: Identity
    stored: xr.Dataset | None = None  # the result at the output, if it is to be used
    finished: bool = False  # `stored` is what the job would make
    matches: extension.Matches | None = None  # `stored` is to be extended
    resumes: UnfinishedRun | None = None

    def check_room(self, job: Job) -> None:
        workspace = self.workspace
        steps = self.resumes.steps if self.resumes else job.blocks.steps
        layout = Layout(job.schema, Blocks(job.blocks.sizes, steps))
        labels = sum(variable.nbytes for variable in coordinates(job.schema).values())
        output_path.check_space(workspace.output, layout.nbytes + labels - workspace.used_bytes())
        if (count := math.prod(layout.counts)) > _MOST_BLOCKS:
            raise InputError(f"The result would be stored in {count:,} pieces. Give a larger chunk.")
        if (size := max(map(layout.chunk_bytes, layout.shapes))) > _LARGEST_CHUNK:
            raise InputError(f"One stored piece would take {size_text(size)}. Give a smaller chunk.")


@contextmanager
def examined(
    job: Job, path: str | os.PathLike[str], overwrite: bool, extend: bool, lock: bool
) -> Iterator[Start]:
    """Raises `InputError` for all that can be known to stand in the way of storing `job` at `path`.

    With `lock`, other runs are kept from the output for as long as the context lasts.
    """
    output = output_path.checked(path)
    if overwrite and extend:
        raise InputError("--extend keeps the stored points and --overwrite drops them. Give only one.")
    workspace = Workspace(output)
    if not output.exists() and not workspace.folder.exists():
        # This comes first, since the labels of an absurdly large grid are slow to check.
        output_path.check_space(output, job.schema.nbytes)
    check_labels(job.schema, coordinates(job.schema))
    with ExitStack() as stack:
        if lock and os.access(output.parent, os.W_OK):  # Where nothing can be written, no lock is needed.
            output_path.check_workspace(workspace)
            stack.enter_context(workspace.held())
        start = Start(workspace, of_job(job))
        source = workspace.replaced if workspace.replaced.exists() and not output.exists() else output
        if not overwrite and not output_path.vacant(source):
            try:
                start.stored = stack.enter_context(open_stored(source))
            except InputError as error:
                raise InputError(f"{error} {output_path.OVERWRITE}") from error
            _compare(job, output, start, start.stored, extend)
        if not start.finished:
            output_path.check_writable(output)
            start.resumes = _resumable(workspace, start, overwrite)
            start.check_room(job)
        yield start


def identity_at(path: str | os.PathLike[str], finished: bool) -> Identity | None:
    """The identity of the unfinished run at `path`, or else, with `finished`, that of the result there."""
    output = output_path.checked(path)
    if (run := Workspace(output).unfinished_run()) is not None:
        return run.identity
    if finished and output.exists():
        with suppress(InputError), open_stored(output) as stored:
            return of_dataset(stored)
    return None


def _compare(job: Job, output: Path, start: Start, stored: xr.Dataset, extend: bool) -> None:
    stale = changed_files(Notes.of_attrs(stored.attrs).files)
    found = differences(of_dataset(stored), start.identity) + stale
    if not stale and (foreign := spot_check(job, start.identity, stored)):
        stale = found = foreign
    if not found:
        start.finished = True
        return
    matches, obstacles = extension.match(job, start.identity, stored)
    obstacles += stale
    if extend and obstacles:
        raise InputError(
            f"'{output}' cannot be extended to this sweep:{listed(obstacles)}{output_path.OVERWRITE}"
        )
    if not extend:
        offer = "" if obstacles else "Add --extend (extend=True) to reuse its points. "
        raise InputError(f"'{output}' holds another result:{listed(found)}{offer}{output_path.OVERWRITE}")
    start.matches = matches


def _resumable(workspace: Workspace, start: Start, overwrite: bool) -> UnfinishedRun | None:
    run = workspace.unfinished_run()
    if run is None:
        return None
    if found := differences(run.identity, start.identity) + changed_files(workspace.notes().files):
        if overwrite or not workspace.begun():
            return None
        remedy = "Run it with its own inputs to finish it, after which it can be extended. To drop it, " + (
            "delete that folder." if start.stored is not None else "add --overwrite (overwrite=True)."
        )
        raise InputError(f"'{workspace.folder}' holds an unfinished run that differs:{listed(found)}{remedy}")
    if run.extends is None:
        start.matches = None  # It was begun from nothing, and its tallies count every point.
        return run
    same_source = start.stored is not None and not differences(run.extends, of_dataset(start.stored))
    return run if same_source else None
