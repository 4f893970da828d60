"""A job that takes what it can from a stored result with fewer values along its axes."""

from __future__ import annotations

import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._engine import tally
from sweep._engine.blocks import Blocks, Region, shape_of
from sweep._engine.job import TALLY, Arrays, Job
from sweep._storage.identity import Identity, comparable, differences, of_dataset
from sweep._storage.labels import coordinates, pieces

Indices = NDArray[np.intp]
Matches = dict[str, Indices]  # along each dimension, where each new position is stored, or -1

# Two `linspace` axes give one value with other last bits. Within this share of it, it is the same value.
_ROUNDING = 8 * np.finfo(float).eps


def match(job: Job, identity: Identity, stored: xr.Dataset) -> tuple[Matches, list[str]]:
    """Where the job's points are stored, and whatever stands in the way of reusing them all."""
    grid = tuple(job.blocks.sizes)
    before = of_dataset(stored)
    if obstacles := differences(before, identity, growing=grid):
        return {}, obstacles
    cells = math.prod(stored.sizes[dim] for dim in grid)
    if before["kind"] == "grid" and json.loads(stored.attrs["tally"])["points"] != cells:
        return {}, ["it is a selection from a larger result"]
    new, old = coordinates(job.schema), stored.coords.variables
    shared = [name for name in new if name in old and new[name].dims == old[name].dims]
    matches = {}
    for dim in grid:
        keys = [name for name in shared if new[name].dims == (dim,)]
        # Where inputs lie along it alone, they tell the points apart: rows may be renumbered or renamed.
        if not any(dim in r.get("dims", ()) and len(r["dims"]) > 1 for r in identity["inputs"].values()):
            keys = [name for name in keys if name in identity["inputs"]] or keys
        matches[dim] = _along([(old[k], new[k]) for k in keys], stored.sizes[dim], job.schema.sizes[dim])
        lost = np.setdiff1d(np.arange(stored.sizes[dim]), matches[dim])
        if lost.size:
            example = ", ".join(f"{key} = {old[key][lost[0]].values}" for key in keys[:3])
            obstacles.append(
                f"{dim}: {lost.size:,} of the {stored.sizes[dim]:,} stored values would be dropped"
                + (f", such as {example}" if example else "")
            )
    if not obstacles:
        for name, record in identity["inputs"].items():
            along = [dim for dim in record.get("dims", ()) if dim in grid]
            if name not in shared:  # A reduction keeps only its digest, which holds for one order alone.
                same = all(np.array_equal(matches[dim], np.arange(stored.sizes[dim])) for dim in along)
            else:
                same = not along or new[name].ndim == 1 or _agree(old[name], new[name], matches)
            if not same:
                obstacles.append(f"{name}: has other values at the stored points")
    return matches, obstacles


def _snapped(new: NDArray[Any], old: NDArray[Any]) -> NDArray[Any]:
    """`new`, with the nearest value to each of `old` made equal to it where only rounding parts them."""
    if new.dtype.kind != "f" or old.dtype.kind != "f":
        return new
    values, inverse = np.unique(new, return_inverse=True)
    missing = np.setdiff1d(old[np.isfinite(old)], values)
    free = np.flatnonzero(np.isfinite(values) & ~np.isin(values, old))
    if not (missing.size and free.size):
        return new
    candidates = values[free]
    right = np.minimum(np.searchsorted(candidates, missing), free.size - 1)
    left = np.maximum(right - 1, 0)
    nearest = np.where(abs(candidates[left] - missing) < abs(candidates[right] - missing), left, right)
    # An axis that crosses zero has there the rounding of its ends.
    ends = old[np.isfinite(old)]
    scale = abs(ends).max() if ends.min() < 0 < ends.max() else abs(missing)
    close = abs(candidates[nearest] - missing) <= np.minimum(_ROUNDING * scale, _gap(ends, missing) * 1e-6)
    values[free[nearest[close]]] = missing[close]
    return values[inverse]


