"""Offsets as naval architects tabulate them: stations against waterlines, either way round."""

import logging
from collections.abc import Sequence

import numpy as np

import sweep
from studies.salvage._offsets_words import (
    Length,
    gives_stations_x,
    is_a_numbering,
    is_a_position,
    length_in,
    stated_units,
)
from sweep import InputError

Cells = Sequence[Sequence[float | str | None]]
Axis = list[Length]  # the headings of the rows, or of the columns

_LONGEST, _DEEPEST = 500.0, 100.0  # m; no hull is larger
_MOST_NUMBERED = 24  # a lines plan has 10 or 20 spaces between stations, and a few beyond its ends
_LAYOUT = "Put the stations down the first column and the waterlines along the first row, or the reverse."
_STATE_UNITS = "State each unit, as in 'x, m \\ z, mm' in the corner and 'Half-breadths, mm' above the table."


class _Sheet:
    """The cells, with the length that each holds."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.lengths = [[length_in(cell) for cell in row] for row in cells]

    def words(self, rows: Sequence[int], columns: Sequence[int]) -> list[str]:
        """The text of those cells that hold no length."""
        cells = (
            self.cells[row][column] for row in rows for column in columns if not self.lengths[row][column]
        )
        return [cell for cell in cells if isinstance(cell, str)]

    def length(self, row: int, column: int, meaning: str) -> Length:
        if length := self.lengths[row][column]:
            return length
        raise self.no_length(row, column, meaning)

    def no_length(self, row: int, column: int, meaning: str) -> InputError:
        cell = self.cells[row][column]
        held = "is empty" if cell is None else f"holds {cell!r:.40}"
        return InputError(f"row {row + 1}, column {column + 1} {held}, where {meaning} is needed.")


def _chosen(titles: dict[int, str], kind: str) -> int:
    """Which of the rows or columns of headings holds positions. Another may number the stations."""
    positions = [place for place, title in titles.items() if is_a_position(title)]
    if len(titles) > 1 and len(positions) != 1:
        raise InputError(
            f"several {kind} could be headings. Label the one that holds positions 'x, m' or 'z, m'."
        )
    return positions[0] if positions else next(iter(titles))


def _is_a_corner(sheet: _Sheet, row: int, column: int) -> bool:
    """Whether a cell is a 0 that fills the corner, and not the first position below headings in words."""
    above = sheet.cells[row - 1][column + 1 :] if row else []
    return sheet.cells[row][column] == 0 and sum(cell is not None for cell in above) < 2


def _parts(sheet: _Sheet) -> tuple[Axis, Axis, list[list[Length | None]], list[str]]:
    """The rows' and the columns' headings, the half-breadths, and the words all round them."""
    filled = [[column for column, length in enumerate(row) if length] for row in sheet.lengths]
    top = next((row for row, columns in enumerate(filled) if len(columns) > 1), None)
    if top is None:
        raise InputError(f"no row holds two or more numbers. {_LAYOUT}")
    every_row, every_column = range(len(filled)), range(len(sheet.cells[0]))
    margin = min(columns[0] for columns in filled[top:] if columns)
    left = filled[top][0] if filled[top][0] > margin else margin + 1  # the corner may hold a 0
    first = next((row for row in every_row[top + 1 :] if filled[row] and filled[row][0] < left), None)
    if first is None or (filled[top][0] == margin and not _is_a_corner(sheet, top, margin)):
        raise InputError(f"the rows or the columns have no headings that are positions. {_LAYOUT}")

    rows = [row for row in every_row[first:] if filled[row]]
    columns = sorted({column for row in (top, *rows) for column in filled[row] if column >= left})
    used = sorted({column for row in rows for column in filled[row] if column < left})
    over = {c: " ".join(sheet.words(range(top, first), [c])) for c in used}
    beside = {r: " ".join(sheet.words([r], range(left))) for r in range(top, first) if len(filled[r]) > 1}
    down, across = _chosen(over, "columns"), _chosen(beside, "rows")

    # Numbers between the headings and the first half-breadths are a numbering, if their title says so.
    # Any others are half-breadths whose heading is no position, such as "AP".
    heading = "the position of a station or a waterline"
    for row in range(across + 1, first):
        if filled[row] and not is_a_numbering(" ".join(sheet.words([row], range(left)))):
            raise sheet.no_length(row, down, heading)
    for column, title in over.items():
        if column > down and not is_a_numbering(title):
            raise sheet.no_length(across, column, heading)

    values = [
        [None if sheet.cells[r][c] is None else sheet.length(r, c, "a half-breadth") for c in columns]
        for r in rows
    ]
    outside = [row for row in every_row if row not in rows]
    return (
        [sheet.length(row, down, heading) for row in rows],
        [sheet.length(across, column, heading) for column in columns],
        values,
        sheet.words(outside, every_column),
    )


def _metres(lengths: Sequence[Length | None], unit: str | None) -> np.ndarray:
    scale = sweep.to_si(f"1 {unit or 'm'}", "m", "offsets")
    return np.array(
        [np.nan if not each else each.number * (1 if each.has_unit else scale) for each in lengths]
    )


def _check_units(lengths: dict[str, list[Length]], units: dict[str, str]) -> None:
    """Refuse bare numbers that would be read as metres, beside others that are plainly not."""
    for quantity, each in lengths.items():
        bare = any(length.number and not length.has_unit for length in each)
        if bare and quantity not in units and {"ft", "inch", "cm"} & set(units.values()):
            raise InputError(
                f"some of its lengths are not in metres, and {quantity} has no unit. {_STATE_UNITS}"
            )


def _looks_numbered(axis: Axis) -> bool:
    """Whether the headings count up in ones, perhaps with halves and quarters between."""
    numbers = np.sort([each.number for each in axis])
    counting = not (4 * numbers % 1).any() and np.diff(numbers).max(initial=0) == 1
    return bool(counting and numbers[-1] <= _MOST_NUMBERED and not any(each.has_unit for each in axis))


def read_matrix(cells: Cells) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The stations, the waterlines and the half-breadths in metres, in the table's order. A blank is NaN.

    Words on the headings, as in "WL 2", say which way round it is. Without them, a hull is longer than deep.
    """
    down, across, values, words = _parts(_Sheet(cells))
    units = stated_units(words)
    half_breadths = np.array([_metres(row, units.get("y")) for row in values])
    ways = [(down, across, half_breadths), (across, down, half_breadths.T)]
    ways = [
        (stations, waterlines, y)
        for stations, waterlines, y in ways
        if not any(each.names == "z" for each in stations)
        and not any(each.names == "x" for each in waterlines)
    ]
    if not ways:
        raise InputError(f"its headings mix stations and waterlines. {_LAYOUT}")

    def size(axis: Axis, quantity: str) -> float:
        return float(np.ptp(_metres(axis, units.get(quantity))))

    ways.sort(key=lambda way: not size(way[1], "z") < size(way[0], "x") <= _LONGEST)
    stations, waterlines, y = ways[0]
    given = [each for row in values for each in row if each]
    _check_units({"x": stations, "z": waterlines, "y": given}, units)
    if _looks_numbered(stations) and not any(map(gives_stations_x, words)):
        raise InputError(
            "the stations count up in ones, so they look like numbers and not positions. Give each "
            "station's x. If these are metres, write 'x, m' in the corner."
        )
    length, depth, beam = size(stations, "x"), size(waterlines, "z"), 2 * np.nan_to_num(y).max()
    if not (max(depth, beam / 2) < length <= _LONGEST and depth <= _DEEPEST):
        raise InputError(
            f"the hull would be {length:g} m long, {beam:g} m wide and {depth:g} m deep. {_STATE_UNITS}"
        )
    if _looks_numbered(waterlines) and any(each.names for each in waterlines) and "z" not in units:
        logging.getLogger("sweep").warning(
            "offsets: the waterlines count up in ones, and are read as metres. If they are only numbered, "
            "give their heights."
        )
    return _metres(stations, units.get("x")), _metres(waterlines, units.get("z")), y
