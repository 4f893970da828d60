"""The HTML templates. Every value that they are given is escaped."""

from __future__ import annotations

from importlib import resources
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import jinja2

    from sweep._present.tables.table import Column, Table


def template(name: str) -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(resources.files("sweep._present.page"))),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["cell_class"] = _cell_class
    return environment.get_template(name)


def _cell_class(table: Table, column: Column, cell: str) -> str:
    """The class in `page.css` that says how a cell wraps. Short text does not, if the table has room."""
    if column.numeric:
        return "numeric"
    if "\n" in cell:
        return "lines" if max(map(len, cell.splitlines())) > 24 else "short-lines"
    if column.spare or len(table.columns) >= 8:
        return ""
    room = 46 if len(table.columns) < 4 else 22
    return "short" if len(cell) < room else ""
