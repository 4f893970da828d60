"""The job behind `over=`. A block is some cells of the result, and each part a piece of what they reduce."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.reduction.statistics import CODES, NOWHERE, Ints, Lanes, join
from sweep._analyses.reduction.statistics import combine as combine_lanes
from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, extent, shape_of, within
from sweep._engine.chunking import cut
from sweep._engine.evaluator import flags_dtype
from sweep._engine.job import TALLY, Arrays, Job
from sweep._engine.problem import Problem
from sweep._engine.schema import Schema
from sweep._values.conditions import Condition

_HELD = 2**23  # bytes of outputs computed at once, which stay in the processor's last cache
_LANES = 256  # for each cell, where there are too few cells to be the lanes themselves
_FEW_CELLS = 64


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

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        piece, shape = self.pieces[part], shape_of(region)
        by_rows = math.prod(shape) < _FEW_CELLS
        whole = {**region, **piece} if by_rows else {**piece, **region}
        sizes = {dim: extent(along) for dim, along in whole.items()}
        steps = cut(self.problem, sizes, _HELD // (8 * len(self.problem.outputs) or 8), list(region)).steps
        size = math.prod(steps.values())
        buffers: Arrays = {name: np.empty(size) for name in self.problem.outputs}
        buffers |= {
            "status": np.zeros(size, np.uint8),
            "flags": np.zeros(size, flags_dtype(self.problem.model)),
        }

        result: Arrays = {}
        counts = tally.empty()
        for cells in Blocks({dim: sizes[dim] for dim in region}, steps):
            total: Arrays = {}
            for inner in Blocks({dim: sizes[dim] for dim in piece}, steps):
                found = self._summarise(within(whole, cells | inner), by_rows, buffers, counts)
                total = join(total, found) if total else found
            for key, values in total.items():
                if key not in result:
                    result[key] = np.empty(shape, values.dtype)
                result[key][tuple(cells.values())] = values.reshape(shape_of(cells))
        return result | {TALLY: counts}

    def _summarise(self, region: Region, by_rows: bool, buffers: Arrays, counts: tally.Tally) -> Arrays:
        """A summary for each cell of `region`, flat. Its points are added to `counts`."""
        shape = shape_of(region)
        size = math.prod(shape)
        out = {name: buffer[:size].reshape(shape) for name, buffer in buffers.items()}
        arrays = self.problem.evaluator.evaluate(self.problem.take(region), shape, out)
        counts += arrays[TALLY]
        failed = arrays[TALLY][0] < size

        piece: Any = {dim: region[dim] for dim in self.pieces.sizes}
        length = math.prod(shape_of(piece))
        cells, width = size // length, min(length, _LANES)

        def place(turns: Ints) -> Ints:
            return self._places(piece, turns * width + np.arange(width) if by_rows else turns)

        lanes = Lanes(cells, width, place) if by_rows else Lanes(1, cells, place)
        found: Arrays = {}
        for name in self.outputs:
            found |= lanes.output(name, arrays[name], self.stats)
        found["failures"], found["first_failure"] = lanes.marked(arrays["status"] if failed else None)
        if self.condition:
            found["holds"] = lanes.marked(self.condition.holds(arrays))[0]
        found = combine_lanes(found, 1) if by_rows else {key: values[0] for key, values in found.items()}
        flags = arrays["flags"].reshape(cells, length) if by_rows else arrays["flags"].reshape(length, cells)
        found["flags"] = np.bitwise_or.reduce(flags, int(by_rows))
        if failed:
            arrays["status"].fill(0)
        return found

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
