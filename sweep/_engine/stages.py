"""A graph split into stages, for one pattern of swept inputs.

The span of a value is the set of axes along which it varies, held as bits. Operations of one span form a
stage, which runs over only those axes. Within a stage, neighbouring operations are fused into one loop.
"""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sweep._native.staging import maths, regions, vectors
from sweep._native.staging.driver import marking_address
from sweep._native.staging.graph import (
    CALLS,
    CONSTANT,
    COPY,
    INPUT,
    LIBRARY,
    MATHS,
    REGION,
    RESULT,
    SHARED,
    WHOLE,
    Graph,
    Listing,
    Op,
)
from sweep._native.staging.writer import machine_code

# Operations that staging adds. The detail of each begins with its span.
_SPREAD = "spread"  # a value repeated along further axes, for a loop that takes only whole tiles
_ANY = "any"  # whether a condition holds anywhere along the axes that are not in the span

_OWN_LOOP = (*CALLS, MATHS, LIBRARY, _SPREAD, _ANY)
_LONGEST_LOOP = 200  # operations; LLVM's time grows faster than a loop's length


class Call(NamedTuple):
    """A loop and its operands, results first. One with `shapes` takes only tiles without gaps."""

    address: int
    results: tuple[int, ...]
    inputs: tuple[int, ...]
    shapes: tuple[int, ...] | None = None


class Stage(NamedTuple):
    span: int
    calls: list[Call]


@dataclass(frozen=True)
class Staging:
    stages: list[Stage]  # in the order in which they run; the last gives the `ends`
    spans: Sequence[int]  # of every value
    leaves: dict[int, int]  # for each value that comes from outside, its position
    ends: list[int]


def stage(listing: Listing, leaves: Sequence[int], whole: int, stores: Sequence[str], long: int) -> Staging:
    """`leaves` has the span of each input of `listing`. Its results span `whole`, and have `stores`.

    Along the axes in `long`, a loop takes two vectors at a time.
    """
    spanned = _Spanned(leaves)
    ends = spanned.take_over(listing, whole)
    ops, spans = spanned.ops, spanned.spans
    groups, users = _group(ops, spans, ends)
    compiler = _Compiler(ops, spans, users, dict(zip(ends, stores, strict=True)), long)
    stages: dict[tuple[int, int], list[Call]] = defaultdict(list)
    for (lead, span, _), places in sorted(groups.items(), key=lambda group: _order(*group[0])):
        stages[lead, span] += compiler.calls(places, span)
    cleared = [Stage(spans[place], [compiler.clear(place)]) for place in users if ops[place].code == _ANY]
    return Staging(
        [*cleared, *(Stage(span, calls) for (_, span), calls in stages.items())],
        spans,
        {place: op.detail for place, op in enumerate(ops) if op.code == INPUT},
        ends,
    )


def _order(lead: int, span: int, level: int) -> tuple[int, ...]:
    return -lead, span.bit_count(), span, -level


