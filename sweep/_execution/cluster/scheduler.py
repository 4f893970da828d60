"""A scheduler and workers that a run starts for itself."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol

import dask
from distributed import Client, Scheduler, SpecCluster

from sweep._errors import RunError

LOOPBACK = "127.0.0.1"
# dask serves HTTP even without a dashboard, and on every interface unless it is told otherwise.
NO_DASHBOARD = ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
FALSE_STARTS = 3  # for each worker or job, before a run gives up


class Pool(Protocol):
    def tend(self) -> None:
        """Start the workers that are lacking. Raise `RunError` if none can be had."""

    def close(self) -> None: ...


@contextmanager
def own_scheduler(options: Mapping[str, Any]) -> Iterator[Client]:
    """The client of a new scheduler in this process. It listens on loopback unless `options` say where."""
    settings = {"port": 0, "dashboard": "dashboard_address" in options, "dashboard_address": f"{LOOPBACK}:0"}
    if not options.get("interface"):
        settings["host"] = LOOPBACK
    spec = {"cls": Scheduler, "options": {**settings, **options}}
    quiet: dict[str, Any] = {"distributed.worker.profile.enabled": False}
    if not spec["options"]["dashboard"]:  # type: ignore[index]
        quiet["distributed.scheduler.http.routes"] = []
    with ExitStack() as stack:
        theirs = logging.getLogger("distributed")  # It reports each worker that leaves as a fault.
        stack.callback(theirs.setLevel, theirs.level)
        theirs.setLevel(logging.CRITICAL)
        try:
            with dask.config.set(quiet):
                cluster = stack.enter_context(SpecCluster(scheduler=spec))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        except (OSError, RuntimeError) as error:
            raise RunError(
                f"Cannot start a dask scheduler: {error}. Check your dask configuration."
            ) from error
        yield client


def connected(client: Client) -> set[str]:
    """The names of the workers of a scheduler in this process."""
    return {str(worker.name) for worker in list(client.cluster.scheduler.workers.values())}
