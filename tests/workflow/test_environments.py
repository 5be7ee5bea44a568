"""pyproject.toml, the pins, the conda environment and the code's imports stay in step."""

import os
import re
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from nexon import __version__
from nexon.report.page.references import Bibliography

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"]]
OPTIONAL = [Requirement(line) for extra in PROJECT["optional-dependencies"].values() for line in extra]


def exact(lines):
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name.partition("[")[0]): version for name, version in pairs}


PINS = exact((ROOT / "envs/requirements.txt").read_text().splitlines())


def test_each_dependency_is_pinned_within_its_range():
    assert [need for need in REQUIRED + OPTIONAL if PINS[need.name] not in need.specifier] == []


def test_the_conda_environment_has_the_dependencies_at_their_pins():
    extras = PROJECT["optional-dependencies"]
    in_steps = [Requirement(line) for line in extras["anndata"] + extras["peers"]]
    *own, pip = yaml.safe_load((ROOT / "envs/nexon.yaml").read_text())["dependencies"]
    assert exact(pip["pip"]) == {need.name: PINS[need.name] for need in REQUIRED + in_steps}
    assert PROJECT["requires-python"].replace(">=", "python=") in own


def test_each_import_is_a_declared_dependency():
    sources = [*(ROOT / "nexon").rglob("*.py"), *(ROOT / "scripts").rglob("*.py")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    found = re.findall(r"(?m)^\s*(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", text)
    modules = {"".join(names) for names in found} - {"nexon", *sys.stdlib_module_names}
    providers = metadata.packages_distributions()
    needed = {canonicalize_name(providers.get(module, [module])[0]) for module in modules}
    declared = {need.name for need in REQUIRED + OPTIONAL}
    assert {name for name in needed - declared if not name.startswith("snakemake-interface")} == set()


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == __version__


def test_the_citation_and_the_report_name_the_same_paper():
    paper = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["preferred-citation"]
    works = Bibliography()
    assert works.cite("nexon") == f"(Feest et al. {paper['year']})"
    assert works.entries()[0].endswith(f"{paper['journal'].split()[-1]}.")


def run(**settings):
    return subprocess.run([ROOT / "run", "demo"], env=os.environ | settings, capture_output=True, text=True)


def test_run_names_a_python_that_is_too_old(tmp_path):
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.2\n')
    old.chmod(0o755)
    done = run(PYTHON=str(old))
    assert done.returncode == 1
    assert f"needs Python 3.11 or later, and {old} is Python 3.9.2" in done.stderr


def test_run_empties_no_folder_that_is_not_an_environment(tmp_path):
    (tmp_path / "thesis.tex").touch()
    assert "neither empty nor a virtual environment" in run(NEXON_VENV=str(tmp_path)).stderr
    assert (tmp_path / "thesis.tex").exists()
