"""Which code is a library's, and so is known by its name rather than read."""

from __future__ import annotations

import functools
import os
import sys
import sysconfig
from importlib import metadata
from typing import Any

# The compile cache is keyed by the versions of these, and they do not change a model's numbers.
_COMPILERS = {"llvmlite", "numba", "numpy"}
# The packages that are known by their version, each with the name under which it is installed.
_VERSIONED = {
    **{name: name for name in ("dask", "h5py", "matplotlib", "netCDF4", "openpyxl", "pandas", "pint")},
    **{name: name for name in ("pyarrow", "scipy", "shapely", "sympy", "xarray", "zarr")},
    "_pytest": "pytest",  # which rewrites each `assert` in a test's own model
    "dateutil": "python-dateutil",
    "sklearn": "scikit-learn",
}
_OWN = ("kernels", "studies", "sweep")


def package_of(module: str | None) -> str:
    return module.partition(".")[0] if isinstance(module, str) else ""


def is_library(module: str | None) -> bool:
    top = package_of(module)
    if top in _COMPILERS or top in _VERSIONED:
        return True
    if top not in sys.stdlib_module_names:
        return False
    # A user's own file may be called `profile.py` or `wave.py`.
    file = getattr(sys.modules.get(top), "__file__", None)
    return file is None or _in_standard_library(file)


@functools.cache
def _in_standard_library(file: str) -> bool:
    homes = sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs")
    return os.path.normcase(file).startswith(tuple(map(os.path.normcase, homes)))


@functools.cache
def version(package: str) -> str:
    try:
        return metadata.version(_VERSIONED[package]) if package in _VERSIONED else ""
    except metadata.PackageNotFoundError:
        return ""


def is_own(module: str | None) -> bool:
    return package_of(module) in _OWN


def is_compiled(value: Any) -> bool:
    """Whether `value` is a function that `numba.njit` made."""
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")


def is_vectorised(value: Any) -> bool:
    """Whether `value` is a function that `numba.vectorize` made."""
    return type(value).__module__.startswith("numba.") and type(value).__name__ == "DUFunc"


def is_overloaded(function: Any) -> bool:
    """Whether a user has told numba how to compile `function`, with `@overload`."""
    return _users_extensions().get(id(function)) == "overload"


def is_jitable(function: Any) -> bool:
    """Whether `function` is a user's, with numba's `@register_jitable`."""
    return _users_extensions().get(id(function)) == "jitable"


def _is_builtin(function: Any) -> bool:
    return getattr(function, "__module__", None) in ("builtins", "_operator")


def _users_extensions() -> dict[int, str]:
    templates = sys.modules.get("numba.core.typing.templates")
    registry = getattr(templates, "builtin_registry", None)
    return _extensions_among(len(registry.globals)) if registry else {}


@functools.lru_cache(maxsize=1)
def _extensions_among(count: int) -> dict[int, str]:
    found = {}
    for function, kind in sys.modules["numba.core.typing.templates"].builtin_registry.globals[:count]:
        for template in getattr(kind, "templates", ()):
            if (maker := getattr(template, "_overload_func", None)) is None:
                continue
            jitable = maker.__qualname__.startswith("register_jitable.")
            module = (function if jitable else maker).__module__
            # What another package teaches numba about `len` is for types of its own.
            if module and not (is_library(module) or is_own(module) or _is_builtin(function)):
                found[id(function)] = "jitable" if jitable else "overload"
    return found
