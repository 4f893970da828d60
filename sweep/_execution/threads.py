"""Tasks on this machine's cores, through dask's threaded scheduler."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from sweep._execution.executor import Item, Result
from sweep._machine import cores

_WINDOW = 128  # tasks a thread in one dask graph
_PATIENCE = 0.005  # seconds


def _boxed(work: Callable[[Item], Result], item: Item) -> list[Any]:
    # dask holds a graph's results until it ends, so each travels in a list that can be emptied.
    return [item, work(item)]


class Threads:
    shares_memory = True

    def __init__(self, count: int | None = None, patient: bool = False, frugal: bool = False) -> None:
        """If `patient`, tasks run in the calling thread until they have taken a few milliseconds.

        If `frugal`, few items are drawn ahead, since a result may show that later ones are not needed.
        """
        self.count = count or cores()
        self._patience = _PATIENCE if patient else 0.0
        self._window = self.count * (2 if frugal else _WINDOW)

    def run(
        self, work: Callable[[Item], Result], items: Iterable[Item], done: Callable[[Item, Result], None]
    ) -> None:
        def deliver(key: Any, box: list[Any], *state: Any) -> None:
            done(*box)
            box.clear()

        remaining, until = iter(items), time.perf_counter() + self._patience
        while self.count == 1 or time.perf_counter() < until:
            if not (first := list(itertools.islice(remaining, 1))):
                return
            done(first[0], work(first[0]))
        while window := list(itertools.islice(remaining, self._window)):
            if len(window) == 1:
                done(window[0], work(window[0]))
                continue
            import dask.threaded

            # dask runs independent tasks in falling order of their keys.
            graph = {
                ("chunk", f"{len(window) - place:09}"): (partial(_boxed, work, item),)
                for place, item in enumerate(window)
            }
            callbacks = [(None, None, None, deliver, None)]
            dask.threaded.get(graph, list(graph), num_workers=self.count, callbacks=callbacks)
