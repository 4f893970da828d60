"""How Sphinx builds the manual. `make docs` runs it, and nothing in it needs a network."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import sweep

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "hydrosweep"
release = sweep.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "api_pages", "gallery_pages"]

html_theme = "furo"
html_title = f"hydrosweep {release}"
html_show_copyright = False
html_static_path = ["_site/static"]

myst_heading_anchors = 4
default_role = "code"
autodoc_typehints = "none"  # the docstrings say in words what each argument takes
autodoc_preserve_defaults = True
napoleon_use_ivar = True


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
