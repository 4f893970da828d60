"""`influence`: which inputs matter, from a sample, a grid or a table that exists already."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from sweep._analyses.bins import Bins
from sweep._analyses.diagnostics import warn
from sweep._analyses.influence.diagnostics import cautions
from sweep._analyses.influence.estimators import FOLDS, NO_INDEX, Index, Sums
from sweep._analyses.points import FEWEST_DRAWS, Column, Piece, Points, chosen_names, opened_data
from sweep._analyses.sensitivity.diagnostics import FAILURE
from sweep._errors import InputError
from sweep._inputs.inverse_cdf import Floats
from sweep._result.result import Result

_PREVIEW = 2**17  # points from which the bins are chosen
_MOST_BINS = 1000  # of an input
_LEVELS = 256  # bins of an output
_ROUND_OFF = 8 * float(np.finfo(np.float64).eps)
_INDICES = {
    "S1": "share of the variance that knowing the input would remove",
    "pawn": "PAWN index: how far the input moves the output's distribution",
}


def influence(
    result_or_table: Any,
    outputs: str | Sequence[str] | None = None,
    *,
    inputs: str | Sequence[str] | None = None,
) -> xr.Dataset:
    """Rank inputs by their effect on outputs, from points that exist already. No model is run.

    Args:
        result_or_table: A sample or a grid, the path of a stored one, a DataFrame, or the path of a CSV or
            XLSX file. A stored result is read in pieces, so it may be larger than memory.
        outputs: The outputs or columns to explain. By default all the outputs of a result. The output
            "failure" is 1 at a point without an answer, and else 0.
        inputs: What may explain them. By default the inputs that vary, or all the other columns of a table.

    Returns:
        The first-order index `S1` and the PAWN index `pawn` over (output, input). Each has a 95% interval,
        such as `S1_low` to `S1_high`, and the level that noise alone would give, such as `S1_noise`.
        `failures` counts the points at which an output does not exist, which its indices leave out.

    Examples:
        >>> inputs = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.65}
        >>> inputs["depth"] = {"dist": "uniform", "low": 13, "high": 14}
        >>> inputs["speed"] = {"dist": "uniform", "low": "8 kn", "high": "12 kn"}
        >>> drawn = sweep.sample("squat", inputs, outputs=["squat"])
        >>> sweep.influence(drawn)["S1"].idxmax("input").item()
        'speed'
    """
    with opened_data(result_or_table) as result:
        names = _outputs(result, outputs)
        stored = [name for name in names if name in result]
        points = Points(result, stored or ["status"], inputs)
        found = _Study(points, names, stored).result({"outputs": names, "inputs": inputs})
    warn(cautions(found))
    return found


def _outputs(result: Result, given: Any) -> list[str]:
    numeric = [name for name in result.outputs if len(result.codes(name)) <= 2]
    if given is not None:
        known = numeric if FAILURE in result else [*numeric, FAILURE]
        names = chosen_names("outputs", given, known)
        if not any(name in result for name in (*names, "status")):
            raise InputError(f"outputs: '{FAILURE}' needs a status, or another output that has gaps.")
        return names
    if not result.inputs:
        raise InputError(f"Say in outputs which columns to explain. Choose from: {', '.join(numeric)}.")
    usual = [name for name in numeric if result.statistic(name)[1] not in ("quantile", "count")]
    if not usual:
        raise InputError("The result holds no output to explain. A sample must be made with keep = true.")
    most = max(result[name].size for name in usual)
    return [name for name in usual if result[name].size == most]


@dataclass(frozen=True)
class _Found:
    """For one output. The lists run over the inputs."""

    indices: Mapping[str, list[Index]]
    mean: float
    std: float
    failures: int
    reasons: Mapping[str, int]


class _Study:
    """One pass over the points chooses the bins, and then one for each output adds up the sums."""

    def __init__(self, points: Points, outputs: Sequence[str], stored: Sequence[str]) -> None:
        self._points, self._outputs, self._stored = points, outputs, stored
        some: dict[str, list[Floats]] = {}
        self._missing = np.zeros(len(points.inputs), np.int64)
        self._some_outputs: dict[str, list[Floats]] = {}
        for piece in points:
            chosen = np.flatnonzero(piece.keys <= min(2**64 - 1, _PREVIEW * 2**64 // points.count))
            for place, each in enumerate(points.inputs):
                values = piece.values(each.name, each.words)
                some.setdefault(each.name, []).append(values[chosen])
                self._missing[place] += np.count_nonzero(np.isnan(values))
            for name in outputs:
                self._some_outputs.setdefault(name, []).append(self._values(piece, name)[chosen])
        self._some = {name: np.concatenate(parts) for name, parts in some.items()}

    def _values(self, piece: Piece, output: str) -> Floats:
        """NaN wherever the output is not a finite number."""
        if output in self._stored:
            values = piece.values(output)
            return values if np.isfinite(values).all() else np.where(np.isfinite(values), values, np.nan)
        if self._points.result.codes("status"):
            return (piece.status != 0).astype(np.float64)
        gaps = np.isnan([self._values(piece, name) for name in self._stored])
        return np.asarray(gaps.any(axis=0), np.float64)

    def _sums(self, each: Column, levels: int, answered: float) -> Sums:
        """More bins lose less of a curve, and add more noise. `answered` is the share of usable points."""
        most = _MOST_BINS
        if each.drawn:
            most = min(most, 10 * math.ceil(math.sqrt(answered * self._points.draws) / 20))
        some = self._some[each.name]
        bins = Bins.of_words(len(each.words)) if each.words else Bins.of(some, max(most, 10))
        return Sums(bins, some, levels, own_slices=bool(each.words))

    def _of_output(self, output: str) -> _Found:
        points, some = self._points, np.concatenate(self._some_outputs[output])
        answered = some[~np.isnan(some)]
        levels, centre = Bins.of(some, _LEVELS), float(answered.mean()) if len(answered) else 0.0
        sums = [self._sums(each, len(levels), len(answered) / len(some)) for each in points.inputs]
        moments, statuses = np.zeros(3), Counter[int]()
        for piece in points:
            values = self._values(piece, output)
            places, about = levels.places(values), values - centre
            folds = (piece.draw_keys % FOLDS).astype(np.uint8)
            for each, own in zip(points.inputs, sums, strict=True):
                own.add(piece.values(each.name, each.words), about, places, folds)
            if (gaps := np.isnan(about)).any():
                statuses.update(dict(enumerate(np.bincount(piece.status[gaps]).tolist())))
                about = about[~gaps]
            moments += len(about), about.sum(), np.square(about).sum()
        count = int(moments[0])
        shift, square = moments[1:] / count if count else (np.nan, np.nan)
        mean, std = centre + shift, math.sqrt(max(square - shift**2, 0.0)) if count else np.nan
        std = 0.0 if std <= _ROUND_OFF * abs(mean) else std
        indices: dict[str, list[Index]] = {name: [] for name in _INDICES}
        for each, own in zip(points.inputs, sums, strict=True):
            sampled = points.draw_dim is not None
            share = points.draws / points.count if each.drawn else 1.0
            enough = own.levels.sum() * share >= (FEWEST_DRAWS if each.drawn else 2)
            indices["S1"].append(own.first_order(share, sampled) if std > 0 and enough else NO_INDEX)
            indices["pawn"].append(own.pawn(share, sampled) if std > 0 and enough else NO_INDEX)
        codes = [code for code in points.result.codes("status") if code.value and statuses[code.value]]
        return _Found(indices, mean, std, points.count - count, {c.name: statuses[c.value] for c in codes})

    def result(self, arguments: dict[str, Any]) -> xr.Dataset:
        points, found = self._points, [self._of_output(name) for name in self._outputs]
        variables: dict[str, Any] = {}
        for name, long_name in _INDICES.items():
            described = {
                name: long_name,
                f"{name}_low": f"low end of the 95% interval of {name}",
                f"{name}_high": f"high end of the 95% interval of {name}",
                f"{name}_noise": f"{name} that an input without effect stays below, 19 times in 20",
            }
            parts = np.moveaxis(np.array([each.indices[name] for each in found]), -1, 0)
            for (key, text), values in zip(described.items(), parts, strict=True):
                variables[key] = (("output", "input"), values.copy(), {"long_name": text, "units": "1"})
        reasons = json.dumps({name: each.reasons for name, each in zip(self._outputs, found, strict=True)})
        variables |= {
            "mean": ("output", [each.mean for each in found], {"long_name": "mean of the output"}),
            "std": (
                "output",
                [each.std for each in found],
                {"long_name": "standard deviation of the output"},
            ),
            "failures": (
                "output",
                [each.failures for each in found],
                {"long_name": "points at which the output does not exist", "reasons": reasons},
            ),
            "missing": ("input", self._missing, {"long_name": "points at which the input has no value"}),
        }
        units = [
            points.result[name].attrs.get("units", "1") if name in self._stored else "1"
            for name in self._outputs
        ]
        coords = points.labels | {
            "output": ("output", list(self._outputs), {"long_name": "output"}),
            "output_units": ("output", units, {"long_name": "units of the output"}),
        }
        if arguments["inputs"] is not None:
            arguments["inputs"] = [each.name for each in points.inputs]
        return xr.Dataset(variables, coords, points.attrs("influence", arguments))
