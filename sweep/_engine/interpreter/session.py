"""What the evaluation of a user's function needs to know of the run that it is part of."""

from __future__ import annotations

import contextlib
import secrets
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sweep._engine.interpreter.notes import Notes
from sweep._errors import RunError

if TYPE_CHECKING:
    from sweep._engine.interpreter.child import Child
    from sweep._engine.interpreter.selection import Tried

_local = threading.local()
_lock = threading.Lock()
_children: dict[str, list[Child]] = {}  # by the token of their session
_idle: dict[str, list[Child]] = {}
_ended: deque[str] = deque(maxlen=64)  # A task may still be on its way when its run is stopped.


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

    @contextlib.contextmanager
    def child(self) -> Iterator[Child]:
        """A child process that no other thread is using."""
        with _lock:
            if self.token in _ended:
                raise RunError("The run was stopped.")
            idle = _idle.setdefault(self.token, [])
            child = idle.pop() if idle else self._new_child()
        try:
            yield child
        finally:
            idle.append(child)

    def start_children(self, count: int) -> None:
        """Start them together, since each takes a moment to load Python."""
        with _lock:
            while len(_children.get(self.token, ())) < count:
                child = self._new_child()
                child.start()
                _idle.setdefault(self.token, []).append(child)

    def _new_child(self) -> Child:
        from sweep._engine.interpreter.child import Child

        _children.setdefault(self.token, []).append(Child())
        return _children[self.token][-1]


def present() -> tuple[Session, Notes]:
    return getattr(_local, "present", None) or (Session(), Notes())


def stop_children(token: str) -> None:
    with _lock:
        _ended.append(token)
        _idle.pop(token, None)
        children = _children.pop(token, [])
    for child in children:
        child.close()
