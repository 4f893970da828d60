"""Several cases in lockstep: one formula that compiles for a float or for a SIMD vector of floats.

A compiler will not vectorise a loop whose body iterates, as a root search does. A kernel written with
the operations here takes `Lanes` wherever it takes a float, and so solves `WIDTH` cases at once:

- arithmetic, `abs` and `sqrt` work as usual, and floats mix with lanes;
- a comparison gives a mask; combine masks with `&`, `|`, `^` and `negate`;
- `where` replaces `if`; `any_of` and `all_of` turn a mask into a bool for `if` and `while`.

A lane's result must not depend on its neighbours: freeze a lane once it has finished, and use `any_of`
only to skip work whose result `where` would discard.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

ir = cgutils.ir

WIDTH = 16  # two AVX-512 registers, so that one's latency hides behind the other's work


class _Vector(types.Type):
    """A SIMD vector, to which the scalars of its `element` type convert by repetition."""

    width = WIDTH
    element: Any
    accepts: Any
    storage: Any

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.accepts) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.accepts) else None


class _Lanes(_Vector):
    element = types.float64
    accepts = (types.Float, types.Integer)
    storage = ir.VectorType(ir.DoubleType(), WIDTH)


class _Mask(_Vector):
    element = types.boolean
    accepts = (types.Boolean,)
    storage = ir.VectorType(ir.IntType(1), WIDTH)


LANES = _Lanes("Lanes")
_MASK = _Mask("Mask")


@register_model(_Lanes)
@register_model(_Mask)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.storage)


@lower_cast(types.Float, _Lanes)
@lower_cast(types.Integer, _Lanes)
@lower_cast(types.Boolean, _Mask)
def _repeat(context: Any, builder: Any, source: Any, vector: _Vector, value: Any) -> Any:
    empty = ir.Constant(vector.storage, ir.Undefined)
    value = context.cast(builder, value, source, vector.element)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


_KINDS = {"f": LANES, "m": _MASK}


def _define(function: Any, form: str, emit: Callable[..., Any], scalars: bool = True) -> None:
    """Teach numba `function`. In `form` ("ff>m"), f is floats or lanes, m a bool or a mask, b a bool.

    `scalars` is false for Python's own operations, whose scalar forms numba already has.
    """
    takes, gives = [_KINDS[letter] for letter in form[:-2]], _KINDS.get(form[-1])

    def result(*given: Any) -> Any:
        if not all(a == kind or isinstance(a, kind.accepts) for a, kind in zip(given, takes, strict=True)):
            return None
        wide = any(isinstance(a, _Vector) for a in given)
        if not (wide or scalars):
            return None
        returned = types.boolean if gives is None else gives if wide else gives.element
        return returned(*(kind if wide else kind.element for kind in takes))

    # numba reads a typer's arity from its signature.
    typers = (lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c))
    type_callable(function)(lambda context: typers[len(takes) - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *values)

    lower_builtin(function, *takes)(lower)
    if scalars:
        lower_builtin(function, *(kind.element for kind in takes))(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        suffix = f"v{WIDTH}f64" if isinstance(kind, ir.VectorType) else "f64"
        signature = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values
        )

    return emit


def _operation(form: str, emit: Callable[..., Any]) -> Callable[[Any], Any]:
    """Give the decorated function, whose body says what it means for scalars, its compiled forms."""

    def register(function: Any) -> Any:
        _define(function, form, emit)
        return function

    return register


def _compare(symbol: str) -> Callable[..., Any]:
    method = ir.IRBuilder.fcmp_unordered if symbol == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, a, b: method(builder, symbol, a, b)


def _define_operators() -> None:
    build = ir.IRBuilder
    for name, emit in {
        "add": build.fadd,
        "sub": build.fsub,
        "mul": build.fmul,
        "truediv": build.fdiv,
    }.items():
        for prefix in ("", "i"):
            _define(getattr(operator, prefix + name), "ff>f", emit, scalars=False)
    for name, emit in {"and": build.and_, "or": build.or_, "xor": build.xor}.items():
        for prefix in ("", "i"):
            _define(getattr(operator, f"__{prefix}{name}__"), "mm>m", emit, scalars=False)
    for name, symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
        _define(getattr(operator, name), "ff>m", _compare(symbol), scalars=False)
    _define(operator.neg, "f>f", build.fneg, scalars=False)
    _define(abs, "f>f", _llvm("fabs"), scalars=False)


_define_operators()


def _packed(builder: Any, mask: Any) -> Any:
    return builder.bitcast(mask, ir.IntType(WIDTH)) if isinstance(mask.type, ir.VectorType) else mask


def _test_bits(symbol: str, pattern: int) -> Callable[..., Any]:
    def emit(builder: Any, mask: Any) -> Any:
        bits = _packed(builder, mask)
        return builder.icmp_unsigned(symbol, bits, bits.type(pattern))

    return emit


def _on_bits(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Apply an integer operation to the bit patterns of floats."""

    def on_floats(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        whole = ir.VectorType(ir.IntType(64), WIDTH) if isinstance(kind, ir.VectorType) else ir.IntType(64)
        return builder.bitcast(emit(builder, *(builder.bitcast(value, whole) for value in values)), kind)

    return on_floats


def _bits(x: float) -> Any:
    return np.float64(x).view(np.uint64)


@_operation("mff>f", ir.IRBuilder.select)
def where(condition: bool, a: float, b: float) -> float:
    """`a` where `condition` holds, else `b`. Both are computed."""
    return a if condition else b


@_operation("m>m", ir.IRBuilder.not_)
def negate(condition: bool) -> bool:
    """`not`, lane by lane."""
    return not condition


@_operation("m>m", lambda builder, condition: condition)
def rarely(condition: bool) -> bool:
    """`condition` itself. In an elementary function, staging skips what it chooses while no lane has it."""
    return condition


@_operation("m>b", _test_bits("!=", 0))
def any_of(condition: bool) -> bool:
    """Whether `condition` holds in any lane."""
    return condition


@_operation("m>b", _test_bits("==", -1))
def all_of(condition: bool) -> bool:
    """Whether `condition` holds in every lane."""
    return condition


@_operation("ff>f", lambda builder, template, value: value)
def like(template: float, value: float) -> float:
    """`value` in as many lanes as `template` has: the start of a variable that a loop updates."""
    return value


@_operation("ff>f", lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
def minimum(a: float, b: float) -> float:
    """The smaller of the two; `a` if either is NaN."""
    return b if b < a else a


@_operation("ff>f", lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
def maximum(a: float, b: float) -> float:
    """The larger of the two; `a` if either is NaN."""
    return b if b > a else a


@_operation("f>m", lambda builder, x: builder.fcmp_unordered("!=", x, x))
def isnan(x: float) -> bool:
    return math.isnan(x)


@_operation("f>f", _llvm("sqrt"))
def sqrt(x: float) -> float:
    """The square root; NaN below zero."""
    return math.sqrt(x) if x >= 0 else math.nan


@_operation("f>f", _llvm("floor"))
def floor(x: float) -> float:
    return float(np.floor(x))


@_operation("ff>f", _llvm("copysign"))
def copysign(size: float, sign: float) -> float:
    return math.copysign(size, sign)


@_operation("fff>f", _llvm("fmuladd"))
def muladd(a: float, b: float, c: float) -> float:
    """a·b + c, in one instruction and one rounding on a processor that has it."""
    return a * b + c


@_operation("ff>f", _on_bits(ir.IRBuilder.and_))
def bits_and(a: float, b: float) -> float:
    """The float whose bits are set in both `a` and `b`."""
    return float((_bits(a) & _bits(b)).view(np.float64))


@_operation("ff>f", _on_bits(ir.IRBuilder.or_))
def bits_or(a: float, b: float) -> float:
    """The float whose bits are set in `a` or `b`."""
    return float((_bits(a) | _bits(b)).view(np.float64))


@_operation("ff>f", _on_bits(ir.IRBuilder.add))
def bits_sum(a: float, b: float) -> float:
    """The float whose bits, as a whole number, are the sum of those of `a` and `b`."""
    return float(np.add(_bits(a), _bits(b)).view(np.float64))


def _shift(emit: Callable[..., Any]) -> Callable[..., Any]:
    return _on_bits(lambda builder, bits: emit(builder, bits, ir.Constant(bits.type, 52)))


@_operation("f>f", _shift(ir.IRBuilder.shl))
def bits_to_exponent(x: float) -> float:
    """Move the lowest 12 bits of `x` up to the sign and the exponent."""
    return float((_bits(x) << np.uint64(52)).view(np.float64))


@_operation("f>f", _shift(ir.IRBuilder.lshr))
def bits_from_exponent(x: float) -> float:
    """Move the sign and the exponent of `x` down to the lowest 12 bits."""
    return float((_bits(x) >> np.uint64(52)).view(np.float64))
