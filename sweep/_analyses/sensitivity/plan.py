"""Which uncertain inputs matter: the checks, the plan and the form of the result."""

from __future__ import annotations

import json
import logging
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from sweep._analyses import uncertain
from sweep._analyses.designs import MOST_ROWS, Nets
from sweep._analyses.request import Request
from sweep._analyses.sensitivity import diagnostics
from sweep._analyses.sensitivity.diagnostics import FAILURE
from sweep._analyses.sensitivity.estimator import SCRAMBLES, Estimator
from sweep._analyses.sensitivity.groups import read_groups
from sweep._analyses.sensitivity.job import FEWEST_ROWS, HELD, PILOT_ROWS, IndexJob
from sweep._analyses.sensitivity.morris import Morris
from sweep._analyses.sensitivity.schema import schema_of
from sweep._analyses.sensitivity.shapley import Shapley
from sweep._analyses.sensitivity.sobol import Sobol
from sweep._engine import describe
from sweep._engine.chunking import cut, task_points
from sweep._engine.problem import Problem
from sweep._errors import InputError
from sweep._execution.executor import Options
from sweep._inputs.correlation import with_correlation
from sweep._inputs.posing import pose
from sweep._model.declare import Model
from sweep._model.registry import find

if TYPE_CHECKING:
    import xarray as xr

_DEFAULT_N = {"sobol": 4096, "morris": 256, "shapley": 4096}
_ESTIMATORS: dict[str, Any] = {"sobol": Sobol, "morris": Morris, "shapley": Shapley}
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
    correlation: Sequence[Sequence[Any]] | None = None,
    groups: Mapping[str, Sequence[str]] | None = None,
    second_order: bool = False,
    levels: int | None = None,
    tolerance: float | None = None,
    max_n: int | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Rank the inputs that have a distribution by their effect on each output, at every point of a grid.

    Args:
        model: A model, or the name of an installed one.
        inputs: As for `run`, with a distribution for each input to rank.
        outputs: The outputs to give indices of. By default all. The output "failure" is 1 at a point without
            an answer, and else 0.
        cases: A table of cases, as for `run`.
        derived: Further outputs, each as a name and a formula.
        n: The whole base sample, which is rounded up to a multiple of 16. By default 4096, or 256 for Morris.
        method: "sobol" gives `S1` and `ST`. "shapley" gives `shapley`, shares that add up to 1, and suits
            correlated inputs. "morris" gives `mu_star`, `mu` and `sigma` from few evaluations.
        seed: Fixes the design. None draws a fresh one, which the result records.
        correlation: A list such as `[["draft", "speed", -0.5]]`, for a Gaussian copula. For Sobol's and
            Morris's methods, correlated inputs must be in one group.
        groups: Inputs that share one index, such as `{"hull": ["length", "beam"]}`. An input in no group
            stands alone.
        second_order: Whether Sobol's method also gives `S2`.
        levels: The even number of levels of Morris's method. By default 4.
        tolerance: How far from its index an interval may reach for the verdict `converged`. By default 0.05;
            for Morris it is a share of the greatest `mu_star`. Giving it doubles `n` until that holds.
        max_n: The limit of that doubling. By default 2**20.
        **options: Where to store and where to run, as for `run`.

    Returns:
        The indices over (output, input), with 95% intervals such as `S1_low` to `S1_high`. An output that is
        constant, or that does not exist at some point, has NaN for its indices and a `verdict` that says so.

    Examples:
        >>> inputs = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.65}
        >>> inputs["depth"] = {"dist": "uniform", "low": 13, "high": 14}
        >>> inputs["speed"] = {"dist": "uniform", "low": "8 kn", "high": "12 kn"}
        >>> result = sweep.sensitivity("squat", inputs, outputs=["squat"])
        >>> result["ST"].idxmax("input").item()
        'speed'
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
        groups=groups,
        second_order=second_order,
        levels=levels,
        tolerance=tolerance,
        max_n=max_n,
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
    n: int | None = None,
    method: str = "sobol",
    seed: int | None = 0,
    correlation: Sequence[Sequence[Any]] | None = None,
    groups: Mapping[str, Sequence[str]] | None = None,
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
    problem, copula = with_correlation(problem, correlation)
    grouped = read_groups(groups, problem)
    if method != "shapley":
        grouped.refuse_correlation_between(copula, problem, method)
    distributions = list(problem.uncertain.values())
    estimator: Estimator = _ESTIMATORS[method](distributions, dimensions, copula, grouped, **settings)

    arguments = {"n": rounds[0] * SCRAMBLES, "method": method, "seed": seed, **settings}
    arguments |= {"tolerance": float(tolerance), "max_n": rounds[-1] * SCRAMBLES}
    arguments |= copula.arguments | grouped.arguments
    attrs = describe.provenance(problem, "sensitivity", arguments, seed) | {"outputs": json.dumps(names)}

    edges, cells = _parts(problem, len(names), estimator, rounds, chunk)
    count = len(dimensions)
    nets = Nets.scrambled(estimator.layers * count, max(rounds[-1], PILOT_ROWS), SCRAMBLES, seed)
    return IndexJob(
        problem,
        schema_of(problem, names, estimator, attrs),
        cut(problem, problem.sizes, cells),
        estimator,
        nets.pick([layer * count + each for layer in range(estimator.layers) for each in dimensions]),
        names,
        marks_failure,
        edges,
        frozenset(rounds[:-1]),
        float(tolerance),
    )


def _parts(
    problem: Problem, outputs: int, estimator: Estimator, rounds: Sequence[int], chunk: int | None
) -> tuple[list[int], int]:
    """The rows of a scramble at which the tasks of a block begin and end, and the cells in a block.

    A task's rows depend neither on the machine nor on the grid's size, so that neither changes a rounding.
    """
    a_row = SCRAMBLES * estimator.runs
    shared_row = a_row * (uncertain.SHARING if problem.sizes else 1)
    edges, points = [0], 0
    for rows in rounds:
        total = rows * shared_row
        points = max(2**14, min(total // 4, 2**17), min(total // 256, 2**21))
        points = points if chunk is None else task_points(total, chunk)
        step = 1 << (max(1, points // shared_row) - 1).bit_length()
        edges += [*range(edges[-1] + step, rows, step), rows]
    held = outputs * max(a_row * FEWEST_ROWS, SCRAMBLES * estimator.width * 8)
    cells = min(max(points // (a_row * edges[1]), uncertain.SHARING), HELD // held)
    if chunk is not None:
        cells = min(cells, points // (a_row * edges[1]))
    return edges, max(1, cells)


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
    if levels is not None and method != "morris":
        raise InputError(f'levels = {levels!r} belongs to method = "morris". Leave it out.')
    if method == "sobol":
        return {"second_order": second_order}
    if second_order:
        raise InputError('second_order belongs to method = "sobol". Leave it out.')
    if method == "shapley":
        return {}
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
    problem = pose(model, inputs, outputs=own, cases=cases, derived=derived, uncertain=True)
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
