"""The LLVM instructions that the stager knows. Any other goes into a region, which is not split."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from sweep._native.staging.blocks import NAME, Instruction
from sweep._native.staging.graph import BITS, LIBRARY, LOOKUP, MATHS

RESULTS = "sweep.results"  # the function to which a step's results are passed, which marks them
ADDRESS = "address"  # of an item in a constant table; the detail is the size of a step in bytes
IGNORED = "ignored"

ARITHMETIC = {"fadd", "fsub", "fmul", "fdiv", "frem", "add", "sub", "mul", "and", "or", "xor"}
SHIFTS = {"shl", "lshr", "ashr"}
DIVISIONS = {"sdiv", "udiv", "srem", "urem"}
CASTS = {"zext", "sext", "trunc", "sitofp", "uitofp", "fptosi", "fptoui", "fpext", "fptrunc", "bitcast"}
INTRINSICS = {
    *("fabs", "sqrt", "floor", "ceil", "trunc", "rint", "nearbyint", "round", "roundeven", "copysign"),
    *("fma", "fmuladd", "minnum", "maxnum", "minimum", "maximum", "is.fpclass"),
    *("smin", "smax", "umin", "umax", "abs"),
}
VECTOR_MATHS = {
    *("exp", "exp2", "log", "log2", "log10", "pow", "cbrt"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "tanh"),
}
C_MATHS = VECTOR_MATHS | {
    *("sinh", "cosh", "asinh", "acosh", "atanh", "expm1", "log1p", "erf", "erfc", "hypot", "fmod"),
    *("sqrt", "lgamma", "tgamma", "numba_gamma", "numba_lgamma", "numba_erf", "numba_erfc"),
}

_SCALAR = "|".join(BITS)
_VALUE = rf"(?:{NAME}|-?\d[\d.e+-]*|0x[0-9A-F]+|true|false|undef|poison)"
_OPERAND = re.compile(rf"({_SCALAR}) ({_VALUE})")
# Promises to the optimiser. They need not hold where an operation runs early, so they are dropped.
_PROMISES = re.compile(
    r"\b(?:nuw|nsw|nusw|exact|disjoint|nneg|samesign|inbounds|fast|nnan|ninf|nsz|arcp|contract|afn|reassoc"
    r"|tail|notail|noundef|signext|zeroext|(?:range|nofpclass)\([^)]*\)) | #\d+$|, align \d+$"
)
_NOTES = re.compile(r"call void @llvm\.(assume|lifetime\.|dbg\.|experimental\.noalias)")


class Known(NamedTuple):
    code: str
    operands: list[tuple[str, str]]  # the type and the text of each
    detail: Any = None


def understand(instruction: Instruction, tables: Mapping[str, str]) -> Known | None:
    """`tables` has the table that each global or earlier address points into."""
    text = _PROMISES.sub("", instruction.text)
    code, _, rest = text.partition(" ")
    if _NOTES.match(text):
        return Known(IGNORED, [])
    if code in ("icmp", "fcmp"):
        test, _, rest = rest.partition(" ")
        return _pair(f"{code} {test}", rest)
    if code in ARITHMETIC | SHIFTS | DIVISIONS:
        return _pair(code, rest)
    if code in ("select", "fneg", "freeze"):
        return _listed(code, rest)
    if code in CASTS and (match := re.fullmatch(rf"(.*) to (?:{_SCALAR})", rest)):
        return _listed(code, match[1])
    if code == "phi" and re.fullmatch(rf"({_SCALAR})(,? \[ {_VALUE}, {NAME} \])+", rest):
        return Known(code, [])
    if code == "call" and (match := re.fullmatch(rf"({_SCALAR}|void) @([\w.]+)\((.*)\)", rest)):
        return _call(*match.groups())
    if code == "getelementptr":
        return _address(rest, tables)
    if code == "load" and (match := re.fullmatch(r"(double|float|i8|i16|i32|i64), ptr (\S+)", rest)):
        return Known(LOOKUP, [("ptr", match[2])]) if match[2] in tables else None
    return None


def _pair(code: str, text: str) -> Known | None:
    match = re.fullmatch(rf"({_SCALAR}) ({_VALUE}), ({_VALUE})", text)
    return Known(code, [(match[1], match[2]), (match[1], match[3])]) if match else None


def _listed(code: str, text: str, detail: Any = None) -> Known | None:
    matches = [_OPERAND.fullmatch(part) for part in text.split(", ")]
    operands = [(match[1], match[2]) for match in matches if match]
    return Known(code, operands, detail) if len(operands) == len(matches) else None


def _call(type: str, function: str, arguments: str) -> Known | None:
    if function == RESULTS:
        return _listed(RESULTS, arguments)
    name = re.sub(r"^llvm\.(.*)\.[fi]\d+$", r"\1", function)
    if name in INTRINSICS and name != function:
        return _listed(f"llvm.{name}", arguments)
    if name == "sqrt" and type == "double":
        return _listed("llvm.sqrt", arguments)
    if name in C_MATHS and type == "double":
        return _listed(MATHS if name in VECTOR_MATHS else LIBRARY, arguments, name)
    return None


def _address(text: str, tables: Mapping[str, str]) -> Known | None:
    by_item = re.fullmatch(rf"({_SCALAR}), ptr (\S+), i64 ({_VALUE})", text)
    in_array = re.fullmatch(rf"\[\d+ x ({_SCALAR})\], ptr (\S+), i64 0, i64 ({_VALUE})", text)
    by_bytes = re.fullmatch(rf"\[(\d+) x i8\], ptr (\S+), i64 ({_VALUE})", text)
    if not (match := by_item or in_array or by_bytes) or match[2] not in tables:
        return None
    step = int(match[1]) if by_bytes else max(1, BITS[match[1]] // 8)
    return Known(ADDRESS, [("ptr", match[2]), ("i64", match[3])], step)
