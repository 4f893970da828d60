"""Finding units in the words of a table: its headings, its title and its footnotes."""

from __future__ import annotations

import re

from sweep._errors import InputError
from sweep._files.tables.cells import DASHES
from sweep._model.declare import Input
from sweep._values import unit_table
from sweep._values.units import convert, is_si

_UNIT_NAMES = {name.lower() for name in (*unit_table.SPELLINGS, *unit_table.AMBIGUOUS)}
_JOINING = {"sq", "cu", "per", "nautical", "metric", "long", "short", "force", "кв", "куб"}
_BRACKETED = re.compile(r"(.+?)[ ,]*(?:\[([^\[]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{(.*)\})")
_GAP = re.compile(r" ?[,/] ?(?:in |в )?| in | в |[ _]", re.IGNORECASE)
# A unit in running text follows "in" or a punctuation mark. After a number it belongs to that number.
_MENTION = re.compile(
    r"(?i)(?:^|(?<![0-9] )\b(?:in|в|units?|изм\.?|измерения) |[:,;=(\[–—] ?|- )"
    r"(?=((?:nautical |морских )?[^\W\d][\w/²³]*|[°%]))"
)
_ORDINARY_WORDS = {"in", "с", "г", "d", "l", "min", "second", "day", "bar", "turn", "rev", "об"}


class AnyUnit(Input):
    """A column that is wanted in whatever unit the table has, as a value that only formulas use is."""


def is_unit(text: str) -> bool:
    """Whether `text` is made only of the names of common units, or of ambiguous ones."""
    if text in ("'", "′", '"', "″"):
        return True
    names = set(re.findall(r"[^\W\d]+|[%°‰]", text.replace("²", "2").replace("³", "3").lower())) - _JOINING
    if re.match(r"[+-]?[0-9](?!/)", text):
        return False
    # "м/c" is often typed with a Latin c.
    return bool(names) and _UNIT_NAMES.issuperset(names - {"c"} if "м" in names else names)


def fits(unit: str, wanted: Input) -> bool:
    """Whether `unit` is a common unit, or an ambiguous one, that could be meant for the input."""
    if not is_unit(unit):
        return unit == wanted.units != "1"
    if isinstance(wanted, AnyUnit):
        return True
    try:
        convert(1.0, unit, wanted.units)
    except InputError:
        return unit.lower() in unit_table.AMBIGUOUS
    return True


def changes_size(unit: str, wanted: Input) -> bool:
    """Whether a number in `unit`, which fits the input, differs from the same number without a unit."""
    try:
        return not is_si(unit) if isinstance(wanted, AnyUnit) else convert(1.0, unit, wanted.units) != 1
    except InputError:
        return True


def respell(unit: str, wanted: Input, heading: str) -> str:
    """`unit` in its proper letter case, if the whole of `heading` has been put into another."""
    unit = re.sub(r"(?i)^(in|в) (?=\w)", "", unit.strip())
    if unit in DASHES or unit == wanted.units == "1" or unit.lower() in ("б/р", "безразм.", "доли", "д.е."):
        return ""
    if heading.isupper() or heading.islower() or heading.istitle():

        def proper(name: re.Match[str], pick: int) -> str:
            found = [each for each in unit_table.SPELLINGS if each.lower() == name[0].lower()]
            return found[pick] if found and name[0] not in ("mn", "mw", "mpa", "nm", "NM") else name[0]

        for pick in (0, -1):  # kn, then kN
            spelt = re.sub(r"[^\W\d²³]+", lambda name, pick=pick: proper(name, pick), unit)  # type: ignore[misc]
            if fits(spelt, wanted):
                return spelt
    return unit


def endings(heading: str) -> list[tuple[str, str, bool]]:
    """Each way to cut `heading` into a name and a unit, and whether brackets or a comma set the unit off."""
    found = []
    if parts := _BRACKETED.fullmatch(heading):
        found.append((parts[1], parts[2] or parts[3] or parts[4] or "", True))
    for gap in reversed(list(_GAP.finditer(heading))):
        found.append((heading[: gap.start()], heading[gap.end() :], "," in gap[0]))
    return found


def unit_in(heading: str) -> tuple[str, str]:
    """A heading's name and its common unit, whatever the column holds. The unit is "" if there is none."""
    cuts = [
        (name, re.sub(r"(?i)^(in|в) (?=\w)", "", unit.strip()), marked)
        for name, unit, marked in endings(heading)
    ]
    # Of "speed km/h", the unit is the longest ending that is one.
    for name, unit, marked in sorted(cuts, key=lambda cut: -len(cut[1])):
        if name and is_unit(unit) and not re.search(r"[\[\],]", unit):
            single = len(unit) == 1 and unit not in "mмt%°"  # "Tug L" and "Draft T" end in symbols
            if marked or not (single or unit.lower() in _ORDINARY_WORDS):
                return name, unit.strip("()") if unit.startswith("(") and unit.endswith(")") else unit
    # As in "Height (ft) above datum" and "Level, cm over zero".
    inside = re.search(r"[\[(,] ?([^\W\d][\w/²³]*)", heading)
    if inside and is_unit(inside[1]) and inside[1].lower() not in _ORDINARY_WORDS:
        return heading[: inside.start()].strip(), inside[1]
    return heading, ""


def units_mentioned(text: str) -> list[str]:
    """The units that a title or a footnote may be giving to the whole table."""
    found = []
    for match in _MENTION.finditer(text[:1000]):
        unit = match[1].removeprefix("морских ")
        first_word = not match[0] and unit != text  # as in "MT Aurora"
        if is_unit(unit) and unit.lower() not in _ORDINARY_WORDS and not first_word:
            found.append(unit)
    if re.search(r"(?i)\b(imperial|us customary|english) units\b", text):
        found += ["ft", "lb", "lbf"]
    return found
