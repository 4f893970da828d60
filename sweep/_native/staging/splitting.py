"""A step's function, through numba and LLVM, to a graph. Imported only when that is not in the cache."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from kernels._cache import target_machine
from kernels._linking import optimised, parsed
from sweep._model.declare import Step
from sweep._native import loops, translate
from sweep._native.staging.blocks import Function, NotUnderstoodError, read_function
from sweep._native.staging.graph import REGION, Listing
from sweep._native.staging.instructions import C_MATHS, RESULTS
from sweep._native.staging.obstacles import Obstacle, locate
from sweep._native.staging.reading import Reader
from sweep._native.staging.writer import Writer

_SYMBOL = "sweep.step"
_MOST_UNROLLED = 2000  # operations
_UNROLL = """
!999997 = distinct !{!999997, !999998, !999999}
!999998 = !{!"llvm.loop.unroll.enable"}
!999999 = !{!"llvm.loop.unroll.runtime.disable"}
"""
_NAN = "0x7FF8000000000000"

# What a region may call. These keep nothing from one call to the next, so it does not matter when they run.
_STATELESS = re.compile(rf"llvm\..*|NRT_.*|mem\w+|numba_(?!.*(rand|rnd|gil)).*|({'|'.join(C_MATHS)})f?")


class _Reading(NamedTuple):
    listing: Listing
    reader: Reader
    function: Function
    cache_terms: tuple[bool, tuple[Any, ...]]


def split(step: Step) -> tuple[Listing | str, bool, tuple[Any, ...]]:
    """The step's graph, or else what keeps it whole; and then the terms of `Lowered.cache_terms`."""
    lowered = loops.lower(step)
    try:
        reading = _read(step, lowered)
    except NotUnderstoodError as error:
        return str(error), lowered.known, ()
    return reading.listing, *reading.cache_terms


def obstacles(step: Step) -> list[Obstacle]:
    """What cannot be split in a step, with its place in the source. This compiles the step afresh."""
    if step.lanes or any(map(loops.rank, step._bindings)):
        what = "a step in lanes" if step.lanes else "a step that takes lists"
        return [Obstacle(what, *locate("", "", step.function), whole=True)]
    lowered = loops.lower(step, with_lines=True)
    try:
        _, reader, function, _ = _read(step, lowered)
    except NotUnderstoodError as error:
        text = str(_module(step, lowered, unroll=False))
        call = re.search(rf"call [^\n]*@{re.escape(error.callee)}\([^\n]*!dbg (!\d+)", text)
        return [Obstacle(str(error), *locate(text, call[1] if call else "", step.function), whole=True)]
    found = []
    for region in reader.regions:
        what, source = reader.cause(region)
        found.append(Obstacle(what, *locate(function.surroundings, source, step.function), whole=False))
    return list(dict.fromkeys(found))


def _read(step: Step, lowered: translate.Lowered) -> _Reading:
    """A loop of a fixed number of turns is written out, unless the graph would then be very long."""

    def attempt(unroll: bool) -> _Reading:
        module = _module(step, lowered, unroll)
        _refuse_state(module)
        function = read_function(module, _SYMBOL)
        portable, keeps = lowered.cache_terms(module)
        reader = Reader(function, portable)
        listing = reader.listing()
        for op in listing.ops:
            if op.code == REGION:
                parsed(op.detail.text).verify()
        return _Reading(listing, reader, function, (portable, keeps))

    try:
        plain = attempt(unroll=False)
        if not _loops(plain.function):
            return plain
        unrolled = attempt(unroll=True)
    except (LookupError, ValueError, RuntimeError):  # from a numba or an LLVM that writes something new
        raise NotUnderstoodError("code that the stager does not know") from None
    fewer_loops = _loops(unrolled.function) < _loops(plain.function)
    is_short = len(unrolled.listing.ops) <= len(plain.listing.ops) + _MOST_UNROLLED
    return unrolled if fewer_loops and is_short else plain


def _loops(function: Function) -> int:
    return len({block.loop for block in function.blocks if block.loop})


def _module(step: Step, lowered: translate.Lowered, unroll: bool) -> Any:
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
    module = _simplified(translate.inlined(lowered, code.text(), _SYMBOL, inline_all=True))
    return _simplified(_unrolled(module)) if unroll else module


def _simplified(module: Any) -> Any:
    return optimised(module, 2, vectorise=False, unroll=False)


def _unrolled(module: Any) -> Any:
    """`module` with its loops written out, if that is short enough. LLVM bounds the size of each loop."""
    before = str(module)
    text = re.sub(r"(?m)^(  br .*?)(, !llvm.loop !\d+)?$", r"\1, !llvm.loop !999997", before) + _UNROLL
    longer, passes = parsed(text), llvm.create_new_module_pass_manager()
    passes.add_loop_unroll_pass()
    passes.run(longer, llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options()))
    # The request is withdrawn, or LLVM would print a warning for each loop that is left.
    text = re.sub(r", !llvm.loop !\d+", "", str(longer))
    if text.count("\n") > before.count("\n") + 3 * _MOST_UNROLLED:
        return module
    return parsed(text)


def _refuse_state(module: Any) -> None:
    """A function that remembers something, as a source of random numbers does, must run at every point."""
    for function in module.functions:
        if function.is_declaration and function.name != RESULTS and not _STATELESS.fullmatch(function.name):
            what = "random numbers" if re.search("rand|rnd", function.name) else f"a call of {function.name}"
            raise NotUnderstoodError(what, function.name)
    if re.search(r"^@(?!_ZN08NumbaEnv)\S+ = [a-z_() ]*\bglobal ", str(module), re.M):
        raise NotUnderstoodError("memory that lasts from one point to the next")
