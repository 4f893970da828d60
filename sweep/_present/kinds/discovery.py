"""A box from `discover`: the ranges in which a condition mostly holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sweep._analyses.discovery import diagnostics
from sweep._present.charts.boxes import TRADE_OFF, box_chart
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.existing_points import PointsPresenter
from sweep._present.tables.table import Column, Table
from sweep._wording import percent, plain, spaced

_MEANINGS = {
    "density": "of the cases in the box meet the condition",
    "coverage": "of the cases that meet the condition are in the box",
}


class DiscoveryPresenter(PointsPresenter):
    function = "discover"

    def scope(self) -> str:
        return f"Where {plain(self.result.data.attrs['condition'])}, from {self.source()}."

    def method(self) -> str:
        return (
            "The box is found by the patient rule induction method, which peels thin slices off the ranges "
            "of the inputs. It is fitted to two thirds of the points, and its density and coverage are "
            "measured on the other third. A box is a summary: the condition also holds outside it, unless "
            "its coverage is 100%. So the outside of the box is not a safe region."
        )

    def findings(self) -> list[str]:
        data = self.result.data
        return [plain(each) for each in (diagnostics.answer(data), *diagnostics.cautions(data))]

    def tables(self, worst: int) -> list[Table]:
        data = self.result.data
        if not (places := diagnostics.restricted(data)):
            return []
        box = data.isel(input=places)
        columns = [
            Column("Input", [spaced(name) for name in box["input"].values]),
            Column("Range", [plain(text).removeprefix("of ") for text in box["range"].values]),
            Column("Density if left free", list(map(percent, box["density_without"].values)), numeric=True),
        ]
        shares = [[float(data[name + end]) for name in _MEANINGS] for end in ("", "_low", "_high")]
        intervals = [f"{percent(low)} to {percent(high)}" for low, high in zip(*shares[1:], strict=True)]
        measures = [
            Column("Measure", list(_MEANINGS)),
            Column(
                "Share",
                list(map(percent, shares[0])),
                numeric=True,
                bars=np.nan_to_num(shares[0]).tolist(),
            ),
            Column("95% interval", intervals, numeric=True),
            Column("Meaning", list(_MEANINGS.values()), spare=True),
        ]
        note = f"Measured on {int(data['tested']):,} points that the box was not fitted to."
        return [Table("The box", columns), Table("How well it fits", measures, note)]

    def has_points(self) -> bool:
        return True

    def chart(self, request: Request, room: Room) -> Family:
        return box_chart(self.result, request)

    def requests(self, first: Request) -> Iterator[Request]:
        yield first
        names = [str(self.result["input"].values[i]) for i in diagnostics.restricted(self.result.data)]
        for name in names[2:5]:
            yield Request(x=names[0], y=name)
        if "path_density" in self.result:
            yield Request((TRADE_OFF,))
