"""Plain text in aligned columns."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    """The last column wraps at the terminal's edge."""
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]) - 1)] if rows else []
    for *cells, last in rows:
        start = indent + "".join(
            cell.ljust(width + 2) for cell, width in zip(cells, widths, strict=True) if width
        )
        print_wrapped(last, start, " " * len(start))


def print_wrapped(text: str, first: str = "", later: str = "") -> None:
    width = max(shutil.get_terminal_size((120, 24)).columns - 1, len(first) + 30)
    lines = textwrap.wrap(text, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
    print("\n".join(lines) or first.rstrip())
