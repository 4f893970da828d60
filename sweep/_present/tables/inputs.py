"""The inputs as the user typed them, the defaults that filled the rest, and the settings of the analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sweep._inputs import distributions
from sweep._model.declare import Model
from sweep._present.tables.table import Column, Table, filled
from sweep._result.result import Result
from sweep._result.scanning import read
from sweep._values import units
from sweep._wording import capital, clipped, counted, listed, plain, spaced

_MOST_ROWS = 300
_MOST_LISTED = 12
_MOST_RECORDS = 60
_ACROSS = 5  # records side by side


def inputs(result: Result, model: Model | None = None, *, defaults: bool = True) -> list[Table]:
    """`model` adds what each input means."""
    meanings = {each.name: each.description for each in (*model.inputs, *model.options)} if model else {}
    lists = {name: each["value"] for name, each in result.inputs.items() if _is_records(each)}
    fields = {name: _fields(result, records) for name, records in lists.items()}
    aside = {
        *lists,
        *(flat for records in fields.values() for own in records.values() for flat in own.values()),
    }
    own = {
        name: each for name, each in result.inputs.items() if name not in aside and each.get("value") != []
    }
    left_out = [name for name, each in own.items() if _is_left_out(each)]
    given = result.in_order(name for name in own if name not in left_out)

    def table(title: str, heading: str, names: list[str]) -> list[Table]:
        shown = names[:_MOST_ROWS]
        columns = filled(
            Column("Input", [clipped(name, 80) for name in map(plain, shown)]),
            Column(heading, [clipped(stated(result, name), 400) for name in shown]),
            Column("Meaning", [_meaning(name, meanings.get(name, "")) for name in shown], spare=True),
        )
        return [Table(title, columns, _more(len(names) - len(shown)))] if names else []

    tables = table("Inputs given", "As typed", given)
    for name, records in lists.items():
        tables += _records(result, name, records, fields[name])
    tables += _analysis(result)
    return tables + table("Inputs left to their defaults", "Value", left_out) if defaults else tables


def fixed(result: Result, dims: Sequence[str]) -> list[tuple[str, str]]:
    """The inputs that were given and are not axes among `dims`, each with its value in words."""
    names = [
        name
        for name, each in result.inputs.items()
        if not (each.get("default") or each.get("free") or _is_absent(each) or _is_records(each))
        and not (each.get("derived") is True or each.get("value") == [] or name in dims)
    ]
    return [(capital(spaced(name)), clipped(stated(result, name), 300)) for name in names[:_MOST_RECORDS]]


def _more(count: int) -> str:
    return f"{count:,} more are recorded in the result." if count > 0 else ""


def _meaning(name: str, description: str) -> str:
    return "" if description == spaced(name) else clipped(description, 200)


def _is_records(record: Mapping[str, Any]) -> bool:
    value = record.get("value")
    if not (record.get("setting") and isinstance(value, list) and value):
        return False
    return all(isinstance(each, dict) and "name" in each for each in value)


def _fields(result: Result, records: list[dict[str, Any]]) -> dict[str, dict[str, str]]:
    """For each record, its fields and the input that each became. All records have the same fields."""
    names = [str(record["name"]) for record in records]
    first = [flat.removeprefix(f"{names[0]}_") for flat in result.inputs if flat.startswith(f"{names[0]}_")]
    shared = [field for field in first if all(f"{name}_{field}" in result.inputs for name in names)]
    # The model's own inputs come first, and one of them may begin with the only record's name.
    last = [
        flat.removeprefix(f"{names[-1]}_") for flat, each in result.inputs.items() if not each.get("setting")
    ]
    tail = max((at for at, field in enumerate(last, 1) if field not in shared), default=0)
    fields = [field for field in shared if field in last[tail:]] or shared
    return {name: {field: f"{name}_{field}" for field in fields} for name in names}


def _records(
    result: Result, title: str, records: list[dict[str, Any]], fields: dict[str, dict[str, str]]
) -> list[Table]:
    def cell(record: dict[str, Any], key: str) -> str:
        if key in record:
            return clipped(_typed(record[key]), 200) or "–"
        flat = fields[record["name"]][key]
        if _is_absent(result.inputs[flat]):
            return "–"
        text = clipped(stated(result, flat), 200)
        return f"({text})" if _is_left_out(result.inputs[flat]) else text

    keys = [key for key in records[0] if key != "name"] + list(fields[records[0]["name"]])
    keys = [key for key in keys if any(cell(record, key) != "–" for record in records[:_MOST_RECORDS])]
    tables = []
    for start in range(0, min(len(records), _MOST_RECORDS), _ACROSS):
        columns = [Column("", [plain(key) for key in keys])]
        for record in records[start : start + _ACROSS]:
            columns.append(Column(clipped(spaced(record["name"]), 60), [cell(record, key) for key in keys]))
        left = len(records) - start - _ACROSS if start + _ACROSS >= _MOST_RECORDS else 0
        note = _more(left)
        if any(cell[:1] == "(" for each in columns for cell in each.cells):
            note += " Defaults are in brackets."
        tables.append(Table(capital(spaced(title)) + (", continued" if start else ""), columns, note.strip()))
    return tables


def _is_left_out(record: Mapping[str, Any]) -> bool:
    return bool(record.get("default") or record.get("derived"))


def _is_absent(record: Mapping[str, Any]) -> bool:
    return "value" in record and record["value"] is None


def _analysis(result: Result) -> list[Table]:
    given = {key: value for key, value in result.arguments.items() if value not in (None, [])}
    columns = [
        Column("Key", list(map(plain, given))),
        Column("Value", [clipped(_typed(v), 400) for v in given.values()]),
    ]
    return [Table("Settings of the analysis", columns)] if given else []


def stated(result: Result, name: str) -> str:
    """One input in words, with its unit."""
    record = result.inputs[name]
    unit = units.label(str(record.get("units", "")))
    if "distribution" in record:
        bare = unit and not any(
            isinstance(v, str) for key, v in record["distribution"].items() if key != "dist"
        )
        return spaced(distributions.describe(record["distribution"])) + (f" (in {unit})" if bare else "")
    if record.get("free"):
        ends = result.made_with.get("between") or []
        return f"searched from {' to '.join(_typed(end, unit) for end in ends)}" if ends else "searched"
    if "formula" in record:
        return f"= {plain(record['formula'])}"
    if "derived" in record:
        return record["derived"] if isinstance(record["derived"], str) else "derived from other inputs"
    if "dims" not in record:
        return "not given" if _is_absent(record) else _typed(record.get("typed", record.get("value")), unit)
    if "typed" not in record:
        return _varying(result, name, record, unit)
    typed, dims = record["typed"], record["dims"]
    sizes = [result.sizes[dim] for dim in dims if dim in result.sizes]
    ranged = isinstance(typed, dict) and "step" in typed and len(sizes) == 1
    along = _along(name, dims)
    return _typed(typed, unit) + (f" ({counted(sizes[0], 'value')})" if ranged else "") + along


def _along(name: str, dims: list[str]) -> str:
    return "" if dims == [name] else f", along {listed(map(spaced, dims))}"


def _varying(result: Result, name: str, record: Mapping[str, Any], unit: str) -> str:
    """An input that came as an array or a column, by what it holds."""
    along = _along(name, record["dims"])
    if name not in result or result.kind.picks:
        return (_typed(record["values"], unit) if "values" in record else "varied") + along
    quantity, size = result.quantity(name), result[name].size
    if size <= _MOST_LISTED:
        cells = [quantity.cell(value, 6) for value in np.ravel(read(result[name], {}))]
        return quantity.with_unit(", ".join(cells)) + along
    if quantity.kind == "word" or result[name].dtype == bool:
        return counted(size, "value") + along
    extent = result.extent(name)
    gaps = f", {size - extent.count:,} of them missing" if extent.count < size else ""
    low, high = quantity.text(extent.low, 6), quantity.text(extent.high, 6)
    return f"{counted(size, 'value')} from {low} to {high}{along}{gaps}"


def _typed(value: Any, unit: str = "") -> str:
    """Plain data as text. A bare number gets the `unit` that it was read in."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        text = f"{value:,.12g}" if abs(value) >= 1e5 else f"{value:.12g}"
        return text.replace("inf", "∞") + (unit if unit in ("", "°") else f" {unit}")
    if isinstance(value, list):
        bare = all(isinstance(each, int | float) for each in value)
        last = len(value) - 1
        return ", ".join(
            _typed(each, unit if at == last or not bare else "") for at, each in enumerate(value)
        )
    if not isinstance(value, dict):
        return "" if value is None else plain(value)
    unit = units.label(str(value.get("units", unit)))
    if "summary" in value:  # of a setting that holds a whole table
        return plain(value["summary"])
    if "values" in value:
        return _typed(value["values"], unit)
    if "sum" in value:
        return " + ".join(map(_typed, value["sum"]))
    if "file" in value:
        rest = _typed({key: each for key, each in value.items() if key not in ("file", "variable", "column")})
        text = plain(f"{value.get('variable') or value.get('column') or 'the values'} in {value['file']}")
        return f"{text} ({rest})" if rest else text
    if not {"start", "stop"} <= set(value):
        return ", ".join(f"{plain(key)} {_typed(each)}" for key, each in value.items())
    ends = f"{_typed(value['start'], unit)} to {_typed(value['stop'], unit)}"
    if not {"step", "num"} & set(value):
        return ends
    if "step" in value:
        return f"{ends}, step {_typed(value['step'], unit)}"
    scale = ", logarithmic" if str(value.get("scale")).lower() == "log" else ""
    return f"{ends}, {_typed(value['num'])} values{scale}"
