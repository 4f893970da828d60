"""The text of the errors of a user's compiled function. Machine code only says that there was one."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.evaluator import Evaluator, Values
from sweep._engine.interpreter import session
from sweep._engine.interpreter.points import ProblemInputs
from sweep._engine.job import TALLY, Arrays
from sweep._engine.problem import Problem
from sweep._model.declare import NOT_FINITE

if TYPE_CHECKING:
    from sweep._engine.interpreter.evaluator import Interpreter

_MOST_POINTS, _MOST_SECONDS = 20_000, 1.0  # of Python in a run
_MOST_OF_A_CHUNK = 2048
_ONLY_COMPILED = 'Compiled code has no answer where Python has one. Use engine="python"', ""


class Explaining(Evaluator):
    """It calls the function again in Python at some of the points that have failed."""

    def __init__(self, problem: Problem, outputs: Sequence[str]) -> None:
        super().__init__(problem, outputs)
        self._problem, self._outputs = replace(problem), outputs
        self._points, self._seconds = 0, 0.0

    @cached_property
    def _interpreter(self) -> Interpreter:
        from sweep._engine.interpreter.evaluator import Interpreter

        return Interpreter(self._problem, self._outputs)

    def evaluate(self, values: Values, shape: Sequence[int], out: Arrays | None = None) -> Arrays:
        arrays = super().evaluate(values, shape, out)
        if arrays[TALLY][NOT_FINITE.value] and not self.is_spent:
            self.explain(values, arrays["status"] == NOT_FINITE.value)
        return arrays

    def fold(self, *arguments: Any, **keywords: Any) -> Any:
        """A chunk with errors to explain has to be stored."""
        counts = super().fold(*arguments, **keywords)
        return None if counts is not None and counts[NOT_FINITE.value] and not self.is_spent else counts

    @property
    def is_spent(self) -> bool:
        return self._points >= _MOST_POINTS or self._seconds >= _MOST_SECONDS

    def explain(self, values: Values, failed: NDArray[np.bool_]) -> None:
        """Note the errors at the points that are `failed`."""
        places = np.flatnonzero(failed)
        # They are taken from all over the chunk, in ever larger groups, since a call may be slow.
        waiting = np.random.default_rng(0).choice(places, min(len(places), _MOST_OF_A_CHUNK), replace=False)
        size = 4
        while waiting.size and not self.is_spent:
            group, waiting, size = waiting[:size], waiting[size:], 4 * size
            index = np.unravel_index(group, failed.shape or (1,))
            self._call(
                {name: np.broadcast_to(each, failed.shape or (1,))[index] for name, each in values.items()},
                len(group),
            )

    def _call(self, values: dict[str, Any], count: int) -> None:
        interpreter, start = self._interpreter, time.perf_counter()
        with np.errstate(all="ignore"):
            status = interpreter.evaluate(values, (count,))["status"]
        answered = dict.fromkeys(np.flatnonzero(status == 0).tolist(), _ONLY_COMPILED)
        if answered:
            session.present()[1].add(ProblemInputs(self._problem).errors(answered, (count,), values))
        self._points += count
        self._seconds += time.perf_counter() - start
