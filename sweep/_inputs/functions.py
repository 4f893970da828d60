"""A user's function, fitted to what a run gives it: words, whole numbers, and the names of its results."""

from __future__ import annotations

import contextlib
import inspect
import itertools
import numbers
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sweep._engine.problem import Problem
from sweep._errors import InputError
from sweep._log import quiet
from sweep._model.calls import Call, Cast, call_of, name_of
from sweep._model.declare import Input, Model, Output, Step
from sweep._model.function import FunctionModel, single_output, takes_words
from sweep._model.results import declared_names, dims_of, field_names, may_return_names, part_of

_NUMBER = re.compile(r"\s*([-+−.,\d]|(inf|infinity|nan|true|false)\s*$|$)", re.IGNORECASE)
_PROBES = (0.5, 0.1, 0.9, 0.3, 0.7, 0.01, 0.99, 0.2, 0.4, 0.6, 0.8)  # shares of the way through the problem


def fitted(
    model: FunctionModel,
    given: Mapping[str, Any],
    cases: Any,
    free: Mapping[str, Any],
    check: Callable[[Model], Problem],
) -> FunctionModel:
    """`check` makes a problem of a model, at which the function can be tried."""
    if model.is_fitted:
        return model
    given = {name: value for name, value in given.items() if value is not None}
    parameters = {each.name: each for step in model.steps for each in step._parameters}
    declared = {each.name: each for each in model.inputs}
    open_ended = any(each.kind is each.VAR_KEYWORD for each in model.steps[-1]._parameters)
    unsettled = [
        each
        for name, each in declared.items()
        if name not in {*given, *free} and _may_be_words(each, parameters.get(name))
    ]
    columns = _columns(cases, declared, open_ended) if cases is not None and (open_ended or unsettled) else {}
    present, given = {*given, *free}, {**columns, **given, **free}
    if open_ended:
        declared |= {name: Input(name, model.units.get(name, "1")) for name in given if name not in declared}
    inputs = [_with_kind(each, parameters.get(name), given.get(name)) for name, each in declared.items()]
    if cases is not None and (optional := [each for each in inputs if each.default is None]):
        present |= _in_columns(cases, optional)

    def adapted(named: FunctionModel) -> FunctionModel:
        steps = [_adapted(step, named, inputs, present, step is named.steps[-1]) for step in named.steps]
        if steps == list(model.steps) and inputs == list(model.inputs) and named is model:
            return model
        return model._with(inputs=inputs, outputs=named.outputs, steps=steps, is_named=True, is_fitted=True)  # type: ignore[return-value]

    if model.is_named:
        return adapted(model)
    names: Sequence[str | Output] | None = declared_names(model.py_func)
    if names is None and may_return_names(model.py_func):
        names = _returned_names(adapted(replace(model)), check)
    return adapted(replace(model, **model.returning(names or single_output(model))))


def _columns(cases: Any, inputs: Collection[str], every: bool) -> dict[str, Any]:
    """The cells under each heading that is one of `inputs`, or with `every`, that could be a name."""
    from sweep._files.tables.matrix import read_cells

    by_case = {name.casefold(): name for name in inputs}
    if isinstance(cases, Mapping) and "file" in cases:
        chosen = cases.get("columns")
        by_case |= (
            {str(each).casefold(): name for name, each in chosen.items()}
            if isinstance(chosen, Mapping)
            else {}
        )
        cases = cases["file"]
    columns: Any = cases if hasattr(cases, "items") else {}
    if isinstance(cases, str | os.PathLike):
        with quiet(), contextlib.suppress(InputError):  # It is refused when it is read in earnest.
            rows = read_cells(cases)
            headed = (
                at for at, row in enumerate(rows) if any(str(cell).casefold() in by_case for cell in row)
            )
            first = next(headed, 0)
            columns = {heading: cells for heading, *cells in itertools.zip_longest(*rows[first:]) if heading}
    found = {}
    for heading, cells in columns.items():
        name = heading if heading in inputs else by_case.get(str(heading).casefold())
        if name or (every and str(heading).isidentifier()):
            found[name or heading] = cells
    return found


def _in_columns(cases: Any, optional: Sequence[Input]) -> set[str]:
    """Those of the optional inputs that the cases give, under any heading."""
    from sweep._files.tables.cases import read_table

    with quiet(), contextlib.suppress(InputError):
        found = read_table(cases, optional)
        return {each.name for each in optional if not np.isnan(found[each.name]).all()}
    return set()


