import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party files, which the repository may not hold."""
    folder = Path(os.environ.get("NEXON_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "mirror").is_dir():
        if os.environ.get("NEXON_REQUIRE_DATA"):
            pytest.fail(f"The third-party test data are required, and {folder} lacks them.")
        pytest.skip("needs the third-party test data: set NEXON_TEST_DATA")
    return folder
