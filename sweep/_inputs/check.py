"""From what the user gave to a `Problem`. Whatever is wrong as such is refused here, before any work."""

from __future__ import annotations

import logging
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from sweep._engine.problem import Labelled, Problem
from sweep._engine.schema import Coordinate
from sweep._errors import InputError, suggestion
from sweep._inputs import grid
from sweep._inputs.distributions import Distribution, is_distribution, read_distribution
from sweep._inputs.formulas import add_formulas
from sweep._inputs.given import Labels, opened, read_given
from sweep._inputs.rules import check_rule
from sweep._inputs.settings import configure, reshaped
from sweep._model.declare import REQUIRED, Input, Model, Step
from sweep._model.registry import find
from sweep._values.conversion import is_quantity, plain_value, unit_of
from sweep._wording import plain

_LONGEST_TYPED = 50  # values in a list that a result records as typed


def check(
    model: str | Model,
    inputs: Mapping[str, Any] | None,
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    uncertain: bool = False,
    derived: Mapping[str, str] | None = None,
    condition: str | None = None,
    free: Mapping[str, Any] | None = None,
) -> Problem:
    """`uncertain` allows distributions. The analysis's `condition` may use values that the model lacks.

    The analysis supplies the inputs in `free`, whatever is given. It maps each to some values as typed.
    """
    if not isinstance(inputs := {} if inputs is None else inputs, Mapping):
        raise InputError(f"inputs is a {type(inputs).__name__}. Give a dict of names and values.")
    free = free or {}
    declaration = find(model)
    configured = configure(declaration, inputs, free)
    given = configured.inputs
    own = {each.name for each in configured.model.inputs}
    read = {name: value if name in own else opened(value, name) for name, value in given.items()}
    formulas = add_formulas(configured.model, {**read, **free}, derived, condition, cases is not None)
    model = formulas.model
    declared = {each.name: each for each in model.inputs}
    for name in (*given, *free):
        if name not in declared:
            hint = suggestion(name, [*declared, *configured.settings])
            unused = ", and no formula uses it" if formulas.inputs or formulas.derived else ""
            raise InputError(f"The model {model.name} has no input {name!r}{unused}. {hint}")

    typed = given.keys() - configured.from_records
    arrays, labels, sizes = _read_cases(cases, model, typed) if cases is not None else ({}, {}, {})
    if any(declared[name].reshapes for name in arrays):
        model = reshaped(declaration, configured, [*free, *arrays])
        formulas = add_formulas(model, {**read, **free}, derived, condition, True)
        model = formulas.model
        declared = {each.name: each for each in model.inputs}
    for name, error in formulas.missing.items():
        if name not in arrays:
            raise InputError(error)
    for name in free:
        if arrays.pop(name, None) or (name in given and name not in configured.from_records):
            logging.getLogger("sweep").info("%s is searched, so the value given for it is not used.", name)
    settled = {*arrays, *free, *formulas.inputs}
    given = {name: value for name, value in given.items() if name not in settled}
    drawn: dict[str, Distribution] = {}
    for name, value in given.items():
        if not is_distribution(value):
            arrays[name], labels[name] = read_given(read[name], declared[name])
        elif uncertain:
            drawn[name] = read_distribution(value, declared[name])
        else:
            raise InputError(
                f"{name} is a distribution, which only sample and sensitivity draw from. Use one of "
                "those ([sample] or [sensitivity] in a study file), or give it values."
            )
    defaults = _defaults([each for name, each in declared.items() if name not in {*arrays, *drawn, *free}])
    arrays |= defaults
    sizes = grid.sizes_of(arrays, sizes)
    coords = grid.coordinates(model, arrays, labels, sizes)

    record: dict[str, Any] = {}
    for name, each in declared.items():
        entry = record[name] = {} if each.choices or each.boolean else {"units": each.units}
        if name in formulas.added:
            entry["added"] = formulas.added[name]
        if name in drawn:
            entry["distribution"] = drawn[name].record
        elif name in free:
            entry["free"] = True
        elif name in arrays:
            entry |= _recorded(arrays[name], each, given.get(name), name in defaults)
        elif name in formulas.inputs:
            entry["formula"] = formulas.inputs[name]
        else:
            entry["derived"] = each.default_text or True
    record |= {name: {"setting": True, "value": value} for name, value in configured.settings.items()}

    supplied = (*drawn, *free)
    # An output that is a varying input is in the result already, under the same name.
    asked = _outputs(model, outputs)
    if formulas.derived.keys().isdisjoint(asked):
        asked += formulas.derived
    names = tuple(name for name in asked if name not in coords and name not in supplied)
    problem = Problem(model, sizes, arrays, drawn, supplied, names, coords, record, formulas.derived)
    for rule in model.rules:
        check_rule(problem, rule)
    return problem


