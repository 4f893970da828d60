"""Which points meet a condition, and those of them to which a box is fitted."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep._analyses.discovery.peeling import Marks
from sweep._analyses.pareto.piece import Piece as Ranges
from sweep._analyses.points import Keys, Piece, Points
from sweep._errors import InputError
from sweep._inputs.inverse_cdf import Floats
from sweep._model.declare import MISSING_INPUT
from sweep._result import conditions, leaning
from sweep._result.result import Result

_MOST_KEPT = 2**17  # points where the condition holds, and as many where it fails


@dataclass(frozen=True)
class Verdicts:
    """For one piece. Points that are neither `fitted` nor `tested` lack an input, and are left out."""

    holds: Marks
    undecided: Marks
    fitted: Marks
    tested: Marks


class Judge:
    """A point at which the condition cannot be decided meets it, unless the condition describes safety."""

    def __init__(self, result: Result, where: str, inputs: Any) -> None:
        known = conditions.comparable(result.data, str(where))
        self.condition = conditions.on_result(where, result.data, list(known.values()))
        self._named = {name: known[name] for name in self.condition.names}
        self.undecided_meets = leaning.with_stored_outputs(self.condition, result) is not False
        spanned = list(self._named)
        if "status" in result and not set(spanned) & set(result.data.data_vars):
            spanned.append("status")
        if not spanned:
            raise InputError(f"The condition {where!r:.200} names nothing that varies in the result.")
        self.points = Points(result, spanned, inputs)

    def verdicts(self, piece: Piece) -> Verdicts:
        always, ever, unknown = np.ones((), bool), np.zeros((), bool), np.zeros((), bool)
        for corner in Ranges(self.points.result, piece.region, self._named).corners(self.condition):
            holds = self.condition.holds(corner)
            always, ever, unknown = always & holds, ever | holds, unknown | self.condition.undecided(corner)
        undecided = piece.flat(unknown | (ever & ~always), bool)
        used = ~(undecided & (piece.status == MISSING_INPUT.value))
        holds = piece.flat(always, bool) | (undecided & self.undecided_meets)
        held_back = piece.draw_keys % 3 == 0
        return Verdicts(holds & used, undecided & used, used & ~held_back, used & held_back)


class _Kept:
    """The points with the least keys. Their number is halved whenever it is too large."""

    def __init__(self, inputs: int) -> None:
        self.keys: Keys = np.empty(0, np.uint64)
        self.values: Floats = np.empty((inputs, 0))
        self._bound = 2**64 - 1

    def wanted(self, keys: Keys, marks: Marks) -> Any:
        """Which of the marked points to keep."""
        rows = np.flatnonzero(marks & (keys <= self._bound))
        while len(rows) + len(self.keys) > _MOST_KEPT:
            self._bound //= 2
            rows, staying = rows[keys[rows] <= self._bound], self.keys <= self._bound
            self.keys, self.values = self.keys[staying], self.values[:, staying]
        return rows

    def add(self, keys: Keys, values: Floats) -> None:
        self.keys, self.values = np.append(self.keys, keys), np.hstack([self.values, values])


class Cases:
    """What one pass over the points gathers. However rarely the condition holds, those points are kept."""

    def __init__(self, judge: Judge) -> None:
        points = judge.points
        count = len(points.inputs)
        self.kept = _Kept(count), _Kept(count)  # where it fails, and where it holds
        self.least, self.greatest = np.full(count, np.nan), np.full(count, np.nan)
        self.used = self.met = 0
        statuses, fitted = Counter[int](), np.zeros(2)
        for piece in points:
            found = judge.verdicts(piece)
            classes = found.fitted & ~found.holds, found.fitted & found.holds
            rows = [kept.wanted(piece.keys, marks) for kept, marks in zip(self.kept, classes, strict=True)]
            taken = [np.empty((count, len(each))) for each in rows]
            for i, each in enumerate(points.inputs):
                values = piece.values(each.name, each.words)
                taken[0][i], taken[1][i] = values[rows[0]], values[rows[1]]
                self.least[i] = np.fmin(self.least[i], np.fmin.reduce(values))
                self.greatest[i] = np.fmax(self.greatest[i], np.fmax.reduce(values))
            for kept, own, values in zip(self.kept, rows, taken, strict=True):
                kept.add(piece.keys[own], values)
            fitted += [np.count_nonzero(marks) for marks in classes]
            self.used += int(np.count_nonzero(found.fitted | found.tested))
            self.met += int(np.count_nonzero(found.holds))
            statuses.update(dict(enumerate(np.bincount(piece.status[found.undecided]).tolist())))
        self.undecided = statuses.total()
        codes = points.result.codes("status")
        self.reasons = {
            code.name: statuses[code.value] for code in codes if code.value and statuses[code.value]
        }
        sizes = [len(kept.keys) for kept in self.kept]
        self.weights = fitted / np.maximum(sizes, 1)
        self.values = np.hstack([kept.values for kept in self.kept])
        self.holds = np.repeat([False, True], sizes)

    def examples(self, count: int, fewest: int) -> Any:
        """The places in `values` of some random points. A rare class still has `fewest` of them."""
        share = self.met / max(self.used, 1)
        failing, holding = (
            np.argsort(kept.keys)[: max(fewest, round(count * own))]
            for kept, own in zip(self.kept, (1 - share, share), strict=True)
        )
        return np.concatenate([failing, len(self.kept[0].keys) + holding])
