"""A step as a loop over one contiguous tile: `void loop(i64 n, ptr operands, ptr shapes)`.

`operands` lists the addresses of the results, of the plain arguments, and then of each item of the list
arguments. `shapes` holds the number of those items, and then each list's lengths. A constant table has
its lengths there too, followed by the bits of its numbers. The loop is written in LLVM rather than numba
for one reason: there its pointers can be declared not to overlap, without which a loop of many operands is
not vectorised.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from kernels import _cache as cache
from kernels._fingerprint import digest, fingerprint
from sweep._errors import InputError
from sweep._model.declare import Step

if TYPE_CHECKING:
    from sweep._native.translate import Lowered


def rank(binding: Any) -> int:
    """0 for a name or a number, 1 for a list, 2 for a list of lists."""
    if isinstance(binding, str | int | float):
        return 0
    if isinstance(binding, np.ndarray):
        return binding.ndim
    return 1 + (rank(binding[0]) if len(binding) else 0)


def loop_address(step: Step, announce: Callable[[], None] = lambda: None) -> int:
    """The compiled loop of `step`. `announce` is called if it has to be compiled."""

    def build(symbol: str) -> cache.Code:
        announce()
        logging.getLogger("sweep").debug("Compiling the step %s", step.function.__name__)
        from sweep._native import translate

        code = translate.emit(*_module(step, symbol))
        if "numba_gil_ensure" in code.needs:
            where = translate.describe(step.function)
            raise InputError(
                f"The function {where} prints, calls into Python or calls a parallel function, which a "
                "sweep cannot. Remove that."
            )
        return code

    return cache.address(step_key(step), build)


def form(step: Step) -> tuple[object, ...]:
    """What a step is compiled from, apart from its function and its lanes."""
    kinds = tuple((rank(binding), isinstance(binding, np.ndarray)) for binding in step._bindings)
    return kinds, step._casts, len(step._results)


def step_key(step: Step) -> str:
    """A digest of all that a step is compiled from, as it is now."""
    return digest(fingerprint(step.function), fingerprint(step.lanes), form(step))


def assembly(step: Step) -> str:
    """The loop's assembly, for checking that it uses vector instructions."""
    from kernels._linking import optimised

    return cache.target_machine().emit_assembly(optimised(_module(step, "loop")[0], 3))


def _module(step: Step, symbol: str) -> tuple[Any, Lowered]:
    from sweep._native import translate

    lowered = lower(step)
    plain = sum(rank(binding) == 0 for binding in step._bindings)
    width = step.lanes.width if step.lanes else 1
    entry = _loop(symbol, lowered.symbol, len(step._results), plain, plain < len(step._bindings), width)
    # A plain step vectorises only if all of it is inlined. Lanes are vectors already, and a step that walks
    # through a constant table is too large to gain from it.
    inline_all = width == 1 and not any(isinstance(binding, np.ndarray) for binding in step._bindings)
    return translate.inlined(lowered, entry, symbol, inline_all=inline_all), lowered


def lower(step: Step, with_lines: bool = False) -> Lowered:
    """The step behind one signature: wrapper(results, plain arguments, list items, shapes)."""
    from numba import types

    from sweep._native import translate

    number = step.lanes or types.float64
    calls, inner, start, plain, lengths = [], [], "0", 0, "1"
    for binding, cast in zip(step._bindings, step._casts, strict=True):
        if dims := rank(binding):
            shape = [f"shapes[{lengths} + {axis}]" for axis in range(dims)]
            size, lengths = " * ".join(shape), f"{lengths} + {dims}"
            if isinstance(binding, np.ndarray):
                bits = f"carray(advance(shapes, {lengths}), ({', '.join(shape)},))"
                calls.append(f"{bits}.view(np.float64)")
                inner.append(types.Array(types.float64, dims, "C"))
                lengths = f"{lengths} + {size}"
            else:
                calls.append(f"carray(advance(items, {start}), ({', '.join(shape)},))")
                inner.append(types.Array(number, dims, "C"))
                start = f"{start} + {size}"
            continue
        value, plain = f"plain[{plain}]", plain + 1
        if step.lanes or cast == "float":
            call, kind = value, number
        elif cast == "bool":
            call, kind = f"{value} != 0", types.boolean
        elif cast == "int":
            call, kind = f"(int({value}) if abs({value}) < 9e18 else 0)", types.int64
        else:
            call, kind = f"{cast!r}[int({value}) if 0 <= {value} < {len(cast)} else 0]", types.unicode_type
        calls.append(call)
        inner.append(kind)

    source, count = translate.Source(step.function, checked=True, with_lines=with_lines), len(step._results)
    returned = source.returns(inner)
    several = isinstance(returned, types.BaseTuple)
    parts = list(returned) if several else [returned]
    real = (types.Float, types.Integer, types.Boolean, type(number))
    if len(parts) != count or not all(isinstance(part, real) for part in parts):
        raise InputError(
            f"The function {translate.describe(step.function)} returns {returned}, but must return "
            f"{count} real number{'s' * (count > 1)} on every path: {', '.join(step._results)}."
        )
    stores = ", ".join(f"results[{place}]" for place in range(count)) + "," * several
    parameters = dict.fromkeys(["results", "plain", "items"], types.CPointer(number))
    parameters["shapes"] = types.CPointer(types.int64)
    return source.lower(parameters, f"{stores} = function({', '.join(calls)})")


def _repeat(name: str, element: str, value: str, width: int) -> str:
    vector = f"<{width} x {element}>"
    return f"""
  {name}.one = insertelement {vector} poison, {element} {value}, i32 0
  {name} = shufflevector {vector} {name}.one, {vector} poison, <{width} x i32> zeroinitializer"""


