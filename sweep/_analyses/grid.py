"""`run`: a model at every point of a grid, kept whole or reduced."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from sweep._analyses.request import Request
from sweep._engine import describe
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.chunking import cut, task_points
from sweep._engine.job import Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._execution.executor import Options
from sweep._inputs.posing import pose
from sweep._model.declare import Model

if TYPE_CHECKING:
    import xarray as xr


def run(
    model: str | Model,
    inputs: Mapping[str, Any] | None = None,
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    over: str | Sequence[str] | None = None,
    stats: str | Sequence[str] | None = None,
    where: str | None = None,
    seed: int | None = 0,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Compute `outputs` (by default all) at every combination of the inputs, with `status` and `flags`.

    An input is a number in SI, text with a unit, a list or a range (an axis), or a DataArray. The columns of
    `cases`, a DataFrame or a CSV or XLSX file, move together along the dimension `case`.

    `over` names dimensions to reduce as the sweep runs. `stats` are any of "min", "max", "mean" (these
    three by default), "std" and "count"; `where` is a condition, whose `share` of the points is given.
    """
    own: dict[str, Any] = {"derived": derived, "over": over, "stats": stats, "where": where}
    return Request(plan, options, model, inputs, outputs=outputs, cases=cases, seed=seed, **own).run()


def plan(
    model: str | Model,
    inputs: Mapping[str, Any] | None = None,
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    chunk: int | None = None,
    over: str | Sequence[str] | None = None,
    stats: str | Sequence[str] | None = None,
    where: str | None = None,
) -> Job:
    problem = pose(model, inputs, outputs=outputs, cases=cases, derived=derived, condition=where)
    if not (over is None and stats is None and where is None):
        from sweep._analyses.reduction import plan as reduction

        return reduction.plan(problem, over, stats, where, chunk)
    variables = describe.output_variables(problem, problem.sizes)
    schema = Schema(problem.sizes, problem.coords, variables, describe.provenance(problem, "grid", {}))
    points = math.prod(problem.sizes.values())
    blocks = cut(problem, problem.sizes, task_points(points, chunk, 8 * len(problem.outputs)))
    return GridJob(problem, schema, blocks, points)


@dataclass(eq=False)
class GridJob(Job):
    problem: Problem
    schema: Schema
    blocks: Blocks
    points: int
    fills = True

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        return self.problem.evaluator.evaluate(self.problem.take(region), shape_of(region), out)
