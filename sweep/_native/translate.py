"""Python to LLVM through numba, and LLVM to an object file. Imported only when something must be compiled."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba.core.registry import cpu_target

from kernels import _linking as linking
from kernels._cache import Code
from sweep._errors import InputError
from sweep._native import lowering
from sweep._native.copies import OPTIONS, Copier
from sweep._native.pipelines import pipeline


@dataclass(frozen=True)
class Lowered:
    """A module of LLVM, in which `symbol` has numba's convention: i32 (result, exception, arguments...)."""

    text: str
    symbol: str
    known: bool  # whether the function's fingerprint covers all of it
    objects: tuple[Any, ...]  # that it may point at

    def cache_terms(self, optimised: Any) -> tuple[bool, tuple[Any, ...]]:
        """Whether another process could use a module made from this, and the objects that it needs alive.

        numba loads the address of every function that is called. Only optimising shows which are unused.
        """
        if linking.has_addresses(str(optimised)):
            return False, self.objects
        return self.known, ()


class Source:
    """A function on its way through numba. If `checked`, an index out of range raises, as do `guards`."""

    def __init__(self, function: Callable[..., Any], checked: bool = False, with_lines: bool = False) -> None:
        if numba.config.DISABLE_JIT:
            raise InputError(
                "The environment variable NUMBA_DISABLE_JIT is set, so nothing can be compiled. Unset it."
            )
        self._function = function
        self._copier = Copier(checked, with_lines)
        try:
            self._compiled = self._copier.copy(function)
        except Exception as error:  # A function with declared types is compiled at once.
            raise InputError(_explain(function, error)) from None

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
        wrapper = numba.njit(numba.int64(*parameters.values()), pipeline_class=pipeline(), **OPTIONS)(
            scope["wrapper"]
        )
        (result,) = wrapper.overloads.values()
        text, symbol = result.library.get_llvm_str(), result.fndesc.llvm_func_name
        return Lowered(text, symbol, self._copier.portable, (self._copier.arrays, wrapper))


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


def inlined(lowered: Lowered, entry: str, symbol: str, inline_all: bool) -> Any:
    """Link `entry`, LLVM text that defines `symbol`, with `lowered`, and do what numba left undone."""
    module = linking.linked(lowered.text, entry, symbol)
    for function in module.functions:
        fixed = function.is_declaration or b"noinline" in b" ".join(function.attributes)
        if not fixed and (inline_all or function.name == lowered.symbol):
            function.add_function_attribute("alwaysinline")
    linking.prune_references(module)
    return module


def emit(module: Any, lowered: Lowered) -> Code:
    module = linking.optimised(module, 3)
    return linking.object_code(module, *lowered.cache_terms(module))
