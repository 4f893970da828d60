"""Finding the spells of time in which a result is safe. A point without an answer is never safe."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from sweep._result.axes import Axis
from sweep._result.interest import by_concern, judged
from sweep._result.no_answer import GAP
from sweep._result.output_values import Taken, safe_spans, take
from sweep._result.result import Result
from sweep._result.scanning import PIECE, Point, gather

Span = tuple[float, float]  # days since 1970

_NO_DATA = ("no_tide",)  # statuses that, like a gap in an input, say nothing of the real water
_HOLE = 1.5  # usual steps: over a longer one nothing is known


@dataclass(frozen=True)
class Window:
    opens: float
    closes: float
    first: int  # the places of its ends among the rising times
    last: int
    cut_before: bool  # nothing is known just before it
    cut_after: bool
    by_speed: list[list[Span]]  # the part of it in which each of the rising speeds is safe


@dataclass(frozen=True)
class Search:
    """The windows along `time` by the variable `name`. A time is safe if any `speed` is safe then."""

    VERDICT: ClassVar[str] = "safe"  # an output of this name is 1 where all is well

    result: Result
    name: str
    time: Axis
    speed: Axis | None
    others: list[str]  # the dimensions of the cases, each of which has its own windows

    @classmethod
    def of(cls, result: Result) -> Search | None:
        if not (name := _deciding(result)):
            return None
        axes = [Axis.along(result, dim) for dim in result.dims(name)]
        time = next((axis for axis in axes if axis.quantity.kind == "time" and 1 < axis.size <= PIECE), None)
        if not (time and time.ordered):
            return None
        # Where the time is an input, the user picks it and the speed together.
        picked = time.name in result.inputs
        speed = next((axis for axis in axes if picked and axis.dim == "speed" and axis.ordered), None)
        return cls(result, name, time, speed, [axis.dim for axis in axes if axis not in (time, speed)])

    @property
    def exact(self) -> bool:
        """Whether a window ends at a time that was computed, and not at one between two."""
        return self.name == self.VERDICT or self.time.name in self.result.inputs

    @cached_property
    def limiting(self) -> str | None:
        """The output that names what limits each point, such as a route's section."""
        result = self.result
        names = (
            name for name in result.outputs if name.startswith("limiting_") and result.quantity(name).words
        )
        return next((name for name in names if result.dims(name) == result.dims(self.name)), None)

    @cached_property
    def _times(self) -> NDArray[np.float64]:
        return self.time.values[self.time.rising]

    @cached_property
    def step(self) -> float:
        """The usual step of the times, in days."""
        return float(np.quantile(np.diff(self._times), 0.25, method="lower")) if len(self._times) > 1 else 0.0

    def _picks(
        self, point: Point, places: NDArray[np.intp] | slice = slice(None)
    ) -> dict[str, NDArray[np.intp]]:
        picks = {dim: np.array([at]) for dim, at in point.items()}
        if self.speed:
            picks[self.speed.dim] = self.speed.rising
        return picks | {self.time.dim: self.time.rising[places]}

    def _taken(
        self, point: Point, places: NDArray[np.intp] | slice = slice(None)
    ) -> tuple[Taken, NDArray[np.bool_]]:
        """The deciding values by speed and time, and which of them are safe."""
        taken = take(self.result, self.name, self._picks(point, places))
        shape = (-1, taken.values.shape[-1])
        taken = replace(taken, values=taken.values.reshape(shape), reasons=taken.reasons.reshape(shape))
        level, worst = self._threshold
        return taken, (taken.reasons == 0) & (
            taken.values >= level if worst == "low" else taken.values <= level
        )

    @cached_property
    def _threshold(self) -> tuple[float, str]:
        quantity = self.result.quantity(self.name)
        return (1.0, "low") if self.name == self.VERDICT else (quantity.level or 0.0, quantity.worst or "low")

    def windows(self, point: Point, most: int) -> tuple[list[Window], int]:
        """The earliest windows of one case, and how many it has in all."""
        taken, safe = self._taken(point)
        times, joined = self._times, np.diff(self._times) <= _HOLE * self.step
        runs = _runs(np.asarray(safe.any(axis=0)), joined)
        unknown = self._unknown(point, taken)
        found = []
        for first, last in runs[:most]:
            before, after = first > 0 and joined[first - 1], last + 1 < len(times) and joined[last]
            span = times[first], times[last]
            if not self.exact:
                around = slice(first - int(before), last + 1 + int(after))
                line = replace(taken, values=taken.values[0, around], reasons=taken.reasons[0, around])
                (span,) = safe_spans(times[around], line, *self._threshold)
            by_speed = [
                [
                    (times[first + a], times[first + b])
                    for a, b in _runs(own[first : last + 1], joined[first:last])
                ]
                for own in safe
            ]
            cut = not before or unknown[first - 1], not after or unknown[last + 1]
            found.append(Window(*span, first, last, bool(cut[0]), bool(cut[1]), by_speed))
        return found, len(runs)

    def _unknown(self, point: Point, taken: Taken) -> NDArray[np.bool_]:
        """The times that are unsafe only in that the data have a gap or an end there."""
        lacking = taken.reasons == GAP
        if "status" in self.result and self.result.dims("status") == self.result.dims(self.name):
            codes = [code.value for code in self.result.codes("status") if code.name in _NO_DATA]
            lacking |= np.isin(gather(self.result["status"], self._picks(point)), codes).reshape(
                lacking.shape
            )
        return np.asarray(lacking.any(axis=0))

    def limits(self, point: Point, window: Window | None) -> list[str]:
        """What limits a window at its opening and at its closing; without one, what limits most often."""
        assert self.limiting
        quantity = self.result.quantity(self.limiting)
        if window is None:
            codes = gather(self.result[self.limiting], self._picks(point))
            return [
                quantity.cell(code) for code, _ in Counter(codes[np.isfinite(codes)].tolist()).most_common(1)
            ]
        ends = np.array([window.first, window.last])
        words = []
        for end in ends:
            place = np.array([end])
            codes = gather(self.result[self.limiting], self._picks(point, place)).ravel()
            words.append(quantity.cell(codes[self._taken(point, place)[1].argmax()]))
        return list(dict.fromkeys(words))


def _deciding(result: Result) -> str | None:
    """The verdict, or else the output whose threshold is passed most often."""
    name = judged(result)
    if not name or not result.quantity(name).worst:
        return None
    if Search.VERDICT in result.outputs and result.quantity(Search.VERDICT).worst == "low":
        return Search.VERDICT
    rivals = [each for each in by_concern(result) if result.dims(each) == result.dims(name)]
    rivals = [each for each in rivals if result.quantity(each).level is not None]
    if result.quantity(name).level is None:
        return None
    return max(rivals, key=lambda each: result.extent(each).past(result.quantity(each).worst))


def _runs(safe: NDArray[np.bool_], joined: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and the last place of each run of safe times. Only `joined` neighbours share one."""
    linked = safe[:-1] & safe[1:] & joined
    firsts = np.flatnonzero(safe & ~np.r_[False, linked])
    lasts = np.flatnonzero(safe & ~np.r_[linked, False])
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))
