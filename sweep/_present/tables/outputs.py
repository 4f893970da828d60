"""The outputs in tables: their ranges, every point of a small result, and the worst cases of any."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from sweep._present.charts.layout import by_interest
from sweep._present.tables.table import Column, Table, filled
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import Point, first_places
from sweep._wording import capital, clipped, digits_apart, listed, percent, spaced

FEW = 30  # points that are listed one by one
_MOST_OUTPUTS = 200
_MOST_COLUMNS = 11
_PAST_SHOWN = 3


def reported(result: Result) -> list[str]:
    """The outputs that are worth a row. How many values lie behind a statistic is told elsewhere."""
    names = [name for name in result.outputs if result[name].size]
    if result.made_by == "sample":
        names = [name for name in names if result.statistic(name)[1] != "count"]
        names = [name for name in names if result.statistic(name)[0] not in set(names) - {name}]
    return names[:_MOST_OUTPUTS]


def ranges(result: Result) -> list[Table]:
    rows = [(result.quantity(name), result.extent(name)) for name in reported(result)]
    numbers = [(quantity, extent) for quantity, extent in rows if not quantity.words]
    if not rows or _side_by_side(result, [quantity.name for quantity, _ in rows]):
        return []
    ends = [quantity.cells([extent.low, extent.high]) for quantity, extent in numbers]
    past = [
        f"{percent(extent.past(quantity.worst) / extent.count)} {quantity.side(safe=False)}"
        if quantity.threshold is not None and quantity.worst and extent.count and result.made_by != "limit"
        else ""
        for quantity, extent in numbers
    ]
    columns = filled(
        Column("Output", [quantity.title for quantity, _ in numbers]),
        Column("Lowest", [low for low, _ in ends], numeric=True),
        Column("Highest", [high for _, high in ends], numeric=True),
        Column("Unit", [quantity.unit for quantity, _ in numbers]),
        Column("Past its threshold", past),
        Column("Meaning", [_meaning(quantity) for quantity, _ in numbers], spare=True),
    )
    words = [_words(result, quantity) for quantity, extent in rows if quantity.words and extent.count]
    return [Table("Range of each output", columns)] * bool(numbers) + words[:6]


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


def points_of(result: Result, dims: Sequence[str]) -> int:
    return math.prod(result.sizes[dim] for dim in dims)


def every_point(result: Result, dims: Sequence[str]) -> list[Point]:
    places = itertools.product(*(range(result.sizes[dim]) for dim in dims))
    return [dict(zip(dims, place, strict=True)) for place in places]


def _side_by_side(result: Result, names: list[str]) -> bool:
    """Whether the points are so few that each gets a column."""
    size = max(result[name].size for name in names)
    return result.kind not in ("sample", "pareto") and size <= 4 and size < len(names)


def values(result: Result) -> list[Table]:
    """Every point, if they are few. With fewer points than outputs, each point is a column."""
    names = reported(result)
    if result.kind == "sample":
        return _estimates(result)
    if not names:
        return []
    dims = result.dims(by_interest(result, names)[0])
    names = [name for name in names if set(result.dims(name)) <= set(dims)]
    if result.kind == "pareto":
        size = points_of(result, dims)
        places = np.unique(np.linspace(0, size - 1, min(size, FEW)).round().astype(int)).tolist()
        note = f"{len(places)} of the {size:,} designs, evenly spread along the front." * (size > FEW)
        first = [name for name in result.objectives if name in names]
        points = [dict.fromkeys(dims, place) for place in places]
        return [_listing(result, "Designs", points, list(dict.fromkeys([*first, *names])), note)]
    if points_of(result, dims) > FEW:
        return []
    points = every_point(result, dims)
    if _side_by_side(result, names):
        return [_turned(result, points, names)]
    charted = [name for name in np.atleast_1d(result.plot.get("output", [])).tolist() if name in names]
    return [
        _listing(result, "Every point", points, list(dict.fromkeys(charted + by_interest(result, names))))
    ]


def _estimates(result: Result) -> list[Table]:
    """A sample's probability and quantiles at each point of a small grid."""
    dims = result.grid
    if "answers" not in result or not 0 < points_of(result, dims) <= FEW:
        return []
    points, tables = every_point(result, dims), []
    place = place_columns(result, points)
    if "probability" in result and dims:
        middle, low, high = (
            [float(result.at(f"probability{end}", point)) for point in points]
            for end in ("", "_low", "_high")
        )
        failures = [int(result.at("failures", point)) for point in points]
        signs = ["≥ " * bool(result.at("undecided", point)) for point in points]
        columns = filled(
            *place,
            Column(
                "Probability",
                [a + percent(b) for a, b in zip(signs, middle, strict=True)],
                numeric=True,
                bars=middle,
            ),
            Column("95% interval", [f"{percent(a)} to {percent(b)}" for a, b in zip(low, high, strict=True)]),
            Column("Without an answer", [f"{count:,}" * any(failures) for count in failures], numeric=True),
        )
        tables.append(Table(f"Probability that {result.condition}", columns))
    ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile"]
    if not ranked or "quantile" not in result.sizes:
        return tables
    levels = range(min(result.sizes["quantile"], _MOST_COLUMNS))

    def quantiles(rows: list[tuple[str, Point]]) -> list[Column]:
        texts = []
        for name in dict.fromkeys(name for name, _ in rows):
            quantity = result.quantity(name)
            stored = [
                result.at(n, point | {"quantile": at}) for n, point in rows if n == name for at in levels
            ]
            cells = [quantity.with_unit(cell) for cell in quantity.cells(stored)]
            texts += [cells[at : at + len(levels)] for at in range(0, len(cells), len(levels))]
        shares = [percent(float(result.at("quantile", {"quantile": at}))) for at in levels]
        return [Column(share, cells, numeric=True) for share, *cells in zip(shares, *texts, strict=True)]

    if not dims:
        outputs = Column("Output", [capital(spaced(result.statistic(name)[0])) for name in ranked])
        return [*tables, Table("Quantiles", [outputs, *quantiles([(name, {}) for name in ranked])])]
    for name in by_interest(result, ranked)[:2]:
        title = f"Quantiles of {spaced(result.statistic(name)[0])}"
        count = f"{result.statistic(name)[0]}_count"
        counts = [int(result.at(count, point)) for point in points] if count in result else []
        short = [Column("Samples with a value", [f"{each:,}" for each in counts], numeric=True)]
        short *= any(each < result.arguments.get("n", 0) for each in counts)
        tables.append(Table(title, [*place, *quantiles([(name, point) for point in points]), *short]))
    return tables


