"""How an output is spread over a sample, with the limit marked."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sweep._present.charts import marks
from sweep._present.charts.layout import hold
from sweep._present.charts.lines import heading
from sweep._present.charts.marks import Chart, Family, Mark, Scale, Values, padded
from sweep._present.charts.thinning import Room, Settings
from sweep._result.no_answer import FAILED
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import pieces
from sweep._wording import capital, counted, percent, spaced

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    import xarray as xr

_MOST_CHARTS = 60  # each reads a whole sample twice


@dataclass(frozen=True)
class _Counted:
    """Shares of all the samples in percent, by bin: those `past` the limit, and the `rest`."""

    centres: Values
    width: float
    rest: Values
    past: Values
    missing: int


def histograms(result: Result, name: str, select: Mapping[str, Any], room: Room) -> Family:
    quantity = result.quantity(name)
    further, held = hold(result, [dim for dim in result.dims(name) if dim != "sample"], select)
    settings = Settings.within(result, further, held, min(room.charts, _MOST_CHARTS), {})
    limit = None if quantity.words else _limit(result, quantity)
    every = {
        setting: _count(result[name].isel(settings.point(setting)), quantity, limit)
        for setting in itertools.product(*(range(len(picks)) for picks in settings.picks.values()))
    }
    level = None if limit is None else float(quantity.shown(limit[1]))
    ends = np.concatenate([one.centres + side * one.width / 2 for one in every.values() for side in (-1, 1)])
    across = Scale(quantity.label, span=padded(ends, level))
    if quantity.words:
        words = [spaced(quantity.words.get(code, "")) for code in range(max(quantity.words) + 1)]
        across = Scale(quantity.title, words=words, span=(-0.5, len(words) - 0.5))
    n, failed_at = result.sizes["sample"], None
    if result.reader.statuses and any(one.missing for one in every.values()):
        across, failed_at = _with_margin(across, quantity.worst)

    def chart(setting: tuple[int, ...]) -> Chart:
        one, notes = every[setting], settings.stated(setting)
        width = one.width * (0.8 if quantity.words else 1)
        # The bar of those past the limit stands before that of all, since one bin can hold both.
        drawn: list[Mark] = [marks.Bars(one.centres, one.rest + one.past, "", "#7ba7cc", width)]
        if limit and level is not None:
            bound = quantity.text(limit[1])
            if one.past.any():
                label = f"{capital(_SIDES[limit[0]][0])} {bound}: {percent(one.past.sum() / 100)}"
                drawn.append(marks.Bars(one.centres, one.past, label, "#d4675f", width))
            drawn.append(marks.Level("x", level, f"Limit, {bound}"))
        notes.append(f"{counted(n, 'sample')}.")
        tallest = (one.rest + one.past).max(initial=0)
        if one.missing:
            notes.append(f"{one.missing:,} of them ({percent(one.missing / n)}) have no value to show.")
        if one.missing and failed_at:
            label = f"No answer ({result.reader.word(FAILED)}): {percent(one.missing / n)}"
            share, tallest = 100 * one.missing / n, max(tallest, 100 * one.missing / n)
            drawn.append(
                marks.Bars(np.array([failed_at[0]]), np.array([share]), label, marks.DANGER, failed_at[1])
            )
        up = Scale("Share of samples (%)", span=(0, 1.06 * tallest or 1))
        return Chart(heading(result, name), across, up, drawn, notes=[" ".join(notes)])

    return Family(settings.controls, chart, settings.thinned(room))


def _with_margin(scale: Scale, worst: str | None) -> tuple[Scale, tuple[float, float]]:
    """The scale with room at its unsafe end for one more bar, and that bar's place and width."""
    low, high = scale.span or (0.0, 1.0)
    width = 0.05 * (high - low)
    span = (low, high + 2 * width) if worst == "high" else (low - 2 * width, high)
    return replace(scale, span=span, ticked=(low, high)), (
        high + width if worst == "high" else low - width,
        width,
    )


_SIDES = {
    "<": ("below", np.less),
    "<=": ("at most", np.less_equal),
    ">": ("above", np.greater),
    ">=": ("at least", np.greater_equal),
}


def _limit(result: Result, quantity: Quantity) -> tuple[str, float] | None:
    """The comparison to mark: the output's with a number in the sample's condition, or else its threshold."""
    if quantity.name in result.bounds:
        return result.bounds[quantity.name]
    if quantity.threshold is None:
        return None
    return "<" if quantity.worst == "low" else ">", quantity.threshold


def _count(variable: xr.Variable, quantity: Quantity, limit: tuple[str, float] | None) -> _Counted:
    low, high, whole = math.inf, -math.inf, True
    for stored in pieces(variable):
        values = quantity.shown(stored[np.isfinite(stored)])
        low, high = values.min(initial=low), values.max(initial=high)
        whole &= bool(np.all(values % 1 == 0))
    if low > high:
        return _Counted(np.empty(0), 1.0, np.empty(0), np.empty(0), variable.size)
    start, width = _bins(low, high, variable.size, whole, float(quantity.shown(limit[1])) if limit else 0.0)
    size = int((high - start) // width) + 1
    counts = np.zeros((2, size))
    for stored in pieces(variable):
        stored = stored[np.isfinite(stored)]
        places = ((quantity.shown(stored) - start) // width).astype(np.intp).clip(0, size - 1)
        past = _SIDES[limit[0]][1](stored, limit[1]) if limit else False
        counts += np.bincount(places + size * past, minlength=2 * size).reshape(2, size)
    rest, past = 100 * counts / variable.size
    return _Counted(
        start + width * (np.arange(size) + 0.5), width, rest, past, variable.size - int(counts.sum())
    )


def _bins(low: float, high: float, samples: int, whole: bool, border: float) -> tuple[float, float]:
    """The first edge and the width of round bins, of which one would begin at `border`."""
    if whole and high - low < 60:
        return low - 0.5, 1.0
    if high - low <= 1e-12 * abs(high):
        return low - 0.005 * abs(low), 0.01 * abs(low)
    rough = (high - low) / np.clip(2 * samples ** (1 / 3), 5, 70)
    decade = 10.0 ** math.floor(math.log10(rough))
    width = decade * min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * decade / rough)))
    return low - (low - border) % width, width
