"""What a result is, and what it says, in a few sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sweep._present.tables.counts import tally
from sweep._present.tables.outputs import by_concern, judged, points_of, telling, unnamed
from sweep._present.tables.ranking import held_point
from sweep._result.indices import Indices
from sweep._result.result import Result
from sweep._result.scanning import Point, pieces
from sweep._wording import capital, clipped, counted, listed, percent, plain, sentence, spaced

_DESIGNS = {"sobol": "scrambled Sobol", "lhs": "Latin hypercube", "random": "random"}
_NAMED = 6  # inputs that locate a case


def scope(result: Result) -> str:
    """What was run."""
    arguments = result.arguments
    dims = result.grid
    axes = listed(f"{spaced(dim)} ({result.sizes[dim]:,})" for dim in dims)
    grid = counted(points_of(result, dims), "point") + f" over {axes}" * bool(dims)
    if len(dims) == 1:
        grid = f"{counted(result.sizes[dims[0]], 'value')} of {spaced(dims[0])}"
    each = f", at each of {grid}" * bool(dims)
    if result.kind == "reduction":
        over = listed(map(spaced, np.atleast_1d(arguments.get("over", [])).tolist()))
        return f"{counted(tally(result).points, 'point')}, reduced over {over} to {grid}."
    if result.limit and result.between:
        start, stop = map(result.quantity(result.limit).text, result.between)
        search = f"A search of {spaced(arguments.get('vary'))} from {start} to {stop}"
        return f"{search} until {result.condition}{each}."
    if result.kind == "sample":
        design = _DESIGNS.get(arguments.get("method", ""), "")
        return f"{counted(result.sizes.get('sample', arguments.get('n', 0)), f'{design} sample')}{each}."
    if result.kind == "sensitivity":
        indices = Indices(result)
        method = "Sobol indices" if indices.sobol else "Morris screening"
        return f"{method} of {counted(len(indices.inputs), 'uncertain input')}{each}."
    if result.kind == "pareto":
        goals = listed(
            f"{'least' if way == 'minimize' else 'greatest'} {spaced(name)}"
            for name, way in result.objectives.items()
        )
        where = f", where {result.condition}" if arguments.get("where") else ""
        among = int(result.data.attrs.get("candidates", 0))
        designs = counted(result.sizes.get("design", 0), "design")
        return f"The Pareto front for {goals}{where}: {designs} of {counted(among, 'candidate')}."
    return f"{grid}."


def findings(result: Result) -> list[str]:
    """The main findings. This reads the leading outputs from end to end."""
    if not all(result.sizes.values()) or result.kind == "pareto":
        return []
    if result.kind == "sensitivity":
        return [*_weightiest(result), *_remarks(result)]
    if result.kind == "sample":
        return _remarks(result)
    return [*(_limits(result) if result.limit else _thresholds(result)), *_incomplete(result)]


def gaps(result: Result) -> list[str]:
    """A sentence on the points without an answer, unless `findings` already has one."""
    counts = tally(result)
    if not counts.failed or result.kind not in ("grid", "reduction"):
        return []
    total, reasons = sum(counts.failed.values()), listed(map(spaced, counts.failed), "or")
    return [
        f"{total:,} of {counts.points:,} points ({percent(total / counts.points)}) have no answer: {reasons}."
    ]


def _remarks(result: Result) -> list[str]:
    from sweep._result.diagnostics import remarks

    try:
        return [plain(each) for each in remarks(result.data)]
    except (KeyError, IndexError):  # the user has dropped a variable or an axis that they draw on
        return []


def located(result: Result, point: Point) -> str:
    """A point by its coordinates: "draft 12 m and speed 8 kn"."""
    names = telling(result, list(point))
    labelled = [result.dims(name) for name in names if result.is_label(name)]
    names = [name for name in names if result.is_label(name) or result.dims(name) not in labelled]
    words = [
        f"{spaced(name)} {clipped(result.quantity(name).text(result.at(name, point), 5), 60)}"
        for name in names[:_NAMED]
    ]
    return listed([*(f"{spaced(dim)} {point[dim]}" for dim in unnamed(result, list(point))), *words])


def _thresholds(result: Result) -> Iterator[str]:
    """Every threshold that is passed, and then in one sentence those that are not."""
    kept = []
    for name in by_concern(result):
        quantity, extent = result.quantity(name), result.extent(name)
        if quantity.threshold is None or not extent.count:
            continue
        if not (past := extent.past(quantity.worst)):
            kept.append(f"the {result.subject(name)} is {quantity.side(safe=True)}")
            continue
        among = counted(extent.count, "point") + " with a value" * (extent.count < result[name].size)
        where = f" at {past:,} of {among} ({percent(past / extent.count)})" * (result[name].size > 1)
        yield f"The {result.subject(name)} is {quantity.side(safe=False)}{where}."
    if kept:
        yield f"Wherever there is an answer, {listed(kept[:_NAMED])}."
    if (lead := judged(result)) and result.extent(lead).count > 1:
        yield _extreme(result, lead, f"The {result.quantity(lead).extreme} {result.subject(lead)}")


def _extreme(result: Result, name: str, what: str) -> str:
    point = result.worst(name)[0]
    value, where = result.quantity(name).text(result.at(name, point)), located(result, point)
    return f"{what} is {value}{f', at {where}' * bool(where)}."


def _limits(result: Result) -> Iterator[str]:
    assert result.limit
    quantity, extent = result.quantity(result.limit), result.extent(result.limit)
    size, outcomes = result[result.limit].size, result.census("outcome")
    what = result.subject(result.limit)
    if extent.low < extent.high:
        yield f"The {what} runs from {quantity.text(extent.low)} to {quantity.text(extent.high)}."
        if quantity.worst:
            yield _extreme(result, result.limit, f"The {quantity.extreme}")
    elif extent.count:
        yield f"The {what} is {quantity.text(extent.low)}{' wherever there is one' * (size > 1)}."
    start, stop = map(quantity.text, result.between) if result.between else ("the start", "the end")
    for outcome, text in {
        "past_at_start": f"the limit is already passed at {start}",
        "never_reached": f"the limit is not reached by {stop}",
        "no_answer": "the answers end before the condition is met, and the limit is where they end",
    }.items():
        if count := outcomes.get(outcome):
            yield sentence(f"At {count:,} of {size:,} points ({percent(count / size)}) " * (size > 1) + text)


def _incomplete(result: Result) -> Iterator[str]:
    if result.kind == "reduction" and "failures" in result:
        short = sum(np.count_nonzero(piece) for piece in pieces(result["failures"]))
        if short:
            among = f" at {short:,} of {result['failures'].size:,} points" * (result["failures"].size > 1)
            yield f"The statistics{among} leave out cases without an answer, which may be worse still."


def _weightiest(result: Result) -> Iterator[str]:
    indices = Indices(result)
    point, where = held_point(result)
    for output, name in enumerate(indices.outputs[:_NAMED]):
        sizes = indices.values(indices.ranking, output, point)
        order = [i for i in indices.order(output, point)[:3] if sizes[i] > 0.05 * sizes.max()]
        if order:
            unit = indices.of_output(output)
            texts = [
                f"ST {sizes[i]:.2f}" if indices.sobol else f"μ* {unit.with_unit(unit.written(sizes[i], 3))}"
                for i in order
            ]
            first, *rest = (
                f"{spaced(indices.inputs[i])} ({text})" for i, text in zip(order, texts, strict=True)
            )
            lead = f"{where.removesuffix('.')}, the" if where else "The"
            yield capital(
                f"{lead} {spaced(name)} depends most on {first}{f', then on {listed(rest)}' * bool(rest)}."
            )
