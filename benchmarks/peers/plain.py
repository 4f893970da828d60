"""Plain functions of four inputs from other fields, and hand-written `prange` loops over any of them."""

import math
from collections.abc import Callable, Mapping

import numba
import numpy as np

Axes = Mapping[str, np.ndarray]


def pipe_loss(diameter: float, roughness: float, temperature: float, speed: float) -> float:
    """The pressure that water loses in a metre of pipe, by Haaland's friction factor."""
    viscosity = 2.414e-8 * 10 ** (247.8 / (temperature + 133.15))
    reynolds = speed * diameter / viscosity
    if reynolds < 2300:
        friction = 64 / reynolds
    else:
        friction = (-1.8 * math.log10((roughness / diameter / 3.7) ** 1.11 + 6.9 / reynolds)) ** -2
    return friction * 500 * speed**2 / diameter


def plume(wind: float, height: float, distance: float, offset: float) -> float:
    """The concentration on the ground downwind of a chimney, by a Gaussian plume."""
    wind_aloft = wind * math.log(height / 0.1) / math.log(100)
    rise = 21.4 * 30**0.75 / wind_aloft
    across = 0.08 * distance * (1 + 1e-4 * distance) ** -0.5
    upward = 0.22 * distance**0.78 if distance < 1000 else 1.26 * distance**0.527
    share = math.exp(-0.5 * (offset / across) ** 2) * math.exp(-0.5 * ((height + rise) / upward) ** 2)
    return 1e6 * share / (math.pi * wind_aloft * across * upward)


def path_loss(frequency: float, mast: float, handset: float, distance: float) -> float:
    """The share of a radio signal's amplitude that arrives in a city, in the form of Hata's model."""
    if frequency < 300:
        correction = 8.29 * math.log10(1.54 * handset) ** 2 - 1.1
    else:
        correction = 3.2 * math.log10(11.75 * handset) ** 2 - 4.97
    loss = 69.55 + 26.16 * math.log10(frequency) - 13.82 * math.log10(mast) - correction
    loss += (44.9 - 6.55 * math.log10(mast)) * math.log10(distance)
    free_space = 32.45 + 20 * math.log10(frequency) + 20 * math.log10(distance)
    return 10 ** (-max(loss, free_space) / 20)


RANGES: dict[Callable[..., float], dict[str, tuple[float, float]]] = {
    pipe_loss: {"diameter": (0.01, 1), "roughness": (1e-6, 1e-3), "temperature": (1, 90), "speed": (0.01, 5)},
    plume: {"wind": (1, 15), "height": (10, 120), "distance": (100, 8000), "offset": (0, 200)},
    path_loss: {"frequency": (150, 1500), "mast": (30, 200), "handset": (1, 10), "distance": (1, 20)},
}


def grid_inputs(ranges: Mapping[str, tuple[float, float]], n: int) -> dict[str, np.ndarray]:
    side = max(2, round(n**0.25))
    return {name: np.linspace(low, high, side) for name, (low, high) in ranges.items()}


def by_prange(function: Callable[..., float]) -> Callable[[Axes], np.ndarray]:
    """NumPy allocates the result: it asks for huge pages, which numba does not."""
    point = numba.njit(function, error_model="numpy", inline="always")

    @numba.njit(error_model="numpy", parallel=True)
    def loops(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, result: np.ndarray) -> np.ndarray:
        for i in numba.prange(len(a)):
            for j in range(len(b)):
                for k in range(len(c)):
                    for m in range(len(d)):
                        result[i, j, k, m] = point(a[i], b[j], c[k], d[m])
        return result

    return lambda axes: loops(*axes.values(), np.empty([len(values) for values in axes.values()]))
