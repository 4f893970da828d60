"""Indices from points that exist: the inputs, ranked by their effect on each output."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sweep._analyses.influence.diagnostics import cautions
from sweep._present.charts.indices import influence_chart
from sweep._present.charts.layout import Request
from sweep._present.charts.marks import Family
from sweep._present.charts.thinning import Room
from sweep._present.kinds.existing_points import PointsPresenter
from sweep._present.kinds.presenter import MORE_CHARTS
from sweep._present.tables.ranking import influences
from sweep._present.tables.table import Table
from sweep._result.indices import Indices
from sweep._wording import counted, listed, plain, spaced

_NAMED = 6  # outputs that get a sentence
_MOSTLY_ALONE = 0.7  # the sum of S1 below which a sentence says what is left


class InfluencePresenter(PointsPresenter):
    function = "influence"

    def scope(self) -> str:
        return f"The influence of {counted(len(Indices(self.result).inputs), 'input')}, from {self.source()}."

    def method(self) -> str:
        text = (
            "S1 is the share of an output's variance that would go if an input were known. PAWN is how far "
            "knowing the input moves the output's whole distribution, so it also sees a change of spread. "
            "Both describe these points as they are: an input that is correlated with one that matters gets "
            "an index too, and the S1 may then add up to more than 1."
        )
        if not self.result.data.attrs.get("draws"):
            return f"{text} The points are a full grid, so the indices are exact for it and have no noise."
        return f"{text} An index below its level of noise may be chance alone."

    def findings(self) -> list[str]:
        indices = Indices(self.result)
        found = [self._weightiest(indices, output) for output in range(len(indices.outputs[:_NAMED]))]
        return [plain(each) for each in (*found, *cautions(self.result.data)) if each]

    def _weightiest(self, indices: Indices, output: int) -> str:
        sizes, noise, pawn, pawn_noise = (
            indices.values(name, output, {}) for name in ("S1", "S1_noise", "pawn", "pawn_noise")
        )
        if np.isnan(sizes).all():
            return ""
        subject, order = spaced(indices.outputs[output]), indices.order(output, {})
        least = np.maximum(noise, max(0.05 * np.nanmax(sizes), 1e-12))
        named = [f"{spaced(indices.inputs[i])} (S1 {sizes[i]:.2f})" for i in order[:3] if sizes[i] > least[i]]
        if not named:
            text = f"No input by itself moves the mean of {subject} by more than noise would."
        else:
            rest = f", then on {listed(named[1:])}" if named[1:] else ""
            text = f"The {subject} depends most on {named[0]}{rest}."
        unseen = (sizes <= least) & (pawn > np.maximum(2 * pawn_noise, 0.25 * np.nanmax(pawn)))
        if others := [spaced(indices.inputs[i]) for i in np.flatnonzero(unseen)]:
            text += f" PAWN shows that its distribution also changes with {listed(others)}."
        if named and (total := np.nansum(sizes)) < _MOSTLY_ALONE:
            text += f" Single inputs explain only {total:.0%} of its variance."
        return text

    def tables(self, worst: int) -> list[Table]:
        return influences(self.result)

    def chart(self, request: Request, room: Room) -> Family:
        return influence_chart(self.result, request)

    def requests(self, first: Request) -> Iterator[Request]:
        names = dict.fromkeys([*first.outputs, *Indices(self.result).varied])
        return (Request((name,)) for name in list(names)[: 2 * MORE_CHARTS])
