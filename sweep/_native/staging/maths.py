"""The functions of `kernels.elementary` as graphs, which take the place of the C library's in vector code.

Those functions have no branches. So calling one with stand-ins for its numbers records all its operations.
"""

from __future__ import annotations

import functools
import types
from collections.abc import Callable
from typing import Any

from sweep._native.staging.graph import INPUT, LIBRARY, Graph, Listing, Op
from sweep._native.staging.stored import stored

# The two results of `split_log`, and the power that is made from them.
LOG_HEAD, LOG_TAIL, POWER_FROM_LOG = "log head", "log tail", "power_from_log"

_NAMES = {"pow": "power", LOG_HEAD: "split_log", LOG_TAIL: "split_log"}
_OF_ANGLES = ("sin", "cos", "tan")


@functools.cache
def forms(name: str, count: int) -> tuple[Listing, Listing]:
    """The function for usual arguments, and for any. `count` is the number of its arguments.

    The first takes all that is marked `rarely` to be false, and its second result says where that is wrong.
    Elsewhere the two are the same operations, and so give the same bits.
    """
    return stored(
        f"maths {name}", lambda: ((_record(name, count, True), _record(name, count, False)), True, ())
    )


def _record(name: str, count: int, is_usual: bool) -> Listing:
    from kernels import elementary

    graph, rare = Graph(), list[int]()

    def rarely(condition: _StandIn) -> _StandIn:
        rare.append(condition.place)
        return _StandIn(graph, graph.false) if is_usual else condition

    scope = vars(elementary) | _primitives(graph) | {"rarely": rarely}
    for key, value in vars(elementary).items():
        if hasattr(value, "py_func"):
            scope[key] = types.FunctionType(value.py_func.__code__, scope)
    arguments = [_StandIn(graph, graph.add(INPUT, "double", detail=place)) for place in range(count)]
    found = scope[_NAMES.get(name, name)](*arguments)
    result = (found[name == LOG_TAIL] if isinstance(found, tuple) else found).place
    if is_usual:
        return graph.finish([result, functools.reduce(graph.either, dict.fromkeys(rare), graph.false)])
    if name in _OF_ANGLES:  # the C library takes over where the vector form gives up
        result = graph.select(rare[0], graph.add(LIBRARY, "double", arguments[0].place, detail=name), result)
    return graph.finish([result])


def _apply(graph: Graph, code: str, type: str, *values: Any) -> _StandIn:
    places = (each.place if isinstance(each, _StandIn) else graph.number(each) for each in values)
    return _StandIn(graph, graph.copy_op(Op(code, type), list(places)))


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
    __xor__ = _operator("xor", "i1")
    __hash__ = None  # type: ignore[assignment]

    def __and__(self, other: _StandIn) -> _StandIn:
        return _StandIn(self.graph, self.graph.both(self.place, other.place))

    def __or__(self, other: _StandIn) -> _StandIn:
        return _StandIn(self.graph, self.graph.either(self.place, other.place))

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
        "negate": lambda condition: _StandIn(graph, graph.negate(condition.place)),
        "isnan": lambda x: apply("fcmp uno", "i1", x, x),
        "sqrt": functools.partial(apply, "llvm.sqrt", "double"),
        "floor": functools.partial(apply, "llvm.floor", "double"),
        "copysign": functools.partial(apply, "llvm.copysign", "double"),
        "muladd": functools.partial(apply, "llvm.fmuladd", "double"),
        "bits_and": functools.partial(on_bits, "and"),
        "bits_or": functools.partial(on_bits, "or"),
        "bits_sum": functools.partial(on_bits, "add"),
        "bits_to_exponent": lambda x: on_bits("shl", x, exponent_shift),
        "bits_from_exponent": lambda x: on_bits("lshr", x, exponent_shift),
    }
