"""A directive that documents everything a package exports, so that no list is kept by hand."""

import importlib
import inspect
from collections import defaultdict

from docutils.nodes import Node
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


def _kind(value: object) -> tuple[str, str] | None:
    """Return the heading that a public value stands under, and autodoc's directive for it."""
    if inspect.isfunction(value):
        return "Functions", "autofunction"
    if inspect.isclass(value) and issubclass(value, Exception):
        return "Errors and warnings", "autoexception"
    if inspect.isclass(value):
        return "Classes", "autoclass"
    return None


class PublicNames(SphinxDirective):
    """``.. public-names:: package``"""

    required_arguments = 1

    def run(self) -> list[Node]:
        package = importlib.import_module(self.arguments[0])
        entries = defaultdict(list)
        for name in sorted(package.__all__):
            value = getattr(package, name)
            # What one package exports again from the other is documented there.
            if (kind := _kind(value)) and value.__module__.startswith(package.__name__):
                heading, directive = kind
                options = "   :members:\n" if directive == "autoclass" else ""
                entries[heading].append(f".. {directive}:: {name}\n{options}")
        lines = [f".. module:: {package.__name__}\n"]
        for heading in ("Functions", "Classes", "Errors and warnings"):
            if entries[heading]:
                lines += [f"{heading}\n{'-' * len(heading)}\n", *entries[heading]]
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the directive."""
    app.add_directive("public-names", PublicNames)
    return {"parallel_read_safe": True}
