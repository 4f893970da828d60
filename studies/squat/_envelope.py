"""What the two squat models declare alike: a choice of methods, and the steps that make their envelope."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from kernels._jit import kernel
from kernels.squat import _codes as codes
from kernels.squat._method import Method, larger
from sweep import Code, InputError, Option, Output, Step

STATUSES = (
    Code(codes.AGROUND, "aground", "the depth is no greater than the draft at rest"),
    Code(codes.DOES_NOT_FIT, "does_not_fit", "the channel is no wider than the ship at her keel"),
    Code(codes.CRITICAL_SPEED, "critical_speed", "the speed is at or above the critical speed"),
)
NEGATIVE_CLEARANCE = Code(
    codes.NEGATIVE_CLEARANCE, "negative_clearance", "the ship touches the bottom under way"
)
AT_ANY_SPEED = ("critical_speed",)

SQUAT = Output("squat", "m", "squat: the largest of the chosen methods", worst="high")
SQUAT_MEAN = Output("squat_mean", "m", "mean squat of the chosen methods", worst="high")
CLEARANCE = Output("clearance", "m", "under-keel clearance under way", threshold=0.0, worst="low")
DEPTH_FROUDE = Output("depth_froude", "1", "depth Froude number", survives=AT_ANY_SPEED, worst="high")
CRITICAL_SPEED = Output(
    "critical_speed", "m/s", "critical speed through the water", survives=AT_ANY_SPEED, worst="low"
)


def methods_option(methods: Sequence[Method], remark: str = "") -> Option:
    """The option `methods`: a list of names, or text with commas between them."""
    known = [method.name for method in methods]
    choices = ", ".join(known)

    def read(given: Any) -> list[str]:
        names = given.replace(",", " ").split() if isinstance(given, str) else given
        if isinstance(names, Mapping) or not hasattr(names, "__iter__"):
            raise InputError(f"methods is {given!r}. Give a list of names from: {choices}.")
        chosen = set()
        for name in names:
            word = name.strip().lower() if isinstance(name, str) else repr(name)
            if word not in known:
                near = difflib.get_close_matches(word, known, 1)
                hint = f" Did you mean {near[0]!r}?" if near else ""
                raise InputError(f"methods has no method {name!r}.{hint} Choose from: {choices}.")
            chosen.add(word)
        if not chosen:
            raise InputError(f"methods is empty. Give at least one of: {choices}.")
        return [name for name in known if name in chosen]

    description = f"the methods that squat, squat_mean and clearance draw on, from: {choices}{remark}"
    return Option("methods", description, [method.name for method in methods if method.default], read)


def own_output(method: Method) -> Output:
    return Output(method.name, "m", f"squat by {method.author}", worst="high")


def range_flag(method: Method) -> Code:
    return Code(
        method.flag, f"{method.name}_range", f"{method.name} is used outside its range: {method.range}"
    )


@kernel
def same(value: float) -> float:
    return value


@kernel
def _flag_unless(squat: float, in_range: float, flag: float) -> tuple[float, float]:
    return squat, 0.0 if in_range else flag


def flagging(method: Method, source: str, name: str) -> Step:
    """The step that passes the value `source` on as `name`, and flags it outside the method's range.

    So the flag is raised only where an output that is asked for uses the method.
    """
    takes: dict[str, str | float] = {
        "squat": source,
        "in_range": f"{method.name}_in_range",
        "flag": method.flag,
    }
    return Step(_flag_unless, (name, "flags"), takes)


def formula_steps(method: Method, name: str = "") -> tuple[Step, Step]:
    """The steps that give a formula's squat under `name`, or else under its own."""
    found = f"{method.name}_found"
    return Step(method.formula, (found, f"{method.name}_in_range")), flagging(
        method, found, name or method.name
    )


@kernel
def _gather(largest: float, total: float, squat: float) -> tuple[float, float]:
    return larger(largest, squat), total + squat


@kernel
def _finish(largest: float, total: float, count: float) -> tuple[float, float]:
    return largest, total / count


def envelope_steps(names: Sequence[str]) -> list[Step]:
    """The steps that give `largest` and `squat_mean` from the squats of these methods."""
    steps = []
    so_far: dict[str, str | float] = {"largest": names[0], "total": names[0]}
    for name in names[1:]:
        gives = {"largest": f"largest_to_{name}", "total": f"total_to_{name}"}
        steps.append(Step(_gather, tuple(gives.values()), so_far | {"squat": name}))
        so_far = dict(gives)
    return [*steps, Step(_finish, ("largest", "squat_mean"), so_far | {"count": len(names)})]
