"""Parametric sweeps of compiled models, into xarray datasets.

The names in `__all__` are the public interface. Each is imported on first use, so that the command line
starts without numba or xarray.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError, RunError
from sweep._version import __version__

if TYPE_CHECKING:
    from sweep._model.declare import Code, Input, Model, Option, Output, Records, Rule, Step

_HOMES = {
    **dict.fromkeys(
        ["Code", "Input", "Model", "Option", "Output", "Records", "Rule", "Step"], "_model.declare"
    ),
}

__all__ = [
    "Code",
    "Input",
    "InputError",
    "Model",
    "Option",
    "Output",
    "Records",
    "Rule",
    "RunError",
    "Step",
    "__version__",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sweep' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"sweep.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
