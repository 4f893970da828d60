"""The size and shape of chunks."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from sweep._engine.blocks import Blocks
from sweep._engine.evaluator import Evaluator
from sweep._errors import InputError
from sweep._machine import cores

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

_FEWEST, _MOST = 1024, 2**21  # points a task
_MOST_BYTES = 2**25
_LARGEST_TABLE = 2**18  # points of an earlier stage, each of which may keep a dozen values
# Rough costs in nanoseconds: to start a new run of memory, and to merge one cell of a reduction.
_RUN, _MERGE = 400, 30
_ROW = 20  # to start a row of a reduction
# A fresh page is in the cache just after the system has cleared it. Writing it later costs this much a point.
_SCATTERED, _PAGE = 0.2, 2**18


def task_points(
    total: int, chunk: int | None = None, bytes_a_point: int = 8, most: int = _MOST, tasks_a_core: int = 8
) -> int:
    """`chunk` if given, else enough for several tasks a core, each worth its cost and small in memory."""
    if chunk is None:
        return min(
            max(total // (tasks_a_core * cores()), _FEWEST),
            most,
            _MOST_BYTES // bytes_a_point if bytes_a_point else most,
        )
    if isinstance(chunk, bool) or not hasattr(chunk, "__index__") or chunk < 1:
        raise InputError(f"chunk = {chunk!r} is not a number of points. Give a whole number of at least 1.")
    return int(chunk)


def grid_points(problem: Problem, chunk: int | None) -> int:
    """The points in a task of a grid. Without a search, all take the same time, and fewer tasks will do."""
    total, evaluator = math.prod(problem.sizes.values()), problem.evaluator
    is_even = total > _MOST and isinstance(evaluator, Evaluator) and not evaluator.prepare().searches
    return task_points(total, chunk, 8 * len(problem.outputs), tasks_a_core=4 if is_even else 8)


def cut(
    problem: Problem, sizes: Mapping[str, int], points: int, cells: Sequence[str] | None = None
) -> Blocks:
    """Blocks of at most `points` points.

    Each block is staged by itself, so cutting an axis repeats all the work that does not span it. This
    halves, again and again, the axis that repeats the least work while leaving long runs of memory.
    `cells` are the dimensions that a reduction keeps.
    """
    if math.prod(sizes.values()) <= min(points, _LARGEST_TABLE):
        return Blocks(dict(sizes), dict(sizes))
    evaluator = problem.evaluator
    if not isinstance(evaluator, Evaluator):
        # One call gives all of an array output, so its dimensions are never cut.
        whole = {dim: size for dim, size in sizes.items() if dim in problem.own_dims}
        others = {dim: size for dim, size in sizes.items() if dim not in whole}
        found = {**Blocks.of_about(others, max(1, points // math.prod(whole.values()))).steps, **whole}
        return Blocks(dict(sizes), {dim: found[dim] for dim in sizes})
    bits = {dim: 1 << axis for axis, dim in enumerate(sizes)}
    added = sum(bit for dim, bit in bits.items() if dim not in problem.sizes) or sum(bits.values())
    axes = {name: sum(bits.get(dim, 0) for dim in array.dims) for name, array in problem.arrays.items()}
    axes |= dict.fromkeys(problem.free, added)
    work = defaultdict(float, evaluator.work(axes))
    if cells is not None:
        work[sum(bits[dim] for dim in cells)] += _MERGE
    steps = _steps(tuple(sizes.values()), points, tuple(work.items()), is_stored=cells is None)
    return Blocks(dict(sizes), dict(zip(sizes, steps, strict=True)))


@functools.lru_cache(maxsize=256)
def _steps(
    full: tuple[int, ...], points: int, work: tuple[tuple[int, float], ...], is_stored: bool
) -> list[int]:
    steps = list(full)

    def cost(axis: int) -> float:
        trial = [-(-step // 2) if other == axis else step for other, step in enumerate(steps)]
        run = 1
        for step, size in zip(reversed(trial), reversed(full), strict=True):
            run *= step
            if step < size:
                break
        shared = (math.prod(s for other, s in enumerate(trial) if not span >> other & 1) for span, _ in work)
        repeated = sum(weight / count for (_, weight), count in zip(work, shared, strict=True))
        if not is_stored:
            return repeated + _ROW / trial[-1]
        return repeated + _RUN / run + (_SCATTERED if run < _PAGE else 0.0)

    def largest_table() -> int:
        sizes = (math.prod(s for axis, s in enumerate(steps) if span >> axis & 1) for span, _ in work)
        return max((size for size in sizes if size < math.prod(steps)), default=0)

    while math.prod(steps) > points or largest_table() > _LARGEST_TABLE:
        axis = min((axis for axis, step in enumerate(steps) if step > 1), key=cost)
        others = math.prod(steps) // steps[axis]
        fitting = points // others
        steps[axis] = max(-(-steps[axis] // 2), fitting if fitting < steps[axis] else 0)
    return [-(-size // -(-size // step)) for size, step in zip(full, steps, strict=True)]
