"""A box from `discover`: among the points, and beside the other boxes that were tried."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from sweep._analyses.discovery.diagnostics import restricted
from sweep._errors import InputError
from sweep._present.charts import marks
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import (
    DANGER,
    GREYS,
    INK,
    PALETTE,
    Chart,
    Family,
    Mark,
    Scale,
    Values,
    padded,
)
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._wording import capital, listed, percent, plain, spaced

TRADE_OFF = "density"


def box_chart(result: Result, request: Request) -> Family:
    if request.select or request.by:
        raise InputError("A box has no further axes. Choose its two inputs with x and y.")
    if request.outputs:
        result.need("output", request.outputs[0], [TRADE_OFF] if "path_density" in result else [])
    chart = _trade_off(result) if request.outputs else _among_points(result, request)
    return Family([], lambda setting: chart)


def _side(result: Result, place: int) -> tuple[Values, Values, Scale]:
    """One input's values at the points, the ends of the box, and their scale."""
    name, units = (plain(result[key].values[place]) for key in ("input", "input_units"))
    attrs, values = result["example_value"].attrs, result["example_value"].values[:, place]
    title = name if len(name) <= 2 else capital(spaced(name))
    if words := json.loads(attrs["choices"]).get(name):
        span = (-0.5, len(words) - 0.5)
        kept = values[(result["example_inside"].values == 1) & ~np.isnan(values)]
        order = np.argsort(~np.isin(range(len(words)), kept), kind="stable")  # those in the box come first
        places = np.append(np.argsort(order), np.nan)[np.nan_to_num(values, nan=-1).astype(np.intp)]
        ends = np.array([-0.45, len(set(kept)) - 0.55])
        scale = Scale(title, words=[plain(words[i]) for i in order], span=span)
        return places + _scatter(len(values), 0.35), ends, scale
    quantity = Quantity(name, title, units=units, shown_in=json.loads(attrs["typed_units"]).get(name, ""))
    ends = quantity.shown([result[end].values[place] for end in ("low", "high")])
    shown = quantity.shown(values)
    return shown, ends, Scale(quantity.label, span=padded(shown, *ends[np.isfinite(ends)]))


def _scatter(count: int, reach: float) -> Values:
    """Offsets that keep points of one value from hiding each other."""
    return np.random.default_rng(count).uniform(-reach, reach, count)


def _among_points(result: Result, request: Request) -> Chart:
    data, names = result.data, [plain(name) for name in result["input"].values]
    ranked = restricted(data)
    asked = {
        role: names.index(result.need(role, name, names))
        for role, name in (("x", request.x), ("y", request.y))
        if name
    }
    others = [i for i in dict.fromkeys([*ranked, *range(len(names))]) if i not in asked.values()]
    places = [asked[role] if role in asked else others.pop(0) for role in "xy"[: len(names)]]
    holds, inside = (result[name].values == 1 for name in ("example_holds", "example_inside"))
    x, x_ends, across = _side(result, places[0])
    if len(places) > 1:
        y, y_ends, up = _side(result, places[1])
    else:
        y, y_ends = holds + _scatter(len(x), 0.3), np.array([-0.45, 1.45])
        up = Scale(words=["fails", "holds"], span=(-0.5, 1.5))
    classes: list[tuple[Any, str, str, marks.Symbol]] = [
        (~holds, "Does not hold", GREYS[1], "dot"),
        (holds & inside, "Holds, in the box" if ranked else "Holds", DANGER, "dot"),
        (holds & ~inside, "Holds, outside the box", PALETTE[1], "triangle"),
    ]
    drawn: list[Mark] = [
        marks.Points(x[own], y[own], label, colour, symbol)
        for own, label, colour, symbol in classes
        if own.any()
    ]
    notes = []
    if (share := float(data["share"])) and not 2 / 3 < holds.mean() / share < 1.5:
        notes.append("The rarer kind of point is drawn more often than it occurs.")
    if ranked:
        drawn.append(marks.Line(x_ends[[0, 1, 1, 0, 0]], y_ends[[0, 0, 1, 1, 0]], "The box", INK))
        measures = f"Density {percent(float(data['density']))}, coverage {percent(float(data['coverage']))}."
        hidden = [f"{spaced(names[i])} {plain(result['range'].values[i])}" for i in ranked if i not in places]
        notes = [measures, *([f"The box also needs {listed(hidden)}."] if hidden else []), *notes]
    return Chart(f"Where {plain(data.attrs['condition'])}", across, up, drawn, notes=notes)


def _trade_off(result: Result) -> Chart:
    coverage, density = (100 * result[f"path_{name}"].values for name in ("coverage", "density"))
    chosen = (100 * np.atleast_1d(result[name].values) for name in ("coverage", "density"))
    drawn: list[Mark] = [
        marks.Line(coverage, density, "Boxes on the way", PALETTE[0], dots=len(coverage) < 40),
        marks.Points(next(chosen), next(chosen), "The box, on points held back", DANGER, "square"),
    ]
    across, up = (Scale(f"{name} (%)", span=(-2, 102)) for name in ("Coverage", "Density"))
    notes = ["A smaller box is denser, and covers less. Ask for a density to choose another."]
    return Chart("Density against coverage", across, up, drawn, notes=notes)
