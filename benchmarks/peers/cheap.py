"""A user's cheap function of four arguments, swept by other tools."""

import itertools
import math
from collections.abc import Mapping

import numba
import numpy as np

Axes = Mapping[str, np.ndarray]


def drag(density: float, area: float, coefficient: float, speed: float) -> float:
    return 0.5 * density * area * coefficient * speed * math.sqrt(speed * speed + 1.0)


def grid_inputs(n: int) -> dict[str, np.ndarray]:
    side = max(2, round(n**0.25))
    ranges = {"density": (995, 1030), "area": (10, 400), "coefficient": (0.5, 1.5), "speed": (0, 8)}
    return {name: np.linspace(low, high, side) for name, (low, high) in ranges.items()}


def python_loop(axes: Axes) -> np.ndarray:
    points = itertools.product(*(values.tolist() for values in axes.values()))
    return np.array([drag(*point) for point in points]).reshape([len(values) for values in axes.values()])


def by_xyzpy(axes: Axes) -> np.ndarray:
    """In one process: its parallel form is slower for so cheap a function."""
    import xyzpy

    combos = {name: values.tolist() for name, values in axes.items()}
    return xyzpy.Runner(drag, var_names="drag").run_combos(combos, verbosity=0)["drag"].values


_drag = numba.njit(drag, error_model="numpy", inline="always")


@numba.njit(error_model="numpy", parallel=True)
def _nested_loops(
    density: np.ndarray, area: np.ndarray, coefficient: np.ndarray, speed: np.ndarray, result: np.ndarray
) -> np.ndarray:
    for i in numba.prange(len(density)):
        for j in range(len(area)):
            for k in range(len(coefficient)):
                for m in range(len(speed)):
                    result[i, j, k, m] = _drag(density[i], area[j], coefficient[k], speed[m])
    return result


def by_prange(axes: Axes) -> np.ndarray:
    """NumPy allocates the result: it asks for huge pages, which numba does not."""
    return _nested_loops(*axes.values(), np.empty([len(values) for values in axes.values()]))
