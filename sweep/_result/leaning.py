"""Whether the condition of a run names a danger, as "clearance < 0" does, or names safety."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._errors import InputError
from sweep._model import registry
from sweep._model.declare import Output
from sweep._values.conditions import Condition
from sweep._values.formulas.scope import Scope

if TYPE_CHECKING:
    from sweep._result.result import Result

RECORDED = "condition_holds_at_worst"  # an attribute of a result that has not kept the outputs to tell by
_FAR = {"low": -1e30, "high": 1e30}


def holds_at_worst(result: Result) -> bool | None:
    """Whether the condition holds with each output at its worst and every flag raised. None is unknown."""
    if RECORDED in result.data.attrs:
        return bool(result.data.attrs[RECORDED])
    outputs, flags = _stored(result), [code.name for code in result.codes("flags")]
    condition = _condition(result, outputs, flags or list(result.tally.get("flags", ())))
    if condition is None and result.model in registry.models():  # it names something that was not kept
        model = registry.find(result.model)
        outputs = {each.name: each for each in model.outputs} | outputs
        condition = _condition(result, outputs, [code.name for code in model.flags])
    return None if condition is None else _at_worst(condition, outputs)


def _at_worst(condition: Condition, outputs: dict[str, Output]) -> bool | None:
    worst: dict[str, Any] = dict.fromkeys(condition.names, 1.0) | {"status": 0, "flags": 2**24 - 1}
    worst |= {name: _FAR.get(each.worst or "", np.nan) for name, each in outputs.items()}
    best = worst | {name: -worst[name] for name in outputs} | {"flags": 0}
    at_worst, at_best = bool(condition.holds(worst)), bool(condition.holds(best))
    if set(condition.names) == {"status"}:  # It names safety if a point with an answer meets it.
        return not at_best
    return None if at_worst == at_best else at_worst


def always_decided(result: Result) -> bool:
    """Whether every output in the condition has a value even at a point without an answer."""
    outputs = _stored(result)
    condition = _condition(result, outputs, [])
    named = [outputs[name] for name in condition.names if name in outputs] if condition else []
    return bool(named) and not any(np.isnan(each.otherwise) for each in named)


def _stored(result: Result) -> dict[str, Output]:
    """The model's outputs, as far as the result's variables describe them."""
    found = {}
    for name in result.outputs:
        (output, statistic), attrs = result.statistic(name), result[name].attrs
        if output in result.requested and statistic not in ("count", "std"):
            found[output] = Output(
                output,
                str(attrs.get("units", "1")),
                worst=attrs.get("worst"),
                otherwise=float(attrs.get("otherwise", np.nan)),
            )
    return found


def _condition(result: Result, outputs: dict[str, Output], flags: list[str]) -> Condition | None:
    shares = [result[name] for name in result.made_by.shares if name in result]
    text = next((each.attrs["condition"] for each in shares if "condition" in each.attrs), "")
    inputs = {name: Output(name, str(each.get("units") or "1")) for name, each in result.inputs.items()}
    values = inputs | outputs | {name: Output(name) for name in ("status", "flags")}
    try:
        return Condition(text, Scope(values, flags={name: 1 << bit for bit, name in enumerate(flags)}))
    except InputError:
        return None


def with_stored_outputs(condition: Condition, result: Result) -> bool | None:
    """`holds_at_worst`, for any condition on the result's variables."""
    named = [name for name in condition.names if name in result.outputs]
    return _at_worst(condition, {name: Output(name, worst=result.quantity(name).worst) for name in named})  # type: ignore[arg-type]
