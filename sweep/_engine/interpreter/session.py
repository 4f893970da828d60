"""What the evaluation of a user's function needs to know of the run that it is part of."""

from __future__ import annotations

import contextlib
import secrets
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sweep._engine.interpreter.notes import Notes

if TYPE_CHECKING:
    from sweep._engine.interpreter.child import Child
    from sweep._engine.interpreter.selection import Tried

_local = threading.local()
_children: dict[str, dict[int, Child]] = {}  # by session, and then by thread


@dataclass(frozen=True)
class Session:
    seed: int = 0
    isolated: bool = False  # whether the function is called in a child process
    tried: tuple[Tried, ...] = ()  # the calls that timed the function, which are not made again
    calls: list[Tried] | None = None  # while it is being timed, those made so far
    started: float = field(default_factory=time.time)
    token: str = field(default_factory=lambda: secrets.token_hex(8))

    @contextlib.contextmanager
    def joined(self) -> Iterator[Notes]:
        """Make this the session of this thread, and give the notes that are made in it."""
        outer = getattr(_local, "present", None)
        _local.present = self, Notes()
        try:
            yield _local.present[1]
        finally:
            _local.present = outer

    def child(self) -> Child:
        from sweep._engine.interpreter.child import Child

        return _children.setdefault(self.token, {}).setdefault(threading.get_ident(), Child())


def present() -> tuple[Session, Notes]:
    return getattr(_local, "present", None) or (Session(), Notes())


def stop_children(token: str) -> None:
    for child in list(_children.pop(token, {}).values()):
        child.close()
