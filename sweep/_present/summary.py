"""What there is to say about a result, for the terminal, a notebook and the head of a report."""

from __future__ import annotations

from dataclasses import dataclass

from sweep._model.changes import model_change
from sweep._model.declare import Model
from sweep._present.kinds import presenters
from sweep._present.kinds.presenter import Presenter
from sweep._present.tables import counts
from sweep._present.tables.points import telling
from sweep._present.tables.table import Decision, Table
from sweep._result.result import Result
from sweep._wording import capital, clipped, listed, plain

TITLE_BLOCK = ("project", "author", "revision")  # attributes of a result, and keys of a study file


@dataclass(frozen=True)
class Summary:
    """Nothing is in it twice: `findings` and `tables` are what the `decision` leaves."""

    title: str
    description: str
    block: list[tuple[str, str]]
    scope: str
    warning: str
    decision: Decision | None
    cautions: list[str]  # those on the table of cases, and those that hold at every point
    findings: list[str]
    tables: list[Table]
    counts: list[Table]
    presenters: list[Presenter]  # the first gave the decision


def summarise(result: Result, model: Model | None = None, *, worst: int = 5, brief: bool = False) -> Summary:
    """A `brief` summary is short, and quick for a result of any size. `model` explains its own codes."""
    shown = presenters(result)
    findings: list[str] = []
    tables: list[Table] = []
    if shown[0].has_points():
        findings, tables = shown[0].brief() if brief else (shown[0].findings(), shown[0].tables(worst))
    decision = shown[0].decision(findings, tables) if findings else None
    if decision:
        findings = [each for each in findings if each not in decision.sentence]
        replaced = brief and decision.table and decision.table not in tables
        tables = [] if replaced else [each for each in tables if each not in decision.tables]
    counted = shown[-1].counts()
    if brief and not counts.tally(result).failed:
        counted = [each for each in counted if each.name != "status"]
    general = counts.general_cautions(shown[0].drawn_from(), model) or counts.general_cautions(result, model)
    return Summary(
        clipped(result.title, 300),
        "" if brief else result.description[:20_000],
        title_block(result),
        " ".join(each.scope() for each in reversed(shown)),
        model_change(result.data.attrs, model),
        decision,
        counts.cautions_on_cases(result) + general,
        findings,
        tables,
        counts.shares(result, counted, model) + counts.errors(result),
        shown,
    )


def title_block(result: Result) -> list[tuple[str, str]]:
    """Whose work the result is, which model made it, and the zone of its times."""
    attrs = result.data.attrs
    block = [(capital(key), clipped(plain(attrs[key]), 200)) for key in TITLE_BLOCK if key in attrs]
    if result.model:
        block.append(("Model", result.model))
    if zones := _zones(result):
        block.append(("Time zone", zones))
    return block


def _zones(result: Result) -> str:
    """The zones of the times that a summary shows."""
    shown = [*telling(result, list(result.sizes)), *map(str, result.data.data_vars)]
    times = [result.quantity(name) for name in shown if result[name].dtype.kind == "M"]
    stated = listed(dict.fromkeys(each.zone for each in times if each.zone))
    if unstated := listed(result.words_for(each.name) for each in times if not each.zone):
        return (
            f"{stated}; not stated for {unstated}" if stated else "that of the input, which does not state it"
        )
    return stated
