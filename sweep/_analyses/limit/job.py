"""The job behind `limit`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sweep._analyses.limit.searches import CompiledSearch, Floats, GeneralSearch
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.evaluator import Evaluator
from sweep._engine.interpreter.explaining import Explaining
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._model.declare import MISSING_INPUT, NEVER_REACHED, NOT_FINITE, OUT_OF_BOUNDS, PAST_AT_START, Code

OUTCOMES = (
    Code(0, "found", "the condition first holds at the limit"),
    Code(1, NEVER_REACHED.name, NEVER_REACHED.description),
    Code(2, PAST_AT_START.name, PAST_AT_START.description),
    Code(3, "no_answer", "the answers end at the limit, before the condition holds"),
)
_FOUND, _NEVER, _AT_START, _NO_ANSWER = (code.value for code in OUTCOMES)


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
        (self._vary,) = self.problem.free

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_search"}

    @cached_property
    def _search(self) -> CompiledSearch | GeneralSearch:
        margin, outputs = self.margin.evaluator, self.problem.evaluator
        if isinstance(margin, Evaluator) and isinstance(outputs, Evaluator):
            varying = frozenset(name for name, array in self.problem.arrays.items() if array.dims)
            return CompiledSearch(margin, outputs, self._vary, varying)
        return GeneralSearch(margin, outputs, self._vary)

    def prepare(self) -> None:
        super().prepare()
        self.margin.evaluator.prepare()
        _ = self._search

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        shape = shape_of(region)
        values = self.problem.take(region)
        searched = self._search(values, shape, self.scanned, self.refines)
        number, before, past, margin = (row.reshape(shape) for row in searched.found)

        never, at_start = number == len(self.scanned), number == 0
        ends, absent = np.isnan(margin) & ~never, never | at_start
        limit = np.where(ends, before, past)
        arrays = searched.outputs(limit)
        cause = np.zeros(shape, np.uint8)
        if ends.any():
            cause[ends] = searched.cause(past)[ends]
            if isinstance(evaluator := self.margin.evaluator, Explaining):
                evaluator.explain(values | {self._vary: past}, cause == NOT_FINITE.value)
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
