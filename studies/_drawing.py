"""Small helpers that the models' drawings share."""

import math
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray


def known(value: Any) -> TypeGuard[float]:
    """Whether a case has a number here, rather than a value that is left out or has no answer."""
    return value is not None and math.isfinite(value)


def turned(points: ArrayLike, degrees: float) -> NDArray[np.float64]:
    """`points` turned about the origin, from the first axis towards the second."""
    sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return np.asarray(points, dtype=float) @ np.array([[cosine, sine], [-sine, cosine]])


def shortened(name: str, letters: int) -> str:
    """`name`, cut to that many letters if it is longer."""
    return name if len(name) <= letters else name[: letters - 1] + "…"
