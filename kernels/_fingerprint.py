"""Digests of all the code and data that a function reaches, for the compile cache and for stored results.

A digest depends on content alone, so it is the same in another process. What cannot be read, such as an
open file or another cache, makes the digest end in `OPAQUE`: it then stands for nothing that is known.
"""

from __future__ import annotations

import builtins
import contextlib
import copyreg
import enum
import functools
import hashlib
import importlib
import importlib.util
import logging
import os
import random
import sys
import threading
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from kernels import _libraries as libraries
from kernels._bytecode import Summary, summarise

OPAQUE = "?"

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_MOST_OBJECTS = 2_000_000
# These reach names that the bytecode does not show.
_INDIRECT = {"builtins.eval", "builtins.exec", "builtins.globals", "builtins.__import__", "sys.modules"}
_INDIRECT |= {"importlib.import_module", "importlib.reload"}
# These take data from outside in a way that Python does not see.
_OUTSIDE = (
    *("h5py", "netCDF4", "zarr", "sqlite3", "_sqlite3", "socket", "urllib.request", "http.client"),
    *("pandas.read_hdf", "pandas.read_parquet", "pandas.read_sql", "pyarrow.parquet", "ctypes"),
    *("xarray.backends", "xarray.load", "xarray.open"),
)
_ENVIRONMENT = {"os.environ", "os.getenv"}
# What Python adds to a class or a module, and what only describes it.
_DESCRIPTIVE = {
    *("__annotate_func__", "__annotations__", "__annotations_cache__", "__builtins__", "__cached__"),
    *("__dataclass_fields__", "__dataclass_params__", "__dict__", "__doc__", "__file__", "__firstlineno__"),
    *("__loader__", "__module__", "__name__", "__orig_bases__", "__package__", "__path__"),
    *("__signature__", "__slotnames__", "__spec__", "__static_attributes__", "__warningregistry__"),
    *("__weakref__", "_abc_impl"),
}

_settling = threading.RLock()
_settled: dict[Any, str | None] = {}


def digest(*parts: object) -> str:
    text = repr(parts)
    digits = hashlib.sha256(text.encode()).hexdigest()[:32]
    return digits + OPAQUE if f"{OPAQUE}'" in text else digits


def fingerprint(value: Any) -> str:
    return Reader().read(value)


def is_settled(value: Any) -> bool:
    """Whether `value` is one of this package's own numba functions, which is used as it is and read once.

    A user's is read and compiled afresh, and so is one of ours that was built round a user's.
    """
    if not (callable(value) and libraries.is_own(getattr(value, "__module__", None))):
        return False
    if not (libraries.is_compiled(value) or (hasattr(value, "py_func") and hasattr(value, "_numba_type_"))):
        return False
    with _settling:
        if value not in _settled:
            _settled[value] = None
            reader = Reader()
            found = digest(reader.read(value.py_func), reader.options(value))
            _settled[value] = None if reader.modules else found
        return _settled[value] is not None


@functools.cache
def extension_source(module: str | None) -> str:
    """The digest of a module of ours that extends numba, since a stub does not lead to its overload."""
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    if not (file and libraries.is_own(module)):
        return ""
    source = Path(file).read_bytes()
    if b"numba.extending" not in source:
        return ""
    return _hashed(summarise(compile(source, "", "exec", optimize=2)).operations)


