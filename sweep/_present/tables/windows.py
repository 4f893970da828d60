"""The windows of time in which a result is safe, such as a ship's on the tide, as a table and a sentence."""

from __future__ import annotations

import itertools
import math

import numpy as np

from sweep._present.tables.points import column_of, every_point, located, place_columns
from sweep._present.tables.table import Column, Decision, Table, filled
from sweep._result.axes import Axis
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._result.windows import Search, Window
from sweep._wording import capital, clipped, counted, listed, spaced

_MINUTES = 1440  # in a day
_MOST_CASES = 200
_MOST_ROWS = 120
_NAMED = 6  # cases in a sentence
_DECISIVE = "draft"  # of a case's inputs, the one that a narrow table keeps


def windows(result: Result) -> list[Table]:
    lead = decision(result)
    return [lead.table] if lead and lead.table else []


def decision(result: Result) -> Decision | None:
    search = Search.of(result)
    if not search or result.points(search.others) > _MOST_CASES:
        return None
    points = every_point(result, search.others)
    found = [search.windows(point, max(1, _MOST_ROWS // len(points))) for point in points]
    return Decision(_sentence(search, points, found), _table(search, points, found))


def _table(search: Search, points: list[Point], found: list[tuple[list[Window], int]]) -> Table:
    result = search.result
    rows: list[tuple[Point, Window | None]] = []
    for point, (own, _) in zip(points, found, strict=True):
        rows += [(point, window) for window in own] or [(point, None)]
    zone = f" ({search.time.quantity.zone})" if search.time.quantity.zone else ""
    spans = [_span(search, window) if window else ("never", "", "") for _, window in rows]
    opens, closes, lasts = zip(*spans, strict=True)
    shades = ["safe" if window else "unsafe" for _, window in rows]
    columns = [
        Column(f"Opens{zone}", opens, shades=shades),
        Column(f"Closes{zone}", closes, shades=shades),
        Column("Lasts", lasts, numeric=True, spare=True),
    ]
    if search.limiting:
        words = [", then ".join(search.limits(point, window)) for point, window in rows]
        columns.append(Column(result.quantity(search.limiting).title, [clipped(each, 80) for each in words]))
    if search.speed:
        columns.append(
            Column("Safe speeds", [_speeds(search, window) if window else "" for _, window in rows])
        )
    if search.name == search.VERDICT:
        title = f"Safe windows for {spaced(search.time.name)}" if search.exact else "Safe windows"
    else:
        title = (
            f"Windows with the {result.subject(search.name)} {result.quantity(search.name).side(safe=True)}"
        )
    places = _place_columns(search, [point for point, _ in rows])
    return Table(title, [*places, *columns[:3], *filled(*columns[3:])], _note(search, opens + closes, found))


def _place_columns(search: Search, points: list[Point]) -> list[Column]:
    """What names each case. A list of ships may have many more columns, which would crowd out the windows."""
    result, columns = search.result, place_columns(search.result, points)
    names = [Axis.along(result, dim).name for dim in search.others]
    if len(columns) <= len(names) + 1 or not all(names):
        return columns
    # Cases of one name, such as a ship at two drafts, are told apart by the inputs in which they differ.
    along = [
        name for name in result.coordinates(search.others) if name in result.inputs and name not in names
    ]
    along.sort(key=lambda name: name != _DECISIVE)
    kept = [*filter(None, names), *along[:4]]
    return [column_of(result, name, points, at > len(names)) for at, name in enumerate(kept)]


def _note(search: Search, times: tuple[str, ...], found: list[tuple[list[Window], int]]) -> str:
    notes = ["Times are interpolated between those computed, and rounded inwards."]
    if search.exact:
        step = _duration(round(search.step * _MINUTES))
        notes = [
            f"A window runs from the first to the last safe time of those tried, which are {step} apart."
        ]
    if any("*" in time for time in times):
        notes.append("* The series begins, ends or has a gap here, so the window may be longer.")
    shown, total = sum(len(own) for own, _ in found), sum(count for _, count in found)
    if total > shown:
        notes.append(f"These are the earliest {shown:,} of {total:,}. Run a shorter time to see the others.")
    return " ".join(notes)


def _minutes(window: Window) -> tuple[int, int]:
    opens = math.ceil(window.opens * _MINUTES - 1e-4)
    return opens, max(opens, math.floor(window.closes * _MINUTES + 1e-4))


def _written(search: Search, minutes: list[int]) -> list[str]:
    """Times in their order, each without its date if that is the date of the one before."""
    texts = [search.time.quantity.written(each / _MINUTES).split(" ") for each in minutes]
    before = ["", *(date for date, _ in texts)]
    return [
        clock if date == last else f"{date} {clock}"
        for (date, clock), last in zip(texts, before, strict=False)
    ]


def _span(search: Search, window: Window) -> tuple[str, str, str]:
    opens, closes = _minutes(window)
    first, last = _written(search, [opens, closes])
    return (
        f"{first} *" if window.cut_before else first,
        f"{last} *" if window.cut_after else last,
        _duration(closes - opens),
    )


def _duration(minutes: int) -> str:
    return "{} h {:02} min".format(*divmod(minutes, 60)) if minutes >= 60 else f"{minutes} min"


def _speeds(search: Search, window: Window) -> str:
    """The speeds that are safe all through a window, and then the others, each with its own times."""
    assert search.speed
    quantity, cells = search.speed.quantity, search.speed.cells(search.speed.rising)
    whole, parts = [], []
    for spans, group in itertools.groupby(enumerate(window.by_speed), key=lambda item: item[1]):
        places = [place for place, _ in group]
        speeds = [cells[place] for place in places]
        text = quantity.with_unit(f"{speeds[0]}–{speeds[-1]}" if len(speeds) > 2 else " or ".join(speeds))
        if spans == [(window.opens, window.closes)]:
            whole.append(text)
        elif spans:
            times = ", ".join("–".join(_clock(search, window, each) for each in span) for span in spans[:3])
            parts.append(f"{text} {times}" + (" and later" if len(spans) > 3 else ""))
    return "\n".join([*([f"{listed(whole, 'or')} throughout"] if whole else []), *parts])


def _clock(search: Search, window: Window, time: float) -> str:
    """A time within a window, with its date only if the window is over a day long."""
    text = search.time.quantity.written(time)
    return text if window.closes - window.opens >= 1 else text.partition(" ")[2]


def _sentence(search: Search, points: list[Point], found: list[tuple[list[Window], int]]) -> str:
    names = [_case_name(search.result, point) for point in points]
    shut = [name for name, (own, _) in zip(names, found, strict=True) if not own]
    said = []
    if len(points) <= _NAMED:
        for name, (own, count) in zip(names, found, strict=True):
            if own:
                said.append(capital(f"{f'for {name}, ' if name else ''}{_when(search, own, count)}."))
    elif len(shut) < len(points):
        said.append(f"Of {counted(len(points), 'case')}, {len(points) - len(shut)} have a window.")
    if shut:
        more = [f"{len(shut) - _NAMED} more"] if len(shut) > _NAMED else []
        said.append(
            f"There is no window for {listed(shut[:_NAMED] + more, 'or')}."
            if names[0]
            else "There is no window."
        )
    every = (window for own, _ in found for window in own)
    if search.speed and any(
        spans != [(each.opens, each.closes)] for each in every for spans in each.by_speed
    ):
        said.append("Not every speed is safe throughout a window.")
    zone = search.time.quantity.zone
    return " ".join([*said, f"Times are in {zone}." if zone else "The times' zone is not stated."])


def _when(search: Search, own: list[Window], count: int) -> str:
    """One case's windows, or the first of many."""
    said = own if count == 2 else own[:1]
    ends = _written(search, [end for window in said for end in _minutes(window)])
    spans = listed(f"from {opens} to {closes}" for opens, closes in zip(ends[::2], ends[1::2], strict=True))
    if count > len(said):
        return f"the first of {count:,} windows is {spans}"
    return f"the window is {spans}" if count == 1 else f"the windows are {spans}"


def _case_name(result: Result, point: Point) -> str:
    """A case by its label alone, if it has one of its own."""
    axes = [Axis.along(result, dim) for dim in point]
    if len(axes) == 1 and axes[0].name and result.is_label(axes[0].name):
        labels = axes[0].cells(np.arange(axes[0].size))
        own = labels[point[axes[0].dim]]
        if own and labels.count(own) == 1:
            return clipped(own, 60)
        return f"{clipped(own, 60)} (case {point[axes[0].dim]})".strip()
    return located(result, point)
