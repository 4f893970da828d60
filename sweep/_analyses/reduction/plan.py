"""Reductions as a sweep runs: their checks, their plan and the form of their result."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sweep._analyses.conditions import with_condition
from sweep._analyses.reduction.job import Locator, ReductionJob
from sweep._engine import describe
from sweep._engine.blocks import Blocks
from sweep._engine.chunking import cut, task_points
from sweep._engine.problem import Problem
from sweep._engine.schema import Coordinate, Schema, Variable
from sweep._errors import InputError, suggestion
from sweep._values.conditions import Condition

_STATS = {
    "min": "least",
    "max": "greatest",
    "mean": "mean",
    "std": "standard deviation of",
    "count": "points that have a value of",
}
_MOST_POINTS = 2**26  # a task
_MOST_BYTES = 2**24  # of a task's summaries
_MOST_LISTED = 10_000  # values or words in an attribute


def plan(problem: Problem, over: Any, stats: Any, where: str | None, chunk: int | None) -> ReductionJob:
    if over is None:
        raise InputError(
            f"{'where' if stats is None else 'stats'} needs over, the dimensions to reduce. "
            f"Choose from: {', '.join(problem.sizes) or 'none, as no input varies'}."
        )
    over = _chosen("over", over, problem.sizes, "is not a dimension of this sweep")
    over = [dim for dim in problem.sizes if dim in over]
    asked = _chosen(
        "stats", ["min", "max", "mean"] if stats is None else stats, [*_STATS, "share"], "is not known"
    )
    if "share" in asked and where is None:
        raise InputError('stats: share needs a condition, such as where = "clearance > 1".')
    stats = [stat for stat in _STATS if stat in asked]
    condition = None if where is None else Condition(where, problem.model)
    kept = {dim: size for dim, size in problem.sizes.items() if dim not in over}
    gone = {name: c for name, c in problem.coords.items() if set(c.dims) & set(over)}
    coords = {name: c for name, c in problem.coords.items() if name not in gone}
    places = _places(problem, over)

    arguments = {"over": over, "stats": stats, "where": condition and condition.text}
    attrs = describe.provenance(problem, "reduction", arguments)
    attrs["inputs"] = json.dumps(_record(problem, gone), ensure_ascii=False)
    variables = _variables(problem, tuple(kept), stats, condition, places)
    describe.refuse_clashes(variables, [*coords, *kept])

    outputs = problem.outputs
    if condition:
        problem, condition = with_condition(problem, condition)
    points = task_points(math.prod(problem.sizes.values()), chunk, 0, _MOST_POINTS)
    steps = cut(problem, problem.sizes, points, list(kept)).steps
    cells = cut(problem, {dim: steps[dim] for dim in kept}, max(1, _MOST_BYTES // (8 * len(variables))))
    return ReductionJob(
        problem,
        Schema(kept, coords, variables, attrs),
        Blocks(kept, cells.steps),
        Blocks({dim: problem.sizes[dim] for dim in over}, {dim: steps[dim] for dim in over}),
        outputs,
        stats,
        condition,
        {name: locator for name, (locator, _) in places.items()},
    )


def _chosen(key: str, given: Any, known: Collection[str], fault: str) -> list[str]:
    names = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if not names:
        raise InputError(f"{key} is empty. Choose from: {', '.join(known)}.")
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{key}: {name!r} {fault}. {suggestion(name, known)}")
    return names


def _places(problem: Problem, over: Sequence[str]) -> dict[str, tuple[Locator, dict[str, Any]]]:
    """What locates an extreme, with its attributes: each reduced dimension, and each input along just one."""
    places = {}
    for dim in over:
        along = {name: c for name, c in problem.coords.items() if c.dims == (dim,)}
        labels = [c for name, c in along.items() if name not in problem.arrays and c.data.dtype.kind in "OUT"]
        own = labels[0] if dim == "case" and labels else along.get(dim, Coordinate((dim,), None))
        for name, each in {dim: own, **{n: c for n, c in along.items() if n in problem.arrays}}.items():
            places[name] = _locator(dim, each)
    return places


def _locator(dim: str, coordinate: Coordinate) -> tuple[Locator, dict[str, Any]]:
    values = None if coordinate.data is None else np.asarray(coordinate.data)
    if values is not None and values.dtype.kind in "iufb":
        kept = {key: coordinate.attrs[key] for key in ("units", "display_units") if key in coordinate.attrs}
        return Locator(dim, values.astype(np.float64)), kept
    if values is None or len(values) > _MOST_LISTED:
        return Locator(dim, None), {"comment": f"index along {dim}, from 0"}
    words = values.astype("datetime64[s]") if values.dtype.kind == "M" else values
    meanings = " ".join(re.sub(r"\s", "_", str(word)) or "_" for word in words)
    return Locator(dim, None), {"flag_values": np.arange(float(len(values))), "flag_meanings": meanings}


def _variables(
    problem: Problem,
    dims: tuple[str, ...],
    stats: Sequence[str],
    condition: Condition | None,
    places: Mapping[str, tuple[Locator, dict[str, Any]]],
) -> dict[str, Variable]:
    made: list[tuple[str, Any, dict[str, Any]]] = []
    if condition:
        long_name = f"share of all points at which {condition.text}"
        made.append(
            ("share", np.float64, {"long_name": long_name, "units": "1", "condition": condition.text})
        )
    declared = {each.name: each for each in problem.model.outputs}
    for name in problem.outputs:
        own = describe.output_attrs(declared[name], problem)
        for stat in stats:
            attrs = {"long_name": f"{_STATS[stat]} {own['long_name']}"}
            dropped = {"min": (), "max": (), "mean": ("flag_values", "flag_meanings")}.get(stat)
            if dropped is None:
                attrs["units"] = "1" if stat == "count" else own["units"]
            else:
                attrs = {key: value for key, value in own.items() if key not in dropped} | attrs
            made.append((f"{name}_{stat}", np.int64 if stat == "count" else np.float64, attrs))
            for label, (_, more) in places.items() if stat in ("min", "max") else ():
                long_name = f"{label} at the {_STATS[stat]} {name}"
                made.append((f"{name}_{stat}_{label}", np.float64, {"long_name": long_name, **more}))
    made.append(("answers", np.int64, {"long_name": "points that have an answer", "units": "1"}))
    made.append(("failures", np.int64, {"long_name": "points that have no answer", "units": "1"}))
    names = [name for name, _, _ in made]
    describe.refuse_clashes(set(names), [name for place, name in enumerate(names) if name in names[:place]])

    status, flags = (
        describe.status_variable(problem.model, dims),
        describe.flags_variable(problem.model, dims),
    )
    first = {"long_name": "0 where every point has an answer, else why the first has none"}
    return {name: Variable(dims, dtype, attrs) for name, dtype, attrs in made} | {
        "status": replace(status, attrs={**status.attrs, **first}),
        "flags": replace(flags, attrs={**flags.attrs, "long_name": "cautions on any of the answers"}),
    }


def _record(problem: Problem, gone: Mapping[str, Coordinate]) -> dict[str, Any]:
    """The inputs' record, in which those that are no longer coordinates have their values or a digest."""
    record = dict(problem.record)
    for name in gone.keys() & problem.arrays.keys():
        array, digest = problem.arrays[name], hashlib.sha256()
        sizes = {dim: problem.sizes[dim] for dim in array.dims}
        only = replace(problem, arrays={name: array})
        for region in Blocks.of_about(sizes, 2**22):
            digest.update(only.take(region)[name].data)
        for label, each in gone.items():  # These name the places of extremes.
            if label not in problem.arrays and len(each.dims) == 1 and each.dims[0] in sizes:
                digest.update(repr((label, np.asarray(each.data).tolist())).encode())
        record[name] = {**record[name], "shape": list(sizes.values()), "digest": digest.hexdigest()[:32]}
        if isinstance(array.data, np.ndarray) and array.data.size <= _MOST_LISTED:
            record[name]["values"] = gone[name].data.tolist()
        if array.unit:
            record[name]["display_units"] = array.unit
    return record
