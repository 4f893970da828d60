"""The ratios of `make bench`: how many times as fast as each peer, measured side by side."""

from benchmarks.table import CONTESTS

_PAIRS = {
    "squat_grid": ("NumPy", "apply_ufunc with dask", "prange", "filling the outputs"),
    "pipe_loss": ("prange",),
    "squat_speed_last": ("jax.jit",),
    "greatest_even": ("jax.jit",),
    "squat_orders": ("the best order",),
    "squat_samples": ("NumPy",),
    "squat_limit": ("find_root",),
    "coarse_limit": ("find_root",),
    "cheap_grid": ("prange",),
    "cheap_python": ("xyzpy", "a loop in Python"),
    "berth_wall": ("find_root", "a loop over brentq"),
    "box_trim": ("find_root", "a loop over brentq"),
    "cylinder_trim": ("the box",),
    "channel_passage": ("find_root", "a loop over brentq"),
    "sobol_indices": ("SALib", "SciPy, no intervals"),
    "small_run": ("the Dataset by hand",),
}


class Ratios:
    params = ([f"{contest}: {peer}" for contest, peers in _PAIRS.items() for peer in peers],)
    param_names = ("contest",)
    unit = "peer's time over ours"
    timeout = 900

    def track_ratio(self, pair: str) -> float:
        name, _, peer = pair.partition(": ")
        ours, _, theirs = CONTESTS[name]().against(peer).times()
        return theirs[peer] / ours
