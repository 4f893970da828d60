"""A direct call's machine code, which has two entries: one for a point, and one for a tile of points.

numba compiles `point(values, results, addresses, words, index)`. There `values` and `results` are the
point's numbers, all as floats. `addresses` and `words` are two views of one list. It holds the address and
shape of each table, and then for each array in the result its address, the length that it has room for, and
the greatest length that was found.

The entries are written in LLVM. They need only Python's stable C interface, so that a new process can load
them without starting numba's compiler.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from kernels import _cache
from kernels._direct._signature import Leaf, Signature
from kernels._fingerprint import digest, fingerprint
from kernels._jit import inner_kernel

TILE = 4096 + 8  # points; rows that are a power of two apart would compete for the processor's cache
LEFT_OUT = 0x7FF8_0000_4E6F_6E65  # the bits of a NaN that no calculation gives; it stands for None

Ranks = tuple[int | None, ...]  # of the tables; None for one that is left out

_Tile = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)  # frees the GIL
_Entries = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int64)
_FASTCALL = 0x80  # CPython's METH_FASTCALL
_BOXES = {float: "PyFloat_FromDouble", int: "PyLong_FromDouble", bool: "PyBool_FromLong"}
_PYTHON_FUNCTIONS = {
    "PyErr_Occurred": "ptr ()",
    "PyFloat_AsDouble": "double (ptr)",
    "PyType_IsSubtype": "i32 (ptr, ptr)",
    "Py_IncRef": "void (ptr)",
    "PyTuple_New": "ptr (i64)",
    "PyTuple_SetItem": "i32 (ptr, i64, ptr)",
    "PyFloat_FromDouble": "ptr (double)",
    "PyLong_FromDouble": "ptr (double)",
    "PyBool_FromLong": "ptr (i64)",
}
_PYTHON_OBJECTS = {"PyFloat_Type": float, "PyLong_Type": int, "_Py_NoneStruct": None}


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_definitions: list[_MethodDefinition] = []  # Python keeps a pointer to each


class MachineCode:
    """The entries of one kernel, which are loaded or compiled when they are first asked for.

    `template` is the text of the kernel's call, with `{}` for its arguments, and `scope` holds its names.
    """

    def __init__(self, signature: Signature, template: str, scope: dict[str, Any]) -> None:
        self.signature = signature
        self.lengths = [0] * len(signature.kinds)  # of the arrays in the last result
        self._template, self._scope = template, scope
        self._entries: dict[Ranks, Any] = {}
        self._tiles: dict[Ranks, Any] = {}

    def one_point(self) -> Callable[..., Any]:
        """A built-in function of the numbers. It returns None unless each is a float, an int or left out."""
        address = self._entry((None,) * len(self.signature.tables), 0)
        definition = _MethodDefinition(self.signature.name.encode(), address, _FASTCALL, None)
        _definitions.append(definition)
        prototype = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)
        return prototype(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(definition), None, None)

    def tile(self, ranks: Ranks) -> Callable[[int, int, Any], int]:
        """`tile(count, rows, words)`, which returns 0 unless the kernel raised an error.

        `rows` is the address of TILE floats for each number, and then of as many for each result.
        """
        if ranks not in self._tiles:
            try:
                self._tiles[ranks] = _Tile(self._entry(ranks, 1))
            except numba.TypingError as error:
                tables = zip(self.signature.tables, ranks, strict=True)
                if given := [f"a {rank}-D {leaf.path}" for leaf, rank in tables if rank]:
                    raise TypeError(f"{self.signature.name}() cannot take {' with '.join(given)}.") from error
                raise
        return self._tiles[ranks]

    def _entry(self, ranks: Ranks, which: int) -> int:
        if ranks not in self._entries:
            _name_python_symbols()
            point = _point(self.signature, self._template, self._scope, ranks)
            entries = _entries(self.signature)
            key = digest(fingerprint(point), entries)
            self._entries[ranks] = _Entries(_cache.address(key, functools.partial(_build, point, entries)))
        return self._entries[ranks](which)


@functools.cache
def _name_python_symbols() -> None:
    import llvmlite.binding as llvm

    for name in _PYTHON_FUNCTIONS:
        llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
    for name, value in _PYTHON_OBJECTS.items():
        llvm.add_symbol(name, id(value))


def _build(point: Callable[..., int], entries: str, symbol: str) -> _cache.Code:
    from kernels._linking import has_addresses, linked, object_code, optimised, prune_references
    from kernels._text import as_text

    floats, pointer = numba.types.CPointer(numba.float64), numba.types.CPointer
    compiled = as_text(inner_kernel(point), False)
    compiled.compile((floats, floats, pointer(numba.types.voidptr), pointer(numba.int64), numba.int64))
    (result,) = compiled.overloads.values()
    entries = entries.replace("@POINT", f'@"{result.fndesc.llvm_func_name}"').replace("@SYMBOL", f"@{symbol}")
    module = linked(result.library.get_llvm_str(), entries, symbol)
    prune_references(module)
    optimised(module, level=3)
    return object_code(module, not has_addresses(str(module)), (compiled,))


@inner_kernel
def _given(value: float) -> float | None:
    if np.float64(value).view(np.int64) == LEFT_OUT:
        return None
    return value


@inner_kernel
def _keep(array: np.ndarray, addresses: Any, words: Any, place: int, index: int) -> None:
    """Store as much of one point's array as there is room for, padded with NaN, and note its length."""
    room = words[place + 1]
    words[place + 2] = max(words[place + 2], len(array))
    kept = numba.carray(addresses[place], (index + 1, room), np.float64)
    for item in range(room):
        kept[index, item] = array[item] if item < len(array) else np.nan


