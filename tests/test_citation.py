"""The files that users copy: the citation and the workflow."""

import re

import yaml

import exactspider
from tests.conftest import ROOT


def test_the_citation_names_this_version_and_the_readmes_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    (paper,) = citation["references"]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert citation["version"] == exactspider.__version__
    assert re.findall(r"title += \{(.*)\}", readme) == [paper["title"]]


def test_the_workflow_installs_by_path_and_runs_the_manuals_test():
    workflow = yaml.safe_load((ROOT / "docs" / "examples" / "check-simulator.yml").read_text())
    install, check = (step["run"] for step in workflow["jobs"]["check"]["steps"] if "run" in step)
    manual = (ROOT / "docs" / "checking.md").read_text(encoding="utf-8")
    assert "./vendor/exactspider" in install.split()
    assert re.search(r"test_\w+\.py", check)[0] in manual
    assert "](examples/check-simulator.yml)" in manual
