"""The form of a sensitivity result."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep._analyses.sensitivity import diagnostics, failures
from sweep._analyses.sensitivity.estimator import Estimator
from sweep._engine import describe
from sweep._engine.problem import Problem
from sweep._engine.schema import Coordinate, Schema, Variable


def schema_of(
    problem: Problem, outputs: Sequence[str], estimator: Estimator, attrs: dict[str, Any]
) -> Schema:
    grid = tuple(problem.sizes)

    def variable(dims: Sequence[str], long_name: str, dtype: Any = np.float64, **more: str) -> Variable:
        return Variable((*grid, *dims), dtype, {"long_name": long_name, **more})

    variables = {}
    units = {"units": "1"} if estimator.gives_shares else {}
    for name, long_name in estimator.described.items():
        dims = ["output", "input", "other_input"] if name == "S2" else ["output", "input"]
        variables[name] = variable(dims, long_name, **units)
        if name in estimator.with_intervals:
            for end in ("low", "high"):
                long_name = f"{end} end of the 95% interval of {name}"
                variables[f"{name}_{end}"] = variable(dims, long_name, **units)

    inputs = {each.name: each for each in problem.model.inputs}
    shown = {
        "choices": json.dumps(
            {name: inputs[name].choices for name in problem.uncertain if inputs[name].choices}
        ),
        "typed_units": json.dumps({name: each.unit for name, each in problem.uncertain.items()}),
    }
    declared = {each.name: each.units for each in problem.model.outputs}
    in_units = {declared.get(name, "1") for name in outputs}
    common = {"units": in_units.pop()} if len(in_units) == 1 else {"comment": "in output_units"}
    single = "member" if estimator.groups.given else "input"
    variables |= {
        "verdict": describe.coded_variable(
            (*grid, "output"),
            np.uint8,
            "whether the indices can be used",
            "flag_values",
            diagnostics.VERDICTS,
        ),
        "mean": variable(["output"], "mean of the output over the design", **common),
        "std": variable(["output"], "standard deviation of the output over the design", **common),
        "n": variable([], "base sample", np.int64),
        "evaluations": variable([], "points evaluated", np.int64),
        "failures": variable(["output"], "points at which the output does not exist", np.int64),
        "failure_from": variable([single], "least value of the input at a failed point", **shown),
        "failure_to": variable([single], "greatest value of the input at a failed point", **shown),
        "failure_share": variable([single, "tenth"], "share of the failed points in this tenth", units="1"),
    }
    coords = _coordinates(problem, outputs, estimator)
    describe.refuse_clashes([*coords, *variables], [*grid, *problem.coords])
    sizes = {**problem.sizes, **{name: len(c.data) for name, c in coords.items() if c.dims == (name,)}}
    return Schema(sizes, {**problem.coords, **coords}, variables, attrs)


def _labels(dim: str, words: Sequence[str], long_name: str) -> Coordinate:
    return Coordinate((dim,), np.array(words), {"long_name": long_name})


def _coordinates(problem: Problem, outputs: Sequence[str], estimator: Estimator) -> dict[str, Coordinate]:
    """With groups, `input` holds their names, and `member` those of the inputs themselves."""
    groups = estimator.groups
    output_units = {each.name: each.units for each in problem.model.outputs}
    input_units = {each.name: each.units for each in problem.model.inputs}
    group_units = ["" if name in groups.given else input_units[name] for name in groups.names]
    tenths = np.arange(1, failures.TENTHS + 1)
    coords = {
        "output": _labels("output", outputs, "output"),
        "output_units": _labels(
            "output", [output_units.get(name, "1") for name in outputs], "units of the output"
        ),
        "input": _labels("input", groups.names, "uncertain input"),
        "input_units": _labels("input", group_units, "units of the input"),
        "tenth": Coordinate(("tenth",), tenths, {"long_name": "tenth of the input's distribution"}),
    }
    if "S2" in estimator.described:
        coords["other_input"] = _labels("other_input", groups.names, "second uncertain input")
    if groups.given:
        members = list(problem.uncertain)
        coords |= {
            "member": _labels("member", members, "uncertain input"),
            "member_units": _labels("member", [input_units[name] for name in members], "units of the input"),
            "member_group": _labels(
                "member", [groups.names[i] for i in groups.of_input], "group of the input"
            ),
        }
    return coords