def _hashed(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


class Reader:
    """Reads values and all that they reach, and notes on the way what decides how they can be run."""

    def __init__(self) -> None:
        self.unreadable: list[str] = []  # in words
        self.library_names: set[str] = set()  # such as "numpy.random.normal"
        self.attributes: set[str] = set()  # that any function takes of any object
        self.generators: list[Any] = []  # of random numbers, whose state is no part of a digest
        self.recursive: list[str] = []  # the functions that reach themselves
        self.catching: list[str] = []  # the functions that have a `try` or a `with`
        self.calls_numba = False  # whether it has met a user's numba function
        self.modules: set[str] = set()  # of the user's functions and classes
        self.loops = False
        self.makes_records = False  # whether it has met dicts, or objects whose parts may have names
        self._open: list[int] = []
        self._done: dict[int, tuple[str, Any]] = {}  # with the value, so that its id is not used again

    def read(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return _hashed(value)
        if id(value) in self._done:
            return self._done[id(value)][0]
        if id(value) in self._open:
            is_function = isinstance(value, types.FunctionType) or libraries.is_compiled(value)
            if is_function and not libraries.is_own(value.__module__):
                self.recursive.append(value.__name__)
            return f"{self._open[::-1].index(id(value))} levels up"
        if len(self._open) > 100 or len(self._done) > _MOST_OBJECTS:
            return self._opaque("more objects than can be read")
        self._open.append(id(value))
        try:
            found = self._content(value)
        except Exception:  # A user's object may raise anything when it is asked for its state.
            found = self._opaque(f"an object of the type {type(value).__name__}")
        finally:
            self._open.pop()
        self._done[id(value)] = found, value
        return found

    def _all(self, values: Iterable[Any]) -> str:
        values = list(values)
        if all(type(each) in _PLAIN for each in values):
            return _hashed(values)
        return digest([self.read(each) for each in values])

    def _opaque(self, what: str) -> str:
        self.unreadable.append(what)
        return OPAQUE

    def _content(self, value: Any) -> str:
        kind = type(value)
        if kind is np.ndarray or isinstance(value, np.generic):
            data = (
                self._all(value.flat)
                if value.dtype.hasobject
                else hashlib.sha256(value.tobytes()).hexdigest()
            )
            return digest(kind.__name__, value.dtype.descr, value.shape, data)
        if kind.__name__ == "MaskedArray":
            return self._all((value.data, np.ma.getmaskarray(value)))
        if kind in (tuple, list):
            return digest(kind.__name__, self._all(value))
        if kind in (dict, types.MappingProxyType):
            return digest("dict", self._all(value), self._all(value.values()))
        if kind in (set, frozenset):
            return digest("set", sorted(map(self.read, value)))
        if isinstance(value, types.ModuleType):
            return self._module(value)
        if is_settled(value):
            return str(_settled[value])
        if libraries.is_overloaded(value):  # numba keeps what it first made of it
            return self._opaque(f"a numba overload of {value.__name__}")
        if name := _library_name(value):
            return self._named(name)
        if kind is types.FunctionType and _is_public(value):  # A model may run another.
            name = f"sweep.{value.__name__}"
            self.library_names.add(name)
            return name if name == "sweep.to_si" else self._opaque(name)
        if kind is types.FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if any(each.__module__.startswith("numba.") for each in kind.__mro__):
            return self._numba(value)
        return self._object(value)

    def _named(self, name: str) -> str:
        self.library_names.add(name)
        if name in _INDIRECT or name.startswith(_OUTSIDE):
            return self._opaque(name.removeprefix("builtins."))
        return digest(name, libraries.version(libraries.package_of(name)))

    def _module(self, module: types.ModuleType) -> str:
        if libraries.is_library(module.__name__):
            return self._named(module.__name__)
        self.modules.add(module.__name__)
        return self._namespace(vars(module))

    def _namespace(self, members: Any) -> str:
        return self.read({name: members[name] for name in sorted(members) if name not in _DESCRIPTIVE})

    def _function(self, function: types.FunctionType) -> str:
        code = summarise(function.__code__)
        self.attributes |= code.attributes
        self.loops |= code.loops
        self.makes_records |= code.makes_dicts
        home = str(function.__module__)
        # Python itself writes the methods of a named tuple.
        if not (libraries.is_own(home) or libraries.is_library(home) or home.startswith("namedtuple_")):
            self.modules.add(home)
        if code.catches:
            self.catching.append(function.__name__)
        scope, parts = function.__globals__, [_hashed(code.operations)]
        for name, *attributes in dict.fromkeys(code.globals):
            parts.append(self._follow(scope.get(name, vars(builtins).get(name)), attributes))
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
        for name, *attributes in dict.fromkeys(code.cells):
            if name in cells:
                with contextlib.suppress(ValueError):  # The variable has no value yet.
                    parts.append(self._follow(cells[name].cell_contents, attributes))
        parts += [self._imported(name, scope.get("__package__")) for name in code.imports]
        own = function.__defaults__, function.__kwdefaults__
        parts += [self.read(own), self._namespace(vars(function)), self._environment(code)]
        return digest(parts, extension_source(function.__module__))

    def _follow(self, value: Any, attributes: list[str]) -> str:
        """Of a module, only the attribute that is taken counts."""
        for place, attribute in enumerate(attributes):
            if not isinstance(value, types.ModuleType):
                break
            member = getattr(value, attribute, None)
            if not (libraries.is_library(value.__name__) or libraries.is_own(value.__name__)):
                self.modules.add(value.__name__)
            last = place + 1 == len(attributes) or not isinstance(member, types.ModuleType)
            if last and libraries.is_library(value.__name__) and not libraries.is_overloaded(member):
                return self._named(f"{value.__name__}.{attribute}")
            value = member
        self.makes_records |= value is dict or isinstance(value, dict | list)
        return self.read(value)

    def _imported(self, name: str, package: str | None) -> str:
        """A module that a function imports when it is called, or a member of one."""
        if libraries.is_library(name):
            return self._named(name)
        name = importlib.util.resolve_name(name, package)
        home, _, member = name.rpartition(".")
        try:
            if home and hasattr(owner := importlib.import_module(home), member):
                return self.read(getattr(owner, member))
            importlib.import_module(name)
        except ImportError:
            return "absent"
        return self.read(sys.modules[libraries.package_of(name)])

    def _environment(self, code: Summary) -> str:
        """The environment variables that a function names, if it may read them."""
        if self.library_names.isdisjoint(_ENVIRONMENT):
            return ""
        return _hashed([os.environ.get(text) for text in code.texts if text.isidentifier()])

    def _class(self, kind: type) -> str:
        if libraries.is_library(kind.__module__) and kind.__module__ not in ("types", "abc"):
            return self._named(f"{kind.__module__}.{kind.__qualname__}")
        if kind.__flags__ & 0x100:  # immutable, so written in C
            return self._opaque(f"the compiled class {kind.__name__}")
        self.makes_records = True
        members = dict(vars(kind))
        if isinstance(kind, enum.EnumMeta):
            members = {name: each for name, each in members.items() if not name.startswith("_")}
            members |= {name: each.value for name, each in kind.__members__.items()}  # type: ignore[var-annotated]
        return digest(kind.__name__, self._all(kind.__bases__), self._namespace(members))

    def _numba(self, value: Any) -> str:
        if any(kind.__module__.startswith("numba.core.types") for kind in type(value).__mro__):
            return digest(str(value), extension_source(type(value).__module__))
        if hasattr(value, "_defn"):  # an intrinsic
            return self.read(value._defn)
        self.calls_numba = True
        if libraries.is_vectorised(value):
            return digest(value._frozen and value.types, self.read(value._dispatcher.py_func))
        if not libraries.is_compiled(value):
            return self._opaque(f"code that numba has compiled already ({type(value).__name__})")
        return digest(self.options(value), self.read(value.py_func))

    def options(self, function: Any) -> str:
        """How numba is told to compile `function`."""
        if not libraries.is_compiled(function):
            return ""
        signatures = [] if function._can_compile else list(map(str, function.nopython_signatures))
        return digest(self._namespace(function.targetoptions), str(function.locals), signatures)

    def _object(self, value: Any) -> str:
        kind = type(value)
        if _is_generator(value):
            if value is not np.random.mtrand._rand:  # SciPy's distributions all hold NumPy's global one.
                self.generators.append(value)
            return kind.__name__
        if isinstance(value, logging.Logger):
            return "logger"
        if value is os.environ:
            return self._named("os.environ")
        if isinstance(value, types.GetSetDescriptorType | types.MemberDescriptorType):
            return value.__name__
        if isinstance(value, types.MethodType):
            return self._all((value.__func__, value.__self__))
        if isinstance(value, property):
            return self._all((value.fget, value.fset))
        if isinstance(value, staticmethod | classmethod | functools.cached_property):
            return digest(kind.__name__, self.read(getattr(value, "__func__", None) or value.func))  # type: ignore[union-attr]
        if libraries.is_own(kind.__module__) and hasattr(value, "py_func"):  # a model that another one calls
            return self.read(value.py_func)
        if hasattr(kind, "cache_info"):
            return self._opaque(f"the cache of {value.__name__}")
        # All else is read as pickle would write it: as a call that makes it, and then its state.
        reducer = copyreg.dispatch_table.get(kind)
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            if callable(value):
                return self._opaque(f"the compiled function {recipe}")
            return digest(self.read(kind), recipe)
        parts: list[Any] = list(recipe)
        parts = [list(part) if place in (3, 4) and part else part for place, part in enumerate(parts)]
        if not libraries.is_library(kind.__module__) and not isinstance(value, enum.Enum):
            parts.append(getattr(value, "__dict__", None))  # which its own __getstate__ may leave out
        return self._all([kind, *parts])


def _is_public(function: types.FunctionType) -> bool:
    return vars(sys.modules.get("sweep", builtins)).get(function.__name__) is function


def _is_generator(value: Any) -> bool:
    numpys = np.random.Generator, np.random.RandomState, np.random.BitGenerator
    return isinstance(value, (*numpys, random.Random))


def _library_name(value: Any) -> str:
    """The name under which a library holds `value`, if one does."""
    if not callable(value):
        return ""
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
    if not isinstance(name, str):
        return ""
    if isinstance(value, np.ufunc):
        homes = ["numpy", "scipy.special"]
    else:
        homes = [getattr(value, "__module__", None) or "builtins"]
    for home in homes:
        if libraries.is_library(home):
            found = sys.modules.get(home)
            for part in name.split("."):
                found = getattr(found, part, None)
            # `np.random.normal` is a method of a hidden generator.
            if found is value or getattr(sys.modules.get(home), name.rpartition(".")[2], None) is value:
                return f"{home}.{name}"
    return ""
