"""The API reference: a page for `sweep` and for each public module of `kernels`, from their docstrings."""

import importlib
import inspect
import pkgutil
from pathlib import Path
from types import ModuleType

from sphinx.application import Sphinx

import kernels
import sweep


def public_modules() -> list[ModuleType]:
    names = [each.name for each in pkgutil.iter_modules(kernels.__path__) if not each.name.startswith("_")]
    modules = [importlib.import_module(f"kernels.{name}") for name in names]
    return [sweep, *(module for module in modules if hasattr(module, "__all__"))]


def _page(module: ModuleType) -> str:
    members = {name: getattr(module, name) for name in module.__all__ if not name.startswith("_")}
    classes = [name for name, member in members.items() if inspect.isclass(member)]
    functions = [name for name, member in members.items() if callable(member) and name not in classes]
    numbers = [name for name, member in members.items() if isinstance(member, int | float)]

    lines = [module.__name__, "=" * len(module.__name__), "", f".. automodule:: {module.__name__}", ""]
    for name in functions:
        lines += [f".. autofunction:: {name}", ""]
    for name in classes:
        lines += [f".. autoclass:: {name}", ""]
    if numbers:
        lines += [".. list-table:: Constants", ""]
    for name in numbers:
        lines += [f"   * - ``{name}``", f"     - ``{members[name]}``"]
    return "\n".join(lines) + "\n"


def _write(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "api"
    folder.mkdir(exist_ok=True)
    for stale in folder.iterdir():
        stale.unlink()
    for module in public_modules():
        (folder / f"{module.__name__}.rst").write_text(_page(module), "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write)
