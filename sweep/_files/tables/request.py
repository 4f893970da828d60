"""A table as the user names it: its file, and what settles the doubts about it."""

from __future__ import annotations

import json
import math
import numbers
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._values.times import DATE_ORDERS

TABLE_KEYS = ("file", "columns", "labels", "skip_incomplete", "keep_repeats", "dates")
COLUMN_KEYS = ("column", "units", "factor", "missing", "dim", "time_zone", "select", "rename")
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xyz", ".pts", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Request:
    name: str  # the key that it is given under, such as "cases"
    source: Any  # a path, a DataFrame, or what makes one
    columns: Mapping[str, str] = field(default_factory=dict)  # the heading or letter of an input's column
    labels: tuple[str, ...] = ()
    skip_incomplete: bool = False
    keep_repeats: bool = False
    dates: str = ""
    given: Mapping[str, Any] = field(default_factory=dict)  # all its keys, as typed
    one_column: str = ""  # the input, if the table is read for one column

    def line(self, **changes: Any) -> str:
        """The line of a study file that asks for the same table with `changes`."""
        path = isinstance(self.source, str | os.PathLike)
        keys = {**self.given, "file": os.fspath(self.source).replace("\\", "/") if path else "…"}
        keys = {"file": keys.pop("file"), **keys}
        for key, value in changes.items():
            if key == "columns" and self.one_column:
                keys.pop("columns", None)
                key, value = "column", value[self.one_column]
            elif key == "columns":
                value = {**self.columns, **value}
            elif key == "labels":
                value = [*self.labels, *value]
            keys[key] = value
        return f"{self.name} = {_toml(keys)}"


def names_a_file(value: object) -> bool:
    """Whether `value` is a mapping that names a table, and is not itself a table with a column `file`."""
    if not isinstance(value, Mapping) or "file" not in value:
        return False
    return isinstance(value["file"], str | os.PathLike) or hasattr(value["file"], "columns")


def is_table(spec: Mapping[str, Any]) -> bool:
    """Whether an input's `file` is a table or a file of soundings, and not netCDF."""
    source = spec.get("file")
    if not isinstance(source, str | os.PathLike):
        return hasattr(source, "columns")
    name = os.fspath(source).lower()
    return any(each.endswith(SUFFIXES) for each in (name, name.partition("#")[0])) or "column" in spec


def read_request(value: Any, name: str, own_keys: Collection[str] = ()) -> Request:
    """`own_keys` are further keys, which the caller reads from `given`."""
    if not names_a_file(value):
        return Request(name, value)
    for key in value:
        if key not in TABLE_KEYS and key not in own_keys:
            raise InputError(
                f"{name}: {key!r} is not a key that it takes. {suggestion(key, [*TABLE_KEYS, *own_keys])}"
            )
    columns, labels = value.get("columns", {}), value.get("labels", ())
    if not isinstance(columns, Mapping) or not all(isinstance(each, str) for each in columns.values()):
        raise InputError(
            f"{name}: columns = {columns!r:.60} is not a table of headings. "
            'Write columns = { beam = "Width" }.'
        )
    labels = [labels] if isinstance(labels, str) else labels
    if not isinstance(labels, list | tuple) or not all(isinstance(each, str) for each in labels):
        raise InputError(
            f'{name}: labels = {labels!r:.60} is not a list of headings. Write labels = ["Type"].'
        )
    switches = {key: value.get(key, False) for key in ("skip_incomplete", "keep_repeats")}
    for key, switch in switches.items():
        if not isinstance(switch, bool):
            raise InputError(
                f"{name}: {key} = {switch!r:.60} is neither true nor false. Give one of the two."
            )
    dates = value.get("dates", "")
    if dates not in ("", *DATE_ORDERS):
        raise InputError(f"{name}: dates = {dates!r:.60} is not an order. {suggestion(dates, DATE_ORDERS)}")
    return Request(name, value["file"], dict(columns), tuple(labels), dates=dates, given=value, **switches)


def scale_and_codes(given: Mapping[str, Any], name: str) -> tuple[float, list[float]]:
    """The keys `factor` and `missing`."""
    factor, missing = given.get("factor", 1), given.get("missing", [])
    codes = list(missing) if isinstance(missing, list | tuple) else [missing]
    for key, number in [("factor", factor), *(("missing", code) for code in codes)]:
        if isinstance(number, bool) or not isinstance(number, numbers.Real) or not math.isfinite(number):
            raise InputError(f"{name}: {key} = {number!r:.60} is not a number. Give one, such as -1.")
    return float(factor), codes


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)
