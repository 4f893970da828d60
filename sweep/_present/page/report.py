"""A result as one HTML file that needs nothing else."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib import util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError
from sweep._inputs.settings import configure
from sweep._model import registry
from sweep._model.declare import Model
from sweep._present import writing
from sweep._present.kinds import presenter
from sweep._present.page.drawings import drawings
from sweep._present.page.figures import figures
from sweep._present.page.method import method
from sweep._present.page.templates import template
from sweep._present.summary import summarise
from sweep._present.tables import inputs
from sweep._result.result import Result
from sweep._storage.source import opened
from sweep._wording import capital, plain, spaced

if TYPE_CHECKING:
    from sweep._storage.source import Source

LARGEST = 9_700_000  # bytes
_CHART_DATA = 4_200_000  # bytes at most, for the page to open at once
_FIGURE_MARKUP = 200_000


def report(result: Source, path: str | os.PathLike[str], *, model: Model | None = None) -> Path:
    """Write a report as one HTML file, which leads with the decision and needs no network.

    The file stays under 10 MB: the charts of a large sweep are thinned, and say so.

    Args:
        result: A result of any kind, a selection from one, or the path of a stored one.
        path: The file to write. It ends in ``.html``.
        model: The model that gives the method and the drawings. By default it is the installed model of
            the result's name.

    Returns:
        The path of the file.

    Examples:
        >>> ship = {"length": 230, "beam": 32.2, "draft": 10.8, "block_coefficient": 0.651}
        >>> result = sweep.run("squat", ship | {"depth": [13, 14], "speed": "8 kn"}, outputs="clearance")
        >>> sweep.report(result, "approach.html").name
        'approach.html'
    """
    file, page = writing.target(path, (".html", ".htm")), template("page.html")
    with opened(result) as found:
        content, script = _content(found, _model(found, model)), _plotly()
        used = len(page.render(content, figures=[]).encode()) + len(script.encode()) + _FIGURE_MARKUP
        shown, data = figures(content["summary"].presenters, max(1000, min(_CHART_DATA, LARGEST - used)))
    with writing.replacing(file) as draft:
        draft.write_bytes(page.render(content, figures=shown, data=data, plotly=script).encode())
    return file


def _model(result: Result, given: Model | None) -> Model | None:
    if given is None:
        return registry.find(result.model) if result.model in registry.models() else None
    if (model := registry.find(given)).name != result.model:
        raise InputError(f"model: this is a result of '{result.model}', not of '{model.name}'.")
    return model


def _configured(result: Result, model: Model) -> Model | None:
    """The model as the result's settings shape it, unless it no longer takes them."""
    settings = {name: record["value"] for name, record in result.inputs.items() if record.get("setting")}
    given = [name for name, each in result.inputs.items() if not (each.get("default") or "derived" in each)]
    try:
        return configure(model, settings, given).model
    except InputError:
        return None


def _plotly() -> str:
    """plotly.js as the Python package bundles it, without the cost of importing that package."""
    spec = util.find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _content(result: Result, model: Model | None) -> dict[str, Any]:
    attrs, configured = result.data.attrs, _configured(result, model) if model else None
    summary = summarise(result, configured or model, worst=10)
    if model and not configured and not summary.warning:
        summary = replace(
            summary, warning=f"The model '{model.name}' has changed since this result was made."
        )
    made = [f"hydrosweep {attrs.get('hydrosweep_version', '')}", f"model {result.model}"]
    if version := str(attrs.get("model_fingerprint", "")):
        made.append(version if version.startswith("revision") else f"model fingerprint {version}")
    made += [f"seed {attrs['seed']}"] if "seed" in attrs else []
    about = capital(model.description.removesuffix(".")) if model and len(model.description) < 100 else ""
    return {
        "title": summary.title or about or f"A study of {spaced(result.model)}",
        "summary": summary,
        "drawings": drawings(summary.presenters[0], model) if model and not summary.warning else [],
        "inputs": inputs.inputs(result, configured),
        "method": method(summary.presenters[0].result, configured or model, bool(summary.warning)),
        "command": presenter(result).command(result.model in registry.models()),
        "provenance": plain(f"Computed by {', '.join(made)}."),
    }
