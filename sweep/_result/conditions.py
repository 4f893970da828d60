"""A condition on a stored result: to test it on the result's variables, and to show it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._errors import InputError
from sweep._model.declare import Output
from sweep._result import scanning
from sweep._values import units
from sweep._values.conditions import Condition, condition_text
from sweep._values.formulas.checking import Checker
from sweep._values.formulas.parts import locating
from sweep._values.formulas.scope import NO_YES, Scope
from sweep._values.formulas.syntax import parse
from sweep._values.formulas.tree import TURNED, Node, Operation, Term, as_operation, comparisons
from sweep._wording import spaced

if TYPE_CHECKING:
    import xarray as xr

_BARE = re.compile(
    r"(?:^|(?<=[(&|<>=≤≥])|(?<=\band)|(?<=\bor)|(?<=\bnot)) *(?:abs\((\w+)\)|(\w+))"
    r" *(?:[<>=!]=|[<>=≤≥≠]) *[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?(?= *(?:$|[)&|]|and\b|or\b))"
)
_MOST_PARTS = 5000  # of a condition with the formulas of its inputs written out


def words_of(variable: xr.Variable) -> list[str]:
    """The words that the values 0, 1, 2... stand for."""
    words = str(variable.attrs.get("flag_meanings", "")).split()
    return words if np.array_equal(np.ravel(variable.attrs.get("flag_values", [])), range(len(words))) else []


def comparable(result: xr.Dataset, where: str) -> dict[str, Output]:
    """What a condition may name: every number, and the swept words and labels that `where` mentions."""
    found = {}
    for name, variable in result.variables.items():
        if variable.dtype.kind in "biuf":
            units = str(variable.attrs.get("units", "1"))
            found[str(name)] = Output(str(name), units, choices=words_of(variable))
        elif variable.dtype.kind in "OUT" and str(name) in where:
            words = sorted(set(map(str, scanning.read(variable, {}).ravel())))
            found[str(name)] = Output(str(name), choices=words)
    return found


def on_result(text: str, result: xr.Dataset, variables: Sequence[Output]) -> Condition:
    """A condition whose `names` are among the stored `variables`.

    It may also name statuses, flags, fixed inputs and formula inputs, which are not stored as variables.
    """
    text, values = condition_text(text), {each.name: each for each in variables}
    for name in values:
        if result.variables[name].dtype == bool:
            values[name] = Output(name, choices=NO_YES)
    records = {name: each for name, each in _inputs(result).items() if name not in values}
    others = {name: each for name in records if (each := _described(name, records[name], text))}
    scope = Scope(
        values | others,
        frozenset(others),
        _codes(result, "status", "flag_values"),
        _codes(result, "flags", "flag_masks") if "status" in values else {},
    )
    return Condition(text, scope).rewritten(_WrittenOut(records, scope).side)


def _inputs(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    try:
        records = json.loads(result.attrs.get("inputs", "{}"))
        return {name: each for name, each in records.items() if not each.get("setting")}
    except (AttributeError, TypeError, ValueError):  # a dataset that something else has made
        return {}


def _described(name: str, record: Mapping[str, Any], text: str) -> Output | None:
    value = record.get("value")
    if isinstance(value, str):  # The result has only the word that was given, so any other is unlike it.
        return Output(name, choices=list(dict.fromkeys([value, *re.findall(r"\w+", text)])))
    if "units" in record:
        return Output(name, record["units"])
    return Output(name, choices=NO_YES) if isinstance(value, bool) or "formula" in record else None


def _codes(result: xr.Dataset, name: str, key: str) -> dict[str, int]:
    attrs = result.variables[name].attrs if name in result.variables else {}
    meanings = str(attrs.get("flag_meanings", "")).split()
    return dict(zip(meanings, map(int, np.atleast_1d(attrs.get(key, []))), strict=False))


class _WrittenOut:
    """Puts the value or the formula of each input that is not stored in place of its name."""

    def __init__(self, records: Mapping[str, Mapping[str, Any]], scope: Scope) -> None:
        self._records, self._scope, self._parts = records, scope, 0

    def side(self, node: Node) -> Node:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise InputError("The formulas of the inputs in this condition are too large to write out.")
        if isinstance(node, Term):
            return self._input(node.name) if node.name in self._records else node
        if isinstance(node, float):
            return node
        operation = as_operation(node)
        return Operation(operation.name, tuple(map(self.side, operation.operands)))

    def _input(self, name: str) -> Node:
        record = self._records[name]
        if "value" in record:
            value = record["value"]
            return 0.0 if isinstance(value, str) else np.nan if value is None else float(value)
        if "formula" not in record:
            raise InputError(
                f"The result does not hold the values of the input '{name}', so a condition cannot use it. "
                f'To keep them, run the study with derived = {{"{name}_used": "{name}"}}.'
            )
        text, each = record["formula"], self._scope.values[name]
        with locating(f"the formula for {name},", text):
            checker = Checker(text, self._scope)
            return self.side(checker.in_units(parse(text, self._scope), name, each.units))


def bounds(text: str, si: Mapping[str, str]) -> dict[str, tuple[str, float]]:
    """For each output that the condition sets against a number, the first such sign and number, in SI."""
    try:
        tree = Condition(text, [Output(name, unit) for name, unit in si.items()]).tree
    except InputError:  # there is none, or it is on something that the result does not hold as a number
        return {}
    found: dict[str, tuple[str, float]] = {}
    for each in comparisons(tree):
        for term, sign, value in (
            (each.left, each.symbol, each.right),
            (each.right, TURNED[each.symbol], each.left),
        ):
            if isinstance(term, Term) and isinstance(value, float) and sign not in ("==", "!="):
                found.setdefault(term.name, (sign, value))
    return found


def worded(text: str, si: Mapping[str, str]) -> str:
    """The condition with a unit after each bare number that stands against one output."""

    def completed(match: re.Match[str]) -> str:
        unit = units.label(si.get(match[1] or match[2], ""))
        return match[0] + (unit if unit in ("", "°") else f" {unit}")

    return spaced(_BARE.sub(completed, text))
