"""Reading a group's table of further loss of lift against trim."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import sweep
from sweep import InputError

_FORM = 'Give pairs of trim and loss, such as [[10, "2 tf"], [20, "6 tf"]] or "10: 2 tf; 20: 6 tf".'


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def read_loss_table(given: Any) -> list[list[float]]:
    """Pairs of [degrees, newtons], from a list of pairs, a mapping, or the text of one spreadsheet cell."""
    if given is None:
        return []
    if isinstance(given, str):
        rows: Any = [pair.split(":") for pair in re.split("[;\n]", given) if pair.strip()]
    else:
        rows = given.items() if isinstance(given, Mapping) else given
    pairs = [list(row) if _is_list(row) else [] for row in rows] if _is_list(rows) else [[]]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"trim_loss: {given!r} is not a table. {_FORM}")

    table = [[sweep.to_si(a, "degree", "trim_loss"), sweep.to_si(b, "N", "trim_loss")] for a, b in pairs]
    for trim, loss in table:
        if not 0 <= trim <= 90:
            raise InputError(f"trim_loss: the trim {trim:g} is out of range. Give 0 to 90 degrees.")
        if not 0 <= loss < math.inf:
            raise InputError(f"trim_loss: the loss {loss:g} N is out of range. Give a force of 0 or more.")
    for (before, _), (after, _) in pairwise(table):
        if after <= before:
            raise InputError(
                f"trim_loss: the trim {after:g} follows {before:g}. List the trims in rising order."
            )
    if table and table[-1][0] == 0:
        raise InputError("trim_loss: the table has no trim above 0. Give a constant loss as lift_loss.")
    return table
