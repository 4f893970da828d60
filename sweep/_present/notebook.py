"""`sweep.show`: a result's summary in Python, as text or as tables in a notebook."""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING, Any

from rich.console import Console

from sweep._present import terminal
from sweep._present.page.templates import template
from sweep._present.summary import summarise
from sweep._present.tables.inputs import inputs
from sweep._storage.source import opened

if TYPE_CHECKING:
    from sweep._storage.source import Source


def show(result: Source) -> Shown:
    """Show what a result says: its decision, findings, worst cases, inputs and cautions.

    A notebook gets tables, and anything else gets the text of ``sweep show``.

    Args:
        result: A result of any kind, a selection from one, or the path of a stored one.

    Returns:
        The summary. ``str`` gives its text.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> result = sweep.run("squat", ship | {"depth": [13, 14], "speed": "8 kn"}, outputs="clearance")
        >>> summary = sweep.show(result)  # doctest: +ELLIPSIS
        squat
        ...
        >>> "at least 0 m" in str(summary)
        True
    """
    shown = Shown(result)
    shown._display()
    return shown


class Shown:
    """A summary that has been shown. The cell or the prompt that gets it back does not show it again."""

    def __init__(self, result: Source) -> None:
        with opened(result) as found:
            self._summary, self._inputs = summarise(found), inputs(found, defaults=False)
        self._cell: int | None = None

    def _display(self) -> None:
        shell = _shell()
        self._cell = getattr(shell, "execution_count", None)
        if hasattr(shell, "kernel"):
            shell.display_pub.publish({"text/html": self._repr_html_(), "text/plain": str(self)})
        else:
            terminal.write(self._summary, self._inputs, Console(force_jupyter=False))

    def _ipython_display_(self) -> None:
        if self._cell != _shell().execution_count:
            self._display()

    def _repr_html_(self) -> str:
        return template("notebook.html").render(summary=self._summary, inputs=self._inputs)

    def __str__(self) -> str:
        file = io.StringIO()
        terminal.write(self._summary, self._inputs, Console(file=file, width=120, force_jupyter=False))
        return file.getvalue()

    def __repr__(self) -> str:
        return "<summary of a result>"


def _shell() -> Any:
    """The running IPython, if there is one."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
