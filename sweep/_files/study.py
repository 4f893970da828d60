"""Study files: a model, its inputs and an analysis, as TOML. Nothing in one is evaluated as code."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._files.assignments import parse_assignments
from sweep._files.tables.request import COLUMN_KEYS, SUFFIXES, TABLE_KEYS
from sweep._files.text import check_file, decode, read_bytes
from sweep._model.declare import Model, Records
from sweep._result.kinds import BY_TABLE
from sweep._values import toml

__all__ = ["Study", "companions", "parse_assignments", "read_study"]

MAX_BYTES = 2**20

_ANALYSES = tuple(BY_TABLE)
_TABLES = ("inputs", "derived", "plot", "pareto", "cluster", *_ANALYSES)
_BLOCK = ("project", "author", "revision")
_TEXTS = ("model", "title", "description", *_BLOCK)
_KEYS = (*_TEXTS, "cases", "outputs", "seed", *_TABLES)
_NAMES = ("select", "rename", "columns")


@dataclass(frozen=True)
class Study:
    """A study file's contents. The paths in it are resolved against the file's folder."""

    name: str
    path: Path
    model: str | Model
    seed: Any  # of the model's own random numbers; None if it is not given
    inputs: dict[str, Any]
    outputs: list[str] | None
    derived: dict[str, Any] | None
    cases: Path | dict[str, Any] | None
    title: str
    description: str
    block: dict[str, str]  # the project, author and revision, where they are given
    plot: dict[str, Any]
    pareto: dict[str, Any] | None
    tables: dict[str, dict[str, Any]]  # at most one analysis, and `cluster`


def read_study(
    name_or_path: str | os.PathLike[str], overrides: Sequence[str] = (), model: Model | None = None
) -> Study:
    """Read a study file, or the bundled study of that name, with `name=value` overrides.

    A `model` takes the place of the one that the file names.
    """
    path = _locate(name_or_path)
    content = _load(path)
    _map_paths(content, lambda name: str(_beside(path, name)))
    for name, value in parse_assignments(overrides).items():
        _override(content, name, value)
    if model is not None:
        content["model"] = model.name
    _check(content, path)
    _match_case(content, path, model)
    return Study(
        name=path.stem,
        path=path,
        model=model or content["model"],
        seed=content.get("seed"),
        inputs=content.get("inputs", {}),
        outputs=content.get("outputs"),
        derived=content.get("derived"),
        cases=Path(cases) if isinstance(cases := content.get("cases"), str) else cases,
        title=content.get("title", ""),
        description=content.get("description", ""),
        block={key: content[key] for key in _BLOCK if key in content},
        plot=content.get("plot", {}),
        pareto=content.get("pareto"),
        tables={key: content[key] for key in (*_ANALYSES, "cluster") if key in content},
    )


def companions(path: str | os.PathLike[str]) -> list[Path]:
    """The files that a study file names: its cases, its routes and its netCDF inputs."""
    found: list[Path] = []

    def note(name: str) -> str:
        found.append(_beside(Path(path), name))
        return name

    _map_paths(_load(Path(path)), note)
    return list(dict.fromkeys(found))


def _locate(name_or_path: str | os.PathLike[str]) -> Path:
    path = Path(name_or_path)
    if os.path.isfile(path):
        return path
    if len(path.parts) != 1:
        check_file(path)
    if os.path.isfile(f"{path}.toml"):
        return Path(f"{path}.toml")
    from sweep._model import registry

    bundled = registry.studies()
    if path.name.lower() in bundled:
        return bundled[path.name.lower()]
    near = [*bundled, *(each.name for each in Path().glob("*.toml") if each.name != "pyproject.toml")]
    raise InputError(f"There is no study file or bundled study '{path}'. {suggestion(path.name, near)}")


def _load(path: Path) -> dict[str, Any]:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"PK\x03\x04")):
        raise InputError(f"{path} is a result or a workbook, not a study file. Give the .toml file.")
    content = _rename(toml.parse(decode(data, path), path), str.lower, path)
    for key in ("cases", *_TABLES[2:]):  # The keys of the first two tables are the user's own names.
        if isinstance(content.get(key), dict):
            content[key] = _rename(content[key], str.lower, path)
    if isinstance(content.get("inputs"), dict):
        content["inputs"] = {name: _lower_keys(value, path) for name, value in content["inputs"].items()}
    return content


def _rename(table: Mapping[str, Any], new_name: Callable[[str], str], path: object) -> dict[str, Any]:
    renamed: dict[str, Any] = {}
    for key, value in table.items():
        if new_name(key) in renamed:
            raise InputError(f"{path}: '{key}' is given twice, in different letter case. Remove one.")
        renamed[new_name(key)] = value
    return renamed


def _lower_keys(value: Any, path: object) -> Any:
    """An input's value with the keys of its ranges, distributions and records in lower case."""
    if isinstance(value, list):
        return [_lower_keys(each, path) for each in value]
    if isinstance(value, dict):
        # The keys under these are names of inputs, or of a netCDF file's dimensions.
        lowered = _rename(value, str.lower, path)
        return {key: each if key in _NAMES else _lower_keys(each, path) for key, each in lowered.items()}
    return value


def _beside(study: Path, name: str) -> Path:
    if re.search(r"[\b\t\n\f\r\x1b]", name):
        typed = json.dumps(name, ensure_ascii=False).replace("\\u001b", "\\e")
        raise InputError(
            f"{study}: in {typed}, a backslash and the letter after it make a control character. "
            "Write the path with / in place of \\, or put it in single quotes."
        )
    return study.parent / os.path.expanduser(name.replace("\\", "/"))


