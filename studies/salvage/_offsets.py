"""Reading the option `offsets`, in each of the forms that it may be given in."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

import sweep
from kernels.salvage._lines import offset_table
from studies.salvage._offsets_table import Cells, read_matrix
from studies.salvage._offsets_words import named_in
from sweep import Input, InputError

_PARTS = ("stations", "waterlines", "half_breadths")
_COLUMNS = (
    Input("x", "m", other_names=["station", "абсцисса"]),
    Input("z", "m", other_names=["waterline", "WL", "height", "аппликата", "ВЛ"]),
    Input("y", "m", default=None, other_names=["half breadth", "half beam", "ордината", "полуширота"]),
)

Parts = tuple[np.ndarray, np.ndarray, np.ndarray]


def _lengths(given: Any, name: str) -> np.ndarray:
    """Numbers in metres or lengths with units, in lists or an array. None is a blank."""

    def metres(cell: Any) -> float:
        if cell is None or isinstance(cell, float):
            return np.nan if cell is None else cell
        return sweep.to_si(cell, "m", name)

    if hasattr(given, "magnitude"):
        return np.asarray(given.magnitude, float) * sweep.to_si(1 * given.units, "m", name)
    return np.vectorize(metres, otypes=[float])(np.array(given, dtype=object))


def _is_a_list_of_points(cells: Cells) -> bool:
    """Whether some row heads three columns with x, z and y."""
    headings = ([named_in(cell) for cell in row if isinstance(cell, str)] for row in cells)
    return any(all([quantity] in row for quantity in "xzy") for row in headings)


def _from_points(source: Any) -> Parts:
    columns = sweep.read_table(source, _COLUMNS, name="offsets")
    (stations, rows), (waterlines, layers) = (np.unique(columns[name], return_inverse=True) for name in "xz")
    places, counts = np.unique(rows * len(waterlines) + layers, return_counts=True)
    if (counts > 1).any():
        row, layer = divmod(places[counts.argmax()], len(waterlines))
        raise InputError(f"station {stations[row]:g} m, waterline {waterlines[layer]:g} m is given twice.")
    half_breadths = np.full((len(stations), len(waterlines)), np.nan)
    half_breadths[rows, layers] = columns["y"]
    return stations, waterlines, half_breadths


def _parts(given: Any) -> Parts:
    if hasattr(given, "half_breadths") and hasattr(given, "_asdict"):  # the Offsets of the direct calls
        given = given._asdict()
    if isinstance(given, Mapping) and "file" in given:
        if len(given) > 1:  # keys such as `columns` settle doubts in a list of points
            return _from_points(given)
        given = given["file"]
    elif isinstance(given, Mapping):
        if given.keys() != set(_PARTS):
            raise InputError(f"give a table or its file, or else a dict of {', '.join(_PARTS)}.")
        stations, waterlines, half_breadths = (_lengths(given[part], part) for part in _PARTS)
        return stations, waterlines, half_breadths
    cells = sweep.read_cells(given, name="the table")
    if _is_a_list_of_points(cells):
        return _from_points(given)
    is_rows = isinstance(given, list)  # its first row of cells then only counts the columns
    return read_matrix(cells[1:] if is_rows else cells)


def _rising(stations: np.ndarray, waterlines: np.ndarray, half_breadths: np.ndarray) -> Parts:
    """The offsets from the stern and from the keel, if they were listed from the bow or from the deck."""
    if half_breadths.shape != (*stations.shape, *waterlines.shape) or half_breadths.ndim != 2:
        return stations, waterlines, half_breadths
    along, up = (-1 if (np.diff(places) < 0).all() else 1 for places in (stations, waterlines))
    return stations[::along], waterlines[::up], half_breadths[::along, ::up]


def _check_blanks(stations: np.ndarray, waterlines: np.ndarray, half_breadths: np.ndarray) -> None:
    """A blank means no hull. One with hull on both sides of it is more likely a value that is missing."""
    blank, solid = np.isnan(half_breadths), half_breadths > 0
    along, up = np.zeros_like(blank), np.zeros_like(blank)
    along[1:-1], up[:, 1:-1] = solid[:-2] & solid[2:], solid[:, :-2] & solid[:, 2:]
    no_station, no_waterline = blank.all(axis=1, keepdims=True), blank.all(axis=0, keepdims=True)
    if len(holes := np.argwhere(blank & ((along & up) | (along & no_station) | (up & no_waterline)))):
        i, j = holes[0]
        raise InputError(
            f"the half-breadth at station {stations[i]:g} m, waterline {waterlines[j]:g} m is blank, with "
            "hull on both sides of it. Fill it in, or write 0 if there is no hull there."
        )


def read_offsets(given: Any) -> dict[str, Any]:
    """Rising stations and waterlines in metres, and a row of half-breadths for each station."""
    try:
        stations, waterlines, half_breadths = _rising(*_parts(given))
        offset_table(stations, waterlines, half_breadths)
        _check_blanks(stations, waterlines, half_breadths)
    except (InputError, ValueError) as error:
        raise InputError(f"offsets: {error}") from None
    half_breadths = np.nan_to_num(half_breadths)
    if not isinstance(given, Mapping) or "file" in given:
        logging.getLogger("sweep").info(
            "offsets: %d stations from %g to %g m, %d waterlines from %g to %g m, and a beam of %g m.",
            *(
                len(stations),
                *stations[[0, -1]],
                len(waterlines),
                *waterlines[[0, -1]],
                2 * half_breadths.max(),
            ),
        )
    return dict(zip(_PARTS, (stations.tolist(), waterlines.tolist(), half_breadths.tolist()), strict=True))
