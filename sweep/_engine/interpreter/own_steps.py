"""The engine's own steps and those of formulas, in forms that take whole arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from sweep._engine import plan
from sweep._model.declare import MISSING_INPUT, OUT_OF_BOUNDS
from sweep._values.formulas.operations import OPERATIONS, same


def _guard(value: Any, low: Any, high: Any) -> Any:
    fault = np.where(np.isnan(value), MISSING_INPUT.value, OUT_OF_BOUNDS.value)
    return np.where((low <= value) & (value <= high), 0, fault)


def _both_flags(earlier: Any, later: Any) -> Any:
    return np.where(earlier > 0, earlier, 0).astype(np.int64) | np.where(later > 0, later, 0).astype(np.int64)


ON_ARRAYS: dict[Callable[..., Any], Callable[..., Any]] = {
    plan.guard: _guard,
    plan.given_or: lambda given, derived: np.where(np.isnan(given), derived, given),
    plan.first_status: lambda earlier, later: np.where(earlier != 0, earlier, later),
    plan.both_flags: _both_flags,
    same: same,
    **{forms.on_point: forms.on_arrays for forms in OPERATIONS.values()},
}
