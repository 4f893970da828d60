"""The option `tide`: a gauge's or an almanac's heights, checked and kept as plain data."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import sweep
from sweep import Input, InputError, Option

UNSTATED_ZONE = "tide table's time"

_HEIGHT = Input(
    "height",
    "m",
    other_names=(
        *("h", "H", "level", "water level", "sea level", "tide", "tide height", "tide level", "tidal height"),
        *("predicted", "prediction", "pred", "verified", "preliminary", "observed", "forecast", "measured"),
        *("высота", "уровень", "уровень воды", "уровень моря", "прилив", "высота прилива", "прогноз", "факт"),
    ),
)
_LONGEST_LINEAR = 2 * 3600  # s: rows that are usually further apart must be highs and lows
_GAP = 3  # usual steps
_GAP_OF_HIGHS_AND_LOWS = 2.5  # one missing high and low make three steps, give or take some minutes
_GREATEST_HEIGHT = 25  # m from chart datum, more than any tide or river reaches
_KEYS = {"summary", "start", "time_zone", "seconds", "heights"}


@dataclass(frozen=True)
class Tide:
    """The table as the kernels take it. Times are seconds since 1970 on the table's own clock."""

    table: np.ndarray
    longest_step: float
    highs_and_lows: bool
    time_zone: str

    @classmethod
    def of(cls, setting: Mapping[str, Any]) -> "Tide":
        start = (np.datetime64(setting["start"]) - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        table = np.array([start + np.array(setting["seconds"], float), setting["heights"]])
        usual = float(np.quantile(np.diff(table[0]), 0.5, method="lower"))
        sparse = usual > _LONGEST_LINEAR
        return cls(table, usual * (_GAP_OF_HIGHS_AND_LOWS if sparse else _GAP), sparse, setting["time_zone"])

    @property
    def times(self) -> np.ndarray:
        return np.round(self.table[0]).astype("datetime64[s]")


def written(time: np.datetime64) -> str:
    return str(time.astype("datetime64[m]")).replace("T", " ")


def _read(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping) and given.keys() == _KEYS:  # as a result records it
        return dict(given)
    series = sweep.read_series(given, _HEIGHT, name="tide")
    times, heights = series.time.values.astype("datetime64[s]"), series.values
    zone = series.time.attrs.get("time_zone", UNSTATED_ZONE)
    if len(times) < 2:
        raise InputError("tide: the table has under two heights. It must cover the whole transit.")
    if np.abs(heights).max() > _GREATEST_HEIGHT:
        raise InputError(
            f"tide: the heights run from {heights.min():g} m to {heights.max():g} m, which no tide does. "
            'Give their unit, or the number that means no value: tide = { file = "…", units = "cm", '
            "missing = -999 }."
        )
    setting = {
        "summary": f"{len(times):,} heights from {heights.min():.2f} to {heights.max():.2f} m, "
        f"{written(times[0])} to {written(times[-1])} ({zone})",
        "start": str(times[0]),
        "time_zone": zone,
        "seconds": (times - times[0]).astype(int).tolist(),
        "heights": np.round(heights, 9).tolist(),
    }
    _check_steps(Tide.of(setting))
    return setting


def _check_steps(tide: Tide) -> None:
    steps, changes = np.diff(tide.table)
    gaps = steps > tide.longest_step
    if tide.highs_and_lows and changes.any():  # a level that never moves needs no curve
        same_way = (changes[1:] * changes[:-1] >= 0) & ~gaps[1:] & ~gaps[:-1]
        if same_way.any():
            raise InputError(
                "tide: the rows are usually over two hours apart, so they must be highs and lows in turn, "
                f"but the one at {written(tide.times[same_way.argmax() + 1])} is neither. "
                "Mend it, or give heights at least every two hours."
            )
    if gaps.any():
        first = gaps.argmax()
        logging.getLogger("sweep").warning(
            "tide: the table has %d gap(s), first from %s to %s. A transit that meets one has no answer.",
            *(gaps.sum(), written(tide.times[first]), written(tide.times[first + 1])),
        )


TIDE = Option(
    "tide",
    "a table of times and heights over chart datum: CSV, XLSX, netCDF or a DataFrame. It must be given",
    None,
    _read,
)
