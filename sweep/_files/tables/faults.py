"""The faults of one table, gathered so that the user can mend them all at once."""

from __future__ import annotations

from collections.abc import Callable, Collection

_LISTED_IN_A_COLUMN = 10


class Faults:
    def __init__(self) -> None:
        self._found: dict[int, dict[int | None, str]] = {}  # by column, then by row
        self.offer = ""  # a way round them, which ends the message

    def add(self, row: int | None, column: int, fault: str) -> None:
        self._found.setdefault(column, {}).setdefault(row, fault)

    def rows(self, column: int) -> list[int]:
        return [row for row in self._found.get(column, ()) if row is not None]

    def forgive(self, rows: Collection[int]) -> None:
        """Forget the faults of rows that are left out."""
        for column, faults in self._found.items():
            self._found[column] = {row: fault for row, fault in faults.items() if row not in rows}

    def message(self, name: str, cell: Callable[[int | None, int], str]) -> str:
        """All the faults from the top down, or "" if there are none. `cell` names a place."""
        listed, counted = [], []
        for column, faults in self._found.items():
            rows = sorted(faults, key=lambda row: -1 if row is None else row)
            listed += [(-1 if row is None else row, column, row) for row in rows[:_LISTED_IN_A_COLUMN]]
            if len(rows) > _LISTED_IN_A_COLUMN:
                counted.append(f"{cell(None, column)}: {len(rows) - _LISTED_IN_A_COLUMN:,} more cells.")
        lines = [f"{cell(row, column)}: {self._found[column][row]}" for _, column, row in sorted(listed)]
        if not lines:
            return ""
        ending = [self.offer] if self.offer else []
        if len(lines) == 1:
            return "\n".join([f"{name}, {lines[0]}", *ending])
        total = sum(map(len, self._found.values()))
        return "\n".join(
            [f"{name} has {total:,} faults:", *(f"  {line}" for line in lines + counted), *ending]
        )
