"""Build the manual's site strictly, and use it in a real browser with no network."""

import csv
import os
import shutil
import subprocess
import sys

import pytest

import exactspider
import verify
from exactspider.cli.main import main as engine_program
from tests.conftest import ROOT
from verify.__main__ import main as verify_program

pytestmark = pytest.mark.slow

ROWS = list(csv.DictReader((ROOT / "data" / "diffusion.csv").read_text().splitlines()))
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("sphinx")
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "sphinx", "-q", "-W", str(ROOT / "docs"), str(folder)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        pytest.skip("Chromium is not on PATH, and CHROMIUM does not name it")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(site, browser):
    """Open a page of the site. A script error, or a request for the network, fails the test."""
    context = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"])
    faults = []
    context.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
    context.on("requestfailed", lambda request: faults.append(request.url))
    context.on("weberror", lambda error: faults.append(error.error))

    def open_page(name, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(f"{site.as_uri()}/{name}")
        return page

    yield open_page
    context.close()
    assert faults == []


def test_the_reference_is_complete(site):
    for package in (exactspider, verify):
        page = (site / "reference" / f"{package.__name__}.html").read_text()
        values = {name: getattr(package, name) for name in package.__all__}
        documented = [
            name
            for name, value in values.items()
            if hasattr(value, "__qualname__") and value.__module__.startswith(package.__name__)
        ]
        missing = [name for name in documented if f'id="{package.__name__}.{name}"' not in page]
        assert len(documented) > 20
        assert set(missing) <= {"Progress"}
    page = (site / "reference" / "commands.html").read_text()
    for title, program in (("exactspider", engine_program), ("exactspider-verify", verify_program)):
        assert [name for name in program.modules if f'id="{title}-{name}"' not in page] == []


def test_search_and_formulas_work_offline(visit):
    visit("search.html?q=centipede").locator("#search-results li a").first.wait_for()
    page = visit("method.html")
    page.locator("mjx-container[display]").first.wait_for()
    assert page.locator("mjx-merror").count() == 0


def choose(page, **filters):
    for name, value in filters.items():
        page.select_option(f"#filters [name={name}]", value)
    return page.locator("#diffusion tbody tr:visible")


def plotted(page):
    lines = page.evaluate("document.getElementById('plot').data.map(line => [line.x, line.y])")
    return [point for x, y in lines for point in zip(x, y, strict=True)]


@pytest.mark.parametrize("width", [1200, 360])
def test_tables_are_filtered_plotted_and_copied(visit, width):
    page = visit("browse.html", width)
    assert choose(page).count() == len(ROWS)
    assert page.evaluate("document.documentElement.scrollWidth") <= width

    tripods = [row for row in ROWS if (row["legs"], row["metric"]) == ("3", "von-neumann")]
    assert choose(page, legs="3", metric="von-neumann").count() == len(tripods)
    assert plotted(page) == [(int(row["span"]), float(row["decimal"])) for row in tripods]

    row = choose(page, legs="6", span="4")
    assert row.locator(".status").inner_text() == "exact"
    value = exactspider.diffusion(exactspider.Spider(6, 4)).value
    for cell, expected in ((".whole", str(value)), (".decimal", f"{value:.20g}")):
        row.locator(f"{cell} button").click()
        page.get_by_text(f"Copied {len(expected):,} characters").wait_for()
        assert page.evaluate("navigator.clipboard.readText()") == expected

    assert choose(page, legs="8").locator(".status").inner_text() == "enclosed"
    assert choose(page, span="sqrt(2)").count() == 0
    assert "No such spider" in page.inner_text("#message")
