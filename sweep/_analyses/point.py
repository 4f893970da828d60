"""`evaluate`: a model at one point, without xarray."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from sweep._analyses.uncertain import read_seed
from sweep._engine.interpreter.notes import Notes
from sweep._engine.interpreter.session import Session
from sweep._engine.job import Arrays
from sweep._engine.problem import Problem
from sweep._engine.tally import statuses
from sweep._errors import InputError
from sweep._execution.noting import Noting
from sweep._execution.threads import Threads
from sweep._inputs.posing import pose
from sweep._model.declare import Model, Output
from sweep._values.conversion import plain_value


def evaluate(
    model: str | Model,
    inputs: Mapping[str, Any] | None = None,
    *,
    outputs: str | Sequence[str] | None = None,
    derived: Mapping[str, str] | None = None,
    seed: int | None = 0,
) -> dict[str, Any]:
    """Compute a model at one point.

    Args:
        model: A model, or the name of an installed one.
        inputs: One value of each input: a number in SI, text with a unit, or a formula.
        outputs: The outputs to compute. By default all.
        derived: Further outputs, each as a name and a formula.
        seed: The seed of the model's own random numbers. None takes a fresh one.

    Returns:
        The outputs in SI, with `status` as a name ("ok" for 0) and `flags` as a list of names.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.65, "speed": "8 kn"}
        >>> point = sweep.evaluate("squat", {**ship, "depth": 13}, derived={"static": "depth - draft"})
        >>> point["status"], round(point["static"], 2)
        ('ok', 2.2)
    """
    return _answer(_one_point(model, inputs, outputs, derived=derived), read_seed(seed))


def evaluate_case(
    model: str | Model,
    inputs: Mapping[str, Any] | None,
    outputs: Sequence[str] | None = None,
    seed: int = 0,
    **formulas: Any,
) -> tuple[Model, dict[str, Any]]:
    """The configured model, and the point as its drawings take it: inputs, settings and answer.

    `formulas` are a study's `derived` outputs and its `condition`.
    """
    problem = _one_point(model, inputs, outputs, **formulas)
    given = {name: each.get("value") for name, each in problem.record.items()}
    return problem.model, given | _formula_inputs(problem) | _answer(problem, read_seed(seed))


def _formula_inputs(problem: Problem) -> dict[str, Any]:
    inputs = [each for each in problem.model.inputs if "formula" in problem.record[each.name]]
    if not inputs:
        return {}
    survives = [code.name for code in problem.model.statuses]
    model = problem.model._with(outputs=[Output(each.name, survives=survives) for each in inputs])
    found = _answer(replace(problem, model=model, outputs=tuple(each.name for each in inputs)))
    return {each.name: plain_value(found[each.name], each) for each in inputs}


def _one_point(
    model: str | Model, inputs: Mapping[str, Any] | None, outputs: Any, **formulas: Any
) -> Problem:
    problem = pose(model, inputs, outputs=outputs, **formulas)
    if varying := [name for name, array in problem.arrays.items() if array.dims and name in problem.record]:
        raise InputError(
            f"One point needs one value of each input, and these have several: {', '.join(varying)}. "
            f"Give each one value, as in {varying[0]}=…, or run them as a sweep."
        )
    return problem


def _evaluated(problem: Problem, seed: int) -> Arrays:
    if (code := problem.user_code) is None:
        return problem.evaluator.evaluate({}, ())
    problem.evaluator.prepare()
    values = problem.take({dim: slice(0, size) for dim, size in problem.sizes.items()})
    found, notes = {}, Notes()
    threads = Threads(1, may_hang=code.loops and not problem.is_interpreted)
    with closing(Noting(threads, Session(seed), notes)) as executor:
        work = partial(problem.evaluator.evaluate, values)
        executor.run(work, [tuple(problem.sizes.values())], lambda _, arrays: found.update(arrays))
    for line in notes.summary():
        logging.getLogger("sweep").warning(line)
    # The grid has only the dimensions of array outputs, and each variable keeps its own.
    for name in (*problem.outputs, "status", "flags"):
        own = code.dims_of_outputs.get(name, ())
        found[name] = found[name][tuple(slice(None) if dim in own else 0 for dim in problem.sizes)]
    return found


def _answer(problem: Problem, seed: int = 0) -> dict[str, Any]:
    model, found = problem.model, _evaluated(problem, seed)
    names = {code.value: code.name for code in statuses(model)}
    status, flags = int(found["status"]), int(found["flags"])
    return {name: found[name] if found[name].ndim else float(found[name]) for name in problem.outputs} | {
        "status": names.get(status, str(status)),
        "flags": [code.name for code in model.flags if flags & code.value],
    }
