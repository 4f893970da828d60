"""A sample's probability and quantiles at each point of a small grid."""

from __future__ import annotations

import numpy as np

from sweep._present.tables.points import FEW, MOST_COLUMNS, every_point, place_columns
from sweep._present.tables.table import Column, Table
from sweep._result.interest import by_interest
from sweep._result.intervals import ESTIMATES
from sweep._result.output_values import at_points, words_in
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, percent, spaced


def estimates(result: Result) -> list[Table]:
    def is_small(name: str) -> bool:
        return 0 < result.points(result.grid_of(name)) <= FEW

    def points(name: str) -> list[Point]:
        return every_point(result, result.grid_of(name))

    if "answers" not in result or "failures" not in result:
        return []
    tables = []
    if "probability" in result and result.grid_of("probability") and is_small("probability"):
        tables.append(_probabilities(result, points("probability")))
    ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile" and is_small(name)]
    if not ranked or "quantile" not in result.sizes:
        return tables
    if single := [name for name in ranked if not result.grid_of(name)]:
        outputs = Column("Output", [capital(spaced(result.statistic(name)[0])) for name in single])
        note = " ".join(result.reader.remarks(by_interest(result, single)[0]))
        tables.append(Table("Quantiles", [outputs, *_quantile_columns(result, single, [{}])], note))
    others = [name for name in by_interest(result, ranked) if name not in single]
    return tables + [_quantiles(result, name, points(name)) for name in others[:2]]


def _probabilities(result: Result, points: list[Point]) -> Table:
    middle, low, high = (at_points(result, name, points) for name in ESTIMATES)
    words = words_in(result, "probability", middle, 3)
    cells = [f"{words[at]}%" if at in words else percent(share) for at, share in enumerate(middle.values)]
    intervals = [f"{percent(a)} to {percent(b)}" for a, b in zip(low.values, high.values, strict=True)]
    columns = [
        *place_columns(result, points),
        Column("Probability", cells, numeric=True, bars=middle.values.tolist()),
        Column("95% interval", intervals),
    ]
    if any(failures := [int(result.at("failures", point)) for point in points]):
        columns.append(Column("Without an answer", [f"{count:,}" for count in failures], numeric=True))
    note = " ".join(result.reader.remarks("probability")) if any(middle.low < middle.high) else ""
    return Table(f"Probability that {result.condition_in_words}", columns, note)


def _quantiles(result: Result, name: str, points: list[Point]) -> Table:
    output = result.statistic(name)[0]
    columns = [*place_columns(result, points), *_quantile_columns(result, [name], points)]
    counts = [int(result.at(f"{output}_count", point)) for point in points if f"{output}_count" in result]
    if any(count < result.arguments.get("n", 0) for count in counts):
        columns.append(Column("Samples with a value", [f"{count:,}" for count in counts], numeric=True))
    return Table(f"Quantiles of {spaced(output)}", columns, " ".join(result.reader.remarks(name)))


def _quantile_columns(result: Result, names: list[str], points: list[Point]) -> list[Column]:
    """A column for each quantile, with a row for each of `names` at each of `points`."""
    levels, rows = range(min(result.sizes["quantile"], MOST_COLUMNS)), []
    for name in names:
        quantity = result.quantity(name)
        reading = at_points(result, name, [point | {"quantile": at} for point in points for at in levels])
        cells = [quantity.with_unit(cell) for cell in quantity.cells(reading.values.tolist())]
        for at, word in words_in(result, name, reading).items():
            cells[at] = word if np.isnan(reading.values[at]) else quantity.with_unit(word)
        rows += [cells[at : at + len(levels)] for at in range(0, len(cells), len(levels))]
    shares = [percent(float(result.at("quantile", {"quantile": at}))) for at in levels]
    return [Column(share, cells, numeric=True) for share, *cells in zip(shares, *rows, strict=True)]
