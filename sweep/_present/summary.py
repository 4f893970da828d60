"""A result in the terminal."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from sweep._model.changes import model_change
from sweep._present.kinds import presenter
from sweep._present.tables import counts, inputs
from sweep._present.tables.table import Column, Table
from sweep._storage.source import opened

if TYPE_CHECKING:
    from sweep._storage.source import Source

_SPELT = str.maketrans(
    {
        "μ": "mu",
        "σ": "sigma",
        "≥": ">=",
        "≤": "<=",
        "±": "+/-",
        "–": "-",
        "−": "-",
        "∞": "inf",
        "²": "2",
        "³": "3",
        "·": "*",
        "°": " deg",
    }
)
_BAR = 10
_PROSE = 18  # the narrowest column that is still worth wrapping text in


def show(result: Source, console: Console | None = None, *, brief: bool = False) -> None:
    """Print what a result holds and says. A `brief` summary is short, and quick for a result of any size."""
    console = console or Console()
    with opened(result) as found:
        console.print(_text(console, found.title or found.model, "bold"))
        if found.description and not brief:
            console.print(_text(console, found.description))
        shown = presenter(found)
        model = f" Model: {found.model}." if found.title else ""
        console.print(_text(console, shown.scope() + model))
        if change := model_change(found.data.attrs):
            console.print(_text(console, change, "bold red"))
        counted = shown.counts()
        said: list[str] = []
        tables: list[Table] = []
        if all(found.sizes.values()):
            said, tables = shown.brief() if brief else (shown.findings(), shown.tables(5))
        if not brief:
            tables = inputs.inputs(found, defaults=False) + tables
        elif not counts.tally(found).failed:
            counted = [each for each in counted if each.name != "status"]
        if said:
            console.print()
        for sentence in said:
            console.print(_text(console, sentence))
        for table in tables + counts.shares(found, counted):
            console.print()
            _print(table, console, brief)


def _least_width(column: Column) -> int:
    """Numbers are never broken or cut. Words wrap."""
    widest = max(map(cell_len, column.cells), default=0)
    heading = max(map(cell_len, column.heading.split()), default=0)
    return max(heading, widest if column.numeric else min(widest, _PROSE))


def _print(table: Table, console: Console, brief: bool) -> None:
    columns = [each for each in table.columns if not (brief and each.heading == "Meaning" and each.spare)]

    def room() -> int:
        return console.width - sum(_least_width(each) + 2 for each in columns)

    dropped = []
    while room() < 0 and (spare := [each for each in columns if each.spare]):
        columns.remove(spare[-1])
        dropped.append(spare[-1].heading)
    bars = room() > _BAR + 1 and console.encoding.startswith("utf")
    style: dict[str, Any] = {"show_edge": False, "pad_edge": False, "header_style": "none"}
    grid, cells = Grid(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), **style), []
    tight = sum(max(map(cell_len, (each.heading, *each.cells))) + 2 for each in columns) > console.width
    for column in columns:
        cells.append([_text(console, cell) for cell in column.cells])
        if not column.numeric:
            grid.add_column(_text(console, column.heading), overflow="fold")
            continue
        heading = textwrap.fill(column.heading, _least_width(column)) if tight else column.heading
        grid.add_column(_text(console, heading), justify="right", no_wrap=True)
        if bars and column.bars:
            grid.add_column(no_wrap=True)
            cells.append([_text(console, "█" * round(_BAR * part), "cyan") for part in column.bars])
    for row in zip(*cells, strict=True):
        grid.add_row(*row)
    console.print(_text(console, table.title, "bold"))
    grid.width = console.width - room() if room() < 0 else None
    console.print(grid, crop=False)
    hidden = [heading for heading in dropped[::-1] if heading != "Meaning"]
    if note := " ".join(filter(None, [table.note, f"No room for: {'; '.join(hidden)}." * bool(hidden)])):
        console.print(_text(console, note, "dim"))


def _text(console: Console, text: str, style: str = "") -> Text:
    """`text` as it stands, with no markup, and spelt so that the console's encoding can hold it."""
    if not console.encoding.startswith("utf"):
        text = text.translate(_SPELT).encode(console.encoding, "replace").decode(console.encoding)
    return Text(text, style)
