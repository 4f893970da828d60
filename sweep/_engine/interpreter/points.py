"""The inputs of a problem at the points of a chunk: as keys for random numbers, and as errors show them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine.interpreter.notes import MOST_AT_A_PLACE, Fault, Notes
from sweep._engine.interpreter.returned import Floats
from sweep._engine.interpreter.seeding import Keys, mixed, text_key
from sweep._engine.job import DRAW

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

REPEAT = "repeat along "  # and a dimension: how often the same inputs have come before along it


class ProblemInputs:
    def __init__(self, problem: Problem) -> None:
        given = {*problem.arrays, *problem.free}
        self._declared = {each.name: each for each in problem.model.inputs if each.name in given}
        self.fixed = {name: float(array.data) for name, array in problem.arrays.items() if not array.dims}
        self._free, self._uncertain = set(problem.free), set(problem.uncertain)

    def keys(self, values: Mapping[str, Floats], seed: int, rank: int) -> Keys:
        """A key for each point, from its inputs alone. A searched input keeps its key along the search."""
        left_out = self._free if DRAW in values else self._free - self._uncertain
        names = [name for name in self._declared if name not in left_out]
        keys = mixed(np.full((1,) * rank, seed, np.uint64), np.uint64(0))
        for name in sorted(names):
            numbers = np.asarray(values[name] if name in values else self.fixed[name]) + 0.0  # -0 becomes 0
            bits: Any = np.where(np.isnan(numbers), np.nan, numbers).view(np.uint64)
            if words := self._declared[name].choices:  # A word's number depends on the other words.
                bits = np.array(list(map(text_key, words)))[np.nan_to_num(numbers).astype(np.intp)]
            keys = mixed(keys, bits)
        for name in sorted(values):
            if name == DRAW or name.startswith(REPEAT):
                keys = np.where(
                    values[name] == 0, keys, mixed(keys, np.asarray(values[name], float).view(np.uint64))
                )
        return keys

    def errors(
        self, faults: Mapping[int, Fault], shape: tuple[int, ...], values: Mapping[str, Floats]
    ) -> Notes:
        """`faults` are by a point's place in an array of `shape`. Each keeps the least point that has it."""
        places = np.unravel_index(list(faults), shape) if shape else ()
        columns = {}
        for name in self._declared:
            array = np.asarray(values[name] if name in values else self.fixed[name])
            index = tuple(np.minimum(at, size - 1) for at, size in zip(places, array.shape, strict=False))
            columns[name] = np.broadcast_to(array[index], len(faults))
        order = np.lexsort(
            [self._rank(name, columns[name]) for name in sorted(columns, reverse=True)] or [list(faults)]
        )
        notes, taken, listed = Notes(), Counter[str](), list(faults.values())
        for place in order.tolist():
            fault = listed[place]
            if fault not in notes.errors and taken[fault[1]] < MOST_AT_A_PLACE:
                taken[fault[1]] += 1
                given = {name: float(column[place]) for name, column in columns.items()}
                notes.errors[fault] = {n: self._shown(n, x) for n, x in given.items() if not math.isnan(x)}
        return notes

    def _rank(self, name: str, numbers: Floats) -> Any:
        words = self._declared[name].choices
        return np.argsort(np.argsort(words))[np.nan_to_num(numbers).astype(np.intp)] if words else numbers

    def _shown(self, name: str, number: float) -> Any:
        each = self._declared[name]
        if each.choices:
            return each.choices[int(number)]
        return bool(number) if each.boolean else number
