"""What a table's headings mean: an input with its unit, a label, or a near miss."""

from __future__ import annotations

import difflib
import enum
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sweep._errors import InputError, suggestion
from sweep._files.tables.cells import numeric, tidy
from sweep._files.tables.unit_words import AnyUnit, endings, fits, is_unit, respell, unit_in
from sweep._model.declare import Input

MARKED_LABEL = re.compile(r"(?i)(.+?) ?[\[(]label[\])]")

_MAX_LENGTH = 200
# Cyrillic letters that look like Latin ones.
_LATIN = str.maketrans("авекмнорстухАВЕКМНОРСТУХ", "abekmhopctyxABEKMHOPCTYX")
# Words that put a column in doubt even if the model declares no other names.
_OFTEN_CALLED = {
    "length": "loa lpp lbp длина",
    "beam": "breadth ширина",
    "width": "ширина",
    "draft": "draught осадка",
    "depth": "глубина",
    "speed": "velocity скорость",
    "block_coefficient": "cb полноты",
    "heading": "course курс",
}


class Words(AnyUnit):
    """A column that is wanted as text, such as the names of records."""


class Rank(enum.IntEnum):
    """How a heading names an input. Of two columns for one input, the lower rank is taken."""

    CHOSEN = 0
    OWN_NAME = 1
    OTHER_NAME = 2
    SYMBOL = 3
    STAND_IN = 4


@dataclass(frozen=True)
class Match:
    input: Input
    rank: Rank
    caution: str = ""
    unit: str = ""
    sure: bool = True  # false if what follows the name may not be a unit at all


