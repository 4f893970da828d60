"""The compiled forms of `primitives`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable

from sweep._native.primitives import add_in_any_order, call_address, choose, greater_in_any_order, pointer

_WORD = ir.IntType(64)


@intrinsic
def advance(context: Any, start: Any, count: Any) -> Any:
    """The pointer `count` items after `start`."""
    return start(start, types.int64), lambda context, builder, signature, values: builder.gep(
        values[0], values[1:]
    )


@type_callable(pointer)
def _type_pointer(context: Any) -> Any:
    return lambda address, dtype: types.CPointer(dtype.instance_type)(types.int64, dtype)


@lower_builtin(pointer, types.int64, types.NumberClass)
def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.inttoptr(values[0], context.get_value_type(signature.return_type))


@type_callable(call_address)
def _type_call_address(context: Any) -> Any:
    return lambda address, first, second, third: types.none(*[types.int64] * 4)


@lower_builtin(call_address, *[types.int64] * 4)
def _call_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    function = builder.inttoptr(values[0], ir.FunctionType(ir.VoidType(), [_WORD] * 3).as_pointer())
    builder.call(function, values[1:])
    return context.get_dummy_value()


@type_callable(choose)
def _type_choose(context: Any) -> Any:
    return lambda condition, a, b: types.float64(types.boolean, types.float64, types.float64)


@lower_builtin(choose, types.boolean, types.float64, types.float64)
def _choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.select(*values)


@type_callable(add_in_any_order)
@type_callable(greater_in_any_order)
def _type_in_any_order(context: Any) -> Any:
    return lambda a, b: types.float64(types.float64, types.float64)


@lower_builtin(add_in_any_order, types.float64, types.float64)
def _add_in_any_order(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.fadd(*values, flags=["reassoc"])


@lower_builtin(greater_in_any_order, types.float64, types.float64)
def _greater_in_any_order(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = values[0].type
    function = builder.module.declare_intrinsic("llvm.maxnum", [kind], ir.FunctionType(kind, [kind, kind]))
    return builder.call(function, values, fastmath=["nnan", "nsz"])
