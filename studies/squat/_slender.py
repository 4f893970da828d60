"""What the method `slender` adds to a model: its inputs, its outputs, and a hull's table."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

import sweep
from kernels._direct import on_arrays
from kernels._jit import kernel
from kernels.squat import _hull as hulls
from kernels.squat._codes import IMPOSSIBLE_HULL, OK
from kernels.squat._slender import SLENDER, STERN_TERM, add_wavenumber, bank_echoes, next_echo, slender
from studies.squat._envelope import flagging, own_output
from sweep import Code, Input, InputError, Option, Output, Rule, Step

_COUNT = 2 * hulls.NODES
_WEIGHTS = [f"hull_weight_{place}" for place in range(_COUNT)]
_ENDS = ("bow", "midship", "stern")

FORM_INPUTS = (
    Input(
        "waterplane_coefficient",
        "1",
        "waterplane coefficient",
        None,
        default_text="0.55 + 0.43 × block_coefficient",
        above=0,
        below=1,
    ),
    *(
        Input(
            name,
            "1",
            f"{what}, in lengths forward of midship",
            None,
            default_text="estimated",
            above=-0.5,
            below=0.5,
        )
        for name, what in (("lcb", "centre of buoyancy"), ("lcf", "centre of the waterplane"))
    ),
)
INPUTS = (
    Input("offset", "m", "distance of the ship from the channel's axis", 0.0),
    Input("stern_term", "1", "stern term of slender, fitted at model scale", STERN_TERM, at_least=0),
)
OUTPUTS = (
    own_output(SLENDER),
    *(Output(f"{end}_squat", "m", f"{end} squat, by slender-body theory", worst="high") for end in _ENDS),
)
STATUS = Code(IMPOSSIBLE_HULL, "impossible_hull", "no hull has these coefficients and centres")


def _both_or_neither(lcb: np.ndarray, lcf: np.ndarray) -> np.ndarray:
    return np.isnan(lcb) == np.isnan(lcf)


def _can_exist(*form: np.ndarray) -> np.ndarray:
    return on_arrays(hulls.hull_form)(*form)[-1]


def _between_the_banks(offset: Any, width: Any, bank_slope: Any, bank_height: Any, depth: Any) -> np.ndarray:
    return abs(offset) < width / 2 + bank_slope * np.minimum(bank_height, depth)


FORM_RULES = (
    Rule(("lcb", "lcf"), _both_or_neither, "Give both or neither, since their difference decides the trim."),
    Rule(
        ("block_coefficient", "waterplane_coefficient", "lcb", "lcf"),
        _can_exist,
        "The method slender has no hull of this form. It needs a block coefficient from 0.49 to below 0.98, "
        "and centres near midship, in lengths: -0.015 is 1.5% aft. Or give the hull's table as hull.",
    ),
)
OFFSET_RULE = Rule(
    ("offset", "width", "bank_slope", "bank_height", "depth"),
    _between_the_banks,
    "The ship is outside the channel. The offset is her distance from its axis.",
)


@kernel
def _hull_weights(
    block_coefficient: float, waterplane_coefficient: float, lcb: float, lcf: float
) -> tuple[float, ...]:
    """The weights, and then a status."""
    form = hulls.hull_form(block_coefficient, waterplane_coefficient, lcb, lcf)
    status = OK if form[4] else IMPOSSIBLE_HULL
    return (*to_fixed_tuple(hulls.form_weights(*form[:4]), _COUNT), float(status))


@kernel
def _table_weights(table: np.ndarray) -> tuple[float, ...]:
    return to_fixed_tuple(hulls.table_weights(table), _COUNT)


def hull_step(table: list[list[float]] | None) -> Step:
    """The step that gives the weights. It depends on the hull alone, so it runs once for each hull."""
    if table is None:
        return Step(_hull_weights, (*_WEIGHTS, "status"))
    return Step(_table_weights, _WEIGHTS, {"table": np.array(table)})


def _sum_over_wavenumbers() -> Iterator[Step]:
    """A step for each term, so that the banks' factors are computed once for all hulls."""
    sides = ("one", "other")
    yield Step(bank_echoes, [f"{side}_{part}_0" for side in sides for part in ("echo", "fall")])
    sums: dict[str, str | float] = {"sinkage": 0.0, "bow_down": 0.0, "open_sinkage": 0.0}
    for j in range(hulls.NODES):
        weights = {"sinkage_weight": _WEIGHTS[j], "trim_weight": _WEIGHTS[hulls.NODES + j]}
        echoes = {f"{side}_echo": f"{side}_echo_{j}" for side in sides}
        gives = {name: name if j == hulls.NODES - 1 else f"{name}_{j}" for name in sums}
        yield Step(add_wavenumber, list(gives.values()), sums | weights | echoes)
        sums = dict(gives)
        for side in sides:
            takes = {"echo": f"{side}_echo_{j}", "fall": f"{side}_fall_{j}", "first_fall": f"{side}_fall_0"}
            yield Step(next_echo, (f"{side}_echo_{j + 1}", f"{side}_fall_{j + 1}"), takes)


