"""The graph of a step, from this process, from the cache folder, or else from numba."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from kernels._fingerprint import OPAQUE
from sweep._model.declare import Step
from sweep._native import loops
from sweep._native.staging.graph import Listing
from sweep._native.staging.stored import stored

_known: dict[str, Listing | str] = {}


def compiled_steps(steps: Sequence[Step], announce: Callable[[], None] = lambda: None) -> list[Listing | int]:
    """The graph of each step, or the address of its loop if it runs whole. `announce` comes before numba."""
    forms = [(id(step.function), id(step.lanes), loops.form(step)) for step in steps]
    found = {form: _compiled(step, announce) for form, step in dict(zip(forms, steps, strict=True)).items()}
    return [found[form] for form in forms]


def _compiled(step: Step, announce: Callable[[], None]) -> Listing | int:
    if step.lanes or any(map(loops.rank, step._bindings)):
        return loops.loop_address(step, announce)

    def build() -> tuple[Listing | str, bool, tuple[Any, ...]]:
        announce()
        from sweep._native.staging.splitting import split

        return split(step)

    key = loops.step_key(step)
    found = _known.get(key) or stored(key, build)
    if not key.endswith(OPAQUE):
        _known[key] = found
    return found if isinstance(found, Listing) else loops.loop_address(step, announce)
