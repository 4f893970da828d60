"""The job behind `limit`."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.crossing import GROUP, STATE, TILE, WIDTHS, search
from sweep._analyses.margin import MARGIN
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.evaluator import Call, Evaluator
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.plan import Plan
from sweep._engine.schema import Schema
from sweep._inputs.problem import Problem
from sweep._model.declare import MISSING_INPUT, NEVER_REACHED, OUT_OF_BOUNDS, PAST_AT_START, Code

OUTCOMES = (
    Code(0, "found", "the condition first holds at the limit"),
    Code(1, NEVER_REACHED.name, NEVER_REACHED.description),
    Code(2, PAST_AT_START.name, PAST_AT_START.description),
    Code(3, "no_answer", "the answers end at the limit, before the condition holds"),
)
_FOUND, _NEVER, _AT_START, _NO_ANSWER = (code.value for code in OUTCOMES)

Floats = NDArray[np.float64]

_split = functools.lru_cache(maxsize=64)(Plan.split)  # the same plans again find their programs ready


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
        (self._vary,), whole = self.problem.free, self.margin.evaluator
        varying = {name for name, array in self.problem.arrays.items() if array.dims}
        leaves = tuple(
            leaf for leaf, key in zip(whole.plan.leaves, whole.keys, strict=True) if key in varying
        )
        self._once, self._each = (
            Evaluator(self.margin, plan=p) for p in _split(whole.plan, self._vary, leaves)
        )

    def prepare(self) -> None:
        for evaluator in (self.problem.evaluator, self._once, self._each):
            evaluator.prepare()

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        shape, values = shape_of(region), self.problem.take(region)
        names = [sink.name for sink in self._once.plan.sinks]
        columns = np.empty((len(names), *shape))
        if names:
            rows = {name: columns[row, ...] for row, name in enumerate(names)}
            self._once.evaluate(values, shape, self._once.blank(shape, rows))
        found = self._search(names, columns.reshape(len(names), math.prod(shape)))
        number, before, past, margin = (row.reshape(shape) for row in found)

        never, at_start = number == len(self.scanned), number == 0
        ends, absent = np.isnan(margin) & ~never, never | at_start
        limit = np.where(ends, before, past)
        arrays = self.problem.evaluator.evaluate(values | {self._vary: limit}, shape)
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
        tile, memory = np.empty((len(names), TILE)), np.zeros((2 * STATE + GROUP, TILE))
        key = dict(zip(self._each.plan.leaves, self._each.keys, strict=True))
        margins, spare = memory[STATE:].reshape(-1), self._each.blank((GROUP * TILE,), {MARGIN: memory})

        def bind(rows: int, width: int, trials: Floats) -> Call:
            out = {
                name: each[: rows * width].reshape(rows, width)
                for name, each in (spare | {MARGIN: margins}).items()
            }
            values = {key[name]: tile[row, None, :width] for row, name in enumerate(names)}
            return self._each.bind(values | {self._vary: trials}, (rows, width), out)

        widths = [
            width
            for narrower, width in zip((0, *WIDTHS), WIDTHS, strict=False)
            if narrower < columns.shape[1]
        ]
        scans = [bind(GROUP, width, memory[0, :GROUP, None]) for width in widths]
        trials = [bind(1, width, memory[0, None, :width]) for width in widths]
        found = np.empty((4, columns.shape[1]))
        tables = (np.array([call.addresses for call in calls]) for calls in (scans, trials))
        search(columns, tile, memory.ctypes.data, *tables, self.scanned, int(self.refines), found)
        return found
