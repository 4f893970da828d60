"""What a table's headings mean: an input with its unit, a label, or a near miss."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sweep._errors import InputError
from sweep._model.declare import Input
from sweep._values import unit_table
from sweep._values.units import convert

_MAX_LENGTH = 200
_BRACKETED = re.compile(r"(.+?)[ ,]*(?:\[(.*)\]|\((.*)\)|\{(.*)\})")
_LABEL = re.compile(r"(?i)(.+?) ?[\[(]label[\])]")
_UNIT_NAMES = {name.lower() for name in (*unit_table.SPELLINGS, *unit_table.AMBIGUOUS)}
_LATIN = str.maketrans("авекмнорстух", "abekmhopctyx")
# Words that stand for an input without being spelt like it.
_ALSO_CALLED = {
    "length": "loa lpp lbp длина",
    "beam": "breadth ширина",
    "width": "ширина",
    "draft": "draught осадка",
    "depth": "глубина",
    "speed": "velocity скорость",
    "block_coefficient": "cb полноты",
    "heading": "course курс",
}


@dataclass(frozen=True)
class Match:
    input: Input
    unit: str
    sure: bool = True  # false if what follows the name may not be a unit at all


class Vocabulary:
    """The inputs that a table's columns may name."""

    def __init__(self, inputs: Iterable[Input]) -> None:
        self.inputs = {each.name: each for each in inputs}
        self._squeezed = {_squeeze(name): each for name, each in self.inputs.items()}

    def match(self, heading: object) -> Match | None:
        """The input that `heading` names in any letter case, with or without a unit."""
        if not isinstance(heading, str) or len(heading) > _MAX_LENGTH:
            return None
        text = tidy(heading).lstrip("# ").rstrip(":* ")
        if _LABEL.fullmatch(text):
            return None
        if (parts := _BRACKETED.fullmatch(text)) and (found := self._named(parts[1])):
            return Match(found, respell(parts[2] or parts[3] or parts[4] or "", found, text))
        if found := self._named(text):
            return Match(found, "")
        for gap in reversed(list(re.finditer(r" ?[,/] ?| in |[ _]", text))):
            if found := self._named(text[: gap.start()]):
                unit = respell(text[gap.end() :], found, text)
                sure = fits(unit, found)
                if sure or "," in gap[0]:
                    return Match(found, unit, sure)
        return None

    def score(self, row: Sequence[object]) -> int:
        """How much `row` looks like the header."""
        matches = filter(None, map(self.match, row))
        return sum({match.input.name: 1 + match.sure for match in matches}.values())

    def near(self, heading: object) -> list[str]:
        """The inputs that `heading` may have been meant for, likeliest first."""
        text = tidy(str(heading))[:_MAX_LENGTH]
        if _LABEL.fullmatch(text):
            return []
        stem = re.split(r"[\[(,]", text)[0]
        words, squeezed = (
            re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()),
            _squeeze(stem),
        )
        latin = squeezed.translate(_LATIN)
        likeness = {}
        for name in self.inputs:
            wanted, parts = _squeeze(name), name.lower().split("_")
            ratio = max(difflib.SequenceMatcher(None, each, wanted).ratio() for each in [latin, *words])
            abridged = len(words) == len(parts) > 1 and all(map(str.startswith, parts, words))
            if (
                latin == wanted
                or set(words) & set(_ALSO_CALLED.get(name, "").split())
                or (len(wanted) > 2 and (ratio >= 0.75 or set(parts) <= set(words) or abridged))
                or (len(squeezed) > 2 and wanted.startswith(squeezed) and squeezed not in parts)
            ):
                likeness[name] = ratio
        return sorted(likeness, key=lambda name: -likeness[name])

    def _named(self, text: str) -> Input | None:
        if re.search(r"[^\w .-]", text):
            return None
        return self.inputs.get(text) or self._squeezed.get(_squeeze(text))


def tidy(text: str) -> str:
    """`text` on one line, without stray or invisible spaces."""
    return " ".join(
        re.sub("[\u200b\u200e\u200f\u00ad\ufeff]", "", unicodedata.normalize("NFC", text)).split()
    )


def fits(unit: str, wanted: Input) -> bool:
    """Whether `unit` is a common unit, or an ambiguous one, that could be meant for the input."""
    names = re.findall(r"[^\W\d]+|[%°‰]", unit.replace("²", "2").replace("³", "3").lower())
    if not names or not _UNIT_NAMES.issuperset(names):
        return unit == wanted.units != "1"
    try:
        convert(1.0, unit, wanted.units)
    except InputError:
        return unit.lower() in unit_table.AMBIGUOUS
    return True


def respell(unit: str, wanted: Input, heading: str) -> str:
    """`unit` in its proper letter case, if the whole of `heading` has been put into another."""
    unit = unit.strip()
    if unit in ("-", "–", "—", "1") and (wanted.units == "1" or unit != "1"):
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


def label_name(heading: object, taken: Iterable[str]) -> str:
    """A name for a column of labels that netCDF accepts and that is not `taken`."""
    text = tidy(str(heading))
    if marked := _LABEL.fullmatch(text):
        text = marked[1]
    stem = re.sub(r"[\W_]+", "_", text.lower().replace("№", "no")).strip("_")[:60]
    if not stem[:1].isalpha():
        stem = f"column_{stem}".rstrip("_")
    used = {name.lower() for name in taken}
    names = (stem, f"{stem}_label", *(f"{stem}_{number}" for number in range(2, len(used) + 3)))
    return next(name for name in names if name not in used)


def _squeeze(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).casefold()
