"""A table as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Column:
    """All text is literal. A `spare` column is left out of a terminal that is too narrow for it."""

    heading: str
    cells: Sequence[str]
    _: KW_ONLY
    numeric: bool = False
    spare: bool = False
    bars: Sequence[float] = ()  # shares from 0 to 1, drawn beside the cells
    shades: Sequence[str] = ()  # "safe", "limited", "unsafe" or "" for each cell


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    note: str = ""

    @property
    def rows(self) -> range:
        return range(len(self.columns[0].cells))


def filled(*columns: Column) -> list[Column]:
    """The columns that have anything in them."""
    return [column for column in columns if any(column.cells)]


@dataclass(frozen=True)
class Decision:
    """What a report leads with: a sentence that its reader can act on, and the table that bears it out."""

    sentence: str
    table: Table | None = None
    beside: Table | None = None

    @property
    def tables(self) -> list[Table]:
        return [each for each in (self.table, self.beside) if each]
