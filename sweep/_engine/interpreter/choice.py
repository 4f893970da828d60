"""The engine that runs a user's model, and the dimensions that its array outputs add to a problem."""

from __future__ import annotations

import inspect
import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from kernels._fingerprint import Reader
from sweep._engine.evaluator import Evaluator, plan_of
from sweep._engine.interpreter.points import REPEAT
from sweep._engine.interpreter.seeding import draws_at_random
from sweep._engine.problem import Labelled, Problem, UserCode
from sweep._engine.schema import Coordinate
from sweep._errors import InputError
from sweep._model.axes import OF_OUTPUTS, Axis
from sweep._model.calls import name_of
from sweep._model.declare import Model

_NOT_COMPILED = {"io", "json", "os", "pathlib", "shutil", "subprocess", "tempfile", "time"}
_NOT_COMPILED |= {"pandas", "scipy", "sklearn", "sweep", "xarray"}
_VECTORISE = 'For speed, use only numbers, math and NumPy, or take whole arrays with engine="numpy"'


class _NotCompiled(Exception):
    def __init__(self, cause: str, remedy: str = _VECTORISE) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


def with_engine(problem: Problem, code: UserCode, condition: str | None) -> Problem:
    """The problem of a user's model, with its engine settled."""
    model, reader = problem.model, Reader()
    reader.read([step._original for step in model._users_steps])
    code = replace(code, random=draws_at_random(reader), loops=reader.loops)
    problem, engine = replace(problem, user_code=code), model.engine
    if engine in ("auto", "numba"):
        try:
            _compile(problem, reader)
            return problem
        except _NotCompiled as error:
            if engine == "numba":
                raise InputError(
                    f'The model {model.name} cannot be compiled, since {error.cause}. Use engine="auto".'
                ) from None
            logging.getLogger("sweep").info(
                f"The model {model.name} runs in Python, since {error.cause}. {error.remedy}."
            )
        engine = "python"
    code = replace(code, fitted=code.fitted._with(engine=engine))
    problem = replace(problem, model=problem.model._with(engine=engine), user_code=code)
    return _with_own_dims(_with_repeats(problem) if code.random else problem, condition)


def _compile(problem: Problem, reader: Reader) -> None:
    model = problem.model
    _check_meaning(model, reader)
    evaluator = Evaluator(problem, [each.name for each in model.outputs])
    if model.engine == "numba":
        evaluator.prepare()
        return
    if reader.catching:
        raise _NotCompiled(
            f"{reader.catching[0]} has a try or a with, which numba runs otherwise or not at all"
        )
    try:
        evaluator.prepare()
    except InputError as error:
        raise _NotCompiled(_in_brief(str(error))) from None


def _check_meaning(model: Model, reader: Reader) -> None:
    """Stop at what numba would compile wrongly, and at what it would refuse only after a second or two."""
    if arrays := [each.name for each in model.outputs if each.dims]:
        remedy = 'For speed, give workers, or take whole arrays with engine="numpy"'
        raise _NotCompiled(f"its output {arrays[0]} is an array", remedy)
    if draws_at_random(reader):
        raise _NotCompiled("it draws random numbers", "For speed, make each an input with a distribution")
    if reader.recursive:
        raise _NotCompiled(f"{reader.recursive[0]} calls itself", "For speed, write that as a loop")
    for step in model._users_steps:
        function = step._original.func if isinstance(step._original, partial) else step._original
        if not (
            inspect.isfunction(function)
            or hasattr(function, "py_func")
            or isinstance(step._original, partial)
        ):
            raise _NotCompiled(f"{name_of(function)} is a method or an object, and not a plain function")
    for name in sorted(reader.library_names) if model.engine == "auto" else ():
        package = name.partition(".")[0]
        # Another package may have taught numba the special functions.
        if (package in _NOT_COMPILED and not name.startswith("scipy.special")) or name == "builtins.print":
            public = [part for part in name.split(".") if not part.startswith("_") and part != "builtins"]
            raise _NotCompiled(f"it uses {'.'.join(dict.fromkeys(public))}")


def _in_brief(refusal: str) -> str:
    """The place and the cause of a refusal to compile, as part of one line."""
    place = re.match(r"The function (\S+) cannot be compiled, at line (\d+)", refusal)
    if not place:
        return refusal[0].lower() + refusal[1:].split(". ")[0].rstrip(".")
    cause = refusal.splitlines()[-2].strip().rstrip(".")
    return f"numba cannot compile line {place[2]}, in {place[1]} ({cause[:120]})"


def _with_repeats(problem: Problem) -> Problem:
    """Number the points of an axis that have the same inputs, so that their random numbers differ."""
    arrays = dict(problem.arrays)
    for dim in problem.sizes:
        along = [each for each in problem.arrays.values() if dim in each.dims]
        if along and all(each.dims == (dim,) for each in along):
            seen, counts = Counter[bytes](), []
            rows = np.stack([np.asarray(each.data, np.float64) for each in along], axis=1)
            for row in rows:
                counts.append(seen[row.tobytes()])
                seen[row.tobytes()] += 1
            if any(counts):
                arrays[REPEAT + dim] = Labelled((dim,), np.array(counts, np.float64))
    return replace(problem, arrays=arrays)


def _with_own_dims(problem: Problem, condition: str | None) -> Problem:
    """Make each dimension of an array output a last dimension of the grid.

    Every analysis then runs along it as along any other. The function is still called once a point.
    """
    assert problem.user_code is not None
    axes = {axis.name: axis for each in problem.model.outputs for axis in each._axes}
    if not axes:
        return problem
    along = _dims_of_outputs(problem)
    tested = [name for name in along if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", str(condition or ""))]
    wanted = _ordered(axes, (along[name] for name in (*problem.outputs, *tested)))
    sizes, arrays, coords = dict(problem.sizes), dict(problem.arrays), dict(problem.coords)
    for dim in wanted:
        if dim in sizes or dim in coords or dim in problem.record or dim in along:
            raise InputError(
                f"'{dim}' is a dimension of an output, and names something else too. Rename one."
            )
        axis = axes[dim]
        sizes[dim] = len(axis.values)
        arrays[Axis.place(dim)] = Labelled((dim,), np.arange(float(len(axis.values))))
        units = {"units": axis.units} if axis.values.dtype.kind in "iuf" else {}
        outputs = " ".join(name for name, dims in along.items() if dim in dims)
        coords[dim] = Coordinate((dim,), axis.values, {"long_name": dim, OF_OUTPUTS: outputs, **units})
    code = replace(
        problem.user_code,
        own_dims=wanted,
        dims_of_outputs=along,
        dims_of_condition=_ordered(axes, (along[name] for name in tested)),
    )
    return replace(problem, sizes=sizes, arrays=arrays, coords=coords, user_code=code)


def _ordered(dims: Iterable[str], groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    used = {dim for group in groups for dim in group}
    return tuple(dim for dim in dims if dim in used)


def _dims_of_outputs(problem: Problem) -> Mapping[str, frozenset[str]]:
    """The own dimensions of each output. One that a formula gives has those of all that it uses."""
    declared = {each.name: frozenset(axis.name for axis in each._axes) for each in problem.model.outputs}
    found: dict[str, frozenset[str]] = {}
    for node in plan_of(problem, list(declared)).nodes:
        taken = frozenset().union(*(found.get(name, ()) for name in node.arguments))
        for name in node.results:
            # The status of the whole model is one a point, though it looks at every output.
            found[name] = (
                frozenset() if name.startswith("status") else taken | declared.get(name, frozenset())
            )
    return {name: found.get(name, frozenset()) for name in declared}
