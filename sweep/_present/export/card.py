"""A result as a card: one output as a matrix, with a sheet for each value of the further axes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep._errors import InputError
from sweep._present.charts.layout import Request, completed, named_axis, variable_for
from sweep._present.tables.matrix import Cells, Lookup
from sweep._result.axes import Axis, Indices
from sweep._result.interest import leading
from sweep._result.result import Result

_MOST_SHEETS = 200
_MOST_CELLS = 10**6


@dataclass(frozen=True)
class Sheet:
    lookup: Lookup
    rows: Axis
    columns: Axis | None
    further: Sequence[Axis]
    picks: Mapping[str, Indices]  # along the further axes, where there is one each, then the rows and columns

    def cells(self) -> Cells:
        """Over the rows and the columns."""
        return self.lookup.cells(self.picks).in_rows(len(self.picks[self.rows.dim]))


def sheets(
    result: Result, picks: Mapping[str, Indices], outputs: Any, rows: str | None, columns: str | None
) -> list[Sheet]:
    """The sheets of each of `outputs`. By default that is the output which a chart would show."""
    if not all(result.sizes.values()):
        raise InputError("There is nothing to export: the result has no points.")
    asked = Request.of(outputs).outputs or completed(result, Request()).outputs[:1]
    names = [variable_for(result, name) for name in asked] or [_usual(result)]
    found = [sheet for name in names for sheet in _of_output(Lookup(result, name), picks, rows, columns)]
    _check_size(len(found), sum(math.prod(map(len, sheet.picks.values())) for sheet in found))
    return found


def _usual(result: Result) -> str:
    return "probability" if "probability" in result.outputs else leading(result, result.outputs)


def _of_output(
    lookup: Lookup, selected: Mapping[str, Indices], rows: str | None, columns: str | None
) -> Iterator[Sheet]:
    result, dims = lookup.result, lookup.result.dims(lookup.name)
    picks = {dim: selected.get(dim, np.arange(result.sizes[dim])) for dim in dims}
    sides: dict[str, Axis] = {}
    for role, name in (("rows", rows), ("columns", columns)):
        if name is not None:
            if not isinstance(name, str):
                raise InputError(f"{role}: {name!r:.60} is not a name. Give that of one axis.")
            if sides and name == rows:
                raise InputError(f"rows and columns are both '{name}'. Give two different axes.")
            sides[role] = named_axis(result, role, name, dims, {axis.dim for axis in sides.values()})
    further = [Axis.along(result, dim) for dim in dims if dim not in {axis.dim for axis in sides.values()}]
    if len(sides) == 1 and further:  # the longest of the other axes takes the side that was left out
        longest = max(further, key=lambda axis: len(picks[axis.dim]))
        sides["columns" if "rows" in sides else "rows"] = further.pop(further.index(longest))
    down = sides.get("rows") or sides.pop("columns")
    _check_size(math.prod(len(picks[axis.dim]) for axis in further), 0)
    for place in itertools.product(*(picks[axis.dim] for axis in further)):
        held = {axis.dim: np.array([at]) for axis, at in zip(further, place, strict=True)}
        drawn = {axis.dim: picks[axis.dim] for axis in (down, sides.get("columns")) if axis}
        yield Sheet(lookup, down, sides.get("columns"), further, held | drawn)


def _check_size(sheets: int, cells: int) -> None:
    if sheets > _MOST_SHEETS or cells > _MOST_CELLS:
        size = f"{sheets:,} sheets" if sheets > _MOST_SHEETS else f"{cells:,} cells"
        raise InputError(
            f"The matrix would have {size}, and the most is {_MOST_SHEETS} sheets and {_MOST_CELLS:,} cells. "
            "Keep fewer points with --select (select=), or leave out rows and columns for a row a point."
        )
