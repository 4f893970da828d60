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
from sweep._native.primitives import choose, pointer

_NOT_FINITE = NOT_FINITE.value
_HEADER, _SINK = 7, 5


def _hidden(number: float, count: int) -> float:
    """`number`, in a form that the compiler cannot take for a constant.

    It turns a choice between a constant and an unchanged value into a masked store, or into a choice of
    bytes whose mask must first be packed. With AVX2 either takes several times as long as a plain blend.
    """
    return number * (count / count)


def _fault(value: float) -> int:
    """0 if `value` is finite. Unlike a comparison, this stays as wide as the value in a vector."""
    return np.float64(value * 0.0).view(np.int64) << 1  # type: ignore[return-value]


def _any_not_finite(values: Any, count: int) -> bool:
    found = 0
    for point in range(count):
        found |= _fault(values[point])
    return found != 0


def _blank(values: Any, status: Any, count: int, otherwise: float) -> bool:
    """Blank every point that has a status. Return whether any other is not finite."""
    one, found = _hidden(1.0, count), 0
    for point in range(count):
        value, answered = values[point] * one, status[point] == 0
        found |= _fault(choose(answered, value, 0.0))
        values[point] = choose(answered, value, otherwise)
    return found != 0


def _blank_some(values: Any, status: Any, count: int, otherwise: float, survives: int) -> bool:
    one, found = _hidden(1.0, count), 0
    for point in range(count):
        value, code = values[point] * one, status[point]
        found |= _fault(choose(code == 0, value, 0.0))
        kept = (survives >> np.int32(code if 0 < code < 63 else 63.0)) & 1 != 0
        values[point] = choose((code == 0) | (kept & (abs(value) < math.inf)), value, otherwise)
    return found != 0


def _any_status(status: Any, count: int) -> bool:
    found = 0
    for point in range(count):
        found |= np.float64(status[point]).view(np.int64)  # type: ignore[assignment]
    return found << 1 != 0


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
    seen, unknown = np.uint8(0), _hidden(_NOT_FINITE, count)
    for point in range(count):
        code = status[point]
        result[point] = np.int32(choose((code >= 0) & (code < _NOT_FINITE + 2), code, unknown))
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


def _write_flags(
    flags: Any, status: Any, failed: bool, result: Any, count: int, tally: Any, kind: Any
) -> None:
    none, seen = _hidden(0.0, count), kind(0)
    if failed:
        for point in range(count):
            result[point] = np.int32(choose((status[point] == 0) & (flags[point] > 0), flags[point], none))
    else:
        for point in range(count):
            result[point] = np.int32(choose(flags[point] > none, flags[point], none))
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
    # A tile in which every point has an answer needs neither blanking nor a count of its statuses.
    has_status = words[0] >= 0 and _any_status(pointer(current[words[0]], np.float64), count)
    faulty = False
    for sink in range(words[6]):
        at = _HEADER + sink * _SINK
        source, values = pointer(current[words[at]], np.float64), pointer(current[words[at + 1]], np.float64)
        if words[at] != words[at + 1]:
            for point in range(count):
                values[point] = source[point]
        if words[at + 2] and not has_status:
            faulty |= _any_not_finite(values, count)

    spare = pointer(scratch + words[5], np.float64)
    status = pointer(current[words[0]], np.float64) if words[0] >= 0 else spare
    if has_status:
        faulty = _blank_all(address, current, status, count, False)
    elif words[0] < 0 and faulty:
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

    # The results start as zeros, so where nothing fails the memory of `status` is never touched.
    failed = has_status or faulty
    if failed:
        _write_status(status, pointer(current[words[2]], np.uint8), count, tally)
    else:
        tally[0] += count
    if words[1] >= 0:
        flags = pointer(current[words[1]], np.float64)
        if words[4] == 2:
            _write_flags(
                flags, status, failed, pointer(current[words[3]], np.uint16), count, tally, np.uint16
            )
        else:
            _write_flags(
                flags, status, failed, pointer(current[words[3]], np.uint32), count, tally, np.uint32
            )
