"""The designs of a result that no other beats on every objective, found a piece at a time."""

from __future__ import annotations

import json
import logging
import math
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.pareto.dominance import front
from sweep._analyses.pareto.piece import Piece
from sweep._engine.blocks import Blocks
from sweep._errors import InputError, suggestion
from sweep._inputs.inverse_cdf import Floats
from sweep._model.declare import Output
from sweep._result import leaning, scanning
from sweep._result.conditions import on_result
from sweep._result.result import Result
from sweep._values.conditions import Condition

if TYPE_CHECKING:
    import xarray as xr

_DESIGN = "design"
_log = logging.getLogger("sweep")


def pareto(
    result: xr.Dataset | str | os.PathLike[str],
    *,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    where: str | None = None,
) -> xr.Dataset:
    """The non-dominated points of a result, along the dimension `design`, with their inputs and outputs.

    The objectives are outputs or varying inputs. Only points that have an answer and meet the condition
    `where` compete. Designs that tie are all kept. The best in the first objective comes first. A stored
    result is read in pieces, so it may be larger than memory.
    """
    import xarray as xr

    if isinstance(result, str | os.PathLike):
        from sweep._storage.opening import open_result

        with open_result(result) as opened:
            return pareto(opened, minimize=minimize, maximize=maximize, where=where)
    if not isinstance(result, xr.Dataset):
        raise InputError(f"pareto takes a result or its path, not a {type(result).__name__}.")

    lower, higher = _objectives(result, "minimize", minimize), _objectives(result, "maximize", maximize)
    if not lower + higher:
        raise InputError("There is no objective. Name an output or an input in minimize or maximize.")
    if both := set(lower) & set(higher):
        raise InputError(f"'{min(both)}' is in both minimize and maximize. Keep it in one.")
    signs = dict.fromkeys(lower, 1.0) | dict.fromkeys(higher, -1.0)
    comparable = _comparable(result, str(where))
    condition = None if where is None else on_result(where, result, list(comparable.values()))
    blocks = _blocks(result, [*signs, *(condition.names if condition else ())])
    source = Result(result)
    places, candidates = _search(source, blocks, signs, condition, comparable)

    designs = _gather(result, blocks, places)
    designs.attrs = result.attrs | {
        "kind": "pareto",
        "source_kind": result.attrs.get("source_kind", result.attrs.get("kind", "grid")),
        "source_arguments": result.attrs.get("source_arguments", result.attrs.get("arguments", "{}")),
        "arguments": json.dumps({"minimize": lower, "maximize": higher, "where": where}, ensure_ascii=False),
        "candidates": candidates,
    }
    if any(name in source for name in source.made_by.shares) and source.reader.meets_condition is not None:
        designs.attrs[leaning.RECORDED] = int(source.reader.meets_condition)
    if not candidates:
        wanted = f" and meets '{where}'" if where else ""
        _log.warning(f"No point has an answer{wanted}, so there are no designs.")
    return designs


def _numeric(result: xr.Dataset) -> list[str]:
    return [str(name) for name, variable in result.variables.items() if variable.dtype.kind in "biuf"]


