"""The outputs in tables: their ranges, every point of a small result, and the worst cases of any."""

from __future__ import annotations

import itertools

import numpy as np

from sweep._present.tables.points import FEW, column_of, every_point, listing, notes_on, place_columns
from sweep._present.tables.table import Column, Table, filled
from sweep._result.interest import by_interest, judged, reported
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, clipped, listed, percent, spaced

_FAILURES_SHOWN = 3


def ranges(result: Result) -> list[Table]:
    rows = [(result.quantity(name), result.extent(name)) for name in reported(result)]
    numbers = [(quantity, extent) for quantity, extent in rows if not quantity.words]
    ends = [_ends(result, quantity) for quantity, _ in numbers]
    columns = filled(
        Column("Output", [quantity.title for quantity, _ in numbers]),
        Column("Lowest", [low for low, _ in ends], numeric=True),
        Column("Highest", [high for _, high in ends], numeric=True),
        Column("Unit", [quantity.unit for quantity, _ in numbers]),
        Column("Past its threshold", [_past(result, quantity) for quantity, _ in numbers]),
        Column("Meaning", [_meaning(quantity) for quantity, _ in numbers], spare=True),
    )
    words = [_words(result, quantity) for quantity, extent in rows if quantity.words and extent.count]
    return [Table("Range of each output", columns), *words[:6]] if numbers else words[:6]


def _ends(result: Result, quantity: Quantity) -> list[str]:
    """The lowest and the highest value. A point without an answer lies beyond the worse of them."""
    name, extent = quantity.name, result.extent(quantity.name)
    ends = quantity.cells([extent.low, extent.high])
    if quantity.worst and result.limit in (None, name) and (failures := result.reader.failures(name)):
        side = 0 if quantity.worst == "low" else 1
        word = listed(map(result.reader.word, failures), "or") if len(failures) < 3 else "no answer"
        ends[side] = f"{word}, then {ends[side]}" if extent.count else word
    return ends


def _past(result: Result, quantity: Quantity) -> str:
    if quantity.threshold is None or not quantity.worst or result.limit:
        return ""
    extent, failed = result.extent(quantity.name), result.reader.failed(quantity.name)
    if not extent.count + failed:
        return ""
    share = percent((extent.past(quantity.worst) + failed) / (extent.count + failed))
    return f"{share} {quantity.side(safe=False)}{' or without an answer' if failed else ''}"


def _meaning(quantity: Quantity) -> str:
    return "" if spaced(quantity.description) == spaced(quantity.name) else clipped(quantity.description, 200)


def _words(result: Result, quantity: Quantity) -> Table:
    found = sorted(result.census(quantity.name).items(), key=lambda item: -item[1])[:FEW]
    parts = [count / result[quantity.name].size for _, count in found]
    columns = [
        Column(quantity.title, [clipped(spaced(word), 80) for word, _ in found]),
        Column("Points", [f"{count:,}" for _, count in found], numeric=True),
        Column("Share", [percent(part) for part in parts], numeric=True, bars=parts),
    ]
    return Table(f"Points by {spaced(quantity.name)}", columns)


def side_by_side(result: Result) -> bool:
    """Whether the points are so few that each gets a column."""
    names = reported(result)
    size = max((result[name].size for name in names), default=0)
    return size <= 4 and size < len(names)


def every_value(result: Result) -> list[Table]:
    """Every point, if they are few. With fewer points than outputs, each point is a column."""
    if not (names := reported(result)):
        return []
    dims = result.dims(by_interest(result, names)[0])
    names = [name for name in names if set(result.dims(name)) <= set(dims)]
    if result.points(dims) > FEW:
        return []
    points = every_point(result, dims)
    if side_by_side(result):
        return [_turned(result, points, names)]
    charted = [name for name in np.atleast_1d(result.plot.get("output", [])).tolist() if name in names]
    return [listing(result, "Every point", points, charted + by_interest(result, names))]


def worst(result: Result, count: int) -> list[Table]:
    """The worst cases. Those without an answer come first: a few of them, one for each reason if it fits."""
    name = judged(result)
    if not name or result[name].size <= FEW:
        return []
    ranked, note = result.worst(name)[:count], ""
    by_turns = itertools.zip_longest(*(each.first for each in result.reader.failures(name).values()))
    first = [point for turn in by_turns for point in turn if point][: _FAILURES_SHOWN if ranked else count]
    if first:
        which = "are past the limit from the start" if name == result.limit else "have no answer"
        note = f"First come {len(first)} of the {result.reader.failed(name):,} that {which}."
    if not (points := (first + ranked)[:count]):
        return []
    names = [
        n for n in by_interest(result, reported(result)) if set(result.dims(n)) == set(result.dims(name))
    ]
    title = f"Worst cases: {result.quantity(name).extreme} {result.subject(name)}"
    return [listing(result, title, points, [name, *names], note)]


def _turned(result: Result, points: list[Point], names: list[str]) -> Table:
    place = place_columns(result, points)
    headings = [", ".join(column.cells[at] for column in place[:3]) or "Value" for at in range(len(points))]
    quantities = [result.quantity(name) for name in names]
    columns = filled(
        Column("Output", [each.title for each in quantities]),
        *(
            Column(
                heading,
                [column_of(result, name, [point], name != names[0]).cells[0] for name in names],
                numeric=True,
            )
            for heading, point in zip(headings, points, strict=True)
        ),
        Column("Unit", ["" if each.words else each.unit for each in quantities]),
        Column("Meaning", [_meaning(each) for each in quantities], spare=True),
    )
    remarks = [
        (heading, ", ".join(notes_on(result, point))) for heading, point in zip(headings, points, strict=True)
    ]
    note = " ".join(f"{f'At {at}: {text}' if place else capital(text)}." for at, text in remarks if text)
    by = listed(column.heading[:1].lower() + column.heading[1:] for column in place[:3])
    return Table(f"Outputs by {by}" if place else "Outputs", columns, note)
