"""The job behind `limit`."""

from __future__ import annotations

import bisect
import math
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.limit.crossing import GROUP, MARGINS, MEMORY, ROW, TILE, WIDTHS, search
from sweep._analyses.limit.search_plans import ANSWERED, split
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.evaluator import Call, Evaluator
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._model.declare import MISSING_INPUT, NEVER_REACHED, OUT_OF_BOUNDS, PAST_AT_START, Code

OUTCOMES = (
    Code(0, "found", "the condition first holds at the limit"),
    Code(1, NEVER_REACHED.name, NEVER_REACHED.description),
    Code(2, PAST_AT_START.name, PAST_AT_START.description),
    Code(3, "no_answer", "the answers end at the limit, before the condition holds"),
)
_FOUND, _NEVER, _AT_START, _NO_ANSWER = (code.value for code in OUTCOMES)

Floats = NDArray[np.float64]


@dataclass(eq=False)
class LimitJob(Job):
    problem: Problem
    schema: Schema
    blocks: Blocks
    margin: Problem  # the same inputs, with the condition's margin as the only output
    scanned: Floats
    refines: bool

    def __post_init__(self) -> None:
        self.points = math.prod(self.problem.sizes.values())
        self._bound: dict[int, _Bound] = {}
        (self._vary,), whole = self.problem.free, self.margin.evaluator
        varying = {name for name, array in self.problem.arrays.items() if array.dims}
        leaves = tuple(
            leaf for leaf, key in zip(whole.plan.leaves, whole.keys, strict=True) if key in varying
        )
        plans = split(whole.plan, self.problem.evaluator.plan, self._vary, leaves)
        self._once, self._each, self._last = (Evaluator(self.problem, plan=plan) for plan in plans)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_bound": {}}

    def prepare(self) -> None:
        for evaluator in (self._once, self._each, self._last, self.margin.evaluator):
            evaluator.prepare()

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        shape, values = shape_of(region), self.problem.take(region)
        names = [sink.name for sink in self._once.plan.sinks]
        columns = np.empty((len(names), *shape))
        rows = {name: columns[row, ...] for row, name in enumerate(names)}
        if names:
            self._once.evaluate(values, shape, self._once.blank(shape, rows))
        found = self._search(names, columns.reshape(len(names), math.prod(shape)))
        number, before, past, margin = (row.reshape(shape) for row in found)

        never, at_start = number == len(self.scanned), number == 0
        ends, absent = np.isnan(margin) & ~never, never | at_start
        limit = np.where(ends, before, past)
        arrays = self._last.evaluate(rows | values | {self._vary: limit}, shape)
        cause = np.zeros(shape, np.uint8)
        if ends.any():
            cause[ends] = self.margin.evaluator.evaluate(values | {self._vary: past}, shape)["status"][ends]
        outcome = np.where(ends, np.uint8(_NO_ANSWER), np.uint8(_FOUND))
        if absent.any():
            outcome[never], outcome[at_start] = _NEVER, _AT_START
            for each in (limit, *(arrays[name] for name in self.problem.outputs)):
                each[absent] = np.nan
            status, unusable = arrays["status"], np.isin(cause, (MISSING_INPUT.value, OUT_OF_BOUNDS.value))
            status[never], status[at_start] = NEVER_REACHED.value, PAST_AT_START.value
            status[unusable], arrays["flags"][absent] = cause[unusable], 0
            arrays[TALLY] = tally.count(status, arrays["flags"])
        return arrays | {f"{self._vary}_limit": limit, "outcome": outcome, "cause": cause}

    def _search(self, names: list[str], columns: Floats) -> Floats:
        # Binding costs as much as a few thousand points, so each thread does it once.
        if (thread := threading.get_ident()) not in self._bound:
            self._bound[thread] = _Bound(self._each, self._vary, names)
        bound, found = self._bound[thread], np.zeros((4, columns.shape[1]))
        scans, trials = bound.tables(columns.shape[1])
        search(
            columns, bound.tile, bound.memory.ctypes.data, scans, trials, self.scanned, self.refines, found
        )
        return found


class _Bound:
    """One thread's working memory for `search`, and the programs that work in it."""

    def __init__(self, evaluator: Evaluator, vary: str, names: list[str]) -> None:
        self.tile, self.memory = np.ones((len(names), ROW)), np.ones(MEMORY)
        key = dict(zip(evaluator.plan.leaves, evaluator.keys, strict=True))
        self._evaluator, self._vary, self._keys = evaluator, vary, [key[name] for name in names]
        self._out = evaluator.blank((GROUP * TILE,), {ANSWERED: self.memory[MARGINS:]})
        self._calls: list[tuple[Call, Call]] = []

    def tables(self, points: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The addresses of the programs that scan and that try one value, for each width up to `points`."""
        while len(self._calls) <= bisect.bisect_left(WIDTHS, min(points, TILE)):
            width = WIDTHS[len(self._calls)]
            scan, trial = self.memory[:GROUP, None], self.memory[None, :width]
            self._calls.append((self._bind(scan, width), self._bind(trial, width)))
        scans, trials = (np.array([pair[kind].addresses for pair in self._calls]) for kind in (0, 1))
        return scans, trials

    def _bind(self, tried: Floats, width: int) -> Call:
        shape = len(tried), width
        out = {name: each[: math.prod(shape)].reshape(shape) for name, each in self._out.items()}
        values = {key: self.tile[row, None, :width] for row, key in enumerate(self._keys)}
        return self._evaluator.bind(values | {self._vary: tried}, shape, out)
