"""The last pass over a tile: blank what has no answer, write `status` and `flags`, and count both.

Compiled as part of `driver`. Its words are the slots of the status and the flags as floats (-1 if the plan
has none), the slots of their results, a flag's size in bytes, a spare buffer, the number of outputs, and for
each of these: its slot, its result's slot, whether it must be finite, the statuses that it survives, and the
float that replaces it.
"""

import math
from typing import Any

import numpy as np

from sweep._engine.tally import FIRST_FLAG
from sweep._model.declare import NOT_FINITE
from sweep._native.primitives import pointer

_NOT_FINITE = NOT_FINITE.value
_HEADER, _SINK = 7, 5


def _any_not_finite(values: Any, count: int) -> bool:
    found = 0
    for point in range(count):
        found |= 0 if abs(values[point]) < math.inf else 1
    return found != 0


def _blank(values: Any, status: Any, count: int, otherwise: float) -> bool:
    """Blank every point that has a status. Return whether any other is not finite."""
    found = 0
    for point in range(count):
        value, answered = values[point], status[point] == 0
        found |= 1 if answered & (not abs(value) < math.inf) else 0
        values[point] = value if answered else otherwise
    return found != 0


def _blank_some(values: Any, status: Any, count: int, otherwise: float, survives: int) -> bool:
    found = 0
    for point in range(count):
        value, code = values[point], status[point]
        finite = abs(value) < math.inf
        found |= 1 if (code == 0) & (not finite) else 0
        kept = (survives >> np.int32(code if 0 < code < 63 else 63.0)) & 1 != 0
        values[point] = value if (code == 0) | (kept & finite) else otherwise
    return found != 0


def _blank_all(address: int, current: Any, status: Any, count: int, marked: bool) -> bool:
    words, found = pointer(address, np.int64), False
    for sink in range(words[6]):
        at = _HEADER + sink * _SINK
        values, survives = pointer(current[words[at + 1]], np.float64), words[at + 3]
        otherwise = pointer(address, np.float64)[at + 4]
        if marked or survives & ~(1 << _NOT_FINITE):
            found |= _blank_some(values, status, count, otherwise, survives) & (words[at + 2] != 0)
        else:
            found |= _blank(values, status, count, otherwise) & (words[at + 2] != 0)
    return found


def _write_status(status: Any, result: Any, count: int, tally: Any) -> None:
    seen = np.uint8(0)
    for point in range(count):
        code = status[point]
        result[point] = np.int32(code if (code >= 0) & (code < _NOT_FINITE + 2) else float(_NOT_FINITE))
    for point in range(count):
        seen = np.uint8(seen | result[point])
    tally[0] += count
    if seen > 7:
        for point in range(count):
            tally[result[point]] += 1
        tally[0] -= count
        return
    for value in range(1, seen + 1):
        number, wanted = np.uint16(0), np.uint8(value)
        for point in range(count):
            number = np.uint16(number + (result[point] == wanted))
        tally[value] += number
        tally[0] -= number


def _write_flags(flags: Any, status: Any, result: Any, count: int, tally: Any, kind: Any) -> None:
    for point in range(count):
        bits = flags[point]
        result[point] = np.int32(bits if (status[point] == 0) & (bits > 0) else 0.0)
    seen = kind(0)
    for point in range(count):
        seen = kind(seen | result[point])
    bit = 0
    while seen >> bit:
        if seen >> bit & 1:
            number, wanted = kind(0), kind(1 << bit)
            for point in range(count):
                number = kind(number + (kind(result[point] & wanted) != 0))
            tally[FIRST_FLAG + bit] += number
        bit += 1


def finish(address: int, current: Any, count: int, scratch: int, tally: Any) -> None:
    words = pointer(address, np.int64)
    has_status, faulty = words[0] >= 0, False
    for sink in range(words[6]):
        at = _HEADER + sink * _SINK
        source, values = pointer(current[words[at]], np.float64), pointer(current[words[at + 1]], np.float64)
        if words[at] != words[at + 1]:
            for point in range(count):
                values[point] = source[point]
        if words[at + 2] and not has_status:
            faulty |= _any_not_finite(values, count)

    spare = pointer(scratch + words[5], np.float64)
    status = pointer(current[words[0]], np.float64) if has_status else spare
    if has_status:
        faulty = _blank_all(address, current, status, count, False)
    elif faulty or words[1] >= 0:
        for point in range(count):
            spare[point] = 0.0
    if faulty:  # rare: an output is NaN or infinite although no step gave a status
        for point in range(count):
            spare[point] = status[point]
        status = spare
        for sink in range(words[6]):
            at = _HEADER + sink * _SINK
            values = pointer(current[words[at + 1]], np.float64)
            for point in range(count if words[at + 2] else 0):
                if status[point] == 0 and not abs(values[point]) < math.inf:
                    status[point] = _NOT_FINITE
        _blank_all(address, current, status, count, True)

    # The results start as zeros, so a model that cannot fail never touches the memory of these two.
    if has_status or faulty:
        _write_status(status, pointer(current[words[2]], np.uint8), count, tally)
    else:
        tally[0] += count
    if words[1] >= 0:
        flags = pointer(current[words[1]], np.float64)
        if words[4] == 2:
            _write_flags(flags, status, pointer(current[words[3]], np.uint16), count, tally, np.uint16)
        else:
            _write_flags(flags, status, pointer(current[words[3]], np.uint32), count, tally, np.uint32)
