"""The two ways to give `crossing.search` its margins: from machine code, or from any other evaluator."""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.limit import crossing
from sweep._analyses.limit.crossing import GROUP, MARGINS, MEMORY, ROW, WIDTHS, search
from sweep._analyses.limit.parts import Parts, split
from sweep._engine.calculation import Bound, with_slack
from sweep._engine.evaluator import Evaluator
from sweep._engine.job import TALLY, Arrays
from sweep._native.staging.driver import driver_address
from sweep._values.condition_steps import MARGIN

Floats = NDArray[np.float64]
Values = Mapping[str, Floats]


class Searched(NamedTuple):
    """The rows that `crossing.search` finds, and what follows from a value of the searched input."""

    found: Floats
    outputs: Callable[[Floats], Arrays]
    cause: Callable[[Floats], NDArray[np.uint8]]  # the status of the margin


class CompiledSearch:
    """What does not depend on the searched input is computed once for each case."""

    def __init__(self, margin: Evaluator, outputs: Evaluator, vary: str, varying: frozenset[str]) -> None:
        both = ((each.prepare(), tuple(each.keys)) for each in (margin, outputs))
        self._parts, self._outputs = (parts := split(*both, vary, varying)), outputs
        numbers = margin.fixed | outputs.fixed
        self._numbers = with_slack([numbers.get(key, math.nan) for key in parts.keys])
        self._varying = {place: key for place, key in enumerate(parts.keys) if key in varying}

        fixed, self._cases = (len(each.listing.results) for each in (parts.of_fixed, parts.of_case))
        self._given, self._first_case = with_slack([0.0] * (1 + fixed + self._cases)), 1 + fixed
        if fixed:
            parts.of_fixed.run(self._numbers, {}, (), [self._given[1 + place, ...] for place in range(fixed)])
        self._tiles: dict[int, _Tile] = {}

    def __call__(self, values: Values, shape: tuple[int, ...], scanned: Floats, refines: bool) -> Searched:
        parts, points = self._parts, math.prod(shape)
        columns = np.empty((self._cases, points))
        if self._cases:
            varying = {place: values[key] for place, key in self._varying.items()}
            parts.of_case.run(self._numbers, varying, shape, [column.reshape(shape) for column in columns])
        # Binding costs as much as a few thousand points, so each thread does it once.
        if (thread := threading.get_ident()) not in self._tiles:
            self._tiles[thread] = _Tile(parts, self._given, self._first_case)
        tile, found = self._tiles[thread], np.empty((4, points))
        needed, (scans, trials) = columns[: parts.needed], tile.calls(points)
        search(needed, tile.columns, tile.memory.ctypes.data, scans, trials, scanned, refines, found)

        def at(calculation: Any, value: Floats, out: Arrays) -> Arrays:
            given = {0: value.reshape(points), **dict(enumerate(columns, self._first_case))}
            results = [each.reshape(points) for each in out.values()]
            return out | {TALLY: calculation.run(self._given, given, (points,), results)}

        def cause(value: Floats) -> NDArray[np.uint8]:
            blank = self._outputs.blank(shape)
            return at(parts.cause, value, {name: blank[name] for name in ("status", "flags")})["status"]

        return Searched(found, lambda value: at(parts.outputs, value, self._outputs.blank(shape)), cause)


class _Tile:
    """One thread's working memory for a search, and the programs that work in it."""

    def __init__(self, parts: Parts, given: Floats, first_case: int) -> None:
        self.columns, self.memory = np.zeros((parts.needed, ROW)), np.zeros(MEMORY)
        self._margin, self._given, self._first_case = parts.margin, given, first_case
        self._bound: list[list[Bound]] = []

    def calls(self, points: int) -> list[NDArray[np.int64]]:
        """The calls that scan and those that try one value, for each width that `points` cases need."""
        for width in WIDTHS[len(self._bound) : crossing.narrowest(min(points, WIDTHS[-1])) + 1]:
            scan, trial = self.memory[:GROUP, None], self.memory[None, :width]
            self._bound.append([self._bind(scan, width), self._bind(trial, width)])
        return [
            np.array([(driver_address(), each.program, each.homes.ctypes.data) for each in kind])
            for kind in zip(*self._bound, strict=True)
        ]

    def _bind(self, tried: Floats, width: int) -> Bound:
        shape = len(tried), width
        margins = self.memory[MARGINS : MARGINS + math.prod(shape)].reshape(shape)
        varying = {0: tried, **dict(enumerate(self.columns[:, None, :width], self._first_case))}
        return self._margin.bind(self._given, varying, shape, [margins])


class GeneralSearch:
    """The search calls back for each round of margins. Only the cases that are still open are evaluated."""

    def __init__(self, margin: Any, outputs: Any, vary: str) -> None:
        self._margin, self._outputs, self._vary = margin, outputs, vary

    def __call__(self, values: Values, shape: tuple[int, ...], scanned: Floats, refines: bool) -> Searched:
        cases = {name: np.broadcast_to(value, shape).ravel() for name, value in values.items()}
        memory, found = np.zeros(MEMORY), np.empty((4, math.prod(shape)))
        errors: list[BaseException] = []

        def margins(who: NDArray[np.intp], tried: Floats) -> Floats:
            given = {name: value[None, who] for name, value in cases.items()} | {self._vary: tried}
            return self._margin.evaluate(given, (len(tried), len(who)))[MARGIN]

        @ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 3)
        def answer(scans: int, width: int, count: int) -> None:
            try:
                if not errors:
                    crossing.answer(memory, bool(scans), width, count, margins)
            except BaseException as error:  # It cannot pass through machine code.
                errors.append(error)
                memory[MARGINS:] = np.nan

        address = ctypes.cast(answer, ctypes.c_void_p).value
        scans, trials = (np.array([(address, kind, width) for width in WIDTHS]) for kind in (1, 0))
        search(found[:0], np.empty((0, ROW)), memory.ctypes.data, scans, trials, scanned, refines, found)
        if errors:
            raise errors[0]
        return Searched(
            found,
            lambda value: self._outputs.evaluate({**values, self._vary: value}, shape),
            lambda value: self._margin.evaluate({**values, self._vary: value}, shape)["status"],
        )
