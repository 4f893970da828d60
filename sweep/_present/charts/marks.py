"""A chart as plain data. All text is literal, and all numbers are in the units shown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.floating]
Symbol = Literal["dot", "ring", "triangle", "square", "cross"]

INK, MUTED, GRID, DANGER, SAFE = "#1c2733", "#5b6875", "#e3e7eb", "#b3261e", "#2e8b57"
RINGS = "#cfd5db"  # the grid of a rose
PALETTE = ("#1f5f99", "#e08a1e", "#2a9273", "#8e5aa8", "#56b4e9", "#8c5a3c", "#d66fa6", "#6b7580", "#a3a322")
GREYS = ("#d3d7db", "#aeb5bd", "#b9aa8c", "#5f666e", "#e2d8c3", "#b9b0c9")


@dataclass(frozen=True)
class Scale:
    """One side of a chart. `words` stand at 0, 1, 2..., and a `time` is in days since 1970."""

    label: str = ""
    _: KW_ONLY
    words: Sequence[str] = ()
    time: bool = False
    log: bool = False
    whole: bool = False  # only whole numbers make sense
    span: tuple[float, float] | None = None
    ticked: tuple[float, float] | None = (
        None  # the part of `span` that has numbers; the rest is off the scale
    )


@dataclass(frozen=True)
class Line:
    x: Values
    y: Values
    label: str
    colour: str
    dots: bool = False


@dataclass(frozen=True)
class Points:
    x: Values
    y: Values
    label: str
    colour: str
    symbol: Symbol = "dot"
    names: Sequence[str] = ()  # written beside the points
    meaning: str = ""  # of points that are off the scale, and so have no value to read


@dataclass(frozen=True)
class Bars:
    """Bars from zero, centred on `at`."""

    at: Values
    values: Values
    label: str
    colour: str
    width: float
    horizontal: bool = False


@dataclass(frozen=True)
class Whiskers:
    """Intervals from `low` to `high`."""

    at: Values
    low: Values
    high: Values
    label: str
    horizontal: bool = False


@dataclass(frozen=True)
class Band:
    x: Values
    low: Values
    high: Values
    label: str
    colour: str


@dataclass(frozen=True)
class Strips:
    """Spans of x, shaded over the chart's whole height."""

    spans: Sequence[tuple[float, float]]
    label: str
    colour: str


@dataclass(frozen=True)
class Level:
    """A threshold: a dashed line at one `value` of x or y."""

    side: Literal["x", "y"]
    value: float
    label: str


@dataclass(frozen=True)
class Field:
    """`z` over (y, x) in bands between evenly spaced `levels`. The end bands also take what lies beyond."""

    x: Values
    y: Values
    z: Values
    label: str
    levels: Values
    colours: Sequence[str]
    cells: bool = False  # do not interpolate between the points


@dataclass(frozen=True)
class Cells:
    """The cells of a field where `chosen` is true, in one colour. What is `veiled` still shows through."""

    x: Values
    y: Values
    chosen: NDArray[np.bool_]
    label: str
    colour: str
    veiled: bool = False


Mark = Line | Points | Bars | Whiskers | Band | Strips | Level | Field | Cells


@dataclass(frozen=True)
class Chart:
    """Marks that have a label go into the legend. On a `polar` chart x is a bearing in degrees."""

    title: str
    x: Scale
    y: Scale
    marks: Sequence[Mark]
    _: KW_ONLY
    notes: Sequence[str] = ()
    legend: str = ""
    polar: bool = False
    equal: bool = False


@dataclass(frozen=True)
class Control:
    """A further axis, which the chart holds at one of `options`."""

    label: str
    options: Sequence[str]
    start: int = 0
    slider: bool = False


@dataclass(frozen=True)
class Family:
    """One chart for every setting of the `controls`. `notes` say what was thinned out."""

    controls: Sequence[Control]
    chart: Callable[[tuple[int, ...]], Chart]
    notes: Sequence[str] = ()

    def first(self) -> Chart:
        return self.chart(tuple(control.start for control in self.controls))


def edges(centres: Values, log: bool = False) -> Values:
    """The borders of the cells around rising `centres`."""
    if log:
        return np.exp(edges(np.log(centres)))
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def labelled(levels: Values, most: int) -> Values:
    """No more than `most` of the `levels`, evenly spaced, with the one nearest to 0 among them."""
    stride = -(-len(levels) // most)
    return levels[int(np.abs(levels).argmin()) % stride :: stride]


def ticks(scale: Scale, most: int) -> list[float]:
    """Round numbers within the part of a scale that is `ticked`."""
    from matplotlib.ticker import MaxNLocator

    assert scale.ticked
    low, high = scale.ticked
    found = MaxNLocator(most, steps=[1, 2, 5, 10], integer=scale.whole).tick_values(low, high)
    return [float(f"{value:.12g}") for value in found if low <= value <= high]


def padded(values: Values, *include: float | None) -> tuple[float, float] | None:
    """A span that holds the finite `values` and `include`, with a margin."""
    ends = [value for value in include if value is not None]
    if (finite := values[np.isfinite(values)]).size:
        ends += [float(finite.min()), float(finite.max())]
    if not ends:
        return None
    low, high = min(ends), max(ends)
    margin = 0.06 * (high - low) if high - low > 1e-7 * abs(high) else 0.06 * abs(high) or 1.0
    return low - margin, high + margin


def shades(name: str, start: float, stop: float, count: int) -> list[str]:
    """`count` colours along part of one of matplotlib's colour maps."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    places = np.linspace(start, stop, count) if count > 1 else [(start + stop) / 2] * count
    return [to_hex(colormaps[name](place)) for place in places]
