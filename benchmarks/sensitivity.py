"""Groups, Shapley effects, indices from given rows, and boxes, each at least as accurate as its peer."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import sweep
from benchmarks.contests import Contest, Peer
from benchmarks.peers import given_data
from benchmarks.peers.given_data import PROBLEM
from benchmarks.peers.sensitivity import INPUTS, WEIGHTS, N, g_function, g_in_numpy
from benchmarks.sizes import scaled, tiny

GROUPS = {"a": ["x1"], "b": ["x2", "x5"], "c": ["x3", "x6", "x7"], "d": ["x4", "x8"]}
_ALONE = dict(zip(INPUTS, 1 / (3 * (1 + np.array(WEIGHTS)) ** 2), strict=True))  # variance of each factor
_SEEDS = 8

Estimate = Callable[..., np.ndarray]  # from n, a seed, and for ours the options of a run


def exact_groups() -> np.ndarray:
    """S1 and ST over (2, group)."""
    alone = np.array([np.prod([1 + _ALONE[name] for name in names]) - 1 for names in GROUPS.values()])
    whole = np.prod(1 + alone)
    return np.array([alone, alone * whole / (1 + alone)]) / (whole - 1)


def exact_shapley() -> np.ndarray:
    """The variance of each interaction is split evenly between its inputs."""
    effects = dict.fromkeys(INPUTS, 0.0)
    for size in range(1, len(INPUTS) + 1):
        for names in itertools.combinations(INPUTS, size):
            for name in names:
                effects[name] += np.prod([_ALONE[each] for each in names]) / size
    return np.array(list(effects.values())) / sum(effects.values())


def _our_groups(n: int, seed: int, **options: Any) -> np.ndarray:
    result = sweep.sensitivity(g_function, INPUTS, n=n, seed=seed, groups=GROUPS, **options)
    return np.array([result["S1"].values[0], result["ST"].values[0]])


def _their_groups(n: int, seed: int, resamples: int = 100) -> np.ndarray:
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = PROBLEM | {"groups": [group for name in INPUTS for group in GROUPS if name in GROUPS[group]]}
    points = sample(problem, n, calc_second_order=False, seed=seed)
    found = analyze(problem, g_in_numpy(points.T), calc_second_order=False, num_resamples=resamples, seed=1)
    return np.array([found["S1"], found["ST"]])


def _our_shapley(n: int, seed: int, **options: Any) -> np.ndarray:
    return sweep.sensitivity(g_function, INPUTS, n=n, seed=seed, method="shapley", **options).shapley.values[
        0
    ]


def _their_shapley(n: int, seed: int) -> np.ndarray:
    from SALib.analyze.shapley import analyze
    from SALib.sample.shapley import sample

    points = sample(PROBLEM, n, seed=seed)
    return analyze(PROBLEM, points, g_in_numpy(points.T))["shapley_normalized"]


def _error(estimate: Estimate, n: int, truth: np.ndarray) -> float:
    """The root mean square, over the indices and some seeds."""
    seeds = range(1, 2 if tiny() else _SEEDS + 1)
    return float(np.sqrt(np.mean([(estimate(n, seed) - truth) ** 2 for seed in seeds])))


def _equally_accurate(title: str, ours: Estimate, peer: Peer, error: float, truth: np.ndarray) -> Contest:
    """Ours runs with the least power of 2 for `n` at which its error is no more than the peer's."""
    n = 1024
    while _error(ours, n, truth) > error:
        n *= 2
    title = f"{title}, error {error:.0e} (our n = {n:,})"
    return Contest(title, partial(ours, n, 0), None, [peer], 10 * error)


def sobol_groups() -> Contest:
    n, truth = scaled(N), exact_groups()
    error = _error(partial(_their_groups, resamples=2), n, truth)
    peer = Peer(f"SALib, n = {n:,}", [partial(_their_groups, n, 1)])
    return _equally_accurate("Sobol indices of groups", _our_groups, peer, error, truth)


def shapley_effects() -> Contest:
    n, truth = scaled(N), exact_shapley()
    peer = Peer(f"SALib, n = {n:,}", [partial(_their_shapley, n, 1)])
    return _equally_accurate("Shapley effects", _our_shapley, peer, _error(_their_shapley, n, truth), truth)


def given_indices() -> Contest:
    table = given_data.rows(count := scaled(10**6))

    def ours(**_: Any) -> np.ndarray:
        found = sweep.influence(table, "g", inputs=list(INPUTS))
        return np.array([found["S1"].values[0], found["pawn"].values[0]])

    peer = Peer("SALib's RBD-FAST and PAWN", [partial(given_data.indices_by_salib, table)])
    return Contest("S1 and PAWN, 10⁶ rows", ours, None, [peer], 3 / np.sqrt(count))


def prim_box() -> Contest:
    table = given_data.rows(scaled(10**5))

    def ours(**_: Any) -> np.ndarray:
        found = sweep.discover(table, "y > 0.5", inputs=list(INPUTS))
        return np.stack([found["low"].values, found["high"].values], axis=1)

    peer = Peer("EMA Workbench", [partial(given_data.box_by_ema, table)])
    return Contest("PRIM, 10⁵ rows", ours, None, [peer], 0.08 if tiny() else 0.03)
