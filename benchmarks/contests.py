"""The pieces of work on which we are measured beside peers, for `make bench` and for asv."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import sweep
from benchmarks.peers import berth, channel, cheap, plain, salvage, sensitivity, squat
from benchmarks.peers.filling import fill_like
from benchmarks.sizes import scaled
from benchmarks.timing import side_by_side

_BLOCK = 2**14
_FEW = 20_000  # cases for a loop in Python, whose time is then scaled up

DRAG = sweep.model(cheap.drag)


@dataclass(frozen=True)
class Peer:
    """Another way to do the work. Of several `calls` the quickest counts.

    It does a `share` of the work. `answers` is false if it gives other numbers, as filling arrays does.
    """

    name: str
    calls: Sequence[Callable[[], Any]]
    _: KW_ONLY
    share: float = 1.0
    answers: bool = True


@dataclass(frozen=True)
class Contest:
    """`ours` takes the options of `sweep.run`. Its `output` must be within `tolerance` of each peer's."""

    title: str
    ours: Callable[..., Any]
    output: str | None
    peers: Sequence[Peer]
    tolerance: float = 1e-12

    def against(self, name: str) -> "Contest":
        return replace(self, peers=[peer for peer in self.peers if peer.name == name])

    def times(self) -> tuple[float, float, dict[str, float]]:
        """Check the answers, then give the seconds: ours on every core, on one thread, and each peer's."""
        self._check()
        calls = {f"{peer.name} {place}": call for peer in self.peers for place, call in enumerate(peer.calls)}
        times = side_by_side({"all": self.ours, "one": partial(self.ours, threads=1), **calls})
        theirs = {
            peer.name: min(times[f"{peer.name} {place}"] for place in range(len(peer.calls))) / peer.share
            for peer in self.peers
        }
        return times["all"], times["one"], theirs

    def _check(self) -> None:
        """Also warms every call."""
        ours = np.ravel(self.ours()[self.output] if self.output else self.ours())
        if np.isfinite(ours).mean() < 0.5:
            raise AssertionError(f"{self.title}: most points have no answer.")
        for peer in self.peers:
            for call in peer.calls:
                theirs = call()
                if peer.answers:
                    size, tolerance = round(ours.size * peer.share), self.tolerance
                    np.testing.assert_allclose(
                        np.ravel(theirs), ours[:size], tolerance, tolerance, err_msg=peer.name
                    )


def as_cases(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: xr.DataArray(value, dims="case") if isinstance(value, np.ndarray) else value
        for name, value in inputs.items()
    }


def filling(ours: Callable[[], xr.Dataset], names: Sequence[str] = ()) -> Peer:
    result = ours()
    filled = list(names or map(str, result.data_vars))
    return Peer("filling the outputs", [partial(fill_like, result, filled)], answers=False)


def _some(inputs: Mapping[str, Any], part: slice) -> dict[str, Any]:
    return {name: value[part] if isinstance(value, np.ndarray) else value for name, value in inputs.items()}


def _find_root(call: Callable[[Any], Any], inputs: Mapping[str, Any], n: int) -> Peer:
    """On all the cases at once, or on blocks that fit the cache."""

    def in_blocks() -> np.ndarray:
        return np.concatenate([call(_some(inputs, slice(at, at + _BLOCK))) for at in range(0, n, _BLOCK)])

    return Peer("find_root", [partial(call, inputs), in_blocks])


