"""What summaries, charts and reports ask of every kind of result."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

from sweep._present.charts.layout import Request, completed, hold
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.page import repeat
from sweep._present.tables import counts
from sweep._present.tables.table import Decision, Table
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import counted, listed, spaced

MORE_CHARTS = 4  # the outputs that a report charts after the first


class Presenter(ABC):
    """Gives plain data, which the terminal, the notebook and the page each lay out in their own way."""

    def __init__(self, result: Result) -> None:
        self.result = result

    @abstractmethod
    def scope(self) -> str:
        """A sentence on what was run."""

    @abstractmethod
    def findings(self) -> list[str]:
        """What the result says, in sentences, the most important first."""

    @abstractmethod
    def tables(self, worst: int) -> list[Table]:
        """The tables of the result, the most important first. `worst` is how many worst cases to list."""

    @abstractmethod
    def chart(self, request: Request, room: Room) -> Family:
        """The chart that `request` asks for."""

    def decision(self, findings: list[str], tables: list[Table]) -> Decision:
        """What leads the report and the summary. It may be made from the `findings` and `tables` at hand."""
        return Decision(findings[0], tables[0] if tables else None)

    def has_points(self) -> bool:
        """Whether there is anything to say."""
        return all(self.result.sizes.values())

    def method(self) -> str:
        """A paragraph on how the analysis works, and what it assumes."""
        return ""

    def brief(self) -> tuple[list[str], list[Table]]:
        """The findings and tables that end a run. This must be quick for a result of any size."""
        return self.findings(), self.tables(0)

    def requests(self, first: Request) -> Iterator[Request]:
        """The charts of a report. `first` is the one that `plot` draws."""
        yield first

    def counts(self) -> list[counts.Count]:
        """What is counted under "Status and cautions"."""
        return counts.of_points(self.result)

    def cases(self) -> list[tuple[str, Point]]:
        """A title and a point for each of the model's drawings in a report."""
        return []

    def drawn_from(self) -> Result:
        """The result in which those points lie."""
        return self.result

    def command(self, registered: bool) -> str:
        """The command or the Python that makes the result again. A `registered` model has a name."""
        return repeat.command(self.result, self.result.kind.name, registered)

    def grid(self) -> str:
        """The grid in words, such as "12 points over depth (3) and speed (4)"."""
        result = self.result
        along = [f"{spaced(dim)} ({result.sizes[dim]:,})" for dim in result.output_dims]
        grid = self._points([dim for dim in result.grid if dim not in result.output_dims])
        return f"{grid}, with outputs along {listed(along)}" if along else grid

    def _points(self, dims: list[str]) -> str:
        sizes = self.result.sizes
        points = counted(self.result.points(dims), "point")
        if not dims:
            return points
        if len(dims) == 1:
            return f"{counted(sizes[dims[0]], 'value')} of {spaced(dims[0])}"
        return f"{points} over {listed(f'{spaced(dim)} ({sizes[dim]:,})' for dim in dims)}"

    def at_each(self) -> str:
        """The end of a sentence that says over which grid an analysis was repeated."""
        result = self.result
        if result.grid == result.output_dims:
            return f", with outputs along {listed(map(spaced, result.grid))}." if result.grid else "."
        return f", at each of {self.grid()}."

    def typical(self) -> tuple[str, Point]:
        """The case in the middle of the grid, or where the study's [plot] table holds it."""
        result = self.result
        select = {key: value for key, value in completed(result, Request()).select.items() if key != "output"}
        title = "A typical case" if result.grid or result.uncertain else "The case"
        return title, hold(result, result.grid, select)[1]
