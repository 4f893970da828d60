"""A sample: a probability, quantiles and histograms."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from sweep._analyses.diagnostics import dependence
from sweep._analyses.sample import diagnostics
from sweep._present.charts.histograms import histograms
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.grid import GridPresenter
from sweep._present.kinds.presenter import MORE_CHARTS, Presenter
from sweep._present.page import repeat
from sweep._present.tables import outputs
from sweep._present.tables.estimates import estimates
from sweep._present.tables.table import Decision, Table
from sweep._result.interest import by_interest, leading, varied
from sweep._result.scanning import Point
from sweep._wording import counted, plain

_DESIGNS = {"sobol": "scrambled Sobol", "lhs": "Latin hypercube", "random": "random"}


class SamplePresenter(GridPresenter):
    def scope(self) -> str:
        arguments = self.result.arguments
        design = _DESIGNS.get(arguments.get("method", ""), "")
        n = self.result.sizes.get("sample", arguments.get("n", 0))
        return counted(n, f"{design} sample") + self.at_each()

    def method(self) -> str:
        return (
            f"{dependence(self.result.arguments)} A probability is the share of the "
            "samples that meet the condition. Its interval covers sampling error only, not an error in the "
            "model or in the distributions."
        )

    def findings(self) -> list[str]:
        result, found = self.result, []
        ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile"]
        if ranked and "probability" not in result and result.extent(leading(result, ranked)).count:
            name = leading(result, ranked)
            what = f"The {result.quantity(name).extreme} {result.subject(name)}"
            found.append(self.extreme(name, what) if result.worst(name) else self.range_of(name))
        with contextlib.suppress(KeyError, IndexError):  # the user has dropped something that they draw on
            found += [plain(each) for each in diagnostics.findings(result.data)]
        return found

    def decision(self, findings: list[str], tables: list[Table]) -> Decision:
        return Presenter.decision(self, findings, tables)

    def listed(self) -> list[Table]:
        return estimates(self.result)

    def ranges(self) -> list[Table]:
        return outputs.ranges(self.result)

    def brief(self) -> tuple[list[str], list[Table]]:
        return (self.findings(), []) if self.is_large() else super().brief()

    def chart(self, request: Request, room: Room) -> Family:
        request = self._of_variables(request)
        name = request.outputs[0]
        if not (request.x or request.y or request.by) and name in self._kept():
            return histograms(self.result, name, request.select, room)
        return super().chart(request, room)

    def _kept(self) -> list[str]:
        """The outputs of which the result holds every sample."""
        result = self.result
        return [name for name in result.requested if name in result.data.data_vars and self._drawn(name)]

    def _drawn(self, name: str) -> bool:
        return name == "sample" or (name in self.result and "sample" in self.result.dims(name))

    def _of_variables(self, request: Request) -> Request:
        """The request with the variables to chart. Along an axis of the grid, an output is its quantiles."""
        result, names, kept = self.result, request.outputs, self._kept()
        sides = [name for name in (request.x, request.y, request.by) if name]
        scattered = any(map(self._drawn, sides))
        if not names:
            if "probability" in result and not scattered and (self._free("probability", request) or not kept):
                names = ("probability",)
            else:
                names = (leading(result, kept or result.outputs),)
        ranked = len(names) == 1 and f"{names[0]}_quantile" in result
        if ranked and not sides:  # An array output is drawn as its quantiles along its own dimension.
            sides = [dim for dim in self._free(f"{names[0]}_quantile", request) if dim in result.output_dims][
                :1
            ]
            request = replace(request, x=sides[0] if sides else None)
        if ranked and not scattered and (sides or names[0] not in kept):
            names = (f"{names[0]}_quantile",)
        if names[0].endswith("_quantile") and request.x not in (None, "quantile") and len(sides) == 1:
            request = replace(request, by=None if "quantile" in request.select else "quantile")
        return replace(request, outputs=names)

    def _free(self, name: str, request: Request) -> list[str]:
        """The dimensions of the grid along which a variable could be drawn."""
        result = self.result
        return [dim for dim in result.grid_of(name) if dim not in request.select and result.sizes[dim] > 1]

    def requests(self, first: Request) -> Iterator[Request]:
        result = self.result
        yield first
        shown = self._of_variables(first).outputs
        for name in varied(result, self._kept())[:MORE_CHARTS]:
            if name not in shown or first.x:
                yield Request((name,), select=first.select)
        ranked = [name for name in result.outputs if result.statistic(name)[1] == "quantile"]
        ranked = [
            name for name in by_interest(result, ranked) if name not in shown and self._free(name, first)
        ]
        for name in ranked[:2]:
            grid = self._free(name, first)
            across = first.x if first.x in grid else max(grid, key=result.sizes.__getitem__)
            yield Request((name,), across, select=first.select)

    def has_answer(self, point: Point) -> bool:
        return True

    def command(self, registered: bool) -> str:
        return repeat.command(self.result, "sample", registered)
