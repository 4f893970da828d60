"""The parts of a formula as they were typed, and the error that points at one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sweep._errors import InputError

_AROUND = 60  # characters of a long formula that an error quotes on either side of the slip


@dataclass(frozen=True)
class Syntax:
    """`kind` is "number", "name", "word" (in quotes), an operator or a function. A number has its unit in
    `text`. `start` and `end` give the place of the whole part in the formula."""

    kind: str
    start: int
    end: int
    operands: tuple[Syntax, ...] = ()
    text: str = ""
    number: float = 0.0

    def walk(self) -> Iterator[Syntax]:
        """Every part, from the left. The middle of a chain such as `1 < clearance < 2` comes once."""
        waiting = [self]
        while waiting:
            yield (part := waiting.pop())
            waiting += reversed(_sides(part) if part.kind == "chain" else part.operands)

    def names(self) -> Iterator[Syntax]:
        return (part for part in self.walk() if part.kind == "name")


def _sides(chain: Syntax) -> list[Syntax]:
    return [chain.operands[0].operands[0], *(link.operands[1] for link in chain.operands)]


class Slip(InputError):
    """A fault at one place in a formula. `locating` turns it into the error that the user sees."""

    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def at(place: int) -> Iterator[None]:
    """Give an `InputError` its place in the formula."""
    try:
        yield
    except InputError as error:
        raise Slip(place, str(error)) from None


@contextmanager
def locating(what: str, text: str) -> Iterator[None]:
    """`what` names the formula, as in "the condition"."""
    try:
        yield
    except Slip as slip:
        start, end = max(0, slip.place - _AROUND), slip.place + _AROUND
        quoted = ("…" if start else "") + text[start:end] + ("…" if end < len(text) else "")
        raise InputError(f"In {what} {quoted!r}, at character {slip.place + 1}: {slip}") from None
