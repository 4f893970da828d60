"""The synthetic survey and tide of the squat studies. `python -m tests.studies.survey_data` writes them."""

from pathlib import Path

import numpy as np
import xarray as xr

FOLDER = Path(__file__).parents[2] / "studies" / "squat"


def survey():
    """A fairway 300 m wide across a bar, with sand waves, a shoal at its edge and an unsurveyed islet."""
    x, y = np.arange(0.0, 3001, 20), np.arange(-400.0, 401, 20)[:, None]
    fairway = 14.2 - 1.7 * np.exp(-(((x - 1700) / 450) ** 2)) + 0.12 * np.sin(x / 45 + y / 160)
    shoal = 0.9 * np.exp(-(((x - 800) / 150) ** 2) - ((y - 150) / 70) ** 2)
    depth = fairway - shoal - 5.5 * np.tanh(np.maximum(np.abs(y) - 150, 0) / 260)
    depth[np.hypot((x - 2300) / 220, (y + 400) / 110) < 1] = np.nan
    return xr.Dataset(
        {"depth": (("y", "x"), depth.round(2), {"units": "m", "long_name": "depth below chart datum"})},
        {
            "x": ("x", x, {"units": "m", "long_name": "distance along the fairway"}),
            "y": ("y", y[:, 0], {"units": "m", "long_name": "distance from the centre line"}),
        },
        {"title": "Synthetic survey of a fairway. Not for navigation."},
    )


def tide():
    """A day of a semidiurnal tide with a daily inequality, every 20 minutes."""
    minutes = np.arange(0, 24 * 60 + 1, 20)
    phase = 2 * np.pi * (minutes / 60 - 5)
    height = 1.9 + 1.45 * np.cos(phase / 12.42) + 0.25 * np.cos(phase / 23.93)
    return xr.Dataset(
        {"height": ("time", height.round(2), {"units": "m", "long_name": "tide above chart datum"})},
        {"time": np.datetime64("2025-06-01T00:00", "ns") + minutes.astype("timedelta64[m]")},
        {"title": "Synthetic tide. Not for navigation."},
    )


if __name__ == "__main__":
    packed = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}
    options = {"format": "NETCDF3_CLASSIC", "engine": "netcdf4"}
    survey().to_netcdf(FOLDER / "squat_survey_depth.nc", encoding={"depth": packed}, **options)
    tide().to_netcdf(FOLDER / "squat_survey_tide.nc", encoding={"height": packed}, **options)
