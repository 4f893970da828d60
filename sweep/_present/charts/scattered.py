"""A map of scattered points, such as soundings. Each cell shows the worst of the points in it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sweep._present.charts import marks
from sweep._present.charts.fields import bands, reason_colours
from sweep._present.charts.layout import _MAPS, Request, hold, selected, variable_for
from sweep._present.charts.lines import answer_notes, heading
from sweep._present.charts.marks import Chart, Family, Mark, Scale, Values
from sweep._present.charts.thinning import Room, Settings
from sweep._result.interest import leading
from sweep._result.no_answer import GAP, INCOMPLETE, NEVER_REACHED
from sweep._result.output_values import take
from sweep._result.result import Result
from sweep._result.scanning import PIECE, read
from sweep._wording import number

_FEWEST = 12  # points that make a map
_MOST_CELLS = 40_000
_POINTS_A_CELL = 3  # so that few cells among the points stay empty
_MOST_CHARTS = 24


@dataclass(frozen=True)
class Scattered:
    """The output `name` along the dimension `dim`, whose points have the coordinates `x` and `y`."""

    result: Result
    request: Request
    name: str
    dim: str
    x: str
    y: str

    @classmethod
    def of(cls, result: Result, request: Request) -> Scattered | None:
        """None unless the result has such points, and the request leaves room for a map."""
        if request.by or len(request.outputs) > 1:
            return None
        name = (
            variable_for(result, request.outputs[0]) if request.outputs else leading(result, result.outputs)
        )
        dims = result.dims(name)
        for dim in set(dims) - {"case"} - set(selected(result, dims, request.select)):
            along = {each.lower(): each for each in result.coordinates([dim]) if each not in result.inputs}
            for x, y in _MAPS:
                if x in along and y in along and result.sizes[dim] >= _FEWEST:
                    asked = (request.x, request.y) in ((None, None), (along[x], along[y]))
                    usable = asked and not result.quantity(name).words
                    return cls(result, request, name, dim, along[x], along[y]) if usable else None
        return None

    def family(self, room: Room) -> Family:
        result, name, quantity = self.result, self.name, self.result.quantity(self.name)
        further, held = hold(
            result, [dim for dim in result.dims(name) if dim != self.dim], self.request.select
        )
        worst = next(iter(result.worst(name)), {}) if quantity.worst and room.charts > 1 else {}
        settings = Settings.within(result, further, held, min(room.charts, _MOST_CHARTS), worst)
        x, y, cells = self._cells()
        shape = [len(picks) for picks in settings.picks.values()]
        found = {
            setting: self._gathered(settings.point(setting), cells, len(x) * len(y))
            for setting in np.ndindex(*shape)
        }
        legend = {reason: text for _, _, own in found.values() for reason, text in own.items()}
        levels, colours = bands(np.concatenate([values for values, _, _ in found.values()]), quantity)
        greys = reason_colours(result, legend)
        across, up = (
            Scale(result.quantity(side).label, span=tuple(marks.edges(at)[[0, -1]]))
            for side, at in ((self.x, x), (self.y, y))
        )
        size = result.quantity(self.x).with_unit(number(x[1] - x[0], 2))
        note = f"Each cell, {size} wide, shows the {quantity.extreme} of its points. A blank cell has none."

        def chart(setting: tuple[int, ...]) -> Chart:
            z, reasons = (each.reshape(len(y), len(x)) for each in found[setting][:2])
            drawn: list[Mark] = []
            if np.isfinite(z).any():
                drawn.append(marks.Field(x, y, z, quantity.label, levels, colours, cells=True))
            drawn += [
                marks.Cells(x, y, reasons == reason, text, greys[reason], veiled=reason == INCOMPLETE)
                for reason, text in legend.items()
                if np.any(reasons == reason)
            ]
            notes = [*settings.stated(setting), note, *answer_notes(result, name)]
            equal = result.quantity(self.x).unit == result.quantity(self.y).unit
            return Chart(heading(result, name), across, up, drawn, notes=notes, equal=equal)

        return Family(settings.controls, chart, settings.thinned(room))

    def _cells(self) -> tuple[Values, Values, np.ndarray]:
        """The centres of square cells along x and y, and each point's cell, or -1 if it has no place."""
        x, y = (self.result.quantity(side).shown(read(self.result[side], {})) for side in (self.x, self.y))
        placed = np.isfinite(x) & np.isfinite(y)
        lows = [each[placed].min() for each in (x, y)]
        spans = [np.ptp(each[placed]) for each in (x, y)]
        count = min(_MOST_CELLS, placed.sum() / _POINTS_A_CELL)
        side = max(math.sqrt(spans[0] * spans[1] / count), max(spans) / min(count, 1000)) or 1.0
        counts = [max(2, int(span / side) + 1) for span in spans]
        column, row = (
            np.where(placed, (each - low) / side, 0).astype(int)
            for each, low in zip((x, y), lows, strict=True)
        )
        across, up = (low + side * (np.arange(n) + 0.5) for low, n in zip(lows, counts, strict=True))
        return across, up, np.where(placed, row * counts[0] + column, -1)

    def _gathered(
        self, point: dict[str, int], cells: np.ndarray, count: int
    ) -> tuple[Values, np.ndarray, dict[int, str]]:
        """Each cell's worst value and its reason. One point without an answer leaves its cell without one."""
        values, reasons = np.full(count + 1, np.nan), np.zeros(count + 1, np.int16)
        worse = np.fmin if self.result.quantity(self.name).worst == "low" else np.fmax
        legend: dict[int, str] = {}
        for start in range(0, len(cells), PIECE):
            places = np.arange(start, min(start + PIECE, len(cells)))
            picks = {dim: np.array([at]) for dim, at in point.items()} | {self.dim: places}
            taken = take(self.result, self.name, picks)
            worse.at(values, cells[places], taken.values.ravel())
            own = taken.reasons.ravel()
            # The model's own statuses have the lowest numbers, and are the ones to show.
            for reason in sorted(set(taken.legend) - {GAP}, reverse=True):
                marked = cells[places][own == reason]
                reasons[marked] = np.where(reasons[marked] == 0, reason, np.minimum(reasons[marked], reason))
                legend[reason] = taken.legend[reason]
        # A point that is safe beyond the end of a search does not hide its neighbours' limits.
        reasons[(reasons == NEVER_REACHED) & np.isfinite(values)] = 0
        values[(reasons != 0) & (reasons < INCOMPLETE)] = np.nan
        return values[:-1], reasons[:-1], legend
