"""Keeping a dask.distributed client supplied with a bounded number of tasks."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
import logging
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, wait
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.comm import CommClosedError

from sweep._errors import RunError
from sweep._execution.cluster.scheduler import Pool
from sweep._execution.cluster.shipping import BATCH_BYTES, Batch, PackedWork, arrive, run_batch

log = logging.getLogger("sweep")

AHEAD = 6  # dask tasks in flight for each thread of the cluster
LARGEST_BATCH = 1024
# Seconds of work in one dask task. They grow with the cluster, so that the scheduler's load does not.
_SHORTEST, _LONGEST, _FOR_EACH_THREAD = 0.25, 5.0, 0.02
_TURNOVERS = 12  # of all the workers without one result, as when a chunk outlasts their wall time
_LOSSES = 3  # of one item. dask itself tries several workers before each.
_TICK = 0.5  # s between looks at the workers
_PATIENCE = 10.0  # s without workers before the user is told
_ALWAYS_LOST = (
    "Every worker that takes up one chunk is lost. It may need more memory or time than a worker has: "
    "give a smaller chunk, or larger workers. A model can also crash its process."
)


@dataclass
class _SentBatch:
    future: Future
    items: list[Any]
    place: int  # in the order of drawing
    losses: int


class Feeder:
    """Sends items in batches, and takes the results in order, so that early ones wait on the workers."""

    def __init__(self, client: Client, pool: Pool | None, packed: PackedWork) -> None:
        self._client, self._pool, self._packed = client, pool, packed
        self._batches: deque[_SentBatch] = deque()
        self._numbers = itertools.count()
        self._work: Future | None = None
        self._workers: dict[str, int] = {}  # the threads of each
        self._most_workers = 1
        self._departures = 0  # since the last result
        self._batch_size = 1
        self._checked_at = -_TICK
        self._idle_since: float | None = time.monotonic()

    @property
    def _threads(self) -> int:
        return max(1, sum(self._workers.values()))

    @property
    def _seconds(self) -> float:
        return min(max(_FOR_EACH_THREAD * self._threads, _SHORTEST), _LONGEST)

    def run(self, items: Iterator[Any], done: Callable[[Any, Any], None]) -> None:
        try:
            while True:
                self._check_workers()
                most = AHEAD * self._threads
                while len(self._batches) < most:
                    if not (batch := list(itertools.islice(items, self._batch_size))):
                        break
                    self._batches.append(self._submit(batch, None, 0))
                if not self._batches:
                    return
                self._deliver(done)
        finally:
            for future in [self._work, *(sent.future for sent in self._batches)]:
                if future is not None:
                    future.release()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """dask has many ways to say that its scheduler has gone."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CommClosedError):
                raise
            raise self._lost_scheduler() from error

    def _lost_scheduler(self) -> RunError:
        return RunError(
            "The connection to the dask scheduler was lost. "
            "If the run has an output file, the same command goes on from where it stopped."
        )

    def _check_workers(self) -> None:
        """Count the workers, and have the pool replace those that have ended."""
        now = time.monotonic()
        if now - self._checked_at < _TICK:
            return
        self._checked_at = now
        if self._client.status != "running":
            raise self._lost_scheduler()
        with self._connected():
            before, self._workers = self._workers, self._client.nthreads()
        self._departures += len(before.keys() - self._workers.keys())
        self._most_workers = max(self._most_workers, len(self._workers))
        if self._departures > _TURNOVERS * self._most_workers:
            raise RunError(_ALWAYS_LOST)
        if self._pool is not None:
            self._pool.replenish()
        if self._workers:
            self._idle_since = now
        elif self._idle_since is not None and now - self._idle_since > _PATIENCE:
            log.info("Waiting for workers.")
            self._idle_since = None

    def _submit(self, items: list[Any], place: int | None, losses: int) -> _SentBatch:
        number, token = next(self._numbers), self._packed.token
        place = number if place is None else place
        with self._connected():
            if self._work is None or self._work.status in ("error", "cancelled"):
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    self._work = self._client.submit(arrive, self._packed, key=f"work-{token}{number:08x}")
            key = (f"sweep-{token}", number)
            future = self._client.submit(
                run_batch, self._work, Batch(items, self._seconds), key=key, priority=-place
            )
        return _SentBatch(future, items, place, losses)

    def _fetch(self, future: Future) -> Any:
        """Its result. `Future.result` could wait for ever, since lost workers are replaced only here."""

        loop: Any = self._client.loop

        async def result() -> Any:
            return await future

        while True:
            departures = self._departures
            fetching = asyncio.run_coroutine_threadsafe(result(), loop.asyncio_loop)
            # dask goes on calling a worker that has died until a long timeout, so then ask afresh.
            while departures == self._departures:
                if wait([fetching], _TICK).done:
                    return fetching.result()
                self._check_workers()

    def _deliver(self, done: Callable[[Any, Any], None]) -> None:
        sent = self._batches[0]
        try:
            with self._connected():
                results, seconds, size = self._fetch(sent.future)
        except (KilledWorker, CancelledError) as error:
            self._retry(error)
            return
        sent.future.release()
        self._batches.popleft()
        count, self._departures = len(results), 0
        fitting = count * min(self._seconds / max(seconds, 1e-6), BATCH_BYTES / max(size, 1))
        self._batch_size = max(1, min(int(fitting), 8 * count, LARGEST_BATCH))
        self._resend(sent, sent.items[count:], self._batch_size, 0)
        for item, result in zip(sent.items, results, strict=False):
            done(item, result)

    def _resend(self, sent: _SentBatch, items: list[Any], step: int, losses: int) -> None:
        batches = [items[start : start + step] for start in range(0, len(items), step)]
        self._batches.extendleft(reversed([self._submit(batch, sent.place, losses) for batch in batches]))

    def _retry(self, error: BaseException) -> None:
        """dask gives a task up when several workers have died with it, as they do at their wall time."""
        sent = self._batches.popleft()
        sent.future.release()
        if sent.losses + 1 >= _LOSSES:
            raise RunError(_ALWAYS_LOST) from error
        self._resend(sent, sent.items, len(sent.items), sent.losses + 1)