def by_concern(result: Result) -> list[str]:
    """The outputs that have a worse end. Those that pass their threshold lead, but for a limit."""

    def rank(name: str) -> tuple[bool, ...]:
        passed = result.extent(name).past(result.quantity(name).worst) > 0
        return name != result.limit, not passed, name != result.plot.get("output")

    return sorted((n for n in by_interest(result, reported(result)) if result.quantity(n).worst), key=rank)


def judged(result: Result) -> str | None:
    """The output by which cases are ranked, if there is one."""
    return next(
        (name for name in by_concern(result) if result.extent(name).count or name == result.limit), None
    )


def worst(result: Result, count: int) -> list[Table]:
    name = judged(result)
    if not name or result[name].size <= FEW or result.kind == "pareto":
        return []
    quantity, points, notes = result.quantity(name), result.worst(name)[:count], []
    if name == result.limit and (past := result.census("outcome").get("past_at_start")):
        code = next(code.value for code in result.codes("outcome") if code.name == "past_at_start")
        first = first_places(result["outcome"], code, _PAST_SHOWN if points else count)
        points = (first + points)[:count]
        notes.append(f"First come {len(first)} of the {past:,} that are past the limit from the start.")
    elif name != result.limit and (missing := result[name].size - result.extent(name).count):
        notes.append(f"Not ranked: the {missing:,} without a value, which may be worse still.")
    if not points:
        return []
    names = [
        n for n in by_interest(result, reported(result)) if set(result.dims(n)) == set(result.dims(name))
    ]
    title = f"Worst cases: {quantity.extreme} {result.subject(name)}"
    return [_listing(result, title, points, list(dict.fromkeys([name, *names])), " ".join(notes))]


def _column(result: Result, name: str, points: Sequence[Point], spare: bool = False) -> Column:
    quantity, stored = result.quantity(name), [result.at(name, point) for point in points]
    worded = quantity.kind == "word" or bool(quantity.words)
    digits = 4
    if not worded and name in result.outputs:  # what is round-off beside the output's range reads as 0
        ends = np.abs([result.extent(name).low, result.extent(name).high])
        noise = max(quantity.noise, 1e-12 * ends[np.isfinite(ends)].max(initial=0))
        stored = [0.0 if abs(value) < noise else value for value in stored]
    if not worded and name in result.sizes:  # neighbours on a fine axis must not read alike
        digits = digits_apart(quantity.shown(np.array(stored)).tolist())
    cells = [clipped(cell, 80) for cell in quantity.cells(stored, digits)]
    return Column(quantity.title if worded else quantity.label, cells, numeric=not worded, spare=spare)


