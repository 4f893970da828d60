"""A result's condition, such as "clearance < 1", as charts and tables use it."""

from __future__ import annotations

import re
from collections.abc import Mapping

from sweep._errors import InputError
from sweep._model.declare import Output
from sweep._values import units
from sweep._values.conditions import Condition, Joined, Term
from sweep._wording import spaced

_BARE = re.compile(
    r"(\w+)\)? *(?:[<>=!]=|[<>=≤≥≠]) *[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?(?= *(?:$|[)&|]|and\b|or\b))"
)
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def bounds(text: str, si: Mapping[str, str]) -> dict[str, tuple[str, float]]:
    """For each output that the condition sets against a number, the first such sign and number, in SI."""
    try:
        nodes = [Condition(text, [Output(name, unit) for name, unit in si.items()]).tree]
    except InputError:  # there is none, or it is on something that the result does not hold as a number
        return {}
    found: dict[str, tuple[str, float]] = {}
    for node in nodes:
        if isinstance(node, Joined):
            nodes += node.parts
        elif node.symbol in _TURNED:
            sides = (node.left, node.symbol, node.right), (node.right, _TURNED[node.symbol], node.left)
            for term, sign, value in sides:
                if isinstance(term, Term) and not term.absolute and not isinstance(value, Term):
                    found.setdefault(term.name, (sign, value))
    return found


def worded(text: str, si: Mapping[str, str]) -> str:
    """The condition with a unit after each bare number."""

    def completed(match: re.Match[str]) -> str:
        unit = units.label(si.get(match[1], ""))
        return match[0] + (unit if unit in ("", "°") else f" {unit}")

    return spaced(_BARE.sub(completed, text))
