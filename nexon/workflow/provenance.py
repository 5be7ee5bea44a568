"""What a cohort's results were made from. Snakefiles import this module."""

import json
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from nexon import __version__
from nexon.sources.catalogue import origin_file, sha256_of
from nexon.workflow.code import PACKAGE

#: The packages whose version can change a number or a figure.
PACKAGES = [
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "llvmlite",
    "pandas",
    "pyarrow",
    "python-calamine",
    "scikit-learn",
    "arviz-stats",
    "networkx",
    "gseapy",
    "matplotlib",
]


@cache
def commit() -> str | None:
    """The commit of this checkout, or the one that pip installed from. An archive or a wheel has none."""
    # Asked for by name, since a virtual environment may lie inside a repository that is not ours.
    if (repository := PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            command = ["git", f"--git-dir={repository}", "rev-parse", "HEAD"]
            return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    for installed in metadata.distributions(name="nexon-bayes", path=[str(PACKAGE.parent)]):
        return json.loads(installed.read_text("direct_url.json") or "{}").get("vcs_info", {}).get("commit_id")
    return None


def versions() -> dict[str, str]:
    found = {"nexon-bayes": __version__, "python": platform.python_version()}
    for name in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def seeds(settings: Mapping[str, Any]) -> dict[str, int]:
    """Each section's seed, by the section's name."""
    return {name: each["seed"] for name, each in settings.items() if name != "levels" and _is_seeded(each)}


def _is_seeded(section: Any) -> bool:
    return isinstance(section, dict) and isinstance(section.get("seed"), int)


def _source(path: str) -> str:
    """The address that a download came from, which is kept without credentials; or a user's own path."""
    return record.read_text(encoding="utf-8") if (record := origin_file(path)).is_file() else str(Path(path))


def provenance(inputs: Mapping[str, str], settings: Mapping[str, Any], commit: str | None, code: str) -> str:
    """The text of provenance.json. It holds no time or host, so that two runs give the same bytes."""
    record = {
        "inputs": [
            {"role": role, "source": _source(path), "sha256": sha256_of(path)}
            for role, path in inputs.items()
        ],
        "config": settings,
        "seeds": seeds(settings),
        "versions": versions(),
        "commit": commit,
        "code": code,
    }
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"
