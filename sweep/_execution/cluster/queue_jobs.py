"""Workers as jobs in a SLURM, PBS or SGE queue, through dask-jobqueue."""

from __future__ import annotations

import asyncio
import getpass
import itertools
import logging
import math
import re
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, cast

from dask_jobqueue.pbs import PBSJob
from dask_jobqueue.sge import SGEJob
from dask_jobqueue.slurm import SLURMJob
from distributed import Client

from sweep._errors import RunError
from sweep._execution.cluster.queue_request import Request
from sweep._execution.cluster.scheduler import FALSE_STARTS, LOOPBACK, WORKER_WITHOUT_HTTP, connected
from sweep._execution.cluster.security import worker_arguments

log = logging.getLogger("sweep")

_JOBS = {"slurm": SLURMJob, "pbs": PBSJob, "sge": SGEJob}
_LISTING = {
    "slurm": ["squeue", "--all", "--noheader", "--format=%i", "-u"],
    "pbs": ["qstat", "-u"],
    "sge": ["qstat", "-u"],
}
_LOGS = "sweep-logs"
_SOONEST, _LATEST = 2.0, 30.0  # s between questions to the queue
_SILENCE = 60.0  # s after which a job that has lost its workers counts as ended, whatever the queue says


def scheduler_options(request: Request) -> dict[str, Any]:
    """Only the user's own configuration can make the scheduler listen beyond this machine."""
    options = {
        key.replace("-", "_"): value for key, value in (request.setting("scheduler-options") or {}).items()
    }
    if "host" not in options and (interface := options.get("interface") or request.setting("interface")):
        options["interface"] = interface
    return options


def _on_loopback(request: Request) -> bool:
    options = scheduler_options(request)
    return not options.get("interface") and options.get("host", LOOPBACK) == LOOPBACK


def describe(request: Request, address: str, name: str, tls: Sequence[str] = ()) -> Any:
    """A job, not yet submitted, whose workers retire shortly before its wall time."""
    margin = min(300, max(20, request.seconds // 10))
    # The queue enforces the memory limit. dask would pause a worker near it, perhaps for ever.
    arguments = [*WORKER_WITHOUT_HTTP, *map(shlex.quote, tls), "--memory-limit", "0"]
    arguments += ["--lifetime", f"{request.seconds - margin}s", "--lifetime-stagger", f"{margin // 4}s"]
    if _on_loopback(request) and not request.setting("interface"):
        arguments += ["--host", LOOPBACK]
    minutes, seconds = divmod(request.seconds, 60)
    options = {
        "queue": request.queue,
        "project" if request.system == "sge" else "account": request.account,
        "cores": request.cores,
        "memory": request.memory,
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}",
        "processes": request.processes,
        "nanny": request.processes > 1,
        "python": request.setting("python") or shlex.quote(sys.executable),
        "log_directory": request.setting("log-directory") or _LOGS,
        "worker_extra_args": arguments + list(request.setting("worker-extra-args") or []),
    }
    if request.system == "sge" and not request.setting("resource-spec"):
        # SGE multiplies it by the job's slots.
        options["resource_spec"] = f"mem_free={math.ceil(request.memory / (request.slots or 1) / 2**20)}M"
    return _JOBS[request.system](address, name=name, **options)


@dataclass
class _Submitted:
    job: Any
    submitting: Future[None]
    seen: float | None = None  # when it last had a worker


class QueueJobs:
    """Keeps the requested number of jobs queued or running."""

    def __init__(self, client: Client, request: Request) -> None:
        self._client, self._request = client, request
        self._jobs: dict[str, _Submitted] = {}
        self._names = (f"sweep{number}" for number in itertools.count())
        self._false_starts = 0
        self._due, self._pause = 0.0, _SOONEST
        self._refused = False
        if (asked := request.setting("processes")) and asked != request.processes:
            log.warning(
                f"{request.cores} cores do not divide into {asked} processes: using {request.processes}."
            )
        if _on_loopback(request):
            log.warning(f"Only jobs on this machine can reach the scheduler. {self._interface_hint}")

    @property
    def _interface_hint(self) -> str:
        return (
            "For other nodes, name the cluster's network interface as "
            f"jobqueue.{self._request.system}.interface in your dask configuration."
        )

    def replenish(self) -> None:
        now = time.monotonic()
        present = {name.partition("-")[0] for name in connected(self._client)}
        for name in present & set(self._jobs):
            if self._jobs[name].seen is None:
                self._false_starts = 0
            self._jobs[name].seen = now
        absent = set(self._jobs) - present
        if not absent and len(self._jobs) == self._request.jobs:
            self._pause = _SOONEST
        elif now >= self._due:
            self._drop_ended(absent, now)
            self._fill()
            self._due, self._pause = time.monotonic() + self._pause, min(_LATEST, 1.25 * self._pause)

    def _drop_ended(self, absent: set[str], now: float) -> None:
        listed = self._listed() if absent else None
        for name in absent:
            job, seen = self._jobs[name].job, self._jobs[name].seen
            if seen is not None and now - seen > _SILENCE:
                self._client.sync(job.close)
            elif listed is None or job.job_id in listed:
                continue
            del self._jobs[name]
            self._false_starts += seen is None
            if not self._jobs and self._false_starts >= FALSE_STARTS:
                hint = f" {self._interface_hint}" if _on_loopback(self._request) else ""
                raise RunError(
                    "The jobs end before their workers reach the scheduler. "
                    f"Their logs are in '{job.log_directory}'.{hint}"
                )

    def _listed(self) -> set[str] | None:
        """The user's jobs that are queued or running, or None if the queue does not say."""
        command = [*_LISTING[self._request.system], getpass.getuser()]
        try:
            listing = subprocess.run(command, capture_output=True, timeout=60, check=True).stdout
        except (OSError, subprocess.SubprocessError):
            return None
        return set(re.findall(r"^\s*(\d+)", listing.decode(errors="replace"), re.MULTILINE))

    def _fill(self) -> None:
        # While jobs keep failing, those that are left go on alone.
        while len(self._jobs) < (self._request.jobs if self._false_starts < FALSE_STARTS else 1):
            name = next(self._names)
            try:
                self._submit(name)
            except (OSError, RuntimeError, ValueError) as error:
                self._jobs.pop(name, None)
                reason = str(error).rpartition("stderr:")[2].strip()
                if not self._jobs:
                    raise RunError(
                        f"The queue refused a job: {reason}\nCheck the [cluster] table."
                    ) from error
                if not self._refused:  # as at a limit on the jobs of one user
                    log.warning(
                        f"Going on with {len(self._jobs)} jobs, since the queue refused more: {reason}"
                    )
                self._refused = True
                return

    def _submit(self, name: str) -> None:
        client, loop = self._client, cast(Any, self._client.loop).asyncio_loop
        job = describe(
            self._request, client.cluster.scheduler_address, name, worker_arguments(client.security)
        )
        self._jobs[name] = _Submitted(job, asyncio.run_coroutine_threadsafe(job.start(), loop))
        self._jobs[name].submitting.result()

    def close(self) -> None:
        for submitted in self._jobs.values():
            wait([submitted.submitting], timeout=60)  # A job cannot be cancelled until it has its number.
            self._client.sync(submitted.job.close)
