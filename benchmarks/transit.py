"""A year of departures for a fleet along a route, beside NumPy and beside as many points of `squat`."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import sweep
from benchmarks import starts
from benchmarks.contests import Contest, Peer
from benchmarks.peers.squat import KNOT, numpy_squat
from benchmarks.sizes import scaled, tiny

TITLE = "transit, 100 ships × a year × 20 sections"

_STEP = 600  # s, of both the tide and the departures
_MARGIN = 36  # rows of the tide before the first departure and after the last
_SPEED = 8 * KNOT
_SHIPS, _SECTIONS = (10, 3) if tiny() else (100, 20)
_DEPARTURES = scaled(365 * 144)

_RANDOM = np.random.default_rng(0)
_FLEET = {
    name: _RANDOM.uniform(*ends, _SHIPS)
    for name, ends in {
        "length": (180, 260),
        "beam": (28, 36),
        "draft": (8, 11.5),
        "block_coefficient": (0.6, 0.8),
    }.items()
}
_ROUTE: list[dict[str, Any]] = [
    {
        "name": f"s{place}",
        "distance": _RANDOM.uniform(1000, 3000),
        "depth": _RANDOM.uniform(12, 15),
        "width": _RANDOM.uniform(200, 500),
        "tide_lag": 90.0 * place,
    }
    for place in range(_SECTIONS)
]
_SECONDS = _STEP * np.arange(_DEPARTURES + 2 * _MARGIN)
_HEIGHTS = (
    2 + 1.4 * np.cos(2 * np.pi * _SECONDS / 44714) + 0.4 * np.cos(2 * np.pi * _SECONDS / 43200)
).round(3)


def _inputs() -> dict[str, Any]:
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(_SECONDS, "s")
    return {
        **{name: xr.DataArray(values, dims="ship") for name, values in _FLEET.items()},
        "speed": _SPEED,
        "departure": times.to_numpy()[_MARGIN:-_MARGIN],
        "route": _ROUTE,
        "tide": xr.DataArray(_HEIGHTS, {"time": times}, "time"),
    }


def _levels() -> list[np.ndarray]:
    """The lowest level in each section, for each departure."""
    levels, entry = [], _SECONDS[_MARGIN:-_MARGIN].astype(float)
    for section in _ROUTE:
        lasts = section["distance"] / _SPEED
        start, end = entry - section["tide_lag"], entry + lasts - section["tide_lag"]
        rows = (np.minimum(_STEP * (start // _STEP + k), end) for k in range(1, int(lasts // _STEP) + 3))
        levels.append(np.min([np.interp(time, _SECONDS, _HEIGHTS) for time in (start, *rows)], axis=0))
        entry = entry + lasts
    return levels


def _numpy(ships: int, at_once: int) -> np.ndarray:
    least, levels = np.full((ships, _DEPARTURES), np.inf), _levels()
    for first in range(0, ships, at_once):
        part = slice(first, min(first + at_once, ships))
        fleet = {name: values[part, None] for name, values in _FLEET.items()}
        for section, level in zip(_ROUTE, levels, strict=True):
            depth = section["depth"] + level
            squat = numpy_squat(_SPEED, depth=depth, width=section["width"], **fleet)
            np.minimum(least[part], depth - fleet["draft"] - squat, out=least[part])
    return least


def _through_squat(ships: int) -> Any:
    """The same ships, depths and widths, with the levels already worked out."""
    depths = [section["depth"] + level for section, level in zip(_ROUTE, _levels(), strict=True)]
    inputs = {
        **{name: xr.DataArray(values[:ships], dims="ship") for name, values in _FLEET.items()},
        "width": xr.DataArray([section["width"] for section in _ROUTE], dims="section"),
        "depth": xr.DataArray(np.array(depths), dims=("section", "time")),
        "speed": _SPEED,
    }
    return partial(sweep.run, "squat", inputs, outputs=["clearance"], threads=1)


def transit_year() -> Contest:
    ours = partial(sweep.run, "transit", _inputs(), outputs=["clearance", "limiting_section", "safe"])
    few = _SHIPS // 10
    peers = [
        Peer("NumPy", [partial(_numpy, few, few), partial(_numpy, few, 1)], share=0.1),
        Peer("`squat` on as many points, one thread", [_through_squat(2 * few)], share=0.2, answers=False),
    ]
    return Contest(TITLE, ours, "clearance", peers, 1e-8)


def memory() -> tuple[int, int]:
    """The peak bytes of a new process that stores every output, and the bytes of its result."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "year.nc"
        peak = starts.python("-m", "benchmarks.transit", str(path))().stdout  # type: ignore[attr-defined]
        return int(peak), path.stat().st_size


if __name__ == "__main__":
    import re
    import sys

    sweep.run("transit", _inputs(), out=sys.argv[1]).close()
    print(1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]))
