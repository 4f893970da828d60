"""The outputs' spread and a condition's probability: the checks, the plan and the form of the result."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from sweep._analyses import uncertain
from sweep._analyses.conditions import with_condition
from sweep._analyses.designs import METHODS, MOST_ROWS, design
from sweep._analyses.request import Request
from sweep._analyses.sample import diagnostics
from sweep._analyses.sample.job import Draws, SampleJob
from sweep._engine import describe
from sweep._engine.chunking import cut, task_points
from sweep._engine.problem import Problem
from sweep._engine.schema import Coordinate, Schema, Variable
from sweep._errors import InputError
from sweep._execution.executor import Options
from sweep._inputs.correlation import with_correlation
from sweep._inputs.inverse_cdf import Floats
from sweep._inputs.posing import pose
from sweep._machine import free_memory, size_text
from sweep._model.declare import Input, Model
from sweep._values.conditions import Condition

if TYPE_CHECKING:
    import xarray as xr

_N = 4096
_QUANTILES = (0.05, 0.5, 0.95)
_HELD = 2**22  # values that a block holds, unless one grid point alone has more
_MOST_KEPT = 2**28  # samples; netCDF's chunks end at 4 GiB


def sample(
    model: str | Model,
    inputs: Mapping[str, Any],
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    n: int = _N,
    method: str = "sobol",
    seed: int | None = 0,
    correlation: Sequence[Sequence[Any]] | None = None,
    where: str | None = None,
    quantiles: float | Sequence[float] = _QUANTILES,
    keep: bool = True,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Draw `n` samples of the inputs that have a distribution, and evaluate them at every point of a grid.

    Memory grows with `n` unless `keep` is false, `quantiles` is empty and the method is not "lhs".

    Args:
        model: A model, or the name of an installed one.
        inputs: As for `run`, with a distribution for each uncertain input.
        outputs: The outputs to compute. By default all.
        cases: A table of cases, as for `run`.
        derived: Further outputs, each as a name and a formula.
        n: The samples at each point of the grid.
        method: "sobol", "lhs" (a Latin hypercube) or "random".
        seed: Fixes the draws. None draws a fresh one, which the result records.
        correlation: A list such as `[["draft", "speed", -0.5]]`, for a Gaussian copula.
        where: A condition such as "clearance < 0", whose `probability` is wanted.
        quantiles: The shares at which `<output>_quantile` is given.
        keep: Whether the result holds every sample.
        **options: Where to store and where to run, as for `run`.

    Returns:
        The quantiles, and the `probability` with a 95% interval from `probability_low` to
        `probability_high`. With `keep`, the outputs, `status` and `flags` run along the dimension `sample`,
        with the drawn inputs as coordinates.

    Examples:
        >>> inputs = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.65, "speed": "8 kn"}
        >>> inputs["depth"] = {"dist": "uniform", "low": 12, "high": 14}
        >>> result = sweep.sample("squat", inputs, outputs=["clearance"], where="depth < 12.5")
        >>> result["probability"].item()
        0.25
    """
    request = Request(
        plan,
        options,
        model,
        inputs,
        outputs=outputs,
        cases=cases,
        derived=derived,
        n=n,
        method=method,
        seed=seed,
        correlation=correlation,
        where=where,
        quantiles=quantiles,
        keep=keep,
    )
    return diagnostics.warned(request.run())


