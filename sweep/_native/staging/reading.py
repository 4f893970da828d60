"""From a function in LLVM to a graph: branches become choices between values, and regions become calls."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sweep._native.staging import regions
from sweep._native.staging.blocks import NAME, Block, Edge, Function, Instruction, NotUnderstoodError
from sweep._native.staging.graph import (
    CONSTANT,
    INPUT,
    LIBRARY,
    LOOKUP,
    MATHS,
    REGION,
    Graph,
    Listing,
    Op,
    Table,
    float_from,
    float_text,
)
from sweep._native.staging.instructions import ADDRESS, RESULTS, Known
from sweep._native.staging.regions import Outline, Region

# These turn a difference in the last bit into a large one.
_ROUNDINGS = {
    *("fptosi", "fptoui", "frem", "fcmp oeq", "fcmp une", "fcmp one", "fcmp ueq"),
    *("llvm.floor", "llvm.ceil", "llvm.trunc"),
}
# The guards compare with these, to find a division by zero or an overflow.
_SPECIAL_NUMBERS = [float_text(float(text)) for text in ("0", "inf", "-inf")]

_BY_ROOTS = {0.25: "fourth_root", 0.125: "eighth_root", 1.5: "root_cubed", -0.5: "inverse_root"}  # exponents


@dataclass
class _Node:
    """A block or a region. The first of `exits` whose condition holds is taken."""

    exits: list[tuple[int, Edge]]
    dominator: int  # the last node that every path to this one passes


class Reader:
    def __init__(self, function: Function, portable: bool) -> None:
        self._function, self._portable = function, portable
        self.known = regions.classify(function)
        self.regions = regions.find_regions(function, self.known)
        self._graph = graph = Graph()
        self._values = {
            name: graph.add(INPUT, "double", detail=k) for k, name in enumerate(function.parameters)
        }
        self._addresses = {name: (table, graph.whole(0)) for name, table in function.tables.items()}
        self._nodes: list[_Node] = []
        self._sources: dict[str, list[int]] = {}  # for a label, the nodes that jump to it
        self._node_of: dict[str, int] = {}
        self._results: list[list[int]] = []

    def listing(self) -> Listing:
        region_of = {block: region for region in self.regions for block in region.blocks[1:]}
        for block in self._function.blocks:
            if block not in region_of:
                self._read_block(block)
            elif block is region_of[block].blocks[1]:
                self._read_region(region_of[block])
        if len(self._results) != 1:
            raise NotUnderstoodError("a function that never returns")
        return _choose_maths(self._graph.finish(self._results[0]))

    def cause(self, region: Region) -> tuple[str, str]:
        """In words, why a region cannot be split; and the reference to the source line of that."""
        inside = [(block, each) for block in region.blocks[1:] for each in block.instructions if each.source]
        for _, each in inside:
            if "@NRT_MemInfo_alloc" in each.text:
                return "a new array or list", each.source
        for block, each in inside:
            if block.loop and each.code == "br" and block.loop in block.targets:
                return "a loop", each.source
        unknown = [each.source for _, each in inside if each not in self.known and each.code != "br"]
        what = (
            "a loop" if any(block.loop for block in region.blocks) else "an operation that has no vector form"
        )
        return what, unknown[0] if unknown else ""

    def _begin(self, blocks: Sequence[Block]) -> _Node:
        sources = {source for block in blocks for source in self._sources.get(block.label, [])}
        while len(sources) > 1:
            sources.remove(latest := max(sources))
            sources.add(self._nodes[latest].dominator)
        self._node_of |= {block.label: len(self._nodes) for block in blocks}
        self._nodes.append(_Node([], min(sources, default=0)))
        return self._nodes[-1]

    def _leave(self, exits: list[tuple[int, Edge]]) -> None:
        self._nodes[-1].exits = exits
        for _, (_, target) in exits:
            self._sources.setdefault(target, []).append(len(self._nodes) - 1)

    def _choose(self, arriving: Mapping[Edge, int | None], start: int, otherwise: int | None) -> int | None:
        """The value that arrives at the newest node on the path from `start`; None stands for any value.

        Only the conditions that tell those values apart are used, so the choice depends on few inputs.
        """
        ahead: dict[int, int | None] = {}
        for place in reversed(range(start, len(self._nodes) - 1)):
            value = None
            for condition, edge in reversed(self._nodes[place].exits):
                taken = arriving.get(edge, ahead.get(self._node_of.get(edge[1], -1), otherwise))
                if taken is not None:
                    value = taken if value is None else self._graph.select(condition, taken, value)
            ahead[place] = otherwise if value is None else value
        return ahead[start]

    def _value(self, type: str, text: str) -> int:
        if text.startswith("%"):
            return self._values[text]
        if text in ("undef", "poison"):
            text = "false" if type == "i1" else "0"
        return self._graph.constant(
            type, float_text(float_from(text)) if type in ("double", "float") else text
        )

    def _read_block(self, block: Block) -> None:
        node = self._begin([block])
        for instruction in block.instructions[:-1]:
            if instruction.code == "phi":
                type = self._function.types[instruction.name]
                arriving = {
                    (source, block.label): None if text in ("undef", "poison") else self._value(type, text)
                    for text, source in instruction.incoming
                }
                chosen = self._choose(arriving, node.dominator, None)
                self._values[instruction.name] = self._value(type, "undef") if chosen is None else chosen
            else:
                self._read_instruction(instruction, self.known[instruction])
        self._leave([(condition, (block.label, to)) for condition, to in self._jumps(block.instructions[-1])])

    def _jumps(self, jump: Instruction) -> list[tuple[int, str]]:
        always = self._graph.true
        if jump.code in ("ret", "unreachable"):
            return []
        if match := re.fullmatch(rf"br label ({NAME})", jump.text):
            return [(always, match[1])]
        if match := re.fullmatch(rf"br i1 (\S+), label ({NAME}), label ({NAME})", jump.text):
            return [(self._value("i1", match[1]), match[2]), (always, match[3])]
        if match := re.fullmatch(rf"switch (i\d+) (\S+), label ({NAME}) \[(.*)\]", jump.text):
            type, tested = match[1], self._value(match[1], match[2])
            cases = [
                (self._graph.add("icmp eq", "i1", tested, self._value(type, case)), target)
                for case, target in re.findall(rf"{type} (\S+), label ({NAME})", match[4])
            ]
            return [*cases, (always, match[3])]
        raise NotUnderstoodError(f"the instruction {jump.code}")

    def _read_instruction(self, instruction: Instruction, known: Known) -> None:
        graph, name, type = self._graph, instruction.name, self._function.types.get(instruction.name, "")
        args = [self._value(*operand) for operand in known.operands if operand[0] != "ptr"]
        if known.code == RESULTS:
            self._results.append(args)
        elif known.code == ADDRESS:
            table, offset = self._addresses[known.operands[0][1]]
            step = graph.add("mul", "i64", args[0], graph.whole(known.detail))
            self._addresses[name] = table, graph.add("add", "i64", offset, step)
        elif known.code == LOOKUP:
            self._values[name] = self._look_up(type, *self._addresses[known.operands[0][1]])
        elif known.code == "freeze":
            self._values[name] = args[0]
        else:
            self._values[name] = graph.copy_op(Op(known.code, type, detail=known.detail), args)

    def _look_up(self, type: str, table: Table, offset: int) -> int:
        if table.size == 0:  # the check of the index has failed by now
            return self._value(type, "undef")
        return self._graph.add(LOOKUP, type, offset, detail=table)

    def _read_region(self, region: Region) -> None:
        graph, node = self._graph, self._begin(region.blocks[1:])
        wanted = self._choose(dict.fromkeys(region.entries, graph.true), 0, graph.false)
        numbered = {edge: graph.whole(place) for place, edge in enumerate(region.entries)}
        entry = self._choose(numbered, node.dominator, None)
        assert wanted is not None
        assert entry is not None
        exit, *given = graph.call(
            REGION,
            ["i64", *(self._function.types[name] for name in region.gives)],
            [wanted, entry, *(self._values[name] for name in region.takes)],
            Outline(regions.outline(self._function, region), self._portable),
        )
        self._values |= zip(region.gives, given, strict=True)
        tests = (graph.add("icmp eq", "i1", exit, graph.whole(k)) for k in range(len(region.exits)))
        self._leave(list(zip(tests, region.exits, strict=True)))


def _choose_maths(listing: Listing) -> Listing:
    """Choose the form of each function by the step alone, so that its bits do not depend on the sweep.

    What is then rounded, as in `ceil(log2(n))`, comes from the C library as it does in Python.
    """
    rounded: set[int] = set()
    ops = list(listing.ops)
    # A guard compares an exponent with its own floor, which does not round it.
    in_use = {*listing.results, *(arg for op in ops for arg in op.args if not _tests_wholeness(ops, op))}
    for place in reversed(range(len(ops))):
        op = ops[place]
        with_zero = op.code.startswith("fcmp") and ops[op.args[1]].detail in _SPECIAL_NUMBERS
        if (op.code in _ROUNDINGS and place in in_use and not with_zero) or (
            place in rounded and op.type == "double"
        ):
            rounded.update(op.args)
        if place in rounded and op.code == MATHS:
            ops[place] = op._replace(code=LIBRARY)
        elif op.code == MATHS and op.detail == "pow" and ops[op.args[1]].code == CONSTANT:
            exponent = float_from(ops[op.args[1]].detail)
            if exponent in _BY_ROOTS:
                ops[place] = op._replace(args=op.args[:1], detail=_BY_ROOTS[exponent])
    return Listing(tuple(ops), listing.results)


def _tests_wholeness(ops: Sequence[Op], op: Op) -> bool:
    return op.code.startswith("fcmp") and any(
        ops[arg].code == "llvm.floor" and ops[arg].args[0] in op.args for arg in op.args
    )
