"""`sweep eval`."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sweep._analyses.point import evaluate_case
from sweep._cli.columns import print_columns
from sweep._engine.tally import statuses
from sweep._errors import InputError, suggestion
from sweep._files.assignments import parse_assignments
from sweep._model import registry
from sweep._model.declare import Model, Output
from sweep._model.user_file import load_model
from sweep._values.units import label


def evaluate_point(
    name: str | None,
    values: Sequence[str],
    study: str | None,
    as_json: bool,
    draw: Path | None,
    drawing: str | None,
    model_file: str | None = None,
) -> None:
    if drawing and not draw:
        raise InputError("--drawing chooses what --draw FILE writes. Add --draw.")
    own = load_model(model_file) if model_file else None
    if own and name and "=" in name:  # With --model, the first word may be an input already.
        values = [name, *values]
        name = None
    named, inputs, formulas = _inputs(name, values, study, own)
    model, case = evaluate_case(named, inputs, **formulas)
    if draw:
        from sweep._present.drawing import draw as write

        write(model, case, draw, drawing)
    if as_json:
        print(_as_json(model, case))
        return
    rows = [(each.name, _value(each, case[each.name]), each.description) for each in model.outputs]
    rows += [
        ("status", code.name, code.description) for code in statuses(model) if code.name == case["status"]
    ]
    rows += [("flag", code.name, code.description) for code in model.flags if code.name in case["flags"]]
    print_columns(rows)
    if draw:
        print(f"Wrote {draw}")


def _inputs(
    name: str | None, values: Sequence[str], study: str | None, own: Model | None
) -> tuple[str | Model, Mapping[str, Any], dict[str, Any]]:
    """The model, its inputs and the study's other formulas. `own` is the model that --model names."""
    if own and study is None and name in (None, own.name):
        return own, parse_assignments(values), {}
    if (name := name or study) is None:
        raise InputError("Name a model or a study, or give --model FILE.py:NAME.")
    if study is None and own is None and name in registry.models():
        return name, parse_assignments(values), {}
    from sweep._files.study import read_study

    if study is None and not (
        Path(name).suffix or Path(f"{name}.toml").exists() or name in registry.studies()
    ):
        hint = suggestion(name, [*registry.models(), *registry.studies()])
        raise InputError(f"There is no model or study '{name}'. {hint}")
    read = read_study(study or name, values, own)
    if read.cases:
        raise InputError(
            f"{read.path.name} has a table of cases, and eval computes one point. Use sweep run."
        )
    conditions = [table[key] for table in read.tables.values() for key in ("where", "until") if key in table]
    formulas = {"derived": read.derived, "condition": conditions[0] if conditions else None}
    formulas["seed"] = read.seed or 0
    return name if study and name != study and not own else read.model, read.inputs, formulas


def _value(output: Output, value: Any) -> str:
    if np.ndim(value):
        numbers = np.array2string(value, threshold=8, precision=6, separator=", ", max_line_width=10**6)
        return f"{' '.join(numbers.split())} {label(output.units)}".strip()
    if math.isnan(value):
        return "none"
    if output.choices:
        return output.choices[int(value)]
    return f"{value:.6g} {label(output.units)}".replace(" °", "°").strip()


def _as_json(model: Model, case: Mapping[str, Any]) -> str:
    """Strict JSON, which has no NaN or infinity: those are null and a number too large for a float."""
    fields = {each.name: case[each.name] for each in model.outputs} | {
        "status": next(code.value for code in statuses(model) if code.name == case["status"]),
        "status_name": case["status"],
        "flags": sum(code.value for code in model.flags if code.name in case["flags"]),
        "flag_names": case["flags"],
    }
    return (
        "{\n" + ",\n".join(f"  {json.dumps(name)}: {_json(value)}" for name, value in fields.items()) + "\n}"
    )


def _json(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"[{', '.join(map(_json, value))}]"
    text = json.dumps(value)
    return {"NaN": "null", "Infinity": "1e999", "-Infinity": "-1e999"}.get(text, text)
