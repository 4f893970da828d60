"""What a sensitivity result says, and what is wrong with it, in sentences."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sweep._analyses.diagnostics import flattened, reasons, warn
from sweep._model.declare import Code
from sweep._result.indices import ranking_of
from sweep._values import units
from sweep._wording import listed, number, percent

if TYPE_CHECKING:
    import xarray as xr

FAILURE = "failure"  # an output that every model has in a sensitivity study

CONVERGED = Code(0, "converged", "every interval is within the tolerance")
NOT_CONVERGED = Code(1, "not_converged", "some intervals are wider than the tolerance")
CONSTANT = Code(2, "constant", "the output does not vary beyond round-off, so it has no indices")
NO_ANSWER = Code(3, "no_answer", "the output does not exist at some points, so it has no indices")
VERDICTS = (CONVERGED, NOT_CONVERGED, CONSTANT, NO_ANSWER)

_NAMED_INPUTS = 4


def findings(result: xr.Dataset) -> list[str]:
    return [*_converged(result), *_cautions(result)]


def warned(result: xr.Dataset) -> xr.Dataset:
    """Log the cautions, and hand the result on."""
    warn(_cautions(result))
    return result


def _cautions(result: xr.Dataset) -> list[str]:
    return [*_refused(result), *_constant(result), *_not_converged(result)]


def _with_verdict(result: xr.Dataset, verdict: Code) -> tuple[list[str], NDArray[np.bool_], str]:
    """The outputs that have `verdict` anywhere, where they have it, and a phrase on the grid's points."""
    found = flattened(result, "verdict", 1) == verdict.value
    names = [str(name) for name in result.variables["output"].values[found.any(axis=0)]]
    cells = np.count_nonzero(found.any(axis=1))
    return names, found, f" at {cells:,} of {len(found):,} grid points" if len(found) > 1 else ""


def _allowed(result: xr.Dataset) -> str:
    tolerance = json.loads(result.attrs["arguments"])["tolerance"]
    return f"±{percent(tolerance)} of the greatest mu_star" if "mu_star" in result else f"±{tolerance:g}"


def _converged(result: xr.Dataset) -> Iterator[str]:
    names, found, where = _with_verdict(result, CONVERGED)
    if names:
        n = flattened(result, "n")[found.any(axis=1)]
        size = f"n = {n.max():,}" if n.min() == n.max() else f"n from {n.min():,} to {n.max():,}"
        yield (
            f"Converged{where} with {size}: the 95% intervals of {listed(names)} are within "
            f"{_allowed(result)}."
        )


def _not_converged(result: xr.Dataset) -> Iterator[str]:
    names, found, where = _with_verdict(result, NOT_CONVERGED)
    if names:
        arguments = json.loads(result.attrs["arguments"])
        doubled = arguments["max_n"] > arguments["n"]
        remedy = (
            "Raise max_n" if doubled else "Raise n, or give tolerance or max_n to have it doubled as needed"
        )
        text = (
            f"Not converged{where} with n = {arguments['max_n']:,}: some 95% intervals of {listed(names)} "
            f"are wider than {_allowed(result)}. {remedy}."
        )
        if np.isnan(flattened(result, f"{ranking_of(result)}_low", 2)[found]).any():
            text += " An output that changes at only a few points has no intervals."
        signed = [flattened(result, name, 2)[found] for name in ("S1", "shapley") if name in result]
        if any((each < -0.005).any() for each in signed):
            text += " A negative index is sampling error about a value near 0."
        yield text


def _constant(result: xr.Dataset) -> Iterator[str]:
    names, _, where = _with_verdict(result, CONSTANT)
    if names:
        yield f"No indices for {listed(names)}{where}: constant over the sample, to within round-off."


def _refused(result: xr.Dataset) -> Iterator[str]:
    names, found, where = _with_verdict(result, NO_ANSWER)
    if not names:
        return
    cells = np.asarray(found.any(axis=1))
    failed = flattened(result, "failures", 1)[cells].max(axis=1)
    total = int(flattened(result, "evaluations")[cells].sum())
    yield (
        f"No indices for {listed(names)}{where}: {int(failed.sum()):,} of {total:,} points "
        f"({percent(failed.sum() / total)}) have no answer. {reasons(result)} "
        f'Where: {_ranges(result, cells, failed)}. Narrow the distributions, or add "{FAILURE}" to the '
        "outputs for the indices of the failure itself."
    )


def _ranges(result: xr.Dataset, cells: NDArray[np.bool_], failed: NDArray[np.int64]) -> str:
    """The failed points' range in the inputs along which they are most concentrated."""
    shares = np.average(flattened(result, "failure_share", 2)[cells], axis=0, weights=failed)
    least = flattened(result, "failure_from", 1)[cells].min(axis=0)
    most = flattened(result, "failure_to", 1)[cells].max(axis=0)
    typed_units, choices = (json.loads(result["failure_from"].attrs[k]) for k in ("typed_units", "choices"))
    dim = "member" if "member" in result.dims else "input"
    names, si_units = result.variables[dim].values, result.variables[f"{dim}_units"].values
    # How far the failed points' distribution lies from that of all points.
    apart = abs(np.cumsum(shares - 1 / shares.shape[1], axis=1)).max(axis=1)
    parts = []
    for i in np.argsort(-apart, kind="stable")[:_NAMED_INPUTS]:
        name, si = str(names[i]), str(si_units[i])
        if name in choices:
            parts.append(
                f"{name} {' to '.join(dict.fromkeys(choices[name][int(v[i])] for v in (least, most)))}"
            )
            continue
        typed = typed_units[name]
        ends = dict.fromkeys(number(units.from_si(float(v[i]), si, typed)) for v in (least, most))
        lower = shares[i, : shares.shape[1] // 2].sum()
        side = " (mostly low)" if 0.65 < lower < 0.999 else " (mostly high)" if 0.001 < lower < 0.35 else ""
        parts.append(f"{name} {' to '.join(ends)} {units.label(typed or si)}".strip() + side)
    return "; ".join(parts)
