"""What a workbook's number format adds to a cell's value: a unit, a percentage or leading zeros."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from sweep._files.tables.cells import Formatted, Unreadable
from sweep._files.tables.unit_words import is_unit

# Quoted text, an escaped sign, text in the place of a currency, what shows nothing, and any other sign.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<code>General|E[+-]|.)'
)
_DIGITS = {"0", "#", "?", "General", "@"}


@dataclass(frozen=True)
class _Format:
    unit: str = ""
    scale: float = 1.0  # of the number shown, over the value
    zeros: int = 0  # the least number of whole digits shown
    split: bool = False  # a unit stands between the digits


def formatted(value: float, number_format: str) -> object:
    """The cell as it shows, or just `value` if its format says nothing more."""
    sections = _sections(number_format)
    shown = sections[1] if value < 0 and len(sections) > 1 and sections[1].unit else sections[0]
    if len({section.unit for section in sections[:2] if section.unit}) > 1 or shown.split:
        return Unreadable(
            f"a number in the format {number_format}, whose unit is in doubt. Format it plainly."
        )
    if shown.unit:
        value = float(f"{value * shown.scale:.15g}") if shown.scale != 1 else value
        return Formatted(value, shown.unit, f"{value:.15g}{'' if shown.unit in '%°' else ' '}{shown.unit}")
    if shown.zeros > 1 and value == int(value):
        return Formatted(value, "", f"{int(value):0{shown.zeros}d}")
    return value


def formatted_text(text: str, number_format: str) -> str:
    """A text with the unit that its format writes after it, as `@" [kn]"` does."""
    added = re.search(r'@"([^"]*)"$', number_format)
    return text + added[1] if added and is_unit(added[1]) else text


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Format]:
    """The formats of positive numbers, of negative ones and of zero."""
    sections: list[list[tuple[str, bool]]] = [[]]
    for token in _TOKEN.finditer(number_format):
        if token["code"] == ";":
            sections.append([])
        elif token.lastgroup:
            sections[-1].append((token[token.lastgroup], token.lastgroup == "code"))
    return list(map(_section, sections))


def _section(tokens: list[tuple[str, bool]]) -> _Format:
    """`tokens` are the pieces of a format, each with whether it is a code and not text."""
    digits = [place for place, (text, code) in enumerate(tokens) if code and text in _DIGITS]
    if not digits:
        return _Format()
    codes = "".join(text for text, code in tokens if code)
    if "%" in codes:
        return _Format("%", 100.0)
    before, between, after = (
        "".join(text for text, code in part if not (code and text in ",.")).strip(" ()[]+-")
        for part in (tokens[: digits[0]], tokens[digits[0] : digits[-1]], tokens[digits[-1] + 1 :])
    )
    unit = after if re.search(r"""[^\W\d]|[°%‰'"′″]""", after) else ""
    if not unit and is_unit(before.strip(" :=")) and len(before.strip(" :=")) > 1:
        unit = before.strip(" :=")
    thousands = len(re.search(r"[0#?](,*)[^0#?]*$|$", codes)[1] or "")  # type: ignore[index]
    zeros = codes.partition(".")[0].count("0") if re.fullmatch(r"0+", codes) else 0
    return _Format(unit, 1000.0**-thousands, zeros, bool(unit and re.search("['′°]|ft", between)))
