"""What keeps a function from being staged, and where that is in its source."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple


class Obstacle(NamedTuple):
    what: str
    file: str
    line: int
    whole: bool  # whether it keeps all of its step from being split, or only itself


def locate(module: str, source: str, function: Callable[..., Any]) -> tuple[str, int]:
    """The file and the line of the reference `source` in the text of a module; else those of `function`."""
    code = getattr(function, "py_func", function).__code__
    notes = dict(re.findall(r"(?m)^(!\d+) = (.*)$", module))
    places = (
        place for place in _places(notes, source) if place[1] and Path(place[0]).parent.name != "_native"
    )
    return next(places, (code.co_filename, code.co_firstlineno))


def _places(notes: dict[str, str], source: str) -> Iterator[tuple[str, int]]:
    """The place of an instruction, and then that of each call by which it was reached."""

    def field(note: str, name: str) -> str:
        match = re.search(rf'\b{name}: (?:"([^"]*)"|([!\d]+))', notes.get(note, ""))
        return (match[1] or match[2] or "") if match else ""

    while source in notes:
        file = field(field(source, "scope"), "file")
        path = Path(_unescaped(field(file, "directory")), _unescaped(field(file, "filename")))
        yield str(path), int(field(source, "line") or 0)
        source = field(source, "inlinedAt")


def _unescaped(text: str) -> str:
    """LLVM writes a backslash, and each byte outside ASCII, as an escape."""
    found = re.sub(
        rb"\\(\\|[0-9A-F]{2})",
        lambda m: m[1] if m[1] == b"\\" else bytes.fromhex(m[1].decode()),
        text.encode(),
    )
    return found.decode(errors="replace")
