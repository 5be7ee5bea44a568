"""Each way to install gives the same command and the same tables."""

import json
import os
import pwd
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from nexon import __version__


@pytest.fixture
def install(tmp_path, run, pytestconfig):
    """Install into a fresh environment, and give its `nexon`. The pins keep new releases out of the test."""

    def install(what):
        run(sys.executable, "-m", "venv", tmp_path / "env")
        pins = pytestconfig.rootpath / "envs/requirements.txt"
        run(tmp_path / "env/bin/python", "-m", "pip", "install", "--no-compile", "--constraint", pins, what)
        nexon = tmp_path / "env/bin/nexon"
        assert run(nexon, "--version") == f"nexon {__version__}\n"
        assert "usage: nexon" in run(nexon, "--help")
        return nexon

    yield install
    shutil.rmtree(tmp_path / "env", ignore_errors=True)


def test_a_wheel(install, run, demo, compare, tmp_path, pytestconfig):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, pytestconfig.rootpath)
    nexon = install(next(tmp_path.glob("nexon_bayes-*.whl")))
    said = run(*demo(".", program=[nexon]), cwd=tmp_path)
    assert said.endswith("Report: results/demo/report.html\n")
    compare(tmp_path / "results/demo")


def test_from_git_and_on_to_a_cohort_of_ones_own(install, run, undisturbed, tmp_path, pytestconfig):
    nexon = install(f"git+{pytestconfig.rootpath.as_uri()}")
    assert "demo_data" in run(nexon, "demo", "--dry-run", cwd=tmp_path)
    run(nexon, "init", cwd=tmp_path)
    config = tmp_path / "config.yaml"
    config.write_text(
        config.read_text().replace("[G1, G2, G3]", "[low, mid, high]")
        + "string: {enabled: false}\ngsea: {gene_sets: []}\n"
    )
    (tmp_path / "data").mkdir()
    for name, own in {"expression": "proteins", "samples": "patients"}.items():
        text = (undisturbed / f"resources/demo/{name}.tsv").read_text()
        (tmp_path / f"data/{own}.csv").write_text(text.replace("\t", ","))

    run(nexon, "run", "--configfile", "config.yaml", "--config", "mirror=data", cwd=tmp_path)

    results = tmp_path / "results/mine"
    assert (results / "edges.tsv").read_bytes() == (undisturbed / "results/demo/edges.tsv").read_bytes()
    commit = run("git", "rev-parse", "HEAD", cwd=pytestconfig.rootpath).strip()
    assert json.loads((results / "provenance.json").read_text())["commit"] == commit


@pytest.fixture
def public_folder():
    """pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory(prefix="nexon test ") as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


def test_run_as_another_user_from_a_read_only_checkout_with_spaces(
    public_folder, require, run, demo, compare, pytestconfig
):
    require("/usr/bin/python3")
    checkout, home, user = public_folder / "check out", public_folder / "my home", pwd.getpwnam("nobody")
    shutil.copytree(
        pytestconfig.rootpath, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__", "results")
    )
    run("chmod", "-R", "a+rX,go-w", checkout)
    home.mkdir()
    os.chown(home, user.pw_uid, user.pw_gid)
    settings = {name: value for name, value in os.environ.items() if not name.startswith(("XDG", "NEXON"))}
    settings |= {"HOME": str(home), "PATH": "/usr/bin:/bin", "USER": "nobody", "LOGNAME": "nobody"}
    as_user = {
        "user": user.pw_uid,
        "group": user.pw_gid,
        "extra_groups": [],
        "env": settings,
        "cwd": checkout,
    }

    assert "Name one with `--directory`" in run("./run", "demo", status=1, **as_user)

    (packages,) = home.glob(".cache/nexon/venv-*/lib/*/site-packages")
    assert not (packages / "pytest").exists()
    for part in packages.glob("networkx*"):
        shutil.rmtree(part)
    command = demo("../my home/the results", program=["./run"])
    assert run(*command, **as_user).startswith("Installing")
    compare(home / "the results/results/demo")
    assert run(*command, **as_user).startswith("Nothing to do")

    # An extra arrives when a step asks for it, and leaves the environment ready.
    assert not (packages / "gglasso").exists()
    asking = "from nexon.extras import require; require('gglasso', 'peers', 'Fitting')"
    run(packages.parents[2] / "bin/python", "-c", asking, **as_user)
    assert run("./run", "install", "peers", **as_user).startswith("Ready")


def test_run_falls_back_on_pip(run, tmp_path, pytestconfig):
    (tmp_path / "uv").write_text("#!/bin/sh\nexit 2\n")
    (tmp_path / "uv").chmod(0o755)
    settings = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "NEXON_VENV": str(tmp_path / "env")}
    said = run(pytestconfig.rootpath / "run", "demo", "--version", env=os.environ | settings)
    assert said.endswith(f"Trying pip, which is slower.\nnexon {__version__}\n")
    shutil.rmtree(tmp_path / "env")
