"""`@sweep.model`: a user's own function as a model."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from sweep._errors import InputError, suggestion
from sweep._model.declare import REQUIRED, Input, Model, Output, Step

Function = Callable[..., Any]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FunctionModel(Model):
    """A model that can still be called as the function that it was, also from another model's function."""

    py_func: Function

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


@overload
def model(function: Function, /) -> FunctionModel: ...
@overload
def model(
    *,
    outputs: str | Sequence[str | Output] | None = None,
    units: Mapping[str, str] | None = None,
    steps: Sequence[Function | Step] = (),
    name: str | None = None,
) -> Callable[[Function], FunctionModel]: ...
def model(
    function: Function | None = None,
    /,
    *,
    outputs: str | Sequence[str | Output] | None = None,
    units: Mapping[str, str] | None = None,
    steps: Sequence[Function | Step] = (),
    name: str | None = None,
) -> Any:
    """Make a model of a function of numbers that numba can compile. Its parameters are the inputs.

    `outputs` names what it returns: one value or a tuple; by default one value, named after the function.
    `units` gives the unit of any input or output. Each function in `steps` gives the value of its own name,
    which a later function takes as a parameter; it runs over only the axes that it needs.
    """

    def decorate(function: Function) -> FunctionModel:
        given = [outputs] if isinstance(outputs, str) else outputs or [function.__name__]
        unit = dict(units or {})
        results = [each if isinstance(each, Output) else Output(each, unit.get(each, "1")) for each in given]
        chain = [step if isinstance(step, Step) else Step(step, step.__name__) for step in steps]
        made = {value for step in chain for value in step._results}
        chain.append(Step(function, [each.name for each in results if each.name not in made]))
        inputs = _inputs(chain, made, unit)
        known = [*inputs, *(each.name for each in results)]
        if clash := set(inputs) & {each.name for each in results}:
            raise InputError(
                f"'{min(clash)}' names both an input and an output of {function.__name__}. Rename one."
            )
        if unknown := set(unit) - set(known):
            raise InputError(
                f"`units` names '{min(unknown)}', which the model lacks. {suggestion(min(unknown), known)}"
            )
        return FunctionModel(
            name or function.__name__,
            inputs=list(inputs.values()),
            outputs=results,
            steps=chain,
            description=(inspect.getdoc(function) or "").partition("\n")[0],
            py_func=getattr(function, "py_func", function),
        )

    if function is not None and not callable(function):
        raise InputError("Name the outputs by keyword: @sweep.model(outputs=[...]).")
    return decorate if function is None else decorate(function)


def _inputs(chain: Sequence[Step], made: set[str], units: Mapping[str, str]) -> dict[str, Input]:
    inputs: dict[str, Input] = {}
    for step in chain:
        for parameter, source, cast in zip(step._parameters, step._bindings, step._casts, strict=True):
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                raise InputError(
                    f"{step.function.__name__} takes *{parameter.name}. Name each input instead."
                )
            if not isinstance(source, str) or source in made:
                continue
            default = REQUIRED if parameter.default is parameter.empty else parameter.default
            if default is None or (parameter.annotation in (str, "str") and not isinstance(cast, tuple)):
                raise InputError(
                    f"'{source}' of {step.function.__name__} cannot be None or any text. Give it a number as "
                    'its default, such as math.nan, or list its words: Literal["box", "round"].'
                )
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
    return inputs
