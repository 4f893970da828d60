"""The pipeline of `kernels._text`, with the passes that give a plain function Python's meaning."""

from __future__ import annotations

from typing import Any

from numba.core.untyped_passes import InlineClosureLikes

from kernels._text import text_pipeline
from sweep._native.guards import AddGuards
from sweep._native.records import DictsAsTuples


def pipeline(guarded: bool = False, with_lines: bool = False) -> Any:
    """If `guarded`, it adds the `guards`. `with_lines` marks each instruction with its source line."""
    plain = text_pipeline(with_lines)
    if not guarded:
        return plain

    class Pipeline(plain):  # type: ignore[valid-type,misc]
        def define_pipelines(self) -> list[Any]:
            (passes,) = super().define_pipelines()
            for added in (AddGuards, DictsAsTuples):  # once comprehensions are inlined
                passes.add_pass_after(added, InlineClosureLikes)
            passes.finalize()
            return [passes]

    return Pipeline
