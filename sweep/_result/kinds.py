"""The kinds of result, each as one record of what sets it apart."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Kind:
    """`name` is the result's attribute `kind`. A study file asks for the kind with its `table`."""

    name: str
    _: KW_ONLY
    table: str = ""
    planner: str = ""  # the module in `_analyses` whose `plan` takes the table's keys
    needs: tuple[str, ...] = ()  # keys that the table must have, although `plan` has a default for them
    own_dims: tuple[str, ...] = ()  # dimensions that come from the analysis, and not from the inputs
    bookkeeping: tuple[str, ...] = ()  # variables that are not outputs, besides `status` and `flags`
    statistics: tuple[str, ...] = ()  # the endings of variables such as `clearance_min`
    shares: tuple[str, ...] = ()  # variables from 0 to 1, which are shown in percent
    reduces: bool = False  # `status` and `flags` each stand for many points
    picks: bool = False  # the points are picked from another result, and lie on no grid
    has_points: bool = True  # its variables are values at points, and not indices or a box


GRID = Kind("grid", planner="grid")

_ALL = (
    GRID,
    Kind(
        "reduction",
        table="reduce",
        planner="grid",
        needs=("over",),
        bookkeeping=("answers", "failures"),
        statistics=("min", "max", "mean", "std", "count"),
        shares=("share",),
        reduces=True,
    ),
    Kind("limit", table="limit", planner="limit.plan", bookkeeping=("outcome", "cause")),
    Kind(
        "sample",
        table="sample",
        planner="sample.plan",
        own_dims=("sample", "quantile"),
        bookkeeping=("answers", "failures", "undecided", "probability_low", "probability_high"),
        statistics=("quantile", "count"),
        shares=("probability", "probability_low", "probability_high", "quantile"),
    ),
    Kind(
        "sensitivity",
        table="sensitivity",
        planner="sensitivity.plan",
        own_dims=("output", "input", "other_input", "member", "tenth"),
        has_points=False,
    ),
    Kind("influence", own_dims=("output", "input"), has_points=False),
    Kind("discovery", own_dims=("input", "example", "step"), has_points=False),
    Kind("pareto", picks=True),
)

KINDS = {kind.name: kind for kind in _ALL}
BY_TABLE = {kind.table: kind for kind in _ALL if kind.planner and kind.table}


def kind_named(name: object) -> Kind:
    """A kind that this release does not know is read as a grid."""
    return KINDS.get(str(name), GRID)
