"""A plan laid out for one shape of chunk: the tables that `driver` walks.

Steps that span the same axes form a stage, which runs over only those axes, a tile at a time. Within a
tile, values pass from step to step through buffers that stay in the processor's cache. A value that a later
stage needs is kept in scratch memory, and spread into a buffer where that stage has more axes than it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._engine import driver
from sweep._engine.plan import Node, Plan

# Points in a tile: enough to hide the cost of a call, few enough for the buffers to stay in cache.
_TILE, _NARROW_TILE = 512, 1024
_NARROW = 24  # the most values in a stage that takes the longer tile
_LONG_ROW = 384
_SHORTEST_COPY = 16  # a shorter run is quicker gathered point by point


@dataclass(frozen=True)
class Program:
    """`homes` are offsets in scratch memory, to be followed by the leaves' and the results' addresses."""

    words: NDArray[np.int64]
    homes: NDArray[np.int64]
    scratch: int  # bytes


@dataclass(frozen=True)
class _Place:
    """An array in memory: the home that it starts at, its strides in items, and an item's size."""

    home: int
    strides: Sequence[int]
    itemsize: int = 8


def _packed(shape: Sequence[int], span: int) -> tuple[list[int], int]:
    strides, size = [0] * len(shape), 1
    for axis in reversed(range(len(shape))):
        if span >> axis & 1:
            strides[axis], size = size, size * shape[axis]
    return strides, size


