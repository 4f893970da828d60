"""`discover`: the few ranges of the inputs in which a condition mostly holds."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from sweep._analyses.diagnostics import warn
from sweep._analyses.discovery.cases import Cases, Judge
from sweep._analyses.discovery.diagnostics import answer, cautions
from sweep._analyses.discovery.peeling import Fit
from sweep._analyses.discovery.ranges import Range, fitted_ranges, inside
from sweep._analyses.points import opened_data
from sweep._errors import InputError
from sweep._result import conditions
from sweep._result.intervals import greatest_probability, least_probability

_EXAMPLES, _FEWEST_EXAMPLES = 1500, 60  # points that a result keeps for its chart, and of a rare class


def discover(
    result_or_table: Any,
    where: str,
    *,
    inputs: str | Sequence[str] | None = None,
    density: float | None = None,
) -> xr.Dataset:
    """Find the few ranges of the inputs in which a condition mostly holds, by PRIM. No model is run.

    The box is fitted to two thirds of the points, and measured on the other third.

    Args:
        result_or_table: A sample or a grid, the path of a stored one, a DataFrame, or the path of a CSV or
            XLSX file. A stored result is read in pieces, so it may be larger than memory.
        where: A condition such as "clearance < 0". A point without an answer counts as meeting it, unless
            the condition describes the safe side of an output.
        inputs: What the box may restrict. By default the inputs that vary, or all the columns of a table
            that the condition does not name.
        density: The least share of the box's points at which the condition is to hold. By default the box
            balances density against coverage.

    Returns:
        The box as `low` and `high` over the dimension `input`, in SI. `density` is the share of the box's
        points that meet the condition, and `coverage` the share of the points that meet it which lie in the
        box. The attribute `answer` says it in a sentence.

    Examples:
        >>> inputs = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.65, "depth": 13}
        >>> inputs["speed"] = {"dist": "uniform", "low": "8 kn", "high": "14 kn"}
        >>> drawn = sweep.sample("squat", inputs)
        >>> sweep.discover(drawn, where="depth_froude > 0.5")["range"].item()
        'over 11 kn'
    """
    if density is not None and not (isinstance(density, numbers.Real) and 0 < density <= 1):
        raise InputError(
            f"density = {density!r:.60} is not a share above 0 and up to 1. Give one such as 0.9."
        )
    with opened_data(result_or_table) as result:
        judge = Judge(result, where, inputs)
        cases = Cases(judge)
        ranges, fit = fitted_ranges(judge.points.inputs, cases, density or 0.0)
        arguments = {
            "where": judge.condition.text,
            "inputs": None if inputs is None else [each.column.name for each in ranges],
            "density": density and float(density),
        }
        units = {name: str(result[name].attrs.get("units", "")) for name in judge.condition.names}
        attrs = judge.points.attrs("discovery", arguments)
        attrs["condition"] = conditions.worded(judge.condition.text, units)
        variables = _box(ranges, cases) | _measured(judge, ranges) | _counts(judge, cases)
        variables |= _for_charts(ranges, cases, fit)
        texts = ("input", [each.text for each in ranges], {"long_name": "range of the input in the box"})
        found = xr.Dataset(variables, judge.points.labels | {"range": texts}, attrs)
    found.attrs["answer"] = answer(found)
    warn(cautions(found))
    return found


def _box(ranges: Sequence[Range], cases: Cases) -> dict[str, Any]:
    """An open side has the end of the data. An input that takes words has no ends."""
    worded = [bool(each.column.words) for each in ranges]
    low = np.where(worded, np.nan, np.maximum([each.low for each in ranges], cases.least))
    high = np.where(worded, np.nan, np.minimum([each.high for each in ranges], cases.greatest))
    restricted = {
        "long_name": "whether the box restricts the input",
        "flag_values": np.array([0, 1], np.uint8),
        "flag_meanings": "no yes",
    }
    return {
        "low": (
            "input",
            low,
            {"long_name": "least value of the input in the box", "comment": "in input_units"},
        ),
        "high": (
            "input",
            high,
            {"long_name": "greatest value of the input in the box", "comment": "in input_units"},
        ),
        "restricted": ("input", np.array([each.restricts for each in ranges], np.uint8), restricted),
    }


def _measured(judge: Judge, ranges: Sequence[Range]) -> dict[str, Any]:
    """Density and coverage among the points that were held back, and the density without each restriction."""
    points = judge.points
    places = [i for i, each in enumerate(ranges) if each.restricts]
    counts = np.zeros((len(ranges) + 2, 2))  # without each input, with all, and with none; points and hits
    for piece in points:
        found = judge.verdicts(piece)
        holds = found.holds[found.tested]
        within = {
            i: ranges[i].holds(piece.values(ranges[i].column.name, ranges[i].column.words)[found.tested])
            for i in places
        }
        broken = sum((~marks for marks in within.values()), np.zeros(len(holds), np.int16))
        boxes = {i: broken == ~marks for i, marks in within.items()} | {-2: broken == 0, -1: broken >= 0}
        for i, marks in boxes.items():
            counts[i] += np.count_nonzero(marks), np.count_nonzero(marks & holds)

    hits = counts[-2, 1]
    shares = {
        "density": (counts[-2, 0], "share of the points in the box that meet the condition"),
        "coverage": (counts[-1, 1], "share of the points that meet the condition which lie in the box"),
    }
    variables: dict[str, Any] = {}
    for name, (among, long_name) in shares.items():
        # The points of one draw are not independent, so they count as one between them.
        trials = math.ceil(among * points.draws / points.count)
        value = hits / among if among else math.nan
        ends = [
            end(value * trials, trials) if among else math.nan
            for end in (least_probability, greatest_probability)
        ]
        variables[name] = ((), value, {"long_name": long_name, "units": "1"})
        for end, number in zip(("low", "high"), ends, strict=True):
            long_name = f"{end} end of the 95% interval of the {name}"
            variables[f"{name}_{end}"] = ((), float(number), {"long_name": long_name, "units": "1"})
    with np.errstate(invalid="ignore"):
        without = counts[:-2, 1] / counts[:-2, 0]
    return variables | {
        "density_without": (
            "input",
            without,
            {"long_name": "density if this input were left free", "units": "1"},
        ),
        "tested": ((), int(counts[-1, 0]), {"long_name": "points held back, on which the box is measured"}),
    }


def _counts(judge: Judge, cases: Cases) -> dict[str, Any]:
    undecided = {
        "long_name": "points at which the condition cannot be decided",
        "counted_as": "meeting" if judge.undecided_meets else "not meeting",
        "reasons": json.dumps(cases.reasons),
    }
    share = cases.met / cases.used if cases.used else math.nan
    return {
        "share": ((), share, {"long_name": "share of all the points that meet the condition", "units": "1"}),
        "undecided": ((), cases.undecided, undecided),
        "left_out": ((), judge.points.count - cases.used, {"long_name": "points with a gap in an input"}),
    }


def _for_charts(ranges: Sequence[Range], cases: Cases, fit: Fit | None) -> dict[str, Any]:
    """Some of the fitted points, and the boxes that the search passed through."""
    rows = cases.examples(_EXAMPLES, _FEWEST_EXAMPLES)
    described = {
        "long_name": "value of the input at one of the points",
        "typed_units": json.dumps({each.column.name: each.column.shown_in for each in ranges}),
        "choices": json.dumps({each.column.name: each.column.words for each in ranges if each.column.words}),
    }
    marks = {
        "example_holds": (cases.holds[rows], "1 where the point meets the condition"),
        "example_inside": (inside(ranges, list(cases.values[:, rows])), "1 where the point is in the box"),
    }
    variables: dict[str, Any] = {
        name: ("example", np.broadcast_to(values, rows.shape).astype(np.uint8), {"long_name": long_name})
        for name, (values, long_name) in marks.items()
    }
    variables["example_value"] = (("example", "input"), cases.values[:, rows].T.copy(), described)
    for name in ("coverage", "density") if fit else ():
        long_name = f"{name} of each box on the way, among the fitted points"
        variables[f"path_{name}"] = ("step", getattr(fit, name), {"long_name": long_name, "units": "1"})
    return variables
