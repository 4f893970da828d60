"""The three plans of a limit search, which between them compute no value twice that need not be."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import NamedTuple

from sweep._engine.plan import Plan, Sink, make_node, needed
from sweep._model.declare import Step
from sweep._values.condition_steps import MARGIN, answered

ANSWERED = "margin, or NaN without an answer"


class Plans(NamedTuple):
    once: Plan  # what the margin needs that does not depend on the searched input
    each: Plan  # from that, `ANSWERED` at one value of the searched input
    last: Plan  # from that too, the outputs at the limit


@functools.lru_cache(maxsize=64)  # the same plans again find their programs ready
def split(margin: Plan, outputs: Plan, searched: str, varying: tuple[str, ...]) -> Plans:
    """`margin` and `outputs` are plans of one model's steps. `varying` are the leaves that are not fixed."""
    end = make_node(Step(answered, ANSWERED, {"margin": MARGIN, "status": margin.status or 0.0}), "")
    whole = Plan(needed([*margin.nodes, end], [ANSWERED]), (Sink(ANSWERED),), None, None)
    spans = whole.spans({**dict.fromkeys(varying, 1), searched: 2})
    each = replace(whole, nodes=tuple(node for node in whole.nodes if spans[node.results[0]] != 1))
    border = [name for name in each.leaves if spans[name] == 1]
    once = Plan(needed(whole.nodes, border), tuple(map(Sink, border)), None, None)

    shared = set(once.nodes) & set(outputs.nodes)
    ready = {name for name in border if any(name in node.results for node in shared)}
    return Plans(once, each, replace(outputs, nodes=needed(outputs.nodes, outputs.ends, ready)))
