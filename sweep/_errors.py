"""The errors that users are meant to see."""

from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave is wrong as such. The message names it, its value and the remedy."""

    __module__ = "sweep"


class RunError(RuntimeError):
    """Sound input could not be carried through: a full disk, a lost cluster. The message says what to do."""

    __module__ = "sweep"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists them all."""
    import difflib

    by_case = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word).casefold(), by_case, n=1)
    if near:
        return f"Did you mean '{by_case[near[0]]}'?"
    return f"Choose from: {', '.join(by_case.values())}." if by_case else "There are none."
