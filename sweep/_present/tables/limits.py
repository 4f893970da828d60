"""The table of a limit that leads a report."""

from __future__ import annotations

import itertools

import numpy as np

from sweep._present.charts.layout import Request, completed
from sweep._present.tables.matrix import Cells, Lookup
from sweep._present.tables.table import Column, Table
from sweep._result.axes import Axis, Indices
from sweep._result.no_answer import NEVER_REACHED, is_failure
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, listed, spaced

_ROWS, _CASES, _COLUMNS = 25, 100, 12
_BEHIND = 500  # points of which one cell may show the worst


def limit_table(lookup: Lookup) -> Table | None:
    """A limit along one axis, with a column for each value of the others. Long axes are thinned.

    Along an axis that does not fit across the page, each cell shows the worst.
    """
    result = lookup.result
    if not (axes := _in_order(result, lookup.name)):
        return None
    (rows, *others), worst = axes, _worst(result, lookup.name)

    def thinned(axis: Axis, count: int) -> Indices:
        return axis.thinned(count, [worst[axis.dim]] if worst else [])

    picks, room = {rows.dim: thinned(rows, _ROWS if rows.ordered else _CASES)}, _COLUMNS
    for axis in others:
        if axis is others[0] or axis.size <= room:
            picks[axis.dim] = thinned(axis, room)
            room //= len(picks[axis.dim])
    across, behind = (
        [axis for axis in others if axis.dim in picks],
        [axis for axis in others if axis.dim not in picks],
    )
    count, width = len(picks[rows.dim]), np.prod([len(picks[axis.dim]) for axis in across], dtype=int)
    picks |= {axis.dim: thinned(axis, int(_BEHIND ** (1 / len(behind)))) for axis in behind}
    cells = _worst_cells(lookup, picks, (count, int(width)))

    columns = [Column(rows.quantity.label, rows.cells(picks[rows.dim]), numeric=not rows.worded)]
    headings = itertools.product(*(axis.texts(picks[axis.dim]) for axis in across))
    for heading, values, shades in zip(headings, cells.values.T, cells.shades.T, strict=True):
        texts = [lookup.written(value) for value in values]
        columns.append(
            Column(", ".join(heading) or lookup.heading, texts, numeric=True, shades=shades.tolist())
        )
    title = f"{lookup.heading} by {_named([rows])}"
    title += f", with a column for each {_named(across)}" if across else ""
    title += f", at the worst {_named(behind)}" if behind else ""
    notes = ["Rounded to the safe side."]
    notes += [
        f"“{capital(word)}”: {text[:1].lower()}{text[1:]}" for word, _, text in lookup.key(cells.reasons)[1:]
    ]
    if short := [axis for axis in axes if len(picks[axis.dim]) < axis.size]:
        notes.append(
            f"Values of {_named(short)} are left out, and the limit may be worse there; the export has all."
        )
    return Table(title, columns, " ".join(notes))


def _named(axes: list[Axis]) -> str:
    return listed(spaced(axis.quantity.name) for axis in axes)


def _in_order(result: Result, name: str) -> list[Axis]:
    """The axes of the study's chart, and then the others from the longest."""
    asked = completed(result, Request())
    first = [
        result.dims(each) if each in result else [each] for each in (asked.x, asked.y or asked.by) if each
    ]
    axes = [Axis.along(result, dim) for dim in result.dims(name)]
    return sorted(axes, key=lambda axis: (first.index([axis.dim]) if [axis.dim] in first else 2, -axis.size))


def _worst(result: Result, name: str) -> Point:
    failures = [each.first[0] for each in result.reader.failures(name).values()]
    return next(iter(failures + result.worst(name)), {})


def _worst_cells(lookup: Lookup, picks: dict[str, Indices], shape: tuple[int, int]) -> Cells:
    """Cells of that `shape`, each the worst along the axes of `picks` that come after it."""
    cells, reading = lookup.cells(picks), lookup.result.reader.read(lookup.name, picks)
    safety = reading.values if lookup.result.quantity(lookup.name).worst == "low" else -reading.values
    # No safe value is the worst, then a gap in an input, then the limits, and a limit never reached is best.
    rank = np.select(
        [is_failure(reading.reasons), reading.reasons == NEVER_REACHED, np.isnan(safety)], [0, 3, 1], 2
    )
    at = np.lexsort([safety.reshape(*shape, -1), rank.reshape(*shape, -1)])[..., 0]
    places = np.arange(at.size).reshape(shape) * (rank.size // at.size) + at
    return Cells(cells.values.flat[places], cells.shades.flat[places], cells.reasons.flat[places])
