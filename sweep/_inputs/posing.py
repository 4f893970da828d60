"""The problem of any model. A user's is first fitted to its inputs, and then given its engine."""

from __future__ import annotations

import contextlib
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sweep._engine.problem import Problem, UserCode
from sweep._errors import InputError
from sweep._inputs.check import check
from sweep._inputs.formulas import is_formula
from sweep._inputs.functions import cells_of, fitted
from sweep._inputs.given import read_given
from sweep._model.declare import Input, Model
from sweep._model.function import FunctionModel
from sweep._model.registry import find


def pose(model: Any, inputs: Mapping[str, Any] | None, **arguments: Any) -> Problem:
    """`arguments` are those of `check`."""
    model, given = find(model), inputs if isinstance(inputs, Mapping) else {}
    cases, free = arguments.get("cases"), arguments.get("free") or {}

    def for_a_trial(unnamed: Model) -> Problem:
        kept = {key: value for key, value in arguments.items() if key in ("cases", "uncertain", "free")}
        return pose(unnamed, _for_the_model(unnamed, given), **kept)

    if isinstance(model, FunctionModel):
        model = fitted(model, given, cases, free, for_a_trial)
    problem = check(model, inputs, **arguments)
    if not (problem.model._users_steps or problem.is_interpreted):
        return problem
    from sweep._engine.interpreter.choice import with_engine

    return with_engine(problem, _user_code(model, problem, given, cases, free), arguments.get("condition"))


def _for_the_model(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs without those that only derived outputs or the condition use."""
    formulas = " ".join(str(value["formula"]) for value in given.values() if is_formula(value))
    used = {*re.findall(r"\w+", formulas), *(each.name for each in model.inputs)}
    return {name: value for name, value in given.items() if name in used}


def _user_code(
    model: Model, problem: Problem, given: Mapping[str, Any], cases: Any, free: Mapping[str, Any]
) -> UserCode:
    """`model` is the fitted model, before options and formulas have shaped it into the problem's."""
    inputs = {each.name: each for each in problem.model.inputs}
    searched = {}
    for name, ends in free.items():
        searched[name] = 0.0, 1.0
        with contextlib.suppress(InputError, ValueError, TypeError):  # The search itself says what is wrong.
            start, stop = read_given(list(ends), Input(name, inputs[name].units))[0].data
            searched[name] = float(start), float(stop)
    casts = {}
    if isinstance(model, FunctionModel):
        casts = dict.fromkeys(_whole(model._origin or model, problem, given, cases), "int")
        casts |= {name: "bool" for name, each in inputs.items() if each.boolean}
    return UserCode(model, {each.name: each for each in problem.model.outputs}, casts, searched)


def _whole(model: Model, problem: Problem, given: Mapping[str, Any], cases: Any) -> Iterator[str]:
    """The inputs that a Python function gets as `int`, as it would in the user's own call."""
    parameters = {each.name: each for step in model.steps for each in step._parameters}
    for name in (*problem.arrays, *problem.uncertain):
        parameter = parameters.get(name)
        if parameter and (parameter.annotation in (float, "float") or isinstance(parameter.default, float)):
            continue
        if name in problem.arrays:
            data = problem.arrays[name].data
            if not isinstance(data, float | np.ndarray) or np.any(data != np.floor(data)):
                continue
        if name in problem.uncertain and str(problem.uncertain[name].record.get("dist")).startswith("scipy."):
            is_whole = not np.any(problem.uncertain[name].quantile(np.linspace(0.01, 0.99, 47)) % 1)
        elif name in given:
            is_whole = _is_typed_whole(given[name])
        elif hasattr(cases, "columns") and name in cases.columns:
            is_whole = _is_typed_whole(cases[name])
        else:
            is_whole = parameter is not None and type(parameter.default) is int
        if is_whole:
            yield name


def _is_typed_whole(value: Any) -> bool:
    if isinstance(value, Mapping) and "values" not in value:
        value = [value.get("start"), value.get("step")] if "units" not in value else []
    cells = cells_of(value)
    return len(cells) > 0 and all(isinstance(cell, numbers.Integral) for cell in cells)
