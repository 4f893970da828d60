"""The shares of points by status, by caution, and by what ended a limit search."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from sweep._model.declare import MISSING_INPUT, NOT_FINITE, OK, OUT_OF_BOUNDS, Model
from sweep._present.tables.table import Column, Table, filled
from sweep._result.result import Result
from sweep._wording import capital, clipped, percent, spaced

_ENGINE = {code.name: code.description for code in (OK, MISSING_INPUT, NOT_FINITE, OUT_OF_BOUNDS)}


@dataclass(frozen=True)
class Tally:
    points: int
    status: Mapping[str, int]
    flags: Mapping[str, int]

    @property
    def failed(self) -> dict[str, int]:
        return {name: count for name, count in self.status.items() if name != OK.name}


def tally(result: Result) -> Tally:
    """The run's own counts, or fresh ones if the user has since cut a part out of the result."""
    recorded = result.tally
    pointwise = result.kind != "reduction" and "status" in result
    if pointwise and result["status"].size != recorded.get("points"):
        return Tally(result["status"].size, result.census("status"), result.census("flags"))
    return Tally(recorded.get("points", 0), recorded.get("status", {}), recorded.get("flags", {}))


def shares(result: Result, model: Model | None = None, *, status: bool = True) -> list[Table]:
    """`model` explains the codes of a result that does not itself."""
    counts = tally(result)
    meanings = _ENGINE | {
        code.name: code.description for code in ((*model.statuses, *model.flags) if model else ())
    }
    wanted = [
        ("Points by status", "status", counts.status if status else {}, counts.points, ""),
        ("Points by caution", "flags", counts.flags, counts.points, "A point can carry several cautions."),
    ]
    if result.limit and "cause" in result and result.kind == "limit":
        causes = {name: count for name, count in result.census("cause").items() if name != OK.name}
        wanted.insert(1, ("Limits set by the end of the answers", "cause", causes, result["cause"].size, ""))
    return [
        _table(
            title,
            name,
            found,
            total,
            note * (len(found) > 1),
            meanings | {code.name: code.description for code in result.codes(name)},
        )
        for title, name, found, total, note in wanted
        if found
    ]


def _table(
    title: str, name: str, found: Mapping[str, int], total: int, note: str, meanings: Mapping[str, str]
) -> Table:
    names = sorted(found, key=lambda each: (each != OK.name, -found[each]))
    parts = [found[each] / total for each in names]
    columns = filled(
        Column("Caution" if name == "flags" else capital(name), [spaced(each) for each in names]),
        Column("Points", [f"{found[each]:,}" for each in names], numeric=True),
        Column("Share", [percent(part) for part in parts], numeric=True, bars=parts),
        Column("Meaning", [clipped(meanings.get(each, ""), 300) for each in names], spare=True),
    )
    return Table(title, columns, note)
