"""A variable's range, cut into bins that hold about as many points each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

Places = NDArray[np.uint16]

_CELLS = 2**13


@dataclass(frozen=True)
class Bins:
    """`starts` are the bins' least values. `exact` says that each bin is just one value."""

    starts: Floats
    exact: bool

    @classmethod
    def of(cls, values: Floats, most: int) -> Bins:
        """At most `most` bins, from some of a variable's values. Equal values are never parted."""
        ordered = np.sort(values[~np.isnan(values)])
        if not len(ordered):
            return cls(np.zeros(1), True)
        distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        if len(distinct) <= most:
            return cls(distinct, True)
        starts = ordered[np.arange(most) * len(ordered) // most]
        # A value that fills several bins gets one to itself.
        common = starts[1:][starts[1:] == starts[:-1]]
        following = distinct[np.minimum(np.searchsorted(distinct, common) + 1, len(distinct) - 1)]
        return cls(np.union1d(starts, following), False)

    @classmethod
    def of_words(cls, count: int) -> Bins:
        return cls(np.arange(float(count)), True)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def _guide(self) -> tuple[float, float, Places]:
        """Equal cells over the range: their start, their number to a unit, and the first bin in each."""
        finite = self.starts[np.isfinite(self.starts)]
        low, width = (float(finite[0]), float(finite[-1] - finite[0])) if len(finite) else (0.0, 0.0)
        scale = _CELLS / width if 1e-300 < width < np.inf else 1.0
        cells = np.clip((self.starts - low) * scale, 0, _CELLS).astype(np.intp)
        firsts = np.searchsorted(cells, np.arange(_CELLS + 2)) - 1
        return low, scale, np.maximum(firsts, 0).astype(np.uint16)

    def places(self, values: Floats) -> Places:
        """The bin of each value. NaN gets the place after the last bin."""
        places = np.empty(len(values), np.uint16)
        _search(np.ascontiguousarray(values), self.starts, *self._guide, places)
        return places


@compiled
def _search(values: Any, starts: Any, low: float, scale: float, firsts: Any, places: Any) -> None:
    """A binary search among the bins that reach into a value's cell. Most cells lie within one bin."""
    for row in range(len(values)):
        value = values[row]
        if value != value:
            places[row] = len(starts)
            continue
        cell = int(min(max((value - low) * scale, 0.0), _CELLS))
        first, last = np.int64(firsts[cell]), np.int64(firsts[cell + 1])
        while first < last:
            middle = (first + last + 1) // 2
            if starts[middle] <= value:
                first = middle
            else:
                last = middle - 1
        places[row] = first
