"""The designs in one block of a result, with the cases that have no answer counted against them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import shape_of
from sweep._model.declare import Output
from sweep._result.no_answer import Floats
from sweep._result.result import Result
from sweep._result.scanning import spread
from sweep._values.conditions import Condition

Marks = NDArray[np.bool_]


class Piece:
    """`named` are the variables in the objectives and the condition."""

    def __init__(self, result: Result, region: Mapping[str, slice], named: Mapping[str, Output]) -> None:
        self.result, self.region, self.shape = result, region, shape_of(region)
        self.ranges = {name: self._range(name, output) for name, output in named.items()}

    def _range(self, name: str, output: Output) -> tuple[Floats, Floats]:
        """The least and the greatest that a variable may be. A word becomes its place among the choices."""
        if self.result[name].dtype.kind in "OUT":
            words = np.vectorize(str, otypes=[str])(spread(self.result[name], self.region))
            values = np.asarray(np.searchsorted(output.choices, words), np.float64)
        elif self.result.reader.alters(name):
            reading = self.result.reader.read(name, self.region)[...]
            return reading.low, reading.high
        else:
            values = np.asarray(spread(self.result[name], self.region), np.float64)
        return values, values

    def beside(self, name: str) -> NDArray[Any] | None:
        result = self.result
        fits = name in result and set(result.dims(name)) <= set(self.region)
        return spread(result[name], self.region) if fits else None

    @cached_property
    def never_reached(self) -> Marks:
        """Where a limit lies beyond the range searched."""
        codes = {code.name: code.value for code in self.result.codes("status")}
        return np.broadcast_to(self.beside("status") == codes.get("never_reached", -1), self.shape)

    @cached_property
    def answered(self) -> Marks:
        """Which designs may compete.

        One that stands for many cases needs an answer in all of them, unless it is judged on something that
        counts those without, such as a probability.
        """
        result, status = self.result, self.beside("status")
        failures, answers = self.beside("failures"), self.beside("answers")
        if failures is None or answers is None or (status is not None and not result.made_by.reduces):
            return np.ones(self.shape, bool) if status is None else (status == 0) | self.never_reached
        counting = (*result.made_by.shares, *result.made_by.bookkeeping)
        if any(
            name in counting or result.statistic(name)[1] in ("quantile", "count") for name in self.ranges
        ):
            return np.asarray(answers > 0)
        return np.asarray(failures == 0)

    def corners(self, condition: Condition) -> Iterator[dict[str, Floats]]:
        """The values of the condition's variables, at each combination of the ends of their ranges."""
        ranges = (self.ranges[name] for name in condition.names)
        ends = [(low,) if np.array_equal(low, high, equal_nan=True) else (low, high) for low, high in ranges]
        return (dict(zip(condition.names, corner, strict=True)) for corner in itertools.product(*ends))

    def meets(self, condition: Condition) -> Marks:
        """Where the condition holds, whatever the cases without an answer would have given."""
        found = np.ones(self.shape, bool)
        for corner in self.corners(condition):
            found &= condition.holds(corner)
        return found

    def margin(self, condition: Condition) -> Floats:
        """How far the condition is from failing, at the worst of those corners."""
        least = functools.reduce(np.minimum, map(condition.margin, self.corners(condition)))
        return np.broadcast_to(least, self.shape)

    def score(self, name: str, sign: float) -> Floats:
        """An objective at its worst, as a number of which less is better. It is NaN where it is unknown."""
        low, high = self.ranges[name]
        worst = high if sign > 0 else -low
        return np.where((low < high) & (np.isinf(worst) | self.never_reached), np.nan, worst)
