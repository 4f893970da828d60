"""Timing side by side."""

import gc
import time
from collections.abc import Callable, Mapping

from benchmarks.sizes import tiny

_ROUNDS, _SECONDS = 7, 0.3


def side_by_side(calls: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Each call's least time in seconds, already warm.

    The calls take turns, so that a slow spell of the machine falls on all of them. One that takes seconds is
    repeated less.
    """
    best = dict.fromkeys(calls, float("inf"))
    for turn in range(1 if tiny() else _ROUNDS):
        for name, call in calls.items():
            if turn >= (1 if best[name] > 5 else 3) and best[name] > 1:
                continue
            if not tiny():
                gc.collect()
            until = time.perf_counter() + (0 if tiny() else _SECONDS)
            while True:
                start = time.perf_counter()
                call()
                best[name] = min(best[name], (end := time.perf_counter()) - start)
                if end >= until:
                    break
    return best
