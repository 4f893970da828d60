"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from sweep._cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md"]
PAGES += [
    page for page in sorted((ROOT / "docs").rglob("*.md")) if page.parent.name != "gallery"
]  # not built ones


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.stem
)
def test_the_python_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    runpy.run_path("example.py")  # an example fails by raising, or by its own assertions


def test_the_tutorial_works_as_written(tmp_path, monkeypatch, capsys):
    """A TOML block whose first line is `# name` is that file, and `# name, continued` adds to it."""
    monkeypatch.chdir(tmp_path)
    text, commands = (ROOT / "docs/tutorial.md").read_text("utf-8"), 0
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE):
        if file := language in ("toml", "csv") and re.match(r"# ([\w.]+)(, continued)?\n", body):
            with open(file[1], "a" if file[2] else "w", encoding="utf-8") as opened:
                opened.write(body[file.end() :])
        for line in body.replace("\\\n", "").splitlines() if language == "sh" else ():
            with pytest.raises(SystemExit) as ended:
                main(shlex.split(line, comments=True)[1:])
            assert ended.value.code == 0, f"{line}\n{capsys.readouterr().err}"
            commands += 1
    assert commands >= 10


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"^```.*?^```$", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