def _map_paths(content: dict[str, Any], change: Callable[[str], str]) -> None:
    """Replace each file name in `content` by what `change` makes of it."""

    def variables(value: Any) -> None:
        if isinstance(value, dict):
            if isinstance(value.get("file"), str):
                value["file"] = change(value["file"])
            if isinstance(value.get("sum"), list):
                for term in value["sum"]:
                    variables(term)

    for table in (content, *(content.get(key) for key in _ANALYSES)):
        if isinstance(table, dict) and isinstance(table.get("cases"), str):
            table["cases"] = change(table["cases"])
        elif isinstance(table, dict):
            variables(table.get("cases"))
    inputs = content.get("inputs")
    if isinstance(inputs, dict):
        for name, value in inputs.items():
            if isinstance(value, str) and value.lower().partition("#")[0].endswith((*SUFFIXES, ".nc")):
                inputs[name] = change(value)
            variables(value)


def _override(content: dict[str, Any], name: str, value: Any) -> None:
    keys = name.split(".")
    # A user's function may have an input that is called `seed`.
    if keys[0].lower() not in _KEYS or (keys[0] == "seed" and "seed" in content.get("inputs", {})):
        keys.insert(0, "inputs")
    table = content
    for depth, key in enumerate(keys):
        # An input that the study lacks keeps its letter case: a user's model may have capitals.
        new = key if keys[0].lower() in ("inputs", "derived") and depth == 1 else key.lower()
        key = key if key in table else next((old for old in table if old.lower() == key.lower()), new)
        if depth == len(keys) - 1:
            table[key] = _lower_keys(value, "--set") if keys[0].lower() == "inputs" else value
        elif isinstance(table.get(key), str) and keys[depth + 1].lower() in (*TABLE_KEYS, *COLUMN_KEYS):
            table[key] = {"file": table[key]}
            table = table[key]
        elif isinstance(table.get(key), dict) or (depth == 0 and key not in table):
            table = table.setdefault(key, {})
        elif key in _NAMES:
            table[key] = {}
            table = table[key]
        else:
            raise InputError(
                f"--set {name}: the study has no table '{key}' to hold '{keys[depth + 1]}'. "
                + suggestion(key, [*_TABLES, *(k for k, v in table.items() if isinstance(v, dict))])
            )


def _check(content: dict[str, Any], path: Path) -> None:
    for key in _BLOCK:
        if not isinstance(content.get(key, ""), str | dict | list):  # a number or a date
            content[key] = str(content[key])
    for key, value in content.items():
        if key not in _KEYS:
            hint = suggestion(key, _KEYS)
            if not hint.startswith("Did") and "inputs" not in content:
                hint = "If it is an input, put the line [inputs] above it."
            elif not hint.startswith("Did") and not isinstance(value, dict):
                hint = f"If it is an input, move it below [inputs]. {hint}"
            raise InputError(f"{path}: '{key}' is not a key of a study file. {hint}")
        if key in _TEXTS and not isinstance(value, str):
            raise InputError(f'{path}: {key} = {value!r:.60} is not text. Write {key} = "…".')
        if key == "cases" and not isinstance(value.get("file") if isinstance(value, dict) else value, str):
            raise InputError(f'{path}: cases = {value!r:.60} is not text. Write cases = "fleet.csv".')
        if key in _TABLES and not isinstance(value, dict):
            raise InputError(f"{path}: {key} = {value!r:.60} is not a table. Write [{key}] above its keys.")
    for key in ("model", "outputs", "cases"):
        if key in content.get("inputs", {}) and key not in content:
            raise InputError(f"{path}: '{key}' stands below [inputs]. Move it above the first [table].")
    if "model" not in content:
        raise InputError(f'{path} names no model. Start it with a line such as model = "squat".')
    if re.search(r"\.py(:|$)", content["model"]):
        raise InputError(f"{path}: a study file runs no code. Name the file with --model {content['model']}.")
    outputs = content.get("outputs", [])
    if isinstance(outputs, str):
        content["outputs"] = [outputs]
    elif not isinstance(outputs, list) or not all(isinstance(name, str) for name in outputs):
        raise InputError(f'{path}: outputs = {outputs!r:.60} is not a list of names, such as ["squat"].')
    if len(analyses := [f"[{key}]" for key in _ANALYSES if key in content]) > 1:
        raise InputError(f"{path} has {' and '.join(analyses)}. Keep one: a study does one analysis.")


def _match_case(content: dict[str, Any], path: Path, model: Model | None) -> None:
    """Give the model, its inputs and its outputs the letter case that the model declares."""
    inputs, outputs = content.get("inputs", {}), content.get("outputs", [])
    if model is None and all(name == name.lower() for name in (content["model"], *inputs, *outputs)):
        return
    from sweep._model import registry

    try:
        model = model or registry.find(content["model"])
    except InputError:
        content["model"] = content["model"].lower()
        model = registry.find(content["model"])
    known = [each.name for each in model.inputs] + [each.name for each in model.options]
    content["inputs"] = _rename(inputs, _matcher([*known, *_record_inputs(model, inputs)]), path)
    if outputs:
        content["outputs"] = list(map(_matcher(each.name for each in model.outputs), outputs))


def _record_inputs(model: Model, inputs: Mapping[str, Any]) -> list[str]:
    given = {name.lower(): value for name, value in inputs.items()}
    return [
        f"{record['name']}_{field.name}"
        for records in model.options
        if isinstance(records, Records) and isinstance(given.get(records.name), list)
        for record in given[records.name]
        if isinstance(record, dict) and "name" in record
        for field in records.fields
    ]


def _matcher(names: Iterable[str]) -> Callable[[str], str]:
    known = list(names)
    by_case = {name.lower(): name for name in known}
    return lambda name: name if name in known else by_case.get(name.lower(), name)
