"""Reading a variable of any size, a bounded piece at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine.blocks import Blocks, shape_of

if TYPE_CHECKING:
    import xarray as xr

PIECE = 1 << 21  # points read at once

Point = dict[str, int]  # an index along each dimension
Where = Mapping[str, Any]  # a slice or an array of indices along each dimension
Scan = Iterable[tuple[Mapping[str, slice], NDArray[Any]]]  # blocks, each with its values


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


def spread(variable: xr.Variable, where: Where) -> NDArray[Any]:
    """The values at `where`, with one axis for each of its keys, in their order."""
    if not all(isinstance(part, slice) for part in where.values()):
        return gather(variable, {dim: np.r_[part] for dim, part in where.items()})
    dims, shape = list(sizes_of(variable)), [part.stop - part.start for part in where.values()]
    values = read(variable, where).transpose([dims.index(dim) for dim in where if dim in dims])
    own = [size if dim in dims else 1 for dim, size in zip(where, shape, strict=True)]
    return np.broadcast_to(values.reshape(own), shape)


def around(point: Mapping[str, int]) -> dict[str, slice]:
    return {dim: slice(at, at + 1) for dim, at in point.items()}


def point_in(block: Mapping[str, slice], place: int) -> Point:
    """The point at a flat index of a block."""
    inner = np.unravel_index(place, shape_of(block))
    return {dim: part.start + int(at) for (dim, part), at in zip(block.items(), inner, strict=True)}


def scan(variable: xr.Variable) -> Scan:
    return ((block, read(variable, block)) for block in blocks(variable))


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


def extent(scanned: Scan, threshold: float | None = None) -> Extent:
    found = Extent()
    for _, piece in scanned:
        values = piece.ravel()
        found.low = float(np.fmin(found.low, np.fmin.reduce(values)))
        found.high = float(np.fmax(found.high, np.fmax.reduce(values)))
        found.count += int(np.count_nonzero(values == values))
        if threshold is not None:
            found.below += int(np.count_nonzero(values < threshold))
            found.above += int(np.count_nonzero(values > threshold))
    return found


def ranked(scanned: Scan, end: str, count: int) -> list[Point]:
    """Where the `count` values nearest the "low" or "high" `end` lie, the most extreme first."""
    best: list[tuple[float, tuple[tuple[str, int], ...]]] = []
    for block, piece in scanned:
        values = piece.astype(np.float64, copy=False).ravel()
        values = values if end == "low" else -values
        places = np.flatnonzero(values < best[-1][0] if len(best) == count else values == values)
        if len(places) > count:
            last = np.partition(values[places], count - 1)[count - 1]
            places = np.concatenate([np.flatnonzero(values < last), np.flatnonzero(values == last)[:count]])
        best += [(float(values[place]), tuple(point_in(block, place).items())) for place in places.tolist()]
        best = sorted(best)[:count]
    return [dict(point) for _, point in best]
