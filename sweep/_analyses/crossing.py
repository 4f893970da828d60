"""The compiled search for the first value at which a margin is above 0 or NaN, over a tile of points.

It scans `GROUP` values at a time, so that what depends on the searched input alone is computed once for the
tile. It then narrows each bracket by Chandrupatla's method ("A new hybrid quadratic/bisection algorithm for
finding the zero of a nonlinear function without using derivatives", as recalled), and bisects where the
margin jumps or ends. Points that have finished are dropped whenever the rest fit a narrower tile.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.driver import run_program
from sweep._native.helper import compiled
from sweep._native.primitives import choose, pointer

WIDTHS = (16, 32, 64, 128, 192, 256, 384, 512)
TILE, GROUP = WIDTHS[-1], 8

# Rows of a tile's state. While scanning, OTHER is before the crossing, NEWEST past it, and OLDEST the step
# before OTHER. DONE is then the number of the scanned value at NEWEST, or -1.
_TRIAL, _DONE, _WHO, _NEWEST, _AT_NEWEST, _OTHER, _AT_OTHER, _OLDEST, _AT_OLDEST = range(0, 9 * TILE, TILE)
STATE = 9

_TOLERANCE = 1e-9  # of the range or of the value, whichever is less
_BOLD_STEPS = 12  # after these, every other step is a bisection
_MOST_STEPS = 200

Floats = NDArray[np.float64]


def _fit(count: int) -> int:
    """The narrowest of `WIDTHS` that holds `count` points."""
    place = 0
    while WIDTHS[place] < count:
        place += 1
    return place


def _evaluate(calls: Any, place: int) -> None:
    run_program(calls[place, 0], calls[place, 1], calls[place, 2], calls[place, 3], calls[place, 4])


def _load(columns: Floats, tile: Floats, state: Any, count: int) -> int:
    """Fill the tile with the values of the points in WHO, padded with the first. Return its width."""
    width = WIDTHS[_fit(count)]
    for row in range(STATE):
        for point in range(count, width):
            state[row * TILE + point] = state[row * TILE]
    for row in range(len(columns)):
        source, target = columns[row], tile[row]
        for point in range(width):
            target[point] = source[np.uint32(state[_WHO + point])]
    return width


def _unfinished(state: Any, count: int) -> int:
    left = 0
    for point in range(count):
        left += state[_DONE + point] < 0
    return left


def _retire(state: Any, count: int, finished: Any, first: int) -> None:
    """Move the finished points to their own places in `finished`, and close up the rest."""
    left = 0
    for point in range(count):
        over = state[_DONE + point] >= 0
        target, place = (finished, int(state[_WHO + point]) - first) if over else (state, left)
        for row in range(STATE):
            target[row * TILE + place] = state[row * TILE + point]
        left += not over


def _observe(state: Any, margins: Any, width: int, number: float) -> None:
    for point in range(width):
        margin, seeking = margins[point], state[_DONE + point] < 0
        before, last = state[_AT_OTHER + point], state[_AT_NEWEST + point]
        state[_AT_OLDEST + point] = choose(seeking, before, state[_AT_OLDEST + point])
        state[_AT_OTHER + point] = choose(seeking, last, before)
        state[_AT_NEWEST + point] = choose(seeking, margin, last)
        state[_DONE + point] = choose(seeking & (not margin <= 0), number, state[_DONE + point])


def _propose(state: Any, width: int, span: float, bold: bool) -> None:
    for point in range(width):
        a, b, c = state[_NEWEST + point], state[_OTHER + point], state[_OLDEST + point]
        fa, fb, fc = state[_AT_NEWEST + point], state[_AT_OTHER + point], state[_AT_OLDEST + point]
        size = max(abs(a), abs(b))
        tolerance = max(_TOLERANCE * min(span, size), 1e-15 * max(span, size))
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        smooth = bold & (rise * rise < along) & ((1 - rise) * (1 - rise) < 1 - along)
        share = fa / (fb - fc) * (fc / (fb - fa) - (c - a) / (b - a) * fb / (fc - fa))
        least = 0.5 * tolerance / abs(b - a)
        share = min(max(share, least), 1 - least) if smooth else 0.5
        over = not least < 0.5
        state[_TRIAL + point] = a if over else a + share * (b - a)
        state[_DONE + point] = 0.0 if over else -1.0


def _narrow(state: Any, margins: Any, width: int) -> None:
    """A finished point's trial is its NEWEST again, which changes neither end."""
    for point in range(width):
        a, b = state[_NEWEST + point], state[_OTHER + point]
        fa, fb, margin = state[_AT_NEWEST + point], state[_AT_OTHER + point], margins[point]
        same = (margin <= 0) == (fa <= 0)
        state[_OLDEST + point], state[_AT_OLDEST + point] = choose(same, a, b), choose(same, fa, fb)
        state[_OTHER + point], state[_AT_OTHER + point] = choose(same, b, a), choose(same, fb, fa)
        state[_NEWEST + point], state[_AT_NEWEST + point] = state[_TRIAL + point], margin


