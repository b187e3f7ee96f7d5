"""Settings of the manual's site. Build it with ``sphinx-build -W docs build/site``."""

import re
import sys
from pathlib import Path

from sphinx.application import Sphinx

import exactspider

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = "exactspider"
author = copyright = "The exactspider developers"
release = exactspider.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx_click",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",
    "public_names",
    "shipped_tables",
]
exclude_patterns = ["site"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
napoleon_use_rtype = False
python_maximum_signature_line_length = 80
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

copybutton_exclude = ".linenos, .gp, .go"
html_theme = "furo"
html_title = f"exactspider {release}"
html_show_sourcelink = False
html_copy_source = False
# Excerpts are fetched by script, which browsers forbid for a site that is opened from disk.
html_show_search_summary = False
html_static_path = ["site/static"]
html_css_files = ["site.css"]


def _escape_bars(lines: list[str]) -> None:
    """Keep |dx| as text, which reStructuredText would take for a substitution."""
    for number, line in enumerate(lines):
        if line == ".. rubric:: Examples":
            break
        lines[number] = re.sub(r"(``.*?``)|\|", lambda found: found[1] or r"\|", line)


def _join_attributes(lines: list[str]) -> None:
    """Keep attributes that share an entry together; Sphinx would take the first for a type."""
    for number, line in enumerate(lines):
        if found := re.match(r":ivar ([^:]*, [^:]*)(:.*)", line):
            lines[number] = f":ivar {found[1].replace(', ', '/')}{found[2]}"


def setup(app: Sphinx) -> None:
    """Let docstrings and help texts be written plainly."""
    app.connect("autodoc-process-docstring", lambda *event: _join_attributes(event[-1]))
    app.connect("autodoc-process-docstring", lambda *event: _escape_bars(event[-1]))
    app.connect("sphinx-click-process-options", lambda *event: _escape_bars(event[-1]))
