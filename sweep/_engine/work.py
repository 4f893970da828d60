"""Rough costs of a graph's operations, and the merging of short axes that they decide."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sweep._native.staging.graph import (
    CONSTANT,
    INPUT,
    LIBRARY,
    LOOKUP,
    MATHS,
    REGION,
    RESULT,
    SHARED,
    WHOLE,
    Listing,
    Op,
)
from sweep._native.staging.vectors import SLACK

# In nanoseconds a point. Nothing is known of a loop, so it is taken to be slow.
_PLAIN, _SEARCH, _UNKNOWN = 0.03, 30.0, 1e4
_COSTS = {
    "fdiv": 0.2,
    "llvm.sqrt": 0.3,
    LOOKUP: 0.5,
    MATHS: 1.5,
    LIBRARY: 10.0,
    "frem": 10.0,
    REGION: _UNKNOWN,
}
_COSTS |= dict.fromkeys((INPUT, CONSTANT, RESULT), 0.0)
_ROW, _TILE, _SPREADING = 5.0, 50.0, 2.0  # to start a row, to start a tile, and to repeat an input at a point
_VECTOR = 8

_QUICK, _FEW_POINTS = 100_000, 4096  # below both, staging saves less than a chunk's bookkeeping costs
_MOST_AXES = 7


def cost(op: Op) -> float:
    if op.code == WHOLE:
        return _SEARCH if op.detail.searches else _UNKNOWN
    if op.code == SHARED:
        return _total(op.detail)
    return _COSTS.get(op.code, _PLAIN)


@functools.lru_cache(maxsize=256)
def _total(listing: Listing) -> float:
    return sum(map(cost, listing.ops))


def dependence(listing: Listing) -> list[int]:
    """For each value, the inputs that it depends on, as bits."""
    found: list[int] = []
    for op in listing.ops:
        inputs = 1 << op.detail if op.code == INPUT else 0
        for arg in op.args[1:] if op.code == REGION else op.args:
            inputs |= found[arg]
        found.append(inputs)
    return found


def by_span(by_inputs: Mapping[int, float], leaves: Sequence[int]) -> dict[int, float]:
    """Add up amounts that are given for sets of inputs, by the axes that each set spans."""
    axes = range(max(leaves, default=0).bit_length())
    along = [sum(1 << leaf for leaf, span in enumerate(leaves) if span >> axis & 1) for axis in axes]
    found: dict[int, float] = Counter()  # type: ignore[assignment]
    for inputs, amount in by_inputs.items():
        found[sum(1 << axis for axis in axes if inputs & along[axis])] += amount
    return found


def merged_span(span: int, groups: Sequence[Sequence[int]]) -> int:
    return sum(1 << place for place, group in enumerate(groups) if any(span >> axis & 1 for axis in group))


class Axes(NamedTuple):
    """A chunk whose neighbouring axes are merged in groups, and whose axes of length 1 are left out."""

    groups: list[list[int]]
    sizes: list[int]
    spans: tuple[int, ...]  # of the leaves
    spread: dict[int, tuple[int, ...]]  # the leaves that must be copied, and the shape of each copy


def merge_axes(shape: Sequence[int], leaves: Sequence[int], work: Mapping[int, float]) -> Axes:
    if math.prod(shape) > 1 and is_small(shape, work):
        groups, spans = [[axis for axis, size in enumerate(shape) if size > 1]], (1,) * len(leaves)
    else:
        groups = _best_groups(shape, leaves, work)
        spans = tuple(merged_span(span, groups) for span in leaves)
    sizes, spread = [math.prod(shape[axis] for axis in group) for group in groups], {}
    for leaf, (span, merged) in enumerate(zip(leaves, spans, strict=True)):
        own = [axis for place, group in enumerate(groups) if merged >> place & 1 for axis in group]
        needs_slack = own and sizes[merged.bit_length() - 1] < SLACK
        if len(own) > span.bit_count() or needs_slack:
            spread[leaf] = tuple(size if axis in own else 1 for axis, size in enumerate(shape))
    return Axes(groups, sizes, spans, spread)


def _best_groups(shape: Sequence[int], leaves: Sequence[int], work: Mapping[int, float]) -> list[list[int]]:
    """Short rows waste most of a vector, and very many axes would make very many stages."""
    axes = [axis for axis, size in enumerate(shape) if size > 1]
    candidates = [[*([axis] for axis in axes[:first]), axes[first:]] for first in reversed(range(len(axes)))]
    if not candidates:
        return []
    groups = min(candidates, key=lambda groups: _time(shape, leaves, work, groups))
    while len(groups) > _MOST_AXES:
        joined = ([*groups[:k], groups[k] + groups[k + 1], *groups[k + 2 :]] for k in range(len(groups) - 1))
        groups = min(joined, key=lambda groups: _time(shape, leaves, work, groups))
    return groups


def is_small(shape: Sequence[int], work: Mapping[int, float]) -> bool:
    """Whether to take every input as varying at every point, so that one program serves all small sweeps."""
    points, total = math.prod(shape), sum(work.values())
    return points <= _FEW_POINTS and total < _UNKNOWN and points * total < _QUICK


def _time(
    shape: Sequence[int], leaves: Sequence[int], work: Mapping[int, float], groups: Sequence[Sequence[int]]
) -> float:
    sizes = [math.prod(shape[axis] for axis in group) for group in groups]

    def own_sizes(span: int) -> list[int]:
        merged = merged_span(span, groups)
        return [size for place, size in enumerate(sizes) if merged >> place & 1]

    time = 0.0
    for span, amount in work.items():
        *outer, rows, row = [1, 1, *own_sizes(span)]
        time += math.prod(outer) * (_TILE + rows * (_ROW + amount * _VECTOR * -(-row // _VECTOR)))
    for span, count in Counter(leaves).items():
        points = math.prod(own_sizes(span))
        if points > math.prod(size for axis, size in enumerate(shape) if span >> axis & 1):
            time += count * points * _SPREADING
    return time
