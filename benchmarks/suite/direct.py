"""A direct call of each kernel from Python."""

from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.examples import CASES
from kernels import berth, channel, raft, river_squat, salvage, squat


def _wreck(case: dict[str, Any]) -> tuple[Any, Any]:
    renamed = [{"number": group["count"]} | group for group in case["pontoons"]]
    groups = [
        salvage.Group(**{k: v for k, v in each.items() if k in salvage.Group._fields}) for each in renamed
    ]
    return salvage.Wreck(case["weight"], case["weight_x"], case["weight_z"]), salvage.pontoon_table(groups)


_CONTAINER: dict[str, Any] = {"ship_type": channel.SHIP_TYPES.container}
_CALLS: dict[str, Callable[[dict[str, Any]], Callable[[], Any]]] = {
    "squat": lambda case: partial(squat.squat, **case),
    "river_squat": lambda case: partial(river_squat.river_squat, **case),
    "berth": lambda case: partial(berth.berth, **case),
    "berth_tank": lambda case: partial(berth.berth_tank, **case),
    "salvage": lambda case: partial(salvage.raise_end, *_wreck(case), salvage.Bottom(case["depth"])),
    "salvage_afloat": lambda case: partial(salvage.afloat, *_wreck(case)),
    "raft": lambda case: partial(raft.raft, **case),
    "channel": lambda case: partial(channel.passage, **case | _CONTAINER),
}


class Kernels:
    params = (list(_CALLS),)
    param_names = ("model",)

    def setup(self, model: str) -> None:
        self.call = _CALLS[model](CASES[model])
        if self.call().status:
            raise AssertionError(f"The case of {model} has no answer.")

    def time_one_case(self, model: str) -> None:
        self.call()
