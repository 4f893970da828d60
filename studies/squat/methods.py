"""The squat of a ship by a choice of methods, as parts of a model. `squat` and `transit` are built on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from kernels._jit import kernel
from kernels.squat import _channel as channel
from kernels.squat._codes import NEGATIVE_CLEARANCE
from kernels.squat._formulas import FORMULAS
from kernels.squat._slender import SLENDER
from studies._names import SHIP_NAMES, with_other_names
from studies.squat import _envelope as shared
from studies.squat import _slender as slender
from sweep import Code, Input, InputError, Output, Rule, Step

OPTIONS = (
    shared.methods_option(
        (*FORMULAS, SLENDER),
        ". Choosing slender adds the outputs slender, bow_squat, midship_squat and stern_squat, and the "
        "inputs waterplane_coefficient, lcb, lcf, offset and stern_term",
    ),
    slender.HULL,
)
BANK_HEIGHT = Input(
    "bank_height",
    "m",
    "height of the banks over the bottom, for a dredged trench",
    math.inf,
    default_text="up to the surface",
    infinite=True,
    at_least=0,
)


@dataclass(frozen=True)
class Envelope:
    """The parts of a model that a choice of methods needs.

    `steps` take length, beam, draft, block_coefficient, depth, speed, width, bank_slope, bank_height, the
    `inputs`, and what `hull_steps` give. They give squat, squat_mean, clearance, critical_speed, each chosen
    method's squat, and the `outputs`. `hull_steps` and `hull_rules` depend on the hull's form alone.
    """

    steps: tuple[Step, ...]
    statuses: tuple[Code, ...]
    flags: tuple[Code, ...]
    inputs: tuple[Input, ...] = ()
    outputs: tuple[Output, ...] = ()
    rules: tuple[Rule, ...] = ()
    hull_steps: tuple[Step, ...] = ()
    hull_rules: tuple[Rule, ...] = ()


@kernel
def _keel(largest: float, draft: float, depth: float) -> tuple[float, float, int]:
    clearance = depth - draft - largest
    return largest, clearance, NEGATIVE_CLEARANCE if clearance < 0 else 0


def envelope(settings: Mapping[str, Any]) -> Envelope:
    """The parts for these values of `OPTIONS`."""
    chosen, table = settings["methods"], settings["hull"]
    empirical = Envelope(
        steps=(
            Step(channel.section, ("blockage", "mean_depth", "bank_share")),
            Step(channel.critical_speed, "critical_speed"),
            Step(channel.status, "status"),
            *(step for method in FORMULAS if method.name in chosen for step in shared.formula_steps(method)),
            *shared.envelope_steps(chosen),
            Step(_keel, ("squat", "clearance", "flags")),
        ),
        statuses=shared.STATUSES,
        flags=(*map(shared.range_flag, FORMULAS), shared.NEGATIVE_CLEARANCE),
    )
    if SLENDER.name not in chosen:
        if table is not None:
            raise InputError("hull is given, but only the method slender uses it. Add slender to methods.")
        return empirical
    return replace(
        empirical,
        steps=(*empirical.steps, *slender.STEPS),
        statuses=(*empirical.statuses, slender.STATUS),
        flags=(*empirical.flags, shared.range_flag(SLENDER)),
        inputs=with_other_names((*(() if table else slender.FORM_INPUTS), *slender.INPUTS), SHIP_NAMES),
        outputs=slender.OUTPUTS,
        rules=(slender.OFFSET_RULE,),
        hull_steps=(slender.hull_step(table),),
        hull_rules=() if table else slender.FORM_RULES,
    )
