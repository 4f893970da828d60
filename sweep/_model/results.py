"""The names that a function gives to what it returns, as a dict, a named tuple or a dataclass."""

from __future__ import annotations

import ast
import dataclasses
import functools
import inspect
import linecache
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from kernels._fingerprint import Reader

Names = tuple[str, ...]  # empty for a single number

_NUMBERS = (float, int, bool)
_GIVE_NUMBERS = (*_NUMBERS, abs, len, max, min, round, sum)
_NUMERIC_PACKAGES = ("builtins", "cmath", "math", "numba", "numpy", "random", "time", "_operator")


def field_names(value: Any) -> Names | None:
    """The names of the parts of a returned value, if they have any."""
    if isinstance(value, Mapping):
        return tuple(value)
    if type(value).__name__ == "Series" and all(isinstance(label, str) for label in value.index):
        return tuple(value.index)
    if isinstance(value, types.SimpleNamespace):
        return tuple(vars(value))
    return _fields_of(type(value))


def part_of(value: Any, name: str) -> Any:
    """One of the `field_names` of a returned value."""
    return value[name] if hasattr(value, "keys") else getattr(value, name)


def dims_of(part: Any) -> dict[str, Any]:
    """The values along each dimension of a returned `xarray.DataArray`. Any other value has none."""
    return {str(dim): part[dim] for dim in part.dims} if hasattr(part, "coords") else {}


def _fields_of(kind: Any) -> Names | None:
    if not isinstance(kind, type):
        return None
    if dataclasses.is_dataclass(kind):
        return tuple(each.name for each in dataclasses.fields(kind))
    if typing.is_typeddict(kind):
        return tuple(kind.__annotations__)
    return getattr(kind, "_fields", None) if issubclass(kind, tuple) else None


def may_return_names(function: Callable[..., Any]) -> bool:
    """False if nothing that the function reaches could make a dict or an object with named parts."""
    reader = Reader()
    reader.read(function)
    foreign = any(name.partition(".")[0] not in _NUMERIC_PACKAGES for name in reader.library_names)
    return reader.makes_records or foreign or bool(reader.unreadable)


def declared_names(function: Callable[..., Any]) -> Names | None:
    """What the function's annotation or its source shows that it returns. None if neither shows it."""
    function = _innermost(function)
    if not isinstance(function, types.FunctionType) or hasattr(function, "__wrapped__"):
        return None
    try:
        annotation = inspect.signature(function, eval_str=True).return_annotation
    except Exception:  # An annotation is any expression, and some are meant only for a type checker.
        annotation = None
    if any(annotation is kind for kind in _NUMBERS):
        return ()
    if (fields := _fields_of(annotation)) is not None:
        return fields
    if (definition := _definition(function)) is None:
        return None
    body = definition.body if isinstance(definition.body, list) else [ast.Return(definition.body)]
    nodes = list(_own_nodes(body))
    returned = [node.value for node in nodes if isinstance(node, ast.Return) and node.value]
    found = [_names(value, function, nodes) for value in returned]
    if not found or None in found:
        return None
    return found[0] if len({frozenset(each or ()) for each in found}) == 1 else None


def _innermost(function: Any) -> Any:
    while True:
        if isinstance(function, functools.partial):
            function = function.func
        elif inner := getattr(function, "py_func", None) or getattr(function, "__func__", None):
            function = inner
        elif isinstance(call := getattr(type(function), "__call__", None), types.FunctionType):  # noqa: B004
            function = call
        else:
            return function


def _definition(function: types.FunctionType) -> ast.FunctionDef | ast.Lambda | None:
    code = function.__code__
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename, function.__globals__))
    found = _definitions(source).get((code.co_name, code.co_firstlineno), [])
    return found[0] if len(found) == 1 else None


@functools.lru_cache(maxsize=8)
def _definitions(source: str) -> dict[tuple[str, int], list[Any]]:
    """Each function of a file, by its name and its first line."""
    found: dict[tuple[str, int], list[Any]] = {}
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return found
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda):
            found.setdefault(("<lambda>", node.lineno), []).append(node)
        elif isinstance(node, ast.FunctionDef):
            line = min([node.lineno, *(each.lineno for each in node.decorator_list)])
            found.setdefault((node.name, line), []).append(node)
    return found


def _own_nodes(nodes: Any) -> Iterator[ast.AST]:
    for node in nodes:
        if not isinstance(node, ast.FunctionDef | ast.Lambda | ast.ClassDef):
            yield node
            yield from _own_nodes(ast.iter_child_nodes(node))


def _names(value: ast.expr, function: types.FunctionType, nodes: list[ast.AST]) -> Names | None:
    match value:
        case ast.Dict(keys=keys) if keys and all(isinstance(key, ast.Constant) for key in keys):
            return tuple(str(key.value) for key in keys)  # type: ignore[union-attr]
        case ast.BinOp(op=ast.BitOr()):  # It may join two dicts.
            return None
        case ast.BinOp() | ast.UnaryOp() | ast.Compare() | ast.Constant(value=int() | float()):
            return ()
        case ast.IfExp(body=one, orelse=other):
            first = _names(one, function, nodes)
            return first if first == _names(other, function, nodes) else None
        case ast.Name(id=name):
            stores = [
                n for n in nodes if isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Store)
            ]
            is_input = name in inspect.signature(function).parameters and not stores
            is_sum = any(isinstance(n, ast.AugAssign) and n.target in stores for n in nodes)
            return () if is_input or (is_sum and not any(isinstance(n, ast.Dict) for n in nodes)) else None
        case ast.Call(func=called, args=arguments, keywords=keywords):
            callee = _resolved(called, function)
            if callee is dict and not arguments and all(each.arg for each in keywords):
                return tuple(str(each.arg) for each in keywords)
            gives_number = (
                any(callee is each for each in _GIVE_NUMBERS) or getattr(callee, "__module__", "") == "math"
            )
            return () if gives_number else _fields_of(callee)
    return None


def _resolved(name: ast.expr, function: types.FunctionType) -> Any:
    """What a name in the function stands for, if that is not one of its own variables."""
    if isinstance(name, ast.Attribute):
        owner = _resolved(name.value, function)
        return getattr(owner, name.attr, None) if isinstance(owner, types.ModuleType) else None
    if not isinstance(name, ast.Name) or name.id in function.__code__.co_varnames:
        return None
    try:
        outer = inspect.getclosurevars(function)
    except ValueError:  # A variable of its closure has no value yet.
        return None
    return {**outer.builtins, **outer.globals, **outer.nonlocals}.get(name.id)
