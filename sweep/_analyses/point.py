"""`evaluate`: a model at one point, without xarray."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sweep._engine.problem import Problem
from sweep._engine.tally import statuses
from sweep._errors import InputError
from sweep._inputs.check import check
from sweep._model.declare import Model


def evaluate(
    model: str | Model, inputs: Mapping[str, Any] | None = None, *, outputs: str | Sequence[str] | None = None
) -> dict[str, Any]:
    """The outputs at one point in SI, with `status` as a name ("ok" for 0) and `flags` as a list of names."""
    return _answer(_one_point(model, inputs, outputs))


def evaluate_case(
    model: str | Model, inputs: Mapping[str, Any] | None, outputs: Sequence[str] | None = None
) -> tuple[Model, dict[str, Any]]:
    """The configured model, and the point as its drawings take it: inputs, settings and answer."""
    problem = _one_point(model, inputs, outputs)
    return problem.model, {name: each.get("value") for name, each in problem.record.items()} | _answer(
        problem
    )


def _one_point(model: str | Model, inputs: Mapping[str, Any] | None, outputs: Any) -> Problem:
    problem = check(model, inputs, outputs=outputs)
    if varying := [name for name, array in problem.arrays.items() if array.dims]:
        raise InputError(
            f"One point needs one value of each input, and these have several: {', '.join(varying)}. "
            f"Give each one value, as in {varying[0]}=…, or run them as a sweep."
        )
    return problem


def _answer(problem: Problem) -> dict[str, Any]:
    model, found = problem.model, problem.evaluator.evaluate({}, ())
    names = {code.value: code.name for code in statuses(model)}
    status, flags = int(found["status"]), int(found["flags"])
    return {name: float(found[name]) for name in problem.outputs} | {
        "status": names.get(status, str(status)),
        "flags": [code.name for code in model.flags if flags & code.value],
    }
