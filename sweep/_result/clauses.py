"""Variables and conditions as a sentence has them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sweep._values import units
from sweep._wording import named, plain, spaced

if TYPE_CHECKING:
    from sweep._result.result import Result

_VERBS = {
    "<": "is below",
    "<=": "is at most",
    "≤": "is at most",
    ">": "is above",
    ">=": "is at least",
    "≥": "is at least",
    "==": "is",
    "=": "is",
    "!=": "is not",
}
_JOINT = re.compile(r"(\s*(?:\band\b|\bor\b|&&?|\|\|?)\s*)", re.IGNORECASE)
_COMPARISON = re.compile(r"\s*(\w+)\s*([<>=!]=|[<>=≤≥])\s*([^<>=!≤≥()]+?)\s*")
_FLAG = re.compile(r"\s*(not\s+)?(\w+)\s*", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?")


def plain_name(name: str, description: str) -> str:
    """A variable's description up to its first comma or colon, if that is a short phrase; else its name."""
    phrase = re.split("[,:;]", description)[0]
    return spaced(phrase) if re.fullmatch(r"[^\d(]{1,60}", phrase) else named(name, description)


def is_verdict(name: str, attrs: Mapping[Any, Any]) -> bool:
    """Whether a variable is a yes or a no, as its name or its description tells."""
    return name == "safe" or bool(re.search(r"\b1 if\b.*\belse 0", str(attrs.get("long_name", ""))))


def clause(text: str, result: Result) -> str:
    """A condition in words. A part that is more than one variable against a value stays as it was typed."""
    parts = _JOINT.split(plain(text))
    joints = [" or " if joint.strip().lower() in ("or", "|", "||") else " and " for joint in parts[1::2]]
    return "".join(
        _comparison(part, result) + joint for part, joint in zip(parts[::2], [*joints, ""], strict=True)
    )


def _comparison(text: str, result: Result) -> str:
    if (flag := _FLAG.fullmatch(text)) and flag[2] in [code.name for code in result.codes("flags")]:
        return f"there is {'no' if flag[1] else 'the'} caution '{spaced(flag[2])}'"
    if not (match := _COMPARISON.fullmatch(text)):
        return spaced(text.strip())
    name, sign, value = match.groups()
    holder = next(
        (
            each
            for each in (name, *result.outputs)
            if each in result and name in (each, result.statistic(each)[0])
        ),
        None,
    )
    attrs = result[holder].attrs if holder else result.inputs.get(name, {})
    if is_verdict(name, attrs):
        truth = {"< 1": "not ", "== 0": "not ", "= 0": "not ", "> 0": "", "== 1": "", "= 1": "", ">= 1": ""}
        if f"{sign} {value}" in truth:
            return f"the case is {truth[f'{sign} {value}']}{spaced(name)}"
    if _NUMBER.fullmatch(value) and (unit := units.label(str(attrs.get("units", "")))):
        value += unit if unit == "°" else f" {unit}"
    return f"the {result.subject(name) if holder == name else spaced(name)} {_VERBS[sign]} {spaced(value)}"
