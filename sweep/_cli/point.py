"""`sweep eval`."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sweep._analyses.point import evaluate_case
from sweep._cli.columns import print_columns
from sweep._engine.tally import statuses
from sweep._errors import InputError, suggestion
from sweep._files.assignments import parse_assignments
from sweep._model import registry
from sweep._model.declare import Model, Output
from sweep._values.units import label


def evaluate_point(
    name: str, values: Sequence[str], study: str | None, as_json: bool, draw: Path | None, drawing: str | None
) -> None:
    if drawing and not draw:
        raise InputError("--drawing chooses what --draw FILE writes. Add --draw.")
    name, inputs, formulas = _inputs(name, values, study)
    model, case = evaluate_case(name, inputs, **formulas)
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
    name: str, values: Sequence[str], study: str | None
) -> tuple[str, Mapping[str, Any], dict[str, Any]]:
    """The model, its inputs and the study's other formulas."""
    if study is None and name in registry.models():
        return name, parse_assignments(values), {}
    from sweep._files.study import read_study

    if study is None and not (
        Path(name).suffix or Path(f"{name}.toml").exists() or name in registry.studies()
    ):
        hint = suggestion(name, [*registry.models(), *registry.studies()])
        raise InputError(f"There is no model or study '{name}'. {hint}")
    read = read_study(study or name, values)
    if read.cases:
        raise InputError(
            f"{read.path.name} has a table of cases, and eval computes one point. Use sweep run."
        )
    conditions = [table[key] for table in read.tables.values() for key in ("where", "until") if key in table]
    formulas = {"derived": read.derived, "condition": conditions[0] if conditions else None}
    return name if study else read.model, read.inputs, formulas


def _value(output: Output, value: float) -> str:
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
    special = {"NaN": "null", "Infinity": "1e999", "-Infinity": "-1e999"}
    texts = {json.dumps(name): json.dumps(value) for name, value in fields.items()}
    return "{\n" + ",\n".join(f"  {name}: {special.get(text, text)}" for name, text in texts.items()) + "\n}"
