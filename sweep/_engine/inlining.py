"""A plan's steps as one graph, which ends in the outputs, `status` and `flags` as they are stored."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence

from sweep._engine.plan import Plan, Sink, both_flags, first_status
from sweep._model.declare import NOT_FINITE, OUT_OF_BOUNDS
from sweep._native.staging.graph import (
    CONSTANT,
    INPUT,
    REGION,
    SHARED,
    WHOLE,
    Graph,
    Listing,
    Loop,
    float_from,
)

# A larger plan, such as that of a long route, calls one copy of each step that it repeats.
_MOST_OPERATIONS = 2500
_DEEPEST = 40  # choices within choices that are searched for whole numbers


def inline(plan: Plan, steps: Sequence[Listing | int]) -> Listing:
    """`steps` has the compiled form of each node. The inputs of the graph are the plan's leaves."""
    graph, shared = Graph(), _shared(steps)
    values = {name: graph.add(INPUT, "double", detail=place) for place, name in enumerate(plan.leaves)}
    joined: dict[str, Sequence[str]] = {}
    for node, step in zip(plan.nodes, steps, strict=True):
        args, types = [values[name] for name in node.arguments], ["double"] * len(node.results)
        if isinstance(step, int):
            results = graph.call(WHOLE, types, args, Loop(step, node.shapes, bool(node.step.lanes)))
        elif step in shared:
            results = graph.call(SHARED, types, args, step)
        else:
            results = graph.include(step, args)
            if node.step.function in (first_status, both_flags):
                joined[node.results[0]] = node.arguments
        values |= zip(node.results, results, strict=True)

    def parts(name: str | None) -> list[int]:
        """What each step reports, in order. Joining these as integers is quicker than joining floats."""
        found = []
        while name in joined:
            name, later = joined[name]
            found.append(later)
        return list(dict.fromkeys(values[each] for each in reversed([*found, name]) if each))

    ending = _Ending(graph, parts(plan.status), [(sink, values[sink.name]) for sink in plan.sinks])
    return graph.finish([*ending.outputs(), ending.status, ending.flags(parts(plan.flags))])


def _shared(steps: Sequence[Listing | int]) -> set[Listing]:
    uses = Counter(step for step in steps if isinstance(step, Listing))
    if sum(len(step.ops) * count for step, count in uses.items()) <= _MOST_OPERATIONS:
        return set()
    return {step for step, count in uses.items() if count > 2 and all(op.code != REGION for op in step.ops)}


class _Ending:
    """The rules of `Step` and `Output` on statuses, flags and values that are not finite."""

    def __init__(self, graph: Graph, statuses: Sequence[int], sinks: Sequence[tuple[Sink, int]]) -> None:
        self._graph, self._sinks, self._zero = graph, sinks, graph.whole(0)
        self._given = self._zero  # the status that the steps give
        for part in reversed(statuses):
            code = self._as_integer(part, _status_of, self._status_from_integer, self._status_from_float)
            self._given = (
                code if self._given == self._zero else graph.select(self._is_zero(code), self._given, code)
            )
        self._none_given = self._is_zero(self._given)
        checked = (self._is_finite(value) for sink, value in sinks if sink.checked)
        self._all_finite = functools.reduce(graph.both, checked, graph.true)
        self._answered = graph.both(self._none_given, self._all_finite)
        own = graph.select(self._all_finite, self._zero, graph.whole(NOT_FINITE.value))
        self.status = graph.select(self._none_given, own, self._given)

    def outputs(self) -> list[int]:
        graph, found = self._graph, []
        for sink, value in self._sinks:
            survives = self._none_given if sink.survives >> NOT_FINITE.value & 1 else graph.false
            for code in range(1, 32):
                if sink.survives >> code & 1:
                    survives = graph.either(
                        survives, graph.add("icmp eq", "i1", self._given, graph.whole(code))
                    )
            kept = graph.both(survives, self._is_finite(value))
            if not sink.checked:  # NaN has many patterns of bits, and one of them is stored
                value = graph.select(graph.add("fcmp ord", "i1", value, value), value, graph.number(math.nan))
            if not (sink.checked and sink.survives >> NOT_FINITE.value & 1):
                kept = graph.either(kept, self._answered)
            found.append(graph.select(kept, value, graph.number(sink.otherwise)))
        return found

    def flags(self, parts: Sequence[int]) -> int:
        graph, flags = self._graph, self._zero
        for part in parts:
            bits = self._as_integer(part, _flags_of, self._flags_from_integer, self._flags_from_float)
            flags = bits if flags == self._zero else graph.add("or", "i64", flags, bits)
        return graph.select(self._answered, flags, self._zero)

    def _is_zero(self, code: int) -> int:
        if code == self._zero:
            return self._graph.true
        return self._graph.add("icmp eq", "i1", code, self._zero)

    def _is_finite(self, value: int) -> int:
        graph = self._graph
        return graph.add("fcmp olt", "i1", graph.add("llvm.fabs", "double", value), graph.number(math.inf))

    def _as_integer(
        self,
        value: int,
        from_constant: Callable[[float], int],
        from_integer: Callable[[int], int],
        from_float: Callable[[int], int],
    ) -> int:
        """A step gives floats. Where it made them from integers or constants, those are used."""
        graph = self._graph

        @functools.cache
        def convert(value: int, depth: int) -> int:
            op = graph.ops[value]
            if op.code == CONSTANT:
                return graph.whole(from_constant(float_from(op.detail)))
            if op.code == "select" and depth < _DEEPEST:
                return graph.select(op.args[0], *(convert(arg, depth + 1) for arg in op.args[1:]))
            if op.code in ("sitofp", "uitofp"):
                widen = "sext" if op.code == "sitofp" else "zext"
                return from_integer(graph.add(widen, "i64", op.args[0]))
            return from_float(value)

        return convert(value, 0)

    def _truncate(self, value: int) -> int:
        # Before AVX-512, only 32-bit integers convert from floats in vectors.
        return self._graph.add("sext", "i64", self._graph.add("fptosi", "i32", value))

    def _status_from_integer(self, code: int) -> int:
        graph = self._graph
        known = graph.add("icmp ule", "i1", code, graph.whole(OUT_OF_BOUNDS.value))
        return graph.select(known, code, graph.whole(NOT_FINITE.value))

    def _status_from_float(self, code: int) -> int:
        graph = self._graph
        tests = (("oeq", 0), ("oge", 1), ("olt", OUT_OF_BOUNDS.value + 1))
        zero, high, low = (graph.add(f"fcmp {test}", "i1", code, graph.number(end)) for test, end in tests)
        known = graph.either(zero, graph.both(high, low))
        return self._truncate(graph.select(known, code, graph.number(NOT_FINITE.value)))

    def _flags_from_integer(self, flags: int) -> int:
        return self._graph.add("llvm.smax", "i64", flags, self._zero)

    def _flags_from_float(self, flags: int) -> int:
        graph = self._graph
        none = graph.number(0)
        return self._truncate(graph.select(graph.add("fcmp ogt", "i1", flags, none), flags, none))


def _status_of(code: float) -> int:
    return int(code) if code == 0 or 1 <= code < OUT_OF_BOUNDS.value + 1 else NOT_FINITE.value


def _flags_of(flags: float) -> int:
    return int(flags) if 0 < flags < 2**31 else 0
