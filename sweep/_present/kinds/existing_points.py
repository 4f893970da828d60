"""What the results of `influence` and `discover` share: both are worked out from points that exist."""

from __future__ import annotations

from typing import ClassVar

from sweep._present.kinds.presenter import Presenter
from sweep._present.page import repeat
from sweep._present.tables.counts import Count
from sweep._wording import counted, plain


class PointsPresenter(Presenter):
    function: ClassVar[str]  # in `sweep`

    def source(self) -> str:
        """Such as "4,096 points of a sample"."""
        attrs = self.result.data.attrs
        points = int(attrs.get("points", 0))
        if not self.result.inputs:
            return f"{counted(points, 'row')} of {plain(attrs.get('table') or 'a table')}"
        return f"{counted(points, 'point')} of {'a sample' if self.result.uncertain else 'a grid'}"

    def counts(self) -> list[Count]:
        return []

    def command(self, registered: bool) -> str:
        attrs = self.result.data.attrs
        recorded = " ".join(plain(attrs.get("command", "")).split())
        origin = f"# source is the result of: {recorded}\n" if recorded else ""
        source = repr(attrs["table"]) if attrs.get("table") else "source"
        arguments = repeat.keywords(self.result.arguments)
        return plain(f"import sweep\n\n{origin}result = sweep.{self.function}(\n    {source},\n{arguments})")
