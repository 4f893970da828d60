"""The shares of points by status, by caution, and by what ended a limit search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sweep._engine.interpreter.notes import Notes, at_inputs
from sweep._model.declare import MISSING_INPUT, NOT_FINITE, OK, OUT_OF_BOUNDS, Model
from sweep._present.tables.table import Column, Table, filled
from sweep._result.result import Result
from sweep._wording import capital, clipped, listed, percent, plain, sentence, spaced

_ENGINE = (OK, MISSING_INPUT, NOT_FINITE, OUT_OF_BOUNDS)


@dataclass(frozen=True)
class Tally:
    points: int
    status: Mapping[str, int]
    flags: Mapping[str, int]

    @property
    def failed(self) -> dict[str, int]:
        return {name: count for name, count in self.status.items() if name != OK.name}

    @property
    def everywhere(self) -> list[str]:
        """The flags that every point with an answer carries."""
        return [name for name, count in self.flags.items() if count == self.status.get(OK.name)]


def tally(result: Result) -> Tally:
    """The run's own counts, or fresh ones if the user has since cut a part out of the result."""
    recorded = result.tally
    pointwise = not result.kind.reduces and "status" in result
    if pointwise and result["status"].size != recorded.get("points"):
        return Tally(result["status"].size, result.census("status"), result.census("flags"))
    return Tally(recorded.get("points", 0), recorded.get("status", {}), recorded.get("flags", {}))


@dataclass(frozen=True)
class Count:
    """How many of `total` points have each code of the variable `name`."""

    title: str
    name: str
    found: Mapping[str, int]
    total: int
    note: str = ""


def of_points(result: Result) -> list[Count]:
    counts = tally(result)
    flags = {name: count for name, count in counts.flags.items() if name not in counts.everywhere}
    several = "A point can carry several cautions." if len(flags) > 1 else ""
    return [
        Count("Points by status", "status", counts.status, counts.points),
        Count("Points by caution", "flags", flags, counts.points, several),
    ]


def general_cautions(result: Result, model: Model | None = None) -> list[str]:
    """A sentence for each caution that holds everywhere. No table repeats it."""
    counts = tally(result)
    meanings = {
        code.name: code.description for code in (*(model.flags if model else ()), *result.codes("flags"))
    }
    where = ", wherever there is an answer" if counts.failed else ", at every point"
    if result.kind.picks or result.limit:
        where = ", for every design" if result.kind.picks else ", at every limit"
    where = "" if counts.points == 1 else where
    return [sentence(f"Caution{where}: {spaced(meanings.get(name) or name)}") for name in counts.everywhere]


def cautions_on_cases(result: Result) -> list[str]:
    """What the reader of the table of cases warned of, such as a ship that was left out."""
    comment = plain(result["case"].attrs.get("comment", "")) if "case" in result else ""
    return [f"Caution on the cases. {clipped(line, 1000)}" for line in comment.splitlines()]


def gaps(result: Result) -> list[str]:
    """A sentence on the points without an answer."""
    counts = tally(result)
    if not counts.failed:
        return []
    total, reasons = sum(counts.failed.values()), listed(map(spaced, counts.failed), "or")
    if counts.points == 1:
        return [f"The case has no answer: {reasons}."]
    return [
        f"{total:,} of {counts.points:,} points ({percent(total / counts.points)}) have no answer: {reasons}."
    ]


def shares(result: Result, counts: Sequence[Count], model: Model | None = None) -> list[Table]:
    """`model` explains the codes of a result that does not itself."""
    declared = (*model.statuses, *model.flags) if model else ()
    return [
        _table(
            count, {code.name: code.description for code in (*_ENGINE, *declared, *result.codes(count.name))}
        )
        for count in counts
        if count.found
    ]


def errors(result: Result) -> list[Table]:
    """The errors that the model raised, each with the inputs of one point."""
    try:
        notes = Notes.of_attrs(result.data.attrs)
    except (ValueError, TypeError, KeyError):  # The attribute has been edited.
        return []
    if not (shown := notes.foremost()):
        return []
    columns = filled(
        Column("Error", [plain(text) for text, _ in shown]),
        Column("Raised in", [plain(place) for _, place in shown]),
        Column("For example at", [clipped(plain(at_inputs(notes.errors[each])), 300) for each in shown]),
    )
    more = len(notes.errors) - len(shown)
    note = f"The result's attribute model_errors lists {more} more." if more else ""
    return [Table("Errors that the model raised", columns, note)]


def _table(count: Count, meanings: Mapping[str, str]) -> Table:
    found = count.found
    names = sorted(found, key=lambda each: (each != OK.name, -found[each]))
    parts = [found[each] / count.total for each in names]
    columns = filled(
        Column("Caution" if count.name == "flags" else capital(count.name), [spaced(each) for each in names]),
        Column("Points", [f"{found[each]:,}" for each in names], numeric=True),
        Column("Share", [percent(part) for part in parts], numeric=True, bars=parts),
        Column("Meaning", [clipped(meanings.get(each, ""), 300) for each in names], spare=True),
    )
    return Table(count.title, columns, count.note)
