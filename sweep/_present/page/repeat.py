"""The command, or else the Python, that makes a result again."""

from __future__ import annotations

import math
from typing import Any

from sweep._result.result import Result
from sweep._wording import plain

_EARLIER = "# earlier is this result, as a run or sweep.open returns it. It holds the longer inputs.\n"
_LONGEST = 100_000  # characters


def command(result: Result, function: str, registered: bool) -> str:
    """`function` is the name in `sweep` that makes it. A model that is not `registered` is a variable."""
    recorded = plain(result.data.attrs.get("command", ""))
    text = recorded or _python(result, function, registered)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}\n… The result's attributes hold the rest."


def _python(result: Result, function: str, registered: bool) -> str:
    given = {
        name: each for name, each in result.inputs.items() if not {"default", "derived", "free"} & {*each}
    }
    given = {name: given[name] for name in result.in_order(given)}
    values = {
        name: _value(result, name, record) for name, record in given.items() if record.get("value") != []
    }
    lines = "".join(f"        {name!r}: {value},\n" for name, value in values.items())
    arguments = {"outputs": result.requested} | result.arguments
    if "seed" in result.data.attrs:  # of the model's own random numbers
        arguments.setdefault("seed", result.data.attrs["seed"])
    stored = any(value.startswith("earlier[") for value in values.values())
    return plain(
        "import sweep\n\n"
        + (_EARLIER if stored else "")
        + f"result = sweep.{function}(\n"
        + f"    {repr(result.model) if registered else result.model},\n"
        + f"    {{\n{lines}    }},\n{keywords(arguments)})"
    )


def _value(result: Result, name: str, record: dict[str, Any]) -> str:
    if "distribution" in record:
        return _literal(record["distribution"]) if "digest" not in record["distribution"] else "..."
    if "formula" in record:
        return _literal({"formula": record["formula"]})
    if "typed" in record:
        return _literal(record["typed"])
    if "value" in record:
        return _literal(record["value"])
    if name in result:
        return f"earlier[{name!r}]"
    if "values" in record and len(record["dims"]) == 1:
        return _literal({"values": record["values"], "dim": record["dims"][0]})
    return f"...,  # as given before, along {', '.join(map(repr, record['dims']))}"


def keywords(arguments: dict[str, Any]) -> str:
    return "".join(f"    {key}={_literal(value)},\n" for key, value in arguments.items() if value is not None)


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return f"float('{value}')" if isinstance(value, float) and not math.isfinite(value) else repr(value)