def _gap(axis: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """How far each of `values`, which lie on `axis`, is from its nearest neighbour there."""
    ordered = np.unique(axis)
    gaps = np.concatenate([[np.inf], np.diff(ordered), [np.inf]])
    at = np.searchsorted(ordered, values)
    return np.minimum(gaps[at], gaps[at + 1])


def _along(keys: list[tuple[xr.Variable, xr.Variable]], stored: int, size: int) -> Indices:
    """Pair equal positions along one dimension, each stored one at most once and repeats in their order."""
    columns = [(comparable(old), comparable(new)) for old, new in keys]
    columns = [(old, _snapped(new, old)) for old, new in columns]

    def rows(side: int, count: int) -> Iterator[tuple[Any, ...]]:
        cells = [[None if v != v else v for v in column[side].tolist()] for column in columns]
        return zip(*cells, strict=True) if cells else itertools.repeat((), count)

    places = defaultdict(list)
    for place, row in reversed(list(enumerate(rows(0, stored)))):
        places[row].append(place)
    return np.array([places[row].pop() if places.get(row) else -1 for row in rows(1, size)], np.intp)


def _compact(indices: Indices) -> slice | Indices:
    """A slice where one will do, since files and NumPy take it far faster."""
    if np.all(np.diff(indices) == 1):
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def _agree(old: xr.Variable, new: xr.Variable, matches: Matches) -> bool:
    dims = [str(dim) for dim in old.dims if dim in matches]
    kept = {dim: np.flatnonzero(matches[dim] >= 0) for dim in dims}
    sizes = {dim: len(places) for dim, places in kept.items()}
    for region in Blocks(sizes, pieces(sizes, {})):
        here = {dim: kept[dim][region[dim]] for dim in dims}
        before = comparable(old.isel({dim: _compact(matches[dim][here[dim]]) for dim in dims}))
        after = comparable(new.isel({dim: _compact(here[dim]) for dim in dims}))
        if not np.array_equal(before, after, equal_nan=before.dtype.kind == after.dtype.kind == "f"):
            return False
    return True


def _outer(places: dict[str, Indices]) -> tuple[Any, ...]:
    """An index for the grid of `places`."""
    compact = [_compact(indices) for indices in places.values()]
    if sum(isinstance(part, np.ndarray) for part in compact) <= 1:
        return tuple(compact)
    return np.ix_(*places.values())


class Extension(Job):
    """Computes the cells that `stored` lacks. Its tally counts only those; `finish` needs the stored file."""

    def __init__(self, job: Job, stored: xr.Dataset, matches: Matches) -> None:
        self._job, self._stored, self._matches = job, stored, matches
        self.problem, self.schema, self.blocks = job.problem, job.schema, job.blocks
        self.points, self.parts, self.parting = job.points, job.parts, job.parting

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_stored": None}

    def _positions(self, region: Region) -> dict[str, Indices]:
        return {
            dim: np.arange(part.start, part.stop) if isinstance(part, slice) else part
            for dim, part in region.items()
        }

    def _boxes(self, region: Region) -> Iterator[tuple[str, dict[str, Indices], Region]]:
        """The missing cells as boxes that do not overlap: each one's name, place in the region, and region.

        Box k is new along dimension k, stored along those before it, and whole along those after it.
        """
        positions = self._positions(region)
        places = {dim: np.arange(len(along)) for dim, along in positions.items()}
        for number, dim in enumerate(positions):
            stored = self._matches[dim][positions[dim]] >= 0
            if not stored.all():
                box = {**places, dim: np.flatnonzero(~stored)}
                yield f"{number}/", box, {d: _compact(positions[d][box[d]]) for d in box}
            if not stored.any():
                return
            places[dim] = np.flatnonzero(stored)

    def compute(self, region: Region, part: int, out: Arrays | None = None) -> Arrays:
        return {
            prefix + name: values
            for prefix, _, box in self._boxes(region)
            for name, values in self._job.compute(box, part).items()
        }

    def merge(self, earlier: Arrays, later: Arrays) -> Arrays:
        return {
            prefix + name: values
            for prefix in _prefixes(earlier)
            for name, values in self._job.merge(_under(prefix, earlier), _under(prefix, later)).items()
        }

    def settled(self, merged: Arrays) -> bool:
        return all(self._job.settled(_under(prefix, merged)) for prefix in _prefixes(merged))

    def finish(self, region: Region, merged: Arrays) -> Arrays:
        shape = shape_of(region)
        variables = self.schema.variables
        arrays = {
            name: np.empty(shape + self.schema.shape(name)[len(shape) :], variable.dtype)
            for name, variable in variables.items()
        }
        counts = tally.empty()
        for prefix, places, box in self._boxes(region):
            computed = self._job.finish(box, _under(prefix, merged))
            counts = counts + computed[TALLY]
            for name in variables:
                arrays[name][_outer(places)] = computed[name]
        sources = {dim: self._matches[dim][along] for dim, along in self._positions(region).items()}
        places = {dim: np.flatnonzero(source >= 0) for dim, source in sources.items()}
        if all(map(len, places.values())):
            selection = {dim: _compact(sources[dim][places[dim]]) for dim in places}
            for name, variable in variables.items():
                old = self._stored.variables[name].isel(selection).load()
                arrays[name][_outer(places)] = old.transpose(*variable.dims).values
        return {**arrays, TALLY: counts}


def _prefixes(arrays: Arrays) -> list[str]:
    return list(dict.fromkeys(key[: key.index("/") + 1] for key in arrays))


def _under(prefix: str, arrays: Arrays) -> Arrays:
    return {key.removeprefix(prefix): values for key, values in arrays.items() if key.startswith(prefix)}
