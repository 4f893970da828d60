"""A few points of a problem, computed before its run to find how long one takes."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from sweep._engine.blocks import Blocks, shape_of
from sweep._engine.interpreter import session
from sweep._engine.interpreter.returned import Floats
from sweep._engine.interpreter.selection import Tried
from sweep._engine.problem import Problem

_SHARES = (0.5, 0.9, 0.1)  # how far through the grid, and through each distribution
_ENOUGH = 0.5  # s
_AT_ONCE = 512  # points in one call of a vectorised function


def some_points(problem: Problem, share: float, count: int = 1) -> tuple[dict[str, Floats], tuple[int, ...]]:
    """The values and the shape of a chunk of about `count` points, `share` of the way through the problem."""
    assert problem.user_code is not None
    blocks = Blocks.of_about(problem.sizes, 1 if problem.free else count)
    if count == 1:  # along the diagonal, so that every input moves
        region = {dim: slice(int(share * size), int(share * size) + 1) for dim, size in problem.sizes.items()}
    else:
        region = blocks[int(share * len(blocks))]
    length = count if problem.free else 1
    shares = np.linspace(share, 0.5, length).reshape((1,) * len(region) + (-1,))
    values = problem.take(region, 1)
    for name, distribution in problem.uncertain.items():
        values[name] = np.array(distribution.quantile(shares.ravel()), np.float64).reshape(shares.shape)
    for name, (start, stop) in problem.user_code.searched.items():
        values[name] = start + shares * (stop - start)
    return values, (*shape_of(region), length)


@dataclass(frozen=True)
class Trial:
    """The work of one task, which gives the seconds that a point takes and the calls that it has made."""

    problem: Problem

    def __call__(self, task: object) -> tuple[float, tuple[Tried, ...]]:
        run, notes = session.present()
        engine = self.problem.model.engine
        calls: list[Tried] = []
        times: list[float] = []
        with replace(run, calls=calls).joined() as found:
            for share in _SHARES:
                values, shape = some_points(self.problem, share, _AT_ONCE if engine == "numpy" else 1)
                start, earlier = time.perf_counter(), len(calls)
                self.problem.evaluator.evaluate(values, shape)
                seconds = time.perf_counter() - start
                if engine in ("python", "numpy"):  # without the cost of starting a process
                    seconds = sum(call.outcome.seconds for call in calls[earlier:])
                times.append(seconds / math.prod(shape))
                if seconds > _ENOUGH:
                    break
        # These points need not be the run's own, so their errors are not.
        notes.add(replace(found, errors={}))
        # The first may have paid for imports or for compiling.
        return float(np.mean(times[1:] or times)), () if engine == "numpy" else tuple(calls)
