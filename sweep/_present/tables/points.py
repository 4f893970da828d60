"""Chosen points of a result, in words and as the rows of a table."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from sweep._present.tables.counts import tally
from sweep._present.tables.table import Column, Table, filled
from sweep._result.output_values import at_points, words_in
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import capital, clipped, counted, digits_apart, listed, spaced

FEW = 30  # points that are listed one by one
MOST_COLUMNS = 11
_NAMED = 8  # inputs that locate a case
_LABELS = 2  # of a case, such as a ship's name and number


def every_point(result: Result, dims: Sequence[str]) -> list[Point]:
    places = itertools.product(*(range(result.sizes[dim]) for dim in dims))
    return [dict(zip(dims, place, strict=True)) for place in places]


def located(result: Result, point: Point) -> str:
    """A point by its coordinates: "draft 12 m and speed 8 kn"."""
    names = telling(result, list(point))
    labelled = [result.dims(name) for name in names if result.is_label(name)]
    if result.kind.picks and labelled:  # everything runs along one dimension, and a label names only its case
        names = [name for name in names if "case" not in (name, *result.inputs.get(name, {}).get("dims", ()))]
    else:
        names = [name for name in names if result.is_label(name) or result.dims(name) not in labelled]
    words = [
        f"{result.words_for(name)} {clipped(result.quantity(name).text(result.at(name, point), 5), 60)}"
        for name in names[:_NAMED]
    ]
    return listed([*(f"{spaced(dim)} {point[dim]}" for dim in _unnamed(result, list(point))), *words])


def telling(result: Result, dims: list[str]) -> list[str]:
    """The coordinates that tell points apart. A case with labels needs only the first of those."""
    names = result.coordinates(dims)
    extra = [name for name in names if result.dims(name) == ["case"] and name not in (*result.inputs, "case")]
    needless = ["case", *extra[_LABELS:]] if any(map(result.is_label, extra)) else []
    return [name for name in names if name not in needless]


def _unnamed(result: Result, dims: list[str]) -> list[str]:
    """The dimensions along which a point is known by its position, such as a step."""
    named = {
        result.dims(name)[0] for name in result.coordinates(dims) if name in dims or result.is_label(name)
    }
    return [dim for dim in dims if dim not in named and dim not in ("sample", "design")]


def column_of(result: Result, name: str, points: Sequence[Point], spare: bool = False) -> Column:
    """A variable at `points`. Why a value is lacking is said in a column that is not `spare`."""
    quantity, words = result.quantity(name), {}
    stored = [result.at(name, point) for point in points]
    if quantity.kind in ("word", "time"):
        return Column(quantity.label, [clipped(cell, 80) for cell in quantity.cells(stored)], spare=spare)
    altered = result.reader.alters(name)
    if altered or (name in result.outputs and not spare and np.isnan(stored).any()):
        reading = at_points(result, name, points)
        stored, words = reading.values.tolist(), words_in(result, name, reading)
    digits = 4
    if name in result.outputs:  # what is round-off beside the output's range reads as 0
        ends = np.abs([result.extent(name).low, result.extent(name).high])
        noise = max(quantity.noise, 1e-12 * ends[np.isfinite(ends)].max(initial=0))
        stored = [0.0 if abs(value) < noise else value for value in stored]
    if name in result.sizes:  # neighbours on a fine axis must not read alike
        digits = digits_apart(quantity.shown(np.array(stored)).tolist())
    cells = [clipped(words.get(at, cell), 80) for at, cell in enumerate(quantity.cells(stored, digits))]
    worded = bool(quantity.words)
    return Column(quantity.title if worded else quantity.label, cells, numeric=not worded, spare=spare)


def text_at(result: Result, name: str, point: Point) -> str:
    """One value of a numeric variable with its unit, or the word that stands in its place."""
    reading, quantity = at_points(result, name, [point]), result.quantity(name)
    if not (words := words_in(result, name, reading)):
        return quantity.text(reading.values[0])
    return words[0] if np.isnan(reading.values[0]) else quantity.with_unit(words[0])


def place_columns(result: Result, points: Sequence[Point]) -> list[Column]:
    dims = list(points[0])
    names = telling(result, dims)[:MOST_COLUMNS]
    plain = [
        Column(capital(spaced(dim)), [str(point[dim]) for point in points], numeric=True)
        for dim in _unnamed(result, dims)
    ]
    needed = len(names) if result.kind.picks else max(len(dims) - len(plain), 3)
    return plain + [column_of(result, name, points, at >= needed) for at, name in enumerate(names)]


def notes_on(result: Result, point: Point) -> list[str]:
    """Why a point has no answer, or the cautions on it."""

    def own(name: str) -> int:
        there = name in result and name not in result.outputs and set(result.dims(name)) <= set(point)
        return int(result.at(name, point)) if there else 0

    status, flags, cause = own("status"), own("flags"), own("cause")
    words = [f"answers end here: {code.name}" for code in result.codes("cause") if code.value == cause != 0]
    words = [] if status else words
    failed = [code.name for code in result.codes("status") if code.value == status != 0]
    if result.made_by.reduces and failed:
        failed = [f"{own('failures'):,} without an answer ({failed[0]})"]
    general = tally(result).everywhere
    words += failed + [
        code.name for code in result.codes("flags") if code.value & flags and code.name not in general
    ]
    return [spaced(word) for word in words]


def listing(result: Result, title: str, points: list[Point], names: list[str], note: str = "") -> Table:
    place = place_columns(result, points)
    names = list(dict.fromkeys([names[0], *result.places(names[0]).values(), *names[1:]]))
    room = max(3, MOST_COLUMNS - len(place))
    outputs = [column_of(result, name, points, at > 0) for at, name in enumerate(names[:room])]
    if len(names) > room:
        note = f"{note} The result has {counted(len(names) - room, 'more output')}.".strip()
    remarks = [notes_on(result, point) for point in points]
    remarks = [
        [word for word in words if word != cell]
        for words, cell in zip(remarks, outputs[0].cells, strict=True)
    ]
    sound = [
        words for words, point in zip(remarks, points, strict=True) if np.isfinite(result.at(names[0], point))
    ]
    shared = [word for word in sound[0] if all(word in words for words in sound)] if len(sound) > 1 else []
    note = " ".join([note, *result.reader.remarks(names[0])]).strip()
    if shared:
        rows = "Every row with a value" if len(sound) < len(points) else "Every row"
        note = f"{note} {rows} has: {', '.join(shared)}.".strip()
    own = [", ".join(word for word in words if word not in shared) for words in remarks]
    return Table(title, [*place, *outputs, *filled(Column("Remarks", own))], note)