def cells_of(value: Any) -> Any:
    """The values of an input as they were given, in a list or an array."""
    if isinstance(value, Mapping):
        return cells_of(value.get("values", []))
    if isinstance(value, list | tuple | range):
        return value
    if hasattr(value, "dtype") and not hasattr(value, "magnitude"):
        return np.ravel(value).tolist() if value.dtype.kind in "OUTb" else np.zeros(1, value.dtype).tolist()
    return [] if value is None else [value]


def _may_be_words(each: Input, parameter: inspect.Parameter | None) -> bool:
    if each.choices or each.boolean or each.integer or each.units != "1":
        return False
    return parameter is None or (
        parameter.annotation not in (float, "float") and not isinstance(parameter.default, numbers.Real)
    )


def _with_kind(each: Input, parameter: inspect.Parameter | None, value: Any) -> Input:
    """The input with the words or truth values that it is given, if nothing says that it is a number."""
    if not _may_be_words(each, parameter):
        return each
    declares_words = parameter is not None and takes_words(parameter)
    cells = cells_of(value)
    if cells and all(isinstance(cell, bool | np.bool_) for cell in cells):
        return replace(each, boolean=True)
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    if value is None and isinstance(each.default, str):
        return replace(each, choices=[each.default])
    if not texts or not (declares_words or any(not _NUMBER.match(text) for text in texts)):
        return each
    words = list(dict.fromkeys(map(str, texts)))
    if len({word.strip().casefold() for word in words}) < len(words):
        raise InputError(
            f"{each.name}: two of its words differ only in letter case or spaces. Tell them apart."
        )
    if isinstance(each.default, str) and each.default.casefold() not in map(str.casefold, words):
        words.append(each.default)  # for the empty cells of a table
    return replace(each, choices=words)


def _adapted(
    step: Step, model: FunctionModel, inputs: list[Input], given: Collection[str], is_last: bool
) -> Step:
    declared = {each.name: each for each in inputs}
    made = {name for each in model.steps for name in each._results}
    passed: dict[str, Cast] = {}
    for parameter, source, cast in zip(step._parameters, step._bindings, step._casts, strict=True):
        if parameter.kind is parameter.VAR_KEYWORD and is_last:
            named = {each.name for each in model.inputs}
            passed |= {name: _cast(each, "float") for name, each in declared.items() if name not in named}
        elif not isinstance(source, str) or source in made:
            passed[parameter.name] = cast
        elif source in declared and not (parameter.default is None and source not in given):
            passed[parameter.name] = _cast(declared[source], cast)
    picks = (
        is_last and not step.lanes and may_return_names(step.function) and declared_names(step.function) != ()
    )
    return call_of(step, passed, picks)


def _cast(each: Input, declared: Cast) -> Cast:
    if declared != "float":
        return declared
    return tuple(each.choices) if each.choices else declared


def _returned_names(model: FunctionModel, check: Callable[[Model], Problem]) -> list[Output]:
    """Call the function at a point that has an answer, and see what it returns."""
    from sweep._engine.interpreter import session
    from sweep._engine.interpreter.notes import described
    from sweep._engine.interpreter.trial import some_points

    *earlier, last = model.steps
    returned: list[Any] = []
    function = last.plain if isinstance(last, Call) else last.function

    def listen(*arguments: Any) -> float:
        if (value := function(*arguments)) is not None:
            returned.append(value)
        return 0.0

    listening = Call(
        last.function, last.gives, last.takes, called=last._original, plain=listen, casts=last._casts
    )
    engine = "numpy" if model.engine == "numpy" else "python"
    with quiet(), session.Session().joined() as notes:
        problem = check(model._with(steps=[*earlier, listening], engine=engine, is_fitted=True))
        for share in _PROBES:
            problem.evaluator.evaluate(*some_points(problem, share))
            if returned:
                return _outputs_of(returned[0], model)
    first = f" The first error was {described(*next(iter(notes.errors.items())))}." if notes.errors else ""
    raise InputError(
        f"{name_of(model.py_func)} gave no answer at the points tried, so its outputs are not known.{first} "
        "Mend that, or name them with outputs=[...]."
    )


def _outputs_of(returned: Any, model: FunctionModel) -> list[Output]:
    names = field_names(returned)
    parts = (
        {str(name): part_of(returned, name) for name in names}
        if names
        else {single_output(model)[0]: returned}
    )
    return [Output(name, model.units.get(name, "1"), dims=dims_of(part)) for name, part in parts.items()]