def _objectives(result: xr.Dataset, key: str, given: Any) -> list[str]:
    names = (
        [] if given is None else [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    )
    for name in names:
        if not isinstance(name, str) or name not in result.variables:
            raise InputError(
                f"{key}: the result has no output or varying input {name!r}. "
                f"{suggestion(name, _numeric(result))}"
            )
        if (
            name not in _numeric(result)
            or len(_words(result.variables[name])) > 2
            or name in ("status", "flags")
        ):
            raise InputError(f"{key}: '{name}' is not a quantity, so it has no order. Choose a number.")
    return list(dict.fromkeys(names))


def _words(variable: xr.Variable) -> list[str]:
    """The words that the values 0, 1, 2... stand for."""
    words = str(variable.attrs.get("flag_meanings", "")).split()
    return words if np.array_equal(np.ravel(variable.attrs.get("flag_values", [])), range(len(words))) else []


def _comparable(result: xr.Dataset, where: str) -> dict[str, Output]:
    """What a condition may name: every number, and the swept words and labels that `where` mentions."""
    found = {}
    for name, variable in result.variables.items():
        if variable.dtype.kind in "biuf":
            found[str(name)] = Output(
                str(name), str(variable.attrs.get("units", "1")), choices=_words(variable)
            )
        elif variable.dtype.kind in "OUT" and str(name) in where:
            words = sorted(set(map(str, scanning.read(variable, {}).ravel())))
            found[str(name)] = Output(str(name), choices=words)
    return found


def _blocks(result: xr.Dataset, names: Sequence[str]) -> Blocks:
    """The competing points: all that the named variables span, in pieces that suit their storage."""
    import xarray as xr

    used = [result.variables[name] for name in names]
    if not set(names) & set(result.data_vars):  # a design stands for all of its samples
        used += [result.variables[name] for name in ("failures", "status") if name in result][:1]
    largest = max(used, key=lambda variable: (variable.ndim, variable.size))
    sizes = {dim: size for variable in (largest, *used) for dim, size in scanning.sizes_of(variable).items()}
    if len(sizes) > largest.ndim:
        largest = xr.Variable(list(sizes), np.broadcast_to(0.0, list(sizes.values())))
    return scanning.blocks(largest)


def _search(
    result: Result,
    blocks: Blocks,
    signs: Mapping[str, float],
    condition: Condition | None,
    comparable: Mapping[str, Output],
) -> tuple[NDArray[np.int64], int]:
    """Each winner's index along every dimension, over (design, dimension), and the number that competed."""
    names = [*signs, *(condition.names if condition else ())]
    scores: list[Floats] = [np.empty((0, len(signs)))]
    places = [np.empty((0, len(blocks.sizes)), np.int64)]
    candidates = unranked = beyond = 0

    def compete() -> None:
        every = np.concatenate(scores)
        rows = front(every)
        scores[:], places[:] = [every[rows]], [np.concatenate(places)[rows]]

    for region in blocks:
        piece = Piece(result, region, {name: comparable[name] for name in names})
        sound = piece.answered & piece.meets(condition)
        values = np.stack([piece.score(name, sign)[sound] for name, sign in signs.items()], axis=-1)
        ranked = ~np.isnan(values).any(axis=1)
        flat, own = np.flatnonzero(sound)[ranked], values[ranked]
        never = int(np.count_nonzero(piece.never_reached[sound][~ranked]))
        candidates, beyond = candidates + len(flat), beyond + never
        unranked += len(values) - len(flat) - never
        rows = front(own)
        inner = np.unravel_index(flat[rows], sound.shape) if region else ()
        corner = np.array([part.start for part in region.values()], np.int64)
        scores.append(own[rows])
        places.append(np.array(inner, np.int64).reshape(len(region), len(rows)).T + corner)
        if sum(map(len, scores)) > 2 * len(scores[0]):
            compete()
    compete()
    if unranked:
        _log.warning(f"{unranked:,} points lack a value for an objective, and were left out.")
    if beyond:
        _log.warning(
            f"{beyond:,} points never reach the limit and were left out, though they may be the best. "
            "Search a wider range."
        )
    return places[0][np.lexsort([*places[0].T[::-1], *scores[0].T[::-1]])], candidates


def _gather(result: xr.Dataset, blocks: Blocks, places: NDArray[np.int64]) -> xr.Dataset:
    """Every variable that the competing dimensions span, at the winners."""
    import xarray as xr

    dims = list(blocks.sizes)
    if _DESIGN in result.variables:
        raise InputError(f"The result has a variable '{_DESIGN}', a name that pareto needs. Rename it first.")
    number = np.zeros(len(places), np.int64)
    for axis, dim in enumerate(dims):
        number = (
            number * math.ceil(blocks.sizes[dim] / blocks.steps[dim]) + places[:, axis] // blocks.steps[dim]
        )
    order = np.argsort(number, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(number[order])) + 1) if len(order) else []

    def pick(variable: xr.Variable) -> xr.Variable:
        at = places[:, [dims.index(str(dim)) for dim in variable.dims]]
        values = np.empty(len(at), object if variable.dtype.kind in "OUT" else variable.dtype)
        for rows in groups:
            # File formats read one box far faster than scattered points.
            low, high = at[rows].min(axis=0), at[rows].max(axis=0) + 1
            box = scanning.read(
                variable, dict(zip(map(str, variable.dims), map(slice, low, high), strict=True))
            )
            values[rows] = box[tuple((at[rows] - low).T)]
        return xr.Variable(
            _DESIGN, values.astype(str) if variable.dtype.kind in "OUT" else values, variable.attrs
        )

    picked = {name: pick(each) for name, each in result.variables.items() if set(each.dims) <= set(dims)}
    coords = {name: picked.pop(name) for name in result.coords if name in picked}
    for axis, dim in enumerate(dims):
        if dim not in result.variables and dim != _DESIGN:
            coords[dim] = xr.Variable(_DESIGN, places[:, axis], {"long_name": f"index along {dim}"})
    return xr.Dataset(picked, coords)
