"""What was written against release 1.0.0 keeps working, and what it stored keeps opening."""

import inspect
import json
import operator
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nexon
from nexon.tables import read_table, write_table
from nexon.workflow.config import load_schema, resolve

ROOT = Path(__file__).parents[2]
RELEASE = ROOT / "tests" / "fixtures" / "release_1_0_0"
SAMPLED = RELEASE.parent / "fit_format1_gibbs.npz"
SIGNATURES, KEYS = (json.loads((RELEASE / f"{name}.json").read_bytes()) for name in ("signatures", "keys"))
TABLES = sorted(path.name for path in (RELEASE / "stored").glob("*.tsv"))

#: How long the sampler runs by default follows from how well it mixes.
FREE_DEFAULTS = {"sweeps", "warmup", "ppi_error"}


def run(folder, *arguments, checkout=ROOT):
    command = [sys.executable, "-m", "nexon", "run", "--configfile", "config.yaml", *arguments]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("place", SIGNATURES)
def test_every_call_is_still_taken_as_it_was(place):
    now = inspect.signature(pkgutil.resolve_name(place)).parameters
    by_position = [name for name, each in now.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    old = {name: default for name, _, default in (p.partition("=") for p in parameters(SIGNATURES[place]))}
    positional = list(old)[: list(old).index("*")] if "*" in old else list(old)
    assert by_position[: len(positional)] == positional
    for name, each in now.items():
        if name not in old:
            assert each.default is not each.empty or each.kind == each.VAR_KEYWORD, f"{name} is required"
    for name in old.keys() - {"*"} - FREE_DEFAULTS:
        assert not old[name] or repr(now[name].default) == old[name], name


def parameters(signature):
    return re.split(r", (?=[A-Za-z_*])", signature[1:-1])


def test_the_errors_and_warnings_are_caught_as_they_were():
    names = {"ConvergenceWarning", "Fit", "Grid", "InputError", "NexonWarning", "Prior", "Sampling"}
    assert names | {"fit", "load"} <= set(nexon.__all__)
    assert issubclass(nexon.InputError, ValueError)
    assert issubclass(nexon.ConvergenceWarning, nexon.NexonWarning)
    assert issubclass(nexon.NexonWarning, UserWarning)


@pytest.fixture(scope="module")
def schema():
    return load_schema(ROOT / "workflow" / "schemas" / "config.schema.yaml")


def test_every_key_takes_what_it_took_and_keeps_its_default(schema):
    wider = {"minimum": operator.le, "exclusiveMinimum": operator.le}
    wider |= {"maximum": operator.ge, "exclusiveMaximum": operator.ge}
    for key, old in KEYS.items():
        now = schema
        for name in key.split("."):
            now = now.get("items", now)["properties"][name]
        for word in ("type", "enum"):
            if word in old and word in now:
                assert set(np.array(old[word], object, ndmin=1)) <= set(
                    np.array(now[word], object, ndmin=1)
                ), key
        for word in wider.keys() & now.keys():
            assert not old or (word in old and wider[word](now[word], old[word])), (key, word)
        if key == "prepare.log":
            # Left to the file: an export of raw intensities is logged, and a plain table still is not.
            assert now["default"] is None
        elif "default" in old and name not in FREE_DEFAULTS:
            assert now["default"] == old["default"], key


@pytest.mark.parametrize("path", sorted((RELEASE / "configs").iterdir()), ids=lambda path: path.stem)
def test_its_configs_are_valid_and_keep_their_method(schema, path):
    from snakemake.common.configfile import load_configfile

    written = load_configfile(RELEASE / "configs" / "config.yaml") | load_configfile(path)
    methods = [
        own.get("model", written.get("model", {})).get("method", "vbecm") for own in written["cohorts"]
    ]
    assert [cohort["model"]["method"] for cohort in resolve(written, schema)["cohorts"]] == methods


@pytest.mark.parametrize("name", TABLES)
def test_a_stored_table_opens_whole(name, tmp_path):
    write_table(read_table(RELEASE / "stored" / name), tmp_path / name)
    assert (tmp_path / name).read_bytes() == (RELEASE / "stored" / name).read_bytes()


def assert_same_table(now, name):
    stored = read_table(RELEASE / "stored" / name)
    pd.testing.assert_frame_equal(now[stored.columns], stored, check_dtype=False, atol=1e-6, obj=name)


def test_a_stored_fit_gives_the_tables_that_were_stored_with_it():
    fit = nexon.load(RELEASE / "stored" / "fit.npz")
    assert_same_table(fit.edges(), "edges.tsv")
    assert_same_table(fit.pairs(), "beta.tsv")
    assert nexon.load(RELEASE / "stored" / "ssl.npz").method == "ssl"


def test_a_stored_sample_keeps_its_columns_and_posterior():
    fit, stored = nexon.load(SAMPLED), np.load(SAMPLED)
    assert list(fit.edges())[5:7] == ["lower", "upper"]
    assert list(fit.pairs())[7:9] == ["gain", "loss"]
    for name in ("lower", "upper", "gain", "loss", "trace", "rhat", "ess", "monitored"):
        np.testing.assert_array_equal(getattr(fit.posterior, name), stored[f"posterior_{name}"])


@pytest.mark.slow
def test_its_config_gives_its_tables(tmp_path):
    folder = shutil.copytree(RELEASE / "run", tmp_path / "run")
    names = [name for name in TABLES if name != "layout.tsv"]  # which only the slow figures make
    run(folder, "--config", "model={ensemble: 2}", "--", *(f"results/tiny/{name}" for name in names))
    tables = {name: read_table(folder / "results" / "tiny" / name) for name in names}
    for name, table in tables.items():
        stored = list(read_table(RELEASE / "stored" / name))
        assert list(table)[: len(stored)] == stored, name
    for name in ("samples", "features", "imputed", "tuning", "edges", "beta", "hubs", "string"):
        assert_same_table(tables[f"{name}.tsv"], f"{name}.tsv")
    claims = read_table(RELEASE / "stored" / "claims.tsv").merge(tables["claims.tsv"], "left", "claim")
    assert claims["verdict_x"].tolist() == claims["verdict_y"].tolist()


@pytest.mark.slow
def test_a_step_added_by_its_recipe_runs_on_a_stored_fit(tmp_path):
    checkout, folder = tmp_path / "checkout", shutil.copytree(RELEASE / "run", tmp_path / "run")
    for part in ("nexon", "workflow", "scripts", "config", "envs", "profiles"):
        shutil.copytree(ROOT / part, checkout / part, ignore=shutil.ignore_patterns("__pycache__"))
    for piece, path in [
        ("module", "nexon/analysis/clustering.py"),
        ("script", "scripts/clustering.py"),
        ("rule", "workflow/rules/analysis.smk"),
    ]:
        with (checkout / path).open("ab") as stream:
            stream.write(b"\n\n" + (RELEASE / "step" / f"{piece}.txt").read_bytes())
    results = folder / "results" / "tiny"
    results.mkdir(parents=True)
    shutil.copy(SAMPLED, results / "fit.npz")
    targets = [f"results/tiny/{name}.tsv" for name in ("clustering", "diagnostics")]
    run(folder, "--allowed-rules", "clustering", "diagnostics", "--", *targets, checkout=checkout)
    expected = [nx.average_clustering(nx.from_numpy_array(ppi > 0.5)) for ppi in np.load(SAMPLED)["ppi"]]
    table = read_table(results / "clustering.tsv")
    assert table["level"].tolist() == ["low", "mid", "high"]
    assert table["clustering"].tolist() == pytest.approx(expected)
    assert "Done" in (folder / "logs" / "tiny" / "clustering.log").read_text(encoding="utf-8")
    assert list(read_table(results / "diagnostics.tsv"))[:3] == ["quantity", "rhat", "ess"]
