"""`@sweep.model`: a user's own function as a model."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from sweep._errors import InputError, suggestion
from sweep._model.axes import Axis
from sweep._model.calls import name_of
from sweep._model.declare import REQUIRED, Input, Model, Output, Step
from sweep._model.results import declared_names

Function = Callable[..., Any]
Dims = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FunctionModel(Model):
    """A model that can still be called as the function that it was, also from another model's function."""

    py_func: Function
    units: Mapping[str, str] = field(default_factory=dict)
    dims: Dims = field(default_factory=dict)
    data_revision: int | None = None  # by which the user vouches for what cannot be read
    value_name: str = ""  # of its one value, if that is not the function's name
    is_named: bool = True  # False while only a call can show what it returns
    is_fitted: bool = False  # to the inputs of a run: see `_inputs.functions`

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)

    def returning(self, given: Sequence[str | Output]) -> dict[str, Any]:
        """The fields of this model, once its outputs are known to be `given`."""
        outputs = [self._output(each) for each in given]
        names, inputs = [each.name for each in outputs], [each.name for each in self.inputs]
        if clash := set(inputs) & set(names):
            raise InputError(
                f"'{min(clash)}' names both an input and an output of {name_of(self.py_func)}. Rename one, "
                "or list the others in outputs=[...]."
            )
        dims = [dim for each in outputs for dim in each.dims]
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self.steps[-1]._parameters)
        for key, used, known in (("dims", self.dims, names), ("units", self.units, [*inputs, *names, *dims])):
            if (unknown := set(used) - set(known)) and not (takes_any and key == "units"):
                hint = suggestion(min(unknown), known)
                raise InputError(f"`{key}` names '{min(unknown)}', which the model lacks. {hint}")
        *earlier, last = self.steps
        made = {value for step in earlier for value in step._results}
        steps = [*earlier, replace(last, gives=[name for name in names if name not in made])]
        return {"outputs": outputs, "steps": steps, "is_named": True}

    def _output(self, given: str | Output) -> Output:
        output = given if isinstance(given, Output) else Output(given, self.units.get(given, "1"))
        dims = self.dims.get(output.name, output.dims)
        if not isinstance(dims, Mapping):
            raise InputError(
                f'dims: give each dimension its values, as in {{"{output.name}": {{"time": times}}}}.'
            )
        return replace(
            output, dims={dim: Axis.of(dim, each, self.units.get(dim)) for dim, each in dims.items()}
        )


class _Settings(TypedDict, total=False):
    outputs: str | Sequence[str | Output] | None
    units: Mapping[str, str] | None
    steps: Sequence[Function | Step]
    name: str | None
    engine: str
    dims: Dims | None
    revision: int | None