def _point(signature: Signature, template: str, scope: dict[str, Any], ranks: Ranks) -> Callable[..., int]:
    """The Python function `point`, for tables of these ranks."""
    sources: dict[Leaf, str] = {}
    for place, leaf in enumerate(signature.numbers):
        sources[leaf] = f"given(values[{place}])" if leaf.optional else f"values[{place}]"
    word = 0
    for leaf, rank in zip(signature.tables, ranks, strict=True):
        sources[leaf] = "None"
        if rank is not None:
            shape = "".join(f"words[{word + 1 + axis}], " for axis in range(rank))
            sources[leaf] = f"carray(addresses[{word}], ({shape}), np.float64)"
            word += 1 + rank

    lines = ["def point(values, results, addresses, words, index):"]
    lines.append(f"result = {template.format(signature.call(sources.__getitem__))}")
    for place, kind in enumerate(signature.kinds):
        part = f"result[{place}]" if signature.is_tuple else "result"
        if kind is np.ndarray:
            lines.append(f"keep({part}, addresses, words, {word}, index)")
            word += 3
        else:
            lines.append(f"results[{place}] = {part}")
    scope = scope | {"given": _given, "keep": _keep, "carray": numba.carray, "np": np}
    exec("\n    ".join([*lines, "return 0"]), scope)
    return scope["point"]


def _entries(signature: Signature) -> str:
    """The LLVM text of both entries. `SYMBOL(0)` and `SYMBOL(1)` give their addresses."""
    declarations = [f"@{name} = external global i8" for name in _PYTHON_OBJECTS]
    for name, form in _PYTHON_FUNCTIONS.items():
        declarations.append("declare " + form.replace(" (", f" @{name}(", 1))
    room = f"""
  %returned = alloca i64
  %exception = alloca ptr
  %values = alloca double, i64 {len(signature.numbers)}
  %results = alloca double, i64 {len(signature.kinds)}"""
    for name, count in (("value", len(signature.numbers)), ("result", len(signature.kinds))):
        room += "".join(f"\n  %{name}{k} = getelementptr double, ptr %{name}s, i64 {k}" for k in range(count))
    one_point = "@one_point" if signature.works_without_arrays else "null"
    return "\n".join(declarations) + f"""
declare i32 @POINT(ptr, ptr, ptr, ptr, ptr, ptr, i64)

define ptr @SYMBOL(i64 %which) {{
  %first = icmp eq i64 %which, 0
  %entry = select i1 %first, ptr {one_point}, ptr @tile
  ret ptr %entry
}}
{_one_point(signature, room) if signature.works_without_arrays else ""}
{_tile(signature, room)}"""  # fmt: skip


def _call(words: str, index: str) -> str:
    return f"""
  %code = call i32 @POINT(
    ptr %returned, ptr %exception, ptr %values, ptr %results, ptr {words}, ptr {words}, i64 {index})
  %raised = icmp ne i32 %code, 0"""


