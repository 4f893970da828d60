"""numba's pipeline, stopped once it has written a function as LLVM.

numba would optimise each function and make machine code of it, and do both again in every caller. The
engine needs only the text, which it optimises once. That halves the time of a model's first run.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.untyped_passes import InlineClosureLikes

from sweep._native.guards import AddGuards
from sweep._native.records import DictsAsTuples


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


def pipeline(guarded: bool = False, with_lines: bool = False) -> type:
    """If `guarded`, it adds the `guards`. `with_lines` marks each instruction with its source line."""

    class Pipeline(CompilerBase):
        def __init__(
            self, typing: Any, target: Any, _: Any, args: Any, returns: Any, flags: Any, *more: Any
        ) -> None:
            if with_lines:
                flags.debuginfo = flags.dbg_directives_only = True
            super().__init__(
                typing, target, _TextLibrary(target.codegen(), "step"), args, returns, flags, *more
            )

        def define_pipelines(self) -> list[Any]:
            passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
            if guarded:  # once comprehensions are inlined
                passes.add_pass_after(AddGuards, InlineClosureLikes)
                passes.add_pass_after(DictsAsTuples, InlineClosureLikes)
                passes.finalize()
            return [passes]

    return Pipeline
