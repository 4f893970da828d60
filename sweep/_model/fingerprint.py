"""Digests of all the code and constants that a function reaches, for the compile cache and for stores."""

from __future__ import annotations

import enum
import functools
import hashlib
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sweep._model.declare import Model, Step

OPAQUE = "?"  # ends the digest of something that reaches an object whose content cannot be read

_LIBRARIES = {"llvmlite", "numba", "numpy", "scipy"}
_settled: dict[Any, str] = {}


def digest(*parts: object) -> str:
    text = repr(parts)
    return hashlib.sha256(text.encode()).hexdigest()[:32] + (OPAQUE if f"{OPAQUE}'" in text else "")


def is_library(module: str | None) -> bool:
    """Whether a module's contents are known by name and version, and need not be read."""
    top = (module or "").partition(".")[0]
    if top in _LIBRARIES:
        return True
    # A user's own file may be called `profile.py` or `wave.py`.
    file = getattr(sys.modules.get(top), "__file__", None)
    return top in sys.stdlib_module_names and (file is None or file.startswith((sys.base_prefix, sys.prefix)))


def is_settled(value: Any) -> bool:
    """Whether `value` is a numba function from an imported module, which is used as it is and read once.

    Any other function is read afresh at each run, so that a constant changed in a notebook takes effect.
    So is a parallel one, which is compiled again as serial: called from threads, it would abort the process.
    """
    if not hasattr(value, "targetoptions") or value.targetoptions.get("parallel"):
        return False
    return getattr(value, "__module__", None) not in ("__main__", None)


def names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


@functools.cache
def extension_source(module: str | None) -> str:
    """The digest of a module's file if it extends numba: its overloads cannot be reached from their stubs."""
    file = None if module == "__main__" else getattr(sys.modules.get(module or ""), "__file__", None)
    try:
        source = Path(file).read_bytes().replace(b"\r\n", b"\n") if file else b""
    except OSError:
        return ""
    return digest(source) if b"numba.extending" in source or b"import extending" in source else ""


def fingerprint(value: Any, names: tuple[str, ...] = (), path: tuple[int, ...] = ()) -> str:
    """A digest of `value`. Of a module, only the attributes in `names` count. `path` stops recursion."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | enum.Enum):
        return digest(value)
    if id(value) in path:
        return "recursion"
    path += (id(value),)
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return digest(value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest())
    if isinstance(value, tuple | list):
        return digest(getattr(value, "_fields", ()), [fingerprint(item, names, path) for item in value])
    if isinstance(value, frozenset):
        return digest(sorted(fingerprint(item) for item in value))
    if isinstance(value, types.CodeType):
        shape = value.co_argcount, value.co_varnames, value.co_names, value.co_exceptiontable
        return digest(value.co_code, shape, fingerprint(value.co_consts))
    if isinstance(value, types.ModuleType):
        if is_library(value.__name__):
            return value.__name__
        return digest([fingerprint(vars(value)[name], names, path) for name in names if name in vars(value)])
    if is_settled(value):
        if value not in _settled:
            _settled[value] = _callable(value, path)
        return _settled[value]
    return _callable(value, path)


def _callable(value: Any, path: tuple[int, ...]) -> str:
    if hasattr(value, "py_func"):
        fastmath = getattr(value, "targetoptions", {}).get("fastmath")
        options = sorted(fastmath) if isinstance(fastmath, set) else fastmath
        return digest(options, fingerprint(value.py_func, (), path))
    for inner in ("_defn", "_dispatcher", "_pyfunc"):  # numba's intrinsic, vectorize and cfunc
        if hasattr(value, inner):
            return fingerprint(getattr(value, inner), (), path)
    module = getattr(value, "__module__", None)
    if hasattr(value, "__name__") and (isinstance(value, np.ufunc) or is_library(module)):
        return digest(module, value.__name__)
    if isinstance(value, types.FunctionType):
        names = tuple(dict.fromkeys(names_in(value.__code__)))
        reached = [value.__globals__[name] for name in names if name in value.__globals__]
        reached += [cell.cell_contents for cell in value.__closure__ or ()]
        reached += [value.__defaults__, sorted((value.__kwdefaults__ or {}).items())]
        return digest(
            fingerprint(value.__code__), fingerprint(reached, names, path), extension_source(module)
        )
    if isinstance(value, enum.EnumMeta):
        return digest([(name, fingerprint(member.value)) for name, member in value.__members__.items()])  # type: ignore[var-annotated]
    if isinstance(value, type) and issubclass(value, tuple):
        return digest(getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}))
    if any(kind.__module__.startswith("numba.core.types") for kind in type(value).__mro__):
        return digest(str(value), extension_source(type(value).__module__))
    return type(value).__name__ + OPAQUE


def _step(step: Step) -> object:
    return fingerprint(step.function), step._casts, step._results, step._bindings


def model_fingerprint(model: Model) -> str:
    """Changes whenever the numbers that `model` gives could: its code, its wiring, its units or its codes."""
    model = model._origin or model
    if model._revision is not None:
        return f"revision {model._revision}"
    inputs = [
        (
            each.name,
            each.units,
            tuple(each.choices),
            _step(each.default) if isinstance(each.default, Step) else None,
        )
        for each in model.inputs
    ]
    outputs = [(each.name, each.units, tuple(each.survives), each.otherwise) for each in model.outputs]
    codes = [(code.value, code.name) for code in (*model.statuses, *model.flags)]
    return digest(inputs, outputs, codes, [_step(step) for step in model.steps])[:16]