class Vocabulary:
    """The inputs that a table's columns may name, and what the user has said of its columns."""

    def __init__(
        self, inputs: Iterable[Input], columns: Mapping[str, str] | None = None, labels: Sequence[str] = ()
    ) -> None:
        self.inputs = {each.name: each for each in inputs}
        self.chosen = {self._input(name).name: heading for name, heading in (columns or {}).items()}
        self.labels = labels
        self._names: dict[str, list[Match]] = {}
        self._phrases: list[tuple[list[str], Match]] = []
        self._matches: dict[str, list[Match]] = {}
        for each in self.inputs.values():
            self._learn(each.name, Match(each, Rank.OWN_NAME))
            for name in each.other_names:
                self._learn(name, Match(each, Rank.SYMBOL if len(name) <= 2 else Rank.OTHER_NAME))
            for name, caution in each.stand_ins.items():
                self._learn(name, Match(each, Rank.STAND_IN, caution))

    def _input(self, name: str) -> Input:
        for each in (self.inputs.get(name), *self.inputs.values()):
            if each and _squeeze(each.name) == _squeeze(str(name)):
                return each
        raise InputError(f"columns: {name!r} is not an input. {suggestion(name, self.inputs)}")

    def _learn(self, name: str, match: Match) -> None:
        one_letter = len(name) == 1 and match.rank != Rank.OWN_NAME
        self._names.setdefault(f"={name}" if one_letter else _squeeze(name), []).append(match)
        if len(name) > 2:
            self._phrases.append((_words(name), match))

    def matches(self, heading: object) -> list[Match]:
        """The inputs that `heading` names, with or without a unit. Two inputs may share a name."""
        if not isinstance(heading, str) or len(heading) > _MAX_LENGTH:
            return []
        if heading not in self._matches:
            self._matches[heading] = self._match(tidy(heading).lstrip("# ").rstrip(":* "))
        return self._matches[heading]

    def _match(self, text: str) -> list[Match]:
        if self.is_label(text):
            return []
        if chosen := [name for name, heading in self.chosen.items() if same_heading(heading, text)]:
            return [chosen_match(self.inputs[name], text) for name in chosen]
        if found := self._named(text):
            return found
        for name, unit, set_off in endings(text):
            found = []
            for match in self._named(name):
                spelt = respell(unit, match.input, text)
                sure = not spelt or fits(spelt, match.input)
                # Only after an input's own name is anything in brackets surely meant as its unit.
                if sure or (set_off and match.rank == Rank.OWN_NAME):
                    found.append(replace(match, unit=spelt, sure=sure or text[-1] in ")]}"))
            if found:
                return found
        return []

    def is_label(self, heading: str) -> bool:
        """Whether the user has said that the column is a label."""
        return bool(MARKED_LABEL.fullmatch(heading)) or any(
            same_heading(each, heading) for each in self.labels
        )

    def score(self, row: Sequence[object]) -> int:
        """How much `row` looks like the header."""
        firsts = [found[0] for found in map(self.matches, row) if found]
        if firsts and any(map(numeric, row)):  # a ship may be called B
            firsts = [match for match in firsts if match.rank != Rank.SYMBOL]
        return sum({match.input.name: 1 + match.sure for match in firsts}.values())

    def near(self, heading: object) -> list[str]:
        """The inputs that `heading` may have been meant for, likeliest first."""
        text = tidy(heading)[:_MAX_LENGTH]
        if self.is_label(text):
            return []
        words, stem = _words(text), _squeeze(re.split(r"[\[(,]", text)[0])
        latin = stem.translate(_LATIN)
        likeness: dict[str, float] = {}
        for parts, match in self._phrases:
            own, wanted = match.rank == Rank.OWN_NAME, "".join(parts)
            ratio = max(_likeness(each, wanted) for each in [stem, latin, *(words if own else ())])
            abridged = len(words) == len(parts) > 1 and all(map(str.startswith, parts, words))
            cut_short = own and len(stem) > 2 and wanted.startswith(stem) and stem not in parts
            alike = ratio >= (0.75 if own else 0.85) and (own or len(wanted) > 4)
            if alike or set(parts) <= set(words) or abridged or cut_short:
                likeness[match.input.name] = max(likeness.get(match.input.name, 0), ratio + len(parts) / 10)
        # A symbol in the other letter case, or with an index or a word after it.
        symbol = re.match(r"[^\W\d_](?=$|[0-9_ ]|[,(\[])", text.translate(_LATIN))
        for letter in {symbol[0], stem.upper(), stem} if symbol else ():
            for match in self._names.get(f"={letter}", ()):
                likeness.setdefault(match.input.name, 0)
        for match in self._names.get(latin, ()):
            likeness.setdefault(match.input.name, 1)
        for name in self.inputs.keys() & _OFTEN_CALLED.keys():
            if set(words) & set(_OFTEN_CALLED[name].split()):
                likeness.setdefault(name, 0.5)
        unit = unit_in(text)[1]
        possible = [
            name
            for name in likeness
            if not unit or fits(respell(unit, self.inputs[name], text), self.inputs[name])
        ]
        return sorted(possible, key=lambda name: (-likeness[name], name))

    def _named(self, text: str) -> list[Match]:
        """The inputs of one name, or of two names side by side, as in "Length (LOA)" and "Осадка T"."""
        if found := self._one_name(text):
            return found
        for gap in re.finditer(r" ?[,/(\[] ?| ", text):
            first = {match.input.name: match for match in self._one_name(text[: gap.start()])}
            second = self._one_name(text[gap.end() :].rstrip(")]")) if first else []
            pairs = [(first[each.input.name], each) for each in second if each.input.name in first]
            if pairs:
                return [max(pair, key=lambda each: (bool(each.caution), -each.rank)) for pair in pairs]
        parts = re.fullmatch(r"([\w .]+?) ?[(,] ?([\w .]{2,})\)?", text)  # as in "Breadth (moulded)"
        return self._one_name(f"{parts[1]} {parts[2]}") if parts and not is_unit(parts[2]) else []

    def _one_name(self, text: str) -> list[Match]:
        if re.search(r"[^\w .-]", text):
            return []
        if text in self.inputs:
            others = [each for each in self._names[_squeeze(text)] if each.rank != Rank.OWN_NAME]
            return [Match(self.inputs[text], Rank.OWN_NAME), *(m for m in others if m.input.name != text)]
        found = [*self._names.get(_squeeze(text), ()), *self._names.get(f"={text.translate(_LATIN)}", ())]
        if not found and len(text) == 2:
            found = list(self._names.get(_squeeze(text).translate(_LATIN), ()))
        if not found and ("." in text or len(_words(text)) > 1):
            words = _words(text)
            found = [
                replace(match, rank=max(match.rank, Rank.OTHER_NAME))
                for parts, match in self._phrases
                if len(parts) == len(words)
                and not re.search("[0-9]", text)
                and all(map(_abridges, words, parts))
            ]
        best: dict[str, Match] = {}
        for match in sorted(found, key=lambda each: each.rank):
            best.setdefault(match.input.name, match)
        return list(best.values())


def chosen_match(wanted: Input, heading: str) -> Match:
    """The match for a column that the user has given to an input."""
    unit = unit_in(heading)[1]
    return Match(wanted, Rank.CHOSEN, unit=respell(unit, wanted, heading))


def same_heading(typed: str, heading: str) -> bool:
    """Whether the user means `heading` by `typed`, which may lack its unit."""
    wanted = _squeeze(typed)
    return bool(wanted) and wanted in (_squeeze(heading), _squeeze(unit_in(heading)[0]))


def _abridges(word: str, whole: str) -> bool:
    return word == whole or (len(word) > 2 and whole.startswith(word))


def _likeness(word: str, wanted: str) -> float:
    """difflib's ratio, or 0 where the lengths alone keep it low."""
    if 2 * min(len(word), len(wanted)) < 0.75 * (len(word) + len(wanted)):
        return 0.0
    matcher = difflib.SequenceMatcher(None, word, wanted)
    return matcher.ratio() if matcher.quick_ratio() >= 0.75 else 0.0


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("ё", "е"))


def _squeeze(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).casefold().replace("ё", "е")
