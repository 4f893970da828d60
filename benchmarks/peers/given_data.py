"""Indices and boxes from rows that exist: SALib's and EMA Workbench's, with the rows and the true answers."""

import warnings

import numpy as np
import pandas as pd

from benchmarks.peers.sensitivity import INPUTS, g_in_numpy

PROBLEM = {"num_vars": len(INPUTS), "names": list(INPUTS), "bounds": [[0, 1]] * len(INPUTS)}
BOX = {"x1": (0.6, 1.0), "x2": (0.0, 0.5), "x3": (0.2, 0.8)}
TRUE_BOX = np.array([BOX.get(name, (0.0, 1.0)) for name in INPUTS])


def rows(count: int) -> pd.DataFrame:
    """Random inputs, with their g-function. `y` is 1 at 90% of the rows in `BOX` and at 2% of the others."""
    random = np.random.default_rng(0)
    points = random.random((len(INPUTS), count))
    inside = ((TRUE_BOX[:, :1] <= points) & (points <= TRUE_BOX[:, 1:])).all(axis=0)
    results = {"g": g_in_numpy(points), "y": 1.0 * (random.random(count) < np.where(inside, 0.9, 0.02))}
    return pd.DataFrame(dict(zip(INPUTS, points, strict=True)) | results)


def indices_by_salib(table: pd.DataFrame) -> np.ndarray:
    """S1 and PAWN over (2, input). RBD-FAST is SALib's quickest S1, with its default 100 resamples."""
    from SALib.analyze import pawn, rbd_fast

    points, values = table[list(INPUTS)].to_numpy(), table["g"].to_numpy()
    first = rbd_fast.analyze(PROBLEM, points, values, seed=1)["S1"]
    return np.array([first, pawn.analyze(PROBLEM, points, values)["median"]])


def box_by_ema(table: pd.DataFrame) -> np.ndarray:
    """The ends of the box over (input, end), chosen from the path as ours is: by the phi coefficient."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of optional packages that it lacks
        from ema_workbench.analysis import prim

        box = prim.Prim(table[list(INPUTS)], table["y"].to_numpy(), threshold=0.8).find_box()
    path, share = box.peeling_trajectory, table["y"].mean()
    phi = (path["density"] - share) * np.sqrt(path["mass"] / (1 - path["mass"]).clip(lower=1e-9))
    return box.box_lims[int(phi.to_numpy().argmax())][list(INPUTS)].to_numpy(float).T
