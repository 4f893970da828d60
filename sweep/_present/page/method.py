"""How a result was worked out: the model's own account, and that of the analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sweep._model.declare import Model
from sweep._present.kinds import methods
from sweep._result.result import Result
from sweep._wording import sentence

_CHANGED = (
    "The text below describes the model as it is now, and not as it was when it made this result. "
    "The report has no drawing, since that would show other numbers than the result's."
)


@dataclass(frozen=True)
class Method:
    paragraphs: Sequence[str]
    limits: Sequence[str] = ()
    sources: Sequence[str] = ()
    warning: str = ""


def method(result: Result, model: Model | None, changed: bool) -> Method:
    """`model` is None if it is not at hand, and `changed` if its code is not that which made the result."""
    analyses = methods(result)
    if not result.model:  # worked out from a user's table
        return Method(analyses)
    if model is None:
        absent = f"The model '{result.model}' was not at hand for this report, so its method is not given."
        return Method([absent, *analyses])
    paragraphs = [sentence(model.description), model.method, *analyses]
    return Method(
        [each for each in paragraphs if each], model.limits, model.sources, _CHANGED if changed else ""
    )
