"""Direct calls: every public kernel with the arguments of its own example, and what a call costs."""

import doctest
import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import numba
import numpy as np

import kernels
from benchmarks import starts
from benchmarks.timing import side_by_side

_CALLS = 1000  # timed together
_SHIP = (230.0, 32.2, 10.8, 0.651, 14.0, 5.1)


@functools.cache
def public_kernels() -> dict[str, Callable[..., Any]]:
    found: dict[str, Callable[..., Any]] = {}
    for package in pkgutil.iter_modules(kernels.__path__):
        if package.ispkg and not package.name.startswith("_"):
            module = importlib.import_module(f"kernels.{package.name}")
            members = {f"{package.name}.{name}": getattr(module, name) for name in module.__all__}
            found |= {name: member for name, member in members.items() if hasattr(member, "py_func")}
    return found


class _Called(Exception):
    pass


def example_call(kernel: Callable[..., Any]) -> inspect.BoundArguments:
    """The arguments with which the example in a kernel's docstring first calls it."""

    def note(*arguments: Any, **keywords: Any) -> None:
        raise _Called(inspect.signature(kernel).bind(*arguments, **keywords))

    package = importlib.import_module(".".join(kernel.__module__.split(".")[:2]))
    source = "".join(each.source for each in doctest.DocTestParser().get_examples(kernel.__doc__ or ""))
    try:
        with mock.patch.object(package, kernel.__name__, note):
            exec(source, dict(vars(package)))
    except _Called as called:
        call = called.args[0]
        call.apply_defaults()
        for name, value in call.arguments.items():  # an example may sweep an argument; this takes one point
            if isinstance(value, list) and kernel.__annotations__[name] is float:
                call.arguments[name] = value[0]
        return call
    raise AssertionError(f"The example of {kernel.__name__} does not call it.")


def spread(argument: Any, factors: Any) -> Any:
    """A number, or a named tuple's first field, times `factors`."""
    if hasattr(argument, "_fields"):
        return argument._replace(**{argument._fields[0]: argument[0] * factors})
    return argument * factors


def _repeated(function: Callable[..., Any]) -> Callable[[], None]:
    def calls() -> None:
        for _ in range(_CALLS):
            function(*_SHIP)

    function(*_SHIP)
    return calls


def comparisons() -> Iterator[tuple[str, float, str, float]]:
    """The work, our seconds, the peer and its seconds."""
    from kernels.squat import barrass

    @numba.njit
    def bare(length: float, beam: float, draft: float, block: float, depth: float, speed: float) -> float:
        k = 5.74 * (0.98 * draft * block**0.85 / (7.04 * depth)) ** 0.76
        return min(max(k, 1.0), 2.0) * block * (speed * 3600 / 1852) ** 2 / 100

    np.testing.assert_allclose(barrass(*_SHIP), bare(*_SHIP), rtol=1e-12)
    times = side_by_side({"ours": _repeated(barrass), "theirs": _repeated(bare)})
    yield f"{_CALLS:,} calls of `barrass`", times["ours"], "a bare numba function", times["theirs"]

    importing = "from kernels.squat import barrass"
    calls = {
        "ours": starts.python("-c", f"{importing}; barrass{_SHIP}"),
        "theirs": starts.python("-c", importing),
    }
    times = side_by_side(calls)
    yield "a first direct call, cache warm", times["ours"], "its import", times["theirs"]
