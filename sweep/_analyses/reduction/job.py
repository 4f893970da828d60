"""The job behind `over=`. A block is some cells of the result, and each part a piece of what they reduce."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.reduction.folds import CODES, NOWHERE
from sweep._analyses.reduction.statistics import Ints, Totals, join
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, extent, shape_of, within
from sweep._engine.chunking import cut
from sweep._engine.evaluator import Evaluator, flags_dtype
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._values.conditions import Condition

_HELD = 2**23  # bytes of outputs that are stored at once, which stay in the processor's last cache
_FOLDED = 4  # times as much where they are folded instead, and so seldom stored
_MOST_POINTS = 2**21  # in a chunk, which bounds the tables of its earlier stages
# A row of a tile runs along the reduced dimensions, unless those are short and there are cells enough.
_FEW_CELLS, _LONG_ROW = 64, 512


@dataclass(frozen=True)
class Locator:
    """What says where an extreme lies along one reduced dimension. Without `values`, the index does."""

    dim: str
    values: NDArray[np.float64] | None


@dataclass(eq=False)
class ReductionJob(Job):
    problem: Problem  # its outputs include those that the condition needs
    schema: Schema
    blocks: Blocks
    pieces: Blocks  # of the reduced dimensions
    outputs: Sequence[str]
    stats: Sequence[str]
    condition: Condition | None
    locators: Mapping[str, Locator]

    def __post_init__(self) -> None:
        self.points = math.prod(self.problem.sizes.values())
        self.parts, self.parting = len(self.pieces), repr(self.pieces.steps)
        self._steps: dict[object, Mapping[str, int]] = {}  # of the chunks, by the sizes of a task

    @property
    def _can_fold(self) -> bool:
        """Whether the last stage can end in the statistics. A condition is tested on stored values."""
        return self.condition is None and isinstance(self.problem.evaluator, Evaluator)

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        piece, shape = self.pieces[part], shape_of(region)
        by_rows = math.prod(shape) < _FEW_CELLS or math.prod(shape_of(piece)) >= _LONG_ROW
        whole = {**region, **piece} if by_rows else {**piece, **region}
        sizes = {dim: extent(along) for dim, along in whole.items()}
        if (form := tuple(sizes.items())) not in self._steps:
            held = _HELD * _FOLDED if self._can_fold else _HELD
            points = min(held // (8 * len(self.problem.outputs) or 8), _MOST_POINTS)
            self._steps[form] = cut(self.problem, sizes, points, list(region)).steps
        steps = self._steps[form]

        result: Arrays = {}
        counts = tally.empty()
        for cells in Blocks({dim: sizes[dim] for dim in region}, steps):
            total: Arrays = {}
            for inner in Blocks({dim: sizes[dim] for dim in piece}, steps):
                found = self._summarise(within(whole, cells | inner), by_rows, counts)
                total = join(total, found) if total else found
            for key, values in total.items():
                if key not in result:
                    result[key] = np.empty(shape, values.dtype)
                result[key][tuple(cells.values())] = values.reshape(shape_of(cells))
        return result | {TALLY: counts}

    def _summarise(self, region: Region, by_rows: bool, counts: tally.Tally) -> Arrays:
        """A summary for each cell of `region`, flat. Its points are added to `counts`."""
        evaluator, shape, values = self.problem.evaluator, shape_of(region), self.problem.take(region)
        piece: Any = {dim: region[dim] for dim in self.pieces.sizes}
        cells, flags = math.prod(shape) // math.prod(shape_of(piece)), flags_dtype(self.problem.model)
        totals, found = Totals(cells, by_rows, self.outputs, self.stats, flags), None
        if self._can_fold:
            assert isinstance(evaluator, Evaluator)
            reduced = sum(1 << axis for axis, dim in enumerate(region) if dim in piece)
            found = evaluator.fold(values, shape, reduced, totals.folds)
        if found is None:
            totals, arrays = (
                Totals(cells, by_rows, self.outputs, self.stats, flags),
                evaluator.evaluate(values, shape),
            )
            totals.fold_arrays(arrays, self.condition.holds(arrays) if self.condition else None)
            found = arrays[TALLY]
        counts += found
        return totals.summary(functools.partial(self._places, piece))

    def _places(self, piece: Mapping[str, slice], local: Ints) -> Ints:
        """From flat indices in `piece` to flat indices in all of the reduced dimensions."""
        shape = shape_of(piece)
        if local.size > math.prod(shape):
            return self._places(piece, np.arange(math.prod(shape)))[local]
        index = [
            at + along.start for at, along in zip(np.unravel_index(local, shape), piece.values(), strict=True)
        ]
        return np.asarray(np.ravel_multi_index(index, tuple(self.pieces.sizes.values())))

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        return join(earlier, later)

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        points, failures = math.prod(self.pieces.sizes.values()), merged["failures"]
        result = {
            "answers": points - failures,
            "failures": failures,
            "status": (merged["first_failure"] % CODES).astype(np.uint8),
            "flags": merged["flags"],
            TALLY: merged[TALLY],
        }
        if self.condition:
            result["share"] = merged["holds"] / points
        for name in self.outputs:
            for stat in self.stats:
                result |= self._statistic(merged, name, stat)
        return {name: np.asarray(values) for name, values in result.items()}

    def _statistic(self, merged: Arrays, name: str, stat: str) -> Arrays:
        if stat in ("mean", "std"):
            with np.errstate(invalid="ignore"):
                ratio = (
                    merged[f"{name}.sum" if stat == "mean" else f"{name}.squares"] / merged[f"{name}.count"]
                )
                return {f"{name}_{stat}": ratio if stat == "mean" else np.sqrt(ratio)}
        found = {f"{name}_{stat}": merged[f"{name}.{stat}"]}
        if stat != "count":
            exists, sizes = ~np.isnan(merged[f"{name}.{stat}"]), self.pieces.sizes
            flat = merged[f"{name}.{stat}_at"] % NOWHERE
            index = dict(zip(sizes, np.unravel_index(flat, tuple(sizes.values())), strict=True))
            for label, locator in self.locators.items():
                at = index[locator.dim]
                values = at if locator.values is None else locator.values[at]
                found[f"{name}_{stat}_{label}"] = np.where(exists, values, np.nan)
        return found
