"""What a box says, and what is wrong with it, in sentences."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sweep._wording import listed, percent, spaced

if TYPE_CHECKING:
    import xarray as xr

_WIDEST = 0.3  # of an interval that is still of use


def restricted(result: xr.Dataset) -> list[int]:
    """The places of the inputs that the box restricts, the weightiest first."""
    order = np.argsort(result["density_without"].values, kind="stable")
    return [int(place) for place in order if result["restricted"].values[place]]


def _rounded(share: float) -> str:
    return f"{share:.0%}" if 0.095 <= share < 0.995 else percent(share)


def _phrase(name: str, text: str, is_word: bool) -> str:
    """Such as "a draft over 11.2 m". A symbol such as x1 has no article."""
    words = spaced(name)
    if is_word or not re.fullmatch(r"[a-zA-Z]{3,}( [a-zA-Z]+)*", words):
        return f"{words} {text.removeprefix('of ')}"
    return f"{'an' if words[0].lower() in 'aeiou' else 'a'} {words} {text}"


def answer(result: xr.Dataset) -> str:
    condition, share = f"The condition {result.attrs['condition']}", float(result["share"])
    if not share > 0:
        return f"{condition} holds at none of the points."
    if share == 1:
        return f"{condition} holds at every point."
    if not (places := restricted(result)):
        return (
            f"{condition} holds in {_rounded(share)} of the cases, and no range of an input sets those apart."
        )
    names, texts, lows = (result[name].values for name in ("input", "range", "low"))
    box = listed(_phrase(str(names[i]), str(texts[i]), np.isnan(lows[i])) for i in places)
    density, coverage = float(result["density"]), float(result["coverage"])
    if np.isnan(density + coverage):
        return f"{condition} seems to hold in the cases with {box}, but too few points are left to test that."
    return (
        f"{condition} holds in {_rounded(density)} of the cases with {box}, against {_rounded(share)} of all "
        f"cases. Those ranges take in {_rounded(coverage)} of the cases where it holds."
    )


def cautions(result: xr.Dataset) -> Iterator[str]:
    points, attrs = int(result.attrs["points"]), result["undecided"].attrs
    if undecided := int(result["undecided"]):
        why = ", ".join(f"{name} {count:,}" for name, count in json.loads(attrs["reasons"]).items())
        yield (
            f"At {undecided:,} of {points:,} points a value in the condition does not exist"
            f"{f' ({why})' if why else ''}. They count as {attrs['counted_as']} it."
        )
    if left_out := int(result["left_out"]):
        yield f"{left_out:,} of {points:,} points have a gap in an input, and are left out."
    if not restricted(result):
        return
    wanted = json.loads(result.attrs["arguments"])["density"]
    if wanted and float(result["density_high"]) < wanted:
        yield f"No box was found that reaches the density of {percent(wanted)} on the points held back."
    widths = [float(result[f"{name}_high"] - result[f"{name}_low"]) for name in ("density", "coverage")]
    if not max(widths) <= _WIDEST or result["density_low"] <= result["share"]:
        yield "Too few points back this box: see the intervals of its density and coverage."