def telling(result: Result, dims: list[str]) -> list[str]:
    """The coordinates that tell points apart. The number of a case is of no use beside its label."""
    names = result.coordinates(dims)
    labelled = {result.dims(name)[0] for name in names if result.is_label(name)}
    return [name for name in names if name != "case" or name not in labelled]


def unnamed(result: Result, dims: list[str]) -> list[str]:
    """The dimensions along which a point is known by its position, such as a step."""
    named = {
        result.dims(name)[0] for name in result.coordinates(dims) if name in dims or result.is_label(name)
    }
    return [dim for dim in dims if dim not in named and dim not in ("sample", "design")]


def place_columns(result: Result, points: Sequence[Point]) -> list[Column]:
    dims = list(points[0])
    names = telling(result, dims)[:_MOST_COLUMNS]
    plain = [
        Column(capital(spaced(dim)), [str(point[dim]) for point in points], numeric=True)
        for dim in unnamed(result, dims)
    ]
    needed = len(names) if result.kind == "pareto" else max(len(dims) - len(plain), 3)
    return plain + [_column(result, name, points, at >= needed) for at, name in enumerate(names)]


def _remarks(result: Result, point: Point) -> list[str]:
    """Why a point has no answer, or the cautions on it."""

    def own(name: str) -> int:
        there = name in result and name not in result.outputs and set(result.dims(name)) <= set(point)
        return int(result.at(name, point)) if there else 0

    status, flags, cause = own("status"), own("flags"), own("cause")
    words = [f"answers end here: {code.name}" for code in result.codes("cause") if code.value == cause != 0]
    failed = [code.name for code in result.codes("status") if code.value == status != 0]
    if result.made_by == "reduction" and failed:
        failed = [f"{own('failures'):,} without an answer ({failed[0]})"]
    words += failed + [code.name for code in result.codes("flags") if code.value & flags]
    return [spaced(word) for word in words]


def _listing(result: Result, title: str, points: list[Point], names: list[str], note: str = "") -> Table:
    place = place_columns(result, points)
    names = [names[0], *result.places(names[0]).values(), *names[1:]]
    room = max(3, _MOST_COLUMNS - len(place))
    outputs = [_column(result, name, points, at > 0) for at, name in enumerate(names[:room])]
    if len(names) > room:
        note = f"{note} {len(names) - room} more outputs are in the result.".strip()
    remarks = [_remarks(result, point) for point in points]
    sound = [words for words, cell in zip(remarks, outputs[0].cells, strict=True) if cell != "–"]
    shared = [word for word in sound[0] if all(word in words for words in sound)] if len(sound) > 1 else []
    if shared:
        rows = "Every row" + " with a value" * (len(sound) < len(points))
        note = f"{note} {rows} has: {', '.join(shared)}.".strip()
    own = [", ".join(word for word in words if word not in shared) for words in remarks]
    return Table(title, [*place, *outputs, *filled(Column("Remarks", own))], note)


def _turned(result: Result, points: list[Point], names: list[str]) -> Table:
    place = place_columns(result, points)
    headings = [", ".join(column.cells[at] for column in place[:3]) or "Value" for at in range(len(points))]
    quantities = [result.quantity(name) for name in names]
    columns = filled(
        Column("Output", [each.title for each in quantities]),
        *(
            Column(heading, [each.cell(result.at(each.name, point)) for each in quantities], numeric=True)
            for heading, point in zip(headings, points, strict=True)
        ),
        Column("Unit", [each.unit * (not each.words) for each in quantities]),
        Column("Meaning", [_meaning(each) for each in quantities], spare=True),
    )
    remarks = [
        (heading, ", ".join(_remarks(result, point))) for heading, point in zip(headings, points, strict=True)
    ]
    note = " ".join(f"{f'At {at}: {text}' if place else capital(text)}." for at, text in remarks if text)
    by = listed(column.heading[:1].lower() + column.heading[1:] for column in place[:3])
    return Table(f"Outputs by {by}" if place else "Outputs", columns, note)
