"""`@compiled`: the engine's own numba loops, kept in the same cache as the models'."""

from __future__ import annotations

import ctypes
import functools
import struct
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from kernels import _cache as cache
from kernels._fingerprint import digest, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)  # releases the GIL
_Form = tuple[tuple[str, int] | str, ...]  # an array's dtype and rank, or a number's struct code


class _Helper:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self._entries: dict[_Form, Any] = {}

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def __call__(self, *arguments: Any) -> Any:
        # The arguments travel as 8-byte words, after two for the result and its kind.
        form: list[tuple[str, int] | str] = []
        codes, words = "qq", [0, 0]
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                if not argument.flags.c_contiguous:
                    raise ValueError(f"{self.py_func.__name__} takes C-contiguous arrays.")
                form.append((argument.dtype.type.__name__, argument.ndim))
                codes += "q" * (1 + argument.ndim)
                words += [argument.ctypes.data, *argument.shape]
            else:
                code = "d" if isinstance(argument, float | np.floating) else "q"
                form.append(code)
                codes += code
                words.append(argument)
        buffer = ctypes.create_string_buffer(struct.pack(codes, *words))
        if self._entry(tuple(form))(buffer):
            raise RuntimeError(f"{self.py_func.__name__} raised an error in compiled code.")
        kind = struct.unpack_from("q", buffer, 8)[0]
        return struct.unpack_from(chr(kind), buffer)[0] if kind else None

    def _entry(self, form: _Form) -> Any:
        if form not in self._entries:
            key = digest(fingerprint(self.py_func), form)
            self._entries[form] = _Entry(cache.address(key, functools.partial(self._build, form)))
        return self._entries[form]

    def _build(self, form: _Form, symbol: str) -> cache.Code:
        from numba import from_dtype, types

        from sweep._native import translate

        calls, inner, place = [], [], 2
        for each in form:
            if isinstance(each, str):
                calls.append(f"{each}[{place}]")
                inner.append(types.float64 if each == "d" else types.int64)
                place += 1
                continue
            dtype, rank = "bool_" if each[0] == "bool" else each[0], each[1]
            shape = "".join(f"q[{place + 1 + axis}], " for axis in range(rank))
            calls.append(f"carray(addresses[{place}], ({shape}), np.{dtype})")
            inner.append(types.Array(from_dtype(np.dtype(each[0])), rank, "C"))
            place += 1 + rank
        source = translate.Source(self.py_func)
        returned, statement = source.returns(inner), f"function({', '.join(calls)})"
        if returned != types.none:
            code = "d" if isinstance(returned, types.Float) else "q"
            statement = f"{code}[0] = {statement}; q[1] = {ord(code)}"
        views = {"addresses": types.voidptr, "q": types.int64, "d": types.float64}
        lowered = source.lower({name: types.CPointer(kind) for name, kind in views.items()}, statement)
        entry = f"""
declare i32 @"{lowered.symbol}"(ptr, ptr, ptr, ptr, ptr)
define i32 @{symbol}(ptr %words) "prefer-vector-width"="512" {{
  %returned = alloca ptr
  %exception = alloca ptr
  %code = call i32 @"{lowered.symbol}"(ptr %returned, ptr %exception, ptr %words, ptr %words, ptr %words)
  ret i32 %code
}}"""
        return translate.emit(translate.inlined(lowered, entry, symbol, inline_all=False), lowered)


def compiled(function: Function) -> Function:
    """Compile `function`, and the plain functions that it calls, at the first call with each kind of input.

    It takes C-contiguous arrays, ints and floats by position, returns None or a number, and releases the GIL.
    """
    return cast(Function, _Helper(function))


def loop_address(function: Callable[[int, int, int, int], None]) -> int:
    """The address of `function` as a loop that the driver can call, with four words."""

    def build(symbol: str) -> cache.Code:
        from numba import types

        from sweep._native import translate

        lowered = translate.Source(function).lower(dict.fromkeys("abcd", types.int64), "function(a, b, c, d)")
        entry = f"""
declare i32 @"{lowered.symbol}"(ptr, ptr, i64, i64, i64, i64)
define void @{symbol}(i64 %a, i64 %b, i64 %c, i64 %d) "prefer-vector-width"="512" {{
  %returned = alloca ptr
  %exception = alloca ptr
  call i32 @"{lowered.symbol}"(ptr %returned, ptr %exception, i64 %a, i64 %b, i64 %c, i64 %d)
  ret void
}}"""
        return translate.emit(translate.inlined(lowered, entry, symbol, inline_all=True), lowered)

    return cache.address(digest(fingerprint(function), "loop"), build)
