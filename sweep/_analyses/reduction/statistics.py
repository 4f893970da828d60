"""Statistics of a chunk of points, and their combination.

The compiled loops take a 2-D array and deal each row out to as many lanes as their results have columns:
item n goes to lane n % lanes, in turn n // lanes. Lanes are independent, so the loops vectorise.

A summary is a dict of arrays of one shape. Its keys are `<output>.<statistic>`, and a few for the status.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.job import Arrays
from sweep._engine.tally import FIRST_FLAG
from sweep._native.compiled import compiled

NOWHERE = 2**62  # the place of what does not exist
CODES = FIRST_FLAG  # `first_failure` is a place times this, plus a status

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@compiled
def _least(values: Floats, sign: float, best: Floats, turns: Ints) -> None:
    for row in range(len(values)):
        least, when = best[row], turns[row]
        for turn, start in enumerate(range(0, values.shape[1], len(least))):
            items = values[row, start : start + len(least)]
            # A new extreme soon becomes rare, and looking for one is quicker than storing.
            found = 0
            for lane in range(len(items)):
                value = sign * items[lane]
                found |= 1 if (not value >= least[lane]) & (value == value) else 0
            for lane in range(len(items) if found else 0):
                value = sign * items[lane]
                better = -np.int64((not value >= least[lane]) & (value == value))
                when[lane] += (turn - when[lane]) & better
                least[lane] = np.fmin(least[lane], value)


@compiled
def _sums(values: Floats, counts: Ints, totals: Floats) -> None:
    for row in range(len(values)):
        count, total = counts[row], totals[row]
        for start in range(0, values.shape[1], len(count)):
            items = values[row, start : start + len(count)]
            for lane in range(len(items)):
                exists = items[lane] == items[lane]
                count[lane] += exists
                total[lane] += items[lane] if exists else 0.0


@compiled
def _squares(values: Floats, means: Floats, totals: Floats) -> None:
    for row in range(len(values)):
        mean, total = means[row], totals[row]
        for start in range(0, values.shape[1], len(mean)):
            items = values[row, start : start + len(mean)]
            for lane in range(len(items)):
                total[lane] += (items[lane] - mean[lane]) ** 2 if items[lane] == items[lane] else 0.0


@compiled
def _marked(marks: NDArray[np.uint8], counts: NDArray[np.int32], firsts: NDArray[np.int32]) -> None:
    for row in range(len(marks)):
        count, first = counts[row], firsts[row]
        for turn, start in enumerate(range(0, marks.shape[1], len(count))):
            items = marks[row, start : start + len(count)]
            for lane in range(len(items)):
                key = np.int32(turn * CODES + items[lane] if items[lane] else 2**31 - 1)
                count[lane] += np.int32(items[lane] != 0)
                first[lane] = min(first[lane], key)


class Lanes:
    """Summarises arrays of `rows` rows into `lanes` lanes each. `place` maps turns to places in the sweep."""

    def __init__(self, rows: int, lanes: int, place: Callable[[Ints], Ints]) -> None:
        self._shape, self._place = (rows, lanes), place

    def output(self, name: str, values: Floats, stats: Collection[str]) -> Arrays:
        values = values.reshape(self._shape[0], -1)
        found: Arrays = {}
        for stat, sign in (("min", 1.0), ("max", -1.0)):
            if stat in stats:
                best, turns = np.full(self._shape, np.nan), np.zeros(self._shape, np.int64)
                _least(values, sign, best, turns)
                found |= {stat: sign * best, f"{stat}_at": self._place(turns)}
        if {"mean", "std", "count"} & set(stats):
            found |= {"count": np.zeros(self._shape, np.int64), "sum": np.zeros(self._shape)}
            _sums(values, found["count"], found["sum"])
        if "std" in stats:
            found["squares"] = np.zeros(self._shape)
            _squares(values, found["sum"] / np.maximum(found["count"], 1), found["squares"])
        return {f"{name}.{stat}": array for stat, array in found.items()}

    def marked(self, marks: NDArray[Any] | None) -> tuple[Ints, Ints]:
        """How many marks are not 0, and the first such as `first_failure` has it. None stands for zeros."""
        if marks is None:
            return np.zeros(self._shape, np.int64), np.full(self._shape, NOWHERE)
        counts, firsts = np.zeros(self._shape, np.int32), np.full(self._shape, 2**31 - 1, np.int32)
        _marked(marks.view(np.uint8).reshape(self._shape[0], -1), counts, firsts)
        turns, codes = np.divmod(np.where(counts > 0, firsts, 0).astype(np.int64), CODES)
        return counts.astype(np.int64), np.where(counts > 0, self._place(turns) * CODES + codes, NOWHERE)


def combine(summaries: Mapping[str, NDArray[Any]], axis: int) -> Arrays:
    """One summary from those along `axis`. Of equal extremes the one in the earliest place counts."""
    found: Arrays = {}
    with np.errstate(invalid="ignore", over="ignore"):  # an optional output may be infinite
        for key, values in summaries.items():
            name, _, stat = key.rpartition(".")
            if stat in ("min", "max"):
                best = (np.fmin if stat == "min" else np.fmax).reduce(values, axis, keepdims=True)
                found[key] = best.squeeze(axis)
                found[f"{key}_at"] = np.where(values == best, summaries[f"{key}_at"], NOWHERE).min(axis)
            elif stat == "squares":  # about each summary's own mean, so that a large mean costs no digits
                counts, sums = summaries[f"{name}.count"], summaries[f"{name}.sum"]
                mean = sums.sum(axis, keepdims=True) / np.maximum(counts.sum(axis, keepdims=True), 1)
                found[key] = (values + counts * (sums / np.maximum(counts, 1) - mean) ** 2).sum(axis)
            elif key == "first_failure":
                found[key] = values.min(axis)
            elif key == "flags":
                found[key] = np.bitwise_or.reduce(values, axis)
            elif not stat.endswith("_at"):
                found[key] = values.sum(axis)
    return {key: np.asarray(values) for key, values in found.items()}


def join(earlier: Arrays, later: Arrays) -> Arrays:
    return combine({key: np.stack([values, later[key]]) for key, values in earlier.items()}, 0)
