"""The level of the tide between the rows of a table, whose first row holds times and second heights."""

import math

import numpy as np

from kernels._jit import kernel

NO_TIDE = 11


@kernel
def level_after(tide: np.ndarray, row: int, time: float, highs_and_lows: float) -> float:
    """The level at a time between `row` and the next: on a line, or on half a cosine from high to low."""
    share = (time - tide[0, row]) / (tide[0, row + 1] - tide[0, row])
    if highs_and_lows:
        share = (1 - math.cos(math.pi * share)) / 2
    return tide[1, row] + share * (tide[1, row + 1] - tide[1, row])


@kernel
def row_before(tide: np.ndarray, time: float) -> int:
    """The last row at or before `time`, but never the table's last."""
    low, high = 0, tide.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if tide[0, middle] <= time:
            low = middle
        else:
            high = middle
    return low


@kernel
def lowest_level(
    tide: np.ndarray, start: float, end: float, longest_step: float, highs_and_lows: float
) -> tuple[float, int]:
    """The lowest level from `start` to `end`, and a status. Nothing is extrapolated, and no gap is bridged.

    The level only rises or only falls between two rows, so it is lowest at an end or at a row.
    """
    if not tide[0, 0] <= start <= end <= tide[0, -1]:
        return math.nan, NO_TIDE
    row = row_before(tide, start)
    lowest = level_after(tide, row, start, highs_and_lows)
    while tide[0, row + 1] - tide[0, row] <= longest_step:
        if end <= tide[0, row + 1]:
            return min(lowest, level_after(tide, row, end, highs_and_lows)), 0
        row += 1
        lowest = min(lowest, tide[1, row])
    return math.nan, NO_TIDE
