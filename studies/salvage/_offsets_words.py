"""The words in a table of offsets: what they call the three quantities, and the units that they state.

The quantities are x, the stations; z, the waterlines; and y, the half-breadths.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import sweep
from sweep import InputError

_NAMES = {
    "x": r"x|х|st|stn|sta|stations?|frames?|fr|sections?|шп|шпангоут\w*|абсцисс\w*",
    "z": r"z|wl|water ?lines?|heights?|вл|ватерлини\w*|аппликат\w*|высот\w*",
    "y": r"y|у|half[ _-]?(?:breadth|beam|width)s?|ординат\w*|полуширот\w*|полуширин\w*",
}
_UNITS = {
    "mm": r"mm|millimet(?:re|er)s|мм|миллиметр\w*",
    "cm": r"cm|centimet(?:re|er)s|см(?!\.)|сантиметр\w*",
    "m": r"m(?!/[vs]\b)|met(?:re|er)s|м|метр\w*",
    "ft": r"ft|feet|фут\w*",
    "inch": r"inch(?:es)?|in(?=\s*(?:[)\]]|$))|дюйм\w*",
}
_LETTER = r"[^\W\d_]"


def _any_of(patterns: dict[str, str]) -> str:
    choices = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
    return f"(?<!{_LETTER})(?:{choices})(?!{_LETTER})"


_NAME = re.compile(_any_of(_NAMES), re.IGNORECASE)
_NAME_OR_UNIT = re.compile(_any_of(_NAMES | _UNITS), re.IGNORECASE)
_BASE_PLANE = re.compile(r"base ?(line|plane)?|bl|оп|ол", re.IGNORECASE)
_COORDINATE = re.compile(
    rf"(?<!{_LETTER})([xzх]|position|distance|абсцисса|аппликата)(?!{_LETTER})", re.IGNORECASE
)
_NUMBER = re.compile(r"no|nr|n|number|номер|№|#|п/п", re.IGNORECASE)
_WHOLE_BREADTH = re.compile(r"(?<!half)(?<!half[ _-])\bbreadths\b|\bfull[ _-]breadth", re.IGNORECASE)


class Length(NamedTuple):
    """A cell that holds a length. It is in metres if it `has_unit`, and `names` is "x" in "x = 5"."""

    number: float
    has_unit: bool = False
    names: str = ""


def length_in(cell: float | str | None) -> Length | None:
    """The length in a cell such as 1.5, "1500 mm" or "WL 1.5", or else None."""
    if not isinstance(cell, str):
        return None if cell is None else Length(cell)
    if _BASE_PLANE.fullmatch(cell):
        return Length(0.0, names="z")
    text = _NAME.sub("", cell, count=1).lstrip(" =_:.№").strip()
    try:
        metres = sweep.to_si(text, "m", "offsets")
    except InputError:
        return None
    return Length(metres, not text[-1].isdigit(), "".join(named_in(cell)))


def named_in(text: str) -> list[str]:
    """The quantities that `text` names, in its order."""
    return list(dict.fromkeys(str(match.lastgroup) for match in _NAME.finditer(text)))


def is_a_position(heading: str) -> bool:
    """Whether a heading such as "x" or "Station, m" rules out mere numbers of stations or waterlines."""
    has_unit = any(match.lastgroup in _UNITS for match in _NAME_OR_UNIT.finditer(heading))
    says_so = (has_unit and named_in(heading)) or _COORDINATE.search(heading)
    return bool(says_so) and "=" not in heading  # "x = AP" heads one station


def is_a_numbering(heading: str) -> bool:
    """Whether a heading such as "No." or "Station" stands over mere numbers of stations or waterlines."""
    words = heading.replace(".", " ").replace("№", "№ ").split()
    return bool(words) and all(_NUMBER.fullmatch(word) or _NAME.fullmatch(word) for word in words)


def gives_stations_x(text: str) -> bool:
    """Whether `text`, or one side of a corner, says that the stations are positions, as "Station, m" does."""
    return any(named_in(part) == ["x"] and is_a_position(part) for part in re.split(r"[\\/]", text))


def stated_units(texts: Iterable[str]) -> dict[str, str]:
    """The unit that titles, headings and notes give to each quantity, where they give one."""
    units: dict[str, str] = {}
    for text in texts:
        if _WHOLE_BREADTH.search(text):
            raise InputError(f"{text!r:.60} says that these are whole breadths. Give half-breadths.")
        stated, subject = [], "all"
        for match in _NAME_OR_UNIT.finditer(text):
            if match.lastgroup in _NAMES:
                subject = match.lastgroup
            elif not text[: match.start()].rstrip()[-1:].isdigit():  # "70 m long" states no unit of the table
                stated.append((subject, str(match.lastgroup)))
        if len(stated) == 1 and len(named_in(text)) > 1:  # as in "x \\ z, mm"
            stated = [("all", stated[0][1])]
        for subject, unit in stated:
            if units.setdefault(subject, unit) != unit:
                raise InputError(
                    f"{text!r:.60} says {unit}, and another cell says {units[subject]}. Keep one."
                )
    general = units.pop("all", None)
    return dict.fromkeys("xzy", general) | units if general else units
