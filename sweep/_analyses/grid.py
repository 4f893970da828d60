"""`run`: a model at every point of a grid, kept whole or reduced."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from sweep._analyses.request import Request
from sweep._engine import describe
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.chunking import cut, grid_points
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
    """Compute a model at every combination of the inputs, or reduce it along some axes as it runs.

    Args:
        model: A model, the name of an installed one, or a function.
        inputs: For each input a number in SI, text with a unit, a list or a range (an axis), a DataArray, a
            file or a formula.
        outputs: The outputs to compute. By default all.
        cases: A DataFrame, or a CSV or XLSX file. Its columns move together along the dimension `case`.
        derived: Further outputs, each as a name and a formula.
        over: The dimensions to reduce. The grid is then never held.
        stats: With `over`, any of "min", "max", "mean", "std" and "count". By default the first three.
        where: With `over`, a condition. The result gives the `share` of the points at which it holds.
        seed: The seed of the model's own random numbers. None takes a fresh one.
        **options: `out` is a .nc or .zarr file to store and resume, with `overwrite` and `extend`.
            `threads`, `workers`, `scheduler`, `client` and `cluster` say where to run. `chunk` is the number
            of points in a task, `progress` shows a bar, and `attrs` are further attributes of the result.

    Returns:
        The outputs in SI, with each varying input as a coordinate. `status` is 0 where a point has an
        answer, and `flags` holds the cautions on it. With `over`, statistics such as `<output>_min`.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> result = sweep.run("squat", ship | {"depth": [10, 14], "speed": "10 kn"}, outputs="clearance")
        >>> result["clearance"].values.round(2)  # aground in 10 m of water
        array([ nan, 2.55])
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
    blocks = cut(problem, problem.sizes, grid_points(problem, chunk))
    return GridJob(problem, schema, blocks, math.prod(problem.sizes.values()))


@dataclass(eq=False)
class GridJob(Job):
    problem: Problem
    schema: Schema
    blocks: Blocks
    points: int
    fills = True

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        return self.problem.evaluator.evaluate(self.problem.take(region), shape_of(region), out)
