"""The compiled search for the first value at which a margin is above 0 or NaN, over a tile of points.

It scans `GROUP` values at a time, so that what depends on the searched input alone is computed once for the
tile. It then narrows each bracket by Chandrupatla's method ("A new hybrid quadratic/bisection algorithm for
finding the zero of a nonlinear function without using derivatives", as recalled), and bisects where the
margin jumps or ends. Points that have finished are dropped whenever the rest fit a narrower tile.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._native.compiled import compiled
from sweep._native.primitives import call_address, choose, pointer

WIDTHS = (16, 32, 64, 128, 192, 256, 384, 512)
TILE, GROUP = WIDTHS[-1], 8
ROW = TILE + 8  # floats; rows exactly 4 kB apart would evict each other from the cache

# The rows of the working memory. A bracket runs from NEWEST to OTHER, and OLDEST is the point last dropped
# from it; each has its margin in the row after. The scan keeps the last two margins of a group for the next.
_TRIAL, _OPEN, _WHO, _NEWEST, _AT_NEWEST, _OTHER, _AT_OTHER, _OLDEST, _AT_OLDEST = range(0, 9 * ROW, ROW)
_FIRST, _PLACES, MARGINS = range(9 * ROW, 12 * ROW, ROW)
_EVERY_ROW, _ROWS_OF_A_SCAN = -1, sum(1 << row // ROW for row in (_OPEN, _WHO, _AT_NEWEST, _AT_OLDEST))
MEMORY = MARGINS + GROUP * TILE

# The rows of the answer: the number of the first scanned value past the limit (one more than the last if
# none is), the values on either side of the limit, and the margin past it.
_NUMBER, _BEFORE, _PAST, _AT_PAST = range(4)

_TOLERANCE = 1e-9  # of the range or of the value, whichever is less
_BOLD_STEPS = 12  # after these, every other step is a bisection

Floats = NDArray[np.float64]


def narrowest(count: int) -> int:
    """The place of the narrowest of `WIDTHS` that holds `count` points."""
    place = 0
    while WIDTHS[place] < count:
        place += 1
    return place


def _evaluate(calls: Any, count: int) -> None:
    call = calls[narrowest(count)]
    call_address(call[0], call[1], call[2], count)


def answer(
    memory: Floats, scans: bool, width: int, count: int, margins: Callable[[NDArray[np.intp], Floats], Floats]
) -> None:
    """Do in Python what a call does. `margins(cases, values)` has a row for each row of `values`."""
    points = np.flatnonzero(memory[_OPEN : _OPEN + count])
    tried = memory[_TRIAL : _TRIAL + GROUP, None] if scans else memory[None, _TRIAL + points]
    found = memory[MARGINS : MARGINS + len(tried) * width].reshape(-1, width)
    found[:] = memory[_AT_NEWEST : _AT_NEWEST + width]
    found[:, points] = margins(memory[_WHO + points].astype(np.intp), tried.copy())


def _list(memory: int, row: int, count: int, low: float, high: float) -> int:
    """List in PLACES the points whose value in `row` is from `low` to `high`, and return how many."""
    state, places, listed = pointer(memory, np.float64), pointer(memory + 8 * _PLACES, np.int64), 0
    for point in range(count):
        places[listed] = point
        listed += (low <= state[row + point]) & (state[row + point] <= high)
    return listed


def _close_up(memory: int, rows: int, tile: Floats, count: int) -> None:
    """Keep only the `count` points in PLACES: in the tile, and in the `rows` of the memory, given as bits.

    What lies beyond them is stale, and harmless to compute.
    """
    places, own = pointer(memory + 8 * _PLACES, np.int64), _FIRST // ROW
    for row in range(own + len(tile)):
        if row >= own or rows >> row & 1:
            values = pointer(memory + 8 * row * ROW if row < own else tile[row - own].ctypes.data, np.float64)
            for point in range(count):
                values[point] = values[places[point]]


def _scan(memory: int, tile: Floats, calls: Any, scanned: Floats, count: int, found: Floats) -> None:
    """Fill in NUMBER and AT_PAST, with the margins of the two values before for now in BEFORE and PAST."""
    state, places = pointer(memory, np.float64), pointer(memory + 8 * _PLACES, np.int64)
    for point in range(count):
        state[_OPEN + point], state[_AT_NEWEST + point], state[_AT_OLDEST + point] = 1.0, np.nan, np.nan
        found[_NUMBER, int(state[_WHO + point])] = len(scanned)
    left = count
    for start in range(0, len(scanned), GROUP):
        for step in range(GROUP):
            state[_TRIAL + step] = scanned[min(start + step, len(scanned) - 1)]
        _evaluate(calls, count)
        width = WIDTHS[narrowest(count)]
        for point in range(count):
            first = float(GROUP)
            for step in range(GROUP - 1, -1, -1):
                first = choose(state[MARGINS + step * width + point] <= 0, first, float(step))
            state[_FIRST + point] = choose(state[_OPEN + point] > 0, first, float(GROUP))

        crossed = _list(memory, _FIRST, count, 0.0, GROUP - 1.0)
        for place in range(crossed):
            point = places[place]
            step, who = int(state[_FIRST + point]), np.uint64(state[_WHO + point])
            at = MARGINS + step * width + point
            found[_NUMBER, who], found[_AT_PAST, who] = start + step, state[at]
            found[_BEFORE, who] = state[at - width if step else _AT_NEWEST + point]
            earlier = _AT_NEWEST + point if step else _AT_OLDEST + point
            found[_PAST, who] = state[at - 2 * width if step > 1 else earlier]
            state[_OPEN + point] = 0.0
        left -= crossed
        if not left:
            return
        for point in range(count):
            state[_AT_NEWEST + point] = state[MARGINS + (GROUP - 1) * width + point]
            state[_AT_OLDEST + point] = state[MARGINS + (GROUP - 2) * width + point]
        if WIDTHS[narrowest(left)] < width:
            count = _list(memory, _OPEN, count, 1.0, 1.0)
            _close_up(memory, _ROWS_OF_A_SCAN, tile, count)


def _propose(state: Any, count: int, span: float, bold: bool) -> int:
    """Fill in TRIAL and OPEN, and return how many points are open."""
    left = 0
    for point in range(count):
        a, b, c = state[_NEWEST + point], state[_OTHER + point], state[_OLDEST + point]
        fa, fb, fc = state[_AT_NEWEST + point], state[_AT_OTHER + point], state[_AT_OLDEST + point]
        size = max(abs(a), abs(b))
        tolerance = max(_TOLERANCE * min(span, size), 1e-15 * max(span, size))
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        smooth = bold & (rise * rise < along) & ((1 - rise) * (1 - rise) < 1 - along)
        move = (
            fa * ((b - a) * fc * (fc - fa) - (c - a) * fb * (fb - fa)) / ((fb - fc) * (fb - fa) * (fc - fa))
        )
        length, toward = abs(b - a), choose(b > a, 1.0, -1.0)
        move = min(max(move * toward, 0.5 * tolerance), length - 0.5 * tolerance)
        move = choose(smooth & (move > 0), move, 0.5 * length)
        still_open = length > tolerance
        state[_TRIAL + point] = choose(still_open, a + toward * move, a)
        state[_OPEN + point] = choose(still_open, 1.0, 0.0)
        left += still_open
    return left


def _narrow(state: Any, count: int) -> None:
    """A finished point's trial is its NEWEST again, which changes neither end."""
    for point in range(count):
        a, b = state[_NEWEST + point], state[_OTHER + point]
        fa, fb, margin = state[_AT_NEWEST + point], state[_AT_OTHER + point], state[MARGINS + point]
        same = (margin <= 0) == (fa <= 0)
        state[_OLDEST + point], state[_AT_OLDEST + point] = choose(same, a, b), choose(same, fa, fb)
        state[_OTHER + point], state[_AT_OTHER + point] = choose(same, b, a), choose(same, fb, fa)
        state[_NEWEST + point], state[_AT_NEWEST + point] = state[_TRIAL + point], margin