@overload
def model(function: Function, /, **settings: Unpack[_Settings]) -> FunctionModel: ...
@overload
def model(**settings: Unpack[_Settings]) -> Callable[[Function], FunctionModel]: ...
def model(
    function: Function | None = None,
    /,
    *,
    outputs: str | Sequence[str | Output] | None = None,
    units: Mapping[str, str] | None = None,
    steps: Sequence[Function | Step] = (),
    name: str | None = None,
    engine: str = "auto",
    dims: Dims | None = None,
    revision: int | None = None,
) -> Any:
    """Make a model of a function, or of any other callable. Its parameters are the inputs.

    Args:
        function: The function. Without it, the result is a decorator.
        outputs: The names of what it returns. By default they are the keys or fields of a dict, a named tuple
            or a dataclass. A single value is named after the function.
        units: The unit of any input, output or dimension.
        steps: Functions that run before it. Each gives the value of its own name, which a later function
            takes as a parameter, and runs over only the axes that it needs.
        name: The model's name in results. By default it is the function's.
        engine: "auto" compiles the function if it can, and else runs it in Python. "numba" compiles it or
            refuses. "python" calls it once a point. "numpy" calls it on whole arrays.
        dims: For each output that is an array, the values along each of its dimensions.
        revision: A number that you raise whenever something changes that cannot be read, such as a database.
            With it, stored results of such a model are reused.

    Examples:
        >>> @sweep.model(units={"speed": "m/s", "force": "N", "power": "W"}, engine="python")
        ... def tow(area, speed, drag=1.1):
        ...     force = 0.5 * 1025 * drag * area * speed**2
        ...     return {"force": force, "power": force * speed}
        >>> round(sweep.evaluate(tow, {"area": 20, "speed": 2})["power"])
        90200
    """

    def decorate(function: Function) -> FunctionModel:
        if isinstance(function, FunctionModel):
            function = function.py_func
        own = name_of(function)
        chain = [step if isinstance(step, Step) else Step(step, name_of(step)) for step in steps]
        made = {value for step in chain for value in step._results}
        chain.append(Step(function, own))
        unnamed = FunctionModel(
            name or own,
            inputs=_inputs(chain, made, units or {}),
            outputs=[Output(own)],
            steps=chain,
            description=_description(function),
            engine=engine,
            py_func=getattr(function, "py_func", function),
            units=dict(units or {}),
            dims=dict(dims or {}),
            data_revision=revision,
            is_named=False,
        )
        given = [outputs] if isinstance(outputs, str) else outputs or declared_names(function)
        return (
            unnamed
            if given is None
            else replace(unnamed, **unnamed.returning(given or single_output(unnamed)))
        )

    if function is not None and not callable(function):
        raise InputError("Name the outputs by keyword: @sweep.model(outputs=[...]).")
    if dims is not None and not isinstance(dims, Mapping):
        raise InputError('dims is not a dict. Give one such as {"temperature": {"time": times}}.')
    return decorate if function is None else decorate(function)


def undecorated(function: Function, name: str | None = None) -> FunctionModel:
    """The model of a bare function. `name` serves if it has none, also for a lambda's one value."""
    if name_of(function) != "<lambda>":
        return model(function, name=None if hasattr(function, "__name__") else name)
    name = name or "output"
    made = replace(model(function, name=name), value_name=name)
    is_single = made.is_named and made.outputs[0].name == "<lambda>"
    return replace(made, **made.returning([name])) if is_single else made


def single_output(model: FunctionModel) -> list[str]:
    """The name of a function's one value: the name in `dims`, or else the function's own."""
    return list(model.dims) if len(model.dims) == 1 else [model.value_name or name_of(model.py_func)]


def _description(function: Any) -> str:
    return (inspect.getdoc(getattr(function, "func", function)) or "").partition("\n")[0]


def takes_words(parameter: inspect.Parameter) -> bool:
    return parameter.annotation in (str, "str") or isinstance(parameter.default, str)


def _inputs(chain: Sequence[Step], made: set[str], units: Mapping[str, str]) -> list[Input]:
    inputs: dict[str, Input] = {}
    for step in chain:
        try:
            parameters = step._parameters
        except (TypeError, ValueError):
            raise InputError(
                f"The parameters of {name_of(step.function)} cannot be read. Wrap it in a lambda."
            ) from None
        if parameters and parameters[0].kind is parameters[0].VAR_POSITIONAL:
            raise InputError(
                f"{name_of(step.function)} takes *{parameters[0].name}. Name each input instead."
            )
        for parameter, source, cast in zip(parameters, step._bindings, step._casts, strict=True):
            default = REQUIRED if parameter.default is parameter.empty else parameter.default
            if isinstance(default, np.generic):
                default = default.item()
            is_value = default is REQUIRED or default is None or isinstance(default, numbers.Real | str)
            is_named = parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            # A parameter whose default is a table or another object is no input, and keeps that default.
            if not (is_value and is_named and isinstance(source, str)) or source in made:
                continue
            if isinstance(default, float) and math.isnan(default):
                default = None  # optional: it arrives as NaN when left out
            earlier = inputs[source].default if source in inputs else REQUIRED
            if REQUIRED not in (earlier, default) and earlier != default:
                raise InputError(f"'{source}' has two defaults, {earlier} and {default}. Keep one.")
            inputs[source] = Input(
                source,
                units.get(source, "1"),
                default=earlier if default is REQUIRED else default,
                choices=cast if isinstance(cast, tuple) else (),
                boolean=cast == "bool" or isinstance(default, bool),
                integer=cast == "int",
                infinite=default in (math.inf, -math.inf),
            )
    return list(inputs.values())
