"""The inputs of a sensitivity study, ranked for each output."""

from __future__ import annotations

import numpy as np

from sweep._present.charts.layout import Request, completed, hold, stated
from sweep._present.tables.table import Column, Table
from sweep._result.indices import Indices
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, listed, number, spaced

_MOST_OUTPUTS = 40
_MOST_INPUTS = 100
_PAIRS = 5


def held_point(result: Result) -> tuple[Point, str]:
    """The point of the grid at which indices are listed, and a sentence that says which it is."""
    select = {name: value for name, value in completed(result, Request()).select.items() if name != "output"}
    further, held = hold(result, result.grid, select)
    texts = [axis.texts(np.array([held[axis.dim]]))[0] for axis in further]
    return held, " ".join(stated(result, further, texts))


def rankings(result: Result) -> list[Table]:
    indices, tables = Indices(result), []
    point, where = held_point(result)
    for output in range(min(len(indices.outputs), _MOST_OUTPUTS)):
        verdict, sentence = indices.verdict(output, point)
        if verdict in ("converged", "not_converged"):
            title = f"Inputs ranked by their effect on {spaced(indices.outputs[output])}"
            note = " ".join(filter(None, [where, sentence, _groups(result)]))
            tables.append(Table(title, _columns(indices, output, point), note))
            if "S2" in result and len(indices.inputs) > 1:
                tables.append(_pairs(indices, output, point))
    return tables


def influences(result: Result) -> list[Table]:
    """The tables of a result of `influence`."""
    indices, tables = Indices(result), []
    for output, name in enumerate(indices.outputs[:_MOST_OUTPUTS]):
        if np.isfinite(indices.values("S1", output, {})).any():
            tables.append(
                Table(f"Inputs ranked by their effect on {spaced(name)}", _columns(indices, output, {}))
            )
    return tables


def _groups(result: Result) -> str:
    groups = result.arguments.get("groups", {})
    return " ".join(f"{capital(spaced(name))} is {listed(map(spaced, own))}." for name, own in groups.items())


def _share(value: float) -> str:
    return f"{value:z.3f}" if np.isfinite(value) else number(value)


def _columns(indices: Indices, output: int, point: Point) -> list[Column]:
    order = indices.order(output, point)[:_MOST_INPUTS]
    written = _share if indices.are_shares else lambda value: number(value, 3)

    def of(name: str) -> np.ndarray:
        return indices.values(name, output, point)[order]

    def column(name: str, heading: str, full: float = 0.0) -> Column:
        label = heading if indices.are_shares else indices.of_output(output, heading).label
        bars = np.clip(of(name) / full, 0, 1).tolist() if full else []
        return Column(label, [written(value) for value in of(name)], numeric=True, bars=bars)

    def interval(name: str, spare: bool = False) -> Column:
        ends = zip(of(f"{name}_low"), of(f"{name}_high"), strict=True)
        return Column(
            "95% interval", [f"{written(a)} to {written(b)}" for a, b in ends], numeric=True, spare=spare
        )

    names = Column("Input", [spaced(indices.inputs[i]) for i in order])
    if indices.ranking == "S1":
        columns = [names]
        for name, heading in {"S1": "S1", "pawn": "PAWN"}.items():
            columns.append(column(name, heading, 1 if name == "S1" else 0))
            if of(f"{name}_noise").any():
                columns += [interval(name, name == "pawn"), column(f"{name}_noise", "Noise")]
        return columns
    if indices.ranking == "shapley":
        return [names, column("shapley", "Shapley effect", 1), interval("shapley")]
    if indices.ranking == "ST":
        return [
            names,
            column("ST", "Total, ST", 1),
            interval("ST"),
            column("S1", "Alone, S1"),
            interval("S1", True),
        ]
    size = column("mu_star", "Size, μ*", float(of("mu_star").max()))
    return [names, size, interval("mu_star"), column("mu", "Mean, μ"), column("sigma", "Spread, σ")]


def _pairs(indices: Indices, output: int, point: Point) -> Table:
    rows, columns = np.triu_indices(len(indices.inputs), 1)
    value, low, high = (
        indices.values(f"S2{end}", output, point)[rows, columns] for end in ("", "_low", "_high")
    )
    order = np.argsort(-value, kind="stable")[:_PAIRS]
    pairs = [spaced(f"{indices.inputs[rows[i]]} with {indices.inputs[columns[i]]}") for i in order]
    return Table(
        f"Strongest interactions in {spaced(indices.outputs[output])}",
        [
            Column("Inputs", pairs),
            Column("Together, S2", [_share(value[i]) for i in order], numeric=True),
            Column("95% interval", [f"{_share(low[i])} to {_share(high[i])}" for i in order], numeric=True),
        ],
    )
