"""Which points of a chunk need a call. A call may take minutes, so none is made in vain or twice."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep._engine.interpreter.calling import Outcome
from sweep._engine.interpreter.notes import Fault
from sweep._engine.interpreter.returned import Floats


@dataclass(frozen=True)
class Tried:
    """A call that was made before the run, to time the function."""

    results: tuple[str, ...]  # which name the step
    arguments: tuple[float, ...]
    outcome: Outcome


class Selection:
    """The points of `shape`, less those that are `skipped` or `tried`, and with `once` less any repeats.

    `rows` has each point's row among the `known` outcomes, followed by those of the `chosen` points. It is -1
    at a skipped point. Where every point is chosen, both are None.
    """

    def __init__(
        self,
        arguments: Sequence[Floats],
        shape: tuple[int, ...],
        skipped: NDArray[np.bool_] | None,
        tried: Sequence[Tried],
        once: bool,
    ) -> None:
        self.count = math.prod(shape)
        self.known: list[Outcome] = []
        self.rows: NDArray[np.intp] | None = None
        self.chosen: NDArray[np.intp] | None = None
        matches = [
            (each, where) for each in tried if (where := _match(arguments, each.arguments)) is not None
        ]
        if skipped is None and not (matches or once):
            return
        rows, open_ = np.full(shape, -1, np.intp), np.ones(shape, bool)
        open_ &= True if skipped is None else ~skipped
        for each, where in matches:
            rows[open_ & where] = len(self.known)
            open_ &= ~where
            self.known.append(each.outcome)
        self.chosen = places = np.flatnonzero(open_)
        own = np.arange(len(places))
        if once and arguments:
            table = np.stack([np.broadcast_to(each, shape).ravel()[places] for each in arguments], axis=1)
            _, first, own = np.unique(table.view(np.uint64), return_index=True, return_inverse=True, axis=0)
            self.chosen = places[first]
        self.rows, self.count = rows.reshape(-1), len(self.chosen)
        self.rows[places] = len(self.known) + own.reshape(-1)

    def faults(self, by_row: dict[int, Fault]) -> dict[int, Fault]:
        """The faults by point."""
        if self.rows is None or not by_row:
            return by_row
        points = np.flatnonzero(np.isin(self.rows, list(by_row)))
        return {
            point: by_row[row] for point, row in zip(points.tolist(), self.rows[points].tolist(), strict=True)
        }


def _match(arguments: Sequence[Floats], numbers: Sequence[float]) -> NDArray[np.bool_] | None:
    if len(arguments) != len(numbers):
        return None
    equal = [
        np.isnan(each) if math.isnan(x) else each == x for each, x in zip(arguments, numbers, strict=True)
    ]
    if not all(each.any() for each in equal):
        return None
    return np.asarray(functools.reduce(operator.and_, equal, True))
