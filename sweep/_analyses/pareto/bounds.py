"""The design that a report names, what keeps it from being better, and the nearest miss."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.pareto.account import Account, Accountant
from sweep._analyses.pareto.gathering import gather
from sweep._analyses.pareto.piece import Piece
from sweep._analyses.pareto.question import DESIGN, Question
from sweep._result.axes import Axis
from sweep._result.result import Result
from sweep._result.scanning import Point, around, point_in

if TYPE_CHECKING:
    import xarray as xr


def choose(
    source: Result, designs: Result, places: NDArray[np.int64], question: Question, accountant: Accountant
) -> None:
    """Choose among the designs that tie for best, and find what keeps a better one from being feasible."""
    account, piece = accountant.account, Piece(designs, {DESIGN: slice(0, len(places))}, question.named)
    scores = np.stack([piece.score(name, sign) for name, sign in question.signs.items()], axis=-1)
    # The most to spare on the tightest condition wins, and then on the next tightest.
    rooms = np.sort(accountant.room(piece), axis=0)
    account.designs = len(places)
    account.chosen = int(np.lexsort([*-rooms[::-1], (scores != scores[0]).any(axis=1)])[0])
    point = dict(zip(question.blocks.sizes, places[account.chosen].tolist(), strict=True))
    accountant.judge(Piece(source, around(point), question.named))
    for dim, at in point.items():
        axis = Axis.along(source, dim)
        if axis.ordered and axis.size > 1 and at in axis.rising[[0, -1]]:
            account.edges.append(axis.name or dim)
    if (rival := _nearest(source, question, accountant, scores[0, 0])) is not None:
        piece = Piece(source, around(rival), question.named)
        accountant.judge_rival(piece, piece.score(*question.first))


def _nearest(
    source: Result, question: Question, accountant: Accountant, under: float | None = None
) -> Point | None:
    """The point with an answer that fails its conditions by least, of those that score `under` that."""
    best, point = (math.inf, math.inf), None
    for region in question.blocks if question.clauses and accountant.account.answered else ():
        piece = Piece(source, region, question.named)
        shortfall, score = accountant.shortfall(piece).ravel(), piece.score(*question.first).ravel()
        shortfall[shortfall == 0] = math.inf  # it is feasible, and lacks only a value for an objective
        if under is not None:
            shortfall[~(score < under)] = math.inf
        if (least := shortfall.min(initial=math.inf)) < math.inf:
            ties = np.flatnonzero(shortfall == least)
            at = int(ties[np.argsort(score[ties], kind="stable")[0]])
            if (least, score[at]) < best:
                best, point = (least, score[at]), point_in(region, at)
    return point


def find_nearest_miss(source: Result, question: Question, accountant: Accountant) -> None:
    if (point := _nearest(source, question, accountant)) is not None:
        accountant.judge(Piece(source, around(point), question.named))
        miss = gather(source.data, question.blocks, np.array([list(point.values())], np.int64))
        # As text, a value of any type comes back from JSON as it was, NaN and times too.
        accountant.account.miss = {
            str(name): _as_text(each.values[0]) for name, each in miss.variables.items()
        }


def _as_text(value: Any) -> str:
    return str(int(value) if isinstance(value, np.bool_ | np.timedelta64) else value)


def nearest_miss(front: xr.Dataset, account: Account) -> xr.Dataset:
    """The nearest miss of an empty front, in the form of a front of one design."""
    import xarray as xr

    def one(name: Any) -> xr.Variable:
        variable, text = front.variables[name], account.miss[name]
        dtype = str if variable.dtype.kind in "OUST" else variable.dtype
        return xr.Variable(
            DESIGN,
            np.array([int(text) if variable.dtype.kind in "bm" else text]).astype(dtype),
            variable.attrs,
        )

    outputs, coords = (
        {name: one(name) for name in names if name in account.miss}
        for names in (front.data_vars, front.coords)
    )
    return xr.Dataset(outputs, coords, front.attrs)
