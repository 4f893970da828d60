"""Drawing a chart with matplotlib."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from sweep._present.charts import marks
from sweep._present.charts.marks import DANGER, GRID, INK, MUTED, RINGS, Chart, Mark, Scale, Values
from sweep._wording import clipped, digits_apart, number, sentence

_SYMBOLS = {"dot": "o", "ring": "o", "triangle": "^", "square": "s", "cross": "x"}


def literal(text: str) -> str:
    """`text` with no mathtext in it."""
    return text.replace("$", r"\$")


def render(chart: Chart, ax: Axes, title: str = "") -> None:
    """Draw `chart` on `ax`, under `title` if there is one and its own otherwise."""
    legend = {}
    for mark in chart.marks:
        handle = _draw(mark, chart, ax)
        if mark.label and handle is not None:
            legend[mark.label] = handle
    if chart.polar:
        _compass(chart, ax)
    else:
        _frame(chart, ax)
    _headings(
        ax, title or chart.title, [" ".join([sentence(chart.title), *chart.notes] if title else chart.notes)]
    )
    if legend:
        _legend(chart, ax, legend)


def _placed(values: Any, scale: Scale) -> Values:
    # matplotlib counts days from an epoch that its user may have moved.
    return np.asarray(values) + (dates.date2num(np.datetime64(0, "D")) if scale.time else 0)


def _draw(mark: Mark, chart: Chart, ax: Axes) -> Any:
    """Draw one mark, and return what stands for it in the legend."""

    def across(values: Any) -> Values:
        return np.radians(values) if chart.polar else _placed(values, chart.x)

    label = literal(mark.label)
    match mark:
        case marks.Line(x, y, _, colour, dots):
            style: dict[str, Any] = {"marker": "o" if dots else "", "markersize": 3.5, "linewidth": 1.8}
            return ax.plot(across(x), _placed(y, chart.y), color=colour, label=label, **style)[0]
        case marks.Points(x, y, _, colour, symbol, names):
            for name, *place in zip(names, x, y, strict=False):
                ax.annotate(literal(name), tuple(place), (5, 5), textcoords="offset points", fontsize=9)
            style = {"marker": _SYMBOLS[symbol], "markersize": 5.5 if len(x) < 300 else 2.5, "linestyle": ""}
            fill = colour if symbol == "dot" else "white"
            style |= {"color": colour, "markerfacecolor": fill, "zorder": 3}
            return ax.plot(across(x), y, label=label, **style)[0]
        case marks.Bars(at, values, _, colour, width, horizontal):
            (ax.barh if horizontal else ax.bar)(at, values, width, color=colour, label=label)
            return Patch(color=colour)
        case marks.Whiskers(at, low, high, _, horizontal):
            middle, half = (low + high) / 2, np.abs(high - low) / 2
            style = {"fmt": "none", "ecolor": INK, "elinewidth": 1, "capsize": 2.5, "label": label}
            if horizontal:
                return ax.errorbar(middle, at, xerr=half, **style)
            return ax.errorbar(across(at), middle, yerr=half, **style)
        case marks.Band(x, low, high, _, colour):
            return ax.fill_between(across(x), low, high, color=colour, alpha=0.2, linewidth=0, label=label)
        case marks.Strips(spans, _, colour):
            for span in spans:
                start, stop = across(span)
                ax.axvspan(start, stop, color=colour, alpha=0.16, linewidth=0, zorder=0.6, label=label)
            return Patch(color=colour, alpha=0.16, linewidth=0)
        case marks.Level(side, value, _):
            style = {"color": DANGER, "linestyle": "--", "linewidth": 1.3, "label": label}
            if chart.polar:
                return ax.plot(np.linspace(0, 2 * np.pi, 181), np.full(181, value), **style)[0]
            return (ax.axvline if side == "x" else ax.axhline)(value, **style)
        case marks.Field():
            return _field(mark, chart, ax)
        case marks.Cells(_, _, chosen, _, colour, veiled):
            alpha = 0.55 if veiled else 1.0
            cells = np.ma.masked_array(np.ones(chosen.shape), ~chosen)
            _mesh(mark, chart, ax, cells, cmap=ListedColormap([colour]), alpha=alpha, zorder=1.5)
            return Patch(color=colour, alpha=alpha, linewidth=0)


def _mesh(mark: marks.Field | marks.Cells, chart: Chart, ax: Axes, z: Any, **style: Any) -> Any:
    x, y = marks.edges(mark.x, chart.x.log), marks.edges(mark.y, chart.y.log)
    return ax.pcolormesh(_placed(x, chart.x), _placed(y, chart.y), z, rasterized=True, **style)


def _field(mark: marks.Field, chart: Chart, ax: Axes) -> None:
    z, levels = np.ma.masked_invalid(mark.z), mark.levels
    colours = ListedColormap(list(mark.colours))
    # Contours stop short of a point without a value, so the cells under them fill the gap.
    mesh = _mesh(mark, chart, ax, z, cmap=colours, norm=BoundaryNorm(levels, colours.N), zorder=0.8)
    if not mark.cells:
        x, y = _placed(mark.x, chart.x), _placed(mark.y, chart.y)
        bands = [mark.colours[0], *mark.colours, mark.colours[-1]]
        ax.contourf(x, y, z, levels, colors=bands, extend="both")
        _label_contours(ax, x, y, z, levels)
    under, over = np.any(mark.z < levels[0]), np.any(mark.z > levels[-1])
    flat = chart.equal and np.ptp(mark.x) > 2.2 * np.ptp(mark.y)
    bar = ax.figure.colorbar(
        mesh,
        ax=ax,
        label=literal(mark.label),
        extend="both" if under and over else "min" if under else "max" if over else "neither",
        ticks=marks.labelled(levels, 7 if flat else 16),
        format=_numbers(levels),
        pad=0.02,
        aspect=14 if flat else 28,
        shrink=0.6 if flat else 1.0,
    )
    bar.minorticks_off()


def _label_contours(ax: Axes, x: Values, y: Values, z: Any, levels: Values) -> None:
    """Write the value on some borders between bands, unless the field is too rough for that to help."""
    chosen = [level for level in marks.labelled(levels, 10) if z.min() < level < z.max()]
    if not chosen:
        return
    borders = ax.contour(x, y, z, chosen, colors="white", linewidths=0.5, linestyles="solid", alpha=0.7)
    if sum(map(len, borders.allsegs)) > 3 * len(chosen):
        borders.remove()
        return
    for text in ax.clabel(borders, fmt=_numbers(levels), fontsize=8, colors=INK, inline=False):
        text.set(alpha=1, zorder=3, path_effects=[withStroke(linewidth=2.2, foreground="white")])


def _numbers(values: Any) -> ticker.Formatter:
    digits = digits_apart(values)
    return ticker.FuncFormatter(lambda value, _: number(value, digits).replace("-", "−"))


class _Grouped(ticker.ScalarFormatter):
    """Whole tick values with thousands grouped, in place of a factor in the corner."""

    def format_ticks(self, values: Any) -> list[str]:
        digits, largest = digits_apart(values), max(map(abs, values), default=0)
        rounded = [0 if abs(value) < 1e-12 * largest else value for value in values]
        return [number(value, digits).replace("-", "−") for value in rounded]


class _Times(dates.DateFormatter):
    """The time of day, and under it the date wherever that changes. For whole days, the day and the year."""

    def format_ticks(self, values: Any) -> list[str]:
        times = [dates.num2date(value) for value in values]
        if any(each.second or each.microsecond for each in times):
            parts = [(f"{each:%H:%M:%S.%f}".rstrip("0").rstrip("."), f"{each:%Y-%m-%d}") for each in times]
        elif any(each.hour or each.minute for each in times):
            parts = [(f"{each:%H:%M}", f"{each:%Y-%m-%d}") for each in times]
        else:
            parts = [(f"{each.day} {each:%b}", str(each.year)) for each in times]
        start = min(self.axis.get_view_interval()) - 1e-9 if self.axis else -np.inf
        labels, last = [], ""
        for value, (fine, coarse) in zip(values, parts, strict=True):
            labels.append(fine if coarse == last else f"{fine}\n{coarse}")
            last = coarse if value >= start else last  # a tick before the axis begins is not drawn
        return labels


def _frame(chart: Chart, ax: Axes) -> None:
    filled = any(isinstance(mark, marks.Field | marks.Cells) for mark in chart.marks)
    for side, axis, scale in (("x", ax.xaxis, chart.x), ("y", ax.yaxis, chart.y)):
        axis.set_label_text(literal(scale.label))
        if scale.log:
            ax.set(**{f"{side}scale": "log"})
            if scale.span and scale.span[1] < 1e4 * scale.span[0]:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(_Grouped())
                axis.set_minor_formatter(ticker.NullFormatter())
        elif scale.words:
            words = [literal(clipped(word, 32)) for word in scale.words]
            crowded = side == "x" and len(words) * max(map(len, words)) > 70
            slant: dict[str, Any] = (
                {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
            )
            axis.set_ticks(range(len(words)), words, **slant)
        elif scale.time:
            axis.set_major_locator(dates.AutoDateLocator(minticks=4, maxticks=9))
            axis.set_major_formatter(_Times("%Y-%m-%d %H:%M"))
        else:
            axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=scale.whole))
            axis.set_major_formatter(_Grouped())
            if scale.ticked:
                axis.set_ticks(marks.ticks(scale, 8))
        if scale.span:
            ax.set(**{f"{side}lim": tuple(_placed(scale.span, scale))})
        if not filled and not scale.words:
            axis.grid(True, color=GRID, linewidth=0.8)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(filled)
    if chart.equal:
        ax.set_aspect("equal")


def _compass(chart: Chart, ax: Any) -> None:
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    ax.set_thetagrids(range(0, 360, 30))
    ax.set_rlabel_position(15)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(_Grouped())
    if chart.y.ticked:
        ax.yaxis.set_ticks(marks.ticks(chart.y, 6))
    if chart.y.span:
        ax.set_ylim(chart.y.span)
    ax.grid(True, color=RINGS, linewidth=0.8)
    ax.spines["polar"].set_color(MUTED)
    ax.set_xlabel(literal(f"Around: {chart.x.label}.  Outwards: {chart.y.label}."))


def _headings(ax: Axes, title: str, notes: list[str]) -> None:
    """The title, and under it the notes, both wrapped to the width of the axes."""
    assert ax.figure is not None
    inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
    lines = [line for note in notes for line in textwrap.wrap(clipped(note, 600), max(30, int(inches * 16)))]
    clear = 22 if ax.name == "polar" else 6  # of the bearings around a rose
    place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "bottom"}
    if lines:
        ax.annotate(literal("\n".join(lines)), (0, 1), (0, clear), color=MUTED, fontsize=9, **place)
    heading = literal(textwrap.fill(clipped(title, 200), max(24, int(inches * 11))))
    style: dict[str, Any] = {"fontsize": 12, "fontweight": "bold", "color": INK}
    ax.set_title(heading, loc="left", y=1, pad=clear + 3 + 11.5 * len(lines), **style)


def _legend(chart: Chart, ax: Axes, legend: dict[str, Any]) -> None:
    from matplotlib.transforms import ScaledTranslation

    style: dict[str, Any] = {"frameon": False, "fontsize": 9, "title_fontsize": 9, "alignment": "left"}
    if any(isinstance(mark, marks.Field) for mark in chart.marks):  # the colour bar is at the side
        slanted = len(chart.x.words) * max(map(len, chart.x.words), default=0) > 70
        drop = ScaledTranslation(0, -1.3 if slanted else -0.5, ax.figure.dpi_scale_trans)
        labels = [clipped(label, 48) for label in legend]
        style |= {"bbox_to_anchor": (0, 0), "bbox_transform": ax.transAxes + drop, "borderpad": 0}
        style["ncols"] = 3 if max(map(len, labels)) < 28 else 2
    else:
        labels = [textwrap.fill(clipped(label, 100), 26) for label in legend]
        style["bbox_to_anchor"] = (1.1 if chart.polar else 1.01, 1)
    title = literal(clipped(chart.legend, 30)) or None
    ax.legend(list(legend.values()), map(literal, labels), loc="upper left", title=title, **style)
