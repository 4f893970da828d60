"""A result as one HTML file that needs nothing else."""

from __future__ import annotations

import os
from importlib import resources, util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep._errors import InputError
from sweep._inputs.settings import configure
from sweep._model import registry
from sweep._model.changes import model_change
from sweep._model.declare import Model
from sweep._present import writing
from sweep._present.kinds import presenter
from sweep._present.page.drawings import drawings
from sweep._present.page.figures import figures
from sweep._present.page.method import method
from sweep._present.tables import counts, inputs
from sweep._result.result import Result
from sweep._storage.source import opened
from sweep._wording import clipped, plain

if TYPE_CHECKING:
    from sweep._storage.source import Source

LARGEST = 9_700_000  # bytes
_CHART_DATA = 4_200_000  # bytes at most, for the page to open at once
_FIGURE_MARKUP = 200_000


def report(result: Source, path: str | os.PathLike[str], *, model: Model | None = None) -> Path:
    """Write a report of a result or a stored one to `path`, which ends in .html, and return that path.

    The file needs no network, and stays under 10 MB: charts of a large sweep are thinned, and say so. The
    method and the drawing come from the installed model of the result's name, or from `model`.
    """
    import jinja2

    file = writing.target(path, (".html", ".htm"))
    folder = jinja2.FileSystemLoader(str(resources.files("sweep._present.page")))
    options: dict[str, Any] = {
        "trim_blocks": True,
        "lstrip_blocks": True,
        "undefined": jinja2.StrictUndefined,
    }
    template = jinja2.Environment(loader=folder, autoescape=True, **options).get_template("page.html")
    with opened(result) as found:
        content, script = _content(found, _model(found, model)), _plotly()
        used = len(template.render(content, figures=[]).encode()) + len(script.encode()) + _FIGURE_MARKUP
        shown, data = figures(presenter(found), max(1000, min(_CHART_DATA, LARGEST - used)))
    page = template.render(content, figures=shown, data=data, plotly=script)
    with writing.replacing(file) as draft:
        draft.write_bytes(page.encode())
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
    attrs, shown = result.data.attrs, presenter(result)
    configured = _configured(result, model) if model else None
    change = model_change(attrs, configured or model) if model else ""
    if model and not configured and not change:
        change = f"The model '{model.name}' has changed since this result was made."
    made = [f"hydrosweep {attrs.get('hydrosweep_version', '')}", f"model {result.model}"]
    made += [
        f"{name.replace('_', ' ')} {attrs[name]}" for name in ("model_fingerprint", "seed") if name in attrs
    ]
    return {
        "title": clipped(result.title or f"A study of {result.model}", 300),
        "description": result.description[:20_000],
        "warning": change,
        "scope": shown.scope(),
        "findings": shown.findings() if all(result.sizes.values()) else [],
        "results": shown.tables(10),
        "shares": counts.shares(result, shown.counts(), configured),
        "drawings": drawings(result, model) if model and not change else [],
        "inputs": inputs.inputs(result, configured),
        "method": method(result, configured or model, bool(change)),
        "command": shown.command(result.model in registry.models()),
        "provenance": plain(f"Computed by {', '.join(made)}."),
    }
