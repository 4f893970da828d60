"""What the two squat models declare alike."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from kernels.squat import _steps as steps
from sweep import Code, InputError, Option, Output, Step

STATUSES = (
    Code(steps.AGROUND, "aground", "the depth is no greater than the draft at rest"),
    Code(steps.DOES_NOT_FIT, "does_not_fit", "the channel is no wider than the ship at her keel"),
    Code(steps.CRITICAL_SPEED, "critical_speed", "the speed is at or above the critical speed"),
)
NEGATIVE_CLEARANCE = Code(
    steps.NEGATIVE_CLEARANCE, "negative_clearance", "the ship touches the bottom under way"
)
AT_ANY_SPEED = ("critical_speed",)

SQUAT = Output("squat", "m", "squat: the largest of the chosen methods", worst="high")
SQUAT_MEAN = Output("squat_mean", "m", "mean squat of the chosen methods", worst="high")
CLEARANCE = Output("clearance", "m", "under-keel clearance under way", threshold=0.0, worst="low")
DEPTH_FROUDE = Output("depth_froude", "1", "depth Froude number", survives=AT_ANY_SPEED, worst="high")
CRITICAL_SPEED = Output(
    "critical_speed", "m/s", "critical speed through the water", survives=AT_ANY_SPEED, worst="low"
)


def methods_option(known: Mapping[str, int], default: int) -> Option:
    """The option `methods`: a list of names, or text with commas between them."""
    choices = ", ".join(known)

    def read(given: Any) -> list[str]:
        names = given.replace(",", " ").split() if isinstance(given, str) else given
        if isinstance(names, Mapping) or not hasattr(names, "__iter__"):
            raise InputError(f"methods is {given!r}. Give a list of names from: {choices}.")
        chosen = set()
        for name in names:
            word = name.strip().lower() if isinstance(name, str) else repr(name)
            if word not in known:
                hint = "".join(
                    f" Did you mean {near!r}?" for near in difflib.get_close_matches(word, known, 1)
                )
                raise InputError(f"methods has no method {name!r}.{hint} Choose from: {choices}.")
            chosen.add(word)
        if not chosen:
            raise InputError(f"methods is empty. Give at least one of: {choices}.")
        return [name for name in known if name in chosen]

    description = f"the methods that squat, squat_mean and clearance draw on, from: {choices}"
    return Option("methods", description, [name for name, bit in known.items() if bit & default], read)


def chosen_or_zero(known: Mapping[str, int], methods: Sequence[str]) -> dict[str, str | float]:
    """Bindings for a step with one parameter, `a` to `h`, for each method's squat."""
    return {slot: name if name in methods else 0.0 for slot, name in zip("abcdefgh", known, strict=True)}


def mean_step(known: Mapping[str, int], methods: Sequence[str]) -> Step:
    return Step(steps.mean, "squat_mean", {**chosen_or_zero(known, methods), "count": float(len(methods))})
