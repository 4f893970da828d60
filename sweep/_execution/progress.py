"""A progress bar on standard error, if that is a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sweep._engine.job import Job


@contextmanager
def progress(job: Job, wanted: bool) -> Iterator[Callable[[int], object]]:
    """Gives the function to call with each number of tasks done."""
    tasks = len(job.blocks) * job.parts
    if not (wanted and tasks > 1 and sys.stderr and sys.stderr.isatty()):
        yield lambda count: None
        return
    from rich import progress as rich
    from rich.console import Console

    with rich.Progress(
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TaskProgressColumn(),
        rich.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(f"{job.problem.model.name}, {job.points:,} points", total=tasks)
        yield lambda count: bar.advance(task, count)
