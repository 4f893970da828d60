"""The contest of a wreck with a hull."""

from functools import partial

import sweep
from benchmarks.contests import Contest, Peer, as_cases
from benchmarks.peers import wreck_hull
from benchmarks.sizes import scaled


def hull_trim() -> Contest:
    """All three give every one of the peer's `OUTPUTS`. The sagging, which needs the rest, is compared."""
    n = max(scaled(10**4), 50)
    inputs, few = wreck_hull.inputs(n), n // 50
    some = inputs | {name: inputs[name][:few] for name in wreck_hull.CASE}
    ours = partial(sweep.run, "salvage", as_cases(inputs), outputs=wreck_hull.OUTPUTS)
    peers = [
        Peer("a loop over brentq", [lambda: wreck_hull.by_brentq(some)["sagging"]], share=few / n),
        Peer("find_root", [lambda: wreck_hull.by_find_root(inputs)["sagging"]]),
    ]
    return Contest("wreck with a hull, 10⁴ cases", ours, "sagging", peers, 1e-4)
