"""A scheduler and workers that a run starts for itself."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol

import dask
from distributed import Client, Scheduler, Security, SpecCluster

from sweep._errors import RunError
from sweep._execution.cluster import servers

LOOPBACK = "127.0.0.1"
WORKER_WITHOUT_HTTP = ["--no-dashboard", "--worker-class", f"{servers.__name__}.Worker"]
FALSE_STARTS = 3  # for each worker or job, before a run gives up


class Pool(Protocol):
    def replenish(self) -> None:
        """Start the workers that are lacking. Raise `RunError` if none can be had."""

    def close(self) -> None: ...


@contextmanager
def own_scheduler(options: Mapping[str, Any], security: Security | None = None) -> Iterator[Client]:
    """The client of a new scheduler in this process. It listens on loopback unless `options` say where."""
    settings: dict[str, Any] = {"port": 0, "dashboard": "dashboard_address" in options}
    if not options.get("interface"):
        settings["host"] = LOOPBACK
    if security and security.require_encryption:
        settings["protocol"] = "tls"
    settings |= {"dashboard_address": f"{LOOPBACK}:0", **options, "security": security}
    spec = {"cls": Scheduler if settings["dashboard"] else servers.Scheduler, "options": settings}
    quiet: dict[str, Any] = {"distributed.worker.profile.enabled": False}
    if not settings["dashboard"]:
        quiet["distributed.scheduler.http.routes"] = []
    with ExitStack() as stack:
        theirs = logging.getLogger("distributed")  # It reports each worker that leaves as a fault.
        stack.callback(theirs.setLevel, theirs.level)
        theirs.setLevel(logging.CRITICAL)
        try:
            with dask.config.set(quiet):
                cluster = stack.enter_context(SpecCluster(scheduler=spec, security=security))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        except (OSError, RuntimeError) as error:
            raise RunError(
                f"Cannot start a dask scheduler: {error.__cause__ or error}. Check your dask configuration."
            ) from error
        yield client


def connected(client: Client) -> set[str]:
    """The names of the workers of a scheduler in this process."""
    return {str(worker.name) for worker in list(client.cluster.scheduler.workers.values())}
