import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from nexon.annotation.interactions import index_links

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# Hypothesis mixes constants from every imported source file into its draws, so that an edit anywhere
# would change a seeded test's examples. It has no setting for this.
providers.is_local_module_file = lambda path: False


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party files, which the repository may not hold."""
    folder = Path(os.environ.get("NEXON_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "mirror").is_dir():
        if os.environ.get("NEXON_REQUIRE_DATA"):
            pytest.fail(f"The third-party test data are required, and {folder} lacks them.")
        pytest.skip("needs the third-party test data: set NEXON_TEST_DATA")
    return folder


@pytest.fixture
def indexed(tmp_path):
    """Index links, and protein names if given, from their text or bytes."""

    def index(links, info=None):
        for name, content in {"links.txt": links, "info.txt": info or ""}.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        index_links(tmp_path / "links.txt", info and tmp_path / "info.txt", tmp_path / "index.parquet")
        return tmp_path / "index.parquet"

    return index