def _looping(call: Callable[[Any], Any], inputs: Mapping[str, Any], n: int) -> Peer:
    few = min(n, _FEW, scaled(n) // 8)
    return Peer("a loop over brentq", [partial(call, _some(inputs, slice(few)))], share=few / n)


def squat_grid() -> Contest:
    inputs = squat.grid_inputs(scaled(20_000_000))
    ours = partial(sweep.run, "squat", inputs, outputs=["squat"])
    peers = [
        Peer("NumPy", [partial(squat.numpy_grid, inputs), partial(squat.numpy_grid_blocked, inputs)]),
        Peer("NumPy, one broadcast", [partial(squat.numpy_grid, inputs)]),
        Peer("apply_ufunc with dask", [partial(squat.xarray_grid, inputs)]),
        Peer("prange", [partial(squat.prange_grid, inputs)]),
        filling(ours),
    ]
    return Contest("squat, grid of 2×10⁷", ours, "squat", peers)


def squat_orders() -> Contest:
    """The slowest of the 24 orders of the axes is ours, and the quickest its peer."""
    calls = {
        " ".join(order): partial(
            sweep.run, "squat", squat.grid_inputs(scaled(20_000_000), order), outputs=["squat"]
        )
        for order in itertools.permutations(squat.AXES)
    }
    times = side_by_side(calls)
    best, worst = (calls[pick(times, key=times.__getitem__)] for pick in (min, max))
    dims = worst()["squat"].dims
    peer = Peer("the best order", [lambda: best()["squat"].transpose(*dims).variable])
    return Contest("squat, worst order of axes", worst, "squat", [peer])


def squat_samples() -> Contest:
    inputs = squat.sample_inputs(scaled(2**21))
    ours = partial(sweep.run, "squat", as_cases(inputs), outputs=["squat"])
    calls = [partial(squat.numpy_squat, **inputs), partial(squat.numpy_cases_blocked, inputs)]
    return Contest("squat, 2²¹ Sobol samples", ours, "squat", [Peer("NumPy", calls)])


def _limit(steps: int) -> Contest:
    inputs = squat.limit_inputs(n := scaled(10**6))
    search: dict[str, Any] = {
        "vary": "speed",
        "between": (0, 8),
        "until": "clearance < 1",
        "resolution": steps,
    }
    ours = partial(sweep.limit, "squat", as_cases(inputs), outputs=["clearance"], **search)
    peer = _find_root(partial(squat.find_root_limit, tolerance=4e-9), inputs, n)
    return Contest(f"limit of speed, 10⁶ cases, {steps} steps", ours, "speed_limit", [peer], 1e-8)


def squat_limit() -> Contest:
    """At the default resolution. The peer scans nothing: it takes the clearance to be monotonic."""
    return _limit(64)


def coarse_limit() -> Contest:
    return _limit(7)


def cheap_grid() -> Contest:
    inputs = plain.grid_inputs(cheap.RANGES, scaled(20_000_000))
    ours = partial(sweep.run, DRAG, inputs)
    peers = [Peer("prange", [partial(plain.by_prange(cheap.drag), inputs)]), filling(ours, names=["drag"])]
    return Contest("cheap function, grid of 2×10⁷", ours, "drag", peers)


def cheap_python() -> Contest:
    inputs = plain.grid_inputs(cheap.RANGES, scaled(5_000_000))
    peers = [
        Peer("xyzpy", [partial(cheap.by_xyzpy, inputs)]),
        Peer("a loop in Python", [partial(cheap.python_loop, inputs)]),
    ]
    return Contest("cheap function, grid of 5×10⁶", partial(sweep.run, DRAG, inputs), "drag", peers)


def berth_wall() -> Contest:
    inputs = berth.make_inputs(n := scaled(10**6))
    peers = [
        _find_root(berth.wall_by_find_root, inputs, n),
        _looping(berth.wall_by_brentq, inputs, n),
    ]
    ours = partial(sweep.run, "berth", as_cases(inputs), outputs=["wall"])
    return Contest("berth wall, 10⁶ cases", ours, "wall", peers, 1e-9)


def _trim(shape: str, n: int) -> Callable[..., xr.Dataset]:
    return partial(sweep.run, "salvage", as_cases(salvage.inputs(n, shape)), outputs=["trim"])


def box_trim() -> Contest:
    inputs = salvage.inputs(n := scaled(10**6))
    peers = [
        Peer("find_root", [partial(salvage.trim_find_root, inputs)]),
        _looping(salvage.trim_brentq, inputs, n),
    ]
    return Contest("box trim, 10⁶ cases", _trim("box", n), "trim", peers, 2e-8)


def cylinder_trim() -> Contest:
    box = Peer("the box", [_trim("box", n := scaled(10**6))], answers=False)
    return Contest("cylinder trim, 10⁶ cases", _trim("cylinder", n), "trim", [box])


def channel_passage() -> Contest:
    inputs = channel.inputs(n := scaled(10**6))
    ours = partial(sweep.run, "channel", as_cases(inputs), outputs=channel.OUTPUTS)
    peers = [
        Peer("find_root", [lambda: channel.passage(inputs)["helm"]]),
        _looping(lambda some: channel.passage_brentq(some)["helm"], inputs, n),
    ]
    return Contest("channel, 10⁶ cases", ours, "helm", peers, 1e-6)


def sobol_indices() -> Contest:
    """The tools draw different samples, so they agree only as closely as sampling allows."""
    n = scaled(sensitivity.N)
    peers = [
        Peer("SALib", [partial(sensitivity.by_salib, n)]),
        Peer("SciPy, no intervals", [partial(sensitivity.by_scipy, n)]),
    ]
    return Contest("Sobol indices, n = 2¹⁶", partial(sensitivity.ours, n), None, peers, 1 / np.sqrt(n))


def small_run() -> Contest:
    inputs = {**squat.SHIP, "draft": 10.8, "depth": np.linspace(12, 18, 10), "speed": np.linspace(1, 6, 10)}
    ours = partial(sweep.run, "squat", inputs, outputs=["squat"])
    result = ours()
    data, coords = (
        {name: (each.dims, each.values, each.attrs) for name, each in part.items()}
        for part in (result.data_vars, result.coords)
    )
    by_hand = Peer("the Dataset by hand", [lambda: xr.Dataset(data, coords, result.attrs).variables["squat"]])
    return Contest("squat, 100 points", ours, "squat", [by_hand])


CONTESTS = {
    make.__name__: make
    for make in (
        *(squat_grid, squat_orders, squat_samples, squat_limit, coarse_limit, cheap_grid, cheap_python),
        *(berth_wall, box_trim, cylinder_trim, channel_passage, sobol_indices, small_run),
    )
}
