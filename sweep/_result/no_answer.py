"""No answer is never the safe answer. This file decides what that means for each variable of a result.

A stored statistic leaves out the cases that have no answer, and those are usually the worst. So whatever a
person reads, and whatever is chosen for them, comes through `Reader.read`, which counts each such case at
the output's worse end. Where the model names no worse end, the reading is the range that the value may have.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._model import declare
from sweep._result import leaning, quantiles
from sweep._result.intervals import ESTIMATES
from sweep._result.scanning import Point, Scan, Where, around, blocks, extent, point_in, scan, spread
from sweep._wording import listed, spaced

if TYPE_CHECKING:
    from sweep._result.result import Result

Floats = NDArray[np.float64]
Reasons = NDArray[np.int16]

# Why a value is not a plain number: a status, or one of these. From INCOMPLETE on, it keeps its number.
UNDEFINED, INFINITE, NEVER_REACHED, PAST_AT_START, FAILED, INCOMPLETE, CAUTIONED = range(1000, 1007)
GAP = declare.MISSING_INPUT.value
_FIRST = 10


@dataclass(frozen=True)
class Reading:
    """`values` are in SI, and NaN where a word stands instead. `reasons` is 0 at a plain number.

    Whatever the cases without an answer would have given, the true value is from `low` to `high`.
    """

    values: Floats
    reasons: Reasons
    low: Floats
    high: Floats

    def __getitem__(self, index: Any) -> Reading:
        return Reading(
            *(each[index] for each in np.broadcast_arrays(self.values, self.reasons, self.low, self.high))
        )


@dataclass
class Unanswered:
    """How many points of a variable have no value for one reason, and the first few of them."""

    count: int
    first: list[Point]


def is_failure(reasons: Any) -> Any:
    """Whether a reason counts as unsafe. A gap in an input, such as the land in a survey, is told apart."""
    return (
        (reasons == PAST_AT_START)
        | (reasons == FAILED)
        | ((reasons > 0) & (reasons < UNDEFINED) & (reasons != GAP))
    )


class Reader:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._quantiles = quantiles.Bounds(result)
        self._failures: dict[str, dict[int, Unanswered]] = {}

    def alters(self, name: str) -> bool:
        """Whether the variable may read otherwise than it is stored."""
        result = self.result
        if self._is_share(name) or name == result.limit:
            return True
        return "failures" in result and result.statistic(result.extreme_at(name) or name)[1] not in (
            "",
            "count",
        )

    def _is_share(self, name: str) -> bool:
        result = self.result
        return name in result.made_by.shares and name in result.data.data_vars and "failures" in result

    def read(self, name: str, where: Where) -> Reading:
        """A numeric variable at `where`, with an axis for each of its keys."""
        result = self.result
        values = spread(result[name], where).astype(np.float64, copy=False)
        reasons = np.zeros(values.shape, np.int16)
        if not (finite := np.isfinite(values)).all():
            status = self._beside(name, "status", where)
            missing = np.where(status > 0, status, np.int16(UNDEFINED))
            reasons = np.where(finite, 0, np.where(np.isnan(values), missing, INFINITE)).astype(np.int16)
        stored = Reading(values, reasons, values, values)
        if "outcome" in result.made_by.bookkeeping and name in result.data.data_vars:
            return self._of_search(name, where, stored)
        if not self.alters(name):
            return stored
        if extreme := result.extreme_at(name):  # the place of an extreme that leaves out the worst case
            why = (
                self.read(extreme, where).reasons
                if extreme in result
                else self._beside(name, "status", where)
            )
            values = np.where(is_failure(why.astype(np.int16)), np.nan, values)
            return Reading(values, np.where(np.isnan(values), UNDEFINED, 0).astype(np.int16), values, values)
        if self._is_share(name):
            return self._of_share(name, where, stored)
        return self._of_statistic(name, where, stored)

    def scan(self, name: str, held: Point | None = None) -> Scan:
        """The values of a variable a block at a time: all of them, or those with some axes `held`."""
        variable = self.result[name].isel(held or {}, missing_dims="ignore")
        if not self.alters(name):
            return scan(variable)
        rest = around({dim: at for dim, at in (held or {}).items() if dim in self.result.dims(name)})
        return ((block, self.read(name, {**block, **rest}).values) for block in blocks(variable))

    def failures(self, name: str) -> dict[int, Unanswered]:
        """The points at which a variable has no value and counts as unsafe, by their reason."""
        result = self.result
        if name in self._failures or result.extent(name).count == result[name].size:
            return self._failures.get(name, {})
        found: dict[int, Unanswered] = {}
        for block in blocks(result[name]):
            reasons = self.read(name, block).reasons.ravel()
            for reason in filter(is_failure, np.flatnonzero(np.bincount(reasons)).tolist()):
                places, each = np.flatnonzero(reasons == reason), found.setdefault(reason, Unanswered(0, []))
                each.count += len(places)
                each.first = sorted(
                    [*each.first, *(point_in(block, at) for at in places[:_FIRST])],
                    key=lambda point: [*point.values()],
                )[:_FIRST]
        return self._failures.setdefault(name, dict(sorted(found.items())))

    def failed(self, name: str) -> int:
        return sum(each.count for each in self.failures(name).values())

    def _beside(self, name: str, other: str, where: Where) -> NDArray[Any]:
        """The variable `other` at the points of `name`, or 0 if the result does not hold it there."""
        result = self.result
        fits = other in result and set(result.dims(other)) <= set(result.dims(name))
        return spread(result[other], where) if fits else np.zeros((), np.int16)

    def _of_search(self, name: str, where: Where, stored: Reading) -> Reading:
        """A limit that was not found lies beyond one end of the search. So do the outputs there."""
        result, reasons = self.result, stored.reasons
        codes = {code.name: code.value for code in result.codes("outcome")}
        outcome, cause = self._beside(name, "outcome", where), self._beside(name, "cause", where)
        absent = np.isnan(stored.values)
        never = absent & ((outcome == codes.get("never_reached")) | (reasons == declare.NEVER_REACHED.value))
        past = absent & ((outcome == codes.get("past_at_start")) | (reasons == declare.PAST_AT_START.value))
        reasons = np.select(
            [never, past & (cause > 0), past], [NEVER_REACHED, cause.astype(np.int16), PAST_AT_START], reasons
        )
        low = high = stored.values
        if name == result.limit and result.between:
            start, stop = result.between
            beyond = (stop, math.inf) if start <= stop else (-math.inf, stop)
            low, high = (np.where(never, end, stored.values) for end in beyond)
        return Reading(stored.values, reasons.astype(np.int16), low, high)

    def _of_share(self, name: str, where: Where, stored: Reading) -> Reading:
        """A case without an answer meets a condition that names a danger, and fails one that names safety."""
        failures = self._beside(name, "failures", where)
        total = failures + self._beside(name, "answers", where)
        if name in ESTIMATES:
            undecided = self._beside(name, "undecided", where)
            share = self._beside(name, "probability", where) if name != "probability" else stored.values
        else:
            undecided, share = (
                (0 * failures if leaning.always_decided(self.result) else failures),
                stored.values,
            )
        if not np.any(undecided) or not {"answers", "probability" if name in ESTIMATES else name} <= {
            *self.result.data
        }:
            return stored
        estimate = ESTIMATES.get(name, ESTIMATES["probability"])
        met = np.round(share * total)
        low, high = (
            np.where(undecided > 0, estimate(count, total), stored.values)
            for count in (met, np.minimum(met + undecided, total))
        )
        if self.meets_condition is not None:
            return Reading(high if self.meets_condition else low, stored.reasons, low, high)
        return Reading(stored.values, _marked(stored.reasons, low < high, INCOMPLETE), low, high)

    def _of_statistic(self, name: str, where: Where, stored: Reading) -> Reading:
        result = self.result
        failures, attrs = self._beside(name, "failures", where), result[name].attrs
        if not np.any(failures) or "otherwise" in attrs:  # such an output has a value without an answer too
            return stored
        output, statistic = result.statistic(name)
        missing = failures
        if f"{output}_count" in result and "answers" in result:  # an output may survive some statuses
            total = failures + self._beside(name, "answers", where)
            missing = np.minimum(failures, total - self._beside(name, f"{output}_count", where))
        if statistic == "quantile":
            low, high = self._quantiles.at(name, where, missing)
        else:
            low = np.where((missing > 0) & (statistic != "max"), -math.inf, stored.values)
            high = np.where((missing > 0) & (statistic != "min"), math.inf, stored.values)
        failed = (missing > 0) & (failures > self._gaps)
        status = self._beside(name, "status", where)
        why = np.where(is_failure(status.astype(np.int16)), status.astype(np.int16), FAILED)
        reasons = np.where(failed & np.isnan(stored.values), why, stored.reasons)
        if not (worst := result.quantity(name).worst):
            return Reading(stored.values, _marked(reasons, failed, INCOMPLETE), low, high)
        counted = low if worst == "low" else high
        lost = failed & np.isinf(counted)
        if statistic == "quantile" and not self._quantiles.exact(name):
            lost = failed & self._quantiles.among_failures(name, where, missing, worst)
            counted, reasons = stored.values, _marked(reasons, failed & ~lost, INCOMPLETE)
        values = np.where(lost, np.nan, np.where(failed, counted, stored.values))
        return Reading(values, _marked(reasons, lost, why), low, high)

    @cached_property
    def meets_condition(self) -> bool | None:
        """Whether a case without an answer counts as meeting the run's `where`. None is unknown."""
        return leaning.holds_at_worst(self.result)

    @cached_property
    def statuses(self) -> list[str]:
        """The statuses for which points of the run have no answer, in words."""
        sound = (declare.OK.name, declare.NEVER_REACHED.name)
        return [spaced(name) for name in self.result.tally.get("status", {}) if name not in sound]

    @cached_property
    def _gaps(self) -> float:
        """How many of the cases behind each point are known to lack only an input."""
        result, counts = self.result, self.result.tally.get("status", {})
        gaps, kept = counts.get(declare.MISSING_INPUT.name, 0), set(result.dims("failures"))
        if gaps and len(self.statuses) == 1:
            return math.inf
        if not (gaps and result.kind.reduces and "answers" in result):
            return 0
        # Every point has the same gaps, unless an input that differs between the points may have some.
        for name, record in result.inputs.items():
            if kept & set(record.get("dims", ())) and not (name in result and _is_whole(result, name)):
                return 0
        first, points = dict.fromkeys(kept, 0), result["failures"].size
        whole = (
            points * (result.at("answers", first) + result.at("failures", first)) == result.tally["points"]
        )
        return gaps / points if whole else 0

    def word(self, reason: int) -> str:
        """What stands in place of a number: "aground", "any speed"."""
        searched = spaced((self.result.limit or "value").removesuffix("_limit"))
        words = {code.value: spaced(code.name) for code in self.result.codes("status")} | {
            NEVER_REACHED: f"any {searched}",
            PAST_AT_START: f"no safe {searched}",
            FAILED: listed(self.statuses, "or") or "no answer",
            UNDEFINED: "no value",
        }
        return words.get(int(reason), "no answer")

    def remarks(self, name: str) -> list[str]:
        """How the cases without an answer were counted in a statistic or a share, if there are any."""
        result = self.result
        if not self.alters(name) or name == result.limit or not self.statuses:
            return []
        cases = f"Cases without an answer ({self.word(FAILED)})"
        if self._is_share(name):
            if self.meets_condition is None:
                return [f"{cases} may or may not meet the condition."]
            return [f"{cases} count as {'meeting' if self.meets_condition else 'not meeting'} the condition."]
        found = ["Cases with a gap in an input are left out, and may be worse."] if self._gaps else []
        if self._gaps < math.inf:
            found.append(
                f"{cases} {'count as the worst' if result.quantity(name).worst else 'are left out'}."
            )
        return found


def _marked(reasons: Any, chosen: Any, reason: Any) -> Reasons:
    return np.where(chosen & (reasons == 0), reason, reasons).astype(np.int16)


def _is_whole(result: Result, name: str) -> bool:
    return result[name].dtype.kind != "f" or extent(scan(result[name])).count == result[name].size
