"""`limit`: up to what value of one input is it safe?"""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from sweep._analyses.limit.job import OUTCOMES, LimitJob
from sweep._analyses.request import Request
from sweep._engine import describe, tally
from sweep._engine.chunking import cut, task_points
from sweep._engine.schema import Schema, Variable
from sweep._errors import InputError
from sweep._execution.executor import Options
from sweep._inputs.posing import pose
from sweep._inputs.ranges import read_range
from sweep._model.declare import NEVER_REACHED, PAST_AT_START, Input, Model
from sweep._values.condition_steps import MARGIN, with_margin
from sweep._values.conditions import Condition
from sweep._values.conversion import Floats, as_typed, check_bounds, is_quantity, naming, read_many
from sweep._values.units import convert

if TYPE_CHECKING:
    import xarray as xr

_STEPS, _MOST_STEPS = 64, 10**6
_MOST_POINTS = 2**16  # a task


def limit(
    model: str | Model,
    inputs: Mapping[str, Any] | None = None,
    *,
    vary: str,
    between: Sequence[Any],
    until: str,
    resolution: int | str | None = None,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    seed: int | None = 0,
    **options: Unpack[Options],
) -> xr.Dataset:
    """At every point of a sweep, find the first value of one input at which a condition holds.

    The search scans the range in equal steps, and then refines. A crossing that comes back within one step
    can be missed. A point without an answer counts as past the limit.

    Args:
        model: A model, the name of an installed one, or a function.
        inputs: As for `run`.
        vary: The input to search.
        between: Where the search starts and where it ends. The end may be the lower.
        until: The condition that marks the limit, such as "clearance < 1 m".
        resolution: The number of steps of the scan, or the size of one, such as "0.5 kn". By default 64.
        outputs: The outputs to give at the limit. By default all.
        cases: A table of cases, as for `run`.
        derived: Further outputs, each as a name and a formula.
        seed: The seed of the model's own random numbers. None takes a fresh one.
        **options: Where to store and where to run, as for `run`.

    Returns:
        `<vary>_limit`, with the outputs there. Where there is no limit they are NaN, and `status` is
        `never_reached` or `past_at_start`. `outcome` and `cause` tell what ended each search.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> search = {"vary": "depth", "between": (20, 10), "until": "clearance < 1 m"}
        >>> least = sweep.limit("squat", ship | {"speed": "10 kn"}, **search)
        >>> round(least["depth_limit"].item(), 1)
        12.5
    """
    own: dict[str, Any] = {"vary": vary, "between": between, "until": until, "resolution": resolution}
    own |= {"outputs": outputs, "cases": cases, "derived": derived, "seed": seed}
    return Request(plan, options, model, inputs, **own).run()


def plan(
    model: str | Model,
    inputs: Mapping[str, Any] | None = None,
    *,
    vary: str,
    between: Sequence[Any],
    until: str,
    resolution: int | str | None = None,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    chunk: int | None = None,
) -> LimitJob:
    if not isinstance(vary, str):
        raise InputError(f"vary = {vary!r:.60} is not a name. Give the one input to search.")
    problem = pose(
        model, inputs, outputs=outputs, cases=cases, derived=derived, condition=until, free={vary: between}
    )
    model, dims = problem.model, tuple(problem.sizes)
    condition = Condition(until, model)
    searched = next(each for each in model.inputs if each.name == vary)
    ends, unit = _ends(between, searched)
    scanned = _scanned(ends, resolution, searched)

    typed = [f"{number!r} {unit}" if unit else number for number, unit in map(as_typed, between)]
    arguments = {"vary": vary, "between": typed, "until": condition.text, "resolution": len(scanned) - 1}
    long_name = f"first {vary} at which {condition.text}"
    limit_attrs = describe.input_attrs(searched, unit) | {"long_name": long_name}
    statuses = [*tally.statuses(model), NEVER_REACHED, PAST_AT_START]

    def coded(long_name: str, codes: Sequence[Any]) -> Variable:
        return describe.coded_variable(dims, np.uint8, long_name, "flag_values", codes)

    own = {
        "outcome": coded("how the search ended", OUTCOMES),
        "cause": coded("why there is no answer just past the limit, or 0", tally.statuses(model)),
    }
    describe.refuse_clashes([f"{vary}_limit", *own], [*dims, *problem.coords, *problem.outputs])
    variables = {f"{vary}_limit": Variable(dims, np.float64, limit_attrs)}
    variables |= describe.output_variables(problem, dims) | own
    variables["status"] = coded("0 where the point has a limit, else why not", statuses)

    points = task_points(math.prod(problem.sizes.values()), chunk, 8 * len(variables), _MOST_POINTS)
    return LimitJob(
        problem,
        Schema(problem.sizes, problem.coords, variables, describe.provenance(problem, "limit", arguments)),
        cut(problem, problem.sizes, points),
        replace(problem, model=with_margin(model, condition.tree), outputs=(MARGIN,)),
        scanned,
        refines=not searched.integer,
    )


def _ends(between: Any, searched: Input) -> tuple[Floats, str]:
    if searched.choices or searched.boolean:
        raise InputError(
            f"vary: {searched.name} takes words, which have no limit. Sweep it as a list instead."
        )
    if isinstance(between, str | Mapping) or not np.iterable(between) or len(list(between)) != 2:
        raise InputError(
            f"between = {between!r:.60} is not two ends. Give the first and the last value to try."
        )
    with naming("between"):
        ends, unit = read_many(list(between), searched)
        if ends[0] == ends[1]:
            raise InputError("the two ends are the same. Give the first and the last value to try.")
        # A search of depths may start from 0, although a depth must be above it.
        for bound, inward in ((searched.above, 1), (searched.below, -1)):
            ends[ends == bound] += inward * (1 if searched.integer else 1e-9 * abs(ends[1] - ends[0]))
        check_bounds(ends, replace(searched, infinite=False), unit)
    return ends, unit


def _scanned(ends: Floats, resolution: Any, searched: Input) -> Floats:
    start, stop = map(float, ends)
    if searched.integer:  # every whole number, since nothing lies between them to refine
        steps = abs(stop - start)
    elif resolution is None:
        steps = _STEPS
    elif isinstance(resolution, numbers.Integral) and not isinstance(resolution, bool):
        steps = int(resolution)
    else:
        with naming("resolution"):
            number, unit = (
                as_typed(resolution) if isinstance(resolution, str) or is_quantity(resolution) else (0, "")
            )
            size = convert(number, unit, searched.units) - convert(0.0, unit, searched.units)
        if not (unit and size > 0):
            raise InputError(
                f"resolution = {resolution!r} is neither a whole number of steps nor a step with its unit. "
                f'Give one such as {_STEPS}, or "0.5 {searched.units}".'
            )
        steps = max(1, np.ceil(abs(stop - start) / size - 1e-9))
    if not 1 <= steps <= _MOST_STEPS:
        raise InputError(
            f"The scan would take {steps:,.0f} steps. Give a resolution of 1 to {_MOST_STEPS:,}."
        )
    return read_range({"start": start, "stop": stop, "num": int(steps) + 1}, searched)[0]
