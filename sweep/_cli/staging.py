"""What a dry run says of staging: how much of the work runs over which axes, and what cannot be split."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from sweep._engine import work
from sweep._engine.evaluator import Evaluator
from sweep._engine.job import Job
from sweep._model.declare import Step
from sweep._native.staging.graph import REGION, Listing
from sweep._native.staging.steps import compiled_steps
from sweep._wording import counted, percent

_MOST_ROWS = 8


def staging_rows(job: Job) -> list[tuple[str, str]]:
    evaluator = job.problem.evaluator
    if not isinstance(evaluator, Evaluator):
        return []
    steps = {node.step.function: node.step for node in evaluator.plan.nodes}
    parts = {
        "work": _stages(job, evaluator),
        "not staged": [text for s in steps.values() for text in _kept(s)],
    }
    return [
        ("" if place else heading, text)
        for heading, texts in parts.items()
        for place, text in enumerate(_shortened(list(dict.fromkeys(texts))))
    ]


def _shortened(texts: list[str]) -> list[str]:
    if len(texts) <= _MOST_ROWS + 1:
        return texts
    return [*texts[:_MOST_ROWS], f"and {len(texts) - _MOST_ROWS} more"]


def _stages(job: Job, evaluator: Evaluator) -> list[str]:
    """The stage of most points comes first."""
    problem = job.problem
    names, sizes = list(problem.sizes), list(problem.sizes.values())
    spans = {key: sum(1 << names.index(dim) for dim in array.dims) for key, array in problem.arrays.items()}
    spans |= dict.fromkeys(problem.free, 1 << len(names))
    if problem.free:
        names.append("the samples" if problem.uncertain else f"the search of {problem.free[0]}")
        sizes.append(
            job.points // math.prod(sizes) if problem.uncertain else len(getattr(job, "scanned", [0]))
        )

    listing = evaluator.prepare().listing
    inputs = (each for op, each in zip(listing.ops, work.dependence(listing), strict=True) if work.cost(op))
    counts = work.by_span(Counter(inputs), [spans.get(key, 0) for key in evaluator.keys])
    found = []
    for span, count in counts.items():
        axes = [axis for axis in range(len(names)) if span >> axis & 1]
        points = math.prod(sizes[axis] for axis in axes)
        where = "once"
        if axes:
            where = f"over {' × '.join(names[axis] for axis in axes)} ({counted(points, 'point')})"
        share = percent(count / sum(counts.values()))
        found.append(((points, len(axes)), f"{counted(int(count), 'operation')} ({share}) {where}"))
    return [text for _, text in sorted(found, reverse=True)]


def _kept(step: Step) -> Iterator[str]:
    """What in a step runs as one operation."""
    (compiled,) = compiled_steps([step])
    if isinstance(compiled, Listing) and all(op.code != REGION for op in compiled.ops):
        return
    from sweep._native.staging.splitting import obstacles

    for each in obstacles(step):
        effect = f"all of {step.function.__name__}" if each.whole else "that part"
        yield f"{each.what} at line {each.line} of {each.file}: {effect} is one operation"
