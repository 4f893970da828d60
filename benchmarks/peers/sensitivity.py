"""Sobol indices of the eight-input g-function, from sampling to intervals: ours, SALib's and SciPy's.

Each of `ours`, `by_salib` and `by_scipy` evaluates 10 n points and returns S1 and ST over (2, input).
`agree` checks such a result against the closed form. Recalled from Saltelli and Sobol, "About the use of rank
transformation in sensitivity analysis of model output".
"""

from typing import Any

import numpy as np

import sweep

N = 2**16
WEIGHTS = (0.0, 1.0, 4.5, 9.0, 99.0, 99.0, 99.0, 99.0)
INPUTS = {f"x{i + 1}": {"dist": "uniform", "low": 0, "high": 1} for i in range(len(WEIGHTS))}


@sweep.model(outputs=["g"])
def g_function(
    x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float, x8: float
) -> float:
    x = (x1, x2, x3, x4, x5, x6, x7, x8)
    product = 1.0
    for i in range(8):
        product *= (abs(4 * x[i] - 2) + WEIGHTS[i]) / (1 + WEIGHTS[i])
    return product


def g_in_numpy(x: np.ndarray) -> np.ndarray:
    """`x` runs over (input, point). Working in place, an input at a time, is NumPy's quickest way."""
    product, factor = np.ones(x.shape[1]), np.empty(x.shape[1])
    for row, weight in zip(x, WEIGHTS, strict=True):
        np.multiply(row, 4, out=factor)
        factor -= 2
        np.abs(factor, out=factor)
        factor += weight
        product *= factor
    product /= np.prod(1 + np.array(WEIGHTS))
    return product


def exact() -> np.ndarray:
    alone = 1 / (3 * (1 + np.array(WEIGHTS)) ** 2)
    whole = np.prod(1 + alone)
    return np.array([alone, alone * whole / (1 + alone)]) / (whole - 1)


def agree(indices: np.ndarray, n: int = N) -> bool:
    """Whether the indices are as near the truth as random sampling would bring them."""
    return bool(np.abs(indices - exact()).max() < 3 / np.sqrt(n))


def ours(n: int = N, **options: Any) -> np.ndarray:
    """`options` are those of any analysis, such as `threads=1`."""
    result = sweep.sensitivity(g_function, INPUTS, n=n, seed=0, **options)
    return np.array([result["S1"].values[0], result["ST"].values[0]])


def by_salib(n: int = N) -> np.ndarray:
    """With its default 100 bootstrap resamples for the intervals."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {"num_vars": len(INPUTS), "names": list(INPUTS), "bounds": [[0, 1]] * len(INPUTS)}
    points = sample(problem, n, calc_second_order=False, seed=1)
    found = analyze(problem, g_in_numpy(points.T), calc_second_order=False, seed=1)
    return np.array([found["S1"], found["ST"]])


def by_scipy(n: int = N) -> np.ndarray:
    """Without intervals."""
    from scipy import stats

    found = stats.sobol_indices(func=g_in_numpy, n=n, dists=[stats.uniform()] * len(INPUTS), rng=0)
    return np.array([found.first_order, found.total_order])
