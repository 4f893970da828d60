"""Options and records, which shape a model before its inputs are read."""

from __future__ import annotations

import functools
import itertools
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sweep._errors import InputError, suggestion
from sweep._model.declare import Model, Option, Records


@dataclass(frozen=True)
class Configured:
    model: Model
    settings: dict[str, Any]
    inputs: dict[str, Any]  # in the order given, each record's fields in place of its list
    from_records: set[str]  # those of `inputs` that a record gave, which anything else may override


def configure(model: Model, given: Mapping[str, Any], supplied: Collection[str] = ()) -> Configured:
    """`supplied` names the inputs that get their values from elsewhere, such as a search or the cases."""
    options = {option.name: option for option in model.options}
    settings: dict[str, Any] = {}
    inputs: dict[str, Any] = {}
    from_records: set[str] = set()
    for name, value in given.items():
        option = options.get(name)
        if value is None:
            continue
        if option is None:
            inputs[name] = value
        elif isinstance(option, Option):
            settings[name] = option.read(value)
        else:
            settings[name], fields = _read_records(value, option)
            fields = {field: each for field, each in fields.items() if given.get(field) is None}
            inputs |= fields
            from_records |= set(fields)
    for name, option in options.items():
        if isinstance(option, Option):
            settings.setdefault(name, option.default)
        elif not settings.setdefault(name, []) and option.required:
            raise InputError(
                f"The input '{name}' is missing or empty: {option.description}. Give a list of records, "
                f"each with name, {', '.join(field.name for field in option.fields)}."
            )
    settings = {name: settings[name] for name in options}
    return Configured(_shaped_by(model, settings, {*inputs, *supplied}), settings, inputs, from_records)


def reshaped(model: Model, configured: Configured, supplied: Collection[str]) -> Model:
    """The model of `configured`, had it been known that the inputs in `supplied` have values too."""
    return _shaped_by(model, configured.settings, {*configured.inputs, *supplied})


def _shaped_by(model: Model, settings: dict[str, Any], given: Collection[str]) -> Model:
    settings = settings | {each.name: each.name in given for each in model.inputs if each.reshapes}
    return _shaped(model, json.dumps(settings, sort_keys=True)) if settings else model


@functools.lru_cache(maxsize=64)  # the same model object again finds its plans ready
def _shaped(model: Model, settings_text: str) -> Model:
    settings = json.loads(settings_text)
    fields = [
        replace(
            field,
            name=f"{record['name']}_{field.name}",
            description=f"{record['name']}: {field.description}",
            other_names=(),
            stand_ins={},
        )
        for records in model.options
        if isinstance(records, Records)
        for record in settings[records.name]
        for field in records.fields
    ]
    shaped = replace(model, inputs=[*model.inputs, *fields])
    if model.configure:
        shaped = model.configure(shaped, settings)
    _check_record_names(model, shaped, settings)
    return replace(shaped, revision=model._revision)


def _check_record_names(model: Model, shaped: Model, settings: Mapping[str, Any]) -> None:
    """Refuse a record whose fields take a name that the configured model uses for something else."""
    uses = Counter(each.name for each in shaped.inputs)
    uses.update(each.name for each in model.outputs)
    for records in model.options:
        if not isinstance(records, Records):
            continue
        for record, field in itertools.product(settings[records.name], records.fields):
            name = record["name"]
            if uses[flat := f"{name}_{field.name}"] > 1:
                raise InputError(
                    f"{records.name}: the name '{name}' makes a second '{flat}'. Choose another."
                )


def _read_records(value: Any, records: Records) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Each record's name and options, and the value of each field under its input's name."""
    named = isinstance(value, Mapping) and "file" in value
    if named or isinstance(value, str | os.PathLike) or hasattr(value, "columns"):
        from sweep._files.tables.records import read_records

        value = read_records(value, records)
    if not isinstance(value, Sequence) or not all(isinstance(record, Mapping) for record in value):
        raise InputError(
            f"{records.name}: {value!r:.60} is not a list of records. Give a list of dicts, a DataFrame or "
            f"the path of a table; in a study file, [[inputs.{records.name}]] above each record."
        )
    known = ["name", *(each.name for each in records.fields), *(each.name for each in records.options)]
    settings: list[dict[str, Any]] = []
    fields: dict[str, Any] = {}
    for place, record in enumerate(value, 1):
        typed = str(record.get("name", f"{records.name}{place}"))
        name = re.sub(r"\W+", "_", typed).strip("_")
        if not name:
            raise InputError(f"{records.name}: the name {typed!r} has no letter or digit. Give it one.")
        if any(name == earlier["name"] for earlier in settings):
            raise InputError(f"{records.name}: two records are named '{name}'. Give each its own name.")
        for key in record:
            if key not in known:
                raise InputError(
                    f"{records.name}, '{name}': there is no field {key!r}. {suggestion(key, known)}"
                )
        flats = {field.name: f"{name}_{field.name}" for field in records.fields}
        fields |= {flats[key]: each for key, each in record.items() if key in flats and each is not None}
        own = {o.name: o.read(record[o.name]) if o.name in record else o.default for o in records.options}
        settings.append({"name": name, **own})
    return settings, fields
