"""Which points of a result its charts show, when there is no room for all."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep._present.charts.layout import LINES, Layout, stated
from sweep._present.charts.marks import Control, Scale, Values, edges, padded
from sweep._result.axes import Axis, Indices
from sweep._result.result import Result
from sweep._result.scanning import Point, ranked
from sweep._wording import clipped, listed, spaced

WORDS = 40  # the most that fit along one side
_SETTINGS = 41  # the most along one slider
_PACKED = 4  # values of a field that take the room of one on a line
_SHARP = 15_000  # points in a field that looks smooth


@dataclass(frozen=True)
class Room:
    """How many `points` a family may hold, in how many `charts`. With one chart, further axes are held."""

    points: int
    charts: int = 1

    def shared(self, ways: int) -> Room:
        return Room(max(1, self.points // ways), max(1, self.charts // ways))


@dataclass(frozen=True)
class Settings:
    """The values of the further axes for which there is a chart."""

    result: Result
    further: Sequence[Axis]
    held: Mapping[str, int]
    picks: dict[str, Indices]

    @classmethod
    def within(
        cls, result: Result, further: Sequence[Axis], held: Point, charts: int, worst: Point
    ) -> Settings:
        """At most `charts` settings, among them `held` and, if there is room for it, `worst`."""
        picks = {axis.dim: np.array([held[axis.dim]]) for axis in further}
        # Short axes first, so that the room which they do not need goes to the others.
        for done, axis in enumerate(sorted(further, key=lambda axis: axis.size)):
            count = min(int(charts ** (1 / (len(further) - done)) + 1e-9), _SETTINGS if axis.ordered else 200)
            keep = list(dict.fromkeys([held[axis.dim], worst.get(axis.dim, held[axis.dim])]))
            if count >= min(axis.size, 2 + len(keep)):
                picks[axis.dim] = axis.thinned(count, keep)
            elif charts > 1:
                picks[axis.dim] = np.union1d(
                    keep, keep if len(keep) > 1 else [0 if keep[0] else axis.size - 1]
                )
            charts = max(1, charts // len(picks[axis.dim]))
        return cls(result, further, held, picks)

    @cached_property
    def controls(self) -> list[Control]:
        return [
            Control(
                axis.quantity.title,
                [clipped(text, 80) for text in axis.texts(picks)],
                int(np.argmax(picks == self.held[axis.dim])),
                axis.ordered and len(picks) > 2,
            )
            for axis, picks in zip(self.further, self.picks.values(), strict=True)
        ]

    def thinned(self, room: Room) -> list[str]:
        """A note on the values that the controls leave out. A single chart has no controls."""
        return thinned_note(self.further, self.picks) if room.charts > 1 else []

    def point(self, setting: tuple[int, ...]) -> Point:
        return {dim: int(picks[at]) for (dim, picks), at in zip(self.picks.items(), setting, strict=True)}

    def stated(self, setting: tuple[int, ...]) -> list[str]:
        texts = [control.options[at] for control, at in zip(self.controls, setting, strict=True)]
        return stated(self.result, self.further, texts)


def thin(result: Result, layout: Layout, room: Room) -> tuple[Settings, dict[str, Indices], list[str]]:
    """The settings, the indices along every axis (further ones first), and a note of what was left out."""
    points, settings = (
        room.points,
        min(room.charts, math.prod(min(axis.size, 200) for axis in layout.further)),
    )
    if layout.x and layout.y:  # a sharp picture is worth more than a fine slider
        points *= _PACKED
        settings = min(settings, max(_SETTINGS, points // min(layout.x.size * layout.y.size, _SHARP)))
    each = max(64, points // (settings * len(layout.outputs)))
    counts = {}
    if layout.by:
        counts[layout.by.dim] = layout.by.size if layout.by.size <= LINES + 4 else LINES
    if layout.y and layout.x:
        counts[layout.y.dim] = min(layout.y.size, max(math.isqrt(each), each // layout.x.size), 1000)
    if layout.x:
        longest = 1000 if layout.y else 200_000 if room.charts == 1 else 4000
        counts[layout.x.dim] = min(max(8, each // math.prod(counts.values())), longest)
    complete = all(counts[axis.dim] >= axis.size for axis in layout.drawn)
    worst = {} if complete and room.charts == 1 else _worst(result, layout, whole=room.charts > 1)
    chosen = Settings.within(result, layout.further, dict(layout.held), settings, worst)
    picks = dict(chosen.picks)
    if layout.by and layout.by.ordered and counts[layout.by.dim] < layout.by.size:
        worst = {}  # lines at round values are easier to read
    for axis in layout.drawn:
        keep = [worst[axis.dim]] if axis.dim in worst else []
        picks[axis.dim] = axis.thinned(counts[axis.dim], keep, drawn=axis is not layout.by)
    axes = [*layout.drawn, *(layout.further if room.charts > 1 else ())]
    notes = thinned_note(axes, picks, bool(worst))
    if result.reader.statuses and any(len(picks[axis.dim]) < axis.size for axis in layout.sides):
        notes.append("A point is marked as without an answer if one near it is.")
    return chosen, picks, notes


def thinned_note(axes: Sequence[Axis], picks: Mapping[str, Indices], with_worst: bool = False) -> list[str]:
    parts = [
        f"{len(picks[axis.dim]):,} of {axis.size:,} values of {spaced(axis.dim)}"
        for axis in axes
        if len(picks[axis.dim]) < axis.size
    ]
    kept = ", keeping the worst case" if with_worst else ""
    return [f"Thinned to {listed(parts)}{kept}."] if parts else []


def _worst(result: Result, layout: Layout, whole: bool) -> Point:
    name = layout.outputs[0]
    if not (end := result.quantity(name).worst):
        return {}
    if whole:
        return next(iter(result.worst(name)), {})
    return next(iter(ranked(result.reader.scan(name, dict(layout.held)), end, 1)), {})


def placed(axis: Axis, picks: Indices, cells: bool = False) -> tuple[Values, Scale]:
    """Where the picked points of an axis stand along a chart's side, and that side's scale."""
    quantity = axis.quantity
    if axis.ordered:
        at, log = axis.values[picks], axis.logarithmic
        borders = at if len(at) > 1 and not cells else edges(at, log)
        span = float(borders[0]), float(borders[-1])
        return at, Scale(quantity.label, time=quantity.kind == "time", log=log, span=span)
    if axis.size <= WORDS:
        at = np.arange(len(picks), dtype=np.float64)
        return at, Scale(quantity.label, words=axis.cells(picks), span=(-0.5, len(picks) - 0.5))
    at = picks.astype(np.float64)
    return at, Scale(f"Position along {spaced(axis.dim)}", whole=True, span=padded(at))
