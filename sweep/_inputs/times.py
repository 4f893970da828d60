"""An input that is a time: one, a list of them, or a range."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sweep._engine.problem import Labelled
from sweep._errors import InputError, suggestion
from sweep._inputs import ranges
from sweep._model.declare import Input
from sweep._values.conversion import Floats, seconds_of, to_si
from sweep._values.times import read_duration

_KEYS = ("start", "stop", "step", "num", "values", "dim")


def read_time_input(value: Any, each: Input) -> Labelled:
    """A range may leave out an end if the input's default is a list of times, which then gives it."""
    if not isinstance(value, Mapping):
        if isinstance(value, str) or not np.iterable(value):
            return Labelled((), float(seconds_of([value], each)[0]))
        value = {"values": value}
    for key in value:
        if key not in _KEYS:
            raise InputError(f"{key!r} is not a key that a time takes. {suggestion(key, _KEYS)}")
    if "values" in value and (isinstance(value["values"], str) or not np.iterable(value["values"])):
        raise InputError(f"values = {value['values']!r:.60} is not a list. Put it in brackets.")
    seconds = seconds_of(value["values"], each) if "values" in value else _range(value, each)
    if not len(seconds):
        raise InputError("the axis is empty. Give it at least one time.")
    return Labelled((str(value.get("dim", each.name)),), seconds)


def _range(given: Mapping[str, Any], each: Input) -> Floats:
    ends = {key: given[key] for key in ("start", "stop") if key in given}
    if isinstance(each.default, np.ndarray):
        ends = {"start": each.default[0], "stop": each.default[-1]} | ends
    if len(ends) < 2 or ("num" in given) == ("step" in given):
        raise InputError('a range of times needs start, stop, and either num or a step such as "10 min".')
    start, stop = seconds_of([ends["start"], ends["stop"]], each).tolist()
    if stop < start:
        raise InputError("stop is earlier than start. Exchange them.")
    spacing = {"num": given["num"]} if "num" in given else {"step": _step(given["step"])}
    return start + np.round(
        ranges.read_range({"start": 0, "stop": stop - start, **spacing}, Input("time"))[0]
    )


def _step(value: Any) -> float:
    seconds = read_duration(value)
    seconds = to_si(value, "s", "step") if seconds is None else seconds
    if not 1 <= seconds < math.inf:
        raise InputError(f'step = {value!r} is not a second or more. Give one such as "10 min".')
    return seconds
