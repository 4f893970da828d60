"""Tables of cases, and tables that a model reads for itself."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep._errors import InputError
from sweep._files.tables.contents import complete, read_contents, with_defaults
from sweep._files.tables.labels import Label, read_labels
from sweep._files.tables.request import read_request
from sweep._model.declare import REQUIRED, Input

_RESULT_NAMES = ("case", "status", "flags", "sample", "outcome", "share", "answers", "failures")


@dataclass(frozen=True)
class Column:
    values: NDArray[np.float64]  # SI; a choice's index; 0 or 1; NaN where an optional or derived one is empty
    unit: str  # as typed, or ""


@dataclass(frozen=True)
class Cases:
    size: int
    columns: dict[str, Column]
    labels: dict[str, Label]
    cautions: list[str]


def read_cases(
    source: object, inputs: Sequence[Input], reserved: Iterable[str] = (), given: Collection[str] = ()
) -> Cases:
    """Read a table whose columns are `inputs` and labels.

    No label gets a `reserved` name. The inputs in `given` have values elsewhere.
    """
    return _read(source, "cases", inputs, [*reserved, *_RESULT_NAMES], given)


def read_table(source: object, columns: Sequence[Input], *, name: str = "table") -> dict[str, NDArray[Any]]:
    """Read a user's table by the rules for cases, as a model's option may need to.

    Args:
        source: The path of a CSV, TSV or XLSX file, a DataFrame, or a dict with `file` and the keys that
            settle doubts, such as `columns`.
        columns: The columns to look for, with their units, other names, defaults and bounds.
        name: What the table is called in messages.

    Returns:
        An array for each of `columns` in SI units, and then one for each further column. An optional
        column is NaN where it is empty or absent.

    Examples:
        >>> sweep.read_table({"Depth, ft": [10, 20]}, [sweep.Input("depth", "m")])["depth"].tolist()
        [3.048, 6.096]
    """
    table = _read(source, name, columns, (), ())
    values = {}
    for each in columns:
        if each.name in table.columns:
            values[each.name] = table.columns[each.name].values
        elif each.default is REQUIRED:
            raise InputError(
                f"{name}: the table has no column '{each.name}'. Add one, or name it in columns."
            )
        else:
            values[each.name] = with_defaults(np.full(table.size, np.nan), each)
    return values | {heading: label.values for heading, label in table.labels.items()}


def _read(
    source: object, name: str, inputs: Sequence[Input], reserved: Iterable[str], given: Collection[str]
) -> Cases:
    contents = read_contents(read_request(source, name), inputs, given)
    complete(contents)
    columns = {
        reader.input.name: Column(with_defaults(contents.values[column], reader.input), reader.unit)
        for column, reader in contents.readers.items()
    }
    labels = read_labels(contents, [*(each.name for each in inputs), *reserved])
    return Cases(len(contents.rows), columns, labels, contents.table.cautions)