def _one_point(signature: Signature, room: str) -> str:
    reading = ""
    for k, leaf in enumerate(signature.numbers):
        reading += f"""
  %argument{k} = getelementptr ptr, ptr %arguments, i64 {k}
  %read{k} = call i1 @read(ptr %argument{k}, i1 {int(leaf.optional)}, ptr %value{k})
  br i1 %read{k}, label %after{k}, label %other
after{k}:"""
    boxing = ""
    for k, kind in enumerate(signature.kinds):
        boxing += f"\n  %number{k} = load double, ptr %result{k}"
        argument = f"double %number{k}"
        if kind is bool:
            boxing += f"\n  %truth{k} = fptosi double %number{k} to i64"
            argument = f"i64 %truth{k}"
        boxing += f"\n  %box{k} = call ptr @{_BOXES[kind]}({argument})"
    if signature.is_tuple:
        boxing += f"\n  %tuple = call ptr @PyTuple_New(i64 {len(signature.kinds)})"
        for k in range(len(signature.kinds)):
            boxing += f"\n  call i32 @PyTuple_SetItem(ptr %tuple, i64 {k}, ptr %box{k})"
    return f"""
define internal ptr @one_point(ptr %self, ptr %arguments, i64 %count) {{{room}{reading}
  %error = call ptr @PyErr_Occurred()  ; an int may be too large for a float
  %fine = icmp eq ptr %error, null
  br i1 %fine, label %compute, label %fail
compute:{_call("null", "0")}
  br i1 %raised, label %other, label %box
box:{boxing}
  ret ptr {"%tuple" if signature.is_tuple else "%box0"}
other:
  %earlier = call ptr @PyErr_Occurred()
  %clear = icmp eq ptr %earlier, null
  br i1 %clear, label %none, label %fail
none:
  call void @Py_IncRef(ptr @_Py_NoneStruct)
  ret ptr @_Py_NoneStruct
fail:
  ret ptr null
}}

define internal i1 @read(ptr %argument, i1 %optional, ptr %value) noinline {{
  %object = load ptr, ptr %argument
  %header = getelementptr i8, ptr %object, i64 {object.__basicsize__ - 8}  ; the type ends an object's header
  %type = load ptr, ptr %header
  %exact = icmp eq ptr %type, @PyFloat_Type
  br i1 %exact, label %number, label %maybe_none
maybe_none:
  %none = icmp eq ptr %object, @_Py_NoneStruct
  br i1 %none, label %left_out, label %maybe_number
maybe_number:
  %int = call i32 @PyType_IsSubtype(ptr %type, ptr @PyLong_Type)
  %float = call i32 @PyType_IsSubtype(ptr %type, ptr @PyFloat_Type)
  %either = or i32 %int, %float
  %known = icmp ne i32 %either, 0
  br i1 %known, label %number, label %other
number:
  %double = call double @PyFloat_AsDouble(ptr %object)
  store double %double, ptr %value
  ret i1 true
left_out:
  store i64 {LEFT_OUT}, ptr %value
  ret i1 %optional
other:
  ret i1 false
}}"""


def _tile(signature: Signature, room: str) -> str:
    def cell(row: int) -> str:
        return f"\n  %cell{row} = getelementptr inbounds [{TILE} x double], ptr %rows, i64 {row}, i64 %i"

    def move(row: int, source: str, target: str) -> str:
        return f"\n  %moved{row} = load double, ptr {source}\n  store double %moved{row}, ptr {target}"

    first = len(signature.numbers)
    reading = "".join(cell(k) + move(k, f"%cell{k}", f"%value{k}") for k in range(first))
    writing = "".join(
        cell(first + k) + move(first + k, f"%result{k}", f"%cell{first + k}")
        for k in range(len(signature.kinds))
    )
    return f"""
define internal i32 @tile(i64 %count, ptr noalias %rows, ptr %words) {{
start:{room}
  br label %point
point:
  %i = phi i64 [0, %start], [%next, %store]{reading}{_call("%words", "%i")}
  br i1 %raised, label %end, label %store
store:{writing}
  %next = add nuw nsw i64 %i, 1
  %more = icmp slt i64 %next, %count
  br i1 %more, label %point, label %end
end:
  ret i32 %code
}}"""
