"""Counts of points by status and by flag, as one array that adds up over chunks."""

from __future__ import annotations

import functools
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._model.declare import (
    MISSING_INPUT,
    NEVER_REACHED,
    NOT_FINITE,
    OK,
    OUT_OF_BOUNDS,
    PAST_AT_START,
    Code,
    Model,
)

FIRST_FLAG = 64  # the counts of statuses come before this place, and those of the flags' bits from it

Tally = NDArray[np.int64]


def statuses(model: Model) -> Sequence[Code]:
    return (OK, *model.statuses, MISSING_INPUT, NOT_FINITE, OUT_OF_BOUNDS)


def empty() -> Tally:
    return np.zeros(FIRST_FLAG + 32, np.int64)


def count(status: NDArray[Any], flags: NDArray[Any]) -> Tally:
    tally = empty()
    tally[:FIRST_FLAG] = np.bincount(status.ravel(), minlength=FIRST_FLAG)
    seen = int(np.bitwise_or.reduce(flags, axis=None))
    for bit in range(seen.bit_length()):
        if seen >> bit & 1:
            tally[FIRST_FLAG + bit] = np.count_nonzero(flags & (1 << bit))
    return tally


@functools.lru_cache(maxsize=64)
def _places(model: Model) -> dict[str, dict[str, int]]:
    """The place of each count by its name. A code that the model does not declare is counted too."""
    codes = {code.value: code.name for code in (*statuses(model), NEVER_REACHED, PAST_AT_START)}
    bits = {code.value.bit_length() - 1: code.name for code in model.flags}
    return {
        "status": {codes.get(value, f"status_{value}"): value for value in range(FIRST_FLAG)},
        "flags": {bits.get(bit, f"flag_{1 << bit}"): FIRST_FLAG + bit for bit in range(32)},
    }


def as_attr(tally: Tally, model: Model) -> str:
    numbers = tally.tolist()
    counts = {
        kind: {name: numbers[place] for name, place in places.items() if numbers[place]}
        for kind, places in _places(model).items()
    }
    return json.dumps({"points": int(tally[:FIRST_FLAG].sum()), **counts})


def from_attr(text: str, model: Model) -> Tally:
    tally, counts = empty(), json.loads(text)
    for kind, places in _places(model).items():
        for name, number in counts[kind].items():
            tally[places[name]] = number
    return tally


def summary(text: str) -> str:
    """One line on the points that have no answer or carry a caution; empty if there are none."""
    counts = json.loads(text)
    failed = {name: number for name, number in counts["status"].items() if name != OK.name}
    parts = [
        f"{heading}: " + ", ".join(f"{name} {number:,}" for name, number in numbers.items())
        for heading, numbers in (("no answer", failed), ("cautions", counts["flags"]))
        if numbers
    ]
    return f"Of {counts['points']:,} points, {'; '.join(parts)}." if parts else ""
