"""Kernels compiled only as far as LLVM text. Imported only when something must be compiled.

numba would optimise each function and make machine code of it, and do both again in every caller. Models and
direct calls need only the text, which is then optimised once. That halves the time of a first run.
"""

import functools
import types
from typing import Any

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder

from kernels._bytecode import summarise
from kernels._jit import INNER_OPTIONS
from kernels._libraries import is_own


class _TextLibrary(JITCodeLibrary):
    """Its functions can be linked into others, but not called."""

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@functools.cache
def text_pipeline(with_lines: bool = False) -> Any:
    """numba's pipeline, stopped at the text. `with_lines` marks each instruction with its source line."""

    class Pipeline(CompilerBase):
        def __init__(
            self, typing: Any, target: Any, _: Any, args: Any, returns: Any, flags: Any, *more: Any
        ) -> None:
            if with_lines:
                flags.debuginfo = flags.dbg_directives_only = True
            super().__init__(
                typing, target, _TextLibrary(target.codegen(), "text"), args, returns, flags, *more
            )

        def define_pipelines(self) -> list[Any]:
            return [DefaultPassBuilder.define_nopython_pipeline(self.state)]

    return Pipeline


@functools.cache
def as_text(kernel: Any, with_lines: bool) -> Any:
    """A copy of one of our own kernels, and of those that it calls, for other such code to call.

    They never change, so each is copied once.
    """
    function, scope = kernel.py_func, dict(kernel.py_func.__globals__)
    for name, *attributes in dict.fromkeys(summarise(function.__code__).globals):
        if name in scope:
            # A module's copy gathers each attribute that is taken.
            value = scope[name] if isinstance(scope[name], types.ModuleType) else function.__globals__[name]
            scope[name] = _copied(value, attributes, with_lines)
    cells = tuple(
        types.CellType(_copied(cell.cell_contents, [], with_lines)) for cell in function.__closure__ or ()
    )
    twin = types.FunctionType(function.__code__, scope, None, function.__defaults__, cells)
    counts_references = kernel.targetoptions.get("_nrt", True)
    return numba.njit(twin, pipeline_class=text_pipeline(with_lines), _nrt=counts_references, **INNER_OPTIONS)


def _copied(value: Any, attributes: list[str], with_lines: bool) -> Any:
    if isinstance(value, types.ModuleType) and is_own(value.__name__) and attributes:
        module, (first, *others) = types.ModuleType(value.__name__), attributes
        vars(module).update(vars(value), **{first: _copied(getattr(value, first), others, with_lines)})
        return module
    if hasattr(value, "py_func"):
        return as_text(value, with_lines)
    # numba would point at a strided array, and the code could then not be kept for other processes.
    return value.copy() if type(value) is np.ndarray else value
