"""A reduction: a grid of statistics, each of many cases."""

from __future__ import annotations

import numpy as np

from sweep._present.kinds.grid import GridPresenter
from sweep._present.tables.counts import tally
from sweep._result.scanning import Point, pieces
from sweep._wording import counted, listed, spaced


class ReductionPresenter(GridPresenter):
    def scope(self) -> str:
        over = listed(map(spaced, np.atleast_1d(self.result.arguments.get("over", [])).tolist()))
        return f"{counted(tally(self.result).points, 'point')}, reduced over {over} to {self.grid()}."

    def method(self) -> str:
        return (
            "Each statistic covers the cases that have a value. A share is of all cases, so that one without "
            "an answer counts as not meeting the condition."
        )

    def findings(self) -> list[str]:
        found = super().findings()
        if "failures" in self.result:
            failures = self.result["failures"]
            if short := sum(np.count_nonzero(piece) for piece in pieces(failures)):
                among = f" at {short:,} of {failures.size:,} points" if failures.size > 1 else ""
                found.append(
                    f"The statistics{among} leave out cases without an answer, which may be worse still."
                )
        return found

    def has_answer(self, point: Point) -> bool:
        return True
