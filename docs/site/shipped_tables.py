"""A directive that turns data/ into a page to browse. static/tables.js filters and plots it."""

import json
import shutil
from importlib.resources import files
from pathlib import Path

import jinja2
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from exactspider import exact_number
from exactspider.store import shipped
from exactspider.support.numbers.rational import shortened

_PAGE = "browse"
_TEMPLATE = Path(__file__).with_name("tables.html.jinja")


def page_html(package: shipped.DataPackage) -> str:
    """Write the filters, the table of D and every other table of the package."""
    diffusion = package.rows(shipped.DIFFUSION_TABLE)
    for row in diffusion:
        if row["fraction_file"]:
            row["fraction"] = package.text(row["fraction_file"]).strip()
    diffusion.sort(key=lambda row: row["metric"] != "von-neumann")
    resources = json.loads((package.folder / shipped.DESCRIPTOR).read_bytes())["resources"]
    others = [
        resource | {"rows": package.rows(resource["path"])}
        for resource in resources
        if "schema" in resource and resource["path"] != shipped.DIFFUSION_TABLE
    ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["shortened"] = _shortened
    template = environment.from_string(_TEMPLATE.read_text(encoding="utf-8"))
    return template.render(diffusion=diffusion, others=others)


def _shortened(text: str) -> str:
    is_fraction = text.replace("/", "", 1).isdigit()
    return shortened(exact_number(text, "a table entry"), width=40) if is_fraction else text


class ShippedTables(SphinxDirective):
    """``.. shipped-tables::``"""

    def run(self) -> list[nodes.Node]:
        package = shipped.DataPackage(shipped.data_folder())
        self.env.note_dependency(package.folder / shipped.DESCRIPTOR)
        self.env.note_dependency(_TEMPLATE)
        return [nodes.raw("", page_html(package), format="html")]


def _add_scripts(app: Sphinx, page: str, *_unused: object) -> None:
    if page == _PAGE:
        # A copy of plotly.js, so that the site needs no network.
        library = files("plotly") / "package_data" / "plotly.min.js"
        (app.outdir / "_static").mkdir(exist_ok=True)
        shutil.copy(str(library), app.outdir / "_static")
        app.add_js_file(library.name, loading_method="defer")
        app.add_js_file("tables.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the directive and its scripts."""
    app.add_directive("shipped-tables", ShippedTables)
    app.connect("html-page-context", _add_scripts)
    return {"parallel_read_safe": True}
