"""The manual's examples run, and it names only what exists."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from nexon.tables import read_table
from nexon.workflow.config import load_schema, resolve

ROOT = Path(__file__).parents[2]
PAGES = [page for pattern in ("*.md", "[!.]*/*.md") for page in sorted(ROOT.glob(pattern))]
SCHEMA = load_schema(ROOT / "workflow/schemas/config.schema.yaml")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def nexon(checkout, folder, *arguments):
    command = [sys.executable, "-m", "nexon", *arguments, "--cores", "1"]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert {path.name for path in tmp_path.iterdir()} == {"fit.npz", "networks.png"}


def test_the_readme_s_config_checks_a_cohort(tmp_path):
    (config,) = blocks("README.md", "yaml")
    assert config == blocks("docs/your-cohort.md", "yaml")[0]
    (tmp_path / "mine.yaml").write_text(config)
    (tmp_path / "data").mkdir()
    names = pd.Index([f"s{number}" for number in range(90)], name="sample")
    pd.DataFrame(np.random.default_rng(0).normal(size=(90, 5)), names).add_prefix("x").to_csv(
        tmp_path / "data/proteins.csv"
    )
    pd.DataFrame({"stage": ["Stage IA", "iib", "3"] * 30}, names).to_excel(tmp_path / "data/patients.xlsx")
    nexon(ROOT, tmp_path, "check", "--configfile", "mine.yaml")
    assert read_table(tmp_path / "results/mine/samples.tsv")["level"].value_counts().to_dict() == {
        "I": 30,
        "II": 30,
        "III": 30,
    }


def test_a_step_can_be_added_as_described(tmp_path):
    for folder in ("nexon", "workflow", "scripts", "config", "envs", "profiles"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    module, script = blocks("docs/architecture.md", "python")
    (tmp_path / "nexon/analysis/clustering.py").write_text(module)
    (tmp_path / "scripts/clustering.py").write_text(script)
    with (tmp_path / "workflow/rules/analysis.smk").open("a") as rules:
        rules.write("\n\n" + blocks("docs/architecture.md", "snakemake")[0])
    (tmp_path / "results/demo").mkdir(parents=True)
    shutil.copy(ROOT / "tests/fixtures/fit_format1_vbecm.npz", tmp_path / "results/demo/fit.npz")
    nexon(tmp_path, tmp_path, "demo", "results/demo/clustering.tsv", "--allowed-rules", "clustering")
    assert read_table(tmp_path / "results/demo/clustering.tsv")["level"].tolist() == ["low", "mid", "high"]


@pytest.mark.parametrize(
    "example", [block for page in PAGES for block in blocks(page, "yaml")], ids=lambda _: ""
)
def test_config_examples_are_valid(example):
    cohort = {"name": "mine", "expression": "x.csv", "covariate": "stage", "levels": ["I", "II"]}
    # An indented example is a part of a cohort.
    settings = yaml.safe_load(example)
    config = {"cohorts": [cohort | settings]} if example.startswith(" ") else {"cohorts": [cohort]} | settings
    assert resolve(config, SCHEMA)["cohorts"]


def test_the_config_s_guide_has_every_setting():
    guide = dict(
        re.findall(
            r"^## [^`\n]*`(\w+)`\n(.*?)(?=^## |\Z)", (ROOT / "config/README.md").read_text(), re.M | re.S
        )
    )
    sections = {name: schema for name, schema in SCHEMA["properties"].items() if name != "pathvars"}
    assert guide.keys() == sections.keys()
    for name, schema in sections.items():
        keys = schema.get("items", schema).get("properties", {}).keys() - sections.keys()
        assert {key for key in keys if f"`{key}`" not in guide[name]} == set(), name


@each_page
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    for name in re.findall(
        r"(?<![\w/])(?:config|benchmarks|envs|profiles|tests)/[\w/.-]+\.(?:yaml|py|txt)", text
    ):
        assert (ROOT / name).exists(), name
