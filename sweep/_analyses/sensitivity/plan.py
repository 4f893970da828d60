"""Which uncertain inputs matter: the checks, the plan and the form of the result."""

from __future__ import annotations

import json
import logging
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from sweep._analyses import uncertain
from sweep._analyses.designs import MOST_ROWS, Nets
from sweep._analyses.sensitivity import diagnostics, failures
from sweep._analyses.sensitivity.diagnostics import FAILURE
from sweep._analyses.sensitivity.estimator import SCRAMBLES, Estimator
from sweep._analyses.sensitivity.job import FEWEST_ROWS, HELD, PILOT_ROWS, IndexJob
from sweep._analyses.sensitivity.morris import Morris
from sweep._analyses.sensitivity.sobol import Sobol
from sweep._engine import describe
from sweep._engine.chunking import cut, task_points
from sweep._engine.problem import Problem
from sweep._engine.schema import Coordinate, Schema, Variable
from sweep._errors import InputError
from sweep._execution.executor import Options
from sweep._inputs.check import check
from sweep._model.declare import Model
from sweep._model.registry import find
from sweep._run import execute

if TYPE_CHECKING:
    import xarray as xr

_DEFAULT_N = {"sobol": 4096, "morris": 256}
_TOLERANCE = 0.05
_MAX_N = 2**20


