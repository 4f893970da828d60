"""What sampling and sensitivity share: their checks, and the order of a design's dimensions."""

from __future__ import annotations

import numbers
import secrets
from collections.abc import Collection
from typing import Any

import numpy as np

from sweep._engine.problem import Problem
from sweep._errors import InputError, suggestion

SHARING = 16  # the cells of a grid that a task aims to serve from one drawing of the inputs


def whole(key: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
        raise InputError(f"{key} = {value!r} is not a whole number. Give one from {least} to {most:,}.")
    if not least <= (number := int(value)) <= most:  # type: ignore[call-overload]
        raise InputError(f"{key} = {value!r} is out of range. Give a whole number from {least} to {most:,}.")
    return int(number)


def switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} = {value!r} is neither true nor false.")
    return bool(value)


def read_seed(seed: Any) -> int:
    """None asks for a fresh seed, which the result then records."""
    return secrets.randbits(31) if seed is None else whole("seed", seed, 0, 2**63 - 1)


def read_method(method: Any, known: Collection[str]) -> str:
    if (name := str(method).strip().lower()) not in known:
        raise InputError(f"method = {method!r} is not known. {suggestion(method, known)}")
    return name


def dimensions(problem: Problem) -> list[int]:
    """The design's dimension for each uncertain input. The order in which they are given does not matter."""
    if not problem.uncertain:
        raise InputError(
            "No input is uncertain, so there is nothing to draw. Give at least one a distribution, "
            'such as {"dist": "uniform", "low": 1, "high": 2}.'
        )
    declared = [input.name for input in problem.model.inputs if input.name in problem.uncertain]
    return [declared.index(name) for name in problem.uncertain]
