"""An output's values at chosen points, with the reason wherever one is missing or incomplete."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._result.axes import Indices
from sweep._result.result import Result
from sweep._result.scanning import gather
from sweep._wording import spaced

# Reasons of our own, beyond any status. From INCOMPLETE on, a value keeps its number.
UNDEFINED, INFINITE, NEVER_REACHED, PAST_AT_START, INCOMPLETE, CAUTIONED = range(1000, 1006)


@dataclass(frozen=True)
class Taken:
    """`values` in the unit shown. `reasons` is 0 at a sound value, and elsewhere a key of `legend`."""

    values: NDArray[np.floating]
    reasons: NDArray[np.int16]
    legend: Mapping[int, str]

    def __getitem__(self, index: tuple[int | None, ...]) -> Taken:
        return Taken(self.values[index], self.reasons[index], self.legend)


def take(result: Result, name: str, picks: Mapping[str, Indices], cautions: Sequence[str] = ()) -> Taken:
    """The variable `name` at every combination of `picks`. Points with one of `cautions` are told apart."""

    def beside(other: str) -> NDArray[np.floating] | None:
        fits = other in result and set(result.dims(other)) <= set(result.dims(name))
        return gather(result[other], picks) if fits else None

    values = np.array(result.quantity(name).shown(gather(result[name], picks)))
    reasons = np.select([np.isnan(values), np.isinf(values)], [UNDEFINED, INFINITE], 0).astype(np.int16)
    legend = {code.value: f"No answer: {spaced(code.name)}" for code in result.codes("status")}
    legend |= {UNDEFINED: "No value", INFINITE: "Infinite"}
    if (status := beside("status")) is not None:
        reasons = np.where((reasons == UNDEFINED) & (status > 0), status, reasons).astype(np.int16)
    if "outcome" in result.made_by.bookkeeping and (outcome := beside("outcome")) is not None:
        codes = {code.name: code.value for code in result.codes("outcome")}
        for reason, word in ((NEVER_REACHED, "never_reached"), (PAST_AT_START, "past_at_start")):
            reasons[outcome == codes.get(word)] = reason
        legend |= _outcomes(result)
    summary = bool(result.statistic(name)[1]) and result.statistic(name)[1] != "count"
    # Gaps in an input, such as a survey's land, leave nothing out. Among other failures they cannot be told.
    only_gaps = set(result.tally.get("status", {})) == {"ok", "missing_input"}
    if summary and not only_gaps and (failures := beside("failures")) is not None:
        reasons[(reasons == 0) & (failures > 0)] = INCOMPLETE
        legend[INCOMPLETE] = "Leaves out points without an answer"
    if name == "probability" and (undecided := beside("undecided")) is not None:
        reasons[(reasons == 0) & (undecided > 0)] = INCOMPLETE
        legend[INCOMPLETE] = "At least this: some samples have no answer"
    if cautions and (flags := beside("flags")) is not None:
        for place, code in enumerate(code for code in result.codes("flags") if code.name in cautions):
            reasons[(reasons == 0) & (flags.astype(np.int64) & code.value > 0)] = CAUTIONED + place
            legend[CAUTIONED + place] = f"Caution: {spaced(code.name)}"
    values[(reasons != 0) & (reasons < INCOMPLETE)] = np.nan
    return Taken(values, reasons, {int(r): legend.get(r, "No answer") for r in np.unique(reasons) if r})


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
