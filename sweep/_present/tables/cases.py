"""Which of a few named cases, such as the ships of a fleet, keep to the safe side of a threshold."""

from __future__ import annotations

import numpy as np

from sweep._model.declare import MISSING_INPUT
from sweep._present.tables import points
from sweep._present.tables.table import Column, Decision, Table
from sweep._result.axes import Axis
from sweep._result.no_answer import GAP, is_failure
from sweep._result.result import Result
from sweep._result.scanning import Point, blocks, point_in
from sweep._wording import capital, clipped, listed, percent, spaced

_MOST_CASES = 100
_NAMED = 6  # cases in a sentence


def decision(result: Result, name: str) -> Decision | None:
    """For each case, the worst of the output `name` over the other axes."""
    quantity, axes = result.quantity(name), [Axis.along(result, dim) for dim in result.dims(name)]
    axis = next((each for each in axes if each.name and result.is_label(each.name)), None)
    if not axis or not 1 < axis.size <= _MOST_CASES or quantity.threshold is None or not quantity.worst:
        return None
    worst, unsafe, known = _survey(result, name, axis)
    safe, labels = (unsafe == 0) & (known > 0), axis.cells(np.arange(axis.size))
    each = result[name].size // axis.size
    claim = result.claim(name, safe=True)
    claim += " at every point" if each > 1 else ""
    if safe.all():
        text = f"In each of the {axis.size} cases {claim}."
    elif not safe.any():
        text = f"Of the {axis.size} cases, there is none in which {claim}."
    else:
        failing = [clipped(label, 60) for label, sound in zip(labels, safe, strict=True) if not sound]
        more = [f"{len(failing) - _NAMED} more"] if len(failing) > _NAMED else []
        text = f"In {safe.sum()} of the {axis.size} cases {claim}. "
        text += f"It is not for {listed(failing[:_NAMED] + more)}."
    if gaps := result[name].size - int(known.sum()):
        text += f" Nothing is known of the {gaps:,} points that have a gap in an input."
    elif spaced(MISSING_INPUT.name) in result.reader.statuses:
        text += " Points with a gap in an input are left out."
    table = points.listing(result, "Worst point of each case" if each > 1 else "Each case", worst, [name])
    words = [
        "yes" if sound else "no" if count else "not known" for sound, count in zip(safe, known, strict=True)
    ]
    shades = ["safe" if sound else "unsafe" for sound in safe]
    heading = quantity.title if result.verdict(name) else capital(quantity.side(safe=True))
    verdicts = [Column(heading, words, shades=shades)]
    if each > 1:
        shares = [percent(bad / count) if count else "–" for bad, count in zip(unsafe, known, strict=True)]
        verdicts.append(Column("Unsafe points", shares, numeric=True))
    label = [column for column in table.columns if column.heading == axis.quantity.label]
    particulars = {result.quantity(each).label for each in result.coordinates([axis.dim])}
    rest = [column for column in table.columns if column.heading not in particulars]
    return Decision(text, Table(table.title, [*label, *verdicts, *rest], table.note))


def _survey(result: Result, name: str, axis: Axis) -> tuple[list[Point], np.ndarray, np.ndarray]:
    """For each case its worst point, how many of its points are unsafe, and how many have no gap."""
    quantity, dims = result.quantity(name), result.dims(name)
    worst = [dict.fromkeys(dims, 0) | {axis.dim: at} for at in range(axis.size)]
    least, unsafe, known = np.full(axis.size, np.inf), np.zeros(axis.size, int), np.zeros(axis.size, int)
    for block in blocks(result[name]):
        rest = {dim: part for dim, part in block.items() if dim != axis.dim}
        reading = result.reader.read(name, {axis.dim: block[axis.dim], **rest})
        margins = (reading.values - (quantity.threshold or 0.0)) * (1 if quantity.worst == "low" else -1)
        margins = np.where(is_failure(reading.reasons), -np.inf, np.where(np.isnan(margins), np.inf, margins))
        for at, own, reasons in zip(np.r_[block[axis.dim]].tolist(), margins, reading.reasons, strict=True):
            unsafe[at] += np.count_nonzero(own < 0)
            known[at] += np.count_nonzero(reasons != GAP)
            if own.min() < least[at]:
                least[at], worst[at] = own.min(), worst[at] | point_in(rest, int(own.argmin()))
    return worst, unsafe, known