class _Spanned(Graph):
    """A graph that knows the span of each value."""

    def __init__(self, leaves: Sequence[int]) -> None:
        self._leaves = leaves
        self.spans: list[int] = []
        super().__init__()

    def add(self, code: str, type: str, *args: int, detail: object = None) -> int:
        place = super().add(code, type, *args, detail=detail)
        if place == len(self.spans):
            op = self.ops[place]
            if code == INPUT:
                self.spans.append(self._leaves[op.detail])
            else:
                self.spans.append(op.detail[0] if code in (COPY, _SPREAD, _ANY) else self._span(args))
        return place

    def _span(self, values: Iterable[int]) -> int:
        return functools.reduce(int.__or__, (self.spans[value] for value in values), 0)

    def take_over(self, listing: Listing, whole: int) -> list[int]:
        """Add the operations of `listing` with those that staging needs, and return the ends."""
        uses = Counter([*listing.results, *(arg for op in listing.ops for arg in op.args)])
        places: list[int] = []
        terms: dict[int, list[int]] = {}  # of each "and" and "or"
        for place, op in enumerate(listing.ops):
            args = [places[arg] for arg in op.args]
            if op.code in ("and", "or"):
                terms[place] = [
                    term
                    for arg in op.args
                    for term in (
                        terms[arg] if listing.ops[arg].code == op.code and uses[arg] == 1 else [places[arg]]
                    )
                ]
                terms[place] = self._regrouped(op, terms[place])
                places.append(self._join(op, terms[place]))
            elif op.code == MATHS and op.detail == "pow" and self.spans[args[1]] & ~self.spans[args[0]]:
                places.append(self._power_of_one_base(*self._operands(op, args)))
            elif op.code in _OWN_LOOP:
                places.append(self.copy_op(op, self._operands(op, args)))
            else:
                places.append(self.copy_op(op, args))
        return [
            self.add(COPY, listing.ops[result].type, places[result], detail=(whole, position))
            for position, result in enumerate(listing.results)
        ]

    def _regrouped(self, op: Op, terms: Sequence[int]) -> list[int]:
        """One term for each span. Truth values and bits are exact, so their order does not matter."""
        groups = defaultdict(list)
        for term in dict.fromkeys(terms):
            groups[self.spans[term]].append(term)
        return [self._join(op, groups[span]) for span in sorted(groups, key=int.bit_count)]

    def _join(self, op: Op, terms: Sequence[int]) -> int:
        return functools.reduce(lambda first, second: self.add(op.code, op.type, first, second), terms)

    def _power_of_one_base(self, base: int, exponent: int) -> int:
        """The operations of `pow`, with the logarithm taken over the axes of the base alone."""
        pieces = (self.add(MATHS, "double", base, detail=name) for name in (maths.LOG_HEAD, maths.LOG_TAIL))
        return self.add(MATHS, "double", base, exponent, *pieces, detail=maths.POWER_FROM_LOG)

    def _operands(self, op: Op, args: list[int]) -> list[int]:
        args = [
            self.add(COPY, self.ops[arg].type, arg, detail=(0,)) if self.ops[arg].code == CONSTANT else arg
            for arg in args
        ]
        if op.code not in (REGION, WHOLE):
            return args
        span = self._span(args[1:] if op.code == REGION else args)
        if op.code == REGION and self.spans[args[0]] & ~span:
            # A loop may never end, so it runs only for arguments with which some point reaches it.
            args[0] = self.add(_ANY, "i1", args[0], detail=(span,))
        return [
            arg if self.spans[arg] == span else self.add(_SPREAD, "i64", arg, detail=(span,)) for arg in args
        ]


_Place = tuple[int, int, int]


def _group(
    ops: Sequence[Op], spans: Sequence[int], ends: Sequence[int]
) -> tuple[dict[_Place, list[int]], dict[int, set[int]]]:
    """The operations at each lead, span and level; and the users of each value. Each runs as late as it can.

    The lead counts how many times `_ANY` lies between an operation and the end: all of a stage must be done
    before the result of that is used. The level counts loops back from the end of a stage. It is even for
    operations that are fused, and odd for those that have a loop of their own.
    """
    users: dict[int, set[int]] = {end: set() for end in ends}
    found: dict[int, _Place] = {}
    groups: dict[_Place, list[int]] = defaultdict(list)
    for place in reversed(range(len(ops))):
        op = ops[place]
        if place not in users or op.code in (INPUT, CONSTANT):
            continue
        if op.code == RESULT:
            users.setdefault(op.args[0], set()).update(users[place])
            continue
        later = [found[user] for user in users[place]]
        lead, span = max((each[0] for each in later), default=0), spans[place]
        if op.code == _ANY:
            lead, span = lead + 1, span | spans[op.args[0]]
        level = max((each[2] for each in later if each[:2] == (lead, span)), default=0)
        if level % 2 != (op.code in _OWN_LOOP):
            level += 1
        found[place] = lead, span, level
        groups[found[place]].append(place)
        for arg in op.args:
            users.setdefault(arg, set()).add(place)
    return {key: places[::-1] for key, places in groups.items()}, users


