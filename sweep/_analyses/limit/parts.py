"""A model's graph split for a limit search, so that each value is computed as seldom as it can be."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from sweep._engine.calculation import Calculation
from sweep._native.staging.graph import CALLS, CONSTANT, INPUT, Graph, Listing

_OF_CASE, _OF_SEARCHED = 1, 2  # what a value depends on, as bits


class Parts(NamedTuple):
    """The first two take the values under `keys`. The others take the searched input, and then the results of
    the first two."""

    keys: list[str]
    of_fixed: Calculation  # the values that the whole search shares
    of_case: Calculation  # those of one case, first the `needed` ones that the margin needs
    needed: int
    margin: Calculation  # NaN where there is no answer
    cause: Calculation  # the status and the flags that go with the margin
    outputs: Calculation


@functools.lru_cache(maxsize=64)
def split(
    margin: tuple[Calculation, tuple[str, ...]],
    outputs: tuple[Calculation, tuple[str, ...]],
    searched: str,
    varying: frozenset[str],
) -> Parts:
    """Each calculation comes with the keys of its leaves. `varying` are the keys that are not fixed."""
    graph, keys = Graph(), list(dict.fromkeys([*margin[1], *outputs[1]]))
    inputs = {key: graph.add(INPUT, "double", detail=place) for place, key in enumerate(keys)}
    (value, *cause), final = (
        graph.include(calculation.listing, [inputs[key] for key in own])
        for calculation, own in (margin, outputs)
    )
    depends: list[int] = []
    for op in graph.ops:
        key = keys[op.detail] if op.code == INPUT else None
        own = _OF_SEARCHED if key == searched else _OF_CASE if key in varying else 0
        depends.append(functools.reduce(int.__or__, (depends[arg] for arg in op.args), own))

    first = _border(graph, depends, [value])
    border = list(dict.fromkeys([*first, *_border(graph, depends, [*cause, *final])]))
    fixed, cases = ([each for each in border if depends[each] == kind] for kind in (0, _OF_CASE))
    given = [inputs.get(searched, -1), *fixed, *cases]
    return Parts(
        keys,
        Calculation(graph.finish(fixed)),
        Calculation(graph.finish(cases)),
        sum(depends[each] == _OF_CASE for each in first),
        Calculation(_from(graph, given, [value])),
        Calculation(_from(graph, given, cause), margin[0].flag_size),
        Calculation(_from(graph, given, final), outputs[0].flag_size),
    )


def _border(graph: Graph, depends: Sequence[int], ends: Sequence[int]) -> list[int]:
    """The values that `ends` take from the part of the graph that does not depend on the searched input."""
    needed = set(ends)
    for place in reversed(range(len(graph.ops))):
        if place in needed and depends[place] & _OF_SEARCHED:
            needed.update(graph.ops[place].args)
    return [
        place
        for place in sorted(needed)
        if not depends[place] & _OF_SEARCHED and graph.ops[place].code not in (CONSTANT, *CALLS)
    ]


def _from(graph: Graph, given: Sequence[int], ends: Sequence[int]) -> Listing:
    """The part of `graph` that leads from the values `given` to `ends`."""
    part, places, positions = Graph(), list[int](), {value: place for place, value in enumerate(given)}
    for place, op in enumerate(graph.ops):
        if place in positions:
            places.append(part.add(INPUT, op.type, detail=positions[place]))
        else:
            places.append(part.copy_op(op, [places[arg] for arg in op.args]))
    return part.finish([places[end] for end in ends])
