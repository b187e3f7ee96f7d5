import json
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
# From a separate plain enumeration; see docs/architecture.md.
REFERENCE = json.loads((ROOT / "tests" / "reference-values.json").read_text())


def pytest_configure(config):
    """Where Python may keep no bytecode, lend it a folder, or each process compiles SciPy anew."""
    if sys.dont_write_bytecode and os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["PYTHONPYCACHEPREFIX"] = folder.name


@pytest.fixture(scope="session", autouse=True)
def _cache_for_wider_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXACTSPIDER_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    """Give each test an empty cache in place of the user's."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("EXACTSPIDER_CACHE", str(folder))
    return folder
