"""A Pareto front: the designs that no other beats."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sweep._present.charts.fronts import front
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.presenter import MORE_CHARTS, Presenter
from sweep._present.page import repeat
from sweep._present.tables import outputs, points
from sweep._present.tables.table import Table
from sweep._result.interest import reported
from sweep._result.scanning import Point
from sweep._wording import counted, listed, plain, spaced


class ParetoPresenter(Presenter):
    def scope(self) -> str:
        result = self.result
        goals = listed(
            f"{'least' if way == 'minimize' else 'greatest'} {spaced(name)}"
            for name, way in result.objectives.items()
        )
        where = f", where {result.condition}" if result.arguments.get("where") else ""
        designs = counted(result.sizes.get("design", 0), "design")
        among = counted(int(result.data.attrs.get("candidates", 0)), "candidate")
        return f"The Pareto front for {goals}{where}: {designs} of {among}."

    def method(self) -> str:
        return (
            "A design is on the front if no other is as good in every objective and better in one. Only "
            "points that have an answer and meet the condition compete. The shares by status are those of "
            "the whole sweep."
        )

    def findings(self) -> list[str]:
        return []

    def tables(self, worst: int) -> list[Table]:
        return [*self._designs(), *outputs.ranges(self.result)]

    def brief(self) -> tuple[list[str], list[Table]]:
        return self.findings(), self._designs()

    def _designs(self) -> list[Table]:
        result = self.result
        if not (names := reported(result)):
            return []
        size = result.sizes.get("design", 1)
        places = np.unique(np.linspace(0, size - 1, min(size, points.FEW)).round().astype(int)).tolist()
        note = ""
        if size > points.FEW:
            note = f"{len(places)} of the {size:,} designs, evenly spread along the front."
        first = [name for name in result.objectives if name in names]
        designs = [dict.fromkeys(result.sizes, place) for place in places]
        return [points.listing(result, "Designs", designs, [*first, *names], note)]

    def chart(self, request: Request, room: Room) -> Family:
        return front(self.result, request, room)

    def requests(self, first: Request) -> Iterator[Request]:
        yield first
        goals = list(self.result.objectives)
        for name in goals[2 : 2 + MORE_CHARTS]:
            yield Request(x=goals[0], y=name)

    def cases(self) -> list[tuple[str, Point]]:
        return [("The first design", {"design": 0})]

    def command(self, registered: bool) -> str:
        recorded = " ".join(plain(self.result.data.attrs.get("command", "")).split())
        source = f"# source is the result of: {recorded}\n" if recorded else ""
        arguments = repeat.keywords(self.result.arguments)
        return f"import sweep\n\n{source}result = sweep.pareto(\n    source,\n{arguments})"
