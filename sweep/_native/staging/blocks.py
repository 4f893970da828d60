"""The blocks and instructions of one LLVM function, read from its text and put in order."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sweep._native.staging.graph import Table

NAME = r"%[\w.]+"
Edge = tuple[str, str]  # the labels of the block that is left and of the block that is entered

_HINTS = re.compile(r"(, ![\w.]+ !\d+)+$")
_TABLE = re.compile(
    r"^(@[\w.]+) = [a-z_ ]*constant (\[(\d+) x (i8|i16|i32|i64|float|double)\] .*?)(, align \d+)?$"
)
_ITEM_SIZES = {"i8": 1, "i16": 2, "i32": 4, "i64": 8, "float": 4, "double": 8}


class NotUnderstoodError(Exception):
    """The function has a form that cannot be split, so it must run whole."""

    def __init__(self, what: str, callee: str = "") -> None:
        super().__init__(what)
        self.callee = callee  # the function whose call is to blame, if one is


@dataclass(eq=False)
class Instruction:
    name: str  # empty if it gives no value
    text: str  # what follows "name = "
    source: str = ""  # the reference to its source line, if the function was compiled with those

    @property
    def code(self) -> str:
        return self.text.split(" ", 1)[0]

    @property
    def incoming(self) -> list[tuple[str, str]]:
        """For a phi: each value, and the label of the block that it comes from."""
        return re.findall(rf"\[ (.+?), ({NAME}) \]", self.text)


@dataclass(eq=False)
class Block:
    label: str
    instructions: list[Instruction]
    loop: str = ""  # the label of the first block of the outermost loop that it is in

    @property
    def targets(self) -> list[str]:
        return re.findall(rf"label ({NAME})", self.instructions[-1].text)


@dataclass
class Function:
    """The blocks of a loop stand together. Apart from loops, every jump goes forward."""

    parameters: list[str]
    blocks: list[Block]
    types: dict[str, str]
    tables: dict[str, Table]
    surroundings: str  # the rest of the module

    def uses(self, instruction: Instruction) -> list[str]:
        return [name for name in re.findall(NAME, instruction.text) if name in self.types]


def read_function(module: Any, name: str) -> Function:
    function, types = module.get_function(name), {}
    values = [*function.arguments, *(each for block in function.blocks for each in block.instructions)]
    for place, value in enumerate(values):  # Python's names may need quotes in LLVM
        if (type := str(value.type)) != "void":
            value.name = f"value.{place}"
            types[f"%{value.name}"] = type
    for place, block in enumerate(function.blocks):
        block.name = f"block.{place}"

    found = re.search(rf"^define [^\n]*@{name}\([^\n]*\n(.*?)^}}\n", text := str(module), re.S | re.M)
    if found is None:
        raise NotUnderstoodError("a function that LLVM writes in an unknown form")
    surroundings = text[: found.start()] + text[found.end() :]
    tables = {
        match[1]: Table(match[2], int(match[3]) * _ITEM_SIZES[match[4]])
        for match in map(_TABLE.match, surroundings.splitlines())
        if match
    }
    parameters = [f"%{each.name}" for each in function.arguments]
    return Function(parameters, _in_order(_read_blocks(found[1])), types, tables, surroundings)


def _read_blocks(body: str) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    body = re.sub(r"\n    (?=i\d+ )|\n  (?=\])", " ", body)  # a switch takes several lines
    for line in body.splitlines():
        if label := re.match(r"([\w.]+):", line):
            block = blocks[f"%{label[1]}"] = Block(f"%{label[1]}", [])
        elif (line := line.strip()) and not line.startswith(("#dbg_", ";")):
            name, _, text = line.partition(" = ") if line.startswith("%") else ("", "", line)
            source = re.search(r"!dbg (!\d+)", text)
            block.instructions.append(Instruction(name, _HINTS.sub("", text), source[1] if source else ""))
    return blocks


def _in_order(blocks: Mapping[str, Block]) -> list[Block]:
    """Kosaraju's method, which finds the loops in an order in which every other jump goes forward."""
    targets = {label: block.targets for label, block in blocks.items()}
    labels = _reverse_postorder(targets)
    places = {label: place for place, label in enumerate(labels)}
    sources: dict[str, list[str]] = {label: [] for label in labels}
    for label in labels:
        for target in targets[label]:
            sources[target].append(label)

    ordered: list[Block] = []
    seen: set[str] = set()
    for first in labels:
        group, waiting = [], [first]
        while waiting:
            if (label := waiting.pop()) not in seen:
                seen.add(label)
                group.append(label)
                waiting += sources[label]
        for label in sorted(group, key=places.__getitem__):
            if len(group) > 1 or label in targets[label]:
                blocks[label].loop = first
            ordered.append(blocks[label])
    return ordered


def _reverse_postorder(targets: Mapping[str, Sequence[str]]) -> list[str]:
    entry = next(iter(targets))
    finished, seen, path = [], {entry}, [(entry, iter(targets[entry]))]
    while path:
        following = next((label for label in path[-1][1] if label not in seen), None)
        if following is None:
            finished.append(path.pop()[0])
        else:
            seen.add(following)
            path.append((following, iter(targets[following])))
    return finished[::-1]
