"""Tasks of a user's model, each of which brings back its notes beside its result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from sweep._engine.interpreter.notes import Notes
from sweep._engine.interpreter.session import Session, stop_children
from sweep._execution.executor import Executor, Item, Result
from sweep._execution.threads import Threads


@dataclass(frozen=True)
class _InSession:
    work: Callable[[Any], Any]
    session: Session

    def __call__(self, item: Any) -> tuple[Any, Notes]:
        with self.session.joined() as notes:
            return self.work(item), notes


class Noting:
    """An executor round another. It gathers the notes of all tasks in `notes`."""

    def __init__(self, executor: Executor, session: Session, notes: Notes) -> None:
        self._executor, self.session, self._notes = executor, session, notes
        self.shares_memory = executor.shares_memory

    def run(
        self, work: Callable[[Item], Result], items: Iterable[Item], done: Callable[[Item, Result], None]
    ) -> None:
        def heard(item: Item, answer: tuple[Result, Notes]) -> None:
            self._notes.add(answer[1])
            done(item, answer[0])

        if self.session.isolated and isinstance(self._executor, Threads):
            self.session.start_children(self._executor.count)
        self._executor.run(_InSession(work, self.session), items, heard)

    def close(self) -> None:
        """End the run's child processes, even in the middle of a point."""
        stop_children(self.session.token)
        if self.session.isolated and (everywhere := getattr(self._executor, "on_every_worker", None)):
            everywhere(stop_children, self.session.token)
