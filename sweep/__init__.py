"""Parametric sweeps of compiled models, into xarray datasets.

The names in `__all__` are the public interface. Each is imported on first use, so that the command line
starts without numba or xarray.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sweep import _log
from sweep._errors import InputError, RunError
from sweep._version import __version__

if TYPE_CHECKING:
    from sweep._analyses.grid import run
    from sweep._analyses.limit import limit
    from sweep._analyses.pareto import pareto
    from sweep._analyses.point import evaluate
    from sweep._analyses.sample import sample
    from sweep._analyses.sensitivity import sensitivity
    from sweep._inputs.values import to_si
    from sweep._model.declare import Code, Input, Model, Option, Output, Records, Rule, Step
    from sweep._model.function import model
    from sweep._model.registry import models
    from sweep._present.export import export
    from sweep._present.plot import plot
    from sweep._present.report import report
    from sweep._storage.opening import open_result as open
    from sweep._storage.opening import save

_DECLARATIONS = ["Code", "Input", "Model", "Option", "Output", "Records", "Rule", "Step"]
_HOMES = {
    **dict.fromkeys(_DECLARATIONS, "_model.declare"),
    **{name: f"_analyses.{name}" for name in ("limit", "pareto", "sample", "sensitivity")},
    **{name: f"_present.{name}" for name in ("export", "plot", "report")},
    "evaluate": "_analyses.point",
    "model": "_model.function",
    "models": "_model.registry",
    "open": "_storage.opening",
    "run": "_analyses.grid",
    "save": "_storage.opening",
    "to_si": "_inputs.values",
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
    "evaluate",
    "export",
    "limit",
    "model",
    "models",
    "open",
    "pareto",
    "plot",
    "report",
    "run",
    "sample",
    "save",
    "sensitivity",
    "to_si",
]

_log.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sweep' has no attribute {name!r}")
    home = importlib.import_module(f"sweep.{_HOMES[name]}")
    globals()[name] = getattr(home, "open_result" if name == "open" else name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
