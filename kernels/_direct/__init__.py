"""`@direct`: a formula for one point becomes a public function of numbers, arrays and DataArrays.

The public function is plain Python, so Python itself handles keywords and defaults. It hands numbers to
machine code from the cache (`_machine_code`), and anything else to `_broadcasting`. numba's compiler runs
only when the cache has no such code. In numba code, the same name stands for the compiled formula.
"""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba

from kernels._direct._broadcasting import broadcast_call
from kernels._direct._machine_code import MachineCode
from kernels._direct._signature import Signature
from kernels._jit import as_float, kernel

Result = TypeVar("Result")


@overload
def direct(formula: Callable[..., Result], /) -> Callable[..., Result]: ...
@overload
def direct(
    *, arguments: Callable[..., Any] | None = None, dim: str = "item"
) -> Callable[[Callable[..., Result]], Callable[..., Result]]: ...
def direct(formula: Any = None, /, *, arguments: Any = None, dim: str = "item") -> Any:
    """Make `formula` a direct call. `Signature` says which annotations it may have.

    Args:
        formula: A function of one point. Every number reaches it as a float.
        arguments: A kernel whose result is the formula's one argument. The direct call then has that
            kernel's parameters and the `Args:` of its docstring, so that several formulas can share them.
        dim: The dimension along which a result's own arrays lie, in a DataArray.
    """
    if formula is None:
        return functools.partial(direct, arguments=arguments, dim=dim)
    first = getattr(arguments, "py_func", arguments) or formula
    signature = Signature(first, formula, dim)

    scope = {"_formula": kernel(formula), "_arguments": arguments, "_float": as_float, **signature.records}
    template = "_formula(_arguments({}))" if arguments else "_formula({})"
    call = signature.call(lambda leaf: leaf.path if leaf.is_table else f"_float({leaf.path})")
    public = _define(formula, signature, scope, f"return {template.format(call)}")
    if not numba.config.DISABLE_JIT:
        public = _python_function(formula, kernel(public), MachineCode(signature, template, scope))
    public.__doc__ = _with_arguments(formula, first) if arguments else formula.__doc__
    return public


@functools.cache
def on_arrays(inner: Any) -> Callable[..., Any]:
    """The direct call of a kernel that is not public, for a drawing or a rule."""
    return direct(inner.py_func)


def _python_function(formula: Callable[..., Any], compiled: Any, code: MachineCode) -> Any:
    signature = code.signature

    def first_call(*numbers: Any) -> Any:
        scope["_one_point"] = code.one_point()
        return scope["_one_point"](*numbers)

    scope: dict[str, Any] = {
        "_one_point": first_call,
        "_any_points": lambda numbers, tables: broadcast_call(public, numbers, tables),
        "_new": tuple.__new__,
        "_Result": signature.result_type,
    }
    numbers = "".join(f"{leaf.path}, " for leaf in signature.numbers)
    tables = "".join(f"{leaf.path}, " for leaf in signature.tables)
    lines = []
    if signature.works_without_arrays:
        no_tables = " and ".join(f"{leaf.path} is None" for leaf in signature.tables) or "True"
        result = "_new(_Result, _result)" if signature.is_named else "_result"
        lines.append(f"if {no_tables} and (_result := _one_point({numbers})) is not None: return {result}")
    public: Any = _define(formula, signature, scope, *lines, f"return _any_points(({numbers}), ({tables}))")
    public._machine_code, public._compiled = code, compiled  # numba's type refers to it only weakly
    # By these three, numba and the engine take the function for the kernel that it stands for.
    public._numba_type_ = compiled._numba_type_
    public.py_func, public.targetoptions = compiled.py_func, compiled.targetoptions
    return public


def _define(formula: Callable[..., Any], signature: Signature, scope: dict[str, Any], *lines: str) -> Any:
    """A function with the name of `formula`, the parameters of `signature`, and `lines` as its body."""
    source = "\n    ".join([f"def {formula.__name__}({', '.join(signature.names)}):", *lines])
    scope["__name__"] = formula.__module__
    exec(compile(source, f"<direct call {formula.__name__}>", "exec"), scope)
    function = scope.pop(formula.__name__)
    function.__defaults__, function.__annotations__ = signature.defaults, signature.annotations
    return function


def _with_arguments(formula: Callable[..., Any], arguments: Callable[..., Any]) -> str:
    """The docstring of `formula`, with the section `Args:` of `arguments` before its own sections."""
    section = "".join((inspect.getdoc(arguments) or "").partition("Args:")[1:])
    own = inspect.getdoc(formula) or ""
    text, *sections = re.split(r"\n\n(?=Returns:|Examples:)", own, maxsplit=1)
    return "\n\n".join([text, section, *sections])
