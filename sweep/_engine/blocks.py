"""Rectangular pieces of a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# What is taken along each dimension: a slice with explicit ends, or rising indices.
Region = Mapping[str, slice | NDArray[np.intp]]


def extent(part: slice | NDArray[np.intp]) -> int:
    return part.stop - part.start if isinstance(part, slice) else len(part)


def shape_of(region: Region) -> tuple[int, ...]:
    return tuple(extent(part) for part in region.values())


def within(outer: Region, inner: Mapping[str, slice]) -> Region:
    """The piece of `outer` that `inner`, counted from its corner, picks."""
    return {
        dim: slice(part.start + inner[dim].start, part.start + inner[dim].stop)
        if isinstance(part, slice)
        else part[inner[dim]]
        for dim, part in outer.items()
    }


@dataclass(frozen=True)
class Blocks:
    """A grid of `sizes` cut into blocks of `steps`, smaller at the far edges, numbered in C order."""

    sizes: Mapping[str, int]
    steps: Mapping[str, int]

    @classmethod
    def of_about(cls, sizes: Mapping[str, int], points: int) -> Blocks:
        """Blocks of at most `points` points, each contiguous in C order."""
        steps = {}
        for dim in reversed(list(sizes)):
            steps[dim] = min(sizes[dim], points)
            points //= steps[dim]
        return cls(sizes, steps)

    def __len__(self) -> int:
        return math.prod(-(-size // self.steps[dim]) for dim, size in self.sizes.items())

    def __getitem__(self, index: int) -> dict[str, slice]:
        if not 0 <= index < len(self):
            raise IndexError(index)
        region = {}
        for dim in reversed(list(self.sizes)):
            size, step = self.sizes[dim], self.steps[dim]
            index, place = divmod(index, -(-size // step))
            region[dim] = slice(place * step, min(size, (place + 1) * step))
        return {dim: region[dim] for dim in self.sizes}

    def __iter__(self) -> Iterator[dict[str, slice]]:
        return (self[index] for index in range(len(self)))
