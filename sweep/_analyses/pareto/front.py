"""The designs of a result that no other beats on every objective, found a piece at a time."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.pareto import bounds
from sweep._analyses.pareto.account import ATTRIBUTE, Accountant
from sweep._analyses.pareto.dominance import front
from sweep._analyses.pareto.gathering import gather
from sweep._analyses.pareto.piece import Piece
from sweep._analyses.pareto.question import ASKED, Question, asked_by
from sweep._errors import InputError
from sweep._inputs.inverse_cdf import Floats
from sweep._result import leaning
from sweep._result.result import Result

if TYPE_CHECKING:
    import xarray as xr

_log = logging.getLogger("sweep")


def pareto(
    result: xr.Dataset | str | os.PathLike[str],
    *,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    where: str | None = None,
) -> xr.Dataset:
    """The best feasible designs of a result: the points that no other beats in every objective.

    Only points that have an answer and meet ``where`` compete. A probability, a share or a quantile competes
    with its cases that have no answer counted against it. ``sweep.show`` of the designs says which condition
    bounds the best, or, if none is feasible, which condition fails and the nearest miss.

    Args:
        result: A result, or the path of a stored one. It is read in pieces, so it may be larger than memory.
        minimize: The outputs or varying inputs to keep low.
        maximize: Those to keep high. With no objective, the study's ``[pareto]`` table is used.
        where: The condition that a design must meet.

    Returns:
        The designs with their inputs and outputs, along the dimension ``design``. The best in the first
        objective comes first. Designs that tie are all kept.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "block_coefficient": 0.651, "depth": 13}
        >>> result = sweep.run("squat", ship | {"draft": [10, 11, 12], "speed": ["6 kn", "12 kn"]})
        >>> sweep.pareto(result, maximize=["draft", "speed"], where="clearance > 1.5 m").draft.values
        array([11., 10.])
    """
    import xarray as xr

    if isinstance(result, str | os.PathLike):
        from sweep._storage.opening import open_result

        with open_result(result) as opened:
            return pareto(opened, minimize=minimize, maximize=maximize, where=where)
    if not isinstance(result, xr.Dataset):
        raise InputError(f"pareto takes a result or its path, not a {type(result).__name__}.")
    given: dict[str, Any] = {"minimize": minimize, "maximize": maximize, "where": where}
    if not np.size(minimize) + np.size(maximize):
        given |= asked_by(result) | ({} if where is None else {"where": where})
    source, question = Result(result), Question.of(result, **given)
    accountant = Accountant(question.clauses, question.first[1])
    places, candidates = _search(source, question, accountant)
    attrs = {key: value for key, value in result.attrs.items() if key not in ("plot", ASKED)} | {
        "kind": "pareto",
        "source_kind": source.made_by.name,
        "source_arguments": json.dumps(source.made_with, ensure_ascii=False),
        "arguments": json.dumps(question.arguments, ensure_ascii=False),
        "candidates": candidates,
    }
    if any(name in source for name in source.made_by.shares) and source.reader.meets_condition is not None:
        attrs[leaning.RECORDED] = int(source.reader.meets_condition)
    designs = gather(result, question.blocks, places).assign_attrs(attrs)
    if candidates:
        bounds.choose(source, Result(designs), places, question, accountant)
    else:
        wanted = f" and meets '{given['where']}'" if given["where"] else ""
        _log.warning(f"No point has an answer{wanted}, so there are no designs.")
        bounds.find_nearest_miss(source, question, accountant)
    return designs.assign_attrs({ATTRIBUTE: accountant.account.as_json()})


def _search(result: Result, question: Question, accountant: Accountant) -> tuple[NDArray[np.int64], int]:
    """Each winner's index along every dimension, over (design, dimension), and the number that competed."""
    signs, blocks = question.signs, question.blocks
    scores: list[Floats] = [np.empty((0, len(signs)))]
    places = [np.empty((0, len(blocks.sizes)), np.int64)]
    candidates = unranked = beyond = 0

    def compete() -> None:
        every = np.concatenate(scores)
        rows = front(every)
        scores[:], places[:] = [every[rows]], [np.concatenate(places)[rows]]

    for region in blocks:
        piece = Piece(result, region, question.named)
        objectives = [piece.score(name, sign) for name, sign in signs.items()]
        sound = accountant.add(piece, objectives[0])
        values = np.stack([each[sound] for each in objectives], axis=-1)
        ranked = ~np.isnan(values).any(axis=1)
        flat, own = np.flatnonzero(sound)[ranked], values[ranked]
        never = int(np.count_nonzero(piece.never_reached[sound][~ranked]))
        candidates, beyond = candidates + len(flat), beyond + never
        unranked += len(values) - len(flat) - never
        rows = front(own)
        inner = np.unravel_index(flat[rows], sound.shape) if region else ()
        corner = np.array([part.start for part in region.values()], np.int64)
        scores.append(own[rows])
        places.append(np.array(inner, np.int64).reshape(len(region), len(rows)).T + corner)
        if sum(map(len, scores)) > 2 * len(scores[0]):
            compete()
    compete()
    if unranked:
        _log.warning(f"{unranked:,} points lack a value for an objective, and were left out.")
    if beyond:
        _log.warning(
            f"{beyond:,} points never reach the limit and were left out, though they may be the best. "
            "Search a wider range."
        )
    return places[0][np.lexsort([*places[0].T[::-1], *scores[0].T[::-1]])], candidates
