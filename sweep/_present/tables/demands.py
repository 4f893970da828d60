"""How the best design, or the nearest miss, stands to each condition."""

from __future__ import annotations

from sweep._analyses.pareto.account import Account, Demand
from sweep._present.tables import points
from sweep._present.tables.table import Column, Table, filled
from sweep._result.clauses import clause
from sweep._result.output_values import at_points
from sweep._result.quantity import Quantity
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, counted, listed, spaced


def design(result: Result, point: Point, objective: str) -> str:
    """A design by its inputs, other than the `objective`."""
    return points.located(Result(result.data.drop_vars(objective)), point)


def _quoted(result: Result, demand: Demand) -> str:
    return f"“{clause(demand.text, result)}”"


def _binding(result: Result, account: Account, point: Point) -> list[Demand]:
    """The conditions without which the first objective would be better."""
    name, way = next(iter(result.objectives.items()))
    sign, best = 1 if way == "minimize" else -1, _worst_value(result, name, point)
    return [
        each for each in account.demands if each.without is not None and sign * each.without < sign * best
    ]


def _worst_value(result: Result, name: str, point: Point) -> float:
    reading = at_points(result, name, [point])
    return float((reading.high if result.objectives[name] == "minimize" else reading.low)[0])


def what_bounds(result: Result, account: Account, point: Point) -> list[str]:
    """Why the first objective is no better."""
    name = next(iter(result.objectives))
    quantity = result.quantity(name)
    if account.rival is not None:
        failing = [
            _quoted(result, each) + _by(result, each, each.rival_margin)
            for each in account.demands
            if each.stops_rival
        ]
        return [
            f"It is bounded by the conditions: the nearest design with a better {spaced(name)}, "
            f"{quantity.text(account.rival)}, fails {listed(failing)}."
        ]
    if account.best_tried != _worst_value(result, name, point):
        return [f"Every design with a better {spaced(name)} has no answer."]
    ends = (
        f": it lies at an end of the range of {listed(map(spaced, account.edges))}" if account.edges else ""
    )
    return [f"It is bounded only by the values swept{ends}."]


def why_none(result: Result, account: Account, miss: Result | None) -> list[str]:
    """Why no design is feasible, and the nearest miss."""
    tried = f"None of the {counted(account.points, 'design')} is feasible"
    if not account.answered:
        reasons = listed(result.reader.statuses, "or")
        return [f"{tried}: none has an answer throughout ({reasons})." if reasons else f"{tried}."]
    if never := [_quoted(result, each) for each in account.demands if not each.met]:
        found = [f"{tried}: none that has an answer meets the condition {listed(never, 'or')}."]
    elif miss:
        found = [f"{tried}: each condition is met by some, but no design meets them all."]
    else:
        return [f"{tried}: those that meet the conditions have no value for an objective."]
    if miss:
        point = dict.fromkeys(miss.sizes, 0)
        failing = [
            _quoted(result, each) + _by(result, each, each.margin)
            for each in account.demands
            if not each.holds
        ]
        inputs = points.located(miss, point) or "the inputs given"
        found.append(f"The nearest miss has {inputs}. It fails {listed(failing)}.")
    return found


def _by(result: Result, demand: Demand, margin: float | None) -> str:
    size = _margin(result, demand, margin)
    return f" by {size}" if size and margin else ""


def _margin(result: Result, demand: Demand, margin: float | None) -> str:
    """The size of a margin. A condition on a word, a status or a flag has none."""
    worded = any(
        name in result and (result.codes(name) or result.quantity(name).kind == "word")
        for name in demand.names
    )
    if margin is None or worded or not demand.units:
        return ""
    quantity = Quantity("", "", units=demand.units, shown_in=result.usual_unit(demand.units))
    if any(name in result.made_by.shares for name in demand.names):
        quantity = Quantity("", "", kind="share")
    return quantity.text(abs(margin), 3)


def table(result: Result, account: Account | None, point: Point) -> list[Table]:
    """`point` is the best design, or the nearest miss, of `result`."""
    if not account or not account.demands or not account.answered:
        return []
    rows, name = account.demands, next(iter(result.objectives))
    columns = [Column("Condition", [capital(clause(each.text, result)) for each in rows])]
    if account.designs or account.miss:
        verdicts = []
        for each in rows:
            margin = _margin(result, each, each.margin)
            if each.holds:
                verdicts.append(f"met, with {margin} to spare" if margin else "met")
            else:
                verdicts.append(f"fails{_by(result, each, each.margin)}")
        shades = ["safe" if each.holds else "unsafe" for each in rows]
        columns.append(Column("Best design" if account.designs else "Nearest miss", verdicts, shades=shades))
    columns.append(Column("Designs that meet it", [f"{each.met:,}" for each in rows], numeric=True))
    if name in result:
        binding = _binding(result, account, point) if account.designs else rows
        quantity = result.quantity(name)
        without = [
            quantity.text(each.without) if each in binding and each.without is not None else ""
            for each in rows
        ]
        columns += filled(Column(f"Best {spaced(name)} without it", without, numeric=True))
    return [
        Table(
            "The conditions",
            columns,
            f"{account.answered:,} of the {account.points:,} designs have an answer.",
        )
    ]
