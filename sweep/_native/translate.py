"""Python to LLVM through numba, and LLVM to an object file. Imported only when something must be compiled."""

from __future__ import annotations

import re
import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target

from sweep._errors import InputError
from sweep._model.fingerprint import extension_source, is_library, is_settled, names_in
from sweep._native import lowering, primitives
from sweep._native.cache import Code, target_machine
from sweep._native.guards import Guarding

_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Copier:
    """Makes numba functions of a function and of the plain functions that it calls.

    They are copies, so they see today's values of their globals, and the user's objects stay as they were.
    """

    def __init__(self, checked: bool) -> None:
        self.checked = checked
        self.portable = True
        self._made: dict[int, Any] = {}

    def copy(self, value: Any, names: Sequence[str] = ()) -> Any:
        if is_settled(value):
            return value
        if isinstance(value, types.ModuleType) and not is_library(value.__name__):
            module = types.ModuleType(value.__name__)
            inner = [name for name in names if name in vars(value)]
            vars(module).update({n: self.copy(vars(value)[n], [x for x in names if x != n]) for n in inner})
            return module
        function = getattr(value, "py_func", value)
        if not isinstance(function, types.FunctionType) or is_library(function.__module__):
            return value
        if _is_overloaded(function):
            # The cache's key covers this package, and any module that extends numba itself.
            home = function.__module__
            self.portable &= home == primitives.__name__ or bool(extension_source(home))
            return value
        if id(function) not in self._made:
            options = {"fastmath": getattr(value, "targetoptions", {}).get("fastmath", False)}
            if self.checked and value is function:  # one that is numba's already keeps numba's meaning
                options["pipeline_class"] = Guarding
            self._function(function, options)
        return self._made[id(function)]

    def _function(self, function: types.FunctionType, options: Mapping[str, Any]) -> None:
        scope = dict(function.__globals__)
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        twin = types.FunctionType(function.__code__, scope, function.__name__, function.__defaults__, cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        self._made[id(function)] = numba.njit(twin, boundscheck=self.checked, **options, **_OPTIONS)
        names = list(dict.fromkeys(names_in(function.__code__)))
        scope.update({name: self.copy(scope[name], names) for name in names if name in scope})
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(original.cell_contents, names)


def _is_overloaded(function: Callable[..., Any]) -> bool:
    cpu_target.typing_context.refresh()
    try:
        cpu_target.typing_context.resolve_value_type(function)
    except (ValueError, NumbaError):
        return False
    return True


@dataclass(frozen=True)
class Lowered:
    """A module of LLVM, in which `symbol` has numba's convention: i32 (result, exception, arguments...)."""

    text: str
    symbol: str
    portable: bool


class Source:
    """A function on its way through numba. If `checked`, an index out of range raises, as do `guards`."""

    def __init__(self, function: Callable[..., Any], checked: bool = False) -> None:
        self._function = function
        self._copier = _Copier(checked)
        self._compiled = self._copier.copy(function)

    def returns(self, arguments: Sequence[Any]) -> Any:
        """The numba type of the result, or an error that a user can read."""
        context = cpu_target.typing_context
        try:
            signature = context.resolve_function_type(numba.typeof(self._compiled), tuple(arguments), {})
        except Exception as error:  # numba refuses some syntax with Python's own errors
            raise InputError(_explain(self._function, error)) from None
        return signature.return_type

    def lower(self, parameters: Mapping[str, Any], statement: str) -> Lowered:
        """Compile a wrapper of one `statement`, which knows the function as `function`."""
        scope = {"function": self._compiled, "carray": numba.carray, "np": np, "advance": lowering.advance}
        exec(f"def wrapper({', '.join(parameters)}):\n    {statement}\n    return 0", scope)
        wrapper = numba.njit(numba.int64(*parameters.values()), **_OPTIONS)(scope["wrapper"])
        (result,) = wrapper.overloads.values()
        return Lowered(result.library.get_llvm_str(), result.fndesc.llvm_func_name, self._copier.portable)


def describe(function: Callable[..., Any]) -> str:
    code = getattr(function, "py_func", function).__code__
    return f"{code.co_name} ({code.co_filename}, line {code.co_firstlineno})"


def _explain(function: Callable[..., Any], error: Exception) -> str:
    """A few lines from numba's pages: the user's function and line first, then the cause."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error).strip() or repr(error))
    code = getattr(function, "py_func", function).__code__
    places = re.findall(r'File "([^"]+)", line (\d+):\n((?:.+\n)*?)\s*\^', text)
    place = next((p for p in places if "site-packages/numba" not in p[0].replace("\\", "/")), None)
    file, line = place[:2] if place else (code.co_filename, code.co_firstlineno)
    statement = f"\n    {place[2].strip().splitlines()[-1].strip()}" if place and place[2].strip() else ""
    lines = [row.strip(" >") for row in text.splitlines() if row.strip() and not row.startswith("Failed in ")]
    cause = " ".join(lines[: 2 if lines[0].endswith(":") else 1])[:400]
    return (
        f"The function {code.co_name} cannot be compiled, at line {line} of {file}:{statement}\n{cause}\n"
        "A model may use numbers, math, the NumPy that numba supports, and other such functions."
    )


def optimise(lowered: Lowered, entry: str, symbol: str, inline_all: bool) -> Any:
    """Link `entry`, LLVM text that defines `symbol`, with `lowered`, and optimise the two as one."""
    context, machine = llvm.create_context(), target_machine()
    module = llvm.parse_assembly(lowered.text, context)
    header = f'target datalayout = "{module.data_layout}"\ntarget triple = "{module.triple}"\n'
    module.link_in(llvm.parse_assembly(header + entry, context))
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    for function in module.functions:
        fixed = function.is_declaration or b"noinline" in b" ".join(function.attributes)
        if not fixed and (inline_all or function.name == lowered.symbol):
            function.add_function_attribute("alwaysinline")
    module.verify()
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    return module


def emit(module: Any, lowered: Lowered) -> Code:
    values = (*module.functions, *module.global_variables)
    needs = [value.name for value in values if value.is_declaration and not value.name.startswith("llvm.")]
    # numba marks the addresses of this process that it builds in, and casts the rest from integers.
    addresses = re.search(r"numba\.dynamic\.globals|inttoptr \(i64 \d{9,}", str(module))
    return Code(target_machine().emit_object(module), needs, lowered.portable and not addresses)
