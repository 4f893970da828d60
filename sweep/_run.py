"""The one path by which every analysis runs: into memory or a file, on threads or a cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from sweep._engine import tally
from sweep._engine.interpreter.notes import Notes
from sweep._engine.interpreter.session import Session
from sweep._engine.job import Job
from sweep._errors import InputError, suggestion
from sweep._execution.executor import Executor, Options
from sweep._execution.memory import check_room, in_memory
from sweep._execution.noting import Noting
from sweep._execution.progress import progress
from sweep._execution.threads import Threads
from sweep._machine import cores

if TYPE_CHECKING:
    import xarray as xr

    from sweep._storage.existing_output import Start

_CLUSTERS = ("client", "scheduler", "cluster")
_FEW_POINTS = 2**17  # fewer may well be done before threads have started
_MANY_WORKERS = 64  # assumed of a cluster, whose workers come and go


def execute(
    job: Job, options: Options, summarise: bool = True, in_tasks_of: Callable[[int], Job] | None = None
) -> xr.Dataset:
    """`summarise` logs the counts of the points that have no answer or carry a caution.

    `in_tasks_of(points)` cuts the job anew. With it, a user's model is timed to find the size of a task.
    """
    _check_arguments(job, options)
    notes = Notes()
    with executor_for(job, options, notes) as executor, _output(job, options, lock=True) as start:
        job.prepare()
        if in_tasks_of and isinstance(executor, Noting) and not (start and start.finished):
            job = _timed(job, options, executor, start, in_tasks_of)
        with progress(job, options.get("progress", True)) as advance:
            if start is None:
                result = in_memory(job, executor, advance)
                result.attrs |= notes.attrs()
            else:
                from sweep._storage.store import store

                result = store(job, start, executor, advance, notes)
    if summarise:
        lines = [tally.summary(result.attrs["tally"]), *Notes.of_attrs(result.attrs).summary()]
        for line in filter(None, lines):
            logging.getLogger("sweep").warning(line)
    return result


def _timed(
    job: Job, options: Options, executor: Noting, start: Start | None, in_tasks_of: Callable[[int], Job]
) -> Job:
    from sweep._execution.timing import timed_points

    # Partial sums can be taken over only by tasks of the size that made them.
    points = start.resumes.identity.get("timed_points") if start and start.resumes else None
    points = points or timed_points(job, executor, parallel_tasks(job, options))
    if points is None:
        return job
    job = in_tasks_of(points)
    job.timed_points = points
    if start:
        start.check_room(job)
    return job


def check_options(job: Job, options: Options) -> None:
    """Raise what `execute` would raise before its work, and write nothing."""
    _check_arguments(job, options)
    with _output(job, options, lock=False):
        pass


def _check_arguments(job: Job, options: Options) -> None:
    """Refuse options that are wrong, and give the result its `attrs`."""
    for name in options:
        if name not in Options.__optional_keys__:
            known = [*sorted(Options.__optional_keys__), "outputs", "cases"]
            hint = "Put it in `inputs`." if name in job.problem.record else suggestion(name, known)
            raise InputError(f"There is no argument '{name}'. {hint}")
    threads = options.get("threads")
    if threads is not None and (
        isinstance(threads, bool) or not hasattr(threads, "__index__") or threads < 1
    ):
        raise InputError(f"threads = {threads!r} is not a number of threads. Give a whole number from 1.")
    job.schema.attrs.update(_attrs(options.get("attrs") or {}))


def _output(job: Job, options: Options, lock: bool) -> AbstractContextManager[Start | None]:
    """What the run starts from at its output, or None for a result in memory."""
    out, extend = options.get("out"), options.get("extend", False)
    if out is None:
        if extend:
            raise InputError("extend reuses a stored result. Name it with out=.")
        check_room(job)
        return nullcontext()
    from sweep._storage.existing_output import examined
    from sweep._storage.output_path import absolute

    for name, array in job.problem.arrays.items():
        if array.files and str(absolute(out)) in array.files:
            raise InputError(
                f"The output '{out}' is the file that {name} is read from. Choose another with -o (out=)."
            )
    return examined(job, out, options.get("overwrite", False), extend, lock)


def _attrs(attrs: Any) -> Mapping[str, Any]:
    from sweep._engine.describe import OWN_ATTRS

    if not isinstance(attrs, Mapping):
        raise InputError(
            f'attrs = {attrs!r:.60} is not a dict. Give one such as {{"title": "Outer channel"}}.'
        )
    if taken := [name for name in attrs if name in OWN_ATTRS]:
        raise InputError(f"attrs: the result records '{taken[0]}' itself. Choose another name.")
    return attrs


@contextmanager
def executor_for(job: Job, options: Options, notes: Notes) -> Iterator[Executor]:
    """What runs the job's tasks. For a user's model, it gathers their `notes`."""
    with _executor(job, options) as executor:
        if job.problem.user_code is None:
            yield executor
            return
        is_apart = any(options.get(name) is not None for name in ("workers", *_CLUSTERS))
        session = Session(
            int(job.schema.attrs.get("seed", 0)), isolated=is_apart and job.problem.is_interpreted
        )
        with closing(Noting(executor, session, notes)) as noting:
            yield noting


def parallel_tasks(job: Job, options: Options) -> int:
    if any(options.get(name) is not None for name in _CLUSTERS):
        return _MANY_WORKERS
    threads, workers = options.get("threads"), options.get("workers")
    # A Python function may write to a file of a fixed name, so it runs alone unless the user says otherwise.
    if workers or threads or job.problem.is_interpreted:
        return (workers or 1) * (threads or 1)
    return cores()


def _executor(job: Job, options: Options) -> AbstractContextManager[Executor]:
    problem = job.problem
    on_cluster = any(options.get(name) is not None for name in _CLUSTERS)
    if on_cluster or options.get("workers") is not None:
        from sweep._execution.cluster import connection

        if on_cluster or not problem.is_interpreted:
            return connection.connect(job, options)
        # Each thread then calls the function in a child process, which starts sooner than a dask worker.
        connection.check_options(options)
    count = parallel_tasks(job, options)
    if problem.is_interpreted and count == 1:
        return nullcontext(Threads(1))
    if problem.is_interpreted or (problem.user_code and problem.user_code.loops):
        return nullcontext(Threads(count, frugal=job.may_settle, may_hang=True))
    eager = options.get("out") is None and not job.may_settle
    return nullcontext(Threads(count, job.points < _FEW_POINTS, frugal=job.may_settle, eager=eager))
