"""A depth whose formula adds the elevation of the bed, which would give the land a clearance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._values.conversion import naming
from sweep._values.formulas.tree import Node, compute, names_in

if TYPE_CHECKING:
    from sweep._files.netcdf.doubts import Level

_PROBES = np.array([1.0, 30.0, 1000.0])  # A `max` or an `if` may hide a value at one of these sizes.


def check_directions(trees: Mapping[str, Node], given: Mapping[str, Any]) -> None:
    """`trees` are the formulas of the inputs, each after those that it uses."""
    used = sorted({name for tree in trees.values() for name in names_in(tree)} - trees.keys())
    arrays = {name: given[name] for name in used if hasattr(given.get(name), "coords")}
    if not arrays:
        return
    from sweep._files.netcdf import doubts

    def values_of(inputs: Mapping[str, Any]) -> dict[str, Any]:
        values = dict(inputs)
        for name, tree in trees.items():
            values[name] = compute(tree, values)
        return values

    ones = dict.fromkeys(used, 1.0)
    for depth in filter(doubts.is_depth, trees):
        change = {
            name: values_of(ones | {name: 2 * _PROBES})[depth] - values_of(ones | {name: _PROBES})[depth]
            for name in used
        }
        added = {
            name: _levels(name, array)
            for name, array in arrays.items()
            if (change[name] > 0).any() and not (change[name] < 0).any()
        }
        has_more = any(change[name].any() for name in used if not added.get(name))
        has_more |= bool(values_of(dict.fromkeys(used, 0.0))[depth])
        levels = [level for each in added.values() for level in each]
        if has_more:  # Beside other terms, a height of unknown meaning may be the water's.
            levels = [each for each in levels if not each.rises or each.surface or each.mostly_negative]
        with naming(f"the formula for {depth}"):
            doubts.check_depth(levels, has_more)


def _levels(name: str, array: Any) -> Sequence[Level]:
    """What an array says of its direction. One made by arithmetic may have kept attributes that are stale."""
    from sweep._files.netcdf import doubts

    if "levels" in array.encoding:
        return array.encoding["levels"]
    if array.dtype.kind not in "iuf" or not doubts.Level.of(name, array, array.attrs, 1, np.empty(0)).rises:
        return []
    level = doubts.Level.of(name, array, array.attrs, 1, doubts.glimpse(array.variable))
    return [level] if level.mostly_negative or "dtype" in array.encoding else []
