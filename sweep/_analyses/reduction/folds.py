"""Compiled loops that fold a tile of points into the totals of their cells.

Each has the form of `_native.staging.vectors`. Its operands are some totals, the values, and the place of a
row's first point among those that are reduced. With `by_rows`, a row belongs to one cell and its places
count up. Otherwise a row has one place, and a point for each of its cells.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from sweep._engine.tally import FIRST_FLAG
from sweep._native.compiled import loop_address
from sweep._native.primitives import add_in_any_order, choose, greater_in_any_order, pointer

NOWHERE = 2**62  # the place of what does not exist
CODES = FIRST_FLAG  # a first failure is its place times this, plus its status


def _start(operands: int, strides: int, operand: int, row: int) -> Any:
    return pointer(operands, np.int64)[operand] + row * pointer(strides, np.int64)[operand]


@functools.cache
def extreme(sign: float, by_rows: bool) -> int:
    """Its totals are the greatest of `sign` times the values, and the earliest place of that."""

    def fold(n: int, operands: int, strides: int, rows: int) -> None:
        for row in range(rows):
            best = pointer(_start(operands, strides, 0, row), np.float64)
            where = pointer(_start(operands, strides, 1, row), np.int64)
            values = pointer(_start(operands, strides, 2, row), np.float64)
            place = _start(operands, strides, 3, row)
            if not by_rows:
                for cell in range(n):
                    value = sign * values[cell]
                    if (value > best[cell]) | ((value == best[cell]) & (place < where[cell])):
                        best[cell], where[cell] = value, place
                continue
            most = -math.inf
            for point in range(n):
                value = sign * values[point]
                most = greater_in_any_order(most, choose(value > -math.inf, value, -math.inf))
            if most > best[0] or (most == best[0] and place < where[0]):
                first = n
                for point in range(n):
                    candidate = point if sign * values[point] == most else n
                    first = candidate if candidate < first else first
                if first < n:
                    best[0], where[0] = sign * values[first], place + first

    return loop_address(fold)


def _between(count: int, total: float, other_count: int, other_total: float) -> float:
    """What two groups add to the sum of squares by the difference of their means."""
    gap = other_total / other_count - total / count
    return choose(
        (count > 0) & (other_count > 0), gap * gap * count * other_count / (count + other_count), 0.0
    )


@functools.cache
def sums(with_squares: bool, by_rows: bool) -> int:
    """Its totals are the count of the values that exist, their sum, and the squares about their mean."""

    def fold(n: int, operands: int, strides: int, rows: int) -> None:
        for row in range(rows):
            counts = pointer(_start(operands, strides, 0, row), np.int64)
            totals = pointer(_start(operands, strides, 1, row), np.float64)
            squares = pointer(_start(operands, strides, 2, row), np.float64)
            values = pointer(_start(operands, strides, 3, row), np.float64)
            if not by_rows:
                for cell in range(n):
                    value = values[cell]
                    if with_squares:
                        squares[cell] += _between(counts[cell], totals[cell], int(value == value), value)
                    counts[cell] += value == value
                    totals[cell] += choose(value == value, value, 0.0)
                continue
            count, total = 0, 0.0
            for point in range(n):
                value = values[point]
                count += value == value
                total = add_in_any_order(total, choose(value == value, value, 0.0))
            if with_squares:
                mean, own = total / count, 0.0
                for point in range(n):
                    value = values[point]
                    own = add_in_any_order(own, choose(value == value, (value - mean) * (value - mean), 0.0))
                squares[0] += own + _between(counts[0], totals[0], count, total)
            counts[0] += count
            totals[0] += total

    return loop_address(fold)


@functools.cache
def marks(by_rows: bool) -> int:
    """Its totals are how many bytes are not 0, and the first of those as a first failure."""

    def fold(n: int, operands: int, strides: int, rows: int) -> None:
        for row in range(rows):
            counts = pointer(_start(operands, strides, 0, row), np.int64)
            firsts = pointer(_start(operands, strides, 1, row), np.int64)
            values = pointer(_start(operands, strides, 2, row), np.uint8)
            place = _start(operands, strides, 3, row)
            count = np.uint32(0)
            for point in range(n):
                count = np.uint32(count + (values[point] != 0))
            if count and not by_rows:
                for cell in range(n):
                    key = place * CODES + values[cell] if values[cell] else NOWHERE
                    counts[cell] += values[cell] != 0
                    firsts[cell] = key if key < firsts[cell] else firsts[cell]
            elif count:
                counts[0] += count
                if place * CODES < firsts[0]:
                    point = 0
                    while not values[point]:
                        point += 1
                    firsts[0] = (place + point) * CODES + values[point]

    return loop_address(fold)


@functools.cache
def bits(kind: Any, by_rows: bool) -> int:
    """Its total is every bit that is set in any of the values, which have the type `kind`."""

    def fold(n: int, operands: int, strides: int, rows: int) -> None:
        for row in range(rows):
            seen = pointer(_start(operands, strides, 0, row), np.int64)
            values = pointer(_start(operands, strides, 1, row), kind)
            if by_rows:
                found = kind(0)
                for point in range(n):
                    found = kind(found | values[point])
                seen[0] |= found
            else:
                for cell in range(n):
                    seen[cell] |= values[cell]

    return loop_address(fold)
