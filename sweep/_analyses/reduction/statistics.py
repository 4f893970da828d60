"""Statistics of a chunk of points, and their combination.

A summary is a dict of arrays with an item for each cell. Its keys are `<output>.<statistic>`, and a few for
the status.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.reduction import folds
from sweep._analyses.reduction.folds import CODES, NOWHERE
from sweep._engine.calculation import Fold
from sweep._engine.job import Arrays

Ints = NDArray[np.int64]

_SIGNS = {"min": -1.0, "max": 1.0}
_Loop = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 4)


class Totals:
    """The totals of one chunk, and the `folds` that fill them from the values of each name."""

    def __init__(
        self,
        cells: int,
        by_rows: bool,
        outputs: Sequence[str],
        stats: Collection[str],
        flags: Any,
    ) -> None:
        self._cells, self._by_rows, self._flags = cells, by_rows, flags
        self._arrays: Arrays = {}
        self.folds: list[tuple[str, Fold]] = []
        for name in outputs:
            for stat, sign in _SIGNS.items():
                if stat in stats:
                    starts = {f"{name}.{stat}": -np.inf, f"{name}.{stat}_at": NOWHERE}
                    self._add(name, folds.extreme(sign, by_rows), starts)
            if {"mean", "std", "count"} & set(stats):
                starts = {f"{name}.count": 0, f"{name}.sum": 0.0, f"{name}.squares": 0.0}
                self._add(name, folds.sums("std" in stats, by_rows), starts)
                if "std" not in stats:
                    del self._arrays[f"{name}.squares"]
        self._add("status", folds.marks(by_rows), {"failures": 0, "first_failure": NOWHERE})
        self._add("flags", folds.bits(flags, by_rows), {"flags": 0})

    def _add(self, name: str, address: int, starts: Mapping[str, float]) -> None:
        arrays = {key: np.full(self._cells, start) for key, start in starts.items()}
        self._arrays |= arrays
        self.folds.append((name, Fold(address, list(arrays.values()))))

    def fold_arrays(self, arrays: Arrays, holds: NDArray[np.bool_] | None) -> None:
        """Fill the totals from a chunk's stored values, and count where a condition `holds`."""
        for name, fold in self.folds:
            self._run(fold, arrays[name])
        if holds is not None:
            self._arrays["holds"], firsts = np.zeros((2, self._cells), np.int64)
            self._run(Fold(folds.marks(self._by_rows), [self._arrays["holds"], firsts]), holds)

    def _run(self, fold: Fold, values: NDArray[Any]) -> None:
        values, length = np.ascontiguousarray(values), values.size // self._cells
        n, rows = (length, self._cells) if self._by_rows else (self._cells, length)
        total_stride, place_stride = (8, 0) if self._by_rows else (0, 1)
        operands = np.array([*(each.ctypes.data for each in (*fold.totals, values)), 0])
        strides = np.array([*[total_stride] * len(fold.totals), n * values.itemsize, place_stride])
        _Loop(fold.address)(n, operands.ctypes.data, strides.ctypes.data, rows)

    def summary(self, place: Callable[[Ints], Ints]) -> Arrays:
        """`place` maps places in the chunk to places in the sweep."""
        found = dict(self._arrays)
        for key, values in self._arrays.items():
            if (sign := _SIGNS.get(key.rpartition(".")[2])) and "." in key:
                exists = found[f"{key}_at"] < NOWHERE
                found[key] = np.where(exists, sign * values, np.nan)
                found[f"{key}_at"] = place(np.where(exists, found[f"{key}_at"], 0))
        failed = found["failures"] > 0
        if failed.any():
            places, codes = np.divmod(np.where(failed, found["first_failure"], 0), CODES)
            found["first_failure"] = np.where(failed, place(places) * CODES + codes, NOWHERE)
        return found | {"flags": found["flags"].astype(self._flags)}


def join(earlier: Arrays, later: Arrays) -> Arrays:
    """One summary from two. Of equal extremes the one in the earliest place counts."""
    found: Arrays = {}
    with np.errstate(invalid="ignore", over="ignore"):  # an optional output may be infinite
        for key, first in earlier.items():
            second, (name, _, stat) = later[key], key.rpartition(".")
            if stat in _SIGNS:
                best = found[key] = (np.fmin if stat == "min" else np.fmax)(first, second)
                places = (
                    np.where(each[key] == best, each[f"{key}_at"], NOWHERE) for each in (earlier, later)
                )
                found[f"{key}_at"] = np.minimum(*places)
            elif stat == "squares":  # about each summary's own mean, so that a large mean costs no digits
                a, b = earlier[f"{name}.count"], later[f"{name}.count"]
                gap = later[f"{name}.sum"] / np.maximum(b, 1) - earlier[f"{name}.sum"] / np.maximum(a, 1)
                found[key] = first + second + gap**2 * (a / np.maximum(a + b, 1)) * b
            elif key == "first_failure":
                found[key] = np.minimum(first, second)
            elif key == "flags":
                found[key] = first | second
            elif not stat.endswith("_at"):
                found[key] = first + second
    return {key: np.asarray(values) for key, values in found.items()}
