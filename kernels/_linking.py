"""From numba's LLVM text to an object file. Imported only when something must be compiled."""

import re
import weakref
from typing import Any

import llvmlite.binding as llvm

from kernels._cache import Code, target_machine


def has_addresses(text: str) -> bool:
    """Whether LLVM text points into this process. numba marks some addresses, and casts others from ints."""
    return bool(re.search(r"numba\.dynamic\.globals|inttoptr \(i64 \d{9,}", text))


def parsed(text: str, context: Any = None) -> Any:
    """The module of LLVM `text`, in `context` or else in a new one.

    A context frees its modules. If both are garbage at once, Python may close the context first, and closing
    the module then crashes the process. So the context is held from outside for as long as the module lives.
    """
    context = context or llvm.create_context()
    module = llvm.parse_assembly(text, context)
    weakref.finalize(module, lambda held: None, context)
    return module


def linked(text: str, entry: str, symbol: str) -> Any:
    """One module of numba's `text` and of `entry`, which defines `symbol`. All else in it is private."""
    context = llvm.create_context()
    module = parsed(text, context)
    header = f'target datalayout = "{module.data_layout}"\ntarget triple = "{module.triple}"\n'
    module.link_in(parsed(header + entry, context))
    keep_private(module, symbol)
    return module


def keep_private(module: Any, symbol: str) -> None:
    """Hide all that `module` defines, except `symbol`."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    module.verify()


def optimised(module: Any, level: int, vectorise: bool = True, unroll: bool = True) -> Any:
    options = llvm.create_pipeline_tuning_options(speed_level=level)
    options.loop_vectorization = options.loop_interleaving = vectorise
    options.loop_unrolling = unroll
    builder = llvm.create_pass_builder(target_machine(), options)
    builder.getModulePassManager().run(module, builder)
    return module


def prune_references(module: Any) -> None:
    """Drop the needless counting of references to arrays, by the pass that numba would have run."""
    if any(function.name == "NRT_decref" for function in module.functions):
        builder = llvm.create_pass_builder(
            target_machine(), llvm.create_pipeline_tuning_options(speed_level=1)
        )
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(module, builder)


def object_code(module: Any, portable: bool, keeps: tuple[Any, ...]) -> Code:
    values = (*module.functions, *module.global_variables)
    needs = [value.name for value in values if value.is_declaration and not value.name.startswith("llvm.")]
    return Code(target_machine().emit_object(module), needs, portable, keeps)
