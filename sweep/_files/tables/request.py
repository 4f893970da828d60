"""A table as the user names it: its file, and what settles the doubts about it."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._values.times import DATE_ORDERS

KEYS = ("file", "columns", "labels", "skip_incomplete", "keep_repeats", "dates")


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

    def line(self, **changes: Any) -> str:
        """The line of a study file that asks for the same table with `changes`."""
        path = isinstance(self.source, str | os.PathLike)
        keys = {**self.given, "file": os.fspath(self.source).replace("\\", "/") if path else "…"}
        keys = {"file": keys.pop("file"), **keys}
        for key, value in changes.items():
            if key == "columns":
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


def read_request(value: Any, name: str, own_keys: Collection[str] = ()) -> Request:
    """`own_keys` are further keys, which the caller reads from `given`."""
    if not names_a_file(value):
        return Request(name, value)
    for key in value:
        if key not in KEYS and key not in own_keys:
            raise InputError(
                f"{name}: {key!r} is not a key that it takes. {suggestion(key, [*KEYS, *own_keys])}"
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


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)
