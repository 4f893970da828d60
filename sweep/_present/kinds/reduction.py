"""A reduction: a grid of statistics, each of many cases."""

from __future__ import annotations

import numpy as np

from sweep._present.kinds.grid import GridPresenter
from sweep._present.tables.counts import tally
from sweep._result.interest import by_concern, judged
from sweep._result.output_values import at_points
from sweep._result.scanning import Point, pieces, ranked, scan
from sweep._wording import counted, listed, spaced


class ReductionPresenter(GridPresenter):
    def scope(self) -> str:
        over = listed(map(spaced, np.atleast_1d(self.result.arguments.get("over", [])).tolist()))
        return f"{counted(tally(self.result).points, 'point')}, reduced over {over} to {self.grid()}."

    def method(self) -> str:
        return (
            "A case without an answer counts as the worst: the reason then stands in place of a statistic, "
            "and a share counts the case on the unsafe side. A case with a gap in an input is left out of "
            "the statistics."
        )

    def findings(self) -> list[str]:
        result, found = self.result, super().findings()
        if "failures" in result and (short := sum(map(np.count_nonzero, pieces(result["failures"])))):
            size = result["failures"].size
            among = f" at {short:,} of {size:,} points" if size > 1 else ""
            remarks = [text for name in by_concern(result)[:1] for text in result.reader.remarks(name)]
            text = (
                f"The stored statistics{among} leave out cases without an answer, which may be worse still."
            )
            found.append(" ".join([text, *remarks]))
        return found

    def worst_answered(self, name: str) -> list[Point]:
        return ranked(scan(self.result[name]), self.result.quantity(name).worst or "low", 1)

    def has_answer(self, point: Point) -> bool:
        name = judged(self.result)
        return not name or not np.isnan(at_points(self.result, name, [point]).values[0])
