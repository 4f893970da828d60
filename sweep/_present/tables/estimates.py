"""A sample's probability and quantiles at each point of a small grid."""

from __future__ import annotations

from sweep._present.tables.points import FEW, MOST_COLUMNS, every_point, place_columns
from sweep._present.tables.table import Column, Table, filled
from sweep._result.interest import by_interest
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, percent, spaced


def estimates(result: Result) -> list[Table]:
    dims = result.grid
    if "answers" not in result or not 0 < result.points(dims) <= FEW:
        return []
    points = every_point(result, dims)
    tables = [_probabilities(result, points)] if "probability" in result and dims else []
    ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile"]
    if not ranked or "quantile" not in result.sizes:
        return tables
    if not dims:
        outputs = Column("Output", [capital(spaced(result.statistic(name)[0])) for name in ranked])
        return [*tables, Table("Quantiles", [outputs, *_quantile_columns(result, ranked, points)])]
    return tables + [_quantiles(result, name, points) for name in by_interest(result, ranked)[:2]]


def _probabilities(result: Result, points: list[Point]) -> Table:
    middle, low, high, failures, undecided = (
        [result.at(name, point).item() for point in points]
        for name in ("probability", "probability_low", "probability_high", "failures", "undecided")
    )
    cells = [f"≥ {percent(p)}" if short else percent(p) for p, short in zip(middle, undecided, strict=True)]
    columns = filled(
        *place_columns(result, points),
        Column("Probability", cells, numeric=True, bars=middle),
        Column("95% interval", [f"{percent(a)} to {percent(b)}" for a, b in zip(low, high, strict=True)]),
    )
    if any(failures):
        columns.append(Column("Without an answer", [f"{count:,}" for count in failures], numeric=True))
    return Table(f"Probability that {result.condition}", columns)


def _quantiles(result: Result, name: str, points: list[Point]) -> Table:
    output = result.statistic(name)[0]
    columns = [*place_columns(result, points), *_quantile_columns(result, [name], points)]
    counts = [int(result.at(f"{output}_count", point)) for point in points if f"{output}_count" in result]
    if any(count < result.arguments.get("n", 0) for count in counts):
        columns.append(Column("Samples with a value", [f"{count:,}" for count in counts], numeric=True))
    return Table(f"Quantiles of {spaced(output)}", columns)


def _quantile_columns(result: Result, names: list[str], points: list[Point]) -> list[Column]:
    """A column for each quantile, with a row for each of `names` at each of `points`."""
    levels, rows = range(min(result.sizes["quantile"], MOST_COLUMNS)), []
    for name in names:
        quantity = result.quantity(name)
        stored = [result.at(name, point | {"quantile": at}) for point in points for at in levels]
        cells = [quantity.with_unit(cell) for cell in quantity.cells(stored)]
        rows += [cells[at : at + len(levels)] for at in range(0, len(cells), len(levels))]
    shares = [percent(float(result.at("quantile", {"quantile": at}))) for at in levels]
    return [Column(share, cells, numeric=True) for share, *cells in zip(shares, *rows, strict=True)]