def sensitivity(
    model: str | Model,
    inputs: Mapping[str, Any],
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    n: int | None = None,
    method: str = "sobol",
    seed: int | None = 0,
    second_order: bool = False,
    levels: int | None = None,
    tolerance: float | None = None,
    max_n: int | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Rank the inputs that have a distribution by their effect on each output, at every point of a grid.

    `method="sobol"` gives `S1` and `ST` over (output, input), and `S2` with `second_order`. `"morris"` gives
    `mu_star`, `mu` and `sigma` from an even number of `levels` (4). `n` is the whole base sample (4096, or
    256 for Morris), rounded up to a multiple of 16. `S1_low`, `S1_high` and the like bound 95% intervals.

    `verdict` is `converged` where no interval reaches further from its index than `tolerance` (0.05; for
    Morris, as a share of the greatest `mu_star`). Giving `tolerance` or `max_n` doubles `n` until that holds,
    up to `max_n` (2**20). An output that is constant, or that does not exist at some point, has NaN for its
    indices and a verdict that says so. The output "failure" is 1 at a point without an answer, and else 0.
    """
    job = plan(
        model,
        inputs,
        outputs=outputs,
        cases=cases,
        derived=derived,
        chunk=options.get("chunk"),
        n=n,
        method=method,
        seed=seed,
        second_order=second_order,
        levels=levels,
        tolerance=tolerance,
        max_n=max_n,
    )
    return diagnostics.warned(execute(job, options))


def plan(
    model: str | Model,
    inputs: Mapping[str, Any],
    *,
    outputs: str | Sequence[str] | None = None,
    cases: Any = None,
    derived: Mapping[str, str] | None = None,
    chunk: int | None = None,
    n: int | None = None,
    method: str = "sobol",
    seed: int | None = 0,
    second_order: bool = False,
    levels: int | None = None,
    tolerance: float | None = None,
    max_n: int | None = None,
) -> IndexJob:
    method, seed = uncertain.read_method(method, _DEFAULT_N), uncertain.read_seed(seed)
    rounds = _rounds(_DEFAULT_N[method] if n is None else n, tolerance, max_n)
    if tolerance is None:
        tolerance = _TOLERANCE
    elif not isinstance(tolerance, numbers.Real) or not 0 < tolerance < 1:
        raise InputError(f"tolerance = {tolerance!r} is not a share between 0 and 1. Give one such as 0.01.")
    settings = _settings(method, second_order, levels)
    problem, names, marks_failure = _check(find(model), inputs, outputs, cases, derived)
    dimensions = uncertain.dimensions(problem)
    estimator = (Sobol if method == "sobol" else Morris)(list(problem.uncertain.values()), **settings)

    arguments = {"n": rounds[0] * SCRAMBLES, "method": method, "seed": seed, **settings}
    arguments |= {"tolerance": float(tolerance), "max_n": rounds[-1] * SCRAMBLES}
    attrs = describe.provenance(problem, "sensitivity", arguments, seed) | {"outputs": json.dumps(names)}
    schema = _schema(problem, names, estimator, attrs)

    # A task's rows depend neither on the machine nor on the grid's size, so that neither changes a rounding.
    a_row = SCRAMBLES * len(estimator.runs)
    shared_row = a_row * (uncertain.SHARING if problem.sizes else 1)
    edges, points = [0], 0
    for rows in rounds:
        total = rows * shared_row
        points = max(2**14, min(total // 4, 2**17), min(total // 256, 2**21))
        points = points if chunk is None else task_points(total, chunk)
        step = 1 << (max(1, points // shared_row) - 1).bit_length()
        edges += [*range(edges[-1] + step, rows, step), rows]
    held = len(names) * max(a_row * FEWEST_ROWS, SCRAMBLES * estimator.width * 8)
    cells = min(max(points // (a_row * edges[1]), uncertain.SHARING), HELD // held)
    if chunk is not None:
        cells = min(cells, points // (a_row * edges[1]))
    nets = Nets.scrambled(2 * len(dimensions), max(rounds[-1], PILOT_ROWS), SCRAMBLES, seed)
    return IndexJob(
        problem,
        schema,
        cut(problem, problem.sizes, max(1, cells)),
        estimator,
        nets.pick([*dimensions, *(len(dimensions) + each for each in dimensions)]),
        names,
        marks_failure,
        edges,
        frozenset(rounds[:-1]),
        float(tolerance),
    )


def _rounds(n: Any, tolerance: Any, max_n: Any) -> list[int]:
    """The rows of a scramble at the start and after each doubling."""
    n = uncertain.whole("n", n, 2, MOST_ROWS)
    if max_n is not None:
        max_n = uncertain.whole("max_n", max_n, n, MOST_ROWS)
    rounds = [-(-n // SCRAMBLES)]
    while 2 * rounds[-1] * SCRAMBLES <= (max_n or (0 if tolerance is None else _MAX_N)):
        rounds.append(2 * rounds[-1])
    if n % SCRAMBLES:
        logging.getLogger("sweep").info(
            f"n = {n:,} is rounded up to {rounds[0] * SCRAMBLES:,}, for {SCRAMBLES} equal scrambles. "
            "A power of 2 gives the narrowest intervals."
        )
    return rounds


def _settings(method: str, second_order: Any, levels: Any) -> dict[str, Any]:
    second_order = uncertain.switch("second_order", second_order)
    if method == "sobol":
        if levels is not None:
            raise InputError(f'levels = {levels!r} belongs to method = "morris". Leave it out.')
        return {"second_order": second_order}
    if second_order:
        raise InputError('second_order belongs to method = "sobol". Leave it out.')
    levels = uncertain.whole("levels", 4 if levels is None else levels, 2, 1024)
    if levels % 2:
        raise InputError(f"levels = {levels} is odd. Give an even number, such as {levels + 1}.")
    return {"levels": levels}


def _check(
    model: Model, inputs: Mapping[str, Any], outputs: Any, cases: Any, derived: Any
) -> tuple[Problem, tuple[str, ...], bool]:
    """The problem, the outputs to give indices of, and whether `FAILURE` is among them."""
    asked = [outputs] if isinstance(outputs, str) else outputs
    marks_failure = isinstance(asked, list | tuple) and FAILURE in asked
    marks_failure &= all(each.name != FAILURE for each in model.outputs)
    marks_failure &= not (isinstance(derived, Mapping) and FAILURE in derived)
    own = ([name for name in asked if name != FAILURE] or None) if marks_failure else asked
    problem = check(model, inputs, outputs=own, cases=cases, derived=derived, uncertain=True)
    words = [each.name for each in problem.model.outputs if len(each.choices) > 2]
    numeric = tuple(name for name in problem.outputs if name not in words)
    if asked is None and numeric:
        return replace(problem, outputs=numeric), numeric, False
    names = problem.outputs
    if marks_failure:
        names = tuple(
            name
            for name in dict.fromkeys([*asked, *(each for each in names if each in problem.derived)])
            if name in (*names, FAILURE)
        )
    if not names:
        raise InputError("Every output asked for is an input that varies here. Ask for one that is computed.")
    if named := [name for name in names if name in words]:
        raise InputError(
            f"The output '{named[0]}' is a word, which has no variance to share out. "
            "Ask for other outputs, or use sample to count how often each word occurs."
        )
    return problem, names, marks_failure


def _schema(problem: Problem, names: Sequence[str], estimator: Estimator, attrs: dict[str, Any]) -> Schema:
    grid, uncertain_names = tuple(problem.sizes), list(problem.uncertain)
    inputs = {each.name: each for each in problem.model.inputs}
    units = {each.name: each.units for each in problem.model.outputs}

    def labels(dim: str, words: Sequence[str], long_name: str) -> Coordinate:
        return Coordinate((dim,), np.array(words), {"long_name": long_name})

    def variable(dims: Sequence[str], long_name: str, dtype: Any = np.float64, **more: str) -> Variable:
        return Variable((*grid, *dims), dtype, {"long_name": long_name, **more})

    coords = {
        "output": labels("output", names, "output"),
        "output_units": labels("output", [units.get(name, "1") for name in names], "units of the output"),
        "input": labels("input", uncertain_names, "uncertain input"),
        "input_units": labels(
            "input", [inputs[name].units for name in uncertain_names], "units of the input"
        ),
        "tenth": Coordinate(
            ("tenth",), np.arange(1, failures.TENTHS + 1), {"long_name": "tenth of the input's distribution"}
        ),
    }
    variables, plain = {}, {"units": "1"} if isinstance(estimator, Sobol) else {}
    for name, long_name in estimator.described.items():
        dims = ["output", "input"]
        if name == "S2":
            dims.append("other_input")
            coords["other_input"] = labels("other_input", uncertain_names, "second uncertain input")
        variables[name] = variable(dims, long_name, **plain)
        if name in estimator.with_intervals:
            for end in ("low", "high"):
                variables[f"{name}_{end}"] = variable(
                    dims, f"{end} end of the 95% interval of {name}", **plain
                )
    shown = {
        "choices": json.dumps(
            {name: inputs[name].choices for name in uncertain_names if inputs[name].choices}
        ),
        "typed_units": json.dumps({name: each.unit for name, each in problem.uncertain.items()}),
    }
    in_units = {units.get(name, "1") for name in names}
    common = {"units": in_units.pop()} if len(in_units) == 1 else {"comment": "in output_units"}
    variables |= {
        "verdict": describe.coded_variable(
            (*grid, "output"),
            np.uint8,
            "whether the indices can be used",
            "flag_values",
            diagnostics.VERDICTS,
        ),
        "mean": variable(["output"], "mean of the output over the design", **common),
        "std": variable(["output"], "standard deviation of the output over the design", **common),
        "n": variable([], "base sample", np.int64),
        "evaluations": variable([], "points evaluated", np.int64),
        "failures": variable(["output"], "points at which the output does not exist", np.int64),
        "failure_from": variable(["input"], "least value of the input at a failed point", **shown),
        "failure_to": variable(["input"], "greatest value of the input at a failed point", **shown),
        "failure_share": variable(["input", "tenth"], "share of the failed points in this tenth", units="1"),
    }
    describe.refuse_clashes([*coords, *variables], [*grid, *problem.coords])
    sizes = {**problem.sizes, **{name: len(c.data) for name, c in coords.items() if c.dims == (name,)}}
    return Schema(sizes, {**problem.coords, **coords}, variables, attrs)
