"""The units in which the user typed the inputs, which the outputs are then shown in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sweep._errors import InputError
from sweep._values import units

if TYPE_CHECKING:
    from sweep._result.result import Result


def typed_units(result: Result) -> dict[str, str]:
    """For each SI unit, the one unit in which every input of that sort was typed, if they agree."""
    typed: dict[str, set[str]] = {}
    for name, record in result.inputs.items():
        if {"default", "derived", "formula"} & record.keys() or record.get("units") in (None, "", "1"):
            continue
        given = result.made_with.get("between") if record.get("free") else None
        found = _units_in(record.get("distribution") or record.get("typed") or given)
        if name in result:
            found = {str(result[name].attrs.get("display_units", ""))}
        typed.setdefault(record["units"], set()).update(found or {""})
    agreed = {si: found.pop() for si, found in typed.items() if len(found) == 1}
    # A scale with a zero of its own, such as Celsius, would misstate an output that is a difference.
    return {si: unit for si, unit in agreed.items() if units.from_si(0.0, si, unit) == 0}


def _units_in(typed: Any) -> set[str]:
    if isinstance(typed, dict | list):
        return {
            unit
            for part in (typed.values() if isinstance(typed, dict) else typed)
            for unit in _units_in(part)
        }
    try:
        return {units.split(typed)[1]} if isinstance(typed, str) else set()
    except InputError:  # a word
        return set()
