"""Errors for the places at which numba would silently give a number where Python gives another, or none.

numba reads a variable that was never assigned as 0, and so too a whole number divided by 0 or raised to a
negative power. Its whole numbers wrap round. The root of a negative number is NaN and an overflow is
infinity, which a later `min` or `if` can hide.

A guard at each such place sets a flag. The function raises as it returns, or before a loop's next turn, so
the point has no answer. Raising on the spot would add a branch at each guard.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
from numba import types
from numba.core import analysis, cgutils, ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.extending import intrinsic, register_jitable

from sweep._native import python_numbers

Test = Callable[..., Any]


def _operator(method: str, *first: str) -> Test:
    def apply(self: _Value, other: Any) -> _Value:
        return _Value(self.builder, getattr(self.builder, method)(*first, self.value, self.like(other)))

    return apply


class _Value:
    """A float or a truth value in LLVM, with which a test is written as arithmetic."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def like(self, other: Any) -> Any:
        return other.value if isinstance(other, _Value) else self.value.type(float(other))

    __add__, __sub__, __mul__ = _operator("fadd"), _operator("fsub"), _operator("fmul")
    __lt__, __le__ = _operator("fcmp_ordered", "<"), _operator("fcmp_ordered", "<=")
    __gt__, __ge__ = _operator("fcmp_ordered", ">"), _operator("fcmp_ordered", ">=")
    __eq__, __and__, __or__ = _operator("fcmp_ordered", "=="), _operator("and_"), _operator("or_")
    __hash__ = None  # type: ignore[assignment]

    def __invert__(self) -> _Value:
        return _Value(self.builder, self.builder.not_(self.value))

    def __abs__(self) -> _Value:
        return self._call("llvm.fabs", self)

    def __pow__(self, exponent: Any) -> _Value:
        return self._call("llvm.pow", self, exponent)

    def __rpow__(self, base: Any) -> _Value:
        return self._call("llvm.pow", base, self)

    def floor(self) -> _Value:
        return self._call("llvm.floor", self)

    def _call(self, name: str, *arguments: Any) -> _Value:
        kind = self.value.type
        signature = cgutils.ir.FunctionType(kind, [kind] * len(arguments))
        function = self.builder.module.declare_intrinsic(name, [kind], signature)
        return _Value(self.builder, self.builder.call(function, list(map(self.like, arguments))))


