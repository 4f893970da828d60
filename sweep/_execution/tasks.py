"""A job's tasks, and the merging of their results into blocks."""

from __future__ import annotations

from dataclasses import dataclass

from sweep._engine.job import Arrays, Job

Task = tuple[int, int]  # block, part


@dataclass(frozen=True)
class Compute:
    """The work of one task, in a form that pickles."""

    job: Job

    def __call__(self, task: Task) -> Arrays:
        return self.job.compute(self.job.blocks[task[0]], task[1])


class Merger:
    """Merges each block's parts in order, whatever the order in which they arrive."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._early: dict[Task, Arrays] = {}
        self._settled: set[int] = set()
        # For each unfinished block: how many of its first parts are merged, and their merge.
        self.merged: dict[int, tuple[int, Arrays]] = {}

    def finished(self, block: int) -> bool:
        """Whether a block has settled before its last part, so that its other tasks can be skipped."""
        return block in self._settled

    def add(self, task: Task, arrays: Arrays) -> Arrays | None:
        """Take one result. Once its block is whole, return the block's variables and tally."""
        block = task[0]
        if block in self._settled:
            return None
        self._early[task] = arrays
        count, total = self.merged.pop(block, (0, {}))
        while (block, count) in self._early:
            later = self._early.pop((block, count))
            count, total = count + 1, self._job.merge(total, later) if count else later
            if count < self._job.parts and self._job.settled(total):
                self._settled.add(block)
                self._early = {key: part for key, part in self._early.items() if key[0] != block}
                count = self._job.parts
        if count == self._job.parts:
            return self._job.finish(self._job.blocks[block], total)
        if count:
            self.merged[block] = count, total
        return None
