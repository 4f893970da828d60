"""A report's charts as the data that page.js draws from, within a budget of bytes."""

from __future__ import annotations

import itertools
import json
from dataclasses import dataclass
from typing import Any

from sweep._present.charts import to_plotly
from sweep._present.charts.layout import Request, completed
from sweep._present.charts.marks import Chart, Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.presenter import Presenter

_BYTES_A_POINT = 6  # single precision in base 64, and a share of the rest
_CHARTS = 500
_POOLED = 48  # characters, from which a value is worth sharing


@dataclass(frozen=True)
class Figure:
    family: Family
    first: Chart


class _Pool:
    """JSON values, each held once. Where one belongs, there stands {"$": its place}."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}

    def text(self, value: Any) -> str:
        if isinstance(value, dict):
            text = "{" + ",".join(f'"{key}":{self.text(each)}' for key, each in value.items()) + "}"
        elif isinstance(value, list | tuple) and any(isinstance(each, dict | list) for each in value[:1]):
            text = "[" + ",".join(map(self.text, value)) + "]"
        else:
            text = json.dumps(value, separators=(",", ":"), allow_nan=False)
        if len(text) < _POOLED:
            return text
        return f'{{"$":{self.places.setdefault(text, len(self.places))}}}'


def figures(presenters: list[Presenter], budget: int) -> tuple[list[Figure], str]:
    """The figures, and every chart of theirs as JSON of at most `budget` bytes that is safe in a script."""
    room = Room(budget // _BYTES_A_POINT, _CHARTS)
    while True:
        chosen = _families(presenters, room)
        data = _data(chosen)
        while len(data) > budget and room.points == 1:
            chosen.pop()
            data = _data(chosen)
        if len(data) <= budget:
            return [Figure(family, family.first()) for family in chosen], data
        part = 0.8 * budget / len(data)
        room = Room(max(1, int(room.points * part)), max(1, int(room.charts * part)))


def _families(presenters: list[Presenter], room: Room) -> list[Family]:
    """The first chart has as much room as the others together."""
    requests = [
        (each, request)
        for each in presenters
        if all(each.result.sizes.values())
        for request in each.requests(completed(each.result, Request()))
    ]
    others = len(requests) - 1
    shares = [2, *[2 * others] * others] if others else [1]
    return [
        each.chart(request, room.shared(ways))
        for (each, request), ways in zip(requests, shares, strict=False)
    ]


def _data(chosen: list[Family]) -> str:
    pool = _Pool()

    def frame(chart: Chart) -> dict[str, Any]:
        traces, layout = to_plotly.figure(chart)
        return {"traces": traces, "layout": layout, "title": chart.title, "notes": " ".join(chart.notes)}

    def frames(family: Family) -> str:
        settings = itertools.product(*(range(len(control.options)) for control in family.controls))
        every = ",".join(pool.text(frame(family.chart(setting))) for setting in settings)
        options = json.dumps([list(control.options) for control in family.controls])
        return f'{{"options":{options},"frames":[{every}]}}'

    listed = ",".join(map(frames, chosen))
    return f'{{"figures":[{listed}],"pool":[{",".join(pool.places)}]}}'.replace("<", "\\u003c")
