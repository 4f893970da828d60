"""Any callable as a step, behind a plain function that takes its inputs in order."""

from __future__ import annotations

import functools
import inspect
import keyword
import types
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sweep._errors import InputError
from sweep._model.declare import Step

ADAPTER = "<the model's call>"  # the file name of the functions that are written here

Cast = str | tuple[str, ...]


def name_of(function: Any) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return getattr(function, "__name__", None) or type(function).__name__


def picked(returned: Any, names: str) -> Any:
    """The results that `names` lists, a line each. `_native.records` compiles it."""
    raise NotImplementedError("This function exists only in compiled code.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Call(Step):
    """`function` is for numba, and returns a tuple. `plain` is for Python, and returns what `called` does."""

    called: Callable[..., Any]
    plain: Callable[..., Any]
    casts: tuple[Cast, ...]

    @cached_property
    def _casts(self) -> tuple[Cast, ...]:
        return self.casts

    @property
    def _original(self) -> Callable[..., Any]:
        return self.called


def call_of(step: Step, passed: Mapping[str, Cast], picks: bool) -> Step:
    """A step that passes only the parameters in `passed`. With `picks`, its results may come with names."""
    function, declared = step.function, {each.name: each for each in step._parameters}
    in_order = [name for name, each in declared.items() if each.kind <= each.POSITIONAL_OR_KEYWORD]
    as_declared = list(passed) == in_order == list(declared) and tuple(passed.values()) == step._casts
    if as_declared and not picks and _is_plain(function):
        return step

    # What a partial has bound becomes constants, so that numba need see only the function.
    target: Any = function.func if type(function) is functools.partial else function
    leading, bound = getattr(function, "args", ()), getattr(function, "keywords", {})
    if target is function:
        leading, bound = (), {}
    scope = {"__name__": "model", "__file__": ADAPTER, "_function": target, "_picked": picked}
    scope |= {f"_leading_{place}": value for place, value in enumerate(leading)}
    values = {}
    for name, default in ({name: each.default for name, each in declared.items()} | bound).items():
        if default is not inspect.Parameter.empty or name in passed:
            values[name] = name if name in passed else f"_constant_{name}"
            scope[f"_constant_{name}"] = default
    for name in passed:
        if not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"{name!r} cannot be passed to {name_of(function)}, since it is not a name.")
        values[name] = name

    def call(by_position: Collection[str]) -> str:
        arguments = [f"_leading_{place}" for place in range(len(leading))]
        arguments += [value if name in by_position else f"{name}={value}" for name, value in values.items()]
        return f"_function({', '.join(arguments)})"

    # numba takes keyword-only parameters by position.
    compiled = call(declared if _is_plain(target) and list(values) == list(declared) else in_order)
    whole = _written(
        name_of(function), list(passed), f"_picked({compiled}, {chr(10).join(step._results)!r})", scope
    )
    is_direct = not leading and list(values) == list(passed) == in_order
    plain = target if is_direct else _written(name_of(function), list(passed), call(in_order), scope)
    takes = {name: source for name, source in step.takes.items() if name in passed}
    return Call(whole, step._results, takes, called=function, plain=plain, casts=tuple(passed.values()))


def _is_plain(function: Any) -> bool:
    """Whether it is a function whose signature is its own, and not that of one that it wraps."""
    inner = getattr(function, "py_func", function)
    return isinstance(inner, types.FunctionType) and not hasattr(inner, "__wrapped__")


def _written(
    name: str, parameters: Sequence[str], expression: str, scope: dict[str, Any]
) -> Callable[..., Any]:
    function = eval(compile(f"lambda {', '.join(parameters)}: {expression}", ADAPTER, "eval"), dict(scope))
    function.__name__ = function.__qualname__ = name
    function.__code__ = function.__code__.replace(co_name=name)
    return function