def _refine(memory: int, tile: Floats, calls: Any, span: float, count: int, found: Floats) -> None:
    state, places, step = pointer(memory, np.float64), pointer(memory + 8 * _PLACES, np.int64), 0
    while count:
        left = _propose(state, count, span, step < _BOLD_STEPS or step % 2 == 1)
        if not left or WIDTHS[narrowest(left)] < WIDTHS[narrowest(count)]:
            for place in range(_list(memory, _OPEN, count, 0.0, 0.0)):
                point = places[place]
                before = _NEWEST if state[_AT_NEWEST + point] <= 0 else _OTHER
                past, who = _NEWEST + _OTHER - before, np.uint64(state[_WHO + point])
                found[_BEFORE, who], found[_PAST, who] = state[before + point], state[past + point]
                found[_AT_PAST, who] = state[past + ROW + point]
            count = _list(memory, _OPEN, count, 1.0, 1.0)
            _close_up(memory, _EVERY_ROW, tile, count)
        if count:
            _evaluate(calls, count)
            _narrow(state, count)
        step += 1


def _load(columns: Floats, tile: Floats, state: Any, first: int, count: int) -> None:
    for row in range(len(columns)):
        source, target = columns[row, first:], tile[row]
        for point in range(count):
            target[point] = source[point]
        for point in range(count, WIDTHS[narrowest(count)]):  # a model need not cope with made-up cases
            target[point] = source[0]
    for point in range(count):
        state[_WHO + point] = first + point


@compiled
def search(
    columns: Floats,
    tile: Floats,
    memory: int,
    scans: NDArray[np.int64],
    trials: NDArray[np.int64],
    scanned: Floats,
    refines: int,
    found: Floats,
) -> None:
    """Fill the four rows of `found` for each of the points in `columns`.

    `memory` is the address of `MEMORY` floats. `scans` and `trials` have a call for each width: a function's
    address and its first two arguments. The third is the number of points. A call reads the rows of `tile`
    and the start of the memory, and writes from `MARGINS` on.
    """
    state, last = pointer(memory, np.float64), len(scanned) - 1
    for first in range(0, found.shape[1], TILE):
        count = min(TILE, found.shape[1] - first)
        _load(columns, tile, state, first, count)
        _scan(memory, tile, scans, scanned, count, found)

        _load(columns, tile, state, first, count)
        for point in range(count):
            who = np.uint64(first + point)
            number = int(found[_NUMBER, who])
            before, past = scanned[max(number - 1, 0)], scanned[min(number, last)]
            state[_NEWEST + point], state[_AT_NEWEST + point] = before, found[_BEFORE, who]
            state[_OTHER + point], state[_AT_OTHER + point] = past, found[_AT_PAST, who]
            state[_OLDEST + point], state[_AT_OLDEST + point] = scanned[max(number - 2, 0)], found[_PAST, who]
            found[_BEFORE, who], found[_PAST, who] = before, past
        if refines:  # a point that has no bracket has `before` equal to `past`, and so is finished
            _refine(memory, tile, trials, abs(scanned[last] - scanned[0]), count, found)
