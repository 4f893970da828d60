"""A result in the terminal."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from sweep._present.summary import Summary, summarise
from sweep._present.tables.inputs import inputs
from sweep._present.tables.table import Column, Table
from sweep._storage.source import opened
from sweep._wording import sentence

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
        "“": '"',
        "”": '"',
    }
)
_STYLES = {"safe": "green", "unsafe": "red"}
_BAR = 10
_PROSE = 18  # the narrowest column that is still worth wrapping text in


def print_summary(result: Source, console: Console | None = None, *, brief: bool = False) -> None:
    """A `brief` summary is short, and quick for a result of any size."""
    with opened(result) as found:
        summary, given = summarise(found, brief=brief), [] if brief else inputs(found, defaults=False)
    write(summary, given, console or Console(), brief)


def write(summary: Summary, given: list[Table], console: Console, brief: bool = False) -> None:
    """Print a summary with the tables of the inputs `given`."""
    block = dict(summary.block)
    title = summary.title or block.pop("Model", "")
    scope = " ".join([summary.scope, *(sentence(f"{key}: {text}") for key, text in block.items())])
    head = [(title, "bold"), (summary.description, ""), (scope, ""), (summary.warning, "bold red")]
    for text, style in head:
        if text:
            console.print(_text(console, text, style))
    if decision := summary.decision:
        console.print()
        console.print(_text(console, decision.sentence, "bold"))
        for table in decision.tables:
            console.print()
            _print(table, console, brief)
    if remarks := [*summary.cautions, *summary.findings]:
        console.print()
        console.print(_text(console, "\n".join(remarks)))
    for table in [*summary.tables, *given, *summary.counts]:
        console.print()
        _print(table, console, brief)


def _widest(texts: Iterable[str], parting: str | None = "\n") -> int:
    return max((cell_len(part) for text in texts for part in text.split(parting)), default=0)


def _least_width(column: Column) -> int:
    """Numbers are never broken or cut. Words wrap."""
    widest = _widest(column.cells)
    return max(_widest([column.heading], None), widest if column.numeric else min(widest, _PROSE))


def _squeezed(columns: list[Column], excess: int) -> list[int]:
    """Widths that save `excess` letters, as far as no word need be broken. Cells set in lines keep those."""
    widths = [_least_width(each) for each in columns]
    floors = [
        width
        if each.numeric or any("\n" in cell for cell in each.cells)
        else min(width, _widest([each.heading, *each.cells], None))
        for each, width in zip(columns, widths, strict=True)
    ]
    for _ in range(excess):
        if loose := [at for at, floor in enumerate(floors) if widths[at] > floor]:
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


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
    tight = sum(_widest([each.heading, *each.cells]) + 2 for each in columns) > console.width
    widths = _squeezed(columns, -room() - 2) if room() < 0 else []
    for column, width in itertools.zip_longest(columns, widths):
        shades = column.shades or [""] * len(column.cells)
        styles = [_STYLES.get(shade, "") for shade in shades]
        cells.append([_text(console, *each) for each in zip(column.cells, styles, strict=True)])
        if not column.numeric:
            grid.add_column(_text(console, column.heading), overflow="fold", width=width)
            continue
        heading = textwrap.fill(column.heading, _least_width(column)) if tight else column.heading
        grid.add_column(_text(console, heading), justify="right", no_wrap=True)
        if bars and column.bars:
            grid.add_column(no_wrap=True)
            cells.append([_text(console, "█" * round(_BAR * part), "cyan") for part in column.bars])
    for row in zip(*cells, strict=True):
        grid.add_row(*row)
    console.print(_text(console, table.title, "bold"))
    grid.width = sum(widths) + 2 * (len(widths) - 1) if widths else None
    console.print(grid, crop=False)
    hidden = [heading for heading in dropped[::-1] if heading != "Meaning"]
    note = f"{table.note} No room for: {'; '.join(hidden)}.".strip() if hidden else table.note
    if note:
        console.print(_text(console, note, "dim"))


def _text(console: Console, text: str, style: str = "") -> Text:
    """`text` as it stands, with no markup, and spelt so that the console's encoding can hold it."""
    if not console.encoding.startswith("utf"):
        text = text.translate(_SPELT).encode(console.encoding, "replace").decode(console.encoding)
    return Text(text, style)
