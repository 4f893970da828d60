"""CF attributes and provenance. docs/format.md lists them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._engine import conventions, tally
from sweep._engine.evaluator import flags_dtype
from sweep._engine.schema import FORMAT, Variable
from sweep._errors import InputError
from sweep._model.declare import Code, Input, Model, Output
from sweep._model.fingerprint import model_fingerprint
from sweep._version import __version__

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

OWN_ATTRS = (
    *("Conventions", "format_version", "hydrosweep_version", "kind", "model", "model_fingerprint"),
    *("outputs", "arguments", "inputs", "seed", "tally"),
)


def input_attrs(each: Input, typed_unit: str = "") -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": each.description or each.name}
    if each.time_zone is not None:
        attrs["time_zone"] = each.time_zone
    elif not (each.choices or each.boolean):
        attrs["units"] = each.units
    if typed_unit:
        attrs["display_units"] = typed_unit
    if each.bearing:
        attrs["bearing"] = 1
    return attrs


def output_attrs(output: Output, problem: Problem) -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": output.description or output.name, "units": output.units}
    threshold = output.threshold
    if isinstance(threshold, str):
        threshold = problem.record.get(threshold, {}).get("value")
    if threshold is not None:
        attrs["threshold"] = float(threshold)
    if output.worst:
        attrs["worst"] = output.worst
    if not np.isnan(output.otherwise):
        attrs["otherwise"] = float(output.otherwise)
    if output.choices:
        attrs["flag_values"] = np.arange(len(output.choices), dtype=np.float64)
        attrs["flag_meanings"] = " ".join(re.sub(r"\s", "_", word) for word in output.choices)
    return attrs


def coded_variable(
    dims: Iterable[str], dtype: Any, long_name: str, key: str, codes: Sequence[Code]
) -> Variable:
    attrs: dict[str, Any] = {"long_name": long_name}
    if codes:
        attrs[key] = np.array([code.value for code in codes], dtype)
        attrs["flag_meanings"] = " ".join(code.name for code in codes)
        attrs["flag_descriptions"] = json.dumps([code.description for code in codes], ensure_ascii=False)
    return Variable(tuple(dims), dtype, attrs)


def status_variable(model: Model, dims: Iterable[str]) -> Variable:
    long_name = "0 where the point has an answer, else why not"
    return coded_variable(dims, np.uint8, long_name, "flag_values", tally.statuses(model))


def flags_variable(model: Model, dims: Iterable[str]) -> Variable:
    return coded_variable(dims, flags_dtype(model), "cautions on an answer", "flag_masks", model.flags)


def output_variables(problem: Problem, dims: Iterable[str]) -> dict[str, Variable]:
    """The requested outputs, `status` and `flags`."""
    dims, declared = tuple(dims), {each.name: each for each in problem.model.outputs}
    variables = {
        name: Variable(dims, np.float64, output_attrs(declared[name], problem)) for name in problem.outputs
    }
    return variables | {
        "status": status_variable(problem.model, dims),
        "flags": flags_variable(problem.model, dims),
    }


def refuse_clashes(own: Iterable[str], users: Iterable[str]) -> None:
    if taken := sorted(set(own) & set(users)):
        raise InputError(
            f"'{taken[0]}' is a name that this kind of result needs for itself. "
            "Rename the axis, column, input or output that has it."
        )


def provenance(
    problem: Problem, kind: str, arguments: Mapping[str, Any], seed: int | None = None
) -> dict[str, Any]:
    """What a result records of its making. It holds no time and no path, so a rerun gives the same."""
    if problem.derived:
        arguments = {**arguments, "derived": dict(problem.derived)}
    attrs: dict[str, Any] = {
        "Conventions": conventions.CF,
        "format_version": FORMAT,
        "hydrosweep_version": __version__,
        "kind": kind,
        "model": problem.model.name,
        "model_fingerprint": model_fingerprint(problem.model),
        "outputs": json.dumps(problem.outputs),
        "arguments": json.dumps(arguments, ensure_ascii=False),
        "inputs": json.dumps(problem.record, ensure_ascii=False),
    }
    return attrs if seed is None else attrs | {"seed": seed}
