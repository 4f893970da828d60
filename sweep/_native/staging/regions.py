"""The parts of a function that cannot be split, each cut out as one operation.

A region is a run of instructions that holds a loop, or something that the stager does not know. It grows
until only plain numbers pass in and out of it, so all the users of one piece of memory are in one region.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sweep._native.staging.blocks import Block, Edge, Function, Instruction, NotUnderstoodError
from sweep._native.staging.graph import BITS
from sweep._native.staging.instructions import ADDRESS, IGNORED, Known, understand
from sweep._native.staging.writer import Writer

SYMBOL = "sweep.region"

_JUMPS = ("br", "switch", "ret", "unreachable")
_MOST_REGIONS = 12  # each is compiled by itself; more are joined into one


class Outline(NamedTuple):
    """A region as a module of LLVM, whose function `SYMBOL` is a loop over a tile."""

    text: str
    portable: bool


@dataclass
class Region:
    """Its loop's operands are the exit taken, `gives`, whether to run, the entry to take, and `takes`."""

    blocks: list[Block]
    entries: list[Edge]
    exits: list[Edge]
    takes: list[str]
    gives: list[str]


def classify(function: Function) -> dict[Instruction, Known]:
    """The instructions that the stager knows. Mere notes to the optimiser are removed from `function`."""
    tables = {name: name for name in function.tables}
    known = {}
    for block in function.blocks:
        if block.instructions[-1].code not in _JUMPS:
            raise NotUnderstoodError(f"the instruction {block.instructions[-1].code}")
        for instruction in list(block.instructions[:-1]):
            found = understand(instruction, tables)
            if found and found.code == IGNORED:
                block.instructions.remove(instruction)
            elif found:
                known[instruction] = found
                if found.code == ADDRESS:
                    tables[instruction.name] = tables[found.operands[0][1]]
    return known


def find_regions(function: Function, known: Mapping[Instruction, Known]) -> list[Region]:
    """Cuts the blocks of `function` where a region begins or ends."""
    # Memory on the stack is declared at the function's start. It moves to the region that uses it.
    entry = function.blocks[0].instructions
    stack = [each for each in entry if re.fullmatch(r"alloca [^%]*", each.text)]
    entry[:] = [each for each in entry if each not in stack]
    ranges = _ranges(function, known, {each.name for each in stack})
    listed = [each for block in function.blocks for each in block.instructions]
    _cut(function, {listed[place] for first, last in ranges for place in (first, last + 1)})
    starts = {block.instructions[0]: place for place, block in enumerate(function.blocks)}
    return [
        _region(function, function.blocks[starts[listed[first]] : starts[listed[last + 1]]], stack)
        for first, last in ranges
    ]


def _ranges(function: Function, known: Mapping[Instruction, Known], stack: set[str]) -> list[tuple[int, int]]:
    """The first and the last instruction of each region, counted through the whole function."""
    ranges: list[tuple[int, int]] = []
    together: dict[str, list[int]] = {}  # the places of a loop, or of all that touches one pointer
    always, end = set(stack), 0
    for block in function.blocks:
        start, end = end, end + len(block.instructions)
        phis = sum(each.code == "phi" for each in block.instructions)
        if block.loop:
            together.setdefault(block.loop, []).extend([start, end - 1])
            always.add(block.loop)
        for place, each in enumerate(block.instructions, start):
            places = (start, start + phis - 1) if each.code == "phi" else (place, place)
            if each not in known and place < end - 1:
                ranges.append(places)
            for name in [each.name, *function.uses(each)]:
                if name and function.types[name] not in BITS:
                    together.setdefault(name, []).extend(places)
    ranges += [(min(together[name]), max(together[name])) for name in always if name in together]
    while True:
        joined = _joined(ranges)
        if len(joined) > _MOST_REGIONS:
            joined = [(joined[0][0], joined[-1][1])]
        inside = {place for first, last in joined for place in range(first, last + 1)}
        ranges = joined + [(min(each), max(each)) for each in together.values() if inside.intersection(each)]
        if _joined(ranges) == joined:
            break
    if joined and joined[-1][1] == end - 1:
        raise NotUnderstoodError("a loop that never ends")
    return joined


