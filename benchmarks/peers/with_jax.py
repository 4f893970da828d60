"""The squat grid under `jax.jit`, in 64 bits. It is the NumPy peer's arithmetic, with the same hoisting."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.peers import squat

jax.config.update("jax_enable_x64", True)


def _under_way(
    speed: Any, depth: Any, powered: Any, square: Any, huuska: Any, eryuzlu: Any, romisch: Any, critical: Any
) -> Any:
    froude_squared = speed**2 / (squat.G * depth)
    r = speed / critical
    found = (((r - 0.5) ** 2) ** 2 + 0.0625) * r**2 * romisch
    found = jnp.maximum(found, square * speed**2)
    found = jnp.maximum(found, huuska * (froude_squared / jnp.sqrt(1 - froude_squared)))
    return jnp.where(r >= 1, jnp.nan, jnp.maximum(found, eryuzlu * powered))


def squat_calls(inputs: Mapping[str, Any], over: Sequence[str] = ()) -> list[Callable[[], np.ndarray]]:
    """The grid, or its greatest value `over` some axes: as one function, and as two called in turn.

    In one function XLA may repeat the geometry at every point, which the second form prevents.
    """
    mesh = {name: jnp.asarray(values) for name, values in squat.open_mesh(inputs).items()}
    names = [name for name, values in inputs.items() if np.ndim(values)]

    def early(speed: Any, **rest: Any) -> tuple[Any, ...]:
        return speed, rest["depth"], speed**2.289, *squat.geometry(**rest, library=jnp)

    def late(*terms: Any) -> Any:
        found = _under_way(*terms)
        return jnp.nanmax(found, tuple(map(names.index, over))) if over else found

    whole, first, second = jax.jit(lambda **given: late(*early(**given))), jax.jit(early), jax.jit(late)
    return [lambda: np.asarray(whole(**mesh)), lambda: np.asarray(second(*first(**mesh)))]
