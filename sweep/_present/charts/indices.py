"""Sensitivity: bars of indices, the Morris plane, interactions, and indices along an axis of the grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sweep._errors import InputError
from sweep._present.charts import marks
from sweep._present.charts.layout import LINES, Request, hold, named_axis
from sweep._present.charts.marks import PALETTE, Chart, Family, Mark, Scale, padded
from sweep._present.charts.thinning import WORDS, Room, Settings, placed, thinned_note
from sweep._result.axes import Axis
from sweep._result.indices import Indices
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, spaced

_INTERVAL = "95% interval"
_SHARES = {
    "S1": "Index, from 0 to 1",
    "ST": "Share of the variance, total (ST)",
    "shapley": "Share of the variance (Shapley effect)",
}
_MOST_CHARTS = 100
_MOST_ALONG = 60


def index_chart(result: Result, request: Request, room: Room) -> Family:
    """The chart that `request` asks for: bars, a plane, interactions, or lines along the grid."""
    indices = Indices(result)
    output, select = _output(indices, request)
    sides = [name for name in (request.x, request.y, request.by) if name]
    grid = [name for name in sides if name not in ("input", "other_input")]
    if not sides and indices.outputs[output] in result.array_outputs:
        grid = [dim for dim in result.output_dims if dim not in select and result.sizes[dim] > 1][:1]
    if len(grid) > 1:
        raise InputError(f"'{grid[1]}': indices run along one axis at a time. Hold this one with select.")
    along = named_axis(result, "x", grid[0], result.grid, set(select)) if grid else None
    draw: Callable[[Indices, int, Point], Chart]
    if along:
        draw = partial(_along, along)
    elif "other_input" in sides:
        if "S2" not in result:
            raise InputError("other_input: the result has no interactions. Run it with second_order = true.")
        draw = _interactions
    else:
        draw = _bars if indices.are_shares or sides or "member" in result else _plane
    further, held = hold(result, [dim for dim in result.grid if not along or dim != along.dim], select)
    settings = Settings.within(
        result, further, held, min(room.charts, _MOST_CHARTS // (10 if along else 1)), {}
    )

    def chart(setting: tuple[int, ...]) -> Chart:
        point = settings.point(setting)
        notes = settings.stated(setting)
        if along:
            drawn = draw(indices, output, point)
        else:
            verdict, sentence = indices.verdict(output, point)
            drawn = (_failures if verdict == "no_answer" else draw)(indices, output, point)
            notes.append(sentence)
        return replace(drawn, notes=[*notes, *drawn.notes])

    return Family(settings.controls, chart, thinned_note(further, settings.picks) if room.charts > 1 else [])


def influence_chart(result: Result, request: Request) -> Family:
    """Bars of the indices that `influence` gives."""
    indices = Indices(result)
    output, select = _output(indices, request)
    if others := [
        name for name in (request.x, request.y, request.by, *select) if name not in (None, "input")
    ]:
        raise InputError(f"'{others[0]}' is not an axis of these indices. Choose only the output.")
    chart = _bars(indices, output, {})
    if failures := int(result.at("failures", {"output": output})):
        chart = replace(chart, notes=[*chart.notes, f"Without {failures:,} points at which it has no value."])
    return Family([], lambda setting: chart)


def _output(indices: Indices, request: Request) -> tuple[int, dict[str, Any]]:
    """The place of the output to chart, and the rest of the selection."""
    select = dict(request.select)
    asked = request.outputs or ([select.pop("output")] if "output" in select else indices.varied[:1])
    if len(asked) > 1:
        raise InputError("output: a chart of indices shows one output. Chart them one at a time.")
    return indices.outputs.index(indices.result.need("output", asked[0], indices.outputs)), select


def _title(indices: Indices, output: int) -> str:
    return f"What moves the {spaced(indices.outputs[output])}"


def _size_label(indices: Indices, output: int) -> str:
    return _SHARES.get(indices.ranking) or indices.of_output(output, "Mean size of effect, μ*").label


def _top(indices: Indices, output: int, point: Point, most: int) -> tuple[np.ndarray, list[str]]:
    """The `most` weightiest inputs, and a note if that is not all."""
    order = indices.order(output, point)
    return order[:most], [f"The first {most} of {len(order)} inputs."] if len(order) > most else []


def _bars(indices: Indices, output: int, point: Point) -> Chart:
    order, notes = _top(indices, output, point, WORDS)
    order = order[::-1]
    kinds = [(indices.ranking, "", 0.0, 0.6)]
    if indices.ranking == "ST":
        kinds = [("ST", "Total, with interactions (ST)", 0.19, 0.38), ("S1", "Alone (S1)", -0.19, 0.38)]
    elif indices.ranking == "S1":
        kinds = [("S1", "Share of the variance (S1)", 0.19, 0.38), ("pawn", "PAWN", -0.19, 0.38)]
    bars: list[Mark] = []
    whiskers: list[Mark] = []
    ends = []
    for (name, label, offset, width), colour in zip(kinds, (PALETTE[0], "#9cc3e4"), strict=False):
        value, low, high = (indices.values(name + end, output, point)[order] for end in ("", "_low", "_high"))
        at, known = np.arange(len(order)) + offset, np.isfinite(low + high)
        bars.append(marks.Bars(at, value, label, colour, width, horizontal=True))
        whiskers.append(marks.Whiskers(at[known], low[known], high[known], _INTERVAL, horizontal=True))
        ends += [value, low, high]
        if (
            f"{name}_noise" in indices.result
            and (noise := indices.values(f"{name}_noise", output, point)).any()
        ):
            whiskers.append(marks.Points(noise[order], at, "Noise alone", marks.DANGER, "cross"))
    every = np.concatenate(ends)
    span = padded(every, 0.0) if np.isfinite(every).any() else None
    span = (0.0, 1.0) if span is None else span if np.nanmin(every) < -0.01 * span[1] else (0.0, span[1])
    across = Scale(
        "Share of the variance" if indices.ranking == "ST" else _size_label(indices, output), span=span
    )
    up = Scale(words=[spaced(indices.inputs[i]) for i in order], span=(-0.6, len(order) - 0.4))
    return Chart(_title(indices, output), across, up, bars + whiskers, notes=notes)


def _plane(indices: Indices, output: int, point: Point) -> Chart:
    names = ("mu_star", "sigma", "mu_star_low", "mu_star_high")
    size, sigma, low, high = (indices.values(name, output, point) for name in names)
    known = np.isfinite(low + high)
    right = 1.2 * float(np.max([*size[np.isfinite(size)], *high[known]], initial=0)) or 1.0
    top = max(1.15 * float(sigma[np.isfinite(sigma)].max(initial=0)), 0.3 * right)
    # Names go to the weightiest first, and then wherever they do not cover another.
    labels = [""] * len(size)
    for i in indices.order(output, point):
        near = (abs(size - size[i]) < 0.016 * (2 + len(indices.inputs[i])) * right) & (
            abs(sigma - sigma[i]) < 0.04 * top
        )
        if np.isfinite(size[i]) and not any(labels[j] for j in np.flatnonzero(near)):
            labels[i] = spaced(indices.inputs[i])
    unnamed = [spaced(name) for name, label in zip(indices.inputs, labels, strict=True) if not label]
    diagonal = np.array([0, min(right, top)])
    drawn: list[Mark] = [
        marks.Line(diagonal, diagonal, "σ = μ*", marks.GREYS[0]),
        marks.Whiskers(sigma[known], low[known], high[known], _INTERVAL, horizontal=True),
        marks.Points(size, sigma, "", PALETTE[0], names=labels),
    ]
    across = Scale(_size_label(indices, output), span=(-0.02 * right, right))
    up = Scale(indices.of_output(output, "Spread of effect, σ").label, span=(-0.03 * top, top))
    notes = ["Further right matters more. Higher up is more curved, or interacts."]
    if 0 < len(unnamed) < len(size):
        notes.append(f"Too close to name: {', '.join(unnamed)}.")
    return Chart(_title(indices, output), across, up, drawn, notes=notes)


def _interactions(indices: Indices, output: int, point: Point) -> Chart:
    order, notes = _top(indices, output, point, 20)
    z = indices.values("S2", output, point)[np.ix_(order[::-1], order)]
    at, words = np.arange(len(order), dtype=np.float64), [spaced(indices.inputs[i]) for i in order]
    top = max(0.01, float(z[np.isfinite(z)].max(initial=0)))
    step = next(step for step in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, top) if top <= 10 * step)
    levels = step * np.arange(np.ceil(top / step) + 1)
    colours = marks.shades("Blues", 0.03, 0.9, len(levels) - 1)
    field = marks.Field(at, at, z, "Share of the variance (S2)", levels, colours, cells=True)
    across, up = (Scale(words=each, span=(-0.5, len(at) - 0.5)) for each in (words, words[::-1]))
    title = f"Pairs of inputs that act together on the {spaced(indices.outputs[output])}"
    return Chart(title, across, up, [field], notes=notes)


def _failures(indices: Indices, output: int, point: Point) -> Chart:
    """In place of indices that were refused, where the points without an answer lie."""
    shares = 100 * indices.values("failure_share", output, point)
    order = np.argsort(-np.ptp(shares, axis=1), kind="stable")[:LINES]
    tenths = np.arange(1.0, shares.shape[1] + 1)
    drawn = [
        marks.Line(tenths, shares[i], spaced(indices.members[i]), colour, dots=True)
        for i, colour in zip(order, PALETTE, strict=False)
    ]
    across = Scale(
        "Tenth of the input's distribution, from its lowest values", whole=True, span=padded(tenths)
    )
    up = Scale("Share of the failed points (%)", span=padded(shares, 0.0))
    return Chart(f"Where the {spaced(indices.outputs[output])} has no answer", across, up, drawn)


def _along(axis: Axis, indices: Indices, output: int, point: Point) -> Chart:
    picks = axis.thinned(_MOST_ALONG, [], drawn=True)
    x, across = placed(axis, picks)
    value, low, high = (
        np.array([indices.values(indices.ranking + end, output, point | {axis.dim: at}) for at in picks]).T
        for end in ("", "_low", "_high")
    )
    order = np.argsort(-np.nan_to_num(value).max(axis=1), kind="stable")[:LINES]
    drawn: list[Mark] = []
    for place, (i, colour) in enumerate(zip(order, PALETTE, strict=False)):
        label = spaced(indices.inputs[i])
        if axis.ordered:
            drawn += [
                marks.Line(x, value[i], label, colour, len(x) <= 25),
                marks.Band(x, low[i], high[i], "", colour),
            ]
        else:
            at = x + 0.8 * (place + 0.5 - len(order) / 2) / len(order)
            drawn += [
                marks.Bars(at, value[i], label, colour, 0.8 / len(order)),
                marks.Whiskers(at, low[i], high[i], ""),
            ]
    up = Scale(_size_label(indices, output), span=padded(np.r_[value, low, high], 0.0))
    notes = [f"With {_INTERVAL}s.", *thinned_note([axis], {axis.dim: picks})]
    if len(value) > LINES:
        notes.append(f"The first {LINES} of {len(value)} inputs.")
    if np.isnan(value).any():
        notes.append("A gap is where the output is constant or lacks answers.")
    title = f"{_title(indices, output)}, by {spaced(axis.quantity.name)}"
    return Chart(capital(title), across, up, drawn, notes=[" ".join(notes)], legend="Input")
