"""A variable's range, cut into bins that hold about as many points each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._inputs.inverse_cdf import Floats
from sweep._native.compiled import compiled

Places = NDArray[np.uint16]

_AT_ONCE = 64  # values whose searches overlap in the processor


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

    def places(self, values: Floats) -> Places:
        """The bin of each value. NaN gets the place after the last bin."""
        padded = np.full(1 << (len(self) - 1).bit_length(), np.nan)
        padded[: len(self)] = self.starts
        places = np.zeros(len(values), np.uint16)
        _search(np.ascontiguousarray(values), padded, len(self), places)
        return places


@compiled
def _search(values: Any, starts: Any, count: int, places: Any) -> None:
    """A binary search without branches. The number of `starts` is a power of 2, filled up with NaN."""
    for first in range(0, len(values), _AT_ONCE):
        some, found = values[first : first + _AT_ONCE], places[first : first + _AT_ONCE]
        step = np.uint64(len(starts) // 2)
        while step:
            for row in range(len(some)):
                found[row] += step * np.uint64(starts[found[row] + step] <= some[row])
            step >>= np.uint64(1)
        for row in range(len(some)):
            found[row] = count if some[row] != some[row] else found[row]
