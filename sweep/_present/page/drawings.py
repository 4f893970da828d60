"""The system's drawing for a report: of a typical case, and of the worst."""

from __future__ import annotations

import base64
import io
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep._inputs.formulas import for_model_alone
from sweep._model.declare import Model
from sweep._present.drawing import drawn
from sweep._present.kinds.presenter import Presenter
from sweep._present.tables.points import located
from sweep._result.interest import judged
from sweep._result.result import Result
from sweep._result.scanning import Point
from sweep._wording import clipped, sentence, spaced

_LARGEST = 300_000  # bytes of one picture, past which a vector one gives way to pixels
_MOST = 3  # of a model's drawings


@dataclass(frozen=True)
class Drawing:
    title: str
    note: str
    address: str = ""  # a data: address; empty if the drawing failed


def drawings(presenter: Presenter, model: Model) -> list[Drawing]:
    from sweep._analyses.point import evaluate_case

    if not model.drawings or not presenter.has_points():
        return []
    found = []
    for title, note, inputs, limit in _cases(presenter, model):
        try:
            configured, case = evaluate_case(model, inputs)
            names = list(configured.drawings)[:_MOST]
            found += [Drawing(title, note, _address(drawn(configured, case, name, limit))) for name in names]
        except Exception as error:  # anyone's code; the rest of the report is still worth having
            reason = sentence(f"It could not be drawn: {clipped(str(error), 300)}")
            logging.getLogger("sweep").warning("%s. %s", title, reason)
            found.append(Drawing(title, f"{note} {reason}".strip()))
    return found


def _cases(presenter: Presenter, model: Model) -> Iterator[tuple[str, str, dict[str, Any], str]]:
    """A title, a note, the inputs and the limit of each case that the result holds enough of to draw."""
    result = presenter.drawn_from()
    name = judged(result)
    for title, point in presenter.cases():
        if (inputs := _inputs(result, point, name)) is None:
            continue
        notes = [sentence(f"at {located(result, point)}")] if point else []
        limit = ""
        if searched := [each for each, record in result.inputs.items() if record.get("free")]:
            value = result.quantity(f"{searched[0]}_limit").text(inputs[searched[0]])
            notes.append(f"Drawn at the limit, {value}.")
            limit = f"the {spaced(searched[0])} is {value}"
        if any(isinstance(value, dict) and "dist" in value for value in inputs.values()):
            inputs |= _medians(model, for_model_alone(inputs, result.inputs))
            notes.append("Each uncertain input is at its median.")
        yield title, " ".join(notes), for_model_alone(inputs, result.inputs), limit


def _inputs(result: Result, point: Point, extreme: str | None) -> dict[str, Any] | None:
    """What was given at a point, or None if the result does not say. A reduced input is at `extreme`."""
    places = result.places(extreme) if extreme else {}
    inputs: dict[str, Any] = {}
    for name, record in result.inputs.items():
        holder = f"{name}_limit" if record.get("free") else name if name in result else places.get(name)
        if record.get("default") or "derived" in record:
            continue
        if "formula" in record:
            inputs[name] = {"formula": record["formula"]}
        elif "value" in record:
            inputs[name] = record["value"]
        elif holder and holder in result and set(result.dims(holder)) <= set(point):
            stored, words = np.asarray(result.at(holder, point)), result.quantity(holder).words
            value: Any = str(stored) if stored.dtype.kind == "M" else stored.item()
            if value == value and value != "":
                inputs[name] = words.get(value, value)
            elif holder != name or "case" not in record.get("dims", ()):  # an empty cell takes the default
                return None
        elif "distribution" in record and "digest" not in record["distribution"]:
            inputs[name] = record["distribution"]
        else:
            return None
    return inputs


def _medians(model: Model, inputs: dict[str, Any]) -> dict[str, Any]:
    from sweep._inputs.check import check
    from sweep._values.conversion import plain_value

    problem = check(model, inputs, uncertain=True)
    return {
        each.name: plain_value(float(problem.uncertain[each.name].quantile(np.array([0.5]))[0]), each)
        for each in problem.model.inputs
        if each.name in problem.uncertain
    }


def _address(figure: Any) -> str:
    """A figure as an image's address. In an image, unlike in the page itself, an SVG can run nothing."""
    import matplotlib

    kind, picture = "svg+xml", io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "sweep"}):  # so that the same result gives the same file
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    if picture.tell() > _LARGEST:
        kind, picture = "jpeg", io.BytesIO()
        figure.savefig(picture, format="jpeg", dpi=1200 / max(figure.get_size_inches()))
    return f"data:image/{kind};base64,{base64.b64encode(picture.getvalue()).decode()}"
