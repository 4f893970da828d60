"""A graph that is ready to run over a chunk of any shape. It keeps what it has staged and laid out."""

from __future__ import annotations

import functools
import itertools
import math
import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally, work
from sweep._engine.program import Ending, Place, Program, lay_out, packed
from sweep._engine.stages import Call, Staging, stage
from sweep._native.staging.driver import counting_address, driver
from sweep._native.staging.graph import Listing
from sweep._native.staging.vectors import EXACT, SLACK

Floats = NDArray[np.float64]

_MOST_KEPT = 256  # forms of chunk, for each calculation
_COUNTS, _FIRST_RESULT = 1, 2  # homes
_local = threading.local()


@dataclass(frozen=True)
class Bound:
    """A program and its memory. It is valid while this lives, in the thread that made it."""

    program: int
    homes: NDArray[np.int64]
    counts: tally.Tally  # of the statuses other than 0, and of the flags
    _held: object

    def run(self) -> None:
        driver()(self.program, self.homes.ctypes.data)


class _Form(NamedTuple):
    """How to run chunks of one shape."""

    program: Program
    spread: dict[int, tuple[int, ...]]  # the leaves that are copied, and the shape of each copy
    fits: bool  # whether the results are laid out so that the program can write them


def with_slack(numbers: Sequence[float]) -> Floats:
    return np.array([*numbers, *[0.0] * SLACK])


def _scratch(size: int) -> tuple[NDArray[np.uint8], int]:
    """This thread's working memory and its aligned address, kept between chunks to save its page faults."""
    if getattr(_local, "size", -1) < size:
        memory = np.zeros(size + 64, np.uint8)
        _local.size, _local.scratch = size, (memory, (memory.ctypes.data + 63) & -64)
    return _local.scratch


