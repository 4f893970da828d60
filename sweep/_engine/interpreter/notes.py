"""What a run learns of a user's function besides its values: its errors, and the files that it reads."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# A text may hold a value, and so differ at every point. Then the first few stand for the rest.
MOST_AT_A_PLACE = 50
_MOST = 200
_MOST_SHOWN = 10

Fault = tuple[str, str]  # an error's text, and the file and line that raised it
Inputs = dict[str, Any]


@dataclass
class Notes:
    """Notes merge to the same whatever their order, and however often a task is repeated."""

    errors: dict[Fault, Inputs] = field(default_factory=dict)  # each with the least point that raised it
    files: dict[str, str] = field(default_factory=dict)  # the digest of each file's content
    programs: set[str] = field(default_factory=set)  # that the function has run
    changes: int = 0  # how often they have grown

    def add(self, other: Notes) -> None:
        if not (other.errors or other.files or other.programs):
            return
        before = self.attrs()
        self.files = other.files | self.files
        self.programs |= other.programs
        candidates = sorted([*self.errors.items(), *other.errors.items()], key=_order)
        self.errors, taken = {}, Counter[str]()
        for fault, inputs in candidates:
            if fault not in self.errors and taken[fault[1]] < MOST_AT_A_PLACE and len(self.errors) < _MOST:
                self.errors[fault] = inputs
                taken[fault[1]] += 1
        self.changes += self.attrs() != before

    def foremost(self) -> list[Fault]:
        """The errors to show, with one from each place before a second from any."""
        seen, turns = Counter[str](), {}
        for fault in self.errors:
            turns[fault] = seen[fault[1]]
            seen[fault[1]] += 1
        return sorted(turns, key=turns.__getitem__)[:_MOST_SHOWN]

    def summary(self) -> list[str]:
        shown = self.foremost()
        lines = [described(fault, self.errors[fault]) for fault in shown]
        if len(self.errors) > len(shown):
            lines.append(f"The attribute model_errors lists {len(self.errors) - len(shown)} more.")
        return lines

    def attrs(self) -> dict[str, str]:
        """As a result's attributes, which docs/format.md describes."""
        errors = [{"error": text, "place": place, "inputs": at} for (text, place), at in self.errors.items()]
        found = {
            "model_errors": errors,
            "model_files": dict(sorted(self.files.items())),
            "model_programs": sorted(self.programs),
        }
        return {name: json.dumps(value, ensure_ascii=False) for name, value in found.items() if value}

    @classmethod
    def of_attrs(cls, attrs: Mapping[Any, Any]) -> Notes:
        errors = json.loads(attrs.get("model_errors", "[]"))
        return cls(
            {(each["error"], each["place"]): each["inputs"] for each in errors},
            json.loads(attrs.get("model_files", "{}")),
            set(json.loads(attrs.get("model_programs", "[]"))),
        )


def _order(error: tuple[Fault, Inputs]) -> Any:
    fault, inputs = error
    return sorted(inputs.items()), fault


def at_inputs(inputs: Inputs) -> str:
    texts = {name: f"{value:.10g}" if type(value) is float else value for name, value in inputs.items()}
    return ", ".join(f"{name} = {text}" for name, text in texts.items())


def described(fault: Fault, inputs: Inputs) -> str:
    """One error in a line."""
    text, place = fault
    where = f" ({place})" if place else ""
    return f"{text}{where}, at {at_inputs(inputs)}" if inputs else f"{text}{where}"
