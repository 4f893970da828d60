"""`sweep influence` and `sweep discover`, which work on a stored result or a table."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import sweep

Data = Annotated[
    Path,
    Argument(metavar="DATA", help="A stored sample or grid, or a CSV or XLSX table.", show_default=False),
]
Inputs = Annotated[
    list[str] | None, Option("--input", metavar="NAME", help="Use only this input; may be repeated.")
]
Out = Annotated[
    Path | None,
    Option("-o", "--out", "--output", metavar="FILE", help="A .nc or .zarr result. By default beside DATA."),
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the output if it exists.")]


def influence(
    data: Data,
    outputs: Annotated[list[str] | None, Argument(metavar="[OUTPUT]...", help="What to explain.")] = None,
    inputs: Inputs = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Rank the inputs of a stored result or a table by their effect."""
    found = sweep.influence(data, outputs or None, inputs=inputs or None)
    _store(found, out or data.parent / f"{data.stem}_influence.nc", overwrite)


def discover(
    data: Data,
    where: Annotated[str, Option(metavar="CONDITION", help="What to look for.", show_default=False)],
    inputs: Inputs = None,
    density: Annotated[float | None, Option(metavar="SHARE", help="The least density of the box.")] = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Find the ranges of the inputs in which a condition mostly holds."""
    found = sweep.discover(data, where, inputs=inputs or None, density=density)
    _store(found, out or data.parent / f"{data.stem}_discover.nc", overwrite)


def _store(found: Any, path: Path, overwrite: bool) -> None:
    from sweep._cli.results import show_result

    sweep.save(found, path, overwrite=overwrite).close()
    show_result(path, None)
    print(f"\nWrote {path}")
