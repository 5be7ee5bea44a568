import os
import subprocess
import sys

import pytest

from nexon.workflow.config import load_schema


@pytest.fixture(scope="session")
def schema(pytestconfig):
    return load_schema(pytestconfig.rootpath / "workflow/schemas/config.schema.yaml")


@pytest.fixture(scope="session")
def nexon(pytestconfig):
    """Run the command in a folder, check its exit status, and give all that it said."""

    def run(folder, *arguments, status=0, checkout=pytestconfig.rootpath):
        done = subprocess.run(
            [sys.executable, "-m", "nexon", *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == status, done.stdout
        return done.stdout

    return run
