import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "nexon"

#: Each part may import those before it.
ORDER = [
    "model",
    "data",
    "analysis",
    "report",
    "simulation",
    "arguments",
    "api",
    "workflow",
    "command",
    "cli",
]


def imports(part):
    sources = [*PACKAGE.glob(f"{part}/**/*.py"), *PACKAGE.glob(f"{part}.py")]
    assert sources
    return {
        name
        for source in sources
        for name in re.findall(r"^\s*(?:from|import) ([\w.]+)", source.read_text(), re.M)
    }


@pytest.mark.parametrize("part", ORDER[:-1])
def test_imports_point_one_way(part):
    later = {f"nexon.{name}" for name in ORDER[ORDER.index(part) + 1 :]}
    assert {name for name in imports(part) if ".".join(name.split(".")[:2]) in later} == set()


def test_the_model_knows_nothing_of_tables_files_or_plots():
    outside = {
        "pandas",
        "matplotlib",
        "snakemake",
        "nexon.files",
        "nexon.archive",
        "nexon.storage",
        "nexon.tables",
    }
    assert not {name for name in imports("model") if name in outside or name.split(".")[0] in outside}
