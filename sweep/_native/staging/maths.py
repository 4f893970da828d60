"""The functions of `kernels.elementary` as graphs, which take the place of the C library's in vector code.

Those functions have no branches. So calling one with stand-ins for its numbers records all its operations.
"""

from __future__ import annotations

import functools
import types
from collections.abc import Callable
from typing import Any

from sweep._native.staging.graph import INPUT, LIBRARY, MATHS, Graph, Listing
from sweep._native.staging.stored import stored

_NAMES = {"pow": "power", "fractional pow": "fractional_power"}
_OF_ANGLES = ("sin", "cos", "tan")


def with_maths_inlined(listing: Listing) -> Listing:
    graph, places = Graph(), list[int]()
    for op in listing.ops:
        args = [places[arg] for arg in op.args]
        if op.code == MATHS:
            places += graph.include(_function(op.detail, len(args)), args)
        else:
            places.append(graph.copy_op(op, args))
    return graph.finish([places[result] for result in listing.results])


@functools.cache
def _function(name: str, count: int) -> Listing:
    return stored(f"maths {name}", lambda: (_record(name, count), True, ()))


def _record(name: str, count: int) -> Listing:
    from kernels import elementary

    graph = Graph()
    scope = vars(elementary) | _primitives(graph)
    for key, value in vars(elementary).items():
        if hasattr(value, "py_func"):
            scope[key] = types.FunctionType(value.py_func.__code__, scope)
    arguments = [_StandIn(graph, graph.add(INPUT, "double", detail=place)) for place in range(count)]
    result = scope[_NAMES.get(name, name)](*arguments).place
    if name in _OF_ANGLES:  # the C library takes over where the vector form gives up
        large = (abs(arguments[0]) > elementary.LARGEST_ANGLE).place
        exact = graph.add(LIBRARY, "double", arguments[0].place, large, detail=(name, 1))
        result = graph.select(large, exact, result)
    return graph.finish([result])


def _apply(graph: Graph, code: str, type: str, *values: Any) -> _StandIn:
    places = (each.place if isinstance(each, _StandIn) else graph.number(each) for each in values)
    return _StandIn(graph, graph.add(code, type, *places))


def _operator(code: str, type: str = "double", reflected: bool = False) -> Callable[..., Any]:
    def method(self: _StandIn, *other: Any) -> _StandIn:
        return _apply(self.graph, code, type, *((*other, self) if reflected else (self, *other)))

    return method


class _StandIn:
    def __init__(self, graph: Graph, place: int) -> None:
        self.graph, self.place = graph, place

    __add__, __radd__ = _operator("fadd"), _operator("fadd", reflected=True)
    __sub__, __rsub__ = _operator("fsub"), _operator("fsub", reflected=True)
    __mul__, __rmul__ = _operator("fmul"), _operator("fmul", reflected=True)
    __truediv__, __rtruediv__ = _operator("fdiv"), _operator("fdiv", reflected=True)
    __neg__, __abs__ = _operator("fneg"), _operator("llvm.fabs")
    __lt__, __le__ = _operator("fcmp olt", "i1"), _operator("fcmp ole", "i1")
    __gt__, __ge__ = _operator("fcmp ogt", "i1"), _operator("fcmp oge", "i1")
    __eq__, __ne__ = _operator("fcmp oeq", "i1"), _operator("fcmp une", "i1")
    __and__, __or__, __xor__ = _operator("and", "i1"), _operator("or", "i1"), _operator("xor", "i1")
    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        raise TypeError("An elementary function must not branch. Use `where`.")


def _primitives(graph: Graph) -> dict[str, Callable[..., Any]]:
    """What the operations of `kernels.lanes` mean in a graph."""
    apply = functools.partial(_apply, graph)
    where = functools.partial(apply, "select", "double")
    exponent_shift = _StandIn(graph, graph.whole(52))

    def on_bits(code: str, *values: Any) -> _StandIn:
        bits = (each if each is exponent_shift else apply("bitcast", "i64", each) for each in values)
        return apply("bitcast", "double", apply(code, "i64", *bits))

    return {
        "where": where,
        "like": lambda _, number: _StandIn(graph, graph.number(number)),
        "minimum": lambda a, b: where(b < a, b, a),
        "maximum": lambda a, b: where(b > a, b, a),
        "isnan": lambda x: apply("fcmp uno", "i1", x, x),
        "sqrt": functools.partial(apply, "llvm.sqrt", "double"),
        "floor": functools.partial(apply, "llvm.floor", "double"),
        "copysign": functools.partial(apply, "llvm.copysign", "double"),
        "muladd": functools.partial(apply, "llvm.fmuladd", "double"),
        "bits_and": functools.partial(on_bits, "and"),
        "bits_or": functools.partial(on_bits, "or"),
        "bits_to_exponent": lambda x: on_bits("shl", x, exponent_shift),
        "bits_from_exponent": lambda x: on_bits("lshr", x, exponent_shift),
    }
