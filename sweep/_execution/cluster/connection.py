"""From the options of a run to a dask.distributed cluster."""

from __future__ import annotations

import itertools
import operator
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError, RunError
from sweep._execution.cluster.queue_request import read_request
from sweep._execution.cluster.signals import cleanup_before_signals
from sweep._execution.executor import Executor, Item, Options, Result
from sweep._machine import cores

if TYPE_CHECKING:
    from distributed import Client

    from sweep._engine.job import Job
    from sweep._execution.cluster.scheduler import Pool

_WAYS = ("client", "workers", "scheduler", "cluster")
_CONNECTING = 10  # s
_ADDRESS = re.compile(r"([a-z]+://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):(?P<port>[0-9]{1,5})")


def check_options(options: Options) -> None:
    """Raise `InputError` for a way of reaching workers that cannot work. It starts nothing."""
    given: dict[str, Any] = {key: value for key in _WAYS if (value := options.get(key)) is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each say where to run. Give only one.")
    if "client" in given:
        _check_client(given["client"])
    if "workers" in given:
        _check_workers(given["workers"])
    if "scheduler" in given:
        found = isinstance(given["scheduler"], str) and _ADDRESS.fullmatch(given["scheduler"])
        if not found or not 0 < int(found["port"]) < 2**16:
            raise InputError(
                f"scheduler = {given['scheduler']!r} is not an address. Give one such as tcp://127.0.0.1:8786."
            )
    if "cluster" in given:
        read_request(given["cluster"])


def _check_client(client: object) -> None:
    from distributed import Client

    if not isinstance(client, Client):
        remedy = "Give an address as scheduler=." if isinstance(client, str) else "Give Client(cluster)."
        raise InputError(f"client = {client!r:.80} is not a dask.distributed client. {remedy}")
    if client.asynchronous:
        raise InputError("The client is asynchronous. Give one made with asynchronous=False.")
    if client.status != "running":
        raise InputError(f"The client is {client.status}. Give one that is connected.")


def _check_workers(workers: Any) -> None:
    if isinstance(workers, bool) or not hasattr(workers, "__index__") or workers < 1:
        raise InputError(f"workers = {workers!r} is not a number of processes. Give a whole number from 1.")
    if workers > (most := max(16, 4 * cores())):
        raise InputError(
            f"workers = {workers} is too many for {cores()} cores. Give at most {most}, or use [cluster]."
        )


@contextmanager
def connect(job: Job, options: Options) -> Iterator[Executor]:
    """An executor on the cluster that `options` name. It stops whatever it started, and nothing else."""
    check_options(options)
    with cleanup_before_signals() as stack:
        yield _OnCluster(job, options, stack)


class _OnCluster:
    """Connects at the first task, so that a run with nothing to do submits no job."""

    shares_memory = False

    def __init__(self, job: Job, options: Options, stack: ExitStack) -> None:
        self._job, self._options, self._stack = job, options, stack
        self._link: tuple[Client, Pool | None] | None = None

    def run(
        self, work: Callable[[Item], Result], items: Iterable[Item], done: Callable[[Item, Result], None]
    ) -> None:
        from sweep._execution.cluster.feeder import Feeder
        from sweep._execution.cluster.shipping import pack

        remaining = iter(items)
        if not (first := list(itertools.islice(remaining, 1))):
            return
        ours = self._options.get("workers") is not None or self._options.get("cluster") is not None
        folders = [os.path.abspath(folder) for folder in sys.path] if ours else []
        packed = pack(work, self._job.problem.model, folders)
        self._link = self._link or self._open()
        Feeder(*self._link, packed).run(itertools.chain(first, remaining), done)

    def on_every_worker(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Tidy up on workers that outlive the run. One that cannot be reached is left."""
        if self._link is not None and self._link[1] is None:
            with suppress(Exception):
                self._link[0].run(function, *arguments, on_error="ignore", callback_timeout=_CONNECTING)

    def _open(self) -> tuple[Client, Pool | None]:
        from sweep._execution.cluster.scheduler import own_scheduler
        from sweep._execution.cluster.security import run_security

        options, enter = self._options, self._stack.enter_context
        if (client := options.get("client")) is not None:
            return client, None
        if (address := options.get("scheduler")) is not None:
            return enter(_client_of(address)), None
        if (workers := options.get("workers")) is not None:
            from sweep._execution.cluster.processes import Processes

            client = enter(own_scheduler({}, enter(run_security())))
            started: Pool = Processes(client, operator.index(workers), options.get("threads") or 1)
        else:
            from sweep._execution.cluster.queue_jobs import QueueJobs, scheduler_options

            request = read_request(options["cluster"])
            settings = scheduler_options(request)
            shared = os.path.expanduser(os.path.expandvars(request.setting("shared-temp-directory") or "."))
            security = enter(run_security(shared, settings.get("security")))
            client = enter(own_scheduler(settings, security))
            started = QueueJobs(client, request)
        self._stack.callback(started.close)
        return client, started


def _client_of(address: str) -> Client:
    from distributed import Client

    try:
        return Client(address, set_as_default=False, timeout=_CONNECTING)
    except (OSError, ValueError) as error:
        raise RunError(
            f"No dask scheduler answers at {address} ({error}). Check the address, and that it is running."
        ) from error
