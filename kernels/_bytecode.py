"""What a function's bytecode does, and which names outside it the function uses."""

from __future__ import annotations

import dis
import functools
import itertools
import types
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_VARIABLES = {*dis.haslocal, *dis.hasfree}
_CONSTANTS = set(dis.hasconst)
_NAMES = set(dis.hasname)


@dataclass
class Summary:
    """A function's code, with that of the functions inside it.

    `operations` leave out what cannot change a value: comments, docstrings, lines and the names of locals.
    A global or a closure's variable is listed with the attributes that follow it, as ("np", "pi").
    """

    operations: list[Any] = field(default_factory=list)
    globals: list[tuple[str, ...]] = field(default_factory=list)
    cells: list[tuple[str, ...]] = field(default_factory=list)
    imports: list[str] = field(default_factory=list)  # a relative one starts with its dots
    attributes: set[str] = field(default_factory=set)
    texts: list[str] = field(default_factory=list)
    catches: bool = False
    loops: bool = False
    makes_dicts: bool = False


@functools.lru_cache(maxsize=4096)
def summarise(code: types.CodeType) -> Summary:
    summary = Summary()
    _add(code, summary)
    return summary


def names_in(code: types.CodeType) -> Iterator[str]:
    """The names of all the globals and attributes in `code`, and in the functions inside it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


def _add(code: types.CodeType, summary: Summary) -> None:
    count = code.co_argcount + code.co_kwonlyargcount
    stars = code.co_flags & 0x0C  # whether it takes *args and **kwargs
    operations = summary.operations
    operations.append((code.co_varnames[:count], code.co_argcount, stars, code.co_exceptiontable))
    if "locals" in code.co_names:
        operations.append(code.co_varnames)
    # Locals are numbered as they first appear, after the parameters.
    numbers = {name: place for place, name in enumerate(code.co_varnames[: count + stars.bit_count()])}
    instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    for place, each in enumerate(instructions):
        argument = each.arg
        if each.opcode in _CONSTANTS:
            argument = _constant(code.co_consts[each.arg or 0], summary)
        elif each.opcode in _VARIABLES:
            names = each.argval if isinstance(each.argval, tuple) else (each.argval,)
            argument = [numbers.setdefault(name, len(numbers)) for name in names]  # type: ignore[assignment]
        elif each.opcode in _NAMES:
            argument = each.argval
        operations.append((each.opname, argument))

        if each.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            summary.globals.append(_chain(instructions, place))
        elif each.opname == "LOAD_DEREF":
            summary.cells.append(_chain(instructions, place))
        elif each.opname in _ATTRIBUTES:
            summary.attributes.add(each.argval)
        elif each.opname == "IMPORT_NAME":
            dots, members = "." * instructions[place - 2].argval, instructions[place - 1].argval
            module = dots + each.argval
            joint = "." if each.argval else ""
            summary.imports += [f"{module}{joint}{member}" for member in members] if members else [module]
        elif each.opname == "PUSH_EXC_INFO":
            summary.catches = True
        elif "JUMP_BACKWARD" in each.opname:
            summary.loops = True
        elif each.opname in ("BUILD_MAP", "BUILD_CONST_KEY_MAP"):
            summary.makes_dicts = True


def _chain(instructions: list[dis.Instruction], place: int) -> tuple[str, ...]:
    following = (instructions[later] for later in range(place + 1, len(instructions)))
    attributes = itertools.takewhile(lambda each: each.opname in _ATTRIBUTES, following)
    return (instructions[place].argval, *(each.argval for each in attributes))


def _constant(value: Any, summary: Summary) -> Any:
    if isinstance(value, types.CodeType):
        _add(value, summary)
        return "code"
    if isinstance(value, str):
        summary.texts.append(value)
    # The order of a set's members differs from one process to the next.
    return sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)