def lay_out(
    plan: Plan, shape: Sequence[int], leaves: Sequence[int], strides: Sequence[int], flag_size: int
) -> Program:
    """`leaves` has the axes of each of the plan's leaves, as bits. `strides` are the results', in items."""
    spans = plan.spans(dict(zip(plan.leaves, leaves, strict=True)))
    whole = sum(1 << axis for axis, size in enumerate(shape) if size > 1)
    stages: dict[int, list[tuple[int, Node]]] = {whole: []}
    for index, node in enumerate(plan.nodes):
        stages.setdefault(spans[node.results[0]], []).append((index, node))

    kept = [
        name
        for span, nodes in stages.items()
        for _, node in nodes
        for name in node.arguments
        if spans[name] != span
    ]
    kept += [name for name in plan.ends if spans[name] != whole]
    homes: list[int] = []
    places, scratch = {}, 0
    for name in dict.fromkeys(kept):
        if name not in plan.leaves:
            packed, size = _packed(shape, spans[name])
            places[name] = _Place(len(homes), packed)
            homes.append(scratch)
            scratch += -(-size // 8) * 64
    for index, name in enumerate(plan.leaves):
        places[name] = _Place(len(homes) + index, _packed(shape, spans[name])[0])
    sizes = [8] * len(plan.sinks) + [1, flag_size]
    results = [
        _Place(len(homes) + len(plan.leaves) + index, strides, size) for index, size in enumerate(sizes)
    ]

    words, room = [len(stages)], 0
    for span in sorted(stages, key=int.bit_count):
        stage = _Stage(shape, span, places, scratch)
        table = stage.table(stages[span], plan, results if span == whole else [])
        words += [len(table), *table]
        room = max(room, stage.room)
    return Program(np.array(words, np.int64), np.array(homes, np.int64), scratch + room)


class _Stage:
    def __init__(self, shape: Sequence[int], span: int, places: dict[str, _Place], start: int) -> None:
        self._shape, self._places, self._start = shape, places, start
        self._axes = [axis for axis in range(len(shape)) if span >> axis & 1]
        self.room = 0  # bytes of scratch memory, from `start`

    def _reserve(self, words: int) -> int:
        offset, self.room = self._start + self.room, self.room + -(-words // 8) * 64
        return offset

    def table(self, nodes: Sequence[tuple[int, Node]], plan: Plan, results: Sequence[_Place]) -> list[int]:
        """The words of one stage, in the form that `driver` documents. Only the last stage has `results`."""
        made = [name for _, node in nodes for name in node.results]
        sinks = plan.sinks if results else ()
        # An output is computed straight into the result.
        places = self._places | {sink.name: results[k] for k, sink in enumerate(sinks) if sink.name in made}
        names = [
            *made,
            *(name for _, node in nodes for name in node.arguments),
            *(plan.ends if results else ()),
        ]
        slots: dict[str | int, _Place | None] = {name: places.get(name) for name in names}
        slots |= {k: place for k, place in enumerate(results) if k >= len(sinks) or sinks[k].name not in made}
        slot = {name: index for index, name in enumerate(slots)}

        shape, axes = self._join([place for place in slots.values() if place])
        most = _NARROW_TILE if len(slots) <= _NARROW else _TILE
        split, rows = _tile(shape, [results[0].strides[axis] for axis in axes] if results else None, most)
        tile = [rows, *shape[split + 1 :]]
        count = math.prod(tile)

        spare: list[int] = []
        last_use = {
            name: index for index, (_, node) in enumerate(nodes) for name in (*node.results, *node.arguments)
        }
        buffers: dict[str | int, int] = {}
        for index, (_, node) in enumerate(nodes):  # a buffer whose value is dead is used again
            for name in node.results:
                if slots[name] is None:
                    buffers[name] = spare.pop() if spare else self._reserve(count)
            for name in dict.fromkeys((*node.results, *node.arguments)):
                if name in buffers and last_use[name] == index and name not in plan.ends:
                    spare.append(buffers[name])
        described: list[int] = []
        tables: list[int] = []
        for key, place in slots.items():
            if place is None:
                described += [driver.LOCAL, buffers[key], 0, 0, 0, *[0] * (split + 1)]
                continue
            strides = [place.strides[axis] for axis in axes]
            mode, run, starts = _pattern(tile, strides[split:])
            buffer = 0 if mode == driver.DIRECT else self._reserve(count + 16)
            steps = [*strides[:split], strides[split] * rows]
            described += [
                mode,
                buffer,
                place.home,
                run,
                len(tables),
                *(step * place.itemsize for step in steps),
            ]
            tables += starts

        calls = []
        for index, node in nodes:
            operands = [slot[name] for name in (*node.results, *node.arguments)]
            calls += [index, len(operands), len(node.shapes), *operands, *node.shapes]
        finish = []
        if results:
            finish = [
                slot.get(plan.status or "", -1),
                slot.get(plan.flags or "", -1),
                slot[len(sinks)],
                slot[len(sinks) + 1],
            ]
            finish += [results[-1].itemsize, self._reserve(count), len(sinks)]
            for k, sink in enumerate(sinks):
                otherwise = int(np.float64(sink.otherwise).view(np.int64))
                finish += [
                    slot[sink.name],
                    slot.get(k, slot[sink.name]),
                    sink.checked,
                    sink.survives,
                    otherwise,
                ]

        widest = max((len(node.results) + len(node.arguments) for _, node in nodes), default=0)
        state = self._reserve(4 * len(slots) + split + 1 + widest)
        counts = [*shape[:split], -(-shape[split] // rows)]
        last = (shape[split] - (counts[-1] - 1) * rows) * (count // rows)
        header = [len(counts), len(slots), len(nodes), count, last, state, len(calls), len(finish)]
        return [*header, *counts, *described, *calls, *finish, *tables]

    def _join(self, places: Sequence[_Place]) -> tuple[list[int], list[int]]:
        """Treat neighbouring axes as one where every array does. Each is then known by its last part."""
        shape: list[int] = []
        axes: list[int] = []
        for axis in self._axes:
            size = self._shape[axis]
            if axes and all(place.strides[axes[-1]] == place.strides[axis] * size for place in places):
                shape[-1], axes[-1] = shape[-1] * size, axis
            else:
                shape.append(size)
                axes.append(axis)
        return (shape, axes) if axes else ([1], [0])


def _tile(shape: Sequence[int], strides: Sequence[int] | None, most: int) -> tuple[int, int]:
    """A tile is some rows of one axis with all of the later axes, and is contiguous in the results."""
    split, inner = len(shape) - 1, 1
    while (
        split
        and inner * shape[split] * 2 <= most
        and (strides is None or strides[split - 1] == inner * shape[split])
    ):
        split, inner = split - 1, inner * shape[split]
    if strides is not None and strides[split] != inner:
        return split, 1
    if inner >= _LONG_ROW:  # one row leaves in place what does not vary from row to row
        return split, 1
    rows = -(-shape[split] // -(-shape[split] // (most // inner)))
    whole = 8 // math.gcd(inner, 8)  # rows that make whole vectors
    return split, min(shape[split], -(-rows // whole) * whole) if rows > 2 * whole else rows


def _pattern(tile: Sequence[int], strides: Sequence[int]) -> tuple[int, int, list[int]]:
    """How an array reaches a tile: the mode, the length of a run, and each run's start in the array."""
    axes = [(size, stride) for size, stride in zip(tile, strides, strict=True) if size > 1]
    repeats = bool(axes) and axes[-1][1] == 0
    run, outer = 1, list(axes)
    while outer and outer[-1][1] == (0 if repeats else run):
        run *= outer.pop()[0]
    if not outer and not repeats:
        return driver.DIRECT, 0, []
    if not repeats and run < _SHORTEST_COPY:
        run, outer = 1, axes
    starts = [0]
    for size, stride in outer:
        starts = [start + step * stride for start in starts for step in range(size)]
    return driver.REPEAT if repeats else driver.COPY, run, starts
