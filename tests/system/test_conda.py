"""`--sdm conda` builds envs/nexon.yaml, and its jobs give the tables of any other install."""

import json
import os
import shutil


def test_the_demo_in_the_conda_environment(require, run, demo, compare, tmp_path):
    # No channel but the environment's own, whatever this machine's conda is set to.
    settings = os.environ | {"CONDA_CHANNELS": "conda-forge", "PIP_COMPILE": "0"}
    if not shutil.which("conda"):
        require("micromamba")
        channel = ["--override-channels", "--channel", "conda-forge"]
        run("micromamba", "create", "--yes", "--quiet", "--prefix", tmp_path / "conda", *channel, "conda")
        settings["PATH"] += f"{os.pathsep}{tmp_path / 'conda/condabin'}"

    said = run(*demo(tmp_path, "--sdm", "conda"), env=settings)

    assert "Building the conda environment" in said
    compare(tmp_path / "results/demo")
    (python,) = tmp_path.glob(".snakemake/conda/*/bin/python")
    versions = json.loads((tmp_path / "results/demo/provenance.json").read_text())["versions"]
    assert run(python, "--version").split() == ["Python", versions["python"]]
    for made in (".snakemake/conda", "conda"):
        shutil.rmtree(tmp_path / made, ignore_errors=True)
