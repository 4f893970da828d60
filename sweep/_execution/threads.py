"""Tasks on this machine's cores, through dask's threaded scheduler."""

from __future__ import annotations

import functools
import itertools
import os
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from functools import partial
from typing import Any

from sweep._execution.executor import Item, Result
from sweep._machine import cores

_WINDOW = 128  # tasks a thread in one dask graph
_PATIENCE = 0.005  # seconds


def _boxed(work: Callable[[Item], Result], item: Item) -> list[Any]:
    # dask holds a graph's results until it ends, so each travels in a list that can be emptied.
    return [item, work(item)]


class _Daemons(futures.Executor):
    """Threads that are left behind when the run stops, and do not keep the process from ending."""

    def __init__(self, count: int) -> None:
        self._max_workers = count  # dask reads this
        self._waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for _ in range(count):
            threading.Thread(target=self._serve, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> futures.Future[Any]:
        future: futures.Future[Any] = futures.Future()
        self._waiting.put((future, partial(function, *args, **kwargs)))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for _ in range(self._max_workers):
            self._waiting.put(None)

    def _serve(self) -> None:
        for future, call in iter(self._waiting.get, None):
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)


class _Ahead(futures.Executor):
    """Threads that each have a further task waiting, so none idles while dask hands out the next."""

    def __init__(self, count: int) -> None:
        self._max_workers = 2 * count  # dask reads this
        self._pool = futures.ThreadPoolExecutor(count)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> futures.Future[Any]:
        return self._pool.submit(function, *args, **kwargs)


@functools.lru_cache(maxsize=4)
def _ahead(count: int, process: int) -> _Ahead:
    """The threads keep their working memory between runs. A forked process needs its own."""
    return _Ahead(count)


class Threads:
    shares_memory = True

    def __init__(
        self,
        count: int | None = None,
        patient: bool = False,
        frugal: bool = False,
        may_hang: bool = False,
        eager: bool = False,
    ) -> None:
        """If `patient`, tasks run in the calling thread until they have taken a few milliseconds.

        If `frugal`, few items are drawn ahead, since a result may show that later ones are not needed. If a
        task `may_hang`, none runs in the calling thread, which stays free for Ctrl-C. If `eager`, tasks are
        queued ahead, so one may still start after the run has stopped.
        """
        self.count = count or cores()
        self._may_hang, self._eager = may_hang, eager
        self._patience = _PATIENCE if patient else 0.0
        self._window = self.count * (2 if frugal else _WINDOW)

    def run(
        self, work: Callable[[Item], Result], items: Iterable[Item], done: Callable[[Item, Result], None]
    ) -> None:
        if self._may_hang:
            with _Daemons(self.count) as pool:
                self._run_windows(work, iter(items), done, pool)
            return
        remaining, until = iter(items), time.perf_counter() + self._patience
        while self.count == 1 or time.perf_counter() < until:
            if not (first := list(itertools.islice(remaining, 1))):
                return
            done(first[0], work(first[0]))
        self._run_windows(work, remaining, done, _ahead(self.count, os.getpid()) if self._eager else None)

    def _run_windows(
        self,
        work: Callable[[Item], Result],
        items: Iterator[Item],
        done: Callable[[Item, Result], None],
        pool: futures.Executor | None,
    ) -> None:
        def deliver(key: Any, box: list[Any], *state: Any) -> None:
            done(*box)
            box.clear()

        while window := list(itertools.islice(items, self._window)):
            if len(window) == 1 and not self._may_hang:
                done(window[0], work(window[0]))
                continue
            import dask.threaded

            # dask runs independent tasks in falling order of their keys.
            graph = {
                ("chunk", f"{len(window) - place:09}"): (partial(_boxed, work, item),)
                for place, item in enumerate(window)
            }
            callbacks = [(None, None, None, deliver, None)]
            dask.threaded.get(graph, list(graph), num_workers=self.count, pool=pool, callbacks=callbacks)
