"""Numbers, units and words in a formula, and how they are told from names."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from sweep._errors import InputError
from sweep._model.declare import Output
from sweep._values import unit_table, units
from sweep._values.conversion import to_si
from sweep._values.formulas.dimensions import typed_unit
from sweep._values.formulas.parts import Slip, Syntax, at
from sweep._values.formulas.scope import UNKNOWN_UNITS, Scope

KEYWORDS = ("and", "or", "not")
_TRUTH = {"false": 0.0, "true": 1.0}
CONSTANTS = {"pi": math.pi, **_TRUTH}
NAME = r"[^\W\d²³][^\W²³]*"
NUMBER = (
    r"(?:[0-9]{1,3}(?:[\ '\u00a0\u202f][0-9]{3}(?![0-9]))+|[0-9]+(?:_[0-9]+)*|(?=\.[0-9]))"
    r"(?:(?:[.,][0-9]+)+|\.)?(?:[eE][+-]?[0-9]+)?"
)

# One factor of a unit, with what joins it to the number or to the factor before.
_FACTOR = re.compile(
    r"""(?P<joint>[*/·]|\s*)(?P<name>°[CFС]\b|[%‰°º˚]|[^\W\d]\w*)
    (?:⁻[¹²³]|\s*(?:\^|\*\*)\s*-?[0-9]+(?:\.[0-9]+)?|(?P<minus>-[0-9]))?(?P<call>(?=\s*\())?""",
    re.VERBOSE,
)
_COMMON = {spelling.lower() for spelling in unit_table.SPELLINGS}


def read_number(text: str, place: int) -> float:
    with at(place):
        return units.split(text)[0]


def read_unit(text: str, start: int, scope: Scope) -> tuple[str, int]:
    """The unit after the number that ends at `start`, if it has one, and the place where the unit ends.

    A sign with a space beside it is arithmetic: `2 m/s` is a speed, and `2 m / s` divides by the value `s`.
    """
    end = start
    while (match := _FACTOR.match(text, end)) and match["name"].lower() not in KEYWORDS:
        name, place, after_sign = match["name"], match.start("name"), bool(match["joint"].strip())
        if after_sign and end == start:
            break
        stem = name.rstrip("²³")
        if stem in scope and is_common_unit(stem):
            raise Slip(
                place,
                f"'{stem}' is both a unit and a name here. For the value, put spaces round a * or / before "
                "it. For the unit, use another of its spellings, such as its full name.",
            )
        if stem in scope or stem.lower() == "pi" or match["call"] is not None:
            if after_sign:
                break
            raise Slip(place, f"there is no sign before '{name:.40}'. To multiply, write *.")
        if after_sign and not _is_unit(name, scope):
            break
        if match["minus"] and (after_sign or end == start):
            raise Slip(
                match.start("minus"),
                f"this may be a power or a difference. Write {name}^{match['minus']}, or put spaces round "
                "the minus.",
            )
        end = match.end()
    return text[start:end].strip(), end


def is_unit_with_power(text: str, start: int, end: int) -> bool:
    """Whether the name from `start` to `end` stands as the `s` does in `m s-1`."""
    before = text[:start].split()
    follows_word = bool(before) and before[-1][-1].isalnum() and before[-1].lower() not in KEYWORDS
    return follows_word and bool(re.match("-[0-9]", text[end:]))


def is_common_unit(name: str) -> bool:
    return name.lower() in _COMMON


def _is_unit(name: str, scope: Scope) -> bool:
    try:
        typed_unit(name)
    except InputError:
        return any(name == each.units for each in scope.values.values())
    return True


def word_value(word: str, other: Output) -> float | None:
    """The number that stands for `word` in a comparison with `other`."""
    if word in other.choices:
        return float(list(other.choices).index(word))
    return _TRUTH.get(word.lower())


def simple_pair(left: Syntax, right: Syntax, scope: Scope) -> tuple[Syntax, Syntax] | None:
    """Two whole sides, if one is a name and the other a name, or a word or a quantity that suits it."""
    named = [_named(side, scope) for side in (left, right)]
    if named[0] and (number := _as_number(right, named[0], scope)):
        return left, number
    if named[1] and (number := _as_number(left, named[1], scope)):
        return number, right
    return (left, right) if all(named) else None


def _named(side: Syntax, scope: Scope) -> Output | None:
    return scope.values.get(side.operands[0].text if side.operands else side.text)


def _as_number(side: Syntax, other: Output, scope: Scope) -> Syntax | None:
    """`side` as a bare number in the units of `other`. A word goes before an input of the same name."""
    text = side.text
    if not text or (text in scope.values and text not in scope.inputs):
        return None
    number = word_value(text.strip("'\""), other)
    if number is None:
        names = [word for word in re.findall(NAME, text) if word in scope and not is_common_unit(word)]
        needs_unit = other.units == UNKNOWN_UNITS and not re.fullmatch(NUMBER, text)
        if text[0].isalpha() or names or needs_unit:
            return None
        try:
            number = to_si(text, other.units)
        except InputError:  # the general grammar reads it, or says what is wrong with it
            return None
    return replace(side, kind="number", text="", number=number) if math.isfinite(number) else None