def _typed_guard(choose: Callable[..., Test | None]) -> Test:
    """For compiled code, `guard(failed, *values)`: whether `failed`, or the values fail a test.

    `choose` gives the test for the values' types, if there is one. A guard is written in place, which costs
    far less than compiling a function.
    """

    @intrinsic
    def guard(typing: Any, failed: Any, *kinds: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            if (test := choose(*kinds)) is None:
                return arguments[0]
            given = zip(cgutils.unpack_tuple(builder, arguments[1]), kinds, strict=True)
            values = (_Value(builder, context.cast(builder, *each, types.float64)) for each in given)
            return builder.or_(arguments[0], test(*values).value)

        return types.boolean(types.boolean, types.StarArgTuple.from_types(kinds)), emit

    return guard


def _guard(fails: Test, fails_if_whole: Test | None = None) -> Test:
    """A guard for single real numbers."""

    def choose(*kinds: Any) -> Test | None:
        if not all(isinstance(each, types.Integer | types.Float | types.Boolean) for each in kinds):
            return None
        return fails if any(isinstance(each, types.Float) for each in kinds) else fails_if_whole or fails

    return _typed_guard(choose)


def _wrap_guard(operation: Test) -> Test:
    """A guard for a sum, difference or product of whole numbers that does not fit their type."""

    def choose(*kinds: Any) -> Test | None:
        if not all(isinstance(each, types.Integer) for each in kinds):
            return None
        low, high = _whole_range(*kinds)
        return lambda a, b: (operation(a, b) < low) | (operation(a, b) > high)

    return _typed_guard(choose)


def _whole_range(*kinds: Any) -> tuple[float, float]:
    """What NumPy can hold of a result. Python's own `int` takes the type of a smaller one that it meets."""
    small = [np.dtype(str(kind)) for kind in map(types.unliteral, kinds) if kind != types.int64]
    common = np.result_type(*small or [np.dtype(np.int64)])
    limits = np.iinfo(common if common.kind in "iu" else np.int64)
    most = 2.0**63 - 2048  # safe from the rounding of floats
    return max(float(limits.min), -most), min(float(limits.max), most)


@register_jitable
def _raise_if(failed: bool) -> None:
    if failed:
        raise ArithmeticError


def _no_real_power(base: _Value, exponent: _Value) -> _Value:
    return ((base < 0) & (exponent > exponent.floor())) | ((base == 0) & (exponent < 0))


def _no_whole_power(base: _Value, exponent: _Value) -> _Value:
    return ~(abs(base) == 1) & ((exponent < 0) | (abs(base) ** exponent >= 2.0**63))


def _no_left_shift(number: _Value, places: _Value) -> _Value:
    return (places < 0) | (places > 63) | (abs(number) * 2.0**places >= 2.0**63)


def _any_fraction(*numbers: _Value) -> Any:
    return functools.reduce(operator.or_, (each > each.floor() for each in numbers))


_UNASSIGNED = _guard(lambda assigned: assigned == 0)
_DIVISIONS = (
    *(operator.truediv, operator.floordiv, operator.mod, divmod, math.fmod),
    *(operator.itruediv, operator.ifloordiv, operator.imod),
)
# The guard of an operator or a function, by the number of its arguments.
_GUARDS: dict[tuple[Any, int], Test] = {
    (operation, count): guard
    for operations, count, guard in [
        (_DIVISIONS, 2, _guard(lambda _, divisor: divisor == 0)),
        ((operator.pow, operator.ipow, pow), 2, _guard(_no_real_power, _no_whole_power)),
        ((math.pow,), 2, _guard(_no_real_power)),
        ((math.sqrt,), 1, _guard(lambda x: x < 0)),
        ((math.log, math.log2, math.log10), 1, _guard(lambda x: x <= 0)),
        ((math.log1p,), 1, _guard(lambda x: x <= -1)),
        ((math.asin, math.acos), 1, _guard(lambda x: abs(x) > 1)),
        ((math.acosh,), 1, _guard(lambda x: x < 1)),
        ((math.atanh,), 1, _guard(lambda x: abs(x) >= 1)),
        ((math.sin, math.cos, math.tan), 1, _guard(lambda x: abs(x) == math.inf)),
        ((math.gamma, math.lgamma), 1, _guard(lambda x: (x <= 0) & (x - x.floor() == 0))),
        *(((range,), count, _guard(_any_fraction)) for count in (1, 2, 3)),
        ((operator.add, operator.iadd), 2, _wrap_guard(operator.add)),
        ((operator.sub, operator.isub), 2, _wrap_guard(operator.sub)),
        ((operator.mul, operator.imul), 2, _wrap_guard(operator.mul)),
        ((operator.lshift, operator.ilshift), 2, _guard(_no_left_shift)),
        ((operator.rshift, operator.irshift), 2, _guard(lambda _, places: (places < 0) | (places > 63))),
        ((int, round, math.floor, math.ceil, math.trunc), 1, _guard(lambda x: ~(abs(x) < 2.0**63))),
    ]
    for operation in operations
}
# The guard of a result, which takes it before the arguments. Python raises where finite numbers overflow.
_OVERFLOW_OF_ONE = _guard(lambda result, x: (abs(result) == math.inf) & (abs(x) < math.inf))
_OVERFLOW_OF_TWO = _guard(
    lambda result, x, y: (abs(result) == math.inf) & (abs(x) < math.inf) & (abs(y) < math.inf)
)
_GROWING = (math.exp, math.exp2, math.expm1, math.sinh, math.cosh, math.gamma, math.lgamma)
_RESULT_GUARDS: dict[tuple[Any, int], Test] = {
    **{(function, 1): _OVERFLOW_OF_ONE for function in _GROWING},
    **{(power, 2): _OVERFLOW_OF_TWO for power in (operator.pow, operator.ipow, pow, math.pow, math.ldexp)},
}
_REPLACED: dict[tuple[Any, int], Test] = {(int, 1): python_numbers.whole, (round, 2): python_numbers.rounded}


def _constant(function: Any, variable: Any) -> Any:
    """What `variable` holds, if that is a global or an attribute of a module."""
    source = ir_utils.guard(ir_utils.get_definition, function, variable)
    if isinstance(source, ir.Global | ir.FreeVar):
        return source.value
    if isinstance(source, ir.Expr) and source.op == "getattr":
        owner = _constant(function, source.value)
        return getattr(owner, source.attr, None) if isinstance(owner, type(math)) else None
    return None


def _operation(function: Any, value: Any) -> tuple[Any, list[Any]]:
    """The operator or function that `value` applies, if any, and its arguments."""
    if isinstance(value, ir.Expr) and value.op in ("binop", "inplace_binop"):
        return value.fn, [value.lhs, value.rhs]
    if isinstance(value, ir.Expr) and value.op == "call" and not value.vararg:
        called, keywords = _constant(function, value.func), dict(value.kws)
        if called is round:
            return round, [*value.args, *(keywords[key] for key in ("number", "ndigits") if key in keywords)]
        if isinstance(called, Hashable) and not keywords:
            return called, list(value.args)
    return None, []


def _reads(value: Any) -> list[str]:
    variables = value.list_vars() if isinstance(value, ir.Inst) else [value]
    return list(dict.fromkeys(each.name for each in variables if isinstance(each, ir.Var)))


def _doubtful(blocks: Mapping[int, Any]) -> list[str]:
    """The variables that some path from the function's start reads before it assigns them."""
    needed, given = analysis.compute_use_defs(blocks)
    growing = True
    while growing:
        growing = False
        for label, block in blocks.items():
            later = set().union(*(needed[target] for target in block.terminator.get_targets()))
            if more := later - given[label] - needed[label]:
                needed[label] |= more
                growing = True
    return sorted(name for name in needed[min(blocks)] if not name.startswith("$"))


def _flag(block: Any, meaning: str) -> Any:
    return block.scope.get_or_define(f"${meaning}", block.loc)


def _call(block: Any, function: Test, arguments: list[Any], result: Any) -> Iterator[Any]:
    callee = block.scope.make_temp(block.loc)
    yield ir.Assign(ir.Global("guard", function, block.loc), callee, block.loc)
    yield ir.Assign(ir.Expr.call(callee, arguments, (), block.loc), result, block.loc)


def _guarded(function: Any, block: Any, doubtful: Collection[str], loops: Collection[int]) -> Iterator[Any]:
    failed = _flag(block, "failed")
    for statement in block.body:
        assigns = isinstance(statement, ir.Assign)
        value = statement.value if assigns else statement
        for name in _reads(value):
            if name in doubtful:
                yield from _call(block, _UNASSIGNED, [failed, _flag(block, f"{name} is assigned")], failed)
        operation, arguments = _operation(function, value)
        key = operation, len(arguments)
        if guard := _GUARDS.get(key):
            yield from _call(block, guard, [failed, *arguments], failed)
        # A loop starts each turn with a clear flag, so it does not depend on the inputs of earlier guards.
        if statement.is_exit or (
            statement.is_terminator and any(to in loops for to in statement.get_targets())
        ):
            yield from _call(block, _raise_if, [failed], block.scope.make_temp(block.loc))
            yield ir.Assign(ir.Const(False, block.loc), failed, block.loc)
        if key in _REPLACED:
            yield from _call(block, _REPLACED[key], arguments, statement.target)
        elif key in _RESULT_GUARDS:
            result = block.scope.make_temp(block.loc)  # The target may be one of the arguments.
            yield ir.Assign(value, result, statement.loc)
            yield from _call(block, _RESULT_GUARDS[key], [failed, result, *arguments], failed)
            yield ir.Assign(result, statement.target, statement.loc)
        else:
            yield statement
        if assigns and statement.target.name in doubtful:
            flag = _flag(block, f"{statement.target.name} is assigned")
            yield ir.Assign(ir.Const(True, block.loc), flag, block.loc)


@register_pass(mutates_CFG=False, analysis_only=False)
class AddGuards(FunctionPass):
    _name = "sweep_guards"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function, blocks = state.func_ir, state.func_ir.blocks
        entry, doubtful = blocks[min(blocks)], _doubtful(blocks)
        loops = analysis.compute_cfg_from_blocks(blocks).loops()
        for block in blocks.values():
            block.body = list(_guarded(function, block, doubtful, loops))
        for meaning in ["failed", *(f"{name} is assigned" for name in doubtful)]:
            entry.prepend(ir.Assign(ir.Const(False, entry.loc), _flag(entry, meaning), entry.loc))
        function._definitions = ir_utils.build_definitions(blocks)
        return True
