"""The evaluation of a plan over one chunk of points. Every analysis goes through here."""

from __future__ import annotations

import functools
import logging
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally
from sweep._engine.driver import run_program
from sweep._engine.job import TALLY, Arrays
from sweep._engine.plan import Plan, all_steps, given, make_plan
from sweep._engine.program import lay_out
from sweep._model.declare import Model
from sweep._native.loops import loop_address

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

Values = Mapping[str, NDArray[np.float64]]

_PROGRAMS = 256  # kept for each plan
_local = threading.local()


def flags_dtype(model: Model) -> type[np.unsignedinteger]:
    return np.uint16 if all(code.value < 2**16 for code in model.flags) else np.uint32


def _scratch(size: int) -> tuple[NDArray[np.uint8], int]:
    """This thread's working memory and its aligned address, kept between chunks to save its page faults."""
    if getattr(_local, "size", -1) < size:
        memory = np.empty(size + 64, np.uint8)
        _local.size, _local.scratch = size, (memory, (memory.ctypes.data + 63) & -64)
    return _local.scratch


@dataclass(frozen=True)
class Call:
    """The arguments of `run_program` for one chunk, valid in the thread that made them while this lives."""

    addresses: tuple[int, int, int, int, int]
    counts: tally.Tally
    _held: object


class Evaluator:
    """Some outputs of a problem, or any `plan` over its inputs."""

    def __init__(self, problem: Problem, outputs: Sequence[str] = (), plan: Plan | None = None) -> None:
        arrays, self._model = problem.arrays, problem.model
        blanks = frozenset(name for name, array in arrays.items() if array.blanks)
        self.plan = plan or make_plan(
            problem.model,
            tuple(outputs),
            frozenset(each.name for each in problem.model.inputs) - {*arrays, *problem.free},
            blanks,
            frozenset(problem.uncertain) | {name for name, array in arrays.items() if array.unchecked},
        )
        # The key of each leaf among the values that `evaluate` is given.
        renamed = {given(name): name for name in blanks}
        self.keys = [renamed.get(name, name) for name in self.plan.leaves]
        fixed = {name: float(array.data) for name, array in arrays.items() if not array.dims}
        fixed |= {key: float(key[1:]) for key in self.keys if key.startswith("=")}
        self._varying = [(place, key) for place, key in enumerate(self.keys) if key not in fixed]
        self._numbers = np.array([fixed.get(key, np.nan) for key in self.keys])
        self._loops: NDArray[np.int64] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_loops": None}

    def prepare(self) -> NDArray[np.int64]:
        """The address of each node's loop in this process."""
        if self._loops is None:
            self._loops = _load(self._model, self.plan)
        return self._loops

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
        call = self.bind(values, shape, out)
        run_program(*call.addresses)
        return out | {TALLY: call.counts}

    def bind(self, values: Values, shape: tuple[int, ...], out: Arrays) -> Call:
        """What `evaluate` would run, for compiled code to run again and again."""
        plan, loops = self.plan, self.prepare()
        results = [out[name] for name in (*(sink.name for sink in plan.sinks), "status", "flags")]
        first = self._numbers.ctypes.data
        leaves, spans = list(range(first, first + 8 * len(self.keys), 8)), [0] * len(self.keys)
        for place, key in self._varying:
            value = values[key]
            if value.dtype != np.float64 or not value.flags.c_contiguous:
                raise ValueError(f"'{key}' must be a C-contiguous float64 array.")
            leaves[place], spans[place] = value.ctypes.data, _span(value.shape, shape)
        layouts = {(each.shape, _strides(each.shape, each.strides, each.itemsize)) for each in results}
        found, strides = layouts.pop()
        if layouts or found != shape:
            raise ValueError("The arrays to fill must have the chunk's shape and one layout.")

        form = (shape or (1,), tuple(spans), strides or (0,), results[-1].itemsize)
        if (program := plan.programs.get(form)) is None:
            if len(plan.programs) >= _PROGRAMS:
                plan.programs.clear()
            program = plan.programs[form] = lay_out(plan, *form)
        (memory, scratch), counts = _scratch(program.scratch), tally.empty()
        homes = np.concatenate([program.homes + scratch, leaves + [each.ctypes.data for each in results]])
        addresses = (
            program.words.ctypes.data,
            homes.ctypes.data,
            loops.ctypes.data,
            scratch,
            counts.ctypes.data,
        )
        return Call(addresses, counts, (program, homes, memory, values, out))


@functools.lru_cache(maxsize=1024)
def _span(own: tuple[int, ...], shape: tuple[int, ...]) -> int:
    if any(size not in (1, full) for size, full in zip(own, shape, strict=True)):
        raise ValueError(f"An input of shape {own} does not broadcast to {shape}.")
    return sum(1 << axis for axis, size in enumerate(own) if size > 1)


@functools.lru_cache(maxsize=1024)
def _strides(shape: tuple[int, ...], strides: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    return tuple(stride // itemsize if size > 1 else 0 for size, stride in zip(shape, strides, strict=True))


def _load(model: Model, plan: Plan) -> NDArray[np.int64]:
    announced: list[bool] = []

    def announce() -> None:
        if not announced:
            logging.getLogger("sweep").info(
                "Compiling the model %s; later runs reuse the result.", model.name
            )
            announced.append(True)

    loops = np.array([loop_address(node.step, announce) for node in plan.nodes], np.int64)
    if announced:  # the whole model, so that no later choice of outputs has to wait
        for step in all_steps(model):
            loop_address(step)
    _load_driver()
    return loops


@functools.cache
def _load_driver() -> None:
    """Before any worker starts, so that each need not compile it."""
    no_stages = np.zeros(1, np.int64)
    run_program(no_stages.ctypes.data, 0, 0, 0, 0)