def _scan(
    columns: Floats, tile: Floats, state: Any, margins: int, calls: Any, scanned: Floats, count: int
) -> None:
    finished, first = pointer(margins + 8 * TILE * GROUP, np.float64), int(state[_WHO])
    width = _load(columns, tile, state, count)
    for start in range(0, len(scanned), GROUP):
        for step in range(GROUP):
            state[_TRIAL + step] = scanned[min(start + step, len(scanned) - 1)]
        _evaluate(calls, _fit(width))
        for step in range(min(GROUP, len(scanned) - start)):
            _observe(state, pointer(margins + 8 * step * width, np.float64), width, start + step)
        left = _unfinished(state, count)
        if not left or WIDTHS[_fit(left)] < width:
            _retire(state, count, finished, first)
            if not left:
                return
            count = left
            width = _load(columns, tile, state, count)
    for point in range(count):  # past the last value, for those that never crossed
        if state[_DONE + point] < 0:
            state[_DONE + point] = len(scanned)
    _retire(state, count, finished, first)


def _refine(
    columns: Floats, tile: Floats, state: Any, margins: int, calls: Any, span: float, count: int, first: int
) -> None:
    finished = pointer(margins + 8 * TILE * GROUP, np.float64)
    width = _load(columns, tile, state, count)
    for step in range(_MOST_STEPS):
        _propose(state, width, span, step < _BOLD_STEPS or step % 2 == 1)
        left = _unfinished(state, count)
        if not left or WIDTHS[_fit(left)] < width:
            _retire(state, count, finished, first)
            if not left:
                return
            count = left
            width = _load(columns, tile, state, count)
        _evaluate(calls, _fit(width))
        _narrow(state, pointer(margins, np.float64), width)
    raise RuntimeError  # bisection alone would have finished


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
    """For each column, fill `found` with the number of the first scanned value that is past the limit (one
    more than the last if none is), the values on either side of the limit, and the margin past it.

    `scans` and `trials` are the bound programs for each width, which read `tile` and the first row of the
    state. `memory` is the address of rows of `TILE` floats: the state, `GROUP` of margins, and a state more.
    """
    state, margins = pointer(memory, np.float64), memory + 8 * TILE * STATE
    finished = pointer(margins + 8 * TILE * GROUP, np.float64)
    for first in range(0, found.shape[1], TILE):
        count = min(TILE, found.shape[1] - first)
        for point in range(count):
            state[_WHO + point], state[_DONE + point] = first + point, -1.0
            state[_AT_NEWEST + point] = state[_AT_OTHER + point] = np.nan
        _scan(columns, tile, state, margins, scans, scanned, count)

        bracketed = 0
        for point in range(count):
            number = int(finished[_DONE + point])
            found[0, first + point] = number
            before, past = scanned[max(number - 1, 0)], scanned[min(number, len(scanned) - 1)]
            finished[_OTHER + point], finished[_NEWEST + point] = before, past
            if refines and 0 < number < len(scanned):  # the method wants NEWEST between the other two
                state[_WHO + bracketed], state[_OLDEST + bracketed] = (
                    first + point,
                    scanned[max(number - 2, 0)],
                )
                state[_NEWEST + bracketed], state[_AT_NEWEST + bracketed] = (
                    before,
                    finished[_AT_OTHER + point],
                )
                state[_OTHER + bracketed], state[_AT_OTHER + bracketed] = past, finished[_AT_NEWEST + point]
                state[_AT_OLDEST + bracketed] = finished[_AT_OLDEST + point]
                bracketed += 1
        if bracketed:
            _refine(columns, tile, state, margins, trials, abs(scanned[-1] - scanned[0]), bracketed, first)

        for point in range(count):
            before, past = (_NEWEST, _OTHER) if finished[_AT_NEWEST + point] <= 0 else (_OTHER, _NEWEST)
            found[1, first + point], found[2, first + point] = (
                finished[before + point],
                finished[past + point],
            )
            found[3, first + point] = finished[past + TILE + point]
