"""Which chart answers a request, and which charts a report holds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from sweep._present.charts.fields import fields
from sweep._present.charts.fronts import front
from sweep._present.charts.histograms import histograms
from sweep._present.charts.influence import influence
from sweep._present.charts.layout import Request, by_interest, completed, lay_out, leading
from sweep._present.charts.lines import lines
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._result.indices import Indices
from sweep._result.result import Result

_OTHERS = 4  # the outputs that a report charts after the first


def family(result: Result, request: Request, room: Room) -> Family:
    """The chart for a request that is already `completed`."""
    if result.kind == "pareto":
        return front(result, request, room)
    if result.kind == "sensitivity":
        return influence(result, request, room)
    if result.kind == "sample":
        request = _for_sample(result, request)
        name = request.outputs[0]
        if not (request.x or request.y or request.by) and name in result.requested and _kept(result, name):
            return histograms(result, name, request.select, room)
    layout = lay_out(result, request)
    return (fields if layout.y else lines)(result, layout, room)


def _kept(result: Result, name: str) -> bool:
    return name in result.data.data_vars and "sample" in result.dims(name)


def _for_sample(result: Result, request: Request) -> Request:
    """A sample's outputs as the variables to chart: along an axis of the grid, an output is its quantiles."""
    sides = [name for name in (request.x, request.y, request.by) if name]
    scattered = any(name == "sample" or (name in result and "sample" in result.dims(name)) for name in sides)
    outputs = request.outputs
    if not outputs:
        own = [name for name in result.requested if _kept(result, name)]
        free = [dim for dim in result.grid if dim not in request.select and result.sizes[dim] > 1]
        if "probability" in result and not scattered and (free or not own):
            outputs = ("probability",)
        else:
            outputs = (leading(result, own or result.outputs),)
    ranked = len(outputs) == 1 and f"{outputs[0]}_quantile" in result
    if ranked and not scattered and (sides or not _kept(result, outputs[0])):
        outputs = (f"{outputs[0]}_quantile",)
    if outputs[0].endswith("_quantile") and request.x not in (None, "quantile") and len(sides) == 1:
        request = replace(request, by=None if "quantile" in request.select else "quantile")
    return replace(request, outputs=outputs)


def families(result: Result, room: Room) -> list[Family]:
    """A report's charts. The first is that of `plot`, and has as much room as the others together."""
    if not all(result.sizes.values()):
        return []
    first = completed(result, Request())
    kinds = {"pareto": _of_front, "sensitivity": _of_indices, "sample": _of_sample}
    requests = list(kinds.get(result.kind, _of_grid)(result, first))
    others = len(requests) - 1
    return [
        family(result, request, room.shared(2 * others if place else 1 + bool(others)))
        for place, request in enumerate(requests)
    ]


def _varied(result: Result, names: list[str]) -> list[str]:
    """Those that vary by more than the precision of a search, the ones that pass a threshold first."""
    extents = {name: result.extent(name) for name in by_interest(result, names)}
    varied = [
        name
        for name, each in extents.items()
        if each.high - each.low > 1e-6 * min(abs(each.high), abs(each.low))
    ]
    return sorted(varied, key=lambda name: not extents[name].past(result.quantity(name).worst))


def _of_grid(result: Result, first: Request) -> Iterator[Request]:
    if not result.outputs:
        return
    layout = lay_out(result, first)
    if layout.x is None:
        return
    yield first
    if math.prod(axis.size for axis in (*layout.drawn, *layout.further)) <= 3:
        return
    x, y, by = ((axis.name or axis.dim) if axis else None for axis in (layout.x, layout.y, layout.by))
    same = replace(first, x=x, y=y, by=by)
    if y and not layout.is_map and not result.quantity(layout.outputs[0]).words:
        yield replace(same, outputs=layout.outputs, y=None, by=y)
    dims = set(result.dims(layout.outputs[0]))
    others = [n for n in result.outputs if n not in (*layout.outputs, x) and set(result.dims(n)) == dims]
    for name in _varied(result, others)[:_OTHERS]:
        if by and result.quantity(name).words:
            yield replace(same, outputs=(name,), y=by, by=None)
        else:
            yield replace(same, outputs=(name,))


def _of_sample(result: Result, first: Request) -> Iterator[Request]:
    yield first
    shown = _for_sample(result, first).outputs
    grid = [dim for dim in result.grid if result.sizes[dim] > 1 and dim not in first.select]
    ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile"]
    for name in _varied(result, [name for name in result.requested if _kept(result, name)])[:_OTHERS]:
        if name not in shown or first.x:
            yield Request((name,), select=first.select)
    if grid:
        across = first.x if first.x in grid else max(grid, key=result.sizes.__getitem__)
        for name in [name for name in by_interest(result, ranked) if name not in shown][:2]:
            yield Request((name,), across, select=first.select)


def _of_indices(result: Result, first: Request) -> Iterator[Request]:
    indices = Indices(result)
    names = list(dict.fromkeys([*first.outputs, *indices.varied]))[: 2 * _OTHERS]
    grid = [dim for dim in result.grid if result.sizes[dim] > 1]
    select = {name: value for name, value in first.select.items() if name != "output"}
    for place, name in enumerate(names):
        plain = Request((name,), select=select)
        usual = replace(first, outputs=(name,), select=select)
        yield usual
        if not indices.sobol or (usual != plain and first.y != "input"):
            yield replace(plain, y=None if first.y == "input" else "input")
        if "S2" in result and place < 3 and first.y != "other_input" and len(indices.inputs) > 1:
            yield replace(plain, y="other_input")
        if grid and place < 3 and not first.x:
            yield Request((name,), max(grid, key=result.sizes.__getitem__))


def _of_front(result: Result, first: Request) -> Iterator[Request]:
    yield first
    goals = list(result.objectives)
    for name in goals[2 : 2 + _OTHERS]:
        yield Request(x=goals[0], y=name)
