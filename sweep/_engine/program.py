"""The stages of a graph laid out in memory for one shape of chunk, as the words that the driver walks.

A stage runs a tile at a time. Within a tile, values pass from loop to loop through buffers that stay in the
processor's cache. A value that a later stage needs is kept in a table over its own axes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep._engine.stages import Call, Stage, Staging
from sweep._native.staging.vectors import SLACK

SCRATCH = 0  # the first home

_CACHED_POINTS = 4096  # in all the buffers of a tile
_SHORTEST_TILE, _LONGEST_TILE = 512, 4096


class Place(NamedTuple):
    """An array in memory. A buffer holds one tile, and has no `strides`."""

    home: int
    offset: int = 0  # in bytes
    strides: Sequence[int] | None = None  # in items
    itemsize: int = 8


class Ending:
    """What follows the last stage on each tile."""

    def __init__(self, ends: Sequence[Place | int], part_way: bool) -> None:
        self.ends = ends  # where each end goes, or else the size of an item in a buffer for it
        self.part_way = part_way  # whether the last stage may start anywhere
        self.calls: list[Call] = []
        self.places: dict[int, Place] = {}  # by negative numbers, which no value has

    def call(self, address: int, *operands: Place | int) -> None:
        """An operand is an array, or the number of a value."""
        numbers = (self._number(each) if isinstance(each, Place) else each for each in operands)
        self.calls.append(Call(address, (), tuple(numbers)))

    def _number(self, place: Place) -> int:
        number = -1 - len(self.places)
        self.places[number] = place
        return number


@dataclass(frozen=True)
class Program:
    words: NDArray[np.int64]
    address: int  # of the words
    scratch: int  # bytes


def packed(shape: Sequence[int], span: int) -> tuple[list[int], int]:
    """The strides and the size of an array over the axes in `span`."""
    strides, size = [0] * len(shape), 1
    for axis in reversed(range(len(shape))):
        if span >> axis & 1:
            strides[axis], size = size, size * shape[axis]
    return strides, size


def _room(words: int) -> int:
    return -(-(words + SLACK) // 8) * 64


def lay_out(staging: Staging, shape: Sequence[int], first_leaf: int, ending: Ending) -> Program:
    """The leaves have the homes from `first_leaf` on."""
    *earlier, last = staging.stages
    stages = [*earlier, Stage(last.span, [*last.calls, *ending.calls])]
    places = dict(ending.places)
    for value, position in staging.leaves.items():
        places[value] = Place(first_leaf + position, 0, packed(shape, staging.spans[value])[0])
    ends = dict(zip(staging.ends, ending.ends, strict=True))
    places |= {value: end for value, end in ends.items() if isinstance(end, Place)}
    itemsizes = {value: end for value, end in ends.items() if isinstance(end, int)}

    used = _room(max(len(call.results) + len(call.inputs) for stage in stages for call in stage.calls))
    first_stage: dict[int, Stage] = {}
    for stage in stages:
        for value in _values(stage.calls):
            if value not in places and first_stage.setdefault(value, stage) is not stage:
                strides, size = packed(shape, staging.spans[value])
                places[value] = Place(SCRATCH, used, strides)
                used += _room(size)

    words, buffers = [len(stages)], 0
    for stage in stages:
        tiling = _Tiling(shape, stage, places, itemsizes, used)
        words += tiling.words(is_last=stage is stages[-1], part_way=ending.part_way)
        buffers = max(buffers, tiling.room)
    array = np.array(words, np.int64)
    return Program(array, array.ctypes.data, used + buffers)


def _values(calls: Sequence[Call]) -> Iterator[int]:
    return (value for call in calls for value in (*call.results, *call.inputs))


class _Tiling:
    """One stage cut into tiles. A tile is some whole rows, or else a piece of one long row."""

    def __init__(
        self,
        shape: Sequence[int],
        stage: Stage,
        places: Mapping[int, Place],
        itemsizes: Mapping[int, int],
        start: int,
    ) -> None:
        self._calls = stage.calls
        arrays = {value: places[value] for value in _values(stage.calls) if value in places}
        self._sizes, self._axes = _joined(shape, stage.span, list(arrays.values()))
        numbers = _number_buffers(stage.calls, places)
        count = max(numbers.values(), default=-1) + 1
        most = min(max(_CACHED_POINTS // max(count - len(itemsizes), 1), _SHORTEST_TILE), _LONGEST_TILE)

        row = self._sizes[-1]
        self._in_pieces = len(self._sizes) == 1 or 2 * row > most
        if self._in_pieces:
            length, step, least = row, most // SLACK * SLACK, SLACK
        else:
            length, step, least = self._sizes[-2], most // row, 1
        tiles = max(1, (length - least) // step + 1)
        self._step, self._last = step, length - (tiles - 1) * step
        self._counts = [*self._sizes[: -1 if self._in_pieces else -2], tiles]

        points = max(min(step, length), self._last) * (1 if self._in_pieces else row)
        self._places = arrays | {
            value: Place(SCRATCH, start + number * _room(points), None, itemsizes.get(value, 8))
            for value, number in numbers.items()
        }
        self.room = count * _room(points)

    def _loops(self) -> list[int]:
        """The loops of the last stage, innermost first.

        Where its tables are too large for the cache, the loop that moves through the fewest goes first, so
        that each part of a table is used many times once it is read.
        """
        loops = list(reversed(range(len(self._counts))))
        inputs = {value for call in self._calls for value in call.inputs if value >= 0}
        tables = []
        for place in (self._places[value] for value in inputs):
            if place.strides is not None and place.strides[self._axes[-1]]:
                moves = [place.strides[axis] != 0 for axis in self._axes]
                if (
                    math.prod(size for size, does in zip(self._sizes, moves, strict=True) if does)
                    > _LONGEST_TILE
                ):
                    tables.append(moves)
        first = min(loops, key=lambda loop: sum(moves[loop] for moves in tables))
        return [first, *(loop for loop in loops if loop != first)]

    def words(self, is_last: bool, part_way: bool) -> list[int]:
        """In the form that `_native.staging.driver` documents."""
        loops = self._loops() if is_last else list(reversed(range(len(self._counts))))
        words = [math.prod(self._counts), len(loops), len(self._calls), loops.index(len(loops) - 1)]
        words.append(is_last and part_way)
        words += [self._counts[loop] for loop in loops]
        described = {value: self._describe(place, loops) for value, place in self._places.items()}
        for call in self._calls:
            operands = [described[value] for value in (*call.results, *call.inputs)]
            further = [stride for _, stride, _ in operands] if call.shapes is None else call.shapes
            words += [call.address, len(operands), len(further)]
            for length in (self._step, self._last):
                if self._in_pieces:
                    words += [length, 1]
                elif all(without_gaps for _, _, without_gaps in operands):
                    words += [length * self._sizes[-1], 1]
                else:
                    words += [self._sizes[-1], length]
            words += [word for position, _, _ in operands for word in position]
            words += further
        return words

    def _describe(self, place: Place, loops: Sequence[int]) -> tuple[list[int], int, bool]:
        """An operand's words, the bytes between its rows, and whether the rows can be taken as one."""
        row = self._sizes[-1]
        if place.strides is None:
            return [place.home, place.offset, *[0] * len(loops)], row * place.itemsize, True
        strides = [place.strides[axis] * place.itemsize for axis in self._axes]
        steps = strides[: len(loops)]
        between = 0 if self._in_pieces else steps[-1]
        steps[-1] *= self._step
        return (
            [place.home, place.offset, *(steps[loop] for loop in loops)],
            between,
            between == row * strides[-1],
        )


