"""Reading a variable of any size, a bounded piece at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks

if TYPE_CHECKING:
    import xarray as xr

PIECE = 1 << 21  # points read at once

Point = dict[str, int]  # an index along each dimension


def sizes_of(variable: xr.Variable) -> dict[str, int]:
    return {str(dim): size for dim, size in variable.sizes.items()}


def read(variable: xr.Variable, where: Mapping[str, Any]) -> NDArray[Any]:
    """The values at `where`, read in this thread even if a cluster is dask's default."""
    part = variable.isel(where, missing_dims="ignore")
    return np.asarray((part.compute(scheduler="synchronous") if part.chunks else part).values)


def blocks(variable: xr.Variable) -> Blocks:
    """Pieces made of whole stored chunks where those are small enough, so that none is read twice."""
    sizes = sizes_of(variable)
    stored = variable.encoding.get("preferred_chunks") or {}
    if variable.chunks:
        stored = {dim: max(chunks) for dim, chunks in zip(sizes, variable.chunks, strict=True)}
    steps = {dim: max(1, min(size, stored.get(dim, 1))) for dim, size in sizes.items()}
    if math.prod(steps.values()) > 8 * PIECE:
        steps = dict.fromkeys(sizes, 1)
    for dim in reversed(sizes):
        steps[dim] = max(1, min(sizes[dim], steps[dim] * max(1, PIECE // math.prod(steps.values()))))
    return Blocks(sizes, steps)


def pieces(variable: xr.Variable) -> Iterator[NDArray[Any]]:
    return (read(variable, block).ravel() for block in blocks(variable))


def gather(variable: xr.Variable, picks: Mapping[str, NDArray[np.intp]]) -> NDArray[Any]:
    """The values at every combination of `picks`, with one axis for each of them, in their order."""
    dims = list(sizes_of(variable))
    gathered = None
    for block in blocks(variable):
        inside = {d: np.flatnonzero((picks[d] >= block[d].start) & (picks[d] < block[d].stop)) for d in dims}
        if not all(len(places) for places in inside.values()):
            continue
        # File formats read one box far faster than scattered points.
        wanted = {dim: picks[dim][places] for dim, places in inside.items()}
        box = read(variable, {dim: slice(int(at.min()), int(at.max()) + 1) for dim, at in wanted.items()})
        if gathered is None:
            gathered = np.empty(
                [len(picks[d]) for d in dims], object if box.dtype.kind in "UST" else box.dtype
            )
        gathered[np.ix_(*inside.values())] = box[np.ix_(*(at - at.min() for at in wanted.values()))]
    assert gathered is not None
    ordered = gathered.transpose([dims.index(dim) for dim in picks if dim in dims])
    spread = ordered.reshape([len(at) if dim in dims else 1 for dim, at in picks.items()])
    return np.broadcast_to(spread, [len(at) for at in picks.values()])


@dataclass
class Extent:
    """What one pass over a variable finds. `low` and `high` are NaN if it has no values."""

    low: float = math.nan
    high: float = math.nan
    count: int = 0  # of values that are not NaN
    below: int = 0  # the threshold
    above: int = 0

    def past(self, worst: str | None) -> int:
        return self.below if worst == "low" else self.above


def extent(variable: xr.Variable, threshold: float | None = None) -> Extent:
    found = Extent()
    for values in pieces(variable):
        found.low = float(np.fmin(found.low, np.fmin.reduce(values)))
        found.high = float(np.fmax(found.high, np.fmax.reduce(values)))
        found.count += int(np.count_nonzero(values == values))
        if threshold is not None:
            found.below += int(np.count_nonzero(values < threshold))
            found.above += int(np.count_nonzero(values > threshold))
    return found


def first_places(variable: xr.Variable, value: int, count: int) -> list[Point]:
    """Up to `count` points at which the variable has `value`."""
    found: list[Point] = []
    for block in blocks(variable):
        piece = read(variable, block)
        for place in np.flatnonzero(piece == value)[: count - len(found)]:
            inner = zip(block.items(), np.unravel_index(place, piece.shape), strict=True)
            found.append({dim: part.start + int(at) for (dim, part), at in inner})
        if len(found) == count:
            break
    return found


def ranked(variable: xr.Variable, end: str, count: int) -> list[Point]:
    """Where the `count` values nearest the "low" or "high" `end` lie, the most extreme first."""
    best: list[tuple[float, tuple[int, ...]]] = []
    for block in blocks(variable):
        piece = read(variable, block).astype(np.float64, copy=False)
        values = piece.ravel() if end == "low" else -piece.ravel()
        places = np.flatnonzero(values < best[-1][0] if len(best) == count else values == values)
        if len(places) > count:
            last = np.partition(values[places], count - 1)[count - 1]
            places = np.concatenate([np.flatnonzero(values < last), np.flatnonzero(values == last)[:count]])
        for place in places:
            inner = np.unravel_index(place, piece.shape)
            index = tuple(int(at) + part.start for at, part in zip(inner, block.values(), strict=True))
            best.append((float(values[place]), index))
        best = sorted(best)[:count]
    return [dict(zip(sizes_of(variable), index, strict=True)) for _, index in best]
