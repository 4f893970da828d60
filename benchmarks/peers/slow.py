"""A function that works for 10 ms a point. It imports little, as a worker must load it."""

import math
import time


def ten_milliseconds(x: float) -> float:
    until = time.thread_time() + 0.01
    while time.thread_time() < until:
        math.fsum(range(200))
    return 2 * x
