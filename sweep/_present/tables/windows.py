"""The spells of time during which an output keeps to the safe side of its threshold: a tidal window."""

from __future__ import annotations

import math

import numpy as np

from sweep._present.tables.points import FEW, every_point, place_columns
from sweep._present.tables.table import Column, Decision, Table
from sweep._result.axes import Axis
from sweep._result.interest import judged
from sweep._result.output_values import safe_spans, take
from sweep._result.result import Result
from sweep._result.scanning import PIECE

_MINUTES = 1440  # in a day
_MOST_ROWS = 60


def windows(result: Result) -> list[Table]:
    name = judged(result)
    if not name:
        return []
    quantity, axes = result.quantity(name), [Axis.along(result, dim) for dim in result.dims(name)]
    time = next((axis for axis in axes if axis.quantity.kind == "time" and 1 < axis.size <= PIECE), None)
    others = [axis.dim for axis in axes if axis is not time]
    if (
        not (time and time.ordered and quantity.worst)
        or quantity.level is None
        or result.points(others) > FEW
    ):
        return []
    x, rows = time.values[time.rising], []
    for point in every_point(result, others):
        picks = {dim: np.array([at]) for dim, at in point.items()} | {time.dim: time.rising}
        spans = safe_spans(x, take(result, name, picks)[(0,) * len(point)], quantity.level, quantity.worst)
        rows += [(point, _cells(time, *span, x[0], x[-1])) for span in spans] or [(point, ("never", "", ""))]
    note = "Times are interpolated between those computed, and rounded inwards."
    note += " * The series begins or ends here." * any("*" in "".join(cells) for _, cells in rows)
    note += f" These are the first {_MOST_ROWS} of {len(rows):,}." * (len(rows) > _MOST_ROWS)
    points, cells = zip(*rows[:_MOST_ROWS], strict=True)
    opens, closes, lasts = zip(*cells, strict=True)
    columns = [Column("Opens", opens), Column("Closes", closes), Column("Lasts", lasts, numeric=True)]
    title = f"Windows with the {result.subject(name)} {quantity.side(safe=True)}"
    return [Table(title, [*place_columns(result, points), *columns], note)]


def _cells(time: Axis, start: float, stop: float, first: float, last: float) -> tuple[str, str, str]:
    opens = math.ceil(start * _MINUTES - 1e-4)
    closes = max(opens, math.floor(stop * _MINUTES + 1e-4))
    return (
        time.quantity.written(opens / _MINUTES) + " *" * bool(start == first),
        time.quantity.written(closes / _MINUTES) + " *" * bool(stop == last),
        "{} h {:02} min".format(*divmod(closes - opens, 60)),
    )


def decision(result: Result) -> Decision | None:
    if not (tables := windows(result)):
        return None
    return Decision(f"{tables[0].title} are in the table.", tables[0])