def plan(
    model: str | Model,
    inputs: Mapping[str, Any],
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    chunk: int | None = None,
    n: int = _N,
    method: str = "sobol",
    seed: int | None = 0,
    correlation: Sequence[Sequence[Any]] | None = None,
    where: str | None = None,
    quantiles: float | Sequence[float] = _QUANTILES,
    keep: bool = True,
) -> SampleJob:
    n, seed = uncertain.whole("n", n, 1, MOST_ROWS), uncertain.read_seed(seed)
    method, keep = uncertain.read_method(method, METHODS), uncertain.switch("keep", keep)
    quantiles = _read_quantiles(quantiles)
    asked = pose(
        model, inputs, outputs=outputs, cases=cases, derived=derived, condition=where, uncertain=True
    )
    dimensions = uncertain.dimensions(asked)
    asked, copula = with_correlation(asked, correlation)
    condition = None if where is None else Condition(where, asked.model)
    words = {each.name for each in asked.model.outputs if each.choices}
    ranked = [name for name in asked.outputs if quantiles and name not in words]
    if not (keep or ranked or condition):
        raise InputError("With keep false and no quantiles there is no result. Give a condition in where.")

    kept = [*asked.outputs, "status", "flags"] if keep else []
    held = len({*kept, *ranked})
    copies = [keep, method == "lhs"].count(True)  # of every draw: the values, and the hypercube
    _check_memory(n, held + len(dimensions) * copies, keep)
    draws = Draws(asked.uncertain, dimensions, copula, design(method, len(dimensions), n, seed))
    if keep:
        draws = draws.holding(n)

    arguments = {"n": n, "method": method, "seed": seed, "where": where, "quantiles": quantiles, "keep": keep}
    attrs = describe.provenance(asked, "sample", arguments | copula.arguments, seed)
    schema = _schema(asked, draws, kept, ranked, attrs)
    problem, condition = with_condition(asked, condition) if condition else (asked, None)

    cells = math.prod(problem.sizes.values())
    points = task_points(cells * n, chunk, 8 * (len(problem.outputs) + len(dimensions)))
    most = max(1, _HELD // (held * n)) if held else cells
    blocks = cut(
        problem, problem.sizes, min(most, max(1, points // n, 1 if keep else min(uncertain.SHARING, points)))
    )
    step = min(n, max(1, points // math.prod(blocks.steps.values())))
    return SampleJob(problem, schema, blocks, draws, n, step, condition, quantiles, ranked, kept)


def _read_quantiles(given: Any) -> list[float]:
    values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if any(isinstance(q, bool) or not isinstance(q, numbers.Real) or not 0 <= float(q) <= 1 for q in values):
        raise InputError(
            f"quantiles = {given!r} are not shares from 0 to 1. Give a list such as [0.05, 0.95], or []."
        )
    return sorted({float(q) for q in values})


def _check_memory(n: int, arrays: int, keep: bool) -> None:
    """Refuse a run in which the `arrays` of one grid point's samples cannot be held, joined and sorted."""
    needed = 8 * n * (arrays + 2) if arrays else 0
    if (keep and n > _MOST_KEPT) or (needed > 2**28 and needed > free_memory()):
        raise InputError(
            f"n = {n:,} is too many samples to hold: they take {size_text(needed)}. Lower n, or ask for "
            'a probability alone: keep false, quantiles [], and the method "sobol" or "random".'
        )


def _as_given(each: Input, values: Floats) -> NDArray[Any]:
    if each.choices:
        return np.array(each.choices)[values.astype(np.intp)]
    return values != 0 if each.boolean else values


def _schema(
    problem: Problem, draws: Draws, kept: Sequence[str], ranked: Sequence[str], attrs: dict[str, Any]
) -> Schema:
    grid, arguments = tuple(problem.sizes), json.loads(attrs["arguments"])
    inputs = {each.name: each for each in problem.model.inputs}
    along = describe.output_variables(problem, (*grid, "sample"))

    def count(long_name: str) -> Variable:
        return Variable(grid, np.int64, {"long_name": long_name})

    sizes, coords, own = {}, {}, {}
    if draws.held is not None:
        sizes["sample"] = arguments["n"]
        for name, values in draws.held.items():
            described = describe.input_attrs(inputs[name], problem.uncertain[name].unit)
            coords[name] = Coordinate(("sample",), _as_given(inputs[name], values), described)
    if ranked:
        sizes["quantile"] = len(arguments["quantiles"])
        described = {"long_name": "share of the samples that lie below", "units": "1"}
        coords["quantile"] = Coordinate(("quantile",), np.array(arguments["quantiles"]), described)
    if (where := arguments["where"]) is not None:
        for name, long_name in {
            "probability": f"probability that {where}",
            "probability_low": "low end of the 95% interval of the probability",
            "probability_high": "high end of the 95% interval of the probability",
        }.items():
            own[name] = Variable(grid, np.float64, {"long_name": long_name, "units": "1", "condition": where})
        own["undecided"] = count("samples at which an output in the condition does not exist")
    for name in ranked:
        described = {**along[name].attrs, "long_name": f"quantile of {along[name].attrs['long_name']}"}
        own[f"{name}_quantile"] = Variable((*grid, "quantile"), np.float64, described)
        own[f"{name}_count"] = count(f"samples at which {name} exists")
    own |= {"answers": count("samples that have an answer"), "failures": count("samples without an answer")}

    drawn = draws.held or ()
    describe.refuse_clashes([*sizes, *own], [*grid, *problem.coords, *drawn, *kept])
    variables = {name: along[name] for name in kept} | own
    return Schema({**problem.sizes, **sizes}, {**problem.coords, **coords}, variables, attrs)
