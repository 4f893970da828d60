"""A Pareto front: the best feasible designs and what bounds them, or else the nearest miss."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sweep._analyses.pareto.account import Account
from sweep._analyses.pareto.bounds import nearest_miss
from sweep._analyses.pareto.front import pareto
from sweep._analyses.pareto.piece import Piece
from sweep._analyses.pareto.question import DESIGN, Question, asked_by
from sweep._errors import InputError
from sweep._present.charts.fronts import front
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.presenter import MORE_CHARTS, Presenter
from sweep._present.page import repeat
from sweep._present.tables import demands, outputs, points
from sweep._present.tables.table import Decision, Table
from sweep._result.interest import reported
from sweep._result.result import Result
from sweep._result.scanning import Point, read
from sweep._wording import counted, listed, plain, spaced

_LISTED = 10  # designs in the table that leads a report


def asked_for(result: Result) -> list[Result]:
    """The front that the result's study asks for, if it does."""
    try:
        return [Result(pareto(result.data))] if asked_by(result.data) else []
    except InputError as error:  # the user has dropped a variable that it names
        result.warn(f"[pareto] is not used. {error}")
        return []


class ParetoPresenter(Presenter):
    @cached_property
    def size(self) -> int:
        return self.result.sizes.get(DESIGN, 1)

    @cached_property
    def account(self) -> Account | None:
        """It no longer holds if the user has cut designs out of the front."""
        account = Account.of(self.result.data.attrs)
        return account if account and account.designs == self.size else None

    @cached_property
    def chosen(self) -> Point:
        return {DESIGN: self.account.chosen if self.account else 0} if DESIGN in self.result.sizes else {}

    @cached_property
    def miss(self) -> Result | None:
        account = self.account
        return Result(nearest_miss(self.result.data, account)) if account and account.miss else None

    def has_points(self) -> bool:
        return self.size > 0 or self.account is not None

    def scope(self) -> str:
        result = self.result
        where = f", where {result.condition}" if result.arguments.get("where") else ""
        among = counted(int(result.data.attrs.get("candidates", 0)), "candidate")
        goals = listed(map(self._goal, result.objectives))
        return f"The Pareto front for {goals}{where}: {counted(self.size, 'design')} of {among}."

    def _goal(self, name: str) -> str:
        return f"{'least' if self.result.objectives[name] == 'minimize' else 'greatest'} {spaced(name)}"

    def method(self) -> str:
        return (
            "A design is on the front if no other is as good in every objective and better in one. Only "
            "points that have an answer and meet every condition compete. Of designs that tie, the one with "
            "the most to spare on its tightest condition is named. Conditions are weighed against each "
            "other, for that and for a nearest miss, by the range of each over the sweep."
        )

    def findings(self) -> list[str]:
        result, account = self.result, self.account
        if not self.size:
            return demands.why_none(result, account, self.miss) if account else []
        first = next(iter(result.objectives), "")
        if first not in result:
            return []
        if not account and (unsound := self._unsound()):
            return [
                f"Do not use this front. With the cases that have no answer counted against them, "
                f"{unsound:,} of its {counted(self.size, 'design')} would not compete. "
                "Run pareto again on its source."
            ]
        which = "feasible design" if result.arguments.get("where") else "design"
        value, where = points.text_at(result, first, self.chosen), demands.design(result, self.chosen, first)
        found = [
            f"The {which} of {self._goal(first)}, {value}, has {where}."
            if where
            else f"The {self._goal(first)} is {value}."
        ]
        return found + (demands.what_bounds(result, account, self.chosen) if account else [])

    def _unsound(self) -> int:
        """How many designs would not compete. Release 0.1.0 left out their cases without an answer."""
        result = self.result
        try:
            question = Question.of(result.data, **result.arguments)
        except InputError:  # the user has dropped a variable that it names
            return 0
        piece = Piece(result, {dim: slice(0, size) for dim, size in result.sizes.items()}, question.named)
        return int(np.count_nonzero(~np.all([piece.answered, *map(piece.meets, question.clauses)], axis=0)))

    def decision(self, findings: list[str], tables: list[Table]) -> Decision:
        return Decision(" ".join(findings[:2]), *tables[:2])

    def tables(self, worst: int) -> list[Table]:
        ranges = outputs.ranges(self.result) if self.size > _LISTED else []
        return [*self.brief()[1], *ranges]

    def brief(self) -> tuple[list[str], list[Table]]:
        result, account = self.result, self.account
        if not self.size:
            miss = (
                [self._listing(self.miss, "The nearest miss", [0])]
                if self.miss and reported(self.miss)
                else []
            )
            return self.findings(), [*demands.table(self.miss or result, account, {DESIGN: 0}), *miss]
        return self.findings(), [*self._designs(), *demands.table(result, account, self.chosen)]

    def _designs(self) -> list[Table]:
        places = np.linspace(0, self.size - 1, min(self.size, _LISTED)).round().astype(int).tolist()
        best = self.chosen.get(DESIGN, 0)
        places = [best, *(at for at in places if at != best)][:_LISTED]
        note = f"{len(places)} of the {self.size:,} designs." if self.size > _LISTED else ""
        return [self._listing(self.result, "The best designs", places, note)] if reported(self.result) else []

    def _listing(self, result: Result, title: str, places: list[int], note: str = "") -> Table:
        """The objectives come first, then what the conditions name."""
        names = reported(result)
        named = [name for each in (self.account.demands if self.account else ()) for name in each.names]
        first = [name for name in (*result.objectives, *named) if name in names]
        return points.listing(
            result, title, [dict.fromkeys(result.sizes, at) for at in places], first + names, note
        )

    def chart(self, request: Request, room: Room) -> Family:
        return front(self.result, request, room, self.chosen.get(DESIGN, 0))

    def requests(self, first: Request) -> Iterator[Request]:
        yield first
        goals = list(self.result.objectives)
        for name in goals[2 : 2 + MORE_CHARTS]:
            yield Request(x=goals[0], y=name)

    def drawn_from(self) -> Result:
        return self.miss or self.result

    def cases(self) -> list[tuple[str, Point]]:
        """The best design in each of the first three objectives."""
        if not self.size:
            return [("The nearest miss", {DESIGN: 0})] if self.miss else []
        found: dict[int, str] = {}
        for name, way in [each for each in self.result.objectives.items() if each[0] in self.result][:3]:
            values = np.atleast_1d(read(self.result[name], {}))
            best = int(values.argmin() if way == "minimize" else values.argmax())
            found.setdefault(
                best if found else self.chosen.get(DESIGN, 0), f"The design of {self._goal(name)}"
            )
        return [(title, dict.fromkeys(self.result.sizes, at)) for at, title in found.items()]

    def command(self, registered: bool) -> str:
        recorded = " ".join(plain(self.result.data.attrs.get("command", "")).split())
        source = f"# source is the result of: {recorded}\n" if recorded else ""
        arguments = repeat.keywords(self.result.arguments)
        return f"import sweep\n\n{source}result = sweep.pareto(\n    source,\n{arguments})"
