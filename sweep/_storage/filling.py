"""Computing the blocks that a draft lacks, and keeping account of them."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally
from sweep._engine.blocks import Blocks
from sweep._engine.interpreter.notes import Notes
from sweep._engine.job import TALLY, Arrays, Job
from sweep._execution.executor import Executor
from sweep._execution.tasks import Compute, Merger, Task
from sweep._storage.chunks import Draft
from sweep._storage.extension import Extension
from sweep._storage.workspace import Receipt, Workspace
from sweep._version import __version__

log = logging.getLogger("sweep")

_INTERVAL = 1.0  # s between checkpoints, at least
_SHARE = 0.02  # of the run's time, at most, goes into checkpoints


def with_blocks(job: Job, blocks: Blocks) -> Job:
    """The job cut as a stored result is. Unlike `copy`, this keeps what the job leaves out of its pickle."""
    recut = object.__new__(type(job))
    vars(recut).update(vars(job), blocks=blocks)
    return recut


def _write(workspace: Workspace, draft: Draft, block: int, arrays: Arrays) -> Receipt:
    with workspace.writing():
        return Receipt(block, draft.write(block, arrays), arrays[TALLY].ravel().tolist())


@dataclass(frozen=True)
class _ComputeAndWrite:
    """The work of a task that is a whole block. A worker that cannot see the draft sends the values back."""

    job: Job
    workspace: Workspace
    draft: Draft

    def __call__(self, task: Task) -> Receipt | Arrays:
        region = self.job.blocks[task[0]]
        arrays = self.job.compute(region, 0)
        if not self.draft.path.exists():
            return arrays
        return _write(self.workspace, self.draft, task[0], self.job.finish(region, arrays))


class Filling:
    def __init__(self, job: Job, workspace: Workspace, draft: Draft) -> None:
        self.draft = draft
        self._job = with_blocks(job, draft.layout.blocks)
        self._workspace = workspace
        self._merger = Merger(self._job)
        self._whole = bytearray(len(self._job.blocks))
        self._counts = tally.empty()
        self._saved: dict[int, int] = {}  # the parts in each block's checkpoint
        self._parting = f"{__version__} {job.parts} {job.parting}"
        self.tasks = len(self._job.blocks) * job.parts

    @property
    def done(self) -> int:
        return sum(self._whole) * self._job.parts + sum(count for count, _ in self._merger.merged.values())

    def recover(self) -> None:
        """Take over every block and checkpoint of earlier runs that proves sound."""
        receipts = self._workspace.receipts().values()
        for receipt in receipts:
            if self.draft.intact(receipt.block, receipt.sums):
                self._accept(receipt)
        if damaged := len(receipts) - sum(self._whole):
            log.warning(f"Damaged chunks will be computed again: {damaged:,}.")
        recut = 0
        for block, parting, count, arrays in self._workspace.merges():
            if parting != self._parting or not self._job.parting:
                recut += count
            elif not self._whole[block]:
                self._merger.merged[block] = count, arrays
                self._saved[block] = count
        if recut:
            log.info(
                f"Partial sums of {recut:,} chunks of another size cannot be used, and are computed again."
            )

    def _accept(self, receipt: Receipt) -> None:
        self._counts += np.reshape(receipt.tally, self._counts.shape)
        self._whole[receipt.block] = True

    def _missing(self, first: dict[int, int]) -> Iterator[Task]:
        for block in range(len(self._whole)):
            for part in range(first.get(block, 0), self._job.parts):
                if self._whole[block]:
                    break
                yield block, part

    def _checkpoint(self) -> None:
        for block, (count, arrays) in self._merger.merged.items():
            if self._saved.get(block) != count:
                self._workspace.save_merge(block, self._parting, count, arrays)
                self._saved[block] = count

    def run(self, executor: Executor, advance: Callable[[int], None], notes: Notes) -> NDArray[np.int64]:
        """Fill the draft, and return the tally of all its blocks. `executor` adds to `notes`."""
        job, workspace = self._job, self._workspace
        # An extension needs the stored result, which only this process has open.
        workers_write = executor.shares_memory or (self.draft.many_writers and not isinstance(job, Extension))
        work = (
            _ComputeAndWrite(job, workspace, self.draft) if workers_write and job.parts == 1 else Compute(job)
        )
        reported = dict(self._saved)  # the parts told to `advance` so far, of each block under way
        due, noted = time.monotonic() + _INTERVAL, 0

        def done(task: Task, result: Receipt | Arrays) -> None:
            nonlocal due, noted
            block = task[0]
            if self._whole[block]:  # It settled without this part.
                return
            if not isinstance(result, Receipt) and (whole := self._merger.add(task, result)) is not None:
                result = _write(workspace, self.draft, block, whole)
            with workspace.writing():
                if noted != notes.changes:  # First, so that no block is kept without its notes.
                    workspace.save_notes(notes)
                    noted = notes.changes
                if isinstance(result, Receipt):
                    journal.add(result)
                    self._accept(result)
                    if self._saved.pop(block, 0):
                        workspace.drop_merge(block)
                elif (start := time.monotonic()) >= due:
                    self._checkpoint()
                    due = start + max(_INTERVAL, (time.monotonic() - start) / _SHARE)
            if self._whole[block]:
                advance(job.parts - reported.pop(block, 0))
            else:
                reported[block] = reported.get(block, 0) + 1
                advance(1)

        advance(self.done)
        with workspace.writing():
            journal = workspace.journal()
        try:
            executor.run(work, self._missing(dict(self._saved)), done)
        except BaseException:
            with suppress(OSError):
                self._checkpoint()
            raise
        finally:
            journal.close()
        return self._counts
