"""A step's function, through numba and LLVM, to a graph. Imported only when that is not in the cache."""

from __future__ import annotations

import re
from typing import Any

import llvmlite.binding as llvm

from sweep._model.declare import Step
from sweep._native import translate
from sweep._native.staging.blocks import NotUnderstoodError, read_function
from sweep._native.staging.graph import REGION, Listing
from sweep._native.staging.instructions import C_MATHS, RESULTS
from sweep._native.staging.reading import Reader
from sweep._native.staging.writer import Writer

_SYMBOL = "sweep.step"
_NAN = "0x7FF8000000000000"

# What a region may call. These keep nothing from one call to the next, so it does not matter when they run.
_STATELESS = re.compile(rf"llvm\..*|NRT_.*|mem\w+|numba_(?!.*(rand|rnd|gil)).*|({'|'.join(C_MATHS)})f?")


def split(step: Step, lowered: translate.Lowered) -> Listing | str:
    """The step's graph, or else what keeps it whole."""
    try:
        listing = Reader(read_function(_inlined(step, lowered), _SYMBOL), lowered.portable).listing()
        for op in listing.ops:
            if op.code == REGION:
                llvm.parse_assembly(op.detail.text, llvm.create_context()).verify()
        return listing
    except NotUnderstoodError as error:
        return str(error)
    except (LookupError, ValueError, RuntimeError):  # from a numba or an LLVM that writes something new
        return "code that the stager does not know"


def _inlined(step: Step, lowered: translate.Lowered) -> Any:
    """A module with one function, which passes the step's results to `RESULTS`: NaN if it raised an error."""
    code, count = Writer(), len(step._bindings)
    with code.function(_SYMBOL, ", ".join(f"double %input{place}" for place in range(count))):
        returned, exception = code("alloca ptr"), code("alloca ptr")
        results, plain = (code(f"alloca [{max(size, 1)} x double]") for size in (len(step._results), count))
        for place in range(count):
            code.write(f"store double %input{place}, ptr {code.item(plain, place)}")
        arguments = (("ptr", each) for each in (returned, exception, results, plain, "null", "null"))
        error = code.call("i32", f'"{lowered.symbol}"', *arguments)
        raised = code(f"icmp ne i32 {error}, 0")
        given = (code.load("double", results, place) for place in range(len(step._results)))
        values = [code(f"select i1 {raised}, double {_NAN}, double {value}") for value in given]
        code.declare(f"declare void @{RESULTS}({', '.join(['double'] * len(values))}) noduplicate nounwind")
        code.write(f"call void @{RESULTS}({', '.join(f'double {value}' for value in values)})")
    module = translate.optimise(lowered, code.text(), _SYMBOL, inline_all=True, vectorise=False)
    _refuse_state(module)
    return module


def _refuse_state(module: Any) -> None:
    """A function that remembers something, as a source of random numbers does, must run at every point."""
    for function in module.functions:
        if function.is_declaration and function.name != RESULTS and not _STATELESS.fullmatch(function.name):
            raise NotUnderstoodError(f"a call of {function.name}")
    if re.search(r"^@(?!_ZN08NumbaEnv)\S+ = [a-z_() ]*\bglobal ", str(module), re.M):
        raise NotUnderstoodError("memory that lasts from one point to the next")
