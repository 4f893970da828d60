"""A user's cheap function of four arguments, swept by other tools."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

Axes = Mapping[str, np.ndarray]


def drag(density: float, area: float, coefficient: float, speed: float) -> float:
    return 0.5 * density * area * coefficient * speed * math.sqrt(speed * speed + 1.0)


RANGES = {"density": (995, 1030), "area": (10, 400), "coefficient": (0.5, 1.5), "speed": (0, 8)}


def python_loop(axes: Axes) -> np.ndarray:
    points = itertools.product(*(values.tolist() for values in axes.values()))
    return np.array([drag(*point) for point in points]).reshape([len(values) for values in axes.values()])


def by_xyzpy(axes: Axes) -> np.ndarray:
    """In one process: its parallel form is slower for so cheap a function."""
    import xyzpy

    combos = {name: values.tolist() for name, values in axes.items()}
    return xyzpy.Runner(drag, var_names="drag").run_combos(combos, verbosity=0)["drag"].values
