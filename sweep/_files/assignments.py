"""`name=value` as typed on the command line."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable
from typing import Any

from sweep._errors import InputError
from sweep._values.times import is_date
from sweep._values.toml import parse_value
from sweep._values.units import split

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_FLOAT = re.compile(r"[+-]?(inf|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?)")
_WORDS = re.compile(r"[^\W\d]\w*(, ?[^\W\d]\w*)+")
_FORMULA_KEY = re.compile(r"(?i)derived\..+|.+\.(formula|where|until)")
_RANGE = re.compile(r"[+\-−]?[.0-9][^:]*(:[^:]*){1,2}")


def parse_assignments(items: Iterable[str]) -> dict[str, Any]:
    """Read `name=value` items. Nothing is evaluated as code.

    A value is a number, a quantity ("8 kn"), a word, true or false, a TOML list or inline table,
    words between commas, or a range `start:stop:num`. The last value given for a name holds.
    """
    values = {}
    for item in items:
        name, equals, text = (part.strip() for part in item.partition("="))
        if not equals or not name:
            raise InputError(
                f"'{item[:100]}' is not of the form name=value. Leave no space round '=', "
                'and quote a value that has one: speed="8 kn".'
            )
        if not text:
            raise InputError(f"{name}: there is no value after '='. Write {name}=VALUE, without spaces.")
        values[name] = _value(name, text)
    return values


def _value(name: str, text: str) -> Any:
    if name.lower() in ("title", "description"):
        return text
    if text[0] in "[{\"'" or text.lower() in ("true", "false"):
        return parse_value(text, name)
    if _FORMULA_KEY.fullmatch(name):
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if name.lower().startswith("cluster."):  # a wall time is not a range
        return text
    if is_date(text) or re.fullmatch("[0-9]{1,2}:[0-9]{2}", text):
        return text
    if _WORDS.fullmatch(text):
        return [word.strip() for word in text.split(",")]
    if _RANGE.fullmatch(text):
        return _range(name, text)
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+[^,]*", text):
        logging.getLogger("sweep").info("%s: the comma in %s is decimal; a list needs [ ].", name, text)
    elif re.match(r"[+-]?[.0-9][^,]*,", text):
        raise InputError(
            f"{name}: '{text[:100]}' is not one number. Write a list in brackets, [{text[:100]}], "
            "and a large number without commas."
        )
    return text


def _range(name: str, text: str) -> dict[str, Any]:
    *ends, num = (part.strip() for part in text.split(":"))
    if len(ends) != 2 or not _INTEGER.fullmatch(num):
        raise InputError(
            f"{name}: '{text[:100]}' is not a range. Write start:stop:num, where num is the number of "
            "values, as in 12:18:61 or 4kn:14kn:11."
        )
    try:
        quantities = [split(end) for end in ends]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if any(unit for _, unit in quantities) and any(value and not unit for value, unit in quantities):
        raise InputError(f"{name}: only one end of '{text}' has a unit. Give it on both, as in 4kn:14kn:11.")
    return {"start": _value(name, ends[0]), "stop": _value(name, ends[1]), "num": int(num)}