STEPS = (
    *_sum_over_wavenumbers(),
    Step(slender, ("slender_found", "slender_in_range", *(f"{end}_found" for end in _ENDS), "status")),
    flagging(SLENDER, "slender_found", "slender"),
    *(flagging(SLENDER, f"{end}_found", f"{end}_squat") for end in _ENDS),
)

_COLUMNS = (
    Input("x", "1", "station, in lengths forward of midship"),
    Input("area", "m^2", "section area", other_names=["a", "section area", "площадь", "площадь шпангоута"]),
    Input(
        "breadth",
        "m",
        "waterline breadth",
        other_names=["b", "beam", "waterline breadth", "half breadth", "ширина"],
    ),
)


def _rows(given: Any) -> list[list[float]]:
    """The rows of a table, or of a list of rows."""
    is_list = isinstance(given, list | tuple | np.ndarray)
    if is_list and not all(isinstance(row, Mapping) for row in given):
        try:
            return [[float(x), float(area), float(breadth)] for x, area, breadth in given]
        except (TypeError, ValueError):
            raise InputError("hull: each row needs three numbers: x, area and breadth.") from None
    if is_list:
        given = {column.name: [row.get(column.name) for row in given] for column in _COLUMNS}
    found = sweep.read_table(given, _COLUMNS, name="hull")
    return np.transpose([found[column.name] for column in _COLUMNS]).tolist()


def _read_hull(given: Any) -> list[list[float]]:
    rows = _rows(given)
    if len(rows) < 3:
        raise InputError(f"hull: give at least three stations, not {len(rows)}.")
    for x, area, breadth in rows:
        if not (np.isfinite(x + area + breadth) and area >= 0 and breadth >= 0):
            raise InputError(f"hull: at x = {x:g}, the area and the breadth must be numbers of 0 or more.")
    if rows[0][0] > rows[-1][0]:
        rows.reverse()
    for (before, *_), (x, *_) in itertools.pairwise(rows):
        if x <= before:
            raise InputError(
                f"hull: the stations x = {before:g} and x = {x:g} are out of order, or the same."
            )
    if not all(1 - hulls.FURTHEST <= end <= hulls.FURTHEST for end in (-rows[0][0], rows[-1][0])):
        raise InputError(
            f"hull: x runs from {rows[0][0]:g} to {rows[-1][0]:g}. Give it in lengths forward of midship, "
            "so that it is -0.5 at the aft perpendicular and 0.5 at the forward one."
        )
    if not any(area and breadth for _, area, breadth in rows):
        raise InputError("hull: no station has both an area and a breadth.")
    return rows


HULL = Option(
    "hull",
    "for slender, a table of x (in lengths forward of midship), section area and waterline breadth",
    None,
    _read_hull,
)
