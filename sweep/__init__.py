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
    from sweep._analyses.discovery.box import discover
    from sweep._analyses.grid import run
    from sweep._analyses.influence.indices import influence
    from sweep._analyses.limit.plan import limit
    from sweep._analyses.pareto.front import pareto
    from sweep._analyses.point import evaluate
    from sweep._analyses.sample.plan import sample
    from sweep._analyses.sensitivity.plan import sensitivity
    from sweep._files.tables.cases import read_table
    from sweep._files.tables.matrix import read_cells
    from sweep._files.time_series import read_series
    from sweep._model.declare import Code, Input, Model, Option, Output, Records, Rule, Step
    from sweep._model.function import model
    from sweep._model.registry import models
    from sweep._present.export.files import export
    from sweep._present.notebook import show
    from sweep._present.page.report import report
    from sweep._present.plot import plot
    from sweep._storage.opening import open_result as open
    from sweep._storage.opening import save
    from sweep._values.conversion import to_si

_HOMES = {
    **dict.fromkeys(
        ["Code", "Input", "Model", "Option", "Output", "Records", "Rule", "Step"], "_model.declare"
    ),
    "discover": "_analyses.discovery.box",
    "evaluate": "_analyses.point",
    "export": "_present.export.files",
    "influence": "_analyses.influence.indices",
    "limit": "_analyses.limit.plan",
    "model": "_model.function",
    "models": "_model.registry",
    "open": "_storage.opening",
    "pareto": "_analyses.pareto.front",
    "plot": "_present.plot",
    "read_cells": "_files.tables.matrix",
    "read_series": "_files.time_series",
    "read_table": "_files.tables.cases",
    "report": "_present.page.report",
    "run": "_analyses.grid",
    "sample": "_analyses.sample.plan",
    "save": "_storage.opening",
    "sensitivity": "_analyses.sensitivity.plan",
    "show": "_present.notebook",
    "to_si": "_values.conversion",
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
    "discover",
    "evaluate",
    "export",
    "influence",
    "limit",
    "model",
    "models",
    "open",
    "pareto",
    "plot",
    "read_cells",
    "read_series",
    "read_table",
    "report",
    "run",
    "sample",
    "save",
    "sensitivity",
    "show",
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
