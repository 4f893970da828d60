"""Dicts and dataclasses in compiled code, as named tuples, which cost nothing to make."""

from __future__ import annotations

import collections
import dataclasses
import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any

from numba import types
from numba.core import ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.extending import overload

_WRITTEN = ("<string>", "<dynamic-code>")  # the file of a method that Python wrote, here and on a worker


def picked(returned: Any, names: str) -> Any:
    """The compiled form of `_model.calls.picked`."""
    raise NotImplementedError("This function exists only in compiled code.")


@overload(picked, prefer_literal=True, strict=False)
def _picked(returned: Any, names: Any) -> Any:
    if not isinstance(names, types.StringLiteral):
        return None
    wanted = names.literal_value.split("\n")
    if isinstance(returned, types.DictType | types.LiteralStrKeyDict) or _keys(returned):
        parts = [f"returned[{name!r}]" for name in wanted]
    elif isinstance(returned, types.BaseNamedTuple) and set(wanted) <= set(returned.fields):
        parts = [f"returned.{name}" for name in wanted]
    elif isinstance(returned, types.BaseNamedTuple) and hasattr(returned.instance_class, "_is_dataclass"):
        return None
    else:
        return lambda returned, names: returned
    return eval(f"lambda returned, names: ({', '.join(parts)},)")


def _keys(kind: Any) -> tuple[str, ...]:
    """The keys of the dict that a named tuple stands for."""
    return getattr(kind.instance_class, "_keys", ()) if isinstance(kind, types.BaseNamedTuple) else ()


@overload(operator.getitem, prefer_literal=True, strict=False)
def _by_key(record: Any, key: Any) -> Any:
    if not (isinstance(key, types.StringLiteral) and key.literal_value in _keys(record)):
        return None
    place = _keys(record).index(key.literal_value)
    return lambda record, key: record[place]


@functools.cache
def _dict_class(keys: tuple[str, ...]) -> type:
    kind = collections.namedtuple("Dict", [f"value_{place}" for place in range(len(keys))])  # type: ignore[misc]
    kind._keys = keys  # type: ignore[attr-defined]
    return kind


def _entries(function: Any, value: Any) -> dict[str, Any]:
    """The variable under each key, if `value` makes a dict whose keys are written out."""
    if not isinstance(value, ir.Expr):
        return {}
    if value.op == "build_map":
        keys = [ir_utils.guard(ir_utils.find_const, function, key) for key, _ in value.items]
        if all(isinstance(key, str) for key in keys):
            return {key: item for key, (_, item) in zip(keys, value.items, strict=True)}
    elif value.op == "call" and not (value.args or value.vararg or value.varkwarg):
        called = ir_utils.guard(ir_utils.get_definition, function, value.func)
        if isinstance(called, ir.Global) and called.value is dict:
            return dict(value.kws)
    return {}


def _is_only_returned(function: Any, name: str) -> bool:
    for block in function.blocks.values():
        for statement in block.body:
            assigns = isinstance(statement, ir.Assign)
            value = statement.value if assigns else statement
            used = value.list_vars() if isinstance(value, ir.Inst) else [value]
            if isinstance(statement, ir.Return) or not any(
                getattr(each, "name", None) == name for each in used
            ):
                continue
            moves = assigns and (isinstance(value, ir.Var) or getattr(value, "op", "") == "cast")
            if not (
                moves and statement.target.name != name and _is_only_returned(function, statement.target.name)
            ):
                return False
    return True


def _call(block: Any, callee: Callable[..., Any], arguments: list[Any], result: Any) -> Iterator[Any]:
    variable = block.scope.make_temp(result.loc)
    yield ir.Assign(ir.Global(callee.__name__, callee, result.loc), variable, result.loc)
    yield ir.Assign(ir.Expr.call(variable, arguments, (), result.loc), result, result.loc)


def _rewritten(function: Any, block: Any) -> Iterator[Any]:
    for statement in block.body:
        entries = _entries(function, statement.value) if isinstance(statement, ir.Assign) else {}
        if not (entries and _is_only_returned(function, statement.target.name)):
            yield statement
            continue
        # Sorted floats have one type on every path.
        keys = tuple(sorted(entries))
        floats = [block.scope.make_temp(statement.loc) for _ in keys]
        for key, variable in zip(keys, floats, strict=True):
            yield from _call(block, float, [entries[key]], variable)
        yield from _call(block, _dict_class(keys), floats, statement.target)


@register_pass(mutates_CFG=False, analysis_only=False)
class DictsAsTuples(FunctionPass):
    """A dict that a function only makes and returns becomes a named tuple."""

    _name = "sweep_dicts_as_tuples"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        for block in function.blocks.values():
            block.body = list(_rewritten(function, block))
        function._definitions = ir_utils.build_definitions(function.blocks)
        return True


def dataclass_as_tuple(kind: type) -> type | None:
    """A named tuple that behaves as a dataclass does, unless that has code of its own to make or read it."""
    fields = dataclasses.fields(kind)
    has_code = hasattr(kind, "__post_init__") or kind.__init__.__code__.co_filename not in _WRITTEN  # type: ignore[misc]
    has_code |= kind.__getattribute__ is not object.__getattribute__
    for each in fields:
        has_code |= not each.init or each.kw_only is True or each.default_factory is not dataclasses.MISSING
        has_code |= each.name.startswith("_") or hasattr(getattr(kind, each.name, None), "fget")
    if has_code:
        return None
    defaults = [each.default for each in fields if each.default is not dataclasses.MISSING]
    twin = collections.namedtuple(kind.__name__, [each.name for each in fields], defaults=defaults)  # type: ignore[misc]
    twin._is_dataclass = True  # type: ignore[attr-defined]
    return twin
