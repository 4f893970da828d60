"""The compiled loop that walks a program: stage by stage, tile by tile, step by step.

It is compiled once for all models and shapes. A program is int64 words: the number of stages, then for each
its length and

    header   axes, slots, calls, points a tile, points of a row's last tile, state, words of calls, of finish
    counts   tiles along each axis
    slots    mode, buffer, home, run, first of its starts, then its step in bytes along each axis
    calls    loop, operands, shapes, then the operands' slots and the shapes
    finish   see `finish`; empty but for the last stage
    starts   where each run of a spread slot begins in its array

`state` and `buffer` are offsets in scratch memory.
"""

from typing import Any

import numpy as np

from sweep._engine.finish import finish
from sweep._native.compiled import compiled
from sweep._native.primitives import call_loop, pointer, store_eight

# A slot's values for a tile: in a buffer, in place in their array, or spread from it into a buffer by
# repeating one value over each run or by copying each run.
LOCAL, DIRECT, REPEAT, COPY = range(4)

_HEADER, _SLOT = 8, 5


def _spread(mode: int, source: Any, buffer: int, count: int, run: int, starts: Any) -> None:
    target = pointer(buffer, np.float64)
    if mode == REPEAT:
        # Whole vectors, aligned but for a run's first. What spills over is overwritten by the next run.
        index, here, end = 0, buffer, buffer + 8 * count
        while here < end:
            value, stop = source[starts[index]], min(here + 8 * run, end)
            store_eight(here, value)
            here = (here + 64) & -64
            while here < stop:
                store_eight(here, value)
                here += 64
            index, here = index + 1, stop
    elif run == 1:
        for index in range(count):
            target[index] = source[starts[index]]
    else:
        for index in range((count + run - 1) // run):
            start, first = starts[index], index * run
            for point in range(min(run, count - first)):
                target[first + point] = source[start + point]


def _stage(address: int, homes: Any, loops: Any, scratch: int, tally: Any) -> None:
    words = pointer(address, np.int64)
    axes, slots, calls, full, last = words[0], words[1], words[2], words[3], words[4]
    first_slot, slot_size = _HEADER + axes, _SLOT + axes
    first_call = first_slot + slots * slot_size
    first_finish = first_call + words[6]
    first_start = first_finish + words[7]

    state = scratch + words[5]
    current = pointer(state, np.int64)  # where each slot's values for this tile are
    position = pointer(state + 8 * slots, np.int64)  # where the tile begins in each slot's array
    spread_from = pointer(state + 16 * slots, np.int64)  # what a buffer holds already, and how much of it
    spread_count = pointer(state + 24 * slots, np.int64)
    index = pointer(state + 32 * slots, np.int64)
    operands_address = state + 32 * slots + 8 * axes
    operands = pointer(operands_address, np.int64)

    tiles = 1
    for axis in range(axes):
        index[axis] = 0
        tiles *= words[_HEADER + axis]
    for slot in range(slots):
        at = first_slot + slot * slot_size
        current[slot] = scratch + words[at + 1]
        position[slot] = homes[words[at + 2]]
        spread_from[slot] = 0

    for _ in range(tiles):
        count = last if index[axes - 1] == words[_HEADER + axes - 1] - 1 else full
        for slot in range(slots):
            at = first_slot + slot * slot_size
            mode, here = words[at], position[slot]
            if mode == DIRECT:
                current[slot] = here
            elif mode != LOCAL and (here != spread_from[slot] or count > spread_count[slot]):
                starts = pointer(address + 8 * (first_start + words[at + 4]), np.int64)
                _spread(mode, pointer(here, np.float64), current[slot], count, words[at + 3], starts)
                spread_from[slot], spread_count[slot] = here, count

        at = first_call
        for _ in range(calls):
            width = words[at + 1]
            for operand in range(width):
                operands[operand] = current[words[at + 3 + operand]]
            call_loop(loops[words[at]], count, operands_address, address + 8 * (at + 3 + width))
            at += 3 + width + words[at + 2]
        if words[7]:
            finish(address + 8 * first_finish, current, count, scratch, tally)

        for axis in range(axes - 1, -1, -1):  # to the next tile, as an odometer turns
            turned = index[axis] + 1 == words[_HEADER + axis]
            move = -index[axis] if turned else 1
            index[axis] += move
            for slot in range(slots):
                position[slot] += move * words[first_slot + slot * slot_size + _SLOT + axis]
            if not turned:
                break


@compiled
def run_program(program: int, homes: int, loops: int, scratch: int, tally: int) -> None:
    """Each argument is an address."""
    at = program + 8
    for _ in range(pointer(program, np.int64)[0]):
        _stage(at + 8, pointer(homes, np.int64), pointer(loops, np.int64), scratch, pointer(tally, np.int64))
        at += 8 * (1 + pointer(at, np.int64)[0])
