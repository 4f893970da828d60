"""A sensitivity study: the inputs, ranked by their effect on each output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sweep._analyses.diagnostics import dependence
from sweep._analyses.sensitivity import diagnostics
from sweep._present.charts.indices import index_chart
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.presenter import MORE_CHARTS, Presenter
from sweep._present.tables.ranking import held_point, rankings
from sweep._present.tables.table import Table
from sweep._result.indices import Indices
from sweep._result.scanning import Point
from sweep._wording import capital, counted, listed, plain, spaced

_NAMED = 6  # outputs that get a sentence
_NAMES = {"ST": "Sobol indices", "shapley": "Shapley effects", "mu_star": "Morris screening"}
_METHODS = {
    "sobol": (
        "S1 is the share of an output's variance that an input causes alone, and ST the share in which it "
        "takes any part. An input with ST near 0 can be fixed. The indices hold only for the distributions "
        "given. The intervals come from independent scrambles of the design."
    ),
    "shapley": (
        "A Shapley effect is an input's fair share of an output's variance, and the shares add up to 1. What "
        "inputs cause together, by interaction or by correlation, is split evenly between them. So an input "
        "that the model ignores still gets a share if it is correlated with one that matters. The intervals "
        "come from independent scrambles of the design."
    ),
    "morris": (
        "An effect is the change in an output when one input alone moves, scaled to that input's whole "
        "range. μ* is its mean size, and ranks the inputs. σ is its spread, which is large where the "
        "response is curved or depends on other inputs."
    ),
}


class SensitivityPresenter(Presenter):
    def scope(self) -> str:
        indices = Indices(self.result)
        inputs = counted(len(indices.members), "uncertain input")
        if "member" in self.result:
            inputs += f" in {counted(len(indices.inputs), 'group')}"
        return f"{_NAMES[indices.ranking]} of {inputs}{self.at_each()}"

    def method(self) -> str:
        arguments = self.result.arguments
        return f"{_METHODS.get(arguments.get('method', ''), '')} {dependence(arguments)}".strip()

    def findings(self) -> list[str]:
        found = list(self._weightiest())
        try:
            return found + [plain(each) for each in diagnostics.findings(self.result.data)]
        except (KeyError, IndexError):  # the user has dropped a variable or an axis that they draw on
            return found

    def _weightiest(self) -> Iterator[str]:
        indices = Indices(self.result)
        point, where = held_point(self.result)
        lead = f"{where.removesuffix('.')}, the" if where else "The"
        for output, name in enumerate(indices.outputs[:_NAMED]):
            sizes, unit = indices.values(indices.ranking, output, point), indices.of_output(output)
            inputs = []
            for i in indices.order(output, point)[:3]:
                if indices.ranking == "ST":
                    size = f"ST {sizes[i]:.2f}"
                elif indices.ranking == "shapley":
                    size = f"Shapley effect {sizes[i]:.2f}"
                else:
                    size = f"μ* {unit.with_unit(unit.written(sizes[i], 3))}"
                if sizes[i] > 0.05 * sizes.max():
                    inputs.append(f"{spaced(indices.inputs[i])} ({size})")
            if inputs:
                rest = f", then on {listed(inputs[1:])}" if inputs[1:] else ""
                yield capital(f"{lead} {spaced(name)} depends most on {inputs[0]}{rest}.")

    def tables(self, worst: int) -> list[Table]:
        return rankings(self.result)

    def chart(self, request: Request, room: Room) -> Family:
        return index_chart(self.result, request, room)

    def requests(self, first: Request) -> Iterator[Request]:
        result, indices = self.result, Indices(self.result)
        names = list(dict.fromkeys([*first.outputs, *indices.varied]))[: 2 * MORE_CHARTS]
        grid = [dim for dim in result.grid if result.sizes[dim] > 1]
        select = {name: value for name, value in first.select.items() if name != "output"}
        for place, name in enumerate(names):
            bare = Request((name,), select=select)
            usual = replace(first, outputs=(name,), select=select)
            yield usual
            has_plane = not indices.are_shares and "member" not in result
            if has_plane or (usual != bare and first.y != "input"):
                yield replace(bare, y=None if first.y == "input" else "input")
            if "S2" in result and place < 3 and first.y != "other_input" and len(indices.inputs) > 1:
                yield replace(bare, y="other_input")
            if grid and place < 3 and not first.x:
                yield Request((name,), max(grid, key=result.sizes.__getitem__))

    def cases(self) -> list[tuple[str, Point]]:
        return [self.typical()]
