"""The fingerprint that release 0.1.0 gave a user's model, so that the results that it stored can be reused.

Every digest here must stay as that release made it.
"""

from __future__ import annotations

import enum
import hashlib
import types
from typing import Any

import numpy as np

from kernels._bytecode import names_in
from kernels._fingerprint import OPAQUE, digest
from kernels._libraries import is_compiled, is_library
from sweep._model.declare import Model, Step


def first_fingerprint(model: Model) -> str:
    """It is empty if that release could not read all of the model."""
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
    found = digest(inputs, outputs, codes, [_step(step) for step in model.steps])
    return "" if found.endswith(OPAQUE) else found[:16]


def _step(step: Step) -> object:
    return _read(step.function), step._casts, step._results, step._bindings


def _read(value: Any, names: tuple[str, ...] = (), path: tuple[int, ...] = ()) -> str:
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | enum.Enum):
        return digest(value)
    if id(value) in path:
        return "recursion"
    path += (id(value),)
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return digest(value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest())
    if isinstance(value, tuple | list):
        return digest(getattr(value, "_fields", ()), [_read(item, names, path) for item in value])
    if isinstance(value, frozenset):
        return digest(sorted(map(_read, value)))
    if isinstance(value, types.CodeType):
        shape = value.co_argcount, value.co_varnames, value.co_names, value.co_exceptiontable
        return digest(value.co_code, shape, _read(value.co_consts))
    if isinstance(value, types.ModuleType):
        if is_library(value.__name__):
            return value.__name__
        return digest([_read(vars(value)[name], names, path) for name in names if name in vars(value)])
    return _callable(value, path)


def _callable(value: Any, path: tuple[int, ...]) -> str:
    module = getattr(value, "__module__", None)
    if hasattr(value, "py_func"):
        fastmath = value.targetoptions.get("fastmath") if is_compiled(value) else None
        return digest(
            sorted(fastmath) if isinstance(fastmath, set) else fastmath, _read(value.py_func, (), path)
        )
    if hasattr(value, "__name__") and (isinstance(value, np.ufunc) or is_library(module)):
        return digest(module, value.__name__)
    if isinstance(value, types.FunctionType):
        names = tuple(dict.fromkeys(names_in(value.__code__)))
        reached = [value.__globals__[name] for name in names if name in value.__globals__]
        reached += [cell.cell_contents for cell in value.__closure__ or ()]
        reached += [value.__defaults__, sorted((value.__kwdefaults__ or {}).items())]
        return digest(_read(value.__code__), _read(reached, names, path), "")
    if isinstance(value, enum.EnumMeta):
        return digest([(name, _read(member.value)) for name, member in value.__members__.items()])  # type: ignore[var-annotated]
    if isinstance(value, type) and issubclass(value, tuple):
        return digest(getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}))
    return OPAQUE