@dataclass
class _Compiler:
    ops: Sequence[Op]
    spans: Sequence[int]
    users: dict[int, set[int]]
    stores: dict[int, str]
    long: int

    def calls(self, places: Sequence[int], span: int) -> Iterator[Call]:
        if self.ops[places[0]].code in _OWN_LOOP:
            yield from (self._own_loop(place, span) for place in places)
        else:
            for start in range(0, len(places), _LONGEST_LOOP):
                yield self._fused(places[start : start + _LONGEST_LOOP], span)

    def clear(self, place: int) -> Call:
        zero = (Op(CONSTANT, "i64", (), "0"),)
        return Call(
            vectors.loop_address(zero, (0,), (), (vectors.WORD,), vectors.register_width()), (place,), ()
        )

    def _uniform(self, values: Iterable[int], span: int) -> tuple[bool, ...]:
        """Whether each value is the same all along a row, which is the last axis of the stage."""
        return tuple(self.spans[value].bit_length() < span.bit_length() for value in values)

    def _extract(self, places: Sequence[int], results: Sequence[int]) -> tuple[Listing, list[int]]:
        """Some operations as a graph of their own, and the values that are its inputs."""
        inputs, local, ops = list[int](), dict[int, int](), list[Op]()
        for place in places:
            op = self.ops[place]
            for arg in op.args:
                if arg not in local:
                    local[arg], source = len(ops), self.ops[arg]
                    if source.code == CONSTANT:
                        ops.append(source)
                    else:
                        ops.append(Op(INPUT, "i64" if op.code == _SPREAD else source.type, (), len(inputs)))
                        inputs.append(arg)
            local[place], args = len(ops), tuple(local[arg] for arg in op.args)
            ops.append(Op(COPY, op.type, args) if op.code in (COPY, _SPREAD) else op._replace(args=args))
        return Listing(tuple(ops), tuple(local[place] for place in results)), inputs

    def _fused(self, places: Sequence[int], span: int) -> Call:
        made = set(places)
        results = tuple(place for place in places if place in self.stores or self.users[place] - made)
        listing, inputs = self._extract(places, results)
        stores = tuple(self.stores.get(place, vectors.WORD) for place in results)
        last_axis = span.bit_length() - 1
        width = vectors.register_width() * (2 if span and self.long >> last_axis & 1 else 1)
        address = vectors.loop_address(
            listing.ops, listing.results, self._uniform(inputs, span), stores, width
        )
        return Call(address, results, tuple(inputs))

    def _own_loop(self, place: int, span: int) -> Call:
        op, results = self.ops[place], [place]
        if op.code in CALLS:
            results = []
            while (following := place + 1 + len(results)) < len(self.ops) and self.ops[
                following
            ].code == RESULT:
                results.append(following)
        if op.code == WHOLE:
            return Call(op.detail.address, tuple(results), op.args, op.detail.shapes)
        if op.code == REGION:
            address = machine_code(op.detail.text, regions.SYMBOL, optimise=True, portable=op.detail.portable)
            return Call(address, tuple(results), op.args, ())
        if op.code == _ANY:
            return Call(marking_address(*self._uniform([place, *op.args], span)), (place,), op.args)
        if op.code == SHARED:
            listing, inputs = op.detail, list(op.args)
        else:
            listing, inputs = self._extract([place], results)
        # Several vectors at once hide the latency of a long chain of operations.
        width = {MATHS: 4, SHARED: 2}.get(op.code, 1) * vectors.register_width()
        uniform, stores = self._uniform(inputs, span), (vectors.WORD,) * len(results)
        return Call(
            vectors.loop_address(listing.ops, listing.results, uniform, stores, width),
            tuple(results),
            tuple(inputs),
        )