def _outputs(model: Model, outputs: str | Sequence[str] | None) -> list[str]:
    known = [each.name for each in model.outputs]
    if outputs is None:
        return known
    names = [outputs] if isinstance(outputs, str) or not np.iterable(outputs) else list(outputs)
    if not names:
        raise InputError(
            f"outputs is empty. Leave it out for all of them, or choose from: {', '.join(known)}."
        )
    for name in names:
        if name not in (*known, "status", "flags"):
            raise InputError(f"The model {model.name} has no output {name!r}. {suggestion(name, known)}")
    return [name for name in dict.fromkeys(map(str, names)) if name in known] or known


def _defaults(absent: Sequence[Input]) -> dict[str, Labelled]:
    """The values of the inputs that were left out, but for those that a step derives."""
    if missing := [each for each in absent if each.default is REQUIRED]:
        listed = "; ".join(
            f"'{each.name}'" + f" ({each.description})" * bool(each.description) for each in missing
        )
        raise InputError(
            f"The input {listed} is missing. Give it a value."
            if len(missing) == 1
            else f"These inputs are missing: {listed}. Give each a value."
        )
    return {
        each.name: Labelled((), math.nan) if each.default is None else read_given(each.default, each)[0]
        for each in absent
        if not isinstance(each.default, Step)
    }


def _read_cases(
    source: Any, model: Model, given: Collection[str]
) -> tuple[dict[str, Labelled], dict[str, Labels], dict[str, int]]:
    from sweep._files.tables.cases import read_cases

    cases = read_cases(source, model.inputs, [each.name for each in model.outputs], given)
    declared, arrays = {each.name: each for each in model.inputs}, {}
    for name, column in cases.columns.items():
        blanks = isinstance(declared[name].default, Step) and bool(np.isnan(column.values).any())
        arrays[name] = Labelled(("case",), column.values, column.unit, blanks=blanks)
    labels = {name: Coordinate(("case",), each.values, each.attrs) for name, each in cases.labels.items()}
    attrs = {"long_name": "row of the cases, from 0"}
    if cases.cautions:
        attrs["comment"] = plain("\n".join(cases.cautions))
    index = Coordinate(("case",), np.arange(cases.size), attrs)
    return arrays, {"the cases": {"case": index, **labels}}, {"case": cases.size}


def _recorded(array: Labelled, each: Input, given: Any, default: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {"default": True} if default else {}
    if (typed := _typed(given)) is not None:
        entry["typed"] = typed
    return entry | ({"dims": list(array.dims)} if array.dims else {"value": plain_value(array.data, each)})


def _typed(value: Any) -> Any:
    """`value` as plain data, or None if it is not short and plain."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int | float):
        return value
    if is_quantity(value) and not np.ndim(value.magnitude):
        return f"{value.magnitude} {unit_of(value)}"
    if isinstance(value, Mapping):
        # A result holds a file's values, and no path of the machine that made it.
        items = {key: _file_name(each) if key == "file" else _typed(each) for key, each in value.items()}
        return None if None in items.values() else items
    if isinstance(value, list | tuple | range) and len(value) <= _LONGEST_TYPED:
        return None if None in (listed := [_typed(each) for each in value]) else listed
    return None


def _file_name(path: Any) -> str:
    return str(path).replace("\\", "/").rpartition("/")[2]
