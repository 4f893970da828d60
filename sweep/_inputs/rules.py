"""A model's rules, applied to every combination of the inputs that they name."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sweep._engine.blocks import Blocks, shape_of
from sweep._engine.problem import Problem
from sweep._errors import InputError
from sweep._model.declare import Rule
from sweep._values.conversion import shown

_PIECE = 2**20
_MOST = 2**28  # combinations; past this the check would not be quick, and the steps' statuses serve


def check_rule(problem: Problem, rule: Rule) -> None:
    arrays = {name: problem.arrays[name] for name in rule.names if name in problem.arrays}
    if len(arrays) < len(rule.names) or not all(
        isinstance(a.data, float | np.ndarray) for a in arrays.values()
    ):
        return
    sizes = {dim: size for dim, size in problem.sizes.items() if any(dim in a.dims for a in arrays.values())}
    if math.prod(sizes.values()) > _MOST:
        return
    own = replace(problem, arrays=arrays)
    for region in Blocks.of_about(sizes, _PIECE):
        taken = own.take(region)
        values = {
            name: taken.get(name, np.float64(array.data if not array.dims else 0))
            for name, array in arrays.items()
        }
        with np.errstate(all="ignore"):
            holds = np.asarray(rule.holds(*values.values()), bool)
        for name, array in arrays.items():
            if array.unchecked or array.blanks:
                holds = holds | np.isnan(values[name])
        if holds.all():
            continue
        shape = shape_of(region)
        index = np.unravel_index(np.broadcast_to(holds, shape).argmin(), shape)
        inputs = {each.name: each for each in problem.model.inputs}
        found = {name: float(np.broadcast_to(each, shape)[index]) for name, each in values.items()}
        listed = ", ".join(
            f"{name} left out"
            if math.isnan(value)
            else f"{name} = {shown(value, inputs[name], arrays[name].unit)}"
            for name, value in found.items()
        )
        case = (
            f" (case {region['case'].start + index[list(region).index('case')]})" if "case" in region else ""
        )
        raise InputError(f"{listed}{case}. {rule.message}")
