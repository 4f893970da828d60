"""One output over two axes: a contour chart, or a map."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sweep._present.charts import marks
from sweep._present.charts.layout import Layout
from sweep._present.charts.lines import answer_notes, heading
from sweep._present.charts.marks import Chart, Family, Mark, Values
from sweep._present.charts.thinning import Room, placed, thin
from sweep._result.no_answer import CAUTIONED, INCOMPLETE, NEVER_REACHED, PAST_AT_START
from sweep._result.output_values import take
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._wording import capital, spaced

_COLOURS = {NEVER_REACHED: "#cfe8d5", PAST_AT_START: "#e9b8b3", INCOMPLETE: "#4a4f55", CAUTIONED: "#f3e3b4"}


def fields(result: Result, layout: Layout, room: Room) -> Family:
    assert layout.x and layout.y
    name = layout.outputs[0]
    quantity = result.quantity(name)
    settings, picks, thinned = thin(result, layout, room)
    taken = take(result, name, picks, layout.cautions, layout.sides)
    if np.all(np.isin(taken.values, (0, 1)) | np.isnan(taken.values)) and not (
        quantity.words or quantity.unit
    ):
        quantity = replace(quantity, words={0: f"{quantity.title}: 0", 1: f"{quantity.title}: 1"})
    smooth = all(axis.ordered and len(picks[axis.dim]) > 1 for axis in layout.drawn) and not quantity.words
    x, across = placed(layout.x, picks[layout.x.dim], cells=not smooth)
    y, up = placed(layout.y, picks[layout.y.dim], cells=not smooth)
    equal = layout.is_map and layout.x.quantity.unit == layout.y.quantity.unit
    levels, colours = bands(taken.values, quantity)
    greys = reason_colours(result, taken.legend)

    def chart(setting: tuple[int, ...]) -> Chart:
        z, reasons = taken.values[setting], taken.reasons[setting]
        z = np.where(reasons >= CAUTIONED, np.nan, z)
        drawn: list[Mark] = []
        if quantity.words:
            for (code, word), colour in zip(
                quantity.words.items(), itertools.cycle(marks.PALETTE), strict=False
            ):
                if np.any(z == code):
                    drawn.append(marks.Cells(x, y, z == code, capital(spaced(word)), colour))
        elif np.isfinite(z).any():
            drawn.append(marks.Field(x, y, z, quantity.label, levels, colours, cells=not smooth))
        drawn += [
            marks.Cells(x, y, reasons == reason, text, greys[reason], veiled=reason == INCOMPLETE)
            for reason, text in taken.legend.items()
            if np.any(reasons == reason)
        ]
        if smooth and quantity.level is not None:
            drawn += _contour(x, y, z, quantity)
        notes = settings.stated(setting) + answer_notes(result, name)
        return Chart(heading(result, name), across, up, drawn, notes=notes, equal=equal)

    return Family(settings.controls, chart, thinned)


def reason_colours(result: Result, reasons: Iterable[int]) -> dict[int, str]:
    """Every chart of a result gives a status the same grey."""
    failed = [code.value for code in result.codes("status") if code.name in result.tally.get("status", ())]
    in_order = [reason for reason in dict.fromkeys([*failed, *reasons]) if reason]
    return dict(zip(in_order, itertools.cycle(marks.GREYS), strict=False)) | _COLOURS


def bands(values: Values, quantity: Quantity) -> tuple[Values, list[str]]:
    """Round levels, and a colour for each band: with a threshold, reds past it and blues short of it."""
    from matplotlib.ticker import MaxNLocator

    finite = values[np.isfinite(values)]
    low, inner_low, inner_high, high = (
        np.quantile(finite, [0, 0.02, 0.98, 1]) if finite.size else (0, 0, 1, 1)
    )
    if inner := inner_high - inner_low:  # a few wild values must not take all the colours
        low = inner_low if inner_low - low > inner else low
        high = inner_high if high - inner_high > inner else high
    level = quantity.level if quantity.worst else None
    if level is not None and finite.size:  # but whatever is past the threshold gets a band of its own
        low = min(low, level - 1e-3 * (high - low)) if finite.min() < level else low
        high = max(high, level + 1e-3 * (high - low)) if finite.max() > level else high
    if high - low <= 1e-7 * abs(high):
        low, high = low - (0.05 * abs(low) or 1), high + (0.05 * abs(high) or 1)
    origin = level if level is not None and low <= level <= high else 0.0
    levels = np.asarray(MaxNLocator(18, steps=[1, 2, 2.5, 5, 10]).tick_values(low - origin, high - origin))
    levels = levels[max(0, np.searchsorted(levels, low - origin, "right") - 1) :]
    levels = levels[: np.searchsorted(levels, high - origin) + 1] + origin
    if level is None and low < 0 < high and 0.8 < -low / high < 1.25:  # to one side and to the other
        below = int(np.count_nonzero(levels < 0))
        return levels, marks.shades("BrBG", 0.08, 0.45, below) + marks.shades(
            "BrBG", 0.55, 0.92, len(levels) - 1 - below
        )
    if level is None:
        return levels, marks.shades("viridis", 0.05, 0.95, len(levels) - 1)
    under = int(np.count_nonzero((levels[:-1] + levels[1:]) / 2 < level))
    lower, upper = ("Reds", "Blues") if quantity.worst == "low" else ("Blues", "Reds")
    over = len(levels) - 1 - under
    return levels, marks.shades(lower, 0.8, 0.2, under) + marks.shades(upper, 0.12, 0.85, over)


def _contour(x: Values, y: Values, z: Values, quantity: Quantity) -> list[Mark]:
    import contourpy

    assert quantity.level is not None
    generator = contourpy.contour_generator(x, y, np.ma.masked_invalid(z), line_type="ChunkCombinedNan")
    path = generator.lines(quantity.level)[0][0]
    return [] if path is None else [marks.Line(path[:, 0], path[:, 1], quantity.threshold_label, marks.INK)]
