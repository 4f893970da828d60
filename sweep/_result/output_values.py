"""An output's values at chosen points, with the reason wherever one is missing or incomplete."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._result.axes import Axis, Indices
from sweep._result.no_answer import (
    CAUTIONED,
    INCOMPLETE,
    INFINITE,
    NEVER_REACHED,
    PAST_AT_START,
    UNDEFINED,
    Reading,
    is_failure,
)
from sweep._result.result import Result
from sweep._result.scanning import Point, around, blocks, gather
from sweep._wording import spaced


@dataclass(frozen=True)
class Taken:
    """`values` in the unit shown. `reasons` is 0 at a sound value, and elsewhere a key of `legend`."""

    values: NDArray[np.floating]
    reasons: NDArray[np.int16]
    legend: Mapping[int, str]

    def __getitem__(self, index: tuple[int | None, ...]) -> Taken:
        return Taken(self.values[index], self.reasons[index], self.legend)


def take(
    result: Result,
    name: str,
    picks: Mapping[str, Indices],
    cautions: Sequence[str] = (),
    drawn: Sequence[Axis] = (),
) -> Taken:
    """The variable `name` at every combination of `picks`. Points with one of `cautions` are told apart.

    Along the `drawn` axes a picked point also stands for those near it that are left out. If one of them has
    no answer, it has none.
    """
    reading = result.reader.read(name, picks)
    values, reasons = np.array(result.quantity(name).shown(reading.values)), reading.reasons.copy()
    thinned = {axis.dim: axis for axis in drawn if len(picks[axis.dim]) < axis.size}
    if thinned and result.reader.statuses and set(picks) == set(result.dims(name)):
        _mark_left_out(result, name, picks, thinned, reasons)
    legend = {UNDEFINED: "No value", INFINITE: "Infinite", **_outcomes(result)}
    legend[INCOMPLETE] = "Leaves out points without an answer"
    if result.quantity(name).kind == "share":
        legend[INCOMPLETE] = "At least this: some cases have no answer"
    if cautions and "flags" in result and set(result.dims("flags")) <= set(result.dims(name)):
        flags = gather(result["flags"], picks).astype(np.int64)
        for place, code in enumerate(code for code in result.codes("flags") if code.name in cautions):
            reasons[(reasons == 0) & (flags & code.value > 0)] = CAUTIONED + place
            legend[CAUTIONED + place] = f"Caution: {spaced(code.name)}"
    values[(reasons != 0) & (reasons < INCOMPLETE)] = np.nan
    found = [reason for reason in np.unique(reasons).tolist() if reason]
    return Taken(values, reasons, {r: legend.get(r) or f"No answer: {result.reader.word(r)}" for r in found})


def _mark_left_out(
    result: Result,
    name: str,
    picks: Mapping[str, Indices],
    thinned: Mapping[str, Axis],
    reasons: NDArray[np.int16],
) -> None:
    def stand_ins(dim: str, part: slice) -> Indices:
        """For each index in `part`, the place in `picks` that stands for it, or -1."""
        own = np.arange(part.start, part.stop)
        if dim not in thinned:
            order = np.argsort(picks[dim])
            places = order[np.searchsorted(picks[dim], own, sorter=order).clip(max=len(order) - 1)]
            return np.where(picks[dim][places] == own, places, -1)
        axis = thinned[dim]
        kept, along = (axis.values[picks[dim]], axis.values[own]) if axis.ordered else (picks[dim], own)
        return np.where(np.isfinite(along), np.searchsorted((kept[1:] + kept[:-1]) / 2, along), -1)

    for block in blocks(result[name]):
        places = [stand_ins(dim, block[dim]) for dim in picks]
        used = [np.flatnonzero(each >= 0) for each in places]
        if all(map(len, used)):
            found = result.reader.read(name, {dim: block[dim] for dim in picks}).reasons[np.ix_(*used)]
            failed = np.nonzero(is_failure(found))
            targets = (each[kept[at]] for each, kept, at in zip(places, used, failed, strict=True))
            reasons[tuple(targets)] = found[failed]


def at_points(result: Result, name: str, points: Sequence[Point]) -> Reading:
    """The reading of a numeric variable at each of `points`."""
    each = [result.reader.read(name, around(point)) for point in points]
    parts = ("values", "reasons", "low", "high")
    return Reading(*(np.concatenate([np.ravel(getattr(one, part)) for one in each]) for part in parts))


def words_in(result: Result, name: str, reading: Reading, digits: int = 4) -> dict[int, str]:
    """By flat index, the text for each value that is not a plain number: "aground", "at most 2.78"."""
    quantity, reasons = result.quantity(name), reading.reasons.ravel()
    words = {reason: result.reader.word(reason) for reason in np.unique(reasons).tolist()}
    lacking = np.flatnonzero(
        (reasons != 0) & (reasons != UNDEFINED) & (reasons != INFINITE) & (reasons < INCOMPLETE)
    )
    found = {at: words[reasons[at]] for at in lacking.tolist()}
    # The cases that are left out count as the worst, so the value is no better than it is without them.
    lowest = reading.values if quantity.worst == "high" else reading.low
    highest = reading.values if quantity.worst == "low" else reading.high
    ends = [np.broadcast_to(each, reading.reasons.shape).ravel() for each in (lowest, highest)]
    for at in np.flatnonzero(reasons == INCOMPLETE).tolist():
        low, high = (quantity.cell(each[at], digits) if np.isfinite(each[at]) else "" for each in ends)
        if low and high:
            found[at] = f"{low} to {high}"
        elif low or high:
            found[at] = f"at least {low}" if low else f"at most {high}"
    return found


def _outcomes(result: Result) -> dict[int, str]:
    if not (result.limit and result.between):
        return {NEVER_REACHED: "Limit never reached", PAST_AT_START: "Already past the limit at the start"}
    start, stop = map(result.quantity(result.limit).text, result.between)
    return {
        NEVER_REACHED: f"Limit not reached by {stop}",
        PAST_AT_START: f"Already past the limit at {start}",
    }


def safe_spans(x: NDArray[np.floating], line: Taken, level: float, worst: str) -> list[tuple[float, float]]:
    """The spans of rising `x` over which `line` is on the safe side of `level`.

    A crossing is interpolated between two sound values. Next to any other point, a span ends at its own last.
    """
    margin = np.where(line.reasons == 0, line.values - level, np.nan) * (1 if worst == "low" else -1)
    steps = np.diff(np.r_[0, margin >= 0, 0].astype(np.int8))

    def end(inside: int, outside: int) -> float:
        if not 0 <= outside < len(x) or np.isnan(margin[outside]):
            return float(x[inside])
        return float(
            x[inside] + (x[outside] - x[inside]) * margin[inside] / (margin[inside] - margin[outside])
        )

    firsts, lasts = np.flatnonzero(steps == 1), np.flatnonzero(steps == -1) - 1
    return [
        (end(first, first - 1), end(last, last + 1))
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    ]
