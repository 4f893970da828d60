"""Worker processes: what a second one gains, and what a task costs."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from unittest import mock

import dask
from distributed import Client

from benchmarks.sizes import scaled, tiny
from benchmarks.suite.storage import reduce, seconds, squat_grid
from sweep._analyses.grid import plan
from sweep._execution.cluster import feeder
from sweep._execution.cluster.connection import connect
from sweep._execution.cluster.processes import Processes
from sweep._execution.cluster.scheduler import own_scheduler
from sweep._execution.cluster.security import run_security


@contextmanager
def _workers(count: int) -> Iterator[Client]:
    """The cluster that `workers=count` starts, after its workers have loaded the model."""
    with (
        run_security() as security,
        own_scheduler({}, security) as client,
        closing(Processes(client, count, 1)) as pool,
    ):
        pool.replenish()
        client.wait_for_workers(count, timeout=120)
        reduce(scaled(5 * 10**8), client=client)
        yield client


class Workers:
    timeout = 1800

    def setup(self) -> None:
        reduce(scaled(10**7))

    def track_speed_of_two_over_one(self) -> float:
        """On workers that are already running, as they are for nearly all of a long sweep."""
        times = []
        for count in (1, 2):
            with _workers(count) as client:
                times.append(seconds(lambda: reduce(scaled(5 * 10**9), client=client)))
        return times[0] / times[1]

    track_speed_of_two_over_one.unit = "ratio"  # type: ignore[attr-defined]

    def track_time_with_tls_over_without(self) -> float:
        times: dict[bool, list[float]] = {True: [], False: []}
        for secure in (True, False) * (1 if tiny() else 3):
            setting = {} if secure else {"distributed.comm.require-encryption": False}
            with dask.config.set(setting), _workers(2) as client:
                assert client.scheduler.address.startswith("tls" if secure else "tcp")
                times[secure].append(seconds(lambda: reduce(scaled(3 * 10**9), client=client)))
        return min(times[True]) / min(times[False])

    track_time_with_tls_over_without.unit = "ratio"  # type: ignore[attr-defined]

    def track_speed_of_two_over_one_with_their_start(self) -> float:
        one, two = (seconds(lambda: reduce(scaled(10**10), workers=count)) for count in (1, 2))  # noqa: B023
        return one / two

    track_speed_of_two_over_one_with_their_start.unit = "ratio"  # type: ignore[attr-defined]

    def track_cost_of_a_task(self) -> float:
        """The processor time of the process that holds the scheduler and the run, for an empty dask task."""
        job = plan("squat", squat_grid(1))
        tasks = scaled(10**6) // 250
        with (
            _workers(2) as client,
            connect(job, {"client": client}) as executor,
            mock.patch.object(feeder, "LARGEST_BATCH", 1),
        ):
            start = time.process_time()
            executor.run(abs, range(tasks), lambda item, result: None)
            return 1000 * (time.process_time() - start) / tasks

    track_cost_of_a_task.unit = "ms"  # type: ignore[attr-defined]
