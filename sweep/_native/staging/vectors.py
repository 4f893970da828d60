"""A graph as a loop in vector instructions: `void loop(i64 n, ptr operands, ptr strides, i64 rows)`.

The loop runs over a tile of `rows` rows of `n` points. `operands` has the address of each result and then of
each input, and `strides` the bytes from one of its rows to the next. An input is either a row of words, or
uniform: one word for the whole row, which stays in a register.

A row's last vector overlaps the one before it. Only a row that is shorter than a vector is read and written
past its end, so the arrays of such rows must have `SLACK` spare words. The caller's results need none.

Every operation is exactly rounded, and none is fused or reordered. A value therefore has the same bits in
any lane of any loop.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence

from kernels import _cache as cache
from sweep._native.staging import maths
from sweep._native.staging.graph import BITS, CONSTANT, COPY, INPUT, LIBRARY, LOOKUP, MATHS, Listing, Op
from sweep._native.staging.instructions import CASTS, DIVISIONS, SHIFTS
from sweep._native.staging.writer import Writer, machine_code, vector

SLACK = 32

# How a result is stored: as a word, as a word in an array without slack, or else as a narrower integer type.
WORD, EXACT = "word", "exact"

PARAMETERS = "i64 %n, ptr %operands, ptr %strides, i64 %rows"

_IMMEDIATE_LAST = ("llvm.abs", "llvm.is.fpclass")  # their last argument is no vector


@functools.cache
def register_width() -> int:
    """The floats in one vector of a plain loop."""
    return 8 if "+avx512f" in cache.processor()[1] else 4


@functools.cache
def _has_fused_multiply() -> bool:
    return not cache.target_machine().triple.startswith("x86") or "+fma," in cache.processor()[1] + ","


@functools.lru_cache(maxsize=4096)
def loop_address(
    ops: tuple[Op, ...],
    results: tuple[int, ...],
    uniform: tuple[bool, ...],
    stores: tuple[str, ...],
    width: int,
) -> int:
    return machine_code(loop_text(Listing(ops, results), uniform, stores, width), "loop")


def loop_text(listing: Listing, uniform: Sequence[bool], stores: Sequence[str], width: int) -> str:
    code, first_input = _VectorWriter(width), len(stores)
    with code.function("loop", PARAMETERS):
        operands = range(first_input + len(uniform))
        starts = [(code.load("ptr", "%operands", k), code.load("i64", "%strides", k)) for k in operands]
        last = code.call("i64", "llvm.smax.i64", ("i64", code(f"sub i64 %n, {width}")), ("i64", "0"))
        short, existing = code(f"icmp slt i64 %n, {width}"), code.lanes_below("%n", width)
        with code.loop("%rows") as row:
            rows = [code.item(start, code(f"mul i64 {row}, {stride}"), "i8") for start, stride in starts]
            values = {
                place: code.read_uniform(rows[first_input + op.detail], op.type)
                for place, op in enumerate(listing.ops)
                if op.code == INPUT and uniform[op.detail]
            }
            with code.loop("%n", width) as index:
                point = code.smaller(index, last)
                for place, op in enumerate(listing.ops):
                    if op.code != INPUT:
                        arguments = [(listing.ops[arg].type, values[arg]) for arg in op.args]
                        values[place] = code.compute(op, arguments)
                    elif place not in values:
                        values[place] = code.read(code.item(rows[first_input + op.detail], point), op.type)
                exact = []
                for result, store, start in zip(listing.results, stores, rows, strict=False):
                    type = "i64" if store in (WORD, EXACT) else store
                    word = code.to_word(values[result], listing.ops[result].type, width)
                    value, address = (
                        code.cast("trunc", word, "i64", type, width),
                        code.item(start, point, type),
                    )
                    if store == EXACT:
                        exact.append((value, address))
                    else:
                        code.store(value, address, type)
                if exact:
                    code.store_exactly(exact, short, existing)
    return code.text()


class _VectorWriter(Writer):
    def __init__(self, width: int) -> None:
        super().__init__()
        self._width = width
        self._tables: dict[str, str] = {}

    def _wide(self, type: str) -> str:
        return vector(type, self._width)

    def read(self, address: str, type: str) -> str:
        if type == "double":
            return self.load(self._wide(type), address)
        return self.from_word(self.load(self._wide("i64"), address), type, self._width)

    def read_uniform(self, address: str, type: str) -> str:
        if type == "double":
            return self.repeat(self.load(type, address), type, self._width)
        return self.from_word(self.repeat(self.load("i64", address), "i64", self._width), type, self._width)

    def store(self, value: str, address: str, type: str = "i64") -> None:
        self.write(f"store {self._wide(type)} {value}, ptr {address}, align 1")

    def store_exactly(self, stores: Sequence[tuple[str, str]], short: str, existing: str) -> None:
        """Only a short row takes masked stores, which are slow on some processors."""
        name, masked = self.name(), f"llvm.masked.store.v{self._width}i64.p0"
        self.write(f"br i1 {short}, label %{name}.short, label %{name}.whole", f"{name}.short:")
        for value, address in stores:
            mask = self._wide("i1"), existing
            self.call("void", masked, (self._wide("i64"), value), ("ptr", address), ("i32", "8"), mask)
        self.write(f"br label %{name}", f"{name}.whole:")
        for value, address in stores:
            self.store(value, address)
        self.write(f"br label %{name}")
        self.label(name)

    def _constant(self, type: str, text: object) -> str:
        return f"splat ({type} {text})"

    def _select(self, condition: str, type: str, chosen: str, other: str) -> str:
        wide = self._wide(type)
        return self(f"select {self._wide('i1')} {condition}, {wide} {chosen}, {wide} {other}")

    def compute(self, op: Op, arguments: Sequence[tuple[str, str]]) -> str:
        """`arguments` are the type and the name of each."""
        code, values = op.code, [value for _, value in arguments]
        if code == CONSTANT:
            return self._constant(op.type, op.detail)
        if code == COPY:
            return values[0]
        if code == "select":
            return self._select(values[0], op.type, *values[1:])
        if code == LOOKUP:
            return self._look_up(op, values[0])
        if code == MATHS:
            return self._maths(op.detail, values)
        if code == LIBRARY:
            return self._library(op.detail, values)
        if code.startswith("llvm."):
            return self._intrinsic(op, arguments)
        type = arguments[0][0]
        if code in DIVISIONS:
            values[1] = self._safe_divisor(code, type, *values)
        if code in CASTS:
            result = self.cast(code, values[0], type, op.type, self._width)
        else:
            result = self(f"{code} {self._wide(type)} {', '.join(values)}")
        # Out of range these give LLVM's "poison", which would spoil even a condition that ignores them.
        if code in SHIFTS or code in ("fptosi", "fptoui"):
            return self(f"freeze {self._wide(op.type)} {result}")
        return result

    def _safe_divisor(self, code: str, type: str, dividend: str, divisor: str) -> str:
        """1 in place of a divisor that would stop the process. Python would not reach that division."""

        def equals(value: str, number: int) -> str:
            return self(f"icmp eq {self._wide(type)} {value}, {self._constant(type, number)}")

        traps, mask = equals(divisor, 0), self._wide("i1")
        if code.startswith("s"):
            overflows = self(
                f"and {mask} {equals(divisor, -1)}, {equals(dividend, -(2 ** (BITS[type] - 1)))}"
            )
            traps = self(f"or {mask} {traps}, {overflows}")
        return self._select(traps, type, self._constant(type, 1), divisor)

    def _intrinsic(self, op: Op, arguments: Sequence[tuple[str, str]]) -> str:
        code, (type, first), last = op.code, arguments[0], arguments[-1][1]
        wide = self._wide(type)
        if code in ("llvm.minnum", "llvm.maxnum"):  # LLVM leaves open which of two zeros these give
            better = self(f"fcmp {'olt' if code == 'llvm.minnum' else 'ogt'} {wide} {last}, {first}")
            better = self(f"or {self._wide('i1')} {better}, {self(f'fcmp uno {wide} {first}, {first}')}")
            return self._select(better, type, last, first)
        if code == "llvm.fmuladd":  # and whether this is fused
            if not _has_fused_multiply():
                return self(f"fadd {wide} {self(f'fmul {wide} {first}, {arguments[1][1]}')}, {last}")
            code = "llvm.fma"
        typed = [(self._wide(kind), value) for kind, value in arguments]
        if code in _IMMEDIATE_LAST:
            typed[-1] = arguments[-1][0], "false" if code == "llvm.abs" else re.sub(r".* |\)", "", last)
        return self.call(self._wide(op.type), f"{code}.{self._suffix(type)}", *typed)

    def _suffix(self, type: str) -> str:
        return f"v{self._width}{'i' if type.startswith('i') else 'f'}{BITS[type]}"

    def _look_up(self, op: Op, offset: str) -> str:
        """An offset outside the table reads its last item. Python would not reach that look-up."""
        table = self._tables.setdefault(op.detail.text, f"@table{len(self._tables)}")
        self.declare(f"{table} = private constant {op.detail.text}, align 8")
        words, wide, most = self._wide("i64"), self._wide(op.type), op.detail.size - BITS[op.type] // 8
        inside = self.call(
            words, f"llvm.umin.{self._suffix('i64')}", (words, offset), (words, self._constant("i64", most))
        )
        addresses = self(f"getelementptr i8, ptr {table}, {words} {inside}")
        return self.call(
            wide,
            f"llvm.masked.gather.{self._suffix(op.type)}.v{self._width}p0",
            (self._wide("ptr"), addresses),
            ("i32", "1"),
            (self._wide("i1"), self._constant("i1", "true")),
            (wide, "zeroinitializer"),
        )

    def _if_any(self, mask: str, compute: Callable[[], str], otherwise: str) -> str:
        """What `compute` writes runs only if some lane is in the mask."""
        bits, before = self(f"bitcast {self._wide('i1')} {mask} to i{self._width}"), self.block
        with self.when(self(f"icmp ne i{self._width} {bits}, 0")):
            result, inside = compute(), self.block
        return self(f"phi {self._wide('double')} [{otherwise}, {before}], [{result}, {inside}]")

    def _apply(self, listing: Listing, inputs: Sequence[str]) -> list[str]:
        values: list[str] = []
        for op in listing.ops:
            arguments = [(listing.ops[arg].type, values[arg]) for arg in op.args]
            values.append(inputs[op.detail] if op.code == INPUT else self.compute(op, arguments))
        return [values[result] for result in listing.results]

    def _maths(self, function: str, values: Sequence[str]) -> str:
        usual, general = maths.forms(function, len(values))
        result, rare = self._apply(usual, values)
        if usual.ops[usual.results[1]].code == CONSTANT:
            return result
        return self._if_any(rare, lambda: self._apply(general, values)[0], result)

    def _library(self, function: str, values: Sequence[str]) -> str:
        """One call for each lane."""
        wide, result = self._wide("double"), "zeroinitializer"
        for lane in range(self._width):
            arguments = (("double", self(f"extractelement {wide} {value}, i32 {lane}")) for value in values)
            found = self.call("double", function, *arguments)
            result = self(f"insertelement {wide} {result}, double {found}, i32 {lane}")
        return result
