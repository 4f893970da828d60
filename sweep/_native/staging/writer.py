"""Writes LLVM as text, and turns that text into machine code without numba."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from kernels import _cache as cache
from kernels._fingerprint import digest
from sweep._native.staging.graph import BITS

_ATTRIBUTES = 'nounwind "prefer-vector-width"="512" "min-legal-vector-width"="512"'


def vector(type: str, width: int) -> str:
    return type if width == 1 else f"<{width} x {type}>"


class Writer:
    """Each method writes some instructions, and returns the name of their value if they have one.

    Between stages every value is kept as a word of 64 bits, whatever its type.
    """

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._heading: dict[str, None] = {}
        self._count = 0
        self.block = ""

    def text(self) -> str:
        return "\n".join([*self._heading, *self._lines, ""])

    def write(self, *lines: str) -> None:
        self._lines += lines

    def declare(self, line: str) -> None:
        self._heading[line] = None

    def name(self) -> str:
        self._count += 1
        return f"w{self._count}"

    def __call__(self, instruction: str) -> str:
        name = f"%{self.name()}"
        self.write(f"{name} = {instruction}")
        return name

    def label(self, label: str) -> None:
        self.write(f"{label}:")
        self.block = f"%{label}"

    def call(self, type: str, function: str, *arguments: tuple[str, str]) -> str:
        self.declare(f"declare {type} @{function}({', '.join(kind for kind, _ in arguments)})")
        text = f"call {type} @{function}({', '.join(map(' '.join, arguments))})"
        if type == "void":
            self.write(text)
            return ""
        return self(text)

    def item(self, address: str, index: str | int, type: str = "i64") -> str:
        return self(f"getelementptr {type}, ptr {address}, i64 {index}")

    def load(self, type: str, address: str, index: str | int | None = None) -> str:
        """`index` counts words."""
        return self(f"load {type}, ptr {address if index is None else self.item(address, index)}, align 1")

    def smaller(self, first: str, second: str | int) -> str:
        return self.call("i64", "llvm.smin.i64", ("i64", first), ("i64", str(second)))

    def repeat(self, value: str, type: str, width: int) -> str:
        wide = vector(type, width)
        first = self(f"insertelement {wide} poison, {type} {value}, i32 0")
        return self(f"shufflevector {wide} {first}, {wide} poison, <{width} x i32> zeroinitializer")

    def lanes_below(self, count: str, width: int) -> str:
        """A mask of the first `count` lanes."""
        lanes = ", ".join(f"i32 {lane}" for lane in range(width))
        limit = self.repeat(self(f"trunc i64 {self.smaller(count, width)} to i32"), "i32", width)
        return self(f"icmp slt <{width} x i32> <{lanes}>, {limit}")

    def cast(self, code: str, value: str, old: str, new: str, width: int = 1) -> str:
        return value if old == new else self(f"{code} {vector(old, width)} {value} to {vector(new, width)}")

    def to_word(self, value: str, type: str, width: int = 1) -> str:
        whole = f"i{BITS[type]}"
        return self.cast("sext", self.cast("bitcast", value, type, whole, width), whole, "i64", width)

    def from_word(self, word: str, type: str, width: int = 1) -> str:
        if type == "i1":
            return self(f"icmp slt {vector('i64', width)} {word}, zeroinitializer")
        whole = f"i{BITS[type]}"
        return self.cast("bitcast", self.cast("trunc", word, "i64", whole, width), whole, type, width)

    @contextlib.contextmanager
    def function(self, symbol: str, parameters: str) -> Iterator[None]:
        self.write(f"define void @{symbol}({parameters}) {_ATTRIBUTES} {{")
        self.label("start")
        yield
        self.write("ret void", "}")

    @contextlib.contextmanager
    def loop(self, count: str | int, step: int = 1) -> Iterator[str]:
        """Gives the index, from 0. The body runs at least once."""
        name, before = self.name(), self.block
        self.write(f"br label %{name}")
        self.label(name)
        self.write(f"%{name}.index = phi i64 [0, {before}], [%{name}.next, %{name}.end]")
        yield f"%{name}.index"
        self.write(f"br label %{name}.end", f"{name}.end:", f"%{name}.next = add i64 %{name}.index, {step}")
        self.write(f"br i1 {self(f'icmp slt i64 %{name}.next, {count}')}, label %{name}, label %{name}.after")
        self.label(f"{name}.after")

    @contextlib.contextmanager
    def when(self, condition: str) -> Iterator[None]:
        name = self.name()
        self.write(f"br i1 {condition}, label %{name}, label %{name}.after")
        self.label(name)
        yield
        self.write(f"br label %{name}.after")
        self.label(f"{name}.after")

    def variable(self, type: str, first: str = "zeroinitializer") -> str:
        """The address of a value that changes. Make it outside every loop, in code that is optimised."""
        address = self(f"alloca {type}")
        self.write(f"store {type} {first}, ptr {address}")
        return address

    def update(self, address: str, code: str, type: str, value: str) -> None:
        changed = self(f"{code} {type} {self.load(type, address)}, {value}")
        self.write(f"store {type} {changed}, ptr {address}, align 1")


def machine_code(
    text: str, symbol: str, optimise: bool = False, vectorise: bool = True, portable: bool = True
) -> int:
    """The address of the function `symbol` in `text`. The text itself is the key in the cache."""

    def build(name: str) -> cache.Code:
        from kernels import _linking as linking

        machine, module = cache.target_machine(), linking.parsed(text)
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        module.get_function(symbol).name = name
        linking.keep_private(module, name)
        if optimise:
            linking.optimised(module, 2, vectorise, unroll=vectorise)
        return linking.object_code(module, portable, ())

    return cache.address(digest(text, optimise, vectorise), build)
