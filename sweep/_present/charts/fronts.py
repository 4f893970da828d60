"""A Pareto front: its designs against two objectives, coloured by a third."""

from __future__ import annotations

import itertools

import numpy as np

from sweep._errors import InputError
from sweep._present.charts import marks
from sweep._present.charts.layout import LINES, Request
from sweep._present.charts.marks import Chart, Family, Mark, Scale, padded
from sweep._present.charts.thinning import Room
from sweep._result.result import Result
from sweep._result.scanning import gather
from sweep._wording import counted

_MOST_DESIGNS = 20_000
_CLASSES = 5


def front(result: Result, request: Request, room: Room, chosen: int) -> Family:
    """The design at `chosen` is marked as the best."""
    if request.select:
        raise InputError("select: a Pareto front has no axis to hold. Give a condition to pareto's where.")
    size = result.sizes.get("design", 0)
    if not size:
        raise InputError("result: no design met the conditions, so there is no front to chart.")
    goals = result.objectives
    known = [str(name) for name in result.data.variables if result.dims(str(name)) == ["design"]]
    numeric = [name for name in known if result.quantity(name).kind != "word"]
    asked = [request.x, request.y or next(iter(request.outputs), None), request.by]
    rest = (name for name in goals if name not in asked)
    x, y, by = (name or next(rest, None) for name in asked)
    if not y:  # with one objective the designs tie in it, so the chart shows in what else they differ
        others = _differing(result, numeric, x)
        x, y = (x, others[0]) if asked[0] or len(others) < 2 else others[:2]
    x, y = result.need("x", x or asked[1], numeric), result.need("y", y, numeric)
    picks = np.unique(
        np.linspace(0, size - 1, min(size, room.points // 3, _MOST_DESIGNS)).round().astype(int)
    )

    picks = np.union1d(picks, [chosen])

    def stored(name: str) -> np.ndarray:
        where = {"design": picks}
        return (
            result.reader.read(name, where).values
            if result.reader.alters(name)
            else gather(result[name], where)
        )

    def side(name: str) -> tuple[marks.Values, Scale]:
        quantity = result.quantity(name)
        values = quantity.shown(stored(name))
        better = {"minimize": ", less is better", "maximize": ", more is better"}.get(goals.get(name, ""), "")
        return values, Scale(quantity.label + better, time=quantity.kind == "time", span=padded(values))

    (xs, across), (ys, up) = side(x), side(y)
    drawn: list[Mark] = []
    if set(goals) == {x, y} and size > 1:
        order = np.argsort(xs, kind="stable")
        drawn.append(marks.Line(xs[order], ys[order], "", marks.GREYS[0]))
    groups = [("", np.ones(len(picks), bool), marks.PALETTE[0])]
    if by:
        groups = _groups(result, result.need("by", by, known), stored(by))
    drawn += [marks.Points(xs[members], ys[members], label, colour) for label, members, colour in groups]
    drawn.append(
        marks.Points(xs[picks == chosen], ys[picks == chosen], "The best design", marks.DANGER, "square")
    )
    where = result.condition_in_words
    notes = [f"{counted(size, 'design')} that no other beats{f', where {where}' if where else ''}."]
    legend = result.quantity(by).label if by else ""
    chart = Chart("The best designs", across, up, drawn, notes=notes, legend=legend)
    return Family([], lambda _: chart, [f"Thinned to {len(picks):,} designs."] if len(picks) < size else [])


def _groups(result: Result, name: str, stored: np.ndarray) -> list[tuple[str, np.ndarray, str]]:
    """A label, the members and a colour: for each value if they are few, else for each of some classes."""
    quantity = result.quantity(name)
    values = stored.astype(str) if quantity.kind == "word" else quantity.shown(stored)
    distinct, first = np.unique(values, return_index=True)
    if quantity.kind == "word" or quantity.words or len(distinct) <= LINES:
        groups = [(quantity.cell(stored[at]), values == values[at]) for at in first[:LINES]]
        colours = list(marks.PALETTE[:LINES])
    else:
        borders = np.unique(np.nanquantile(values, np.linspace(0, 1, _CLASSES + 1), method="nearest"))
        classes = np.searchsorted(borders[1:-1], values, "right")
        groups = [
            (
                f"{quantity.written(low, 3)} to {quantity.written(high, 3)}",
                (classes == at) & ~np.isnan(values),
            )
            for at, (low, high) in enumerate(itertools.pairwise(borders))
        ]
        colours = marks.shades("viridis", 0, 0.88, len(groups))
    found = [(label, chosen, colour) for (label, chosen), colour in zip(groups, colours, strict=False)]
    found.append(("Other", ~np.any([chosen for _, chosen in groups], axis=0), marks.GREYS[1]))
    return [group for group in found if group[1].any()]


def _differing(result: Result, numeric: list[str], besides: str | None) -> list[str]:
    """The inputs and then the outputs in which the designs differ, or else any one output."""
    names = [
        name
        for name in (*result.coordinates(["design"]), *result.outputs)
        if name in numeric and name != besides
    ]
    differing = [
        name
        for name in names
        if result[name].dtype.kind != "M" and result.extent(name).low < result.extent(name).high
    ]
    return differing or [name for name in names if name in result.outputs][:1] or numeric[:1]
