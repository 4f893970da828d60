"""The evaluation of a plan over one chunk, with its steps called in Python.

As in compiled code, a step runs over only the axes that its arguments span.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._engine import tally
from sweep._engine.evaluator import flags_dtype, plan_of
from sweep._engine.interpreter import session
from sweep._engine.interpreter.arguments import Arguments, sources
from sweep._engine.interpreter.calling import Caller, Outcome, Points
from sweep._engine.interpreter.own_steps import ON_ARRAYS
from sweep._engine.interpreter.points import ProblemInputs
from sweep._engine.interpreter.returned import Floats, Form
from sweep._engine.interpreter.seeding import draws_at_random, mixed, text_key
from sweep._engine.interpreter.selection import Selection, Tried
from sweep._engine.job import TALLY, Arrays
from sweep._engine.plan import Node, given
from sweep._model.axes import Axis
from sweep._model.calls import Call, name_of
from sweep._model.declare import NOT_FINITE, OUT_OF_BOUNDS

if TYPE_CHECKING:
    from sweep._engine.problem import Problem

Mask = NDArray[np.bool_]


@dataclass
class Chunk:
    """The values of one evaluation so far. Each broadcasts to `shape`, and has as many axes."""

    shape: tuple[int, ...]
    given: Mapping[str, Floats]
    known: dict[str, Floats]
    unusable: dict[str, Mask] = field(default_factory=dict)  # where no function should be called on a value
    raised: Mask | bool = False


class Interpreter:
    """It has the methods of the compiled `Evaluator` that every analysis may use."""

    def __init__(self, problem: Problem, outputs: Sequence[str]) -> None:
        self.plan = plan_of(problem, outputs)
        self._model, self._inputs = problem.model, ProblemInputs(problem)
        assert problem.user_code is not None
        self._code, self._nodes = problem.user_code, _checks_first(self.plan.nodes)
        self._places = [Axis.place(dim) for dim in self._code.own_dims]
        self._input_names = {each.name for each in problem.model.inputs}
        self._blanks = {given(name): name for name, array in problem.arrays.items() if array.blanks}
        self._callers = {node.results: self._caller(node) for node in self.plan.nodes}
        self._drawing: set[tuple[str, ...]] = set()  # the nodes that were caught drawing random numbers
        self._checked: set[tuple[str, ...]] = set()

    def _caller(self, node: Node) -> Caller:
        step, outputs = node.step, list(map(self._code.outputs.get, node.step._results))
        function = step.plain if isinstance(step, Call) else step.function
        axes = tuple(each._axes if each else () for each in outputs)
        words = tuple(tuple(each.choices) if each else () for each in outputs)
        form = Form(name_of(step._original), step._results, axes, words)
        return Caller(function, form, self._model.engine == "numpy" and step._is_users)

    def prepare(self) -> None:
        """There is nothing to compile."""

    def blank(self, shape: tuple[int, ...], ready: Arrays | None = None) -> Arrays:
        out = {sink.name: np.empty(shape) for sink in self.plan.sinks} | dict(ready or {})
        return out | {"status": np.zeros(shape, np.uint8), "flags": np.zeros(shape, flags_dtype(self._model))}

    def evaluate(
        self, values: Mapping[str, Floats], shape: Sequence[int], out: Arrays | None = None
    ) -> Arrays:
        shape = tuple(shape)
        out = self.blank(shape) if out is None else out
        if 0 in shape:
            return out | {TALLY: tally.empty()}
        chunk = self._computed(values, shape)
        return out | {TALLY: self._finish(chunk, out)}

    def _computed(self, values: Mapping[str, Floats], shape: tuple[int, ...]) -> Chunk:
        chunk = Chunk(shape, values, {})
        for leaf in self.plan.leaves:
            key = self._blanks.get(leaf, leaf)
            number = float(key[1:]) if key.startswith("=") else self._inputs.fixed.get(key)
            chunk.known[leaf] = values[key] if number is None else np.full((1,) * len(shape), number)
        for node in self._nodes:
            self._run(node, chunk)
        return chunk

    def _run(self, node: Node, chunk: Chunk) -> None:
        names = [name for binding in node.step._bindings for name in sources(binding)]
        masks = [chunk.unusable[name] for name in names if name in chunk.unusable]
        unusable = functools.reduce(np.logical_or, masks) if masks else None
        if node.step.function in ON_ARRAYS:
            with np.errstate(all="ignore"):
                value = ON_ARRAYS[node.step.function](*(chunk.known[name] for name in node.arguments))
            chunk.known[node.results[0]] = np.asarray(value, np.float64)
        elif node.step._is_users:
            unusable = self._call(node, chunk, names, unusable)
        else:
            self._call(node, chunk, names, None)
        if unusable is not None:
            chunk.unusable |= dict.fromkeys(node.results, unusable)
        # No function of the user's is called on a gap, or outside the bounds of an input.
        checks_input = not node.step._is_users and node.results[0].startswith("status") and names
        if (
            checks_input
            and names[0] in self._input_names
            and (faulty := chunk.known[node.results[0]] != 0).any()
        ):
            chunk.unusable[names[0]] = np.asarray(faulty)

    def _call(self, node: Node, chunk: Chunk, names: list[str], skipped: Mask | None) -> Mask | None:
        """Call a step's function, and return where it has given nothing."""
        run, notes = session.present()
        caller, results = self._callers[node.results], node.step._results
        arrays: list[Any] = [chunk.known[name] for name in names]
        keys = None
        if node.step._is_users and (results in self._drawing or draws_at_random(caller.reader)):
            keys = mixed(self._inputs.keys(chunk.given, run.seed, len(chunk.shape)), text_key(results[0]))
            arrays.append((keys >> np.uint64(11)).astype(np.float64))
        shape = np.broadcast_shapes((1,) * len(chunk.shape), *(each.shape for each in arrays))
        # A search lays all its cases along one axis, where each comes again for every place in an array.
        repeats = any(
            min(pair) > 1
            for name in self._places
            for pair in zip(chunk.given[name].shape, shape, strict=True)
        )
        selection = Selection(
            arrays, shape, skipped, [each for each in run.tried if each.results == results], repeats
        )

        parts = list(selection.known)
        if selection.count:
            arguments = Arguments(chunk.known, shape, selection.chosen)
            columns = arguments.of(node.step, self._code.casts, self._inputs.fixed, caller.vectorised)
            parts.append(
                self._outcome(
                    node,
                    Points(selection.count, columns, None if keys is None else arguments.flat(keys).tolist()),
                )
            )
            if parts[-1].drew and node.step._is_users:  # Its code did not show that it draws random numbers.
                self._drawing.add(results)
                return self._call(node, chunk, names, skipped)
            if run.calls is not None and node.step._is_users:
                run.calls.append(Tried(results, tuple(float(each.flat[0]) for each in arrays), parts[-1]))
        outcome = (
            parts[0] if selection.rows is None else Outcome.joined([*parts, Outcome(caller.form.blank(1))])
        )
        notes.add(outcome.notes)
        for name, declared, array in zip(node.results, results, outcome.values, strict=True):
            chunk.known[name] = self._laid_out(declared, array, selection.rows, shape, chunk)

        if not (faults := selection.faults(outcome.faults)):
            return skipped
        notes.add(self._inputs.errors(faults, shape, chunk.given))
        raised = np.zeros(shape, bool)
        raised.flat[list(faults)] = True
        chunk.raised = chunk.raised | raised
        return raised if skipped is None else raised | skipped

    def _outcome(self, node: Node, points: Points) -> Outcome:
        run, caller = session.present()[0], self._callers[node.results]
        # numba's recursion has no limit, and ends the process.
        if node.step._is_users and (run.isolated or (caller.reader.recursive and caller.reader.calls_numba)):
            with run.child() as child:
                outcome = child.call(caller, points, run.started)
        else:
            outcome = caller.call(points, run.started)
        is_whole = caller.vectorised and points.count > 1 and points.keys is None and not outcome.drew
        if is_whole and node.results not in self._checked:
            self._checked.add(node.results)
            caller.check_pointwise(points, outcome)
        return outcome

    def _laid_out(self, name: str, array: Floats, rows: Any, shape: tuple[int, ...], chunk: Chunk) -> Floats:
        """A result over the chunk's axes. One that is an array lies along those of its own dimensions too."""
        if array.ndim == 1:
            return (array if rows is None else array[rows]).reshape(shape)
        rows = np.arange(len(array)) if rows is None else rows
        places = [chunk.given.get(Axis.place(axis.name), 0) for axis in self._code.outputs[name]._axes]
        return np.asarray(array[(rows.reshape(shape), *(np.asarray(each, np.intp) for each in places))])

    def _finish(self, chunk: Chunk, out: Arrays) -> tally.Tally:
        """Fill `out`, blanking what has no answer, and count the points."""
        plan, known = self.plan, chunk.known
        status = known[plan.status] if plan.status else np.zeros((1,) * len(chunk.shape))
        status = np.where((status >= 0) & (status <= OUT_OF_BOUNDS.value), status, NOT_FINITE.value).astype(
            np.uint8
        )
        faulty = chunk.raised
        for sink in plan.sinks:
            if sink.checked and not (finite := np.isfinite(known[sink.name])).all():
                faulty = faulty | ~finite
        if faulty is not False:
            status = np.where(faulty & (status == 0), np.uint8(NOT_FINITE.value), status)
        flags = np.where(known[plan.flags] > 0, known[plan.flags], 0) if plan.flags else np.zeros_like(status)

        # A point is one call, however many values its outputs have along their own dimensions.
        own = self._own_axes(chunk)
        status = status.max(axis=own, keepdims=True)
        flags = np.bitwise_or.reduce(flags.astype(np.uint32), axis=own, keepdims=True)
        failed = bool(status.any())
        for sink in plan.sinks:
            values = known[sink.name]
            if failed:
                survives = (np.int64(sink.survives) >> status) & 1 == 1
                values = np.where((status == 0) | (survives & np.isfinite(values)), values, sink.otherwise)
            out[sink.name][...] = values
        out["status"][...], out["flags"][...] = status, np.where(status == 0, flags, 0)
        once = tuple(slice(1) if axis in own else slice(None) for axis in range(len(chunk.shape)))
        return tally.count(out["status"][(*once, ...)], out["flags"][(*once, ...)])

    def _own_axes(self, chunk: Chunk) -> tuple[int, ...]:
        """The axes of the chunk along which only the place in an array output changes."""
        varying = [
            {name for name, each in chunk.given.items() if each.shape[axis] > 1}
            for axis in range(len(chunk.shape))
        ]
        return tuple(axis for axis, names in enumerate(varying) if names and names <= set(self._places))


def _checks_first(nodes: Sequence[Node]) -> list[Node]:
    """The nodes, with those that need no function of the user's first. Some check the inputs."""
    late: set[str] = set()
    for node in nodes:
        if node.step._is_users or not late.isdisjoint(node.arguments):
            late.update(node.results)
    return sorted(nodes, key=lambda node: node.results[0] in late)