class _Points:
    """LLVM text that moves the values of one point."""

    kind, nan = "double", "0x7FF8000000000000"
    declarations = opening = ""

    def load(self, name: str) -> str:
        return f"\n  {name} = load {self.kind}, ptr {name}.at, align 8"

    def store(self, names: Sequence[str]) -> str:
        return "".join(f"\n  store {self.kind} {name}, ptr {name}.at, align 8" for name in names)


class _Lanes(_Points):
    """The same for several points. Lanes past the tile's end repeat the first, and are not stored."""

    def __init__(self, width: int) -> None:
        self.width, self.mask = width, f"<{width} x i1>"
        self.kind, self.nan = f"<{width} x double>", f"<{', '.join([f'double {_Points.nan}'] * width)}>"
        self.declarations = f"""
declare {self.kind} @llvm.masked.load.v{width}f64.p0(ptr, i32, {self.mask}, {self.kind})
declare void @llvm.masked.store.v{width}f64.p0({self.kind}, ptr, i32, {self.mask})"""
        self.opening = f"""
  %left = sub i64 %n, %i{_repeat("%lefts", "i64", "%left", width)}
  %live = icmp slt <{width} x i64> <{", ".join(f"i64 {lane}" for lane in range(width))}>, %lefts"""

    def load(self, name: str) -> str:
        arguments = f"ptr {name}.at, i32 8, {self.mask} %live, {self.kind} {name}.pad"
        return f"""
  {name}.first = load double, ptr {name}.at{_repeat(f"{name}.pad", "double", f"{name}.first", self.width)}
  {name} = call {self.kind} @llvm.masked.load.v{self.width}f64.p0({arguments})"""

    def store(self, names: Sequence[str]) -> str:
        """Only a tile's last vector takes masked stores, which are slow on some processors."""
        call = f"\n  call void @llvm.masked.store.v{self.width}f64.p0"
        masked = (f"{call}({self.kind} {name}, ptr {name}.at, i32 8, {self.mask} %live)" for name in names)
        return f"""
  %short = icmp slt i64 %left, {self.width}
  br i1 %short, label %part, label %whole
part:{"".join(masked)}
  ret void
whole:{super().store(names)}"""


def _loop(symbol: str, wrapper: str, results: int, plain: int, lists: bool, width: int) -> str:
    """The loop as LLVM text."""
    points = _Lanes(width) if width > 1 else _Points()
    kind, count = points.kind, results + plain

    def fetch(name: str, source: str, into: str, place: str) -> str:
        return f"""
  {name}.at = getelementptr inbounds double, ptr {source}, i64 %i{points.load(name)}
  {name}.to = getelementptr inbounds {kind}, ptr {into}, i64 {place}
  store {kind} {name}, ptr {name}.to"""

    def collect(place: int) -> str:
        name = f"%r{place}"
        return f"""
  {name}.from = getelementptr inbounds {kind}, ptr %results, i64 {place}
  {name}.given = load {kind}, ptr {name}.from
  {name} = select i1 %raised, {kind} {points.nan}, {kind} {name}.given
  {name}.at = getelementptr inbounds double, ptr %p{place}, i64 %i"""

    items = f"""
  br label %more
more:
  %k = phi i64 [0, %body], [%k.next, %item]
  %another = icmp slt i64 %k, %count
  br i1 %another, label %item, label %call
item:
  %k.operand = add i64 %k, {count}
  %k.at = getelementptr inbounds ptr, ptr %operands, i64 %k.operand
  %k.source = load ptr, ptr %k.at{fetch("%x", "%k.source", "%items", "%k")}
  %k.next = add i64 %k, 1
  br label %more"""
    arguments = "".join(fetch(f"%v{k}", f"%p{results + k}", "%plain", str(k)) for k in range(plain))
    arguments += items if lists else "\n  br label %call"
    stores = "".join(map(collect, range(results))) + points.store([f"%r{k}" for k in range(results)])
    addresses = "".join(
        f"\n  %a{k} = getelementptr inbounds ptr, ptr %operands, i64 {k}\n  %p{k} = load ptr, ptr %a{k}"
        for k in range(count)
    )
    signature = "i64 %n, ptr %operands, ptr %shapes" + "".join(f", ptr noalias %p{k}" for k in range(count))
    return f"""
declare i32 @"{wrapper}"(ptr, ptr, ptr, ptr, ptr, ptr){points.declarations}

define void @{symbol}(i64 %n, ptr %operands, ptr %shapes) "prefer-vector-width"="512" {{{addresses}
  call void @tile({signature})
  ret void
}}

define internal void @tile({signature}) alwaysinline {{
start:
  %returned = alloca ptr
  %exception = alloca ptr
  %results = alloca [{results} x {kind}]
  %plain = alloca [{max(plain, 1)} x {kind}]
  %count = load i64, ptr %shapes
  %items = alloca {kind}, i64 {"%count" if lists else "1"}
  br label %body
body:
  %i = phi i64 [0, %start], [%next, %onward]{points.opening}{arguments}
call:
  %code = call i32 @"{wrapper}"(
    ptr %returned, ptr %exception, ptr %results, ptr %plain, ptr %items, ptr %shapes)
  %raised = icmp ne i32 %code, 0{stores}
  br label %onward
onward:
  %next = add nuw nsw i64 %i, {width}
  %again = icmp slt i64 %next, %n
  br i1 %again, label %body, label %end, !llvm.loop !0
end:
  ret void
}}

; Two vectors at a time hide the latency of a long formula. Lanes are several vectors already.
!0 = distinct !{{!0, !1}}
!1 = !{{!"llvm.loop.interleave.count", i32 {2 if width == 1 else 1}}}
"""
