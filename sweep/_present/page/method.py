"""How a result was worked out: the model's own account, and that of the analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sweep._model.declare import Model
from sweep._result.result import Result
from sweep._wording import sentence

_ANALYSES = {
    "reduction": (
        "Each statistic covers the cases that have a value. A share is of all cases, so that one without an "
        "answer counts as not meeting the condition."
    ),
    "limit": (
        "At each point the input is scanned from one end of its range towards the other, and the first step "
        "at which the condition holds is then refined. A case without an answer counts as past the limit. A "
        "spell shorter than one step can be missed. The other outputs are those at the limit."
    ),
    "sample": (
        "The uncertain inputs are drawn independently of each other. A probability is the share of the "
        "samples that meet the condition. Its interval covers sampling error only, not an error in the model "
        "or in the distributions."
    ),
    "sobol": (
        "S1 is the share of an output's variance that an input causes alone, and ST the share in which it "
        "takes any part. An input with ST near 0 can be fixed. The indices hold only for the distributions "
        "given, which are taken to be independent. The intervals come from independent scrambles of "
        "the design."
    ),
    "morris": (
        "An effect is the change in an output when one input alone moves, scaled to that input's whole "
        "range. μ* is its mean size, and ranks the inputs. σ is its spread, which is large where the "
        "response is curved or depends on other inputs."
    ),
    "pareto": (
        "A design is on the front if no other is as good in every objective and better in one. Only points "
        "that have an answer and meet the condition compete. The shares by status are those of the whole "
        "sweep."
    ),
}


@dataclass(frozen=True)
class Method:
    paragraphs: Sequence[str]
    limits: Sequence[str] = ()
    sources: Sequence[str] = ()
    warning: str = ""


def method(result: Result, model: Model | None, changed: bool) -> Method:
    """`model` is None if it is not at hand, and `changed` if its code is not that which made the result."""
    kinds = (
        [result.arguments.get("method")] if result.kind == "sensitivity" else [result.made_by, result.kind]
    )
    analyses = [_ANALYSES[kind] for kind in dict.fromkeys(kinds) if kind in _ANALYSES]
    if model is None:
        absent = f"The model '{result.model}' was not at hand for this report, so its method is not given."
        return Method([absent, *analyses])
    warning = (
        "The model's code has changed since this result was made. The figures above are the result's own. "
        "The drawing and the text below come from the present code."
    )
    paragraphs = [sentence(model.description), model.method, *analyses]
    return Method([each for each in paragraphs if each], model.limits, model.sources, warning * changed)
