"""Soundings: a text file with x, y and z on each line, on a grid or scattered."""

from __future__ import annotations

import io
import logging
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sweep._errors import InputError, suggestion
from sweep._files.netcdf.doubts import is_depth, unstated_code
from sweep._files.tables.request import scale_and_codes
from sweep._files.tables.table import MAX_BYTES
from sweep._files.tables.unit_words import unit_in, units_mentioned
from sweep._files.text import check_file, decode, read_bytes
from sweep._values.units import convert

Floats = NDArray[np.float64]

_KEYS = ("file", "units", "factor", "missing", "select", "rename")
_NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_POINT = re.compile(rf"""(?m)^[ \t"]*{_NUMBER}(?:[ \t,;"]+(?:{_NUMBER}|(?i:nan))){{2,}}[ \t,;"]*$""")
_HEADER = re.compile(
    r"(?i)\W*(x|e|east\w*|lon\w*|y|n|north\w*|lat\w*)\b.*\b(x|e|east\w*|lon\w*|y|n|north\w*|lat\w*)\b"
)
_LEAST_FILLED = 0.25  # of a grid's cells; sparser points are kept as a list
_log = logging.getLogger("sweep")


def holds_soundings(path: Path) -> bool:
    """Whether a text file starts with lines of bare numbers, perhaps under remarks or a header x, y, z."""
    if path.suffix.lower() in (".xyz", ".pts"):
        return True
    check_file(path)
    with path.open("rb") as file:
        top = file.read(4096).decode("latin-1").replace("\0", "").replace("\r", "\n")
    lines = [
        line for line in top.lstrip("\xef\xbb\xbf\xff\xfe").split("\n") if line.strip()[:1] not in ("", "#")
    ]
    return bool(lines) and bool(_POINT.match(lines[0]) or _HEADER.match(lines[0]))


def read_soundings(spec: Mapping[str, Any], name: str) -> xr.DataArray:
    """The third number of each line over (y, x) if the points fill a grid, and else along `point`."""
    for key in spec:
        if key not in _KEYS:
            raise InputError(f"{key!r} is not a key that soundings take. {suggestion(key, _KEYS)}")
    factor, codes = scale_and_codes(spec, name)
    path = Path(os.path.expanduser(spec["file"]))
    text = decode(read_bytes(path, MAX_BYTES), path).replace("−", "-")
    first = _POINT.search(text)
    if not first:
        raise InputError(f"{path} has no line of three numbers. Write x, y and z on each line.")
    above = text[: first.start()].split("\n")[:-1]
    x, y, z = _numbers(text[first.start() :], path, len(above) + 1)
    headings = _headings(above)
    if headings and re.match("(?i)y|n|lat", headings[0]):
        x, y = y, x
    z[np.isclose(z[:, None], codes, 1e-12, 0).any(axis=1)] = np.nan
    if (code := unstated_code(z[np.isfinite(z)])) is not None:
        raise InputError(
            f"{path} holds {code:g}, far from its other values. "
            f"If that means no value, add missing = {code:g}."
        )
    z *= factor
    if is_depth(name) and 2 * (z < 0).sum() > np.isfinite(z).sum():
        raise InputError(
            f"{path}: most depths are negative, as elevations are. Give it factor = {-factor:g}."
        )
    array = _arranged(x, y, z, path)
    if headings and re.match("(?i)lon|lat", headings[0]):
        array.x.attrs.update(long_name="longitude", units="degrees_east")
        array.y.attrs.update(long_name="latitude", units="degrees_north")
    array.attrs["units"] = _unit(spec, headings, above, path)
    return array


def _headings(above: list[str]) -> list[str]:
    header = next((line for line in reversed(above) if _HEADER.match(line)), "").lstrip("# ")
    return [each.strip('" ') for each in re.split(r"[;,\t]| +(?![ \[(])", header) if each.strip()]


def _unit(spec: Mapping[str, Any], headings: list[str], above: list[str], path: Path) -> str:
    if "units" in spec:
        return str(spec["units"])
    if len(headings) > 2 and (unit := unit_in(" ".join(headings[2:]))[1]):
        return unit
    for number, line in enumerate(above, 1):
        for unit in units_mentioned(line):
            try:
                differs = convert(1.0, unit, "m") != 1
            except InputError:
                continue
            if differs:
                raise InputError(
                    f'{path}, line {number} speaks of {unit}. Add units = "{unit}" or units = "m".'
                )
    return ""


def _numbers(text: str, path: Path, first_line: int) -> Floats:
    """The first three numbers of each line. A comma is decimal where something else parts the numbers."""
    line = text.partition("\n")[0].strip(" ,")
    parted_otherwise = len(re.split(r"(?<!,)[ \t;]+", line)) >= 3 and ", " not in line
    plain = text.replace(",", "." if parted_otherwise else " ").replace(";", " ").replace('"', " ")
    try:
        points = np.loadtxt(io.StringIO(plain), ndmin=2)
    except ValueError:
        points = None
    if points is None or points.shape[1] < 3 or not np.isfinite(points[:, :2]).all():
        raise _bad_line(text, plain, path, first_line)
    if points.shape[1] > 3:
        if (
            np.array_equal(points[:, 0], points[0, 0] + np.arange(len(points)))
            and len(np.unique(points[:, 2])) > 1
        ):
            raise InputError(f"{path}: its first column counts the lines. Keep only x, y and z.")
        _log.warning(
            "%s has %d numbers on a line. The first three are taken as x, y and z.", path, points.shape[1]
        )
    return np.ascontiguousarray(points[:, :3].T)


def _bad_line(text: str, plain: str, path: Path, first_line: int) -> InputError:
    count = None
    for number, (typed, line) in enumerate(zip(text.split("\n"), plain.split("\n"), strict=True), first_line):
        words = line.partition("#")[0].split()
        count = count or len(words)
        placed = all(re.fullmatch(_NUMBER, word) for word in words[:2])
        if words and not (placed and len(words) == count and _POINT.match(" ".join(words))):
            return InputError(
                f"{path}, line {number}: '{typed[:60]}' is not x, y and z. Mend the line, or remove it."
            )
    return InputError(f"{path} cannot be read as soundings. Write x, y and z on each line.")


def _arranged(x: Floats, y: Floats, z: Floats, path: Path) -> xr.DataArray:
    (xs, columns), (ys, rows) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    cells = rows * len(xs) + columns
    filled = (
        len(z) >= _LEAST_FILLED * len(xs) * len(ys)
        and len(z) >= len(xs) + len(ys)
        and min(len(xs), len(ys)) > 1
    )
    # Two soundings of one place are both kept, since either may be the shoaler.
    if filled and len(np.unique(cells)) == len(z):
        grid = np.full(len(ys) * len(xs), np.nan)
        grid[cells] = z
        _log.info("%s: %s soundings on a grid of %d × %d.", path, f"{len(z):,}", len(xs), len(ys))
        return xr.DataArray(grid.reshape(len(ys), len(xs)), {"y": ys, "x": xs}, ("y", "x"), "z")
    _log.info("%s: %s scattered soundings.", path, f"{len(z):,}")
    return xr.DataArray(z, {"x": ("point", x), "y": ("point", y)}, "point", "z")