def _joined(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _cut(function: Function, firsts: set[Instruction]) -> None:
    """Make each of `firsts` begin a block, and begin the function with a block that is in no region."""
    blocks = [Block("%entry", [Instruction("", f"br label {function.blocks[0].label}")])]
    last_pieces = {}
    for block in function.blocks:
        blocks.append(Block(block.label, block.instructions[:1], block.loop))
        for place, each in enumerate(block.instructions[1:]):
            if each in firsts:
                label = last_pieces[block.label] = f"{block.label}.piece{place}"
                blocks[-1].instructions.append(Instruction("", f"br label {label}"))
                blocks.append(Block(label, []))
            blocks[-1].instructions.append(each)
    for each in (each for block in blocks for each in block.instructions if each.code == "phi"):
        each.text = re.sub(r"%[\w.]+(?= \])", lambda label: last_pieces.get(label[0], label[0]), each.text)
    function.blocks = blocks


def _region(function: Function, blocks: list[Block], stack: Sequence[Instruction]) -> Region:
    labels = {block.label for block in blocks}
    others = [block for block in function.blocks if block.label not in labels]

    def edges(sources: Iterable[Block], inwards: bool) -> list[Edge]:
        found = ((each.label, to) for each in sources for to in each.targets if (to in labels) == inwards)
        return list(dict.fromkeys(found))

    def used(users: Iterable[Block]) -> dict[str, None]:
        return dict.fromkeys(n for block in users for each in block.instructions for n in function.uses(each))

    inside, outside = used(blocks), used(others)
    memory = Block("%memory", [each for each in stack if each.name in inside])
    made = [each.name for block in (memory, *blocks) for each in block.instructions if each.name]
    takes = [name for name in inside if name not in set(made)]
    gives = [name for name in made if name in outside]
    return Region([memory, *blocks], edges(others, True), edges(blocks, False), takes, gives)


def outline(function: Function, region: Region) -> str:
    """A module in which the region is a function of one point, with a loop over a tile that calls it."""
    code, types = Writer(), function.types
    operands = ["%exit", *region.gives, "%wanted", "%entry.taken", *region.takes]
    types = types | {"%exit": "i64", "%wanted": "i1", "%entry.taken": "i64"}
    results = operands[: 1 + len(region.gives)]

    code.write("define internal void @sweep.point(ptr %operands, i64 %point) alwaysinline {")
    code.label("start")
    code.write(*(f"{each.name} = {each.text}" for each in region.blocks[0].instructions))
    places = {name: code.item(code.load("ptr", "%operands", k), "%point") for k, name in enumerate(operands)}
    for name in results:
        code.write(
            f"{name}.kept = alloca {types[name]}", f"store {types[name]} zeroinitializer, ptr {name}.kept"
        )
    for name in operands[len(results) :]:
        value = code.from_word(code.load("i64", places[name]), types[name])
        code.write(f"{name} = freeze {types[name]} {value}")
    code.write("br i1 %wanted, label %enter, label %leave", "enter:")
    cases = " ".join(f"i64 {place}, label %entry.{place}" for place in range(len(region.entries)))
    code.write(f"switch i64 %entry.taken, label %leave [{cases}]")
    for place, (_, target) in enumerate(region.entries):
        code.write(f"entry.{place}:", f"br label {target}")
    for block in region.blocks[1:]:
        _write_block(code, block, region, types)
    for place in range(len(region.exits)):
        code.write(f"exit.{place}:", f"store i64 {place}, ptr %exit.kept", "br label %leave")
    code.label("leave")
    for name in results:
        word = code.to_word(code.load(types[name], f"{name}.kept"), types[name])
        code.write(f"store i64 {word}, ptr {places[name]}")
    code.write("ret void", "}")

    with code.function(SYMBOL, "i64 %n, ptr noalias %operands"), code.loop("%n") as point:
        code.write(f"call void @sweep.point(ptr %operands, i64 {point})")
    return function.surroundings + code.text()


def _write_block(code: Writer, block: Block, region: Region, types: Mapping[str, str]) -> None:
    code.label(block.label[1:])
    waiting: list[str] = []  # nothing may stand between phis
    for each in block.instructions:
        text = each.text
        if each.code == "phi":
            pairs = []
            for value, source in each.incoming:
                if (source, block.label) not in region.entries:
                    pairs.append(f"[ {value}, {source} ]")
                elif (
                    pair := f"[ {value}, %entry.{region.entries.index((source, block.label))} ]"
                ) not in pairs:
                    pairs.append(pair)
            text = f"phi {types[each.name]} {', '.join(pairs)}"
        else:
            code.write(*waiting)
            waiting.clear()
        for place, (source, target) in enumerate(region.exits):
            if source == block.label:
                text = re.sub(rf"label {re.escape(target)}(?![\w.])", f"label %exit.{place}", text)
        code.write(f"{each.name} = {text}" if each.name else text)
        if each.name in region.gives:
            waiting.append(f"store {types[each.name]} {each.name}, ptr {each.name}.kept")
