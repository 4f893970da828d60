"""Whether a stored result was made by the model as it is now."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from typing import Any

from kernels._fingerprint import OPAQUE
from sweep._model import registry
from sweep._model.declare import Model
from sweep._model.fingerprint import model_fingerprint, read_model
from sweep._model.first_release import first_fingerprint

_REVISION = re.compile(r"revision (\d+)")
_OF_FIRST_RELEASE = re.compile(r"[0-9a-f]{16}")


def revision_of(fingerprint: str) -> int | None:
    """The revision that a result's fingerprint stands for, if its model is one that declares revisions.

    Release 0.1.0 had no revisions. It wrote a digest of the model's bytecode, which differs from one Python
    to the next and with every option, so those digests cannot be listed. All of them stand for revision 1.
    """
    if is_of_first_release(fingerprint):
        return 1
    declared = _REVISION.fullmatch(fingerprint)
    return int(declared[1]) if declared else None


def former_fingerprint(model: Model, unchecked: Collection[str] = ()) -> str:
    """What release 0.1.0 called a user's model, if a result that it stored under that name is still right.

    It left the bounds out, which decide the status of the inputs that are `unchecked` before a run.
    """
    model = model._origin or model
    if model._revision is not None:
        return ""
    for each in model.inputs:
        if each.name in unchecked and {each.above, each.at_least, each.below, each.at_most} != {None}:
            return ""
    reader = read_model(model)[1]
    # It ignored the seed, and rounded to digits in numba's way.
    wrong = [name for name in reader.library_names if "random" in name or name == "builtins.round"]
    return "" if wrong or reader.unreadable else first_fingerprint(model)


def unreadable(model: Model) -> str:
    """Why a model is never taken to be unchanged, if it is not."""
    model = model._origin or model
    if not model_fingerprint(model).endswith(OPAQUE):
        return ""
    return (
        f"the model '{model.name}' may have changed: it uses {read_model(model)[1].unreadable[0]}, whose "
        "content cannot be read. If you know that it has not, give sweep.model a revision from the start"
    )


def is_of_first_release(fingerprint: str) -> bool:
    return bool(_OF_FIRST_RELEASE.fullmatch(fingerprint))


def difference(name: str, stored: str, present: str, former: str = "") -> str:
    """How the model of the fingerprint `present` differs from that of `stored`. It is empty if not at all."""
    if former and stored == former:
        return ""
    if _REVISION.fullmatch(present):
        was, now = revision_of(stored), revision_of(present)
        if was == now:
            return ""
        if was is not None:
            return f"the model '{name}' has changed: it was revision {was}, and is now revision {now}"
    return "" if stored == present else f"the code of the model '{name}' has changed"


def model_change(attrs: Mapping[str, Any], model: Model | None = None) -> str:
    """A sentence if a result's model has changed since it was made. It is empty if not, or if unknown.

    `model` is the model as the result's settings shape it. Without it, the installed model is compared.
    """
    stored = str(attrs.get("model_fingerprint", ""))
    model = model or _installed(attrs, stored)
    if model is None:
        return ""
    former = former_fingerprint(model) if is_of_first_release(stored) else ""
    if not difference(model.name, stored, model_fingerprint(model), former):
        return ""
    sentence = f"The model '{model.name}' has changed since this result was made"
    if model._revision is None or (was := revision_of(stored)) is None:
        return f"{sentence}."
    return (
        f"{sentence}, from revision {was} to {model._revision}. Run the study again for its present numbers."
    )


def _installed(attrs: Mapping[str, Any], stored: str) -> Model | None:
    """The installed model that made a result, if it declares a revision."""
    name = str(attrs.get("model", ""))
    if revision_of(stored) is None or name not in registry.models():
        return None
    model = registry.find(name)
    # A user's own function may have had the same name. An option may have replaced a few inputs.
    recorded = json.loads(attrs.get("inputs", "{}"))
    same_inputs = 2 * sum(each.name in recorded for each in model.inputs) > len(model.inputs)
    return model if same_inputs and model._revision is not None else None
