"""Why the best design is no better, or why no design is feasible."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from sweep._analyses.pareto.piece import Marks, Piece
from sweep._result.no_answer import Floats
from sweep._values.conditions import Condition

ATTRIBUTE = "account"  # of a front; it holds an Account as JSON


@dataclass
class Demand:
    """One of the conditions that `and` joins."""

    text: str
    names: list[str]
    units: str
    met: int = 0  # by how many of the points that have an answer
    without: float | None = None  # the best first objective of the points that fail only this condition
    margin: float | None = None  # of the best design or the nearest miss; below 0 it fails
    holds: bool = True  # for that design
    stops_rival: bool = False
    rival_margin: float | None = None


@dataclass
class Account:
    points: int = 0
    answered: int = 0
    demands: list[Demand] = field(default_factory=list)
    best_tried: float | None = None  # the best first objective of all the points
    rival: float | None = None  # that of the better design which comes nearest to being feasible
    designs: int = 0
    chosen: int = 0  # of the designs that tie for best, the one with the most to spare
    edges: list[str] = field(default_factory=list)  # the axes at whose end the chosen design lies
    miss: dict[str, Any] = field(
        default_factory=dict
    )  # each variable at the nearest miss, if none is feasible

    def as_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @classmethod
    def of(cls, attrs: Mapping[Any, Any]) -> Account | None:
        try:
            fields = json.loads(attrs[ATTRIBUTE])
            return cls(**fields | {"demands": [Demand(**each) for each in fields["demands"]]})
        except (KeyError, TypeError, ValueError):  # a front of an earlier or a later release
            return None


class Accountant:
    """Keeps an account as the pieces of a result go by. `sign` makes less of the first objective better."""

    def __init__(self, clauses: Sequence[Condition], sign: float) -> None:
        self.clauses, self.sign = clauses, sign
        self.account = Account(demands=[Demand(each.text, list(each.names), each.units) for each in clauses])
        self._ranges = np.full((len(clauses), 2), np.nan)

    def add(self, piece: Piece, score: Floats) -> Marks:
        """Count the piece, whose first objective is `score`. Returns where its designs are feasible."""
        account, answered = self.account, piece.answered
        holds = [piece.meets(clause) for clause in self.clauses]
        failed = np.sum([~each for each in holds], axis=0)
        account.points += answered.size
        account.answered += int(np.count_nonzero(answered))
        account.best_tried = self._better(account.best_tried, score)
        for demand, clause, met, ends in zip(account.demands, self.clauses, holds, self._ranges, strict=True):
            demand.met += int(np.count_nonzero(met & answered))
            demand.without = self._better(demand.without, score[answered & ~met & (failed == 1)])
            margins = piece.margin(clause)[answered]
            margins = margins[np.isfinite(margins)]
            ends[:] = np.fmin.reduce(margins, initial=ends[0]), np.fmax.reduce(margins, initial=ends[1])
        return np.asarray(answered & (failed == 0))

    def _better(self, best: float | None, scores: Floats) -> float | None:
        least = np.fmin.reduce(np.ravel(scores), initial=np.nan if best is None else self.sign * best)
        return self.sign * float(least) if math.isfinite(least) else best

    def room(self, piece: Piece) -> Floats:
        """Each condition's margin as a share of its range over the sweep, along a first axis."""
        spans = np.nan_to_num(np.ptp(self._ranges, axis=1))
        margins = [
            piece.margin(clause) / (span or 1) for clause, span in zip(self.clauses, spans, strict=True)
        ]
        return np.reshape(margins, (len(margins), *piece.shape))

    def shortfall(self, piece: Piece) -> Floats:
        """How far each design is from feasible. A condition that cannot be decided is missed by far."""
        misses = [
            np.where(
                piece.meets(clause), 0, np.where(np.isfinite(room), 1e-9 + abs(room), len(self.clauses) + 1)
            )
            for clause, room in zip(self.clauses, self.room(piece), strict=True)
        ]
        return np.where(piece.answered, np.sum(misses, axis=0), np.inf)

    def judge(self, piece: Piece) -> None:
        """Record how the one design in `piece`, the best or the nearest miss, stands to each condition."""
        for demand, clause in zip(self.account.demands, self.clauses, strict=True):
            demand.margin, demand.holds = _finite(piece.margin(clause)), piece.meets(clause).item()

    def judge_rival(self, piece: Piece, score: Floats) -> None:
        self.account.rival = self.sign * score.item()
        for demand, clause in zip(self.account.demands, self.clauses, strict=True):
            demand.rival_margin, demand.stops_rival = (
                _finite(piece.margin(clause)),
                not piece.meets(clause).item(),
            )


def _finite(value: Floats) -> float | None:
    return value.item() if np.isfinite(value).all() else None
