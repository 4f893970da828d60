"""The evaluation of a plan over one chunk of points. Every analysis goes through here."""

from __future__ import annotations

import functools
import logging
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kernels._fingerprint import is_settled
from sweep._engine import tally
from sweep._engine.calculation import Calculation, Fold, with_slack
from sweep._engine.inlining import inline
from sweep._engine.job import TALLY, Arrays
from sweep._engine.plan import OWN_STEPS, Plan, all_steps, given, make_plan
from sweep._model.declare import Model
from sweep._native.staging.steps import compiled_steps

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

Values = Mapping[str, NDArray[np.float64]]

_MOST_KEPT = 64
_calculations: dict[object, Calculation] = {}  # by all that they are made from


def flags_dtype(model: Model) -> type[np.unsignedinteger]:
    return np.uint16 if all(code.value < 2**16 for code in model.flags) else np.uint32


def plan_of(problem: Problem, outputs: Sequence[str]) -> Plan:
    arrays = problem.arrays
    return make_plan(
        problem.model,
        tuple(outputs),
        frozenset(each.name for each in problem.model.inputs) - {*arrays, *problem.free},
        frozenset(name for name, array in arrays.items() if array.blanks),
        frozenset(problem.uncertain) | {name for name, array in arrays.items() if array.unchecked},
    )


class Evaluator:
    """Some outputs of a problem, from machine code."""

    def __init__(self, problem: Problem, outputs: Sequence[str]) -> None:
        arrays, self._model = problem.arrays, problem.model
        self.plan = plan_of(problem, outputs)
        # The key of each leaf among the values that `evaluate` is given.
        renamed = {given(name): name for name, array in arrays.items() if array.blanks}
        self.keys = [renamed.get(name, name) for name in self.plan.leaves]
        self.fixed = {name: float(array.data) for name, array in arrays.items() if not array.dims}
        self.fixed |= {key: float(key[1:]) for key in self.keys if key.startswith("=")}
        self._varying = [(place, key) for place, key in enumerate(self.keys) if key not in self.fixed]
        self._numbers = with_slack([self.fixed.get(key, np.nan) for key in self.keys])
        self._calculation: Calculation | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_calculation": None}

    def prepare(self) -> Calculation:
        """Compile the steps, or load them, in this process."""
        if self._calculation is None:
            functions = (node.step.function for node in self.plan.nodes)
            built_in = all(each in OWN_STEPS or is_settled(each) for each in functions)
            self._calculation = (_load_once if built_in else _load)(self._model, self.plan)
        return self._calculation

    def work(self, spans: Mapping[str, int]) -> dict[int, float]:
        """Rough nanoseconds a point for each set of axes, as bits, from the axes of each input."""
        return self.prepare().work([spans.get(key, 0) for key in self.keys])

    def blank(self, shape: tuple[int, ...], ready: Arrays | None = None) -> Arrays:
        """Arrays for `evaluate` to fill, beside those that are `ready`."""
        out = dict(ready or {})
        out |= {sink.name: np.empty(shape) for sink in self.plan.sinks if sink.name not in out}
        return out | {"status": np.zeros(shape, np.uint8), "flags": np.zeros(shape, flags_dtype(self._model))}

    def evaluate(self, values: Values, shape: Sequence[int], out: Arrays | None = None) -> Arrays:
        """The outputs, `status`, `flags` and their tally over `shape`.

        `values` holds each input that is not fixed, C-contiguous, with an axis of length 1 or full length for
        each of `shape`. The arrays in `out` share one layout, and its `status` and `flags` are zeros.
        """
        shape = tuple(shape)
        out = self.blank(shape) if out is None else out
        if 0 in shape:
            return out | {TALLY: tally.empty()}
        results = [out[name] for name in (*(sink.name for sink in self.plan.sinks), "status", "flags")]
        varying = {place: values[key] for place, key in self._varying}
        return out | {TALLY: self.prepare().run(self._numbers, varying, shape, results)}

    def fold(
        self, values: Values, shape: tuple[int, ...], reduced: int, folds: Sequence[tuple[str, Fold]]
    ) -> tally.Tally | None:
        """Pass each tile of the named results to its folds, and store nothing. See `Calculation.fold`."""
        names = [*(sink.name for sink in self.plan.sinks), "status", "flags"]
        varying = {place: values[key] for place, key in self._varying}
        placed = [(names.index(name), fold) for name, fold in folds]
        return self.prepare().fold(self._numbers, varying, shape, reduced, placed)


def _load(model: Model, plan: Plan) -> Calculation:
    @functools.cache
    def announce() -> None:
        logging.getLogger("sweep").info("Compiling the model %s; later runs reuse the result.", model.name)

    steps = compiled_steps([node.step for node in plan.nodes], announce)
    if announce.cache_info().currsize:  # the whole model, so that no later choice of outputs has to wait
        compiled_steps(all_steps(model))
    wiring = tuple((node.arguments, node.shapes, node.results) for node in plan.nodes)
    flag_size = np.dtype(flags_dtype(model)).itemsize
    key = tuple(steps), wiring, plan.sinks, plan.status, plan.flags, flag_size
    if (calculation := _calculations.get(key)) is None:
        if len(_calculations) >= _MOST_KEPT:
            _calculations.clear()
        calculation = _calculations[key] = Calculation(inline(plan, steps), flag_size)
    return calculation


_load_once = functools.lru_cache(maxsize=_MOST_KEPT)(_load)  # for built-in steps, which cannot change
