"""A result as a matplotlib chart."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep._errors import InputError
from sweep._present import writing
from sweep._present.charts import marks
from sweep._present.charts.layout import Request, completed
from sweep._present.charts.thinning import Room
from sweep._present.kinds import presenter
from sweep._storage.source import opened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from sweep._storage.source import Source

_POINTS = 400_000


def plot(
    result: Source,
    output: str | Sequence[str] | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    by: str | None = None,
    select: Mapping[str, Any] | None = None,
    cautions: str | Sequence[str] | None = None,
    ax: Axes | None = None,
    path: str | os.PathLike[str] | None = None,
) -> Axes:
    """Chart a result with matplotlib.

    What is left out comes from the study's ``[plot]`` table, or is chosen. A sample gives a histogram or its
    probability, a sensitivity study its indices, and ``pareto`` its front.

    Args:
        result: A result of any kind, a selection from one, or the path of a stored one.
        output: What to chart. Several outputs of one unit make several lines.
        x: The horizontal axis.
        y: Draw contours over this axis.
        by: Draw a line for each value of this axis.
        select: The values at which further axes are held, such as ``{"speed": "8 kn"}``. By default each is
            held at its middle.
        cautions: Mark the points that carry these flags.
        ax: Draw on these axes.
        path: Save the chart to this .png, .svg, .pdf or other picture.

    Returns:
        The axes. Their figure is ``.figure``.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> result = sweep.run("squat", ship | {"depth": [13, 14], "speed": ["6 kn", "8 kn", "10 kn"]})
        >>> sweep.plot(result, "clearance", x="speed", by="depth", path="clearance.png").get_xlabel()
        'Speed (kn)'
    """
    from sweep._present.charts.to_matplotlib import render

    file = None if path is None else writing.target(path, writing.PICTURES)
    asked = Request.of(output, x, y, by, select, cautions)
    with opened(result) as found:
        chosen = presenter(found).chart(completed(found, asked), Room(_POINTS))
        chart, title = chosen.first(), found.title
    chart = replace(chart, notes=[*chart.notes, *chosen.notes])
    if ax is None:
        ax = _axes(chart, managed=file is None)
    else:
        chart, title = _fitted(chart, ax), ""
    render(chart, ax, title)
    if file:
        writing.save_picture(ax.figure, file)
    return ax


def _axes(chart: marks.Chart, managed: bool) -> Axes:
    """Axes on a new figure, which pyplot shows if it is `managed`. One for a file needs no display."""
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    size = (8.6, max(5.4, 1.8 + 0.3 * len(chart.y.words)))
    if chart.polar:
        size = (8.6, 7.0)
    elif chart.equal and chart.x.span and chart.y.span:
        size = (8.6, float(np.clip(2.0 + 6.8 * np.ptp(chart.y.span) / np.ptp(chart.x.span), 3.4, 8.0)))
    if managed:
        from matplotlib.pyplot import figure
    else:
        from matplotlib.figure import Figure as figure  # type: ignore[assignment]
    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1)
    return figure(figsize=size, layout=layout).add_subplot(polar=chart.polar)


def _fitted(chart: marks.Chart, ax: Any) -> marks.Chart:
    """`chart` for the user's axes: a rose is unrolled on plain ones."""
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes):
        raise InputError(f"ax: a {type(ax).__name__} is not one matplotlib Axes. Give one, or leave ax out.")
    if ax.name == "polar" and not chart.polar:
        raise InputError("ax: polar axes suit only lines against a bearing. Give plain axes.")
    return replace(chart, polar=ax.name == "polar")
