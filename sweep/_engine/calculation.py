"""A graph that is ready to run over a chunk of any shape. It keeps what it has staged and laid out."""

from __future__ import annotations

import functools
import itertools
import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally, work
from sweep._engine.program import Ending, Place, Program, lay_out, packed
from sweep._engine.stages import Staging, stage
from sweep._native.staging.driver import PARTS, counting_address, driver
from sweep._native.staging.graph import REGION, WHOLE, Listing
from sweep._native.staging.vectors import EXACT, SLACK, WORD

Floats = NDArray[np.float64]

_MOST_KEPT = 256  # forms of chunk, for each calculation
_COUNTS, _ZERO, _FIRST_RESULT = 2, 3, 4  # homes, after the driver's own two
_LONG_AXIS = 48
# The system clears a fresh page when it is first written, once for each thread that does so at that moment.
# Chunks that share pages therefore start at places far apart.
_starts = itertools.cycle([PARTS * eighths // 8 for eighths in (0, 4, 2, 6, 1, 5, 3, 7)])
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


class Fold(NamedTuple):
    """A loop that ends the last stage in place of storing a result. `_analyses.reduction.folds` has some."""

    address: int
    totals: Sequence[NDArray[Any]]  # each has a word for each cell


class _Form(NamedTuple):
    """How to run chunks of one shape."""

    program: Program | None  # None if the results are laid out so that it could not write them
    spread: dict[int, tuple[int, ...]]  # the leaves that are copied, and the shape of each copy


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
        self._floats = len(listing.results) - len(self._counted)
        self._stagings: dict[object, Staging] = {}
        self._forms: dict[object, _Form] = {}

    @functools.cached_property
    def _costs(self) -> dict[int, float]:
        costs: Any = Counter()
        for op, inputs in zip(self.listing.ops, work.dependence(self.listing), strict=True):
            costs[inputs] += work.cost(op)
        return {inputs: cost for inputs, cost in costs.items() if cost}

    @functools.cached_property
    def searches(self) -> bool:
        """Whether it has a loop, whose time may differ from point to point."""
        return any(op.code in (REGION, WHOLE) for op in self.listing.ops)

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
        layouts = {(each.shape, _strides(each.shape, each.strides, each.itemsize)) for each in results}
        found, strides = layouts.pop()
        if layouts or found != shape:
            raise ValueError("The arrays to fill must have the chunk's shape and one layout.")
        form = self._form(self._storing_form, shape, _spans(fixed, varying, shape), strides)
        if form.program is None:
            fresh = [np.zeros(shape, each.dtype) for each in results]
            counts = self.run(fixed, varying, shape, fresh)
            for result, values in zip(results, fresh, strict=True):
                result[...] = values
            return counts
        return self._run(form, fixed, varying, shape, results)

    def fold(
        self,
        fixed: Floats,
        varying: dict[int, Floats],
        shape: tuple[int, ...],
        reduced: int,
        folds: Sequence[tuple[int, Fold]],
    ) -> tally.Tally | None:
        """Fold some results over the axes in `reduced`, which all lie at one end, and return the tally.

        Each fold comes with the position of its result. None says that this chunk is better stored.
        """
        loops = tuple((result, fold.address, len(fold.totals)) for result, fold in folds)
        form = self._form(self._folding_form, shape, _spans(fixed, varying, shape), reduced, loops)
        if form.program is None:
            return None
        return self._run(form, fixed, varying, shape, [each for _, fold in folds for each in fold.totals])

    def bind(
        self,
        fixed: Floats,
        varying: dict[int, Floats],
        shape: tuple[int, ...],
        results: Sequence[NDArray[Any]],
    ) -> Bound:
        """A program to run again and again on the same arrays, which must be contiguous and have slack."""
        form = self._form(self._bound_form, shape, _spans(fixed, varying, shape))
        return _bind(form, fixed, varying, results)

    def _run(
        self,
        form: _Form,
        fixed: Floats,
        varying: dict[int, Floats],
        shape: tuple[int, ...],
        results: Sequence[NDArray[Any]],
    ) -> tally.Tally:
        bound = _bind(form, fixed, varying | _spread(fixed, varying, form.spread), results)
        bound.run()
        bound.counts[0] = math.prod(shape) - bound.counts[: tally.FIRST_FLAG].sum()
        return bound.counts

    def _form(self, make: Callable[..., _Form], *arguments: object) -> _Form:
        key = make.__name__, arguments
        if (form := self._forms.get(key)) is None:
            if len(self._forms) >= _MOST_KEPT:
                self._forms.clear()
            form = self._forms[key] = make(*arguments)
        return form

    def _storing_form(
        self, shape: tuple[int, ...], spans: tuple[int, ...], strides: tuple[int, ...]
    ) -> _Form:
        axes = work.merge_axes(shape, spans, self.work(spans))
        steps = [strides[group[-1]] for group in axes.groups]
        pairs = (pair for group in axes.groups for pair in itertools.pairwise(group))
        if steps[-1:] not in ([], [1]) or any(strides[a] != strides[b] * shape[b] for a, b in pairs):
            return _Form(None, {})
        return _Form(self._storing(axes.sizes or [1], axes.spans, steps or [0]), axes.spread)

    def _bound_form(self, shape: tuple[int, ...], spans: tuple[int, ...]) -> _Form:
        return _Form(self._storing(shape, spans, packed(shape, _whole(shape))[0]), {})

    def _storing(self, shape: Sequence[int], spans: tuple[int, ...], strides: Sequence[int]) -> Program:
        sizes = [8] * self._floats + self._counted
        staging = self._staging(shape, spans, EXACT)
        results = [Place(_FIRST_RESULT + number, 0, strides, size) for number, size in enumerate(sizes)]
        shares_pages = list(strides) != packed(shape, _whole(shape))[0]
        ending = Ending([*results[: self._floats], *self._counted], part_way=shares_pages)
        self._count(ending, staging, len(shape), results[self._floats :])
        return lay_out(staging, shape, _FIRST_RESULT + len(results), ending)

    def _folding_form(
        self,
        shape: tuple[int, ...],
        spans: tuple[int, ...],
        reduced: int,
        loops: Sequence[tuple[int, int, int]],
    ) -> _Form:
        axes = work.merge_axes(shape, spans, self.work(spans))
        kinds = [{reduced >> axis & 1 for axis in group} for group in axes.groups]
        if not kinds or any(len(kind) > 1 for kind in kinds) or kinds[-1] != {reduced >> (len(shape) - 1)}:
            return _Form(None, {})
        staging, reduced = self._staging(axes.sizes, axes.spans, WORD), work.merged_span(reduced, axes.groups)
        ending, home = Ending([8] * self._floats + self._counted, part_way=False), _FIRST_RESULT
        place = Place(_ZERO, 0, packed(axes.sizes, reduced)[0], itemsize=1)
        for result, address, count in loops:
            totals = [Place(home + k, 0, packed(axes.sizes, ~reduced)[0]) for k in range(count)]
            ending.call(address, *totals, staging.ends[result], place)
            home += count
        self._count(ending, staging, len(axes.sizes), [])
        return _Form(lay_out(staging, axes.sizes, home, ending), axes.spread)

    def _staging(self, shape: Sequence[int], spans: tuple[int, ...], store: str) -> Staging:
        stores = (*[store] * self._floats, *(f"i{8 * size}" for size in self._counted))
        long = sum(1 << axis for axis, size in enumerate(shape) if size >= _LONG_AXIS)
        key = spans, _whole(shape), stores, long
        if key not in self._stagings:
            self._stagings[key] = stage(self.listing, *key)
        return self._stagings[key]

    def _count(self, ending: Ending, staging: Staging, rank: int, results: Sequence[Place]) -> None:
        """Count the statuses and the flags of each tile, and copy them to any `results`."""
        for number, size in enumerate(self._counted):
            end, are_flags = self._floats + number, number == 1
            if self.listing.ops[self.listing.results[end]].detail != "0":
                counts = Place(_COUNTS, 8 * tally.FIRST_FLAG if are_flags else 0, [0] * rank)
                address = counting_address(size, are_flags, bool(results))
                ending.call(address, counts, staging.ends[end], *results[number : number + 1])


def _whole(shape: Sequence[int]) -> int:
    return sum(1 << axis for axis, size in enumerate(shape) if size > 1)


def _bind(form: _Form, fixed: Floats, varying: dict[int, Floats], results: Sequence[NDArray[Any]]) -> Bound:
    assert form.program is not None
    (memory, scratch), counts, first = _scratch(form.program.scratch), tally.empty(), fixed.ctypes.data
    leaves = list(range(first, first + 8 * (len(fixed) - SLACK), 8))
    for leaf, values in varying.items():
        leaves[leaf] = values.ctypes.data
    homes = [scratch, next(_starts), counts.ctypes.data, 0, *(each.ctypes.data for each in results), *leaves]
    return Bound(form.program.address, np.array(homes), counts, (form, memory, fixed, varying, results))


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


def _spans(fixed: Floats, varying: dict[int, Floats], shape: tuple[int, ...]) -> tuple[int, ...]:
    spans = [0] * (len(fixed) - SLACK)
    for leaf, values in varying.items():
        if values.dtype != np.float64 or not values.flags.c_contiguous:
            raise ValueError("An input must be a C-contiguous float64 array.")
        spans[leaf] = _span(values.shape, shape)
    return tuple(spans)


@functools.lru_cache(maxsize=1024)
def _span(own: tuple[int, ...], shape: tuple[int, ...]) -> int:
    if any(size not in (1, full) for size, full in zip(own, shape, strict=True)):
        raise ValueError(f"An input of shape {own} does not broadcast to {shape}.")
    return _whole(own)


@functools.lru_cache(maxsize=1024)
def _strides(shape: tuple[int, ...], strides: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    return tuple(stride // itemsize if size > 1 else 0 for size, stride in zip(shape, strides, strict=True))