class Calculation:
    """The results of `listing` are words. With a `flag_size`, the last two are the status and the flags."""

    def __init__(self, listing: Listing, flag_size: int = 0) -> None:
        self.listing, self.flag_size = listing, flag_size
        self._counted = [1, flag_size] if flag_size else []
        self._stagings: dict[object, Staging] = {}
        self._forms: dict[object, _Form] = {}

    @functools.cached_property
    def _costs(self) -> dict[int, float]:
        costs: Any = Counter()
        for op, inputs in zip(self.listing.ops, work.dependence(self.listing), strict=True):
            costs[inputs] += work.cost(op)
        return {inputs: cost for inputs, cost in costs.items() if cost}

    def work(self, spans: Sequence[int]) -> dict[int, float]:
        """Rough nanoseconds a point, for each span of the operations, from the spans of the leaves."""
        return work.by_span(self._costs, spans)

    def run(
        self,
        fixed: Floats,
        varying: dict[int, Floats],
        shape: tuple[int, ...],
        results: Sequence[NDArray[Any]],
    ) -> tally.Tally:
        """Fill `results`, which share one layout, and return the tally.

        `fixed` has a number for each leaf, followed by slack. Those in `varying` have an array instead.
        """
        form = self._form(len(fixed) - SLACK, varying, shape, results)
        if not form.fits:
            fresh = [np.zeros(shape, each.dtype) for each in results]
            counts = self.run(fixed, varying, shape, fresh)
            for result, values in zip(results, fresh, strict=True):
                result[...] = values
            return counts
        varying = varying | _spread(fixed, varying, form.spread)
        bound = self._bind(form.program, fixed, varying, results)
        bound.run()
        bound.counts[0] = math.prod(shape) - bound.counts[: tally.FIRST_FLAG].sum()
        return bound.counts

    def bind(
        self,
        fixed: Floats,
        varying: dict[int, Floats],
        shape: tuple[int, ...],
        results: Sequence[NDArray[Any]],
    ) -> Bound:
        """A program to run again and again on the same arrays, which must be contiguous and have slack."""
        spans = _spans(len(fixed) - SLACK, varying, shape)
        key = "bound", shape, spans
        if key not in self._forms:
            whole = sum(1 << axis for axis, size in enumerate(shape) if size > 1)
            self._forms[key] = _Form(self._program(shape, spans, packed(shape, whole)[0]), {}, True)
        return self._bind(self._forms[key].program, fixed, varying, results)

    def _bind(
        self, program: Program, fixed: Floats, varying: dict[int, Floats], results: Sequence[NDArray[Any]]
    ) -> Bound:
        (memory, scratch), counts, first = _scratch(program.scratch), tally.empty(), fixed.ctypes.data
        leaves = list(range(first, first + 8 * (len(fixed) - SLACK), 8))
        for leaf, values in varying.items():
            leaves[leaf] = values.ctypes.data
        homes = np.array([scratch, counts.ctypes.data, *(each.ctypes.data for each in results), *leaves])
        return Bound(program.address, homes, counts, (program, memory, fixed, varying, results))

    def _form(
        self, leaves: int, varying: dict[int, Floats], shape: tuple[int, ...], results: Sequence[NDArray[Any]]
    ) -> _Form:
        layouts = {(each.shape, _strides(each.shape, each.strides, each.itemsize)) for each in results}
        found, strides = layouts.pop()
        if layouts or found != shape:
            raise ValueError("The arrays to fill must have the chunk's shape and one layout.")
        key = shape, _spans(leaves, varying, shape), strides
        if (form := self._forms.get(key)) is None:
            if len(self._forms) >= _MOST_KEPT:
                self._forms.clear()
            form = self._forms[key] = self._new_form(*key)
        return form

    def _new_form(self, shape: tuple[int, ...], spans: tuple[int, ...], strides: tuple[int, ...]) -> _Form:
        costs, axes = self.work(spans), [axis for axis, size in enumerate(shape) if size > 1]
        if axes and work.is_small(shape, costs):
            groups, merged = [axes], (1,) * len(spans)
        else:
            groups = work.merge_axes(shape, spans, costs)
            merged = tuple(work.merged_span(span, groups) for span in spans)
        sizes = [math.prod(shape[axis] for axis in group) for group in groups]

        spread = {}
        for leaf, (span, wider) in enumerate(zip(spans, merged, strict=True)):
            own = [axis for place, group in enumerate(groups) if wider >> place & 1 for axis in group]
            needs_slack = own and sizes[wider.bit_length() - 1] < SLACK
            if len(own) > span.bit_count() or needs_slack:
                spread[leaf] = tuple(size if axis in own else 1 for axis, size in enumerate(shape))

        steps = [strides[group[-1]] for group in groups]
        fits = steps[-1:] in ([], [1]) and all(
            strides[outer] == strides[inner] * shape[inner]
            for group in groups
            for outer, inner in itertools.pairwise(group)
        )
        return _Form(self._program(sizes or [1], merged, steps or [0]), spread, fits)

    def _program(self, shape: Sequence[int], spans: tuple[int, ...], strides: Sequence[int]) -> Program:
        whole = sum(1 << axis for axis, size in enumerate(shape) if size > 1)
        count = len(self.listing.results)
        floats = count - len(self._counted)
        if (staging := self._stagings.get((spans, whole))) is None:
            stores = [EXACT] * floats + [f"i{8 * size}" for size in self._counted]
            staging = self._stagings[spans, whole] = stage(self.listing, spans, whole, stores)

        calls, places = [], []
        for number, size in enumerate(self._counted):
            are_flags = number == 1
            places += [
                Place(_FIRST_RESULT + floats + number, 0, strides, size),
                Place(_COUNTS, 8 * tally.FIRST_FLAG if are_flags else 0, [0] * len(shape)),
            ]
            inputs = staging.ends[floats + number], -len(places)
            calls.append(Call(counting_address(size, are_flags), (1 - len(places),), inputs))
        ends: list[Place | int] = [Place(_FIRST_RESULT + number, 0, strides) for number in range(floats)]
        ends += self._counted
        return lay_out(staging, shape, _FIRST_RESULT + count, Ending(calls, places, ends))


def _spread(
    fixed: Floats, varying: dict[int, Floats], shapes: dict[int, tuple[int, ...]]
) -> dict[int, Floats]:
    """Copies of some leaves, repeated along the axes that are merged with theirs, and followed by slack."""
    sizes = [math.prod(shape) for shape in shapes.values()]
    memory, start, copies = np.empty(sum(sizes) + SLACK), 0, {}
    for (leaf, shape), size in zip(shapes.items(), sizes, strict=True):
        copies[leaf] = memory[start : start + size].reshape(shape)
        copies[leaf][...] = varying[leaf] if leaf in varying else fixed[leaf]
        start += size
    return copies


def _spans(leaves: int, varying: dict[int, Floats], shape: tuple[int, ...]) -> tuple[int, ...]:
    spans = [0] * leaves
    for leaf, values in varying.items():
        if values.dtype != np.float64 or not values.flags.c_contiguous:
            raise ValueError("An input must be a C-contiguous float64 array.")
        spans[leaf] = _span(values.shape, shape)
    return tuple(spans)


@functools.lru_cache(maxsize=1024)
def _span(own: tuple[int, ...], shape: tuple[int, ...]) -> int:
    if any(size not in (1, full) for size, full in zip(own, shape, strict=True)):
        raise ValueError(f"An input of shape {own} does not broadcast to {shape}.")
    return sum(1 << axis for axis, size in enumerate(own) if size > 1)


@functools.lru_cache(maxsize=1024)
def _strides(shape: tuple[int, ...], strides: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    return tuple(stride // itemsize if size > 1 else 0 for size, stride in zip(shape, strides, strict=True))
