"""Outputs against one axis: lines, a rose round a bearing, bars for words, and dots for unordered cases."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np

from sweep._present.charts import marks
from sweep._present.charts.layout import Layout
from sweep._present.charts.marks import Chart, Family, Mark, Scale, Values, padded
from sweep._present.charts.off_scale import Margins
from sweep._present.charts.thinning import Room, placed, thin
from sweep._result.axes import Axis, Indices
from sweep._result.no_answer import INCOMPLETE, NEVER_REACHED, is_failure
from sweep._result.output_values import Taken, safe_spans, take
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import gather
from sweep._wording import capital, listed, spaced


@dataclass(frozen=True)
class _Series:
    x: Values
    taken: Taken
    label: str
    colour: str
    interval: tuple[Values, Values] | None


def heading(result: Result, name: str) -> str:
    """What a variable is, in a line."""
    quantity = result.quantity(name)
    if name == result.limit:
        return f"{quantity.title}: the first at which {result.condition_in_words}"
    if quantity.kind == "share" and result.condition:
        lead = "Probability that" if name == "probability" else "Share of points at which"
        return f"{lead} {result.condition_in_words}"
    if result.statistic(name)[0] in result.made_with.get("derived", ()):  # its description is its formula
        return quantity.title
    text = capital(quantity.description) if 0 < len(quantity.description) <= 110 else quantity.title
    return f"{text}, at the limit" if result.limit else text


def answer_notes(result: Result, name: str) -> list[str]:
    """What the points without an answer do to the variable `name`."""
    if name == result.limit and result.census("outcome").get("no_answer"):
        causes = [spaced(cause) for cause in result.census("cause") if cause != "ok"]
        return [f"Where the answers end first ({listed(causes, 'or')}), the limit is there."]
    return result.reader.remarks(name)


def lines(result: Result, layout: Layout, room: Room) -> Family:
    settings, picks, thinned = thin(result, layout, room)
    quantities = [result.quantity(name) for name in layout.outputs]
    first = quantities[0]
    taken = [take(result, name, picks, layout.cautions, layout.sides) for name in layout.outputs]
    interval = [take(result, name, picks).values for name in _interval_of(result, layout.outputs)]
    x, across, form = _across(result, layout, picks)
    polar = form == "line" and layout.x is not None and layout.x.quantity.kind == "bearing"
    polar = polar and not first.words and not any(np.any(each.values < 0) for each in taken)
    reached = _at_search_ends(result, first.name, taken[0])
    from_zero = 0.0 if form == "bars" or polar or first.kind == "share" else None
    up = _upward(quantities, [reached, *(each.values for each in taken[1:]), *interval], from_zero)
    labels = _labels(layout, quantities, picks)
    margins = Margins.around(up, first, taken, 1 if form == "bars" else len(labels), polar)
    whole = layout.x is not None and layout.x.ordered and len(picks[layout.x.dim]) == len(layout.x.rising)

    def chart(setting: tuple[int, ...]) -> Chart:
        series = []
        rows = [(row,) for row in range(len(picks[layout.by.dim]))] if layout.by else [()]
        for (each, row), (label, colour) in zip(itertools.product(taken, rows), labels, strict=True):
            at = (*setting, *row) if layout.x else (*setting, None)
            bounds = (interval[0][at], interval[1][at]) if interval else None
            series.append(_Series(x[at], each[at], label, colour, bounds))
        drawn = _strips(series, first) if whole and across.time and len(quantities) == 1 else []
        if form == "bars":
            series = _side_by_side(series)
        for one in series:
            line = _closed(_bounded(result, first.name, one)) if polar else one
            drawn += _marks(line, form, 0.8 / len(series), first)
        drawn += margins.marks([(one.x, one.taken, one.colour) for one in series])
        if first.level is not None and not first.words:
            named = first if len(quantities) == 1 else replace(first, title=_in_common(quantities))
            drawn.append(marks.Level("y", first.level, named.threshold_label))
        return Chart(
            heading(result, first.name)
            if len(quantities) == 1
            else _in_common(quantities) or "Outputs compared",
            across,
            margins.scale,
            drawn,
            notes=settings.stated(setting) + answer_notes(result, first.name),
            legend=layout.by.quantity.title if layout.by else "",
            polar=polar,
        )

    return Family(settings.controls, chart, thinned)


def _in_common(quantities: list[Quantity]) -> str:
    """The first words that all their descriptions have, such as "squat" or "metacentric height"."""
    first, *rest = (re.findall(r"[\w'-]+", each.description) for each in quantities)
    runs = itertools.groupby(first, lambda word: len(word) > 3 and all(word in other for other in rest))
    return capital(next((" ".join(words) for shared, words in runs if shared), ""))


def _own_label(quantity: Quantity) -> str:
    return capital(quantity.description) if 0 < len(quantity.description) <= 90 else quantity.title


def _interval_of(result: Result, outputs: tuple[str, ...]) -> list[str]:
    names = [f"{outputs[0]}_low", f"{outputs[0]}_high"]
    estimated = all(name in result and name in result.made_by.bookkeeping for name in names)
    return names if estimated and len(outputs) == 1 else []


def _at_search_ends(result: Result, name: str, taken: Taken) -> Values:
    """The values, with a limit that was not found put at the end of the search beyond which it lies."""
    if name != result.limit or not result.between:
        return taken.values
    start, stop = result.quantity(name).shown(result.between).tolist()
    return np.select([is_failure(taken.reasons), taken.reasons == NEVER_REACHED], [start, stop], taken.values)


def _across(result: Result, layout: Layout, picks: dict[str, Indices]) -> tuple[Values, Scale, str]:
    """The x of every point, its scale, and whether the points make a "line", "bars" or "dots"."""
    axis, shape = layout.x, [len(at) for at in picks.values()]
    if axis is None:
        return np.zeros(shape), Scale(words=[""], span=(-1.5, 1.5)), "bars"
    if axis.name and not axis.ordered and not axis.worded:  # another output, or an input of unordered cases
        x = axis.quantity.shown(gather(result[axis.name], picks))
        scale = Scale(axis.quantity.label, time=axis.quantity.kind == "time", span=padded(x))
        return x, scale, "line" if axis.dim in result and Axis.along(result, axis.dim).ordered else "dots"
    if axis.size == 2 and axis.quantity.kind == "number":  # a line would claim what lies between them
        scale = Scale(axis.quantity.label, words=axis.cells(picks[axis.dim]), span=(-0.6, 1.6))
        return np.broadcast_to(np.arange(shape[-1], dtype=np.float64), shape), scale, "bars"
    at, scale = placed(axis, picks[axis.dim])
    if axis.ordered and len(at) <= 25 and not scale.log:  # leave room for the dots at the ends
        scale = replace(scale, span=padded(at))
    return np.broadcast_to(at, shape), scale, "line" if axis.ordered else "bars" if scale.words else "dots"


def _upward(quantities: list[Quantity], values: list[Values], zero: float | None) -> Scale:
    first = quantities[0]
    if first.words:
        words = [spaced(first.words.get(code, "")) for code in range(max(first.words) + 1)]
        return Scale(first.title, words=words, span=(-0.5, len(words) - 0.5))
    every = np.concatenate([each.ravel() for each in values])
    span = padded(every, first.level, zero)
    if span and zero is not None and not np.any(every < 0) and (first.level or 0) >= 0:
        span = (-0.02 * span[1] if first.kind == "share" else 0.0, span[1])
    label = (
        first.label if len(quantities) == 1 else replace(first, title=_in_common(quantities) or "Value").label
    )
    return Scale(label, span=span or (0.0, 1.0), whole=bool(np.all(every[every == every] % 1 == 0)))


def _labels(layout: Layout, quantities: list[Quantity], picks: dict[str, Indices]) -> list[tuple[str, str]]:
    """The label and the colour of each series."""
    values = layout.by.texts(picks[layout.by.dim]) if layout.by else [""]
    names = [_own_label(each) for each in quantities] if len(quantities) > 1 else [""]
    labels = [", ".join(filter(None, parts)) for parts in itertools.product(names, values)]
    graded = layout.by and layout.by.ordered and len(quantities) == 1 and len(labels) > 3
    colours = marks.shades("viridis", 0, 0.88, len(labels)) if graded else itertools.cycle(marks.PALETTE)
    return list(zip(labels, colours, strict=False))


def _strips(series: list[_Series], quantity: Quantity) -> list[Mark]:
    """Shading wherever every line is on the safe side."""
    if quantity.level is None or not quantity.worst or quantity.words:
        return []
    worse = np.min if quantity.worst == "low" else np.max
    envelope = Taken(
        worse([one.taken.values for one in series], axis=0),
        np.max([one.taken.reasons for one in series], 0),
        {},
    )
    spans = safe_spans(series[0].x, envelope, quantity.level, quantity.worst)
    side = quantity.side(safe=True)
    label = f"Every line {side}" if len(series) > 1 else capital(side)
    return [marks.Strips(spans, label, marks.SAFE)] if 0 < len(spans) <= 1000 else []


def _side_by_side(series: list[_Series]) -> list[_Series]:
    offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.8 / len(series)
    return [replace(one, x=one.x + offset) for one, offset in zip(series, offsets, strict=True)]


def _bounded(result: Result, name: str, one: _Series) -> _Series:
    """A line that runs along the ends of the search where no limit was found, so that a rose stays whole."""
    return replace(one, taken=replace(one.taken, values=_at_search_ends(result, name, one.taken)))


def _closed(one: _Series) -> _Series:
    """A line round a rose, joined to its start if it stops no more than a step short of the circle."""
    if len(one.x) < 3 or not 0 < one.x[0] + 360 - one.x[-1] <= 1.001 * np.diff(one.x).max():
        return one
    again = np.r_[: len(one.x), 0]
    taken = Taken(one.taken.values[again], one.taken.reasons[again], one.taken.legend)
    interval = (one.interval[0][again], one.interval[1][again]) if one.interval else None
    return replace(one, x=np.r_[one.x, one.x[0] + 360], taken=taken, interval=interval)


def _marks(one: _Series, form: str, width: float, quantity: Quantity) -> list[Mark]:
    x, y, name = one.x, one.taken.values, "95% interval"
    if form == "line" and not quantity.words:
        y = np.where(one.taken.reasons == INCOMPLETE, np.nan, y)  # these stand alone, as rings
        drawn: list[Mark] = [marks.Line(x, y, one.label, one.colour, dots=len(x) <= 25)]
        known = np.r_[False, np.isfinite(y), False]
        if len(x) > 25 and (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            drawn.append(marks.Points(x[alone], y[alone], "", one.colour))
        if one.interval:
            drawn.append(marks.Band(x, *one.interval, "" if one.label else name, one.colour))
        return drawn
    bars = form == "bars" and not quantity.words
    drawn = [
        marks.Bars(x, y, one.label, one.colour, width) if bars else marks.Points(x, y, one.label, one.colour)
    ]
    return [*drawn, marks.Whiskers(x, *one.interval, name)] if one.interval else drawn
