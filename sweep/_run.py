"""The one path by which every analysis runs: into memory or a file, on threads or a cluster."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from sweep._engine import tally
from sweep._engine.job import Job
from sweep._errors import InputError, suggestion
from sweep._execution.executor import Executor, Options
from sweep._execution.memory import check_room, in_memory
from sweep._execution.progress import progress
from sweep._execution.threads import Threads

if TYPE_CHECKING:
    import xarray as xr

_REMOTE = ("client", "workers", "scheduler", "cluster")
_FEW_POINTS = 2**17  # fewer may well be done before threads have started


def execute(job: Job, options: Options, summarise: bool = True) -> xr.Dataset:
    """`summarise` logs the counts of the points that have no answer or carry a caution."""
    check_options(job, options)
    job.prepare()
    out = options.get("out")
    with _executor(job, options) as executor, progress(job, options.get("progress", True)) as advance:
        if out is None:
            result = in_memory(job, executor, advance)
        else:
            from sweep._storage.store import store

            overwrite, extend = options.get("overwrite", False), options.get("extend", False)
            result = store(job, out, executor, overwrite=overwrite, extend=extend, advance=advance)
    if summarise and (summary := tally.summary(result.attrs["tally"])):
        logging.getLogger("sweep").warning(summary)
    return result


def check_options(job: Job, options: Options) -> None:
    """Refuse options that are wrong, or an output with no room, and give the result its `attrs`."""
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
    if (out := options.get("out")) is not None:
        from sweep._storage.output_path import absolute
        from sweep._storage.store import check_output

        for name, array in job.problem.arrays.items():
            if array.files and str(absolute(out)) in array.files:
                raise InputError(
                    f"The output '{out}' is the file that {name} is read from. Choose another with -o (out=)."
                )
        check_output(job, out, overwrite=options.get("overwrite", False), extend=options.get("extend", False))
    elif options.get("extend"):
        raise InputError("extend reuses a stored result. Name it with out=.")
    else:
        check_room(job)


def _attrs(attrs: Any) -> Mapping[str, Any]:
    from sweep._engine.describe import OWN_ATTRS

    if not isinstance(attrs, Mapping):
        raise InputError(
            f'attrs = {attrs!r:.60} is not a dict. Give one such as {{"title": "Outer channel"}}.'
        )
    if taken := [name for name in attrs if name in OWN_ATTRS]:
        raise InputError(f"attrs: the result records '{taken[0]}' itself. Choose another name.")
    return attrs


def _executor(job: Job, options: Options) -> AbstractContextManager[Executor]:
    if any(options.get(name) is not None for name in _REMOTE):
        from sweep._execution.cluster.connection import connect

        return connect(job, options)
    return nullcontext(Threads(options.get("threads"), job.points < _FEW_POINTS, frugal=job.may_settle))