def _joined(shape: Sequence[int], span: int, places: Sequence[Place]) -> tuple[list[int], list[int]]:
    """Treat neighbouring axes as one where every array does. Each is then known by its last part."""
    sizes: list[int] = []
    axes: list[int] = []
    strides = [place.strides for place in places if place.strides is not None]
    for axis, size in enumerate(shape):
        if not span >> axis & 1:
            continue
        if axes and all(each[axes[-1]] == each[axis] * size for each in strides):
            sizes[-1], axes[-1] = sizes[-1] * size, axis
        else:
            sizes.append(size)
            axes.append(axis)
    return (sizes, axes) if axes else ([1], [0])


def _number_buffers(calls: Sequence[Call], places: Mapping[int, Place]) -> dict[int, int]:
    """A buffer for each value without a place. One whose value is no longer needed is used again."""
    last_use = {value: turn for turn, call in enumerate(calls) for value in (*call.results, *call.inputs)}
    numbers: dict[int, int] = {}
    spare: list[int] = []
    count = 0
    for turn, call in enumerate(calls):
        for value in call.results:
            if value not in places and value not in numbers:
                numbers[value] = spare.pop() if spare else count
                count = max(count, numbers[value] + 1)
        spare += [
            numbers[value]
            for value in {*call.results, *call.inputs}
            if value in numbers and last_use[value] == turn
        ]
    return numbers
