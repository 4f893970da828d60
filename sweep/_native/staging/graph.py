"""A calculation as a list of operations without branches, each after those whose values it uses.

A value is known by the place of its operation in the list. The code of an operation is an LLVM instruction
("fadd", "fcmp olt"), an LLVM intrinsic ("llvm.sqrt"), or one of the names below. No operation can trap, so
any of them may be computed at a point where Python would not have reached it.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

INPUT = "input"  # the detail is its position
CONSTANT = "constant"  # the detail is its text in LLVM
COPY = "copy"  # its argument, unchanged
LOOKUP = "lookup"  # an item of a constant table, at an offset in bytes; the detail is the `Table`
# The detail of these two is the function's name.
MATHS = "maths"  # a function such as "log", which has a vector form
LIBRARY = "library"  # a function of the C library

# Calls. Each is followed by one RESULT for each value that it gives.
REGION = "region"  # a part of a function that cannot be split; its first argument says where to run it
WHOLE = "whole"  # a step that cannot be split; the detail is its `Loop`
SHARED = "shared"  # a step that is compiled once for many uses; the detail is its `Listing`
RESULT = "result"
CALLS = (REGION, WHOLE, SHARED)

BITS = {"i1": 1, "i8": 8, "i16": 16, "i32": 32, "i64": 64, "float": 32, "double": 64}


class Op(NamedTuple):
    code: str
    type: str
    args: tuple[int, ...] = ()
    detail: Any = None


class Table(NamedTuple):
    text: str  # its type and contents in LLVM
    size: int  # in bytes


class Loop(NamedTuple):
    """A step's own compiled loop over a tile, which `_native.loops` describes."""

    address: int
    shapes: tuple[int, ...]
    searches: bool  # it works in lanes, so a point is known to take well under a millisecond


@dataclass(frozen=True, eq=False)
class Listing:
    """A finished graph, and the values that it gives."""

    ops: tuple[Op, ...]
    results: tuple[int, ...]


def float_text(number: float) -> str:
    return "0x" + struct.pack(">d", number).hex().upper()


def float_from(text: str) -> float:
    return struct.unpack(">d", bytes.fromhex(text[2:].zfill(16)))[0] if text.startswith("0x") else float(text)


class Graph:
    """Builds a listing. An operation that is added twice is computed once."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self._places: dict[Op, int] = {}
        self.true, self.false = self.constant("i1", "true"), self.constant("i1", "false")

    def add(self, code: str, type: str, *args: int, detail: Any = None) -> int:
        op = Op(code, type, args, detail)
        place = self._places.setdefault(op, len(self.ops))
        if place == len(self.ops):
            self.ops.append(op)
        return place

    def call(self, code: str, types: Sequence[str], args: Iterable[int], detail: Any) -> list[int]:
        made = self.add(code, "", *args, detail=detail)
        return [self.add(RESULT, type, made, detail=place) for place, type in enumerate(types)]

    def constant(self, type: str, text: str) -> int:
        return self.add(CONSTANT, type, detail=text)

    def number(self, number: float) -> int:
        return self.constant("double", float_text(number))

    def whole(self, number: int) -> int:
        return self.constant("i64", str(number))

    def negate(self, condition: int) -> int:
        if condition in (self.true, self.false):
            return self.false if condition == self.true else self.true
        op = self.ops[condition]
        if op.code == "xor" and op.args[1] == self.true:
            return op.args[0]
        return self.add("xor", "i1", condition, self.true)

    def both(self, first: int, second: int) -> int:
        if self.false in (first, second):
            return self.false
        if first in (self.true, second):
            return second
        return first if second == self.true else self.add("and", "i1", first, second)

    def either(self, first: int, second: int) -> int:
        if self.true in (first, second):
            return self.true
        if first in (self.false, second):
            return second
        return first if second == self.false else self.add("or", "i1", first, second)

    def select(self, condition: int, chosen: int, other: int) -> int:
        if condition == self.true or chosen == other:
            return chosen
        if condition == self.false:
            return other
        if other == self.false:
            return self.both(condition, chosen)
        if chosen == self.true:
            return self.either(condition, other)
        if chosen == self.false:
            return self.both(self.negate(condition), other)
        if other == self.true:
            return self.either(self.negate(condition), chosen)
        if (test := self.ops[condition]).code == "or":
            # A comparison of the two values themselves makes a choice that is one instruction, such as max.
            for own, further in (test.args, test.args[::-1]):
                if self.ops[own].code.startswith("fcmp") and {*self.ops[own].args} == {chosen, other}:
                    return self.select(further, chosen, self.select(own, chosen, other))
        return self.add("select", self.ops[chosen].type, condition, chosen, other)

    def copy_op(self, op: Op, args: Sequence[int]) -> int:
        """Add an operation of another graph, with `args` from this one."""
        if op.code == "select":
            return self.select(*args)
        if op.code == "fcmp une" and self.ops[args[1]].detail == float_text(0.0):
            source = self.ops[args[0]]  # a truth value that one step gave to another, as a float
            if source.code == "uitofp" and self.ops[source.args[0]].type == "i1":
                return source.args[0]
        return self.add(op.code, op.type, *args, detail=op.detail)

    def include(self, listing: Listing, inputs: Sequence[int]) -> list[int]:
        """Add the operations of `listing`, applied to `inputs`, and return its results."""
        places: list[int] = []
        for op in listing.ops:
            if op.code == INPUT:
                places.append(inputs[op.detail])
            else:
                places.append(self.copy_op(op, [places[arg] for arg in op.args]))
        return [places[result] for result in listing.results]

    def finish(self, results: Sequence[int]) -> Listing:
        """The operations that `results` need."""
        needed = set(results)
        for place in reversed(range(len(self.ops))):
            if place in needed:
                needed.update(self.ops[place].args)
        places: dict[int, int] = {}
        ops: list[Op] = []
        for place, op in enumerate(self.ops):
            if place in needed or (op.code == RESULT and op.args[0] in needed):
                places[place] = len(ops)
                ops.append(Op(op.code, op.type, tuple(places[arg] for arg in op.args), op.detail))
        return Listing(tuple(ops), tuple(places[result] for result in results))
