"""A chart as the traces and layout that plotly.js draws."""

from __future__ import annotations

import base64
import html
import math
import textwrap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._present.charts import marks
from sweep._present.charts.marks import DANGER, GRID, INK, MUTED, RINGS, Chart, Mark, Scale
from sweep._wording import clipped, digits_apart, number

Json = dict[str, Any]

_SYMBOLS = {
    "dot": "circle",
    "ring": "circle-open",
    "triangle": "triangle-up-open",
    "square": "square-open",
    "cross": "x-thin-open",
}
_DASHED = {"color": DANGER, "dash": "dash", "width": 1.5}


def literal(text: str) -> str:
    """`text` with none of plotly's tags, `%{fields}` or TeX in it."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def figure(chart: Chart) -> tuple[list[Json], Json]:
    """The traces and the layout."""
    traces, named = [], set()
    for mark in chart.marks:
        trace = _trace(mark, chart)
        name = "<br>".join(
            map(literal, textwrap.wrap(clipped(mark.label, 100), 44 if _filled(chart) else 24))
        )
        shown = bool(name) and name not in named and not isinstance(mark, marks.Field)
        named.add(name)
        traces.append({"type": "scatter", "name": name, "showlegend": shown} | trace)
        if chart.polar:
            traces[-1] |= {"type": "scatterpolar", "theta": traces[-1].pop("x"), "r": traces[-1].pop("y")}
    layout = _layout(chart)
    if not _filled(chart):  # a legend that does not fit beside the chart would scroll, and be cut in print
        entries = [str(each["name"]) for each in traces if each["showlegend"]]
        layout["height"] = max(layout["height"], 125 + sum(24 + 20 * each.count("<br>") for each in entries))
    return traces, layout


def _filled(chart: Chart) -> bool:
    return any(isinstance(mark, marks.Field | marks.Cells) for mark in chart.marks)


def _array(values: Any, scale: Scale | None = None) -> Any:
    """Numbers packed in binary, as small as they can be without visible loss, or times as text."""
    values = np.asarray(values, dtype=np.float64)
    if scale and scale.time:  # plotly would take numbers in the reader's time zone
        stamps = np.round(np.nan_to_num(values) * 86400e3).astype("datetime64[ms]")
        texts = np.datetime_as_string(stamps, "ms" if np.any(stamps.astype(np.int64) % 1000) else "s")
        return [text if known else None for text, known in zip(texts, np.isfinite(values), strict=True)]
    finite = values[np.isfinite(values)]
    largest = float(np.abs(finite).max(initial=0))
    single = not largest or (1e-30 < largest < 1e30 and not 0 < np.ptp(finite) < 1e-2 * largest)
    return _packed(values, "f4" if single else "f8")


def _packed(values: NDArray[Any], dtype: str) -> Json:
    data = base64.b64encode(np.ascontiguousarray(values, f"<{dtype}").tobytes()).decode()
    return {"dtype": dtype, "bdata": data, "shape": ",".join(map(str, values.shape))}


def _stepped(z: marks.Values, decimals: int) -> Json:
    """A field rounded to `decimals`, in about a byte a value, as page.js unpacks it.

    Each byte is the step from the last value, in units of the last decimal. -128 stands for no value, and
    127 for a step too long for a byte: that value is then the next of `leaps`.
    """
    flat = z.ravel()
    known = np.isfinite(flat)
    with np.errstate(over="ignore"):
        counts = np.round(flat[known] * 10.0**decimals).clip(-1e300, 1e300)
    steps = np.diff(counts, prepend=0.0)
    leaps = np.abs(steps) > 126
    coded = np.full(len(flat), -128, np.int8)
    coded[known] = np.where(leaps, 127, steps)
    return {
        "steps": _packed(coded, "i1")["bdata"],
        "leaps": _packed(counts[leaps], "f8")["bdata"],
        "columns": z.shape[1],
        "scale": 10.0**decimals,
    }


def _hover(chart: Chart, more: str = "") -> str:
    x, y = ("theta", "r") if chart.polar else ("x", "y")
    lines = [
        f"{literal(scale.label)}: %{{{side}{'' if scale.time or scale.words else ':,.5~r'}}}"
        for side, scale in ((x, chart.x), (y, chart.y))
    ]
    return "<br>".join(lines) + more


def _trace(mark: Mark, chart: Chart) -> Json:
    def through(x: Any, y: Any) -> Json:
        return {"x": _array(x, chart.x), "y": _array(y, chart.y), "hovertemplate": _hover(chart)}

    def area(x: Any, y: Any, colour: str, opacity: float) -> Json:
        style = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": opacity}
        return through(x, y) | style | {"hovertemplate": "", "hoverinfo": "skip"}

    marker: Json
    style: Json
    match mark:
        case marks.Line(x, y, _, colour, dots):
            mode = "lines+markers" if dots else "lines"
            return through(x, y) | {"mode": mode, "line": {"color": colour}, "marker": {"size": 5}}
        case marks.Points(x, y, _, colour, symbol, names, meaning):
            marker = {"color": colour, "symbol": _SYMBOLS[symbol], "size": 8 if len(x) < 300 else 4}
            marker["line"] = {"width": 0 if symbol == "dot" else 1.3}
            text = {"text": [literal(name) for name in names], "textposition": "top right"}
            if meaning:
                text["hovertemplate"] = (
                    _hover(chart).partition("<br>")[0] + f"<br>{literal(meaning)}<extra></extra>"
                )
            return through(x, y) | text | {"mode": "markers+text" if names else "markers", "marker": marker}
        case marks.Bars(at, values, _, colour, width, horizontal):
            bars = through(values, at) if horizontal else through(at, values)
            side, scale = ("x", chart.x) if horizontal else ("y", chart.y)
            bars["hovertemplate"] = f"{literal(scale.label)}: %{{{side}:,.4~r}}"
            style = {"orientation": "h" if horizontal else "v", "width": width, "marker": {"color": colour}}
            return bars | style | {"type": "bar"}
        case marks.Whiskers(at, low, high, _, horizontal):
            along, across = np.column_stack([low, high, low * np.nan]).ravel(), np.repeat(at, 3)
            cap = {"symbol": "line-ns-open" if horizontal else "line-ew-open", "size": 6}
            style = {"mode": "lines+markers", "marker": cap, "line": {"color": INK, "width": 1}}
            return (through(along, across) if horizontal else through(across, along)) | style
        case marks.Band(x, low, high, _, colour):
            known = np.flatnonzero(np.isfinite(low + high))
            runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
            xs = np.concatenate([np.r_[x[run], x[run][::-1], np.nan] for run in runs])
            ys = np.concatenate([np.r_[low[run], high[run][::-1], np.nan] for run in runs])
            return area(xs, ys, colour, 0.2)
        case marks.Strips(spans, _, colour):
            bottom, top = chart.y.span or (0, 1)
            xs = np.array([[start, start, stop, stop, np.nan] for start, stop in spans]).ravel()
            return area(xs, np.tile([bottom, top, top, bottom, np.nan], len(spans)), colour, 0.16)
        case marks.Level(side, value, _):
            style = {"mode": "lines", "line": _DASHED, "hovertemplate": "", "hoverinfo": "skip"}
            if chart.polar:
                return through(np.arange(0, 361, 2), np.full(181, value)) | style
            if side == "x":
                return through([value, value], chart.y.span or (0, 1)) | style
            return through(chart.x.span or (0, 1), [value, value]) | style
        case marks.Field():
            return _field(mark, chart)
        case marks.Cells(x, y, chosen, label, colour, veiled):
            x, y = marks.edges(x, chart.x.log), marks.edges(y, chart.y.log)
            style = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.55 if veiled else 1}
            hover = {"hovertemplate": "", "hoverinfo": "text", "hoveron": "fills", "text": literal(label)}
            return through(*_outline(x, y, chosen)) | style | hover


def _outline(x: marks.Values, y: marks.Values, chosen: NDArray[np.bool_]) -> tuple[Any, Any]:
    """One closed path around the `chosen` cells, whose borders are `x` and `y`.

    It goes round each run of cells in a row. The links between runs are retraced, so they enclose nothing.
    """
    steps = np.diff(np.pad(chosen, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), (_, stops) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    left, right, bottom, top = x[starts], x[stops], y[rows], y[rows + 1]
    xs = np.column_stack([left, right, right, left, left]).ravel()
    ys = np.column_stack([bottom, bottom, top, top, bottom]).ravel()
    return np.r_[xs, left[::-1]], np.r_[ys, bottom[::-1]]


def _field(mark: marks.Field, chart: Chart) -> Json:
    levels, count = [float(level) for level in mark.levels], len(mark.colours)
    digits, decimals = digits_apart(levels), -math.floor(math.log10((levels[1] - levels[0]) / 200))
    ticks = marks.labelled(mark.levels, 8 if chart.equal else 16).tolist()
    form = f",.{decimals}f" if 0 <= decimals <= 12 else ",.6~g"
    trace = {
        "type": "heatmap",
        "x": _array(mark.x, chart.x),
        "y": _array(mark.y, chart.y),
        "z": _stepped(mark.z, decimals),
        "zmin": levels[0],
        "zmax": levels[-1],
        "colorscale": [[(at + end) / count, each] for at, each in enumerate(mark.colours) for end in (0, 1)],
        "colorbar": {
            "title": {"text": literal(mark.label), "side": "right"},
            "tickvals": ticks,
            "ticktext": [number(level, digits).replace("-", "−") for level in ticks],
            "thickness": 14,
            "outlinewidth": 0,
            "ypad": 0,
        },
        "hoverongaps": False,
        "hovertemplate": _hover(chart, f"<br>{literal(mark.label)}: %{{z:{form}}}<extra></extra>"),
    }
    if mark.cells or count < 3:
        return trace
    step = levels[1] - levels[0]
    contours = {"start": levels[1], "end": levels[-2] + step / 1000, "size": step, "showlines": False}
    # Gaps are bridged here, and then covered by the cells that name them.
    return trace | {"type": "contour", "contours": contours, "connectgaps": True, "line": {"smoothing": 0}}


def _axis(scale: Scale, grid: bool) -> Json:
    axis: Json = {
        "title": {"text": literal(scale.label), "standoff": 8},
        "type": "date" if scale.time else "log" if scale.log else "linear",
        "showgrid": grid and not scale.words,
        "gridcolor": GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": MUTED,
        "ticks": "outside",
        "automargin": True,
        "exponentformat": "power",
        "minexponent": 9,
        "constrain": "domain",
    }
    if scale.words:
        words = [literal(clipped(word, 32)) for word in scale.words]
        axis |= {"tickvals": list(range(len(words))), "ticktext": words}
    elif scale.ticked:
        axis["tickvals"] = marks.ticks(scale, 8)
    if scale.span:
        low, high = map(float, np.log10(scale.span) if scale.log else scale.span)
        axis["range"] = _array(scale.span, scale) if scale.time else [low, high]
        if scale.whole and not scale.words and abs(high - low) < 10:
            axis["dtick"] = 1
    return axis


def _layout(chart: Chart) -> Json:
    filled = _filled(chart)
    legend: Json = {"title": {"text": literal(clipped(chart.legend, 30))}, "itemclick": False}
    legend |= {"itemdoubleclick": False, "traceorder": "normal"}
    layout: Json = {
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "height": max(480 if filled else 420, 90 + 22 * len(chart.y.words)),
        "margin": {"l": 70, "r": 90 if filled else 200, "t": 34 if filled else 14, "b": 54},
        "legend": legend | ({"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"} if filled else {}),
        "showlegend": True,
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
    if chart.polar:
        around = {
            "direction": "clockwise",
            "rotation": 90,
            "dtick": 30,
            "gridcolor": RINGS,
            "linecolor": MUTED,
        }
        outwards: Json = {
            "range": chart.y.span,
            "angle": 75,
            "tickangle": 75,
            "gridcolor": RINGS,
            "showline": False,
        }
        outwards |= {"ticks": "", "nticks": 6}
        if chart.y.ticked:
            outwards["tickvals"] = marks.ticks(chart.y, 6)
        caption = {
            "text": literal(f"Around: {chart.x.label}. Outwards: {chart.y.label}."),
            "showarrow": False,
        }
        caption |= {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0, "yshift": -52}
        polar = {"angularaxis": around, "radialaxis": outwards}
        margin = {"l": 40, "r": 220, "t": 30, "b": 60}
        return layout | {"polar": polar, "annotations": [caption], "height": 520, "margin": margin}
    layout |= {"xaxis": _axis(chart.x, not filled), "yaxis": _axis(chart.y, not filled)}
    if chart.equal and chart.x.span and chart.y.span:
        layout["yaxis"]["scaleanchor"] = "x"
        layout["height"] = int(np.clip(100 + 680 * np.ptp(chart.y.span) / np.ptp(chart.x.span), 300, 640))
    return layout
