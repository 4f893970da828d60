"""Private copies of a function and of all that it reaches, for numba to compile.

numba freezes a function's globals when it first compiles it, and points at a large or strided array rather
than copying it. Compiled from fresh copies, the code is what the function's fingerprint says it is, and it
stays so whatever the user does to the originals.
"""

from __future__ import annotations

import dataclasses
import functools
import types
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target

from kernels import _libraries as libraries
from kernels._bytecode import names_in, summarise
from kernels._fingerprint import extension_source, is_settled
from sweep._model import calls
from sweep._native import primitives, records
from sweep._native.pipelines import pipeline

OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# The options of a user's numba function that decide its values. A parallel one is compiled as serial,
# since it would abort the process if it were called from threads.
_KEPT_OPTIONS = ("fastmath", "error_model", "inline", "_nrt")


class Copier:
    """If `checked`, an index out of range raises an error in the copies, and so do the `guards`."""

    def __init__(self, checked: bool, with_lines: bool = False) -> None:
        self.checked, self._with_lines = checked, with_lines
        self.portable = True  # whether the fingerprint covers all that the copies compile to
        self.arrays: list[Any] = []  # which must live as long as the compiled code
        self._made: dict[int, Any] = {}

    @property
    def _own(self) -> Copier:
        return _copier_of_own_kernels(self._with_lines)

    def copy(self, value: Any, names: Sequence[str] = ()) -> Any:
        """Of a module, only the attributes in `names` are copied."""
        if is_settled(value):
            if self is not self._own:
                return self._own.copy(value)
            value = value._numba_type_.dispatcher  # that of a direct call too
        if isinstance(value, types.ModuleType) and not libraries.is_library(value.__name__):
            module = types.ModuleType(value.__name__)
            for name in names:
                if name in vars(value):
                    others = [other for other in names if other != name]
                    setattr(module, name, self.copy(vars(value)[name], others))
            return module
        if id(value) not in self._made:
            self._made[id(value)] = self._fresh(value, names)
        return self._made[id(value)]

    def _fresh(self, value: Any, names: Sequence[str]) -> Any:
        if type(value) is np.ndarray:
            self.arrays.append(value.copy())
            return self.arrays[-1]
        if isinstance(value, tuple):
            items = [self.copy(item, names) for item in value]
            return value._make(items) if hasattr(value, "_make") else tuple(items)
        if value is calls.picked:
            return records.picked
        if dataclasses.is_dataclass(value) and not hasattr(value, "py_func"):
            return self._dataclass(value, names)
        if libraries.is_vectorised(value):
            twin = self._twin(value._dispatcher.py_func)
            self._made[id(value)] = value
            self._fill(twin, value._dispatcher.py_func)
            return numba.vectorize(list(value._dispatcher.overloads) if value._frozen else [])(twin)
        if libraries.is_compiled(value):
            return self._compiled(value)
        function = getattr(value, "py_func", value)
        if libraries.is_compiled(function):
            return self.copy(function)
        if not isinstance(function, types.FunctionType) or libraries.is_library(function.__module__):
            return value
        if libraries.is_jitable(function):
            return self._function(value, function, {"error_model": "python"})
        if _is_overloaded(function):
            home = function.__module__
            self.portable &= home == primitives.__name__ or bool(extension_source(home))
            return value
        return self._function(value, function, {}, guarded=self.checked)

    def _dataclass(self, value: Any, names: Sequence[str]) -> Any:
        if isinstance(value, type):
            return records.dataclass_as_tuple(value) or value
        if (twin := self.copy(type(value))) is type(value):
            return value
        return twin._make(self.copy(getattr(value, name), names) for name in twin._fields)

    def _compiled(self, original: Any) -> Any:
        """A function that is numba's already keeps numba's meaning, and the types that it declares."""
        options = {"error_model": "python", "locals": original.locals}
        options |= {name: value for name, value in original.targetoptions.items() if name in _KEPT_OPTIONS}
        made = self._function(original, original.py_func, options)
        if not original._can_compile:
            for signature in original.nopython_signatures:
                made.compile(signature)
            made.disable_compile()
        return made

    def _function(
        self, original: Any, function: types.FunctionType, options: dict[str, Any], guarded: bool = False
    ) -> Any:
        twin = self._twin(function)
        options = OPTIONS | options | {"pipeline_class": pipeline(guarded, self._with_lines)}
        # It is known before its globals are copied, since one of them may be itself.
        made = self._made[id(original)] = numba.njit(twin, boundscheck=self.checked, **options)
        self._fill(twin, function)
        return made

    def _fill(self, twin: types.FunctionType, function: types.FunctionType) -> None:
        names = list(dict.fromkeys(names_in(function.__code__)))
        for name, *_ in summarise(function.__code__).globals:
            if name in function.__globals__:
                twin.__globals__[name] = self.copy(function.__globals__[name], names)
        for cell, original in zip(twin.__closure__ or (), function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(original.cell_contents, names)

    def _twin(self, function: types.FunctionType) -> types.FunctionType:
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        defaults = function.__defaults__ and self.copy(function.__defaults__)
        twin = types.FunctionType(function.__code__, dict(function.__globals__), None, defaults, cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        return twin


@functools.cache
def _copier_of_own_kernels(with_lines: bool) -> Copier:
    """This package's kernels never change, so all steps share one copy of each."""
    return Copier(checked=False, with_lines=with_lines)


def _is_overloaded(function: Callable[..., Any]) -> bool:
    cpu_target.typing_context.refresh()
    try:
        cpu_target.typing_context.resolve_value_type(function)
    except (ValueError, NumbaError):
        return False
    return True
