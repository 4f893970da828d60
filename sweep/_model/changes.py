"""Whether a stored result was made by the model as it is now."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from sweep._model import registry
from sweep._model.declare import REQUIRED, Model
from sweep._model.fingerprint import model_fingerprint

_REVISION = re.compile(r"revision (\d+)")
_OF_FIRST_RELEASE = re.compile(r"[0-9a-f]{16}")


def revision_of(fingerprint: str) -> int | None:
    """The revision that a result's fingerprint stands for, if its model is one that declares revisions.

    Release 0.1.0 had no revisions. It wrote a digest of the model's bytecode, which differs from one Python
    to the next and with every option, so those digests cannot be listed. All of them stand for revision 1.
    """
    if _OF_FIRST_RELEASE.fullmatch(fingerprint):
        return 1
    declared = _REVISION.fullmatch(fingerprint)
    return int(declared[1]) if declared else None


def difference(name: str, stored: str, present: str) -> str:
    """How the model of the fingerprint `present` differs from that of `stored`. It is empty if not at all."""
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
    if model is None or not difference(model.name, stored, model_fingerprint(model)):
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
    # A user's own function may have had the same name.
    recorded = json.loads(attrs.get("inputs", "{}"))
    same_inputs = all(each.name in recorded for each in model.inputs if each.default is REQUIRED)
    return model if same_inputs and model._revision is not None else None
