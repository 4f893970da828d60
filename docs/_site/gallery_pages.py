"""The gallery: each bundled study is run, and gets a page with its chart and its file."""

import contextlib
import io
import itertools
import shutil
import tempfile
import tomllib
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from sweep._cli.main import main
from sweep._model import registry

_STUDY = """\
# {title}

{description}

![{title}]({name}.png)

```sh
sweep run {name}
sweep plot {name}.nc
```

`sweep init {name}` copies the study and its files, for you to edit.

````toml
{text}
````
"""


def _command(*words: str | Path) -> None:
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            main([str(word) for word in words])
    except SystemExit as ended:
        if ended.code:
            raise ExtensionError(f"sweep {words[0]} {words[1]}: {ended.code}\n{printed.getvalue()}") from None


def _study_page(name: str, file: Path, folder: Path) -> str:
    """Write the page and the chart of one study, and return its title."""
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch, f"{name}.nc")
        _command("run", name, "--out", result)
        _command("plot", result, "--out", folder / f"{name}.png")
    text = file.read_text("utf-8").strip()
    study = tomllib.loads(text)
    page = _STUDY.format(name=name, title=study["title"], description=study.get("description", ""), text=text)
    (folder / f"{name}.md").write_text(page, "utf-8")
    return str(study["title"])


def _write(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "gallery"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    studies = sorted(registry.studies().items(), key=lambda study: (study[1].parent.name, study[0]))

    lines = [
        "# Gallery",
        "",
        "The bundled studies. `sweep run NAME` runs one, and `sweep init NAME` copies it.",
    ]
    for system, group in itertools.groupby(studies, key=lambda study: study[1].parent.name):
        lines += ["", f"## {system.capitalize()}", ""]
        for name, file in group:
            lines.append(f"[![{_study_page(name, file, folder)}]({name}.png)]({name}.md)")
    lines += ["", "```{toctree}", ":hidden:", *(name for name, _ in studies), "```"]
    (folder / "index.md").write_text("\n".join(lines) + "\n", "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write)
    app.add_css_file("gallery.css")
